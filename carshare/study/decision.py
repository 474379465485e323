"""Which of a study's days its options are found for."""

from typing import TYPE_CHECKING, NamedTuple

from carshare.answers.decision.settings import NOT_WHOLE_DAYS
from carshare.answers.goals import Goals
from carshare.common.clock import MINUTES_PER_DAY
from carshare.common.errors import InputError
from carshare.model.shifts import Shift, duties_of
from carshare.study.instances import StudyInstance

if TYPE_CHECKING:
    from carshare.study.study import Study

ONE_DAY = "An option is tested on days that it has not seen, so it takes two days or more."
FOLDERS_APART = "The study does not take its folders for the days of one service, so it has no options."
OWN_MODELS = "A simulation cannot follow a strategy's own model, and every strategy has one."


class DecisionDays(NamedTuple):
    """The slugs of the days, in their order. If real days give no options, there are none, and a `note`."""

    days: tuple[str, ...] = ()
    note: str | None = None


def choose_decision_days(study: "Study") -> DecisionDays:
    """Take the headline's instances if they are real days. Of several logs, take only the first's."""
    days = {key: study.instances[key] for key in study.headline_instances}
    first = next(iter(days.values()))
    if not study.config.headline or first.kind in ("generate", "python"):
        return DecisionDays()
    # This comes before anything that is read from a folder, which a user's rule may have yet to make.
    if first.kind == "folder" and not (study.config.live and study.config.live.folders):
        return DecisionDays(note=ONE_DAY if len(days) < 2 else FOLDERS_APART)
    if first.generated:
        return DecisionDays()
    if first.kind == "import":
        of_one_log = [key for key, day in days.items() if _is_like(day, first)]
        by_date = {days[key].replicate: key for key in reversed(of_one_log)}
        chosen = tuple(by_date[day] for day in sorted(by_date))
    else:
        chosen = tuple(days)
    if first.period_minutes not in (None, MINUTES_PER_DAY):
        return DecisionDays(note=NOT_WHOLE_DAYS)
    if len(chosen) < 2:
        return DecisionDays(note=ONE_DAY)
    if not study.built_in_strategies:
        return DecisionDays(note=OWN_MODELS)
    _check_shifts(study.config.report, steps=first.steps, step_minutes=first.step_minutes)
    return DecisionDays(chosen)


def _is_like(day: StudyInstance, first: StudyInstance) -> bool:
    """Tell whether two imported days come from one log, with the same kind of demand."""
    assert day.log
    assert first.log
    return day.log_key == first.log_key and day.log.demand == first.log.demand


def _check_shifts(goals: Goals, *, steps: int | None, step_minutes: int | None) -> None:
    if steps is None or step_minutes is None:
        return
    for hours in goals.shifts or ():
        try:
            duties_of(Shift.parse(f"1@{hours}"), steps, step_minutes)
        except InputError as error:
            raise InputError(f"report.shifts: {str(error).replace('1@', '')}") from None

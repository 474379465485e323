"""Which values of a column mark a row as not a customer's trip, by their words and by the column's header."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from carshare.sources.importer.guess.meaning import meaning_of
from carshare.sources.importer.words import folded
from carshare.sources.importer.words.status import NO, YES, says

# A longer value is a comment or the name of something, and cannot plainly be a status.
FEW_WORDS = 4


@dataclass(frozen=True)
class MarkedValues:
    """The values that `plainly` mark a row as not a trip, and those that `likely` do."""

    plainly: list[str] = field(default_factory=list)
    likely: list[str] = field(default_factory=list)


def marked_values(header: str, values: Sequence[str]) -> MarkedValues:
    """Judge the values of a column that may hold a status."""
    yes = [value for value in values if folded(value) in YES]
    no = [value for value in values if folded(value) in NO]
    is_flag = len(yes) + len(no) == len(values)
    about_cancelling = says(header, "cancelled")

    if says(header, "not_cancelled") or (is_flag and says(header, "asks_if_done") and not about_cancelling):
        # An empty cell says no only where no other cell does.
        return MarkedValues(plainly=[value for value in no if value] or no) if yes else MarkedValues()
    if about_cancelling:
        return _in_a_column_of_cancellations(header, values, yes=yes, no=no)
    if is_flag and yes:
        return MarkedValues(
            plainly=yes if says(header, "operations") else [],
            likely=yes if says(header, "staff", "service", "unused") else [],
        )
    return _by_their_own_words(header, values)


def cancelled_values(header: str, values: Sequence[str]) -> list[str]:
    """List the values that mark a booking that never took place, as opposed to a drive of the staff."""
    if says(header, "operations", "staff", "service"):
        return []
    # Some rows may all be of one kind, and a flag is recognised only beside its opposite.
    is_flag = all(folded(value) in YES | NO for value in values)
    marked = marked_values(header, [*values, "yes", "no"] if is_flag else values)
    return [value for value in {*marked.plainly, *marked.likely} if not staff_values([value])]


def staff_values(values: Sequence[str]) -> list[str]:
    """List the values that speak of staff or of their work, as the name of a tariff or a vehicle may."""
    return [
        value
        for value in values
        if says(value, "staff", "operations") or (says(value, "service") and len(value.split()) < 3)
    ]


def unexplained_status(header: str, values: Sequence[str]) -> bool:
    """Tell whether a column is the booking's status, and has values that do not say that it took place."""
    unknown = [value for value in values if not says(value, "done")]
    if not unknown or len(values) < 2 or says(header, "off_topic"):
        return False
    # A bare "state" may be part of an address, and a status under any header may say "completed".
    in_codes = says(header, "outcome") and all(len(value) < 2 or value.isdigit() for value in unknown)
    says_completed = any(says(value, "asks_if_done") and len(value.split()) < 3 for value in values)
    return says(header, "status") or in_codes or says_completed


def _in_a_column_of_cancellations(
    header: str, values: Sequence[str], *, yes: list[str], no: list[str]
) -> MarkedValues:
    """Mark whatever does not deny the cancellation: a time, a reason, or a yes in an unknown language."""

    def denies(value: str) -> bool:
        return value in no or says(value, "not_cancelled") or (says(value, "done") and not no)

    filled = [value for value in values if not denies(value)]
    if yes or len(filled) < len(values):
        return MarkedValues(plainly=filled)
    if says(header, "off_topic"):
        return MarkedValues()
    return MarkedValues(plainly=filled) if len(values) == 2 else MarkedValues(likely=filled)


def _by_their_own_words(header: str, values: Sequence[str]) -> MarkedValues:
    short = [
        value for value in values if len(value.split()) <= FEW_WORDS and not says(value, "not_cancelled")
    ]

    def did_not_happen(value: str) -> bool:
        if says(value, "off_topic"):
            return says(value, "cancelled") and says(header, "status")
        return says(value, "cancelled") or (says(value, "unused") and says(header, "outcome"))

    plainly = [value for value in short if did_not_happen(value)]
    if len(values) == 1:
        return MarkedValues(plainly=plainly)
    plainly += [value for value in short if says(value, "operations") and not says(value, "off_topic")]
    if meaning_of(header) == {"trip", "other"}:
        # In the Mobility Data Specification, these two types of trip carry no customer.
        without_customer = ("empty", "reservation") if "private" in values else ("empty",)
        plainly += [value for value in short if value in without_customer]

    likely = staff_values(values)
    likely += [value for value in short if says(value, "cancelled") and says(value, "fee")]
    if any(says(value, "done") for value in short):
        likely += [value for value in short if says(value, "unused")]
    return MarkedValues(plainly=list(dict.fromkeys(plainly)), likely=list(dict.fromkeys(likely)))

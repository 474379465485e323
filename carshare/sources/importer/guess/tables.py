"""Which tables hold trips, and the layout of each."""

from dataclasses import replace

from carshare.common.errors import InputError
from carshare.sources.importer.guess.bare_numbers import refuse_bare_numbers
from carshare.sources.importer.guess.ends import ShareKnown, place_columns
from carshare.sources.importer.guess.finder import Finder
from carshare.sources.importer.guess.ids import id_columns
from carshare.sources.importer.guess.kinds import TimeKinds
from carshare.sources.importer.guess.moments import moment_columns
from carshare.sources.importer.guess.statuses import may_hold_labels, may_hold_status
from carshare.sources.importer.guess.vehicles import vehicle_column
from carshare.sources.importer.guess.when import TIME_ROLES, time_roles
from carshare.sources.importer.guess.where import AXES, ENDS, end_columns
from carshare.sources.importer.layout import IdColumns, TripLayout
from carshare.sources.importer.messages import DATE_FORMAT, column_option

TRIP_ROLES = (*TIME_ROLES, *ENDS, *(f"{end}_{axis}" for end in ENDS for axis in AXES))


def may_hold_trips(finder: Finder, kinds: TimeKinds) -> bool:
    """Tell a table of trips from one of stations or of notes, which may stand beside it in a workbook."""
    times = [kind for kind in kinds.values() if kind != "date"]
    sided = finder.select(lambda meaning: meaning & {"start", "end"})
    if len(times) > 1 or finder.has_named(TRIP_ROLES):
        return True
    if times and (sided or finder.lacks_header()):
        return True
    if len(sided) > 1 and not len(finder.table.sample[0]):
        return True
    return all(end_columns(finder, side, kinds) for side in ENDS.values())


def refuse_as_no_log(finder: Finder, kinds: TimeKinds) -> None:
    """Say why a table that was given as the log cannot be one."""
    finder.check_header()
    refuse_bare_numbers(finder, "start", {}, kinds)
    raise InputError(
        f"{finder.table.where} is not a trip log: the columns for a start time and for a start and an end "
        f"station are missing. {finder.table.listing()} Check that this is the right file, or name the "
        f"columns with {column_option('start_time')}, and likewise end_time, origin and destination. "
        f"For times in an unusual spelling, give {DATE_FORMAT}."
    )


def guess_layout(
    finder: Finder,
    kinds: TimeKinds,
    share_known: ShareKnown | None,
    *,
    by_coordinates: bool,
    with_vehicles: bool,
) -> TripLayout:
    """Propose how to read a table of trips that has some rows."""
    roles = time_roles(finder, kinds)
    times = {*kinds, *roles.values()}
    origin, destination = place_columns(finder, times, share_known, by_coordinates=by_coordinates)
    layout = TripLayout(
        start=moment_columns(finder, "start", roles),
        end=moment_columns(finder, "end", roles) if "end_time" in roles else None,
        duration=roles.get("duration"),
        origin=origin,
        destination=destination,
        ids=IdColumns(trip=None, possible_trip=None, journey=None),
        statuses=[],
        labels=[],
    )

    taken = layout.trip_positions
    unread = [at for at in finder.positions if at not in taken]
    sample = finder.table.sample
    statuses = [at for at in unread if may_hold_status(sample[at])]
    labels = [at for at in unread if at not in statuses and at not in kinds and may_hold_labels(sample[at])]
    ids = id_columns(finder, unread)
    if with_vehicles:
        ids = replace(ids, vehicle=vehicle_column(finder, unread))
    return replace(layout, ids=ids, statuses=statuses, labels=labels)

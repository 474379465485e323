"""The inner loops of a greedy policy, which makes the best move whenever that passes a threshold.

`now` counts steps from the start of the simulation, and `step` from the start of the day.
"""

from typing import NamedTuple

from carshare.kernels import Kernel
from carshare.live.events import DRIVE, TRAVEL
from carshare.live.policies.appraising import appraise_all, appraise_ends
from carshare.live.policies.preferences import NEVER, NO_CLAIM, Appraisals, Chooser
from carshare.live.stepping import ANYWHERE, FULLEST, NOBODY, Rules, State, begin_step, start_leg

NO_SHIFT = -1
# With more destinations than this to look at, it pays to find a good move first.
LONG_SHORTLIST = 40
ROUNDING = 1e-9


class MoveSearch(NamedTuple):
    """A driver who is `here` looks for a move to one of the first `shortlisted` stations of the shortlist.

    No station gains more than `greatest_gain`.
    """

    now: int
    here: int
    steps_on_duty: int
    greatest_gain: float
    shortlisted: int


@Kernel
def simulate_days(state: State, chooser: Chooser) -> None:
    """Simulate all steps."""
    for now in range(len(state.rules.table_of_step)):
        begin_step(state, now)
        if _may_move(state, chooser, now):
            _make_moves(state, chooser, now)


@Kernel
def relocate(state: State, chooser: Chooser, now: int) -> None:
    """Make the moves of one step."""
    if _may_move(state, chooser, now):
        _make_moves(state, chooser, now)


@Kernel
def _may_move(state: State, chooser: Chooser, now: int) -> bool:
    """Tell whether a step needs a look at the stations. Most do not, which saves much time."""
    rules = state.rules
    if chooser.preferences.least_gain >= NEVER:
        return False
    if rules.staffed:
        # Drivers may set out for a vehicle in a step in which no relocation can leave.
        return bool(_has_free_driver(state, chooser, now))
    return bool(rules.steps_to_departure[now % rules.steps] == 0 and state.fleet.relocations_left[0] > 0)


@Kernel
def _make_moves(state: State, chooser: Chooser, now: int) -> None:
    appraise_all(state, chooser, now)
    if state.rules.staffed:
        _direct_drivers(state, chooser, now)
    else:
        _make_best_moves(state, chooser, now)


@Kernel
def _has_free_driver(state: State, chooser: Chooser, now: int) -> bool:
    """Tell whether a driver is free, and has a move to choose or a claim to give up."""
    drivers = state.drivers
    for driver in range(len(drivers.shift)):
        is_on_duty = state.rules.steps_on_duty[drivers.shift[driver], now % state.rules.steps] > 0
        if drivers.free_from[driver] <= now and (is_on_duty or chooser.claims.origin[driver] != NO_CLAIM):
            return True
    return False


@Kernel
def _make_best_moves(state: State, chooser: Chooser, now: int) -> None:
    """Without shifts, make the best move again and again."""
    rules = state.rules
    left = state.fleet.relocations_left
    # This is the choice of a driver who can start anywhere, and who has time for any drive.
    steps_on_duty = rules.steps
    while left[0] > 0 and _find_best_move(rules, chooser, now, left[0], ANYWHERE, steps_on_duty):
        origin = chooser.best.origin[0]
        destination = chooser.best.destination[0]
        start_leg(state, now, DRIVE, origin, destination, NOBODY, chooser.best.slot[0])
        appraise_ends(state, chooser, now, origin, destination)


@Kernel
def _direct_drivers(state: State, chooser: Chooser, now: int) -> None:
    """Let each free driver choose the best move.

    A driver who has claimed a move chooses afresh, since a customer may have taken the vehicle meanwhile.
    """
    rules = state.rules
    drivers = state.drivers
    step = now % rules.steps
    claimed = 0
    for driver in range(len(drivers.shift)):
        claimed += chooser.claims.origin[driver] != NO_CLAIM
    # Once a driver who may start anywhere finds no move, such drivers of the same shift skip this step.
    # That saves time with a large crew, since they would nearly always find none either.
    idle_shift = NO_SHIFT

    for driver in range(len(drivers.shift)):
        if drivers.free_from[driver] > now:
            continue
        if chooser.claims.origin[driver] != NO_CLAIM:
            _give_up_claim(state, chooser, now, driver)
            claimed -= 1
        shift = drivers.shift[driver]
        here = drivers.station[driver]
        steps_on_duty = rules.steps_on_duty[shift, step]
        unclaimed = state.fleet.relocations_left[0] - claimed
        if steps_on_duty == 0 or unclaimed <= 0:
            continue
        if here == ANYWHERE and (shift == idle_shift or rules.steps_to_departure[step] > 0):
            continue
        if _find_best_move(rules, chooser, now, unclaimed, here, steps_on_duty):
            _go_for_best_move(state, chooser, now, driver)
            claimed += chooser.claims.origin[driver] != NO_CLAIM
        elif here == ANYWHERE:
            idle_shift = shift


@Kernel
def _go_for_best_move(state: State, chooser: Chooser, now: int, driver: int) -> None:
    """Drive if the move can leave now. Otherwise claim it, and set out in the last step that will do."""
    origin = chooser.best.origin[0]
    destination = chooser.best.destination[0]
    here = state.drivers.station[driver]
    departure = _first_departure(state.rules, now, here, origin)
    if departure == now:
        start_leg(state, now, DRIVE, origin, destination, driver, chooser.best.slot[0])
    else:
        claims = chooser.claims
        claims.origin[driver] = origin
        claims.destination[driver] = destination
        claims.is_to_charge[driver] = chooser.best.is_to_charge[0]
        leaving = claims.leaving_to_charge if claims.is_to_charge[driver] else claims.leaving
        leaving[origin] += 1
        claims.coming[destination] += 1
        if here != origin and _first_departure(state.rules, now + 1, here, origin) > departure:
            start_leg(state, now, TRAVEL, here, origin, driver, FULLEST)
    appraise_ends(state, chooser, now, origin, destination)


@Kernel
def _give_up_claim(state: State, chooser: Chooser, now: int, driver: int) -> None:
    claims = chooser.claims
    origin = claims.origin[driver]
    destination = claims.destination[driver]
    claims.origin[driver] = NO_CLAIM
    leaving = claims.leaving_to_charge if claims.is_to_charge[driver] else claims.leaving
    leaving[origin] -= 1
    claims.coming[destination] -= 1
    appraise_ends(state, chooser, now, origin, destination)


@Kernel
def _first_departure(rules: Rules, now: int, here: int, origin: int) -> int:
    """Return when a driver who sets out from `here` now can first drive off from `origin`."""
    arrival = now
    if here != ANYWHERE:
        driving_time = rules.tables[_table_at(rules, now), here, origin]
        arrival += rules.duration_alone[driving_time]
    return int(arrival + rules.steps_to_departure[arrival % rules.steps])


@Kernel
def _table_at(rules: Rules, now: int) -> int:
    """Return the table of driving times. A look beyond the last day takes that of the first."""
    return int(rules.table_of_step[now % len(rules.table_of_step)])


@Kernel
def _find_best_move(
    rules: Rules, chooser: Chooser, now: int, left: int, here: int, steps_on_duty: int
) -> bool:
    """Look for the best move that passes the threshold, and that a driver `here` can end in time.

    `left` is the number of relocations that the day still has, and `here` is a station or ANYWHERE. Tell
    whether there is such a move.
    """
    preferences = chooser.preferences
    step = now % preferences.value.shape[1]
    scarcity = (preferences.usually_left[step] + 1) / (left + 1)
    chooser.best.to_beat[0] = max(preferences.least_gain, preferences.price * scarcity**0.5)
    found = _improve_best_move(rules, chooser, chooser.restocking, now, here, steps_on_duty)
    chooser.best.is_to_charge[0] = False
    if rules.battery.enabled and preferences.charging_worth > 0:
        chooser.best.is_to_charge[0] = _improve_best_move(
            rules, chooser, chooser.charging, now, here, steps_on_duty
        )
    return bool(found or chooser.best.is_to_charge[0])


@Kernel
def _improve_best_move(
    rules: Rules, chooser: Chooser, appraisals: Appraisals, now: int, here: int, steps_on_duty: int
) -> bool:
    """Look among one kind of move for a better one than the best so far, and tell whether there is one."""
    to_beat = chooser.best.to_beat[0]
    # Most stations can be left out, since even their best possible partner would not be good enough.
    least_loss = NEVER
    greatest_gain = -NEVER
    for station in range(len(appraisals.loss)):
        least_loss = min(least_loss, appraisals.loss[station])
        greatest_gain = max(greatest_gain, appraisals.most_gain[station])
    if greatest_gain - least_loss - chooser.preferences.step_cost <= to_beat:
        return False
    shortlisted = _make_shortlist(chooser, appraisals, least_loss)

    if shortlisted > LONG_SHORTLIST:
        # The best move from the likeliest origin rules out most others, and is then found again in its turn.
        likeliest = 0
        while appraisals.loss[likeliest] > least_loss:
            likeliest += 1
        search = MoveSearch(now, here, steps_on_duty, greatest_gain, shortlisted)
        if _search_origins(rules, chooser, appraisals, search, likeliest, likeliest + 1):
            chooser.best.to_beat[0] = max(to_beat, chooser.best.to_beat[0] - ROUNDING)
            shortlisted = _make_shortlist(chooser, appraisals, least_loss)
    search = MoveSearch(now, here, steps_on_duty, greatest_gain, shortlisted)
    return bool(_search_origins(rules, chooser, appraisals, search, 0, len(appraisals.loss)))


@Kernel
def _make_shortlist(chooser: Chooser, appraisals: Appraisals, least_loss: float) -> int:
    """List the destinations that could beat the best move, and return their number."""
    to_beat = chooser.best.to_beat[0]
    shortlisted = 0
    for station in range(len(appraisals.loss)):
        if appraisals.most_gain[station] - least_loss - chooser.preferences.step_cost > to_beat:
            chooser.shortlist[shortlisted] = station
            shortlisted += 1
    return shortlisted


@Kernel
def _search_origins(
    rules: Rules, chooser: Chooser, appraisals: Appraisals, search: MoveSearch, start: int, stop: int
) -> bool:
    """Try the origins from `start` up to `stop` with the shortlist, and tell whether a move is better."""
    preferences = chooser.preferences
    loss = appraisals.loss
    most_gain = appraisals.most_gain
    step_cost = preferences.step_cost
    now, here, steps_on_duty, greatest_gain, shortlisted = search
    step = now % preferences.value.shape[1]
    to_beat = chooser.best.to_beat[0]
    found = False
    for origin in range(start, stop):
        if greatest_gain - loss[origin] - step_cost <= to_beat:
            continue
        departure = now if here == ANYWHERE else _first_departure(rules, now, here, origin)
        # A vehicle that is so far away may not be worth the way there.
        if greatest_gain - (loss[origin] + step_cost * (departure - now + 1)) <= to_beat:
            continue
        table = _table_at(rules, departure)
        for row in range(shortlisted):
            destination = chooser.shortlist[row]
            driving = rules.tables[table, origin, destination]
            delay = departure - now + driving
            cost = loss[origin] + step_cost * delay
            if most_gain[destination] - cost <= to_beat:
                continue
            tabulated_delay = min(delay, len(preferences.value) - 1)
            own_gain = preferences.value[tabulated_delay, step, appraisals.next_level[destination]]
            gain = appraisals.gain_weight * (own_gain + appraisals.gain_shift[destination])
            if gain - cost <= to_beat or driving > appraisals.longest_drive[origin] or delay > steps_on_duty:
                continue
            if rules.allowed[origin, destination]:
                found = True
                to_beat = gain - cost
                chooser.best.origin[0] = origin
                chooser.best.destination[0] = destination
                chooser.best.slot[0] = appraisals.slot[origin]
    chooser.best.to_beat[0] = to_beat
    return found

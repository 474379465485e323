"""The inner loops that find what a vehicle more or fewer is worth at each station, as it stands now."""

from carshare.kernels import Kernel
from carshare.live.batteries import NO_SLOT, emptiest_parked, fullest_parked
from carshare.live.policies.preferences import NEVER, Chooser, Preferences
from carshare.live.stepping import State

# Of the stations within a walk, only so many of the nearest cover for a station. That limits the work.
MAX_NEIGHBOURS = 6


@Kernel
def appraise_all(state: State, chooser: Chooser, now: int) -> None:
    """Appraise every station."""
    stations = len(chooser.stock)
    _value_stock(state, chooser, now, 0, stations)
    if chooser.preferences.cover > 0 or state.rules.battery.enabled:
        _allow_for_rules(state, chooser, now, 0, stations)


@Kernel
def appraise_ends(state: State, chooser: Chooser, now: int, origin: int, destination: int) -> None:
    """Appraise anew the ends of a move, and the neighbours that cover for them."""
    _value_stock(state, chooser, now, origin, origin + 1)
    _value_stock(state, chooser, now, destination, destination + 1)
    if chooser.preferences.cover == 0 and not state.rules.battery.enabled:
        return
    near = state.rules.pickups
    for end in (origin, destination):
        for row in range(near.first[end], min(near.first[end + 1], near.first[end] + 1 + MAX_NEIGHBOURS)):
            station = near.station[row]
            _value_stock(state, chooser, now, station, station + 1)
            _allow_for_rules(state, chooser, now, station, station + 1)


@Kernel
def _allow_for_rules(state: State, chooser: Chooser, now: int, start: int, stop: int) -> None:
    """Amend fresh appraisals of the stations from `start` up to `stop` for walking and batteries."""
    if chooser.preferences.cover > 0:
        _let_neighbours_cover(state, chooser, now, start, stop)
    if state.rules.battery.enabled:
        _limit_drives(state, chooser, now, start, stop)
        if chooser.preferences.charging_worth > 0:
            _appraise_charging(state, chooser, now, start, stop)


@Kernel
def _value_stock(state: State, chooser: Chooser, now: int, start: int, stop: int) -> None:
    """Appraise the stations from `start` up to `stop` by their own stock, after the claimed moves."""
    fleet = state.fleet
    preferences = chooser.preferences
    appraisals = chooser.restocking
    value = preferences.value
    step = now % value.shape[1]
    for station in range(start, stop):
        first = preferences.first_level[station]
        top = preferences.first_level[station + 1] - first - 1
        capacity = preferences.capacity[station]
        leaving = chooser.claims.leaving[station]
        # A claimed vehicle no longer counts as stock at its origin, but holds its place until it has left.
        places_held = fleet.taken[station] + chooser.claims.coming[station]
        stock = max(0, places_held - leaving)
        parked = fleet.parked[station] - leaving
        if state.rules.battery.enabled:
            first_slot = state.batteries.first_slot[station]
            for slot in range(first_slot, first_slot + fleet.taken[station]):
                if state.batteries.charge[slot] >= preferences.usual_trip:
                    break
                # A vehicle that is too empty for the usual trip is not stock.
                stock = max(0, stock - 1)
                parked -= state.batteries.arrival[slot] <= now
        chooser.stock[station] = stock

        has_room = places_held < state.rules.capacity[station]
        next_level = first + _level_within(top, capacity, stock)
        appraisals.next_level[station] = next_level
        appraisals.most_gain[station] = preferences.highest_value[step, next_level] if has_room else -NEVER

        appraisals.loss[station] = NEVER
        if parked > 0:
            # Until the vehicles on their way are in, the station misses one of its parked vehicles. From then
            # on it misses one of its whole stock.
            wait = min(len(value) - 1, max(0, fleet.last_arrival[station] - now))
            parked_level = first + _level_within(top, capacity, parked - 1)
            stock_level = first + _level_within(top, capacity, stock - 1)
            # A vehicle that is there now is worth this much more than one that comes after the wait.
            loss_while_waiting = value[0, step, parked_level] - value[wait, step, parked_level]
            appraisals.loss[station] = loss_while_waiting + value[wait, step, stock_level]


@Kernel
def _let_neighbours_cover(state: State, chooser: Chooser, now: int, start: int, stop: int) -> None:
    """Draw the worth of a vehicle towards what it is at the stations within a walk.

    So an empty station beside a well-stocked one can wait, and the last vehicle of a district stays.
    """
    preferences = chooser.preferences
    appraisals = chooser.restocking
    near = state.rules.pickups
    value = preferences.value
    step = now % value.shape[1]
    for station in range(start, stop):
        own_gain = value[0, step, _level(preferences, station, chooser.stock[station])]
        own_loss = value[0, step, _level(preferences, station, max(0, chooser.stock[station] - 1))]
        gain_shift = 0.0
        loss_shift = 0.0
        members = 1
        first = near.first[station] + 1
        for row in range(first, min(near.first[station + 1], first + MAX_NEIGHBOURS)):
            neighbour = near.station[row]
            if state.rules.capacity[neighbour] > 0:
                stock = chooser.stock[neighbour]
                gain_shift += value[0, step, _level(preferences, neighbour, stock)] - own_gain
                loss_shift += value[0, step, _level(preferences, neighbour, max(0, stock - 1))] - own_loss
                members += 1
        appraisals.gain_shift[station] = preferences.cover * gain_shift / members
        appraisals.most_gain[station] += appraisals.gain_shift[station]
        appraisals.loss[station] += preferences.cover * loss_shift / members


@Kernel
def _limit_drives(state: State, chooser: Chooser, now: int, start: int, stop: int) -> None:
    """Let a station's fullest vehicle be driven only so far that it is still stock when it arrives."""
    rules = state.rules
    for station in range(start, stop):
        slot = fullest_parked(state.batteries, state.fleet.taken, station, now)
        chooser.restocking.longest_drive[station] = rules.max_duration
        if slot != NO_SLOT and chooser.preferences.usual_trip > 0:
            to_spare = state.batteries.charge[slot] - chooser.preferences.usual_trip
            if to_spare < rules.max_duration * rules.battery.uses:
                chooser.restocking.longest_drive[station] = int(to_spare / rules.battery.uses)


@Kernel
def _appraise_charging(state: State, chooser: Chooser, now: int, start: int, stop: int) -> None:
    """Appraise taking a station's emptiest vehicle that has no charger to a station with one to spare."""
    preferences = chooser.preferences
    batteries = state.batteries
    taken = state.fleet.taken
    charging = chooser.charging
    step = now % preferences.value.shape[1]
    for station in range(start, stop):
        chargers = state.rules.battery.chargers[station]
        in_need = chooser.claims.coming[station]
        first = batteries.first_slot[station]
        for slot in range(first, first + taken[station]):
            if batteries.charge[slot] >= preferences.low_charge:
                break
            in_need += 1
        as_stock = chooser.restocking.most_gain[station]
        can_charge = in_need < chargers and as_stock > -NEVER
        charging.most_gain[station] = charging.gain_weight * as_stock if can_charge else -NEVER

        charging.loss[station] = NEVER
        provided_for = chargers + chooser.claims.leaving_to_charge[station]
        slot = emptiest_parked(batteries, taken, station, now, provided_for)
        if slot == NO_SLOT or batteries.charge[slot] >= preferences.low_charge:
            continue
        loss = chooser.restocking.loss[station]
        if batteries.charge[slot] < preferences.usual_trip:
            # The station loses no stock, and may be glad of the place.
            loss = min(0.0, preferences.value[0, step, _level(preferences, station, taken[station] - 1)])
        need = 1 - batteries.charge[slot] / preferences.low_charge
        charging.loss[station] = loss - preferences.charging_worth * need
        charging.slot[station] = slot


@Kernel
def _level(preferences: Preferences, station: int, stock: int) -> int:
    """Return the level that stands for a station's stock."""
    first = preferences.first_level[station]
    top = preferences.first_level[station + 1] - first - 1
    return int(first + _level_within(top, preferences.capacity[station], stock))


@Kernel
def _level_within(top: int, capacity: int, stock: int) -> int:
    """Return which of a station's levels, from 0 to `top`, stands for a stock."""
    from_below = min(stock, top // 2)
    from_above = top - max(0, capacity - stock)
    return max(from_below, from_above)

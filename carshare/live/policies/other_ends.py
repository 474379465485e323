"""What the rest of the city does to each station's requests, as a simulation of the training days shows it.

Each request has two ends. Where customers walk, an end is *offered* to one station after another, until one
can take it. A station that refuses an end which the next one takes has lost no trip.
"""

from typing import NamedTuple, Self

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.live.events import NO_STATION
from carshare.live.policies.greedy import level_of
from carshare.live.policies.preferences import Preferences
from carshare.live.policies.training import Training
from carshare.live.simulator import Simulator
from carshare.model.reach import Reach, within_reach

# Neighbours tend to run out together, which their averages hide. So they are trusted only this far to cover.
TRUST_IN_NEIGHBOURS = 0.6
# An end is followed to only so many of the nearest stations. That limits the memory.
MAX_OFFERS = 30


class OtherEnds(NamedTuple):
    """What becomes of the requests that a station is offered, by station and step.

    Attributes
    ----------
    inbound_share, outbound_share
        The part of the station's own one-way requests that their other end allows.
    round_trip_share
        The part of its own round trips that no neighbour would serve in its place.
    inbound_walkers, outbound_walkers, round_trip_walkers
        The rates of such requests that come to it from neighbours that refused them.
    inbound_reward, outbound_reward
        As in `Traffic`.
    """

    inbound_share: Floats
    outbound_share: Floats
    round_trip_share: Floats
    inbound_walkers: Floats
    outbound_walkers: Floats
    round_trip_walkers: Floats
    inbound_reward: Floats
    outbound_reward: Floats

    @classmethod
    def at_first(cls, training: Training) -> Self:
        """Take it that the other ends refuse nothing and change nothing, and that nobody walks."""
        ones = np.ones((training.stations, training.steps))
        zeros = np.zeros_like(ones)
        return cls(
            inbound_share=ones,
            outbound_share=ones,
            round_trip_share=ones,
            inbound_walkers=zeros,
            outbound_walkers=zeros,
            round_trip_walkers=zeros,
            inbound_reward=ones,
            outbound_reward=ones,
        )

    def moved_towards(self, other: "OtherEnds", share: float) -> "OtherEnds":
        """Go a share of the way to other findings."""
        return OtherEnds._make(own + share * (new - own) for own, new in zip(self, other, strict=True))


class _Offers(NamedTuple):
    """The stations to which one end of each request is offered.

    Attributes
    ----------
    taker
        By request, the nearest station that can take the end, or NO_STATION.
    request, station, fallback
        By offer, its request, its station, and the next that could take the end, or NO_STATION.
    """

    taker: Ints
    request: Ints
    station: Ints
    fallback: Ints


def other_ends(training: Training, simulator: Simulator, preferences: Preferences) -> OtherEnds:
    """Average what each request of a simulation met at its two ends."""
    nowhere_else = within_reach(training.scenario.stations, 0)
    alone = _findings(
        training, simulator, preferences, near_origin=nowhere_else, near_destination=nowhere_else
    )
    if not training.scenario.live_rules.has_walking:
        return alone
    rules = simulator.state.rules
    covered = _findings(
        training, simulator, preferences, near_origin=rules.pickups, near_destination=rules.dropoffs
    )
    return alone.moved_towards(covered, TRUST_IN_NEIGHBOURS)


def _findings(
    training: Training,
    simulator: Simulator,
    preferences: Preferences,
    *,
    near_origin: Reach,
    near_destination: Reach,
) -> OtherEnds:
    requests = simulator.state.requests
    observed = simulator.state.observed
    now = requests.times()
    step = now % training.steps
    delay = np.minimum(requests.duration, len(preferences.value) - 1)
    is_one_way = requests.origin != requests.destination
    pickups = _offers(near_origin, requests.origin, now, can_take=observed.parked > 0)
    dropoffs = _offers(
        near_destination, requests.destination, now, can_take=observed.taken < training.capacity
    )
    has_vehicle = pickups.taker != NO_STATION
    has_place = dropoffs.taker != NO_STATION

    # What these two give for NO_STATION is never used.
    def loss(request: Ints, station: Ints) -> Floats:
        station = np.maximum(station, 0)
        level = level_of(preferences, station, observed.taken[now[request], station] - 1)
        return np.asarray(preferences.value[0, step[request], level], float)

    def gain(request: Ints, station: Ints) -> Floats:
        station = np.maximum(station, 0)
        level = level_of(preferences, station, observed.taken[now[request], station])
        return preferences.value[delay[request], step[request], level].astype(float)

    def mean(offers: _Offers, values: Floats, among: Bools) -> Floats:
        weights = among.astype(float)
        return training.smoother.mean(offers.station, step[offers.request], values, weights=weights)

    def rate(offers: _Offers, chosen: Bools) -> Floats:
        if not chosen.any():
            return np.zeros((training.stations, training.steps))
        total = training.smoother.total(offers.station, step[offers.request], chosen.astype(float))
        return np.asarray(np.maximum(total, 0) / len(simulator.scenario.days))

    def share_and_walkers(offers: _Offers, own: Ints, *, counts: Bools) -> tuple[Floats, Floats]:
        is_own = offers.station == own[offers.request]
        share = mean(offers, counts.astype(float), among=is_one_way[offers.request] & is_own)
        return share, rate(offers, is_one_way[offers.request] & counts & ~is_own)

    inbound_share, inbound_walkers = share_and_walkers(
        dropoffs, requests.destination, counts=has_vehicle[dropoffs.request]
    )
    outbound_share, outbound_walkers = share_and_walkers(
        pickups, requests.origin, counts=has_place[pickups.request]
    )
    is_own_round_trip = ~is_one_way[pickups.request] & (pickups.station == requests.origin[pickups.request])
    is_covered = pickups.fallback != NO_STATION
    covered_round_trips = mean(pickups, is_covered.astype(float), among=is_own_round_trip)
    round_trip_walkers = rate(pickups, ~is_one_way[pickups.request] & ~is_own_round_trip & ~is_covered)
    # Where a neighbour would take the end, the trip is made anyway, and only that neighbour's stock differs.
    inbound_cost = np.where(
        dropoffs.fallback == NO_STATION,
        loss(dropoffs.request, pickups.taker[dropoffs.request]),
        1 + gain(dropoffs.request, dropoffs.fallback),
    )
    outbound_gain = np.where(
        pickups.fallback == NO_STATION,
        gain(pickups.request, dropoffs.taker[pickups.request]),
        loss(pickups.request, pickups.fallback) - 1,
    )
    return OtherEnds(
        inbound_share=inbound_share,
        outbound_share=outbound_share,
        round_trip_share=1 - covered_round_trips,
        inbound_walkers=inbound_walkers,
        outbound_walkers=outbound_walkers,
        round_trip_walkers=round_trip_walkers,
        inbound_reward=1 - mean(dropoffs, inbound_cost, among=(is_one_way & has_vehicle)[dropoffs.request]),
        outbound_reward=1 + mean(pickups, outbound_gain, among=(is_one_way & has_place)[pickups.request]),
    )


def _offers(reach: Reach, own: Ints, now: Ints, *, can_take: Bools) -> _Offers:
    """Follow an end of each request from its `own` station outwards. `can_take` is by time and station."""
    taker = np.full(len(own), NO_STATION)
    second_taker = np.full(len(own), NO_STATION)
    requests = []
    stations = []
    searching = np.arange(len(own))
    for rank in range(min(MAX_OFFERS, np.diff(reach.first).max())):
        searching = searching[reach.first[own[searching]] + rank < reach.first[own[searching] + 1]]
        station = reach.station[reach.first[own[searching]] + rank]
        is_offered = taker[searching] == NO_STATION
        requests.append(searching[is_offered])
        stations.append(station[is_offered])
        takes = can_take[now[searching], station]
        taker[searching[takes & is_offered]] = station[takes & is_offered]
        second_taker[searching[takes & ~is_offered]] = station[takes & ~is_offered]
        searching = searching[second_taker[searching] == NO_STATION]
    request = np.concatenate(requests)
    station = np.concatenate(stations)
    fallback = np.where(station == taker[request], second_taker[request], taker[request])
    return _Offers(taker=taker, request=request, station=station, fallback=fallback)

"""The search for each goal's fleet and crew: the survey proposes, and cross-validation measures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carshare.answers.decision.aims import CLOSE, Aim, Scores
from carshare.answers.decision.crews import Candidate, Shifts, count_drivers, paid_hours
from carshare.answers.decision.money import account_of
from carshare.answers.decision.result import Account
from carshare.answers.decision.survey import Survey
from carshare.answers.decision.trials import Tally, Trials
from carshare.answers.decision.uncertainty import less_allowance, optimism, scores_of
from carshare.answers.goals import Prices

# The crew stops growing once this many larger ones in a row have been no better. For a goal that is still
# out of reach, they must also have added less than this share of the requests.
PATIENCE = 2
LEAST_GAIN = 0.003
# This limits the measurements of one goal.
MOST_MEASUREMENTS = 8
# The search aims this much above a goal, and twice as much after each miss.
FIRST_MARGIN = 0.0005
# Nothing cheaper is looked for once a goal is exceeded by no more than this part of the share that it may
# lose, for each measurement so far.
SURPLUS = 0.015
# The survey's error shrinks as fewer requests are lost. So it is taken as a ratio of the lost shares, each
# with this much added to steady it.
STEADYING = 0.005
# Before a goal that seems this near is given up, a candidate that serves almost the most is measured.
NEAR_MISS = 0.02
ALMOST = 0.002


class Proposal(NamedTuple):
    """The survey's best candidate, with its share in the survey and the share to expect of a measurement."""

    candidate: Candidate
    surveyed_share: float
    expected_share: float


class Measured(NamedTuple):
    """A candidate's mean day by cross-validation.

    The `tally` is as simulated. The `share` and the `account` count only the part `kept` of its trips, which
    allows for the choice of the candidate on these days.
    """

    candidate: Candidate
    tally: Tally
    kept: float
    share: float
    account: Account


class OptionSearch:
    """Finds the best candidate for each of some aims, by some `prices`.

    `allowance` is the share by which the days are expected to flatter what they choose.
    """

    def __init__(self, survey: Survey, trials: Trials, prices: Prices, aims: Sequence[Aim]) -> None:
        self._survey = survey
        self._trials = trials
        self._sample = trials.sample
        self._requests = self._sample.mean_requests()
        self._prices = prices
        self._aims = aims
        self._measured: dict[Candidate, Measured] = {}
        # How many times the survey's lost share the last measurement found, in all and for each crew.
        self._last_error = 1.0
        self._errors: dict[Shifts, float] = {}
        for aim in aims:
            self._propose(aim, margin=0)
        # One allowance serves all goals, so that the same fleet and crew never show two shares.
        self.allowance = max(optimism(aim, survey.prospects, self._sample) for aim in aims)

    def run(self) -> list[Measured]:
        """Return the best for each aim. Each chooses from all that were measured, so none beats another."""
        for aim in self._aims:
            self._close_in(aim)
        return [self._best_measured(aim) for aim in self._aims]

    def measure(self, candidate: Candidate) -> Measured:
        """Cross-validate a candidate."""
        tally = self._trials.tally(candidate)
        simulated_share = self._sample.mean(tally.usage.trips) / self._requests
        share = less_allowance(simulated_share, self.allowance)
        kept = share / simulated_share if simulated_share else 1.0
        account = account_of(
            self._prices,
            tally.usage.keeping(kept).mean(self._sample.weights),
            vehicles=candidate.vehicles,
            driver_hours=paid_hours(candidate.shifts),
        )
        return Measured(candidate, tally, kept=kept, share=share, account=account)

    def _close_in(self, aim: Aim) -> None:
        """Measure the survey's proposal, correct the survey by the result, and repeat."""
        margin = FIRST_MARGIN
        has_tried_the_most = False
        # The errors that were found at another goal's share say little about this one's.
        self._last_error = 1.0
        self._errors.clear()
        for measurements in range(MOST_MEASUREMENTS):
            proposal = self._propose(aim, margin)
            if measurements and self._is_settled(aim, proposal, measurements):
                if has_tried_the_most or aim.is_served_by(self._best_measured(aim).share):
                    return
                has_tried_the_most = True
                proposal = self._best_surveyed(aim._replace(share=1), margin=0, close=ALMOST)
                if not aim.is_served_by(proposal.expected_share + NEAR_MISS):
                    return
            measured = self.measure(proposal.candidate)
            self._measured[proposal.candidate] = measured
            self._last_error = (1 - measured.share + STEADYING) / (1 - proposal.surveyed_share + STEADYING)
            self._errors[proposal.candidate.shifts] = self._last_error
            if not aim.is_served_by(measured.share):
                margin *= 2

    def _is_settled(self, aim: Aim, proposal: Proposal, measurements: int) -> bool:
        """Tell whether measuring another proposal is not worth its time."""
        best = self._best_measured(aim)
        is_met = aim.is_served_by(best.share)
        if not is_met and aim.is_served_by(proposal.expected_share):
            return False
        if (
            is_met
            and aim.share is not None
            and best.share - aim.share <= SURPLUS * (1 - aim.share) * measurements
        ):
            return True
        if proposal.candidate in self._measured:
            return True
        # A measurement only shifts a crew's curve, which moves neither its peak nor that of the profit.
        seeks_a_peak = aim.share is None or not is_met
        return seeks_a_peak and proposal.candidate.shifts in self._errors

    def _best_measured(self, aim: Aim) -> Measured:
        measured = sorted(self._measured.values(), key=lambda each: paid_hours(each.candidate.shifts))
        scores = Scores(
            share=np.array([each.share for each in measured]),
            cost=np.array([each.account.cost for each in measured]),
            profit=np.array([each.account.profit for each in measured]),
        )
        return measured[aim.best(scores)]

    def _propose(self, aim: Aim, margin: float) -> Proposal:
        """Choose from the survey, and first have it try larger crews for as long as those may be better."""
        while True:
            proposal = self._best_surveyed(aim, margin)
            if not self._more_drivers_may_help(aim, proposal):
                return proposal
            self._survey.add_drivers()

    def _best_surveyed(self, aim: Aim, margin: float, close: float = CLOSE) -> Proposal:
        prospects = self._survey.prospects
        surveyed = scores_of(prospects, self._sample, self._sample.weights)
        errors = [self._errors.get(candidate.shifts, self._last_error) for candidate in prospects.candidates]
        lost = (1 - surveyed.share + STEADYING) * np.array(errors) - STEADYING
        expected = surveyed._replace(share=1 - lost)
        highest = float(expected.share.max())
        if aim.share is not None and aim.is_served_by(highest):
            aim = aim._replace(share=min(aim.share + margin, highest))
        best = aim.best(expected, close=close)
        return Proposal(
            prospects.candidates[best],
            surveyed_share=float(surveyed.share[best]),
            expected_share=float(expected.share[best]),
        )

    def _more_drivers_may_help(self, aim: Aim, proposal: Proposal) -> bool:
        path = self._survey.path
        if count_drivers(path[-1]) > self._requests:
            return False
        if len(path) <= PATIENCE:
            return True
        earlier = path[-1 - PATIENCE]
        if paid_hours(proposal.candidate.shifts) > paid_hours(earlier):
            return True
        gain = (self._survey.most_trips(path[-1]) - self._survey.most_trips(earlier)) / self._requests
        return not aim.is_served_by(proposal.expected_share) and gain >= LEAST_GAIN

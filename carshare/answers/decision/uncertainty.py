"""How far a share may be off because of the days on which it was measured."""

import math

import numpy as np

from carshare.answers.decision.aims import Aim, Scores
from carshare.answers.decision.days import Sample
from carshare.answers.decision.survey import Prospects
from carshare.common.arrays import Floats
from carshare.common.intervals import student_quantile

COVERAGE = 0.9
RESAMPLES = 400


def margin_of_days(sample: Sample, trips: Floats) -> float:
    """Return how far the share of as many other days may lie from that of these, nine times in ten."""
    residuals = np.zeros(len(trips))
    for alike in sample.by_type.values():
        share = trips[alike].sum() / max(1, sample.requests[alike].sum())
        residuals[alike] = trips[alike] - share * sample.requests[alike]
    freedom = len(trips) - len(sample.by_type)
    variance_of_mean_trips = (residuals**2).sum() / freedom * (sample.weights**2).sum()
    variance = variance_of_mean_trips / sample.mean_requests() ** 2

    # A few days may agree by luck, so they never count for more than independent requests would.
    requests = sample.requests.sum()
    chance = (trips.sum() + 1) / (requests + 2)
    variance = max(variance, chance * (1 - chance) / requests)

    quantile = student_quantile(freedom, coverage=COVERAGE)
    # These days and the others are both samples, so the variance counts twice.
    return quantile * math.sqrt(2 * variance)


def scores_of(prospects: Prospects, sample: Sample, weights: Floats) -> Scores:
    """Average the days with some weights."""
    cost = prospects.cost @ weights
    requests = max(float(sample.requests @ weights), np.finfo(float).tiny)
    return Scores(
        share=prospects.trips @ weights / requests, cost=cost, profit=prospects.revenue @ weights - cost
    )


def optimism(aim: Aim, prospects: Prospects, sample: Sample) -> float:
    """Estimate by how much the days that choose a candidate overstate its share, by the bootstrap.

    Each resample of the days chooses anew. Its choice looks better on it than on the real days, and about as
    much worse on the days that it left out. The whole gap counts, since the first half alone finds too little
    where many candidates are about equal.
    """
    random = np.random.default_rng(0)
    real = scores_of(prospects, sample, sample.weights)
    real_choice = aim.best(real)
    excesses = []
    for _ in range(RESAMPLES):
        drawn = np.concatenate([random.choice(alike, len(alike)) for alike in sample.by_type.values()])
        weights = sample.weights * np.bincount(drawn, minlength=len(sample.days))
        resampled = scores_of(prospects, sample, weights / weights.sum())
        luck = resampled.share - real.share
        # The luck of a fixed candidate is 0 on average. Taking it off removes most of the resamples' noise.
        excesses.append(luck[aim.best(resampled)] - luck[real_choice])
    return max(0.0, 2 * float(np.mean(excesses)))


def less_allowance(share: float, allowance: float) -> float:
    """Take the optimism off a share. Luck cannot have hidden more than the requests that were lost."""
    return max(0.0, share - min(allowance, 1 - share))

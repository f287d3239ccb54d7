"""Continuous-time Markov chains, solved without subtraction so that both tails keep their digits."""

from optft.models.markov.chain import Chain
from optft.models.markov.long_run import (
    LongRun,
    frequency,
    mean_time_to_failure,
    require_single_steady_state,
    settled,
    steady_state,
)
from optft.models.markov.over_time import interval_mean, survival, transient

__all__ = [
    "Chain",
    "LongRun",
    "frequency",
    "interval_mean",
    "mean_time_to_failure",
    "require_single_steady_state",
    "settled",
    "steady_state",
    "survival",
    "transient",
]

"""The growth models whose failure rate depends on time alone: Poisson processes.

Each is a size times a shape. The likeliest size makes the expected number of failures equal the observed one,
which leaves only the shape to search.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import TypeAlias

import numpy as np
from scipy.special import gammaln, xlogy

from optft.fitting.growth.history import FailureTimes, History
from optft.fitting.likelihood import NO_GROWTH, Estimate, SearchLimit, maximize
from optft.frozen import frozen
from optft.models.chance import Array
from optft.models.growth import DelayedSShaped, Duane, GoelOkumoto, LittlewoodVerrall, MusaOkumoto

_Model: TypeAlias = GoelOkumoto | DelayedSShaped | MusaOkumoto | Duane | LittlewoodVerrall

_AT_ONCE = "it fits best with every failure at the very start"
# Of a shape that is a rate, times the length of the observation.
_SLOWEST, _FASTEST = SearchLimit(1e-6, NO_GROWTH), SearchLimit(1e20, _AT_ONCE)


@frozen
class PoissonFamily:
    """A non-homogeneous Poisson process, with its size and shape left open.

    `build` takes a size and a shape. `log_rate` takes a shape and times, and is for size 1.
    """

    build: Callable[[float, float], _Model]
    log_rate: Callable[[float, Array], Array]
    low: SearchLimit = _SLOWEST
    high: SearchLimit = _FASTEST
    shape_is_rate: bool = True

    def estimate(self, history: History) -> Estimate:
        unit = 1 / history.end if self.shape_is_rate else 1.0
        shape = unit * maximize(
            lambda value: self._log_likelihood(unit * value, history), self.low, self.high
        )
        model = self.build(self._size(shape, history), shape)
        parameters = {key.name: getattr(model, key.name) for key in fields(model) if not key.kw_only}
        return Estimate(parameters, self._log_likelihood(shape, history))

    def _size(self, shape: float, history: History) -> float:
        return float(history.failures / self.build(1, shape).cumulative(np.array([history.end]))[0])

    def _log_likelihood(self, shape: float, history: History) -> float:
        size, failures = self._size(shape, history), history.failures
        if isinstance(history, FailureTimes):
            return float(failures * np.log(size) + self.log_rate(shape, history.times).sum() - failures)
        means = self.build(size, shape).within(history.edges[:-1], np.diff(history.edges))
        return float((xlogy(history.counts, means) - gammaln(history.counts + 1)).sum() - failures)


FAMILIES = {
    "goel-okumoto": PoissonFamily(GoelOkumoto, lambda b, times: math.log(b) - b * times),
    "delayed-s-shaped": PoissonFamily(
        DelayedSShaped, lambda b, times: 2 * math.log(b) + np.log(times) - b * times
    ),
    "musa-okumoto": PoissonFamily(
        lambda size, shape: MusaOkumoto(size * shape, 1 / size),
        lambda shape, times: math.log(shape) - np.log1p(shape * times),
    ),
    "duane": PoissonFamily(
        Duane,
        lambda b, times: math.log(b) + (b - 1) * np.log(times),
        low=SearchLimit(0.01, _AT_ONCE),  # the least that a component takes
        high=SearchLimit(1, NO_GROWTH),
        shape_is_rate=False,
    ),
    "littlewood-verrall": PoissonFamily(
        LittlewoodVerrall,
        lambda decay, times: -np.log1p(decay * times) / 2,
        high=SearchLimit(1e20, "its rate and decay run to infinity, where it becomes duane with b = 0.5"),
    ),
}

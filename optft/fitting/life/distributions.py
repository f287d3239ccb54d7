"""The lifetime distributions, as location-scale families of the log of the age."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri

from optft.frozen import frozen
from optft.models.chance import Array


@frozen
class Standard:
    """The distribution of z = slope * (log(age) - location).

    `log_terms` gives its log-density and log-survival at each z, and `log_slopes` their derivatives.
    """

    name: str
    log_terms: Callable[[Array], tuple[Array, Array]]
    log_slopes: Callable[[Array], tuple[Array, Array]]
    quantile: Callable[[Array], Array]


def _exp(z: Array) -> Array:
    # A search may stray far from the data, where only the sign of a slope matters.
    return np.exp(np.minimum(z, 300))


EXTREME_VALUE = Standard(
    "Weibull",
    lambda z: (z - (hazard := _exp(z)), -hazard),
    lambda z: (1 - (hazard := _exp(z)), -hazard),
    lambda share: np.log(-np.log1p(-share)),
)
NORMAL = Standard(
    "lognormal",
    lambda z: (-(z**2 + math.log(2 * math.pi)) / 2, log_ndtr(-z)),
    lambda z: (-z, -math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))),
    ndtri,
)


@frozen
class Distribution:
    """A lifetime distribution. `parameters` names a location and a log-slope as a component does.

    Each parameter depends on one of the two alone, and monotonically, so their intervals carry over.
    """

    standard: Standard
    parameters: Callable[[float, float], dict[str, float]]
    has_slope: bool = True


DISTRIBUTIONS = {
    "exponential": Distribution(
        EXTREME_VALUE, lambda location, _: {"failure_rate": np.exp(-location)}, has_slope=False
    ),
    "weibull": Distribution(
        EXTREME_VALUE, lambda location, log_slope: {"shape": np.exp(log_slope), "scale": np.exp(location)}
    ),
    "lognormal": Distribution(
        NORMAL, lambda location, log_slope: {"median": np.exp(location), "sigma": np.exp(-log_slope)}
    ),
}

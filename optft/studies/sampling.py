"""Uncertain inputs, and an even spread of draws from them."""

import math
import warnings
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from statistics import NormalDist
from typing import Any, Literal

from optft.frozen import frozen
from optft.models.chance import Array
from optft.reading.diagnostics import Diagnostics, KeyPath, quoted
from optft.reading.quantities import in_one_unit, rounded, written
from optft.reading.records import Number, Record, Whole, read_record
from optft.reading.suggestions import suggest
from optft.results.study import Input

_FORMS = {
    "uniform": "[low, high]",
    "loguniform": "[low, high]",
    "triangular": "[low, mode, high]",
    "lognormal": "{median: 1e-4, error_factor: 3}",
}
_NORMAL = NormalDist()
_NEAREST_END = 1e-12


class SampleKeys(Record):
    """The `sample` section of a study file."""

    count: Whole
    seed: Whole = 0
    method: Literal["latin-hypercube", "sobol"] = "latin-hypercube"
    candidates: Whole = 8
    of: dict[str, Any]


class Lognormal(Record):
    """The keys of a lognormal distribution."""

    median: str
    error_factor: Number | None = None
    sigma: Number | None = None


@frozen
class Distribution:
    """An uncertain input, by its quantile function. `width` sets the digits to which draws are rounded."""

    unit: str
    quantile: Callable[[float], Decimal]
    width: Decimal
    is_logarithmic: bool


@frozen
class Sample:
    """Draws of the uncertain inputs: a Latin hypercube or Sobol points, put through their quantiles."""

    keys: SampleKeys
    distributions: dict[str, Distribution]

    @property
    def inputs(self) -> list[Input]:
        return [
            Input(name, self.keys.count, each.unit, each.is_logarithmic, is_drawn=True)
            for name, each in self.distributions.items()
        ]

    @cached_property
    def levels(self) -> Array:
        """For each draw and input, the share of the distribution that lies below the value."""
        import numpy as np
        from scipy.stats import qmc

        kind = qmc.Sobol if self.keys.method == "sobol" else qmc.LatinHypercube
        with warnings.catch_warnings(action="ignore"):  # of a count that is no power of two; we say so too
            levels = kind(len(self.distributions), seed=self.keys.seed).random(self.keys.count)
        return np.asarray(np.clip(levels, _NEAREST_END, 1 - _NEAREST_END))

    def draw(self, index: int) -> dict[str, str]:
        pairs = zip(self.distributions.items(), self.levels[index].tolist(), strict=True)
        return {name: written(rounded(of.quantile(level), of.width), of.unit) for (name, of), level in pairs}


def read_sample(data: Any, diagnostics: Diagnostics) -> Sample | None:
    if not (keys := read_record(SampleKeys, data, ("sample",), diagnostics, "h")):
        return None
    if keys.count < 2:
        diagnostics.error(("sample", "count"), f"it is {keys.count}, but must be at least 2")
    elif keys.method == "sobol" and keys.count.bit_count() > 1:
        better = 2 ** keys.count.bit_length()
        diagnostics.warn(
            ("sample", "count"), f"Sobol points spread evenly only at a power of two, like {better}"
        )
    if not keys.of:
        diagnostics.error(("sample", "of"), "it is empty; name an input, like {price: {uniform: [80, 120]}}")
    distributions = {}
    for name, stated in keys.of.items():
        try:
            if distribution := _read_distribution(stated, ("sample", "of", name), diagnostics):
                distributions[name] = distribution
        except ValueError as error:
            diagnostics.error(("sample", "of", name), str(error))
    return Sample(keys, distributions)


def _read_distribution(data: Any, path: KeyPath, diagnostics: Diagnostics) -> Distribution | None:
    if not isinstance(data, dict) or len(data) != 1:
        raise ValueError(f"expected one distribution, like {{uniform: [80, 120]}}; found {quoted(data)}")
    ((kind, figures),) = data.items()
    if kind not in _FORMS:
        raise ValueError(f"{quoted(kind)} is unknown; {suggest(kind, _FORMS)}")
    if kind == "lognormal" and isinstance(figures, dict):
        keys = read_record(Lognormal, figures, (*path, kind), diagnostics, "h")
        return _lognormal(keys) if keys else None
    if kind == "lognormal" or not isinstance(figures, list) or len(figures) != _FORMS[kind].count(",") + 1:
        raise ValueError(f"write it like {{{kind}: {_FORMS[kind]}}}")
    amounts, unit = in_one_unit(figures)
    low, high = amounts[0], amounts[-1]
    if amounts != sorted(amounts) or low == high:
        raise ValueError(f"its values must rise, as in {_FORMS[kind]}")
    if kind == "loguniform" and not low:
        raise ValueError("loguniform cannot reach 0; start above it, or use uniform")

    def quantile(level: float) -> Decimal:
        if kind == "loguniform":
            return low + low * Decimal(math.expm1(level * float((high / low).ln())))
        if kind == "triangular":
            mode = float((amounts[1] - low) / (high - low))
            level = math.sqrt(level * mode) if level < mode else 1 - math.sqrt((1 - level) * (1 - mode))
        return low + (high - low) * Decimal(level)

    return Distribution(unit, quantile, high - low, kind == "loguniform")


def _lognormal(keys: Lognormal) -> Distribution:
    (median,), unit = in_one_unit([keys.median])
    if (keys.error_factor is None) == (keys.sigma is None):
        raise ValueError("give either error_factor, the 95th percentile over the median, or sigma")
    sigma = float(keys.sigma or 0) or math.log(keys.error_factor or 1) / _NORMAL.inv_cdf(0.95)
    if not median or not 0 < sigma <= 10:
        raise ValueError(
            "it needs a median above 0, and an error_factor from 1 to 1e7 or a sigma from 0 to 10"
        )

    def quantile(level: float) -> Decimal:
        return median * Decimal(math.exp(sigma * _NORMAL.inv_cdf(level)))

    return Distribution(unit, quantile, median * Decimal(min(sigma, 1)), is_logarithmic=True)

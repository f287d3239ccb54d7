"""Numbers with a unit, kept as short decimals: a price with 17 digits would slow the exact solver."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial

from optft.frozen import frozen
from optft.reading import values
from optft.reading.diagnostics import quoted

_KINDS: list[Callable[[str], Fraction]] = [
    values.probability,
    partial(values.duration, time_unit="h"),
    partial(values.rate, time_unit="h"),
    values.share_of_time,
]


def in_one_unit(texts: Sequence[object]) -> tuple[list[Decimal], str]:
    """The numbers in the unit of the first, and that unit. Raises ValueError."""
    plain = (values.without_nines(text) if isinstance(text, str) else text for text in texts)
    pairs = [values.amount_and_suffix(values.without_currency(text)) for text in plain]
    unit = next((suffix for amount, suffix in pairs if amount or suffix), "")
    if unit and not values.is_unit(unit) and not all(map(values.is_unit, re.split("/| per ", unit))):
        raise ValueError(f"{quoted(unit)} is not a unit; write a value like 0.5, 99.9%, 20 min or 500 FIT")
    amounts = [
        amount if suffix == unit or not amount else amount * _ratio(suffix, unit, text)
        for text, (amount, suffix) in zip(texts, pairs, strict=True)
    ]
    return [Decimal(amount.numerator) / amount.denominator for amount in amounts], unit


def _ratio(suffix: str, unit: str, text: object) -> Fraction:
    # A bare time or rate is in the problem's `time_unit`, which a run may change.
    for parse in _KINDS if suffix and unit else _KINDS[:1]:
        with suppress(ValueError):
            return parse(f"1e-9 {suffix}") / parse(f"1e-9 {unit}")
    raise ValueError(f"{quoted(text)} is not in the same kind of unit as the first value; write them alike")


def rounded(amount: Decimal, spacing: Decimal, digits: int = 7) -> Decimal:
    """The amount to so many digits of itself, or of the spacing between such amounts if that is smaller."""
    last = min(abs(amount) or spacing, spacing).adjusted() - digits + 1
    return amount.quantize(Decimal(1).scaleb(max(last, amount.adjusted() - 26)))


def shortest_between(low: Decimal, high: Decimal) -> Decimal:
    """The decimal with the fewest digits, ends included."""
    if not low:
        return low
    middle = (low + high) / 2
    places = range(high.adjusted(), high.adjusted() - 27, -1)
    tries = (middle.quantize(Decimal(1).scaleb(place)) for place in places)
    return next((amount for amount in tries if low <= amount <= high), middle)


def written(amount: Decimal, unit: str) -> str:
    """An amount with its unit, as a problem file would have it."""
    amount = amount.normalize()
    digits = f"{amount:f}" if -5 < amount.adjusted() < 16 else f"{amount:e}"
    return digits + (f" {unit}" if unit[:1].isalpha() else unit)


@frozen
class Grid:
    """Values with both ends, in equal steps or on a log scale in equal ratios. Raises ValueError.

    If it `counts_nines`, the ratios are those of what the values lack of certainty.
    """

    first: Decimal
    last: Decimal
    unit: str
    is_log: bool
    counts_nines: bool

    def __post_init__(self) -> None:
        if self.is_log and self.counts_nines and max(self.first, self.last) >= self._whole:
            raise ValueError("a log scale of nines cannot reach 100%; end below it, or use `scale: linear`")
        if self.is_log and not self.counts_nines and min(self.first, self.last) <= 0:
            raise ValueError("a log scale cannot reach 0; start above it, or use `scale: linear`")

    def point(self, index: int, steps: int) -> str:
        """One of so many values, as a file would have it."""
        first, last, span = self.first, self.last, abs(self.last - self.first)
        if index in (0, steps - 1):
            amount = last if index else first
        elif not self.is_log:
            amount = rounded(first + (last - first) * index / (steps - 1), span)
        elif self.counts_nines:
            first, last = self._whole - first, self._whole - last
            amount = self._whole - rounded(first * (last / first) ** (Decimal(index) / (steps - 1)), span)
        else:
            amount = rounded(first * (last / first) ** (Decimal(index) / (steps - 1)), span)
        return written(amount, self.unit)

    @property
    def _whole(self) -> int:
        return 100 if self.unit == "%" else 1


def has_nines(texts: Sequence[object]) -> bool:
    """Whether any of the values is written like `4 nines`."""
    return any(isinstance(text, str) and values.without_nines(text) != text for text in texts)

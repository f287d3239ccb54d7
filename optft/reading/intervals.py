"""All the values between two ends, as a continuous decision offers them."""

import math
from decimal import Decimal, InvalidOperation

from optft.frozen import frozen
from optft.reading.quantities import rounded, written


@frozen
class Interval:
    """The numbers from `low` to `high`, in one `unit`. `key` names the decision that they belong to.

    A value's *position*, from 0 to 1, is on the scale on which its effect is likely to be even: the log of
    the odds between two probabilities, the log between two other positive ends, and else the number itself.
    """

    key: str
    low: Decimal
    high: Decimal
    unit: str

    def __contains__(self, text: str) -> bool:
        try:
            return text.endswith(self.unit) and self.low <= self.amount(text) <= self.high
        except InvalidOperation:
            return False

    def grid(self, points: int) -> list[str]:
        """So many values, with both ends if there is room: half are evenly spaced, and half by position."""
        if points == 1:
            return [self.at(0.5, rough=True)]
        by_position = points // 2 - 1 if self.low > 0 else 0
        even = points - by_position
        span = self.high - self.low
        texts = [self.at(index / (by_position + 1), rough=True) for index in range(by_position + 2)]
        texts += [self._text(rounded(self.low + span * i / (even - 1), span)) for i in range(1, even - 1)]
        return sorted(set(texts), key=self.position)

    def at(self, position: float, rough: bool = False) -> str:
        """The value at a position, as a file would have it: to twelve digits, or roughly to seven."""
        if not 0 < position < 1:
            return self._text(self.high if position > 0 else self.low)
        low, high = self._scaled(self.low), self._scaled(self.high)
        scaled = low + float(position) * (high - low)
        span, digits = self.high - self.low, 7 if rough else 12
        if self._whole:
            # From the nearer end, so that a probability close to 1 keeps the digits of what it lacks.
            tail = Decimal(repr(float(self._whole) / (1 + math.exp(abs(scaled)))))
            tail = rounded(tail, span, digits)
            return self._text(self._whole - tail if scaled > 0 else tail)
        amount = Decimal(repr(math.exp(scaled) if self.low > 0 else scaled))
        return self._text(rounded(amount, span, digits))

    def position(self, text: str) -> float:
        """Where a value that `at` or `grid` gave lies."""
        low, high = self._scaled(self.low), self._scaled(self.high)
        return (self._scaled(self.amount(text)) - low) / (high - low) if high > low else 0.0

    def amount(self, text: str) -> Decimal:
        """The number in a value that `at` or `grid` gave."""
        return Decimal(text.removesuffix(self.unit))

    @property
    def _whole(self) -> Decimal | None:
        """What stands for certainty, if the ends could be probabilities."""
        whole = Decimal(100 if self.unit == "%" else 1)
        return whole if self.unit in ("", "%") and 0 < self.low < self.high < whole else None

    def _scaled(self, amount: Decimal) -> float:
        if self._whole:
            return math.log(amount / (self._whole - amount))
        return math.log(amount) if self.low > 0 else float(amount)

    def _text(self, amount: Decimal) -> str:
        return written(min(max(amount, self.low), self.high), self.unit)

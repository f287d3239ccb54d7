"""The number at the start of a text, in any local style of writing it."""

import re
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Self

from optft.reading.diagnostics import quoted

CURRENCY_SIGNS = "$€£¥₹"
# A range whose ends are not both whole numbers.
DECIMAL_RANGE = re.compile(r"(?!\d+ *\.\. *\d+$)({0}) *\.\. *({0})".format(r"\d+(?:\.\d+)?(?:[eE]-?\d+)?%?"))

_SIGNS = frozenset(CURRENCY_SIGNS)
_SMALLEST, _TOO_LARGE = Fraction(1, 10**300), 10**51
_QUANTITY = re.compile(r"([+-]?[.,]?\d(?:[\d.,_' ]*\d)?[.]?)(?:[eE]([+-]?\d{1,6}))? ?(.*)", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,._' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_PLAIN = re.compile(r"[+-]?\d*[.,]?\d*")
_CURRENCY = re.compile(rf"^[{CURRENCY_SIGNS}]|[{CURRENCY_SIGNS}](?!\w)")
# Beside a euro sign, a point often groups thousands.
_EUROS_IN_DOUBT = re.compile(r"(?=.*€)€? ?([1-9]\d{0,2}\.\d{3})(?![\d.,eE]).*")
_SIMPLE = re.compile(r"(\d{1,30})(?:\.(\d{1,30}))?", re.ASCII)
_DATE_OR_CLOCK = re.compile(r"\d+:\d\d|\d+([-/])\d+\1\d+|\d+ days?, ")
# Full-width digits and typographic signs. Unicode's own folding would also turn 10² into 102.
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-"), 0x2019: ord("'")}


class Computed(str):
    """A formula's text, with its `amount`, or with None and the `cause`. `given` shows its variables' values.

    Where a name goes it is just its text, and where a number goes it is its amount.
    """

    amount: Fraction | None
    cause: str
    given: str

    @classmethod
    def of(cls, text: str, amount: Fraction | None, cause: str = "", given: str = "") -> Self:
        formula = cls(text)
        formula.amount, formula.cause, formula.given = amount, cause, given
        return formula

    @property
    def error(self) -> str:
        return f"{self._where}{quoted(self)} cannot be computed: {self.cause}"

    @property
    def outcome(self) -> str:
        """The start of an error about its amount."""
        return f"{self._where}{quoted(self)} gives {in_digits(self.amount or Fraction(0))}"

    @property
    def _where(self) -> str:
        return f"with {self.given}, " if self.given else ""


def described(value: object) -> str:
    """A value as the subject of an error: in quotes, and if it is a formula with what it gives."""
    return f"{value.outcome}, which" if isinstance(value, Computed) else quoted(value)


def in_digits(amount: Fraction, digits: int = 10) -> str:
    """The number as a decimal of at most so many digits."""
    context = Context(prec=digits)
    number = context.divide(amount.numerator, amount.denominator).normalize(context)
    return f"{number:f}" if -5 < number.adjusted() < digits else f"{number:e}"


def in_ascii(text: str) -> str:
    """The text with plain digits and signs for full-width and typographic ones."""
    return text.translate(_TO_ASCII)


def without_currency(value: object) -> object:
    if not isinstance(value, str) or _SIGNS.isdisjoint(value) or value.startswith("="):
        return value
    if euros := _EUROS_IN_DOUBT.fullmatch(value):
        whole = euros[1].replace(".", "")
        raise ValueError(f"{quoted(value)} could be {whole} or {euros[1]}0; write the one you mean")
    return _CURRENCY.sub("", value, count=1)


def amount_and_suffix(value: object) -> tuple[Fraction, str]:
    """The number at the start of a text, and the rest of the text."""
    if isinstance(value, Computed):
        return _computed_amount(value), ""
    if isinstance(value, dict) and {"from", "to"} <= value.keys():
        raise ValueError(_needs_a_decision(value["from"], value["to"]))
    if not isinstance(value, str) or len(value) > 200:
        raise ValueError(f"{quoted(value)} is not a number")
    return _split_text(value)


def _needs_a_decision(low: object, high: object) -> str:
    ends = [quoted(end).strip("'") for end in (low, high)]
    decision = f"decide: {{x: {{from: {ends[0]}, to: {ends[1]}}}}}"
    return f"a range is not a number; to have a value chosen, write `$x` here, and add `{decision}`"


def _computed_amount(formula: Computed) -> Fraction:
    if (amount := formula.amount) is None:
        raise ValueError(formula.error)
    if amount < 0:
        raise ValueError(f"{described(formula)} is negative; it must be at least 0")
    if amount >= _TOO_LARGE:
        raise ValueError(f"{described(formula)} is above the limit of 1e50")
    return amount if amount >= _SMALLEST else Fraction(0)


@lru_cache(maxsize=4096)
def _split_text(value: str) -> tuple[Fraction, str]:
    if simple := _SIMPLE.fullmatch(value):
        whole, decimals = simple.groups("")
        return Fraction(int(whole + decimals), 10 ** len(decimals)), ""
    text = " ".join(in_ascii(value).split())
    if ends := DECIMAL_RANGE.fullmatch(text):
        raise ValueError(_needs_a_decision(ends[1], ends[2]))
    if _DATE_OR_CLOCK.match(text):
        raise ValueError(f"{quoted(value)} is a date or a clock time; write a number, or a time like 90 min")
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(value)} is not a number; write one, or leave the key out")
    # Nobody groups thousands in a percentage or before an exponent.
    amount = Decimal(f"{_digits(match[1], may_group=not match[2] and match[3] != '%')}e{match[2] or 0}")
    if amount < 0:
        raise ValueError(f"{quoted(value)} is negative; it must be at least 0")
    if amount and not -300 <= amount.adjusted() <= 50:
        raise ValueError(f"{quoted(value)} is outside the limits of 1e-300 and 1e50")
    return Fraction(amount) if amount else Fraction(0), match[3].strip()


def _digits(text: str, may_group: bool) -> str:
    """The number without thousands separators, and with a decimal point for a decimal comma."""
    grouped = _GROUPED.fullmatch(text)
    if _PLAIN.fullmatch(text):
        if may_group and grouped and "," in text:
            whole, decimal = text.replace(",", ""), text.replace(",", ".")
            raise ValueError(f"{quoted(text)} could be {whole} or {decimal}; write the one you mean")
        return text.replace(",", ".")
    if not grouped:
        raise ValueError(f"{quoted(text)} is not a number")
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"

"""Numbers, probabilities, times, rates and choices, read exactly as the decimals that were typed."""

import re
from fractions import Fraction
from functools import lru_cache

from optft.reading.diagnostics import quoted
from optft.reading.numerals import CURRENCY_SIGNS as CURRENCY_SIGNS
from optft.reading.numerals import Computed, described, in_ascii
from optft.reading.numerals import amount_and_suffix as amount_and_suffix
from optft.reading.numerals import without_currency as without_currency

MAX_CHOICES = 10_000

HOURS = {
    "ms": Fraction(1, 3_600_000),
    "s": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "h": Fraction(1),
    "d": Fraction(24),
    "week": Fraction(168),
    "month": Fraction(730),
    "yr": Fraction(8760),
}
_SPELT_OUT = {
    "millisecond": "ms",
    "second": "s",
    "sec": "s",
    "minute": "min",
    "hour": "h",
    "hr": "h",
    "day": "d",
    "wk": "week",
    "mo": "month",
    "year": "yr",
    "annum": "yr",
    "y": "yr",
}
_PER_HOUR = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}
_RANGE = re.compile(r"(\d{1,30}) *\.\. *(\d{0,30})", re.ASCII)
_COUNTING_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven")
_NINES = re.compile(r"(?i)(\S{1,20}?)[ -]?nines?")
_BEFORE_PERIOD = re.compile(r" ?/ ?| (?:per|an?|each|every|in(?: an?| any| each| every)?) ")
_ADVERBS = {"daily": "d", "weekly": "week", "monthly": "month", "quarterly": "quarter", "yearly": "yr"}
_ADVERBS["annually"] = "yr"
_BETWEEN_TIMES = re.compile(r"(?<=[a-df-z]) ?(?=\d)")  # as in `1 h 30 min`, but not in `1e3 s`
_PER_TIME = re.compile(r"(?i)(?:[a-z]{3} ?)?(?:/|per |an? |each |monthly|yearly)")


def number(value: object) -> Fraction:
    amount, suffix = amount_and_suffix(value)
    if suffix:
        raise ValueError(f"{quoted(value)} is not a plain number; write it with no unit, like 1500 or 2.5e-6")
    return amount


def whole_number(value: object) -> int:
    amount = number(value)
    if amount.denominator != 1:
        raise ValueError(f"{described(value)} is not a whole number")
    return int(amount)


def money(value: object) -> Fraction:
    amount, suffix = amount_and_suffix(without_currency(value))
    if not suffix:
        return amount
    if _PER_TIME.match(suffix):
        fix = (
            "give a part's price per time as `running_cost`, with a `horizon` to add it up over, "
            "such as 1 month, and any other amount for the whole horizon"
        )
        raise ValueError(f"{quoted(value)} is per time, but this amount is counted once; {fix}")
    if suffix in ("k", "K", "M"):
        fix = "write all costs as plain numbers on one scale, which `currency: k€` can name"
        raise ValueError(f"{quoted(value)} has a multiplier; {fix}")
    return number(without_currency(value))


def chance_of_working(value: object) -> Fraction:
    """A probability, which may also be written as a number of nines."""
    return probability(without_nines(value) if isinstance(value, str) else value)


def without_nines(text: str) -> str:
    """`4 nines` or `four nines` as `99.99%`. Any other text stays as it is."""
    if not (nines := _NINES.fullmatch(text)):
        return text
    word = nines[1].lower()
    count = _COUNTING_WORDS.index(word) + 1 if word in _COUNTING_WORDS else number(word)
    if count % 1 or not 1 <= count <= 50:
        # Three and a half nines is 99.95% to some, and 99.968% to others.
        raise ValueError(f"{quoted(text)} needs a whole number from 1 to 50; write a percentage, like 99.95%")
    digits = ("9" * int(count)).ljust(2, "0")
    return f"{digits[:2]}.{digits[2:]}".rstrip(".") + "%"


def probability(value: object) -> Fraction:
    if isinstance(value, str) and _NINES.fullmatch(value):
        raise ValueError(
            f"{quoted(value)} is only for a chance of working, like availability; write it like 1e-4 or 0.01%"
        )
    amount, suffix = amount_and_suffix(value)
    if suffix not in ("", "%"):
        raise ValueError(f"{quoted(value)} is not a probability; write it like 0.999 or 99.9%")
    chance = amount / 100 if suffix else amount
    if chance.numerator > chance.denominator:
        is_percentage = not suffix and amount <= 100 and not isinstance(value, Computed)
        hint = f"; for a percentage write {value}%" if is_percentage else ""
        raise ValueError(f"{described(value)} is more than 1, so it is no probability{hint}")
    return chance


def unit(text: object) -> str:
    """The key of `HOURS` that the text spells."""
    name = str(text).strip().lower().removesuffix(".")
    for spelling in (name, name.removesuffix("s")):
        if (found := _SPELT_OUT.get(spelling, spelling)) in HOURS:
            return found
    raise ValueError(f"{quoted(text)} is not a unit of time; use one of {', '.join(HOURS)}")


def is_unit(text: str) -> bool:
    """Whether the text is `%`, or a unit of time or of rate."""
    try:
        return (
            text == "%" or text.lower() in _PER_HOUR or bool(unit(re.sub(r"(?i)^%? ?(?:/|per )", "", text)))
        )
    except ValueError:
        return False


def duration(value: object, time_unit: str) -> Fraction:
    """A time in `time_unit`, which is also the unit of a bare number."""
    amount, suffix = amount_and_suffix(value)
    return amount * HOURS[unit(suffix)] / HOURS[time_unit] if suffix else amount


def rate(value: object, time_unit: str) -> Fraction:
    """A rate per `time_unit`, which is also the unit of a bare number."""
    amount, suffix = amount_and_suffix(value)
    if suffix.lower() in _PER_HOUR:
        return amount * _PER_HOUR[suffix.lower()] * HOURS[time_unit]
    if not suffix:
        return amount
    match = re.fullmatch(r"(?i)(%?) ?(?:/|per )(.+)", suffix)
    if not match:
        raise ValueError(f"{quoted(value)} is not a rate; write it like 0.1/d, 1.4%/yr, 500 FIT or 4 FPMH")
    return amount / (100 if match[1] else 1) * HOURS[time_unit] / HOURS[unit(match[2])]


def money_rate(value: object, time_unit: str) -> Fraction:
    return rate(without_currency(value), time_unit)


def share_of_time(value: object) -> Fraction:
    """A downtime such as `5 min/yr` or `21.6 min in 30 days`, as an unavailability."""
    return share_and_period(value)[0]


def share_and_period(value: object) -> tuple[Fraction, Fraction]:
    """A downtime as an unavailability, and the hours of the period that it is stated for, or of a year."""
    suffix = amount_and_suffix(value)[1]
    if suffix == "%" or isinstance(value, Computed):
        return probability(value), HOURS["yr"]
    text = " ".join(in_ascii(str(value)).lower().split())
    start, _, last = text.rpartition(" ")
    parts = [start, _ADVERBS[last]] if last in _ADVERBS else _BEFORE_PERIOD.split(text)
    if len(parts) != 2 or not suffix:
        raise ValueError(f"{quoted(value)} needs a time and a period; write it like 5 min/yr or 20 min/30 d")
    down, period = _hours(parts[0]), _hours(parts[1] if re.match(r"[\d.]", parts[1]) else f"1 {parts[1]}")
    if down > period or not period:
        raise ValueError(f"{quoted(value)} is more downtime than there is time")
    return down / period, period


def _hours(text: str) -> Fraction:
    """A time that states its units."""
    total = Fraction(0)
    for time in _BETWEEN_TIMES.split(text):
        amount, name = amount_and_suffix(time)
        if not name:
            raise ValueError(f"{quoted(time)} has no unit; write a downtime like 5 min/yr or 20 min/30 d")
        is_quarter = name.removesuffix("s") == "quarter"
        total += amount * (HOURS["yr"] / 4 if is_quarter else HOURS[unit(name)])
    return total


def open_range_start(value: object) -> int | None:
    """The lower end of a range such as `2..`, or None for any other value."""
    match = _RANGE.fullmatch(value.strip()) if isinstance(value, str) else None
    return int(match[1]) if match and not match[2] else None


def choices(value: object) -> tuple[Fraction, ...]:
    """`3`, `[1, 3, 5]` or `1..8`, in rising order."""
    if isinstance(value, str) and re.fullmatch(r"\d+,\d+", value):
        one, both = value.replace(",", "."), value.replace(",", ", ")
        raise ValueError(f"{quoted(value)} could be {one} or the list [{both}]; write the one you mean")
    found: set[Fraction] = set()
    for item in _items(value):
        is_range = type(item) is str and re.search(r"\.\.|\d *(?:[-–…]|to) *\d", item)
        found.update(_range(str(item)) if is_range else [number(item)])
        if len(found) > MAX_CHOICES:
            raise ValueError(f"there are more choices than the limit of {MAX_CHOICES:,}")
    if not found:
        raise ValueError("the list of choices is empty")
    if min(found) == 0:
        raise ValueError(f"{described(value)} allows 0, but every choice must be more than 0")
    return tuple(sorted(found))


def counts(value: object) -> tuple[int, ...]:
    """Choices that must be whole numbers."""
    return _remembered_counts(value) if type(value) is str else _counts(value)


def _counts(value: object) -> tuple[int, ...]:
    found = choices(value)
    if any(choice.denominator != 1 for choice in found):
        fractional = next(
            (item for item in _items(value) if isinstance(item, Computed) and number(item) % 1), value
        )
        raise ValueError(f"{described(fractional)} must be made of whole numbers")
    if found[-1] > MAX_CHOICES:
        raise ValueError(f"{found[-1]} is above the limit of {MAX_CHOICES:,}")
    return tuple(map(int, found))


_remembered_counts = lru_cache(maxsize=32)(_counts)


def _items(value: object) -> list[object]:
    """The items of a choice. A list in a table's cell is text, where semicolons leave commas decimal."""
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        return list(value[1:-1].split(";" if ";" in value else ","))
    return value if isinstance(value, list) else [value]


def _range(text: str) -> list[Fraction]:
    match = _RANGE.fullmatch(text.strip())
    if not match or not match[2]:
        raise ValueError(f"{quoted(text)} is not a range of whole numbers with both ends, like 1..8")
    low, high = int(match[1]), int(match[2])
    if low > high:
        raise ValueError(f"{quoted(text)} is empty; did you mean {high}..{low}?")
    if high > MAX_CHOICES:
        raise ValueError(f"{quoted(text)} goes above the limit of {MAX_CHOICES:,}")
    return [Fraction(choice) for choice in range(low, high + 1)]

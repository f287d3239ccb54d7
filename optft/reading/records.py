"""The base of the schema: frozen records that reject unknown keys, and the types of their fields."""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from types import UnionType
from typing import Annotated, Any, ClassVar, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from optft.frozen import frozen
from optft.reading import values
from optft.reading.diagnostics import Diagnostics, KeyPath, listing, quoted
from optft.reading.forms import Form
from optft.reading.suggestions import suggest, unknown_key

T = TypeVar("T")


class Record(BaseModel):
    """A validated mapping of a file. The docstring under each field describes that key in the schema."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True)

    takes_resources: ClassVar[bool] = False

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, data: object) -> object:
        if not (fields := _keywords(cls)) or not isinstance(data, dict):
            return data
        return data | {
            key: keyword(data[key], words) for key, words in fields.items() if words and key in data
        }


@cache
def _keywords(kind: type[Record]) -> dict[str, tuple[str, ...]]:
    """The fields that take one of a few words, with those words."""
    found = {}
    for key, field in kind.model_fields.items():
        for hint in (field.annotation, *get_args(field.annotation)):
            if get_origin(hint) is Literal:
                found[key] = tuple(word for word in get_args(hint) if isinstance(word, str))
    return found


def keyword(value: T, words: Iterable[str]) -> T | str:
    """The word that the value spells, whatever its letter case and its separators, or else the value."""
    if not isinstance(value, str) or value in (known := list(words)):
        return value
    spelt = [word for word in known if _folded(word) == _folded(value)]
    return spelt[0] if len(spelt) == 1 else value


@lru_cache(maxsize=256)
def _folded(word: str) -> str:
    return re.sub(r"[\s_\u2010-\u2014-]+", "-", word.casefold())


def _timed(parse: Callable[[object, str], Fraction]) -> PlainValidator:
    """A validator for a value with a unit of time. Pydantic's context holds the file's `time_unit`."""

    def validate(value: object, info: ValidationInfo) -> Fraction:
        return parse(value, str(info.context))

    return PlainValidator(validate)


def _positive(amount: Fraction) -> Fraction:
    if amount == 0:
        raise ValueError("it is 0, but must be more than 0")
    if amount < 1e-50:
        raise ValueError(f"{float(amount):g} is under the limit of 1e-50")
    return amount


@frozen
class Bounds:
    """A validator that keeps a number between two limits, which the schema reads too."""

    low: float
    high: float

    def __call__(self, amount: Fraction) -> Fraction:
        if not self.low <= float(amount) <= self.high:
            raise ValueError(f"{float(amount):g} is outside the limits of {self.low:g} and {self.high:g}")
        return amount


def between(low: float, high: float) -> AfterValidator:
    return AfterValidator(Bounds(low, high))


POSITIVE = AfterValidator(_positive)

Number = Annotated[Fraction, PlainValidator(values.number), Form.NUMBER]
Whole = Annotated[int, PlainValidator(values.whole_number), Form.WHOLE]
Money = Annotated[Fraction, PlainValidator(values.money), Form.MONEY]
MoneyRate = Annotated[Fraction, _timed(values.money_rate), Form.MONEY_RATE]
Probability = Annotated[Fraction, PlainValidator(values.probability), Form.PROBABILITY]
WorkingChance = Annotated[Fraction, PlainValidator(values.chance_of_working), Form.WORKING_CHANCE]
Duration = Annotated[Fraction, _timed(values.duration), Form.TIME]
PositiveDuration = Annotated[Duration, POSITIVE]
Rate = Annotated[Fraction, _timed(values.rate), Form.RATE]
PositiveRate = Annotated[Rate, POSITIVE]

ZERO, ONE = Fraction(0), Fraction(1)

R = TypeVar("R", bound=Record)

_EXPECTED = {
    "string_type": "a name",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of names to values",
    "tuple_type": "a list in brackets, like [a, b]",
}


@cache
def key_forms(kind: type[Record]) -> dict[str, Form]:
    """The form of each key that takes a single value or a choice, and not a mapping or a list of them."""

    def form(hint: Any) -> Form | None:
        marks = [mark for mark in get_args(hint) if isinstance(mark, Form)]
        if marks or hint is str:
            return marks[-1] if marks else Form.NAME
        return form(get_args(hint)[0]) if get_origin(hint) in (Union, UnionType) else None

    hints = get_type_hints(kind, include_extras=True)
    return {key: found for key in kind.model_fields if (found := form(hints[key]))}


def read_record(
    kind: type[R],
    data: object,
    path: KeyPath,
    diagnostics: Diagnostics,
    time_unit: str,
    other_keys: Iterable[str] = (),
) -> R | None:
    """The data as a record, or None if it has errors, which go to `diagnostics`.

    The caller reads `other_keys` itself.
    """
    others = list(other_keys)
    if isinstance(data, dict):
        data = {key: value for key, value in data.items() if key not in others}
    try:
        return kind.model_validate(data, context=time_unit)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            diagnostics.error((*path, *detail["loc"]), _explained(detail, kind, others))
        return None


def invalid_keys(kind: type[Record], data: object, time_unit: str) -> set[str]:
    """The top-level keys of the data that have errors."""
    try:
        kind.model_validate(data, context=time_unit)
    except ValidationError as error:
        return {str(key) for detail in error.errors() for key in detail["loc"][:1]}
    return set()


def _explained(detail: Mapping[str, Any], kind: type[Record], other_keys: list[str]) -> str:
    """One of pydantic's errors, reworded as a cause and a fix."""
    value, keys = detail["input"], detail["loc"]
    match detail["type"]:
        case "value_error":
            return str(detail["ctx"]["error"])
        case "extra_forbidden":
            if ":" in keys[-1]:
                return "unknown key; put a space after the colon"
            holder = _record_at(kind, keys[:-1])
            known = [*holder.model_fields, *(other_keys if len(keys) == 1 else [])]
            is_amount = isinstance(value, str) and re.match(r"=|\W?\d", value) is not None
            return unknown_key(keys[-1], known, may_be_resource=holder.takes_resources and is_amount)
        case "missing":
            return "this is missing; add it"
        case "literal_error":
            allowed = re.findall("'(.*?)'", detail["ctx"]["expected"])
            return f"{quoted(value)} is unknown; {suggest(str(value), allowed)}"
        case "too_short" | "too_long":
            size = detail["ctx"].get("max_length") or f"at least {detail['ctx']['min_length']}"
            items = listing(map(quoted, value), most=6) or "nothing"
            return f"the list holds {items}, but its length must be {size}"
        case other if other in _EXPECTED:
            return f"expected {_EXPECTED[other]}, found {quoted(value)}"
    return f"{quoted(value)}: {detail['msg']}"


def _record_at(kind: type[Record], keys: KeyPath) -> type[Record]:
    """The kind of record that is nested in `kind` at `keys`."""
    for key in keys:
        if isinstance(key, str):
            inner = [kind.model_fields[key].annotation]
            while not (isinstance(inner[0], type) and issubclass(inner[0], Record)):
                inner = [*get_args(inner[0]), *inner[1:]]
            kind = inner[0]
    return kind

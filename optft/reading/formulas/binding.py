"""Fills the values of decisions into data, and computes its formulas."""

from collections.abc import Callable, Collection
from itertools import chain
from typing import Any

from optft.frozen import frozen
from optft.reading.diagnostics import Diagnostics, KeyPath, quoted
from optft.reading.formulas.evaluation import Calculator, undeclared
from optft.reading.formulas.parser import REFERENCE, is_formula, is_split
from optft.reading.numerals import Computed, in_digits

_MAX_DEPTH = 100
_LONG_TABLE = 1000


@frozen
class Binder:
    """Binds data to the names that are in force at one place. `look_up` takes them as written: `$r`, `n`."""

    calculator: Calculator
    diagnostics: Diagnostics
    declared: Collection[str] = ()
    look_up: Callable[[str], Any] = str

    def bound(self, data: Any, path: KeyPath, depth: int = 0) -> Any:
        """The data with each `$name` filled in, and each formula computed. What holds neither is not copied.

        A formula stays text, with its value attached: only its reader knows if a number goes there.
        """
        if isinstance(data, str):
            if is_formula(data):
                return self._computed(data)
            if "$" not in data:
                return data
            filled = self.filled_in(data, path)
            if isinstance(filled, str):
                return filled
            if depth > _MAX_DEPTH:
                raise self.diagnostics.refusal(path[: len(path) - depth], f"{quoted(data)} refers to itself")
            return self.bound(filled, path, depth + 1)
        if isinstance(data, dict):
            items = {
                key: self.bound(item, (*path, key), depth) for key, item in without_splinters(data).items()
            }
            return data if len(items) == len(data) and all(items[key] is data[key] for key in data) else items
        if isinstance(data, list) and not _is_plain_table(data):
            listed = [self.bound(item, (*path, index), depth) for index, item in enumerate(data)]
            return data if all(new is old for new, old in zip(listed, data, strict=True)) else listed
        return data

    def formulas(self, data: Any) -> Any:
        """The data with its formulas computed, where no name is in force. Other text stays as it is."""
        if isinstance(data, dict):
            return {key: self.formulas(item) for key, item in without_splinters(data).items()}
        if isinstance(data, list) and not _is_plain_table(data):
            return list(map(self.formulas, data))
        return self._computed(data) if is_formula(data) else data

    def filled_in(self, data: Any, path: KeyPath) -> Any:
        """The chosen value if the data is just `$name`, or text with each one put in. It goes no deeper."""
        if not isinstance(data, str) or "$" not in data or is_formula(data):
            return data
        if REFERENCE.fullmatch(data):
            if data not in self.declared:
                raise self.diagnostics.refusal(path, undeclared(data, self.declared))
            return self.look_up(data)
        filled = REFERENCE.sub(lambda match: self._as_text(match[0]), data)
        return data if filled == data else filled

    def _as_text(self, reference: str) -> str:
        """Inside a longer text, a `$word` that stands for no text is left for that text's reader to judge."""
        value = self.look_up(reference) if reference in self.declared else None
        if isinstance(value, Computed) and value.amount is not None:
            return in_digits(value.amount, 40)
        return value if isinstance(value, str) else reference

    def _computed(self, text: str) -> Computed:
        def as_text(name: str) -> str:
            return value if isinstance(value := self.look_up(name), str) else quoted(value)

        return text if isinstance(text, Computed) else self.calculator.computed(text, self.declared, as_text)


def needs_binding(data: Any) -> bool:
    """Whether any text in the data may be a formula or hold a `$name`."""
    if isinstance(data, str):
        return "$" in data or data[:1] == "="
    if isinstance(data, dict):
        return any(map(needs_binding, data.values()))
    return isinstance(data, list) and not _is_plain_table(data) and any(map(needs_binding, data))


def without_splinters(mapping: dict[str, Any]) -> dict[str, Any]:
    """The mapping without the keys that YAML made of the rest of a formula. The formula gets the error."""
    kept, is_splinter = {}, False
    for key, value in mapping.items():
        if not (is_splinter and not value):
            kept[key], is_splinter = value, is_split(value)
    return kept


def _is_plain_table(rows: list[Any]) -> bool:
    """Whether these are many rows of text with nothing to bind, as a Markov chain may have by the million."""
    if len(rows) < _LONG_TABLE or set(map(type, rows)) != {list}:
        return False
    try:
        text = "\0" + "\0".join(chain.from_iterable(rows))
    except TypeError:
        return False
    return "$" not in text and "\0=" not in text

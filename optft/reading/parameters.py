"""Copies data with each `$name` replaced by its parameter, and every scalar turned into text."""

import os
import re
from collections.abc import Callable, Container, Iterable, Mapping
from functools import cached_property
from itertools import chain
from numbers import Number
from typing import Any

from optft.reading.diagnostics import Diagnostics, InputError, KeyPath, quoted
from optft.reading.files import as_it_looks
from optft.reading.formulas.parser import REFERENCE, as_operand, declared_name, is_formula, parse
from optft.reading.raw_blocks import decided_names
from optft.reading.suggestions import suggest

MAX_DEPTH = 100
MAX_VALUES = 3_000_000
MAX_REPEATED = 300_000

TOO_DEEP = f"it is nested more deeply than the limit of {MAX_DEPTH} levels"
TOO_MANY_VALUES = f"it has more than the limit of {MAX_VALUES:,} values"
TOO_REPETITIVE = f"aliases and parameters repeat more than the limit of {MAX_REPEATED:,} values"

_ONLY_IN_SYSTEM = "{} is a decision, which only the system and its components can use; use a parameter here"
# The top-level keys within which a name may stand for a decision.
_DECIDED_IN = ("system", "shared", "demand", "decide", "components")


class Substitution:
    """Fills in a file's parameters, within the limits on depth, size and repetition.

    A name that some block decides is left for the reader of the blocks, who knows where it is in force. So is
    an unknown name in one of the `unmentioned` components, whose decision may have gone with its block.
    """

    def __init__(self, data: Mapping[str, Any], diagnostics: Diagnostics) -> None:
        declared = data.get("parameters") or {}
        if not isinstance(declared, Mapping):
            raise InputError(diagnostics.located(("parameters",), "must map names to values"))
        self._parameters = {as_it_looks(str(name)): value for name, value in declared.items()}
        self._data = data
        self.unmentioned: Callable[[], Container[str]] = tuple
        self._diagnostics = diagnostics
        self._enclosing: set[int | str] = set()
        self._copied: set[int] = set()
        self._count = self._repeated = 0

    @cached_property
    def _decided(self) -> set[str]:
        return decided_names(self._data)

    @property
    def names(self) -> list[str]:
        return list(self._parameters)

    def hidden(self) -> dict[str, Any]:
        """The parameters that a decision of the same name hides, at least in some blocks."""
        return {name: self._value(name, ("parameters", name)) for name in self.names if name in self._decided}

    def copy(self, value: Any, path: KeyPath = ()) -> Any:
        """A copy of the value, with its parameters filled in and every scalar as text."""
        self._count += 1
        if self._count > MAX_VALUES:
            raise self._fatal(path[:1], TOO_MANY_VALUES)
        if self._repeated > MAX_REPEATED:
            raise self._fatal(path[:1], TOO_REPETITIVE)
        if len(path) + len(self._enclosing) > 2 * MAX_DEPTH:
            raise self._fatal(path[:3], TOO_DEEP)
        if isinstance(value, str):
            return self.filled_in(str(as_it_looks(value).strip()), path)
        if value is None:
            return None
        if isinstance(value, bool):
            return str(value).lower()
        is_plain = type(value) in (dict, list)  # the abstract checks are slow
        if not is_plain and (isinstance(value, Number | os.PathLike) or not isinstance(value, Iterable)):
            return str(value)
        if is_plain and not value:
            return type(value)()
        if path[-1:] == ("transitions",) and _is_long_table(value):
            # A chain may have millions of transitions, which a study passes on in this form.
            self._count += len(value)
            return list(value)
        if id(value) in self._enclosing:
            raise self._fatal(path, "a block cannot contain itself; spell out each level")
        if id(value) in self._copied and isinstance(value, dict | list):
            self._repeated += len(value)
        self._copied.add(id(value))
        self._enclosing.add(id(value))
        copied: Any = (
            self._mapping(value, path)
            if isinstance(value, Mapping)
            else [self.copy(item, (*path, index)) for index, item in enumerate(value)]
        )
        self._enclosing.remove(id(value))
        return copied

    def _mapping(self, mapping: Mapping[Any, Any], path: KeyPath) -> dict[str, Any]:
        copied = {}
        for written, item in mapping.items():
            # Most cells of a table need no more than this.
            if (
                (type(item) in (int, float) or _is_plain(item))
                and _is_plain(written)
                and written not in copied
            ):
                self._count += 1
                copied[written] = str(item)
                continue
            text = as_it_looks(str(written)).strip()
            key = str(self.filled_in(text, (*path, str(written)), free_text=True))
            if key in copied:
                self._diagnostics.error((*path, key), f"{quoted(key)} is given twice; keep one")
            copied[key] = self.copy(item, (*path, key))
        return copied

    def filled_in(self, text: str, path: KeyPath, free_text: bool = False) -> Any:
        """The parameter's value if the text is just `$name`, and otherwise the text with each one put in."""
        if "$" not in text:
            return text
        free_text = free_text or path == ("name",)
        decided = self._decided if path[:1] and path[0] in _DECIDED_IN else set()
        if is_formula(text) and not free_text:
            return self._formula(text, path, decided)
        if (whole := REFERENCE.fullmatch(text)) and not free_text:
            name = whole[1]
            if name in decided or (name not in self._parameters and self._may_go_unread(path)):
                return text
            if name not in self._parameters:
                message = f"unknown parameter {quoted(text)}; {suggest(name, [*self._parameters, *decided])}"
                if name in self._decided:
                    message = _ONLY_IN_SYSTEM.format(quoted(text))
                self._diagnostics.add(self._diagnostics.located(path, message), explains=path)
                return text
            self._diagnostics.redirect(
                path, lambda rest: self._diagnostics.place(("parameters", name, *rest))
            )
            return self._value(name, path)

        def embedded(match: re.Match[str]) -> str:
            # Inside a longer text, an unknown `$word` is left for the reader of that text to judge.
            is_parameter = match[1] in self._parameters and match[1] not in decided
            value = self._value(match[1], path) if is_parameter else None
            return value if isinstance(value, str) else match[0]

        return self._within_limit(REFERENCE.sub(embedded, text), path)

    def _may_go_unread(self, path: KeyPath) -> bool:
        """Whether the path is in a component or a choice, whose names are judged where it is mentioned."""
        if path[:1] == ("components",) and len(path) > 2:
            return bool(self._decided) or path[1] in self.unmentioned()
        return bool(self._decided) and "decide" in path[:-2]

    def _formula(self, text: str, path: KeyPath, decided: set[str]) -> str:
        """The formula with the value of each parameter, so that it can be saved without them.

        One that is not well formed stays as typed, for its reader to refuse: `2$a` must not become `25`.
        """
        known = {*self._parameters, *self._decided}
        try:
            parse(text, {f"${name}" for name in known}, "h")
        except ValueError:
            return text

        def operand(match: re.Match[str]) -> str:
            name = declared_name(match[1], known)
            if name is None or name in decided:
                return match[0]
            try:
                if name not in self._parameters:
                    raise LookupError(_ONLY_IN_SYSTEM.format(quoted(f"${name}")))
                value = self._value(name, path)
                return as_operand(value if isinstance(value, str) else "") + match[1][len(name) :]
            except InputError:
                raise
            except LookupError as error:
                message = str(error)
            except ValueError:
                fix = "a formula needs a number; leave out any unit but one of time"
                message = f"the parameter {quoted(name)} is {quoted(value)}, but {fix}"
            self._diagnostics.add(self._diagnostics.located(path, message), explains=path)
            return match[0]

        return self._within_limit(REFERENCE.sub(operand, text), path)

    def _within_limit(self, replaced: str, path: KeyPath) -> str:
        if len(replaced) > 10_000:
            raise self._fatal(path, "with its parameters filled in, it passes the limit of 10,000 characters")
        return replaced

    def _value(self, name: str, path: KeyPath) -> Any:
        if name in self._enclosing:
            raise self._fatal(("parameters", name), "the parameter refers to itself")
        self._repeated += 1
        self._enclosing.add(name)
        value = self.copy(self._parameters[name], path)
        self._enclosing.remove(name)
        return value

    def _fatal(self, path: KeyPath, message: str) -> InputError:
        return InputError(self._diagnostics.located(path, message))


def _is_plain(text: object) -> bool:
    """Whether it is text in which a copy would change nothing."""
    return type(text) is str and text.isascii() and "$" not in text and text.strip() == text


def _is_long_table(value: Any) -> bool:
    """Whether the value is a long list of rows of text in which a copy would change nothing."""
    if type(value) is not list or len(value) < 1000 or set(map(type, value)) != {list}:
        return False
    if set(map(type, chain.from_iterable(value))) != {str}:
        return False
    text = "\0".join(chain.from_iterable(value))
    is_stripped = all(map(str.__eq__, chain.from_iterable(value), map(str.strip, chain.from_iterable(value))))
    return is_stripped and "$" not in text and as_it_looks(text) == text

"""A table's header: the key and the unit of each column."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from optft.frozen import frozen
from optft.reading import values
from optft.reading.diagnostics import quoted
from optft.reading.forms import Form
from optft.reading.numerals import in_ascii
from optft.reading.suggestions import nearest, suggest
from optft.reading.tables.currencies import CURRENCY
from optft.reading.tables.units import unit_in_words

_TITLE = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]]|(%))?")
_UNIT_AMONG_WORDS = re.compile(
    r"(?P<name>.+?)(?:[ _]?(?P<rate>/ ?\w+|(?<= )per \w+)|(?:[ _]in[ _]|, ?|[ _])(?P<word>[^\s_/]+))"
)
_RATE_UNITS = {"fit": "FIT", "fits": "FIT", "fpmh": "FPMH"}
_SAYS_HOW_IT_FAILS = {"failure_rate", "mttf", "mtbf", "reliability", "failure_probability"}
_SAYS_HOW_IT_FAILS |= {"availability", "unavailability"}
_IDENTIFIERS = ("name", "uid", "id", "part", "model", "component", "sku", "tag", "item", "type")


class Column(NamedTuple):
    """A column that is read: its place, its key, and the unit of its numbers, if the header gives one."""

    position: int
    key: str
    unit: str


@frozen
class Layout:
    """The columns that one kind of table may have."""

    keys: tuple[tuple[str, Form], ...]  # each with the form of its cells
    required: tuple[str, ...]
    labelled: tuple[str, ...] = ()  # the keys on which a unit is only a label, as in `Weight (kg)`
    withheld: tuple[str, ...] = ()  # the keys that only `{table: PATH}` reads
    headers: tuple[tuple[str, str | None], ...] | None = None  # a source's `columns`; None is for no column

    @cached_property
    def forms(self) -> dict[str, Form]:
        return dict(self.keys)

    @cached_property
    def _stated(self) -> dict[str, str]:
        return {key: header for key, header in self.headers or () if header}

    @cached_property
    def _unstated(self) -> dict[str, str]:
        """The keys that are found by their own names, under the simplified form of each."""
        return {simplified(key): key for key in self.forms if key not in dict(self.headers or ())}

    def columns(self, titles: list[str]) -> list[Column]:
        """The columns that these header cells name. A key may come twice."""
        found = [
            Column(position, key, _stated_unit(titles[position], self.forms[key]))
            for key, header in self._stated.items()
            for position in _positions(header, titles)
        ]
        taken = {column.position for column in found}
        free = {position: title for position, title in enumerate(titles) if title and position not in taken}
        found += [
            Column(position, *named)
            for position, title in free.items()
            if (named := key_and_unit(title, self._unstated, self.forms))
        ]
        # Beside an MTBF, a column of FIT only says the same again.
        if "failure_rate" in self._unstated and _SAYS_HOW_IT_FAILS.isdisjoint(column.key for column in found):
            taken = {column.position for column in found}
            units = {at: _RATE_UNITS.get(name_and_unit(free[at])[0]) for at in free if at not in taken}
            found += [Column(position, "failure_rate", unit) for position, unit in units.items() if unit][:1]
        return sorted(found)

    def is_header(self, cells: list[str]) -> bool:
        keys = {column.key for column in self.columns(cells)}
        return len(keys) > 1 and keys >= {*self.required, *self._stated}

    def is_partial_header(self, cells: list[str]) -> bool:
        return sum(map(bool, cells)) > 1 and bool(self.columns(cells))

    def header_errors(self, titles: list[str], written: str) -> list[str]:
        """A message for each column that is repeated, misspelt or missing, in the table at path `written`."""
        columns = self.columns(titles)
        given = [column.key for column in columns]
        errors = [
            f"the column {quoted(key)} is given twice; keep one" for key in self.forms if given.count(key) > 1
        ]
        errors += [
            f"no column is headed {quoted(header)}; {suggest(header, filter(None, titles))}"
            for key, header in self._stated.items()
            if key not in given
        ]
        read = {column.position for column in columns}
        unread = list(dict.fromkeys(title for at, title in enumerate(titles) if title and at not in read))
        near_misses = dict(self._near_misses(unread, given)) if self.headers is None else {}
        errors += [
            f"unknown column {quoted(title)}; did you mean {quoted(key)}?"
            for title, key in near_misses.items()
        ]
        missing = [key for key in self.required if key not in [*given, *self._stated, *near_misses.values()]]
        guesses = {key: _identifier(unread) if key == "name" else "HEADER" for key in missing}
        # Whoever follows the advice must not lose a column that is plainly a key, such as `Unit price`.
        guesses |= {
            key: title
            for title, key in near_misses.items()
            if nearest(name_and_unit(title)[0].replace("unit_cost", "cost"), [key], cutoff=0.85)
        }
        pairs = ", ".join(f"{key}: {in_yaml(header)}" for key, header in guesses.items())
        fix = f"`{{table: {written}, columns: {{{pairs}}}}}`, which ignores headers that are no keys"
        if missing:
            absent = " or ".join(map(quoted, missing))
            errors.insert(0, f"no column is headed {absent}; rename one, or say which it is, like {fix}")
        elif near_misses:
            errors[-1] += f" To map or ignore it, write {fix}"
        return errors

    def _near_misses(self, titles: list[str], given: list[str]) -> Iterator[tuple[str, str]]:
        """Each title that nearly names a key that has no column, with that key."""
        absent = {name: key for name, key in self._unstated.items() if key not in given}
        for title in titles:
            name = name_and_unit(title)[0]
            if nearest(name, self._unstated, cutoff=1) in set(map(simplified, given)) or name in _RATE_UNITS:
                continue  # other words for a column that is there
            words = [word for word in re.split(r"[\W_]+", name) if word in absent]
            if match := nearest(name, absent, cutoff=0.85) or next(
                iter(words), nearest(name, absent, cutoff=0.75)
            ):
                yield title, absent[match]


def simplified(name: str) -> str:
    """The name in lower case, with `_` for each run of spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def in_yaml(title: str) -> str:
    """A header as it can be typed between YAML's braces."""
    text = " ".join(title.split())
    return text if re.fullmatch(r"\w[\w .()/%$-]*", text) else json.dumps(text, ensure_ascii=False)


def name_and_unit(title: str) -> tuple[str, str]:
    """A header cell's simplified name, and what stands after it in brackets."""
    match = _TITLE.fullmatch(" ".join(in_ascii(title[:200]).split()).rstrip("*:"))
    assert match
    return simplified(match[1]), (match[2] or match[3] or "").strip().removesuffix(".")


def key_and_unit(title: str, keys: Mapping[str, str], forms: Mapping[str, Form]) -> tuple[str, str] | None:
    """The key that a header cell names, if any, and its unit. `keys` are by their simplified names."""
    name, unit = name_and_unit(title)
    key = keys.get(simplified(title)) or keys.get(name)
    if key or unit:
        return (key, unit) if key else None
    words = _UNIT_AMONG_WORDS.fullmatch(" ".join(title[:200].split()))
    if not words or (key := keys.get(simplified(words["name"]))) is None or forms.get(key) is Form.NAME:
        return None
    unit = words["rate"] or words["word"]
    if key == "cost" and not words["rate"]:
        return (key, unit.upper()) if CURRENCY.fullmatch(unit.upper()) else None
    return (key, unit) if values.is_unit(unit) else None


def _identifier(titles: list[str]) -> str:
    """The header that most likely stands over the names."""
    found = (title for word in _IDENTIFIERS for title in titles if word in simplified(title).split("_"))
    return next(found, "HEADER")


def _positions(header: str, titles: list[str]) -> list[int]:
    """Where a stated header stands: as it is written, or else in any case, or else before a unit."""
    name = simplified(header)
    return (
        [at for at, title in enumerate(titles) if title == header]
        or [at for at, title in enumerate(titles) if simplified(title) == name]
        or [at for at, title in enumerate(titles) if name_and_unit(title)[0] == name]
    )


def _stated_unit(title: str, form: Form) -> str:
    """The unit in a header that `columns` names, and that may be worded in any way."""
    name, unit = name_and_unit(title)
    in_words = unit_in_words(name.replace("_", " "), form)
    return f"%{in_words}" if unit == "%" and in_words.startswith("/") else unit or in_words

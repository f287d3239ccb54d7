"""Turns the sources under `components`, mappings and tables, into one mapping of components."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from optft.problem.components.keys import ComponentKeys
from optft.problem.components.mentions import Mentions
from optft.problem.first_release import TABLE_KEYS
from optft.reading.diagnostics import Diagnostic, KeyPath, Locator, listing, quoted
from optft.reading.files import as_it_looks
from optft.reading.folder import Folder
from optft.reading.forms import Form
from optft.reading.parameters import Substitution
from optft.reading.records import key_forms
from optft.reading.tables.data_frames import is_data_frame
from optft.reading.tables.sheets import MAX_COMPONENTS

if TYPE_CHECKING:
    from optft.reading.tables.columns import Layout
    from optft.reading.tables.table import Table

# From a component's name and keys, its first error, if it has any.
ErrorFinder: TypeAlias = Callable[[str, dict[str, Any]], Diagnostic | None]
_Entry: TypeAlias = tuple[str, Any, Locator]

_PATH = ("components",)


def names_a_table(source: object) -> bool:
    """Whether the source is `{table: PATH, …}`, and not a mapping with a component called `table`."""
    return isinstance(source, Mapping) and isinstance(source.get("table"), str | os.PathLike)


class SourceReader:
    """Reads the sources of one file. Errors in a component will name its place in its own source."""

    def __init__(
        self,
        folder: Folder,
        substitution: Substitution,
        resources: list[str],
        mentions: Mentions,
        first_error: ErrorFinder,
    ) -> None:
        self._folder, self._diagnostics, self._substitution = folder, folder.diagnostics, substitution
        self._resources, self._mentions, self._first_error = resources, mentions, first_error
        self._tables: list[Table] = []

    def components(self, written: Any) -> Any:
        """The components by name, or whatever was written if that is no source."""
        written = self._filled_in(written, _PATH)
        sources: dict[KeyPath, Any]
        if isinstance(written, list | tuple):
            sources = {(*_PATH, at): self._filled_in(item, (*_PATH, at)) for at, item in enumerate(written)}
        elif names_a_table(written) or is_data_frame(written) or (isinstance(written, str) and written):
            sources = {_PATH: written}
        else:
            return self._within_limits(written)
        components: dict[str, Any] = {}
        locators: dict[str, Locator] = {}
        for path, source in sources.items():
            for name, keys, locate in self._entries(source, path):
                if name in components:
                    message = (
                        f"it is given twice, first at {locators[name](()) or 'an earlier source'}; rename one"
                    )
                    self._diagnostics.add(Diagnostic(locate(()), f"components.{name}", message))
                else:
                    components[name], locators[name] = keys, locate
            self._within_limits(components)
        self._refuse_two_currencies()
        if not components:
            self._diagnostics.stop_on_errors()
        if _PATH in sources:
            self._diagnostics.redirect(_PATH, lambda _: str(self._tables[0].path))
        for name, locate in locators.items():
            self._diagnostics.redirect((*_PATH, name), locate)
        return components

    def _filled_in(self, source: Any, path: KeyPath) -> Any:
        """The source, with parameters filled in where they could decide what kind of source it is."""
        if isinstance(source, str | os.PathLike):
            return self._substitution.copy(source, path)
        if names_a_table(source) and isinstance(
            self._substitution.copy(source["table"], (*path, "table")), str
        ):
            return self._substitution.copy(source, path)
        if names_a_table(source):
            return {**source, "table": self._substitution.copy(source["table"], (*path, "table"))}
        return source

    def _entries(self, source: Any, path: KeyPath) -> Iterator[_Entry]:
        if isinstance(source, str) or names_a_table(source) or is_data_frame(source):
            yield from self._rows(source, path)
        elif isinstance(source, Mapping):
            for name, keys in source.items():
                yield as_it_looks(str(name)).strip(), keys, partial(self._place, (*path, str(name)))
        else:
            expected = "a table's path, `{table: PATH}` or a mapping of names to parts"
            raise self._diagnostics.refusal(path, f"expected {expected}, found {quoted(source)}")

    def _place(self, path: KeyPath, rest: KeyPath) -> str:
        return self._diagnostics.place((*path, *rest))

    def _rows(self, source: Any, path: KeyPath) -> Iterator[_Entry]:
        """A table's components. A bare path is strict; under `table`, a bad row may be left out."""
        is_bare = isinstance(source, str)
        table = self._folder.table(source, path, self._layout(is_bare), self._mentions.names)
        self._tables.append(table)
        cell_errors: dict[int, list[Diagnostic]] = {}
        for row, diagnostic in table.errors:
            cell_errors.setdefault(row, []).append(diagnostic)
        lines: dict[str, int] = {}
        left_out: dict[int, Diagnostic] = {}
        for row, line in enumerate(table.body.lines):
            keys, place = table.body.record(row), f"{table.path}:{line}"
            name, errors = keys.pop("name", ""), cell_errors.get(row, [])
            if is_misnamed := not name or name in lines:
                cause = (
                    f"{quoted(name)} is given twice, first on line {lines[name]}" if name else "it is empty"
                )
                errors = [Diagnostic(place, "name", f"{cause}; give each row its own name"), *errors]
            is_spare = not is_bare and not self._mentions.reach(name, keys)
            if is_spare and (error := errors[0] if errors else self._first_error(name, keys)):
                left_out[line] = error
                continue
            for diagnostic in errors:
                self._diagnostics.add(diagnostic, explains=(*_PATH, name, diagnostic.key))
            if not is_misnamed:
                lines[name] = line
                yield name, keys, partial(_always, place)
        if left_out:
            first, numbers = next(iter(left_out.values())), listing(map(str, left_out), most=6)
            message = f"in {table.path.name}, unused rows with errors are left out, on line {numbers}"
            self._diagnostics.warn(path, f"{message} ({first.key}: {first.message})")

    def _layout(self, is_bare: bool) -> "Layout":
        """A bare path gives only the keys of the first release, and `capacity` if there is a demand."""
        from optft.reading.tables.columns import Layout

        forms = {"name": Form.NAME, **key_forms(ComponentKeys)} | dict.fromkeys(self._resources, Form.MONEY)
        read = {"name", *TABLE_KEYS, *self._resources, *["capacity"] * ("demand" in self._mentions.keys)}
        withheld = tuple(key for key in forms if is_bare and key not in read)
        keys = tuple((key, form) for key, form in forms.items() if key not in withheld)
        amounts = [key for key, form in keys if form is Form.MONEY]
        return Layout(keys, ("name",), (*amounts, "in_series", "capacity"), withheld)

    def _within_limits(self, components: Any) -> Any:
        if isinstance(components, Mapping) and len(components) > MAX_COMPONENTS:
            message = f"there are more than the limit of {MAX_COMPONENTS:,}; keep those that the system uses"
            raise self._diagnostics.refusal(_PATH, message)
        return components

    def _refuse_two_currencies(self) -> None:
        """Each table has been checked alone."""
        from optft.reading.tables.currencies import distinct_currencies

        shown = distinct_currencies(table.currencies[0] for table in self._tables if table.currencies)
        if len(shown) > 1:
            self._diagnostics.error(
                _PATH, f"the tables mix the currencies {listing(shown)}; convert them to one"
            )


def _always(place: str, _: KeyPath) -> str:
    return place

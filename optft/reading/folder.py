"""The tables that a problem file names."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainValidator

from optft.frozen import frozen
from optft.reading.diagnostics import (
    AbandonedError,
    Diagnostic,
    Diagnostics,
    InputError,
    KeyPath,
    listing,
    quoted,
)
from optft.reading.files import (
    MAX_TABLE_BYTES,
    UnreadableError,
    as_it_looks,
    code_page,
    is_unicode,
    read_bytes,
)
from optft.reading.forms import Form
from optft.reading.records import Record, keyword, read_record
from optft.reading.suggestions import unknown_key
from optft.reading.tables.data_frames import as_csv, is_data_frame

if TYPE_CHECKING:
    from optft.reading.tables.columns import Layout
    from optft.reading.tables.table import Table, TableFile


class TableSource(Record):
    """A table's path, with what its file cannot say for itself."""

    table: str
    """The path of a CSV, TSV or XLSX file."""
    sheet: str | None = None
    """The worksheet to read. Without this, the first visible one that has a header."""
    columns: Annotated[dict[str, str | None], Form.COLUMNS] | None = None
    """The header of each key's column, or null to leave a key unread. Other headers are then ignored."""
    encoding: Annotated[str, PlainValidator(code_page), Form.NAME] | None = None
    """The code page of a text file that is not Unicode, such as `cp1250`."""


@frozen
class Folder:
    """A problem file's folder. It reads the tables that the file names, and notes each file read."""

    path: Path
    diagnostics: Diagnostics
    files_read: set[Path]
    tables: dict[Any, Table] | None = None  # if given, each table is kept here and read only once

    def table(self, source: object, key: KeyPath, layout: Layout, names: Collection[str] = ()) -> Table:
        """The table that stands under `key`, as a path, as the keys of a TableSource, or as a DataFrame.

        `names` are those that the problem file uses. Where it has the table's names, they are not garbled.
        """
        from optft.reading.tables.table import TableFile

        if is_data_frame(source):
            return self._read(TableFile(Path("DataFrame"), "DataFrame"), key, layout, as_csv(source))
        stated = TableSource(table=source) if isinstance(source, str) else self._source(source, key, layout)
        if stated.columns is not None:
            layout = replace(layout, headers=tuple(stated.columns.items()))
        written = stated.table.replace("\\", "/")
        request = (written, stated.sheet, stated.encoding, layout)
        if self.tables and request in self.tables:
            return self.tables[request]
        file = TableFile(_as_stored(self.path / written), written, stated.sheet, stated.encoding)
        table = self._read(file, key, layout)
        self.files_read.add(file.path.resolve())
        if len(table.currencies) < 2 and self.tables is not None:
            self.tables[request] = table
        if table.is_encoding_guessed:
            self._warn_of_encoding(table, written, key, layout, names)
        return table

    def _source(self, data: object, key: KeyPath, layout: Layout) -> TableSource:
        source = read_record(TableSource, data, key, self.diagnostics, "h")
        if source is None:
            raise AbandonedError
        if source.columns is None:
            return source
        columns = {keyword(name, layout.forms): header for name, header in source.columns.items()}
        for name in (unknown := [name for name in columns if name not in layout.forms]):
            if keyword(columns[name], layout.forms) in layout.forms:
                message = f"the key comes first, and then the header; write `{columns[name]}: {name}`"
            else:
                message = unknown_key(name, layout.forms, may_be_resource="cost" in layout.forms)
            self.diagnostics.error((*key, "columns", name), message)
        if unknown:
            raise AbandonedError
        return source.model_copy(update={"columns": columns})

    def _read(self, file: TableFile, key: KeyPath, layout: Layout, content: bytes | None = None) -> Table:
        """The table, once its warnings have been reported."""
        table = self._parsed(file, key, layout, content)
        for warning in table.warnings:
            self.diagnostics.warn(key, warning)
        if len(table.currencies) > 1:
            message = f"it mixes the currencies {listing(table.currencies)}; convert them to one"
            self.diagnostics.add(Diagnostic(str(file.path), "", message))
        return table

    def _parsed(self, file: TableFile, key: KeyPath, layout: Layout, content: bytes | None) -> Table:
        from optft.reading.tables.table import read_table

        if file.written.startswith("$") and not file.path.exists():
            self.diagnostics.stop_on_errors()  # an unknown parameter, which is already reported
        try:
            return read_table(file, layout, content)
        except UnreadableError as error:
            if error.line:
                raise InputError(Diagnostic(error.place(file.path), "", str(error))) from None
            # In double quotes, the `\n` of `data\new.csv` has already become a line break.
            hint = "" if file.written.isprintable() else "; write the path with / instead of \\"
            raise InputError(
                self.diagnostics.located(key, f"the table '{file.written}': {error}{hint}")
            ) from None
        except InputError:  # about the header, which may be garbled
            with suppress(UnreadableError):
                content = read_bytes(file.path, MAX_TABLE_BYTES)
                if not (file.encoding or content.startswith(b"PK") or is_unicode(content)):
                    self.diagnostics.note_guessed_encoding(file.path, _encoding_fix(file.written))
            raise

    def _warn_of_encoding(
        self, table: Table, written: str, key: KeyPath, layout: Layout, names: Collection[str]
    ) -> None:
        self.diagnostics.note_guessed_encoding(table.path, _encoding_fix(written))
        columns = (cells for name, cells in table.body.cells.items() if layout.forms[name] is Form.NAME)
        foreign = [cell for cells in columns for cell in cells if not cell.isascii()]
        if foreign and not any(cell in names for cell in foreign):
            cause = f"{table.path.name} is not UTF-8, and its code page is taken to be Windows-1252"
            self.diagnostics.warn(
                key, f"{cause}; if {quoted(foreign[0])} is garbled, {_encoding_fix(written)}"
            )


def _encoding_fix(written: str) -> str:
    return f"save the table as UTF-8, or state its code page, like `{{table: {written}, encoding: cp1250}}`"


def _as_stored(path: Path) -> Path:
    """The path as the file system spells it, which may be in another Unicode form than the text read."""
    with suppress(OSError, ValueError):
        if len(path.parts) > 100 or path == path.parent or path.exists():
            return path
        folder = _as_stored(path.parent)
        return next((item for item in folder.iterdir() if as_it_looks(item.name) == path.name), path)
    return path

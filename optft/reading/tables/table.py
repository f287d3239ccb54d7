"""A table's cells, under headers that are matched to known keys."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from optft.frozen import frozen
from optft.reading.diagnostics import MOST_SHOWN, Diagnostic, InputError, listing, quoted
from optft.reading.files import MAX_TABLE_BYTES, UnreadableError, decoded, is_unicode, read_bytes
from optft.reading.forms import Form
from optft.reading.parse_cache import remembered_if_small
from optft.reading.tables import other_rows
from optft.reading.tables.body import Body, read_body
from optft.reading.tables.columns import Layout
from optft.reading.tables.currencies import CURRENCY, distinct_currencies
from optft.reading.tables.decimal_marks import is_in_doubt, marks_shown, settled
from optft.reading.tables.delimited import stream_delimited
from optft.reading.tables.other_columns import split_number_warnings, unread_column_warnings
from optft.reading.tables.sheets import (
    MAX_COMPONENTS,
    MAX_ROWS,
    HeaderTest,
    Sheet,
    SheetStream,
    StoredNumber,
    Uncalculated,
)
from optft.reading.tables.units import with_unit, without_label

_ZIP = b"PK\x03\x04"
_MONEY = (Form.MONEY, Form.MONEY_RATE)


class TableFile(NamedTuple):
    """Where a table is, with the path as its problem file writes it, and what that file states of it."""

    path: Path
    written: str
    sheet: str | None = None
    encoding: str | None = None


@frozen
class Table:
    """A table that has been read. Each number in `body` has its unit, and can be read alone."""

    path: Path
    body: Body
    warnings: list[str]
    errors: Sequence[tuple[int, Diagnostic]]  # of single cells, each with the index of its row
    currencies: list[str]
    is_encoding_guessed: bool


def read_table(file: TableFile, layout: Layout, content: bytes | None = None) -> Table:
    """The table in a file, or in `content`. It may be shared with other callers, and must not be changed."""
    return _table(read_bytes(file.path, MAX_TABLE_BYTES) if content is None else content, file, layout)


def read_sheet(content: bytes, is_header: HeaderTest, name: str | None = None) -> Sheet | None:
    """The rows from the header on, if there is one. `name` picks the sheet of a workbook."""
    stream = _stream(content, is_header, name)
    return stream.whole() if stream else None


@remembered_if_small
def _table(content: bytes, file: TableFile, layout: Layout) -> Table:
    sheet = _find_sheet(content, file, layout)
    titles, place = sheet.header.cells, f"{file.path}:{sheet.header.line}"
    if errors := layout.header_errors(titles, file.written):
        raise InputError(*(Diagnostic(place, "", error) for error in errors))
    columns = layout.columns(titles)
    body, unread = read_body(sheet, columns)
    units = {column.key: column.unit for column in columns}
    split_numbers = list(split_number_warnings(unread, len(body))) if sheet.delimiter == "," else []
    units |= other_rows.take_row_of_units(body, units, layout) if body else {}
    if not body:
        raise UnreadableError("there are no rows under the header; add some", sheet.header.line)
    warnings = [
        *sheet.warnings,
        *other_rows.drop_captions(body),
        *other_rows.drop_totals(body, layout),
        *split_numbers,
        *other_rows.empty_cell_warnings(body, layout),
    ]
    warnings = [f"in {file.path.name}, {warning}" for warning in warnings]
    warnings += unread_column_warnings(titles, columns, unread, layout, file.written)
    currencies = _currencies(body, units, layout)
    bad_cells = list(_normalise_cells(body, units, layout, sheet.delimiter, file.path))
    is_guessed = bool(sheet.delimiter) and not file.encoding and not is_unicode(content)
    return Table(file.path, body, warnings, bad_cells, currencies, is_guessed)


def _find_sheet(content: bytes, file: TableFile, layout: Layout) -> SheetStream:
    """The rows from the header on. Failing a whole header, the likeliest row serves for the errors."""
    tests: list[HeaderTest] = [layout.is_header, layout.is_partial_header]
    if len(layout.required) == 1:  # the table may have that column alone
        tests.append(lambda cells: [column.key for column in layout.columns(cells)] == [*layout.required])
    tests.append(lambda cells: sum(cell[:1].isalpha() for cell in cells) == len(cells) > 1)
    most_rows = MAX_COMPONENTS if "name" in layout.required else MAX_ROWS
    for is_header in tests:
        if sheet := _stream(content, is_header, file.sheet, file.encoding, most_rows):
            return sheet
    raise UnreadableError(
        f"found no header row; add one that names the columns, with {listing(layout.required)}"
    )


def _stream(
    content: bytes,
    is_header: HeaderTest,
    title: str | None = None,
    encoding: str | None = None,
    most_rows: int = MAX_ROWS,
) -> SheetStream | None:
    """The rows from the header on. The content tells the format, since exports often have a wrong suffix."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnreadableError("this is an old XLS workbook, or has a password; save it as plain XLSX or CSV")
    if content.startswith(_ZIP):
        from optft.reading.tables.workbooks import stream_workbook  # openpyxl is slow to import

        return stream_workbook(content, is_header, title, most_rows)
    if title is not None:
        raise UnreadableError("this is a text file, which has no sheets; remove `sheet`")
    return stream_delimited(decoded(content, encoding), is_header)


def _currencies(body: Body, units: dict[str, str], layout: Layout) -> list[str]:
    """The currencies that amounts of money show, in their cells, their number formats or their headers."""
    shown: set[str] = set()
    for key, cells in body.cells.items():
        if layout.forms[key] in _MONEY:
            # A resource may be counted in a currency of its own, such as a licence.
            header = units[key] if "cost" in key.split("_") else ""
            shown.update(CURRENCY.findall("\n".join({header, *cells})))
            shown.update(cell.currency for cell in cells if isinstance(cell, StoredNumber) and cell.currency)
    return distinct_currencies(shown)


def _normalise_cells(
    body: Body, units: dict[str, str], layout: Layout, delimiter: str, path: Path
) -> Iterator[tuple[int, Diagnostic]]:
    """Rewrites each number so that it can be read alone, and yields an error for each cell that cannot be.

    After as many errors as are ever shown, a row gets only one, and a table without names no more at all.
    """
    numbers = {key: cells for key, cells in body.cells.items() if layout.forms[key] is not Form.NAME}
    shown = cache(lambda: marks_shown(chain.from_iterable(numbers.values())))

    def normalised(cell: str, key: str) -> str:
        if isinstance(cell, Uncalculated):
            fix = "open the file in a spreadsheet, recalculate and save it, or type the value"
            raise ValueError(
                f"the formula {quoted(cell)} has no stored result: it was never calculated; {fix}"
            )
        if key not in numbers:
            return cell
        if cell.startswith("="):
            fix = "type the number, or define this component outside the table"
            raise ValueError(f"{quoted(cell)} is a formula, which a table cannot hold; {fix}")
        cell = settled(cell, shown(), delimiter) if is_in_doubt(cell) else cell
        if key in layout.labelled:
            return without_label(cell, units[key], key)
        return str(with_unit(cell, units[key], layout.forms[key]))

    rewritten = {}
    bad_rows: set[int] = set()
    for key, cells in body.cells.items():
        if delimiter and key not in numbers:
            continue
        rewritten[key] = column = list(cells)
        for row, cell in enumerate(cells):
            try:
                column[row] = cell and normalised(cell, key)
            except ValueError as error:
                if len(bad_rows) <= MOST_SHOWN or row not in bad_rows:
                    yield row, Diagnostic(f"{path}:{body.lines[row]}", key, str(error))
                bad_rows.add(row)
                if len(bad_rows) > MOST_SHOWN and "name" not in body.cells:
                    return
    body.cells |= rewritten

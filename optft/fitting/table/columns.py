"""The columns of a table of failures, as numbers."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from optft.fitting.table.layout import NO_LINE, is_number
from optft.fitting.table.titles import Role, Title, usage_unit
from optft.frozen import frozen
from optft.models.chance import Array, Mask
from optft.reading import values
from optft.reading.diagnostics import MOST_SHOWN, Diagnostic, InputError, listing, quoted
from optft.reading.files import UnreadableError
from optft.reading.tables.decimal_marks import marks_shown, settled
from optft.reading.tables.other_rows import TOTAL
from optft.reading.tables.sheets import Row, Sheet, StoredNumber

STILL_RUNNING = re.compile(r"([.,]?\d[^+]*)\+( \D*|)")  # `500+`, `500 h+` or `500+ h`


@frozen
class Column:
    """One column of the file: its cells as typed, their lines, and their values."""

    path: Path
    title: Title
    has_header: bool
    lines: list[int]
    cells: list[str]
    numbers: Array

    def error_at(self, row: int, message: str) -> InputError:
        """An error that names a cell. The message goes on from the cell's value."""
        key = self.title.name if self.has_header else ""
        return InputError(
            Diagnostic(f"{self.path}:{self.lines[row]}", key, f"{quoted(self.cells[row])} {message}")
        )

    def refuse(self, wrong: Mask, message: str) -> None:
        """Raises an error at the first row that is wrong, if any is."""
        if wrong.any():
            raise self.error_at(int(wrong.argmax()), message)


def read_columns(
    path: Path, sheet: Sheet, titles: dict[int, Title], reader: Callable[[Title], Callable[[str], float]]
) -> tuple[dict[Role, Column], list[str]]:
    """The columns that have `titles`, and remarks on what was left out. `reader` gives each one's parser."""
    header, *body = sheet.rows
    remarks = [remark + "; --sheet names another" * ("its sheet" in remark) for remark in sheet.remarks]
    remarks += _drop_totals(body)
    # A row with neither data nor a number is a note, and each page of an export may repeat the header.
    body = [row for row in body if any(_cell(row, at) for at in titles) or any(map(is_number, row.cells))]
    body = [row for row in body if row.cells != header.cells]
    if len(header.cells) == 1:
        remarks += _gaps([header, *body])
    titles = _take_row_of_units(body, titles)
    if not body:
        raise UnreadableError("there are no rows under the header; add some", header.line)
    shown = marks_shown(cell for row in body for cell in row.cells)
    columns, diagnostics, lines = {}, [], [row.line for row in body]
    for index, title in titles.items():
        try:
            read = reader(title)
        except ValueError as error:
            raise UnreadableError(f"{title.name}: {error}", header.line) from None
        cells, numbers = [_cell(row, index) for row in body], []
        for line, cell in zip(lines, cells, strict=True):
            try:
                numbers.append(read(settled(cell, shown, sheet.delimiter)))
            except ValueError as error:
                diagnostics.append(
                    Diagnostic(f"{path}:{line}", title.name, str(error).replace("the key", "the row"))
                )
            if len(diagnostics) > MOST_SHOWN:
                break
        columns[title.role] = Column(path, title, header.line != NO_LINE, lines, cells, np.array(numbers))
    if diagnostics:
        raise InputError(*diagnostics)
    return columns, remarks


def time_reader(title: Title, time_unit: str) -> Callable[[str], float]:
    """The parser of a column of times, which gives them in `time_unit`."""
    unit = values.unit(re.sub(r"(?i)^(?:in|cpu|operating|running) |\.$", "", title.unit) or time_unit)
    factor = values.HOURS[unit] / values.HOURS[time_unit]

    def read(cell: str) -> float:
        if isinstance(cell, StoredNumber) and cell.label:
            raise ValueError(
                f"its number format shows {quoted(cell.label)}, which is no unit of time; use h, d or yr"
            )
        return float(values.duration(_filled(cell), unit) * factor)

    return read


def count_reader(cell: str) -> float:
    return float(values.whole_number(_filled(cell)))


def cells_under(sheet: Sheet, index: int) -> list[str]:
    return [_cell(row, index) for row in sheet.rows[1:]]


def one_of_each(header: Row, titles: dict[int, Title]) -> dict[int, Title]:
    """The same titles, once no two are seen to have one role."""
    first: dict[Role, int] = {}
    for index, title in titles.items():
        if first.setdefault(title.role, index) != index:
            both = f"{quoted(header.cells[first[title.role]])} and {quoted(header.cells[index])}"
            raise UnreadableError(f"the columns {both} mean the same; keep one", header.line)
    return titles


def ignored(titles: Iterable[str]) -> Iterator[str]:
    """A remark on the columns that are not read."""
    if names := [quoted(title) for title in titles if title]:
        yield f"these columns are ignored: {listing(names)}"


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _filled(cell: str) -> str:
    if not cell:
        raise ValueError("the cell is empty; fill it in, or remove the row")
    return cell


def _gaps(rows: list[Row]) -> Iterator[str]:
    """A remark on empty lines in a single column, unless the file has one after every row."""
    empty = [str(row.line + 1) for row, below in pairwise(rows) if below.line > row.line + 1]
    if 0 < len(empty) < len(rows) - 2:
        yield f"there is no value on line {listing(empty, most=6)}; add any that is missing"


def _drop_totals(body: list[Row]) -> list[str]:
    if body and any(TOTAL.fullmatch(cell) for cell in body[-1].cells):
        return [f"line {body.pop().line} is left out as a row of totals"]
    return []


def _take_row_of_units(body: list[Row], titles: dict[int, Title]) -> dict[int, Title]:
    units = {index: _cell(body[0], index).strip("()[]-") for index in titles} if body else {}
    if (
        not units
        or any(map(is_number, body[0].cells))
        or any(unit and not (values.is_unit(unit) or usage_unit(unit)) for unit in units.values())
    ):
        return titles
    del body[0]
    return {index: title._replace(unit=units[index] or title.unit) for index, title in titles.items()}

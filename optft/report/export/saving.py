"""A design as a problem file, and a front as a table."""

import csv
import json
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from optft.analysis.summary import Summaries
from optft.problem.blocks.tree import Block
from optft.problem.file_text import file_text
from optft.problem.problem import Problem
from optft.problem.writer import block_data, design_file
from optft.report.export.files import FilePath, keep_result_on_interrupt, replacing, text_file, write_text
from optft.report.text import spreadsheet_text
from optft.results.answers import Front


def save_design(target: FilePath, problem: Problem, design: Block) -> None:
    write_text(target, file_text(design_file(problem, design), Path(target).suffix))


def save_front(target: FilePath, front: Front) -> None:
    with keep_result_on_interrupt(front):
        _save_front(target, front)


def _save_front(target: FilePath, front: Front) -> None:
    chosen = front._text_columns()
    header = [*front._columns, *chosen, *(["summary", "design"] if front._with_designs else [])]
    if Path(target).suffix.lower() == ".xlsx":
        from optft.report.export.workbook import about, write_workbook

        with replacing(target) as draft:
            write_workbook(draft, header, _front_rows(front, chosen), about(front))
        return
    # Spreadsheets need a byte-order mark to read UTF-8, and other readers dislike one.
    plain = all(name.isascii() for name in header) and not (front._with_designs or chosen)
    with text_file(target, "utf-8" if plain else "utf-8-sig") as file:
        csv.writer(file).writerows(
            [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row]
            for row in chain([header], _front_rows(front, chosen))
        )


def _front_rows(front: Front, chosen: dict[str, list[Any]]) -> Iterator[Sequence[float | str]]:
    summaries = Summaries(front._problem.system) if front._with_designs else None
    columns = [*(column.tolist() for column in front._columns.values()), *chosen.values()]
    for index, row in enumerate(zip(*columns, strict=True)):
        if summaries:
            design = front._build(index)
            text = json.dumps(block_data(design), ensure_ascii=False)
            # Escapes for unprintable signs must be JSON's own.
            row = (
                *row,
                summaries.of(design),
                text if text.isprintable() else json.dumps(block_data(design)),
            )
        yield row

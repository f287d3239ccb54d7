"""Turns a table of transitions into the list that could have stood in its place."""

from itertools import islice
from typing import Any

from optft.reading.diagnostics import MOST_SHOWN, Diagnostic, InputError, KeyPath
from optft.reading.folder import Folder
from optft.reading.forms import Form
from optft.reading.parameters import Substitution

_COLUMNS = {"from": Form.NAME, "to": Form.NAME, "rate": Form.RATE}


def fill_in_transitions(components: object, folder: Folder, substitution: Substitution) -> None:
    """Replaces each table under a component's `markov.transitions` by its rows."""
    for name, keys in components.items() if isinstance(components, dict) else ():
        chain = keys.get("markov") if isinstance(keys, dict) else None
        if isinstance(chain, dict) and isinstance(chain.get("transitions"), str | dict):
            path = ("components", name, "markov", "transitions")
            try:
                chain["transitions"] = _transitions(chain, path, folder, substitution)
            except InputError as error:
                for diagnostic in error.args:
                    folder.diagnostics.add(diagnostic, explains=path)


def _transitions(
    chain: dict[str, Any], path: KeyPath, folder: Folder, substitution: Substitution
) -> list[list[Any]]:
    from optft.reading.tables.columns import Layout

    layout, down = Layout(tuple(_COLUMNS.items()), required=tuple(_COLUMNS)), chain.get("down")
    states = [chain.get("start"), *(down if isinstance(down, list) else [])]
    table, diagnostics = (
        folder.table(chain["transitions"], path, layout, set(map(str, states))),
        folder.diagnostics,
    )
    lines, columns = table.body.lines, [table.body.cells[key] for key in _COLUMNS]
    diagnostics.redirect(
        path, lambda keys: f"{table.path}:{lines[int(keys[0])]}" if keys else str(table.path)
    )
    empty = (
        (
            row,
            Diagnostic(f"{table.path}:{lines[row]}", key, "the cell is empty; fill it in, or remove the row"),
        )
        for key, cells in zip(_COLUMNS, columns, strict=True)
        for row, cell in enumerate(cells)
        if not cell
    )
    for row, diagnostic in [*table.errors, *islice(empty, MOST_SHOWN + 1)]:
        diagnostics.add(diagnostic, explains=(*path, row, list(_COLUMNS).index("rate")))
    rows: list[list[Any]] = list(map(list, zip(*columns, strict=True)))
    for cells in columns:
        for row, cell in enumerate(cells):
            if "$" in cell:
                rows[row] = substitution.copy([column[row] for column in columns], (*path, row))
    return rows

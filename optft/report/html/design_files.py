"""The files of a page's designs, in pieces that the page puts together, so that a stage is held once."""

import json
from typing import Any

from optft.problem.blocks.tree import Block, Series
from optft.problem.problem import Problem
from optft.problem.writer import design_file
from optft.report.html.block_table import Table

_json = json.JSONEncoder(ensure_ascii=False).encode


class DesignFiles(Table):
    """Series, stages and components. They are JSON text, as a script would reorder keys and round numbers."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.settings: list[str] = []
        self._problem = problem
        self._known: dict[Block, int] = {}

    def add(self, design: Block) -> int:
        """Adds a design, and returns its number."""
        if design not in self._known:
            self._known[design] = self.number(self._piece(design))
        return self._known[design]

    def _piece(self, design: Block) -> dict[str, Any]:
        if isinstance(design, Series):
            keys = design.names and list(map(_json, design.names))
            return {"keys": keys, "stages": list(map(self.add, design.parts))}
        data = design_file(self._problem, design)
        uses = [self.number(_entry(*component)) for component in data.pop("components").items()]
        source = _json(data.pop("system"))
        self.settings = [_entry(*setting) for setting in data.items()]
        return {"source": source, "uses": uses}


def _entry(key: str, value: Any) -> str:
    return f"{_json(key)}: {_json(value)}"

"""Block diagrams for the page's scripts, as one list of blocks in which equal blocks appear once."""

import json
from typing import Any

from optft.problem.blocks.tree import Block
from optft.problem.schemes.network import Network
from optft.report.content.drawing import Drawing, Drawings, Member
from optft.report.content.network_graph import graph_of, layout_of
from optft.report.text import printable

_compact = json.JSONEncoder(separators=(",", ":")).encode


class Table:
    """A list of JSON entries that refer to each other by number. `size` is in bytes."""

    def __init__(self) -> None:
        self.entries: list[Any] = []
        self.size = 0
        self._numbers: dict[str, int] = {}

    def number(self, entry: Any) -> int:
        """The entry's number, which equal entries share."""
        if (text := _compact(entry)) not in self._numbers:
            self._numbers[text] = len(self.entries)
            self.entries.append(entry)
            self.size += len(text)
        return self._numbers[text]


class BlockTable(Table):
    """The distinct blocks of a page's designs, and the graphs of their networks. `links` counts members."""

    def __init__(self, system: Block) -> None:
        super().__init__()
        self.links = 0
        self._drawings = Drawings(system)
        self._known: dict[Drawing | Network, int] = {}

    def add(self, design: Block) -> int:
        """Adds a design, and returns its number."""
        return self._block(self._drawings.of(design))

    def _block(self, drawing: Drawing) -> int:
        if drawing not in self._known:
            self.links += len(drawing.members) + len(drawing.units)
            optional = {
                "option": printable(drawing.option),
                "notes": list(map(printable, drawing.notes)),
                "judges": self._members(drawing.judges),
                "units": self._members(drawing.units),
                "amounts": list(map(float, drawing.amounts)),
                "overheads": [[item, list(map(float, amounts))] for item, amounts in drawing.overheads],
            }
            block: dict[str, Any] = {"kind": drawing.kind, "label": printable(drawing.label)}
            block["members"] = self._members(drawing.members)
            if drawing.network:
                block["graph"] = self._graph(drawing.network)
                block["summaries"] = [printable(self._drawings.summary(m.drawing)) for m in drawing.members]
            self._known[drawing] = self.number(block | {key: own for key, own in optional.items() if own})
        return self._known[drawing]

    def _members(self, members: tuple[Member, ...]) -> list[list[Any]]:
        return [[printable(name), self._block(drawing), copies] for name, drawing, copies in members]

    def _graph(self, network: Network) -> int:
        if network not in self._known:
            graph = graph_of(network)
            vertices = [[kind, printable(name)] for kind, name in graph.vertices]
            entry = {"vertices": vertices, "directed": graph.is_directed, **layout_of(graph)._asdict()}
            self._known[network] = self.number(entry)
        return self._known[network]

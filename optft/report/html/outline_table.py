"""Where failure comes from, for the page's scripts: the lines of its designs' outlines, each held once."""

from collections.abc import Sequence

from optft.analysis.breakdown import break_down, failure_of, shares_of
from optft.analysis.naming import Layer, labels_of, part_labels
from optft.analysis.summary import variants_of
from optft.models.errors import ModelError
from optft.problem.blocks.tree import Block, Series
from optft.report.content.outline import Line, outline
from optft.report.html.block_table import Table
from optft.report.text import printable
from optft.report.wording.tables import part_failure
from optft.space.space import Space


class OutlineTable(Table):
    """Lines with their members as [name, number, share].

    The stages of a system that is a series are taken alone, since a front's designs have most in common. The
    shares within one are then of that stage, and the system's line says so by `split`.
    """

    def __init__(self, system: Block, space: Space) -> None:
        super().__init__()
        self._system, self._space, self._variants = system, space, variants_of(system)
        self._known: dict[Layer, int] = {}

    def add(self, design: Block) -> int | None:
        """Adds a design, and returns its number; None if its parts cannot be evaluated."""
        labels = labels_of(design, self._system)
        try:
            if not isinstance(design, Series) or labels.option:
                return self._whole(Layer(design, labels))
            shares: Sequence[float | None] = shares_of(self._space, design) or [None] * len(design.parts)
            stages = [
                (name, self._whole(Layer(stage, part_labels(labels, place))), shares[place])
                for place, (name, stage) in enumerate(
                    zip(design.names or [""] * len(shares), design.parts, strict=True)
                )
            ]
            cost = sum(self.entries[number]["cost"] for _, number, _ in stages)
            line = Line("", "series", cost, failure_of(self._space, design), is_series=True)
        except ModelError:
            return None
        return self._line(line, stages, is_split=True)

    def _whole(self, block: Layer) -> int:
        if (number := self._known.get(block)) is None:
            part = break_down(self._space, block.design)
            number = self._known[block] = self._nested(outline(part, block.labels, self._variants))
        return number

    def _nested(self, line: Line) -> int:
        return self._line(line, [(inner.name, self._nested(inner), inner.share) for inner in line.lines])

    def _line(self, line: Line, members: list[tuple[str, int, float | None]], is_split: bool = False) -> int:
        entry = {
            "text": printable(line.text),
            "cost": line.cost,
            "fails": part_failure(line.failure),
            "members": [
                [printable(name), at, share and float(f"{share:.6g}")] for name, at, share in members
            ],
        }
        return self.number(entry | ({"series": True, "split": is_split} if line.is_series else {}))

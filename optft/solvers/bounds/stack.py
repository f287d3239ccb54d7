"""The options of all stages in one table, so that a bound takes a few array operations for any number."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.problem.blocks.tree import Block
from optft.space.options import Options
from optft.space.space import Space


@frozen
class Stack:
    """The rows `origins` of the options `given`, stage after stage. Every stage has at least one."""

    given: Options
    origins: Indices
    stage_of: Indices

    @classmethod
    def of(cls, stages: Sequence[Options]) -> "Stack | None":
        """None if a stage has no option."""
        if not all(counts := [len(stage) for stage in stages]):
            return None
        return cls(Options.joined(stages), np.arange(sum(counts)), np.repeat(np.arange(len(counts)), counts))

    def __len__(self) -> int:
        return len(self.origins)

    @cached_property
    def values(self) -> Array:
        return self.given.values[self.origins]

    @cached_property
    def starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.stage_of, prepend=-1))

    def stages(self) -> list[Options]:
        return [self.given.take(rows) for rows in np.split(self.origins, self.starts[1:])]

    def kept(self, rows: Mask) -> "Stack | None":
        """Only these rows, or None if that leaves a stage with none."""
        if rows.all():
            return self
        fewer = Stack(self.given, self.origins[rows], self.stage_of[rows])
        return fewer if len(fewer.starts) == len(self.starts) else None

    def least(self, amounts: Array) -> Array:
        """Each stage's least amount, given one (or a row of them) for each option."""
        return np.minimum.reduceat(amounts, self.starts)

    def most(self, amounts: Array) -> Array:
        return np.maximum.reduceat(amounts, self.starts)

    def extras(self, amounts: Array) -> Array:
        """How far each option's amount is above the least of its stage."""
        return np.asarray(amounts - self.least(amounts)[self.stage_of])

    def best(self, amounts: Array) -> Indices:
        """Each stage's first row of least amount."""
        rows = np.flatnonzero(self.extras(amounts) == 0)
        return rows[np.searchsorted(rows, self.starts)]

    def designs(self, picks: Indices, space: Space) -> Options:
        """Whole designs. Each row of `picks` has one row of this stack for each stage."""
        given, origins = self.given, self.origins[picks]
        values = sum((given.values[rows] for rows in origins.T), np.zeros((len(picks), space.width)))

        def make(row: int) -> Block:
            return space.assemble(map(given.design, origins[row].tolist()))

        return Options.made_by(values, make)

"""Designs as rows of values, each with a way back to the design itself."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.problem.blocks.tree import Block


@frozen
class Options:
    """Candidate designs of one block, as rows of values: resource use, then hazards.

    Design i is `builders[i](build_indices[i])`. Few are ever wanted, so none is built beforehand.
    """

    values: Array
    builders: NDArray[np.object_]
    build_indices: Indices

    @classmethod
    def made_by(cls, values: Array, make: Callable[[int], Block]) -> Self:
        """Options whose design for row i is `make(i)`."""
        return cls(values, np.full(len(values), make, dtype=object), np.arange(len(values)))

    @classmethod
    def none(cls, width: int) -> Self:
        return cls.made_by(np.empty((0, width)), [].__getitem__)

    @classmethod
    def joined(cls, several: Sequence["Options"]) -> Self:
        return cls(
            np.concatenate([options.values for options in several]),
            np.concatenate([options.builders for options in several]),
            np.concatenate([options.build_indices for options in several]),
        )

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Indices | Mask) -> "Options":
        return Options(self.values[rows], self.builders[rows], self.build_indices[rows])

    def revalued(self, values: Array) -> "Options":
        """The same designs with other values."""
        return Options(values, self.builders, self.build_indices)

    def design(self, row: int) -> Block:
        design: Block = self.builders[row](int(self.build_indices[row]))
        return design

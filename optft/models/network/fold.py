"""A network's reliability, by working up its decision diagram."""

from collections.abc import Sequence

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Chance
from optft.models.diagrams.bdd import Diagram
from optft.models.fold import Fold, branch, entry


@frozen
class DiagramFold(Fold):
    """Each entry is one node of the diagram: what is left of the network once the others are known."""

    diagram: Diagram

    def sequence(self, n: int) -> Sequence[int]:
        return [layer.member for layer in self.diagram.layers]

    def start(self) -> Chance:
        fails = np.array([0.0, 1.0]).reshape(1, 2, 1)
        return Chance(fails, 1 - fails)

    def add(self, state: Chance, member: Chance, taken: int) -> Chance:
        _, if_works, if_fails = self.diagram.layers[taken]
        return branch(
            member,
            Chance(state.fails[:, if_works], state.works[:, if_works]),
            Chance(state.fails[:, if_fails], state.works[:, if_fails]),
        )

    def of_members(self, members: Sequence[Chance]) -> Chance:
        tails = np.array(np.broadcast_arrays(*(tail for member in members for tail in member)))
        fails, works = self.diagram.chance(Chance(*tails.reshape(len(members), 2, -1).swapaxes(0, 1)))
        return Chance(fails.reshape(tails.shape[1:]), works.reshape(tails.shape[1:]))

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        return entry(state, 0)

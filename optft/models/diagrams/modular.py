"""A fault tree as decision diagrams, one for each module: a part that shares no event with the rest."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.diagrams import building
from optft.models.diagrams.bdd import FAILS, WORKS, Diagram, at_least, constant
from optft.models.diagrams.gates import FaultTree, Gate, modules, simplified
from optft.models.diagrams.importance import birnbaum
from optft.models.errors import ModelError


class Module(NamedTuple):
    """A diagram, and the row that each of its variables stands for: an event's, or an earlier module's."""

    diagram: Diagram
    inputs: list[int]

    @property
    def kind(self) -> str | None:
        """`or` or `and`, if it is just that of all its inputs."""
        levels = self.diagram.levels
        if not levels or not len(levels) == len(self.inputs) == self.diagram.size - 2:
            return None
        if all(level.if_fails[0] == FAILS for level in levels):
            return "or"
        return "and" if all(level.if_works[0] == WORKS for level in levels) else None


@frozen(eq=False)
class ModularDiagram:
    """A structure function of independent events. Rows number the events, then the modules; the top is last.

    Chances of the events are shaped (events, columns).
    """

    events: int
    modules: tuple[Module, ...]

    @property
    def size(self) -> int:
        return sum(module.diagram.size for module in self.modules)

    def chance(self, events: Chance) -> Chance:
        """The top's chances in each column."""
        fails, works = self.row_chances(events)
        return Chance(fails[-1], works[-1])

    def row_chances(self, events: Chance) -> Chance:
        """The chances of every event and every module."""
        fails, works = np.empty((2, self.events + len(self.modules), events.fails.shape[1]))
        fails[: self.events], works[: self.events] = events
        for row, (diagram, inputs) in enumerate(self.modules, self.events):
            fails[row], works[row] = diagram.chance(Chance(fails[inputs], works[inputs]))
        return Chance(fails, works)

    def birnbaum(self, events: Chance, at_most: bool = False) -> Array:
        """Each event's Birnbaum importance: that in its module, times the module's own (the chain rule)."""
        fails, works = self.row_chances(events) if len(self.modules) > 1 else events
        importance = np.zeros((self.events + len(self.modules), fails.shape[1]))
        importance[-1] = 1
        for row, (diagram, inputs) in reversed(list(enumerate(self.modules, self.events))):
            importance[inputs] = importance[row] * birnbaum(
                diagram, Chance(fails[inputs], works[inputs]), at_most
            )
        return importance[: self.events]

    def least_cut(self, sizes: Sequence[float]) -> float:
        """The least total size of events that fail the top. An infinite size marks one that never occurs."""
        least = list(sizes)
        for diagram, inputs in self.modules:
            least.append(diagram.least_cut([least[row] for row in inputs]))
        return least[-1]


def compiled(tree: FaultTree, top: int) -> ModularDiagram:
    """The diagrams of this gate, event or constant. Row i is the tree's i-th event. Raises ModelError."""
    for _ in range(2):  # the first pass makes gates equal, which the second merges
        tree, top = simplified(tree, top)
    rows = {event: row for row, event in enumerate(tree.events)}
    if top not in tree.gates:
        lone = (
            Module(at_least(1, 1), [rows[top]]) if top >= 0 else Module(constant(0, top == tree.ALWAYS), [])
        )
        return ModularDiagram(len(rows), (lone,))
    gates, found = tree.under(top), []
    for head in sorted(modules(gates, top)):
        diagram, variables = _diagram_of(head, gates, rows)
        found.append(Module(diagram, [rows[node] for node in variables]))
        rows[head] = len(rows)
    return ModularDiagram(len(tree.events), tuple(found))


def _diagram_of(head: int, gates: dict[int, Gate], rows: dict[int, int]) -> tuple[Diagram, Sequence[int]]:
    """A module's diagram and its variables, which are those of the nodes in `rows` that are next below it."""
    below, seen = [head], {head}
    for node in below:
        if node not in rows:
            fresh = [other for other in dict.fromkeys(gates[node].inputs) if other not in seen]
            seen.update(fresh)
            below += fresh
    variables = tuple(node for node in below if node in rows)
    rule, inputs = gates[head]
    if variables == inputs:
        return rule if isinstance(rule, Diagram) else _vote(rule, len(inputs)), inputs
    inner = {node: gates[node] for node in sorted(below) if node not in rows}
    return building.built(inner, head, variables), variables


@lru_cache(maxsize=256)
def _vote(failures: int, inputs: int) -> Diagram:
    if failures * (inputs - failures + 1) > building.MAX_NODES:
        raise ModelError(f"a vote among {inputs:,} outgrows the limit of {building.MAX_NODES:,} nodes")
    return at_least(failures, inputs)

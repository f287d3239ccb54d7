"""The choices on a decision diagram, after independent parts in series or in parallel have been merged."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optft.frozen import frozen
from optft.models.chance import CERTAIN, Array, Chance, Indices
from optft.models.diagrams.bdd import Diagram, at_least
from optft.models.diagrams.modular import ModularDiagram, Module
from optft.space.dominance import undominated

# Every node of the search passes over every option, so a merge that leaves more than this does not pay.
_MOST_OPTIONS = 400
_MOST_CELLS = 4_000_000


class Variable(NamedTuple):
    """The options of some parts together: resource use, hazards, and the option that each part takes."""

    usage: Array
    hazards: Array
    parts: list[int]
    picks: Indices


@frozen(eq=False)
class Choices:
    """A diagram whose events are variables. Their options stand in one list, each variable's worst first."""

    diagram: ModularDiagram
    variables: Sequence[Variable]

    @cached_property
    def usage(self) -> Array:
        return np.concatenate([variable.usage for variable in self.variables])

    @cached_property
    def hazards(self) -> Array:
        return np.concatenate([variable.hazards for variable in self.variables])

    @cached_property
    def owners(self) -> Indices:
        """The variable of each option."""
        return np.repeat(np.arange(len(self.variables)), [len(variable.usage) for variable in self.variables])

    @cached_property
    def starts(self) -> Indices:
        """The first option of each variable."""
        return np.searchsorted(self.owners, np.arange(len(self.variables)))

    def each(self, operation: np.ufunc, cells: NDArray[Any]) -> NDArray[Any]:
        """The rows of the options reduced to one for each variable."""
        return operation.reduceat(cells, self.starts, axis=0)

    def values(self, designs: Indices) -> Array:
        """The rows of values of designs that are shaped (variables, designs) and hold options."""
        chances = Chance.from_hazard(self.hazards[designs].reshape(len(designs), -1))
        hazards = self.diagram.chance(chances).hazard().reshape(-1, self.hazards.shape[1])
        return np.hstack([self.usage[designs].sum(axis=0), hazards])

    def picks(self, design: Indices) -> dict[int, int]:
        """The option of each part in one design."""
        return {
            part: int(pick)
            for variable, option in zip(self.variables, design - self.starts, strict=True)
            for part, pick in zip(variable.parts, variable.picks[option], strict=True)
        }


def merged_choices(diagram: ModularDiagram, options: Sequence[Array], budget: Array) -> Choices:
    """The choices among these rows of values for each event, with series and parallel modules merged.

    A module counts only by its own hazards, and the structure is coherent, so dominated pairs can go.
    """
    width = len(budget)
    spare = budget - sum(values[:, :width].min(axis=0) for values in options)
    rows: list[Variable | int] = [
        Variable(values[:, :width], values[:, width:], [event], np.arange(len(values))[:, None])
        for event, values in enumerate(options)
    ]
    kept: list[tuple[Diagram, list[Variable | int]]] = []  # a number stands for an earlier one of these
    for module in diagram.modules:
        gate, inputs = module.diagram, [rows[row] for row in module.inputs]
        if kind := module.kind:
            inputs = _merged_inputs(inputs, kind, spare)
            gate = at_least(1 if kind == "or" else len(inputs), len(inputs))
        if kind and len(inputs) == 1 and module is not diagram.modules[-1]:
            rows.append(inputs[0])
        else:
            rows.append(len(kept))
            kept.append((gate, inputs))
    used = {row for module in diagram.modules for row in module.inputs}
    variables = [part for _, inputs in kept for part in inputs if isinstance(part, Variable)]
    variables += [idle for row, idle in enumerate(rows) if row not in used and isinstance(idle, Variable)]
    numbers = iter(range(len(variables)))
    modules = tuple(
        Module(gate, [len(variables) + one if isinstance(one, int) else next(numbers) for one in inputs])
        for gate, inputs in kept
    )
    return Choices(ModularDiagram(len(variables), modules), [_worst_first(one) for one in variables])


def _merged_inputs(inputs: list[Variable | int], kind: str, spare: Array) -> list[Variable | int]:
    merged: list[Variable] = []
    for variable in sorted(
        (one for one in inputs if isinstance(one, Variable)), key=lambda one: len(one.usage)
    ):
        if merged and (both := _paired(merged[-1], variable, kind, spare)):
            merged[-1] = both
        else:
            merged.append(variable)
    return [*merged, *(one for one in inputs if isinstance(one, int))]


def _paired(one: Variable, other: Variable, kind: str, spare: Array) -> Variable | None:
    """The non-dominated pairs that can be afforded, or None if they are too many."""
    if len(one.usage) * other.hazards.size > _MOST_CELLS:
        return None
    usage = one.usage[:, None] + other.usage
    left, right = np.nonzero((usage <= usage.min(axis=(0, 1)) + spare).all(axis=2))
    if kind == "or":
        hazards = np.minimum(one.hazards[left] + other.hazards[right], CERTAIN)
    else:  # a parallel block is a series with the two tails swapped
        first, second = (
            Chance(*Chance.from_hazard(own)[::-1]) for own in (one.hazards[left], other.hazards[right])
        )
        hazards = Chance(*first.in_series(second)[::-1]).hazard()
    kept = undominated(np.hstack([usage[left, right], hazards]))
    if not 0 < len(kept) <= max(_MOST_OPTIONS, len(one.usage), len(other.usage)):
        return None
    left, right = left[kept], right[kept]
    picks = np.hstack([one.picks[left], other.picks[right]])
    return Variable(usage[left, right], hazards[kept], one.parts + other.parts, picks)


def _worst_first(variable: Variable) -> Variable:
    order = np.argsort(-Chance.from_hazard(variable.hazards).fails.sum(axis=1), kind="stable")
    return Variable(variable.usage[order], variable.hazards[order], variable.parts, variable.picks[order])

"""A backward Euler step of a chain, without subtraction, and weights that turn many into a transient."""

import math
import operator
from collections import defaultdict
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy.sparse import block_diag, coo_array, csr_array

from optft.frozen import frozen
from optft.models.chance import Array, Indices
from optft.models.markov.graph import Graph, Matrix
from optft.models.markov.gth import Step, rewards_until_leak
from optft.models.markov.limits import sparse_work
from optft.models.markov.sparse_gth import eliminate_sparse

# An elimination takes about as long as so many steps.
_ELIMINATION = 300
# The counts of steps in a sum are so many standard deviations of their time apart.
_SPACING = 0.75


@frozen
class ImplicitStep:
    """The chain run for an exponential time of mean `length`: until it leaks, at one rate everywhere."""

    length: float
    rounds: list[Step]

    @classmethod
    def of(cls, graph: Graph, length: float) -> Self | None:
        """None if the elimination has too much fill-in."""
        if (steps := eliminate_sparse(graph.sparse(), np.full(graph.size, 1 / length))) is None:
            return None
        # Steps that do not wait for each other are one sparse product, as their number sets the time.
        ready, rounds = np.zeros(graph.size, dtype=np.intp), defaultdict(list)
        for step in steps:
            number = ready[step.removed].max()
            rounds[number].append(step)
            ready[step.border] = np.maximum(ready[step.border], number + 1)
        return cls(length, [_joined(rounds[number]) for number in sorted(rounds)])

    def expected(self, values: Array) -> Array:
        """From each state, the expected value of the state after the step."""
        return rewards_until_leak(self.rounds, values / self.length)

    def advanced(self, chances: Array) -> Array:
        """The chance of each state after the step. This is `times_until_leak`, with transposes kept."""
        spent = chances / self.length
        for step in self._transposed:
            spent[step.border] += step.exits @ spent[step.removed]
        for step in reversed(self._transposed):
            spent[step.removed] = step.sojourn @ (spent[step.removed] + step.entries @ spent[step.border])
        return spent

    @cached_property
    def _transposed(self) -> list[Step]:
        return [
            Step(one.removed, one.border, one.sojourn.T, one.exits.T, one.entries.T) for one in self.rounds
        ]

    def work(self, count: int) -> float:
        """The work of the elimination and of so many steps."""
        matrices = (matrix for step in self.rounds for matrix in (step.sojourn, step.exits, step.entries))
        return (_ELIMINATION + count) * sum(sparse_work(matrix.size) for matrix in matrices)


def _joined(steps: list[Step]) -> Step:
    if len(steps) == 1:
        return steps[0]
    border, places = np.unique(np.concatenate([step.border for step in steps]), return_inverse=True)
    gather = csr_array((np.ones(len(places)), (np.arange(len(places)), places)), (len(places), len(border)))

    def side_by_side(matrices: list[Matrix]) -> Matrix:
        return block_diag([coo_array(matrix) for matrix in matrices], format="csr")

    return Step(
        np.concatenate([step.removed for step in steps]),
        border,
        side_by_side([step.sojourn for step in steps]),
        side_by_side([step.exits for step in steps]) @ gather,
        (gather.T @ side_by_side([step.entries for step in steps])).tocsr(),
    )


def gamma_weights(time: float, degree: int) -> tuple[Indices, Array]:
    """Counts k and weights, so that the sum of E p(Gamma(k, 1)) is p(time) for polynomials of this degree.

    E p(Gamma(k, 1)) is a polynomial in k, so it can be interpolated. That is done in whole numbers,
    as the terms cancel.
    """
    spacing = max(round(_SPACING * math.sqrt(time)), 1)
    first = max(round(time - spacing * degree * 0.45), 1)
    counts = first + spacing * np.arange(degree + 1)
    top, bottom = time.as_integer_ratio()
    powers = [top**power * bottom ** (degree - power) for power in range(degree + 1)]
    weights = [
        sum(map(operator.mul, coefficients, powers)) / (divisor * bottom**degree)
        for coefficients, divisor in _lagrange(first, spacing, degree)
    ]
    return counts, np.array(weights)


@lru_cache(maxsize=512)
def _lagrange(first: int, spacing: int, degree: int) -> list[tuple[list[int], int]]:
    """Each count's Lagrange polynomial, as whole multiples of k(k + 1)...(k + j - 1), and their divisor.

    That rising power is the j-th moment of Gamma(k, 1), so it stands for the j-th power of the time.
    """
    counts, polynomials = [first + spacing * place for place in range(degree + 1)], []
    for own in counts:
        terms, others = [1], [count for count in counts if count != own]
        for other in others:
            pairs = enumerate(zip([0, *terms], [*terms, 0], strict=True))
            terms = [lower - (power + other) * term for power, (lower, term) in pairs]
        polynomials.append((terms, math.prod(own - other for other in others)))
    return polynomials

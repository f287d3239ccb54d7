"""The external archive: every genome is evaluated and counted here, and the best go to the search."""

from collections.abc import Iterator

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices
from optft.problem.blocks.tree import Block
from optft.solvers.nsga2.genes import Genes
from optft.solvers.search import Search
from optft.space.options import Options
from optft.space.space import Space

_FOR_EACH_POINT = 100
# Bounds the time and memory that a large front of long genomes may take.
_MOST_CELLS = 40_000_000
_GENOMES = 25_000, 1_000_000
_CELLS_AT_ONCE = 2_000_000
# A round that meets only known genomes counts as this many, so that small spaces are soon done.
_STALE = 6


class Archive:
    """Evaluates genomes within a budget of evaluations, and offers the non-dominated ones to the search."""

    def __init__(self, search: Search, genes: Genes, rng: np.random.Generator, allowed: int) -> None:
        self._search, self._genes = search, genes
        self._stages = len(search.space.stages)
        self._salts = rng.integers(2**63, size=self._stages)
        self._seen: set[int] = set()
        self._allowed, self._summed = allowed, 0
        cells = self._stages + search.space.width
        self._most_genomes = int(np.clip(_MOST_CELLS // cells, *_GENOMES))
        self.batch = max(_CELLS_AT_ONCE // cells, 1)

    @property
    def evaluations(self) -> int:
        """The evaluations so far: one for each genome, even a repeat, and one for each gene."""
        return self._summed + self._genes.evaluations

    @property
    def left(self) -> int:
        """The evaluations that may still be made. A large front earns more than were allowed at first."""
        allowed = max(self._allowed, _FOR_EACH_POINT * len(self._search.found))
        return max(min(allowed - self.evaluations, self._most_genomes - self._summed), 0)

    def rounds(self, most: int, stall_limit: int) -> Iterator[int]:
        """The round numbers of a search, until `stall_limit` in a row have left the answer as it was."""
        stalls = 0
        for number in range(most):
            found, seen = self._search.found, len(self._seen)
            yield number
            if self._search.found is not found:
                stalls = 0
            elif (stalls := stalls + (1 if len(self._seen) > seen else _STALE)) >= stall_limit:
                return

    def evaluate(self, genomes: Indices) -> Array:
        """The values of each genome. Any that improve the answer are offered to the search."""
        self._summed += len(genomes)
        self._seen.update(self._hashes(genomes))
        values = np.zeros((len(genomes), self._search.space.width))
        for genes in np.ascontiguousarray(genomes.T):
            values += self._genes.values.take(genes, axis=0)
        found = self._search.found
        rows = self._search.goal.answer(np.concatenate([found.values, values])) - len(found)
        if len(rows := rows[rows >= 0]):
            builder = _Genomes(self._search.space, self._genes, genomes[rows].astype(np.int32))
            self._search.offer(Options.made_by(values[rows], builder))
        return values

    def try_new(self, genomes: Indices) -> None:
        """Evaluate those not met before, as far as the evaluations last."""
        self._search.check_time()
        hashes = dict(zip(self._hashes(genomes), range(len(genomes)), strict=True))
        rows = [row for key, row in hashes.items() if key not in self._seen][: self.left]
        if rows:
            self.evaluate(genomes[rows])

    def sample(self, count: int, rng: np.random.Generator) -> Indices:
        """Up to so many genomes of the answer. Designs that came from another solver have none."""
        found = self._search.found
        some = found.take(rng.permutation(len(found))[:count])
        genomes = [
            builder.genomes[index]
            for builder, index in zip(some.builders, some.build_indices.tolist(), strict=True)
            if isinstance(builder, _Genomes)
        ]
        return np.array(genomes, dtype=np.intp).reshape(-1, self._stages)

    def _hashes(self, genomes: Indices) -> list[int]:
        """64-bit hashes, which take far less memory than the genomes."""
        hashes: list[int] = (genomes @ self._salts).tolist()
        return hashes


@frozen(eq=False)
class _Genomes:
    """Builds the design of any of these genomes, on demand."""

    space: Space
    genes: Genes
    genomes: Indices

    def __call__(self, index: int) -> Block:
        return self.space.assemble(map(self.genes.design, self.genomes[index].tolist()))

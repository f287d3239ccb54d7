"""Depth-first branch and bound over the options of a diagram's variables, many nodes at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.problem.blocks.tree import Block
from optft.solvers.exact.diagrams.bounds import Relaxation
from optft.solvers.exact.diagrams.choices import Choices
from optft.solvers.search import Search
from optft.space.criteria import TIE
from optft.space.options import Options

# About a tenth of a second's work, so that a deadline is met.
_BATCH_CELLS = 1_000_000
_HALVINGS = 8
_ROUNDED = 16


@frozen
class Nodes:
    """Sets of designs, along the last axis: the options allowed, the most worth paying, the least loss."""

    allowed: Mask
    cost_caps: Array
    bounds: Array

    def __len__(self) -> int:
        return len(self.bounds)

    def take(self, which: Indices | Mask | slice) -> "Nodes":
        return Nodes(self.allowed[:, which], self.cost_caps[which], self.bounds[which])

    @staticmethod
    def joined(several: list["Nodes"]) -> "Nodes":
        fields = zip(*((nodes.allowed, nodes.cost_caps, nodes.bounds) for nodes in several), strict=True)
        return Nodes(*(np.concatenate(parts, axis=-1) for parts in fields))


class BranchAndBound:
    """Offers the search every design that it needs. `build` makes one from an option for each part."""

    def __init__(self, search: Search, choices: Choices, build: Callable[[dict[int, int]], Block]) -> None:
        self._search, self._choices, self._build = search, choices, build
        self._budget = search.space.budget(search.goal.limits)
        self._limited = np.union1d([0], np.flatnonzero(self._budget < np.inf))
        self._options = np.arange(len(choices.usage))[:, None]

    def bounds(self) -> Iterator[float]:
        """Runs the search. Before each batch it yields the least loss of any design still to be found."""
        choices = self._choices
        stack = [Nodes(np.ones_like(self._options, dtype=bool), self._budget[:1], np.array([-np.inf]))]
        cells, visited = (choices.diagram.size + 20 * len(choices.usage)) * choices.hazards.shape[1], 0
        while stack:
            yield min(nodes.bounds.min() for nodes in stack)
            # Small batches at first dive for a good design, which prunes the large ones.
            wanted, batch = max(1, min(_BATCH_CELLS // cells, 4 + visited // 8)), []
            while stack and wanted > 0:
                batch.append((nodes := stack.pop()).take(slice(wanted)))
                stack += [nodes.take(slice(wanted, None))] * (len(nodes) > wanted)
                wanted -= len(nodes)
            visited += sum(map(len, batch))
            children = self._children(Nodes.joined(batch))
            stack += [children] * bool(len(children))

    def _children(self, nodes: Nodes) -> Nodes:
        """What is left of these nodes after bounding, each split in two, the most promising first."""
        choices = self._choices
        nodes, least, extra = self._affordable(nodes)
        if not len(nodes):
            return nodes
        budgets = np.vstack([nodes.cost_caps, np.repeat(self._budget[1:, None], len(nodes), axis=1)])
        spare = np.maximum(budgets - least.T, 0)
        relaxation = Relaxation(choices, nodes.allowed, extra[self._limited], spare[self._limited])
        self._try_designs(nodes, relaxation)
        caps = self._cost_caps(least, nodes.cost_caps, relaxation)

        # Reduced-cost fixing: an option goes if no design that takes it could be of use.
        spare_cost = np.maximum(caps - least[:, 0], 0)
        options, columns = np.nonzero(nodes.allowed)
        hazards = relaxation.hazards_with_each(spare_cost)[options, columns]
        allowed = nodes.allowed.copy()
        allowed[options, columns] = self._is_promising(
            np.hstack([least[columns] + extra[:, options, columns].T, hazards])
        )
        bounds = self._search.goal.objectives[0].loss(np.hstack([least, relaxation.hazards(spare_cost)]))
        counts = choices.each(np.add, allowed.astype(np.intp))
        is_left = counts.all(axis=0)
        if (is_fixed := is_left & (counts == 1).all(axis=0)).any():
            self._offer(self._first(allowed[:, is_fixed]))
        nodes, kept = (
            Nodes(allowed, caps, np.maximum(bounds, nodes.bounds)),
            np.flatnonzero(is_left & ~is_fixed),
        )
        kept = kept[np.argsort(bounds[kept], kind="stable")]
        return self._split(nodes.take(kept), relaxation.gains[:, kept], counts[:, kept] > 1)

    def _try_designs(self, nodes: Nodes, relaxation: Relaxation) -> None:
        """Offers each node's worst design if it looks good, and those that the first nodes' bounds favour."""
        choices, worst = self._choices, self._first(nodes.allowed)
        looks_good = self._is_promising(
            np.hstack([choices.usage[worst].sum(axis=0), relaxation.worst_hazards])
        )
        regrets = relaxation.regrets[:, :_ROUNDED]
        favoured = self._first(regrets == choices.each(np.minimum, regrets)[choices.owners])
        self._offer(
            np.hstack([worst[:, looks_good], self._filled(favoured, regrets, nodes.cost_caps[:_ROUNDED])])
        )

    def _filled(self, designs: Indices, regrets: Array, caps: Array) -> Indices:
        """The designs brought under their caps, then up to them, by the least regrets for the money."""
        choices, columns = self._choices, np.arange(designs.shape[1])
        costs = choices.usage[:, :1]
        for _ in range(_HALVINGS):
            change, spare = costs - costs[designs, 0][choices.owners], caps - costs[designs, 0].sum(axis=0)
            helps = np.where(spare < 0, change < 0, (change > 0) & (change <= spare)) & (regrets < np.inf)
            option = np.where(helps, regrets / np.where(helps, np.abs(change), 1), np.inf).argmin(axis=0)
            changed = helps[option, columns]
            designs[choices.owners[option[changed]], columns[changed]] = option[changed]
        return designs

    def _affordable(self, nodes: Nodes) -> tuple[Nodes, Array, Array]:
        """The nodes without the options that break a budget, their least use, and each option's extra use."""
        choices, usage = self._choices, self._choices.usage[:, None]
        while True:
            own = choices.each(np.minimum, np.where(nodes.allowed[..., None], usage, np.inf))
            if not (is_left := np.isfinite(own).all(axis=(0, 2))).all():
                nodes, own = nodes.take(is_left), own[:, is_left]
            least, extra = own.sum(axis=0), usage - own[choices.owners]
            totals = least + extra
            fits = (totals <= self._budget).all(axis=2) & (totals[..., 0] <= nodes.cost_caps * (1 + TIE))
            if not (nodes.allowed & ~fits).any():
                most = choices.each(np.maximum, usage[..., 0] * nodes.allowed).sum(axis=0)
                caps = np.minimum(nodes.cost_caps, most)
                return Nodes(nodes.allowed, caps, nodes.bounds), least, np.moveaxis(extra, 2, 0)
            nodes = Nodes(nodes.allowed & fits, nodes.cost_caps, nodes.bounds)

    def _cost_caps(self, least: Array, caps: Array, relaxation: Relaxation) -> Array:
        """The caps lowered to where even the least hazards are not worth their cost.

        A lower cap raises those hazards, which may lower the cap again.
        """
        is_whole = self._search.space.usages[0].is_whole
        for _ in range(_HALVINGS):
            caps = np.floor(caps) if is_whole else caps
            rows = np.hstack(
                [caps[:, None], least[:, 1:], relaxation.hazards(np.maximum(caps - least[:, 0], 0))]
            )
            too_dear = ~self._is_promising(rows) & (caps > least[:, 0])
            if not too_dear.any():
                break
            rows, low, high = rows[too_dear], least[too_dear, 0], caps[too_dear]
            for _ in range(_HALVINGS):
                rows[:, 0] = np.ceil((low + high) / 2) if is_whole else (low + high) / 2
                is_promising = self._is_promising(rows)
                low, high = np.where(is_promising, rows[:, 0], low), np.where(is_promising, high, rows[:, 0])
            caps[too_dear] = high - is_whole
        return caps

    def _is_promising(self, rows: Array) -> Mask:
        """Whether a design with these values would join the answer. If not, none with greater ones would."""
        goal, found = self._search.goal, self._search.found.values
        is_promising = goal.limits.admit(rows)
        step = max(1, _BATCH_CELLS // max(len(rows), 1))
        losses = [criterion.loss(rows)[:, None] for criterion in goal.ranking] if len(found) else []
        for rivals in (found[first : first + step] for first in range(0, len(found), step)):
            wins, is_tied = np.zeros((len(rows), len(rivals)), dtype=bool), np.ones((1, 1), dtype=bool)
            for rank, (criterion, own) in enumerate(zip(goal.ranking, losses, strict=True)):
                theirs = criterion.loss(rivals)
                margin = 0 if criterion.is_whole else TIE * np.abs(theirs)
                # Any objective can win a place on a front; a tie-breaker only if all before it are tied.
                wins |= (own < theirs - margin) & (is_tied | (rank < len(goal.objectives)))
                is_tied = is_tied & (own <= theirs + margin)
            is_promising &= wins.all(axis=1)
        return is_promising

    def _split(self, nodes: Nodes, gains: Array, is_open: Mask) -> Nodes:
        """Two nodes for each: the better options of the variable with most to gain, then the worse."""
        choices, columns = self._choices, np.arange(len(nodes))
        most = choices.each(np.maximum, np.where(nodes.allowed, gains, 0))
        fewest = choices.each(np.minimum, np.where(nodes.allowed, gains, np.inf))
        variable = np.where(is_open, most - fewest, -1).argmax(axis=0)
        own = nodes.allowed & (choices.owners[:, None] == variable)
        better = own & (gains > (most + fewest)[variable, columns] / 2)
        better |= own & ~better.any(axis=0) & (self._options > own.argmax(axis=0))
        halves = np.stack([nodes.allowed & ~(own & ~better), nodes.allowed & ~better], axis=2)
        return Nodes(
            halves.reshape(len(gains), -1), *(np.repeat(each, 2) for each in (nodes.cost_caps, nodes.bounds))
        )

    def _first(self, allowed: Mask) -> Indices:
        """For each node, the design of every variable's first allowed option."""
        return self._choices.each(np.minimum, np.where(allowed, self._options, len(allowed)))

    def _offer(self, designs: Indices) -> None:
        values = self._choices.values(designs)
        self._search.require_resolved(values)
        self._search.offer(
            Options.made_by(values, lambda row: self._build(self._choices.picks(designs[:, row])))
        )

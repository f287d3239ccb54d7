"""Orders in which to decide a network's members. The order sets the size of the diagram."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Self

from optft.frozen import frozen

IN, OUT = -1, -2
# The greedy order for paths takes members × total path length steps.
_MAX_GREEDY_STEPS = 3_000_000


@frozen
class Graph:
    """Directed edges, looked up from either end."""

    after: Mapping[int, set[int]]
    before: Mapping[int, set[int]]

    @classmethod
    def of(cls, edges: Iterable[tuple[int, int]]) -> Self:
        after, before = defaultdict(set), defaultdict(set)
        for source, target in edges:
            if source not in (target, OUT) and target != IN:
                after[source].add(target)
                before[target].add(source)
        return cls(after, before)

    @classmethod
    def between_terminals(cls, edges: Sequence[tuple[int, int]]) -> Self:
        """Without the members that lie on no walk from IN to OUT."""
        whole = cls.of(edges)
        useful = set(breadth_first(IN, whole.after)) & set(breadth_first(OUT, whole.before))
        return cls.of(edge for edge in edges if useful.issuperset(edge))

    @property
    def members(self) -> list[int]:
        return sorted(self.after.keys() - {IN, OUT})

    def neighbours(self, member: int) -> set[int]:
        return (self.after[member] | self.before[member]) - {IN, OUT}


def graph_orders(graph: Graph) -> list[tuple[int, ...]]:
    """No order suits every network, so offer several.

    Meshes want a sweep from a terminal, or from the rim if the terminals lie along the long sides.
    Branches want to be finished one at a time, and tiers to be taken one at a time.
    """
    neighbours = {member: graph.neighbours(member) for member in graph.members}
    from_in, from_out = breadth_first(IN, graph.after), breadth_first(OUT, graph.before)
    rim = min(graph.after[IN])
    for _ in range(2):
        rim = breadth_first(rim, neighbours)[-1]
    from_rim = breadth_first(rim, neighbours)
    orders = [_keep_border_short(neighbours, sweep) for sweep in (from_in, from_out, from_rim)]
    orders.append(tuple(_depth_first(graph)))
    orders.append(tuple(member for member in from_in if member in neighbours))
    return list(dict.fromkeys(orders))


def link_orders(links: Mapping[int, frozenset[int]]) -> list[tuple[int, ...]]:
    """The links junction by junction, in sweeps from either terminal and from the rim."""
    neighbours = junction_neighbours(links.values())
    rim = breadth_first(breadth_first(IN, neighbours)[-1], neighbours)[-1]
    sweeps = [breadth_first(start, neighbours) for start in (IN, OUT, rim)]
    orders = []
    for sweep in sweeps + [list(_keep_border_short(neighbours, sweep)) for sweep in sweeps]:
        ranks = {junction: rank for rank, junction in enumerate(sweep)}
        places = {link: sorted(ranks[end] for end in ends) for link, ends in links.items()}
        orders.append(tuple(sorted(links, key=places.__getitem__)))
    return list(dict.fromkeys(orders))


def junction_neighbours(links: Iterable[frozenset[int]]) -> dict[int, set[int]]:
    neighbours = defaultdict[int, set[int]](set)
    for ends in links:
        for end in ends:
            neighbours[end] |= ends - {end}
    return neighbours


def path_orders(paths: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """As first mentioned; along the graph that the paths trace; and one that ignores how they are written."""
    mentioned = tuple(dict.fromkeys(member for path in paths for member in path))
    traced = Graph.of(edge for path in paths for edge in pairwise([IN, *path, OUT]))
    orders = [mentioned, graph_orders(traced)[0], tuple(_depth_first(traced))]
    if len(mentioned) * sum(map(len, paths)) <= _MAX_GREEDY_STEPS:
        orders.append(_merge_paths_early(paths))
    return list(dict.fromkeys(orders))


def breadth_first(start: int, steps: Mapping[int, set[int]]) -> list[int]:
    order, seen = [start], {start}
    for source in order:
        order += sorted(steps[source] - seen)
        seen |= steps[source]
    return order


def _depth_first(graph: Graph) -> list[int]:
    """Follow each branch to where it joins another; go on from there once every way in has been seen."""
    order: dict[int, None] = {}
    ready = [IN]
    held: list[int] = []
    while ready or held:
        member = (ready or held).pop()
        if member not in order:
            order[member] = None
            for target in sorted(graph.after[member] - order.keys(), reverse=True):
                (ready if order.keys() >= graph.before[target] else held).append(target)
    return [member for member in order if member not in (IN, OUT)]


def _keep_border_short(neighbours: Mapping[int, set[int]], preferred: Iterable[int]) -> tuple[int, ...]:
    """Always take the member that adds fewest undecided neighbours; of those, the first preferred."""
    ranks = {member: rank for rank, member in enumerate(preferred)}
    unseen = {member: set(others) for member, others in neighbours.items()}
    starts = iter(sorted(neighbours, key=lambda member: ranks.get(member, len(ranks))))
    border: set[int] = set()
    order: dict[int, None] = {}

    def meet(member: int) -> None:
        border.add(member)
        for other in neighbours[member]:
            unseen[other].discard(member)

    while len(order) < len(neighbours):
        if not border:
            meet(next(member for member in starts if member not in order))
        best = min(border, key=lambda member: (len(unseen[member]), ranks.get(member, len(ranks)), member))
        border.remove(best)
        order[best] = None
        for other in list(unseen[best]):
            meet(other)
    return tuple(order)


def _merge_paths_early(paths: Sequence[Sequence[int]]) -> tuple[int, ...]:
    """Always take the member that leaves fewest distinct remainders of paths that have been begun."""
    fresh = {frozenset(path) for path in paths}
    begun: set[frozenset[int]] = set()
    order = []
    while fresh or begun:
        opens = Counter(member for path in fresh - begun for member in path)
        advances = Counter(member for path in begun for member in path)
        merges = Counter(member for path in fresh | begun for member in path if path - {member} in begun)
        candidates = advances.keys() | merges.keys() or opens.keys()
        best = min(candidates, key=lambda member: (opens[member] - merges[member], -advances[member], member))
        order.append(best)
        touched = {path for path in fresh if best in path}
        fresh -= touched
        begun = {path - {best} for path in begun | touched} - {frozenset()}
    return tuple(order)

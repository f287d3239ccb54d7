"""A design as a coherent fault tree, whose events are its units, common causes and related faults."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations
from typing import TypeAlias

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.diagrams.gates import FaultTree
from optft.models.diagrams.rules import acceptance_fails, consensus_fails, short_of
from optft.models.errors import ModelError
from optft.problem.blocks.capacity import deliverable, full_capacity, has_capacity
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.tree import Block, Compound, Copy, Redundancy, SharedUnit, Sharing
from optft.problem.blocks.wrappers import Demand
from optft.problem.schemes.hybrids import AcceptanceVoting, ConsensusRecoveryBlock
from optft.problem.schemes.software import RelatedFaults
from optft.space.evaluation.diagrams import placed, rule_of
from optft.space.evaluation.evaluator import Evaluator

MAX_NODES = 200_000
# More copies in series than this are one event, where they need no shared unit.
_MOST_COPIES = 1000


@dataclass(eq=False)
class Event:
    """Something that fails independently of all other events. `within` names the blocks around it.

    `host` is the shared unit that `spread` puts it on, if there are several.
    One that is `whole` stands for `copies` of that tree in series, and `hazard` is that of each.
    """

    name: str
    within: tuple[str, ...]
    hazard: Array
    host: str = ""
    whole: UnitTree | None = None
    copies: int = 1


@frozen
class _Place:
    """Where a block stands: its position in the design, the names for it and around it, and the units."""

    path: tuple[object, ...] = ()
    name: str = ""
    within: tuple[str, ...] = ()
    units: Mapping[SharedUnit, int] = field(default_factory=dict)
    labels: Labels = field(default_factory=Labels)
    host: str = ""

    @property
    def trail(self) -> tuple[str, ...]:
        """The names around its parts, from the outside in."""
        return self.within if self.name in ("", *self.within[-1:]) else (*self.within, self.name)

    def labels_at(self, index: int) -> Labels:
        return self.labels.parts[index] if self.labels.parts else Labels()

    def inside(self, step: object, name: str = "", index: int | None = None) -> _Place:
        labels = Labels() if index is None else self.labels_at(index)
        return _Place((*self.path, step), name, self.trail, self.units, labels, self.host)


# What a block must deliver, or None outside any demand.
_Level: TypeAlias = Fraction | None


class UnitTree:
    """The tree of a design, at the top level of each demand. Raises ModelError if it has none.

    `inexact` says what keeps its probability from being the design's. `gate_names` are the design's own. A
    tree that is `part_of` a place takes the members of its top to be independent, whether they are or not.
    `labels` give members the names that they have in the file.
    """

    def __init__(
        self,
        design: Block,
        evaluator: Evaluator,
        labels: Labels | None = None,
        part_of: _Place | None = None,
        level: _Level = None,
    ) -> None:
        self.tree, self.events = FaultTree(), list[Event]()
        self.gate_names: dict[int, str] = {}
        self.inexact: list[str] = []
        self._evaluator, self._is_part = evaluator, part_of is not None
        self._known: dict[tuple[object, ...], int] = {}
        around = part_of or _Place()
        top = _Place(within=around.trail, labels=labels or Labels(), host=around.host)
        self.top = self._node(design, top, level)
        self.is_joint_top = self._is_joint(design)

    def all_events(self) -> Iterator[Event]:
        """The events that are no whole trees, and those of the trees."""
        for event in self.events:
            yield from event.whole.all_events() if event.whole else [event]

    def name_apart(self) -> None:
        """Tells equal names apart by the fewest blocks around them, by their hosts, and then by a number."""
        events, namesakes = list(self.all_events()), defaultdict[str, list[Event]](list)
        for event in events:
            namesakes[event.name].append(event)
        for name, equals in namesakes.items():
            trails = [e.within[:-1] if e.within[-1:] == (name,) else e.within for e in equals]
            depth = 1
            while len({trail[-depth:] for trail in trails}) < len(set(trails)):
                depth += 1
            for event, trail in zip(equals, trails, strict=True) if len(equals) > 1 else ():
                event.name = "/".join([*trail[-depth:], name]) + f" on {event.host}" * bool(event.host)
        counts, seen = Counter(event.name for event in events), Counter[str]()
        for event in events:
            seen[event.name] += 1
            event.name += f" #{seen[event.name]}" if counts[event.name] > 1 else ""

    def _node(self, block: Block, place: _Place, level: _Level) -> int:
        """The event or gate for the block's delivering less than the level."""
        if isinstance(block, SharedUnit):
            return place.units[block]
        level = level if level and has_capacity(block) else None
        if level and level > full_capacity(block):
            return self.tree.ALWAYS
        if (key := (*place.path, level)) not in self._known:
            if len(self.events) + len(self.tree.gates) > MAX_NODES:
                raise ModelError(f"its fault tree has more than {MAX_NODES:,} events and gates")
            self._known[key] = node = self._new_node(block, place, level)
            if place.name and node in self.tree.gates:
                self.gate_names.setdefault(node, place.name)
        return self._known[key]

    def _new_node(self, block: Block, place: _Place, level: _Level) -> int:
        if isinstance(block, Copy):
            return self._event(place, place.name or block.component.name, self._evaluator.hazard(block))
        if self._is_joint(block) and (place.path or not self._is_part):
            what = (
                f"the {block.scheme.scheme} block"
                if isinstance(block, Redundancy)
                else "repair during a mission"
            )
            self.inexact.append(f"{what}, in which members depend on each other")
            hazard = self._evaluator.chance_at(block, level or Fraction(0)).hazard()
            return self._whole(block, place, hazard, level=level)
        if isinstance(block, Redundancy):
            return self._of_redundancy(block, place, level)
        assert isinstance(block, Compound)
        if isinstance(block, Sharing):
            units = dict(place.units)
            for index, (unit, definition) in enumerate(block.definitions.items(), 1):
                own = _Place(
                    (*place.path, unit), unit.name, place.within, units, place.labels_at(index), place.host
                )
                units[unit] = self._node(definition, own, None)
            inner = replace(place, path=(*place.path, 0), units=units, labels=place.labels_at(0))
            return self._node(block.inner, inner, level)
        if isinstance(block, Demand):
            if not block.load.is_constant:
                self.inexact.append("a `demand` of several levels")
            level = block.load.top
        if block.times > _MOST_COPIES and not block.mentions and not level:
            self.inexact.append(f"more than {_MOST_COPIES:,} copies in series")
            each = replace(place, labels=place.labels_at(0))
            return self._whole(block.parts[0], each, self._evaluator.hazard(block.parts[0]), block.times)
        names = getattr(block, "names", None) or [place.name * (len(block.parts) == 1)] * len(block.parts)
        return self.tree.any_of(
            self._node(part, place.inside((copy, index), name, index), level)
            for copy in range(min(block.times, MAX_NODES + 1))
            for index, (part, name) in enumerate(zip(block.parts, names, strict=True))
        )

    def _is_joint(self, block: Block) -> bool:
        """Whether the block has one model as a whole, which its members' probabilities do not give."""
        if block.mentions or not isinstance(block, Redundancy):
            return not block.mentions and self._evaluator.is_one_chain(block)
        return not block.scheme.runs_in_frames and self._evaluator.is_joint(block)

    def _of_redundancy(self, block: Redundancy, place: _Place, level: _Level) -> int:
        scheme, tree = block.scheme, self.tree
        if scheme.runs_in_frames:
            raise ModelError(f"the {scheme.scheme} block has no fault tree")
        fatal = [self._fixed(place, "related_all", getattr(scheme, "related_all", Fraction(0)))]
        beta = float(scheme.beta) if len(block.parts) > 1 else 0
        if beta:
            hazard = self._evaluator.hazard(block.parts[0])
            fatal.append(self._event(place.inside("common"), "common cause", beta * hazard))
        unnamed = place.name * (len(block.parts) == 1)
        names = scheme.member_names or [place.labels_at(i).name or unnamed for i in range(len(block.parts))]

        def members(level: _Level) -> list[int]:
            nodes = []
            for index, (part, name) in enumerate(zip(block.parts, names, strict=True)):
                own = place.inside(index, name, index)
                if len(block.spread) > 1:
                    own = replace(own, host=block.spread[index % len(block.spread)].name)
                is_split = beta and not (level and level > full_capacity(part))
                nodes.append(
                    self._alone(part, own, (1 - beta) * hazard, level)
                    if is_split
                    else self._node(part, own, level)
                )
            return placed(tree, block, nodes, place.units)

        if scheme.delivers == "sum" and level:
            amounts = sorted({amount for part in block.parts for amount in deliverable(part, level)})
            return tree.any_of(
                [*fatal, short_of(tree, level, {amount: members(amount) for amount in amounts})]
            )
        inputs = members(level if scheme.delivers == "alone" else None)
        is_voted = isinstance(scheme, RelatedFaults) and len(inputs) > 1
        return tree.any_of(
            [*fatal, self._voted(block, place, inputs) if is_voted else tree.gate(rule_of(block), inputs)]
        )

    def _voted(self, block: Redundancy, place: _Place, versions: list[int]) -> int:
        """The gate of a software scheme, with the faults of pairs and the adjudicators' errors."""
        scheme, tree, model = block.scheme, self.tree, getattr(block.scheme, "model", "exact")
        assert isinstance(scheme, RelatedFaults)
        if model != "exact":
            self.inexact.append(f"the {scheme.scheme} block with `model: {model}`")

        def error(key: str, *which: int) -> int:
            if part := block.adjudicators.get(key):
                return self._node(part, place.inside((key, *which)), None)
            return self._fixed(replace(place, path=(*place.path, which)), key, getattr(scheme, key))

        pairs = {
            pair: self._fixed(place, f"related_pair {pair[0] + 1}+{pair[1] + 1}", scheme.related_pair)
            for pair in (
                combinations(range(len(versions)), 2)
                if scheme.related_pair and model != "independent"
                else ()
            )
        }
        related = [
            tree.any_of(pairs[pair] for pair in pairs if index in pair) for index in range(len(versions))
        ]
        wrong = [tree.any_of(causes) for causes in zip(versions, related, strict=True)]
        if isinstance(scheme, ConsensusRecoveryBlock):
            vote = consensus_fails(tree, wrong, related, error("test"))
        elif isinstance(scheme, AcceptanceVoting):
            vote = acceptance_fails(tree, wrong, [error("test", index) for index in range(len(wrong))])
        else:
            vote = tree.gate(rule_of(block), wrong)
        return tree.any_of([error("adjudicator"), vote])

    def _alone(self, member: Block, place: _Place, hazard: Array, level: _Level) -> int:
        """A member's own share of its hazard, beside a common cause."""
        if isinstance(member, Copy):
            return self._event(place, place.name or member.component.name, hazard)
        self.inexact.append("a `common_cause` among blocks")
        return self._whole(member, place, hazard, level=level)

    def _fixed(self, place: _Place, name: str, probability: Fraction) -> int:
        hazard = np.full(self._evaluator.instants, Chance.failing(probability).hazard())
        return self._event(place.inside(name), name, hazard) if probability else self.tree.NEVER

    def _event(self, place: _Place, name: str, hazard: Array) -> int:
        if (key := (*place.path, "event")) not in self._known:
            self._known[key] = self.tree.event()
            self.events.append(Event(name, place.within, hazard, place.host))
        return self._known[key]

    def _whole(
        self, block: Block, place: _Place, hazard: Array, copies: int = 1, level: _Level = None
    ) -> int:
        """One event for a block whose probability does not follow from its units', or that is repeated."""
        count, node = len(self.events), self._event(place, place.name, hazard)
        if len(self.events) > count:
            self.events[-1].whole = UnitTree(block, self._evaluator, place.labels, place, level)
            self.events[-1].copies = copies
        return node

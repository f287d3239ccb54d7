"""From a design to the source of its outages."""

from collections.abc import Hashable
from dataclasses import field, replace
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.repair import ConstantRepair, is_plainly_repaired
from optft.problem.blocks.capacity import has_capacity
from optft.problem.blocks.tree import (
    Block,
    Copy,
    Redundancy,
    Series,
    SharedUnit,
    Sharing,
    Wrapper,
    copies,
    model_of,
)
from optft.problem.blocks.wrappers import Demand, Repeat
from optft.problem.schemes.hardware import Parallel
from optft.problem.schemes.network import Network
from optft.simulation.building import rules
from optft.simulation.building.members import MemberBuilder
from optft.simulation.building.placing import (
    CAUSE,
    CauseShocks,
    HazardShare,
    StruckCopy,
    placed,
    with_cause_as_shocks,
    with_cause_in_series,
)
from optft.simulation.building.scale import Scale
from optft.simulation.building.schemes import whole_block
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.common_causes import Shocks, Struck, Thinned
from optft.simulation.sources.gates import NetworkGate, VotingGate, in_series, sieved
from optft.simulation.sources.outages import NONE
from optft.simulation.sources.scopes import Mention, Scope
from optft.simulation.sources.supply import Rated, Shortage, SumGate, least_of

_PILOT_RUNS = 16
# A repeated block with more events than this in a run is worth sieving.
_BUSY = 1000


@frozen
class SourceBuilder(MemberBuilder):
    """Turns blocks into outage sources. Under a demand, which gives the `scale`, they deliver amounts."""

    scale: Scale | None = None
    _mentions: dict[SharedUnit, Mention] = field(default_factory=dict)
    _pilot: Batch = field(default_factory=lambda: Batch(np.random.default_rng(0), _PILOT_RUNS))
    _built: dict[Hashable, OutageSource] = field(default_factory=dict)

    def source(self, design: Block) -> OutageSource:
        if design.mentions:
            return self._source(design)
        key = design, self.span, self.absorbing, self.draws_once, self.scale
        if key not in self._built:
            self._built[key] = self._source(design)
        return self._built[key]

    def _source(self, design: Block) -> OutageSource:
        if self.scale and (rated := self._rated(design, self.scale)):
            return rated
        match design:
            case Copy():
                return self.part(design.behaviour)
            case SharedUnit():
                return self.lasting(self._mentions[design])
            case Series():
                return self._series(design.parts)
            case Redundancy():
                return self._redundancy(design)
            case Sharing():
                return self._scope(design)
            case Demand():
                return Rated(self._shortage(design))
            case Repeat():
                return self._repeated(design.inner, design.count)
            case HazardShare():
                return self._share(design.inner, design.share)
            case CauseShocks() | StruckCopy():
                return self._shocked(design)
        assert isinstance(design, Wrapper)
        return self.source(design.inner)

    def _rated(self, design: Block, scale: Scale) -> Rated | None:
        """The source of a block that delivers either one amount or nothing, if it is such a block."""
        if not has_capacity(design) or (isinstance(design, HazardShare) and design.is_bare):
            amount = scale.top
        elif isinstance(design, Copy):
            amount = scale.steps(design.component.keys.capacity)
        elif isinstance(design, HazardShare | StruckCopy | Repeat) and isinstance(design.parts[0], Copy):
            amount = scale.steps(design.parts[0].component.keys.capacity)
        elif isinstance(design, Redundancy) and (design.scheme.delivers == "least" or self._crews(design)):
            amount = min(self.source(member).full for member in dict.fromkeys(design.parts))
        else:
            return None
        return Rated(replace(self, scale=None).source(design), amount, scale.top)

    def _series(self, parts: tuple[Block, ...]) -> OutageSource:
        if not self.scale:
            return self.source(parts[0]) if len(parts) == 1 else VotingGate(self.members(parts), 1)
        loaded, others = ([part for part in parts if has_capacity(part) == has] for has in (True, False))
        return least_of([*map(self.source, [*loaded, Series(tuple(others))] if others else loaded)])

    def _repeated(self, block: Block, count: int) -> OutageSource:
        if count == 1 or isinstance(block, SharedUnit):
            return self.source(block)
        if isinstance(block, Series):
            return self._series(tuple(Repeat((part,), count) for part in block.parts))
        if isinstance(block, Repeat):
            return self.source(Repeat(block.parts, count * block.count))
        if (part := model_of(block)) and (first := self.scaled(part, Fraction(count))):
            return first
        each = self.source(block)
        if each.events * count > _BUSY:
            each = min(each, self.lasting(sieved(self.mending().source(block))), key=lambda one: one.events)
        return VotingGate(((each, count),), 1)

    def _scope(self, design: Sharing) -> OutageSource:
        """A unit goes on being repaired whatever needs it. A few pilot runs tell how busy it is."""
        within = replace(self, _mentions=dict(self._mentions), _pilot=self._pilot.copies(1))
        of_units, units = replace(within.mending(), scale=None), []
        for unit, definition in design.definitions.items():
            source = of_units.source(definition)
            is_quick = source.events < _BUSY**2 / _PILOT_RUNS
            seen = within._pilot.units[unit] = source.draw(within._pilot) if is_quick else NONE
            outages = min(source.events, (len(seen.run) + 1) / _PILOT_RUNS) if is_quick else source.events
            within._mentions[unit] = Mention(unit, outages)
            units.append((unit, source))
        return Scope(within.source(design.inner), tuple(units))

    def _shortage(self, design: Demand) -> Shortage:
        load, scale = design.load, Scale.of(design)
        return Shortage(
            replace(self, scale=scale).source(design.inner),
            (0, *map(scale.steps, load.levels)),
            (load.idle, *map(float, load.weights)),
            self.stretches(are_used=not load.is_constant),
        )

    def _redundancy(self, design: Redundancy) -> OutageSource:
        scheme, n = design.scheme, len(design.parts)
        if scheme.delivers == "least":
            return whole_block(self, design)
        if crews := self._crews(design):
            member = model_of(design.parts[0])
            assert isinstance(member, ConstantRepair)
            return self.markov(rules.crew_rules(member, n, design.k, crews, float(scheme.beta)))
        if n == 1:
            return self._series(placed(design))
        if scheme.beta:
            in_chain = self.is_mission and is_plainly_repaired(model_of(design.parts[0]))
            return self.source(with_cause_as_shocks(design) if in_chain else with_cause_in_series(design))
        return self.lasting(self.mending()._gate(design))

    def _gate(self, design: Redundancy) -> OutageSource:
        if isinstance(design.scheme, Network):
            return NetworkGate(tuple([(self.source(member), 1) for member in design.parts]), design.scheme)
        members = self.members(placed(design))
        if design.scheme.delivers == "sum":
            assert self.scale
            return SumGate(members, self.scale.top)
        return VotingGate(members, len(design.parts) - design.k + 1)

    def _crews(self, design: Redundancy) -> int:
        """The repair crews of a block that is simulated as one chain, or else 0."""
        scheme, n = design.scheme, len(design.parts)
        if not isinstance(scheme, Parallel) or n == 1:
            return 0
        is_lumped = self.absorbing and len(set(design.parts)) == 1 and not design.spread
        return scheme.repair_crews or (
            n if is_lumped and is_plainly_repaired(model_of(design.parts[0])) else 0
        )

    def _share(self, member: Block, share: Fraction) -> OutageSource:
        """In a mission, a hazard is that of the first failure, so a member that is split stays failed."""
        whole = replace(self, absorbing=self.absorbing or self.is_mission)
        self.findings.ignores_repair |= self.is_mission and any(
            c.behaviour.is_repaired for c in copies(member)
        )
        if (part := model_of(member)) and (source := whole.scaled(part, share)):
            return source
        source = whole.source(member)
        if share in (0, 1):
            return source if share else Rated(in_series(), source.full)
        self.findings.has_thinning = True
        return Thinned(source, float(share), whole.absorbing)

    def _shocked(self, design: CauseShocks | StruckCopy) -> OutageSource:
        part = model_of(design.parts[0])
        assert isinstance(part, ConstantRepair)
        if isinstance(design, CauseShocks):
            return Shocks(float(design.share) * part.failure_rate, self.span)
        own = Shocks(float(1 - design.share) * part.failure_rate, self.span)
        return Struck((own, self._mentions[CAUSE]), part.repair_rate)

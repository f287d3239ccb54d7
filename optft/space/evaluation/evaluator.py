"""A design's hazards on a timeline. Equal sub-designs and equal failure models are computed once."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour, Fixed, GivenChain
from optft.models.chance import CERTAIN, Array, Chance, Mask
from optft.models.errors import ModelError
from optft.models.fold import Fold, branch
from optft.models.upkeep.proof_tests import ProofTested
from optft.problem.blocks.capacity import full_capacity, has_capacity, lumped_load
from optft.problem.blocks.decided import Decided
from optft.problem.blocks.sharing import Given, TooEntangledError, localised
from optft.problem.blocks.tree import (
    Block,
    Choose,
    Copy,
    Redundancy,
    SharedUnit,
    Sharing,
    descendants,
    model_of,
)
from optft.problem.blocks.wrappers import Demand
from optft.problem.mission import is_one_chain, left_out, repaired_copy, stage_by_stage
from optft.problem.settings import Settings
from optft.space.evaluation.conditions import PLAIN, Conditions
from optft.space.evaluation.diagrams import hazard_by_diagram, is_large, through_scope
from optft.space.evaluation.folds import conditioned, member_conditions
from optft.space.evaluation.frame_hazards import Estimator, frame_hazards

if TYPE_CHECKING:
    from optft.space.evaluation.missions import Mission


@dataclass
class EvaluationContext:
    """What all the evaluators of one run share: cache counts, a simulator, and a check of the deadline.

    `tick` is called before each piece of work, and may raise. `without_repair` has the blocks whose figures
    are only bounds, since a repair was left out of them, each with the reason.
    """

    hits: int = 0
    misses: int = 0
    estimator: Estimator | None = None
    tick: Callable[[], None] = lambda: None
    without_repair: dict[Block, str] = field(default_factory=dict)

    @contextmanager
    def noting(self, known: dict[Block, str]) -> Iterator[dict[Block, str]]:
        """Keeps `without_repair` afresh for the length of a `with` block, from those already `known`."""
        before, self.without_repair = self.without_repair, known
        try:
            yield known
        finally:
            self.without_repair = before

    @contextmanager
    def ticking(self, tick: Callable[[], None]) -> Iterator[None]:
        """Uses this `tick` for the length of a `with` block."""
        before, self.tick = self.tick, tick
        try:
            yield
        finally:
            self.tick = before


class Evaluator:
    """Computes and caches the hazards of designs, -log(probability of working), at each of `times`.

    Under `conditions` a row has those hazards for each state of the shared units and each level of demand.
    If `in_phases`, the times are shares of a tested part's own interval.
    """

    def __init__(
        self,
        settings: Settings,
        times: Array,
        context: EvaluationContext,
        counted: int = 0,
        in_phases: bool = False,
    ) -> None:
        self.measure = settings.measure
        self.context = context
        self.conditions = PLAIN
        self.instants = len(times) + 2 * counted
        self._settings, self._times, self._counted = settings, times, counted
        self._in_phases = in_phases
        self._known: dict[Hashable, Array] = {}
        self._recoveries: dict[Block, float | None] = {}
        self._siblings = {PLAIN: self}
        self._has_shared_chains = True

    def under(self, conditions: Conditions) -> "Evaluator":
        """The evaluator of the same times under other conditions."""
        if (sibling := self._siblings.get(conditions)) is None:
            sibling = Evaluator(self._settings, self._times, self.context, self._counted, self._in_phases)
            sibling.conditions, sibling._siblings = conditions, self._siblings
            sibling._has_shared_chains = self._has_shared_chains
            self._siblings[conditions] = sibling
        return sibling

    def hazard(self, design: Block) -> Array:
        """The design's hazard at each time, then any hazards of counted frames."""
        key = design.behaviour if isinstance(design, Copy) and not self.conditions.levels else design
        if (known := self._known.get(key)) is not None:
            self.context.hits += 1
            return known
        self.context.misses += 1
        self._known[key] = self._computed(design)
        return self._known[key]

    def hazards(self, designs: Sequence[Block]) -> Array:
        """A row of hazards for each design. Fixed probabilities are quicker to compute than to look up."""
        models = [design.behaviour for design in designs if isinstance(design, Copy)]
        fixed = [model.failure_probability.as_integer_ratio() for model in models if isinstance(model, Fixed)]
        if self._counted or len(fixed) < len(designs) or self.conditions is not PLAIN:
            return np.array([self.hazard(design) for design in designs])
        self.context.misses += len(designs)
        chance = Chance.of(
            [top / bottom for top, bottom in fixed], [(bottom - top) / bottom for top, bottom in fixed]
        )
        return np.repeat(chance.hazard()[:, None], len(self._times), axis=1)

    def unkept_hazard(self, design: Block) -> Array:
        """As `hazard`, but not cached: for a design that will not come again."""
        return (
            self.hazard(design)
            if isinstance(design, Copy) or design in self._known
            else self._computed(design)
        )

    def for_members(self, block: Redundancy) -> "Evaluator":
        """The evaluator whose rows the block's fold takes in."""
        return self.under(member_conditions(block, self.conditions))

    def combined(self, design: Redundancy, members: Sequence[Chance]) -> Chance:
        """The block's chances if its members, which fail independently, had these.

        With two or more members, each may have a row for each of several cases, and so has the result.
        """
        if len(members) == 1 and self.conditions is PLAIN:
            return design.scheme.alone(members[0])
        if len(members) == 1:
            fails, works = self.alone(design, Chance(*(side[None] for side in members[0])))
            return Chance(fails[0], works[0])
        fold = self.fold(design)
        assert fold
        has_cases = members[0].fails.ndim > 1
        each = np.s_[:, None] if has_cases else np.s_[None, None]
        shaped = [Chance(fails[each], works[each]) for fails, works in members]
        if all(member is members[0] for member in members):
            state = fold.of_equal(shaped[0], len(members))
        else:
            state = fold.of_members(shaped)
        fails, works = fold.finish(state, len(members), design.k)
        return Chance(fails, works) if has_cases else Chance(fails[0], works[0])

    def alone(self, block: Redundancy, members: Chance) -> Chance:
        """The chances of the block with each of these, a row for each, as its only member."""
        if block.scheme.delivers == "sum" and (fold := self.fold(block)):
            return fold.finish(fold.of_equal(Chance(*(side[:, None] for side in members)), 1), 1, 1)
        if block.spread:
            members = Chance.from_hazard(self.hazard(block.spread[0])).in_series(members)
        return block.scheme.alone(members)

    def fold(self, block: Redundancy, supposed: Mapping[str, Chance] | None = None) -> Fold | None:
        """The block's rule for combining independent members one at a time, if its scheme has one.

        Its adjudicators have their own chances, but for those that are `supposed`, by key.
        """
        if block.scheme.runs_in_frames or self._delivers_least(block):
            return None
        adjudicators = {key: self._chance_of(part) for key, part in block.adjudicators.items()}
        fold = block.scheme.fold(block, {**adjudicators, **(supposed or {})})
        if fold is None or self.conditions is PLAIN:
            return fold
        units = [self.for_members(block)._chance_of(unit) for unit in block.spread]
        return conditioned(fold, block, self.conditions, units, self.instants)

    def is_joint(self, design: Redundancy) -> bool:
        """Whether the members depend on each other, so that the design has a model as a whole."""
        return self.is_one_chain(design) or self._has_own_model(design)

    def is_one_chain(self, block: Block) -> bool:
        """Whether repair during a mission may tie the block's parts together."""
        if not self._has_shared_chains and (block.mentions or isinstance(block, Sharing)):
            return False
        return self.measure == "reliability" and is_one_chain(block)

    def mission(self, design: Block) -> "Mission":
        from optft.space.evaluation.missions import Mission

        return Mission(design, self, self._times, self.context.tick)

    def chance_at(self, design: Block, level: Fraction) -> Chance:
        """The chances of a design that needs no shared unit, at one level of demand; 0 stands for none."""
        return Chance.from_hazard(self.under(PLAIN.at((level,)) if level else PLAIN).hazard(design))

    def _has_own_model(self, design: Redundancy) -> bool:
        if len(design.parts) == 1:
            return design.scheme.runs_in_frames
        if design.mentions or design.scheme.delivers == "sum":
            return False
        equal = len(set(design.parts)) == 1
        is_chain = equal and design.scheme.joins_copies_of(model_of(design.parts[0]), self.measure)
        return is_chain or not self.under(PLAIN).fold(design)

    def behaviour(self, design: Block) -> Behaviour:
        """The failure model of the design, taken as one part."""
        if isinstance(design, Copy):
            return design.behaviour
        if isinstance(design, Decided):
            return self.behaviour(design.inner)
        if isinstance(design, Redundancy) and self._has_own_model(design):
            members = {part: self.behaviour(part) for part in dict.fromkeys(design.parts)}
            return design.scheme.joint([members[part] for part in design.parts], design.k)
        return _Subsystem(design, self._settings)

    def known_recoveries(self, design: Block) -> float | None:
        """How often a joint design comes back up, if that came with its steady state. Chains are not kept."""
        return self.under(PLAIN)._recoveries.get(design)

    def _computed(self, design: Block) -> Array:
        conditions = self.conditions
        if conditions is not PLAIN and (narrow := conditions.narrowed(design)) is not conditions:
            return conditions.widened(self.under(narrow).hazard(design), narrow)
        if isinstance(design, SharedUnit):
            return self._certain_where(conditions.down(design), np.zeros(conditions.size * self.instants))
        if self.is_one_chain(design) or self._hides_chains(design):
            return self._with_repair(design)
        if isinstance(design, Copy | Redundancy):
            return self._of_copy_or_redundancy(design)
        if isinstance(design, Given):
            body = self.under(conditions.given(design.unit)).hazard(design.inner)
            return over_unit(self.hazard(design.definition), body)
        if isinstance(design, Sharing):
            return through_scope(design, conditions, self._hazard_under, hazard_by_diagram)
        if isinstance(design, Demand):
            at_levels = self.under(conditions.at(lumped_load(design)[0]))
            return over_levels(design, at_levels.hazard(design.inner), conditions.states)
        assert not isinstance(design, Choose)
        total: Array = np.sum([self.hazard(part) for part in design.parts], axis=0)
        return total if design.times == 1 else np.minimum(design.times * total, CERTAIN)

    def _hides_chains(self, design: Block) -> bool:
        """Whether it is a scope whose decision diagram would take apart a block that is one chain."""
        if self.measure != "reliability" or not self._has_shared_chains or isinstance(design, Given):
            return False
        return is_large(design) and any(map(is_one_chain, descendants(design)))

    def _with_repair(self, design: Block) -> Array:
        """The hazards from the design's chains. Failing those, a bound: by stages, or without repair."""
        if isinstance(design, Sharing) and not isinstance(design, Given):
            with suppress(TooEntangledError):
                return self.hazard(localised(design))
        try:
            return self.mission(design).hazard(self.conditions)
        except ModelError as error:
            if apart := stage_by_stage(design):
                cause = f"stages that stand on the same shared units are taken as independent, as {error}"
                self.context.without_repair[design] = cause
                return self.hazard(apart)
            self.context.without_repair[design] = left_out(repaired_copy(design), str(error))
        if isinstance(design, Redundancy):
            return self._of_copy_or_redundancy(design)
        bounding = Evaluator(self._settings, self._times, self.context)
        bounding._has_shared_chains = False
        return bounding.under(self.conditions).hazard(design)

    def _hazard_under(self, design: Block, conditions: Conditions) -> Array:
        return self.under(conditions).hazard(design)

    def _of_copy_or_redundancy(self, design: Copy | Redundancy) -> Array:
        self.context.tick()
        conditions = self.conditions
        is_folded = isinstance(design, Redundancy) and not self._has_own_model(design)
        if isinstance(design, Redundancy) and is_folded and not self._delivers_least(design):
            each = self.for_members(design) if conditions.levels else self
            parts = dict.fromkeys(design.parts)
            chances = map(Chance, *Chance.from_hazard([each.hazard(part) for part in parts]))
            members = dict(zip(parts, chances, strict=True))
            return self.combined(design, [members[part] for part in design.parts]).hazard()
        if conditions.levels:
            capacity = min(map(full_capacity, [design] if isinstance(design, Copy) else set(design.parts)))
            unloaded = conditions.at(())
            hazard = conditions.widened(self.under(unloaded).hazard(design), unloaded)
            return self._certain_where(conditions.short(capacity), hazard)
        try:
            return self._modelled(design)
        except ModelError as error:
            if isinstance(design, Redundancy) and self.fold(design):  # equal copies, whose chain is too large
                self.context.without_repair[design] = left_out(repaired_copy(design), str(error))
                member = Chance.from_hazard(self.hazard(design.parts[0]))
                return self.combined(design, [member] * len(design.parts)).hazard()
            name = (
                f"the component '{design.component.name}'"
                if isinstance(design, Copy)
                else f"the {design.scheme.scheme} block of {len(design.parts)} members"
            )
            raise ModelError(f"{name} cannot be evaluated: {error}") from None

    def _modelled(self, design: Copy | Redundancy) -> Array:
        """The hazards of a component or a joint block, from its own failure model."""
        frames = self._settings.frames
        if frames and (self._counted or (isinstance(design, Redundancy) and design.scheme.runs_in_frames)):
            return frame_hazards(design, frames, self._counted, self.context.estimator)
        if self.measure == "availability":
            model = self.behaviour(design)
            if isinstance(model, GivenChain):
                self._recoveries[design] = model.settled.recoveries
            unit = float(model.interval) if self._in_phases and isinstance(model, ProofTested) else 1.0
            return model.long_run(unit * self._times).hazard()
        if self.measure == "reliability":
            return self.behaviour(design).unreliability(self._times).hazard()
        return self.behaviour(design).unavailability(self._times).hazard()

    def _delivers_least(self, block: Redundancy) -> bool:
        return bool(self.conditions.levels) and block.scheme.delivers == "least" and has_capacity(block)

    def _chance_of(self, part: Block) -> Chance:
        """The chances of an adjudicator or a shared unit, to which no capacity matters."""
        unloaded = self.conditions.at(()) if self.conditions.levels else self.conditions
        return Chance.from_hazard(self.conditions.widened(self.under(unloaded).hazard(part), unloaded))

    def _certain_where(self, fails: Mask, hazard: Array) -> Array:
        return np.where(np.repeat(fails, self.instants), CERTAIN, hazard)


def over_unit(unit: Array, body: Array) -> Array:
    """Hazards with the last shared unit summed out, by the law of total probability."""
    if_up, if_down = map(Chance.from_hazard, np.split(body, 2, axis=-1))
    return branch(Chance.from_hazard(unit), if_up, if_down).hazard()


def over_levels(block: Demand, hazards: Array, states: int) -> Array:
    """Hazards with the block's levels of demand summed out."""
    weights, rows = np.array(lumped_load(block)[1])[:, None], hazards.shape[:-1]
    shape = (*rows, states, len(weights), hazards.shape[-1] // states // len(weights))
    fails, works = ((side.reshape(shape) * weights).sum(axis=-2) for side in Chance.from_hazard(hazards))
    return Chance(fails, works + block.load.idle).hazard().reshape(*rows, states * shape[-1])


@frozen
class _Subsystem(Behaviour):
    """A design without repair, as one part with a lifetime."""

    design: Block
    settings: Settings

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(Evaluator(self.settings, times, EvaluationContext()).hazard(self.design))

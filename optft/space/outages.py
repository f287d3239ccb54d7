"""How often a design goes down in the long run, and for how long.

Where parts are independent, the frequency is the sum of each one's Birnbaum importance times its own
frequency. That holds block by block, and in each state of the shared units.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from optft.models.behaviour import Behaviour, Fixed, Markovian
from optft.models.chance import Array, Chance, Mask
from optft.models.diagrams.modular import ModularDiagram
from optft.models.errors import ModelError
from optft.models.upkeep.proof_tests import ProofTested
from optft.models.upkeep.wear import Replaced
from optft.problem.blocks.capacity import full_capacity, lumped_load
from optft.problem.blocks.sharing import Given
from optft.problem.blocks.tree import Block, Choose, Copy, Redundancy, SharedUnit, Sharing, descendants
from optft.problem.blocks.wrappers import Demand
from optft.problem.schemes.hardware import Parallel
from optft.problem.schemes.hybrids import AcceptanceVoting
from optft.reading.values import HOURS
from optft.space.evaluation.conditions import PLAIN, Conditions
from optft.space.evaluation.diagrams import structure_of, through_scope
from optft.space.evaluation.evaluator import Evaluator
from optft.space.space import Space

# Members times kinds of member, in one block.
_MAX_PAIRS = 250_000
_CHANCES = ("adjudicator", "test", "related_pair", "related_all")


def outage_columns(space: Space, designs: Iterable[Block]) -> dict[str, Array]:
    """`outages_per_year` and `mean_outage` of the designs, each only if all of them have it."""
    settings = space.problem.settings
    if settings.measure != "availability":
        return {}
    evaluator = space.evaluator
    if space.timeline.panels:  # of tested parts, which these designs may do without
        evaluator = Evaluator(settings, np.zeros(1), evaluator.context)
    frequencies, rows = _Frequencies(evaluator), []
    for design in designs:
        if not all(map(_has_rates, descendants(design))):
            return {}
        try:
            rows.append(
                (frequencies.of(design, PLAIN).item(), frequencies.chance(design, PLAIN).fails.item())
            )
        except ModelError:
            return {}
    frequency, unavailability = np.reshape(rows, (-1, 2)).T
    columns = {"outages_per_year": frequency * float(HOURS["yr"] / HOURS[settings.time_unit])}
    if frequency.all():
        columns["mean_outage"] = unavailability / frequency
    return {name: column for name, column in columns.items() if rows and name not in settings.resources}


def _has_rates(block: Block) -> bool:
    """Whether the block, apart from those within it, goes down only by events that have a frequency."""
    if isinstance(block, Copy):
        return not isinstance(block.behaviour, Fixed | ProofTested)
    if isinstance(block, Demand):
        return block.load.is_constant
    if not isinstance(block, Redundancy):
        return True
    scheme = block.scheme
    if len(block.parts) == 1:
        return not (scheme.runs_in_frames or getattr(scheme, "related_all", None))
    if isinstance(scheme, AcceptanceVoting) and isinstance(block.test, Copy):
        return False  # each verdict is a draw of its own, which lasts no time
    if scheme.beta:
        return bool(getattr(scheme, "repair_crews", None))
    is_exact = (
        scheme.is_monotone and not scheme.runs_in_frames and getattr(scheme, "model", "exact") == "exact"
    )
    return is_exact and not any(getattr(scheme, key, None) for key in _CHANCES)


class _Frequencies:
    """Computes and caches how often blocks go down through their own parts, in each state and level."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._known: dict[tuple[Block, Conditions], Array] = {}

    def of(self, design: Block, conditions: Conditions) -> Array:
        if (known := self._known.get((design, conditions))) is None:
            known = self._known[design, conditions] = self._computed(design, conditions)
        return known

    def chance(self, design: Block, conditions: Conditions) -> Chance:
        return Chance.from_hazard(self._hazard(design, conditions))

    def _hazard(self, design: Block, conditions: Conditions) -> Array:
        return self._evaluator.under(conditions).hazard(design)

    def _computed(self, design: Block, conditions: Conditions) -> Array:
        assert not isinstance(design, Choose)
        if (narrow := conditions.narrowed(design)) is not conditions:
            return conditions.widened(self.of(design, narrow), narrow)
        if isinstance(design, SharedUnit):
            return np.zeros(conditions.size)
        if isinstance(design, Copy):
            return np.where(conditions.short(full_capacity(design)), 0.0, _frequency(design.behaviour))
        if isinstance(design, Redundancy):
            return self._of_redundancy(design, conditions)
        if isinstance(design, Sharing):
            return self._of_scope(design, conditions)
        if isinstance(design, Demand):
            at_level = conditions.at(lumped_load(design)[0])
            return np.repeat(self.of(design.inner, at_level), conditions.shape[1])
        # A series goes down, while it is up, at the sum of the rates at which its parts do.
        rates = np.zeros(conditions.size)
        for part in design.parts:
            works = self.chance(part, conditions).works
            rates += self.of(part, conditions) / np.where(works > 0, works, math.inf)
        return design.times * rates * self.chance(design, conditions).works

    def _of_scope(self, scope: Sharing, conditions: Conditions) -> Array:
        if isinstance(scope, Given):
            within, unit = conditions.given(scope.unit), self.chance(scope.definition, conditions)
            if_up, if_down = self.of(scope.inner, within).reshape(2, -1)
            importance = _rise(Chance(*(side.reshape(2, -1) for side in self.chance(scope.inner, within))))
            return (
                unit.works * if_up + unit.fails * if_down + importance * self.of(scope.definition, conditions)
            )

        def weighed(diagram: ModularDiagram, frequencies: Array) -> Array:
            structure = structure_of(scope)
            events = Chance.from_hazard(structure.events(self._hazard, conditions))
            if not structure.is_coherent:
                raise ModelError("its diagram has no importances")
            return np.asarray((diagram.birnbaum(events) * frequencies).sum(axis=0))

        return through_scope(scope, conditions, self.of, weighed)

    def _of_redundancy(self, design: Redundancy, conditions: Conditions) -> Array:
        evaluator, n = self._evaluator.under(conditions), len(design.parts)
        evaluator.context.tick()
        is_joint = evaluator.is_joint(design)
        if conditions.levels and (is_joint or design.scheme.delivers == "least"):
            unloaded, is_short = conditions.at(()), conditions.short(min(map(full_capacity, design.parts)))
            return np.where(is_short, 0.0, conditions.widened(self.of(design, unloaded), unloaded))
        if is_joint:
            frequency = evaluator.known_recoveries(design) or _frequency(evaluator.behaviour(design))
            return np.full(conditions.size, frequency)
        if n == 1 and design.scheme.delivers != "sum":
            hosts = (self.chance(unit, conditions).works for unit in design.spread)
            return self.of(design.parts[0], conditions) * next(hosts, 1.0)
        if isinstance(design.scheme, Parallel) and not design.spread and len(set(design.parts)) == 1:
            fails, works = self.chance(design.parts[0], conditions)
            return n * _binomial(n - 1, design.k - 1, works, fails) * self.of(design.parts[0], conditions)
        return self._through_members(design, evaluator) + sum(self._through_adjudicators(design, evaluator))

    def _through_members(self, design: Redundancy, evaluator: Evaluator) -> Array:
        """Each kind of member is set in turn to the two sides of each step that it may take down."""
        each, n = evaluator.for_members(design).conditions, len(design.parts)
        period = n if design.scheme.member_names else design.period or n
        kinds = [(part, place % period) for place, part in enumerate(design.parts)]
        steps = [
            (kinds.index(kind), count * frequency, sides)
            for kind, count in Counter(kinds).items()
            for frequency, sides in _steps(self.of(kind[0], each), each, design, evaluator.conditions)
        ]
        if len(steps) * n > _MAX_PAIRS:
            raise ModelError("it has too many unlike members")
        own = np.array([self.chance(part, each) for part in design.parts])
        members = np.tile(own[:, :, None, None, None], (1, 1, len(steps), 2, 1, 1))
        for step, (place, _, is_down) in enumerate(steps):
            members[place, :, step, :, 0] = is_down, ~is_down
        fold = evaluator.fold(design)
        assert fold
        state = fold.of_members([Chance(*member.reshape(2, -1, 1, each.size)) for member in members])
        sides = (side.reshape(len(steps), 2, -1).swapaxes(0, 1) for side in fold.finish(state, n, design.k))
        return np.asarray((_rise(Chance(*sides)) * [frequency for _, frequency, _ in steps]).sum(axis=0))

    def _through_adjudicators(self, design: Redundancy, evaluator: Evaluator) -> Iterator[Array]:
        conditions, n = evaluator.conditions, len(design.parts)
        for key, part in design.adjudicators.items():
            members = [Chance(*np.array(self.chance(one, conditions))[:, None, None]) for one in design.parts]
            folds = (evaluator.fold(design, {key: Chance.of(fails, 1 - fails)}) for fails in (0, 1))
            sides = [fold.finish(fold.of_members(members), n, design.k) for fold in folds if fold]
            yield _rise(Chance(*np.concatenate(sides, axis=1))) * self.of(part, conditions)


def _steps(
    frequencies: Array, each: Conditions, block: Redundancy, conditions: Conditions
) -> Iterator[tuple[Array, Mask]]:
    """How often a member steps down, for each of the block's columns, and where it is down before and after.

    One whose capacity is added up steps through each amount; those that it passes equally often are one step.
    """
    if block.scheme.delivers != "sum":
        yield frequencies, np.repeat([[False], [True]], each.size, axis=1)
        return
    table, amounts = frequencies.reshape(each.shape), np.tile(np.arange(each.shape[1]), each.states)
    edges = [0, *(np.flatnonzero(np.diff(table).any(axis=0)) + 1), each.shape[1]]
    for low, high in pairwise(edges):
        if table[:, low].any() or not low:
            yield np.repeat(table[:, low], conditions.shape[1]), np.array([amounts >= high, amounts >= low])


def _rise(sides: Chance) -> Array:
    """How much likelier failure is in the second row than in the first, from the smaller tail."""
    fails, works = sides
    return np.asarray(np.where(fails[1] < works[0], fails[1] - fails[0], works[0] - works[1]))


def _binomial(n: int, successes: int, works: Array, fails: Array) -> Array:
    with np.errstate(divide="ignore"):
        logs = [count * np.log(side) for count, side in ((successes, works), (n - successes, fails)) if count]
    return np.asarray(np.exp(math.log(math.comb(n, successes)) + sum(logs)))


def _frequency(model: Behaviour) -> float:
    """How often a part that stands alone goes down."""
    if isinstance(model, Markovian):  # a recovery without an outage is a repair, but does not count here
        return Markovian.repair_frequency(model)
    if isinstance(model, Replaced) and model.replace_time:
        return model.repair_frequency() + model.replacement_frequency()
    return model.repair_frequency()

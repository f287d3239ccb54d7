"""Components that take the place of a block, to see how a design answers to it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour
from optft.models.chance import CERTAIN, Array, Chance
from optft.problem.blocks.capacity import full_capacity, has_capacity
from optft.problem.blocks.tree import Block, Copy, Redundancy, model_of
from optft.problem.components.component import Component
from optft.problem.components.keys import ComponentKeys
from optft.space.evaluation.evaluator import Evaluator


@frozen(eq=False)
class _Tabulated(Behaviour):
    """A failure model that is only its hazards, whatever the times."""

    hazard: Array

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(self.hazard)

    long_run = unreliability


def stand_in(block: Block | None, behaviour: Behaviour) -> Copy:
    """A component with this failure model, which delivers what the block does when it is whole."""
    capacity = full_capacity(block) if block and has_capacity(block) else None
    keys = _NO_KEYS.model_copy(update={"capacity": capacity})
    return Copy(Component("", keys, behaviour, (), Fraction(0), {}, Fraction(0), ""), Fraction(1))


def tabulated(block: Block | None, hazard: Array) -> Copy:
    """A stand-in with these hazards."""
    return stand_in(block, _Tabulated(hazard))


def hazard_of(block: Block) -> Array | None:
    """The hazards of a tabulated stand-in; None for any other block."""
    return model.hazard if isinstance(model := model_of(block), _Tabulated) else None


def cause_apart(block: Redundancy, hazards: Array) -> tuple[Copy, Redundancy]:
    """A block's common cause, and the block of the members' own failures, which may then differ."""
    beta = float(block.scheme.beta)
    members = map(tabulated, block.parts, np.where(hazards < CERTAIN, (1 - beta) * hazards, CERTAIN))
    scheme = block.scheme.model_copy(update={"common_cause": Fraction(0)})
    return tabulated(None, beta * hazards.mean(axis=0)), replace(block, scheme=scheme, parts=tuple(members))


_NO_KEYS = ComponentKeys.model_construct()


def with_adjudicator(
    evaluator: Evaluator, block: Redundancy, members: Sequence[Chance], key: str, adjudicator: Chance
) -> Chance:
    """The block's chances with those of its voter or its test replaced."""
    others = {name: Chance.from_hazard(evaluator.hazard(part)) for name, part in block.adjudicators.items()}
    fold = block.scheme.fold(block, others | {key: adjudicator})
    assert fold
    shaped = [Chance(fails[None, None], works[None, None]) for fails, works in members]
    fails, works = fold.finish(fold.of_members(shaped), len(members), block.k)
    return Chance(fails[0], works[0])

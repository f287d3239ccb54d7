"""`parallel` and `k-of-n`."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Annotated, ClassVar, Literal

from optft.models.behaviour import Behaviour, Fixed, GivenChain, Markovian
from optft.models.chance import Chance
from optft.models.fold import Fold
from optft.models.lifetimes import Erlang
from optft.models.repair import is_plainly_repaired
from optft.models.shared_repair import crew_chain, mission_chain
from optft.models.voting import CommonCause, Tally
from optft.problem.blocks.redundancy_model import Sizing
from optft.problem.blocks.tree import Redundancy, copies, model_of
from optft.problem.schemes.base import (
    Remark,
    Scheme,
    candidates,
    has_slack,
    label,
    unequal_members,
)
from optft.problem.settings import Measure, Settings
from optft.reading.records import ZERO, Probability, Whole, between

Crews = Annotated[Whole, between(1, 10_000)]


class Parallel(Scheme):
    """Works while any member does, or `k` of them."""

    common_cause: Probability = ZERO
    """The share of each member's hazard that strikes all at once (the beta factor). Needs equal members."""
    repair_crews: Crews | None = None
    """How many members can be under repair at once; without it, all. Needs equal members."""

    takes_k: ClassVar[bool] = True
    takes_spread: ClassVar[bool] = True
    delivers: ClassVar[Literal["alone", "sum", "least"]] = "alone"

    @property
    def beta(self) -> Fraction:
        return self.common_cause

    @property
    def dependence(self) -> str | None:
        return (
            "members that share `repair_crews` depend on each other"
            if self.repair_crews
            else super().dependence
        )

    @property
    def spread_objection(self) -> str | None:
        return (
            "members that share `repair_crews` cannot be placed; remove either" if self.repair_crews else None
        )

    def objections(self, block: Redundancy, settings: Settings) -> Iterator[Remark]:
        for key in ("common_cause", "repair_crews"):
            if not getattr(self, key):
                continue
            yield from unequal_members(block, key)
            for member in candidates(block):
                in_chain = key == "repair_crews" or self.joins_copies_of(model_of(member), settings.measure)
                if in_chain and not is_plainly_repaired(model_of(member)):
                    yield (
                        key,
                        f"this needs components with just a failure rate and mttr; {label(member)} is not",
                    )

    def cautions(self, block: Redundancy, settings: Settings) -> Iterator[Remark]:
        yield from ignored_repair(block, settings.measure)

    def fold(self, block: Sizing, adjudicators: Mapping[str, Chance]) -> Fold | None:
        if self.repair_crews:
            return None
        return CommonCause(self.common_cause) if self.common_cause else Tally(*tally_bounds(block))

    def joins_copies_of(self, member: Behaviour | None, measure: Measure) -> bool:
        return measure == "reliability" and isinstance(member, Markovian)

    def joint(self, members: Sequence[Behaviour], k: int) -> Behaviour:
        member, n = members[0], len(members)
        if is_plainly_repaired(member):
            crews = self.repair_crews or n
            return GivenChain(
                crew_chain(member.failure_rate, member.repair_rate, n, k, crews, self.common_cause)
            )
        assert isinstance(member, Markovian)
        return GivenChain(mission_chain(member.chain, n, k))


class KOutOfN(Parallel):
    """Works while at least `k` members do. `k` must be given."""

    def objections(self, block: Redundancy, settings: Settings) -> Iterator[Remark]:
        yield from super().objections(block, settings)
        if not block.stated_k:
            yield "k", "this is missing; say how many members must work"


def tally_bounds(block: Sizing) -> tuple[int, int, int]:
    """The most members, and the least and the most that must work."""
    return block.sizes[-1], block.needs(block.sizes[0])[0], block.needs(block.sizes[-1])[-1]


def ignored_repair(block: Redundancy, measure: Measure) -> Iterator[Remark]:
    """A warning if the block has a repaired member that no Markov chain of it can hold."""
    if measure != "reliability":
        return
    models = [copy.component.behaviour for part in block.parts for copy in copies(part)]
    if not any(model.is_repaired for model in models) or not has_slack(block):
        return
    parts = {copy.behaviour: copy for part in block.parts for copy in copies(part)}
    repaired = next((copy for model, copy in parts.items() if model.is_repaired), None)
    ageing = next(
        (copy for model, copy in parts.items() if not isinstance(model, Markovian | Erlang | Fixed)), None
    )
    may_mix = block.mix != "same" or not all(map(model_of, candidates(block)))
    if repaired and block.scheme.delivers == "least":
        why = f"{block.scheme.scheme} has no model of repair"
    elif repaired and ageing and (may_mix or ageing.behaviour.is_repaired):
        why = f"{label(ageing)} ages, and so has no Markov chain"
    else:
        return
    yield (
        "",
        f"a failed member stays failed here, though {label(repaired)} can be repaired: {why}. "
        "So the result is a bound, on the safe side",
    )

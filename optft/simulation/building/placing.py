"""A redundancy block restated in plainer blocks, without `spread` or `common_cause`."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from optft.frozen import frozen
from optft.problem.blocks.tree import Block, Copy, Redundancy, Series, SharedUnit, Sharing, Wrapper

# No scope of a file has this depth.
CAUSE = SharedUnit("common cause", -1)


@frozen(eq=False)
class HazardShare(Wrapper):
    """The failures that make up `share` of a block's hazard. If `is_bare`, they have no capacity."""

    share: Fraction
    is_bare: bool = False


@frozen(eq=False)
class CauseShocks(Wrapper):
    """The moments at which the `share` of a repaired component's failure rate strikes all members."""

    share: Fraction


@frozen(eq=False)
class StruckCopy(Wrapper):
    """A repaired component of which the shared unit `CAUSE` takes `share` of the failure rate."""

    share: Fraction

    @cached_property
    def mentions(self) -> frozenset[SharedUnit]:
        return CAUSE.mentions


def placed(design: Redundancy) -> tuple[Block, ...]:
    """The members, each in series with the unit that it stands on."""
    units = design.spread
    return tuple(
        Series((member, units[place % len(units)])) if units else member
        for place, member in enumerate(design.parts)
    )


def with_cause_in_series(design: Redundancy) -> Block:
    """The beta-factor model at each instant: the cause in series with members that have the rest."""
    member, beta = design.parts[0], design.scheme.beta
    cause = HazardShare((member,), beta, is_bare=isinstance(member, Copy))
    return Series((cause, _of_equal(design, HazardShare((member,), 1 - beta))))


def with_cause_as_shocks(design: Redundancy) -> Block:
    """The beta-factor model for a mission: the cause fails every member, and each is repaired by itself."""
    member, beta = design.parts[0], design.scheme.beta
    struck = _of_equal(design, StruckCopy((member,), beta))
    return Sharing((struck, CauseShocks((member,), beta)), (CAUSE,))


def _of_equal(design: Redundancy, member: Block) -> Redundancy:
    scheme = design.scheme.model_copy(update={"common_cause": Fraction(0)})
    return replace(design, parts=(member,) * len(design.parts), scheme=scheme)

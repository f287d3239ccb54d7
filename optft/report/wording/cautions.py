"""What a reader could wrongly take from an answer, in sentences."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from optft.analysis.assessment import Assessment
from optft.problem.blocks.tree import Block, Redundancy, Sharing, copies, descendants, holds
from optft.problem.problem import Problem
from optft.problem.schemes.standby import Standby
from optft.problem.settings import Settings
from optft.report.content.axes import Axis, speaks_of_pfd
from optft.report.content.run import Result
from optft.report.wording.sentences import joined, limit_phrase
from optft.results.answers import Check, Front, Simulation
from optft.space import figures

_SOME_ESTIMATES = "Some figures are estimates from simulation; --json gives their intervals."
_MARKS_OF_THESE = (
    "Each mark is the best among these designs alone; optft solve seeks the best of all for a limit."
)
_OWN_BOUNDS = (
    "A block's own figure is computed apart from the bound on the whole, so it may be far less than its "
    "share suggests."
)
_REPAIRED = "A repaired part's figure is its chance of failing at least once. Its block counts the repairs."
_SIL = (
    "A SIL band follows from the PFDavg alone. Architectural constraints and systematic capability are not "
    "checked."
)
SHARED_SHARES = "A shared unit has its whole share in its own row, and none in the blocks that need it."
_SPARES = "A spare's figure is that of one that always runs. Its waiting and its start count in its block."
OTHER_RUNS = "The figures of the parts come from other runs, so they differ a little from those of the whole."


def front_cautions(front: Front) -> list[str]:
    """What a reader could wrongly take from a front that is not exact."""
    found = bound_cautions(front.ignored_repair, "Some of these designs") if front else []
    found += sil_cautions(front._columns, front._problem.settings) if front else []
    if front.status != "approximate":
        return found
    found += [_SOME_ESTIMATES] * any(front._intervals.values())
    if front.tolerance:
        axes = [Axis(name, front._problem.settings) for name in front.objectives]
        losses = [axis.failure_label if axis.kind == "chance" else axis.label for axis in axes]
        found.append(
            f"Each design that is left out has one here that is at most {100 * front.tolerance:g}% worse "
            f"in {joined(losses)}."
        )
    return [*found, _MARKS_OF_THESE]


def bound_cautions(ignored_repair: str | None, subject: str = "The design") -> list[str]:
    """A sentence that the figures are only bounds, if they are."""
    caution = f"{subject} may be more reliable than shown. The figures are only bounds: {ignored_repair}."
    return [caution] if ignored_repair else []


def part_cautions(assessment: Assessment) -> list[str]:
    """A sentence for a bound over shared units, where one block alone may have a chain and the whole none."""
    has_units = holds(assessment.design, Sharing)
    return [_OWN_BOUNDS] if assessment.ignored_repair and has_units else []


def sil_cautions(metrics: Collection[str], settings: Settings) -> list[str]:
    """A sentence on what a SIL band leaves out, for designs with these metrics."""
    return [_SIL] * speaks_of_pfd(settings, metrics)


def repair_notes(assessment: Assessment) -> list[str]:
    """A sentence on what a repaired member's figure means, if a redundant block has one during a mission."""
    blocks = (block for block in descendants(assessment.design) if isinstance(block, Redundancy))
    members = (copy for block in blocks if len(block.parts) > block.k for copy in copies(block))
    is_mission = assessment.space.problem.measure == "reliability" and not assessment.ignored_repair
    return [_REPAIRED] * (is_mission and any(copy.behaviour.is_repaired for copy in members))


def spare_notes(design: Block) -> list[str]:
    """A sentence on what the figure of a waiting member means, if the design has one."""
    blocks = (block for block in descendants(design) if isinstance(block, Redundancy))
    return [_SPARES] * any(isinstance(b.scheme, Standby) and len(b.parts) > b.k for b in blocks)


def estimate_cautions(intervals: Mapping[str, Sequence[float]] | None, problem: Problem) -> list[str]:
    found = [
        f"An estimate: {name.replace('_', ' ')} is {figures.significant(low, 4)} to "
        f"{figures.significant(high, 4)}, with 95% confidence."
        for name, (low, high) in (intervals or {}).items()
        if low < high and name != problem.settings.dependability
    ]
    return [*found, OTHER_RUNS] if intervals else []


def cautions(result: Result, problem: Problem) -> list[str]:
    """Broken limits, the intervals of estimates, and warnings."""
    found = front_cautions(result) if isinstance(result, Front) else []
    if not isinstance(result, Front | Simulation | Check) and (best := result._assessment):
        stated = {limit.key: limit_phrase(limit, problem) for limit in problem.aims.limits}
        broken = [
            stated.get(each["limit"]) or f"{each['limit']} at least {each['allowed']}"
            for each in best.violations
        ]
        if broken:
            misses = "is not shown to meet" if best.ignored_repair else "does not meet"
            found.append(f"This design {misses} the problem's limits: {'; '.join(broken)}.")
        found += bound_cautions(best.ignored_repair)
        found += part_cautions(best)
        found += sil_cautions(best.metrics, problem.settings)
        found += estimate_cautions(best.intervals, problem)
    return [*found, *(f"Warning: {warning}" for warning in result.warnings)]

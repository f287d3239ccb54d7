"""One design, evaluated on its own and apart from any solver."""

from dataclasses import field, replace
from typing import Any

from optft.analysis.pickling import HasSpace
from optft.frozen import frozen
from optft.models.chance import Array
from optft.models.errors import ModelError
from optft.problem.aims import COUNTS, TOLERANCE, Limit, has_lifetime
from optft.problem.blocks.tree import Block
from optft.problem.blocks.wrappers import own_demand
from optft.problem.mission import blocks_without_repair
from optft.problem.problem import Problem
from optft.problem.safety import SIL_LIMITS
from optft.problem.schemes.frames import counts_failures
from optft.space.criteria import NEGLIGIBLE, Life
from optft.space.evaluation.evaluator import EvaluationContext
from optft.space.metrics import MINUTES_PER_YEAR, Metrics, mean_lives, metric_columns, resolving, shortfall
from optft.space.outages import outage_columns
from optft.space.space import Space
from optft.space.timeline import Timeline


@frozen
class Assessment(HasSpace):
    """One design with its metrics and the limits that it breaks.

    `space` holds this design alone, on a timeline that is fine enough for its `hazards`. `intervals` is None
    unless the metrics are estimates from simulation. `ignored_repair` is None unless they are only bounds,
    and says why.
    """

    space: Space
    design: Block
    hazards: Array = field(compare=False)
    metrics: Metrics
    violations: list[dict[str, Any]]
    warnings: tuple[str, ...]
    intervals: dict[str, list[float]] | None = None
    ignored_repair: str | None = None


def assess(problem: Problem, design: Block, context: EvaluationContext | None = None) -> Assessment:
    """Evaluates one design against a problem's limits.

    Nothing here depends on the designs that were passed over, so a saved design gives the same digits.
    """
    context = context or EvaluationContext()
    with context.noting(blocks_without_repair(design, problem.settings.measure)) as without_repair:
        found = _assessed(problem, design, context)
    return replace(found, ignored_repair=next(iter(without_repair.values()), None))


def _assessed(problem: Problem, design: Block, context: EvaluationContext) -> Assessment:
    alone = replace(problem, system=design)
    counts = COUNTS if counts_failures(design, problem.settings) else ()
    space = Space(alone, Timeline.first(alone, counts), context)
    space.evaluator.hazard(design)  # to be kept, as several metrics need it
    space, values = resolving(space, [design])
    if "worst_availability" in space.criteria:
        space = space.on(space.timeline.pinned(space.hazards(values)))
        values = space.values(design)[None]
    metrics = Metrics({name: column[0].item() for name, column in metric_columns(space, values).items()})
    if own_demand(design) and "shortfall" not in metrics:
        metrics["shortfall"] = shortfall(space, design)
    metrics |= {name: column.item() for name, column in outage_columns(space, [design]).items()}
    warnings: tuple[str, ...] = ()
    if has_lifetime(design, problem.settings):
        try:
            metrics["mttf"] = float(mean_lives(space, [design])[0])
        except ModelError as error:
            if any(limit.criterion == "mttf" for limit in problem.aims.limits):
                raise
            warnings = (f"mttf is left out: {error}",)
    violations = [
        limit_and_value(limit, metrics)
        for limit in problem.aims.limits
        if _breaks(limit, space, values, metrics)
    ]
    violations += [
        {"limit": block.key, "metric": TOLERANCE, "allowed": block.failures, "value": has}
        for block, has in space.cuts.missed(design).items()
    ]
    return Assessment(space, design, space.hazards(values)[0], metrics, violations, warnings)


def _breaks(limit: Limit, space: Space, values: Array, metrics: Metrics) -> bool:
    if limit.criterion == "mttf":
        return -metrics["mttf"] > Life.loss_of_bound(limit.bound)
    return bool(space.criteria[limit.criterion].loss(values)[0] > space.cap(limit))


def limit_and_value(limit: Limit, metrics: Metrics) -> dict[str, Any]:
    """What a limit allows and what a design has, in the same metric."""
    metric, bound = limit.key.split(".", 1)[1], limit.bound
    if limit.key == "require.downtime":
        metric, bound = "downtime_minutes_per_year", bound * MINUTES_PER_YEAR
    elif limit.key == "require.sil":
        metric, bound = "pfd_avg", min(edge for edge in SIL_LIMITS.values() if edge > bound)
    elif metric in ("availability", "reliability", "worst_availability"):
        bound = 1 - bound
    return {"limit": limit.key, "metric": metric, "allowed": float(bound), "value": metrics[metric]}


def verify(space: Space, design: Block, claimed: Array, assessed: Assessment | None = None) -> Array:
    """The design's values, computed afresh. Raises RuntimeError if they are worse than the solver claimed.

    If it has been `assessed` on the same timeline, the hazards of that serve.
    """
    if assessed and assessed.space.timeline == space.timeline:
        fresh = space.supposing(design, assessed.hazards)
    else:
        fresh = space.unkept_values(design)
    for criterion in space.criteria.values():
        found, promised = (float(criterion.loss(row[None])[0]) for row in (fresh, claimed))
        if found > promised + 1e-8 * abs(promised) + NEGLIGIBLE:
            raise RuntimeError(f"a bug in optft: the solver's {criterion.name} is not that of its design")
    return fresh

"""What a problem asks for: its limits, its objective and the metrics of its front."""

from fractions import Fraction

from optft.frozen import frozen
from optft.models.behaviour import Markovian
from optft.models.lifetimes import Life
from optft.models.upkeep.wear import Renewed
from optft.problem.blocks.tree import Block, Redundancy, copies, descendants
from optft.problem.safety import SAFETY_METRICS, greatest_pfd
from optft.problem.schemes.frames import counts_failures
from optft.problem.settings import Settings
from optft.reading.diagnostics import Diagnostic, Diagnostics, InputError, KeyPath, quoted
from optft.reading.records import keyword
from optft.reading.suggestions import suggest

# Each metric, and the criterion that it is one way of stating.
_CRITERIA = {
    "reliability": "reliability",
    "unreliability": "reliability",
    "availability": "availability",
    "unavailability": "availability",
    "downtime": "availability",
    "downtime_minutes_per_year": "availability",
    **dict.fromkeys(SAFETY_METRICS, "availability"),
    "worst_availability": "worst_availability",
    "mttf": "mttf",
    "fault_tolerance": "fault_tolerance",
    "expected_failures": "expected_failures",
    "undetected_failures": "undetected_failures",
}
CHANCES = ("reliability", "availability", "worst_availability")
COUNTS = ("expected_failures", "undetected_failures")
TOLERANCE = "fault_tolerance"
METRICS = frozenset({"cost", *_CRITERIA})
# As objectives, these two are stated by their small complements, which leaves only three to be maximised.
FAILURE_METRICS = {"reliability": "unreliability", "availability": "unavailability"}
MAXIMISED_METRICS = ("mttf", "worst_availability", TOLERANCE)
_SAFER = ("risk_reduction", "sil")


@frozen
class Limit:
    """A budget or a requirement, with its dotted key in the file and the criterion that it limits.

    `bound` is the most of a quantity or a count, the least mttf, or the greatest failure probability.
    """

    key: str
    criterion: str
    bound: Fraction


@frozen
class Aims:
    """The limits, the criterion that `solve` optimises, and those that `pareto` trades off.

    `no_costs` is the error to raise if cost is to be minimised though nothing has one.
    """

    limits: tuple[Limit, ...]
    objective: str
    front: tuple[str, ...]
    no_costs: Diagnostic | None
    asks_tolerance: bool = False  # whether the metric `fault_tolerance` is in any of these

    def objectives(self, for_front: bool) -> tuple[str, ...]:
        """The criteria to search by. A lack of costs is refused only here: such a file can be evaluated."""
        criteria = self.front if for_front else (self.objective,)
        if self.no_costs and "cost" in criteria:
            raise InputError(self.no_costs)
        return criteria


def has_lifetime(system: Block, settings: Settings) -> bool:
    """Whether the time to the system's first failure follows from its measure's curve."""
    lifetimes = Life | Markovian | Renewed if settings.measure == "reliability" else Life
    return not settings.frame and all(isinstance(copy.behaviour, lifetimes) for copy in copies(system))


def read_aims(settings: Settings, system: Block, diagnostics: Diagnostics) -> Aims:
    reader = _AimsReader(settings, system, diagnostics)
    budgets = [Limit(f"budget.{name}", name, amount) for name, amount in settings.budget.items()]
    for key, bound in settings.require:
        if bound is not None and key in settings.resources:
            fix = "limit it under `budget`, or rename it to require the metric"
            diagnostics.error(("require", key), f"{quoted(key)} is a resource in this file; {fix}")
    for working, failing in FAILURE_METRICS.items():
        if (getattr(settings.require, failing) or 0) > Fraction(1, 2):
            message = f"this allows failure more often than not; did you mean `require.{working}`?"
            diagnostics.warn(("require", failing), message)
    requirements = [
        Limit(f"require.{key}", reader.criterion(key, ("require", key)), _bound(key, bound))
        for key, bound in settings.require
        if bound is not None
    ]
    no_costs = "nothing has a cost to minimise; give the components a `cost`"
    objective, front = (
        reader.objective() or ("cost" if requirements else settings.dependability),
        reader.front(),
    )
    named = {objective, *front, *(limit.criterion for limit in requirements)} - set(settings.resources)
    return Aims(
        (*budgets, *requirements),
        objective,
        front,
        None if reader.is_used("cost") else diagnostics.located(("components",), no_costs),
        TOLERANCE in named,
    )


def _bound(requirement: str, written: Fraction) -> Fraction:
    """A requirement as the bound of its `Limit`."""
    if requirement == "sil":
        return greatest_pfd(int(written))
    return 1 - written if requirement in CHANCES else written


@frozen
class _AimsReader:
    """Turns the metrics that a file names into criteria, and reports those that its system lacks."""

    settings: Settings
    system: Block
    diagnostics: Diagnostics

    def objective(self) -> str | None:
        if self.settings.minimize and self.settings.maximize:
            self.diagnostics.error(
                ("maximize",), "give either minimize or maximize; `front` trades off several"
            )
        for key in ("minimize", "maximize"):
            if metric := self._spelt(getattr(self.settings, key) or ""):
                is_good = (
                    metric in (*CHANCES, *MAXIMISED_METRICS, *_SAFER)
                    and metric not in self.settings.resources
                )
                better = "maximize" if is_good else "minimize"
                if key != better and metric in {*_CRITERIA, *self.settings.quantities}:
                    self.diagnostics.error(
                        (key,), f"that asks for the worst design; write `{better}: {metric}`"
                    )
                return self._optimised(metric, (key,))
        return None

    def front(self) -> tuple[str, ...]:
        if self.settings.front is None:
            return ("cost", self.settings.dependability)
        named = [
            self._optimised(self._spelt(metric), ("front", index))
            for index, metric in enumerate(self.settings.front)
        ]
        criteria = tuple(dict.fromkeys(named))
        if len(criteria) < 2:
            example = f"[cost, {self.settings.dependability}]"
            self.diagnostics.error(
                ("front",), f"a front needs two or more metrics that can conflict, like {example}"
            )
        return criteria

    def criterion(self, metric: str, path: KeyPath) -> str:
        settings = self.settings
        if metric in settings.quantities:  # a resource hides a metric of the same name
            return metric
        criterion = _CRITERIA.get(metric, metric)
        if criterion == "mttf":
            if not has_lifetime(self.system, settings):
                message = (
                    "mttf needs a rate or lifetime for every part, and with repair `measure: reliability`"
                )
                self.diagnostics.error(path, message)
        elif criterion == TOLERANCE:
            if any(
                isinstance(part, Redundancy) and part.scheme.runs_in_frames
                for part in descendants(self.system)
            ):
                self.diagnostics.error(path, "a frame model has no fault tolerance; remove this")
        elif criterion in COUNTS:
            if not counts_failures(self.system, settings):
                self.diagnostics.error(
                    path,
                    f"{metric} needs a `frame`, and no redundancy but the frame models; "
                    "nor can it count shared units, a demand or a repeated series",
                )
        elif criterion == "worst_availability":
            if settings.measure != "interval-availability":
                self.diagnostics.error(path, "worst_availability needs `measure: interval-availability`")
        elif metric in SAFETY_METRICS and criterion != settings.dependability:
            self.diagnostics.error(path, f"{metric} needs `measure: availability` or `interval-availability`")
        elif metric in _CRITERIA and criterion != settings.dependability:
            message = f"{metric} does not go with `measure: {settings.measure}`; use {settings.dependability}"
            self.diagnostics.error(path, message)
        elif metric not in _CRITERIA:
            known = [*settings.quantities, *_CRITERIA]
            self.diagnostics.error(path, f"unknown metric {quoted(metric)}; {suggest(metric, known)}")
        return criterion

    def is_used(self, quantity: str) -> bool:
        column = self.settings.quantities.index(quantity)
        return (
            (quantity == "cost" and self.settings.failure_cost > 0)
            or any(copy.amounts[column] for copy in copies(self.system))
            or any(
                part.overhead(part.sizes[-1])[column]
                for part in descendants(self.system)
                if isinstance(part, Redundancy)
            )
        )

    def _spelt(self, metric: str) -> str:
        """The metric in its own letter case."""
        return keyword(metric, {*_CRITERIA, *self.settings.quantities})

    def _optimised(self, metric: str, path: KeyPath) -> str:
        if metric in self.settings.quantities and not self.is_used(metric):
            self.diagnostics.error(path, f"nothing in the system has a {metric}; give the components one")
        if metric == "sil" and metric not in self.settings.quantities:
            self.diagnostics.error(path, "a SIL is a band; use pfd_avg here, or put `sil` under `require`")
        return self.criterion(metric, path)

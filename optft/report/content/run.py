"""A result together with how it was reached: all that reports, plots and diagrams are made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from optft.analysis.assessment import Assessment
from optft.frozen import frozen
from optft.problem.problem import Problem
from optft.report.content.trade_off import TradeOff
from optft.results.answers import Check, Evaluation, Front, Simulation, Solution

if TYPE_CHECKING:
    from optft.results.explanation import Explanation

Result: TypeAlias = "Evaluation | Solution | Front | Simulation | Check | Explanation"


@frozen
class Run:
    """A result with the command and options that gave it.

    `around` is the front around a best design, which the caller has searched for.
    """

    problem: Problem
    result: Result
    command: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    around: Front | None = None

    @property
    def assessment(self) -> Assessment | None:
        return None if isinstance(self.result, Front | Simulation | Check) else self.result._assessment

    @property
    def is_bound(self) -> bool:
        """Whether the design may be more reliable than its figures say."""
        return bool(self.assessment and self.assessment.ignored_repair)

    @property
    def baseline(self) -> dict[str, Any] | None:
        return self.result.baseline if isinstance(self.result, Evaluation | Solution) else None

    @cached_property
    def trade_off(self) -> TradeOff | None:
        """The front to show, if there is one: the result itself, or the one around it."""
        if isinstance(self.result, Front):
            return TradeOff.of(self.result) if self.result else None
        if not self.around or isinstance(self.result, Evaluation | Simulation | Check):
            return None
        if not self.assessment:
            return TradeOff(self.problem, self.around)
        trade_off = TradeOff.around(
            self.problem, self.around, self.assessment, self.result.status == "optimal"
        )
        return trade_off if len(trade_off.front) > 1 else None

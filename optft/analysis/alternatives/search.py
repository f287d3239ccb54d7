"""The best design under other limits than the problem's own."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from typing import Literal, TypeAlias

from optft.analysis.alternatives.block_limits import with_tolerances
from optft.analysis.assessment import Assessment, assess, verify
from optft.analysis.named_changes import named_change
from optft.analysis.rows import Row
from optft.analysis.time_budget import TimeBudget
from optft.analysis.widening import has_open_range, widened
from optft.frozen import frozen
from optft.problem.aims import Limit
from optft.problem.blocks.tree import Block
from optft.problem.problem import Problem
from optft.problem.writer import block_data
from optft.reading.diagnostics import InputError

SearchStatus: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]

# Open ranges grow to what these multiples of a lifted budget would pay for.
_WIDENINGS = (2, 16)
_SHARE_OF_TIME = 0.4


@frozen
class Alternative:
    """The outcome of a search under other limits, with the design that it found, if any."""

    status: SearchStatus
    assessment: Assessment | None = None

    def row(self, origin: Block | None, system: Block) -> Row:
        """Its entry in an explanation, with the change from the `origin`, a design of the `system`."""
        if not (found := self.assessment):
            return {"status": self.status}
        return {
            "status": self.status,
            **({"change": named_change(origin, system, found.design, system)} if origin else {}),
            "metrics": found.metrics,
            "breaks": [violation["limit"] for violation in found.violations],
            "design": block_data(found.design),
            **({"ignored_repair": found.ignored_repair} if found.ignored_repair else {}),
        }


@frozen
class AlternativeSearch:
    """Solves a problem again for other aims and limits.

    Steps and limits often come to the same question, which is then put only once.
    """

    problem: Problem
    time_budget: TimeBudget
    tolerances: Mapping[str, int] = field(default_factory=dict)
    _known: dict[tuple[str, frozenset[Limit]], Alternative] = field(default_factory=dict)

    def best(self, aim: str, limits: Sequence[Limit | None]) -> Alternative:
        """The best design in the criterion `aim`. A limit of None is one that nothing can meet."""
        stated = [limit for limit in limits if limit]
        if len(stated) < len(limits):
            return Alternative("infeasible")
        if (key := (aim, frozenset(stated))) not in self._known:
            self._known[key] = self._with_widened_ranges(aim, stated)
        return self._known[key]

    def asking(self, tolerances: Mapping[str, int]) -> "AlternativeSearch":
        """The search in which the blocks under these keys need only these fault tolerances."""
        return AlternativeSearch(self.problem, self.time_budget, {**self.tolerances, **tolerances})

    def _with_widened_ranges(self, aim: str, limits: list[Limit]) -> Alternative:
        """Searches with each open range of n as wide as the limits allow.

        Where a budget is lifted the range has no end, so a multiple of that budget stands in. The result is
        then proved only if that budget's quantity is the aim.
        """
        budget = self.problem.settings.budget
        caps = {
            name: min(bounds)
            for name in budget
            if (bounds := [limit.bound for limit in limits if limit.criterion == name])
        }
        lifted = [name for name in budget if name not in caps]
        if not has_open_range(self.problem) or not (lifted or any(caps[n] > budget[n] for n in caps)):
            return self._searched(self.problem, aim, limits)
        for factor in _WIDENINGS:
            reach = {name: factor * budget[name] for name in lifted}
            try:
                wider = widened(self.problem, caps | reach)
            except InputError:
                break
            found = self._searched(wider, aim, [*limits, *(Limit("", *pair) for pair in reach.items())])
            if not lifted or found.status == "unknown":
                return found
            if found.assessment:
                return found if lifted == [aim] else replace(found, status="feasible")
        note = f"A range of n has no upper end, and no search went past {_WIDENINGS[-1]} times the budget."
        self.time_budget.notes.append(note)
        return Alternative("unknown")

    def _searched(self, problem: Problem, aim: str, limits: list[Limit]) -> Alternative:
        if self.tolerances:
            problem = replace(problem, system=with_tolerances(problem.system, self.tolerances))
        search = self.time_budget.search(problem, aim, limits, _SHARE_OF_TIME).search
        if not len(search.found):
            return Alternative("infeasible" if search.proved else "unknown")
        design = search.found.design(0)
        verify(search.space, design, search.found.values[0])
        found = assess(self.problem, design, self.time_budget.context)
        return Alternative("optimal" if search.proved else "feasible", found)

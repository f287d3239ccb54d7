"""Bisects wherever two neighbouring values of a scan have different best designs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from optft.frozen import frozen
from optft.reading.diagnostics import InputError
from optft.reading.quantities import in_one_unit, shortest_between, written
from optft.studies.choices import discrete
from optft.studies.design_index import DesignIndex
from optft.studies.plan import MAX_RUNS
from optft.studies.runner import Result, Runner
from optft.studies.validation import described

_PRECISION = Decimal("1e-7")
# No relative precision is ever reached at 0, so this share of the range is near enough.
_FINEST = Decimal("1e-15")
# With so many changes in one scan, and still twice as many after each halving, there is no end in sight.
_MOST_UNSETTLED = 500
_PROVED = {"optimal", "infeasible"}


@frozen
class _Endpoint:
    """A value of the scanned input, and the result there."""

    amount: Decimal
    result: Result

    @property
    def is_known(self) -> bool:
        return "choices" in self.result or self.result["status"] == "infeasible"

    @property
    def choices(self) -> str | None:
        return discrete(self.result["choices"]) if "choices" in self.result else None

    @property
    def is_in_the_design(self) -> bool:
        """Whether the scanned value is among the choices. A round one could be there by chance."""
        value = Fraction(self.amount)
        return value.denominator >= 1000 and f'"{value}"' in self.result.get("choices", "")


@frozen
class _Bracket:
    """An interval of the scanned input.

    `values` are the other inputs, and `group` numbers their combination.
    """

    group: int
    values: dict[str, Any]
    low: _Endpoint
    high: _Endpoint

    @property
    def has_change(self) -> bool:
        return self.low.choices != self.high.choices


class BreakEvenFinder:
    """Finds the values at which the best design changes, by a scan and then bisection.

    A bracket whose ends have different designs holds a change, and so does at least one of its halves.
    """

    def __init__(self, runner: Runner) -> None:
        assert runner.plan.scan
        self._runner, self._plan, self._input = runner, runner.plan, runner.plan.scan.input
        ends = [runner.plan.scan.value(index) for index in (0, self._input.count - 1)]
        (first, last), self._unit = in_one_unit(ends)
        self._span = abs(last - first)
        self._brackets: list[_Bracket] = []
        self.warnings: list[str] = []

    def watching(self, results: Iterable[Result]) -> Iterator[Result]:
        """Passes on the results of the scan, and notes where the design changes."""
        previous: list[_Endpoint] = []
        for position, result in enumerate(results):
            group, step = divmod(position, self._input.count)
            values = self._plan.values(position)
            end = _Endpoint(in_one_unit([values.pop(self._input.name)])[0][0], result)
            previous = previous if step else []
            if end.is_known:
                ends = sorted([*previous, end], key=lambda each: each.amount)
                brackets = (_Bracket(group, values, low, high) for low, high in pairwise(ends))
                self._brackets += [bracket for bracket in brackets if bracket.has_change]
                previous = [end]
            yield result

    def changes(self, designs: DesignIndex) -> list[dict[str, Any]]:
        """The break-even values. All brackets are bisected in step, so that each round runs in parallel."""
        found, brackets, runs = list[_Bracket](), self._brackets, self._plan.count
        while brackets:
            found += filter(self._is_narrow, brackets)
            brackets = [bracket for bracket in brackets if not self._is_narrow(bracket)]
            if (runs := runs + len(brackets)) > MAX_RUNS:
                cause = f"the design changes so often that the study passes the limit of {MAX_RUNS:,} runs"
                raise InputError(f"break_even: {cause}; narrow the range")
            halves = self._halved(brackets, found)
            if len(halves) > max(
                _MOST_UNSETTLED * len({each.group for each in brackets}), 1.9 * len(brackets)
            ):
                cause = f"nearly every value of {self._input.name} gives another design"
                raise InputError(f"break_even: {cause}; use `vary`, or narrow the range")
            brackets = halves
        found.sort(key=lambda bracket: (bracket.group, bracket.low.amount))
        return [self._change(bracket, designs) for bracket in found]

    def _is_narrow(self, bracket: _Bracket) -> bool:
        width = bracket.high.amount - bracket.low.amount
        if bracket.low.amount:
            return width <= _PRECISION * max(
                min(bracket.high.amount, self._span), _FINEST * bracket.high.amount
            )
        return width <= _FINEST * self._span

    def _halved(self, brackets: list[_Bracket], given_up: list[_Bracket]) -> list[_Bracket]:
        """The halves that still hold a change. A bracket whose middle has no answer goes to `given_up`."""
        middles = [_near_middle(bracket.low.amount, bracket.high.amount) for bracket in brackets]

        def run(index: int) -> tuple[dict[str, Any], dict[str, Any]]:
            return self._plan.question, self._at(brackets[index], middles[index])

        halves = []
        results = self._runner.results(run, len(brackets), "Narrowing down")
        for bracket, middle in zip(brackets, map(_Endpoint, middles, results), strict=True):
            if middle.is_in_the_design:
                cause = f"{self._input.name} sets a maintenance, so each of its values is another design"
                raise InputError(f"break_even: {cause}; use `vary`, or give a range and let optft choose")
            if middle.is_known:
                halves += [replace(bracket, high=middle), replace(bracket, low=middle)]
            else:
                given_up.append(bracket)
                where, why = described(self._at(bracket, middle.amount)), middle.result.get("message")
                self.warnings.append(
                    f"a break-even is only known to lie `between` two values: with {where}, {why}"
                )
        return [half for half in halves if half.has_change]

    def _at(self, bracket: _Bracket, amount: Decimal) -> dict[str, Any]:
        return bracket.values | {self._input.name: written(amount, self._unit)}

    def _change(self, bracket: _Bracket, designs: DesignIndex) -> dict[str, Any]:
        low, high = bracket.low, bracket.high
        numbers = [
            designs.number(end.result, self._plan.shown(self._at(bracket, end.amount))) for end in (low, high)
        ]
        return {
            "inputs": self._plan.shown(bracket.values),
            "of": self._input.name,
            "value": float(shortest_between(low.amount, high.amount)),
            "unit": self._unit or None,
            "between": [float(low.amount), float(high.amount)],
            "below": low.result.get("design"),
            "above": high.result.get("design"),
            "below_number": numbers[0],
            "above_number": numbers[1],
            "proved": self._is_narrow(bracket) and {low.result["status"], high.result["status"]} <= _PROVED,
        }


def _near_middle(low: Decimal, high: Decimal) -> Decimal:
    """The shortest decimal in the middle fifth of an interval."""
    margin = (high - low) * Decimal("0.4")
    return shortest_between(low + margin, high - margin)

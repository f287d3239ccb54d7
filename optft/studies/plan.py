"""A validated study file: which runs there are, and what each one changes."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

from optft.frozen import frozen
from optft.results.study import SCENARIO, Input
from optft.studies.axes import Axis
from optft.studies.quantities import shown
from optft.studies.sampling import Sample

MAX_RUNS = 1_000_000


@frozen
class StudyPlan:
    """The runs of a study, each known by its position.

    The last axis changes fastest, and the draws faster still. `scan` is the axis of `break_even`.
    """

    name: str
    problem: Path | dict[str, Any]
    question: dict[str, Any]
    fixed: dict[str, Any]
    scenarios: dict[str, dict[str, Any]]
    varied: list[Axis]
    scan: Axis | None
    sample: Sample | None
    places: dict[tuple[str | None, str], str]  # where a scenario, or None for any, gave a name its value
    written: dict[str, Any]
    warnings: tuple[str, ...]

    @cached_property
    def axes(self) -> list[Axis]:
        names = list(self.scenarios)
        scenarios = [Axis(Input(SCENARIO, len(names), None), names.__getitem__)] if names else []
        return [*scenarios, *self.varied, *([self.scan] if self.scan else [])]

    @property
    def inputs(self) -> list[Input]:
        return [*(axis.input for axis in self.axes), *(self.sample.inputs if self.sample else [])]

    @property
    def draws(self) -> int:
        return self.sample.keys.count if self.sample else 1

    @property
    def count(self) -> int:
        return math.prod(axis.input.count for axis in self.axes) * self.draws

    def values(self, position: int) -> dict[str, Any]:
        """The inputs of one run, as text."""
        rest, draw = divmod(position, self.draws)
        backwards = []
        for axis in reversed(self.axes):
            rest, index = divmod(rest, axis.input.count)
            backwards.append((axis.input.name, axis.value(index)))
        return dict(reversed(backwards)) | (self.sample.draw(draw) if self.sample else {})

    def shown(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: value if name == SCENARIO else shown(value) for name, value in values.items()}

    def overrides(self, values: dict[str, Any]) -> dict[str, Any]:
        """The changes that a run makes to the problem.

        They are in the order of their precedence, since a path may lead into the value of an earlier one.
        """
        own = dict(values)
        if self.scenarios:
            own = self.scenarios[own.pop(SCENARIO)] | own
        return {name: value for name, value in self.fixed.items() if name not in own} | own

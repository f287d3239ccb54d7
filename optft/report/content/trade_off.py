"""A front with what a reader looks for on it: the limits, the optimum, the knee and each further nine."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from optft.analysis.assessment import Assessment
from optft.frozen import frozen
from optft.models.chance import Array
from optft.problem.aims import Limit
from optft.problem.problem import Problem
from optft.report.content.axes import Axis, Scale
from optft.results.answers import Front

_MOST_NINES = 8
_CLEAR_GAIN = 0.01


@frozen
class TradeOff:
    """A front as it is shown: its axes, its landmarks, and the row of the optimum if it holds that.

    `problem` is the user's. The front's own may have looser limits, to show what lies beyond them.
    """

    problem: Problem
    front: Front
    optimum: int | None = None
    optimum_is_proved: bool = False

    @classmethod
    def of(cls, front: Front) -> Self:
        """The trade-off of a front that was asked for.

        A front holds the optimum only if it trades off the objective. Ties go to the cheaper.
        """
        plain = cls(front._problem, front)
        aims, names = front._problem.aims, [axis.name for axis in plain.axes]
        settings = front._problem.settings
        if aims.objective not in names or not (aims.limits or settings.minimize or settings.maximize):
            return plain
        ranking = [aims.objective, "cost", settings.dependability]
        keys = [Axis(name, settings).losses(front._columns) for name in reversed(ranking)]
        return replace(plain, optimum=int(np.lexsort(keys)[0]), optimum_is_proved=plain.is_exact)

    @classmethod
    def around(cls, problem: Problem, front: Front, best: Assessment, proved: bool) -> Self:
        """The trade-off around a best design, which replaces a point that ties with it, or is added."""
        own = {name: np.array([best.metrics[name]]) for name in front._columns if name in best.metrics}
        plain = cls(problem, front)
        losses = [axis.losses(own)[0] for axis in plain.axes]
        tied = np.flatnonzero(np.isclose(plain.losses, losses, rtol=1e-9, atol=0).all(axis=1))
        row = int(tied[0] if len(tied) else np.searchsorted(front._columns["cost"], own["cost"][0]))
        added = int(not len(tied))
        columns = {
            name: np.concatenate([front._columns[name][:row], value, front._columns[name][row + 1 - added :]])
            for name, value in own.items()
        }
        joined = replace(
            front,
            knee=None if front.knee is None else front.knee + added * (front.knee >= row),
            _columns=columns,
            _build=lambda at: best.design if at == row else front._build(at - added * (at > row)),
        )
        return cls(problem, joined, row, proved)

    @property
    def is_exact(self) -> bool:
        return self.front.status == "exact"

    @property
    def is_bound(self) -> bool:
        """Whether some designs may be more reliable than their figures say."""
        return bool(self.front.ignored_repair)

    @cached_property
    def axes(self) -> list[Axis]:
        """What is spent comes first and what it buys second, as they are drawn across and up."""
        axes = [Axis.of(name, self.problem.settings, self.front._columns) for name in self.front.objectives]
        across = min(axes, key=lambda axis: (axis.name != "cost", axis.kind != "amount"))
        axes.remove(across)
        return [across, *sorted(axes, key=lambda axis: (axis.kind == "amount", axis.is_linear))]

    @cached_property
    def losses(self) -> Array:
        """A row for each point, and a column for each axis."""
        return np.column_stack([axis.losses(self.front._columns) for axis in self.axes])

    @cached_property
    def scaled(self) -> Array:
        """The losses as they are drawn by default, with each axis running from 0 to 1."""
        places = np.column_stack(
            [
                losses if axis.is_linear else np.log(np.abs(np.clip(losses, *axis.drawable(losses))))
                for axis, losses in zip(self.axes, self.losses.T, strict=True)
            ]
        )
        extents = np.ptp(places, axis=0)
        return np.asarray((places - places.min(axis=0)) / np.where(extents > 0, extents, 1))

    @cached_property
    def worthwhile(self) -> list[int]:
        """The rows that buy clearly more than the cheaper ones among them. With more axes, all rows."""
        spent, bought = self.axes[:2]
        if len(self.axes) > 2 or spent.kind != "amount" or bought.is_linear:
            return list(range(len(self.front)))
        rows, to_beat = [], math.inf
        order = np.argsort(self.losses[:, 0], kind="stable")
        for row, loss in zip(order.tolist(), self.losses[order, 1].tolist(), strict=True):
            if loss < to_beat:
                rows.append(row)
                to_beat = loss - _CLEAR_GAIN * abs(loss)
        return rows

    @property
    def is_clipped(self) -> bool:
        """Whether a design never fails, and so is drawn short of its true place."""
        return any(
            (np.clip(losses, *axis.drawable(losses)) != losses).any()
            for axis, losses in zip(self.axes, self.losses.T, strict=True)
        )

    def scales(self, column: int) -> list[Scale]:
        """The ways to draw an axis, whose titles say if its figures are only bounds."""
        axis = self.axes[column]
        if not self.is_bound or axis.is_linear:
            return axis.scales
        return [replace(scale, title=f"{scale.title}, at worst") for scale in axis.scales]

    def losses_of(self, metrics: Mapping[str, float]) -> list[float] | None:
        """Where a design from elsewhere stands, or None if it lacks a metric of the front."""
        if all(axis.name in metrics for axis in self.axes):
            return [axis.loss_in(metrics) for axis in self.axes]
        return None

    def metrics(self, row: int) -> dict[str, float]:
        return {name: float(column[row]) for name, column in self.front._columns.items()}

    @cached_property
    def chosen(self) -> int:
        """The row to show first: the optimum, or else the best within the budget, or else the knee."""
        if self.optimum is not None:
            return self.optimum
        if self.problem is not self.front._problem and (budget := tightest_limit(self.problem, self.axes[0])):
            is_over = self.losses[:, 0] > self.axes[0].loss_of(budget)
            return int(np.where(is_over, np.inf, self.losses[:, 1]).argmin())
        return self.front.knee or 0

    @property
    def optimum_label(self) -> str:
        return "optimum" if self.optimum_is_proved else "best found"

    @cached_property
    def landmarks(self) -> dict[int, list[str]]:
        """The labels of the rows worth naming: the optimum, the knee, the ends and each further nine."""
        marks: dict[int, list[str]] = {}
        for row, label in self._landmarks():
            if row is not None:
                marks.setdefault(row, []).append(label)
        return marks

    @property
    def _has_own_budget(self) -> bool:
        own = tightest_limit(self.front._problem, self.axes[0])
        return own is not None and own not in self.problem.aims.limits

    def _landmarks(self) -> Iterator[tuple[int | None, str]]:
        yield self.optimum, self.optimum_label
        yield self.front.knee, "knee"
        for column, axis in enumerate(self.axes):
            # The front around a design ends at a budget of its own, so a dearer design may do better.
            label = f"{axis.best} shown" if column and self._has_own_budget else axis.best
            yield int(np.lexsort([*self.losses.T[::-1], self.losses[:, column]])[0]), label
        order = np.lexsort(self.losses.T[::-1])
        for axis, losses in zip(self.axes[1:], self.losses[order].T[1:], strict=True):
            if axis.kind == "tolerance" or (axis is self.axes[1] and axis.kind in ("chance", "pfd")):
                yield from ((int(order[at]), f"first with {level}") for at, level in _levels(axis, losses))


def _levels(axis: Axis, losses: Array) -> Iterator[tuple[int, str]]:
    """The place and the name of each loss that is the first to reach a further nine, SIL or tolerance."""
    # A SIL's limit belongs to the level below, but 99.9% has three nines.
    nines = np.floor((-1e-11 if axis.is_pfd else 1e-9) - np.log10(np.maximum(losses, 1e-300)))
    levels = (-losses if axis.is_linear else np.minimum(nines, 4) if axis.is_pfd else nines).astype(int)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(levels), prepend=levels[0]))
    for first in firsts[:: max(1, -(-len(firsts) // _MOST_NINES))].tolist():
        level = levels[first]
        if axis.kind != "chance":
            yield first, f"{'SIL' if axis.is_pfd else axis.label} {level}"
        elif losses[first]:
            yield first, f"{level} nine{'s' * int(level > 1)}" + " at worst" * axis.name.startswith("worst")


def tightest_limit(problem: Problem, axis: Axis) -> Limit | None:
    limits = [limit for limit in problem.aims.limits if limit.criterion == axis.name]
    return min(limits, key=axis.loss_of, default=None)

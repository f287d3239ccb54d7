"""The one layout that the reports of single runs share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from optft.frozen import frozen
from optft.problem.blocks.tree import Block
from optft.problem.problem import Problem
from optft.report.content.axes import Axis, sentence_case
from optft.report.content.trade_off import TradeOff
from optft.report.html.design_data import DesignData
from optft.report.html.front_data import front_data
from optft.report.html.page import render_page
from optft.report.html.provenance import Provenance
from optft.report.wording.cautions import OTHER_RUNS
from optft.report.wording.sentences import joined, limit_phrase
from optft.report.wording.tables import landmark_table
from optft.space.evaluation.evaluator import EvaluationContext
from optft.space.metrics import resolving
from optft.space.space import Space
from optft.space.timeline import Timeline

_KNEE = "The knee is the best balance between the front's ends. It is a guide, and moves when they do."
_CUT_SHORT = "Its short search was cut off, so it may lack many good designs; optft pareto searches in full."


@frozen
class Panel:
    """A section of the page. `charts` are numbers from `ResultPage.chart`."""

    title: str
    sentences: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    charts: Sequence[int] = ()
    code: str = ""
    asides: Sequence[str] = ()


@dataclass
class ResultPage:
    """A report being put together. `leading` panels come first, and `sections` after the design."""

    title: str
    answer: str
    provenance: Provenance
    verdict: tuple[str, bool] | None = None
    notes: list[str] = field(default_factory=list)
    leading: list[Panel] = field(default_factory=list)
    sections: list[Panel] = field(default_factory=list)
    _data: dict[str, Any] = field(default_factory=dict)
    _front: dict[str, Any] | None = None

    def show_design(
        self,
        problem: Problem,
        design: Block,
        metrics: Mapping[str, float],
        space: Space | None,
        is_bound: bool = False,
    ) -> None:
        designs = DesignData(problem, space, is_bound)
        self._data |= {"design": designs.entry(design, metrics), "designs": designs.data()}

    def show_front(self, trade_off: TradeOff, baseline: Mapping[str, float] | None = None) -> None:
        problem, front = trade_off.problem, trade_off.front
        space = Space(problem, Timeline.first(problem), EvaluationContext(estimator=front._estimator))
        if space.timeline.panels:
            space = resolving(space, list(map(front._build, trade_off.landmarks)))[0]
        designs = DesignData(problem, space, trade_off.is_bound)
        self._data |= {"front": front_data(trade_off, designs, baseline), "designs": designs.data()}
        header, landmarks = landmark_table(trade_off)
        self._front = {
            "title": sentence_case(f"{joined([axis.label for axis in trade_off.axes])}: the trade-off"),
            "fields": [_field(trade_off, column) for column in range(len(trade_off.axes))],
            "scope": _scope(trade_off),
            "thinned": _thinned(len(self._data["front"]["points"]), len(front)),
            "header": header,
            "landmarks": landmarks,
            "knee": "" if front.knee is None else _KNEE,
        }

    def chart(
        self, across: str, up: str, series: Sequence[Mapping[str, Any]], axes: Mapping[str, Any] | None = None
    ) -> int:
        """Adds a line chart, and returns its number.

        A series has `name`, `x` and `y`; also `low` and `high` for a band, or `observed` for dots, and
        `tips` in place of its tooltips. `axes` holds Plotly's settings for `x` and `y`.
        """
        self._data.setdefault("lines", []).append(
            {"across": across, "up": up, "series": series, "axes": axes or {}}
        )
        return len(self._data["lines"]) - 1

    def html(self) -> str:
        source = {"name": self.provenance.file, "text": self.provenance.text}
        data = self._data | ({"problem": source} if self.provenance.text else {})
        scripts = {
            "designs": ["diagram.js", "network.js", "parts.js", "design.js"],
            "front": ["limits.js", "front_chart.js", "compare.js", "front.js"],
            "lines": ["lines.js"],
            "problem": ["inputs.js"],
        }
        return render_page(
            "result.html",
            title=self.title,
            scripts=[name for key, names in scripts.items() if key in data for name in names],
            styles=["design.css"],
            data=data,
            charts="front" in data or "lines" in data or "time" in data.get("designs", ()),
            answer=self.answer,
            verdict=self.verdict,
            notes=self.notes,
            front=self._front,
            leading=self.leading,
            sections=self.sections,
            provenance=self.provenance,
        )


def _field(trade_off: TradeOff, column: int) -> dict[str, str]:
    """The input field in which a reader types a limit on one axis."""
    axis: Axis = trade_off.axes[column]
    unit = f" ({axis.settings.time_unit})" if axis.kind == "life" else ""
    label = "Budget" if axis.name == "cost" else f"{axis.label} {axis.bound}{unit}"
    losses = trade_off.losses[:, column]
    typical = abs(max(losses[trade_off.chosen], axis.drawable(losses)[0]))
    hint = example = f"{float(f'{typical:.2g}'):.15g}"
    if axis.is_pfd:
        hint = example = "0.005 or SIL 2"
    elif axis.kind == "chance":
        label, hint = f"Target {axis.label}", "99.9%"
        example = "99.9%, 3 nines or 50 min/yr" if axis.name == "availability" else "99.9% or 3 nines"
    return {
        "label": label if axis.kind == "amount" else sentence_case(label),
        "hint": hint,
        "example": example,
    }


def _scope(trade_off: TradeOff) -> str:
    """Sentences on which designs the front covers."""
    front, searched = trade_off.front, trade_off.front._problem
    limits = joined([limit_phrase(limit, searched) for limit in searched.aims.limits])
    sentences = [f"The front covers designs with {limits}."] if limits else []
    if searched is not trade_off.problem:
        sentences.append(f"The front is {'' if trade_off.is_exact else 'not '}proved complete.")
        sentences += [_CUT_SHORT] * bool(front.stopped)
    if trade_off.is_clipped:
        sentences.append("A design that never fails is drawn a factor of 10 beyond the next best.")
    if any(front._intervals.values()):
        sentences.append(OTHER_RUNS)
    return " ".join(sentences)


def _thinned(held: int, total: int) -> str:
    if held == total:
        return ""
    return (
        f"To stay small, this page holds {held:,} of the front's {total:,} designs, spread evenly along it, "
        "so a step may pass over some. For the best at any limit, run optft solve with that limit."
    )

"""The pieces of a study's tables: a section, and the text of its cells and notes."""

import json
import math
from dataclasses import field
from typing import Any

from optft.frozen import frozen
from optft.results.study import SCENARIO, Study
from optft.space import figures

LONGEST_TEXT = 200
_SUCCESSES = ("reliability", "availability", "worst_availability")


@frozen
class Section:
    """A titled table of text, with notes under it."""

    title: str
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def shown_metrics(study: Study) -> list[str]:
    """Cost if there is any, what was optimised, and the failure probability or the PFDavg."""
    overview = study._overview
    names = [
        *["cost"] * overview.has_cost,
        *overview.objectives,
        "unreliability",
        "unavailability",
    ]
    if {"pfd_avg", "sil"} <= overview.metrics.keys():
        names = ["pfd_avg" if name == "unavailability" else name for name in names]
    return [name for name in dict.fromkeys(names) if name in overview.metrics]


def figure(metric: str, value: float | None) -> str:
    if value is None or math.isnan(value):
        return ""
    if metric in ("unreliability", "unavailability", "pfd_avg"):
        return figures.failure(value) if value else "0"
    if metric in _SUCCESSES:
        return figures.success(1 - value, value) if 1 - value > 1e-12 else "12+ nines"
    return figures.large(value, 6) if metric == "mttf" and value >= 1e6 else figures.amount(value)


def value_text(value: Any) -> str:
    return clipped(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))


def setting(inputs: dict[str, Any]) -> str:
    """A run's inputs in words."""
    return ", ".join(
        value_text(value) if name == SCENARIO else f"{name} = {value_text(value)}"
        for name, value in inputs.items()
    )


def design_name(number: int | None) -> str:
    return f"#{number}" if number else "none"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def left_out(shown: int, total: int, noun: str) -> list[str]:
    """A note that a table is not complete, or no note if it is."""
    return [f"{shown:,} of {counted(total, noun)}; --json and --out give them all."] * (shown < total)


def spread_over(count: int, most: int) -> list[int]:
    """Positions at even distances, with both ends."""
    return sorted(
        {round(step * (count - 1) / max(min(count, most) - 1, 1)) for step in range(min(count, most))}
    )


def clipped(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + "…"

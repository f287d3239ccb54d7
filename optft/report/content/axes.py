"""The objectives of a front, as they are worded and drawn. On each, a lower loss is better."""

import math
from collections.abc import Collection, Mapping
from typing import Literal, Self, TypeAlias

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array
from optft.problem.aims import CHANCES, COUNTS, TOLERANCE, Limit
from optft.problem.safety import SAFETY_METRICS
from optft.problem.settings import Settings
from optft.space import figures
from optft.space.metrics import MINUTES_PER_YEAR

Kind: TypeAlias = Literal["amount", "count", "chance", "pfd", "life", "tolerance"]
Form: TypeAlias = Literal["linear", "whole", "log", "nines"]

_LABELS = {"life": "mean time to failure", "pfd": "PFDavg"}
_UNITS = {"tolerance": "failed units"}
_SUPERLATIVES = {
    "amount": "least",
    "count": "fewest",
    "chance": "highest",
    "pfd": "lowest",
    "life": "longest",
    "tolerance": "highest",
}


@frozen
class Scale:
    """One way to draw an axis. A loss is drawn at `offset + factor * loss`, or as its number of nines."""

    name: str
    title: str
    form: Form = "linear"
    factor: float = 1.0
    offset: float = 0.0

    def place(self, losses: Array) -> Array:
        return -np.log10(losses) if self.form == "nines" else self.offset + self.factor * losses


@frozen
class Axis:
    """One objective. Its loss is an amount, a count, a failure probability, or minus a life or a tolerance.

    With `is_pfd`, availability is spoken of as a safety function's PFDavg.
    """

    name: str
    settings: Settings
    is_pfd: bool = False

    @classmethod
    def of(cls, name: str, settings: Settings, metrics: Collection[str]) -> Self:
        """The axis in the words that suit designs with these metrics."""
        return cls(name, settings, name == "availability" and speaks_of_pfd(settings, metrics))

    @property
    def kind(self) -> Kind:
        if self.name in self.settings.quantities:
            return "amount"
        if self.name in CHANCES:
            return "pfd" if self.is_pfd else "chance"
        return "count" if self.name in COUNTS else "tolerance" if self.name == TOLERANCE else "life"

    @property
    def label(self) -> str:
        return self.name if self.kind == "amount" else _LABELS.get(self.kind, self.name.replace("_", " "))

    @property
    def failure_label(self) -> str:
        """The name of a chance's complement, such as "unavailability"."""
        return "failure probability" if self.name == "reliability" else self.label.replace("av", "unav")

    @property
    def best(self) -> str:
        """The superlative, as in "the design with the least weight"."""
        return f"{_SUPERLATIVES[self.kind]} {self.label}"

    @property
    def bound(self) -> str:
        return "at most" if self.kind in ("amount", "count", "pfd") else "at least"

    @property
    def sign(self) -> int:
        """-1 where the loss is minus the metric, and otherwise 1."""
        return -1 if self.kind in ("life", "tolerance") else 1

    @property
    def is_linear(self) -> bool:
        """Whether equal steps in the loss weigh the same, as equal ratios do on the other axes."""
        return self.kind in ("amount", "tolerance")

    @property
    def scales(self) -> list[Scale]:
        """The ways to draw it, the default first."""
        unit = self.settings.currency if self.name == "cost" else _UNITS.get(self.kind, "")
        unit = self.settings.time_unit if self.kind == "life" else unit
        title = sentence_case(self.label) + f" ({unit})" * bool(unit)
        if self.kind != "chance":
            form: Form = "whole" if self.kind == "tolerance" else "linear" if self.is_linear else "log"
            return [Scale(self.label, title, form, self.sign)]
        downtime = Scale("downtime", "Downtime (minutes a year)", "log", MINUTES_PER_YEAR)
        return [
            Scale(f"{self.label}, in nines", f"{title}, in nines (3 = 99.9%)", "nines"),
            *([downtime] if self.name == "availability" else []),
            Scale(self.failure_label, sentence_case(self.failure_label), "log"),
            Scale(f"{self.label}, in percent", f"{title} (%)", "linear", -100.0, 100.0),
        ]

    def losses(self, columns: Mapping[str, Array]) -> Array:
        if self.name == "worst_availability":
            return np.round(1 - columns[self.name], 15)
        if self.kind in ("chance", "pfd"):
            return columns[f"un{self.name}"]
        return np.maximum(-columns[self.name], -1e300) if self.sign < 0 else columns[self.name]

    def loss_in(self, metrics: Mapping[str, float]) -> float:
        """The loss of one design."""
        return float(self.losses({name: np.array(value) for name, value in metrics.items()}))

    def loss_of(self, limit: Limit) -> float:
        return self.sign * float(limit.bound)

    def drawable(self, losses: Array) -> tuple[float, float]:
        """The range that losses are clipped to, as a log axis has no place for 0 or for an endless life."""
        if self.is_linear:
            return -1e300, 1e300
        sizes = np.abs(losses)
        sizes = sizes[(sizes > 0) & (sizes < 1e300)]
        least, most = (float(sizes.min()), float(sizes.max())) if len(sizes) else (1e-3, 1.0)
        return (-10 * most, -least / 10) if self.kind == "life" else (least / 10, 1e300)

    def text(self, loss: float) -> str:
        if self.kind == "chance":
            return figures.success(loss, 1 - loss)
        if self.kind == "pfd":
            return figures.failure(loss)
        if self.kind == "life":
            return figures.life(math.inf if loss <= -1e300 else -loss, self.settings.time_unit)
        if self.kind == "tolerance":
            return str(round(-loss))
        return figures.money(loss, self.settings.currency * (self.name == "cost"))

    def downtime(self, loss: float) -> str:
        """An unavailability as a downtime, in the period that the file speaks of."""
        return figures.downtime(loss, self.settings.require.period)

    def difference(self, before: float, after: float) -> str:
        """The distance between two unequal amounts, to the digits that they are shown with."""
        size, places = abs(after - before), max(2, 5 - math.floor(math.log10(max(before, after))))
        return self.text(round(size, places) or float(f"{size:.2g}"))

    def change(self, before: float, after: float) -> str:
        """The step from one loss to another, in words."""
        sign, size = "+" if after > before else "−", abs(after - before)
        if not size:
            return f"same {self.label}"
        if self.kind == "amount":
            return f"{self.label} {sign}{self.difference(before, after)}"
        if self.name == "availability" and not self.is_pfd:
            return f"downtime {sign}{self.downtime(size)}"
        if (was := self.text(before)) != (now := self.text(after)):
            return f"{self.label} {was} → {now}"
        return f"slightly {'worse' if after > before else 'better'} {self.label}"


def speaks_of_pfd(settings: Settings, metrics: Collection[str]) -> bool:
    """Whether designs with these metrics are safety functions, and the file sets no limit on downtime."""
    limits = settings.require.availability, settings.require.unavailability, settings.require.downtime
    own = {*metrics} - {*settings.resources}
    return own.issuperset(SAFETY_METRICS) and limits == (None, None, None)


def speaks_of_failure(settings: Settings) -> bool:
    """Whether the file asks for its reliability as a probability of failure."""
    return settings.require.unreliability is not None


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]

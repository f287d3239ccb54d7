"""The values of its decisions that one reading of a system offers."""

from collections.abc import Collection, Mapping
from dataclasses import field

from optft.frozen import frozen
from optft.problem.blocks.pin import Pin
from optft.problem.system.choice_reader import pin
from optft.reading.intervals import Interval


@frozen
class Offer:
    """Which values are read, as their texts, by the key of each decision.

    A decision offers its `only` values if it has any. Otherwise it offers all, or if it is continuous a grid
    of `points` and its `also` values. While it is in force, a block that is read once for each n is read for
    its `sizes` alone.
    """

    points: int = 1
    only: Mapping[str, Collection[str]] = field(default_factory=dict)
    also: Mapping[str, Collection[str]] = field(default_factory=dict)
    sizes: Mapping[str, Collection[int]] = field(default_factory=dict)

    def pins(self, choices: list[Pin] | Interval, key: str, name: str) -> list[Pin]:
        """Those of a decision's choices that are on offer."""
        only = self.only.get(key, ())
        if not isinstance(choices, Interval):
            return [value for value in choices if value.text in only] or choices
        wanted = [text for text in only or self.also.get(key, ()) if text in choices]
        texts = wanted if only and wanted else [*choices.grid(self.points), *wanted]
        return [pin(name, text, key, choices) for text in sorted(set(texts), key=choices.amount)]

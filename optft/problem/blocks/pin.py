"""The value that a design gives to one name of `decide`."""

from dataclasses import field
from typing import Any

from optft.frozen import frozen
from optft.problem.blocks.value import Value
from optft.reading.intervals import Interval


@frozen(eq=False)
class Pin(Value):
    """A name with its chosen value: as `text` to show, and as the `data` of a file.

    `key` is the same for all the pins of one decision. A continuous decision has its `interval`. Any other
    value has its `place` among those listed, or in a range its own number. `rank` is the depth of its
    `decide`, and the name's position there.
    """

    name: str
    text: str
    data: Any = field(compare=False)
    key: str = field(compare=False)
    interval: Interval | None = None
    place: int = field(default=0, compare=False)
    rank: tuple[int, int] = field(default=(0, 0), compare=False)

    @property
    def rough_text(self) -> str:
        interval = self.interval
        return interval.at(interval.position(self.text), rough=True) if interval else self.text

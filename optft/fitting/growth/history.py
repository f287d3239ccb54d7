"""What was observed, on a clock that starts at 0 and runs only while the software does."""

from typing import TypeAlias

from optft.frozen import frozen
from optft.models.chance import Array


@frozen
class FailureTimes:
    """The time of each failure of one system, observed until `end`.

    `repairs` has the time that each failure took to repair, or NaN where that is not known.
    """

    times: Array
    end: float
    repairs: Array

    @property
    def failures(self) -> int:
        return len(self.times)


@frozen
class FailureCounts:
    """The failures of one system per period: `counts[i]` came between `edges[i]` and `edges[i + 1]`."""

    edges: Array
    counts: Array

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    @property
    def failures(self) -> int:
        return int(self.counts.sum())


History: TypeAlias = FailureTimes | FailureCounts

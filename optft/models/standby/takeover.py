"""One step of a standby convolution: a spare takes over from the members before it."""

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance, Indices
from optft.models.standby.hazard_curve import (
    NEGLIGIBLE,
    SMALLEST_FAILS,
    SMALLEST_WORKS,
    HazardCurve,
    Precision,
)
from optft.models.standby.stieltjes import integrate

# Panels in log(s / (t − s)) for a hand-over at s, which smooths a power law at either end.
# Past the outer edges, s is 0 or t to rounding.
_LOGITS = np.array([-37.0, -12, -4, 0, 4, 12, 37])
_FLOORS = NEGLIGIBLE * np.array([[SMALLEST_FAILS], [SMALLEST_WORKS]])
_LOG_OF_ZERO = -800.0


@frozen
class Takeover:
    """The `Lifetime` until the spare too is used up, given that no hand-over fails.

    If those before it are used up at s, the spare is then dormancy·s old, and at t older by t − s.
    """

    before: HazardCurve
    spare: HazardCurve
    switch: Chance
    dormancy: float
    precision: Precision

    def __call__(self, times: Array) -> Chance:
        weights = self.switch.works * self._convolve(times)
        if self.switch.fails:
            # A dead spare is skipped, so the switch that would have failed does no harm.
            weights += self.switch.fails * np.stack(self.by_spare_state(times)[0])
        weights = np.maximum(weights, 0)
        return Chance(*(weights / weights.sum(axis=0)))

    def by_spare_state(self, times: Array) -> tuple[Chance, Chance]:
        """The lifetime of those before, in two parts that add up to it: the spare is then dead, or alive.

        With a perfect switch the division makes no difference, and is the one at time 0.
        """
        if not (self.dormancy and self.switch.fails):
            dead, alive = np.stack(self.spare(np.zeros(1)))[:, :, None] * np.stack(self.before(times))
            return Chance(*dead), Chance(*alive)

        marks = np.unique(np.append([0, self.precision.start, self.precision.end], times))
        log_marks = np.append(_LOG_OF_ZERO, np.log(marks[1:]))
        before, spare = self.before(marks), np.stack(self.spare(self.dormancy * marks))

        def sample(_: Indices, log_times: Array) -> tuple[Chance, Chance]:
            handed_over = np.exp(log_times)
            return self.before(handed_over), self.spare(self.dormancy * handed_over)

        def accumulate(steps: Array) -> tuple[Array, Array]:
            # What happens after the end cannot matter, so the spare stops ageing there.
            up_to = np.hstack([before.fails[0] * spare[:, :1], steps]).cumsum(axis=1)
            beyond = np.hstack([before.works[-1] * spare[:, -1:], steps[:, ::-1]]).cumsum(axis=1)
            return up_to, beyond[:, ::-1]

        def allowed(steps: Array) -> Array:
            # Each part is only ever added to at least this much.
            up_to, beyond = accumulate(steps)
            up_to += self.switch.works * before.fails * spare + _FLOORS[0]
            beyond += self.switch.works * before.works + _FLOORS[1]
            return self.precision.at(marks[1:]) * np.minimum(up_to[:, 1:], beyond[:, :-1])

        steps = integrate(sample, np.column_stack([log_marks[:-1], log_marks[1:]]), allowed)
        dead, alive = np.stack(accumulate(steps), axis=1)[..., np.searchsorted(marks, times)]
        return Chance(*dead), Chance(*alive)

    def _convolve(self, times: Array) -> Array:
        """Both tails under a perfect switch, each a sum of positive terms."""

        def sample(integrals: Indices, logits: Array) -> tuple[Chance, Chance]:
            odds = np.exp(logits)
            running = times[integrals, None] / (1 + odds)
            waiting = running * odds
            return self.before(waiting), self.spare(running + self.dormancy * waiting)

        outside = self.before(times * np.exp(_LOGITS[0])).fails * np.stack(self.spare(times))
        outside[1] += self.before(times).works
        relative = self.precision.at(times)
        edges = np.tile(_LOGITS, (len(times), 1))
        return outside + integrate(sample, edges, lambda inside: relative * (inside + outside + _FLOORS))

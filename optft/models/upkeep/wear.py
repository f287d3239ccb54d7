"""Parts that age, and are made as good as new by a repair or a planned replacement."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour
from optft.models.chance import Array, Chance
from optft.models.errors import ModelError
from optft.models.lifetimes import NewLife


@frozen
class Renewed(Behaviour):
    """An alternating renewal process: a `life`, an exponential repair, and a new life.

    The first life starts at `age`.
    """

    life: NewLife
    repair_rate: float
    age: float = 0.0

    def unreliability(self, times: Array) -> Chance:
        return self.life.at_age(self.age).unreliability(times)

    def unavailability(self, times: Array) -> Chance:
        from optft.models.upkeep.renewal import renewal_curve

        return renewal_curve(self.life, self.repair_rate, self.age)(times)

    def steady_state(self) -> Chance:
        ratio = self.life.mean * self.repair_rate
        return Chance.of(1 / (1 + ratio), ratio / (1 + ratio))

    @property
    def is_repaired(self) -> bool:
        return True

    def repair_frequency(self) -> float:
        return 1 / (self.life.mean + 1 / self.repair_rate)

    @property
    def pace(self) -> float:
        return max(self.life.at_age(self.age).pace, self.repair_rate)

    def maintained(self, multiplier: float) -> Self:
        return replace(self, repair_rate=multiplier * self.repair_rate)


@frozen
class Replaced(Behaviour):
    """Age replacement: a part is repaired if it fails, and replaced if it lives to `replace_at`.

    Either renews it, so by the renewal-reward theorem each long-run figure is a mean over one cycle.
    """

    life: NewLife
    repair_rate: float
    replace_at: float
    replace_time: float = 0.0

    def unreliability(self, times: Array) -> Chance:
        raise ModelError("planned replacement is modelled only in the long run")

    def steady_state(self) -> Chance:
        return Chance.of(self._time_down / self._cycle, self._time_up / self._cycle)

    @property
    def is_repaired(self) -> bool:
        return True

    def repair_frequency(self) -> float:
        return float(self._ending.fails) / self._cycle

    def replacement_frequency(self) -> float:
        """The long-run number of planned replacements per unit of time."""
        return float(self._ending.works) / self._cycle

    def maintained(self, multiplier: float) -> Self:
        return replace(self, repair_rate=multiplier * self.repair_rate)

    @cached_property
    def _ending(self) -> Chance:
        """The chances that a cycle ends in a failure, and in a replacement."""
        return self.life.unreliability(np.array(self.replace_at))

    @cached_property
    def _time_up(self) -> float:
        return self.life.mean_until(self.replace_at)

    @property
    def _time_down(self) -> float:
        return float(self._ending.fails / self.repair_rate + self._ending.works * self.replace_time)

    @property
    def _cycle(self) -> float:
        return self._time_up + self._time_down

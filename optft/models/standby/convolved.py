"""A standby block that only numerical convolution can serve, as one part."""

from collections.abc import Sequence
from functools import partial

from optft.frozen import frozen
from optft.models.behaviour import Behaviour, start_risk
from optft.models.chance import Array, Chance


@frozen
class Convolved(Behaviour):
    """A standby block without repair whose members have any lifetimes."""

    members: Sequence[Behaviour]
    k: int
    switch: Chance
    dormancy: float

    def unreliability(self, times: Array) -> Chance:
        from optft.models.standby.convolution import standby_survival

        running = {id(member): member.unreliability for member in self.members}
        called = {
            id(member): partial(_once_called, member) if start_risk(member) else running[id(member)]
            for member in self.members
        }
        members = [(running if place < self.k else called)[id(one)] for place, one in enumerate(self.members)]
        return standby_survival(members, self.k, self.switch, self.dormancy, times)


def _once_called(spare: Behaviour, times: Array) -> Chance:
    """A spare without repair is called just once, so one that will not start is as one dead from time 0."""
    return Chance.failing(start_risk(spare)).in_series(spare.unreliability(times))

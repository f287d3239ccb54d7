"""Lower bounds on the failure probability of all the designs that a set of options and a budget allow.

Arrays over options are shaped (options, nodes), where a node of the search is one such set.

Go in a straight line from the worst allowed option of each variable to any design. Each variable gains its
fall in failure probability times its mean Birnbaum importance on the way. That importance is a sum of
products of the others' chances, of which only those of working rise, so it grows by no more than their
product does: by exp(R) in the end, where R is the sum of the falls in hazard. The product is convex along the
line, so the whole gain is at most G × (1 + exp(R))/2, where G is the sum of the gains at the start.

The logarithm of the second factor is convex in R, and so lies below its chord s × R. That of the first lies
below its tangent at any T. So the gain is at most T × exp((G + T × s × R)/T − 1). The bracket is a sum over
the options taken, and the most that a budget can buy of it is bounded by the Lagrangian dual of a
multiple-choice knapsack.
"""

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance, Mask
from optft.solvers.exact.diagrams.choices import Choices

# More than rounding can do to a sum of products, relatively.
_ROUNDING = 1e-13
# The logarithm of a factor past which it is as well to say that no importance is above 1.
_MOST_RISE = 300.0
_GOLDEN = (5**0.5 - 1) / 2


@frozen
class Knapsack:
    """The dual bound on a total gain, `base + price * spare`, less its `regrets` if an option is taken."""

    base: Array
    price: Array
    regrets: Array

    def most(self, spare: Array) -> Array:
        return np.asarray(self.base + self.price * spare)


class Relaxation:
    """Bounds for some nodes, each with an allowed option for every variable.

    `extra` is each option's use beyond its variable's least, and `spare` is what all may add up to. Both have
    the limited resources along their first axis, cost first. Each time has a bound of its own.
    """

    def __init__(self, choices: Choices, allowed: Mask, extra: Array, spare: Array) -> None:
        nodes, self._times = allowed.shape[1], choices.hazards.shape[1]
        allowed, extra = np.repeat(allowed, self._times, axis=-1), np.repeat(extra, self._times, axis=-1)
        self._spare = np.repeat(spare, self._times, axis=-1)
        hazards, owners = np.tile(choices.hazards, nodes), choices.owners
        worst = choices.each(np.maximum, np.where(allowed, hazards, 0))
        best = choices.each(np.minimum, np.where(allowed, hazards, np.inf))
        start = Chance.from_hazard(worst)
        self._start = choices.diagram.chance(start).fails * (1 - _ROUNDING)
        self._floor = choices.diagram.chance(Chance.from_hazard(best)).hazard()

        falls = np.where(allowed, worst[owners] - hazards, 0)
        barred = np.where(allowed, 0, -np.inf)

        def bought(gains: Array) -> Array:
            return knapsack(choices, gains + barred, extra[0], self._spare[0], 3).most(self._spare[0])

        rise = np.clip(np.minimum(bought(falls), (worst - best).sum(axis=0)), 1e-3, _MOST_RISE)
        is_tame = rise < _MOST_RISE
        importance = np.where(is_tame, choices.diagram.birnbaum(start, at_most=True), 1) * (1 + _ROUNDING)
        gains = importance[owners] * np.exp(-hazards) * -np.expm1(-falls)
        self._growth = np.where(is_tame, (1 + np.exp(rise)) / 2, 1)
        self._tangent = np.maximum(bought(gains), 1e-300)
        charged = gains + self._tangent * np.log(self._growth) / rise * falls + barred
        self._duals = [knapsack(choices, charged, *own, 9) for own in zip(extra, self._spare, strict=True)]
        shares = gains / np.maximum(self._start, 1e-300)
        self.gains: Array = shares.reshape(len(gains), nodes, self._times).sum(axis=2)

    @property
    def worst_hazards(self) -> Array:
        """About the greatest hazards of each node, a row for each."""
        return np.asarray(-np.log1p(-self._start).reshape(-1, self._times))

    @property
    def regrets(self) -> Array:
        """What each option loses in the bound on cost, in each node, over all times."""
        return np.asarray(self._duals[0].regrets.reshape(len(self.gains), -1, self._times).sum(axis=2))

    def hazards(self, spare_cost: Array) -> Array:
        """The least hazards of each node, a row for each, if it spends no more than this beyond its least."""
        spare = [np.repeat(spare_cost, self._times), *self._spare[1:]]
        gain = np.min([dual.most(own) for dual, own in zip(self._duals, spare, strict=True)], axis=0)
        return self._after(gain).reshape(-1, self._times)

    def hazards_with_each(self, spare_cost: Array) -> Array:
        """As `hazards`, for each option if it is taken: shaped (options, nodes, times)."""
        spare = [np.repeat(spare_cost, self._times), *self._spare[1:]]
        gains = [
            dual.most(own) * (1 + _ROUNDING) - dual.regrets
            for dual, own in zip(self._duals, spare, strict=True)
        ]
        return self._after(np.min(gains, axis=0)).reshape(len(self.gains), -1, self._times)

    def _after(self, total: Array) -> Array:
        """The least hazards if the options' charged gains add up to no more than this."""
        exponent = np.clip(total, 0, 2 * _MOST_RISE * self._tangent) / self._tangent - 1
        gain = np.minimum(total * self._growth, self._tangent * np.exp(exponent))
        fails = np.clip(self._start - gain * (1 + _ROUNDING), 0, 1 - _ROUNDING)
        return np.asarray(np.maximum(-np.log1p(-fails), self._floor))


def knapsack(choices: Choices, gains: Array, extra: Array, spare: Array, steps: int) -> Knapsack:
    """The bound at the best price that a golden-section search finds. Any price gives a true one.

    `gains` are minus infinity for options that are ruled out, and `extra` is use beyond the variable's least.
    """

    def dual(log_price: Array) -> Array:
        price = np.exp(log_price)
        return np.asarray(choices.each(np.maximum, gains - price * extra).sum(axis=0) + price * spare)

    high = np.log(np.maximum((np.where(extra > 0, gains, 0) / np.maximum(extra, 1e-100)).max(axis=0), 1e-300))
    span = np.full_like(high, -10.0)
    best = high + (1 - _GOLDEN) * span
    least = dual(best)
    for _ in range(steps):  # the bracket runs from `high` over `span`, and `best` is nearer to `high`
        other = high + _GOLDEN * span
        is_better = (value := dual(other)) < least
        high, span = np.where(is_better, best, other), np.where(is_better, _GOLDEN, -_GOLDEN) * span
        best, least = np.where(is_better, other, best), np.minimum(value, least)
    net = gains - np.exp(best) * extra
    tops = choices.each(np.maximum, net)
    return Knapsack(tops.sum(axis=0), np.exp(best), tops[choices.owners] - net)

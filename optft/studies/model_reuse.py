"""Runs that differ only in a limit share their components' Markov chains, and the solutions of those."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from optft.models.behaviour import Markovian
from optft.models.chance import Array, Chance
from optft.problem.blocks.tree import Block, copies
from optft.problem.loader import load
from optft.problem.problem import Problem
from optft.studies.functions import Packed, unpacked

_LIMITS = ("budget", "require")
_MOST_SYSTEMS = 8
_MOST_CURVES = 16
# With `n: 1..`, the budget shapes the system itself.
_OPEN_RANGE = re.compile(r'\.\. *"')


def load_reusing_models(data: dict[str, Any], functions: Packed) -> Problem:
    """The problem, with the solved models of an earlier one that differed only in its limits.

    What is remembered is what would be computed again, to the last bit.
    """
    problem = load(data, functions=unpacked(functions))
    rest = json.dumps([{key: value for key, value in data.items() if key not in _LIMITS}, functions])
    if not problem.aims.limits or _OPEN_RANGE.search(rest):
        return problem
    if not (kept := _cache_entry(rest)):
        kept.append(_memoised(problem.system))
    return replace(problem, system=kept[0])


@lru_cache(maxsize=_MOST_SYSTEMS)
def _cache_entry(rest: str) -> list[Block]:
    """A list that holds the system of the problem with this text, once the caller has put it there."""
    return []


def _memoised(system: Block) -> Block:
    """The system, with its Markov models changed in place to remember their solutions."""
    for model in {id(copy.behaviour): copy.behaviour for copy in copies(system)}.values():
        if isinstance(model, Markovian):
            # On the instance, as its chain is, so that no other problem is affected.
            vars(model).update(
                unreliability=_by_times(model.unreliability),
                unavailability=_by_times(model.unavailability),
            )
    return system


def _by_times(curve: Callable[[Array], Chance]) -> Callable[[Array], Chance]:
    """A curve that remembers its latest values."""

    @lru_cache(maxsize=_MOST_CURVES)
    def at(times: bytes, shape: tuple[int, ...]) -> Chance:
        return curve(np.frombuffer(times).reshape(shape).copy())

    return lambda times: Chance(*map(np.copy, at(np.asarray(times, float).tobytes(), np.shape(times))))

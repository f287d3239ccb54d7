"""The values that one input takes in a grid."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from pydantic import create_model

from optft.frozen import frozen
from optft.reading.diagnostics import Diagnostics, KeyPath, quoted
from optft.reading.quantities import Grid, has_nines, in_one_unit
from optft.reading.records import Record, Whole, read_record
from optft.results.study import Input
from optft.studies.quantities import shown

_RANGE = re.compile(r"(\d{1,15}) *\.\. *(\d{1,15})", re.ASCII)
_FORMS = "a list like [1, 2, 5], a range like 1..8, or {from: 1, to: 2, steps: 11}"


@frozen
class Axis:
    """One input of a grid, and its value at each index.

    Values are made on demand, so that a long axis takes no memory.
    """

    input: Input
    value: Callable[[int], Any]


# A class statement cannot have a field named `from`.
_STEP_KEYS: dict[str, Any] = {
    "from": (str, ...),
    "to": (str, ...),
    "steps": (Whole, ...),
    "scale": (Literal["linear", "log"], "linear"),
}
Steps = create_model("Steps", __base__=Record, **_STEP_KEYS)


def read_axis(name: str, data: Any, diagnostics: Diagnostics) -> Axis | None:
    path = ("vary", name)
    if isinstance(data, list) and data:
        return _listed(name, data)
    if isinstance(data, str) and (ends := _RANGE.fullmatch(data)):
        low, high = int(ends[1]), int(ends[2])
        if low <= high:
            return Axis(Input(name, high - low + 1, ""), lambda index: str(low + index))
        diagnostics.error(path, f"{quoted(data)} is empty; did you mean {high}..{low}?")
    elif not isinstance(data, dict):
        diagnostics.error(path, f"expected {_FORMS}; found {'an empty list' if data == [] else quoted(data)}")
    elif steps := read_record(Steps, data, path, diagnostics, "h"):
        keys = dict(steps)
        return spaced(name, [keys["from"], keys["to"]], keys["steps"], keys["scale"], path, diagnostics)
    return None


def spaced(
    name: str, ends: list[str], steps: int, scale: str, path: KeyPath, diagnostics: Diagnostics
) -> Axis | None:
    """An axis of equal steps, or on a log scale of equal ratios, with both ends."""
    if steps < 2:
        diagnostics.error((*path, "steps"), f"it is {steps}, but counts both ends, so it must be at least 2")
    try:
        (first, last), unit = in_one_unit(ends)
        if first == last:
            raise ValueError("its two ends are equal; give two different values")
        grid = Grid(first, last, unit, scale == "log", has_nines(ends))
    except ValueError as error:
        diagnostics.error(path, str(error))
        return None
    return (
        Axis(Input(name, steps, unit, scale == "log"), partial(grid.point, steps=steps))
        if steps >= 2
        else None
    )


def _listed(name: str, items: list[Any]) -> Axis:
    """An axis of listed items.

    They go to the problem as they were typed, since one that looks like a number may be a name.
    """
    try:
        amounts, unit = in_one_unit(items)
    except ValueError:
        return Axis(Input(name, len(items), None), items.__getitem__)
    numbers = {str(shown(item)): float(amount) for item, amount in zip(items, amounts, strict=True)}
    is_logarithmic = 0 < 100 * min(amounts) <= max(amounts)
    return Axis(Input(name, len(items), unit, is_logarithmic, numbers=numbers), items.__getitem__)

"""The numbers in a file that can vary smoothly."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import field, replace
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from optft.frozen import frozen
from optft.problem.blocks.tree import Block, Copy, Redundancy, copies, descendants
from optft.problem.problem import Problem
from optft.reading import values
from optft.reading.diagnostics import KeyPath, listing
from optft.reading.formulas.parser import REFERENCE

# Whole numbers, choices and names.
_NOT_SMOOTH = {
    *("faults", "repair_crews", "maintenance", "in_series", "capacity", "test_interval", "replace_at"),
    *("group", "start", "down", "paths", "edges", "links", "spread", "k", "n"),
}
# These stand near 1, where only what they lack has a scale.
_SUCCESSES = {
    *("reliability", "availability", "coverage", "standby_coverage"),
    *("switch", "detection", "success", "fix_probability", "diagnostic_coverage", "test_coverage"),
}
# What stands under these, if it is a mapping, has a name that the user gave.
_NAMING = ("series", "parallel", "members", "choose", "shared")
_MOST_PLACES = 2
_UNIT = re.compile(r"[^\d.,]*$")
_EXACT = Context(prec=150)


@frozen
class Input:
    """One number of the file that can vary smoothly.

    `amount` is the number as written, or what a chance of success lacks of `full`. `unit` follows the number.
    An input of a block stands for that key in every block that gives it the same value. `place` names
    those blocks, where the key alone would stand for several inputs.
    """

    section: str
    owner: str
    keys: KeyPath
    written: str
    amount: Fraction
    unit: str
    full: int | None
    place: str = field(default="", compare=False)

    @property
    def name(self) -> str:
        key = ".".join(map(str, [self.owner, *self.keys] if self.owner else self.keys))
        return f"{key} in {self.place}" if self.place else key

    def text(self, amount: Fraction) -> str:
        """The input as the file would have it, with this amount."""
        number = amount if self.full is None else self.full - amount
        digits = _EXACT.divide(Decimal(number.numerator), number.denominator).normalize(_EXACT)
        return (f"{digits:f}" if -5 < digits.adjusted() < 12 else f"{digits:e}") + self.unit

    def is_in(self, block: Block) -> bool:
        """Whether the block itself, apart from its members, has this input."""
        if isinstance(block, Copy):
            return self.section == "components" and block.component.name == self.owner
        if self.section != "system" or not isinstance(block, Redundancy):
            return False
        return self in _of_block(block)


def inputs_of(problem: Problem) -> list[Input]:
    """The inputs of the components on offer, then of the blocks, then of `costs`."""
    components = {copy.component.name: copy.component for copy in copies(problem.system)}
    found = [
        item
        for name in problem.written["components"]
        if name in components
        for item in _inputs("components", name, components[name].template or components[name].written)
    ]
    blocks = [block for block in descendants(problem.system) if isinstance(block, Redundancy)]
    # A block holds a decided value as if it were typed, so only the file tells the two apart.
    described = [problem.written.get(key) for key in ("system", "shared", "decide")]
    typed = defaultdict(list)
    for keys, text in _leaves(described, ()):
        typed[keys[-1], values.without_nines(text)].append(keys)
    own = dict.fromkeys(item for block in blocks for item in _of_block(block))
    stated = [item for item in own if (item.keys[-1], item.written) in typed]
    uses = Counter(item.name for item in stated)
    for item in stated:
        places = dict.fromkeys(map(_block_name, typed[item.keys[-1], item.written]))
        is_told = uses[item.name] > 1 and all(places)
        found.append(replace(item, place=listing(list(places), _MOST_PLACES)) if is_told else item)
    return [*found, *_inputs("costs", "costs", problem.written.get("costs") or {})]


def _block_name(keys: KeyPath) -> str:
    """The names in the file that lead to a block's key. Its first step is 1 under the top `shared`."""
    steps = pairwise(("shared" if keys[0] == 1 else "", *keys[1:-1]))
    return " / ".join(key for outer, key in steps if outer in _NAMING and isinstance(key, str))


def _of_block(block: Redundancy) -> list[Input]:
    found = _inputs("system", "", dict(block.written))
    return [
        replace(item, owner=block.scheme.scheme) if item.keys[0] in ("cost", "running_cost") else item
        for item in found
        if item.keys[0] not in block.adjudicators
    ]


def _inputs(section: str, owner: str, data: Any) -> Iterator[Input]:
    for keys, text in _leaves(data, ()):
        is_state = "transitions" in keys and keys[-1] != 2
        if is_state or is_derived(text) or _NOT_SMOOTH & set(keys) or keys == ("erlang", "shape"):
            continue
        text = values.without_nines(text)
        unit = match[0] if (match := _UNIT.search(text)) else ""
        is_percent = unit.strip() == "%"
        try:
            number = 100 * values.probability(text) if is_percent else values.money(text.removesuffix(unit))
        except ValueError:
            continue
        full = (100 if is_percent else 1) if keys[-1] in _SUCCESSES else None
        if amount := number if full is None else full - number:
            yield Input(section, owner, keys, text, amount, unit, full)


def is_derived(text: str) -> bool:
    """Whether the text is a formula or names a decision, and so is no input."""
    return text.lstrip().startswith("=") or bool(REFERENCE.search(text))


def has_derived_numbers(problem: Problem) -> bool:
    """Whether the problem has a formula or a decision."""
    described = [problem.written.get(key) for key in ("components", "system", "shared")]
    return any(is_derived(text) for _, text in _leaves(described, ()))


def _leaves(data: Any, keys: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(data, str):
        yield keys, data
    elif isinstance(data, dict | list):
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _leaves(item, (*keys, key))

"""A design by its names alone, so that designs from two loads of one file can be compared."""

import re
from collections import Counter
from dataclasses import field, replace
from itertools import groupby
from typing import Any

from optft.frozen import frozen
from optft.problem.blocks.tree import Block
from optft.problem.components.times import NEVER
from optft.problem.writer import block_data

_FILLING = ("component", "series", "scheme", "n", "of", "members", "spread")
_ON_ANY_BLOCK = ("demand", "fault_tolerance")
# What may be chosen for one copy of a component, and its name in a sentence.
CHOICES = {"maintenance": "maintenance", "test_interval": "test interval", "replace_at": "replacement age"}


@frozen
class Shape:
    """A block as names and written keys, without its models.

    `title` is the name of a component or a shared unit if there are no members, or else "series" or a scheme.
    A series stands `times` over. `outer` has the keys that any block may have, and `units` what it shares.
    `labels` name the members of a block to which their names mean nothing.
    """

    title: str
    members: tuple["Shape", ...] = ()
    names: tuple[str, ...] | None = None
    keys: tuple[tuple[str, str], ...] = ()
    spread: tuple[str, ...] = ()
    times: int = 1
    outer: tuple[tuple[str, str], ...] = ()
    units: tuple[tuple[str, "Shape"], ...] = ()
    labels: tuple[str, ...] = field(default=(), compare=False)

    @property
    def is_redundancy(self) -> bool:
        return bool(self.members) and self.title != "series"

    @property
    def core(self) -> "Shape":
        """The shape without any blocks of one member around it."""
        is_alone = len(self.members) == 1 == self.times and self.names is None and not self.spread
        return self.members[0].core if is_alone else self

    def components(self) -> Counter[str]:
        """How many copies of each component it holds."""
        if not self.members:
            return Counter([self.title])
        found: Counter[str] = Counter()
        for member, times in Counter(self.members).items():
            found.update({name: count * times * self.times for name, count in member.components().items()})
        return found

    def phrase(self) -> str:
        """The shape as it would stand in a sentence."""
        shape, keys = self.core, dict(self.core.keys)
        if not shape.members:
            return " ".join([shape.title, *(choice_phrase(key, value) for key, value in shape.keys)])
        place = f" on {', '.join(shape.spread)}" * bool(shape.spread)
        if len(shape.members) == 1 and place:
            return shape.members[0].phrase() + place
        if not shape.is_redundancy:
            parts = " + ".join(member.phrase() for member in shape.members)
            return f"({parts})" if shape.times == 1 else f"series [{shape.times:,} × ({parts})]"
        runs = [times_of(len(list(run)), member) for member, run in groupby(shape.members)]
        needed = f"{keys.get('k')} of {len(shape.members)}"
        title = needed if shape.title == "k-of-n" else shape.title + f", {needed}" * ("k" in keys)
        return f"{title} [{', '.join(runs)}{place}]"


def choice_phrase(key: str, value: str) -> str:
    """One of a copy's `CHOICES`, as it follows the component's name."""
    if key == "replace_at":
        return "run to failure" if value == NEVER else f"replaced at {value}"
    return f"tested every {value}" if key == "test_interval" else f"at maintenance {value}"


def block_noun(scheme: str) -> str:
    return scheme if scheme.endswith("block") else f"{scheme} block"


def times_of(count: int, shape: Shape) -> str:
    return repeated(count, shape.phrase())


def repeated(count: int, text: str) -> str:
    """So many of something. A block that starts with its k is bracketed, lest it read as a product."""
    if count == 1:
        return text
    return f"{count:,} × ({text})" if re.match(r"\d+ of \d", text) else f"{count:,} × {text}"


def under_option(option: str | None, text: str) -> str:
    """A block's words after the name of the option that it is. Its own notes join the brackets."""
    if not option or option == text:
        return text
    noted = re.fullmatch(r"([^()\[+×]+) \(([^()]+)\)", text)
    return f"{option} ({noted[1]}, {noted[2]})" if noted else f"{option} ({text})"


def shape_of(design: Any) -> Shape:
    """The shape of a block without choices, or of the `design` of a result."""
    if isinstance(design, Shape):
        return design
    data = block_data(design) if isinstance(design, Block) else design
    if isinstance(data, str):
        return Shape(data)
    own = dict(data)
    # A resource may have the name of either key, but its amount is never a mapping.
    mappings = {key: own.pop(key) for key in ("shared", "decide") if isinstance(own.get(key), dict)}
    # A decided value that is itself a list is written as a choice of one.
    decided = {
        name: one[0] if isinstance(one, list) and len(one) == 1 else one
        for name, one in mappings.get("decide", {}).items()
    }
    outer = decided | {key: own.pop(key) for key in _ON_ANY_BLOCK if key in own}
    if not (outer or mappings):
        return _bare_shape(own)
    return replace(
        _bare_shape(own),
        outer=tuple((key, _text(value)) for key, value in outer.items()),
        units=tuple((name, shape_of(unit)) for name, unit in mappings.get("shared", {}).items()),
    )


def _bare_shape(data: dict[str, Any]) -> Shape:
    keys = tuple(sorted((key, _text(value)) for key, value in data.items() if key not in _FILLING))
    if "component" in data:
        return Shape(data["component"], keys=tuple((key, str(data[key])) for key in CHOICES if key in data))
    listed = data.get("series", data.get("members"))
    if "series" in data and "n" in data:
        repeated = listed if isinstance(listed, list) else [listed]
        return Shape("series", tuple(map(shape_of, repeated)), times=data["n"])
    names = tuple(listed) if isinstance(listed, dict) else None
    if listed is None:
        members = (shape_of(data["of"]),) * data["n"]
    else:
        members = tuple(map(shape_of, listed.values() if names else listed))
    spread = tuple(data["spread"]) if isinstance(data.get("spread"), list) else ()
    return Shape(data.get("scheme", "series"), members, names, keys, spread)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_text(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else str(value)

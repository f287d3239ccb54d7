"""The difference between two designs, in words."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import cycle
from typing import Any, NamedTuple

from optft.analysis.shapes import CHOICES, Shape, block_noun, shape_of, times_of
from optft.space import figures

NO_CHANGE = "no change"


class _Change(NamedTuple):
    """One difference between two designs.

    `place` is the names that lead to the block, and `extent` says in which of its copies.
    """

    action: str
    preposition: str = "in"
    place: tuple[str, ...] = ()
    extent: str = ""

    def __str__(self) -> str:
        where = f" {self.preposition} {' / '.join(self.place)}" * bool(self.place)
        return self.action + where + f" ({self.extent})" * bool(self.extent)


def describe_change(before: Any, after: Any, most: int = 3) -> str:
    """What turns one design into the other, such as "add a third vm to web". Past `most`, it only counts.

    Each is a block without choices, or the `design` of a result. They may come from different loads.
    """
    changes = list(map(str, _changes(shape_of(before), shape_of(after))))
    if len(changes) > most + 1:
        changes[most:] = [f"and {len(changes) - most:,} more changes"]
    return "; ".join(changes) or NO_CHANGE


def _changes(before: Shape, after: Shape) -> Iterator[_Change]:
    if before == after:
        return
    if before.outer or after.outer or before.units or after.units:
        yield from _outer_changes(before, after)
        return
    is_akin = _are_akin(before, after)
    if is_akin and not before.members:
        for key, noun in CHOICES.items():
            old, new = (dict(shape.keys).get(key) for shape in (before, after))
            if old != new:
                yield _Change(f"change the {noun} of {before.title} {_from_to(old, new)}")
    elif is_akin and _differ_by_name(before, after):
        yield from _part_changes(*(replace(shape, names=shape.labels) for shape in (before, after)))
        yield from _key_changes(before, after)
    elif is_akin and before.is_redundancy and before.names is None:
        yield from _member_changes(*_placed_members(before, after))
        yield from _key_changes(before, after)
    elif is_akin and len(before.members) == len(after.members):
        extent = "in each copy" * (after.times > 1)
        yield from _within(_part_changes(before, after), extent)
        yield from _key_changes(before, after)
    elif paired := _paired_stages(before, after):
        yield from _part_changes(*paired[:2])
        yield from paired[2]
    elif before.core == after.core:
        yield _Change(f"use {_title(after)} instead of {_title(before)}")
    elif (before.core, after.core) != (before, after):
        yield from _changes(before.core, after.core)
    elif _is_backed_up(before, after):
        added = Counter(after.members) - Counter([before])
        yield _Change(f"add {_listed(added, Counter())} in parallel with {before.phrase()}")
    elif before.is_redundancy and after.is_redundancy and _have_same_members(before, after):
        yield _Change(f"use {after.title} instead of {before.title}")
    else:
        yield _Change(f"replace {before.phrase()} with {after.phrase()}")


def _are_akin(one: Shape, other: Shape) -> bool:
    """Whether two shapes are the same kind of block, so that their insides can be compared."""
    kinds = {(shape.title, shape.names, bool(shape.members), shape.times) for shape in (one, other)}
    return len(kinds) == 1


def _is_backed_up(before: Shape, after: Shape) -> bool:
    """Whether a part stays, and gets something else in plain parallel."""
    is_plain = after.title == "parallel" and not (after.keys or after.spread)
    return is_plain and before in after.members and len(set(after.members)) > 1


def _differ_by_name(before: Shape, after: Shape) -> bool:
    """Whether both blocks have the same named members, and not all of those change alike."""
    are_equal = len(set(before.members)) == len(set(after.members)) == 1
    is_same = (before.labels, before.spread) == (after.labels, after.spread)
    return bool(after.labels) and is_same and not are_equal


def _paired_stages(before: Shape, after: Shape) -> tuple[Shape, Shape, list[_Change]] | None:
    """Two series with named stages, cut down to those that both have, and the stages dropped and added.

    Stages whose names are found in only one are taken to be renamed, if there are as many in each.
    """
    if not (before.names and after.names and before.title == after.title == "series"):
        return None
    had, has = (dict(zip(shape.names or (), shape.members, strict=True)) for shape in (before, after))
    gone, come = [name for name in had if name not in has], [name for name in has if name not in had]
    if len(gone) == len(come):
        had |= {new: had[old] for old, new in zip(gone, come, strict=True)}
        gone, come = [], []
    names = tuple(name for name in has if name in had)
    was, now = (Shape("series", tuple(stages[name] for name in names), names) for stages in (had, has))
    rest = [_Change(f"drop the stage {name}") for name in gone]
    return was, now, rest + [_Change(f"add the stage {name} ({has[name].phrase()})") for name in come]


def _outer_changes(before: Shape, after: Shape) -> Iterator[_Change]:
    """The changes to a block's decisions and demand, then within it, then to the units that it shares."""
    had, has = dict(before.outer), dict(after.outer)
    for key in (key for key in had if key in has and had[key] != has[key]):
        yield _Change(f"change {key} {_from_to(had[key], has[key])}")
    inside = list(_changes(*(replace(shape, outer=(), units=()) for shape in (before, after))))
    yield from inside
    # Where the block itself is another, the keys that only one of the two has go without saying.
    for key in (key for key in had | has if (key in had) != (key in has) and not inside):
        yield _Change(f"change {key} {_from_to(had.get(key), has.get(key))}")
    old, new = dict(before.units), dict(after.units)
    for name in (name for name in old if name in new):
        yield from (one._replace(place=(name, *one.place)) for one in _changes(old[name], new[name]))
    for verb, units, others in (("add", new, old), ("drop", old, new)):
        if names := [name for name in units if name not in others]:
            yield _Change(f"{verb} the shared unit{'s' * (len(names) > 1)} {', '.join(names)}")


def _placed_members(before: Shape, after: Shape) -> Iterator[tuple[Shape, ...]]:
    """The members of each block. They are marked with their units, unless those follow from their number."""
    short, long = sorted((before.spread, after.spread), key=len)
    is_same_round = short == long or (
        long[: len(short)] == short and len(short) == min(len(before.members), len(after.members))
    )
    are_equal = len(set(before.members)) == len(set(after.members)) == 1
    for shape in (before, after):
        if not shape.spread or (is_same_round and (are_equal or len(long) == 1)):
            yield shape.members
        else:
            places = zip(shape.members, cycle(shape.spread))
            yield tuple(Shape(f"{member.phrase()} on {unit}") for member, unit in places)


def _from_to(old: str | None, new: str | None) -> str:
    return f"from {old or 'its default'} to {new or 'its default'}"


def _have_same_members(one: Shape, other: Shape) -> bool:
    return (one.members, one.spread) == (other.members, other.spread)


def _title(shape: Shape) -> str:
    return f"{shape.title} of {shape.phrase()}" if shape.members else f"{shape.phrase()} alone"


def _part_changes(before: Shape, after: Shape) -> Iterator[_Change]:
    """The changes place by place.

    A part without a name gets a number, unless its components are found nowhere else.
    """
    is_numbered = not before.names and len(before.members) > 1
    uses = before.components() + after.components() if is_numbered else {}
    for index, (was, now) in enumerate(zip(before.members, after.members, strict=True)):
        if was != now:
            is_clear = not is_numbered or (was.components() + now.components()).items() <= uses.items()
            name = (before.names[index],) if before.names else () if is_clear else (f"part {index + 1}",)
            yield from (change._replace(place=(*name, *change.place)) for change in _changes(was, now))


def _member_changes(before: tuple[Shape, ...], after: tuple[Shape, ...]) -> Iterator[_Change]:
    """The changes among a redundant block's unnamed members."""
    had, has = Counter(before), Counter(after)
    gone, come = had - has, has - had
    if len(had) == len(has) == 1 and had.keys() != has.keys() and _are_akin(before[0], after[0]):
        if len(before) != len(after):
            yield _resized(_kind(before[0]), len(before), len(after))
        yield from _within(_changes(before[0], after[0]), "in each copy" * (len(after) > 1))
    elif gone.total() == come.total() == 1 and _are_akin(old := next(iter(gone)), new := next(iter(come))):
        is_ambiguous = bool(old.members) or had[old] > 1
        yield from _within(_changes(old, new), "in one copy" * is_ambiguous)
    elif gone and come:
        yield _Change(f"replace {_listed(gone, has)} with {_listed(come, Counter())}")
    elif gone or come:
        for member in gone + come:
            if had[member] and has[member]:
                noun = _kind(member) if len(had | has) == 1 else member.phrase()
                yield _resized(noun, had[member], has[member])
            else:
                verb, preposition = ("add", "to") if has[member] else ("drop", "from")
                yield _Change(f"{verb} {times_of((gone + come)[member], member)}", preposition)
    elif before != after:
        yield _Change(f"change the order to {', '.join(member.phrase() for member in after)}")


def _within(changes: Iterable[_Change], extent: str) -> Iterator[_Change]:
    """The changes, marked with the copies that they are in.

    One copy of many, at any depth, is not each copy.
    """
    return (change._replace(extent=max(change.extent, extent)) for change in changes)


def _kind(member: Shape) -> str:
    core = member.core
    return block_noun(core.title) if core.is_redundancy else "copy" if core.members else core.phrase()


def _resized(noun: str, had: int, has: int) -> _Change:
    ordinal = figures.ordinal(max(had, has))
    if has == had + 1:
        article = "an" if ordinal.startswith(("e", "8", "11t", "18t")) else "a"
        return _Change(f"add {article} {ordinal} {noun}", "to")
    if has == had - 1:
        return _Change(f"drop the {ordinal} {noun}", "from")
    return _Change(f"go from {had} to {has} " + ("copies" if noun == "copy" else f"× {noun}"))


def _listed(members: Counter[Shape], staying: Counter[Shape]) -> str:
    phrases = [
        "one " * (count == 1 and member in staying) + times_of(count, member)
        for member, count in members.items()
    ]
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _key_changes(before: Shape, after: Shape) -> Iterator[_Change]:
    """The changes to a block's own keys.

    A price goes with the offer, and is named only if nothing else tells two offers apart.
    """
    had, has = dict(before.keys), dict(after.keys)
    differing = [key for key in had | has if had.get(key) != has.get(key)]
    changed = [
        f"{key} {_from_to(had.get(key), has.get(key))}"
        for key in [key for key in differing if key != "cost"] or differing
    ]
    if changed:
        yield _Change(f"change {' and '.join(changed)}")

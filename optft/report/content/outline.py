"""A design's tree of parts in words, as the terminal, the page and the notebook list it."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from optft.analysis.breakdown import Part
from optft.analysis.naming import (
    UNNAMED,
    Layer,
    decided_text,
    labelled_layers,
    option_of,
    part_labels,
    pins_of,
    units_of,
)
from optft.analysis.parts.members import entries_of
from optft.analysis.shapes import repeated, under_option
from optft.analysis.summary import Variants, heading
from optft.frozen import frozen
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.tree import Redundancy, Series
from optft.problem.blocks.wrappers import core
from optft.space import figures

_MOST_MENTIONS = 4


@frozen
class Line:
    """One part: its name in its parent, what it is, its figures as in `Part`, and the lines within it."""

    name: str
    text: str
    cost: float
    failure: float | None = None
    share: float | None = None
    lines: tuple["Line", ...] = ()
    is_series: bool = False
    has_gain: bool = False
    is_shared: bool = False

    @property
    def label(self) -> str:
        return f"{self.name}: {self.text}" if self.name not in ("", self.text) else self.text

    def size(self, depth: float) -> int:
        """How many lines it takes, with so many levels below it."""
        return 1 + (sum(line.size(depth - 1) for line in self.lines) if depth > 0 else 0)


def outline(part: Part, labels: Labels, variants: Variants) -> Line:
    """The line of a part and all within it. A block of one member is shown as that member."""
    shown, stack, places = part, labelled_layers(part.design, labels), [*part.stands_on]
    outer_units: list[Line] = []
    while isinstance(block := core(shown.design), Redundancy) and len(block.parts) == 1:
        outer_units += _lines(shown, stack, variants)[int(not shown.entries[0].is_mention) :]
        shown = shown.entries[0]
        stack += labelled_layers(shown.design, part_labels(stack[-1].labels, 0))
        places += shown.stands_on
    is_pair = isinstance(block, Redundancy) and block.scheme.fixed_size is not None
    gain = f"gain {figures.significant(shown.gain, 3)}×" if is_pair and shown.gain else ""
    text = under_option(option_of(stack), repeated(part.count, heading(block, variants)))
    text += " (shared)" * (part.role == "unit" or shown.is_mention)
    if places:
        text += f" on {_few(places)}"
    notes = [*_notes(part, shown), gain, decided_text(pins_of(stack))]
    return Line(
        part.name or "",
        ", ".join([text, *filter(None, notes)]),
        part.cost,
        part.failure,
        part.share,
        (*_lines(shown, stack, variants), *outer_units),
        isinstance(block, Series),
        bool(gain),
        part.role == "unit",
    )


def abridged(line: Line, most_within: int, most_lines: int) -> Line:
    """The line with at most `most_within` lines in each, and without the levels that would pass `most_lines`.

    Of a block that has too many, half that number are kept: those with the largest shares.
    """
    line = _thinned(line, most_within)
    depth = 1
    while line.size(depth) < line.size(depth + 1) <= most_lines:
        depth += 1
    return _folded(line, depth)


def _lines(part: Part, stack: list[Layer], variants: Variants) -> list[Line]:
    """The lines of the part's entries, but for its mentions of shared units."""
    own, units, lines = stack[-1].labels, dict(units_of(stack)), []
    for entry, inner in zip(entries_of(part.design), part.entries, strict=True):
        if inner.is_mention:
            continue
        labels = [part_labels(own, place) for place in entry.places] or [UNNAMED]
        name = entry.name or ", ".join(each.name for each in labels if each.name)
        line = outline(inner, units[name].labels if entry.role == "unit" else labels[0], variants)
        lines.append(replace(line, name=name if line.text != f"{name} (shared)" else ""))
    if own_faults := part.own_faults:
        kinds, share = own_faults
        lines.append(Line("", " and ".join(kinds), 0.0, None, share))
    return lines


def _notes(part: Part, shown: Part) -> Iterator[str]:
    """The shared units that are members of a redundant block, and its capacity against its load."""
    block = core(shown.design)
    if isinstance(block, Redundancy):
        mentions = [heading(entry.design) for entry in shown.entries if entry.is_mention]
        yield f"with {_few(mentions)}" if mentions else ""
    loaded = shown if shown.load else part
    if loaded.load and loaded.installed and not shown.is_mention:
        is_told = isinstance(block, Redundancy) and block.scheme.delivers == "sum"
        installed = "" if is_told else f"capacity {figures.amount(loaded.installed)}, "
        yield f"{installed}peak load {figures.amount(loaded.load)}"


def _few(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    if len(names) <= _MOST_MENTIONS:
        return " & ".join(names)
    return f"{' & '.join(names[: _MOST_MENTIONS - 1])} & {len(names) - _MOST_MENTIONS + 1:,} more"


def _thinned(line: Line, most: int) -> Line:
    if len(line.lines) <= most:
        return replace(line, lines=tuple(_thinned(inner, most) for inner in line.lines))
    ranked = sorted(range(len(line.lines)), key=lambda place: -(line.lines[place].share or 0))
    kept = []
    for place in sorted(ranked[: most // 2]):
        inner = _thinned(line.lines[place], most)
        is_stage = line.is_series and not (inner.name or inner.is_shared)
        kept.append(replace(inner, name=f"stage {place + 1}") if is_stage else inner)
    hidden = [line.lines[place] for place in ranked[most // 2 :]]
    shares = [other.share for other in hidden if other.share is not None]
    text = f"{len(hidden):,} more" + ", with smaller shares" * bool(shares)
    cost = float(sum(Decimal(repr(other.cost)) for other in hidden))
    return replace(line, lines=(*kept, Line("", text, cost, None, sum(shares) or None)))


def _folded(line: Line, depth: int) -> Line:
    if depth or not line.lines:
        return replace(line, lines=tuple(_folded(inner, depth - 1) for inner in line.lines))
    return replace(line, text=f"{line.text} …", lines=())

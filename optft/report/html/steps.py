"""What changes from one design of a front to the next."""

import textwrap

from optft.analysis.changes import describe_change
from optft.analysis.named_changes import named_shape
from optft.analysis.naming import named_choices
from optft.analysis.summary import paired_stages
from optft.problem.blocks.tree import Block, Redundancy, Series, descendants

_MOST_STAGES = 3
_LONGEST = 160


class StepWording:
    """Puts the steps of a front into words. Thousands are made of the same few changes, so it keeps them."""

    def __init__(self, system: Block) -> None:
        self._system = system
        self._has_member_names = any(isinstance(b, Redundancy) and b.labels for b in descendants(system))
        self._options: dict[Block, dict[tuple[str, ...], str]] = {}
        self._known: dict[tuple[Block, Block], str] = {}

    def between(self, before: Block, after: Block) -> str:
        """The change in words, led by any named option that gives way to another."""
        had, has = self._options_of(before), self._options_of(after)
        switches = [
            f"from {had[place]} to {has[place]}" for place in had if has.get(place, had[place]) != had[place]
        ]
        return f"go {' and '.join(switches[:_MOST_STAGES])}: " * bool(switches) + self._changes(before, after)

    def _options_of(self, design: Block) -> dict[tuple[str, ...], str]:
        if design not in self._options:
            named = named_choices(design, self._system)
            self._options[design] = {each.place: each.option for each in named if each.option}
        return self._options[design]

    def _changes(self, before: Block, after: Block) -> str:
        if self._has_member_names:
            was, now = (named_shape(each, self._system) for each in (before, after))
            return _shortened(describe_change(was, now))
        if not (stages := paired_stages(before, after)):
            return self._described(before, after)
        changed = [stage for stage in stages if stage[1] != stage[2]]
        words = [
            self._described(Series((was,), (name,)), Series((now,), (name,)))
            for name, was, now in changed[:_MOST_STAGES]
        ]
        if rest := len(changed) - len(words):
            words.append(f"and {rest:,} more " + ("stages change" if rest > 1 else "stage changes"))
        return "; ".join(words)

    def _described(self, before: Block, after: Block) -> str:
        if (before, after) not in self._known:
            self._known[before, after] = _shortened(describe_change(before, after))
        return self._known[before, after]


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else textwrap.shorten(text, _LONGEST, placeholder=" …")

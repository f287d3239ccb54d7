"""Tables that give up columns to fit a narrow terminal, and never break a number."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from optft.frozen import frozen
from optft.report.text import printable

_GAP = "   "
_NARROWEST_WORDS = 24


class Branch(NamedTuple):
    """A line of a tree, with what stands before its first line and before any further ones."""

    first: str
    further: str
    text: str


class Row(NamedTuple):
    """One row of a table. `cells` are by title, and may leave some out."""

    cells: dict[str, str]
    branch: Branch | None = None
    style: str = ""


@frozen
class Columns:
    """A column of figures for each title, after the rows' branches if there is a `tree_title`.

    `spare` columns are dropped, the first one first, until the rest fit. The untitled column holds notes.
    """

    titles: Sequence[str]
    rows: Sequence[Row]
    spare: Collection[str] = ()
    tree_title: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        tree = Branch("", "", self.tree_title) if self.tree_title else None
        rows = [Row({title: title for title in self.titles}, tree, "bold"), *self.rows]
        widths = {title: max(_width(row.cells.get(title, "")) for row in rows) for title in self.titles}
        words = max((_width(row.branch.first + row.branch.text) for row in rows if row.branch), default=0)
        for title in self.spare:
            if _span([min(words, _NARROWEST_WORDS), *widths.values()]) > options.max_width:
                widths.pop(title, None)
        words = min(words, max(options.max_width - _span(widths.values()) - len(_GAP), _NARROWEST_WORDS))
        for row in rows:
            cells = [_padded(row.cells.get(title, ""), size, bool(title)) for title, size in widths.items()]
            first, *further = _wrapped(row.branch, words, console) if row.branch else [""]
            line = _GAP.join([_padded(first, words, False), *cells] if words else cells)
            yield from (_line(text, row.style) for text in [line, *further])
            if row is rows[0]:
                yield _line("─" * min(_span([words, *widths.values()]), options.max_width))


def _wrapped(branch: Branch, width: int, console: Console) -> list[str]:
    text_width = max(width - len(branch.further), _NARROWEST_WORDS // 2)
    if _width(branch.first + branch.text) <= width:
        return [branch.first + branch.text]
    first, *further = (line.plain.rstrip() for line in Text(printable(branch.text)).wrap(console, text_width))
    return [branch.first + first, *(branch.further + line for line in further)]


def _line(text: str, style: str = "") -> Text:
    return Text(printable(text).rstrip(), style, no_wrap=True, overflow="ignore")


def _padded(text: str, width: int, to_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if to_right else text + padding


def _span(widths: Iterable[int]) -> int:
    return sum(width + len(_GAP) for width in widths if width) - len(_GAP)


def _width(text: str) -> int:
    return cell_len(printable(text))

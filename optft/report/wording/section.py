"""One topic of an explanation, in plain text."""

from dataclasses import field

from optft.frozen import frozen


@frozen
class Section:
    """A title with sentences, a table if it has rows, and asides that explain the table, in that order.

    The first column holds names, indented with no-break spaces. The others hold figures.
    """

    title: str
    sentences: list[str]
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)


def tabulated(title: str, sentences: list[str], records: list[dict[str, str]], asides: list[str]) -> Section:
    """A section whose table has a row for each record. A column that is empty throughout is left out."""
    header = [name for name in (records[0] if records else ()) if any(record[name] for record in records)]
    return Section(
        title, sentences, header, [[record[name] for name in header] for record in records], asides
    )

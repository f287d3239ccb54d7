"""Text for any medium: users' names made safe to show, and amounts in a column."""

import re
from collections.abc import Iterable

from optft.space import figures

# Control characters, overrides of the writing direction, and all else that XML forbids.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with escapes for unsafe characters, so that no name steers a terminal or breaks a file."""
    return text if text.isprintable() else _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def spreadsheet_text(text: str) -> str:
    """The text for a CSV cell, with a quote before what a spreadsheet would run as a formula."""
    text = printable(text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def aligned(amounts: Iterable[float]) -> list[str]:
    """Amounts as the cells of one column: if one of them has cents, so have all."""
    texts = [figures.amount(amount) for amount in amounts]
    if not any(re.fullmatch(r"[\d,]+\.\d\d?", text) for text in texts):
        return texts
    return [
        f"{float(text.replace(',', '')):,.2f}" if re.fullmatch(r"[\d,]+(\.\d)?", text) else text
        for text in texts
    ]

"""A pandas DataFrame as a table, which is read by the rules for a CSV file."""

import sys
from typing import Any


def is_data_frame(value: object) -> bool:
    """Whoever has one has imported pandas, so this need not."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def as_csv(frame: Any) -> bytes:
    """The frame under a row of headers. Without a `name` column, its index gives the names."""
    from optft.reading.tables.columns import simplified

    if not any(simplified(str(title)) == "name" for title in frame.columns):
        frame = frame.reset_index(names="name")
    spans = frame.select_dtypes("timedelta")
    seconds = {
        title: spans[title].dt.total_seconds().map("{!r} s".format, na_action="ignore") for title in spans
    }
    return bytes(frame.assign(**seconds).to_csv(index=False).encode())

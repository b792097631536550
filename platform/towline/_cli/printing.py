"""Laying out the text that the commands print."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def section(heading: str, rows: Iterable[Sequence[str]]) -> str:
    """A heading over aligned columns, or nothing if there are no rows."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join([heading, *lines]) if table else ""


def page(*sections: str) -> str:
    """Those that are not empty, with a blank line between."""
    return "\n\n".join(filter(None, sections))

"""Laying out the text that the commands print."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

# Below these sizes a result is noise. Other units have none: a fatigue damage of 1e-12 is a result.
_NOISE = {
    **dict.fromkeys(["m", "m/s", "m/s2", "degree", "degree/s", "rad", "rad/s"], 1e-9),
    **dict.fromkeys(["N", "N m", "J", "W", "Pa"], 1e-6),
}
_ROUNDING = 1e-14


def section(heading: str, rows: Iterable[Sequence[str]]) -> str:
    """A heading over aligned columns, or nothing if there are no rows."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join([heading, *lines]) if table else ""


def without_noise(value: float, unit: str, beside: Iterable[float] = ()) -> float:
    """0 for what is only rounding: too small to mean anything at sea, or lost ``beside`` figures of the same unit."""
    largest = max((abs(other) for other in beside if math.isfinite(other)), default=0.0)
    return 0.0 if abs(value) < max(_NOISE.get(unit, 0.0), _ROUNDING * largest) else value


def page(*sections: str) -> str:
    """Those that are not empty, with a blank line between."""
    return "\n\n".join(filter(None, sections))

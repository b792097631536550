"""A grid as a file has it, the keys that place it, and the chart that results."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from towline import Array

Indices = NDArray[np.intp]


class Survey(NamedTuple):
    """The lines of a grid, in the file's order, and a way to read the values at some rows (y) and columns (x).

    ``x`` and ``y`` are longitude and latitude in degrees, or easting and northing in m; ``in_degrees`` is None if the
    file does not say. Values are in m, and NaN where missing. ``sense`` is "depth", "elevation" or, if unknown, empty.
    ``projection`` has the attributes of a CF grid mapping.
    """

    x: Array
    y: Array
    values: Callable[[Indices, Indices], Array]
    in_degrees: bool | None = None
    sense: str = ""
    projection: dict[str, Any] | None = None
    # Whether its columns are north, east and depth, so that it needs no origin.
    is_own_table: bool = False


class Placing(NamedTuple):
    """The sea's keys of these names."""

    origin_latitude: float | None
    origin_longitude: float | None
    origin_easting: float | None
    origin_northing: float | None
    bed_crs: str
    bed_values: str
    bed_variable: str
    bed_datum: float | None
    bed_reach: float | None

    def given(self) -> list[str]:
        return [key for key, value in zip(self._fields, self, strict=True) if value not in (None, "", "auto")]

    def has_origin(self) -> bool:
        return self.origin_latitude is not None or self.origin_easting is not None


class Chart(NamedTuple):
    """Depths on rising lines, in m from the origin: ``along`` the compass direction ``toward``, and to its right.

    ``bend`` is the curvature of the parallels, if the lines follow those. ``gap`` marks the depths that were filled in.
    """

    along: Array
    across: Array
    depth: Array
    toward: float = 0.0
    bend: float = 0.0
    gap: Array = np.zeros((0, 0))
    origin_depth: float | None = None


def sense_of(name: str) -> str:
    """Whether a quantity of this name counts down or up. "Bathymetry" and "z" are used for both."""
    name = name.lower()
    if any(word in name for word in ("elevation", "height", "altitude")):
        return "elevation"
    return "depth" if "depth" in name else ""

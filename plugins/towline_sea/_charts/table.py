"""A table of depths in the scenario's own axes: a profile, or a grid of north and east."""

from pathlib import Path

import numpy as np

import towline
from towline import Array


def read_chart(path: Path, *axes: str) -> tuple[Array, Array, Array]:
    """The lines along and across, and the depth at each crossing."""
    table = towline.read_table(path, dict.fromkeys([*axes, "depth"], "m"))
    depth = table["depth"]
    (along, row), (across, column) = (
        np.unique(table.get(axis, np.zeros_like(depth)), return_inverse=True) for axis in (*axes, "")[:2]
    )
    for axis, lines in zip(axes, (along, across), strict=False):
        if len(lines) < 2:
            raise towline.InputError(f"{path}: needs at least two values of {axis}")
    if np.median(depth) <= 0:
        raise towline.InputError(f"{path}: most depths are not above 0; give them positive downward from mean level")
    if len(along) * len(across) > 2 * len(depth):
        raise towline.InputError(f"{path}: its soundings are not on a rectangular grid; interpolate them onto one")
    counts = np.zeros((len(along), len(across)), int)
    np.add.at(counts, (row, column), 1)
    for place in np.argwhere(counts != 1)[:1]:
        where = ", ".join(
            f"{axis} {lines[n]:g} m" for axis, lines, n in zip(axes, (along, across), place, strict=False)
        )
        raise towline.InputError(f"{path}: has {counts[tuple(place)]} depths at {where}; give exactly one")
    depths = np.empty(counts.shape)
    depths[row, column] = depth
    return along, across, depths

"""What one wave does to a body, by the body's speed and by the wave's heading and frequency."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

import towline
from towline import Array
from towline_sea.grids import cell_of

# The sign that each motion or load takes in the mirror image.
MIRRORED = np.array([1, -1, 1, -1, 1, -1])
# Headings may be this many degrees apart.
WIDEST_GAP = 45.0

Cell = tuple[int, int, float]


class WaveTable(NamedTuple):
    """In m/s, degrees and rad/s. A heading is the direction of the waves' travel, and the headings go once round."""

    speeds: Array
    headings: Array
    frequencies: Array
    values: Any
    """By speed, heading, frequency and response."""


def is_one_sided(headings: Array) -> bool:
    abeam = headings[headings % 180 > 0]
    return bool((abeam < 180).all() or (abeam > 180).all())


def once_round(headings: Array, grid: Any, may_mirror: bool, signs: Array = MIRRORED) -> tuple[Array, Any]:
    """Mirror a table that has one side only, and close the circle."""
    if may_mirror and is_one_sided(headings):
        abeam = (headings % 180) > 0
        headings = np.append(headings, 360 - headings[abeam])
        grid = np.concatenate([grid, grid[:, abeam] * signs], axis=1)
    order = np.argsort(headings)
    return np.append(headings[order], headings[order[0]] + 360), grid[:, np.append(order, order[0])]


@towline.compiled
def heading_cell(heading: float, headings: Array) -> Cell:
    return cell_of(headings[0] + (heading - headings[0]) % 360.0, headings)


@towline.compiled
def is_in_gap(cell: Cell, headings: Array) -> bool:
    gap = headings[cell[1]] - headings[cell[0]]
    return bool(gap > WIDEST_GAP + 0.01 and gap * min(cell[2], 1.0 - cell[2]) > 2.0)


@towline.compiled
def look_up(values: Array, speed: Cell, heading: Cell, frequency: Cell, out: Array) -> None:
    """Interpolate linearly within these cells, into the start of ``out``."""
    count = values.shape[3]
    for part in range(count):
        out[part] = 0.0
    for row, row_weight in ((speed[0], 1.0 - speed[2]), (speed[1], speed[2])):
        for column, weight in ((heading[0], 1.0 - heading[2]), (heading[1], heading[2])):
            below, above = values[row, column, frequency[0]], values[row, column, frequency[1]]
            for part in range(count):
                out[part] += row_weight * weight * (below[part] + (above[part] - below[part]) * frequency[2])

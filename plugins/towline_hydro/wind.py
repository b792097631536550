"""The wind's load on a ship of a given type, by Blendermann (1994)."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

import towline
from towline_hydro.curves import Curves, mirrored

_TABLE = Path(__file__).parent / "data" / "blendermann.csv"
SHIP_TYPES = [row.partition(",")[0] for row in _TABLE.read_text(encoding="utf-8").splitlines()[2:]]


class ShipType(NamedTuple):
    """The side force heels the ship as if it acted at ``heeling_factor`` times the height of the side area's centre."""

    beam_drag: float
    bow_drag: float
    stern_drag: float
    cross_force: float
    heeling_factor: float


@functools.cache
def ship_type(name: str) -> ShipType:
    table = towline.read_table(_TABLE, {"type": None, **dict.fromkeys(ShipType._fields, "1")})
    return ShipType(*(table[column][SHIP_TYPES.index(name)] for column in ShipType._fields))


def blendermann(name: str, front_over_side: float, centre: float, length: float) -> Curves:
    """The side area's ``centre`` and the overall ``length`` are shares of cn's length."""
    beam_drag, bow_drag, stern_drag, cross_force, _ = ship_type(name)
    degrees = np.arange(181.0)
    angle = np.radians(degrees)
    end_drag = np.where(degrees <= 90, bow_drag, stern_drag)
    divisor = 1 - 0.5 * cross_force * (1 - end_drag * front_over_side / beam_drag) * np.sin(2 * angle) ** 2
    cy = beam_drag * np.sin(angle) / divisor * (degrees < 180)
    lever = centre - 0.18 * length * (angle - np.pi / 2)
    return mirrored(Curves(degrees, -end_drag * np.cos(angle) / divisor, cy, lever * cy))

"""The cross-section of a round tube."""

from __future__ import annotations

import math
from typing import NamedTuple

import towline

# Steel Fe 37, as the RIVO reports take it. Euler's formula holds above this slenderness.
MODULUS = "2.1e7 tonf/m2"
EULER_SLENDERNESS = 100.86
# In m and Pa. A stress or a modulus below this was meant in other units.
THINNEST, LEAST_STRESS = 1e-4, 1e6


class Tube(NamedTuple):
    area: float
    inertia: float
    section_modulus: float

    def slenderness(self, buckling_length: float) -> float:
        return buckling_length / math.sqrt(self.inertia / self.area)


def tube(diameter: float, wall: float, wall_key: str) -> Tube:
    if 2 * wall > diameter:
        problem = f"of {wall:g} m is more than half the diameter of {diameter:g} m; a bare number is in metres"
        raise towline.InputError(problem, wall_key)
    bore = diameter - 2 * wall
    inertia = math.pi * (diameter**4 - bore**4) / 64
    return Tube(math.pi * (diameter**2 - bore**2) / 4, inertia, 2 * inertia / diameter)


def euler_stress(modulus: float, slenderness: float) -> float:
    return math.pi**2 * modulus / slenderness**2

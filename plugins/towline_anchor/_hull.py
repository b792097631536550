"""The hull, and any alongside, as one rigid body: load tables, mass and estimates of the water's reactions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import towline
from towline import Array
from towline_anchor._curves import IDENTIFIED, WIND_CURVES, identified
from towline_hydro.curves import Curves
from towline_hydro.drift import drift_about
from towline_hydro.drift_formulas import HEADINGS, resampled, ship_drift, usual_form
from towline_hydro.wave_table import WaveTable
from towline_hydro.wind import blendermann

# The shallow-water factors hold down to this depth over draught.
SHALLOWEST = 1.2


class Alongside(towline.Part):
    """A ship made fast alongside. It shares the anchored ship's current curves."""

    side = towline.Text("where it lies", choices=["port", "starboard"])
    ahead = towline.Parameter("m", "its midships ahead of the anchored ship's", default=0.0)
    length = towline.Parameter("m", "length between perpendiculars", above=0)
    beam = towline.Parameter("m", "beam", above=0)
    draught = towline.Parameter("m", "draught", above=0)
    displacement = towline.Parameter("kg", "displacement", above=0)
    side_area = towline.Parameter("m2", "area above water, seen from the side", above=0)
    front_area = towline.Parameter("m2", "area above water, seen from ahead", above=0)
    wind_curves = towline.Text("identified, or a ship type of Blendermann", default=IDENTIFIED, choices=WIND_CURVES)
    shielding = towline.Parameter(
        "1", "assumed share of the side load that the lee hull loses where it is covered", at_least=0, at_most=1
    )


class Hull(NamedTuple):
    """In SI. ``x`` and ``y`` are its midships in the anchored ship's axes."""

    length: float
    beam: float
    draught: float
    displacement: float
    side_area: float
    front_area: float
    wind: Curves
    x: float = 0.0
    y: float = 0.0
    shielding: float = 0.0


class Reactions(NamedTuple):
    """Added masses in SI, and Y_r and -N_r over ½·rho·U, in m³ and m⁴."""

    surge_mass: float
    sway_mass: float
    yaw_inertia: float
    sway_from_yaw: float
    yaw_damping: float


def wind_curves(name: str, front_over_side: float, centre: float = 0.0, length: float = 1.0) -> Curves:
    return identified("wind") if name == IDENTIFIED else blendermann(name, front_over_side, centre, length)


def moored_beside(other: Alongside, beam: float) -> Hull:
    wind = wind_curves(other.wind_curves, other.front_area / other.side_area)
    y = 0.5 * (beam + other.beam) * (1 if other.side == "port" else -1)
    sizes = other.length, other.beam, other.draught, other.displacement, other.side_area, other.front_area
    return Hull(*sizes, wind, other.ahead, y, other.shielding)


def _abreast(ship: Hull, other: Hull) -> tuple[float, float]:
    """Between which x the two lie side by side."""
    return max(other.x - other.length / 2, -ship.length / 2), min(other.x + other.length / 2, ship.length / 2)


def load_table(hulls: Sequence[Hull], current: Curves | None) -> tuple[Array, Array]:
    """Angles, and at each X, Y and N per pascal of dynamic pressure: of the current if given, else of the wind."""
    curves = [current or hull.wind for hull in hulls]
    sides = [hull.length * hull.draught if current else hull.side_area for hull in hulls]
    angle = curves[0].angle if len(hulls) == 1 else np.unique(np.concatenate([each.angle for each in curves]))
    exposed = [np.full(len(angle), side) for side in sides]
    for place, other in enumerate(hulls[1:], 1):
        aft, fore = _abreast(hulls[0], other)
        covered = (fore - aft) * min(sides[0] / hulls[0].length, sides[place] / other.length)
        is_in_lee = angle * other.y > 0
        exposed[place] -= other.shielding * covered * is_in_lee
        exposed[0] -= other.shielding * covered * ~is_in_lee
    loads = np.zeros((3, len(angle)))
    for hull, own, side, area in zip(hulls, curves, sides, exposed, strict=True):
        _, cx, cy, cn = own.at(angle)
        surge, sway = (side if current else hull.front_area) * cx, area * cy
        loads += surge, sway, area * hull.length * cn + hull.x * sway - hull.y * surge
    return angle, loads


def drift_table(hulls: Sequence[Hull], density: float, gravity: float) -> tuple[WaveTable, str]:
    """The waves' mean load on all the hulls in deep water, and the name of its source.

    Where two lie side by side, the lee one loses the share ``shielding`` of the smaller of their side loads.
    """
    forms = [usual_form(hull.length, hull.beam, hull.draught, hull.displacement / density) for hull in hulls]
    tables, sources = zip(*(ship_drift(form, density, gravity) for form in forms), strict=True)
    if len(hulls) == 1:
        return tables[0], sources[0]
    speeds, frequencies = (np.unique(np.concatenate([table[axis] for table in tables])) for axis in (0, 2))
    own, *others = (resampled(table, speeds, HEADINGS, frequencies) for table in tables)
    values = own.values.copy()
    for other, table in zip(hulls[1:], others, strict=True):
        values += drift_about(table, np.array([-other.x, -other.y, 0.0])).values
        aft, fore = _abreast(hulls[0], other)
        sways = own.values[..., 1] / hulls[0].length, table.values[..., 1] / other.length
        lost = other.shielding * (fore - aft) * np.where(abs(sways[0]) < abs(sways[1]), *sways)
        values -= lost[..., None] * [0.0, 1.0, 0.5 * (aft + fore)]
    alongside = "".join(f"; alongside it is from {source}" for source in dict.fromkeys(sources) if source != sources[0])
    return own._replace(values=values), sources[0] + alongside


def estimate_reactions(hull: Hull, depth: float, density: float) -> Reactions:
    """Clarke's regressions (1983) with Ankudinov's shallow-water factors, and Söding's added mass in surge."""
    length, volume = hull.length, hull.displacement / density
    block, wide, stout = volume / (length * hull.beam * hull.draught), hull.beam / hull.draught, hull.beam / length
    clearance = max(depth / hull.draught, SHALLOWEST) - 1
    k0 = 1 + 0.0775 / clearance**2 - 0.011 / clearance**3 + 0.000068 / clearance**5
    k1 = wide * (-0.0643 / clearance + 0.0724 / clearance**2 - 0.0113 / clearance**3 + 0.0000767 / clearance**5)
    k2 = wide**2 * min(0.0342, 0.137 / wide) / clearance
    wing = math.pi * hull.draught**2 * length
    sway = 0.5 * density * wing * (1 + 0.16 * block * wide - 5.1 * stout**2)
    yaw = 0.5 * density * wing * length**2 * (1 / 12 + 0.017 * block * wide - 0.33 * stout)
    return Reactions(
        surge_mass=2.7 * density * volume ** (5 / 3) / length**2,
        sway_mass=sway * (k0 + 2 / 3 * k1 + 8 / 15 * k2),
        yaw_inertia=yaw * (k0 + 8 / 15 * k1 + 40 / 105 * k2),
        sway_from_yaw=wing * (0.5 - 2.2 * stout + 0.08 * wide) * (k0 + 2 / 5 * k1 + 24 / 105 * k2),
        yaw_damping=wing * length * (0.25 + 0.039 * wide - 0.56 * stout) * (k0 + k1 / 2 + k2 / 3),
    )


def mass_matrix(hulls: Sequence[Hull], reactions: Sequence[Reactions], gyration: float) -> Array:
    """For surge, sway and yaw about the anchored ship's midships. ``gyration`` is a share of each length."""
    matrix = np.zeros((3, 3))
    for hull, added in zip(hulls, reactions, strict=True):
        own = hull.displacement * np.array([1, 1, (gyration * hull.length) ** 2]) + added[:3]
        carried = np.array([[1, 0, -hull.y], [0, 1, hull.x], [0, 0, 1]])
        matrix += carried.T * own @ carried
    return matrix

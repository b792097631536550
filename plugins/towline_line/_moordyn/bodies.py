"""The section BODIES. A body and the points on it become one rigid body."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from towline import Array
from towline_line._moordyn.options import Options
from towline_line._moordyn.points import ATTACHMENTS, Point, refuse_turbine
from towline_line._moordyn.rows import Row, by_id, quoted
from towline_mechanics.matrices import MOTIONS, ROLL

_COLUMNS = "ID Attachment X0 Y0 Z0 r0 p0 y0 Mass CG I Volume CdA Ca"
_PINNED = ("coupledpinned", "cpldpin", "vesselpinned", "vespin")


def read_bodies(rows: Iterable[Row]) -> dict[int, Row]:
    return by_id(row.named(_COLUMNS) for row in rows)


def body_table(row: Row, points: Sequence[Point], options: Options) -> dict[str, Any]:
    """As in MoorDyn, a body's own buoyancy acts at its CG, and its drag and added mass at its origin."""
    locked = _locked(row)
    roll, pitch, yaw = _angles(*(math.radians(row.number(column, signed=True)) for column in ("r0", "p0", "y0")))
    centre = row.numbers("CG", (1, 3), signed=True)
    places = np.array([[0.0, 0.0, *centre][-3:], *(point.position for point in points)])
    # A point's added mass is the same in all directions. It acts exactly as that much water that the point carries.
    masses = np.array([row.number("Mass"), *(point.mass + options.density * point.added_volume for point in points)])
    volumes = np.array([row.number("Volume"), *(point.volume + point.added_volume for point in points)])
    centre_of_gravity = _mean(places, masses)
    if len(locked) == ROLL and np.abs(centre_of_gravity).max() > 1e-9:
        # Locks hold the centre of gravity, but MoorDyn's pin holds the origin.
        raise row.unsupported("a pinned body whose centre of gravity is off its origin", "make it Coupled or Free")
    arms = places - centre_of_gravity
    # The parallel-axis theorem.
    second_moments = arms.T @ (arms * masses[:, None])
    inertia = _three(row, "I") + np.trace(second_moments) - np.diag(second_moments)
    drag_area, angular_drag = _drag(row, points, is_fixed=len(locked) == len(MOTIONS))
    table = {
        "kind": "body",
        "position": [row.number(column, signed=True) for column in ("X0", "Y0", "Z0")],
        "start_roll": roll,
        "start_pitch": pitch,
        "heading": 0.0 - yaw,
        "locked": locked,
        "mass": masses.sum(),
        "centre_of_gravity": centre_of_gravity,
        "inertia": inertia,
        "inertia_products": second_moments[np.triu_indices(3, 1)],
        "volume": volumes.sum(),
        "shape_centre": _mean(places, volumes),
        "submerged": True,
        "added_mass": options.density * volumes[0] * _three(row, "Ca"),
        "drag_area": drag_area,
        "angular_drag": angular_drag,
        "drag_centre": [0.0, 0.0, 0.0],
        "bed_friction": options.friction,
        "eyes": {point.name: point.position for point in points},
    }
    return {
        key: value.tolist() if isinstance(value, np.ndarray | np.generic) else value for key, value in table.items()
    }


def _locked(row: Row) -> list[str]:
    word = row.text("Attachment")
    if word.lower() in _PINNED:
        return list(MOTIONS[:ROLL])
    if word.lower() in ATTACHMENTS:
        return [] if ATTACHMENTS[word.lower()] == "Free" else list(MOTIONS)
    refuse_turbine(row)
    raise row.error(f"Attachment is {quoted(word)}; choose from Fixed, Coupled, CoupledPinned or Free")


def _angles(about_x: float, about_y: float, about_z: float) -> tuple[float, float, float]:
    """Roll, pitch and yaw in degrees, for Rz·Ry·Rx, from MoorDyn's angles in radians, which are for Rx·Ry·Rz."""
    (cx, cy, cz), (sx, sy, sz) = np.cos([about_x, about_y, about_z]), np.sin([about_x, about_y, about_z])
    ahead = (cy * cz, cx * sz + sx * sy * cz, sx * sz - cx * sy * cz)
    port = (-cy * sz, cx * cz - sx * sy * sz, sx * cz + cx * sy * sz)
    up = (sy, -sx * cy, cx * cy)
    level = math.hypot(ahead[0], ahead[1])
    if level < 1e-9:
        # On end, roll and yaw turn about the same axis.
        roll, yaw = 0.0, math.atan2(-port[0], port[1])
    else:
        roll, yaw = math.atan2(port[2], up[2]), math.atan2(ahead[1], ahead[0])
    return math.degrees(roll), math.degrees(math.atan2(0.0 - ahead[2], level)), math.degrees(yaw)


def _three(row: Row, column: str) -> Array:
    return np.full(3, row.numbers(column, (1, 3)))


def _mean(places: Array, weights: Array) -> Array:
    return np.asarray(weights @ places / weights.sum() if weights.any() else places[0])


def _drag(row: Row, points: Sequence[Point], is_fixed: bool) -> tuple[Array, Array]:
    """CdA for the three translations and the three rotations."""
    values = row.numbers("CdA", (1, 2, 3, 6))
    six = np.repeat(values, 3) if len(values) == 2 else np.resize(values, 6)
    for point in points:
        if not any(point.position):
            six[:ROLL] += point.drag_area
        elif point.drag_area and not is_fixed:
            raise point.row.unsupported("drag (CdA) on a point away from its body's origin", "add it to the body's CdA")
    return six[:ROLL], six[ROLL:]

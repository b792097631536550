"""The load of wind or current on a ship, from coefficients round the whole compass."""

from __future__ import annotations

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, Vector, interpolate


class Curves(NamedTuple):
    """Coefficients by the angle that the flow comes from: -180 to 180 degrees, positive to starboard."""

    angle: Array
    cx: Array
    cy: Array
    cn: Array

    def at(self, angle: Array) -> Curves:
        return Curves(angle, *(np.interp(angle, self.angle, column) for column in self[1:]))


@towline.compiled
def off_the_bow(flow: Vector) -> float:
    """The angle in degrees, positive to starboard, that a flow in ship axes comes from."""
    return math.degrees(math.atan2(flow.y, -flow.x))


@towline.compiled
def flow_load(flow: Vector, density: float, angles: Array, table: Array) -> Vector:
    """Force ahead, force to port and moment in yaw. ``table`` has a row for each, per pascal of dynamic pressure."""
    angle = off_the_bow(flow)
    per_pascal = Vector(
        interpolate(angle, angles, table[0]), interpolate(angle, angles, table[1]), interpolate(angle, angles, table[2])
    )
    return per_pascal * (0.5 * density * (flow.x**2 + flow.y**2))


def mirrored(half: Curves) -> Curves:
    signs = (-1, 1, -1, -1)
    return Curves(*(np.append(sign * column[:0:-1], column) for sign, column in zip(signs, half, strict=True)))


def read_curves(path: Path) -> Curves:
    """A table of one side, which is mirrored, or of the whole circle. Raises InputError for other conventions."""
    table = towline.read_table(path, {"angle": "deg", "cx": "1", "cy": "1", "cn": "1"})
    order = np.argsort(table["angle"])
    given = Curves(*(table[name][order] for name in Curves._fields))
    # Radians to four places still reach the stern.
    given = given._replace(
        angle=np.where(abs(given.angle - given.angle.round()) < 0.01, given.angle.round(), given.angle)
    )
    try:
        curves = _whole_circle(given)
        _check_signs(curves)
    except towline.InputError as error:
        raise towline.InputError(f"{path}: {error}") from None
    return curves


def _whole_circle(given: Curves) -> Curves:
    angle, gaps = given.angle, np.diff(given.angle)
    if not gaps.all():
        raise towline.InputError(f"the angle {angle[gaps.argmin()]:g} has two rows; keep one")
    is_half = (angle[0], angle[-1]) == (0, 180)
    widest = max(gaps.max(initial=0), 0 if is_half else 360 - np.ptp(angle))
    if widest > 45 or np.ptp(angle) > 360:
        raise towline.InputError(
            f"its angles, from {angle[0]:g} to {angle[-1]:g} degrees, must cover 0 to 180 or one whole circle in "
            "steps of at most 45, since every heading is tried"
        )
    if is_half:
        if np.abs([given.cy[[0, -1]], given.cn[[0, -1]]]).any():
            raise towline.InputError("cy and cn must be 0 at 0 and 180 degrees to be mirrored; or give a whole circle")
        return mirrored(given)
    if np.ptp(angle) == 360 and any(column[0] != column[-1] for column in given[1:]):
        raise towline.InputError(f"the rows for {angle[0]:g} and {angle[-1]:g} degrees differ; keep one")
    circle = np.union1d((angle + 180) % 360 - 180, [-180, 180])
    return Curves(circle, *(np.interp(circle, angle, column, period=360) for column in given[1:]))


def _check_signs(curves: Curves) -> None:
    probes = curves.at(np.array([0.0, 90.0, 180.0, -90.0]))
    if not probes.cx[0] < 0 < probes.cx[2]:
        raise towline.InputError(
            "cx must be negative at 0 degrees and positive at 180, since 0 is a flow from ahead and x is ahead; if "
            "the table's 0 is astern, as OCIMF's is, take each angle from 180"
        )
    if not probes.cy[3] < 0 < probes.cy[1]:
        raise towline.InputError(
            "cy must be positive at 90 degrees and negative at 270, since 90 is a flow from starboard and y is to "
            "port; if the table's y is to starboard, change the sign of both cy and cn"
        )

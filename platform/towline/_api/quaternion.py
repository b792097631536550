"""An attitude as a unit quaternion, in plain Python and in kernels alike."""

from __future__ import annotations

import math
from typing import NamedTuple

from towline._api.declaration import Array, compiled
from towline._api.vector import Vector, cross


class Quaternion(NamedTuple):
    """A turn by an angle about a unit axis: ``w`` is cos(angle/2), and ``v`` is the axis times sin(angle/2)."""

    w: float
    v: Vector


@compiled
def quaternion(values: Array) -> Quaternion:
    """The Quaternion in an array of w, x, y and z, such as a frame's ``orientation``, scaled to unit length."""
    part = Vector(values[1], values[2], values[3])
    scale = 1.0 / math.sqrt(values[0] ** 2 + part @ part)
    return Quaternion(values[0] * scale, part * scale)


@compiled
def rotate(turn: Quaternion, arrow: Vector) -> Vector:
    """``arrow`` after the turn. With a body's attitude, that takes it from the body's axes to the world's."""
    twice = cross(turn.v, arrow) * 2.0
    return arrow + twice * turn.w + cross(turn.v, twice)


@compiled
def compose(second: Quaternion, first: Quaternion) -> Quaternion:
    """Hamilton's product: the turn ``first``, and then ``second`` about the world's axes."""
    return Quaternion(
        second.w * first.w - second.v @ first.v, first.v * second.w + second.v * first.w + cross(second.v, first.v)
    )

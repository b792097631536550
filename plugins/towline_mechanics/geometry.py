"""Directions and attitudes. Roll, pitch and yaw are in radians, and are taken yaw first, then pitch, then roll."""

import math

import towline
from towline import Quaternion, Vector, cross, rotate

UP = Vector(0.0, 0.0, 1.0)
ZERO = Vector(0.0, 0.0, 0.0)
# Keeps a division by the length of a vanishing vector finite.
TINY = 1e-100


@towline.compiled
def level(arrow: Vector) -> Vector:
    """The horizontal part."""
    return Vector(arrow.x, arrow.y, 0.0)


@towline.compiled
def within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@towline.compiled
def scaled(arrow: Vector, factors: Vector) -> Vector:
    """Each component times its own factor."""
    return Vector(arrow.x * factors.x, arrow.y * factors.y, arrow.z * factors.z)


@towline.compiled
def turned(arrow: Vector, yaw: float) -> Vector:
    """About the vertical: from level ship axes to the world's, or with the yaw negated, back."""
    cosine, sine = math.cos(yaw), math.sin(yaw)
    return Vector(arrow.x * cosine - arrow.y * sine, arrow.x * sine + arrow.y * cosine, arrow.z)


@towline.compiled
def rotate_back(attitude: Quaternion, arrow: Vector) -> Vector:
    """From the world's axes to the body's."""
    return rotate(Quaternion(attitude.w, -attitude.v), arrow)


@towline.compiled
def normalised(attitude: Quaternion) -> Quaternion:
    scale = 1.0 / math.sqrt(attitude.w**2 + attitude.v @ attitude.v)
    return Quaternion(attitude.w * scale, attitude.v * scale)


@towline.compiled
def attitude_of(angles: Vector) -> Quaternion:
    """From roll, pitch and yaw."""
    cr, sr = math.cos(0.5 * angles.x), math.sin(0.5 * angles.x)
    cp, sp = math.cos(0.5 * angles.y), math.sin(0.5 * angles.y)
    cy, sy = math.cos(0.5 * angles.z), math.sin(0.5 * angles.z)
    part = Vector(sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy, cr * cp * sy - sr * sp * cy)
    return Quaternion(cr * cp * cy + sr * sp * sy, part)


@towline.compiled
def angles_of(attitude: Quaternion, near: Vector) -> Vector:
    """Roll, pitch and yaw. Roll and yaw count on past a whole turn, to lie within half a turn of those in ``near``."""
    w, x, y, z = attitude.w, attitude.v.x, attitude.v.y, attitude.v.z
    roll = math.atan2(2.0 * (w * x + y * z), 1.0 - 2.0 * (x * x + y * y))
    yaw = math.atan2(2.0 * (w * z + x * y), 1.0 - 2.0 * (y * y + z * z))
    roll += math.tau * math.floor((near.x - roll) / math.tau + 0.5)
    yaw += math.tau * math.floor((near.z - yaw) / math.tau + 0.5)
    return Vector(roll, math.asin(within(2.0 * (w * y - z * x), 1.0)), yaw)


@towline.compiled
def turn_about(rotation: Vector) -> Quaternion:
    """The turn about this vector, by its length in radians."""
    angle = abs(rotation) + TINY
    return Quaternion(math.cos(0.5 * angle), rotation * (math.sin(0.5 * angle) / angle))


@towline.compiled
def angle_axes(attitude: Quaternion) -> tuple[Vector, Vector, Vector]:
    """The directions in the world about which roll, pitch and yaw turn."""
    ahead = rotate(attitude, Vector(1.0, 0.0, 0.0))
    return ahead, towline.direction(cross(UP, ahead)), UP


@towline.compiled
def angle_gauges(attitude: Quaternion) -> tuple[Vector, Vector, Vector]:
    """The reciprocal of those: an angular velocity times each is the rate of roll, pitch and yaw.

    Each is also the moment that does work on its own angle alone, at one newton metre.
    """
    ahead, port, _ = angle_axes(attitude)
    per_cosine = 1.0 / max(abs(level(ahead)), 1e-6)
    return cross(port, UP) * per_cosine, port, cross(ahead, port) * per_cosine

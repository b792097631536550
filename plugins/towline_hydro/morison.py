"""The Morison equation (Morison and others, 1950): drag by the relative velocity, and the inertia of the water.

These have no branches, so they also serve in an ``abreast`` loop.
"""

import towline
from towline import Vector


@towline.compiled
def slender_drag(velocity: Vector, along: Vector, normal: float, tangential: float) -> Vector:
    """-K·v·|v|, separately across and along the unit vector ``along``. ``velocity`` is through the water."""
    return slender_resistance(velocity, along, normal, tangential)[0]


@towline.compiled
def slender_resistance(
    velocity: Vector, along: Vector, normal: float, tangential: float
) -> tuple[Vector, float, float]:
    """That drag, and the drag per speed across and along, which an implicit step needs."""
    speed = velocity @ along
    across = velocity - along * speed
    resist_across, resist_along = normal * abs(across), tangential * abs(speed)
    return -(across * resist_across + along * (speed * resist_along)), resist_across, resist_along


@towline.compiled
def blunt_drag(velocity: Vector, factors: Vector) -> Vector:
    """-K·v·|v|, with a K for each axis. With three that are equal, it is the same in every direction."""
    return Vector(velocity.x * factors.x, velocity.y * factors.y, velocity.z * factors.z) * -abs(velocity)


@towline.compiled
def slender_inertia(acceleration: Vector, along: Vector, displaced: float, normal: float, tangential: float) -> Vector:
    """The force of water that accelerates, on the mass that is ``displaced`` and on that added across and along."""
    return acceleration * (displaced + normal) + along * (acceleration @ along * (tangential - normal))

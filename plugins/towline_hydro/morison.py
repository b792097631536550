"""The Morison equation (Morison and others, 1950): drag by the relative velocity, and the inertia of the water.

These have no branches, so they also serve in an ``abreast`` loop.
"""

import towline
from towline import Vector


@towline.compiled
def slender_drag(velocity: Vector, along: Vector, normal: float, tangential: float) -> Vector:
    """-K·v·|v|, separately across and along the unit vector ``along``. ``velocity`` is through the water."""
    speed = velocity @ along
    across = velocity - along * speed
    return -(across * (normal * abs(across)) + along * (tangential * speed * abs(speed)))


@towline.compiled
def blunt_drag(velocity: Vector, factors: Vector) -> Vector:
    """-K·v·|v|, with a K for each axis. With three that are equal, it is the same in every direction."""
    return Vector(velocity.x * factors.x, velocity.y * factors.y, velocity.z * factors.z) * -abs(velocity)


@towline.compiled
def slender_inertia(acceleration: Vector, along: Vector, displaced: float, normal: float, tangential: float) -> Vector:
    """The force of water that accelerates, on the mass that is ``displaced`` and on that added across and along."""
    return acceleration * (displaced + normal) + along * (acceleration @ along * (tangential - normal))

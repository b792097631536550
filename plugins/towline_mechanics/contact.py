"""Contact with the bed or a fender: a Kelvin-Voigt spring that only pushes, with Coulomb friction.

``push`` and ``coulomb`` have no branches, so they also serve in an ``abreast`` loop.
"""

import math

import towline
from towline import Vector
from towline_mechanics.geometry import TINY, UP

# Damping of a contact that a scenario does not describe, as a share of critical.
USUAL_DAMPING = 0.5


@towline.compiled
def push(penetration: float, closing: float, stiffness: float, damping: float) -> float:
    """The normal force, at a speed of ``closing``."""
    return (penetration > 0.0) * max(stiffness * penetration + damping * closing, 0.0)


@towline.compiled
def coulomb(wanted: Vector, limit: float) -> Vector:
    """As much of the force or impulse that would stop a slide as friction can give."""
    return wanted * min(1.0, limit / (abs(wanted) + TINY))


@towline.compiled
def tangential(arrow: Vector, normal: Vector) -> Vector:
    """The part that lies in the surface."""
    return arrow - normal * (arrow @ normal)


@towline.compiled
def bed_normal(slope: Vector) -> Vector:
    """Of a bed that rises by ``slope`` per metre. Its z turns a depth under the bed into a penetration."""
    return (UP - slope) / math.sqrt(1.0 + slope @ slope)


@towline.compiled
def friction(shear: Vector, sliding: Vector, stiffness: float, damping: float, limit: float) -> Vector:
    """Friction on a point that has moved by ``shear`` from where it stuck (Cundall and Strack, 1979).

    It is a spring and a damper up to the ``limit``, so a body that friction can hold does not creep.
    """
    return -coulomb(shear * stiffness + sliding * damping, limit)


@towline.compiled
def slipped(shear: Vector, stiffness: float, limit: float) -> Vector:
    """What is left of the shear once the point has slid as far as it must."""
    return coulomb(shear, limit / stiffness)

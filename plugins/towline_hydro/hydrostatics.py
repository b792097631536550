"""What of a shape lies under a plane of water: a sphere, or any closed mesh of triangles."""

import math

import numpy as np

import towline
from towline import Array, Vector, cross, vector
from towline_mechanics.geometry import TINY, ZERO

# The sides of the prism that stands for a cylinder. Its waterplane's moment of inertia is within 0.02 %.
CYLINDER_SIDES = 16


@towline.compiled
def sphere_share(depth: float, radius: float) -> float:
    """The share of a sphere's volume that is under water, when its centre is at this depth."""
    cap = min(max(0.5 + 0.5 * depth / radius, 0.0), 1.0)
    return cap * cap * (3.0 - 2.0 * cap)


def outline(shape: str, size: Array) -> Array:
    """The corners of a "box" or an upright "cylinder" about its middle, anticlockwise as seen from above."""
    sides = 4 if shape == "box" else CYLINDER_SIDES
    angles = math.tau * (np.arange(sides) + 0.5) / sides
    area = 1.0 if shape == "box" else math.pi / 4
    radius = math.sqrt(2 * area / (sides * math.sin(math.tau / sides)))
    return np.asarray(radius * np.column_stack([np.cos(angles), np.sin(angles)]) * size[:2])


def prism(shape: str, size: Array) -> Array:
    """The triangles of such a shape, each anticlockwise as seen from outside."""
    ring = outline(shape, size)
    sides = len(ring)
    low, high = (np.column_stack([ring, np.full(sides, height * size[2])]) for height in (-0.5, 0.5))
    triangles = []
    for one in range(sides):
        other = (one + 1) % sides
        triangles += [(low[one], low[other], high[other]), (low[one], high[other], high[one])]
        if 0 < one < sides - 1:
            triangles += [(low[0], low[other], low[one]), (high[0], high[one], high[other])]
    return np.array(triangles)


def waterplane_moments(triangles: Array) -> Array:
    """The integrals of (1, y, -x) times itself over the shadows of triangles, which count if anticlockwise from above.

    Times the water's specific weight, they are the waterplane's stiffness in heave, roll and pitch.
    """
    (ax, ay), (bx, by) = ((triangles[:, corner, :2] - triangles[:, 0, :2]).T for corner in (1, 2))
    # The middles of a triangle's sides integrate a quadratic exactly.
    middles = 0.5 * (triangles + np.roll(triangles, 1, axis=1))
    rises = np.stack([np.ones_like(middles[..., 0]), middles[..., 1], -middles[..., 0]])
    return np.asarray(np.einsum("itc,jtc,t->ij", rises, rises, (ax * by - ay * bx) / 6))


@towline.compiled
def immersed(triangles: Array, up: Vector, depth: float) -> tuple[float, Vector]:
    """The volume under water and its centre, when the mesh's origin is at this ``depth`` along the normal ``up``.

    Each wet part of a triangle is the base of a tetrahedron. Their apex lies in the surface, so the waterplane adds
    nothing.
    """
    apex, volume, moment = up * depth, 0.0, ZERO
    for row in range(len(triangles)):
        a, b, c = vector(triangles[row, 0]) - apex, vector(triangles[row, 1]) - apex, vector(triangles[row, 2]) - apex
        wet = int(a @ up < 0.0) + int(b @ up < 0.0) + int(c @ up < 0.0)
        if wet >= 2:
            whole = a @ cross(b, c)
            volume, moment = volume + whole, moment + (a + b + c) * whole
        if wet == 1 or wet == 2:
            # The surface cuts off the one corner that is unlike the others. It is added if wet, and taken off if dry.
            while (a @ up < 0.0) != (wet == 1):
                a, b, c = b, c, a
            b, c = a + (b - a) * (a @ up / ((a - b) @ up)), a + (c - a) * (a @ up / ((a - c) @ up))
            corner = a @ cross(b, c) * (3 - 2 * wet)
            volume, moment = volume + corner, moment + (a + b + c) * corner
    return volume / 6.0, apex + moment / (4.0 * volume + TINY)

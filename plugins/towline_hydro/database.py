"""A hydrodynamic database: a floating body's added mass, damping and wave forces, by frequency.

Its axes are level, with x ahead, y to port and z up from the waterline. Complex values have the time factor exp(iωt),
and lead the wave at the origin. A heading is the direction in which the waves travel, anticlockwise from the bow.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from towline import Array
from towline_hydro.impedance import Complex
from towline_hydro.wave_table import WaveTable
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, lever
from towline_sea import wave_number


class Springs(NamedTuple):
    """The hydrostatic stiffness of a body whose centre of gravity is at ``gravity_height``, if the file says that."""

    stiffness: Array
    gravity_height: float | None


class Database(NamedTuple):
    """Rotations and moments are about ``centre``. What the file does not say is None."""

    frequencies: Array
    added_mass: Complex
    """A + B/(iω) at rest, for each of the frequencies."""
    forces: WaveTable | None
    """For a metre of amplitude."""
    drift: WaveTable | None
    """The mean force ahead and to port and the moment in yaw about the origin, for a square metre of amplitude."""
    springs: Springs | None
    centre: Array
    depth: float | None
    volume: float | None = None
    buoyancy_centre: Array | None = None
    origin: Array | None = None
    """In the axes of the offsets or the mesh that it was made from."""
    between: tuple[float, float] | None = None
    """The file's two depths, if it is interpolated."""

    def about(self, centre: Array) -> Database:
        shift = lever(self.centre - centre)
        forces, springs = self.forces, self.springs
        return self._replace(
            added_mass=shift.T @ self.added_mass @ shift,
            forces=forces and forces._replace(values=forces.values @ shift),
            springs=springs and springs._replace(stiffness=shift.T @ springs.stiffness @ shift),
            centre=centre,
        )

    def restoring(self, weight: float, gravity_height: float) -> Array:
        """The stiffness about a ``centre`` that is the centre of gravity, where the file had that at another height."""
        assert self.springs is not None
        stiffness = np.zeros((6, 6))
        stiffness[HEAVE : PITCH + 1, HEAVE : PITCH + 1] = self.springs.stiffness[HEAVE : PITCH + 1, HEAVE : PITCH + 1]
        stiffness[[ROLL, PITCH], [ROLL, PITCH]] += weight * (gravity_height - self.centre[2])
        return stiffness


# Surge, sway and yaw.
LEVEL = [0, 1, 5]


def at_depth(databases: Sequence[Database], depth: float, gravity: float) -> Database:
    """Between two of a file's depths, or else at the nearest.

    The waves' forces follow the wave number. Added mass follows the inverse square of the depth.
    """
    if len(databases) == 1:
        return databases[0]
    depths = np.array([database.depth for database in databases], float)
    deeper = int(np.searchsorted(depths, depth))
    if deeper in (0, len(depths)) or depths[deeper] == depth:
        return databases[min(deeper, len(depths) - 1)]
    shallow, deep = databases[deeper - 1 : deeper + 1]
    three = (depths[deeper - 1], depth, depths[deeper])
    share = (three[0] ** -2 - depth**-2) / (three[0] ** -2 - three[2] ** -2)
    frequencies, first, second = np.intersect1d(shallow.frequencies, deep.frequencies, return_indices=True)
    added_mass = (1 - share) * shallow.added_mass[first] + share * deep.added_mass[second]

    def between(one: WaveTable | None, other: WaveTable | None) -> WaveTable | None:
        if one is None or other is None:
            return None
        shared, first, second = np.intersect1d(one.frequencies, other.frequencies, return_indices=True)
        high, here, low = (numbers_at(shared, each, gravity) for each in three)
        weight = np.where(high > 1.001 * low, (high - here) / (high - low + 1e-300), share)[:, None]
        values = (1 - weight) * one.values[:, :, first] + weight * other.values[:, :, second]
        return one._replace(frequencies=shared, values=values)

    return shallow._replace(
        frequencies=frequencies,
        added_mass=added_mass,
        forces=between(shallow.forces, deep.forces),
        drift=between(shallow.drift, deep.drift),
        depth=depth,
        between=(three[0], three[2]),
    )


def numbers_at(frequencies: Array, depth: float, gravity: float) -> Array:
    """Wave numbers, in deep water too."""
    return frequencies**2 / gravity if math.isinf(depth) else wave_number(frequencies, depth, gravity)

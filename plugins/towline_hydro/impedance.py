"""A floating body's equations of motion at one frequency. The time factor is exp(iωt).

Forward speed enters as in the strip theory of Salvesen, Tuck and Faltinsen (1970), without its end terms: the hull
meets the water at an angle when it pitches or yaws, and the water's momentum then gives a moment.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towline import Array
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SWAY, YAW

Complex = NDArray[np.complex128]

# The velocity through the water that each displacement gives, at a speed of one metre a second.
INCIDENCE = np.zeros((6, 6))
INCIDENCE[HEAVE, PITCH], INCIDENCE[SWAY, YAW] = 1.0, -1.0


def _rate(encounter: Array | float) -> Complex:
    return np.asarray(1j * np.multiply.outer(encounter, np.eye(6)))


def reaction(momentum: Complex, encounter: Array | float, speed: float) -> Complex:
    """The force of the water on the hull, for columns of the momentum that the hull gives it."""
    return -(_rate(encounter) - speed * INCIDENCE.T) @ momentum


def radiation_impedance(added_mass: Complex, encounter: Array | float, speed: float) -> Complex:
    """The force that it takes to move the water, over the motion. ``added_mass`` is A + B/(iω), at rest."""
    return -reaction(added_mass @ (_rate(encounter) + speed * INCIDENCE), encounter, speed)


class Oscillation(NamedTuple):
    """One motion as a mass on a spring: its added mass over its own, its share of critical damping, its period."""

    added_mass: float
    damping: float
    period: float

    def damper_to_reach(self, share_of_critical: float, stiffness: float) -> float:
        """What must be added to the waves' own damping to reach this share."""
        return max(share_of_critical - self.damping, 0.0) * stiffness * self.period / math.pi


def oscillation(
    impedance: Callable[[float], Complex], motion: int, stiffness: float, own: float, lowest: float, highest: float
) -> Oscillation:
    """At its natural frequency, or with no ``stiffness`` at the ``lowest``.

    Roll is taken with sway and yaw free, and the rest each by itself.
    """
    frequency = lowest
    for _ in range(40 if stiffness else 1):
        matrix = impedance(frequency)
        alone = 1 / np.linalg.inv(matrix)[ROLL, ROLL] if motion == ROLL else matrix[motion, motion]
        inertia = max((stiffness - alone.real) / frequency**2, own)
        natural = math.sqrt(stiffness / inertia)
        frequency = min(max(0.5 * (frequency + natural), lowest), highest)
    if not stiffness:
        return Oscillation(inertia / own - 1, 0.0, math.inf)
    return Oscillation(inertia / own - 1, alone.imag / (2 * stiffness), math.tau / natural)


class Floating(NamedTuple):
    """A body's linear equations about its centre of gravity, in level axes."""

    mass: Array
    restoring: Array
    added_mass: Callable[[Array | float], Complex]
    """A + B/(iω) at any frequency."""
    damping: Array
    """What it has beyond that."""
    band: tuple[float, float]
    """The frequencies that the data cover."""

    def impedance(self, encounter: Array | float, speed: float = 0.0) -> Complex:
        own = self.restoring + _rate(encounter) @ (self.damping + _rate(encounter) @ self.mass)
        return own + radiation_impedance(self.added_mass(encounter), encounter, speed)

    def oscillation(self, motion: int) -> Oscillation:
        return oscillation(
            self.impedance, motion, self.restoring[motion, motion], self.mass[motion, motion], *self.band
        )

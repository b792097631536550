"""A hull's loading condition, and its small-angle springs."""

from typing import NamedTuple

import numpy as np

from towline import Array
from towline_mechanics.matrices import HEAVE, PITCH, ROLL
from towline_ship._hull import Hull, Hydrostatics


class Condition(NamedTuple):
    """How the scenario loads its ship. The centre of gravity is in the offsets' axes."""

    hull: Hull
    upright: Hydrostatics
    centre_of_gravity: Array
    metacentric_height: float
    gyration_radii: Array
    roll_damping: float
    rao_metacentric_height: float | None


def restoring_matrix(upright: Hydrostatics, gravity_x: float, gravity_height: float, gravity: float) -> Array:
    """Force and moment about the centre of gravity, per metre and radian."""
    weight = upright.displacement * gravity
    heave = weight * upright.waterplane_area / upright.volume
    arm = upright.flotation_x - gravity_x
    matrix = np.zeros((6, 6))
    matrix[HEAVE, HEAVE] = heave
    matrix[HEAVE, PITCH] = matrix[PITCH, HEAVE] = -heave * arm
    matrix[ROLL, ROLL] = weight * (upright.metacentre_height - gravity_height)
    matrix[PITCH, PITCH] = weight * (upright.longitudinal_metacentre_height - gravity_height) + heave * arm**2
    return matrix

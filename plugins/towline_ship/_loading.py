"""The small-angle springs of a loaded hull."""

import numpy as np

from towline import Array
from towline_mechanics.matrices import HEAVE, PITCH, ROLL
from towline_ship._hull import Hydrostatics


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

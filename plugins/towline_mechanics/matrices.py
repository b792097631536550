"""Six-by-six matrices of a rigid body, whose rows run from surge to yaw."""

import numpy as np

import towline
from towline import Array, Vector

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
SURGE, SWAY, HEAVE, ROLL, PITCH, YAW = range(6)


def lever(place: Array) -> Array:
    """What takes the six velocities at the origin to those at ``place``. Its transpose takes a load back."""
    matrix = np.eye(6)
    matrix[:3, 3:] = np.cross(np.eye(3), place).T
    return matrix


def moved(matrix: Array, place: Array) -> Array:
    """A mass matrix that holds about the point at ``place``, about the origin. This is Steiner's theorem."""
    return np.asarray(lever(place).T @ matrix @ lever(place))


def inertia_fault(tensor: Array) -> str:
    """Why no body can have this tensor of inertia, or else nothing."""
    least, middle, most = np.linalg.eigvalsh(tensor)
    if least < -1e-9 * most:
        return "gives a principal moment of inertia below 0"
    if most > (least + middle) * 1.001:
        return "gives a principal moment of inertia above the sum of the other two"
    return ""


@towline.compiled
def block(matrix: Array, row: int, column: int, arrow: Vector) -> Vector:
    """The three-by-three block that starts at this row and column, times a vector."""
    return Vector(
        matrix[row, column] * arrow.x + matrix[row, column + 1] * arrow.y + matrix[row, column + 2] * arrow.z,
        matrix[row + 1, column] * arrow.x
        + matrix[row + 1, column + 1] * arrow.y
        + matrix[row + 1, column + 2] * arrow.z,
        matrix[row + 2, column] * arrow.x
        + matrix[row + 2, column + 1] * arrow.y
        + matrix[row + 2, column + 2] * arrow.z,
    )


@towline.compiled
def times(matrix: Array, linear: Vector, angular: Vector) -> tuple[Vector, Vector]:
    return (
        block(matrix, SURGE, SURGE, linear) + block(matrix, SURGE, ROLL, angular),
        block(matrix, ROLL, SURGE, linear) + block(matrix, ROLL, ROLL, angular),
    )


@towline.compiled
def invert(matrix: Array) -> None:
    """In place, by Gauss-Jordan elimination. A mass matrix is positive definite, so it needs no pivoting."""
    for pivot in range(6):
        scale = 1.0 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1.0
        for column in range(6):
            matrix[pivot, column] *= scale
        for row in range(6):
            if row != pivot:
                factor, matrix[row, pivot] = matrix[row, pivot], 0.0
                for column in range(6):
                    matrix[row, column] -= factor * matrix[pivot, column]


@towline.compiled
def add_outer(matrix: Array, linear: Vector, angular: Vector, scale: float) -> None:
    """Add the outer product of a vector of six with itself, times ``scale``."""
    six = (linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
    for row in range(6):
        for column in range(6):
            matrix[row, column] += six[row] * six[column] * scale

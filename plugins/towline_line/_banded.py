"""A matrix over the nodes' coordinates in which each node meets only its two neighbours, stored by its band."""

import towline
from towline import Array, Vector

# A node's equations reach five places to either side of the diagonal.
BAND = 5


@towline.compiled
def add_column(matrix: Array, node: int, moved: int, axis: int, force: Vector) -> None:
    """Note that a metre of ``moved`` along ``axis`` takes ``force`` off ``node``."""
    band = BAND + 3 * (moved - node) + axis
    matrix[3 * node, band] += force.x
    matrix[3 * node + 1, band - 1] += force.y
    matrix[3 * node + 2, band - 2] += force.z


@towline.compiled
def hold(matrix: Array, node: int) -> None:
    """Make a node's rows those of the identity."""
    for row in range(3 * node, 3 * node + 3):
        for band in range(2 * BAND + 1):
            matrix[row, band] = band == BAND


@towline.compiled
def solve_banded(matrix: Array, values: Array) -> None:
    """Gaussian elimination in place. LAPACK's is out of a kernel's reach."""
    size = len(values)
    for pivot in range(size):
        for row in range(pivot + 1, min(pivot + BAND + 1, size)):
            factor = matrix[row, BAND + pivot - row] / matrix[pivot, BAND]
            for band in range(BAND + 1):
                matrix[row, BAND + pivot - row + band] -= factor * matrix[pivot, BAND + band]
            values[row] -= factor * values[pivot]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, min(row + BAND + 1, size)):
            values[row] -= matrix[row, BAND + column - row] * values[column]
        values[row] /= matrix[row, BAND]

"""Whether a balance is statically stable. A body that hangs upside down, or lies stern to wind, is in balance too."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towline._api.declaration import Array
from towline._master.memory import Indices
from towline._master.sparse import Sparse

# A stride that meets less than this share of the largest force meets none, or is lost in the differences' error.
FAINT = 1e-3
# Up to this many angles are also looked at all together, at a cost that grows with the cube.
_MOST_TOGETHER = 90
_LEAST_TURN = 0.05


class Coordinates(NamedTuple):
    """For each: its body, its stride or else 0, and whether it is a position, a velocity or an angle.

    The coordinates of a body lie together. One with a stride is *driven*: its imbalance pushes it up.
    """

    bodies: Indices
    strides: Array
    is_position: NDArray[np.bool_]
    is_velocity: NDArray[np.bool_]
    is_angle: NDArray[np.bool_]


class Instability(NamedTuple):
    """The further stiffness per stride that each coordinate needs to be stable, and a move by which it topples."""

    needed: Array
    topple: Array


def of_each_body(coordinates: Coordinates, slopes: Sparse, force: float) -> Instability:
    """Each body that can turn, while the others are held."""
    bodies, found = coordinates.bodies, Instability(*np.zeros((2, slopes.size)))
    turns, counts = np.bincount(bodies, coordinates.is_angle) > 0, np.bincount(bodies)
    if not turns.any():
        return found
    firsts = np.cumsum(counts) - counts
    inside = (bodies[slopes.rows] == bodies[slopes.columns]) & turns[bodies[slopes.rows]]
    rows, columns, local = slopes.rows[inside], slopes.columns[inside], np.arange(len(bodies)) - firsts[bodies]
    blocks = np.zeros((len(counts), *[counts[turns].max()] * 2))
    blocks[bodies[rows], local[rows], local[columns]] = -slopes.values[inside]
    for body in np.flatnonzero(turns):
        own = np.arange(firsts[body], firsts[body] + counts[body])
        strides = coordinates.strides[own] * ~coordinates.is_velocity[own]
        lowest, mode = _weakest_mode(blocks[body, : len(own), : len(own)], strides)
        if _topples(lowest, mode, coordinates.is_angle[own], force):
            found.needed[own], found.topple[own] = -2 * lowest * (strides > 0), 0.5 * mode * strides
    return found


def of_all_together(coordinates: Coordinates, slopes: Sparse, force: float) -> Instability:
    """All angles, while the positions follow them. Their stiffness is then the inverse of their flexibility."""
    found, angles = of_each_body(coordinates, slopes, force), np.flatnonzero(coordinates.is_angle)
    if found.topple.any() or not 0 < len(angles) <= _MOST_TOGETHER or coordinates.is_velocity.any():
        return found
    gives, strides = flexibility(coordinates, slopes, force, angles), coordinates.strides
    stiffness = np.linalg.pinv(gives[angles])
    lowest, mode = _weakest_mode(stiffness.astype(float), strides[angles])
    moves = gives @ stiffness @ (mode * strides[angles]) / np.where(strides > 0, strides, np.inf)
    if _topples(lowest, moves, coordinates.is_angle, force):
        found.needed[angles], found.topple[angles] = -2 * lowest, 0.5 * mode * strides[angles]
    return found


def flexibility(coordinates: Coordinates, slopes: Sparse, force: float, rows: Indices) -> Array:
    """How far all coordinates give under a unit load on each of these. A very weak spring holds a neutral one."""
    weakest = 1e-4 * FAINT * force / np.where(coordinates.strides > 0, coordinates.strides, np.inf)
    solve = slopes.plus_diagonal(-weakest - 1e-200).solver()
    return -np.array([solve(np.eye(1, slopes.size, int(row))[0]) for row in rows]).T


def _weakest_mode(stiffness: Array, strides: Array) -> tuple[float, Array]:
    """Its stiffness and its shape, both in strides. The largest entry of the shape is 1."""
    roots, modes = np.linalg.eig(stiffness * np.outer(strides, strides))
    mode = modes[:, roots.real.argmin()].real
    return float(roots.real.min()), mode / mode[np.abs(mode).argmax()]


def _topples(stiffness: float, mode: Array, is_angle: NDArray[np.bool_], force: float) -> bool:
    """A mode that hardly turns is a slide, as along a quay, which any friction stops."""
    return stiffness < -FAINT * force and bool(np.abs(mode[is_angle]).max() > _LEAST_TURN * np.abs(mode).max())

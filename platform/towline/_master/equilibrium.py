"""Balancing bodies, by pseudo-transient continuation (Kelley and Keyes, 1998).

Each move solves (μ - J)·move = imbalance. Far from balance μ is a pretension in every line, just enough to keep the
move within a trust radius. A body then follows the force on it, as it must where its lines are slack. Near balance μ
vanishes, which leaves Newton's method.

A line is a thousand times stiffer along than across, so a good move may still raise the forces a great deal, and the
next takes that back. The *bold* search allows this. The *careful* one stops each move where the forces no longer do
work along it; that is slower, but cannot go round in circles.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from towline._api.declaration import Array
from towline._errors import RunError
from towline._master.bars import Bars
from towline._master.sparse import Sparse
from towline._master.stability import Coordinates, of_all_together, of_each_body

_BOLD_MOVES, _CAREFUL_MOVES = 150, 400
# A coordinate counts as found within this, and a force as balanced within this share of the largest one.
_TOLERANCE = 1e-9
# The most of that force that may be left. Where a force jumps, as friction does at rest, the slope would excuse any.
_MOST_LEFT = 1e-6
# A search that gets no further is accepted within this many tolerances; a heap of line is not known any better.
_LENIENCY = 1e3
_NUDGE = 1e-6
# A stiffness under this share of the largest force per stride counts as none.
_NEUTRAL = 1e-7
# The radians through which a line swings in a move of one stride.
_SWING = 0.5
# In strides.
_SMALL_MOVE = 1e-3
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-9, 1e7


class Problem(Protocol):
    coordinates: Coordinates
    bars: Bars

    def imbalance(self, point: Array) -> Array:
        """Put the units at this point. Raises RunError if one cannot settle there."""

    def derivatives(self, point: Array, nudges: Array) -> Sparse:
        """Of the imbalance, at the point where the units are."""

    def move_bodies(self, point: Array) -> None:
        """Put the bodies at this point, and leave their lines as they are."""

    def sizes(self) -> tuple[float, float]:
        """The largest force, and the largest coordinate of any body or joint, where the units are."""


def balance(problem: Problem, point: Array, careful: bool) -> tuple[Array, Array]:
    """The best point found, and how far each coordinate is from balance there: up to 1 counts as balanced."""
    bodies, strides, is_position, *_ = problem.coordinates
    is_driven, is_loose = strides > 0, is_position & ~problem.bars.holds(len(point))
    per_stride = is_driven / np.where(is_driven, strides, 1.0)
    value, radius, last = problem.imbalance(point), 1.0, np.zeros(len(point))
    if not value.any() and not is_position.any():
        return point, value
    best, least, stalls, has_toppled = point, np.full(len(point), np.inf), 0, False
    for _ in range(_CAREFUL_MOVES if careful else _BOLD_MOVES):
        force, distance = problem.sizes()
        # What rounding leaves of a position, so that only this depends on where the origin is.
        rounding, scales = np.spacing(distance), np.where(is_driven, 1.0, 1.0 + np.abs(point))
        slopes = problem.derivatives(point, _NUDGE * scales + 1e5 * rounding)
        allowed = np.minimum(slopes.reach(_TOLERANCE * scales), np.where(is_driven, _MOST_LEFT * force, np.inf))
        allowed += slopes.reach(np.full(len(point), 4 * rounding)) + _TOLERANCE * force * is_driven + 1e-200
        misfit = np.abs(value) / allowed
        stalls = 0 if misfit.max() < 0.5 * least.max() else stalls + 1
        if misfit.max() < least.max():
            best, least = point, misfit
        is_found = least.max() <= 1 or (least.max() <= _LENIENCY and stalls > 4)
        look = of_all_together if is_found or has_toppled else of_each_body
        buckling, topple = look(problem.coordinates, slopes, force)
        if is_found:
            if has_toppled or not topple.any():
                break
            point, least, has_toppled = point + topple, np.full(len(point), np.inf), True
            value = problem.imbalance(point)
            continue
        # What no line holds is held in proportion to its own imbalance.
        pushes = np.sqrt(np.bincount(bodies, value**2 * is_position))[bodies] * is_loose / radius
        softening = (pushes + np.abs(value) * ~is_position / min(radius, 1.0) + buckling * per_stride) * per_stride
        softening += _NEUTRAL * force * per_stride + (allowed <= 1e-200)
        try:
            stiffness = slopes._replace(values=-slopes.values).plus_diagonal(softening)
            stiffness, move = _within_radius(problem, stiffness, value, radius)
            solve = stiffness.solver()
            if not careful and _size(problem, move) > _SMALL_MOVE:
                move = problem.bars.corrected(point, move, stiffness, problem.move_bodies)
        except (np.linalg.LinAlgError, RunError):
            break
        work = float(value @ (move * is_driven))
        if not (found := _advance(problem, point, move, work if careful else 0.0)):
            break
        move, (point, value) = found[0] - point, found
        size = max(_size(problem, move), np.abs(move * per_stride).max())
        radius = _adapted(radius, size, move * per_stride, last, float(value @ (move * is_driven)) > 0.3 * work)
        if not _SMALLEST_RADIUS < radius < _LARGEST_RADIUS:
            break
        last = move * per_stride
        if np.max(np.abs(value) / allowed) < 0.1 * misfit.max() and size < 0.01:
            point, value = _polished(problem, point, value, solve, allowed)
    return best, least / (_LENIENCY if least.max() <= _LENIENCY else 1.0)


def _size(problem: Problem, move: Array) -> float:
    """Of the positions' part of a move: in strides, or in the swing of a line, whichever is more."""
    _, strides, is_position, *_ = problem.coordinates
    furthest = np.abs(move[is_position] / strides[is_position]).max(initial=0.0)
    return max(float(furthest), problem.bars.swing(move) / _SWING)


def _within_radius(problem: Problem, stiffness: Sparse, value: Array, radius: float) -> tuple[Sparse, Array]:
    """The stiffness with as much pretension as keeps the move within the radius, and that move."""
    _, strides, is_position, *_ = problem.coordinates
    # Besides the lines, each body gets a weak spring to where it is.
    springs = is_position / np.where(is_position, strides, 1.0) / (int(is_position.sum()) or 1)
    tension, held = 1e-4 * float(np.abs(value[is_position]).max(initial=0.0)) / radius, stiffness
    move = held.solver()(value)
    for _ in range(12):
        if _size(problem, move) <= radius or not tension:
            break
        held = problem.bars.pretensioned(stiffness, tension).plus_diagonal(tension * springs)
        move, tension = held.solver()(value), 3 * tension
    turns = float(np.abs(move / np.where(strides > 0, strides, np.inf))[~is_position].max(initial=0.0))
    return held, move / np.max([1.0, _size(problem, move) / radius, turns / min(radius, 1.0)])


def _advance(problem: Problem, point: Array, move: Array, work: float) -> tuple[Array, Array] | None:
    """Take the move, or less if a unit fails there. Given the ``work`` at its start, stop just after that turns."""
    is_driven, low, high, share, found = problem.coordinates.strides > 0, 0.0, 1.0, 1.0, None
    for _ in range(30 if work > 0 else 8):
        try:
            value = problem.imbalance(point + share * move)
        except RunError:
            high, share, found = share, 0.5 * (low + share), None
            continue
        found, onward = (point + share * move, value), value @ (move * is_driven)
        if work <= 0 or (onward > -work and (share == high or onward < 0.1 * work)):
            break
        low, high = (share, high) if onward > 0 else (low, share)
        share = 0.5 * (low + high)
    return found


def _adapted(radius: float, size: float, move: Array, last: Array, is_pushed_on: bool) -> float:
    """The trust radius, in strides. It grows while the forces push on, and shrinks when a move undoes the last."""
    if move @ last < -0.5 * max(move @ move, last @ last):
        return float(0.5 * min(size, radius))
    return 2 * radius if is_pushed_on and size > 0.3 * min(radius, 1.0) else radius


def _polished(
    problem: Problem, point: Array, value: Array, solve: Callable[[Array], Array], allowed: Array
) -> tuple[Array, Array]:
    """The same derivatives serve for as long as they keep shrinking the imbalance quickly."""
    while (misfit := np.max(np.abs(value) / allowed)) > 0.01:
        trial = point + solve(value)
        try:
            new = problem.imbalance(trial)
        except RunError:
            new = np.full_like(value, np.inf)
        if not np.max(np.abs(new) / allowed) < 0.5 * misfit:
            return point, problem.imbalance(point)
        point, value = trial, new
    return point, value

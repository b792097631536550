"""The lines as straight bars, which guide the search for the steady state.

A move is planned with straight-line derivatives. Where it swings a line round, it also stretches it, which can raise
the tension a thousandfold. Geometry alone says by how much, so the move is corrected before any line is asked. That is
the second-order correction of constrained optimisation (Nocedal and Wright, Numerical Optimization, chapter 15).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towline._api.declaration import Array
from towline._master.memory import Indices
from towline._master.sparse import Sparse

# The share of a move from which its first-order effect is taken.
_PROBE = 1e-3
# A line whose ends are nearer than this share of its reach is slack, and may be drawn out to that freely.
_SLACK = 0.9
# Shares of the reach: a stretch that is not worth correcting.
_NEGLIGIBLE = 1e-6
_CORRECTIONS = 5
# How much stiffer than anything else at its ends a bar is taken to be.
_PENALTY = 100.0


class Bars(NamedTuple):
    """For each bar, end and axis: where its position is in ``values``, and the coordinate that moves it, or -1."""

    places: Indices
    coordinates: Indices
    reaches: Array
    values: Array

    def holds(self, count: int) -> NDArray[np.bool_]:
        """For each of so many coordinates, whether it moves the end of a bar."""
        return np.isin(np.arange(count), self.coordinates)

    def pretensioned(self, stiffness: Sparse, tension: float) -> Sparse:
        """With the stiffness in every direction that this tension in each bar would add."""
        first, second = (self.coordinates[:, end].ravel() for end in (0, 1))
        rows, columns = np.concatenate([first, second] * 2), np.concatenate([first, second, second, first])
        values = np.outer([1, 1, -1, -1], np.repeat(tension / self.reaches, 3)).ravel()
        are_sought = (rows >= 0) & (columns >= 0)
        return stiffness.plus(rows[are_sought], columns[are_sought], values[are_sought])

    def swing(self, move: Array) -> float:
        """The most that a move takes the ends of any bar apart, over its length."""
        ends = np.append(move, 0.0)[self.coordinates]
        lengths = np.maximum(self._spans()[1], self.reaches)
        return float((np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / lengths).max(initial=0.0))

    def corrected(self, point: Array, move: Array, stiffness: Sparse, put: Callable[[Array], None]) -> Array:
        """``move``, bent as little as ``stiffness`` allows. ``put`` moves the bodies alone, from ``point``."""
        if not self.reaches.size:
            return move
        before = self._spans()[1]
        put(point + _PROBE * move)
        planned = np.maximum(before + (self._spans()[1] - before) / _PROBE, _SLACK * self.reaches)
        columns = self.coordinates.reshape(-1, 6)
        is_moved, columns = columns >= 0, np.maximum(columns, 0)
        # Only positions are corrected, since the bars know nothing of what other coordinates do.
        is_position = self.holds(len(point))
        kept = is_position[stiffness.rows] & is_position[stiffness.columns]
        stiffness = stiffness._replace(values=stiffness.values * kept).plus_diagonal(np.where(is_position, 0.0, 1.0))
        best, least = move, np.inf
        weights = _PENALTY * (stiffness.reach(np.ones(len(point)))[columns] * is_moved).max(axis=1)
        for _ in range(_CORRECTIONS):
            put(point + move)
            spans, lengths = self._spans()
            excess = np.where(lengths > _SLACK * self.reaches, lengths - planned, 0.0)
            if not (worst := np.abs(excess / self.reaches).max()) < 0.5 * least:
                break
            best, least = move, worst
            if worst < _NEGLIGIBLE:
                break
            slopes = np.hstack([-spans, spans]) / np.maximum(lengths, 1e-9)[:, None] * is_moved * (excess != 0)[:, None]
            blocks = weights[:, None, None] * slopes[:, :, None] * slopes[:, None, :]
            matrix = stiffness.plus(np.repeat(columns, 6), np.tile(columns, 6).ravel(), blocks.ravel())
            pulls = np.bincount(columns.ravel(), (slopes * (weights * excess)[:, None]).ravel(), len(point))
            move = move - matrix.solver()(pulls.astype(float))
        return best

    def _spans(self) -> tuple[Array, Array]:
        spans = self.values[self.places[:, 1]] - self.values[self.places[:, 0]]
        return spans, np.linalg.norm(spans, axis=1)

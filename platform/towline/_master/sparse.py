"""Square matrices that are mostly zero. Small ones are solved without scipy, which takes long to import."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from towline._api.declaration import Array
from towline._master.memory import Indices

_LARGEST_DENSE = 120


class Sparse(NamedTuple):
    """Entries in the same place add up."""

    size: int
    rows: Indices
    columns: Indices
    values: Array

    def plus(self, rows: Indices, columns: Indices, values: Array) -> Sparse:
        rows, columns = np.append(self.rows, rows), np.append(self.columns, columns)
        return Sparse(self.size, rows, columns, np.append(self.values, values))

    def plus_diagonal(self, diagonal: Array) -> Sparse:
        places = np.arange(self.size)
        return self.plus(places, places, diagonal)

    def reach(self, sizes: Array) -> Array:
        """The most that each row can give for a vector whose entries are within these sizes."""
        return np.bincount(self.rows, np.abs(self.values) * sizes[self.columns], self.size).astype(float)

    def solver(self) -> Callable[[Array], Array]:
        """A function that solves it for a right-hand side. Raises LinAlgError if it is singular."""
        weights = 1 / np.maximum(self.reach(np.ones(self.size)), 1e-200)
        values = self.values * weights[self.rows]
        if self.size <= _LARGEST_DENSE:
            dense = np.zeros((self.size, self.size))
            np.add.at(dense, (self.rows, self.columns), values)
            return lambda known: np.asarray(np.linalg.solve(dense, known * weights), float)
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        try:
            factors = splu(csc_array((values, (self.rows, self.columns)), shape=(self.size, self.size)))
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None
        return lambda known: np.asarray(factors.solve(known * weights))

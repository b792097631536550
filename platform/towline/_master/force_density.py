"""A first place for bodies that have none, by the force density method (Schek, 1974).

Each line is taken as a straight bar that can only pull. With its tension over its length, the *force density*, held
fixed, the bodies' places follow from one linear system. The densities are then corrected until the bars have their
lengths, or have gone slack.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towline._api.declaration import Array
from towline._master.sparse import Sparse

_ITERATIONS = 40
# Bodies without a load of their own hang down under this share of the largest.
_SAG = 1e-4


class Bar(NamedTuple):
    """It runs from the ``first`` body to the ``second``. ``offset`` is its span less that between their origins."""

    first: int
    second: int
    offset: Array
    length: float


def hang(places: Array, is_known: NDArray[np.bool_], loads: Array, bars: list[Bar]) -> tuple[Array, float]:
    """``places``, with each coordinate that is not known where the ``loads`` take it; and the greatest stretch."""
    first, second, offsets, lengths = (np.array(column) for column in zip(*bars, strict=True))
    loads = np.where(is_known, 0.0, loads)
    loads = loads / (np.abs(loads).max() or 1.0) - [0.0, 0.0, _SAG]
    places, densities, count = places.copy(), 1 / lengths, len(places)
    rows, columns = np.concatenate([first, second] * 2), np.concatenate([first, second, second, first])
    for _ in range(_ITERATIONS):
        stiffness = np.concatenate([densities, densities, -densities, -densities])
        pulls = densities[:, None] * (places[second] - places[first] + offsets)
        for axis, known in enumerate(is_known.T):
            net = (
                loads[:, axis] + np.bincount(first, pulls[:, axis], count) - np.bincount(second, pulls[:, axis], count)
            )
            matrix = Sparse(count, rows, columns, stiffness * ~known[rows])
            held = matrix.plus_diagonal(known + 1e-12 * matrix.reach(np.ones(count)) + 1e-200)
            places[:, axis] += np.where(known, 0.0, held.solver()(net * ~known))
        stretches = np.linalg.norm(places[second] - places[first] + offsets, axis=1) / lengths
        if (np.abs(stretches - 1) < 1e-4).all():
            break
        densities = np.clip(densities * stretches, 1e-2 * _SAG / lengths, 1e4 * count / lengths)
    return places, float(stretches.max())

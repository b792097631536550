"""Rows of RAOs, put on one grid of speeds, headings and frequencies."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

import towline
from towline import Array
from towline_hydro.files import check_points
from towline_hydro.impedance import Complex
from towline_mechanics.matrices import ROLL
from towline_ship._rao_conventions import Rows

# In m or rad for a metre of amplitude. No ship comes near it, even in a wave that it keeps pace with.
LARGEST_RESPONSE = 1e6
# Headings of 0 and 360, or of 180 and -180, may differ by this share of the largest translation or rotation.
SAME_RESPONSE = 0.01
MOST_NAMED = 8


def with_values(rows: Rows, may_be_ragged: bool) -> tuple[Rows, tuple[str, ...]]:
    """Leave out what a solver gave no values for, so that the rest still fills a grid, and say what that was."""
    # The limits of zero and infinite frequency are often listed, and often without values.
    is_empty = np.asarray(~np.isfinite(rows.response).all(axis=1))
    rows = rows.only(
        np.isfinite(rows.frequency) & ~np.isin(rows.frequency, rows.frequency[is_empty & (rows.frequency == 0)])
    )
    if len(rows.speed) and np.isnan(rows.response).any(axis=1).all():
        raise towline.InputError("has no values for its RAOs at any frequency; see why its solver failed")
    notes = []
    for name, unit in (("speed", "m/s"), ("heading", "deg"), ("frequency", "rad/s")):
        values, is_empty = getattr(rows, name), np.asarray(np.isnan(rows.response).any(axis=1))
        # One empty row costs its frequency. A speed or a heading goes only if it has nothing at all.
        lost = np.unique(values[is_empty]) if name == "frequency" else np.setdiff1d(values[is_empty], values[~is_empty])
        if len(lost):
            listed = ", ".join(f"{value:.4g}" for value in lost[:MOST_NAMED]) + ", ..." * (len(lost) > MOST_NAMED)
            notes.append(f"has no values at a {name} of {listed} {unit}, so that is left out")
            rows = rows.only(~is_empty if name == "frequency" and may_be_ragged else ~np.isin(values, lost))
    if notes and len(np.unique(rows.frequency)) < 2:
        raise towline.InputError(f"{notes[-1]}, and it needs at least two frequencies")
    return rows, tuple(notes)


def on_grid(
    speed: Array, heading: Array, frequency: Array, response: Complex, may_be_ragged: bool
) -> tuple[Array, Array, Array, Complex]:
    """The speeds, the headings from 0 to 360 and the frequencies, and the response at each of their crossings."""
    if not (np.abs(response) <= LARGEST_RESPONSE).all():
        raise towline.InputError(f"has RAOs that are no numbers, or are over {LARGEST_RESPONSE:g} m or rad for a metre")
    if not (np.isfinite(speed).all() and (np.abs(heading) <= 720).all()):
        raise towline.InputError("has a speed or a heading that cannot be one")
    if not response.any():
        raise towline.InputError("has RAOs that are all zero, so the ship would not move")
    (speeds, row), (headings, column), (frequencies, layer) = (
        np.unique(values, return_inverse=True) for values in (speed, np.round(heading % 360, 3) % 360, frequency)
    )
    shape = (len(speeds), len(headings), len(frequencies))
    if len(frequencies) < 2:
        raise towline.InputError("needs at least two frequencies")
    if math.prod(shape) > 50 * len(speed):
        raise towline.InputError("needs the same headings and frequencies throughout")
    check_points(math.prod(shape))

    def where(place: NDArray[np.intp]) -> str:
        toward = f"for waves toward {headings[place[1]]:g} deg"
        return f"{toward} at {speeds[place[0]]:.3g} m/s and {frequencies[place[2]]:.4g} rad/s"

    places = np.column_stack([row, column, layer])
    grid = np.full((*shape, 6), np.nan, complex)
    grid[row, column, layer] = response
    _, first, counts = np.unique(np.column_stack([places, heading]), axis=0, return_index=True, return_counts=True)
    if (counts > 1).any():
        raise towline.InputError(f"has two rows {where(places[first[counts > 1][0]])}; keep one")
    sizes = np.repeat([np.abs(response[:, :ROLL]).max(), np.abs(response[:, ROLL:]).max()], 3)
    if (differs := (np.abs(grid[row, column, layer] - response) > SAME_RESPONSE * sizes).any(axis=1)).any():
        raise towline.InputError(f"has two different rows {where(places[differs][0])}; keep one")

    given = ~np.isnan(grid[..., 0])
    lacking = ~given & (given.sum(axis=2, keepdims=True) < 2) if may_be_ragged else ~given
    if lacking.any():
        raise towline.InputError(f"has no row {where(np.argwhere(lacking)[0])}")
    for place in map(tuple, np.argwhere(~given.all(axis=2))):
        own, curves = frequencies[given[place]], grid[place][given[place]].T
        grid[place] = np.transpose([np.interp(frequencies, own, curve, np.nan, np.nan) for curve in curves])
    shared = ~np.isnan(grid).any(axis=(0, 1, 3))
    if shared.sum() < 2:
        raise towline.InputError("has no range of frequencies that all its headings cover")
    return speeds, headings, frequencies[shared], grid[:, :, shared]

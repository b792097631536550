"""More rows for a table of complex responses, so that linear interpolation does not dip where the phase turns.

Midway between two values of one size that are an angle θ apart, a straight line has only cos(θ/2) of that size. Where
that matters, rows are added whose amplitude and phase are each interpolated by themselves. But a response that passes
through zero also jumps in phase, and there the straight line is right. The rows on either side of an interval tell
the two apart: each way of interpolating is extended to them, and the one that comes closer is taken.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from towline import Array
from towline_hydro.impedance import Complex

Flags = NDArray[np.bool_]
Values = TypeVar("Values", Array, Complex)

# Up to this turn of the phase the straight line is kept. It is then at most 7.6 % low.
SMALL_TURN = math.radians(45)
# A dip under this share of the response's largest size along the axis is left as it is. Rows are added
# until what remains of a larger dip is about that small.
SMALL_DIP = 0.015
# A turn over this one may hide a peak or a zero, unless the neighbours confirm the way that is taken.
LARGE_TURN = math.radians(75)
# A turn over this one shows no direction, so it is taken as a change of sign.
REVERSAL = math.radians(170)
# A value under this share of its neighbour is as good as zero, and its phase says nothing about the interval.
LEAST_RATIO = 0.15
# The arc is taken only if it misses the neighbours by no more than this share of what the line does. On tables of five
# hulls with rows left out, that gave the best amplitudes; without the margin, a response that passes near zero suffers.
CLOSER = 0.7
# The neighbours confirm a way if it misses them by less than this share of what the other way does.
CONFIRMED = 0.4


class Axis(NamedTuple):
    """One axis of a table."""

    values: Array
    """They rise."""
    is_closed: bool = False
    """Whether the last value is the first one again, as for headings that go once round."""
    widest: float = math.inf
    """Intervals wider than this are gaps in the table, and get no rows."""


class Refined(NamedTuple):
    """A table with more rows. Those of the original are among them, unchanged."""

    values: tuple[Array, ...]
    """Of each axis."""
    response: Complex
    doubt: Array
    """By how much each response may be wrong because the original was too coarse to tell. Mostly it is zero."""


def refined(axes: Sequence[Axis], response: Complex, *, negligible: ArrayLike, most_points: int) -> Refined:
    """Add rows along each axis, from the last to the first, wherever the phase of a response turns far.

    ``response`` has a dimension for each of ``axes``, and then one for any number of responses. A dip under
    ``negligible``, which is one size or one for each response, is left as it is. No rows are added beyond
    ``most_points`` crossings of the axes; a dip that stays for that reason counts as doubt. Where nothing is to be
    mended, linear interpolation gives the same in the new table as in the old.
    """
    values = [axis.values for axis in axes]
    doubt: Array = np.zeros(response.shape)
    for place in reversed(range(len(axes))):
        if len(values[place]) > 1:
            most_rows = most_points * len(values[place]) // math.prod(response.shape[:-1])
            lines, doubts = np.moveaxis(response, place, 0), np.moveaxis(doubt, place, 0)
            values[place], lines, doubts = _along(axes[place], lines, doubts, np.asarray(negligible), most_rows)
            response, doubt = np.moveaxis(lines, 0, place), np.moveaxis(doubts, 0, place)
    return Refined(tuple(values), np.ascontiguousarray(response), doubt)


def _along(axis: Axis, lines: Complex, doubt: Array, negligible: Array, most_rows: int) -> tuple[Array, Complex, Array]:
    """Refine along the first dimension."""
    turns = np.angle(lines[1:] * lines[:-1].conj())
    sizes = np.abs(lines)
    smaller, larger = np.minimum(sizes[1:], sizes[:-1]), np.maximum(sizes[1:], sizes[:-1])
    dips = (smaller + larger - np.abs(lines[1:] + lines[:-1])) / 2
    allowed = np.maximum(negligible, SMALL_DIP * sizes.max(axis=0))
    matters = (np.abs(turns) > SMALL_TURN) & (dips > allowed) & (smaller > LEAST_RATIO * larger)
    matters[np.diff(axis.values) > axis.widest] = False
    is_arc, is_unsure = np.zeros_like(matters), np.zeros_like(matters)
    is_arc[matters], is_unsure[matters] = _judged(axis, lines, np.nonzero(matters))

    # A dip falls with the square of the number of pieces.
    wanted = np.ones(turns.shape)
    mended = is_arc | is_unsure
    wanted[mended] = np.ceil(np.sqrt(dips[mended] / np.broadcast_to(allowed, dips.shape)[mended]))
    pieces = wanted.reshape(len(turns), -1).max(axis=1).astype(int)
    while pieces.sum() >= most_rows and pieces.max() > 1:
        pieces = np.minimum(pieces, pieces.max() - 1)

    values, rows, doubts = [axis.values[:1]], [lines[:1]], [doubt[:1].copy()]
    for cell, count in enumerate(pieces):
        shares = np.arange(1, count + 1) / count
        values.append(_line(axis.values[cell], axis.values[cell + 1], shares))
        shares = shares.reshape(-1, *[1] * (lines.ndim - 1))
        rows.append(_line(lines[cell], lines[cell + 1], shares))
        doubts.append(_line(doubt[cell], doubt[cell + 1], shares))
        if count > 1:
            arc = is_arc[cell]
            rows[-1][:-1, arc] = _arc(lines[cell][arc], lines[cell + 1][arc], shares[:-1].reshape(-1, 1))
            doubts[-1] += 4 * shares * (1 - shares) * dips[cell] * is_unsure[cell]
        if (unmended := wanted[cell] > count).any():
            left = unmended * dips[cell] / count**2
            doubts[-2][-1] = np.maximum(doubts[-2][-1], left)
            doubts[-1] = np.maximum(doubts[-1], left)
    return np.concatenate(values), np.concatenate(rows), np.concatenate(doubts)


def _judged(axis: Axis, lines: Complex, places: tuple[NDArray[np.intp], ...]) -> tuple[Flags, Flags]:
    """For the intervals that start at these places: whether the response follows an arc, and whether that is unsure."""
    cell, others = places[0], places[1:]
    first, second = lines[places], lines[(cell + 1, *others)]
    last, widths = len(lines) - 1, np.diff(axis.values)
    line_miss, arc_miss = np.zeros((2, len(cell)))
    for side in (-1, 1):
        beside = (cell + side) % last
        reach = widths[beside] / widths[cell]
        is_there = (axis.is_closed | (beside == cell + side)) & (widths[beside] <= axis.widest)
        neighbour, share = lines[(beside + (side > 0), *others)], -reach if side < 0 else 1 + reach
        # A miss grows as reach·(1 + reach), so this makes a near neighbour and a far one count alike.
        weight = is_there / (reach * (1 + reach))
        line_miss += weight * np.abs(_line(first, second, share) - neighbour)
        arc_miss += weight * np.abs(_arc(first, second, share) - neighbour)
    turn = np.abs(np.angle(second * first.conj()))
    is_arc = (arc_miss <= CLOSER * line_miss) & (turn < REVERSAL)
    is_confirmed = np.where(is_arc, arc_miss < CONFIRMED * line_miss, line_miss < CONFIRMED * arc_miss)
    return is_arc, (turn > LARGE_TURN) & ~is_confirmed


def _line(first: Values, second: Values, share: Array) -> Values:
    return np.asarray(first * (1 - share) + second * share)


def _arc(first: Complex, second: Complex, share: Array) -> Complex:
    """Amplitude and phase, each along a straight line. The phase takes the shorter way."""
    phase = np.angle(first) + share * np.angle(second * first.conj())
    return np.asarray(_line(np.abs(first), np.abs(second), share) * np.exp(1j * phase))

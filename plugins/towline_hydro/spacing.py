"""RAOs or wave forces whose rows lie far apart: more rows where they can be told, and a warning where not."""

from __future__ import annotations

import functools
import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from towline import Array
from towline_hydro.files import MAX_POINTS
from towline_hydro.impedance import Complex
from towline_hydro.refining import Axis, Refined, refined
from towline_hydro.wave_table import WIDEST_GAP
from towline_mechanics.matrices import MOTIONS
from towline_sea import Sea

# A motion is in doubt if the doubt is this share of its size in the heading where it is largest. The trawler's table
# reaches 0.15 in the shortest North Sea waves.
MOST_DOUBT = 0.2


@dataclass(frozen=True)
class _Keyed:
    """A table that is compared by its digest, so that it can be a cache's key."""

    digest: bytes
    arrays: tuple[Array, Array, Array, Complex, Array] = field(compare=False)


def with_more_rows(speeds: Array, headings: Array, frequencies: Array, response: Complex, negligible: Array) -> Refined:
    """``negligible`` has a size for each response. The result is shared, and must not be changed."""
    arrays, digest = (
        (speeds, headings, frequencies, response, negligible),
        hashlib.sha256(repr(response.shape).encode()),
    )
    for array in arrays:
        digest.update(array.tobytes())
    return _refined(_Keyed(digest.digest(), arrays))


@functools.lru_cache(maxsize=2)
def _refined(table: _Keyed) -> Refined:
    """Kept, since every case of a sweep asks again."""
    speeds, headings, frequencies, response, negligible = table.arrays
    axes = Axis(speeds), Axis(headings, is_closed=True, widest=WIDEST_GAP + 0.01), Axis(frequencies)
    return refined(axes, response, negligible=negligible, most_points=MAX_POINTS)


def spacing_warning(table: Refined, sea: Sea, heading: float, speeds: Iterable[float], small: Array) -> str | None:
    """For a ship with this compass heading in deg, at the worst of these speeds.

    A response counts as no smaller than ``small``, which has a row for each of the sea's waves.
    """
    from scipy.interpolate import interpn

    _, headings, frequencies = table.values
    energy = sea.wave_amplitude**2 * (sea.wave_frequency <= frequencies[-1])
    frequency = np.clip(sea.wave_frequency, frequencies[0], frequencies[-1])
    toward = headings[0] + (180 - sea.wave_bearing + heading - headings[0]) % 360
    least = energy @ small**2
    if not least.all():
        return None
    for speed in speeds:
        doubt = _at_speed(table.doubt, table.values[0], speed)
        if not doubt.any():
            continue
        squares = np.abs(_at_speed(table.response, table.values[0], speed).swapaxes(0, 1)) ** 2
        largest = np.tensordot(energy, interpn((frequencies,), squares, frequency[:, None]), 1).max(axis=0)
        parts = (
            energy[:, None]
            * interpn((headings, frequencies), doubt, (toward, frequency), bounds_error=False, fill_value=0.0) ** 2
        )
        parts /= np.maximum(largest, least)
        motion = int(np.argmax(parts.sum(axis=0)))
        if parts[:, motion].sum() > MOST_DOUBT**2:
            worst = np.argmax(parts[:, motion])
            return (
                f"is too coarse for this sea: near {frequency[worst]:.2g} rad/s, in waves toward "
                f"{toward[worst] % 360:.0f} deg, the phase of {MOTIONS[motion]} turns so far from row to row that its "
                "size between them cannot be told. Make a table whose frequencies, headings and speeds lie closer"
            )
    return None


def _at_speed(values: NDArray[Any], speeds: Array, speed: float) -> NDArray[Any]:
    place = float(np.interp(speed, speeds, np.arange(len(speeds))))
    slow, fast = values[math.floor(place)], values[math.ceil(place)]
    return np.asarray(slow + (fast - slow) * (place % 1))

"""Linear wave theory and the standard spectra."""

import math
from typing import NamedTuple

import numpy as np

from towline import Array


class SeaState(NamedTuple):
    """Hs in m, the mean zero-crossing period in s, and the share of the time that it occurs, in %."""

    significant_height: float
    zero_crossing_period: float
    occurrence: float


# By Beaufort number. From Van der Nat (RIVO and TU Delft, 1991), model-transcribed. The shares add up to 92 %.
NORTH_SEA = {
    "north-sea-2": SeaState(0.65, 3.50, 11.7),
    "north-sea-3": SeaState(0.80, 3.87, 19.0),
    "north-sea-4": SeaState(1.10, 4.24, 21.1),
    "north-sea-5": SeaState(1.65, 4.70, 17.1),
    "north-sea-6": SeaState(2.50, 5.25, 11.3),
    "north-sea-7": SeaState(3.60, 6.17, 7.0),
    "north-sea-8": SeaState(4.85, 7.30, 3.6),
    "north-sea-9": SeaState(6.10, 8.10, 1.2),
}
# The band that components cover, over the peak frequency. It holds all but 0.2 % of the energy.
LOWEST, HIGHEST = 0.55, 5.0


def spectral_shape(ratio: Array, enhancement: float) -> Array:
    """JONSWAP at ω/ωp, not to scale. With a peak enhancement of 1 it is Pierson-Moskowitz."""
    width = np.where(ratio <= 1, 0.07, 0.09)
    peak = enhancement ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)
    return np.asarray(ratio**-5 * np.exp(-1.25 * ratio**-4) * peak)


def peak_over_zero_crossing(enhancement: float) -> float:
    """Tp/Tz = √(m2/m0)/ωp."""
    ratio = np.geomspace(0.3, 300, 2000)
    energy = spectral_shape(ratio, enhancement) * ratio
    return math.sqrt((energy * ratio**2).sum() / energy.sum())


def peak_density(enhancement: float) -> float:
    """The density at the peak, S(ωp)·ωp/m0."""
    ratio, step = np.linspace(LOWEST, HIGHEST, 500, retstep=True)
    return float(spectral_shape(np.ones(1), enhancement)[0] / (spectral_shape(ratio, enhancement).sum() * step))


def frequency_bands(count: int, enhancement: float, random: np.random.Generator) -> tuple[Array, Array]:
    """ω/ωp and the share of the energy, for each band. A random place in each keeps the sum from repeating."""
    places = (np.arange(count) + random.random(count)) / count
    within = LOWEST * (HIGHEST / LOWEST) ** ((np.arange(8 * count) + 0.5) / (8 * count))
    energy = (spectral_shape(within, enhancement) * within).reshape(count, 8).sum(axis=1)
    return LOWEST * (HIGHEST / LOWEST) ** places, energy / energy.sum()


def golden_shares(count: int, start: float) -> Array:
    """Numbers from 0 to 1 in steps of the golden ratio, so that any few neighbours cover the whole range."""
    return np.asarray((start + np.arange(count) * (math.sqrt(5) - 1) / 2) % 1)


def spread_angles(count: int, exponent: float, random: np.random.Generator) -> Array:
    """An angle off the mean direction for each band, in degrees, distributed as cosⁿ."""
    angles = np.linspace(-90, 90, 1801)
    below = np.cumsum(np.cos(np.radians(0.5 * (angles[1:] + angles[:-1]))) ** exponent)
    return np.interp(golden_shares(count, random.random()), np.append(0, below) / below[-1], angles)


def wave_number(frequency: Array | float, depth: float, gravity: float = 9.80665) -> Array:
    """The wave number of linear waves: the root k of ω² = g·k·tanh(k·h), by Newton's method from Eckart's estimate.

    ``frequency`` is ω in rad/s, as one number or an array. ``depth`` is in m, and may be infinite. Returns k in rad/m,
    in the shape of ``frequency``. Raises ValueError if the depth or gravity is not above 0.
    """
    if not (depth > 0 and gravity > 0):
        raise ValueError(f"depth and gravity must be above 0, not {depth:g} and {gravity:g}")
    squared = np.asarray(frequency, dtype=float) ** 2
    if math.isinf(depth):
        return np.asarray(squared / gravity)
    deep = np.where(squared == 0, 1.0, squared * depth / gravity)
    root = deep / np.sqrt(np.tanh(deep))
    for _ in range(6):
        tanh = np.tanh(root)
        root -= (root * tanh - deep) / (tanh + root * (1 - tanh**2))
    return np.where(squared == 0, 0.0, root / depth)


def orbit_radii(number: Array, below: Array, depth: float) -> Array:
    """cosh(k·(h - d))/sinh(k·h) and the same with sinh, by depth d, then which, then wave. It cannot overflow."""
    direct, reflected = np.exp(-np.outer(below, number)), np.exp(-np.outer(2 * depth - below, number))
    return np.asarray(np.stack([direct + reflected, direct - reflected], axis=1) / -np.expm1(-2 * depth * number))

"""A tabulated spectrum, and the components that stand for it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import towline
from towline import Array
from towline_sea._spectra import golden_shares

# In m and Hz. Beyond these a file holds something else, or has other units.
GREATEST_HEIGHT, HIGHEST_FREQUENCY = 25.0, 100.0
_TRIALS = 64


class Spectrum(NamedTuple):
    """Hs in m, rising frequencies in Hz, and the density at each in m²/Hz.

    One with directions has ``bearing``, the rising and evenly spaced compass directions that the waves come from, and
    ``spread``, which is the density by frequency and direction, to any scale.
    """

    height: float
    frequency: Array
    density: Array
    bearing: Array | None = None
    spread: Array | None = None


def bin_energy(frequency: Array, density: Array) -> Array:
    """The variance in each bin, which reaches halfway to its neighbours. The first and last reach as far outward."""
    return np.asarray(np.where(frequency > 0, density, 0.0) * np.gradient(frequency))


def direction_steps(bearing: Array) -> Array:
    """The steps between rising directions, from small to large. The widest is left out: it may lie outside a sector."""
    return np.sort(np.diff(bearing, append=bearing[0] + 360))[:-1]


def checked(frequency: Array, density: Array, height: float | None = None) -> Spectrum:
    """The spectrum without directions, whose ``height`` is else 4·√m0. Raises InputError if it cannot be one."""
    if len(frequency) < 3:
        raise towline.InputError("it needs at least three frequencies")
    for row in np.flatnonzero(np.diff(frequency) == 0)[:1]:
        raise towline.InputError(f"it has several densities at {frequency[row]:g} Hz; give one for each frequency")
    if not (frequency[0] >= 0 and frequency[-1] <= HIGHEST_FREQUENCY):
        span = f"{frequency[0]:g} to {frequency[-1]:g} Hz"
        raise towline.InputError(f"its frequencies are {span}, but must lie from 0 to {HIGHEST_FREQUENCY:g} Hz")
    # NDBC and others write 999 for a missing value.
    for row in np.flatnonzero(~(density >= 0) | np.isin(density, (999, 9999)))[:1]:
        raise towline.InputError(f"its density at {frequency[row]:g} Hz is missing or negative ({density[row]:g})")
    if height is None:
        height = 4 * float(np.sqrt(bin_energy(frequency, density).sum()))
    if not 0 < height <= GREATEST_HEIGHT:
        limits = f"must be above 0 and at most {GREATEST_HEIGHT:g} m"
        raise towline.InputError(f"its Hs is {height:.3g} m, but {limits}; check that it holds densities of variance")
    return Spectrum(height, frequency, density)


def peak(spectrum: Spectrum) -> tuple[float, float]:
    """Tp, from a parabola through the highest density and its neighbours, and that density over m0."""
    frequency, density = spectrum.frequency, np.where(spectrum.frequency > 0, spectrum.density, 0.0)
    top = int(density.argmax())
    at = frequency[top]
    if 0 < top < len(frequency) - 1:
        curvature, slope, _ = np.polyfit(frequency[top - 1 : top + 2] - at, density[top - 1 : top + 2], 2)
        at -= slope / (2 * curvature)
    return float(1 / at), float(density[top] / bin_energy(frequency, density).sum())


def frequency_bands(
    spectrum: Spectrum, count: int, random: np.random.Generator
) -> tuple[Array, Array, NDArray[np.intp]]:
    """The frequency in Hz, the share of the energy and the spectrum's bin, for each of ``count`` bands.

    The bands lie as densely as the root of the density, so that both the peaks and the tail have some. Each has its
    energy at a random place, and all are then stretched a little, to give the spectrum's own m2.
    """
    frequency, energy = spectrum.frequency, bin_energy(spectrum.frequency, spectrum.density)
    used, width = np.flatnonzero(energy), np.gradient(frequency)
    edges = _cumulative(np.sqrt(energy * width)[used])
    share = np.diff(np.interp(np.linspace(0, 1, count + 1), edges, _cumulative(energy[used])))
    place = np.interp((np.arange(count) + random.random(count)) / count, edges, np.arange(len(edges)))
    whole = np.minimum(place.astype(np.intp), len(used) - 1)
    bins = used[whole]
    middles = np.concatenate([frequency[:1] - width[:1] / 2, (frequency[1:] + frequency[:-1]) / 2])
    low = np.maximum(middles, frequency / 2)[bins]
    found = low + (place - whole) * ((middles + width)[bins] - low)
    return found * np.sqrt(np.average(frequency**2, weights=energy) / (share @ found**2)), share, bins


def bearings(spectrum: Spectrum, bins: NDArray[np.intp], share: Array, random: np.random.Generator) -> Array:
    """A direction for each band, drawn from the spread at its frequency: the single-summation method.

    Of several draws it keeps the one whose first two circular moments are nearest to the spectrum's.
    """
    assert spectrum.bearing is not None
    assert spectrum.spread is not None
    bearing, width = spectrum.bearing, direction_steps(spectrum.bearing).mean()
    shares = np.array([golden_shares(len(bins), start) for start in random.random(_TRIALS)])
    trials = np.empty_like(shares)
    for row in np.unique(bins):
        # A spread that is built from Fourier terms may dip below zero.
        used = np.flatnonzero(spectrum.spread[row] > 0)
        place = np.interp(shares[:, bins == row], _cumulative(spectrum.spread[row, used]), np.arange(len(used) + 1))
        whole = np.minimum(place.astype(np.intp), len(used) - 1)
        trials[:, bins == row] = bearing[used[whole]] + (place - whole - 0.5) * width
    weights = np.where(spectrum.frequency > 0, np.gradient(spectrum.frequency), 0.0) @ spectrum.spread
    first, second = (np.exp(1j * order * np.radians(trials)) @ share for order in (1, 2))
    wanted = [np.average(np.exp(1j * order * np.radians(bearing)), weights=weights) for order in (1, 2)]
    # The mean direction counts most, as far as there is one.
    turn = np.abs(wanted[0]) * np.angle(first * np.conj(wanted[0]))
    misfit = (10 * turn) ** 2 + np.abs(first - wanted[0]) ** 2 + np.abs(second - wanted[1]) ** 2
    return np.asarray(trials[misfit.argmin()] % 360)


def _cumulative(parts: Array) -> Array:
    return np.asarray(np.append(0, np.cumsum(parts)) / parts.sum())

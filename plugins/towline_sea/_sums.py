"""Sums over many sines, written so that the processor takes several terms at a time.

That needs leave to reorder a sum, which ``towline.compiled`` does not give, and a sine without branches.
Phases are in turns.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from towline import Array

F = TypeVar("F", bound=Callable[..., Any])

# The rows of a table of waves. Frequency and wave number are in turns per second and per metre.
AMPLITUDE, FREQUENCY, NUMBER_X, NUMBER_Y, PHASE, TOWARD_X, TOWARD_Y = range(7)


def _fitted(function: Callable[[Array], Array]) -> tuple[float, ...]:
    """The terms of a polynomial in r² that follows a function of r over half a turn."""
    fit = np.polynomial.Chebyshev.interpolate(lambda square: function(np.sqrt(square)), 4, [0, 0.25])
    return tuple(round(float(term), 10) for term in fit.convert(kind=np.polynomial.Polynomial).coef)


_SINE = _fitted(lambda rest: np.sin(math.pi * rest) / rest)
_COSINE = _fitted(lambda rest: np.cos(math.pi * rest))


def _in_any_order(function: F) -> F:
    return cast(F, numba.njit(function, fastmath={"reassoc", "contract", "nsz"}, error_model="numpy"))


def _inlined(function: F) -> F:
    return cast(F, numba.njit(function, fastmath={"contract"}, error_model="numpy", forceinline=True))


@_inlined
def _series(terms: tuple[float, ...], x: float) -> float:
    return terms[0] + x * (terms[1] + x * (terms[2] + x * (terms[3] + x * terms[4])))


@_inlined
def _phasor(turns: float) -> tuple[float, float]:
    """Cosine and sine to 1e-7, from those of half the angle."""
    rest = turns - np.rint(turns)
    sine, cosine = rest * _series(_SINE, rest * rest), _series(_COSINE, rest * rest)
    return 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine


@_in_any_order
def sum_of_cosines(frequency: Array, phase: Array, time: float) -> float:
    total = 0.0
    for n in range(len(phase)):
        total += _phasor(frequency[n] * time + phase[n])[0]
    return total


@_inlined
def _wave_phase(waves: Array, n: int, x: float, y: float, time: float) -> float:
    return float(waves[FREQUENCY, n] * time - waves[NUMBER_X, n] * x - waves[NUMBER_Y, n] * y + waves[PHASE, n])


@_in_any_order
def elevation(waves: Array, x: float, y: float, time: float) -> float:
    """Σ a·cos(ωt - k·x + φ)."""
    total = 0.0
    for n in range(waves.shape[1]):
        total += waves[AMPLITUDE, n] * _phasor(_wave_phase(waves, n, x, y, time))[0]
    return total


@_in_any_order
def orbital_velocity(
    waves: Array, count: int, upper: Array, lower: Array, share: float, x: float, y: float, time: float
) -> tuple[float, float, float]:
    """Of the first ``count`` waves, at ``share`` of the way between two levels, for which their speeds are given."""
    north = west = up = 0.0
    for n in range(count):
        cosine, sine = _phasor(_wave_phase(waves, n, x, y, time))
        onward = (upper[0, n] + share * (lower[0, n] - upper[0, n])) * cosine
        north += onward * waves[TOWARD_X, n]
        west += onward * waves[TOWARD_Y, n]
        up -= (upper[1, n] + share * (lower[1, n] - upper[1, n])) * sine
    return north, west, up


@_in_any_order
def orbital_motion(
    waves: Array, count: int, upper: Array, lower: Array, share: float, x: float, y: float, time: float
) -> tuple[float, float, float, float, float, float, float]:
    """The same velocity, its rate at a place that drifts with the current, and the elevation above it."""
    north = west = up = north_rate = west_rate = up_rate = height = 0.0
    for n in range(count):
        cosine, sine = _phasor(_wave_phase(waves, n, x, y, time))
        height += waves[AMPLITUDE, n] * cosine
        level = upper[0, n] + share * (lower[0, n] - upper[0, n])
        vertical = upper[1, n] + share * (lower[1, n] - upper[1, n])
        onward, gain = level * cosine, -level * sine * waves[FREQUENCY, n]
        north += onward * waves[TOWARD_X, n]
        west += onward * waves[TOWARD_Y, n]
        up -= vertical * sine
        north_rate += gain * waves[TOWARD_X, n]
        west_rate += gain * waves[TOWARD_Y, n]
        up_rate -= vertical * cosine * waves[FREQUENCY, n]
    return north, west, up, math.tau * north_rate, math.tau * west_rate, math.tau * up_rate, height


@_in_any_order
def responses(waves: Array, transfer: Array, x: float, y: float, time: float, out: Array) -> None:
    """Six sums Σ a·Re(H·exp(i(ωt - k·x + φ))). ``transfer`` has H's real parts, then its imaginary ones."""
    first = second = third = fourth = fifth = sixth = 0.0
    for n in range(waves.shape[1]):
        cosine, sine = _phasor(_wave_phase(waves, n, x, y, time))
        real, imaginary = waves[AMPLITUDE, n] * cosine, waves[AMPLITUDE, n] * sine
        first += transfer[0, n] * real - transfer[6, n] * imaginary
        second += transfer[1, n] * real - transfer[7, n] * imaginary
        third += transfer[2, n] * real - transfer[8, n] * imaginary
        fourth += transfer[3, n] * real - transfer[9, n] * imaginary
        fifth += transfer[4, n] * real - transfer[10, n] * imaginary
        sixth += transfer[5, n] * real - transfer[11, n] * imaginary
    out[0], out[1], out[2], out[3], out[4], out[5] = first, second, third, fourth, fifth, sixth

"""WAMIT's numeric output (WAMIT User Manual, chapters 3 and 5), which HAMS, Nemoh and Capytaine write too.

Each value is divided by the density, by gravity where it applies, and by the power of the length ULEN that leaves it
without a unit. The time factor is exp(iωt). Rotations and moments are about the origin of the body's axes.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import towline
from towline import Array
from towline_hydro.database import LEVEL
from towline_hydro.files import check_points, read_text
from towline_hydro.impedance import Complex
from towline_hydro.wave_table import WaveTable
from towline_mechanics.matrices import ROLL

# For a value that symmetry makes zero, WAMIT prints rounding noise with a phase of 90 deg.
NOISE = 1e-8
LARGEST = 1e30
# These periods stand for the limits of infinite and zero frequency, which hold no wave.
LIMITS = (0, -1)


class Scales(NamedTuple):
    """``frequency`` takes the first column to rad/s."""

    length: float
    density: float
    gravity: float
    frequency: Callable[[Array], Array]

    def arms(self) -> Array:
        """A rotation has one more power of ULEN than a translation."""
        return np.where(np.arange(6) < ROLL, 1.0, self.length)


def rows(path: Path, counts: tuple[int, ...], what: str) -> Iterator[tuple[int, list[float]]]:
    """Each line of numbers, with its number. ``what`` says what a line must be."""
    has_begun = False
    for number, line in enumerate(read_text(path).splitlines(), 1):
        cells = line.replace("D", "E").split()
        # A first row of numbers that is damaged must not pass for a title.
        numeric = sum(cell[-1].isdigit() or cell.casefold().endswith("nan") for cell in cells)
        is_title = not has_begun and numeric < max(min(counts) - 1, 0.6 * len(cells))
        if not cells or cells[0].startswith("#") or is_title:
            continue
        try:
            numbers = [*map(float, cells)]
        except ValueError:
            numbers = []
        # A solver that fails at one frequency prints NaN for its values.
        sizes = [0.0 if place > 2 and math.isnan(value) else abs(value) for place, value in enumerate(numbers)]
        if len(numbers) not in counts or not all(size < LARGEST for size in sizes):
            raise towline.InputError(f"line {number} is not {what}")
        has_begun = True
        yield number, numbers
    if not has_begun:
        raise towline.InputError(f"holds no line with {what}")


def _mode(value: float, line: int) -> int:
    if value not in range(1, 7):
        raise towline.InputError(f"line {line} has mode {value:g}; only the six of one rigid body can be read")
    return int(value) - 1


def by_wave(lines: Iterator[tuple[int, list[float]]]) -> tuple[Array, Array, Complex, set[int]]:
    """From lines of period, heading, mode, modulus, phase, real part and imaginary part.

    It gives the heading, the period and the six values of each wave, and the modes that the file lists.
    """
    waves: dict[tuple[float, float], dict[int, complex]] = {}
    for number, (period, heading, mode, modulus, phase, real, imaginary) in lines:
        column = _mode(mode, number)
        value = cmath.rect(modulus, math.radians(phase)) if math.isfinite(phase + real + imaginary) else cmath.nanj
        if abs(value - complex(real, imaginary)) > 0.01 * modulus + NOISE:
            raise towline.InputError(f"line {number} has a modulus and phase that differ from its last two numbers")
        if period not in LIMITS:
            modes = waves.setdefault((heading, period), {})
            if column in modes:
                raise towline.InputError(f"line {number} repeats the period, heading and mode of an earlier one")
            modes[column] = value
    if not waves:
        raise towline.InputError("has no period but the limits 0 and -1")
    listed = set().union(*waves.values())
    for (heading, period), modes in waves.items():
        if lacking := listed - modes.keys():
            problem = f"lacks mode {min(lacking) + 1} at {period:g} and {heading:g} deg; is it cut short?"
            raise towline.InputError(problem)
    headings, periods = np.array(list(waves)).T
    values = np.array([[modes.get(mode, 0) for mode in range(6)] for modes in waves.values()], complex)
    return headings, periods, values, listed


def read_radiation(path: Path, scales: Scales) -> tuple[Array, Complex]:
    """From a .1 file: the frequencies, and A + B/(iω) at each. Pairs of modes that it leaves out are zero."""
    found: dict[float, dict[tuple[int, int], complex]] = {}
    what = "a period, two modes, an added mass and a damping, as in a WAMIT .1 file"
    for number, (period, first, second, added, *damping) in rows(path, (4, 5), what):
        pair = _mode(first, number), _mode(second, number)
        if period not in LIMITS:
            if not damping or period < 0 or pair in found.setdefault(period, {}):
                raise towline.InputError(f"line {number} is not {what}, or repeats an earlier one")
            found[period][pair] = complex(added, -damping[0])
    check_points(len(found))
    matrices = np.zeros((len(found), 6, 6), complex)
    for matrix, (period, pairs) in zip(matrices, found.items(), strict=True):
        if lacking := [mode + 1 for mode in range(6) if (mode, mode) not in pairs and mode < 5]:
            raise towline.InputError(f"lacks mode {lacking[0]} at {period:g}; is it cut short? All six are needed")
        matrix[*np.transpose(list(pairs))] = list(pairs.values())
    # Capytaine writes tabs, and gives the mode that moves before the one that feels the force. WAMIT does neither.
    if "\t" in read_text(path):
        matrices = matrices.swapaxes(1, 2)
    frequencies = scales.frequency(np.array(list(found)))
    order = [row for row in np.argsort(frequencies) if np.isfinite(matrices[row]).all()]
    scale = scales.density * scales.length**3 * np.outer(scales.arms(), scales.arms())
    return frequencies[order], np.asarray(matrices[order] * scale, complex)


def read_forces(path: Path, scales: Scales) -> WaveTable:
    """From a .3 or a .2 file."""
    table = _table(rows(path, (7,), "the seven numbers of a WAMIT .3 file"), scales)
    return table._replace(values=table.values * scales.length)


def read_drift(path: Path, scales: Scales) -> WaveTable:
    """From a .8 or a .9 file. Pairs of unlike headings, and the negative modes of a .9 file, are passed over."""
    lines = rows(path, (8,), "the eight numbers of a WAMIT .8 or .9 file")
    table = _table(((number, [row[0], *row[2:]]) for number, row in lines if row[1] == row[2] and row[3] > 0), scales)
    return table._replace(values=table.values[..., LEVEL].real)


def _table(lines: Iterator[tuple[int, list[float]]], scales: Scales) -> WaveTable:
    heading, period, values, _ = by_wave(lines)
    if (period < 0).any():
        raise towline.InputError("has a period below 0")
    (headings, column), (frequencies, row) = (
        np.unique(each, return_inverse=True) for each in (heading, scales.frequency(period))
    )
    if len(headings) * len(frequencies) != len(values):
        raise towline.InputError("needs the same periods at every heading; is it cut short?")
    grid = np.zeros((1, len(headings), len(frequencies), 6), complex)
    grid[0, column, row] = values * scales.density * scales.gravity * scales.length * scales.arms()
    return WaveTable(np.zeros(1), headings, frequencies, grid)


def read_stiffness(path: Path, scales: Scales) -> Array:
    """From a .hst file."""
    matrix, listed = np.zeros((6, 6)), set()
    for number, (first, second, value) in rows(path, (3,), "two modes and a stiffness, as in a WAMIT .hst file"):
        listed.add(pair := (_mode(first, number), _mode(second, number)))
        matrix[pair] = value
    if lacking := [mode + 1 for mode in (2, 3, 4) if (mode, mode) not in listed]:
        raise towline.InputError(f"lacks the stiffness of mode {lacking[0]}; is it cut short?")
    return matrix * scales.density * scales.gravity * scales.length**2 * np.outer(scales.arms(), scales.arms())

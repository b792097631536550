"""WAMIT's .4 file: period or frequency, heading, mode, modulus, phase, real part, imaginary part."""

from __future__ import annotations

import cmath
import contextlib
import math
from pathlib import Path

import numpy as np

import towline
from towline_mechanics.matrices import MOTIONS
from towline_ship._rao_files.foreign import WAMIT_FORCES
from towline_ship._rao_files.listing import ANTICLOCKWISE_FROM_ASTERN, Listing, absent_motions, read_text

# Its rotations are in radians, over the wave's amplitude in units of ULEN.
DECLARED = ANTICLOCKWISE_FROM_ASTERN | {"rao_phase": "lead", "rao_rotation": "rad/ULEN"}
# For a motion that symmetry makes zero, WAMIT prints rounding noise with a phase of 90 deg.
NOISE = 1e-8
LARGEST = 1e30


def read(path: Path) -> Listing:
    if path.suffix.lower() in WAMIT_FORCES:
        raise towline.InputError("holds wave forces, not motions")
    rows: dict[tuple[float, float], dict[int, complex]] = {}
    for number, line in enumerate(read_text(path).splitlines(), 1):
        cells = line.replace("D", "E").split()
        if not cells or cells[0].startswith("#") or (not rows and _is_title(cells)):
            continue
        period, heading, mode, modulus, phase, real, imaginary = _numbers(cells, number)
        if mode not in range(1, 7):
            raise towline.InputError(f"line {number} has mode {mode:g}; only the six of one rigid body can be read")
        value = cmath.rect(modulus, math.radians(phase)) if math.isfinite(phase + real + imaginary) else cmath.nanj
        if abs(value - complex(real, imaginary)) > 0.01 * modulus + NOISE:
            raise towline.InputError(f"line {number} has a modulus and phase that differ from its last two numbers")
        # Periods of 0 and -1 stand for the two limits, which hold no wave.
        if period not in (0, -1):
            modes = rows.setdefault((heading, period), {})
            if int(mode) in modes:
                raise towline.InputError(f"line {number} repeats the period, heading and mode of an earlier one")
            modes[int(mode)] = value
    if not rows:
        raise towline.InputError("holds no line of seven numbers, as a WAMIT .4 file does")
    listed = set().union(*rows.values())
    for (heading, period), modes in rows.items():
        if lacking := listed - modes.keys():
            raise towline.InputError(f"lacks mode {min(lacking)} at {period:g} and {heading:g} deg; is it cut short?")
    headings, periods = np.array(list(rows)).T
    response = np.array([[modes.get(mode, 0) for mode in range(1, 7)] for modes in rows.values()], complex)
    absent = [name for mode, name in enumerate(MOTIONS, 1) if mode not in listed]
    return Listing(
        headings,
        periods,
        response,
        DECLARED,
        centre=np.zeros(3),
        heading_follows_axes=True,
        doubts=absent_motions(absent),
    )


def _is_title(cells: list[str]) -> bool:
    """A first row of numbers that is damaged must not pass for one."""
    return sum(cell[-1].isdigit() or cell.casefold().endswith("nan") for cell in cells) < 6


def _numbers(cells: list[str], line: int) -> list[float]:
    with contextlib.suppress(ValueError):
        numbers = [*map(float, cells)]
        # A solver that fails at one frequency prints NaN for its values.
        sizes = [0.0 if place > 2 and math.isnan(number) else abs(number) for place, number in enumerate(numbers)]
        if len(numbers) == 7 and all(size < LARGEST for size in sizes):
            return numbers
    raise towline.InputError(f"line {line} is not the seven numbers of a WAMIT .4 file")

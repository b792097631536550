"""ShipX's (VERES) .re1 file of motion transfer functions.

Six lines of text come first. Then come density and gravity; length, breadth and draught; LCG and VCG; and the numbers
of speeds, headings, frequencies and motions. Each speed has a line with its sinkage, its trim and the x and z of the
point whose motion is given. Under it each heading has a line, under that each frequency, and under that each motion,
with its number and its real and imaginary parts. x counts aft from half length, and z up from the base line.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import towline
from towline_hydro.files import check_points, read_text
from towline_mechanics.matrices import MOTIONS
from towline_ship._rao_files.listing import ON_PLANE, Basis, Listing, absent_motions

DECLARED = {
    "rao_phase": "lead",
    "rao_heading_zero": "head",
    "rao_heading_90": "from-port",
    "rao_frequency": "rad/s",
    "rao_rotation": "rad/m",
    "rao_axes": "astern-starboard-up",
}
TITLE = re.compile(r"MOTION\s+TRANSFER\s+FUNCTIONS", re.IGNORECASE)
# The title is looked for in this many characters, and the numbers in this many lines that are not empty.
TITLE_WITHIN, MOST_TEXT_LINES = 2000, 20
LARGEST = 1e30

Lines = Iterator[tuple[int, list[str]]]


def read(path: Path) -> Listing:
    text = read_text(path)
    # Its file of wave forces has the same layout, and only the title tells them apart.
    if not TITLE.search(text[:TITLE_WITHIN]):
        raise towline.InputError('does not start with "MOTION TRANSFER FUNCTIONS", as a ShipX .re1 file does')
    lines = _numeric_lines(text)
    _numbers(lines, 2, "density and gravity")
    length, breadth, draught = _numbers(lines, 3, "length, breadth and draught")
    gravity_x, gravity_z = _numbers(lines, 2, "LCG and VCG")
    speeds, headings, frequencies, modes = _counts(lines)
    rows: list[tuple[float, float, float]] = []
    points = []
    response = np.zeros((speeds * headings * frequencies, 6), complex)
    for _ in range(speeds):
        speed, _, _, x, z = _numbers(lines, 5, "speed, sinkage, trim, x and z")
        points.append([x, 0.0, z])
        for _ in range(headings):
            (heading,) = _numbers(lines, 1, "a heading")
            for _ in range(frequencies):
                (frequency,) = _numbers(lines, 1, "a frequency")
                for mode in range(modes):
                    response[len(rows), mode] = _motion(lines, mode + 1)
                rows.append((speed, heading, frequency))
    if extra := next(lines, None):
        raise towline.InputError(f"line {extra[0]} is beyond the speeds, headings and frequencies that it announces")
    if np.ptp(points, axis=0).max() > ON_PLANE:
        raise towline.InputError("gives the motion of another point at each speed; save one speed, or use one point")
    speed_column, heading_column, frequency_column = np.array(rows).T
    return Listing(
        heading_column,
        frequency_column,
        response,
        DECLARED,
        speed=speed_column,
        centre=np.array(points[0]),
        phase_origin=np.array(points[0]),
        doubts=absent_motions(list(MOTIONS[modes:])),
        basis=Basis(
            length=length, breadth=breadth, draught=draught, centre_of_gravity=np.array([gravity_x, 0.0, gravity_z])
        ),
    )


def _numeric_lines(text: str) -> Lines:
    """From the last line of two numbers that the first of three follows. A run's name may be a number, too."""
    lines = ((number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip())
    before: tuple[int, list[str]] = (0, [])
    for _, line in zip(range(MOST_TEXT_LINES), lines, strict=False):
        if len(_floats(before[1])) == 2 and len(_floats(line[1])) == 3:
            yield from (before, line)
            yield from (line for line in lines if not line[1][0].startswith("#"))
            return
        before = line
    raise towline.InputError(
        "has no lines with density and gravity, and with length, breadth and draught, after its title"
    )


def _floats(cells: list[str]) -> list[float]:
    """Empty unless all are numbers. Fortran may write an exponent with a D, and one of three digits with no letter."""
    for form in (str, lambda cell: re.sub(r"[dD](?=[-+\d])|(?<=\d)(?=[-+]\d{3}$)", "E", cell)):
        with contextlib.suppress(ValueError):
            return [float(form(cell)) for cell in cells]
    return []


def _line(lines: Lines, what: str) -> tuple[int, list[float]]:
    if not (line := next(lines, None)):
        raise towline.InputError(f"ends where it should give {what}; is it cut short?")
    return line[0], _floats(line[1])


def _numbers(lines: Lines, count: int, what: str) -> list[float]:
    number, values = _line(lines, what)
    if len(values) != count or not all(abs(value) < LARGEST for value in values):
        raise towline.InputError(f"line {number} should give {what}, as in a ShipX .re1 file")
    return values


def _counts(lines: Lines) -> list[int]:
    counts = _numbers(lines, 4, "the numbers of speeds, headings, frequencies and motions")
    if not all(count >= 1 and count.is_integer() for count in counts):
        raise towline.InputError("needs whole numbers above 0 of speeds, headings, frequencies and motions")
    speeds, headings, frequencies, modes = map(int, counts)
    if modes > 6:
        raise towline.InputError(f"has {modes} motions; only the six of one rigid body can be read")
    check_points(speeds * headings * frequencies)
    return [speeds, headings, frequencies, modes]


def _motion(lines: Lines, mode: int) -> complex:
    """NaN is let through, as a frequency that has no values."""
    what = f"motion {mode} with its real and imaginary parts"
    number, values = _line(lines, what)
    if len(values) != 3 or values[0] != mode:
        raise towline.InputError(f"line {number} should give {what}, as in a ShipX .re1 file")
    return complex(*values[1:])

"""Tension against strain: Hooke's law, or a table for fibre rope.

A table is linear between its rows and goes on at its last slope. It holds for loading and unloading alike. The
segment's ``spring`` is renewed from it, so all other kernels see a linear law.
"""

from typing import NamedTuple

import numpy as np

import towline
from towline import Array
from towline_line._mesh import Material
from towline_line._state import LineState, span


class Elasticity(NamedTuple):
    """A material's greatest tension per strain, and the columns of its table, which are empty for Hooke's law."""

    steepest: float
    strain: tuple[float, ...] = ()
    tension: tuple[float, ...] = ()


def elasticity_of(line: LineState, material: Material) -> Elasticity:
    """What a section gives for itself displaces what it inherits. Raises InputError unless that leaves one law."""
    stiffness, table = material.axial_stiffness, _columns(material)
    section = f"sections.{line.sections.index(material) + 1}." if line.sections else ""
    inherits_table = table == _columns(line)
    key = f"{'' if inherits_table else section}tension_table"
    if stiffness and table:
        if inherits_table == (stiffness == line.axial_stiffness):
            problem = "and axial_stiffness both give the tension; keep one, and leave out the other or set it to false"
            raise towline.InputError(problem, key)
        table = None if inherits_table else table
    if table:
        return _checked(*table, key)
    if stiffness is None:
        problem = "is missing; give it (tension over strain (EA), in N), or give a tension_table"
        raise towline.InputError(problem, f"{section}axial_stiffness")
    return Elasticity(stiffness)


def _columns(material: Material) -> tuple[tuple[float, ...], tuple[float, ...]] | None:
    table = material.tension_table
    return None if table is None else (tuple(table.strain), tuple(table.tension))


def _checked(strain: tuple[float, ...], tension: tuple[float, ...], key: str) -> Elasticity:
    if strain[0] or tension[0]:
        problem = f"must start at a strain of 0 and a tension of 0, not at {strain[0]:g} and {tension[0]:g} N"
        raise towline.InputError(f"{problem}; make that its first row", key)
    if strain[-1] > 1:
        raise towline.InputError(
            f'reaches a strain of {strain[-1]:g}; for per cent, head that column "strain (%)"', key
        )
    slopes = np.diff(tension) / np.diff(strain)
    for row in np.flatnonzero(slopes <= 0)[:1]:
        problem = f"must rise in tension, but {tension[row + 1]:g} N follows {tension[row]:g} N"
        raise towline.InputError(f"{problem} at a strain of {strain[row + 1]:g}; mend or drop that row", key)
    return Elasticity(slopes.max(), strain, tension)


def store_tables(line: LineState, laws: list[Elasticity]) -> None:
    """Lay the tables of the segments' laws end to end, each once."""
    tables = list(dict.fromkeys(laws))
    starts = dict(zip(tables, np.cumsum([0] + [len(law.strain) for law in tables]), strict=False))
    line.table_strain = np.concatenate([law.strain for law in tables])
    line.table_tension = np.concatenate([law.tension for law in tables])
    line.first_row = [starts[law] for law in laws]
    line.row_count = [len(law.strain) for law in laws]


@towline.compiled
def table_piece(line: LineState, segment: int, value: float, column: Array) -> tuple[float, float]:
    """The slope, and the strain at no load, of the piece of a segment's table where ``column`` has this value."""
    row = int(line.first_row[segment])
    last_piece = row + int(line.row_count[segment]) - 2
    while row < last_piece and column[row + 1] < value:
        row += 1
    strain, tension = line.table_strain, line.table_tension
    slope = (tension[row + 1] - tension[row]) / (strain[row + 1] - strain[row])
    return slope, strain[row] - tension[row] / slope


@towline.compiled
def tangent_law(line: LineState, segment: int, tension: float) -> tuple[float, float]:
    """The spring and the unloaded length of the linear segment that acts as this one does near a tension."""
    length = line.rest_length[segment]
    if not line.row_count[segment]:
        return line.spring[segment], length
    slope, unloaded = table_piece(line, segment, tension, line.table_tension)
    return slope / length, length * (1.0 + unloaded)


@towline.compiled
def follow_tables(line: LineState) -> None:
    """Give each segment that has a table the secant spring for its present strain."""
    first, last = line.ends()
    for segment in range(first, last):
        if line.row_count[segment]:
            strain = max(abs(span(line.position, segment)) / line.rest_length[segment] - 1.0, 1e-12)
            slope, unloaded = table_piece(line, segment, strain, line.table_strain)
            line.spring[segment] = slope * (1.0 - unloaded / strain) / line.rest_length[segment]
            if strain > line.table_strain[int(line.first_row[segment] + line.row_count[segment]) - 1]:
                line.beyond_table = True

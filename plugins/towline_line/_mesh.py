"""What a line is made of, and how it is cut into segments."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import towline

USUAL_SEGMENTS = 10
MOST_SEGMENTS = 5000


class Material(towline.Part):
    """The properties of a line, which a section may give anew."""

    diameter = towline.Parameter("m", "width that the water and the bed meet", above=0)
    mass_per_length = towline.Parameter("kg/m", "mass in air", above=0)
    weight_in_water = towline.Parameter("N/m", "weight less buoyancy; negative if it floats")
    axial_stiffness = towline.Parameter("N", "tension over strain (EA), unless a table gives it", default=None, above=0)
    tension_table = towline.Table(
        "tension against strain, in place of axial_stiffness", default=None, strain="1", tension="N"
    )
    axial_damping = towline.Parameter("1", "damper in each segment over √(EA · mass)", default=0.3, at_least=0)
    normal_drag = towline.Parameter("1", "Cd across, on diameter times length", default=1.2, at_least=0)
    tangential_drag = towline.Parameter("1", "Cd along, also on diameter times length", default=0.0, at_least=0)
    linear_drag = towline.Parameter("N s/m2", "further drag per metre and speed", default=0.0, at_least=0)
    normal_added_mass = towline.Parameter("1", "Ca across", default=1.0, at_least=0)
    tangential_added_mass = towline.Parameter("1", "Ca along", default=0.0, at_least=0)
    added_mass_area = towline.Parameter("m2", "section that Ca refers to; else π/4 · diameter²", default=None, above=0)
    bed_stiffness = towline.Parameter("Pa/m", "pressure of the bed per metre of penetration", default=3e6, above=0)
    bed_friction = towline.Parameter("1", "Coulomb friction on the bed", default=0.0, at_least=0)
    breaking_load = towline.Parameter("N", "tension at which it parts; never if left out", default=None, above=0)


class Section(Material):
    length = towline.Parameter(
        "m", "unstretched length; one section may leave it to take the rest", default=None, above=0
    )
    segments = towline.Count("else its share of the line's segments", default=None, at_least=1, at_most=MOST_SEGMENTS)


class PointMass(towline.Part):
    at = towline.Parameter("m", "unstretched distance from the top", at_least=0)
    mass = towline.Parameter("kg", "mass in air", at_least=0)
    weight_in_water = towline.Parameter("N", "weight less buoyancy; negative for a float")
    added_mass = towline.Parameter("kg", "added mass", default=0.0, at_least=0)
    drag_area = towline.Parameter("m2", "Cd times area", default=0.0, at_least=0)


class Stretch(NamedTuple):
    """A length of one material."""

    material: Material
    length: float
    segments: int


def stretches(line: Material, length: float | None, segments: int | None, sections: Sequence[Section]) -> list[Stretch]:
    """The line from the top down. Raises InputError if its lengths or counts disagree."""
    counts = [section.segments or 0 for section in sections]
    if segments and counts and all(counts) and sum(counts) != segments:
        problem = f"is {segments}, but every section gives its own, {sum(counts)} in all"
        raise towline.InputError(f"{problem}; leave it out, or let a section leave out its own", "segments")
    segments = segments or USUAL_SEGMENTS
    if not sections:
        if length is None:
            raise towline.InputError("is missing; give it (unstretched length, in m), or give sections", "length")
        return [Stretch(line, length, segments)]
    given = math.fsum(section.length or 0.0 for section in sections)
    open_ended = [place for place, section in enumerate(sections, 1) if section.length is None]
    if open_ended and (length is None or len(open_ended) > 1):
        problem = "is missing; only one section may leave it out, and only if the line has a length"
        raise towline.InputError(problem, f"sections.{open_ended[-1]}.length")
    total = given if length is None else length
    if total <= given * (1 + 1e-9) if open_ended else not math.isclose(total, given):
        mend = "lengthen the line" if open_ended else "mend one, or let one section leave its length out"
        raise towline.InputError(f"is {total:g} m, but the sections' lengths add up to {given:g} m; {mend}", "length")
    lengths = [section.length or total - given for section in sections]
    return [
        Stretch(section, own, section.segments or max(1, round(segments * own / total)))
        for section, own in zip(sections, lengths, strict=True)
    ]


def cut(
    parts: Sequence[Stretch], masses: Sequence[PointMass], held: tuple[bool, bool]
) -> tuple[list[Material], towline.Array]:
    """Each segment's material, and each node's distance from the top. A node falls on every point mass.

    ``held`` says whether a port holds the top and the bottom. Only an end that is free may carry a point mass.
    """
    total = math.fsum(part.length for part in parts)
    close = 1e-9 * total
    for place, mass in enumerate(masses, 1):
        if (held[0] and mass.at <= close) or mass.at >= (total - close if held[1] else total + close):
            problem = f"must lie between the ends of the {total:g} m line, or at one that is free"
            problem += "; a connected end's mass belongs to the body there"
            raise towline.InputError(problem, f"point_masses.{place}.at")
    materials: list[Material] = []
    nodes = [0.0]
    for part in parts:
        start, stop = nodes[-1], nodes[-1] + part.length
        marks = sorted({start, stop} | {mass.at for mass in masses if start + close < mass.at < stop - close})
        for low, high in itertools.pairwise(marks):
            count = max(1, round(part.segments * (high - low) / part.length))
            materials += [part.material] * count
            nodes += np.linspace(low, high, count + 1)[1:].tolist()
    if len(materials) > MOST_SEGMENTS:
        raise towline.InputError(f"add up to {len(materials)} segments, over the limit of {MOST_SEGMENTS}", "sections")
    return materials, np.array(nodes)


def with_reserve(
    materials: list[Material], nodes: towline.Array, reserve: float
) -> tuple[list[Material], towline.Array]:
    """The same, after enough segments like the top one to hold ``reserve``. Their distances are negative."""
    count = math.ceil(reserve / nodes[1])
    if count + len(materials) > MOST_SEGMENTS:
        problem = f"needs {count} more segments of {nodes[1]:g} m, over the limit of {MOST_SEGMENTS} in all"
        raise towline.InputError(f"{problem}; shorten it, or give the line fewer segments", "reserve")
    return materials[:1] * count + materials, np.append(nodes[1] * np.arange(-count, 0), nodes)

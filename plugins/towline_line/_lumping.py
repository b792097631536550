"""From materials to the numbers of each segment and node, and the steps that these allow."""

import math
from collections.abc import Callable, Mapping

import numpy as np

import towline
from towline import Array
from towline_line._elasticity import Elasticity, store_tables
from towline_line._implicit import SWAY_SAFETY
from towline_line._mesh import Material
from towline_line._reel import MASS, SHORTEST_TOP
from towline_line._state import LineState
from towline_mechanics.contact import USUAL_DAMPING

# The share of the stability limit that an explicit step takes.
SAFETY = 0.9
# Seconds for which the water's loads are held, unless the macro step is shorter or a node at the surface bobs quickly.
LONGEST_HOLD = 0.02
# A node is in a fold or a heap if its neighbours are closer than this share of a segment.
FOLDED = 0.25
# An implicit step costs as much as this many explicit ones.
IMPLICIT_COST = 5
# With less axial_damping than these, a segment that snaps taut gains energy.
LEAST_EXPLICIT_DAMPING, LEAST_IMPLICIT_DAMPING = 0.02, 0.25


def lump(line: LineState, materials: list[Material], elasticity: Mapping[Material, Elasticity]) -> None:
    """Give the segments their springs and dampers, and each node half of what the segments beside it carry."""
    density, gravity = line.sea.density, line.sea.gravity
    for material in set(materials):
        if material.weight_in_water > material.mass_per_length * gravity * 1.001:
            key = f"sections.{line.sections.index(material) + 1}." if line.sections else ""
            problem = f"is more than the {material.mass_per_length * gravity:.4g} N/m that it weighs in air"
            raise towline.InputError(f"{problem}; mend it or mass_per_length", f"{key}weight_in_water")

    def each(value: Callable[[Material], float]) -> Array:
        known = {material: value(material) for material in set(materials)}
        return np.array([known[material] for material in materials])

    def lumped(per_length: Callable[[Material], float]) -> Array:
        return np.convolve(each(per_length) * line.rest_length, [0.5, 0.5])

    def displaced(material: Material) -> float:
        return density * (material.added_mass_area or math.pi / 4 * material.diameter**2)

    line.spring = each(lambda m: elasticity[m].steepest) / line.rest_length
    line.damper = each(lambda m: m.axial_damping * math.sqrt(elasticity[m].steepest * m.mass_per_length))
    line.compliance = each(lambda m: 1 / elasticity[m].steepest)
    store_tables(line, [elasticity[material] for material in materials])
    line.inverse_breaking_load = each(lambda m: 1 / (m.breaking_load or math.inf))
    line.can_part = line.inverse_breaking_load.any()
    laws: dict[str, Callable[[Material], float]] = {  # In the order of `carried`.
        "node_weight": lambda m: m.mass_per_length * gravity,
        "node_buoyancy": lambda m: m.mass_per_length * gravity - m.weight_in_water,
        "drag_across": lambda m: 0.5 * density * m.normal_drag * m.diameter,
        "drag_along": lambda m: 0.5 * density * m.tangential_drag * m.diameter,
        "drag_linear": lambda m: m.linear_drag,
        "node_mass": lambda m: m.mass_per_length,
        "added_mass_across": lambda m: m.normal_added_mass * displaced(m),
        "added_mass_along": lambda m: m.tangential_added_mass * displaced(m),
        "bed_spring": lambda m: m.bed_stiffness * m.diameter,
    }
    for name, law in laws.items():
        setattr(line, name, lumped(law))
    line.per_length = np.array([each(law) for law in laws.values()])
    line.node_width = lumped(lambda m: m.diameter) / lumped(lambda m: 1.0)
    line.node_friction = lumped(lambda m: m.bed_friction) / lumped(lambda m: 1.0)
    line.has_friction = line.node_friction.any()
    line.can_float = any(material.weight_in_water < 0 for material in elasticity)
    line.upper_share = np.append(0.0, 0.5 * line.rest_length) / lumped(lambda m: 1.0)
    beside = np.pad(line.rest_length, 1, "edge")
    line.least_chord = FOLDED * np.minimum(beside[:-1], beside[1:])
    line.normal[2] = 1.0


def add_point_masses(line: LineState, nodes: Array) -> None:
    line.has_points = bool(line.point_masses)
    for point in line.point_masses:
        node = np.abs(nodes - point.at).argmin()
        weight = point.mass * line.sea.gravity
        line.node_mass[node] += point.mass
        line.node_weight[node] += weight
        line.point_buoyancy[node] += weight - point.weight_in_water
        line.point_added_mass[node] += point.added_mass
        line.point_drag[node] += 0.5 * line.sea.density * point.drag_area
        volume = abs(line.point_buoyancy[node]) / (line.sea.density * line.sea.gravity)
        line.point_diameter[node] = max((6 / math.pi * volume) ** (1 / 3), line.node_width[node])


def _waterplane_spring(line: LineState) -> Array:
    """The most that each node's buoyancy changes with its depth. A sphere's is 3/2 of its mean."""
    of_points = 1.5 * np.abs(line.point_buoyancy) / np.maximum(line.point_diameter, line.node_width)
    spring: Array = np.abs(line.node_buoyancy) / line.node_width + of_points
    return spring


def choose_steps(line: LineState) -> None:
    line.bed_damper = 2 * USUAL_DAMPING * np.sqrt(line.bed_spring * line.node_mass)
    line.longest_step = line.explicit_step = SAFETY * _stability_limit(line, 1.0)
    line.reeling_step = SAFETY * _stability_limit(line, SHORTEST_TOP)
    bobbing = np.sqrt(np.max(_waterplane_spring(line) / line.node_mass))
    line.longest_hold = min(LONGEST_HOLD, 0.05 / (bobbing + 1e-9))
    crossing = line.rest_length * np.sqrt(line.per_length[MASS] * line.compliance)
    least_damping = np.min(line.damper / (line.spring * crossing)) + 1e-9
    line.is_undamped = least_damping < LEAST_EXPLICIT_DAMPING
    if least_damping >= LEAST_IMPLICIT_DAMPING and not line.reserve and not line.row_count.any():
        _consider_implicit_steps(line, crossing)


def _consider_implicit_steps(line: LineState, crossing: Array) -> None:
    """Take them if they cost less. ``crossing`` is the time in which a wave runs along each segment.

    The short segments then get the step and the damping that the mean one has anyway, so no accuracy is lost.
    """
    free, mass = slice(*line.free_nodes()), np.full_like(line.node_mass, np.inf)
    mass[free] = line.node_mass[free]
    upright = np.maximum(line.bed_spring, _waterplane_spring(line)) / mass
    line.bed_quickness = (math.hypot(1, USUAL_DAMPING) + USUAL_DAMPING) ** 2 * upright.max()
    line.sway_per_tension = 4 / (line.rest_length * np.minimum(mass[:-1], mass[1:]))
    longest = min(0.5 * crossing.mean(), SWAY_SAFETY * 2 / math.sqrt(line.bed_quickness + 1e-9))
    step = line.timing.step / math.ceil(line.timing.step / longest)
    if step > IMPLICIT_COST * line.explicit_step:
        line.longest_step = line.implicit_step = step * (1 + 1e-9)
        line.damper *= np.maximum(crossing.mean() / crossing, 1.0)


def _stability_limit(line: LineState, upper: float) -> float:
    """2/(√(ω² + δ²) + δ) for the quickest way in which a node can move, along the line or up and down.

    The segment above the node has the share ``upper`` of its length.
    """
    mass = line.node_mass - 0.5 * (1 - upper) * np.append(0.0, line.per_length[MASS] * line.rest_length)
    spring, damper = np.pad(line.spring, 1), np.pad(line.damper, 1)
    afloat = _waterplane_spring(line)
    squared = (2 * (spring[:-1] / upper + spring[1:]) + np.maximum(line.bed_spring, afloat)) / mass
    decay = np.maximum(damper[:-1] + damper[1:], 0.5 * line.bed_damper) / mass
    limits = 2 / (np.sqrt(squared + decay**2) + decay)
    return float(np.min(limits[slice(*line.free_nodes())], initial=1.0))


def describe_ends(line: LineState) -> None:
    """Tell the master what a body meets at each port: the end node's mass, and the end segment at its stiffest."""
    first, last = line.ends()
    for port, node, segment in ((line.top, first, first), (line.bottom, last, last - 1)):
        shortest = SHORTEST_TOP if line.reserve and segment == first else 1.0
        stiffness = line.spring[segment] / shortest
        port.describe(
            mass=line.node_mass[node], stiffness=stiffness, damping=line.damper[segment], reach=line.length_out
        )

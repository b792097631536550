"""The static balance of a line's nodes: what is left of it, and its Newton system."""

import towline
from towline import Array, Vector, direction, vector
from towline_line._banded import add_column, hold
from towline_line._barrier import AIM, FORCE, SLACK, SPRING, STIFFNESS, STRETCH, aim, blunt_length
from towline_line._elasticity import follow_tables, tangent_law
from towline_line._fluid import further_load, point_wet_share, tangent_of, water_load, wet_share
from towline_line._loads import penetration_of
from towline_line._state import LineState, at, span
from towline_mechanics.contact import bed_normal, tangential
from towline_mechanics.geometry import ZERO

# Metres over which the bed's curvature is taken.
BED_NUDGE = 1e-3


@towline.compiled
def load_on(line: LineState, node: int, moved: int, nudge: Vector) -> Vector:
    """The weight and the fluid's load on a node, if the node ``moved`` were nudged."""
    first, last = line.ends()
    upper, lower = max(node - 1, first), min(node + 1, last)
    above = at(line.position, upper) + nudge * (moved == upper)
    here = at(line.position, node) + nudge * (moved == node)
    below = at(line.position, lower) + nudge * (moved == lower)
    tangent = tangent_of(line, node, below - above)
    wet = wet_share(line, node, here.z, above.z - here.z, below.z - here.z)
    load = water_load(line, node, tangent, wet)[0]
    if line.has_points or line.air_share:
        load += further_load(line, node, tangent, wet, point_wet_share(line, node, here.z))[0]
    return load


@towline.compiled
def force_per_push(line: LineState, node: int, normal: Vector) -> Vector:
    """The bed's, with friction if the node slides. A line at rest settles as if the bed were smooth."""
    return normal - direction(tangential(at(line.velocity, node), normal)) * float(line.node_friction[node])


@towline.compiled
def worst_imbalance(line: LineState, loads: Array) -> float:
    """The largest net force on a free node, by the true laws."""
    (first, last), (start, stop) = line.ends(), line.free_nodes()
    follow_tables(line)
    worst, pull = 0.0, ZERO
    for node in range(first, stop):
        pull_above, pull = pull, ZERO
        if node < last:
            chord = span(line.position, node)
            pull = direction(chord) * (line.spring[node] * max(abs(chord) - line.rest_length[node], 0.0))
        push = line.bed_spring[node] * max(penetration_of(line, node), 0.0)
        net = abs(vector(loads[node]) + pull - pull_above + force_per_push(line, node, at(line.normal, node)) * push)
        if node >= start and not net <= worst:
            worst = net
    return worst


@towline.compiled
def linearise(line: LineState, segments: Array, contacts: Array, easing: float) -> None:
    """Renew the laws of the segments and of the nodes' contacts with the bed, for the present shape."""
    (first, last), (start, stop) = line.ends(), line.free_nodes()
    for segment in range(first, last):
        segments[segment, SPRING], unloaded = tangent_law(line, segment, segments[segment, FORCE])
        segments[segment, STRETCH] = blunt_length(span(line.position, segment), segments[segment, SLACK]) - unloaded
    for node in range(start, stop):
        contacts[node, SPRING], contacts[node, STRETCH] = line.bed_spring[node], penetration_of(line, node)
    aim(segments, first, last, easing)
    aim(contacts, start, stop, easing)


@towline.compiled
def assemble(line: LineState, loads: Array, segments: Array, contacts: Array, matrix: Array, net: Array) -> None:
    """The stiffness matrix and the net forces. The fluid's part of the matrix is by finite differences."""
    (first, last), (start, stop) = line.ends(), line.free_nodes()
    matrix.fill(0.0)
    for node in range(first, last + 1):
        net[node] = vector(loads[node]) + force_per_push(line, node, at(line.normal, node)) * contacts[node, AIM]
    for axis in range(3):
        unit = Vector(axis == 0, axis == 1, axis == 2)
        for segment in range(first, last):
            chord = span(line.position, segment)
            length = blunt_length(chord, segments[segment, SLACK])
            along, across = chord / length, segments[segment, FORCE] / length
            resist = along * ((segments[segment, STIFFNESS] - across) * (along @ unit)) + unit * across
            for end in range(2):
                add_column(matrix, segment + end, segment + end, axis, resist)
                add_column(matrix, segment + end, segment + 1 - end, axis, -resist)
                net[segment + end, axis] += (1 - 2 * end) * segments[segment, AIM] * (along @ unit)
        for node in range(start, stop):
            add_column(matrix, node, node, axis, bed_resistance(line, node, contacts, unit))
            nudge = 1e-7 * line.rest_length[min(node, last - 1)]
            for moved in range(max(node - 1, first), min(node + 1, last) + 1):
                change = load_on(line, node, moved, unit * nudge) - vector(loads[node])
                add_column(matrix, node, moved, axis, change / -nudge)
    for node in range(last + 1):
        if not start <= node < stop:  # It stays where its port puts it, or on the drum.
            net[node] = ZERO
            hold(matrix, node)


@towline.compiled
def bed_resistance(line: LineState, node: int, contacts: Array, unit: Vector) -> Vector:
    """What a metre's move along ``unit`` takes off the bed's force on a node, by its spring and by its curvature."""
    normal = at(line.normal, node)
    resist: Vector = force_per_push(line, node, normal) * (contacts[node, STIFFNESS] * (normal @ unit))
    if line.sea.bed_is_uneven and not unit.z:
        place = vector(line.origin) + at(line.position, node) + unit * BED_NUDGE
        resist += (normal - bed_normal(line.sea.bed_slope(place.x, place.y))) * (contacts[node, FORCE] / BED_NUDGE)
    return resist

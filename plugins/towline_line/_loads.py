"""The tensions and the bed's reaction in the lumped-mass model (Hall and Goupee, 2015), and what the ports get."""

import numpy as np

import towline
from towline import Vector, abreast, direction
from towline_line._elasticity import follow_tables
from towline_line._state import DEEPEST_END, MOST_LINEAR_STRAIN, LineState, at, put, span
from towline_mechanics.contact import coulomb, push, tangential
from towline_mechanics.geometry import ZERO


@towline.compiled
def spring_force(line: LineState, segment: int, along: Vector) -> float:
    """k·stretch + c·rate, for a segment in this direction. It is the tension, unless it would be a push."""
    stretch, rate = abs(span(line.position, segment)) - line.rest_length[segment], span(line.velocity, segment) @ along
    force: float = line.spring[segment] * stretch + line.damper[segment] * rate
    return force


@towline.compiled
def penetration_of(line: LineState, node: int) -> float:
    """How far a node is inside the bed, along the bed's normal."""
    height = at(line.position, node) @ at(line.normal, node) if line.sea.bed_is_uneven else line.position[2][node]
    depth: float = line.bed[node] - height
    return depth


@towline.compiled
def bed_reaction(line: LineState, node: int, penetration: float, force: Vector, interval: float) -> Vector:
    """The bed's push along its normal, and Coulomb friction, which stops and then holds a node if it can."""
    velocity, normal = at(line.velocity, node), at(line.normal, node)
    pressing = push(penetration, -(velocity @ normal), line.bed_spring[node], line.bed_damper[node])
    if not line.has_friction:
        return normal * pressing
    to_stop = tangential(force + velocity * (line.node_mass[node] * (1.0 / interval)), normal)
    return normal * pressing - coulomb(to_stop, line.node_friction[node] * pressing)


@towline.compiled
def outer_force(line: LineState, node: int, pull: Vector, interval: float) -> Vector:
    """The fluid's load, the weight and the bed's reaction, on a node that its segments pull so."""
    load, penetration = at(line.load, node), penetration_of(line, node)
    return load + bed_reaction(line, node, penetration, load + pull, interval) if np.any(penetration > 0.0) else load


@towline.compiled
def response(line: LineState, node: int, force: Vector) -> Vector:
    """The acceleration that a force gives a node."""
    tangent = at(line.tangent, node)
    across: float = line.mobility_across[node]
    along: float = line.mobility_along[node]
    return force * across + tangent * (force @ tangent * (along - across))


@towline.compiled
def accelerate(line: LineState, interval: float) -> None:
    """Find the tensions and the free nodes' accelerations."""
    first, last = line.ends()
    if len(line.table_strain):
        follow_tables(line)
    for segment in abreast(first, last):
        along = direction(span(line.position, segment))
        line.segment_tension[segment] = tension = max(spring_force(line, segment, along), 0.0)
        put(line.pull_above, segment + 1, along * tension)
    start, stop = line.free_nodes()
    for node in abreast(start, stop):
        pull = span(line.pull_above, node)
        put(line.acceleration, node, response(line, node, pull + outer_force(line, node, pull, interval)))


@towline.compiled
def show(line: LineState) -> None:
    """Set the outputs. An end's force is its segment's pull, with the load on the half segment there."""
    first, last = line.ends()
    top = at(line.load, first) + at(line.pull_above, first + 1) if line.top.connected else ZERO
    bottom = at(line.load, last) - at(line.pull_above, last) if line.bottom.connected else ZERO
    line.top.force, line.top_tension = top, abs(top)
    line.bottom.force, line.bottom_tension = bottom, abs(bottom)
    for node in range(last + 1):
        line.node_position[node] = at(line.position, max(node, first)) + towline.vector(line.origin)


@towline.compiled
def check_range(line: LineState) -> None:
    """Raise the cautions for a strain that Hooke's law cannot stand for, and for an end under the bed."""
    first, last = line.ends()
    for segment in range(first, last):
        if (
            line.segment_tension[segment] * line.compliance[segment] > MOST_LINEAR_STRAIN
            and not line.row_count[segment]
        ):
            line.overstretched = True
    line.top_buried = penetration_of(line, first) > DEEPEST_END
    line.bottom_buried = penetration_of(line, last) > DEEPEST_END


@towline.compiled
def most_loaded(line: LineState) -> tuple[int, float]:
    """The segment that is nearest to parting, and its tension as a share of its breaking load."""
    first, last = line.ends()
    worst, share = first, 0.0
    for segment in range(first, last):
        at_end = max(line.top_tension * (segment == first), line.bottom_tension * (segment == last - 1))
        own = max(line.segment_tension[segment], at_end) * line.inverse_breaking_load[segment]
        if own > share:
            worst, share = segment, own
    return worst, share

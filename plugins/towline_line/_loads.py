"""The forces on a line's nodes. The static shape and the motion both use these, so they agree exactly."""

import numpy as np

import towline
from towline import Vector, abreast, direction
from towline_line._state import LineState, at, put, span
from towline_mechanics.geometry import TINY, UP, ZERO


@towline.compiled
def sample_sea(line: LineState, time: float) -> None:
    sea, (first, last) = line.sea, line.ends()
    if sea.has_waves() or sea.has_profile or sea.bed_is_uneven:
        for node in range(first, last + 1):
            place = at(line.position, node) + towline.vector(line.origin)
            line.surface[node] = sea.surface_height(place.x, place.y, time)
            line.bed[node] = sea.bed_height(place.x, place.y)
            put(line.flow, node, sea.water_velocity(place, time))
    else:
        surface, bed, flow = sea.level, -sea.depth, towline.vector(sea.current)
        for nodes in abreast(first, last + 1):
            line.surface[nodes], line.bed[nodes] = surface, bed
            put(line.flow, nodes, flow)


@towline.compiled
def wet_share(line: LineState, node: int, height: float, above: float, below: float) -> float:
    """How much of the two half segments at a node is under water. Its neighbours are this much higher than it."""
    width = line.node_width[node] + line.surface_blur
    high, low = max(max(above, below), 0.0) + width, min(min(above, below), 0.0) - width
    return min(max((2.0 * (line.surface[node] - height) - low) / (high - low), 0.0), 1.0)


@towline.compiled
def water_load(line: LineState, node: int, tangent: Vector, wet: float) -> tuple[Vector, float, float]:
    """Weight and drag on a node, and the drag per speed across and along.

    Drag is -K·v·|v| - B·v, separately across and along the tangent, which runs between the neighbours.
    """
    velocity = at(line.velocity, node) - at(line.flow, node)
    along = velocity @ tangent
    across = velocity - tangent * along
    common = line.drag_linear[node]
    if np.any(line.drag_any_way[node] > 0.0):
        common += line.drag_any_way[node] * abs(velocity)
    resist_across = line.drag_across[node] * abs(across) + common
    resist_along = line.drag_along[node] * abs(along) + common
    drag = across * resist_across + tangent * (along * resist_along)
    load = UP * (wet * line.node_buoyancy[node] - line.node_weight[node]) - drag * wet
    return load, resist_across, resist_along


@towline.compiled
def spring_force(line: LineState, segment: int, along: Vector) -> float:
    """k·stretch + c·rate, for a segment in this direction. It is the tension, unless it would be a push."""
    stretch, rate = abs(span(line.position, segment)) - line.rest_length[segment], span(line.velocity, segment) @ along
    force: float = line.spring[segment] * stretch + line.damper[segment] * rate
    return force


@towline.compiled
def bed_reaction(line: LineState, node: int, penetration: float, force: Vector, interval: float) -> Vector:
    """The bed's push and its Coulomb friction, which stops and then holds a node if it is strong enough."""
    velocity = at(line.velocity, node)
    push = (penetration > 0.0) * max(line.bed_spring[node] * penetration - line.bed_damper[node] * velocity.z, 0.0)
    to_stop = force + velocity * (line.node_mass[node] * (1.0 / interval))
    to_stop = Vector(to_stop.x, to_stop.y, 0.0)
    return UP * push - to_stop * min(1.0, line.node_friction[node] * push / (abs(to_stop) + TINY))


@towline.compiled
def outer_force(line: LineState, node: int, pull: Vector, interval: float) -> Vector:
    """Weight, drag and the bed's reaction, on a node that its segments pull so."""
    load, penetration = at(line.load, node), line.bed[node] - line.position[2][node]
    return load + bed_reaction(line, node, penetration, load + pull, interval) if np.any(penetration > 0.0) else load


@towline.compiled
def response(line: LineState, node: int, force: Vector) -> Vector:
    """The acceleration that a force gives a node."""
    tangent = at(line.tangent, node)
    across: float = line.mobility_across[node]
    along: float = line.mobility_along[node]
    return force * across + tangent * (force @ tangent * (along - across))


@towline.compiled
def feel_water(line: LineState, hold: float) -> None:
    """Find the loads and masses that change slowly, to serve for the next ``hold`` seconds.

    Drag that is held lags by half that time. Adding its slope over the lag to the mass cancels the error,
    and makes it implicit, so that it cannot turn unstable.
    """
    first, last = line.ends()
    put(line.chord_above, first, Vector(0.0, 0.0, 0.0))
    for segment in abreast(first, last):
        put(line.chord_above, segment + 1, span(line.position, segment))
    for node in abreast(first, last + 1):
        above, below = at(line.chord_above, node), at(line.chord_above, node + 1)
        tangent, wet = direction(above + below), wet_share(line, node, line.position[2][node], -above.z, below.z)
        load, resist_across, resist_along = water_load(line, node, tangent, wet)
        put(line.tangent, node, tangent)
        put(line.load, node, load)
        mass = line.node_mass[node]
        line.mobility_across[node] = 1.0 / (mass + wet * (line.added_mass_across[node] + resist_across * hold))
        line.mobility_along[node] = 1.0 / (mass + wet * (line.added_mass_along[node] + resist_along * hold))


@towline.compiled
def accelerate(line: LineState, interval: float) -> None:
    """Find the tensions and the free nodes' accelerations."""
    first, last = line.ends()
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
    """Set the outputs. An end's force is its segment's pull, with the weight and drag of the half segment there."""
    first, last = line.ends()
    top = at(line.load, first) + at(line.pull_above, first + 1) if line.top.connected else ZERO
    bottom = at(line.load, last) - at(line.pull_above, last) if line.bottom.connected else ZERO
    line.top.force, line.top_tension = top, abs(top)
    line.bottom.force, line.bottom_tension = bottom, abs(bottom)
    for node in range(last + 1):
        line.node_position[node] = at(line.position, max(node, first)) + towline.vector(line.origin)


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

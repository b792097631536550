"""What the water and the air do to a line's nodes: buoyancy, and the Morison equation (Morison and others, 1950).

The static shape and the motion both use these, so they agree exactly.
"""

import towline
from towline import Vector, abreast, vector
from towline_hydro.morison import slender_inertia, slender_resistance
from towline_line._state import LineState, at, put, span
from towline_mechanics.contact import bed_normal
from towline_mechanics.geometry import TINY, UP, ZERO


@towline.compiled
def sample_sea(line: LineState, time: float) -> None:
    """Note the surface, the water's motion and the bed's tangent plane at each node, and the wind."""
    sea, origin, (first, last) = line.sea, vector(line.origin), line.ends()
    line.air_share = sea.air_density / sea.density if sea.mean_wind_speed() else 0.0
    if line.air_share:
        line.wind = sea.wind_velocity(origin + at(line.position, first), time)
    if sea.has_waves() or sea.has_profile or sea.bed_is_uneven:
        for node in range(first, last + 1):
            here = at(line.position, node)
            place = origin + here
            line.surface[node] = sea.surface_height(place.x, place.y, time)
            normal = bed_normal(sea.bed_slope(place.x, place.y))
            line.bed[node] = normal @ Vector(here.x, here.y, sea.bed_height(place.x, place.y))
            velocity, acceleration = sea.water_motion(place, time)
            put(line.normal, node, normal)
            put(line.flow, node, velocity)
            put(line.flow_acceleration, node, acceleration)
    else:
        surface, bed, flow = sea.level, -sea.depth, vector(sea.current)
        for nodes in abreast(first, last + 1):
            line.surface[nodes], line.bed[nodes] = surface, bed
            put(line.flow, nodes, flow)


@towline.compiled
def tangent_of(line: LineState, node: int, chord: Vector) -> Vector:
    """The direction of the ``chord`` between a node's neighbours. It fades out in a fold or a heap, which has none."""
    least: float = line.least_chord[node]
    return chord / max(abs(chord), least)


@towline.compiled
def wet_share(depth: float, one: float, other: float, width: float) -> float:
    """The wet share of straight line that reaches from a node at this depth halfway to two heights above the node."""
    high, low = max(max(one, other), 0.0) + width, min(min(one, other), 0.0) - width
    return min(max((2.0 * depth - low) / (high - low), 0.0), 1.0)


@towline.compiled
def wet_shares(line: LineState, node: int, height: float, above: float, below: float) -> tuple[float, float]:
    """How much of a node's two half segments is under water, and how much of its point mass, which is a sphere.

    The neighbours above and below it along the line are this much higher than it.
    """
    depth, width = line.surface[node] - height, line.node_width[node] + line.surface_blur
    if line.can_float:  # It bends sharply where it meets the surface, so each half counts for itself.
        lower = wet_share(depth, below, below, width)
        wet = lower + (wet_share(depth, above, above, width) - lower) * line.upper_share[node]
    else:
        wet = wet_share(depth, above, below, width)
    if not line.has_points:
        return wet, wet
    cap = min(max(0.5 + depth / (line.point_diameter[node] + line.surface_blur + TINY), 0.0), 1.0)
    return wet, cap * cap * (3.0 - 2.0 * cap)


@towline.compiled
def buoyancy_of(line: LineState, node: int, wet: float, point_wet: float) -> float:
    buoyancy: float = wet * line.node_buoyancy[node]
    if line.has_points:
        buoyancy += point_wet * line.point_buoyancy[node]
    return buoyancy


@towline.compiled
def drag_in(
    line: LineState, node: int, velocity: Vector, tangent: Vector, share: float, point_share: float, linear: float
) -> tuple[Vector, float, float]:
    """The drag of a fluid that a node passes at ``velocity``, and the drag per speed across and along.

    It is -K·v·|v| - ``linear``·v. The shares scale the K of the half segments and that of the point mass.
    """
    across, along = share * line.drag_across[node], share * line.drag_along[node]
    drag, resist_across, resist_along = slender_resistance(velocity, tangent, across, along)
    any_way = linear
    if line.has_points:
        any_way = linear + point_share * line.point_drag[node] * abs(velocity)
    return drag - velocity * any_way, resist_across + any_way, resist_along + any_way


@towline.compiled
def steady_load(
    line: LineState, node: int, tangent: Vector, wet: float, point_wet: float
) -> tuple[Vector, float, float]:
    """Weight, buoyancy and the drag of water and wind on a node, and the drag per speed across and along."""
    velocity, linear = at(line.velocity, node), wet * line.drag_linear[node]
    drag, across, along = drag_in(line, node, velocity - at(line.flow, node), tangent, wet, point_wet, linear)
    if line.air_share:
        dry, point_dry = line.air_share * (1.0 - wet), line.air_share * (1.0 - point_wet)
        air = drag_in(line, node, velocity - vector(line.wind), tangent, dry, point_dry, 0.0 * linear)
        drag, across, along = drag + air[0], across + air[1], along + air[2]
    return drag + UP * (buoyancy_of(line, node, wet, point_wet) - line.node_weight[node]), across, along


@towline.compiled
def feel_water(line: LineState, hold: float) -> None:
    """Find the loads and masses that change slowly, to serve for the next ``hold`` seconds.

    Drag that is held lags by half that time. Adding its slope over the lag to the mass cancels the error,
    and makes it implicit, so that it cannot turn unstable.
    """
    first, last = line.ends()
    put(line.chord_above, first, ZERO)
    for segment in abreast(first, last):
        put(line.chord_above, segment + 1, span(line.position, segment))
    for node in abreast(first, last + 1):
        above, below = at(line.chord_above, node), at(line.chord_above, node + 1)
        tangent = tangent_of(line, node, above + below)
        wet, point_wet = wet_shares(line, node, line.position[2][node], -above.z, below.z)
        load, resist_across, resist_along = steady_load(line, node, tangent, wet, point_wet)
        across, along = wet * line.added_mass_across[node], wet * line.added_mass_along[node]
        if line.has_points:
            added = point_wet * line.point_added_mass[node]
            across, along = across + added, along + added
        if line.sea.has_waves():
            displaced = buoyancy_of(line, node, wet, point_wet) * (1.0 / line.sea.gravity)
            load = load + slender_inertia(at(line.flow_acceleration, node), tangent, displaced, across, along)
        put(line.tangent, node, tangent)
        put(line.load, node, load)
        line.mobility_across[node] = 1.0 / (line.node_mass[node] + across + resist_across * hold)
        line.mobility_along[node] = 1.0 / (line.node_mass[node] + along + resist_along * hold)

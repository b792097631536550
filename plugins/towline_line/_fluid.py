"""What the water and the air do to a line's nodes: buoyancy, and the Morison equation (Morison and others, 1950).

The static shape and the motion both use these, so they agree exactly.
"""

import towline
from towline import Vector, abreast, vector
from towline_hydro.hydrostatics import sphere_share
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
            velocity, acceleration, elevation = ZERO, ZERO, 0.0
            if sea.has_waves():
                highest = max(here.z, line.position[2][max(node - 1, first)], line.position[2][min(node + 1, last)])
                width = line.node_width[node] + line.point_diameter[node] + line.surface_blur
                may_emerge = not sea.is_under_all_waves(origin.z + highest + width)
                velocity, acceleration, elevation = sea.wave_state_at(place, time, may_emerge)
            line.surface[node] = sea.level + elevation
            normal = bed_normal(sea.bed_slope(place.x, place.y))
            line.bed[node] = normal @ Vector(here.x, here.y, sea.bed_height(place.x, place.y))
            put(line.normal, node, normal)
            put(line.flow, node, sea.current_at(place.z) + velocity)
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
def wet_between(depth: float, one: float, other: float, width: float) -> float:
    """The wet share of straight line that reaches from a node at this depth halfway to two heights above the node."""
    high, low = max(max(one, other), 0.0) + width, min(min(one, other), 0.0) - width
    return min(max((2.0 * depth - low) / (high - low), 0.0), 1.0)


@towline.compiled
def wet_share(line: LineState, node: int, height: float, above: float, below: float) -> float:
    """How much of the two half segments at a node is under water. Its neighbours are this much higher than it."""
    depth, width = line.surface[node] - height, line.node_width[node] + line.surface_blur
    if not line.can_float:
        return wet_between(depth, above, below, width)
    # A line that floats bends sharply where it meets the surface, so each half counts for itself.
    lower = wet_between(depth, below, below, width)
    wet: float = lower + (wet_between(depth, above, above, width) - lower) * line.upper_share[node]
    return wet


@towline.compiled
def point_wet_share(line: LineState, node: int, height: float) -> float:
    """How much of a node's point mass is under water: a cap of its sphere."""
    depth, diameter = line.surface[node] - height, line.point_diameter[node] + line.surface_blur
    return sphere_share(depth, 0.5 * (diameter + TINY))


@towline.compiled
def water_load(line: LineState, node: int, tangent: Vector, wet: float) -> tuple[Vector, float, float]:
    """A node's weight with the buoyancy and drag of its half segments, and that drag per speed across and along.

    Drag is -K·v·|v| - B·v, separately across and along the tangent.
    """
    velocity, linear = at(line.velocity, node) - at(line.flow, node), line.drag_linear[node]
    drag, across, along = slender_resistance(velocity, tangent, line.drag_across[node], line.drag_along[node])
    load = UP * (wet * line.node_buoyancy[node] - line.node_weight[node]) + (drag - velocity * linear) * wet
    return load, wet * (across + linear), wet * (along + linear)


@towline.compiled
def further_load(
    line: LineState, node: int, tangent: Vector, wet: float, point_wet: float
) -> tuple[Vector, float, float]:
    """The same for what that leaves out: the point mass in the water, and the wind on all that is dry."""
    in_water, in_air = at(line.velocity, node) - at(line.flow, node), at(line.velocity, node) - vector(line.wind)
    by_water = point_wet * line.point_drag[node] * abs(in_water)
    by_air = line.air_share * (1.0 - point_wet) * line.point_drag[node] * abs(in_air)
    dry = line.air_share * (1.0 - wet)
    drag, across, along = slender_resistance(in_air, tangent, dry * line.drag_across[node], dry * line.drag_along[node])
    load = UP * (point_wet * line.point_buoyancy[node]) - in_water * by_water - in_air * by_air + drag
    return load, across + by_water + by_air, along + by_water + by_air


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
        wet = wet_share(line, node, line.position[2][node], -above.z, below.z)
        load, resist_across, resist_along = water_load(line, node, tangent, wet)
        put(line.tangent, node, tangent)
        put(line.load, node, load)
        mass = line.node_mass[node]
        line.mobility_across[node] = 1.0 / (mass + wet * line.added_mass_across[node] + resist_across * hold)
        line.mobility_along[node] = 1.0 / (mass + wet * line.added_mass_along[node] + resist_along * hold)
    if line.has_points or line.air_share or line.sea.has_waves():
        feel_further(line, hold)


@towline.compiled
def feel_further(line: LineState, hold: float) -> None:
    """Add the point masses, the wind and the water's acceleration, in a loop that a line with none of them skips."""
    first, last = line.ends()
    for node in abreast(first, last + 1):
        tangent, height = at(line.tangent, node), line.position[2][node]
        wet = wet_share(line, node, height, -line.chord_above[2][node], line.chord_above[2][node + 1])
        point_wet = point_wet_share(line, node, height)
        load, resist_across, resist_along = further_load(line, node, tangent, wet, point_wet)
        added = point_wet * line.point_added_mass[node]
        across, along = added + wet * line.added_mass_across[node], added + wet * line.added_mass_along[node]
        displaced = (wet * line.node_buoyancy[node] + point_wet * line.point_buoyancy[node]) / line.sea.gravity
        inertia = slender_inertia(at(line.flow_acceleration, node), tangent, displaced, across, along)
        put(line.load, node, at(line.load, node) + load + inertia)
        line.mobility_across[node] /= 1.0 + line.mobility_across[node] * (added + resist_across * hold)
        line.mobility_along[node] /= 1.0 + line.mobility_along[node] * (added + resist_along * hold)

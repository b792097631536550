"""Where the search for a static shape starts."""

import towline
from towline import Array, Vector, direction, vector
from towline_line._barrier import FORCE, SLACK
from towline_line._elasticity import tangent_law
from towline_line._loads import penetration_of
from towline_line._state import LineState, at, put, span
from towline_mechanics.geometry import UP, ZERO


@towline.compiled
def guess_ends(line: LineState) -> tuple[Vector, Vector]:
    """Where the ports hold the ends. A free end starts downstream of the other, and below it unless the line floats."""
    top, bottom = vector(line.top.position) - vector(line.origin), vector(line.bottom.position) - vector(line.origin)
    if line.top.connected and line.bottom.connected:
        return top, bottom
    held, velocity = (top, vector(line.top.velocity)) if line.top.connected else (bottom, vector(line.bottom.velocity))
    flow, load = line.sea.current_at(held.z) - velocity, ZERO
    first, last = line.ends()
    for node in range(first, last + 1):
        load += UP * (line.node_buoyancy[node] + line.point_buoyancy[node] - line.node_weight[node] - 1e-9)
        load += flow * (abs(flow) * (line.drag_across[node] + line.point_drag[node]) + line.drag_linear[node])
    free = held + direction(load) * line.length_out
    bed = line.sea.bed_height(free.x + line.origin[0], free.y + line.origin[1])
    free = Vector(free.x, free.y, max(min(free.z, line.sea.level), bed))
    return (held, free) if line.top.connected else (free, held)


@towline.compiled
def lay_straight(line: LineState) -> None:
    """Put the nodes on the straight line between the ends, at the ends' velocity."""
    (first, last), (top, bottom) = line.ends(), guess_ends(line)
    top_velocity = vector(line.top.velocity if line.top.connected else line.bottom.velocity)
    bottom_velocity = vector(line.bottom.velocity) if line.bottom.connected else top_velocity
    total = run = 0.0
    for segment in range(first, last):
        total += line.rest_length[segment]
    for node in range(first, last + 1):
        share = run / total
        put(line.position, node, top * (1.0 - share) + bottom * share)
        put(line.velocity, node, top_velocity * (1.0 - share) + bottom_velocity * share)
        run += line.rest_length[min(node, last - 1)]


@towline.compiled
def guess_laws(line: LineState, loads: Array, segments: Array, contacts: Array) -> tuple[float, float]:
    """Guess the forces and slacks. Returns the whole load on the line, and the imbalance that counts as none."""
    (first, last), total = line.ends(), line.length_out
    load = stiffest = 0.0
    for node in range(first, last + 1):
        load += abs(vector(loads[node])) + 1e-3 * line.node_weight[node]
    for segment in range(first, last):
        spring = tangent_law(line, segment, 0.0)[0]
        stretch = abs(span(line.position, segment)) - line.rest_length[segment]
        segments[segment, FORCE] = load + spring * max(stretch, 0.0)
        segments[segment, SLACK] = max(-stretch, 0.0) + 0.01 * line.rest_length[segment]
        stiffest = max(stiffest, 1.0 / (line.compliance[segment] * line.rest_length[segment]), line.bed_spring[segment])
    for node in range(first, last + 1):
        contacts[node, SLACK] = max(-penetration_of(line, node), 0.0) + 0.01 * total
        contacts[node, FORCE] = load / (last - first) * 0.01 * total / contacts[node, SLACK]
    size = abs(at(line.position, first)) + abs(at(line.position, last)) + total
    if line.sea.bed_is_uneven:  # The chart is read in world axes.
        size += 0.1 * abs(vector(line.origin))
    return load, 1e-9 * load / (last - first) + 4e-15 * stiffest * size

"""Paying out and hauling in at the top.

The mesh is fixed in the material, and the top segment alone changes its length: from half of its own, to its own
and half of the next on the drum. Beyond that a node is dropped or added. A node that sagged would then leave a
jump in tension, so the weight and drag of the node below the top fade out as it comes near. It leaves or
arrives on the straight line between its neighbours.

A jump in ``paid_out`` changes the top segment's length at once. It gives the wire no speed, which would be that of the
jump over one step, and would have drag and damping to match.
"""

import math

import towline
from towline import Array, direction
from towline_line._state import LineState, at, put, span
from towline_mechanics.geometry import within

# The place of the mass in `carried`. What comes before it are the loads, which fade.
MASS = 5
# The share of the shortest segment that may run in or out before the nodes are fitted anew.
LONGEST_FEED = 0.05
# The least share of its own length that the top segment has.
SHORTEST_TOP = 0.5 - LONGEST_FEED
# Beyond a winch's speed, in m/s, the wire at the drum has at most this acceleration, in m/s². The rest is a jump.
WINCH_SPEED, MOST_ACCELERATION = 5.0, 100.0
# Hauling in is a jerk if its speed rises faster than the first, in m/s², and adds the second's share to the tension.
JERK_ACCELERATION, JERK_SHARE = 10.0, 0.25


@towline.compiled
def carried(line: LineState) -> tuple[Array, ...]:
    """What the nodes carry in proportion to the length of their segments."""
    return (
        line.node_weight,
        line.node_buoyancy,
        line.drag_across,
        line.drag_along,
        line.drag_linear,
        line.node_mass,
        line.added_mass_across,
        line.added_mass_along,
        line.bed_spring,
    )


@towline.compiled
def remesh(line: LineState) -> bool:
    """Fit the nodes to the length that has run out. Returns whether any was added or dropped."""
    first, last = line.ends()
    station, top, was = line.station, -line.run_out, first
    while first > 0 and top < 0.5 * (station[first - 1] + station[first]) and not is_cut_off(line):
        add_node(line, first)
        first -= 1
    while first < last - 1 and top > 0.5 * (station[first] + station[first + 1]) and not is_cut_off(line):
        drop_node(line, first)
        first += 1
    if not is_cut_off(line):
        fit_top(line)
    return first != was


@towline.compiled
def set_speed(line: LineState, duration: float) -> None:
    """Find the speed that brings the length to ``paid_out`` in this macro step, and how much of it the wire gets."""
    first, paying = line.ends()[0], (line.paid_out - line.run_out) / duration
    # A haul that would shock the line is known for a jump, and not the start of a ramp, when it stops after one step.
    if line.may_be_jerk and paying > 0.5 * line.paying:
        line.jerked = True
    sudden = (min(line.paying, 0.0) - paying) * duration
    stretch = abs(span(line.position, first)) - line.rest_length[first] - paying * duration
    is_shock = line.spring[first] * min(sudden, stretch) > JERK_SHARE * line.top_tension
    line.may_be_jerk = is_shock and sudden > JERK_ACCELERATION * duration**2
    line.paying = paying
    reached = line.running + within(paying - line.running, MOST_ACCELERATION * duration)
    line.running = paying if abs(paying) <= WINCH_SPEED else reached


@towline.compiled
def run_top(line: LineState, interval: float) -> None:
    """Pay out for one internal step. The wire at the top moves along itself, which drag and damper must know."""
    first = line.ends()[0]
    line.run_out += line.paying * interval
    if not is_cut_off(line):
        size_top(line, first)
        chord = span(line.position, first)
        stretched = abs(chord) / line.rest_length[first]
        speed = line.running * stretched
        if line.paying > WINCH_SPEED:
            # A drum cannot push. The wire follows the node below, and gains on it by at most its recoil, strain·c.
            recoil = max(stretched - 1.0, 0.0) / math.sqrt(line.compliance[first] * line.per_length[MASS, first])
            speed = min(speed, max(span(line.velocity, first) @ direction(chord), 0.0) + recoil)
        put(line.velocity, first, at(line.velocity, first) + direction(chord) * speed)


@towline.compiled
def is_cut_off(line: LineState) -> bool:
    """Whether the line has parted in its top segment, so that the drum has nothing to move."""
    return line.parted > 0.0 and line.gap == line.stowed


@towline.compiled
def add_node(line: LineState, first: int) -> None:
    """Let the top node go, to where both halves of the top segment have the same tension."""
    upper = (line.station[first] + line.run_out) * line.compliance[first - 1]
    lower = (line.station[first + 1] - line.station[first]) * line.compliance[first]
    for nodes in (line.position, line.velocity):
        put(nodes, first - 1, at(nodes, first))
        put(nodes, first, at(nodes, first) + span(nodes, first) * (upper / (upper + lower)))
    make_whole(line, first)
    line.stowed = first - 1


@towline.compiled
def drop_node(line: LineState, first: int) -> None:
    for nodes in (line.position, line.velocity):
        put(nodes, first + 1, at(nodes, first))
    line.segment_tension[first] = 0.0
    make_whole(line, first)
    line.stowed = first + 1


@towline.compiled
def make_whole(line: LineState, segment: int) -> None:
    """Undo `fit_top` for a segment that is no longer the top one."""
    line.rest_length[segment] = line.station[segment + 1] - line.station[segment]
    line.spring[segment] = 1.0 / (line.compliance[segment] * line.rest_length[segment])
    for node in range(max(segment, 1), min(segment + 2, len(line.rest_length))):
        above = line.station[node] - line.station[node - 1]
        line.upper_share[node] = above / (line.station[node + 1] - line.station[node - 1])
    for row, nodes in enumerate(carried(line)):
        for node in range(segment, min(segment + 3, len(nodes))):
            nodes[node] = line.whole_share[row, node]


@towline.compiled
def size_top(line: LineState, first: int) -> tuple[float, float]:
    """Give the top segment its length. Returns how much of that is its own, and how much is of the next one up."""
    length = line.station[first + 1] + line.run_out
    own = min(length, line.station[first + 1] - line.station[first])
    line.rest_length[first] = length
    line.spring[first] = 1.0 / (own * line.compliance[first] + (length - own) * line.compliance[max(first - 1, 0)])
    return own, length - own


@towline.compiled
def fit_top(line: LineState) -> None:
    """Share what the top segment carries among the top three nodes."""
    first, last = line.ends()
    whole, upper = line.station[first + 1] - line.station[first], max(first - 1, 0)
    own, more = size_top(line, first)
    line.upper_share[first] = 0.0
    if first + 1 < last:
        line.upper_share[first + 1] = (own + more) / (own + more + line.rest_length[first + 1])
    faded = 2.0 - 2.0 * own / whole
    for row, nodes in enumerate(carried(line)):
        per_length = line.per_length[row]
        half = 0.5 * (own * per_length[first] + more * per_length[upper])
        nodes[first] = half
        nodes[first + 1] = line.whole_share[row, first + 1] + half - 0.5 * whole * per_length[first]
        if row < MASS and first + 1 < last:
            next_half = 0.5 * line.rest_length[first + 1] * per_length[first + 1]
            nodes[first] += faded * next_half
            nodes[first + 1] -= faded * (half + next_half)
            nodes[first + 2] = line.whole_share[row, first + 2] + faded * half

"""Tensions that allow a long internal step, for a line whose segments are short and stiff.

Each tension is taken for the stretch that the coming step will bring: T = k·stretch + c·rate + g·(its acceleration),
with g = β·k·h² + c·h/2. That ties it to its two neighbours, in one tridiagonal system. The step is then limited only
by waves across the line, which are many times slower than those along it.
"""

import math

import towline
from towline import abreast, direction, vector
from towline_line._loads import outer_force, response, spring_force
from towline_line._state import LineState, at, put, span

# From a quarter on, no stiffness can make the step unstable. More costs accuracy.
BETA = 0.3
# The share of the stability limit for waves across the line that a step takes.
SWAY_SAFETY = 0.7
# The g of a segment that has parted, in kg.
LEAST_INERTIA = 1e-20


@towline.compiled
def accelerate_implicitly(line: LineState, interval: float) -> None:
    """Find the tensions, the free nodes' accelerations and the longest step that they allow."""
    last = len(line.rest_length)
    assemble(line, interval)
    for _ in range(last + 1):
        solve(line)
        if not sort_slack(line):
            break
    quickest = 0.0
    for index in range(last):
        line.segment_tension[index] = max(line.segment_tension[index], 0.0)
        quickest = max(quickest, line.segment_tension[index] * line.sway_per_tension[index])
    stable = SWAY_SAFETY * 2.0 / math.sqrt(quickest + line.bed_quickness)
    # Only a line that has diverged asks for less than an explicit step, and it must get to the end of the macro step.
    line.longest_step = min(line.implicit_step, stable) if stable > line.explicit_step else line.explicit_step
    for segment in abreast(0, last):
        put(line.pull_above, segment + 1, at(line.along, segment) * line.segment_tension[segment])
    start, stop = line.free_nodes()
    for node in abreast(start, stop):
        put(line.acceleration, node, at(line.acceleration, node) + response(line, node, span(line.pull_above, node)))


@towline.compiled
def assemble(line: LineState, interval: float) -> None:
    """Set up diagonal·T - coupling·(each neighbour's T) = demand, and the accelerations without any tension."""
    last, step = len(line.rest_length), line.implicit_step
    start, stop = line.free_nodes()
    for end, port_acceleration in ((0, vector(line.top.acceleration)), (last, vector(line.bottom.acceleration))):
        if not start <= end < stop:
            line.mobility_across[end] = line.mobility_along[end] = 0.0
            put(line.acceleration, end, port_acceleration)
    for segment in abreast(0, last):
        along = direction(span(line.position, segment))
        put(line.along, segment, along)
        put(line.pull_above, segment + 1, along * line.segment_tension[segment])
    for node in abreast(start, stop):
        force = outer_force(line, node, span(line.pull_above, node), interval)
        put(line.acceleration, node, response(line, node, force))
    for node in abreast(1, last):
        line.coupling[node] = at(line.along, node - 1) @ response(line, node, at(line.along, node))
    for segment in abreast(0, last):
        along = at(line.along, segment)
        inertia = line.spring[segment] * (BETA * step**2) + line.damper[segment] * (0.5 * step)
        give = 1.0 / max(inertia, LEAST_INERTIA)
        line.diagonal[segment] = give + along @ (response(line, segment, along) + response(line, segment + 1, along))
        line.demand[segment] = give * spring_force(line, segment, along) + along @ span(line.acceleration, segment)


@towline.compiled
def solve(line: LineState) -> None:
    """Thomas's algorithm, with no tension in the segments that are marked slack."""
    tension, share, found = line.segment_tension, 0.0, 0.0
    for segment in range(len(tension)):
        per_pivot = (1.0 - line.is_slack[segment]) / (line.diagonal[segment] - line.coupling[segment] * share)
        share = line.coupling[segment + 1] * per_pivot
        found = (line.demand[segment] + line.coupling[segment] * found) * per_pivot
        line.share_of_next[segment], tension[segment] = share, found
    for segment in range(len(tension) - 2, -1, -1):
        found = tension[segment] + line.share_of_next[segment] * found
        tension[segment] = found


@towline.compiled
def sort_slack(line: LineState) -> bool:
    """Mark as slack the segments that would push, and as taut those that would stretch. True if any changed."""
    tension, changed, last = line.segment_tension, False, len(line.rest_length) - 1
    for segment in range(last + 1):
        if line.is_slack[segment]:
            above, below = tension[max(segment - 1, 0)], tension[min(segment + 1, last)]
            if line.demand[segment] + line.coupling[segment] * above + line.coupling[segment + 1] * below > 0.0:
                line.is_slack[segment], changed = 0.0, True
        elif tension[segment] < 0.0:
            line.is_slack[segment], changed = 1.0, True
    return changed

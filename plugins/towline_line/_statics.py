"""The shape of a line whose ends move at one constant velocity.

Segments only pull and the bed only pushes. Newton's method alone stalls on such laws, the more so the stiffer
they are, so this is a primal-dual interior-point method: each segment and each node's contact has a *force*
and a *slack*, both kept positive while their product is brought to zero.
"""

import math

import numpy as np

import towline
from towline import Array, Vector, direction, vector
from towline_line._loads import sample_sea, water_load, wet_share
from towline_line._state import LineState, at, put, span
from towline_mechanics.geometry import TINY, UP, ZERO, level

MOST_ITERATIONS = 600
# A node's equations reach its two neighbours: five places to either side of the diagonal.
BAND = 5
FORCE, SLACK, STIFFNESS, AIM = range(4)


@towline.compiled
def find_shape(line: LineState) -> None:
    """Nearly every line yields to the first attempt. The later ones are for those that float or lie in heaps."""
    line.origin = level(vector(line.top.position if line.top.connected else line.bottom.position))
    for attempt in range(4):
        top, bottom = guess_ends(line)
        line.surface_blur = attempt * abs(top - bottom)
        if search(line, 0.5 / 2.0**attempt, 30.0**attempt):
            return
    raise towline.RunError("no static shape was found; shorten the line, or move its ends apart")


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
        load += UP * (line.node_buoyancy[node] - line.node_weight[node] - 1e-9)
        load += flow * (abs(flow) * (line.drag_across[node] + line.drag_any_way[node]) + line.drag_linear[node])
    free = held + direction(load) * line.length_out
    bed = line.sea.bed_height(free.x + line.origin[0], free.y + line.origin[1])
    free = Vector(free.x, free.y, max(min(free.z, line.sea.level), bed))
    return (held, free) if line.top.connected else (free, held)


@towline.compiled
def search(line: LineState, stride: float, leniency: float) -> bool:
    """Start from a straight line, and turn no segment by more than about ``stride`` radians at a time."""
    first, last = line.ends()
    position, (low, high) = line.position, line.free_nodes()
    loads = np.zeros((last + 1, 3))
    segments, contacts = np.zeros((last, 4)), np.zeros((last + 1, 4))
    tolerance = leniency * start(line, loads, segments, contacts)
    matrix, move = np.zeros((3 * last + 3, 2 * BAND + 1)), np.zeros((last + 1, 3))
    easing, passes, careful = 1.0, 0, line.surface_blur > 0.0
    for _ in range(MOST_ITERATIONS):
        sample_sea(line, 0.0)
        find_loads(line, loads)
        passes = passes + 1 if line.surface_blur == 0.0 and worst_imbalance(line, loads) <= tolerance else 0
        if passes == 2:
            return True
        linearise(line, segments, contacts, easing)
        assemble(line, loads, segments, contacts, matrix, move)
        solve_banded(matrix, move.reshape(3 * last + 3))

        turn = TINY
        for segment in range(first, last):
            length = max(abs(span(position, segment)), line.rest_length[segment])
            turn = max(turn, abs(relative(move, segment)) / length)
            # Buoyancy ends abruptly at the surface, so a floating line has to come up to it in small moves.
            rise, band = abs(move[segment, 2]), line.node_width[segment] + line.surface_blur
            if careful:
                turn = max(turn, stride * rise / (abs(position[2, segment] - line.surface[segment]) + 0.3 * band))
        share = min(1.0, stride / turn)
        for segment in range(first, last):
            chord = span(position, segment)
            length = blunt_length(chord, segments[segment, SLACK])
            further = relative(move, segment) @ chord / length
            update(segments[segment], line.spring[segment], length - line.rest_length[segment], further, share)
        for node in range(low, high):
            update(
                contacts[node],
                line.bed_spring[node],
                line.bed[node] - position[2, node],
                -move[node, 2],
                share,
            )
            put(position, node, at(position, node) + vector(move[node]) * share)
        easing = 1.0 if share < 1.0 else min(max(turn / stride, 0.01), 0.5)
        if line.surface_blur and share == 1.0:
            easing, line.surface_blur = 0.5, 0.7 * line.surface_blur if line.surface_blur > 1e-3 else 0.0
    return False


@towline.compiled
def relative(move: Array, segment: int) -> Vector:
    """The move of a segment's lower node, less that of its upper."""
    return vector(move[segment + 1]) - vector(move[segment])


@towline.compiled
def blunt_length(chord: Vector, slack: float) -> float:
    """A segment's length, rounded off near zero while it is slack, so that a heap of line has a direction."""
    return math.sqrt(chord @ chord + 0.1 * slack**2 + TINY)


@towline.compiled
def load_between(line: LineState, node: int, above: Vector, here: Vector, below: Vector) -> Vector:
    wet = wet_share(line, node, here.z, above.z - here.z, below.z - here.z)
    return water_load(line, node, direction(below - above), wet)[0]


@towline.compiled
def start(line: LineState, loads: Array, segments: Array, contacts: Array) -> float:
    """Lay the line straight, guess its forces and slacks, and return the imbalance that counts as none."""
    first, last = line.ends()
    top, bottom = guess_ends(line)
    top_velocity = vector(line.top.velocity if line.top.connected else line.bottom.velocity)
    bottom_velocity = vector(line.bottom.velocity) if line.bottom.connected else top_velocity
    total = run = load = stiffest = 0.0
    for segment in range(first, last):
        total += line.rest_length[segment]
        stiffest = max(stiffest, line.spring[segment], line.bed_spring[segment])
    for node in range(first, last + 1):
        share = run / total
        put(line.position, node, top * (1.0 - share) + bottom * share)
        put(line.velocity, node, top_velocity * (1.0 - share) + bottom_velocity * share)
        run += line.rest_length[min(node, last - 1)]
    sample_sea(line, 0.0)
    find_loads(line, loads)
    for node in range(first, last + 1):
        load += abs(vector(loads[node])) + 1e-3 * line.node_weight[node]
    for segment in range(first, last):
        stretch = abs(span(line.position, segment)) - line.rest_length[segment]
        segments[segment, FORCE] = load + line.spring[segment] * max(stretch, 0.0)
        segments[segment, SLACK] = max(-stretch, 0.0) + 0.01 * line.rest_length[segment]
    for node in range(first, last + 1):
        gap = line.position[2, node] - line.bed[node]
        contacts[node, SLACK] = max(gap, 0.0) + 0.01 * total
        contacts[node, FORCE] = load / (last - first) * 0.01 * total / contacts[node, SLACK]
    rounding = 1e-15 * stiffest * (abs(top) + abs(bottom) + total)
    if line.sea.bed_is_uneven:  # The chart is read in world axes.
        rounding += 1e-16 * stiffest * abs(vector(line.origin))
    return 1e-9 * load / (last - first) + 4.0 * rounding


@towline.compiled
def find_loads(line: LineState, loads: Array) -> None:
    position, (first, last) = line.position, line.ends()
    for node in range(first, last + 1):
        above, below = at(position, max(node - 1, first)), at(position, min(node + 1, last))
        loads[node] = load_between(line, node, above, at(position, node), below)


@towline.compiled
def bed_force_per_push(line: LineState, node: int) -> Vector:
    """Up, with friction if the node slides. A line at rest settles as if the bed were smooth."""
    sliding = Vector(line.velocity[0, node], line.velocity[1, node], 0.0)
    return UP - direction(sliding) * float(line.node_friction[node])


@towline.compiled
def worst_imbalance(line: LineState, loads: Array) -> float:
    """The largest net force on a free node, by the true laws."""
    worst, pull = 0.0, Vector(0.0, 0.0, 0.0)
    first, last = line.ends()
    low, high = line.free_nodes()
    for node in range(first, high):
        pull_above, pull = pull, ZERO
        if node < last:
            chord = span(line.position, node)
            pull = direction(chord) * (line.spring[node] * max(abs(chord) - line.rest_length[node], 0.0))
        push = line.bed_spring[node] * max(line.bed[node] - line.position[2, node], 0.0)
        net = abs(vector(loads[node]) + pull - pull_above + bed_force_per_push(line, node) * push)
        if node >= low and not net <= worst:
            worst = net
    return worst


@towline.compiled
def linearise(line: LineState, segments: Array, contacts: Array, easing: float) -> None:
    """Aim every force times slack at ``easing`` times their mean, for segments and contacts apart."""
    first, last = line.ends()
    in_segments = in_contacts = 0.0
    for index in range(first, last):
        in_segments += segments[index, FORCE] * segments[index, SLACK] / (last - first)
    low, high = line.free_nodes()
    for node in range(low, high):
        in_contacts += contacts[node, FORCE] * contacts[node, SLACK] / (high - low)
    for index in range(first, last):
        stretch = blunt_length(span(line.position, index), segments[index, SLACK]) - line.rest_length[index]
        aim(segments[index], line.spring[index], stretch, easing * in_segments)
    for node in range(low, high):
        penetration = line.bed[node] - line.position[2, node]
        aim(contacts[node], line.bed_spring[node], penetration, easing * in_contacts)


@towline.compiled
def aim(law: Array, spring: float, stretch: float, product: float) -> None:
    """Linearise stretch = force/spring - slack and force·slack = product into force = AIM + STIFFNESS·further."""
    force = law[FORCE]
    law[STIFFNESS] = 1.0 / (1.0 / spring + law[SLACK] / force)
    law[AIM] = force + law[STIFFNESS] * (stretch - force / spring + product / force)


@towline.compiled
def update(law: Array, spring: float, stretch: float, further: float, share: float) -> None:
    force = law[AIM] + law[STIFFNESS] * further
    slack = force / spring - stretch - further
    law[FORCE] = max(law[FORCE] + share * (force - law[FORCE]), 0.02 * law[FORCE], TINY)
    law[SLACK] = max(law[SLACK] + share * (slack - law[SLACK]), 0.02 * law[SLACK], TINY)


@towline.compiled
def add_column(matrix: Array, node: int, moved: int, axis: int, force: Vector) -> None:
    """Note that a metre of ``moved`` along ``axis`` takes ``force`` off ``node``."""
    band = BAND + 3 * (moved - node) + axis
    matrix[3 * node, band] += force.x
    matrix[3 * node + 1, band - 1] += force.y
    matrix[3 * node + 2, band - 2] += force.z


@towline.compiled
def assemble(line: LineState, loads: Array, segments: Array, contacts: Array, matrix: Array, net: Array) -> None:
    """The stiffness matrix, row by row within its band, and the net forces."""
    position, (first, last) = line.position, line.ends()
    low, high = line.free_nodes()
    matrix.fill(0.0)
    for node in range(first, last + 1):
        net[node] = vector(loads[node]) + bed_force_per_push(line, node) * contacts[node, AIM]
        add_column(matrix, node, node, 2, bed_force_per_push(line, node) * contacts[node, STIFFNESS])
    for axis in range(3):
        unit = Vector(axis == 0, axis == 1, axis == 2)
        for segment in range(first, last):
            chord = span(position, segment)
            length = blunt_length(chord, segments[segment, SLACK])
            along, across = chord / length, segments[segment, FORCE] / length
            resist = along * ((segments[segment, STIFFNESS] - across) * (along @ unit)) + unit * across
            for end in range(2):
                add_column(matrix, segment + end, segment + end, axis, resist)
                add_column(matrix, segment + end, segment + 1 - end, axis, -resist)
                net[segment + end, axis] += (1 - 2 * end) * segments[segment, AIM] * (along @ unit)
        for node in range(low, high):
            nudge, upper, lower = (
                1e-7 * line.rest_length[min(node, last - 1)],
                max(node - 1, first),
                min(node + 1, last),
            )
            for moved in range(upper, lower + 1):
                above = at(position, upper) + unit * (nudge * (moved == upper))
                here = at(position, node) + unit * (nudge * (moved == node))
                below = at(position, lower) + unit * (nudge * (moved == lower))
                change = load_between(line, node, above, here, below) - vector(loads[node])
                add_column(matrix, node, moved, axis, change / -nudge)
    for end in range(last + 1):
        if low <= end < high:  # The others stay where the ports put them, or on the drum.
            continue
        net[end] = Vector(0.0, 0.0, 0.0)
        for row in range(3 * end, 3 * end + 3):
            for band in range(2 * BAND + 1):
                matrix[row, band] = band == BAND


@towline.compiled
def solve_banded(matrix: Array, values: Array) -> None:
    """Gaussian elimination in place. LAPACK's is out of a kernel's reach."""
    size = len(values)
    for pivot in range(size):
        for row in range(pivot + 1, min(pivot + BAND + 1, size)):
            factor = matrix[row, BAND + pivot - row] / matrix[pivot, BAND]
            for band in range(BAND + 1):
                matrix[row, BAND + pivot - row + band] -= factor * matrix[pivot, BAND + band]
            values[row] -= factor * values[pivot]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, min(row + BAND + 1, size)):
            values[row] -= matrix[row, BAND + column - row] * values[column]
        values[row] /= matrix[row, BAND]

"""The search for the shape of a line whose ends move at one constant velocity.

Segments only pull and the bed only pushes. Newton's method alone stalls on such laws, the more so the stiffer
they are, so this is an interior-point method; see ``_barrier.py``. That finds most shapes in some 15 iterations.

Buoyancy that ends at the surface, and drag on a slack line, can make it go round in circles. The *careful* attempts
that follow add two continuations. The surface starts blurred over much of the line's length, and sharpens. And the
nodes are damped as if they crept through a thick fluid, more whenever a move undoes the last and else ever less, which
is pseudo-transient continuation (Kelley and Keyes, 1998).
"""

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_line._balance import assemble, linearise, load_on, worst_imbalance
from towline_line._banded import BAND, solve_banded
from towline_line._barrier import COLUMNS, SLACK, blunt_length, update
from towline_line._fluid import sample_sea
from towline_line._guess import guess_laws, lay_straight
from towline_line._state import LineState, at, put, span
from towline_mechanics.geometry import TINY, ZERO, level

ATTEMPTS = 4
MOST_QUICK_ITERATIONS, MOST_CAREFUL_ITERATIONS = 100, 3000
# The first blur of the surface as a share of the line's length, and the blur in metres that counts as none.
FIRST_BLUR, LEAST_BLUR = 0.3, 1e-3
# The damping to which a setback returns at least. At 1, the line's whole load would move one node by the line's length.
LEAST_DAMPING = 1e-3


@towline.compiled
def find_shape(line: LineState) -> None:
    """Each attempt takes shorter strides than the last. The last two accept a larger imbalance."""
    line.origin = level(vector(line.top.position if line.top.connected else line.bottom.position))
    for attempt in range(ATTEMPTS):
        lay_straight(line)
        if search(line, attempt > 0, 0.5 / 2.0**attempt, 30.0 ** max(attempt - 1.0, 0.0)):
            return
    raise towline.RunError("no static shape was found; give it a few more or fewer segments, or less slack")


@towline.compiled
def search(line: LineState, careful: bool, stride: float, leniency: float) -> bool:
    """Iterate from the present shape, and turn no segment by more than about ``stride`` radians at a time."""
    (first, last), (start, stop) = line.ends(), line.free_nodes()
    loads, move, last_move = np.zeros((last + 1, 3)), np.zeros((last + 1, 3)), np.zeros((last + 1, 3))
    segments, contacts = np.zeros((last, COLUMNS)), np.zeros((last + 1, COLUMNS))
    matrix = np.zeros((3 * last + 3, 2 * BAND + 1))
    line.surface_blur = FIRST_BLUR * line.length_out * careful
    easing, damping, passes, load, tolerance = 1.0, 1.0 * careful, 0, 0.0, 0.0
    for iteration in range(MOST_CAREFUL_ITERATIONS if careful else MOST_QUICK_ITERATIONS):
        sample_sea(line, 0.0)
        for node in range(first, last + 1):
            loads[node] = load_on(line, node, node, ZERO)
        if not iteration:
            load, tolerance = guess_laws(line, loads, segments, contacts)
        passes = passes + 1 if not line.surface_blur and worst_imbalance(line, loads) <= leniency * tolerance else 0
        if passes == 2:  # The second takes the imbalance down to rounding, so that the end forces can be differenced.
            return True
        linearise(line, segments, contacts, easing)
        assemble(line, loads, segments, contacts, matrix, move)
        for row in range(3 * start, 3 * stop):
            matrix[row, BAND] += damping * load / line.length_out
        solve_banded(matrix, move.reshape(3 * last + 3))

        strides = strides_in(line, move, stride, careful)
        share = min(1.0, 1.0 / strides)
        undone = take(line, move, share, last_move, segments, contacts)
        easing = 1.0 if share < 1.0 else min(max(strides, 0.01), 0.5)
        if careful and (undone > 0.3 or share < 0.1):
            damping, easing = max(4.0 * damping, LEAST_DAMPING), 1.0
        elif careful:
            damping, easing = 0.7 * damping, max(easing, 0.5)
            if share == 1.0:
                line.surface_blur = 0.7 * line.surface_blur if line.surface_blur > LEAST_BLUR else 0.0
    return False


@towline.compiled
def relative(move: Array, segment: int) -> Vector:
    """The move of a segment's lower node, less that of its upper."""
    return vector(move[segment + 1]) - vector(move[segment])


@towline.compiled
def strides_in(line: LineState, move: Array, stride: float, careful: bool) -> float:
    """How many times too long a move is. With care, a node goes at most to the surface, and then through it slowly."""
    (first, last), (start, stop) = line.ends(), line.free_nodes()
    strides = TINY
    for segment in range(first, last):
        length = max(abs(span(line.position, segment)), line.rest_length[segment])
        strides = max(strides, abs(relative(move, segment)) / (stride * length))
    for node in range(start, stop if careful else start):
        band = max(line.node_width[node], line.point_diameter[node]) + line.surface_blur
        strides = max(strides, abs(move[node, 2]) / (abs(line.position[2, node] - line.surface[node]) + 0.3 * band))
    return strides


@towline.compiled
def take(line: LineState, move: Array, share: float, last_move: Array, segments: Array, contacts: Array) -> float:
    """Take a share of a move, and note it in ``last_move``. Returns how much of the one before it this undoes."""
    (first, last), (start, stop) = line.ends(), line.free_nodes()
    for segment in range(first, last):
        chord = span(line.position, segment)
        further = relative(move, segment) @ chord / blunt_length(chord, segments[segment, SLACK])
        update(segments, segment, further, share)
    back, square = 0.0, TINY
    for node in range(start, stop):
        update(contacts, node, -(vector(move[node]) @ at(line.normal, node)), share)
        step, before = vector(move[node]) * share, vector(last_move[node])
        put(line.position, node, at(line.position, node) + step)
        back, square = back - step @ before, square + before @ before
        last_move[node] = step
    return back / square

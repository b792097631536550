"""A spring that acts one way, as a primal-dual interior-point method sees it (Nocedal and Wright, 2006, chapter 19).

It has a *force* and a *slack*, with stretch = force/spring - slack. Both are kept positive while their product is
brought to zero. A *law* is a row of numbers with the columns below.
"""

import math

import towline
from towline import Array, Vector
from towline_mechanics.geometry import TINY

# After a further stretch, the linearised force is AIM + STIFFNESS·further.
FORCE, SLACK, SPRING, STRETCH, STIFFNESS, AIM = range(6)
COLUMNS = 6


@towline.compiled
def blunt_length(chord: Vector, slack: float) -> float:
    """A segment's length, rounded off near zero while it is slack, so that a heap of line has a direction."""
    return math.sqrt(chord @ chord + 0.1 * slack**2 + TINY)


@towline.compiled
def aim(laws: Array, start: int, stop: int, easing: float) -> None:
    """Linearise these laws, toward a force times slack of ``easing`` times its present mean."""
    product = 0.0
    for row in range(start, stop):
        product += easing * laws[row, FORCE] * laws[row, SLACK] / (stop - start)
    for row in range(start, stop):
        force, spring = laws[row, FORCE], laws[row, SPRING]
        laws[row, STIFFNESS] = 1.0 / (1.0 / spring + laws[row, SLACK] / force)
        laws[row, AIM] = force + laws[row, STIFFNESS] * (laws[row, STRETCH] - force / spring + product / force)


@towline.compiled
def update(laws: Array, row: int, further: float, share: float) -> None:
    """Take a share of the step that stretches one law so much further, but stay positive."""
    force, slack = laws[row, FORCE], laws[row, SLACK]
    new_force = laws[row, AIM] + laws[row, STIFFNESS] * further
    new_slack = new_force / laws[row, SPRING] - laws[row, STRETCH] - further
    laws[row, FORCE] = max(force + share * (new_force - force), 0.02 * force, TINY)
    laws[row, SLACK] = max(slack + share * (new_slack - slack), 0.02 * slack, TINY)

"""Where a block hangs in the bight of a warp."""

import math

import towline
from towline import Vector, direction


@towline.compiled
def to_straight_warp(suspension: Vector, gallows: Vector, outward: Vector) -> Vector:
    """The shortest way from the suspension to a warp that runs straight ``outward`` from the gallows block."""
    span = gallows - suspension
    return span - outward * min(span @ outward, 0.0)


@towline.compiled
def sheave_position(suspension: Vector, reach: float, gallows: Vector, outward: Vector) -> Vector:
    """Where a block on a wire of length ``reach`` lines up with its load, halfway between the warp's two legs.

    On a wire that is longer than it needs, it rides unloaded on the straight warp.
    """
    span, gap = gallows - suspension, to_straight_warp(suspension, gallows, outward)
    if reach >= abs(gap):
        return suspension + gap
    across = direction(span - outward * (span @ outward))
    # The wire's angle from the outer leg. Bisection, since plain iteration fails as the warp straightens.
    low, high, wire = 0.0, math.atan2(span @ across, span @ outward), outward
    for _ in range(44):
        angle = 0.5 * (low + high)
        cosine, sine = math.cos(angle), math.sin(angle)
        wire = outward * cosine + across * sine
        if (outward + direction(span - wire * reach)) @ (across * cosine - outward * sine) > 0.0:
            low = angle
        else:
            high = angle
    return suspension + wire * reach

"""The warnings for a body that was meant to float, and does not."""

import towline
from towline_mechanics.matrices import HEAVE
from towline_mechanics.rigid_body import RigidBody

# A body whose buoyancy is within this share of its weight is neutral, and has no one depth to float at.
NEUTRAL = 1e-3
# A wave that washes over a body, or a plunge, takes it under with less than this share of its reserve pulling on it.
HELD_DOWN = 0.5


class Floating(RigidBody):
    """A base for bodies that may float. One that is ``submerged``, or is placed under water, is meant to be there."""

    reserve_buoyancy = towline.State("N", "buoyancy under water less weight, if it should float; else 0")
    is_placed_under = towline.State("1", "whether the scenario starts it wholly under water")
    has_surfaced = towline.State("1", "whether it was meant to start at the surface, or has been there")
    is_too_heavy = towline.State("1", "whether the scenario starts it in the surface, though it cannot float")
    is_dropped = towline.State("1", "whether it is released")

    pulled_under = towline.Caution(
        "it should float, but what is joined to it pulls it under water; if that is meant, set submerged = true"
    )
    grounded = towline.Caution("it should float, but touches the seabed; check the depth, and what pulls it down")
    sunk = towline.Caution(
        "its position is in the surface, but it is too heavy to float and is on the seabed; check mass and volume, or "
        "give it a position clear of the surface"
    )

    def _expect_afloat(self, weight: float, buoyancy: float, span: tuple[float, float] | None, released: bool) -> None:
        """``span`` has the heights of its bottom and top over the water, if the scenario places it."""
        floats, sinks = buoyancy > weight * (1 + NEUTRAL), 0 < buoyancy < weight * (1 - NEUTRAL)
        self.reserve_buoyancy, self.is_dropped = (buoyancy - weight) * floats, released
        if span:
            self.is_placed_under, self.is_too_heavy = span[1] <= 0, sinks and span[0] < 0 < span[1]

    @towline.compiled
    def watch_surface(self, wet_share: float, is_settling: bool) -> None:
        is_under, reserve = wet_share > 1.0 - 1e-9, self.reserve_buoyancy
        was_afloat = not self.is_placed_under if is_settling else self.has_surfaced > 0.0
        self.has_surfaced = was_afloat or not is_under
        is_held_down = not self.locks[HEAVE] and 0.0 < HELD_DOWN * reserve < -self.frame.force[2]
        self.pulled_under = is_under and was_afloat and is_held_down

    @towline.compiled
    def watch_bed(self, touches: bool, is_settling: bool) -> None:
        """A heavy body that starts in balance in the surface hangs there, and may well be lowered to the bed."""
        self.grounded = touches and self.reserve_buoyancy > 0.0
        self.sunk = touches and self.is_too_heavy > 0.0 and (is_settling or self.is_dropped > 0.0)

import math

import numpy as np

import towline
from towline import Vector, vector
from towline_mechanics import contact
from towline_mechanics.contact import push, slipped, tangential

# Beyond its flat part, the hull's side is taken to fall in by this much per metre.
TAPER = 0.5


class Fender(towline.Unit):
    """A fender on a quay or on another ship, which presses on the flat side of a hull.

    It pushes square to that side, as a linear spring and damper, and has Coulomb friction along it.
    """

    _gives_way = True

    side = towline.Parameter("m", "y of the hull's side in its own axes: positive for port, negative for starboard")
    extent = towline.Parameter("m", "x of the two ends of that flat side, in the same axes", dims="end")
    thickness = towline.Parameter("m", "distance from the base to the side when it just touches", above=0)
    stiffness = towline.Parameter("N/m", "push per metre of compression", above=0)
    damping = towline.Parameter("N s/m", "further push per speed of compression", default=0.0, at_least=0)
    friction = towline.Parameter("1", "Coulomb friction on the hull", default=0.0, at_least=0)
    rated_compression = towline.Parameter(
        "1", "share of its thickness up to which the spring holds", default=0.6, above=0, at_most=1
    )

    base = towline.ForcePort("where it is fixed")
    hull = towline.LoadPort("the frame of the ship or body that it presses on")

    reaction = towline.Output("N", "push on the hull")
    compression = towline.Output("m", "how far it is pressed in; negative for a gap")
    friction_force = towline.Output("N", "force along the hull", on_request=True)
    energy = towline.Output("J", "energy in its spring", on_request=True)

    stuck_at = towline.State("m", "where friction holds it on the hull, in the hull's axes", dims="axis")

    crushed = towline.Caution("it is pressed in past rated_compression, where a real fender stiffens or fails")
    at_end = towline.Caution(
        "it touches the hull beyond the extent of the flat side, where the hull's shape is assumed"
    )
    wrong_side = towline.Caution("it starts on the hull's other side; check the sign of side, and the hull's heading")

    def setup(self) -> None:
        if not self.side:
            raise towline.InputError("cannot be 0; give half the breadth, negative for starboard", "side")
        if len(self.extent) != 2 or self.extent[0] >= self.extent[1]:
            raise towline.InputError("needs two values: the x of the after end, and then of the forward", "extent")
        furthest = np.array([np.abs(self.extent).max(), self.side, self.side])
        for port in (self.base, self.hull):
            port.describe(stiffness=self.stiffness, damping=self.damping, place=furthest)

    @towline.compiled
    def settle(self) -> None:
        """It settles as if it were smooth. It pushes even from behind, so that no trial move takes a hull past it."""
        self.stuck_at = self.on_hull()
        self.press(True)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.press(False)

    @towline.compiled
    def on_hull(self) -> Vector:
        return self.hull.to_body(vector(self.base.position) - vector(self.hull.position))

    @towline.compiled
    def press(self, is_settling: bool) -> None:
        place, outward = self.on_hull(), Vector(0.0, math.copysign(1.0, self.side), 0.0)
        moving = self.hull.to_body(vector(self.base.velocity) - self.hull.velocity_of(place))
        beyond = max(self.extent[0] - place.x, place.x - self.extent[1], 0.0)
        self.compression = abs(self.side) + self.thickness - place @ outward - TAPER * beyond
        is_behind = place @ outward < 0.0
        squeeze = max(self.compression, 0.0) if is_settling or not is_behind else 0.0
        self.at_end, self.wrong_side = squeeze > 0.0 and beyond > 0.0, squeeze > 0.0 and is_behind
        self.reaction = push(squeeze, -(moving @ outward), self.stiffness, self.damping)
        limit, shear = self.friction * self.reaction, tangential(place - vector(self.stuck_at), outward)
        along = contact.friction(shear, tangential(moving, outward), self.stiffness, self.damping, limit)
        self.stuck_at = place - slipped(shear, self.stiffness, limit)
        self.base.force = force = self.hull.to_world(outward * self.reaction + along)
        self.hull.push(-force, place)
        self.friction_force, self.energy = abs(along), 0.5 * self.stiffness * squeeze**2
        self.crushed = squeeze > self.rated_compression * self.thickness and not is_behind

"""The block that a warp runs through at the derrick head, and the releases that let it go."""

from __future__ import annotations

import math

import towline
from towline import Vector, cross, direction, vector
from towline_mechanics.geometry import UP
from towline_rigging._geometry import sheave_position

# The share by which the derrick's distance from head to gallows block may differ from the ship's.
MISFIT = 0.02
RELEASES = {
    "none": (),
    "slip-hook": (),
    "winch-drums": ("pay_out_speed",),
    "van-damme": ("pay_out_speed", "derrick_drop", "lowering_time"),
}


class TowingBlock(towline.Unit):
    """The weightless block between a ship and its warp, which a release can let go to the ship's side.

    The block hangs in the bight between the gallows block and the gear. A release lets its wire out until the
    warp runs straight from the side, and the warp that this frees is added to the line.

    Join ``frame`` to that of any ship or body. Without it, ``other_gallows`` gives the ship's axes by a third point,
    and the gear must start astern.
    """

    rest_reach = towline.Parameter("m", "from the block's eye to its sheave, when towing (R)", at_least=0)
    release = towline.Text("kind of safety release", default="none", choices=tuple(RELEASES))
    drop_speed = towline.Parameter("m/s", "speed of a block that a slip hook lets go", default=10.0, above=0)
    pay_out_speed = towline.Parameter("m/s", "speed at which a drum lets the block out", default=None, above=0)
    derrick_drop = towline.Parameter("m", "Van Damme: how far the head first sinks", default=None, at_least=0)
    lowering_time = towline.Parameter("s", "Van Damme: how long that takes", default=None, above=0)

    trigger = towline.Input("1", "sets the release off when it passes one half", default=0.0)
    gear_position = towline.Input("m", "the warp's lower end", dims="axis")
    gallows_span = towline.Input("m", "from the block's eye to the gallows block: forward, outboard, up", dims="axis")

    head = towline.ForcePort("the derrick head")
    gallows = towline.ForcePort("the gallows block on the same side")
    frame = towline.LoadPort("the ship's frame, which gives its axes and takes the whole load", optional=True)
    other_gallows = towline.ForcePort("the gallows block's mirror image, if there is no frame", optional=True)
    warp = towline.MotionPort("for the warp's top")

    tension = towline.Output("N", "pull of the warp, for the derrick", on_request=True, held=True)
    dip = towline.Output("deg", "angle of that pull below the deck's plane", on_request=True, held=True)
    spread = towline.Output("deg", "its angle outboard of dead astern", on_request=True, held=True)
    reach = towline.Output("m", "from the block's eye to its sheave", on_request=True, held=True)
    head_drop = towline.Output("m", "how far the derrick head has been lowered", on_request=True, held=True)
    sheave = towline.Output("m", "position of the sheave", dims="axis", on_request=True)
    towing_point = towline.Output("m", "distance of the towing point from the ship's centre plane", held=True)

    forward = towline.State("1", dims="axis")
    outboard = towline.State("1", dims="axis")
    upward = towline.State("1", dims="axis")
    handedness = towline.State("1", "1 to port, -1 to starboard")
    towing_leg = towline.State("m", "warp between sheave and gallows block at the start")
    lead = towline.State("m", "from the derrick head to the line's top", dims="axis")
    running_speed = towline.State("m/s")
    full_drop = towline.State("m")
    drop_time = towline.State("s")
    released_for = towline.State("s")

    misfit = towline.Caution(
        "the derrick's head and gallows block are not where the ship has them, so the derrick's loads are wrong"
    )
    in_line = towline.Caution("head and gallows blocks are in one line, which leaves the ship's axes undecided")

    def setup(self) -> None:
        if not (self.frame.connected or self.other_gallows.connected):
            raise towline.InputError(
                "does not know the ship's axes; under [connections], join its port frame to the ship's frame"
            )
        for key in RELEASES[self.release]:
            if getattr(self, key) is None:
                raise towline.InputError(f'is missing; a release of kind "{self.release}" needs it', key)
        if self.release != "none":
            self.running_speed = self.drop_speed if self.release == "slip-hook" else self.pay_out_speed
        if self.release == "van-damme":
            self.full_drop, self.drop_time = self.derrick_drop, self.lowering_time

    @towline.compiled
    def settle(self) -> None:
        self.reach, self.head_drop, self.released_for = self.rest_reach, 0.0, 0.0
        self.handedness = 1.0 if self.is_to_port() else -1.0
        self.find_axes()
        self.hang(vector(self.head.position), 8)
        self.towing_leg = abs(vector(self.gallows.position) - vector(self.sheave))
        self.lead = vector(self.sheave) - vector(self.head.position)
        self.warp.position, self.warp.velocity = vector(self.sheave), vector(self.head.velocity)
        self.pass_on(vector(self.warp.force))
        self.show(vector(self.warp.force))
        span, given = vector(self.gallows.position) - vector(self.head.position), vector(self.gallows_span)
        gap = Vector(span @ vector(self.forward), span @ vector(self.outboard), span @ vector(self.upward)) - given
        # Three points are turned to fit the span, so only its length and its part across can differ.
        error = abs(gap) if self.frame.connected else max(abs(abs(span) - abs(given)), abs(gap.y))
        self.misfit = error > MISFIT * abs(span)
        self.in_line = not self.frame.connected and math.hypot(given.x, given.z) < MISFIT * abs(span)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        if self.released_for or self.trigger > 0.5:
            self.released_for += duration
            self.head_drop = self.full_drop * min(self.released_for / self.drop_time, 1.0) if self.drop_time else 0.0
            self.reach = self.rest_reach + self.running_speed * max(self.released_for - self.drop_time, 0.0)
        self.find_axes()
        head, gallows = vector(self.head.position), vector(self.gallows.position)
        outward = self.hang(vector(self.sheave) + vector(self.head.velocity) * duration, 2)
        freed = self.towing_leg - abs(gallows - vector(self.sheave))
        lead = vector(self.sheave) + outward * freed - head
        self.warp.position = head + lead
        self.warp.velocity = vector(self.head.velocity) + (lead - vector(self.lead)) / duration
        self.lead = lead
        # The force at the step's start is the line's own. That at its end is a forecast, which reverses if it parts.
        known, forecast = self.warp.force_at(time), vector(self.warp.force)
        self.pass_on(forecast if forecast @ known >= 0.0 else known)
        self.show(known)

    @towline.compiled
    def is_to_port(self) -> bool:
        head, gallows = vector(self.head.position), vector(self.gallows.position)
        if not self.frame.connected:
            # The ship starts upright, and steams away from its gear.
            return cross(gallows - vector(self.other_gallows.position), vector(self.gear_position) - head).z >= 0.0
        # The derrick says which way is outboard, wherever the frame's origin is; unless it is swung right in.
        span, given = self.frame.to_body(gallows - head), vector(self.gallows_span)
        if abs(given.y) > MISFIT * abs(span):
            return span.y * given.y >= 0.0
        return self.frame.to_body(head - vector(self.frame.position)).y >= 0.0

    @towline.compiled
    def find_axes(self) -> None:
        if self.frame.connected:
            self.forward, self.upward = self.frame.to_world(Vector(1.0, 0.0, 0.0)), self.frame.to_world(UP)
            self.outboard = self.frame.to_world(Vector(0.0, self.handedness, 0.0))
        else:
            self.find_axes_from_points()

    @towline.compiled
    def find_axes_from_points(self) -> None:
        """The gallows blocks give the ship's athwart axis, and the way to the head the turn about it."""
        outboard = direction(vector(self.gallows.position) - vector(self.other_gallows.position))
        span, given = vector(self.gallows.position) - vector(self.head.position), vector(self.gallows_span)
        first = direction(span - outboard * (span @ outboard))
        second = cross(first, outboard) * self.handedness
        turn = math.atan2(given.z, given.x)
        self.outboard = outboard
        self.forward = first * math.cos(turn) - second * math.sin(turn)
        self.upward = first * math.sin(turn) + second * math.cos(turn)

    @towline.compiled
    def hang(self, guess: Vector, passes: int) -> Vector:
        """Place the sheave, and return the direction from it to the gear."""
        eye, gallows = vector(self.head.position) - vector(self.upward) * self.head_drop, vector(self.gallows.position)
        sheave = guess
        for _ in range(passes):
            sheave = sheave_position(eye, self.reach, gallows, direction(vector(self.gear_position) - sheave))
        self.sheave = sheave
        is_free = abs(sheave - eye) < self.reach * (1.0 - 1e-9)
        middle = vector(self.frame.position)
        if self.other_gallows.connected:
            middle = (gallows + vector(self.other_gallows.position)) * 0.5
        self.towing_point = ((gallows if is_free else sheave) - middle) @ vector(self.outboard)
        return direction(vector(self.gear_position) - sheave)

    @towline.compiled
    def pass_on(self, force: Vector) -> None:
        if self.frame.connected:
            arm = vector(self.head.position) - vector(self.frame.position) + vector(self.lead)
            self.frame.force, self.frame.moment = force, cross(arm, force)
        else:
            self.share_among_points(force)

    @towline.compiled
    def share_among_points(self, force: Vector) -> None:
        """Put three forces on the ship that add up to the warp's, in sum and in moment."""
        head, gallows = vector(self.head.position), vector(self.gallows.position)
        near, far = gallows - head, vector(self.other_gallows.position) - head
        moment, normal = cross(vector(self.lead), force), cross(near, far)
        # Only the far point can take a moment about the line through the other two.
        on_far = normal * ((moment @ near) / max(normal @ normal, 1e-300))
        on_near = cross(moment - cross(far, on_far), near) / max(near @ near, 1e-300)
        self.head.force, self.gallows.force, self.other_gallows.force = force - on_near - on_far, on_near, on_far

    @towline.compiled
    def show(self, force: Vector) -> None:
        aft, out, down = -(force @ vector(self.forward)), force @ vector(self.outboard), -(force @ vector(self.upward))
        self.tension = abs(force)
        self.dip, self.spread = math.degrees(math.atan2(down, math.hypot(aft, out))), math.degrees(math.atan2(out, aft))

"""The statics of one derrick: where its parts are, and what its wires carry."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Vector, cross, direction, vector
from towline_mechanics.geometry import UP, ZERO
from towline_rigging._geometry import sheave_position

# The loads on the derrick, as rows of load_station, load_arm and load_force.
BLOCK, WEIGHT, GUY, FIRST_EYE, SECOND_EYE, HOOK, OUTRIGGER = range(7)


class Rig(towline.Unit):
    """Points are in the side's own axes: x forward, y outboard, z up. Symbols are those of the RIVO reports."""

    gooseneck = towline.Parameter("m", "where the derrick hinges (G): forward, outboard, up", dims="axis")
    length = towline.Parameter("m", "length of the derrick (L)", above=0, at_most=100)
    weight = towline.Parameter("N", "its weight with fittings, taken at mid-length (M)", at_least=0)
    elevation = towline.Parameter("deg", "its angle above the level (μ)", default=0.0, at_least=-45, at_most=85)
    sweep = towline.Parameter("deg", "its angle aft of abeam (φ)", default=None, at_least=-80, at_most=80)
    guy_length = towline.Parameter("m", "length of the fore guy, in place of the sweep", default=None, above=0)
    guy_point = towline.Parameter("m", "where the fore guy is made fast on the ship (Y)", dims="axis")
    after_guy_point = towline.Parameter(
        "m", "the same for an after guy, if it may be loaded", dims="axis", default=None
    )
    guy_eye_offset = towline.Parameter("m", "guy eyes' distance from the axis, at the head", default=0.0, at_least=0)

    block_station = towline.Parameter("m", "where the towing block hangs; the head if left out", default=None, above=0)
    block_offset = towline.Parameter("m", "height of its eye above the axis", default=0.0)
    gallows_block = towline.Parameter("m", "the block on the ship's side (Q)", dims="axis")
    deck_roller = towline.Parameter("m", "where the warp goes from there, toward the winch (Q1)", dims="axis")
    warp_parts = towline.Count("1 for a single warp, 2 for a doubled one", default=1, at_least=1, at_most=2)
    slip_wire_parts = towline.Count("parts of slip wire on the block (p2); 0 without a hook", default=0, at_least=0)
    hook_station = towline.Parameter("m", "where the slip hook is", default=0.0, at_least=0)
    hook_offset = towline.Parameter("m", "height of its wire above the axis; negative for a hook below", default=0.0)

    lift = towline.Text("kind of topping lift", default="running", choices=("running", "fixed"))
    lift_parts = towline.Count("parts of a running lift at the first eye (p1)", default=2, at_least=1)
    first_eye = towline.Parameter("m", "station of the eye that takes those parts (l1)", above=0)
    second_eye = towline.Parameter("m", "station of the eye for two more parts, or a fixed pendant (l2)", above=0)
    first_eye_offset = towline.Parameter("m", "height of the first eye above the axis", default=0.0)
    second_eye_offset = towline.Parameter("m", "height of the second eye above the axis", default=0.0)
    upper_block_height = towline.Parameter("m", "upper mast block or pendant eye, plumb above the gooseneck", above=0)
    lower_block_height = towline.Parameter("m", "lower mast block, plumb above the gooseneck", above=0)
    fall_direction = towline.Parameter("1", "from that block toward the winch (w)", dims="axis", default=[0, 0, -1])

    warp_tension = towline.Input("N", "whole pull of the gear, on both parts of a doubled warp (F)", default=0.0)
    warp_dip = towline.Input("deg", "angle of the warp below the deck's plane (V)")
    warp_spread = towline.Input("deg", "its angle outboard of dead astern (χ)", default=0.0)
    block_reach = towline.Input("m", "from the block's eye to its sheave (R)")
    head_drop = towline.Input("m", "how far the head has been lowered, as a Van Damme release does", default=0.0)

    sweep_angle = towline.Output("deg", "angle of the derrick aft of abeam (φ)", on_request=True)
    sheave = towline.Output("m", "position of the towing block's sheave (P)", dims="axis", on_request=True)

    along = towline.State("1", "the derrick's axis (a)", dims="axis")
    aft = towline.State("1", "level and square to it (h)", dims="axis")
    upward = towline.State("1", "square to both (n)", dims="axis")
    outer_leg = towline.State("1", "from the sheave toward the gear", dims="axis")
    inner_leg = towline.State("1", "from the sheave toward the gallows block", dims="axis")
    is_running = towline.State("1")
    has_after_guy = towline.State("1")
    after_guy_end = towline.State("m", dims="axis")

    # What the last call of balance left.
    load_station = towline.State("m", dims="load")
    load_arm = towline.State("m", "from the gooseneck", dims=("load", "axis"))
    load_force = towline.State("N", dims=("load", "axis"))
    lift_tension = towline.State("N")
    guy_tension = towline.State("N", "negative when it is the after guy that is needed")

    def setup(self) -> None:
        stations = {"first_eye": self.first_eye, "second_eye": self.second_eye}
        stations["block_station"] = block = self.block_station or self.length
        for key, station in stations.items():
            if station > self.length:
                raise towline.InputError(f"of {station:g} m lies beyond the head, at {self.length:g} m", key)
        if self.slip_wire_parts and not 0 < self.hook_station < block:
            problem = f"must lie between the gooseneck and the block at {block:g} m, or slip_wire_parts be 0"
            raise towline.InputError(problem, "hook_station")
        if self.lower_block_height > self.upper_block_height:
            raise towline.InputError("is above upper_block_height; exchange them", "lower_block_height")
        if not self.fall_direction.any():
            raise towline.InputError("is no direction, for all three numbers are zero", "fall_direction")
        if self.warp_tension < 0:
            raise towline.InputError("must be at least 0 N, since a warp cannot push", "warp_tension")
        if self.block_reach < 0:
            raise towline.InputError("must be at least 0 m", "block_reach")
        if not 0 <= self.head_drop < self.length:
            raise towline.InputError(
                f"must be at least 0 m, and less than the length of {self.length:g} m", "head_drop"
            )
        if abs(self.warp_dip) > 90:
            raise towline.InputError(f"must lie between -90 and 90 deg, not {self.warp_dip:g}", "warp_dip")
        if (self.sweep is None) == (self.guy_length is None):
            raise towline.InputError("or guy_length must be given, and not both", "sweep")
        self.sweep_angle = self._sweep_for(self.guy_length) if self.guy_length else self.sweep
        self.is_running = self.lift == "running"
        if self.after_guy_point is not None:
            self.has_after_guy, self.after_guy_end = True, self.after_guy_point
        hook = self.hook_station if self.slip_wire_parts else block
        eyes = [self.first_eye, self.second_eye]
        self.load_station = np.array([block, self.length / 2, self.length, *eyes, hook, block])

    def _sweep_for(self, guy_length: float) -> float:
        """The outboard root of |Y - E| = guy length, by the law of cosines in plan."""
        point, elevation = vector(self.guy_point - self.gooseneck), math.radians(self.elevation)
        run, rise = self.length * math.cos(elevation), self.length * math.sin(elevation) - point.z
        eye_radius, point_radius = math.hypot(run, self.guy_eye_offset), math.hypot(point.x, point.y)
        shortest, longest = (math.hypot(eye_radius + sign * point_radius, rise) for sign in (-1, 1))
        if not shortest < guy_length < longest:
            problem = f"of {guy_length:g} m does not fit; it must be between {shortest:.4g} and {longest:.4g} m"
            raise towline.InputError(problem, "guy_length")
        opening = math.acos(
            (eye_radius**2 + point_radius**2 + rise**2 - guy_length**2) / (2 * eye_radius * point_radius)
        )
        return math.degrees(math.atan2(point.y, point.x) + opening - math.atan2(run, self.guy_eye_offset))

    @towline.compiled
    def arm(self, station: float, offset: float) -> Vector:
        """From the gooseneck to the point D(s, e)."""
        return vector(self.along) * station + vector(self.upward) * offset

    @towline.compiled
    def lead_warp(self) -> None:
        """Set the derrick's axes and the warp's two legs."""
        rise = max(-1.0, math.sin(math.radians(self.elevation)) - self.head_drop / self.length)
        run, sweep = math.sqrt(1.0 - rise**2), math.radians(self.sweep_angle)
        self.along = Vector(-run * math.sin(sweep), run * math.cos(sweep), rise)
        self.aft = Vector(-math.cos(sweep), -math.sin(sweep), 0.0)
        self.upward = cross(vector(self.along), vector(self.aft))

        dip, spread = math.radians(self.warp_dip), math.radians(self.warp_spread)
        outer = Vector(-math.cos(dip) * math.cos(spread), math.cos(dip) * math.sin(spread), -math.sin(dip))
        suspension = vector(self.gooseneck) + self.arm(self.load_station[BLOCK], self.block_offset)
        self.sheave = sheave_position(suspension, self.block_reach, vector(self.gallows_block), outer)
        inner = vector(self.gallows_block) - vector(self.sheave)
        self.outer_leg = outer
        self.inner_leg = direction(inner) if abs(inner) > 1e-9 else -outer

    @towline.compiled
    def balance(self, tension: float, first_eye: float, second_eye: float) -> None:
        """Find all the loads on the derrick for this warp tension, with the lift's eyes at these stations."""
        arm, force, along = self.load_arm, self.load_force, vector(self.along)
        self.load_station[FIRST_EYE], self.load_station[SECOND_EYE] = first_eye, second_eye
        arm[BLOCK] = self.arm(self.load_station[BLOCK], self.block_offset)
        force[BLOCK] = (vector(self.outer_leg) + vector(self.inner_leg)) * tension
        arm[WEIGHT], force[WEIGHT] = along * (0.5 * self.length), UP * -self.weight
        load = cross(vector(arm[BLOCK]), vector(force[BLOCK])) + cross(vector(arm[WEIGHT]), vector(force[WEIGHT]))

        # The lift pulls in the derrick's own upright plane, so the guy alone balances the vertical pin.
        eye, end = along * self.length - vector(self.aft) * self.guy_eye_offset, vector(self.guy_point)
        is_aft = self.has_after_guy > 0.0 and load.z < 0.0
        if is_aft:
            eye, end = along * self.length + vector(self.aft) * self.guy_eye_offset, vector(self.after_guy_end)
        lead = direction(end - vector(self.gooseneck) - eye)
        guy = -load.z / cross(eye, lead).z
        arm[GUY], force[GUY] = eye, lead * guy
        self.guy_tension = -guy if is_aft else guy

        first, second = self.arm(first_eye, self.first_eye_offset), self.arm(second_eye, self.second_eye_offset)
        upper, lower = UP * self.upper_block_height, UP * self.lower_block_height
        first_pull = direction(upper - first) * (self.lift_parts * self.is_running)
        second_pull = direction(upper - second) + direction(lower - second) * self.is_running
        lifting = (cross(first, first_pull) + cross(second, second_pull)) @ vector(self.aft)
        self.lift_tension = -((load + cross(eye, lead * guy)) @ vector(self.aft)) / lifting
        arm[FIRST_EYE], force[FIRST_EYE] = first, first_pull * self.lift_tension
        arm[SECOND_EYE], force[SECOND_EYE] = second, second_pull * self.lift_tension

        slip = abs(vector(force[BLOCK])) / self.slip_wire_parts if self.slip_wire_parts else 0.0
        arm[HOOK], force[HOOK] = self.arm(self.load_station[HOOK], self.hook_offset), along * slip
        arm[OUTRIGGER], force[OUTRIGGER] = self.arm(self.load_station[OUTRIGGER], self.hook_offset), along * -slip

    @towline.compiled
    def total_load(self) -> Vector:
        """What the derrick puts on the gooseneck (C_g)."""
        total = ZERO
        for load in range(len(self.load_station)):
            total = total + vector(self.load_force[load])
        return total

    @towline.compiled
    def moment_at(self, station: float, innermost: float) -> Vector:
        """Vertical bending, horizontal bending and torsion, from the loads at ``innermost`` and beyond."""
        moment, centre = ZERO, vector(self.along) * station
        for load in range(len(self.load_station)):
            if self.load_station[load] >= innermost:
                moment = moment + cross(vector(self.load_arm[load]) - centre, vector(self.load_force[load]))
        return Vector(moment @ vector(self.aft), moment @ vector(self.upward), moment @ vector(self.along))

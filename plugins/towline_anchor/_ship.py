from __future__ import annotations

import math

import towline
from towline import Vector, vector
from towline_anchor._equilibria import list_equilibria
from towline_anchor._fitting import fit_hull, fit_lines, fit_tackle, plan_start
from towline_anchor._limits import seek_limiting_winds
from towline_anchor._members import Ship
from towline_anchor._motion import catenary_load, hull_load, in_plan, in_world, put_at
from towline_anchor._running import (
    balance_attachments,
    drag_anchors,
    feel_sea,
    feel_tide,
    find_lines,
    let_go,
    show_ship,
    sound,
    turn_about_hawse,
)
from towline_anchor._statics import swing_to_rest
from towline_anchor._waves import follow_wave_groups
from towline_mechanics.geometry import level
from towline_mechanics.rigid_body import Motion


class AnchoredShip(Ship):
    """A ship on one or more anchors in wind, current and waves: every equilibrium, and surge, sway and yaw in time.

    The steady state is the worst stable equilibrium. Each chain is an elastic catenary, unless a line is joined
    between its hawse and its anchor. Waves give a drift force, but no heave or pitch. The default load curves are
    identified from printed tables, and the drift force, added masses, damping, rudder and loss of holding under uplift
    are estimates.
    """

    def setup(self) -> None:
        fit_hull(self)
        fit_tackle(self)
        fit_lines(self)
        plan_start(self)

    @towline.compiled
    def settle(self) -> None:
        self.pose = Vector(self.berth_centre[0], self.berth_centre[1], 0.0)
        self.peak_chain_force = self.reach = 0.0
        for anchor in range(len(self.anchor_load)):
            self.anchor_load[anchor] = 0.0
        feel_sea(self, 0.0)
        self.weigh()
        self.limiting_wind = self.yawed_limiting_wind = self.fishtailing_wind = math.nan
        if self.find_limiting_wind:
            seek_limiting_winds(self)
        list_equilibria(self)
        balance_attachments(self)
        turn_about_hawse(self, self.first_turn + self.nudge * self.fishtails)
        let_go(self, 0.0)
        put_at(self, vector(self.pose))
        sound(self)
        show_ship(self, 0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        is_joined = find_lines(self)
        if self.quasi_static:
            if is_joined:
                raise towline.RunError("a quasi-static ship cannot feel what is joined to it; set quasi_static = false")
            feel_sea(self, time + duration)
            swing_to_rest(self)
            put_at(self, vector(self.pose))
            let_go(self, time + duration)
            for anchor in range(len(self.anchor_load)):
                self.pinned |= self.anchor_load[anchor] > self.anchor_holding[anchor]
        else:
            feel_tide(self, duration)
            self.advance(time, duration)
        show_ship(self, time + duration)

    @towline.compiled
    def quickness(self) -> float:
        """Enough for a taut chain, and for the water's damping at the present speed."""
        speed = (
            abs(vector(self.flow)) + abs(level(vector(self.centre_velocity))) + 0.5 * self.length * abs(self.spin[2])
        )
        return 2.0 * float(self.quickest_rate + self.extra_damping + self.damping_per_speed * speed)

    @towline.compiled
    def before_interval(self, time: float, interval: float) -> None:
        feel_sea(self, time + 0.5 * interval)
        if self.feels_waves:
            follow_wave_groups(self, time, interval)

    @towline.compiled
    def loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        pose, moving = in_plan(self, motion)
        load = hull_load(self, pose.z, moving) + catenary_load(self, pose, True)
        return in_world(motion, load + self.drift_load(time) if self.feels_waves else load)

    @towline.compiled
    def after_interval(self, time: float, interval: float) -> None:
        self.pose, self.centre_position[2] = in_plan(self, self.motion())[0], self.sea.level
        drag_anchors(self, time, interval)
        let_go(self, time + interval)

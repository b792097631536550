"""The strength of a derrick, and the forces in its rigging."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Vector, direction, vector
from towline_rigging._rig import BLOCK, FIRST_EYE, GUY, HOOK, SECOND_EYE, Rig
from towline_rigging._tube import EULER_SLENDERNESS, LEAST_STRESS, MODULUS, THINNEST, euler_stress, tube

# A warp tension in newtons that no rig meets. A derrick that stands it has no buckling load.
ENDLESS = 1e12
# A wire that would have to push with less than this share of the derrick's load counts as just taut.
JUST_TAUT = 1e-9


@towline.compiled
def ideal(moment: Vector) -> float:
    """Huber and Hencky's ideal moment, from two bending moments and the torsion."""
    return math.sqrt(moment.x**2 + moment.y**2 + 0.75 * moment.z**2)


class Derrick(Rig):
    """A beam trawler's derrick with its warp, blocks, guy and topping lift (RIVO, 1975 and 1976).

    Points are in the side's own axes: x forward, y outboard, z up. A station is a distance along the derrick.
    Components are along the derrick toward the gooseneck, aft and up. The inputs may be constants or live.
    """

    diameter = towline.Parameter("m", "outer diameter of the tube", above=0, at_most=5)
    wall = towline.Parameter("m", "its wall thickness", at_least=THINNEST)
    modulus = towline.Parameter("Pa", "modulus of elasticity", default=MODULUS, at_least=LEAST_STRESS)
    euler_slenderness = towline.Parameter("1", "least slenderness for Euler", default=EULER_SLENDERNESS, above=0)
    load_step = towline.Parameter("N", "step of the warp tension in load stepping", default="5 tonf", above=0)
    eye_step = towline.Parameter("m", "step in the search for the best eye", default=0.5, at_least=0.01)

    buckling_safety = towline.Output("1", "buckling safety: Euler stress over greatest stress", optional=True)
    buckling_load = towline.Output("N", "warp tension at which the buckling safety is 1", optional=True)
    stress = towline.Output("Pa", "greatest stress, from thrust and ideal moment")
    lift_force = towline.Output("N", "tension in the topping lift (F_s)")
    guy_force = towline.Output("N", "tension in the fore guy (F_y)")
    shackle_force = towline.Output("N", "load on the towing block")
    gallows_force = towline.Output("N", "load on the gallows block")

    warp_force = towline.Output("N", "tension in each part of the warp", on_request=True)
    standing_part_force = towline.Output("N", "pull of a doubled warp on its fixing", on_request=True)
    half_angle = towline.Output("deg", "half the angle between the warp's legs (B)", on_request=True)
    after_guy_force = towline.Output("N", "tension in the after guy", on_request=True)
    slip_wire_force = towline.Output("N", "tension in the slip wire (S)", on_request=True)
    gooseneck_thrust = towline.Output("N", "thrust along the derrick (N0)", on_request=True)
    greatest_moment = towline.Output("N m", "greatest ideal moment", on_request=True)
    weakest_station = towline.Output("m", "station of the greatest moment", on_request=True, held=True)
    last_safe_load = towline.Output("N", "last load step with a safety of 1 or more", on_request=True, optional=True)
    first_unsafe_load = towline.Output("N", "first load step with a safety below 1", on_request=True, optional=True)
    best_first_eye = towline.Output("m", "best station of the first eye, at the start", on_request=True, held=True)
    best_second_eye = towline.Output("m", "best station of the second eye, at the start", on_request=True, held=True)
    best_buckling_load = towline.Output("N", "buckling load with the best eyes", on_request=True, optional=True)
    best_safety = towline.Output("1", "buckling safety with the best eyes", on_request=True, optional=True)

    block_components = towline.Output("N", "block load: thrust, aft, up", dims="component", on_request=True)
    guy_components = towline.Output("N", "guy load: thrust, aft, up", dims="component", on_request=True)
    gallows_components = towline.Output("N", "gallows load: down, outboard, aft", dims="component", on_request=True)
    top_load = towline.Output("N", "lift's load on the mast (C_t): forward, outboard, up", dims="axis", on_request=True)
    gooseneck_load = towline.Output(
        "N", "derrick's load on the mast (C_g): forward, outboard, up", dims="axis", on_request=True
    )
    gallows_span = towline.Output("m", "from the block's eye to the gallows block", dims="axis", on_request=True)
    moment_station = towline.Output("m", "both ends of each stretch between loads", dims="point", on_request=True)
    moment_lines = towline.Output(
        "N m", "vertical, horizontal, torsion and ideal moment there", dims=("point", "moment"), on_request=True
    )

    area = towline.State("m2")
    section_modulus = towline.State("m3")
    buckling_stress = towline.State("Pa")

    slack_lift = towline.Caution("the topping lift is slack, so the derrick would rise and its figures do not hold")
    slack_guy = towline.Caution(
        "the fore guy is slack, so the derrick would swing forward and its figures do not hold; see after_guy_point"
    )

    def setup(self) -> None:
        super().setup()
        section = tube(self.diameter, self.wall, "wall")
        slenderness = section.slenderness(self.length)
        self.area, self.section_modulus = section.area, section.section_modulus
        self.buckling_stress = euler_stress(self.modulus, slenderness)
        if slenderness < self.euler_slenderness:
            self.warn(
                f"has a slenderness of {slenderness:.0f}, below the {self.euler_slenderness:g} that Euler's formula "
                "needs, so its buckling safety and buckling load are too high"
            )
        self.moment_station = np.repeat(np.unique([0.0, *self.load_station]), 2)[1:-1]
        self.moment_lines = np.zeros((len(self.moment_station), 4))
        self.block_components = np.zeros(3)
        self.lead_warp()
        self.gallows_span = vector(self.gallows_block - self.gooseneck) - self.arm(
            self.load_station[BLOCK], self.block_offset
        )

    @towline.compiled
    def settle(self) -> None:
        self.lead_warp()
        self.find_best_eyes(max(self.warp_tension, 0.0))
        self.step(0.0, 0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.lead_warp()
        tension = max(self.warp_tension, 0.0)
        self.buckling_load = self.find_buckling_load(self.first_eye, self.second_eye)
        self.last_safe_load = np.floor(self.buckling_load / self.load_step) * self.load_step
        self.first_unsafe_load = self.last_safe_load + self.load_step
        self.stress = self.stress_under(tension, self.first_eye, self.second_eye)
        self.buckling_safety = self.safety_at(self.stress)
        self.show_forces(tension)
        for point in range(len(self.moment_station)):
            moment = self.moment_at(self.moment_station[point], self.moment_station[point | 1])
            row = self.moment_lines[point]
            row[0], row[1], row[2], row[3] = moment.x, moment.y, moment.z, ideal(moment)

    @towline.compiled
    def safety_at(self, stress: float) -> float:
        return self.buckling_stress / stress if stress > 0.0 else math.inf

    @towline.compiled
    def stress_under(self, tension: float, first_eye: float, second_eye: float) -> float:
        """(N0 + S)/A + max M_i/Z. The greatest moment lies next to a load, or just inside an end."""
        self.balance(tension, first_eye, second_eye)
        self.greatest_moment, self.weakest_station = ideal(self.moment_at(0.0, 0.0)), 0.0
        for station in self.load_station:
            for innermost in (station, np.nextafter(station, math.inf)):
                moment = ideal(self.moment_at(station, innermost))
                if moment > self.greatest_moment:
                    self.greatest_moment, self.weakest_station = moment, station
        self.gooseneck_thrust = -(self.total_load() @ vector(self.along))
        self.slip_wire_force = abs(vector(self.load_force[HOOK]))
        thrust = abs(self.gooseneck_thrust + self.slip_wire_force)
        return thrust / self.area + self.greatest_moment / self.section_modulus

    @towline.compiled
    def find_buckling_load(self, first_eye: float, second_eye: float) -> float:
        """The stress is convex in the tension, so secants from far above close in on the root from that side."""
        if self.stress_under(0.0, first_eye, second_eye) >= self.buckling_stress:
            return 0.0
        load, last_load, last_excess = 2.0 * ENDLESS, 0.0, 0.0
        for trial in range(50):
            excess = self.stress_under(load, first_eye, second_eye) - self.buckling_stress
            if excess <= 1e-12 * self.buckling_stress:
                return load if trial > 1 else math.inf
            better = load - excess * (load - last_load) / (excess - last_excess) if trial else ENDLESS
            load, last_load, last_excess = better, load, excess
        return load

    @towline.compiled
    def find_best_eyes(self, tension: float) -> None:
        """Keep one eye at the head and move the other in, for as long as the derrick can still be topped."""
        self.best_buckling_load, self.best_safety = -1.0, 0.0
        for steps in range(int(max(self.length - self.upper_block_height, 0.0) / self.eye_step + 1e-9) + 1):
            moved = self.length - steps * self.eye_step
            for first, second in ((moved, self.length), (self.length, moved)):
                load = self.find_buckling_load(first, second)
                safety = self.safety_at(self.stress_under(tension, first, second))
                if load > self.best_buckling_load or (load == self.best_buckling_load and safety > self.best_safety):
                    self.best_first_eye, self.best_second_eye = first, second
                    self.best_buckling_load, self.best_safety = load, safety

    @towline.compiled
    def show_forces(self, tension: float) -> None:
        block, inner = vector(self.load_force[BLOCK]), vector(self.inner_leg)
        self.shackle_force, self.block_components = abs(block), self.components(block)
        self.half_angle = math.degrees(math.acos(min(1.0, 0.5 * abs(vector(self.outer_leg) + inner))))
        self.warp_force = tension / self.warp_parts
        self.standing_part_force = tension - self.warp_force
        gallows = (direction(vector(self.deck_roller) - vector(self.gallows_block)) - inner) * self.warp_force
        self.gallows_force, self.gallows_components = abs(gallows), Vector(-gallows.z, gallows.y, -gallows.x)

        self.after_guy_force = max(-self.guy_tension, 0.0) * self.has_after_guy
        self.guy_force = self.guy_tension + self.after_guy_force
        self.guy_components = self.components(vector(self.load_force[GUY]))
        self.lift_force = self.lift_tension
        fall = direction(vector(self.fall_direction)) * (self.lift_tension * self.is_running)
        self.top_load = fall - vector(self.load_force[FIRST_EYE]) - vector(self.load_force[SECOND_EYE])
        self.gooseneck_load = self.total_load()
        least = -JUST_TAUT * (tension + self.weight)
        self.slack_lift, self.slack_guy = self.lift_force < least, self.guy_force < least

    @towline.compiled
    def components(self, force: Vector) -> Vector:
        return Vector(-(force @ vector(self.along)), force @ vector(self.aft), force @ vector(self.upward))

"""The portal mast under the loads of two derricks."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array
from towline_rigging import _frame as frame
from towline_rigging._frame import PORT, STARBOARD
from towline_rigging._tube import EULER_SLENDERNESS, LEAST_STRESS, MODULUS, THINNEST, euler_stress, tube

# Up to this slenderness a member may carry the whole allowable stress in compression.
STOCKY = 30.0


@towline.compiled
def worse(port: float, starboard: float) -> float:
    return port if abs(port) >= abs(starboard) else starboard


@towline.compiled
def greatest_bow(slope: float, first: float, second: float, length: float) -> tuple[float, float]:
    """The greatest distance of a bent member from its chord, and where it is.

    ``first`` and ``second`` are the curvatures at its ends, and ``slope`` is the first end's, from the chord.
    """
    change, bow, place = (second - first) / length, 0.0, 0.5 * length
    root = math.sqrt(max(first**2 - 2.0 * change * slope, 0.0))
    for divisor in (first + root, first - root):
        at = -2.0 * slope / divisor if divisor != 0.0 else 0.0
        here = slope * at + first * at**2 / 2.0 + change * at**3 / 6.0
        if 0.0 < at < length and abs(here) > abs(bow):
            bow, place = here, at
    return bow, place


def _detail(unit: str, doc: str) -> towline.Output[float]:
    return towline.Output(unit, doc, on_request=True)


class PortalMast(towline.Unit):
    """Two columns, a crosstree, a strut between the goosenecks and a pipe stay on each side (RIVO, 1976).

    It is a plane frame, clamped at the deck. Each load is in its side's own axes: x forward, y outboard, z up.
    Where the sides differ, an output is that of the side where it is larger.
    """

    crosstree_length = towline.Parameter("m", "whole length of the crosstree (2 a_c)", above=0, at_most=100)
    column_spacing = towline.Parameter("m", "distance between the columns (2 b)", at_least=0.01)
    lower_height = towline.Parameter("m", "from the deck to the strut (f)", at_least=0.01, at_most=100)
    upper_height = towline.Parameter("m", "from the strut to the crosstree (c)", at_least=0.01, at_most=100)
    diameter = towline.Parameter("m", "outer diameter of columns, crosstree and strut", above=0, at_most=5)
    wall = towline.Parameter("m", "their wall thickness", at_least=THINNEST)
    stay_diameter = towline.Parameter("m", "outer diameter of a stay", above=0, at_most=5)
    stay_wall = towline.Parameter("m", "its wall thickness", at_least=THINNEST)
    stay_angle = towline.Parameter("deg", "its angle from the vertical (β)", at_least=1, at_most=89)
    stay_leads = towline.Text("where it leads from the crosstree", choices=("forward", "aft"))
    members_stretch = towline.Switch("let the members change length, which the reports did not")
    modulus = towline.Parameter("Pa", "modulus of elasticity", default=MODULUS, at_least=LEAST_STRESS)
    allowable_stress = towline.Parameter("Pa", "without buckling", default="14000 tonf/m2", at_least=LEAST_STRESS)
    euler_slenderness = towline.Parameter("1", "least slenderness for Euler", default=EULER_SLENDERNESS, above=STOCKY)
    euler_safety = towline.Parameter("1", "safety on the Euler stress from there on", default=3.5, at_least=1)

    port_top_load = towline.Input("N", "load of the port topping lift (C_t)", dims="axis")
    port_gooseneck_load = towline.Input("N", "load of the port derrick (C_g)", dims="axis")
    starboard_top_load = towline.Input("N", "load of the starboard topping lift", dims="axis")
    starboard_gooseneck_load = towline.Input("N", "load of the starboard derrick", dims="axis")

    stress = towline.Output("Pa", "greatest stress in any member")
    utilisation = towline.Output("1", "greatest stress over its limit, of any member")
    sway = towline.Output("m", "shift of the crosstree to port")

    stay_stress = _detail("Pa", "stress in a stay")
    crosstree_stress = _detail("Pa", "stress in the crosstree")
    column_stress = _detail("Pa", "stress in a column")
    strut_stress = _detail("Pa", "stress in the strut from the goosenecks' mean thrust, as the reports give it")
    strut_total_stress = _detail("Pa", "stress in the strut with its extra force, which is checked")
    stay_limit = _detail("Pa", "allowable stress of a stay; lower when it is pushed")
    crosstree_limit = _detail("Pa", "allowable stress of the crosstree")
    column_limit = _detail("Pa", "allowable stress of a column")
    strut_limit = _detail("Pa", "allowable stress of the strut")
    port_corner_stress = _detail("Pa", "signed stress on the outboard face at the port column's top, for fatigue")
    starboard_corner_stress = _detail("Pa", "signed stress on the outboard face at the starboard column's top")

    stay_force = _detail("N", "tension in a stay")
    top_outboard_force = _detail("N", "outboard load on the crosstree's end (H_t)")
    top_down_force = _detail("N", "downward load on the crosstree's end, with the stay's pull (V_t)")
    gooseneck_inboard_force = _detail("N", "inboard load on a gooseneck (H_d)")
    gooseneck_up_force = _detail("N", "upward load on a gooseneck (V_s)")
    gooseneck_fore_aft_force = _detail("N", "fore-and-aft load on a gooseneck (H_s)")
    crosstree_force_overhang = _detail("N", "tension in the crosstree outside the columns")
    crosstree_force_span = _detail("N", "tension in the crosstree between the columns")
    crosstree_extra_tension = _detail("N", "what the frame's bending adds to the crosstree's tension (X)")
    crosstree_moment_overhang = _detail("N m", "crosstree's moment just outside a column")
    crosstree_moment_span = _detail("N m", "crosstree's moment just inside a column (M_C)")
    strut_extra_force = _detail("N", "what the frame's bending adds to the strut's thrust")
    column_force_upper = _detail("N", "thrust in a column above the strut")
    column_force_lower = _detail("N", "thrust in a column below the strut")
    column_moment_top = _detail("N m", "size of a column's moment at the top (M_B)")
    column_moment_strut = _detail("N m", "size of a column's moment at the strut (M_A)")
    column_moment_foot = _detail("N m", "size of a column's moment at the deck")
    crosstree_deflection = _detail("m", "rise of the crosstree's middle above its corners")
    column_deflection = _detail("m", "inward bow of a column between strut and top")
    column_deflection_below_top = _detail("m", "distance of a column's greatest bow below the top")

    influence = towline.State("1", dims=("side", "response", "loaded_side", "load"))
    loads = towline.State("N", dims=("side", "load"))
    responses = towline.State("1", dims=("side", "response"))
    stay_tension = towline.State("N", dims="side")
    stay_sense = towline.State("1", "1 if the stay leads aft, and so is pulled by a forward load")
    stay_area = towline.State("m2")
    pushed_stay_limit = towline.State("Pa")
    area = towline.State("m2")
    section_modulus = towline.State("m3")
    bending_stiffness = towline.State("N m2")

    def setup(self) -> None:
        overhang = (self.crosstree_length - self.column_spacing) / 2
        if overhang < 0:
            raise towline.InputError(
                f"must be at least the column spacing, {self.column_spacing:g} m", "crosstree_length"
            )
        section, stay = tube(self.diameter, self.wall, "wall"), tube(self.stay_diameter, self.stay_wall, "stay_wall")
        self.area, self.section_modulus, self.stay_area = section.area, section.section_modulus, stay.area
        self.bending_stiffness = self.modulus * section.inertia
        self.stay_sense = 1 if self.stay_leads == "aft" else -1
        flexibility = self.members_stretch / (self.modulus * section.area)
        heights = self.lower_height, self.upper_height
        portal = frame.Frame(self.column_spacing / 2, overhang, *heights, self.bending_stiffness, flexibility)
        self.influence = frame.influences(portal)
        self.crosstree_limit = self.allowable_stress
        self.strut_limit = self._in_compression(section.slenderness(self.column_spacing))
        self.column_limit = self._in_compression(section.slenderness(sum(heights) / math.sqrt(2)))
        stay_length = sum(heights) / math.cos(math.radians(self.stay_angle))
        self.pushed_stay_limit = self._in_compression(stay.slenderness(stay_length))

    def _in_compression(self, slenderness: float) -> float:
        """The allowable stress falls in a straight line to Euler's: 17460 - 115.4 λ tonf/m² for Fe 37."""
        euler = euler_stress(self.modulus, max(slenderness, self.euler_slenderness)) / self.euler_safety
        limit = np.interp(slenderness, [STOCKY, self.euler_slenderness], [self.allowable_stress, euler])
        return min(float(limit), self.allowable_stress)

    @towline.compiled
    def settle(self) -> None:
        self.step(0.0, 0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.take_loads(PORT, self.port_top_load, self.port_gooseneck_load)
        self.take_loads(STARBOARD, self.starboard_top_load, self.starboard_gooseneck_load)
        for side in range(2):
            for response in range(frame.RESPONSES):
                total = 0.0
                for loaded in range(2):
                    for load in range(4):
                        total += self.influence[side, response, loaded, load] * self.loads[loaded, load]
                self.responses[side, response] = total
        self.show_forces()
        self.show_stresses()
        self.show_deflections()

    @towline.compiled
    def take_loads(self, side: int, top: Array, gooseneck: Array) -> None:
        """The stay takes the fore-and-aft part of the top load, and in doing so pulls the mast down."""
        angle, loads = math.radians(self.stay_angle), self.loads[side]
        self.stay_tension[side] = self.stay_sense * top[0] / math.sin(angle)
        loads[frame.TOP_OUTBOARD] = top[1]
        loads[frame.TOP_DOWN] = -top[2] + self.stay_tension[side] * math.cos(angle)
        loads[frame.GOOSENECK_INBOARD], loads[frame.GOOSENECK_UP] = -gooseneck[1], gooseneck[2]

    @towline.compiled
    def load(self, which: int) -> float:
        return worse(self.loads[PORT, which], self.loads[STARBOARD, which])

    @towline.compiled
    def mean_load(self, which: int) -> float:
        return float(0.5 * (self.loads[PORT, which] + self.loads[STARBOARD, which]))

    @towline.compiled
    def response(self, which: int) -> float:
        return worse(self.responses[PORT, which], self.responses[STARBOARD, which])

    @towline.compiled
    def show_forces(self) -> None:
        self.stay_force = worse(self.stay_tension[PORT], self.stay_tension[STARBOARD])
        self.top_outboard_force = self.crosstree_force_overhang = self.load(frame.TOP_OUTBOARD)
        self.top_down_force = self.load(frame.TOP_DOWN)
        self.gooseneck_inboard_force = self.load(frame.GOOSENECK_INBOARD)
        self.gooseneck_up_force = self.load(frame.GOOSENECK_UP)
        self.gooseneck_fore_aft_force = abs(worse(self.port_gooseneck_load[0], self.starboard_gooseneck_load[0]))
        self.crosstree_force_span = self.response(frame.SPAN_TENSION)
        self.crosstree_extra_tension = self.crosstree_force_span - self.mean_load(frame.TOP_OUTBOARD)
        self.crosstree_moment_overhang = self.top_down_force * 0.5 * (self.crosstree_length - self.column_spacing)
        self.crosstree_moment_span = self.response(frame.SPAN_MOMENT)
        self.strut_extra_force = -self.response(frame.STRUT_TENSION) - self.mean_load(frame.GOOSENECK_INBOARD)
        self.column_force_upper = -self.response(frame.UPPER_TENSION)
        self.column_force_lower = -self.response(frame.LOWER_TENSION)
        self.column_moment_top = abs(self.response(frame.TOP_MOMENT))
        self.column_moment_strut = abs(self.response(frame.STRUT_MOMENT))
        self.column_moment_foot = abs(self.response(frame.FOOT_MOMENT))

    @towline.compiled
    def fibre_stress(self, force: float, moment: float) -> float:
        return abs(force) / self.area + abs(moment) / self.section_modulus

    @towline.compiled
    def show_stresses(self) -> None:
        self.column_stress, stay_use = 0.0, -1.0
        for side in range(2):
            found = self.responses[side]
            upper = self.fibre_stress(
                found[frame.UPPER_TENSION], worse(found[frame.TOP_MOMENT], found[frame.STRUT_MOMENT])
            )
            lower = self.fibre_stress(
                found[frame.LOWER_TENSION], worse(found[frame.FOOT_MOMENT], found[frame.STRUT_MOMENT])
            )
            self.column_stress = max(self.column_stress, upper, lower)
            stay = self.stay_tension[side] / self.stay_area
            limit = self.allowable_stress if stay >= 0.0 else self.pushed_stay_limit
            if abs(stay) / limit > stay_use:
                self.stay_stress, self.stay_limit, stay_use = stay, limit, abs(stay) / limit
        self.crosstree_stress = self.fibre_stress(
            worse(self.crosstree_force_span, self.crosstree_force_overhang),
            worse(self.crosstree_moment_span, self.crosstree_moment_overhang),
        )
        self.strut_stress = self.mean_load(frame.GOOSENECK_INBOARD) / self.area
        self.strut_total_stress = self.strut_stress + self.strut_extra_force / self.area
        self.port_corner_stress, self.starboard_corner_stress = self.corner_stress(PORT), self.corner_stress(STARBOARD)
        strut = abs(self.strut_total_stress)
        self.stress = max(abs(self.stay_force) / self.stay_area, self.crosstree_stress, self.column_stress, strut)
        self.utilisation = max(
            stay_use,
            self.crosstree_stress / self.crosstree_limit,
            self.column_stress / self.column_limit,
            strut / self.strut_limit,
        )

    @towline.compiled
    def corner_stress(self, side: int) -> float:
        found = self.responses[side]
        return float(found[frame.UPPER_TENSION] / self.area + found[frame.TOP_MOMENT] / self.section_modulus)

    @towline.compiled
    def show_deflections(self) -> None:
        port, starboard, stiffness = self.responses[PORT], self.responses[STARBOARD], self.bending_stiffness
        self.sway = 0.5 * (port[frame.TOP_SHIFT] - starboard[frame.TOP_SHIFT])
        moments = port[frame.SPAN_MOMENT] + starboard[frame.SPAN_MOMENT]
        self.crosstree_deflection = moments * self.column_spacing**2 / (16.0 * stiffness)
        for side in range(2):
            found, height = self.responses[side], self.upper_height
            inward = (found[frame.TOP_SHIFT] - found[frame.STRUT_SHIFT]) / height - found[frame.STRUT_TURN]
            bow, place = greatest_bow(
                inward, found[frame.STRUT_MOMENT] / stiffness, found[frame.TOP_MOMENT] / stiffness, height
            )
            if side == PORT or abs(bow) > abs(self.column_deflection):
                self.column_deflection, self.column_deflection_below_top = bow, height - place

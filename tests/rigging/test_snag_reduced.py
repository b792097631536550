"""The two-way ship, cut down to surge, yaw and heel, against those three equations integrated on their own."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import towline
from support import KNOT, SCENARIOS
from towline_ship import Hull
from towline_ship._two_way import TwoWayShip

SPEED, TENSION, STIFFNESS, LENGTH, REACH, GM = 5.5 * KNOT, 98e3, 55.84e6, 107, 14.8, 0.91
TO_GEAR = np.array([-math.sqrt(1 - 0.25**2), 0, -0.25])


def pull(span):
    """Of a straight, massless warp that cannot push."""
    length = np.linalg.norm(span)
    return span / length * max(TENSION + STIFFNESS * (length / LENGTH - 1), 0)


class Warp(towline.Unit):
    """Its gear is fast from the start, or else it keeps its pull."""

    fast = towline.Switch()
    top = towline.ForcePort()
    gear = towline.State("m", dims="axis")

    def settle(self):
        self.gear, self.top.force = self.top.position + TO_GEAR * LENGTH, TO_GEAR * TENSION

    def step(self, time, duration):
        if self.fast:
            self.top.force = pull(self.gear - self.top.position)


class FreelyRighted(TwoWayShip):
    """With heave and pitch held, a hull is stiffer in roll than its GZ says. This one keeps its GZ."""

    def restoring(self, height, roll, pitch):
        lift, _, pitching = super().restoring(height, roll, pitch)
        return lift, -self.weight * self.righting_lever, pitching


def integrated(mass, height, heels, levers, damping):
    roll_inertia, weight = 1.1 * mass * 3.6**2, 9.80665 * mass

    def head(yaw, heel, side):
        out = side * REACH * math.cos(heel) + height * math.sin(heel)
        up = height * math.cos(heel) - side * REACH * math.sin(heel)
        return np.array([-out * math.sin(yaw), out * math.cos(yaw), up])

    def rates(_, state):
        advance, yaw, heel = state[:3]
        force = pull(head(0, 0, 1) + TO_GEAR * LENGTH - head(yaw, heel, 1) - [advance, 0, 0])
        moment = np.cross(head(yaw, heel, 1), force) + np.cross(head(yaw, heel, -1), TO_GEAR * TENSION)
        roll = -moment @ [math.cos(yaw), math.sin(yaw), 0] - weight * np.interp(math.degrees(heel), heels, levers)
        roll -= 2 * damping * math.sqrt(weight * GM * roll_inertia) * state[5]
        surge = (force[0] - TO_GEAR[0] * TENSION) / mass
        return [*state[3:], surge, moment[2] / (1.95 * mass * 9.2**2), roll / roll_inertia]

    return math.degrees(solve_ivp(rates, (0, 3.6), [0, 0, 0, SPEED, 0, 0], max_step=0.02).y[2].max())


@pytest.mark.parametrize("damping", [0, 0.08])
def test_its_peak_heel_is_that_of_the_three_equations(run, damping):
    """It is still free to sway, which they are not. Without added mass in surge or sway the hull has no lift."""
    offsets = SCENARIOS / "data" / "trawler-2000hp-offsets.csv"
    hull, heels = Hull.read(offsets), np.arange(61.0)
    upright = hull.hydrostatics(3.57, trim=-0.07)
    centre = upright.metacentre_height - GM
    ship = {"kind": "righted", "offsets": offsets, "draught": 3.57, "trim": -0.07, "metacentric_height": GM}
    ship |= {"derrick_position": [hull.gravity_x(upright, centre), REACH, 8], "gyration_radii": [3.6, 9.2, 9.2]}
    ship |= {"added_mass": [0, 0, 1e6, 0.1, 1e6, 0.95], "cross_flow_drag": 0, "rudder_area": 1, "rudder_rate": 0}
    ship |= {"heave_damping": 0, "roll_damping": damping, "pitch_damping": 0, "power": 2, "reference_power": 1}
    ship |= {"thrust": {"speed": [-5, 5], "force": [TENSION] * 2}, "resistance": {"speed": [-5, 5], "force": [0, 0]}}
    text = f"""
run = {{ duration = 3.6, step = 0.01, output_step = 0.01, kernels = "plain" }}
sea.depth = 22.27
engine = {{ kind = "throttle", towing_speed = {SPEED} }}
port = {{ kind = "warp", fast = true }}
starboard = {{ kind = "warp" }}
[connections]
"port.top" = "ship.port_derrick"
"starboard.top" = "ship.starboard_derrick"
"engine.speed" = "ship.speed"
"ship.throttle" = "engine.setting"
"""
    result = run(text, {"ship": ship}, righted=FreelyRighted, warp=Warp)
    levers = hull.heeled(upright, centre, heels).righting_lever
    expected = integrated(upright.displacement, 8 - centre, heels, levers, damping)
    assert -result.ship_heel.min().item() == pytest.approx(expected, rel=0.01)

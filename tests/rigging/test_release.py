import math
import tomllib

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import towline
from support import SCENARIOS

TONF = 9806.65
# The bridge rig's block eye and gallows block, in the ship's axes.
EYE = np.array([10.5 * math.sin(math.radians(6)), 2.2 + 10.5 * math.cos(math.radians(6)), 3.27])
GALLOWS = np.array([9.93, 3.2, 4.0])
DIP = math.radians(19.5)
OUTWARD = np.array([-math.cos(DIP), 0, -math.sin(DIP)])


class Held(towline.Unit):
    """A ship held still at any attitude, with a gear far away in a fixed direction from it."""

    attitude = towline.Parameter("deg", dims="axis", default=[0, 0, 0])
    side = towline.Parameter("1", default=1.0)
    head, near, far = towline.MotionPort(), towline.MotionPort(), towline.MotionPort()
    gear = towline.Output("m", dims="axis")
    pull = towline.Output("N", dims="axis")
    force = towline.Output("N", dims="axis")
    moment = towline.Output("N m", dims="axis")

    def setup(self):
        self._turn = Rotation.from_euler("xyz", self.attitude, degrees=True).as_matrix() @ np.diag([1, self.side, 1])
        for port, point in ((self.head, EYE), (self.near, GALLOWS), (self.far, GALLOWS * [1, -1, 1])):
            port.position = self._turn @ point
        self.gear, self.pull = self._turn @ OUTWARD * 1e8, self._turn @ OUTWARD * 7.5 * TONF

    def step(self, time, duration):
        """The load on the ship, in the side's own axes."""
        loads = [(port.position @ self._turn, port.force @ self._turn) for port in (self.head, self.near, self.far)]
        self.force = sum(force for _, force in loads)
        self.moment = sum(np.cross(place, force) for place, force in loads)


class Pull(towline.Unit):
    force = towline.Input("N", dims="axis")
    top = towline.ForcePort()

    def step(self, time, duration):
        self.top.force = self.force


WIRES = {
    "block.head": "ship.head",
    "block.gallows": "ship.near",
    "block.other_gallows": "ship.far",
    "block.gear_position": "ship.gear",
    "block.gallows_span": "derrick.gallows_span",
    "warp.top": "block.warp",
    "warp.force": "ship.pull",
    "derrick.warp_tension": "block.tension",
    "derrick.warp_dip": "block.dip",
    "derrick.warp_spread": "block.spread",
    "derrick.block_reach": "block.reach",
    "derrick.head_drop": "block.head_drop",
}


@pytest.fixture
def towing(run):
    """The bridge derrick, loaded through a towing block."""
    rig = tomllib.loads((SCENARIOS / "derrick-bridge.toml").read_text())["derrick"]
    rig = tomllib.loads((SCENARIOS / "derrick-forecastle.toml").read_text())["derrick"] | rig
    setting = {
        "derrick": {key: value for key, value in rig.items() if f"derrick.{key}" not in WIRES},
        "derrick.after_guy_point": [-8, 3, 3],
        "ship": {"kind": "held"},
        "warp": {"kind": "pull"},
        "block": {"kind": "towing_block", "rest_reach": 0.6, "pay_out_speed": 2, "derrick_drop": 1, "lowering_time": 2},
        "run.record": ["block.warp.position", "block.sheave"],
        "run.coupling_tolerance": 1,
    }
    setting |= {f"connections.{target}": source for target, source in WIRES.items()}
    return lambda overrides: run("", setting | overrides, held=Held, pull=Pull)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("attitude", [[0, 0, 0], [-35, 4, 110]])
def test_at_any_attitude_and_on_either_side_the_live_derrick_is_the_static_one(towing, side, attitude):
    result = towing({"ship.side": side, "ship.attitude": attitude})
    found = [result.derrick_buckling_safety, result.derrick_guy_force / TONF, result.derrick_lift_force / TONF]
    assert found == pytest.approx([2.881, 1.378, 1.644], rel=0.002)


@pytest.mark.parametrize(
    ("release", "starts", "speed"), [("slip-hook", 0, 10), ("winch-drums", 0, 2), ("van-damme", 2, 2)]
)
def test_each_release_moves_the_towing_point_to_the_side_and_unloads_the_derrick(towing, release, starts, speed):
    event = {"time": 1, "set": "block.trigger", "to": 1}
    clock = {"run.duration": 9, "run.step": 0.01, "run.output_step": 0.01}
    result = towing({"block.release": release, "events.go": event, "ship.attitude": [-20, 0, 30]} | clock)
    first, last = result.isel(time=0), result.isel(time=-1)
    pull = OUTWARD * 7.5 * TONF
    assert first.block_towing_point > 12
    assert float(last.block_towing_point) == pytest.approx(3.2)
    assert result.ship_force.values[1:] == pytest.approx(np.tile(pull, (900, 1)), abs=1e-3)
    assert last.ship_moment.values == pytest.approx(np.cross(GALLOWS, pull), rel=1e-5)
    assert float(last.derrick_shackle_force) == pytest.approx(0, abs=0.1)

    eye = EYE - [0, 0, 1 if starts else 0]
    gap = np.linalg.norm(np.cross(eye - GALLOWS, OUTWARD))
    arrival = result.time[result.block_towing_point < 3.2001][0]
    assert float(arrival) == pytest.approx(1 + starts + (gap - 0.6) / speed, abs=0.03)

    # The warp that led out to the head now lies along the straight one.
    turn = Rotation.from_euler("xyz", [-20, 0, 30], degrees=True).as_matrix()
    leg = np.linalg.norm(first.block_sheave.values @ turn - GALLOWS)
    assert last.block_warp_position.values @ turn == pytest.approx(GALLOWS + leg * OUTWARD, abs=1e-4)


def test_a_derrick_that_does_not_fit_the_ship_warns(towing):
    with pytest.warns(towline.TowlineWarning, match="not where the ship has them"):
        towing({"derrick.sweep": 6})


def test_a_release_needs_its_own_figures(towing):
    with pytest.raises(towline.InputError, match=r"pay_out_speed is missing"):
        towing({"block.release": "winch-drums", "block.pay_out_speed": None})


RAMPS = """
[run]
duration = 10
step = 0.01
[load]
kind = "table"
unit = "kN"
table = { time = [0, 5, 10], value = [0, 500, 0] }
[heel]
kind = "table"
unit = "deg"
table = { time = [0, 10], value = [0, -30] }
"""
TRIP = """
[trip]
kind = "trip"
delay = 0.5
before = 1
after = 0
ramp = 2
[connections]
"trip.load" = "load.value"
"trip.heel" = "heel.value"
"""


@pytest.mark.parametrize(
    ("thresholds", "acts"),
    [
        ({"load": 312.3e3}, 3.623),
        ({"heel": 20}, 20 / 3 + 0.5),
        ({"load": 400e3, "heel": 6}, 2.5),
        ({"load": 6e5}, math.nan),
    ],
)
def test_a_trip_acts_once_a_delay_after_the_first_threshold(run, thresholds, acts):
    result = run(RAMPS + TRIP, {f"trip.{name}_threshold": value for name, value in thresholds.items()})
    assert float(result.trip_acts_at[-1]) == pytest.approx(acts, nan_ok=True)
    expected = np.nan_to_num(np.clip(1 - (result.time.values - acts) / 2, 0, 1), nan=1)
    assert result.trip_value.values == pytest.approx(expected)


@pytest.mark.parametrize("armed", [True, False])
def test_a_trip_with_no_threshold_is_refused_since_an_event_may_arm_it(run, armed):
    with pytest.raises(towline.InputError, match="nothing sets it off"):
        run(RAMPS + TRIP, {"trip.armed": armed})


OUTCOME = """
[safety]
kind = "constant"
unit = "1"
level = 1.5
[stress]
kind = "table"
unit = "MPa"
table = { time = [0, 10], value = [0, 400] }
[parting]
kind = "trip"
load_threshold = "1 MN"
[capsize]
kind = "trip"
heel_threshold = 40
[connections]
"parting.load" = "load.value"
"parting.heel" = "heel.value"
"capsize.load" = "load.value"
"capsize.heel" = "heel.value"
[analyses.snag]
capsize = "capsize.acts_at"
parted = "parting.value"
kind = "snag_outcome"
heel = "heel.value"
tension = "load.value"
derrick_safety = "safety.value"
mast_stress = "stress.value"
breaking_load = "600 kN"
mast_limit = "500 MPa"
"""


@pytest.mark.parametrize(
    ("overrides", "failure", "figure", "time"),
    [
        ({"analyses.snag.breaking_load": "412.3 kN", "analyses.snag.mast_limit": "200 MPa"}, 1, "warp", 4.123),
        ({"parting.load_threshold": "299.9 kN"}, 1, "warp", 3),
        ({"safety.level": 0.9}, 2, "derrick", 0),
        ({"analyses.snag.breaking_load": "412.3 kN", "analyses.snag.mast_limit": "100 MPa"}, 3, "mast", 2.5),
        ({"capsize.heel_threshold": 20, "analyses.snag.mast_limit": "300 MPa"}, 4, "capsize", 20 / 3),
    ],
)
def test_the_outcome_names_what_fails_first_and_when(run, overrides, failure, figure, time):
    result = run(RAMPS + OUTCOME, overrides)
    assert result.snag_first_failure == failure
    assert float(result[f"snag_{figure}_time"]) == pytest.approx(time)


def test_a_ship_that_is_still_heeling_over_at_the_end_is_not_called_safe(run):
    assert np.isnan(run(RAMPS + OUTCOME).snag_capsized)

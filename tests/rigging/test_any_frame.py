"""A towing block and its derrick on the frame of a body or a ship, at any place and heading."""

import math
import tomllib

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import towline
from support import SCENARIOS

TONF = 9806.65
UTM = np.array([5_812_345.0, -587_654.0, 0.0])
# The bridge rig's block eye and gallows block, in the side's own axes.
EYE = np.array([10.5 * math.sin(math.radians(6)), 2.2 + 10.5 * math.cos(math.radians(6)), 3.27])
GALLOWS = np.array([9.93, 3.2, 4.0])
LIVE = {"warp_tension": "tension", "warp_dip": "dip", "warp_spread": "spread", "block_reach": "reach"}
TRAWLER = tomllib.loads((SCENARIOS / "trawl-two-way.toml").read_text("utf-8"))["ship"]
SHIP = {key: value for key, value in TRAWLER.items() if not key.startswith(("rao_", "derrick_", "side_"))}
SHIP |= {key: str(SCENARIOS / SHIP[key]) for key in ("offsets", "hydrodynamics")}
PONTOON = {"kind": "body", "size": [40, 16, 4], "mass": 40 * 16 * 2 * 1025}


class Pull(towline.Unit):
    """A warp with a set pull, whose gear is far away."""

    force = towline.Parameter("N", dims="axis")
    top = towline.ForcePort()
    gear = towline.Output("m", dims="axis")

    def step(self, time, duration):
        self.top.force, self.gear = self.force, self.top.position + self.force * 1e4


def outward(dip, spread):
    """Forward, outboard and up."""
    dip, spread = np.radians([dip, spread])
    return np.array([-np.cos(dip) * np.cos(spread), np.cos(dip) * np.sin(spread), -np.sin(dip)])


@pytest.fixture
def rigged(run):
    """The bridge derrick on one side of a carrier, with the rig's origin at ``origin`` in the carrier's axes."""
    rig = {"after_guy_point": [-8, 3, 3]}
    for name in ("derrick-forecastle.toml", "derrick-bridge.toml"):
        rig |= tomllib.loads((SCENARIOS / name).read_text("utf-8"))["derrick"]

    def rigged(carrier, side, pull, origin=(0, 0, 0), overrides=None):
        eyes = {"head": EYE * [1, side, 1] + origin, "gallows": GALLOWS * [1, side, 1] + origin}
        tables = {
            "sea": {"depth": 50},
            "ship": carrier | {"eyes": {name: place.tolist() for name, place in eyes.items()}},
            "derrick": {key: value for key, value in rig.items() if key not in LIVE},
            "block": {"kind": "towing_block", "rest_reach": 0.6, "pay_out_speed": 2},
            "warp": {"kind": "pull", "force": list(pull)},
            "run.record": ["block.frame.force", "block.frame.moment", "block.sheave", "block.dip", "block.spread"],
            "connections": {f"derrick.{key}": f"block.{source}" for key, source in LIVE.items()}
            | {f"block.{port}": f"ship.{port}" for port in ("frame", "head", "gallows")}
            | {"block.gallows_span": "derrick.gallows_span", "block.gear_position": "warp.gear"}
            | {"warp.top": "block.warp"},
        }
        return run("", tables | (overrides or {}), pull=Pull)

    return rigged


def held(angles, place=UTM):
    roll, pitch, yaw = angles
    attitude = {"start_roll": roll, "start_pitch": pitch, "heading": -yaw, "position": place.tolist()}
    return PONTOON | attitude | {"locked": ["surge", "sway", "heave", "roll", "pitch", "yaw"]}


def turn(angles):
    return Rotation.from_euler("xyz", angles, degrees=True).as_matrix()


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("angles", [[0, 0, 0], [-35, 4, 110]])
def test_on_a_body_at_any_attitude_the_derrick_has_its_printed_figures(rigged, side, angles):
    """The body's origin is beyond the derrick head, so it cannot tell the side."""
    pull = turn(angles) @ (outward(19.5, 0) * 7.5 * TONF)
    result = rigged(held(angles), side, pull, origin=[3, -20 * side, 1])
    found = [result.derrick_buckling_safety, result.derrick_guy_force / TONF, result.derrick_lift_force / TONF]
    assert found == pytest.approx([2.881, 1.378, 1.644], rel=0.002)
    assert result.block_frame_force.values == pytest.approx(pull, abs=1e-3)
    assert result.block_frame_moment.values == pytest.approx(np.cross(result.block_sheave - UTM, pull), abs=1)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("spread", [90, 130])
def test_a_gear_abeam_or_ahead_does_not_change_the_side(rigged, side, spread):
    angles = [0, 0, -90]
    result = rigged(held(angles), side, turn(angles) @ (outward(50, spread) * [1, side, 1] * 5 * TONF))
    assert [result.block_dip, result.block_spread] == pytest.approx([50, spread])
    assert float(result.block_towing_point) == pytest.approx(EYE[1], abs=0.6)


def test_a_floating_body_heels_under_the_block_as_its_metacentric_height_says(rigged):
    """GM = KB + B²/12T - KG, and the load adds its weight at the sheave."""
    load, pontoon = 2 * TONF, PONTOON | {"position": UTM.tolist(), "locked": ["surge", "sway", "yaw"]}
    result = rigged(pontoon, -1, [0, 0, -load])
    _, across, up = result.block_sheave.values - result.ship_position.values
    assert 0 < up < EYE[2]
    righting = PONTOON["mass"] * 9.81 * (1 + 16**2 / 24 - 2)
    assert math.radians(result.ship_roll) == pytest.approx(-load * across / righting, rel=0.005)


@pytest.mark.parametrize("side", [1, -1])
def test_a_ship_that_heads_east_from_a_utm_position_is_loaded_as_one_that_heads_north(rigged, side):
    pull, origin = outward(40, 100) * [1, side, 1] * TONF, [22.7, 0, 4.7]
    clock = {"run.duration": 2, "run.step": 0.01}
    north = rigged(SHIP | {"power": "80 PS"}, side, pull, origin, clock)
    placed = SHIP | {"power": "80 PS", "heading": 90, "position": UTM.tolist()}
    east = rigged(placed, side, turn([0, 0, -90]) @ pull, origin, clock)
    for name in ("ship_heel", "ship_rudder_angle", "derrick_buckling_safety", "derrick_guy_force", "block_spread"):
        assert east[name].values == pytest.approx(north[name].values, rel=1e-4), name
    assert float(east.ship_heel[0]) * side < -0.5
    assert float(east.block_spread[0]) == pytest.approx(100, abs=3)


def test_a_release_on_a_frame_moves_the_load_to_the_gallows_block(rigged):
    angles = [-20, 0, 30]
    pull = turn(angles) @ (outward(19.5, 0) * 7.5 * TONF)
    event = {"time": 1, "set": "block.trigger", "to": 1}
    changes = {"block.release": "winch-drums", "events.go": event, "run.duration": 8, "run.step": 0.01}
    last = rigged(held(angles), -1, pull, overrides=changes).isel(time=-1)
    gallows = turn(angles) @ (GALLOWS * [1, -1, 1])
    assert float(last.block_towing_point) == pytest.approx(3.2)
    assert last.block_frame_moment.values == pytest.approx(np.cross(gallows, pull), rel=1e-4)


def test_eyes_that_do_not_fit_the_derrick_warn_though_their_distance_does(rigged):
    mirrored = (GALLOWS - [2 * (GALLOWS[0] - EYE[0]), 0, 0]).tolist()
    with pytest.warns(towline.TowlineWarning, match="not where the ship has them"):
        rigged(held([0, 0, 0]), 1, outward(19.5, 0) * TONF, overrides={"ship.eyes.gallows": mirrored})


def test_a_block_with_neither_frame_nor_third_point_is_refused(rigged):
    with pytest.raises(towline.InputError, match="join its port frame to the ship's frame"):
        rigged(held([0, 0, 0]), 1, outward(19.5, 0) * TONF, overrides={"connections.block.frame": False})

"""A ship with a hull starts anywhere, is moored, anchored or towed, and feels wind, current and the bed."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import towline
from support import CALM, DENSITY, GRAVITY, SCENARIOS, WIRE, simulate

CHAIN = {"kind": "line", "length": 200, "segments": 15, "diameter": 0.054, "mass_per_length": 18}
CHAIN |= {"weight_in_water": 153, "axial_stiffness": 7.7e7, "normal_drag": 0}
UTM = np.array([5.7e6, -4.1e5, 0])
WEIGHT = 40 * 8 * 3 * DENSITY * GRAVITY


@pytest.fixture
def box(tmp_path):
    """40 by 8 m, at a draught of 3 m and with as much freeboard."""
    rows = (f"{x},{y},{z}" for x in range(0, 41, 10) for y, z in ((0, 0), (4, 0), (4, 6)))
    (tmp_path / "box.csv").write_text("\n".join(["x,y,z", *rows]))
    return {
        "kind": "two_way_ship",
        "offsets": tmp_path / "box.csv",
        "draught": 3,
        "metacentric_height": 1,
        "power": 0,
        "reference_power": 1e6,
        "rudder_area": 4,
        "gyration_radii": [3, 10, 10],
        "added_mass": [0.1, 0.8, 0.9, 0.1, 0.6, 0.6],
        "heave_damping": 0.15,
        "roll_damping": 0.1,
        "pitch_damping": 0.15,
        "thrust": {"speed": [-6, 6], "force": [200e3, 100e3]},
        "resistance": {"speed": [-6, -1, 0, 1, 6], "force": [-150e3, -4e3, 0, 4e3, 150e3]},
        "eyes": {"bow": [40, 0, 5], "stern": [0, 0, 5]},
    }


@pytest.fixture
def anchored(box):
    return {
        "sea.depth": 25,
        "ship": box,
        "anchor": {"kind": "point", "position": [232, 0, -25]},
        "chain": CHAIN,
        "connections": {"chain.top": "ship.bow", "chain.bottom": "anchor.eye"},
        "run": {"duration": 20, "record": ["chain.top.force", "ship.position"]},
    }


def level_pull(result):
    return np.hypot(*result.chain_top_force.values.T[:2])


@pytest.mark.parametrize("origin", [0 * UTM, UTM])
@pytest.mark.parametrize("bearing", [0, 70, 180, 250])
def test_at_anchor_it_lies_still_with_its_head_to_the_current(anchored, bearing, origin):
    changes = {"sea.current_speed": 1, "sea.current_from": bearing, "anchor.position": origin + np.array([232, 0, -25])}
    result = simulate(anchored, changes)
    assert level_pull(result) == pytest.approx(4000, rel=1e-4)
    assert np.cos(np.radians(result.ship_yaw.values + bearing)) == pytest.approx(1, abs=1e-9)
    assert np.ptp(result.ship_position.values, axis=0).max() < 1e-5


def test_at_anchor_in_a_wind_its_chain_carries_blendermanns_drag(anchored):
    result = simulate(
        anchored, {"sea.wind_speed": 20, "sea.wind_from": 45, "ship.side_area": 200, "ship.front_area": 60}
    )
    assert level_pull(result) == pytest.approx(0.5 * 1.225 * 20**2 * 60 * 0.7, rel=1e-5)


def test_between_two_anchors_it_starts_at_rest(anchored):
    astern = {"stern_anchor": {"kind": "point", "position": [-192, 0, -25]}, "stern_chain": CHAIN}
    astern["connections.stern_chain"] = {"top": "ship.stern", "bottom": "stern_anchor.eye"}
    result = simulate(
        anchored, astern | {"sea.current_speed": 1, "run.record": ["chain.top.force", "stern_chain.top.force"]}
    )
    assert (result.chain_top_force + result.stern_chain_top_force).values[:, 0] == pytest.approx(4000)
    assert abs(result.ship_speed).max() < 1e-9


def test_adrift_it_lies_beam_on_and_heels_under_the_wind_and_the_water(box):
    windage = {"side_area": 200, "side_area_height": 4, "position": UTM}
    tables = {"sea": {"depth": 50, "wind_speed": 20, "wind_from": 90}, "ship": box | windage}
    result = simulate(tables, {"run.record": ["ship.wind_load", "ship.frame.velocity", "ship.frame.position"]})
    air, water = 0.5 * 1.225 * 200 * 0.95, 0.5 * DENSITY * 40 * 3
    leeway = brentq(lambda speed: air * ((20 - speed) ** 2 + speed**2) - water * speed**2, 0, 5)
    assert result.ship_frame_velocity.values == pytest.approx([0, leeway, 0], abs=1e-6)
    assert result.ship_frame_position.values[:2] == pytest.approx(UTM[:2], abs=1e-9)
    lever = water * leeway**2 * (1.1 * 4 + 3 / 2) / WEIGHT
    heel = brentq(lambda angle: math.sin(angle) * (1 + 8**2 / 36 / 2 * math.tan(angle) ** 2) - lever, 0, 1)
    assert result.ship_heel.item() == pytest.approx(-math.degrees(heel), rel=2e-3)


def test_without_a_side_area_it_feels_the_wind_on_its_hull_and_says_so(anchored):
    with pytest.warns(towline.TowlineWarning, match="bare hull alone"):
        result = simulate(anchored, {"sea.wind_speed": 20})
    assert level_pull(result) == pytest.approx(0.5 * 1.225 * 20**2 * 8 * 3 * 0.7, rel=1e-5)


@pytest.mark.parametrize("name", ["trawl-calm", "ship-raos"])
def test_a_ship_that_cannot_feel_the_wind_says_so(name):
    with pytest.warns(towline.TowlineWarning, match="the wind does not move or heel"):
        towline.run(SCENARIOS / f"{name}.toml", {"sweep": False, "run.duration": 0, "sea.beaufort": 6})


@pytest.mark.parametrize(("heading", "position"), [(0, None), (90, None), (180, [10, 20, 0]), (300, UTM)])
def test_a_barge_starts_astern_of_its_tug_at_the_speed_that_the_thrust_gives(box, heading, position):
    tables = {"sea.depth": 150, "tug": box | {"power": 1e6, "heading": heading, "position": position}, "barge": box}
    tables |= {"wire": WIRE | {"length": 200, "normal_drag": 0}, "run": {"duration": 20, "record": "wire.top.force"}}
    result = simulate(tables, {"connections": {"wire.top": "tug.stern", "wire.bottom": "barge.bow"}})
    speed = brentq(lambda u: 150e3 - u * 100e3 / 12 - 2 * (4e3 + 29.2e3 * (u - 1)), 1, 6)
    assert np.array([result.tug_speed, result.barge_speed]) == pytest.approx(speed)
    assert np.hypot(*result.wire_top_force.values.T[:2]) == pytest.approx(4e3 + 29.2e3 * (speed - 1), rel=1e-5)


def test_it_notices_a_charted_shoal(box, tmp_path):
    (tmp_path / "bed.csv").write_text("distance,depth\n-50,12\n100,12\n200,2\n400,2\n")
    tables = {"sea": {"depth": 12, "bed_profile": tmp_path / "bed.csv"}, "ship": box | {"power": 1e6}}
    with pytest.warns(towline.TowlineWarning, match="the keel is on the seabed") as caught:
        result = simulate(tables, {"run.duration": 40})
    touches = float(str(caught[0].message).split("t = ")[1].split()[0])
    assert touches == pytest.approx((190 - 40) / result.ship_speed[0].item(), abs=0.01)


def test_a_towing_ship_heads_up_into_a_cross_current_as_the_two_way_ship_does():
    current = {"run.duration": 0, "sea.depth": 22.27, "sea.current_speed": 2, "sea.current_from": 90}
    reduced = towline.run(CALM, current | {"ship.derrick_position.z": 4.43})

    def whole(heading):
        changes = {"ship.heading": heading, "run.record": "ship.frame.velocity"}
        return towline.run(SCENARIOS / "trawl-two-way.toml", current | changes)

    on_track = whole(brentq(lambda heading: whole(heading).ship_frame_velocity.values[1], 30, 45, xtol=0.01))
    assert reduced.ship_speed.item() == pytest.approx(on_track.ship_frame_velocity.values[0], rel=0.03)
    assert reduced.warp_top_tension.item() == pytest.approx(on_track.port_warp_top_tension.item(), rel=0.02)


def test_a_trawl_under_a_ship_at_rest_lies_the_same_wherever_that_is():
    def tension(position):
        still = {"ship": {"kind": "point", "position": position}, "connections": {"warp.top": "ship.eye"}}
        still |= {"connections.ship": {"surge": False, "heave": False}, "analyses": False, "run.duration": 1}
        return towline.run(SCENARIOS / "trawl-1991.toml", still).warp_top_tension.values

    for position in ([-18, 0, 4], [1000.3, 77, 4], [5.7e6, 4e5, 4]):
        assert tension(position) == pytest.approx(tension([0, 0, 4]), rel=1e-6)


@pytest.mark.parametrize(("duration", "words"), [(0, "not those of a snag"), (0.1, "starts out of balance")])
def test_a_gear_that_is_snagged_from_the_start_warns(duration, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        towline.run(
            SCENARIOS / "trawl-two-way.toml", {"run": {"duration": duration, "step": 1e-4}, "port_gear.snagged": True}
        )


def test_where_nothing_turns_it_a_ship_keeps_the_heading_that_it_was_given(box):
    tables = {"sea.depth": 50, "ship": box | {"heading": 25, "eyes": {"tip": [12, -9, 14]}}}
    tables |= {"wire": WIRE | {"length": 7, "segments": 2}, "load": {"kind": "mass", "mass": 3000}}
    result = simulate(tables, {"connections": {"wire.top": "ship.tip", "wire.bottom": "load.eye"}})
    assert result.ship_yaw.item() == pytest.approx(0, abs=1e-6)
    assert result.ship_heel.item() > 1


def test_a_float_on_a_line_lifts_a_trawls_beam():
    buoy = {"kind": "mass", "mass": 50, "volume": 0.5, "submerged": True}
    rope = WIRE | {"length": 10, "normal_drag": 0, "weight_in_water": 0}
    more = {"buoy": buoy, "rope": rope, "connections.rope": {"top": "buoy.eye", "bottom": "gear.beam"}}
    floated = towline.run(CALM, more | {"run.duration": 0})
    lighter = towline.run(CALM, {"run.duration": 0, "gear.beam_weight": 28280 - (0.5 * DENSITY - 50) * GRAVITY})
    assert floated.gear_bed_force.item() == pytest.approx(lighter.gear_bed_force.item(), rel=1e-5)


def test_two_ships_made_fast_to_each_other_swing_round_their_anchor_together(anchored, box):
    """Each alone is held by the other, so only both together show that lying stern to the current is unstable."""
    fast = WIRE | {"length": 12, "segments": 2, "normal_drag": 0}
    tables = anchored | {"other": box | {"position": [0, 10, 0]}, "ship.position": [380, 0, 0]}
    tables |= {"other.position.x": 380, "sea.current_speed": 1, "sea.current_from": 180, "run.duration": 0}
    for end, x in (("bow", 40), ("stern", 0)):
        fender = {"kind": "fender", "side": -4, "extent": [-1, 41], "thickness": 2, "stiffness": 1e5}
        tables |= {f"{end}_line": fast | {"length": 10}, f"{end}_fender": fender, f"ship.eyes.{end}_side": [x, 4, 3]}
        tables[f"connections.{end}_line"] = {"top": f"ship.{end}", "bottom": f"other.{end}"}
        tables[f"connections.{end}_fender"] = {"base": f"ship.{end}_side", "hull": "other.frame"}
    result = simulate(tables)
    assert np.cos(np.radians([result.ship_yaw.item(), result.other_yaw.item()])).max() < -0.95

"""Mirrored input gives mirrored output."""

import random
import re

import numpy as np
import pytest

import towline
from support import SCENARIOS

# A drawn case may well be outside a model's range, and must be symmetric there too.
pytestmark = pytest.mark.filterwarnings("ignore::towline.TowlineWarning")

ACROSS = np.array([1, -1, 1])
OTHER_SIDE = {"port": "starboard", "starboard": "port"}


def assert_alike(found, expected, name, share=1e-6):
    expected = np.asarray(expected)
    size = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    np.testing.assert_allclose(found, expected, rtol=0, atol=share * size + 1e-9, err_msg=name)


def anchorage(seed, side, duration):
    """With ``side`` at -1, the same anchorage reflected in its north-south line."""
    chance = random.Random(seed)
    between = chance.uniform
    sea = {"wind_from": side * between(0, 360), "wind_speed": between(3, 25), "gust_intensity": 0.1}
    sea |= {"current_from": side * between(0, 360), "current_speed": between(0.2, 1.2)}
    sea |= {"tide_speed": 0.4, "flood_from": side * between(0, 360), "slack_speed": side * 0.1}
    ship = {"hawse_position": [110, side * between(-12, 12), 7], "chain_length": between(90, 250)}
    ship |= {"wind_curves": chance.choice(["identified", "ferry"]), "ground": chance.choice(["sand", "clay"])}
    ship |= {"rudder_angle": side * between(-20, 20), "start_sheer": side * between(-4, 4)}
    if seed % 3 == 1:
        barge = {"length": 110, "beam": 16, "draught": 6, "displacement": 8.5e6, "side_area": 600, "front_area": 200}
        ship["alongside"] = [barge | {"side": "port" if side > 0 else "starboard", "ahead": -20, "shielding": 0.5}]
    if seed % 3 == 2:
        second = {"hawse_position": [110, side * 10, 7], "position": [between(-60, 60), side * between(-60, 60)]}
        ship["anchors"] = [{}, second]
    ship["find_limiting_wind"] = not duration and seed % 3 != 2
    changes = {"sweep": False, "sea": sea, "ship": ship, "run.duration": duration}
    return towline.run(SCENARIOS / "anchor-70000dwt.toml", changes)


def wrapped(degrees):
    return (degrees + 180) % 360 - 180


@pytest.mark.parametrize("duration", [0, 1200])
@pytest.mark.parametrize("seed", range(9))
def test_a_ship_at_anchor_lies_and_swings_the_other_way_in_reflected_weather(seed, duration):
    one, other = anchorage(seed, 1, duration), anchorage(seed, -1, duration)
    assert one.ship_chain_force.max() > 1e3
    for name, variable in one.data_vars.items():
        expected, found = variable.values, other[name].values
        if variable.units == "degree" and name != "ship_uplift_angle":
            expected, found = wrapped(-expected), wrapped(found)
        if "axis" in variable.dims:
            expected = expected * ACROSS
        if "ship_equilibrium_index" in variable.dims:
            expected, found = np.sort(expected), np.sort(found)
        assert_alike(found, expected, name, 1e-4)


def swapped(text):
    """The sides exchanged in every name."""
    return re.sub(r"(?<![a-z])(port|starboard)(?![a-z])", lambda name: OTHER_SIDE[name[0]], text)


@pytest.mark.parametrize("release", ["none", "slip-hook", "van-damme"])
def test_a_snag_to_starboard_is_the_mirror_image_of_one_to_port(release, tmp_path):
    between = random.Random(release).uniform
    changes = {"run.duration": 3, "events.snag.time": 0.1, "port_block.release": release}
    changes |= {"engine.towing_speed": between(2, 2.8), "ship.metacentric_height": between(0.5, 1)}
    port = towline.run(SCENARIOS / "snag.toml", changes | {"port_winch.brake_load": between(4e5, 9e5)})
    (tmp_path / "starboard.toml").write_text(swapped(port.scenario), encoding="utf-8")
    starboard = towline.run(tmp_path / "starboard.toml")
    assert port.ship_heel.min() < -3
    for name, variable in port.data_vars.items():
        if "coupling" not in name:
            sign = -1 if name in ("ship_heel", "ship_yaw", "ship_rudder_angle", "mast_sway") else 1
            expected = variable.values * (ACROSS if "axis" in variable.dims else sign)
            assert_alike(starboard[swapped(name)].values, expected, name, 1e-5)


def load_on_a_derrick(between):
    return {"warp_tension": between(2e4, 4e5), "warp_dip": between(5, 70), "warp_spread": between(-25, 25)}


@pytest.mark.parametrize("seed", range(6))
def test_a_mast_leans_the_other_way_when_its_derricks_exchange_their_loads(seed):
    between = random.Random(seed).uniform
    first, second = load_on_a_derrick(between), load_on_a_derrick(between)
    mast = {"members_stretch": seed % 2 == 0, "crosstree_length": between(4, 6), "stay_angle": between(30, 70)}
    changes = {"mast": mast, "run.record.1": "mast.port_corner_stress", "run.record.2": "mast.starboard_corner_stress"}
    one, other = (
        towline.run(SCENARIOS / "mast-one-sided.toml", changes | {"derrick": port, "other_derrick": starboard})
        for port, starboard in ((first, second), (second, first))
    )
    assert abs(one.mast_sway) > 1e-4
    for name in (name for name in one.data_vars if name.startswith("mast_")):
        assert_alike(other[swapped(name)].values, one[name].values * (-1 if name == "mast_sway" else 1), name)


def rigged(seed, ahead):
    """With ``ahead`` at -1, the same rig with bow and stern exchanged."""
    between = random.Random(seed).uniform
    derrick = load_on_a_derrick(between) | {"sweep": ahead * between(-20, 20), "elevation": between(-5, 30)}
    derrick |= {"first_eye": between(7, 10.5), "slip_wire_parts": seed % 3}
    derrick["warp_spread"] = 90 + ahead * (derrick["warp_spread"] + seed % 2 * 130 - 90)
    points = {"gallows_block": [between(-8, 8), 3.2, 4], "deck_roller": [1, 1.5, 2.5], "fall_direction": [2, -1, -5]}
    guys = [[between(8, 16), 1, 3], [-between(8, 16), 4, 2]][::ahead]
    points |= dict(zip(("guy_point", "after_guy_point"), guys, strict=True))
    derrick |= {key: [ahead * x, y, z] for key, (x, y, z) in points.items()}
    changes = {"derrick": derrick, "mast.stay_leads": "aft" if ahead > 0 else "forward"}
    return towline.run(SCENARIOS / "mast-bridge.toml", changes | {"run.record.1": "derrick.after_guy_force"})


@pytest.mark.parametrize("seed", range(6))
def test_a_rig_that_is_turned_end_for_end_is_as_strong_and_loads_its_other_guy(seed):
    one, other = rigged(seed, 1), rigged(seed, -1)
    guys = {"derrick_guy_force": "derrick_after_guy_force", "derrick_after_guy_force": "derrick_guy_force"}
    assert one.derrick_guy_force + one.derrick_after_guy_force > 0
    for name, variable in one.data_vars.items():
        signs = [1, -1, -1, 1] if name == "derrick_moment_lines" else 1
        assert_alike(other[guys.get(name, name)].values, variable.values * signs, name)

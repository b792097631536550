"""With everything reflected from port to starboard, each ship does the mirror image of what it did."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import towline
from support import CALM, SCENARIOS

MIRROR = np.array([1, -1, 1])
SHORT = {"run.duration": 12, "run.output_step": 0.5}
OTHER = {"port": "starboard", "starboard": "port"}
# What changes sign.
ODD = ("ship_heel", "ship_yaw", "ship_sway", "ship_rudder_angle")

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=6)
bearings = st.integers(-179, 179)
seas = st.fixed_dictionaries(
    {
        "waves_from": bearings,
        "current_from": bearings,
        "wind_from": bearings,
        "flood_from": bearings,
        "current_speed": st.floats(0.1, 0.5),
        "seed": st.integers(0, 99),
    }
)
REST = {"ease_in": 3, "wave_state": "north-sea-4", "tide_range": 1, "tide_speed": 0.2}
WINDY = REST | {"wind_speed": 9}


def reflected(sea):
    return {key: -value if key.endswith("_from") else value for key, value in sea.items()}


def assert_mirrored(one, other, names):
    for name in names:
        twin = "_".join(OTHER.get(part, part) for part in name.split("_"))
        expected = one[name].values * (MIRROR if "axis" in one[name].dims else -1 if name in ODD else 1)
        assert other[twin].values == pytest.approx(expected, abs=1e-6 + 1e-5 * np.abs(expected).max()), name


@seeded
@given(seas, bearings, st.floats(-9, 9))
def test_a_ship_that_follows_its_raos(sea, heading, y):
    def result(sea, sign):
        record = ["ship.position", "ship.eye.position", "ship.eye.velocity", "ship.sway", "ship.surge", "sea.elevation"]
        record += [f"ship.{side}_derrick_motion" for side in OTHER]
        ship = {"heading": sign * heading, "eye_position": [5, sign * y, 6]}
        only = dict.fromkeys(["analyses.port", "analyses.starboard", "analyses.waves"], False)
        return towline.run(
            SCENARIOS / "ship-raos.toml", SHORT | only | {"sea": sea, "ship": ship, "run.record": record}
        )

    one, other = result(sea | REST, 1), result(reflected(sea) | REST, -1)
    assert abs(one.ship_heave).max() > 0.01
    assert_mirrored(one, other, one.data_vars)


@seeded
@given(seas, bearings, st.sampled_from(list(OTHER)), st.integers(5200, 6500))
def test_a_ship_that_feels_its_two_unlike_gears(sea, heading, side, drag):
    def result(sea, sign, side):
        record = ["ship.position", "port_gear.beam.position", "starboard_gear.beam.position"]
        unlike = {"sea": sea, "ship.heading": sign * heading, f"{side}_gear.net_drag": drag, "run.record": record}
        return towline.run(SCENARIOS / "trawl-two-way.toml", SHORT | unlike | {"ship.wave_resistance": 0})

    one, other = result(sea | WINDY, 1, side), result(reflected(sea) | WINDY, -1, OTHER[side])
    assert abs(one.ship_rudder_angle).max() > 0.1
    own = [name for name in one.data_vars if name.startswith("ship_")]
    assert_mirrored(one, other, [*own, "port_gear_beam_position", "starboard_warp_top_tension"])


@seeded
@given(seas, bearings, st.floats(-15, 15))
def test_a_ship_that_holds_its_track(sea, heading, y):
    def result(sea, sign):
        ship = {"heading": sign * heading, "derrick_position.y": sign * y, "sway": sign * 0.5}
        record = ["ship.derrick_head.position", "ship.derrick_head.force"]
        return towline.run(CALM, {"run.duration": 2, "sea": sea, "ship": ship, "run.record": record})

    names = ["ship_speed", "ship_derrick_head_position", "ship_derrick_head_force"]
    assert_mirrored(result(sea, 1), result(reflected(sea), -1), names)

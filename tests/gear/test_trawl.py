"""Expected values are those printed by Van der Nat (1991), model-transcribed."""

import numpy as np
import pytest

import towline
from support import CALM, KNOT, TRAWL

ROWS = {
    "standard": ({}, 29.13, 0.51, 98.4e3),
    "scope 3": ({"sea.depth": 31.53}, 85.47, 2.29, 103.7e3),
    "scope 5": ({"sea.depth": 17.29}, 0, 0, 97.9e3),
    "light beam": ({"gear.beam_mass": 2400, "gear.beam_weight": 18853}, 87.55, 1.45, 98.9e3),
    "low drag": ({"warp.normal_drag": 1.0, "warp.tangential_drag": 0.2}, 33.77, 0.55, 98.4e3),
}


def figures(overrides):
    result = towline.run(TRAWL, overrides)
    return float(result.gear_lift_off), float(result.gear_significant_lift), float(result.tension_mean)


@pytest.mark.parametrize("row", ROWS)
def test_the_printed_results_are_reproduced(row):
    overrides, lift_off, lift, tension = ROWS[row]
    assert figures(overrides) == (
        pytest.approx(lift_off, abs=6),
        pytest.approx(lift, abs=0.1, rel=0.3),
        pytest.approx(tension, rel=0.04),
    )


@pytest.mark.parametrize("row", ROWS)
def test_halving_the_step_changes_them_by_under_one_percent(row):
    overrides = ROWS[row][0]
    assert figures(overrides) == pytest.approx(figures(overrides | {"run.step": 0.0025}), rel=0.01)


def test_jacobi_gives_the_same():
    assert figures({"run.algorithm": "jacobi"}) == pytest.approx(figures({}), rel=0.01)


def test_calm_water_gives_the_printed_speed_and_pull():
    result = towline.run(CALM)
    assert float(result.speed_mean) == pytest.approx(5.5 * KNOT, rel=0.05)
    assert float(result.pull_mean) == pytest.approx(77e3, rel=0.05)


def test_the_steady_tow_satisfies_the_studys_equations():
    result = towline.run(CALM, {"run.duration": 0, "run.record": ["warp.top.force.x"]})
    speed, push = float(result.ship_speed), float(result.gear_bed_force)
    assert push == pytest.approx(-4e6 * float(result.gear_height))
    assert float(result.gear_pull) == pytest.approx(6700 * speed**2 + 0.91 * 5395 + 0.56 * 21970 + 0.5 * push)
    thrust = np.interp(speed, [2.57, 3.09], [120.5e3, 111e3]) * 2000 / 1200
    resistance = np.interp(speed, [2.57, 3.09], [3800, 5450]) + 2000
    assert thrust - resistance == pytest.approx(-2 * float(result.warp_top_force_x))


def test_heading_changes_nothing_but_the_track():
    result = towline.run(TRAWL, {"ship.heading": 90, "run.record": ["gear.beam.position"]})
    assert float(result.tension_mean) == pytest.approx(figures({})[2], rel=1e-5)
    north, west, _ = result.gear_beam_position[-1].values
    assert abs(north) < 1e-6
    assert west < -300


def test_a_head_current_takes_its_speed_off_the_speed_over_the_ground():
    still = towline.run(CALM, {"run.duration": 0, "ship.heading": 70})
    stemming = towline.run(
        CALM, {"run.duration": 0, "ship.heading": 70, "sea": {"current_speed": 1, "current_from": 70}}
    )
    assert float(stemming.ship_speed) == pytest.approx(float(still.ship_speed) - 1)


def test_friction_brings_the_gear_to_rest_and_does_not_push_it():
    stop = {"time": 1, "set": "ship.power", "to": 0}
    with pytest.warns(towline.TowlineWarning, match="outside the thrust or resistance table"):
        result = towline.run(CALM, {"events.stop": stop, "analyses": False, "run.record": ["gear.beam.velocity.x"]})
    assert result.gear_beam_velocity_x.min() == 0
    assert (result.gear_beam_velocity_x[-100:] == 0).all()


@pytest.mark.parametrize(
    ("overrides", "words"),
    [({"sea.depth": 80}, "highest_lift"), ({"gear.bed_stiffness": 1e5}, "deepest_sliding")],
)
@pytest.mark.parametrize("duration", [0, 1])
def test_a_gear_outside_the_models_range_warns(overrides, words, duration):
    with pytest.warns(towline.TowlineWarning, match=words):
        towline.run(CALM, overrides | {"run.duration": duration})

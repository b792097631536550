"""The trawler in waves and over an uneven bed."""

import math

import numpy as np
import pytest
import xarray
from scipy import optimize

import towline
from support import CALM, SCENARIOS
from towline_ship._fishing_time import fishing_time

IRREGULAR = SCENARIOS / "trawl-irregular.toml"
SHORT = {"run.duration": 120, "sea.wave_state": "north-sea-7"}


def test_one_seed_gives_one_result_and_a_mirrored_sea_swaps_the_gears():
    first, again = (towline.run(IRREGULAR, SHORT) for _ in range(2))
    assert first.identical(again)
    mirrored = towline.run(IRREGULAR, SHORT | {"sea.waves_from": -45})
    assert mirrored.port_warp_top_tension.values == pytest.approx(first.starboard_warp_top_tension.values, rel=1e-3)
    assert mirrored.ship_heel.values == pytest.approx(-first.ship_heel.values, abs=1e-3)


def test_halving_the_step_changes_tension_and_roll_by_under_one_percent():
    def figures(step):
        result = towline.run(IRREGULAR, SHORT | {"run.step": step})
        return [float(result[name]) for name in ("tension_significant_amplitude", "roll_significant_amplitude")]

    assert figures(0.01) == pytest.approx(figures(0.005), rel=0.01)


def test_the_elevation_is_that_at_the_ship():
    sea = {"significant_height": 0, "wave_height": 0.2, "wave_period": 8, "waves_from": 0, "depth": 22.27}
    result = towline.run(IRREGULAR, {"sea": sea, "run.duration": 200, "run.record": ["ship.position"]})
    late, number = (
        result.sel(time=slice(30, None)),
        optimize.brentq(lambda k: 9.80665 * k * math.tanh(k * 22.27) - (math.tau / 8) ** 2, 0.01, 1),
    )
    expected = 0.1 * np.cos(math.tau / 8 * late.time + number * late.ship_position[:, 0])
    assert late.sea_elevation.values == pytest.approx(expected.values, abs=0.003)


def test_the_sea_trials_mean_tension_is_met():
    result = towline.run(SCENARIOS / "trawl-sea-trial.toml", {"run.duration": 400})
    assert float(result.tension_mean) == pytest.approx(96e3, rel=0.05)


def test_a_ship_that_cannot_follow_the_waves_says_so():
    with pytest.warns(towline.TowlineWarning, match="do not move a towing_ship"):
        towline.run(CALM, {"run.duration": 0, "sea.wave_state": "north-sea-4"})


def test_an_oscillation_of_a_sine_is_root_two_of_its_amplitude(run):
    sine = '[run]\nduration = 700\n[sine]\nkind = "sines"\nunit = "m"\namplitude = 3\nperiod = 7\n'
    result = run(sine, {"analyses.a": {"kind": "oscillation", "signal": "sine.value"}})
    assert (result.a_significant_amplitude, result.a_period) == pytest.approx((3 * math.sqrt(2), 7), rel=1e-3)


def test_a_gear_that_digs_in_meets_the_soils_resistance():
    mud = {"sea.soil": "mud", "sea.soil_strength": "300 kPa", "gear.shoe_width": 1.4}
    result = towline.run(CALM, mud | {"run.duration": 0})
    push, speed = float(result.gear_bed_force), float(result.ship_speed)
    penetration = push / (0.04 * 4e6)
    assert -float(result.gear_height) == pytest.approx(penetration)
    assert penetration > 0.08
    friction = 0.6 * (0.91 * 5395 + 0.56 * 21970 + 0.5 * push)
    assert float(result.gear_pull) == pytest.approx(6700 * speed**2 + friction + 300e3 * 1.4 * (penetration - 0.05))


def test_towing_up_a_slope_takes_its_share_of_what_rests_on_it(tmp_path):
    (tmp_path / "slope.csv").write_text("distance,depth\n-200,23\n0,13\n")
    sloping = {"sea.bed_profile": str(tmp_path / "slope.csv")}
    result = towline.run(CALM, sloping | {"run.duration": 0})
    push, speed = float(result.gear_bed_force), float(result.ship_speed)
    friction = 0.91 * 5395 + 0.56 * 21970 + 0.5 * push
    assert float(result.gear_pull) == pytest.approx(6700 * speed**2 + friction + 0.05 * (push + 5395 + 21970))
    with pytest.warns(towline.TowlineWarning, match="beyond the seabed's profile"):
        towline.run(CALM, sloping | {"run.duration": 50})


@pytest.mark.parametrize("toward", [40, 90])
def test_the_steady_tow_on_a_side_slope_is_near_that_on_a_level_bed(toward):
    calm = {"run.duration": 0, "sea.significant_height": 0, "sea.bed_toward": toward}
    level, sloping = (
        towline.run(SCENARIOS / "trawl-sand-waves.toml", calm | {"sea.sand_wave_height": height}) for height in (0, 5)
    )
    # The steepest slope is 1 in 10, and 40 kN rest on it.
    for tension in ("port_warp_top_tension", "starboard_warp_top_tension"):
        assert float(sloping[tension]) == pytest.approx(float(level[tension]), abs=2 * 4e3)


def test_the_gear_follows_sand_waves():
    result = towline.run(SCENARIOS / "trawl-sand-waves.toml", {"sea.significant_height": 0, "run.duration": 120})
    north, _, up = result.port_gear_beam_position.sel(time=slice(1, None)).values.T
    assert up == pytest.approx(-22.27 + 3 * np.sin(math.tau * north / 150), abs=0.01)


def test_a_sweep_gives_the_worse_gears_lift_off():
    sweep = {"sweep.cases": [{"name": "scope 3", "sea.depth": 31.17}], "sweep.sea.waves_from": [45, 135]}
    overrides = sweep | {"sweep.sea.wave_state": ["north-sea-2", "north-sea-6"], "run.duration": 150}
    for side in ("port", "starboard"):
        overrides[f"analyses.{side}"] = {"kind": "lift_off", "signal": f"{side}_gear.height", "start": 60}
    result = towline.run(SCENARIOS / "trawl-fishable-seas.toml", overrides | {"analyses.fishing.limit": 50}, jobs=1)
    assert result.fishing_lift_off.values == pytest.approx(np.maximum(result.port_lift_off, result.starboard_lift_off))
    assert (result.fishing_fishable == (result.fishing_lift_off <= 50)).all()
    assert result.fishing_lift_off.max() > 10


def test_the_share_of_time_weighs_each_sea_state_by_how_often_it_occurs():
    axes = {"sea_wave_state": ["north-sea-4", "north-sea-5", "north-sea-6"], "sea_waves_from": [10.0, 100.0, 190.0]}
    result = xarray.Dataset({"a_lift_off": (list(axes), [[0, 1, 0], [2, 9, 0], [np.nan, 30, 4]])}, axes)
    analysis = {"kind": "fishability", "port": "one", "starboard": "other", "limit": 5.0}
    *texts, shares = fishing_time(result, {"ship": {"heading": 10.0}, "analyses": {"a": analysis}})
    (line,) = shares["data"]
    assert line["theta"].tolist() == [0, 90, 180, 270, 0]
    assert line["r"] == pytest.approx([21.1 + 17.1, 21.1, 21.1 + 17.1 + 11.3, 21.1, 21.1 + 17.1])
    assert texts[-1].startswith("32 % over the headings")
    assert "no result counts as unfishable" in texts[-2]


def test_the_share_of_time_follows_a_swept_limit_and_the_swept_heading_of_any_ship():
    axes = {"analyses_a_limit": [5.0, 20.0], "kotter_heading": [0.0, 90.0], "sea_wave_state": ["north-sea-4"]}
    axes["sea_waves_from"] = [90.0]
    result = xarray.Dataset({"a_lift_off": (list(axes), np.full((2, 2, 1, 1), 10.0))}, axes)
    analysis = {"kind": "fishability", "port": "one", "starboard": "one", "limit": 5.0}
    *_, shares = fishing_time(result, {"kotter": {"heading": 0.0}, "analyses": {"a": analysis}})
    assert [(line["theta"][0], line["r"][0]) for line in shares["data"]] == [(90, 0), (0, 0), (90, 21.1), (0, 21.1)]

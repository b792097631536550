import numpy as np
import pytest
from scipy import signal

import towline
from support import CALM

SEA = """
[run]
record = ["sea.wind", "sea.level", "sea.current"]
step = 0.5
output_step = 0.5
[sea]
depth = 20
"""
GUSTS = {"sea": {"wind_speed": 20, "gust_intensity": 0.15, "gust_veering": 8}, "run.duration": 40_000}


@pytest.mark.parametrize(("force", "band"), [(3, (3.4, 5.4)), (6, (10.8, 13.8)), (11, (28.5, 32.6))])
def test_a_beaufort_number_is_the_middle_of_its_band_and_an_east_wind_blows_west(run, force, band):
    result = run(SEA, {"sea.beaufort": force, "sea.wind_from": 90})
    assert result.sea_wind.values == pytest.approx([0, np.mean(band), 0], abs=1e-12)


def test_two_ways_to_give_the_wind_are_not_mixed_silently(run):
    with pytest.raises(towline.InputError, match="both set the wind"):
        run(SEA, {"sea.beaufort": 5, "sea.wind_speed": 3})
    with pytest.warns(towline.TowlineWarning, match="adds to beaufort"):
        run(SEA, {"sea.beaufort": 5, "run.duration": 2, "events.e": {"time": 1, "set": "sea.wind_speed", "to": 9}})


def test_gusts_have_the_given_spread_and_kaimals_spectrum(run):
    north, west, _ = run(SEA, GUSTS).sea_wind.values.T
    speed = np.hypot(north, west)
    assert (speed[0], speed.mean(), speed.std()) == pytest.approx((20, 20, 3), rel=0.03)
    assert np.degrees(np.arctan2(west, -north)).std() == pytest.approx(8, rel=0.03)
    frequency, density = signal.periodogram(speed, fs=2)
    grid = np.linspace(0, 0.5, 50_001)
    kaimal = (1 + 6 * 20 * grid) ** (-5 / 3)
    assert density[frequency < 0.02].sum() / density.sum() == pytest.approx(
        kaimal[:2000].sum() / kaimal.sum(), abs=0.02
    )


def test_one_seed_gives_one_wind(run):
    first, again, other = (run(SEA, GUSTS | {"run.duration": 100, "sea.seed": seed}).sea_wind for seed in (4, 4, 5))
    assert first.equals(again)
    assert abs(first - other).max() > 1


def test_the_flood_runs_until_slack_water_and_turns_clockwise(run):
    tide = {"tide_range": 4, "tide_period": 400, "high_water": 100, "slack_delay": 20}
    stream = {"tide_speed": 1.5, "flood_from": 270, "slack_speed": 0.2}
    result = run(SEA, {"sea": tide | stream, "run.duration": 400})
    assert result.sea_level.sel(time=[0, 100, 300]).values == pytest.approx([0, 2, -2], abs=1e-12)
    east, south, west = [0, -1.5, 0], [-0.2, 0, 0], [0, 1.5, 0]
    assert result.sea_current.sel(time=[20, 120, 220]).values == pytest.approx(np.array([east, south, west]), abs=1e-12)


def test_a_tow_at_high_water_is_a_tow_in_deeper_water():
    deeper = towline.run(CALM, {"run.duration": 0, "sea.depth": 20})
    flooded = towline.run(CALM, {"run.duration": 0, "sea.depth": 18, "sea.tide_range": 4})
    assert float(flooded.gear_bed_force) == pytest.approx(float(deeper.gear_bed_force), rel=1e-6)


def test_a_towing_ship_rises_as_fast_as_the_tide():
    tide = {"tide_range": 0.2, "tide_period": 40, "high_water": 10}
    result = towline.run(CALM, {"run.duration": 5, "sea": tide, "run.record": ["ship.derrick_head.velocity.z"]})
    rate = 0.1 * np.pi / 20 * np.cos(np.pi / 20 * result.time.values)
    assert result.ship_derrick_head_velocity_z.values[1:] == pytest.approx(rate[1:], rel=1e-3)

import math
import tomllib

import numpy as np
import pytest
import tomli_w

import towline
from towline.testing import check_unit
from towline_sea import wave_number

SEA = """
[run]
step = 0.5
output_step = 0.5
record = ["sea.elevation", "sea.hs", "sea.tp", "sea.tz", "sea.mean_waves_from", "sea.wind", "sea.current", "sea.level"]
[sea]
depth = 200
ease_in = 1
"""
PROBED = SEA + '[probe]\nkind = "probe"\n'
WIND_SEA = {"significant_height": 1.5, "peak_period": 5, "waves_from": 0}
SWELL = {"swell_height": 2, "swell_period": 16, "swell_from": 90}


class Probe(towline.Unit):
    sea = towline.Field()
    flow = towline.Output("m/s", dims="axis")
    acceleration = towline.Output("m/s2", dims="axis")
    level_rate = towline.Output("m/s")
    amplitude = towline.Output("m")
    first_weight = towline.Output("m2")
    level_range = towline.Output("m")

    def setup(self):
        self.first_weight = (self.sea.wave_amplitude**2).sum()
        self.level_range = self.sea.highest_level - self.sea.lowest_level

    @towline.compiled
    def step(self, time, duration):
        flow, acceleration = self.sea.water_motion(towline.Vector(0.0, 0.0, -1.0), time + duration)
        self.flow, self.acceleration, self.level_rate = flow, acceleration, self.sea.level_rate
        self.amplitude = self.sea.wave_amplitude[0] if self.sea.has_waves() else 0.0


def test_wave_number_has_the_deep_and_the_shallow_limit():
    assert wave_number(np.array([0.0, 2.0]), 1000, 10) == pytest.approx([0, 0.4])
    assert wave_number(0.01, 10, 10) == pytest.approx(0.001, rel=1e-4)
    assert wave_number(2.0, math.inf, 10) == pytest.approx(0.4)


def test_a_seed_gives_the_waves_that_it_gave_in_the_first_release(run):
    sea = {"depth": 20, "ease_in": 30, "wave_state": "north-sea-5", "wave_spreading": 2, "waves_from": 33, "seed": 4}
    result = run(SEA, {"sea": sea | {"wave_height": 1, "wave_period": 9, "gauge": [30, 40, 0]}, "run.duration": 100})
    assert result.sea_elevation.sel(time=[50, 100]).values == pytest.approx([-0.4844180298, -0.0131427351], abs=1e-9)


def test_swell_adds_to_the_wind_sea_with_its_own_period_and_direction(run):
    alone, both = (run(PROBED, {"sea": WIND_SEA | more, "run.duration": 7200}, probe=Probe) for more in ({}, SWELL))
    swell = (both.sea_elevation - alone.sea_elevation).values
    assert 4 * swell.std() == pytest.approx(2, rel=0.03)
    # JONSWAP's Tp/Tz is 1.286.
    assert 7200 / np.sum((swell[:-1] < 0) & (swell[1:] >= 0)) == pytest.approx(16 / 1.286, rel=0.05)
    flow = (both.probe_flow - alone.probe_flow).values
    assert flow[:, 0] == pytest.approx(0, abs=1e-9)
    assert np.corrcoef(swell, flow[:, 1])[0, 1] > 0.9  # Under a crest from the east, the water moves west.
    tz = 2.5 / math.hypot(1.5 * 1.286 / 5, 2 * 1.286 / 16)
    shown = [float(both[f"sea_{name}"][0]) for name in ("hs", "tp", "tz", "mean_waves_from")]
    assert shown == pytest.approx([2.5, 16, tz, math.degrees(math.atan2(4, 2.25))], rel=0.025)


def test_swell_has_its_own_spreading(run):
    flow = run(PROBED, {"sea": SWELL | {"swell_spreading": 6}, "run.duration": 10_800}, probe=Probe).probe_flow.values
    assert flow[:, 0].var() / flow[:, :2].var(axis=0).sum() == pytest.approx(1 / (6 + 2), rel=0.1)


def test_a_sea_builds_from_nothing_while_the_swell_dies_and_a_regular_wave_stays(run):
    def sea(**keys):
        return run(PROBED, {"sea": keys, "run.duration": 100}, probe=Probe)

    regular, share = {"wave_height": 1, "wave_period": 9}, np.linspace(0, 1, 201)
    series = {"wave_series": {"time": [0, 100], "significant_height": [0, 1.5]}, "peak_period": 5}
    series |= {"swell_series": {"time": [-100, 100], "swell_height": [4, 0]}, "swell_period": 16, "swell_from": 90}
    changing, wind_sea, swell, steady = sea(**series, **regular), sea(**WIND_SEA), sea(**SWELL), sea(**regular)
    for name in ("sea_elevation", "probe_flow", "probe_acceleration"):
        expected = wind_sea[name].values.T * share + swell[name].values.T * (1 - share) + steady[name].values.T
        assert pytest.approx(expected, abs=1e-7) == changing[name].values.T
    assert changing.probe_amplitude.values == pytest.approx(wind_sea.probe_amplitude.values * share, abs=1e-9)
    assert changing.sea_hs.values[100] == pytest.approx(math.sqrt(0.75**2 + 1**2 + 2))


def test_a_series_that_starts_calm_still_gives_weights_and_one_that_stays_calm_gives_no_waves(run):
    def weight(heights):
        sea = {"wave_series": {"time": [0, 10], "significant_height": heights}, "peak_period": 7}
        return float(run(PROBED, {"sea": sea}, probe=Probe).probe_first_weight)

    assert 0 < weight([0, 2]) < 1e-12
    assert weight([0, 0]) == 0


def test_one_file_gives_wind_current_and_level_and_directions_turn_the_short_way(run, tmp_path):
    (tmp_path / "log.csv").write_text(
        "Time (min);Wind speed (kn);Wind from;Current speed;Current from;Level (cm)\n"
        "0;18;350;1;100;50\n1;36;30;2;80;110\n2;36;330;2;80;80\n"
    )
    sea = dict.fromkeys(["wind_series", "current_series", "level_series"], str(tmp_path / "log.csv"))
    result = run(PROBED, {"sea": sea, "run.duration": 120}, probe=Probe)
    knot = 1852 / 3600
    assert result.sea_wind.sel(time=[15, 90]).values == pytest.approx(np.outer([-22.5, -36], [knot, 0, 0]), abs=1e-9)
    assert result.sea_current.sel(time=30).values == pytest.approx([0, 1.5, 0], abs=1e-9)
    assert result.sea_level.sel(time=[0, 30, 120]).values == pytest.approx([0.5, 0.8, 0.8])
    assert result.probe_level_rate.sel(time=[30, 60, 90]).values == pytest.approx([0.01, 0.01, -0.005])
    assert result.probe_level_range.values[0] == pytest.approx(0.6)
    steady = run(SEA, {"sea": sea})
    assert (float(steady.sea_level), np.hypot(*steady.sea_wind.values[:2])) == pytest.approx((0.5, 18 * knot))


def test_a_current_reverses_through_slack_water_whatever_direction_the_slack_has(run):
    series = {"time": [0, 10, 20], "current_speed": [1, 0, 1], "current_from": [90, 0, 270]}
    result = run(SEA, {"sea.current_series": series, "run.duration": 20})
    assert result.sea_current.values == pytest.approx(np.outer(np.linspace(1, -1, 41), [0, 1, 0]), abs=1e-9)


def test_a_level_adds_to_the_tide_and_holds_with_a_caution_after_its_end(run):
    sea = {"tide_range": 2, "tide_period": 40, "level_series": {"time": [0, 10], "level": [0, 1]}}
    sea["wind_series"] = {"time": [0, 5, 40], "wind_speed": [1, 2, 3], "wind_from": [0, 0, 0]}
    with pytest.warns(towline.TowlineWarning, match="from t = 10.5 s: the run outlasts"):
        result = run(PROBED, {"sea": sea, "run.duration": 20}, probe=Probe).sel(time=[10, 20])
    assert result.sea_level.values == pytest.approx([1, 0], abs=1e-9)
    assert result.probe_level_rate.values == pytest.approx([0.1 - math.tau / 40, 0], abs=1e-9)


LEVEL = {"time": [0, 10], "level": [0, 1]}
HEIGHT = {"time": [0, 10], "significant_height": [1, 2]}
WIND = {"time": [0, 10], "wind_speed": [5, 9], "wind_from": [0, 20]}
CURRENT = {"time": [0, 10], "current_speed": [1, 1], "current_from": [0, 20]}
EVERYTHING = SWELL | {"peak_period": 7, "wave_series": HEIGHT, "wave_components": 20}
EVERYTHING |= {"level_series": LEVEL, "wind_series": WIND, "current_series": CURRENT}


def test_a_sea_with_series_keeps_a_units_contract_and_runs_again_from_its_result(write, tmp_path):
    check_unit(write(SEA), "sea", {"sea": EVERYTHING, "run.duration": 2})
    first = towline.run(write(SEA), {"sea": EVERYTHING, "run.duration": 5})
    (tmp_path / "again.toml").write_text(tomli_w.dumps(tomllib.loads(first.scenario)))
    assert towline.run(tmp_path / "again.toml").sea_elevation.equals(first.sea_elevation)


@pytest.mark.parametrize(
    ("sea", "words"),
    [
        ({"swell_height": 1, "swell_from": 0}, "swell_period is missing"),
        ({"swell_height": 1, "swell_period": 12}, "swell_from is missing"),
        ({"swell_period": 12}, "swell_height is missing"),
        ({"wave_series": HEIGHT}, "peak_period is missing"),
        (WIND_SEA | {"wave_series": HEIGHT}, "significant_height and wave_series both set"),
        ({"wind_series": WIND, "beaufort": 0}, "beaufort and wind_series both set"),
        ({"current_series": CURRENT, "current_from": 5}, "current_from and current_series both set"),
        ({"wind_series": WIND | {"wind_from": [0, 999]}}, "wind_from of 999 at 10 s"),
        ({"wind_series": WIND | {"wind_speed": [99, 3]}}, "wind_speed of 99 at 0 s"),
        ({"current_series": CURRENT | {"current_speed": [1, -1]}}, "current_speed of -1 at 10 s"),
        ({"level_series": LEVEL | {"level": [-4, 0]}, "depth": 5, "tide_range": 3}, "falls to -5.5 m"),
    ],
)
def test_swell_or_series_that_cannot_be_are_refused(run, sea, words):
    with pytest.raises(towline.InputError, match=words):
        run(SEA, {"sea": sea})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"sea": SWELL | {"waves_from": 40}}, "waves_from has no effect on the swell"),
        ({"sea.level_series": LEVEL | {"time": [5, 10]}}, "starts at 5 s"),
        ({"sea.current_series": CURRENT | {"current_from": [10, 190]}}, "turns by 180 deg"),
        ({"sea": {"wave_series": HEIGHT | {"significant_height": [0, 9]}, "peak_period": 5}}, "wave_series .* break"),
        ({"sea.wind_series": WIND, "events.e": {"time": 1, "set": "sea.wind_from", "to": 9}}, "an event has changed"),
    ],
)
def test_doubtful_swell_or_series_give_a_warning(run, given, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        run(SEA, given | {"run.duration": 10})

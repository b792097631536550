import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import optimize, signal

import towline

SEA = """
[run]
step = 0.25
output_step = 0.25
record = ["sea.elevation"]
[sea]
depth = 20
"""
PROBED = SEA + '[meter]\nkind = "meter"\n'
THREE_HOURS = {"run.duration": 10_800, "sea.wave_state": "north-sea-6"}


class Meter(towline.Unit):
    place = towline.Parameter("m", dims="axis", default=[0, 0, 0])
    sea = towline.Field()
    flow = towline.Output("m/s", dims="axis")
    surface = towline.Output("m")
    bed = towline.Output("m")
    wind = towline.Output("m/s", dims="axis")

    @towline.compiled
    def step(self, time, duration):
        place = towline.vector(self.place)
        self.flow = self.sea.water_velocity(place, time + duration)
        self.surface = self.sea.surface_height(place.x, place.y, time + duration)
        self.bed = self.sea.bed_height(place.x, place.y)
        self.wind = self.sea.wind_velocity(place, time + duration)


@pytest.mark.parametrize(("depth", "z"), [(8, -8), (20, -0.4), (20, -7), (4000, -11)])
def test_a_regular_wave_is_airys_in_any_depth_and_drifts_with_the_current(run, depth, z):
    sea = {"depth": depth, "wave_height": 2, "wave_period": 7, "waves_from": 90, "current_speed": 1, "current_from": 90}
    result = run(PROBED, {"sea": sea, "meter.place": [5, 13, z], "run.duration": 60}, meter=Meter).sel(
        time=slice(30, 60)
    )
    frequency = math.tau / 7
    k = optimize.brentq(lambda k: 9.80665 * k * math.tanh(k * depth) - frequency**2, 1e-3, 1)
    phase = (frequency + k) * result.time.values - k * 13
    level = frequency * math.cosh(k * (z + depth)) / math.sinh(k * depth)
    vertical = frequency * math.sinh(k * (z + depth)) / math.sinh(k * depth)
    assert result.meter_surface.values == pytest.approx(np.cos(phase), abs=1e-6)
    expected = np.transpose([0 * phase, 1 + level * np.cos(phase), -vertical * np.sin(phase)])
    assert result.meter_flow.values == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("spectrum", "gamma", "peak_ratio"), [("jonswap", 3.3, 1.286), ("pierson-moskowitz", 1, 1.408)]
)
def test_three_hours_have_the_named_states_spectrum_and_never_repeat(run, spectrum, gamma, peak_ratio):
    height = run(SEA, THREE_HOURS | {"sea.spectrum": spectrum}).sea_elevation.values
    assert 4 * height.std() == pytest.approx(2.5, rel=0.01)
    assert 10_800 / np.sum((height[:-1] < 0) & (height[1:] >= 0)) == pytest.approx(5.25, rel=0.05)
    frequency, density = (values[1:] for values in signal.periodogram(height, fs=4))
    ratio = frequency * 5.25 * peak_ratio
    peak = gamma ** np.exp(-((ratio - 1) ** 2) / (2 * np.where(ratio < 1, 0.07, 0.09) ** 2))
    expected = ratio**-5 * np.exp(-1.25 * ratio**-4) * peak
    assert np.abs(density.cumsum() / density.sum() - expected.cumsum() / expected.sum()).max() < 0.04
    likeness = signal.correlate(height, height[4000:6400], "valid") / np.sum(height[4000:6400] ** 2)
    assert np.abs(np.delete(likeness, range(3800, 4200))).max() < 0.7


def test_one_seed_gives_one_sea_and_a_given_height_scales_it(run):
    short = THREE_HOURS | {"run.duration": 200}
    first, again, other = (run(SEA, short | {"sea.seed": seed}).sea_elevation for seed in (7, 7, 8))
    assert first.equals(again)
    assert abs(first - other).max() > 1
    assert run(SEA, short | {"sea.seed": 7, "sea.significant_height": 1}).sea_elevation.values == pytest.approx(
        first / 2.5
    )
    assert not run(SEA, short | {"sea.significant_height": 0}).sea_elevation.any()


@pytest.mark.parametrize("exponent", [2, 8])
def test_a_short_crested_sea_has_the_cross_flow_of_its_spreading(run, exponent):
    flow = run(PROBED, THREE_HOURS | {"sea.wave_spreading": exponent}, meter=Meter).meter_flow.values
    assert flow[:, 1].var() / flow[:, :2].var(axis=0).sum() == pytest.approx(1 / (exponent + 2), rel=0.05)


def test_the_current_follows_its_profile(run):
    sea = {"current_speed": 2, "current_from": 180, "current_depths": [0, 10, 20], "current_factors": [1, 0.9, 0.5]}
    assert run(PROBED, {"sea": sea, "meter.place": [0, 0, -15]}, meter=Meter).meter_flow[0] == pytest.approx(2 * 0.7)


def test_the_bed_is_a_grid_or_a_profile_with_sand_waves_on_it(run, tmp_path):
    def bed(north, east, **sea):
        return float(run(PROBED, {"sea": sea, "meter.place": [north, -east, 0]}, meter=Meter).meter_bed)

    grid, profile = tmp_path / "grid.csv", tmp_path / "profile.csv"
    rows = [f"{e},{n},{20 + 0.01 * n + 0.02 * e + 1e-4 * n * e}" for n in (100, 0, 30) for e in (-50, 0, 80)]
    grid.write_text("\n".join(["east,north,depth", *rows]))
    profile.write_text("distance (km),depth\n0,20\n0.1,24\n")
    assert bed(40, 25, bed_grid=str(grid)) == pytest.approx(-21)
    assert bed(40, 25, bed_profile=str(profile), bed_toward=90) == pytest.approx(-21)
    assert bed(25, 40, bed_profile=str(profile), sand_wave_height=3, sand_wave_length=100) == pytest.approx(-19.5)
    grid.write_text("\n".join(["east,north,depth", *rows[1:]]))
    with pytest.raises(towline.InputError, match="0 depths at north 100 m, east -50 m"):
        bed(0, 0, bed_grid=str(grid))


@pytest.mark.parametrize(
    ("sea", "words"),
    [
        ({"significant_height": 2}, "peak_period is missing"),
        ({"peak_period": 7}, "significant_height is missing"),
        ({"significant_height": 2, "peak_period": 7, "zero_crossing_period": 5}, "both set the period"),
        ({"wave_height": 1}, "wave_period is missing"),
        ({"wave_state": "north-sea-12"}, "wave_state cannot be"),
        ({"sand_wave_height": 2}, "sand_wave_length is missing"),
        ({"current_depths": [5, 0], "current_factors": [1, 1]}, "must rise"),
    ],
)
def test_a_sea_that_is_half_given_is_refused(run, sea, words):
    with pytest.raises(towline.InputError, match=words):
        run(SEA, {"sea": sea})


@pytest.mark.parametrize(
    ("sea", "words"),
    [
        ({"wave_height": 4, "wave_period": 4}, "would break"),
        ({"wave_height": 1, "wave_period": 7, "wave_spreading": 2}, "wave_spreading has no effect"),
        ({"wave_state": "north-sea-5", "wave_period": 9}, "did you mean peak_period"),
    ],
)
def test_waves_that_cannot_be_as_given_give_a_warning(run, sea, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        run(SEA, {"sea": sea})


DIRECTIONS = ["waves_from", "current_from", "wind_from", "flood_from", "bed_toward"]


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.fixed_dictionaries(dict.fromkeys(DIRECTIONS, st.floats(-360, 360)) | {"slack_speed": st.floats(-0.5, 0.5)}),
    st.tuples(st.floats(-500, 500), st.floats(-500, 500), st.floats(-20, 1)),
    st.integers(0, 99),
)
def test_a_mirrored_sea_is_the_mirror_image(run, odd, place, seed):
    """Spreading and veering are left out: one seed turns them the same way in both, so they mirror in the mean only."""
    even = {"wave_state": "north-sea-5", "wave_height": 1, "wave_period": 9, "seed": seed, "ease_in": 2}
    even |= {"current_speed": 1, "current_depths": [0, 20], "current_factors": [1, 0.5], "tide_speed": 1}
    even |= {"tide_range": 2, "tide_period": 30, "wind_speed": 9, "gust_intensity": 0.2}
    even |= {"sand_wave_height": 2, "sand_wave_length": 70}
    one, other = (
        run(
            PROBED,
            {
                "sea": even | {key: sign * value for key, value in odd.items()},
                "meter.place": np.multiply(place, [1, sign, 1]),
                "run.duration": 10,
            },
            meter=Meter,
        )
        for sign in (1, -1)
    )
    for name in ("flow", "wind", "surface", "bed"):
        values = one[f"meter_{name}"].values
        assert values.any()
        assert other[f"meter_{name}"].values == pytest.approx(values * ([1, -1, 1] if values.ndim > 1 else 1), abs=1e-9)

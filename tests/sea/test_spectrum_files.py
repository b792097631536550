import gzip
import importlib
import json
import logging
import math
import sys

import numpy as np
import pytest
import xarray

import towline
from towline_sea._files import library

SEA = """
[run]
step = 0.5
output_step = 0.5
record = ["sea.elevation", "sea.hs", "sea.tp", "sea.tz", "sea.mean_waves_from"]
[sea]
depth = 500
"""
HERTZ = np.arange(3, 41) / 100
NDBC_HEADER = "#YY  MM DD hh mm " + " ".join(f"{f:.4f}" for f in HERTZ)


class Flow(towline.Unit):
    sea = towline.Field()
    velocity = towline.Output("m/s", dims="axis")

    @towline.compiled
    def step(self, time, duration):
        self.velocity = self.sea.water_velocity(towline.Vector(0.0, 0.0, 0.0), time + duration)


def pierson_moskowitz(hertz, height=2.0, period=10.0):
    return 5 / 16 * height**2 * period * (hertz * period) ** -5 * np.exp(-1.25 * (hertz * period) ** -4)


def ndbc_row(date, density):
    return f"{date} " + " ".join(f"{value:6.2f}" for value in density)


def figures(result):
    return [float(result[f"sea_{name}"].values.flat[0]) for name in ("hs", "tp", "tz", "mean_waves_from")]


def figures_of(dataset):
    spec = dataset.efth.compute().spec
    return [figure.values.item() for figure in (spec.hs(), spec.tp(), spec.tm02(), spec.dm())]


@pytest.fixture
def sea(run):
    return lambda path, **keys: run(SEA, {"sea": {"spectrum_file": str(path), **keys}})


@pytest.fixture
def wavespectra():
    return importlib.import_module("wavespectra")


@pytest.fixture
def ndbc(tmp_path):
    rows = [ndbc_row(f"2020 01 01 0{hour} 40", pierson_moskowitz(HERTZ, 1 + hour)) for hour in range(3)]
    (path := tmp_path / "buoy.txt").write_text(
        "\n".join([NDBC_HEADER, *rows, ndbc_row("2020 01 01 03 40", [999] * 38)])
    )
    return path


@pytest.fixture
def era5(tmp_path):
    """ERA5 holds log10 of m² s/rad, on numbered bins. Direction 7 is toward 97.5°. One point is land."""
    density = np.full((2, 30, 24, 2, 2), np.nan)
    for step, north, east in np.ndindex(2, 2, 2):
        height = 1 + step + 0.5 * north + 0.25 * east
        one = pierson_moskowitz(0.03453 * 1.1 ** np.arange(30), height) / math.radians(15)
        density[step, :, 5:8, north, east] = np.log10(np.outer(one, [0.25, 0.5, 0.25]))
    density[..., 0, 0] = np.nan
    coordinates = {"time": np.array(["2019-12-01T00", "2019-12-01T06"], "datetime64[ns]")}
    coordinates |= {"frequency": np.arange(1, 31), "direction": np.arange(1, 25)}
    coordinates |= {"latitude": [55.5, 55.0], "longitude": [359.0, 359.5]}
    xarray.DataArray(density, coordinates, name="d2fd").to_netcdf(path := tmp_path / "era5.nc")
    return path


@pytest.mark.parametrize(("header", "scale"), [("Hz),density (m2/Hz", 1), ("rad/s),density (m2 s/rad", math.tau)])
def test_a_table_in_hertz_or_radians_gives_its_sea_without_wavespectra(run, tmp_path, monkeypatch, header, scale):
    monkeypatch.setitem(sys.modules, "wavespectra", None)
    hertz = np.arange(0.04, 0.9, 0.005)[::-1]
    rows = [f"{f * scale},{s / scale}" for f, s in zip(hertz, pierson_moskowitz(hertz), strict=True)]
    (path := tmp_path / "spectrum.csv").write_text("\n".join([f"frequency ({header})", *rows]))
    result = run(SEA, {"sea": {"spectrum_file": str(path), "waves_from": 250}, "run.duration": 10_800})
    assert figures(result) == pytest.approx([2, 10, 10 / 1.408, 250], rel=0.01)
    height = result.sea_elevation.values
    assert 4 * height.std() == pytest.approx(2, rel=0.02)
    assert 10_800 / np.sum((height[:-1] < 0) & (height[1:] >= 0)) == pytest.approx(10 / 1.408, rel=0.05)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("frequency,density\n0.1,1\n0.2,2\n0.3,1", "whether it is in Hz or in rad/s"),
        ("frequency (rad/s),density (m2 s)\n0.1,1\n0.2,2\n0.3,1", "m2 s/rad"),
        ("frequency (Hz),density\n0.1,1\n0.1,2\n0.3,1", "several densities at 0.1 Hz"),
        ("frequency (Hz),density\n0.1,1\n0.2,-2\n0.3,1", "at 0.2 Hz is missing or negative"),
        ("frequency (Hz),density\n0.1,1e4\n0.2,2e4\n0.3,1e4", "Hs is 253 m"),
        ("something else", "other formats.* ndbc, spotter"),
        ("YY MM DD hh mm WVHT\n20 01 01 00 00 1.0", '"WVHT" for a frequency'),
        ("YY MM DD hh .03 .04 .05\n98 01 01 00 10 20 30", "holds no densities"),
        ("YY MM DD hh .03 .04 .05\n\n98 01 01 00 1.0 2.0", "line 3 has 6 values, not 7"),
        ('{"data": {"spotterId": "SPOT-1", "waves": [', "damaged, or is not spectra in the format spotter"),
    ],
)
def test_a_file_that_is_no_spectrum_is_refused(sea, wavespectra, tmp_path, text, words):
    (path := tmp_path / "spectrum.txt").write_text(text)
    with pytest.raises(towline.InputError, match=f"spectrum_file cannot be read: .*{words}"):
        sea(path)


def test_an_ndbc_record_is_picked_by_its_time_in_any_zone(sea, wavespectra, ndbc, caplog):
    expected = figures_of(wavespectra.read_ndbc_ascii(ndbc).isel(time=1))[:3]
    with caplog.at_level(logging.INFO, "towline"):
        result = sea(ndbc, spectrum_time="2020-01-01T03:30+02:00", waves_from=120)
    assert figures(result) == pytest.approx([*expected, 120], rel=1e-4)
    assert "record of 2020-01-01 01:40 in buoy.txt" in caplog.text


@pytest.mark.parametrize("save", [gzip.compress, lambda content: content.decode().encode("utf-16")])
def test_an_old_ndbc_file_may_be_gzipped_or_saved_again(sea, wavespectra, tmp_path, save):
    text = "Buoy 44004\r\nYY MM DD hh .10 .20 .30\r\n\r\n96 01 01 00 .50 1.50 .50\r\n"
    (path := tmp_path / "buoy.dat").write_bytes(save(text.encode()))
    assert figures(sea(path, spectrum_time="1996-01-01"))[:2] == pytest.approx([4 * math.sqrt(0.25), 5])


def test_a_spotter_buoys_two_seas_each_come_from_their_own_direction(run, wavespectra, tmp_path):
    density = pierson_moskowitz(HERTZ, 2, 14) * (HERTZ < 0.12) + pierson_moskowitz(HERTZ, 1.5, 5)
    record = {"frequency": HERTZ, "varianceDensity": density, "direction": np.where(HERTZ < 0.12, 270, 0)}
    record |= {"directionalSpread": np.full(38, 20.0)} | dict.fromkeys(["a1", "b1", "a2", "b2"], np.zeros(38))
    waves = {"timestamp": "2018-02-14T03:27:19.000+02:00", "latitude": -61.0, "longitude": 173.0}
    data = {"spotterId": "SPOT-1", "waves": [waves], "frequencyData": [{k: v.tolist() for k, v in record.items()}]}
    data["frequencyData"][0]["timestamp"] = "2018-02-14T00:27:19.000Z"
    (path := tmp_path / "buoy.json").write_text(json.dumps({"data": data}))
    given = {"sea.spectrum_file": str(path), "sea.spectrum_time": "2018-02-14 01:30"}
    given |= {"run.duration": 7200, "flow.kind": "flow"}
    result = run(SEA, given, flow=Flow)
    *expected, direction = figures_of(wavespectra.read_spotter(path))
    assert figures(result)[:3] == pytest.approx(expected, rel=1e-4)
    assert figures(result)[3] == pytest.approx(direction, abs=0.5)
    # The water under a crest moves the way that the wave goes.
    height, north, west = np.fft.rfft([result.sea_elevation.values, *result.flow_velocity.values.T[:2]])
    for band, toward in ((slice(0, 800), 90), (slice(1000, None), 180)):
        along = [np.vdot(height[band], flow[band]).real for flow in (-west, north)]
        assert math.degrees(math.atan2(*along)) % 360 == pytest.approx(toward, abs=4)


def test_era5_is_picked_by_time_and_place_and_turned_from_toward_to_from(sea, wavespectra, era5):
    found = figures(sea(era5, spectrum_time="2019-12-01 06:00", spectrum_latitude=55.1, spectrum_longitude=-0.6))
    assert found == pytest.approx(figures_of(wavespectra.read_era5(era5).isel(time=1, lat=1, lon=1)), rel=1e-3)
    assert (found[0], found[3]) == pytest.approx((2.75, 277.5), rel=3e-3)


@pytest.mark.parametrize("writer", ["to_swan", "to_json", "to_netcdf", "to_ww3", "to_octopus"])
def test_the_format_of_a_models_output_is_found(sea, wavespectra, era5, tmp_path, writer):
    sites = wavespectra.read_era5(era5, as_site=True).isel(site=[3] if writer == "to_octopus" else [2, 3]).compute()
    sites = sites.sortby("dir").assign_coords(site=np.arange(sites.sizes["site"]))
    getattr(sites.spec, writer)(str(path := tmp_path / "spectra.out"))
    found = figures(sea(path, spectrum_time="2019-12-01", spectrum_site=sites.sizes["site"]))
    assert (found[0], found[3]) == pytest.approx((1.75, 277.5), rel=0.01)


def test_a_series_gives_the_height_of_a_measured_sea(run, wavespectra, ndbc):
    sea = {"spectrum_file": str(ndbc), "spectrum_time": "2020-01-01 00:40"}
    sea["wave_series"] = {"time": [0, 1], "significant_height": [3, 4]}
    assert run(SEA, {"sea": sea, "run.duration": 1}).sea_hs.values == pytest.approx([3, 3.5, 4])


FIRST = {"spectrum_time": "2019-12-01"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "spectrum_time is missing; the file has 2019-12-01 00:00, 2019-12-01 06:00"),
        ({"spectrum_time": "2019-12-01 05:00"}, "the nearest is 2019-12-01 06:00"),
        ({"spectrum_time": "01/12/2019"}, "year first"),
        (FIRST, r"several places.* site 4 \(latitude 55, longitude 359.5\)"),
        (FIRST | {"spectrum_site": 5}, "spectrum_site is 5, but the file has"),
        (FIRST | {"spectrum_site": 1}, "as on land.* nearest with waves are site 2"),
        (FIRST | {"spectrum_latitude": 54, "spectrum_longitude": -1}, "111 km from the nearest place"),
        (FIRST | {"spectrum_latitude": 55}, "spectrum_longitude is missing"),
        (FIRST | {"spectrum_site": 2, "waves_from": 10}, "waves_from contradicts spectrum_file"),
        ({"significant_height": 2}, "significant_height and spectrum_file both"),
    ],
)
def test_a_bad_pick_is_refused_with_what_there_is_to_pick(sea, wavespectra, era5, keys, words):
    with pytest.raises(towline.InputError, match=words):
        sea(era5, **keys)


def test_missing_values_and_missing_bins_are_refused(sea, wavespectra, ndbc, era5, tmp_path):
    with pytest.raises(towline.InputError, match=r"record of 2020-01-01 03:40, its density .* is missing"):
        sea(ndbc, spectrum_time="2020-01-01 03:40")
    xarray.load_dataset(era5).isel(frequency=slice(4, None)).to_netcdf(tmp_path / "part.nc")
    with pytest.raises(towline.InputError, match="only some of ERA5's bins of frequency"):
        sea(tmp_path / "part.nc")


def test_a_pick_without_effect_gives_a_warning(run, sea, wavespectra, ndbc):
    with pytest.warns(towline.TowlineWarning, match="spectrum_time has no effect without a spectrum_file"):
        run(SEA, {"sea": FIRST})
    with pytest.warns(towline.TowlineWarning, match="the file gives no position"):
        sea(ndbc, spectrum_time="2020-01-01 00:40", spectrum_latitude=0, spectrum_longitude=0)


def test_without_wavespectra_the_error_names_the_extra(sea, ndbc, monkeypatch):
    monkeypatch.setitem(sys.modules, "wavespectra", None)
    with pytest.raises(towline.InputError, match=r"towline\[wavespectra\]"):
        sea(ndbc)


def test_a_library_that_configures_logging_on_import_leaves_the_programs_own_alone(tmp_path, monkeypatch):
    (tmp_path / "noisy_library.py").write_text("import logging\nlogging.basicConfig(level='INFO')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(logging.root, "handlers", [])
    library("noisy_library", "a test")
    assert (logging.root.handlers, logging.root.level) == ([], logging.WARNING)

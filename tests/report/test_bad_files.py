import pytest
import xarray

from in_process import invoke
from support import OSCILLATOR, TRAWL


def with_attributes(**attributes):
    return lambda path: xarray.load_dataset(path).assign_attrs(attributes).to_netcdf(path)


def rotten_samples(path):
    """Damage that shows only when the samples are read."""
    result = xarray.load_dataset(path)
    result.to_netcdf(path, encoding={"mass_position": {"fletcher32": True}})
    samples = result.mass_position.values[:8].tobytes()
    path.write_bytes(path.read_bytes().replace(samples, bytes(len(samples))))


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("report", lambda path: path.rename(path.with_name("results.nc")), 'did you mean "results.nc"'),
        ("report", lambda path: (path.unlink(), path.mkdir()), "is a folder"),
        ("report", lambda path: path.write_bytes(b""), "is empty"),
        ("report", lambda path: path.write_bytes(TRAWL.read_bytes()), "is not a NetCDF file"),
        ("report", lambda path: path.write_bytes(path.read_bytes()[:9000]), "is damaged, cut short"),
        ("report", lambda path: xarray.Dataset({"a": 1}).to_netcdf(path), "is not a result of towline"),
        ("report", with_attributes(format_version=2), "has format 2"),
        ("report", with_attributes(scenario="[run"), "the scenario in it cannot be read"),
        ("report", with_attributes(scenario="run = 3"), "the scenario in it cannot be read"),
        ("report", rotten_samples, "is damaged"),
        ("export-csv", rotten_samples, "is damaged"),
    ],
)
def test_a_file_that_is_no_sound_result_is_refused_and_nothing_is_lost(save, tmp_path, name, spoil, words):
    path = save(OSCILLATOR)
    spoil(path)
    earlier = tmp_path / "result.html"
    earlier.write_text("an earlier report")
    before = set(tmp_path.iterdir())
    done = invoke(name, path)
    assert done.exit_code == 2
    assert done.stderr.startswith(f"error: {path} ")
    assert words in done.stderr
    assert set(tmp_path.iterdir()) == before
    assert earlier.read_text() == "an earlier report"


@pytest.mark.parametrize(
    ("output", "words"),
    [("result.nc", "the result itself"), ("case.toml", "no .html file"), (".", "a folder"), ("a/b.html", "not exist")],
)
def test_the_report_replaces_nothing_but_a_report(save, tmp_path, output, words):
    path = save(OSCILLATOR)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    done = invoke("report", path, "-o", output, cwd=tmp_path)
    assert done.exit_code == 2
    assert words in done.stderr
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_the_report_goes_beside_the_result_and_replaces_an_earlier_one(save, tmp_path):
    (tmp_path / "result.html").write_text("earlier")
    done = invoke("report", save(OSCILLATOR))
    assert done.stdout == f"Written to {tmp_path / 'result.html'}\n"
    assert (tmp_path / "result.html").read_text(encoding="utf-8").startswith("<!doctype html>")

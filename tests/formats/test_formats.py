"""Each numbered folder holds a scenario of that format and its result, which every later version must take."""

import csv
import shutil
from pathlib import Path

import netCDF4
import pytest
import xarray

import towline
from in_process import invoke
from towline._results.layout import RESULT_FORMAT
from towline._scenario.document import FORMAT

FOLDERS = sorted(Path(__file__).parent.glob("[0-9]*"))
every_format = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def test_the_current_formats_have_their_fixtures():
    newest = Path(__file__).parent / str(max(FORMAT, RESULT_FORMAT))
    assert f"format = {FORMAT}\n" in (newest / "scenario.toml").read_text("utf-8")
    assert xarray.load_dataset(newest / "result.nc").format_version == RESULT_FORMAT


@every_format
def test_the_scenario_still_gives_every_variable_of_its_result(folder):
    then, now = xarray.load_dataset(folder / "result.nc"), towline.run(folder / "scenario.toml", jobs=1)
    assert now.attrs.keys() >= then.attrs.keys()
    assert (now.status, now.title) == ("complete", then.title)
    for name, old in then.variables.items():
        new = now[name].variable
        assert [new.attrs.get(key) for key in ("units", "source")] == [
            old.attrs.get(key) for key in ("units", "source")
        ]
        if name in then.coords or old.dtype != float:
            xarray.testing.assert_equal(new, old)
        elif "_coupling_" not in name:
            # Enough for a better model, but not for a key that has come to mean something else.
            xarray.testing.assert_allclose(new, old, rtol=0.02, atol=0.002 * float(abs(old).max()))


@every_format
def test_the_scenarios_inside_the_result_still_run(folder, tmp_path):
    then = xarray.load_dataset(folder / "result.nc")
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    for name, dims in (("scenario", then.load_mean.dims), ("first_case", ())):
        (tmp_path / "again.toml").write_text(then.attrs[name], encoding="utf-8")
        assert towline.run(tmp_path / "again.toml", jobs=1).load_mean.dims == dims


@every_format
def test_the_result_still_makes_a_report(folder, tmp_path):
    done = invoke("report", folder / "result.nc", "-o", tmp_path / "result.html")
    assert (done.exit_code, done.stderr) == (0, "")
    then, page = xarray.load_dataset(folder / "result.nc"), (tmp_path / "result.html").read_text("utf-8")
    assert all(text in page for text in (then.title, *then.case.values, "load_maximum"))


@every_format
def test_every_number_of_the_result_is_still_exported(folder, tmp_path):
    assert invoke("export-csv", folder / "result.nc", "-o", tmp_path).exit_code == 0
    cells = {
        cell for path in tmp_path.iterdir() for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row
    }
    for name, variable in xarray.load_dataset(folder / "result.nc").variables.items():
        if variable.dtype == float:
            assert set(map(repr, variable.values.ravel().tolist())) <= cells, name


@pytest.mark.parametrize("command", ["report", "export-csv"])
def test_a_result_of_a_newer_format_is_refused(tmp_path, command):
    with netCDF4.Dataset(shutil.copy(FOLDERS[0] / "result.nc", tmp_path), "a") as file:
        file.format_version = RESULT_FORMAT + 1
    done = invoke(command, "result.nc", cwd=tmp_path)
    assert (done.exit_code, f"format {RESULT_FORMAT + 1}" in done.stderr, "upgrade" in done.stderr) == (2, True, True)


def test_a_scenario_of_a_newer_format_is_refused(tmp_path):
    (tmp_path / "new.toml").write_text(f"format = {FORMAT + 1}\n[novelty]\n")
    with pytest.raises(towline.InputError, match=f"format is {FORMAT + 1}, .*upgrade towline"):
        towline.run(tmp_path / "new.toml")

import copy
import re
import subprocess
import sys

import pytest
import xarray

import towline
from support import SCENARIOS, TRAWL

TIDE = SCENARIOS / "trawl-tide-and-throttle.toml"
DIVERGING = {"run.algorithm": "jacobi", "run.extrapolation": "linear", "run.step": 0.5, "run.coupling_tolerance": 1e9}


@pytest.mark.parametrize("overrides", [{}, {"run.duration": 0}])
def test_the_file_holds_what_a_run_in_memory_gives(tmp_path, overrides):
    with towline.run(TIDE, overrides, output=tmp_path / "out.nc") as streamed:
        xarray.testing.assert_identical(copy.deepcopy(streamed), towline.run(TIDE, overrides))
    assert [path.name for path in tmp_path.iterdir()] == ["out.nc"]


def test_a_result_says_what_it_holds_and_how_it_was_made(tmp_path):
    towline.run(TIDE, {"warp.sections.2.length": "12 m"}, output=tmp_path / "out.nc").close()
    result = xarray.load_dataset(tmp_path / "out.nc")
    assert (result.Conventions, result.format_version, result.status) == ("CF-1.11", 1, "complete")
    assert {"towline", "numba", "python"} <= {line.split()[0] for line in result.package_versions.splitlines()}
    assert (result.time.dtype, result.time.units) == (float, "s")
    assert result.warp_top_tension.attrs["source"] == "warp.top_tension"
    assert result.warp_node_position.shape == (1201, 11, 3)
    for name, variable in result.items():
        assert variable.attrs["source"].replace(".", "_") == name
        assert variable.units
        assert variable.long_name

    (tmp_path / "again.toml").write_text(result.scenario, encoding="utf-8")
    xarray.testing.assert_equal(towline.run(tmp_path / "again.toml"), result)


def fail(path):
    with pytest.raises(towline.RunError) as caught, pytest.warns(towline.TowlineWarning):
        towline.run(TRAWL, DIVERGING, output=path)
    return caught.value.__notes__[0]


def test_a_failed_run_keeps_what_it_had_and_says_why(tmp_path):
    for _ in range(2):
        assert "out.nc" in fail(tmp_path / "out.nc")
    result = xarray.load_dataset(tmp_path / "out.nc")
    assert result.status == "incomplete"
    assert "diverged" in result.failure
    assert 1 < result.sizes["time"] < 3201
    assert [path.name for path in tmp_path.iterdir()] == ["out.nc"]


def test_a_failed_run_leaves_an_earlier_result_alone(tmp_path):
    towline.run(TRAWL, output=tmp_path / "out.nc").close()
    earlier = (tmp_path / "out.nc").read_bytes()
    assert "out.incomplete.nc" in fail(tmp_path / "out.nc")
    assert (tmp_path / "out.nc").read_bytes() == earlier
    assert xarray.load_dataset(tmp_path / "out.incomplete.nc").status == "incomplete"


@pytest.mark.parametrize("output", ["case.toml", ".", "missing/out.nc", "case.toml/out.nc", "x" * 300, "\udce9.nc"])
def test_an_output_that_cannot_be_written_is_refused_before_the_run(write, tmp_path, output):
    scenario = write(f"extends = '{TRAWL}'")
    with pytest.raises(towline.InputError, match="output"):
        towline.run(scenario, output=tmp_path / output)
    assert list(tmp_path.iterdir()) == [scenario]


@pytest.mark.parametrize("sweep", ["false", '{ series = false, "sea.depth" = [25] }'])
def test_ten_times_the_duration_takes_under_a_tenth_more_memory(tmp_path, sweep):
    # Not getrusage, whose peak a child inherits from this large process.
    script = f"""
import towline._cli
for duration in (500, 5000):
    settings = [f"run.duration={{duration}}", "run.output_step=0.005", {f"sweep={sweep}"!r}]
    towline._cli.towline(["run", {str(TRAWL)!r}, *(f"--set={{text}}" for text in settings)], standalone_mode=False)
    print(open("/proc/self/status").read())
"""
    towline.run(TRAWL, {"run.duration": 1})  # Compiling would dwarf everything else.
    status = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    short, long = map(int, re.findall(r"VmHWM:\s*(\d+)", status))
    assert long < 1.1 * short
    # The samples alone would take far more than that tenth.
    assert 8 * 10**6 * sum("time" in v.dims for v in towline.run(TRAWL, {"run.duration": 1}).values()) > 300 * short


def test_a_file_that_is_no_result_is_not_written_over(write):
    other = write("# another scenario", "mine.toml")
    with pytest.raises(towline.InputError, match="is no result"):
        towline.run(TRAWL, output=other)


class Garbler(towline.Unit):
    seed = towline.Count(default=1)

    def settle(self):
        raise towline.RunError("een\0twee \udce9\udce9n")


def test_text_that_netcdf_cannot_hold_is_escaped_rather_than_cut(run, tmp_path):
    with pytest.raises(towline.RunError):
        run('it.kind = "it"', output=tmp_path / "out.nc", it=Garbler)
    with pytest.warns(towline.TowlineWarning):
        swept = run('it.kind = "it"\nsweep.it.seed = [1]', it=Garbler)
    for failure in (xarray.load_dataset(tmp_path / "out.nc").failure, swept["failure"].item()):
        assert failure.endswith(r"een\x00twee \udce9\udce9n")


def test_a_result_that_is_open_can_be_opened_again(tmp_path):
    """With a variable of NetCDF's string type in the file, this would crash the process."""
    overrides = {"run.duration": 0, "sweep.run.loops": ["solve", "delay"]}
    with towline.run(TIDE, overrides, output=tmp_path / "out.nc") as result:
        for _ in range(5):
            assert xarray.load_dataset(tmp_path / "out.nc").axis_name.values.tolist() == ["x", "y", "z"]
        assert result["failure"].sel(run_loops="delay") == ""

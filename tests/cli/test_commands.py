import os
import pty
import re
import signal
import subprocess
import sys
import time
from importlib import metadata

import numpy as np
import pytest
import xarray

import towline
from in_process import invoke
from support import CALM, COMMAND, ROOT, SCENARIOS, TRAWL


@pytest.fixture(scope="module", autouse=True)
def compiled():
    towline.run(TRAWL, {"run.duration": 1})


def test_run_prints_the_headline_figures_and_writes_a_file(tmp_path):
    done = invoke("run", TRAWL, "--set", "sea.depth=31.53", "--set", "warp.axial_stiffness=50 MN", cwd=tmp_path)
    assert (done.exit_code, done.stderr) == (0, "")
    for figure in (r"lift_off +\d+\.\d+ %", r"significant_lift +2\.\d+ m", r"tension_mean +10\d\.\d kN", r"5\.\d+ kn"):
        assert re.search(figure, done.stdout)
    assert "axial_stiffness = 50000000.0" in xarray.load_dataset(tmp_path / "trawl-1991.nc").scenario


def test_a_steady_run_prints_its_outputs(tmp_path):
    assert re.search(r"ship_speed +2\.8\d+ m/s", invoke("run", CALM, "--set", "run.duration=0", cwd=tmp_path).stdout)


@pytest.mark.parametrize(("unit", "shown"), [("m", "0 m"), ("deg", "0 degree"), ("1", "5.551e-17")])
def test_the_summary_shows_rounding_as_zero_only_where_it_can_tell(write, tmp_path, unit, shown):
    path = write(f'[a]\nkind = "constant"\nunit = "{unit}"\nlevel = {0.1 + 0.2 - 0.3}')
    assert re.search(rf"a_value +{shown}  ", invoke("run", path, cwd=tmp_path).stdout)


def test_a_symmetric_buoy_has_no_roll_in_the_summary(tmp_path):
    """It also analyses one entry of its position, which is no place to list."""
    done = invoke("run", SCENARIOS / "floater.toml", "--set", "run.duration=0", cwd=tmp_path)
    assert re.search(r"buoy_roll +0 degree.*\n +buoy_pitch +0\.\d+ degree", done.stdout)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["run", TRAWL, "--set", "run.step=0.2"], 0, "warning: the connection of warp.bottom"),
        (["run", TRAWL, "--set", "run.duration=5"], 0, "note: analyses.gear is skipped"),
        (["run", TRAWL, "--set", "ship.power=0"], 1, "error: no steady state"),
        (["run", TRAWL, "--set", "warp.length=nan"], 2, "warp.length must be a finite"),
        (["run", TRAWL, "--set", "warp.length"], 2, "KEY=VALUE"),
        (["run", SCENARIOS / "trawl1991.toml"], 2, 'did you mean "trawl-1991.toml"'),
        (["check", TRAWL, "--set", "run.step=0"], 2, "run.step must be above"),
        (["units", "lines"], 2, 'did you mean "line"'),
    ],
)
def test_exit_status_and_message(tmp_path, arguments, status, words):
    done = invoke(*arguments, cwd=tmp_path)
    assert done.exit_code == status
    assert words in done.stderr
    assert status != 2 or not list(tmp_path.iterdir())


def imported(*arguments, cwd=None):
    """What the command prints, and the modules that it imports."""
    script = "import atexit, sys, towline._cli; atexit.register(lambda: print(*sys.modules)); towline._cli.main()"
    *lines, modules = subprocess.check_output(
        [sys.executable, "-c", script, *arguments], cwd=cwd, text=True
    ).splitlines()
    return "\n".join(lines), set(modules.split())


def test_help_lists_every_command_and_imports_no_library_but_click():
    text, modules = imported("--help")
    bare = subprocess.check_output([sys.executable, "-c", "import sys; print(*sys.modules)"], text=True).split()
    assert {name.partition(".")[0] for name in modules - {*bare}} - sys.stdlib_module_names == {"click", "towline"}
    commands = {path.stem.replace("_", "-") for path in ROOT.glob("platform/towline/_cli/commands/[!_]*.py")}
    commands |= metadata.entry_points(group="towline.commands").names
    assert set(re.findall(r"^  ([\w-]+) ", text.partition("Commands:")[2], re.MULTILINE)) == commands


def test_the_help_of_run_needs_no_numpy():
    assert "numpy" not in imported("run", "--help")[1]


def test_a_plain_run_imports_nothing_that_only_other_work_needs(tmp_path):
    unneeded = {"dask.array", "distributed", "fmpy", "loky", "openpyxl", "plotly", "rich", "scipy.stats"}
    assert not unneeded & imported("run", TRAWL, cwd=tmp_path)[1]


def test_a_closed_stderr_costs_no_result(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([*COMMAND, "run", TRAWL, "--set", "run.duration=1"], cwd=tmp_path, stderr=writer, check=False)
    os.close(writer)
    assert xarray.load_dataset(tmp_path / "trawl-1991.nc").status == "complete"


def test_check_shows_the_wiring():
    assert re.search(r"warp\.top +<- +ship\.derrick_head", invoke("check", TRAWL).stdout)


def test_units_describes_a_kind_from_its_declarations():
    assert re.search(r"mass_per_length +kg/m +required +mass in air", invoke("units", "line").stdout)


def test_examples_never_replaces_a_file_that_was_changed(tmp_path):
    assert invoke("examples", tmp_path).exit_code == 0
    assert (tmp_path / TRAWL.name).read_bytes() == TRAWL.read_bytes()
    assert (tmp_path / "fmus" / "build.py").exists()
    assert invoke("examples", tmp_path).exit_code == 0
    (tmp_path / TRAWL.name).write_text("mine")
    assert invoke("examples", tmp_path).exit_code == 2
    assert (tmp_path / TRAWL.name).read_text() == "mine"


def test_a_terminal_gets_a_progress_bar(write, tmp_path):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    scenario = write('run.duration = 1\nit = { kind = "constant", unit = "m", level = 1 }')
    subprocess.run([*COMMAND, "run", scenario], cwd=tmp_path, stderr=terminal, env=environment, check=True)
    assert b"100%" in os.read(screen, 2**16)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("stop", "kernels"), [(signal.SIGINT, "compiled"), (signal.SIGINT, "plain"), (signal.SIGTERM, "compiled")]
)
def test_an_interrupted_run_stops_and_keeps_what_it_had(write, tmp_path, stop, kernels):
    scenario = write('it = { kind = "sines", unit = "m", mean = 3, amplitude = 1, period = 7 }')
    arguments = ["run", scenario, "--set", "run.duration=9e6", "--set", f"run.kernels={kernels}"]
    process = subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while process.poll() is None and sum(file.stat().st_size for file in tmp_path.iterdir()) < 100_000:
            time.sleep(0.05)
        process.send_signal(stop)
        _, messages = process.communicate(timeout=30)
    finally:
        process.kill()
    assert process.returncode == 130
    assert "Traceback" not in messages
    result = xarray.load_dataset(tmp_path / "case.nc")
    assert (result.status, result.failure) == ("incomplete", "interrupted")
    assert result.it_value.values == pytest.approx(3 + np.sin(2 * np.pi * result.time.values / 7))
    assert result.sizes["time"] > 1

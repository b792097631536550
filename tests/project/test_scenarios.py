"""Every shipped scenario runs from the command line and gets its report.

A single run is run whole. A sweep is checked whole, and then run shortened. A scenario may warn only if its comments
say "Expect warnings". One that was released must still give the figures that it gave then.
"""

import re
import shlex

import numpy as np
import pytest
import xarray

from in_process import invoke
from released import departures, runnable
from support import SCENARIOS
from towline._scenario.document import load_document

# tests/fmi builds the FMU that the one left out needs, and runs it.
PATHS = sorted(path for path in SCENARIOS.glob("*.toml") if path.name != "trawl-fmu-ship.toml")
# Each of these cases takes seconds, so only the worst moment runs.
NARROWED = {"snag-in-waves": ["--set", "sweep.sea.waves_from=[90]", "--set", "sweep.sea.seed=[7]"]}
SUGGESTIONS = [line for path in PATHS for line in re.findall(r"towline run (.*)", path.read_text("utf-8"))]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_shipped_scenario_runs_and_gets_its_report(path, tmp_path):
    may_warn, document = "Expect warnings" in path.read_text("utf-8"), load_document(path)
    if document.has_sweep:
        assert invoke("check", path).stdout.endswith("is valid.\n")

    narrowed = NARROWED.get(path.stem, [])
    ran = invoke("run", runnable(path, tmp_path), *narrowed, "-o", "result.nc", "--jobs", 1, cwd=tmp_path)
    assert ran.exit_code == 0, ran.stderr
    assert ("warning" in ran.stderr) == may_warn, ran.stderr
    with xarray.open_dataset(tmp_path / "result.nc") as result:
        assert (result.status, result.attrs.get("cases_failed", 0)) == ("complete", 0)
        assert departures(path.stem, result) == {}
        # An analysis whose window holds no sample is left out in silence.
        for name in (name for name, table in document.tables.get("analyses", {}).items() if table):
            figures = [each for each in result.values() if each.attrs.get("source", "").startswith(f"{name}.")]
            assert any("time" not in each.dims and np.isfinite(each).all() for each in figures), name

    reported = invoke("report", "result.nc", cwd=tmp_path)
    assert (reported.exit_code, "warning" in reported.stderr) == (0, may_warn), reported.stderr
    page = (tmp_path / "result.html").read_text("utf-8").partition("<main>")[2].partition("</main>")[0]
    assert re.search(r'<dd><b>-?\d|<div class="plot', page)
    assert re.findall(r"Missing from this report|To see this, run again|no figures|>too large<", page) == []


@pytest.mark.parametrize("line", SUGGESTIONS)
def test_a_command_that_a_scenario_suggests_is_valid(line):
    done = invoke("check", *shlex.split(line, comments=True), cwd=SCENARIOS)
    assert (done.exit_code, done.stderr) == (0, "")

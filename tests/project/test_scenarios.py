"""Every shipped scenario runs from the command line and gets its report.

A single run is run whole. A sweep is checked whole, and then run shortened. A scenario may warn only if its comments
say "Expect warnings".
"""

import re
import shlex

import numpy as np
import pytest
import tomli_w
import xarray

from in_process import invoke
from support import SCENARIOS
from towline._scenario.document import load_document

# tests/fmi builds the FMU that the one left out needs, and runs it.
PATHS = sorted(path for path in SCENARIOS.glob("*.toml") if path.name != "trawl-fmu-ship.toml")
SUGGESTIONS = [line for path in PATHS for line in re.findall(r"towline run (.*)", path.read_text("utf-8"))]
# Seconds that a long sweep goes on for after its last analysis starts.
WINDOW = 20


def ends(sweep, kept):
    """The lists and ranges in a sweep, with the values at these ends alone."""
    for key, values in sweep.items():
        if isinstance(values, dict) and "from" in values:
            yield key, [[values["from"], values["to"]][end] for end in kept]
        elif isinstance(values, list) and len(values) > len(kept):
            yield key, [values[end] for end in kept]
        elif isinstance(values, dict) and (inner := dict(ends(values, kept))):
            yield key, inner


def shortened(tables):
    """The tables that cut a sweep down to its corners, or a search to one corner, in a short time."""
    is_search = "search" in tables["sweep"]
    # Named cases may each have units of their own, so all of them run.
    whole = ["series", "search", "samples", *["cases"] * (not is_search)]
    sweep = {key: values for key, values in tables["sweep"].items() if key not in whole}
    changes = {"sweep": dict(ends(sweep, [-1] if is_search else [0, -1]))}
    starts = [table.get("start", 0) for table in tables.get("analyses", {}).values() if table]
    if starts and all(isinstance(start, int | float) and start for start in starts):
        changes["run"] = {"duration": max(starts) + WINDOW}
    return changes


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_shipped_scenario_runs_and_gets_its_report(path, tmp_path):
    may_warn, document = "Expect warnings" in path.read_text("utf-8"), load_document(path)
    if document.has_sweep:
        assert invoke("check", path).stdout.endswith("is valid.\n")
        short = {"format": 1, "extends": str(path)} | shortened(document.tables)
        path = tmp_path / "short.toml"
        path.write_text(tomli_w.dumps(short), "utf-8")

    ran = invoke("run", path, "-o", "result.nc", "--jobs", 1, cwd=tmp_path)
    assert ran.exit_code == 0, ran.stderr
    assert ("warning" in ran.stderr) == may_warn, ran.stderr
    with xarray.open_dataset(tmp_path / "result.nc") as result:
        assert (result.status, result.attrs.get("cases_failed", 0)) == ("complete", 0)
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

"""What the shipped scenarios gave in the first release, and the figures that have moved since, each with its reason.

``formats/1/figures.csv`` holds the least, the mean and the greatest value of every variable of every scenario, with
sweeps cut down to their corners. To write it again, run this file with that release's ``platform`` and ``plugins``
first on the path: ``python tests/released.py SCENARIOS tests/formats/1/figures.csv``.
"""

import csv
import fnmatch
import functools
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import tomli_w

import towline
from towline._scenario.document import load_document

FOLDER = Path(__file__).parent / "formats" / "1"
STATISTICS = {"least": np.min, "mean": np.mean, "greatest": np.max}
# A figure stands still within this share of its variable's largest size, or within the floor in its own unit.
TOLERANCE, FLOOR = 1e-3, 1e-4
# Seconds that a long sweep goes on for after its last analysis starts.
WINDOW = 20
# These ride on the waves' forces, and were released with a ship that rides on RAOs. With its keys, and these, each must
# still give its released figures.
_IN_WAVES = {"ship.wave_resistance": 2000, "run.step": 0.01}
REBUILT = {name: {} for name in ["trawl-two-way", "trawl-rigged", "snag", "snag-study"]}
REBUILT |= dict.fromkeys(["trawl-irregular", "trawl-sand-waves", "trawl-sea-trial", "trawl-fishable-seas"], _IN_WAVES)
REBUILT["fatigue-sea-states"] = {"ship.wave_resistance": 2000, "run.step": 0.005}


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


def runnable(path, folder):
    """The scenario itself, or for a sweep a shortened one in ``folder``."""
    document = load_document(path)
    if not document.has_sweep:
        return path
    short = {"format": 1, "extends": str(path.resolve())} | shortened(document.tables)
    (folder / "short.toml").write_text(tomli_w.dumps(short), "utf-8")
    return folder / "short.toml"


def figures(result):
    """By variable. The master's measures of its own error are no results of the physics."""
    found = {}
    for name, variable in result.data_vars.items():
        if variable.dtype == float and "_coupling_" not in name:
            values = variable.values[np.isfinite(variable.values)]
            found[name] = [float(statistic(values)) if values.size else np.nan for statistic in STATISTICS.values()]
    return found


@functools.cache
def recorded():
    table = {}
    with (FOLDER / "figures.csv").open(encoding="utf-8", newline="") as file:
        for scenario, name, *numbers in list(csv.reader(file))[1:]:
            table.setdefault(scenario, {})[name] = list(map(float, numbers))
    return table


def tolerance(scenario, name):
    moves = tomllib.loads((FOLDER / "moved.toml").read_text("utf-8")).get("moved", [])
    return max(
        [TOLERANCE]
        + [
            move["within"]
            for move in moves
            if scenario in move["scenarios"] and any(fnmatch.fnmatch(name, pattern) for pattern in move["variables"])
        ]
    )


def departures(scenario, result, has_released_ship=False):
    """Each variable that is lost, or has moved further than ``moved.toml`` allows, with its old and new figures."""
    now, found = figures(result), {}
    for name, then in recorded().get(scenario, {}).items():
        allowed = tolerance(scenario, name) * np.nan_to_num(np.abs(then)).max() + FLOOR
        may_move = scenario in REBUILT and not has_released_ship
        if name not in now or not (may_move or np.allclose(now[name], then, rtol=0, atol=allowed, equal_nan=True)):
            found[name] = (then, now.get(name))
    return found


def record(scenarios, target):
    with tempfile.TemporaryDirectory() as folder, target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["scenario", "variable", *STATISTICS])
        for path in sorted(scenarios.glob("*.toml")):
            for name, numbers in figures(towline.run(runnable(path, Path(folder)), jobs=1)).items():
                writer.writerow([path.stem, name, *(f"{number:.7g}" for number in numbers)])


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))

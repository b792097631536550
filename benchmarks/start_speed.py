"""How long a user waits for a whole command, beside a Python that only imports what towline builds on."""

import tempfile

from processes import SCENARIOS, python, towline_run

TRAWL = SCENARIOS / "trawl-1991.toml"
REPEATS = 5


def best(command, *arguments, **environment):
    return min(command(*arguments, **environment).wall for _ in range(REPEATS))


def main():
    with tempfile.TemporaryDirectory() as cache:
        first = towline_run(TRAWL, NUMBA_CACHE_DIR=cache).wall
        again = best(towline_run, TRAWL, NUMBA_CACHE_DIR=cache)
    rows = [
        ("towline --help", best(python, "-m", "towline", "--help"), 0.3, "click"),
        ("the standard trawl, compiled", again, 3, "numba, xarray, netCDF4, pint"),
        ("the first time", first, 40, "numba, xarray, netCDF4, pint"),
    ]
    for name, seconds, target, modules in rows:
        ratio = seconds / best(python, "-c", f"import {modules}")
        print(f"{name:29}{seconds:6.2f} s (target {target:g}), {ratio:.1f} times an import of {modules}")
    return all(seconds < target for _, seconds, target, _ in rows)


if __name__ == "__main__":
    raise SystemExit(0 if main() else "short of a target")

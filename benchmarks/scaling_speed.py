"""What ten times the duration, or the units, costs in CPU time and in memory.

Times are those of ``towline.run`` with a file as output, in a process that has already loaded the kernels, so that
start-up flatters no ratio. Memory is the peak of a whole command.
"""

import functools
import tempfile
import time
import tomllib
from pathlib import Path

import tomli_w

import towline
from processes import SCENARIOS, towline_run
from turns import best_in_turns

TRAWL = SCENARIOS / "trawl-1991.toml"
MOST_TIME, MOST_MEMORY, ROUNDS = 11, 1.1, 5


def longer(times):
    return {"extends": str(TRAWL), "run": {"duration": 1000 * times}}


def chain_of_controllers(times):
    """Each reads the one before it."""
    count = 50 * times
    pid = {"kind": "pid", "unit": "m", "output_unit": "m", "gain": 1, "measurement": 0}
    units = {f"s{n}": pid for n in range(1, count)}
    wires = {f"s{n}.setpoint": f"s{n - 1}.output" if n > 1 else "s0.value" for n in range(1, count)}
    first = {"kind": "sines", "unit": "m", "amplitude": 1, "period": 7}
    return {"run": {"duration": 100, "output_step": 0.1}, "s0": first, **units, "connections": wires}


def fleet(times):
    """Trawlers in one sea, each with its warp and gear."""
    one = tomllib.loads(TRAWL.read_text(encoding="utf-8"))
    tables = {name: one[name] for name in ("sea", "surge", "heave")} | {"run": {"duration": 100}, "connections": {}}
    for n in range(5 * times):
        tables |= {f"{name}{n}": one[name] for name in ("ship", "warp", "gear")}
        tables["connections"] |= {
            f"warp{n}.top": f"ship{n}.derrick_head",
            f"warp{n}.bottom": f"gear{n}.block",
            f"ship{n}.surge": "surge.value",
            f"ship{n}.heave": "heave.value",
        }
    return tables


def string_of_masses(times):
    """The steady state of masses that hang one under the other in a current, none of which has a position."""
    wire = {"kind": "line", "length": 10, "diameter": 0.04, "mass_per_length": 6.4, "weight_in_water": 55}
    tables = {"sea": {"depth": 2000, "current_speed": 0.5}, "mass0": {"kind": "point", "position": [0, 0, 0]}}
    tables["connections"] = {}
    for n in range(1, 10 * times + 1):
        tables |= {
            f"mass{n}": {"kind": "mass", "mass": 500, "drag_area": 1},
            f"wire{n}": wire | {"axial_stiffness": 6.5e7},
        }
        tables["connections"] |= {f"wire{n}.top": f"mass{n - 1}.eye", f"wire{n}.bottom": f"mass{n}.eye"}
    return tables


def seconds(tables, folder):
    path = Path(folder, "case.toml")
    path.write_text(tomli_w.dumps({"format": 1, **tables}), encoding="utf-8")
    started = time.process_time()
    towline.run(path, output=path.with_suffix(".nc")).close()
    return time.process_time() - started


def main():
    met = True
    cases = {"1,000 s of the trawl": longer, "a chain of 50 PIDs": chain_of_controllers, "5 trawlers": fleet}
    cases["10 masses at rest"] = string_of_masses
    with tempfile.TemporaryDirectory() as folder:
        for name, tables in cases.items():
            timers = {times: functools.partial(seconds, tables(times), folder) for times in (1, 10)}
            small, large = best_in_turns(timers, ROUNDS).values()
            print(f"{name:22}{small:6.2f} s; ten times that takes {large / small:.1f} times as long")
            met &= large <= MOST_TIME * small
    small, large = (towline_run(TRAWL, f"run.duration={duration}").megabytes for duration in (3600, 36_000))
    print(f"an hour of the trawl takes {small:.0f} MB, and ten hours {100 * (large / small - 1):.1f} % more")
    return met and large < MOST_MEMORY * small


if __name__ == "__main__":
    raise SystemExit(0 if main() else f"short of a target: {MOST_TIME} times the time, {MOST_MEMORY} times the memory")

"""Error against cost for the master's algorithms, on the standard trawl with and without its numerical damping.

The error is the root mean square of the warp's tension about that of a run at 0.1 ms, over the tension's own
standard deviation. The cost is CPU time for stepping, as a multiple of that of the default settings.
"""

import time
import warnings
from pathlib import Path

import numpy as np

import towline
from turns import best_in_turns

SCENARIO = Path(__file__).parents[1] / "scenarios" / "trawl-1991.toml"
DURATION, ROUNDS = 160, 5
CASES = {"damped": {}, "undamped": {"warp.axial_damping": 0, "gear.bridle_damping": 0}}
METHODS = [
    *({"step": step} for step in (0.005, 0.001, 0.02, 0.05)),
    {"step": 0.005, "extrapolation": "hold"},
    *({"algorithm": "jacobi", "step": step} for step in (0.001, 0.005)),
    *({"step_control": True, "coupling_tolerance": tolerance} for tolerance in (0.005, 0.0001)),
    *({"algorithm": "iterated", "step": step} for step in (0.005, 0.02, 0.05)),
]


def simulate(case, method, duration=DURATION):
    """The result, or None if the run fails, and the CPU seconds that it took."""
    started = time.process_time()
    try:
        result = towline.run(SCENARIO, case | {"run": method | {"duration": duration, "record": []}})
    except towline.RunError:
        result = None
    return result, time.process_time() - started


def costs():
    """For each case and method, a long run less a short one."""
    timers = {
        (name, place, times): lambda case=case, method=method, times=times: simulate(case, method, times * DURATION)[1]
        for name, case in CASES.items()
        for place, method in enumerate(METHODS)
        for times in (1, 5)
    }
    best = best_in_turns(timers, ROUNDS)
    return {(name, place): best[name, place, 5] - best[name, place, 1] for name, place, _ in best}


def main():
    warnings.simplefilter("ignore", towline.TowlineWarning)
    cost = costs()
    for name, case in CASES.items():
        exact = simulate(case, {"step": 0.0001})[0].warp_top_tension.values
        print(f"{name:56}{'error':>10}{'coupling':>10}{'cost':>7}")
        for place, method in enumerate(METHODS):
            label, result = ", ".join(f"{key}={value}" for key, value in method.items()), simulate(case, method)[0]
            if result is None:
                print(f"  {label:54}{'diverges':>10}")
                continue
            error = np.sqrt(np.mean((result.warp_top_tension.values - exact) ** 2)) / exact.std()
            coupling = float(max(result.warp_top_coupling_error, result.warp_bottom_coupling_error))
            figures = f"{100 * error:8.2g} %{100 * coupling:8.2g} %{cost[name, place] / cost['damped', 0]:7.2f}"
            print(f"  {label:54}{figures}{'  warns' * bool(result.attrs['warnings'])}")


if __name__ == "__main__":
    main()

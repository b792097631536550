"""The cost of a macro step with two trivial C FMUs that feed each other, in towline, ecospy and libcosimpy.

All run Jacobi with held inputs, in one call that takes many steps. The cost is the CPU time of a long run less
that of a short one, so start-up counts for none. The three take turns, and each keeps its best.
"""

import functools
import runpy
import tempfile
import time
from pathlib import Path

from ecospy import EcosSimulation, EcosSimulationStructure
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

import towline
from turns import best_in_turns

FMUS = Path(__file__).parents[1] / "fmus"
STEP, RATE, SHORT, REPEATS = 0.001, 1e-4, 1000, 7
# The value references of fmus/lag.
INPUT, RATE_PARAMETER, FIRST_OUTPUT, OUTPUT = range(4)
TARGETS = {"ecospy": 3.0, "libcosimpy": 30.0}
SCENARIO = f"""format = 1
run = {{ step = {STEP}, output_step = 1000, algorithm = "jacobi" }}
a = {{ kind = "fmu", file = "lag-fmi2.fmu", rate = {RATE}, first_output = 1 }}
b = {{ kind = "fmu", file = "lag-fmi2.fmu", rate = {RATE} }}
connections = {{ "a.input" = "b.output", "b.input" = "a.output" }}
"""


def in_towline(fmu, steps):
    """CPU seconds, and the last output of the first FMU."""
    started = time.process_time()
    result = towline.run(fmu.with_name("pair.toml"), {"run.duration": steps * STEP})
    return time.process_time() - started, float(result.a_output[-1])


def in_ecospy(fmu, steps):
    with EcosSimulationStructure() as structure:
        for name in "ab":
            structure.add_model(name, str(fmu))
        structure.make_real_connection("a::output", "b::input")
        structure.make_real_connection("b::output", "a::input")
        structure.add_parameter_set("start", {"a::rate": RATE, "b::rate": RATE, "a::first_output": 1.0})
        with EcosSimulation(structure=structure, step_size=STEP) as simulation:
            simulation.init(parameter_set="start")
            started = time.process_time()
            simulation.step(steps)
            return time.process_time() - started, simulation.get_real("a::output")


def in_libcosimpy(fmu, steps):
    execution = CosimExecution.from_step_size(STEP * 1e9)
    slaves = [CosimLocalSlave(str(fmu), name) for name in "ab"]
    first, second = map(execution.add_local_slave, slaves)
    for one, other in ((first, second), (second, first)):
        execution.connect_real_variables(one, OUTPUT, other, INPUT)
        execution.real_initial_value(one, RATE_PARAMETER, RATE)
    execution.real_initial_value(first, FIRST_OUTPUT, 1.0)
    started = time.process_time()
    execution.step(steps - 1)
    seconds = time.process_time() - started
    # An observer costs time in every step, so it joins for the last alone.
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer)
    execution.step()
    return seconds, observer.last_real_values(first, [OUTPUT])[0]


MASTERS = {"towline": (in_towline, 10**7), "ecospy": (in_ecospy, 10**6), "libcosimpy": (in_libcosimpy, 5 * 10**4)}


def checked_seconds(name, fmu, steps):
    seconds, output = MASTERS[name][0](fmu, steps)
    if abs(output - (1 + (1 - 2 * RATE * STEP) ** steps) / 2) > 1e-9:
        raise SystemExit(f"{name} gave the wrong answer, {output}")
    return seconds


def main():
    log_output_level(CosimLogLevel.ERROR)
    runs = [(name, steps) for name, (_, long) in MASTERS.items() for steps in (SHORT, long)]
    with tempfile.TemporaryDirectory() as folder:
        fmu = runpy.run_path(str(FMUS / "build.py"))["build"](FMUS / "lag", 2, Path(folder))
        fmu.with_name("pair.toml").write_text(SCENARIO)
        timers = {(name, steps): functools.partial(checked_seconds, name, fmu, steps) for name, steps in runs}
        best = best_in_turns(timers, REPEATS)
    costs = {name: (best[name, long] - best[name, SHORT]) / (long - SHORT) for name, (_, long) in MASTERS.items()}
    for name, cost in costs.items():
        target = (
            f"  {cost / costs['towline']:6.1f} times towline's (target {TARGETS[name]:g})" if name in TARGETS else ""
        )
        print(f"{name:11}{1e6 * cost:8.3f} µs a step{target}")
    return all(costs[name] >= target * costs["towline"] for name, target in TARGETS.items())


if __name__ == "__main__":
    raise SystemExit(0 if main() else "short of a target")

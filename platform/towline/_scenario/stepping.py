"""Checking that the units can be stepped in the way that ``[run]`` asks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from towline._api.external import External
from towline._errors import InputError
from towline._scenario.bodies import StepLimit
from towline._scenario.checked import Scenario
from towline._scenario.clock import MAX_STEPS, RunSettings, seconds, ticks

# The share of a body's stability limit that a step takes. Under Jacobi the body's motion reaches its lines a step late.
_SAFETY, _JACOBI_SAFETY = 0.7, 0.25


def shorten_step(run: RunSettings, limits: list[StepLimit], tables: Mapping[str, Mapping[str, Any]]) -> str:
    """Cut the macro step into equal parts that every body can take. Returns a note if it did, and else nothing."""
    # Units that keep a longer step of their own gain nothing by it. Their coupling error says if that will not do.
    limits = [limit for limit in limits if all(tables[name].get("step", 0.0) <= limit.step for name in limit.units)]
    if not (run.duration and limits):
        return ""
    longest, body, _ = min(limits)
    longest *= _JACOBI_SAFETY if run.algorithm == "jacobi" else _SAFETY
    if run.longest_step <= longest:
        return ""
    if run.duration > MAX_STEPS * longest or not ticks(longest) > 1:
        problem = f"is so light on such stiff attachments that it needs steps of {longest:.2g} s, which are too many"
        raise InputError(f"{problem}; give it more mass, or its lines fewer segments", body)
    whole = ticks(run.step)
    least = math.ceil(run.step / longest)
    # A step of a unit's own is a multiple of the whole, and must be one of the part too.
    parts = next((n for n in range(least, 3 * least) if not whole % n), least)
    step = seconds(whole // parts)
    run._values["step"] = np.array(step)
    if run.step_control:
        run._values |= {"max_step": np.array(max(step, longest)), "min_step": np.array(min(run.shortest_step, step))}
    return f"{body} is light for the stiffness of what is joined to it, so the step is cut to {run.longest_step:.3g} s"


def check_stepping(scenario: Scenario) -> None:
    run = scenario.run
    if not run.duration:
        return
    if run.step_control and not scenario.wiring.metered:
        problem = "follows the energy error of mechanical connections, and there is none; map a port, or leave it out"
        raise InputError(problem, "run.step_control")
    for name, unit in scenario.units.items():
        if isinstance(unit, External) and unit._needs_fixed_step:
            _check_fixed_step(scenario, name)
    for group in scenario.coupled() if run.algorithm == "iterated" else []:
        _check_repeatable(scenario, group)


def _check_fixed_step(scenario: Scenario, name: str) -> None:
    if scenario.is_paced(name):
        problem = f"cannot apply to {name}, which accepts a fixed step only; give it one as {name}.step"
        raise InputError(problem, "run.step_control")
    step, end = ticks(scenario.units[name].timing.step), ticks(scenario.run.duration)
    moments = {"run.duration": end}
    for event in scenario.events:
        moments |= {f"events.{event.name}.time": event.start, f"events.{event.name}.ramp": event.stop}
    for key, moment in moments.items():
        if moment <= end and moment % step:
            problem = (
                f"cuts a step short at {seconds(moment):.9g} s, but {name} accepts a fixed step only; make it a whole "
                f"multiple of {seconds(step):g} s"
            )
            raise InputError(problem, key)


def _check_repeatable(scenario: Scenario, group: list[str]) -> None:
    for name in group:
        unit = scenario.units[name]
        if isinstance(unit, External) and not unit._can_restore:
            problem = (
                f'is "iterated", which repeats steps, but {name} cannot restore its state; use "gauss-seidel" or '
                '"jacobi" with a shorter step, or export it with the means to get and set its state'
            )
            raise InputError(problem, "run.algorithm")
        if not scenario.step_together(name, group[0]):
            problem = f'is "iterated", so {", ".join(group)} need one step, but those of {group[0]} and {name} differ'
            raise InputError(problem, "run.algorithm")

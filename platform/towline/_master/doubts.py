"""The warnings that a run's own measurements give rise to."""

from __future__ import annotations

from collections.abc import Iterator

from towline._api.variables import Caution
from towline._master.coupling import step_that_would_do
from towline._master.plan import Planner
from towline._scenario.addresses import result_name
from towline._scenario.checked import Scenario
from towline._scenario.clock import seconds


def cautions(scenario: Scenario, planner: Planner) -> Iterator[str]:
    end = scenario.run.duration
    # A run that stops short has no analyses.
    is_complete = planner.plan.clock[0].now == planner.plan.clock[0].end
    analysed = {
        name
        for analysis in scenario.analyses.values()
        if is_complete and analysis.start <= end and (analysis.end is None or analysis.end >= end)
        for name, _ in analysis._signals.values()
    }
    for flag, row in zip(planner.cautions, planner.plan.cautions, strict=True):
        assert isinstance(flag.member, Caution)
        if row.raised >= 0 and result_name(f"{flag.owner}.{flag.member._shown_by}") not in analysed:
            yield f"{flag.owner}, from t = {seconds(row.raised):g} s: {flag.member._doc}"


def misfits(planner: Planner) -> Iterator[str]:
    for stage in planner.plan.stages:
        if stage.misses:
            yield (
                f"iteration stopped short of run.iteration_tolerance in {stage.misses} step(s); at worst "
                f"{planner.tie_name(stage.worst_tie)} was off by {stage.worst:.2g} of its change in a step, at "
                f"t = {seconds(stage.worst_time):g} s; shorten run.step if that matters"
            )


def coupling(scenario: Scenario, errors: list[float]) -> Iterator[str]:
    run, units = scenario.run, scenario.units
    for (attachment, body), error in zip(scenario.wiring.metered, errors, strict=True):
        if error <= run.coupling_tolerance:
            continue
        sides = [name for name in (attachment.owner, body.owner) if not scenario.is_paced(name)]
        if sides:
            slowest = max(sides, key=lambda name: units[name].timing.step)
            step, order = units[slowest].timing.step, 1 + (run.extrapolation == "linear")
            better = step_that_would_do(step, max(errors), run.coupling_tolerance, order)
            mend = (
                f"a step of {better:g} s should do: set {slowest if step > 1.5 * run.step else 'run'}.step={better:g}"
            )
        else:
            mend = "the controlled step could not prevent that; lower run.min_step, run.step or run.max_step"
        yield (
            f"the connection of {attachment} to {body} has a coupling error of {100 * error:.3g} % (the "
            f"tolerance is {100 * run.coupling_tolerance:g} %), so the results may be wrong; {mend}"
        )

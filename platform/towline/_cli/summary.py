"""What the commands print about one case: before it runs, and after."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from towline._api.variables import Initial, Output
from towline._cli.printing import page, section, without_noise
from towline._quantities import readable
from towline._results.layout import coupling_error_column, sampled_columns
from towline._scenario.addresses import members
from towline._scenario.checked import Scenario
from towline._scenario.clock import seconds


def outline(scenario: Scenario, sweep: str) -> str:
    run, resolved = scenario.run, scenario.resolved
    stepping = f"{run.duration:g} s in steps of {run.step:g} s ({run.algorithm}, {run.extrapolation})"
    events = [(e.name, f"at {seconds(e.start):g} s", f"sets {e.target}") for e in scenario.events]
    return page(
        f"{scenario.title}\n{stepping if run.duration else 'The steady state alone'}",
        section("Units", [(name, resolved[name].get("kind", "shared field")) for name in scenario.units]),
        section("Connections", [(target, "<-", source) for target, source in scenario.wiring.sources.items()]),
        section("Events", events),
        section("Analyses", [(name, table["kind"]) for name, table in resolved["analyses"].items()]),
        sweep,
        f"{scenario.document.path} is valid.",
    )


def summary(scenario: Scenario, path: Path) -> str:
    """A result's figures: those of its analyses, or in a steady state every scalar output and each body's place."""
    from towline._results.netcdf import read_numbers

    run = scenario.run
    series = {"time", *(column.name for column in sampled_columns(scenario))} if run.duration else set()
    stored = read_numbers(path, lambda name: name not in series)
    figures = {name: (float(value), attributes) for name, (dims, value, attributes) in stored.items() if not dims}

    def rows(names: Iterable[str], are_kin: bool = True) -> list[tuple[str, ...]]:
        """Figures that ``are_kin`` come from the same numbers, and so share their rounding."""
        found = [(name, *figures[name]) for name in names if name in figures]
        shown: list[tuple[str, ...]] = []
        for name, value, attributes in found:
            unit = attributes["units"]
            beside = [other for _, other, own in found if own["units"] == unit] if are_kin else []
            text = readable(without_noise(value, unit, beside), unit)
            shown.append((name, text, attributes["long_name"].partition(": ")[2]))
        return shown

    recorded = [address.result_name for address in scenario.recorded]
    sections = [] if run.duration else [section("Steady state", rows(recorded, are_kin=False))]
    places = [a.result_name for a in scenario.recorded if isinstance(a.member, Initial) and a.unit == "m" and a.dims]
    if places and not run.duration:
        shown = [(name, ", ".join(f"{value + 0.0:.3f}" for value in stored[name][1].round(3))) for name in places]
        sections.append(section("Positions: x north, y west and z up, in m", shown))
    for name, analysis in scenario.analyses.items():
        window = f", {analysis.start:g} to {min(analysis.end or run.duration, run.duration):g} s"
        signals = [getattr(analysis, key) for key in analysis._signals]
        heading = f"{signals[0] if len(signals) == 1 else name}{window if run.duration else ''}"
        sections.append(section(heading, rows(output.result_name for output in members(name, analysis, Output))))
    if run.duration:
        errors = [(joint, figures[coupling_error_column(joint).name][0]) for joint in scenario.wiring.metered]
        sections.append(section("Coupling error", [(f"{a} on {b}", _percent(error)) for (a, b), error in errors]))
    return page(scenario.title, *sections) + "\n"


def _percent(share: float) -> str:
    return "under 0.0001 %" if share < 1e-6 else f"{100 * share:.2g} %"

"""Putting the page together."""

from __future__ import annotations

import math
from collections.abc import Callable

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from towline._plugins import Catalogue
from towline._report import cases, headline
from towline._report.drawings import drawn
from towline._report.plots import TEMPLATE, embedded
from towline._report.result import Result
from towline._report.series import series
from towline._report.sweep import sweep
from towline._report.wiring import diagram

MOST_SCENARIO_LETTERS = 100_000

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("towline._report", "assets"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters["embedded"] = embedded


def page(result: Result, catalogue: Catalogue, warn: Callable[[str], None]) -> str:
    """The whole report. A plugin's figure that fails is passed to ``warn`` and named in the page."""
    sections, failures = drawn(result, catalogue.drawings)
    for failure in failures:
        warn(failure)
    scenario = result.attribute("scenario")
    return _templates.get_template("page.html").render(
        result=result,
        title=result.attribute("title") or result.path.stem,
        facts=_facts(result),
        omissions=catalogue.failures + failures,
        cards=headline.cards(result),
        sweep=sweep(result),
        cases=cases.tables(result) if result.is_sweep else [],
        arrays=[] if result.swept else headline.arrays(result),
        sections=sections,
        series=series(result),
        couplings=headline.couplings(result),
        wiring=diagram(result),
        scenario=scenario[:MOST_SCENARIO_LETTERS],
        is_cut=len(scenario) > MOST_SCENARIO_LETTERS,
        look=TEMPLATE,
        plotly=Markup(get_plotlyjs()),
    )


def _facts(result: Result) -> list[str]:
    run, facts = result.scenario["run"], [result.path.name]
    if varied := cases.dimensions(result):
        sizes = "; ".join(f"{dim.title}: {dim.size}" for dim in varied)
        facts.append(f"{math.prod(dim.size for dim in varied):,} cases" + f" ({sizes})" * (len(varied) > 1))
    if result.varies("run"):
        return facts
    step = result.dataset.attrs.get("macro_step", run["step"])
    return [*facts, f"{run['duration']:g} s in steps of {step:g} s" if run["duration"] else "steady state"]

"""The report's GZ curves against the heeling lever."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline_drawing.plots import BLUE, GREY, ORANGE, Figure, Trace, axis, chart, line
from towline_drawing.results import is_sweep, of_kind
from towline_stability._criteria import CRITERIA
from towline_stability._stability import CAPSIZES, STANDS, TOUCHES

if TYPE_CHECKING:
    import xarray

RESERVE = "rgba(27, 148, 120, 0.25)"
RULES = {
    "beam-trawler": "the Dutch rule of the 1970s for beam trawlers",
    "fishing-vessel": "IMCO's minima of the 1970s",
}


def stability_curves(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    if is_sweep(result) or result.sizes.get("time") == 0:
        return
    state = result.isel(time=0, missing_dims="ignore")
    for name in of_kind(scenario, "hull_stability", "table_stability"):
        table, prefix = scenario[name], f"{name}_"
        own = {str(key).removeprefix(prefix): state[key].values for key in state if str(key).startswith(prefix)}
        if np.isnan(own.get("passes", np.nan)):
            continue  # The run failed before it had a verdict.
        yield f"{name}: {_verdict(own, table)}"
        if "winch_pull" in table:
            yield _pulling_free(own, table["winch_pull"])
        yield _curves(own, table)


def _verdict(own: dict[str, Any], table: dict[str, Any]) -> str:
    margins = ", ".join(f"{label} {own[f'{key}_margin']:+.0f} %" for key, label in CRITERIA.items())
    mine = [label for key, label in CRITERIA.items() if f"least_{key}" in table]
    rule = f"{RULES[table['rule']]}, which is not current law"
    if mine:
        rule = (
            "your own minima" if len(mine) == len(CRITERIA) else f"{rule}, with your own minimum for {', '.join(mine)}"
        )
    return f"{'meets' if own['passes'] else 'does not meet'} {rule}. Margins: {margins}."


def _pulling_free(own: dict[str, Any], pull: float) -> str:
    capsizing = f"{own['pull_capsize_angle']:.1f}°" if np.isfinite(own["pull_capsize_angle"]) else "the curve's end"
    outcome = {
        CAPSIZES: "can capsize her",
        TOUCHES: "just balances her, and can still capsize her",
        STANDS: f"heels her {own['pull_heel']:.1f}°, with {own['pull_reserve']:.3g} m rad in reserve to {capsizing}",
    }[int(own["pull_outcome"])]
    return (
        f"A pull of {pull / 1e3:.4g} kN at the side {outcome}. The curves touch at {own['greatest_pull'] / 1e3:.4g} kN."
    )


def _curves(own: dict[str, Any], table: dict[str, Any]) -> Figure:
    heel, lever, heeling = own["curve_heel"], own["curve_gz"], own["curve_heeling_lever"]
    traces = [line("GZ with the hanging gear" if table["hanging_mass"] else "GZ", heel, lever, BLUE)]
    if table["hanging_mass"]:
        traces.append(line("GZ without", heel, own["curve_upright_gz"], GREY))
    if "winch_pull" in table:
        traces.append(line("heeling lever of the winch", heel, heeling, ORANGE))
    if own["pull_outcome"] == STANDS:
        between = np.linspace(own["pull_heel"], np.fmin(own["pull_capsize_angle"], heel[-1]), 60)
        edge = np.append(np.interp(between, heel, lever), np.interp(between, heel, heeling)[::-1])
        area = {"x": np.append(between, between[::-1]), "y": edge, "mode": "none", "fill": "toself"}
        traces.append(area | {"name": "reserve", "fillcolor": RESERVE})
    marker = {"symbol": "triangle-up", "size": 10, "color": GREY}
    traces.append(
        {"name": "least GZ at 30°", "x": [30], "y": [float(own["gz_30_limit"])], "mode": "markers", "marker": marker}
    )
    return levers(traces, "heel (deg)")


def levers(traces: list[Trace], heel_title: str) -> Figure:
    return chart(traces, axis(heel_title), axis("lever (m)"), 420)

"""The report's verdict on a hoist wire, with the tension and the load's motion in each case."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array
from towline_drawing.plots import BLUE, GREEN, GREY, INK, ORANGE, RED, Figure, axis, chart, line
from towline_drawing.results import case_label, is_recorded, of_kind
from towline_drawing.subjects import built_in

if TYPE_CHECKING:
    import xarray

COLOURS = [ORANGE, BLUE, GREEN, INK]
MOST_POINTS = 3000


def slack_wire(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    figures: dict[str, Figure] = {}
    for name in of_kind(scenario["analyses"], "slack_wire"):
        if not all(f"{name}_{figure}" in result for figure in ("passes", "ratio", "static_load", "worst_time")):
            continue
        table, passes = scenario["analyses"][name], result[f"{name}_passes"]
        if passes.size > len(COLOURS):
            counts = [int(each.sum()) for each in (passes == 1, passes == 0, passes.isnull())]
            yield "{}: the wire passes in {} cases, fails in {}, and has no verdict in {}.".format(name, *counts)
            continue
        dims = list(map(str, passes.dims))
        places = [dict(zip(dims, place, strict=True)) for place in itertools.product(*map(range, passes.shape))]
        cases = {case_label(result, place).removeprefix("case = "): result.isel(place) for place in places}
        window = f" from {table['start']:g} s" * bool(table["start"]) + (
            f" to {table['end']:g} s" if "end" in table else ""
        )
        for label, case in cases.items():
            yield f"{', '.join(filter(None, [name + window, label]))}: {_verdict(case, name)}"
        if result.sizes.get("time", 0) > 1 and is_recorded(result, table["tension"]):
            figures.setdefault(table["tension"], _histories(cases, scenario, name))
    yield from figures.values()


def _verdict(case: xarray.Dataset, name: str) -> str:
    passes, ratio, force, static, time = (
        float(case[f"{name}_{figure}"]) for figure in ("passes", "ratio", "upward_force", "static_load", "worst_time")
    )
    if np.isnan(passes):
        return "there is no verdict, which takes a run in time with a tension in every sample."
    return (
        f"the wire {'passes' if passes else 'FAILS'} the check against slack. The upward force reaches "
        f"{force / 1e3:.3g} kN at {time:.1f} s, or {ratio:.2f} of the static {static / 1e3:.3g} kN."
    )


def _histories(cases: dict[str, xarray.Dataset], scenario: dict[str, Any], name: str) -> Figure:
    table, first = scenario["analyses"][name], next(iter(cases.values()))
    tension, time = table["tension"].replace(".", "_"), first["time"].values
    load = scenario["connections"].get(table["tension"].removesuffix("_tension"), "").partition(".")[0]
    has_height = load in built_in(scenario, "mass", "body") and is_recorded(first, f"{load}.position")
    scale, unit = (1e3, "kN") if first[tension].attrs.get("units") == "N" else (1.0, first[tension].attrs.get("units"))
    traces = []
    for (label, case), colour in zip(cases.items(), COLOURS, strict=False):
        group = {"legendgroup": label}
        traces.append(line(label or "tension", *_peaks(time, case[tension].values / scale), colour, width=1.2) | group)
        if has_height:
            height = case[f"{load}_position"].values[:, 2]
            for values, panel in ((np.gradient(height, time), "y2"), (height, "y3")):
                trace = line(label, *_peaks(time, values), colour, width=1.2)
                traces.append(trace | group | {"yaxis": panel, "showlegend": False})
    statics = {float(case[f"{name}_static_load"]) for case in cases.values()}
    if len(statics) == 1 and unit == "kN" and "limit" not in str(scenario.get("sweep", "")):
        static, span = statics.pop() / scale, [time[0], time[-1]]
        traces.append(line("least static load", span, [static] * 2, GREY, dash="dash", width=1))
        traces.append(line("limit under water", span, [static * (1 - table["limit"])] * 2, RED, dash="dash", width=1))
    pull = axis(f"tension ({unit})", rangemode="tozero")
    if not has_height:
        return chart(traces, axis("time (s)"), pull, 320)
    panels = {
        "yaxis2": axis(f"rise of {load} (m/s)", domain=[0.29, 0.57]),
        "yaxis3": axis("its height (m)", domain=[0, 0.25]),
    }
    return chart(traces, axis("time (s)", anchor="y3"), pull | {"domain": [0.61, 1]}, 640, **panels)


def _peaks(time: Array, values: Array) -> tuple[Array, Array]:
    """Thinned to the lowest and the highest sample of each stretch."""
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) > MOST_POINTS:
        stretches = np.array_split(np.arange(len(values)), MOST_POINTS // 2)
        kept = np.unique([each[pick(values[each])] for each in stretches for pick in (np.argmin, np.argmax)])
        time, values = time[kept], values[kept]
    return time.round(4), values.round(4)

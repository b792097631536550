"""The report's animation of a snag, and its map of a study."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline_drawing.plots import Figure, Trace, animation, axis, chart, frames_through
from towline_drawing.results import case_label, how_to_record, is_sweep, key_of, of_kind
from towline_rigging._outcome import FAILURES
from towline_rigging._snag_scene import Scene, Side

if TYPE_CHECKING:
    import xarray

MOST_FRAMES, MOST_MAPS, MOST_CELLS = 250, 12, 15
# Seconds shown on either side of the greatest heel.
AROUND_PEAK = 30.0
KNOT = 1852 / 3600


def snag_scene(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    if is_sweep(result) or result.sizes.get("time", 0) < 2 or not of_kind(scenario["analyses"], "snag_outcome"):
        return
    sides = [Side(scenario, block) for block in of_kind(scenario, "towing_block")]
    sides = [side for side in sides if side.is_drawable and scenario[side.ship]["kind"] == "two_way_ship"]
    if not (sides := [side for side in sides if side.ship == sides[0].ship]):
        return
    for name in of_kind(scenario["analyses"], "snag_outcome"):
        if f"{name}_peak_heel" in result and np.isfinite(result[f"{name}_peak_heel"]):
            yield _story(result, name)
    if advice := how_to_record(result, scenario, [key for side in sides for key in side.needs]):
        yield advice
        return
    time, peak = result["time"].values, int(np.abs(result[f"{sides[0].ship}_heel"].values).argmax())
    first, stop = np.searchsorted(time, [time[peak] - AROUND_PEAK, time[peak] + AROUND_PEAK])
    scene = Scene(result.isel(time=frames_through(peak, first, stop, MOST_FRAMES)), scenario, sides)
    frames = [scene.moving(frame) for frame in range(len(scene.time))]
    yield animation(scene.backdrop(), frames, scene.time, int(np.abs(scene.heel).argmax()), scene.layout())
    yield (
        "It opens at the greatest heel. Derrick heads, blocks and warps are to scale; hull and mast are sketched, "
        "and the water is drawn still."
    )


def _failures(case: xarray.Dataset, name: str) -> list[tuple[float, str]]:
    times = [(float(case[f"{name}_{what}_time"]), what) for what in FAILURES]
    return sorted(entry for entry in times if not math.isnan(entry[0]))


def _story(result: xarray.Dataset, name: str) -> str:
    passed = ", then ".join(f"{what} at {time:.2f} s" for time, what in _failures(result, name))
    doubt = " She is still heeling over when the run ends." * bool(np.isnan(result[f"{name}_capsized"]))
    return (
        f"The heel reaches {float(result[f'{name}_peak_heel']):.1f}° and the warp "
        f"{float(result[f'{name}_peak_tension']) / 1e3:.0f} kN. Limits passed: {passed or 'none'}.{doubt}"
    )


def study_map(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    """The first two dimensions span each map, and any others give one map for each of their values."""
    for name in of_kind(scenario["analyses"], "snag_outcome") if is_sweep(result) else []:
        heel = result.get(f"{name}_peak_heel")
        if heel is None or heel.ndim < 2 or max(heel.shape[:2]) > MOST_CELLS:
            continue
        others = list(map(str, heel.dims[2:]))
        highest = float(heel.where(result[f"{name}_capsized"] != 1).fillna(1).max())
        yield (
            f"{name}: each cell gives the peak heel, and the limits that are passed, first to last. Nothing breaks in "
            "the run unless the scenario lets it. A ? marks a ship that is still heeling over at the end."
        )
        for places in itertools.islice(np.ndindex(heel.shape[2:]), MOST_MAPS):
            chosen = dict(zip(others, places, strict=True))
            yield _map(result.isel(chosen), name, case_label(result, chosen), highest)
        if math.prod(heel.shape[2:]) > MOST_MAPS:
            yield f"These are the first {MOST_MAPS} maps of {math.prod(heel.shape[2:])}."


def _map(cases: xarray.Dataset, name: str, title: str, highest_heel: float) -> Figure:
    heel, capsized = cases[f"{name}_peak_heel"], cases[f"{name}_capsized"].values == 1
    across, up = heel.dims
    (x_title, x), (y_title, y) = _labels(cases[across]), _labels(cases[up])
    grid = {"type": "heatmap", "x": x, "y": y, "xgap": 2, "ygap": 2, "showscale": False, "hoverinfo": "skip"}
    scale = {"zmin": 0, "zmax": highest_heel, "colorscale": [[0, "#f7fbff"], [1, "#f0a24f"]]}
    cells = [(x[i], y[j], _cell(cases.isel({across: i, up: j}), name)) for i, j in np.ndindex(heel.shape)]
    words = dict(zip(("x", "y", "text"), zip(*cells, strict=True), strict=True))
    traces: list[Trace] = [
        grid | scale | {"z": np.where(capsized, np.nan, heel).T},
        grid | {"z": np.where(capsized, 1.0, np.nan).T, "colorscale": [[0, "#e8786c"], [1, "#e8786c"]]},
        words | {"mode": "text", "hoverinfo": "skip"},
    ]
    return chart(
        traces,
        axis(x_title, type="category", showgrid=False, range=[-0.5, len(x) - 0.5]),
        axis(y_title, type="category", showgrid=False, range=[-0.5, len(y) - 0.5]),
        100 + 46 * len(y),
        title={"text": title, "font": {"size": 13}},
    )


def _labels(coordinate: xarray.DataArray) -> tuple[str, list[str]]:
    values, unit = coordinate.values, coordinate.attrs.get("units", "")
    if unit == "m/s":
        values, unit = values / KNOT, "kn"
    labels = [f"{value:.6g}" if isinstance(value, float) else str(value) for value in values]
    return key_of(coordinate) + f" ({unit})" * (unit not in ("", "1")), labels


def _cell(case: xarray.Dataset, name: str) -> str:
    heel, capsized = float(case[f"{name}_peak_heel"]), float(case[f"{name}_capsized"])
    if math.isnan(heel):
        return "no result"
    headline = "capsizes" if capsized == 1 else f"{heel:.1f}°{' ?' * math.isnan(capsized)}"
    return f"{headline}\n{', '.join(what for _, what in _failures(case, name)) or 'all holds'}"

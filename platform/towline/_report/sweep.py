"""A sweep's results as curves and heat maps.

Each chart shows two dimensions. The reader picks a value of each other one, and each such slice is a plotly frame.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray

from towline._api.declaration import Array
from towline._report.cases import Dimension, Key, dimensions
from towline._report.labels import meaning, scaled, source, unit_of, with_unit
from towline._report.plots import ALARM, INK, Figure, is_level, packed
from towline._report.result import Result

MOST_CURVES, MOST_MARKERS, LEADING = 6, 40, 6
# Numbers in all charts together, and as how many numbers a trace counts by itself.
NUMBERS, NUMBERS_A_TRACE = 300_000, 30


class Chart(NamedTuple):
    name: str
    meaning: str
    plot: Figure


@dataclass
class Sweep:
    leading: list[Chart] = field(default_factory=list)
    others: list[Chart] = field(default_factory=list)
    # The dimensions that get a menu, each with the place that it opens at.
    choices: list[tuple[Dimension, int]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def sweep(result: Result) -> Sweep:
    varied = sorted((dim for dim in dimensions(result) if dim.size > 1), key=_claim_to_an_axis, reverse=True)
    if not varied:
        return Sweep()
    first, *rest = varied
    # Scattered samples make no heat map, so a second dimension with many values is left to the reader's choice.
    second = rest.pop(0) if rest and not (first.is_sampled and rest[0].size > MOST_CURVES) else None
    drawers = [
        _Drawer(result, first, key, second, rest) for key in (first.keys if first.is_sampled else [first.as_key()])
    ]
    variables = _worth_a_chart(result)
    if not variables:
        return Sweep()
    opening = np.unravel_index(drawers[0].widest_slice(variables[0]), [dim.size for dim in rest])
    found, spent = Sweep(choices=list(zip(rest, map(int, opening), strict=True))), 0
    charts: list[Chart] = []
    for variable in variables:
        spent += sum(drawer.cost for drawer in drawers)
        if spent > NUMBERS and charts:
            found.left_out.append(source(variable))
        else:
            charts += [Chart(source(variable), meaning(variable), drawer.chart(variable)) for drawer in drawers]
    found.leading, found.others = charts[:LEADING], charts[LEADING:]
    return found


def _claim_to_an_axis(dim: Dimension) -> tuple[bool, bool, bool, int]:
    return dim.is_sampled, not dim.name.endswith("seed"), dim.as_key().numbers is not None, dim.size


def _worth_a_chart(result: Result) -> list[xarray.DataArray]:
    """Those that differ between cases: what a search found, then the first of each owner, and repeats last."""
    varying = [v for v in result.figures if v.notnull().any() and (not is_level(v.values) or result.was_sought(v))]
    owners = [None if result.was_sought(v) else source(v).partition(".")[0] for v in varying]
    ranks = [owners[:place].count(owner) if owner else -1 for place, owner in enumerate(owners)]
    contents = [variable.values.tobytes() for variable in varying]
    repeats = [content in contents[:place] for place, content in enumerate(contents)]
    return [varying[place] for place in np.lexsort((ranks, repeats))]


class _Drawer:
    def __init__(
        self, result: Result, first: Dimension, along: Key, second: Dimension | None, rest: list[Dimension]
    ) -> None:
        self._first, self._along, self._second = first, along, second
        self._dims = [dim.name for dim in (*rest, second, first) if dim]
        self._across = second.as_key() if second and second.size > MOST_CURVES else None
        self._columns, self._x = _positions(along)
        self._rows: Any = slice(None)
        if self._across:
            self._rows, self._y = _positions(self._across)
        self._failed, self._warned = (self._slices(result.dataset[name]) != "" for name in ("failure", "warnings"))
        traces = 3 if self._across else 2 + self._failed.shape[1]
        marks = np.count_nonzero(self._failed | self._warned)
        self.cost = self._failed.size + 2 * int(marks) + NUMBERS_A_TRACE * traces * len(self._failed)
        # Names are long, and read best down the side.
        self._is_turned = along.numbers is None and not self._across

    def _slices(self, variable: xarray.DataArray) -> Any:
        """As (slice, second dimension, first dimension), in the order of the axes."""
        values = variable.transpose(..., *self._dims).values
        grids = values.reshape(-1, self._second.size if self._second else 1, self._first.size)
        return grids[:, self._rows][:, :, self._columns]

    def widest_slice(self, variable: xarray.DataArray) -> int:
        """The one in which the values differ most. The first is often a calm, in which all curves coincide."""
        known = [grid[np.isfinite(grid)] for grid in self._slices(variable)]
        return int(np.argmax([np.ptp(values) if values.size else 0 for values in known]))

    def chart(self, variable: xarray.DataArray) -> Figure:
        values, unit = scaled(self._slices(variable), unit_of(variable))
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        margin = 0.08 * (high - low or abs(high) or 1)
        if self._across:
            style, axis = [self._heat_map(unit, low, high)], _axis(self._across)
        else:
            # One range for all slices, so that they can be compared.
            style = self._curves()
            axis = {"title": {"text": with_unit(source(variable), unit)}, "range": [low - margin, high + margin]}
        frames = [self._frame(number, grid, low - margin / 2) for number, grid in enumerate(values)]
        edge = {"width": 1, "color": INK}
        style += [
            _marks("warning", {"symbol": "triangle-up", "size": 11, "color": "#ffc53d", "line": edge}, self._warned),
            _marks("failed", {"symbol": "x", "size": 10, "color": ALARM}, self._failed),
        ]
        is_legend = (self._second and not self._across) or (self._failed | self._warned).any()
        # Beside the entries, plotly would cut the last of them off.
        title = {"text": self._second.title if self._second and not self._across else "", "side": "top"}
        layout = {
            "height": min(900, max(310, 100 + 20 * self._first.size)) if self._is_turned else 310,
            "margin": {"t": 34 if is_legend else 22},
            "showlegend": bool(is_legend),
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "title": title},
            **dict(zip(("xaxis", "yaxis"), self._turned(_axis(self._along, self._is_turned), axis), strict=True)),
        }
        data = [look | numbers for look, numbers in zip(style, frames[0]["data"], strict=True)]
        return {"data": data, "layout": layout, "frames": frames if len(frames) > 1 else []}

    def _turned(self, along: Any, across: Any) -> tuple[Any, Any]:
        return (across, along) if self._is_turned else (along, across)

    def _curves(self) -> list[dict[str, Any]]:
        is_loose = self._is_turned or self._first.is_sampled
        mode = "markers" if is_loose else "lines+markers" if self._first.size <= MOST_MARKERS else "lines"
        if mode == "lines" and self._failed.any():
            mode = "lines+markers"  # A case between two that failed would not show.
        marker = {"size": 10 if self._is_turned else 6}
        place = {"y" if self._is_turned else "x": packed(self._x)}
        names = [*map(self._second.label, range(self._second.size))] if self._second else [""]
        return [{"name": name, "showlegend": bool(name), "mode": mode, "marker": marker, **place} for name in names]

    def _heat_map(self, unit: str, low: float, high: float) -> dict[str, Any]:
        return {
            "type": "heatmap",
            "x": packed(self._x),
            "y": packed(self._y),
            "zmin": low,
            "zmax": high,
            "colorscale": "Viridis",
            "colorbar": {"title": {"text": unit}, "thickness": 12, "outlinewidth": 0},
            "hoverongaps": False,
            "hovertemplate": "%{z:.5~g} at %{x}, %{y}<extra></extra>",
        }

    def _frame(self, number: int, grid: Array, floor: float) -> dict[str, Any]:
        if self._across:
            data: list[dict[str, Any]] = [{"z": packed(grid)}]
        else:
            data = [{"x" if self._is_turned else "y": packed(row)} for row in grid]
        for flags in (self._warned[number] & ~self._failed[number], self._failed[number]):
            rows, columns = np.nonzero(flags)
            heights = self._y[rows] if self._across else np.where(np.isfinite(grid), grid, floor)[rows, columns]
            x, y = self._turned(self._x[columns].tolist(), heights.tolist())
            # Plotly drops a trace that has no points, and a later frame could not bring it back.
            data.append({"x": x or [math.nan], "y": y or [math.nan]})
        return {"name": str(number), "data": data}


def _positions(key: Key) -> tuple[Any, Array]:
    """The order that sorts a key's values, and their places on its axis."""
    numbers = np.arange(len(key.texts), dtype=float) if key.numbers is None else key.numbers
    return np.argsort(numbers), np.sort(numbers)


def _axis(key: Key, is_downwards: bool = False) -> dict[str, Any]:
    if key.numbers is not None:
        return {"title": {"text": key.title}, "zeroline": False, "hoverformat": ".6~g"}
    ends = [-0.5, len(key.texts) - 0.5]
    ticks = {"tickvals": [*range(len(key.texts))], "ticktext": key.texts, "ticklabelstandoff": 6}
    title = "" if key.name == "case" else key.title
    return {"title": {"text": title}, "zeroline": False, "range": ends[::-1] if is_downwards else ends, **ticks}


def _marks(name: str, marker: dict[str, Any], flags: Any) -> dict[str, Any]:
    return {"name": name, "mode": "markers", "marker": marker, "hoverinfo": "name", "showlegend": bool(flags.any())}

"""Time series, each beside its spectrum."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import xarray

from towline._api.declaration import Array
from towline._report.cases import case_labels
from towline._report.headline import Table
from towline._report.labels import entries, is_coupling, meaning, quantity, scaled, source, unit_of
from towline._report.plots import COLOURS, MUTED, Figure, is_level, level_range, packed
from towline._report.result import Result
from towline._report.signals import even_samples, peak_indices, peak_period, spectrum, why_no_spectrum

# Points in all time plots and in all spectra together. Each takes 11 bytes of the page, or 16 at most.
POINTS, SPECTRUM_POINTS = 220_000, 20_000
MOST_POINTS_A_LINE = 40_000
# How many times the points of another line an analysed signal gets.
LEADING_SHARES = 3
MOST_LINES_A_PLOT = len(COLOURS)
HEIGHT = 190
# A signal that never gets this large, in its own unit, is zero but for rounding.
ROUNDING = 1e-9
_MARGIN = {"t": 22, "b": 38}


class Line(NamedTuple):
    name: str
    time: Array
    values: Array


@dataclass
class Panel:
    name: str
    meaning: str
    extremes: str
    plot: Figure
    spectrum: Figure | None = None
    remark: str = ""


@dataclass
class Series:
    """``leading`` are the signals that the analyses are about."""

    leading: list[Panel] = field(default_factory=list)
    others: list[Panel] = field(default_factory=list)
    coupling: list[Panel] = field(default_factory=list)
    constants: Table = field(default_factory=lambda: Table("Signals that never change", ["signal", "value", ""], []))
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def series(result: Result) -> Series:
    found = Series()
    if not result.dataset.sizes.get("time"):
        return found
    analysed = [str(value) for table in result.scenario["analyses"].values() for value in table.values()]
    groups = []
    # The analysed ones in the scenario's order, then the rest.
    for variable in sorted(result.variables(timed=True), key=lambda v: [*analysed, source(v)].index(source(v))):
        count = math.prod(variable.sizes[dim] for dim in variable.dims if dim != "time")
        is_array = bool(result.own_dims(variable))
        if not 0 < count <= MOST_LINES_A_PLOT or (is_array and (result.swept or variable.ndim > 2)):
            found.left_out.append(source(variable))
        elif is_coupling(variable):
            groups.append((found.coupling, variable, count, 1))
        elif _is_constant(values := variable.compute().values):
            found.constants.rows.append([source(variable), _extremes(values, unit_of(variable)), meaning(variable)])
        elif source(variable) in analysed or not (analysed or is_array):
            groups.append((found.leading, variable, count, LEADING_SHARES))
        else:
            groups.append((found.others, variable, count, 1))
    if not groups:
        return found
    plotter = _Plotter(result, sum(count for _, _, count, _ in groups))
    share = POINTS // sum(count * shares for _, _, count, shares in groups)
    for place, variable, _, shares in groups:
        place.append(plotter.panel(variable, min(MOST_POINTS_A_LINE, max(8, share * shares))))
    found.notes = plotter.notes()
    return found


def _is_constant(values: Array) -> bool:
    """One that has a value only part of the time is not."""
    gaps = np.isnan(values)
    return bool(gaps.all() or (not gaps.any() and (is_level(values) or np.abs(values).max() < ROUNDING)))


def _extremes(values: Array, unit: str) -> str:
    known = values[~np.isnan(values)]
    ends = [quantity(float(pick(known)), unit) for pick in (np.min, np.max) if known.size]
    return " to ".join(dict.fromkeys(ends)) or "no value"


class _Plotter:
    def __init__(self, result: Result, lines: int) -> None:
        self._result = result
        self._time = np.asarray(result.dataset["time"].values, float)
        self._most_in_spectrum = min(1000, max(8, SPECTRUM_POINTS // lines))
        self._is_thinned = False
        events = {} if result.varies("events") else result.scenario["events"]
        self._events: dict[float, list[str]] = {}
        for name, event in events.items():
            if event["time"] <= self._time[-1]:
                self._events.setdefault(event["time"], []).append(name)
        analyses = {} if result.varies("analyses") else result.scenario["analyses"]
        starts = [table.get("start", 0) for table in analyses.values()]
        self._start = min((start for start in starts if start < self._time[-1]), default=0)

    def notes(self) -> list[str]:
        shaded = f"The shaded first {self._start:g} s count in neither the figures nor the spectra."
        thinned = (
            "A thinned plot keeps the highest and lowest sample of each short stretch, so no peak is lost. Spectra "
            f"are made before thinning, and towline export-csv gives all {len(self._time):,} samples."
        )
        return [shaded] * bool(self._start) + [thinned] * self._is_thinned

    def _lines(self, variable: xarray.DataArray, values: Array) -> list[Line]:
        if dims := self._result.own_dims(variable):
            names = [".".join(entry) for entry in entries(variable, dims)]
        else:
            names = [label or source(variable) for label in case_labels(self._result)]
        # Cases with output steps of their own have no value at each other's times.
        present = ~np.isnan(values) if self._result.varies("output_step") else np.full(values.shape, True)
        return [Line(name, self._time[has], row[has]) for name, row, has in zip(names, values, present, strict=True)]

    def panel(self, variable: xarray.DataArray, most: int) -> Panel:
        raw = variable.compute().transpose(..., "time").values.reshape(-1, len(self._time))
        values, unit = scaled(raw, unit_of(variable))
        lines, traces = self._lines(variable, values), []
        for line in lines:
            keep = peak_indices(line.values, most)
            traces.append(_trace(line.name, line.time[keep], line.values[keep]))
        layout = {
            "height": HEIGHT + 40 * (len(lines) > 1) + 10 * (len(lines) - 1),
            "margin": _MARGIN,
            "showlegend": len(lines) > 1,
            "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "maxheight": 0.5, "font": {"size": 11}},
            "hovermode": "x unified",
            "xaxis": {"title": {"text": "time (s)"}, "range": [self._time[0], self._time[-1]], "hoverformat": ".7~g"},
            "yaxis": {"title": {"text": unit}, "hoverformat": ".5~g", **level_range(values)},
            "shapes": self._marks(),
        }
        extremes = _extremes(raw, unit_of(variable))
        if len(self._time) > most:
            self._is_thinned = True
            extremes += f", thinned to stretches of {2 * np.ptp(self._time) / most:.2g} s"
        panel = Panel(source(variable), meaning(variable), extremes, {"data": traces, "layout": layout})
        if not self._result.own_dims(variable) and not is_coupling(variable):
            self._add_spectra(panel, lines, unit)
        return panel

    def _marks(self) -> list[dict[str, Any]]:
        tall = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        shade = {"type": "rect", "x0": 0, "x1": self._start, "fillcolor": "#f0f3f6", "line": {"width": 0}, **tall}
        label = {"textposition": "end", "textangle": 0, "yanchor": "bottom", "font": {"size": 11, "color": MUTED}}
        dotted = {"type": "line", "line": {"width": 1, "dash": "dot", "color": MUTED}, **tall}
        events, moments = [], [self._time[0], *sorted(self._events), self._time[-1]]
        for before, at, after in zip(moments, moments[1:], moments[2:], strict=False):
            # A name goes to the side of its line that has more room.
            name = {"text": ", ".join(self._events[at]), "xanchor": "right" if at - before > after - at else "left"}
            events.append({"x0": at, "x1": at, "label": label | name, **dotted})
        return [shade] * bool(self._start) + events

    def _add_spectra(self, panel: Panel, lines: list[Line], unit: str) -> None:
        traces, reasons, reach = [], [], 0.0
        for number, line in enumerate(lines):
            values, interval = even_samples(line.time, line.values, self._start)
            if reason := why_no_spectrum(values):
                reasons.append(reason)
                continue
            frequency, density = spectrum(values, interval)
            # The view opens on nearly all of the variance; the rest is thinned hard, and found by zooming out.
            edge = min(len(density) - 1, 8 + int(1.3 * np.searchsorted(density.cumsum(), 0.99 * density.sum())))
            near = peak_indices(density[:edge], self._most_in_spectrum)
            keep = np.concatenate([near, edge + peak_indices(density[edge:], max(8, self._most_in_spectrum // 4))])
            style = {"line": {"width": 1.3, "color": COLOURS[number]}, "fill": "none" if lines[1:] else "tozeroy"}
            traces.append(_trace(line.name, frequency[keep], density[keep]) | style)
            reach = max(reach, frequency[edge])
        if not traces:
            panel.remark = f"No spectrum: {reasons[0]}."
            return
        squared = f"{unit}²" if unit.isalpha() else f"({unit})²" if unit else "1"
        layout = {
            "height": panel.plot["layout"]["height"],
            "margin": _MARGIN,
            "showlegend": False,
            "xaxis": {"title": {"text": "frequency (Hz)"}, "range": [0, reach], "hoverformat": ".3~g"},
            "yaxis": {"title": {"text": f"{squared}/Hz"}, "rangemode": "tozero", "hoverformat": ".4~g"},
        }
        panel.spectrum = {"data": traces, "layout": layout}
        if lines[1:]:
            panel.remark = f"Spectra of {len(traces)} of the {len(lines)} cases" if reasons else "Spectra"
        else:
            period = peak_period(frequency, density)
            panel.remark = f"Spectrum, peak period {period:.3g} s" if period else "Spectrum, mostly slow drift"


def _trace(name: str, x: Array, y: Array) -> dict[str, Any]:
    mode = "lines" if len(x) > 1 else "markers"
    return {"type": "scatter", "mode": mode, "name": name, "x": packed(x), "y": packed(y), "line": {"width": 1.3}}

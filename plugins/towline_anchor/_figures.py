"""The report's plots of an anchored ship."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array
from towline_anchor._cases import Case, ships
from towline_anchor._limits import STRONGEST_WIND
from towline_drawing.plots import BLUE, GREEN, GREY, INK, ORANGE, RED, STEEL, Figure, Trace, axis, chart, line

if TYPE_CHECKING:
    import xarray

MOST_POINTS = 3000
MOST_CURVES = 8
OUTLINES = 24
# A hull seen from above, in shares of its length and beam.
OUTLINE = np.array(
    [-0.5 + 0.35j, -0.44 + 0.5j, 0.38 + 0.5j, 0.46 + 0.33j, 0.5, 0.46 - 0.33j, 0.38 - 0.5j, -0.44 - 0.5j]
)
# Three crests and an arrow toward the origin, in radii of the swinging circle.
CRESTS = np.add.outer([0.8, 0.86, 0.92], [-0.1j, 0.1j, np.nan])
WAVES = np.append(CRESTS, [0.97, 0.62, np.nan, 0.69 - 0.04j, 0.62, 0.69 + 0.04j])


def _chart(case: Case, traces: list[Trace], x: dict[str, Any], y: dict[str, Any], height: int, **more: Any) -> Figure:
    title = {"text": case.label, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 8}, "font": {"size": 14}}
    heading = {"title": title, "margin": {"t": 64}} if case.label else {}
    return chart(traces, x, y, height, showlegend=True, **heading, **more)


def limiting_wind(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    for ship in ships(result, scenario):
        if "sea_wind_from" not in ship.swept or "time" in result.dims or not ship.has("limiting_wind"):
            continue
        if np.isnan(ship("limiting_wind")).all():
            continue
        ordered = ship._replace(result=result.sortby("sea_wind_from"))
        curves = list(ordered.each([dim for dim in ship.swept if dim != "sea_wind_from"]))
        yield (
            "The lightest wind that drags the anchor at a stable heading, by the compass direction that it comes from. "
            f"At 0 the current alone drags it, and a gap means that no wind up to {STRONGEST_WIND:g} m/s does. A cross "
            "marks a lighter wind in which the ship starts to fishtail, and so may drag already."
        )
        if ship.wave_force.any():
            yield "The waves' mean drift force is added to the current's load. The waves do not follow the wind."
        if len(curves) > MOST_CURVES:
            yield f"Only the first {MOST_CURVES} of {len(curves)} curves are drawn."
        yield _polar(curves[:MOST_CURVES])


def _polar(curves: list[Case]) -> Figure:
    from plotly.colors import qualitative

    directions = curves[0].result["sea_wind_from"].values
    gaps = np.diff(directions, append=directions[0] + 360)
    order = np.arange(len(directions) + (gaps[-1] <= gaps[:-1].max(initial=0))) % len(directions)
    traces, top = [], 1.0
    for case, colour in zip(curves, qualitative.D3, strict=False):
        common = {"type": "scatterpolar", "name": case.label or "limit", "legendgroup": case.label}
        for subplot, output in (("polar", "limiting_wind"), ("polar2", "yawed_limiting_wind")):
            speeds = np.where(np.isfinite(case(output)), case(output), np.nan)
            top = max(top, np.nanmax(speeds, initial=0))
            style = {"mode": "lines", "line": {"color": colour}, "showlegend": subplot == "polar"}
            traces.append(common | style | {"subplot": subplot, "theta": directions[order], "r": speeds[order]})
        early = case("fishtailing_wind") < case("limiting_wind")
        style = {
            "mode": "markers",
            "marker": {"color": colour, "symbol": "x-thin", "line": {"width": 1.5, "color": colour}},
        }
        traces.append(
            common | style | {"theta": directions[early], "r": case("fishtailing_wind")[early], "showlegend": False}
        )
    axes = {
        "angularaxis": {"rotation": 90, "direction": "clockwise", "dtick": 30, "gridcolor": "#e4e9ee"},
        "radialaxis": {"range": [0, 1.05 * top], "ticksuffix": " m/s", "angle": 90, "tickangle": 90, "dtick": 10},
    }
    titles = [
        {"text": text, "x": x, "y": 1.12, "xref": "paper", "yref": "paper", "xanchor": "center", "showarrow": False}
        for text, x in (("Lying still", 0.23), ("Yawed by 3°", 0.77))
    ]
    layout = {
        "height": 580,
        "margin": {"t": 64, "l": 40, "r": 40},
        "polar": axes | {"domain": {"x": [0, 0.46]}},
        "polar2": axes | {"domain": {"x": [0.54, 1]}},
        "annotations": titles,
        "legend": {"orientation": "h", "x": 0.5, "xanchor": "center", "y": -0.08},
    }
    return {"data": traces, "layout": layout}


def from_above(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    anchors = ("anchor_position", "anchor_hawse", "anchor_drag")
    for ship in ships(result, scenario):
        for case in ship.shown("heading", "position", *anchors, "swinging_radius", "reach", "berth_margin"):
            yield _plan(case)


def _on_chart(name: str, places: Any, colour: str, **style: Any) -> Trace:
    """``places`` are complex: north, and west as the imaginary part."""
    return line(name, -np.imag(places), np.real(places), colour, **style)


def _plan(case: Case) -> Figure:
    settings, yaw = case.settings, np.exp(-1j * np.radians(np.atleast_1d(case("heading"))))
    middle = case("position").reshape(-1, 3) @ [1, 1j, 0]
    anchors = case("anchor_position").reshape(len(yaw), -1, 3) @ [1, 1j, 0]
    radius, reach, margin = (np.ravel(case(name))[-1] for name in ("swinging_radius", "reach", "berth_margin"))
    circle = np.exp(1j * np.linspace(0, math.tau, 121))
    traces = [_on_chart("swinging circle", anchors[0, 0] + radius * circle, GREY, dash="dot")]
    if not math.isnan(margin):
        traces.append(_on_chart("berth", anchors[0, 0] + (margin + max(radius, reach)) * circle, RED, dash="dash"))
    if case.wave_force.any() and case.has("wave_angle"):
        bearing = np.ravel(case.waves_from)[case.wave_force.argmax()]
        traces.append(_on_chart("waves", anchors[0, 0] + radius * np.exp(-1j * math.radians(bearing)) * WAVES, STEEL))
    hull = _hulls(settings)
    if len(yaw) > 1:
        moments, kept = _moments(middle, yaw * settings["length"] / 2), slice(None, None, 1 + len(yaw) // MOST_POINTS)
        traces.append(
            _on_chart("hull on the way", (middle[moments, None] + yaw[moments, None] * hull).ravel(), GREY, width=0.7)
        )
        traces.append(_on_chart("midships", middle[kept], BLUE))
        traces.append(_on_chart("bow", (middle + yaw * settings["length"] / 2)[kept], GREEN, width=1))
        drags = case("anchor_drag")
        dragged = np.where(np.append(drags[1:], drags[-1:], axis=0) > 0, anchors, np.nan)[kept]
        if not np.isnan(dragged).all():
            tracks = np.pad(dragged.T, ((0, 0), (0, 1)), constant_values=np.nan)
            traces.append(_on_chart("furrow", tracks.ravel(), ORANGE, width=3))
    traces.append(_on_chart("hull at the end" if len(yaw) > 1 else "hull", middle[-1] + yaw[-1] * hull, INK, width=2))
    hawses = middle[-1] + yaw[-1] * (case("anchor_hawse").reshape(len(yaw), -1, 3)[-1] @ [1, 1j, 0])
    chains = [(hawse, anchor, np.nan) for hawse, anchor in zip(hawses, anchors[-1], strict=True)]
    traces.append(_on_chart("chain", np.ravel(chains), INK, width=1))
    traces.append(
        _on_chart("anchor", anchors[-1], ORANGE) | {"mode": "markers", "marker": {"size": 9, "color": ORANGE}}
    )
    east, north = axis("east (m)", zeroline=False), axis("north (m)", zeroline=False, scaleanchor="x")
    return _chart(case, traces, east, north, 560)


def _hulls(settings: dict[str, Any]) -> Any:
    """Closed outlines in ship axes, each followed by a gap."""
    hulls = [(settings.get("length_overall", settings["length"]), settings["beam"], 0j)]
    for other in settings["alongside"]:
        beside = 0.5j * (settings["beam"] + other["beam"]) * (1 if other["side"] == "port" else -1)
        hulls.append((other["length"], other["beam"], other["ahead"] + beside))
    shape = np.append(OUTLINE, [OUTLINE[0].conjugate(), OUTLINE[0], np.nan])
    return np.concatenate([shape.real * length + 1j * shape.imag * beam + middle for length, beam, middle in hulls])


def _moments(middle: Any, half: Any) -> Any:
    """Samples at even steps of the way that bow and stern have gone, so that a swing is not skipped."""
    way = np.append(0, np.cumsum(np.abs(np.diff(middle + half)) + np.abs(np.diff(middle - half))))
    return np.unique(np.searchsorted(way, np.linspace(0, way[-1], OUTLINES, endpoint=False)))


def load_and_holding(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    for ship in ships(result, scenario):
        for case in ship.shown("chain_force", "anchor_load", "anchor_holding"):
            if "time" in case.result.dims:
                yield _history(case)
                continue
            yield _equilibria(case)
            if case.has("chain_shape"):
                yield _profile(case)


def _history(case: Case) -> Figure:
    time, traces = case.result["time"].values, []
    scale, unit = (3600, "h") if time[-1] > 7200 else (60, "min")
    loads = [load for load in case("anchor_load").T if not np.isnan(load).all()]
    for place, (load, holding) in enumerate(zip(loads, case("anchor_holding").T, strict=False)):
        which, kept = f", anchor {place + 1}" * (len(loads) > 1), _extremes(load)
        colours = ((BLUE, RED), (GREEN, ORANGE), (INK, GREY))[min(place, 2)]
        traces.append(line(f"chain force{which}", time[kept] / scale, load[kept] / 1000, colours[0]))
        traces.append(line(f"holding power{which}", time[kept] / scale, holding[kept] / 1000, colours[1], dash="dash"))
    if case.wave_force.any():
        kept = _extremes(case.wave_force)
        traces.append(line("waves' mean force", time[kept] / scale, case.wave_force[kept] / 1000, STEEL, dash="dot"))
    return _chart(case, traces, axis(f"time ({unit})"), axis("horizontal force (kN)", rangemode="tozero"), 320)


def _extremes(values: Array) -> Any:
    """The places of the highest and lowest sample of each stretch, so that thinning loses no peak."""
    stretches = np.array_split(np.arange(len(values)), min(len(values), MOST_POINTS // 2))
    return np.unique([(part[values[part].argmin()], part[values[part].argmax()]) for part in stretches])


def _equilibria(case: Case) -> Figure:
    found = ~np.isnan(case("equilibrium_heading"))
    names = [
        f"{heading:.0f}°, {'stable' if stable else 'unstable'}"
        for heading, stable in zip(case("equilibrium_heading")[found], case("equilibrium_stable"), strict=False)
    ]
    opacity = np.where(case("equilibrium_stable")[found] == 1, 1.0, 0.35)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": names,
            "y": case(output)[found] / 1000,
            "marker": {"color": colour, "opacity": opacity},
        }
        for name, output, colour in (
            ("chain force", "equilibrium_chain_force", BLUE),
            ("yawed by 3°", "equilibrium_yawed_force", ORANGE),
        )
    ]
    holding = [float(case("holding_power")) / 1000] * 2
    traces.append(line("holding power", [0, 1], holding, RED, dash="dash") | {"xaxis": "x2"})
    more = {"bargap": 0.5, "xaxis2": {"overlaying": "x", "range": [0, 1], "visible": False}}
    return _chart(case, traces, axis("heading of equilibrium"), axis("horizontal force (kN)"), 320, **more)


def _profile(case: Case) -> Figure:
    run, rise = case("chain_shape").T
    chain = line("chain, from the anchor to the hawse", run, rise, INK, width=2.5)
    return _chart(case, [chain], axis("distance from the anchor (m)"), axis("above the bed (m)", scaleanchor="x"), 280)

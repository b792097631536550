"""Parts of plotly figures, as plain dictionaries, so that no plugin has to import plotly."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from towline import Array

Figure = dict[str, Any]
Trace = dict[str, Any]

INK, BLUE, ORANGE, GREEN, RED, GREY = "#16283a", "#12639e", "#e07b1a", "#1b9478", "#c0392b", "#8a98a6"
STEEL = "#34536e"
# The layout of a picture, and of its axes.
PICTURE = {"showlegend": False, "hovermode": False, "plot_bgcolor": "#f5f9fc"}
RULER = {"showgrid": False, "zeroline": False, "ticks": "outside", "tickcolor": "#b9c4cf"}
# Seconds on the screen for each second of the run.
PACES = {"Slow": 4.0, "Play": 1.0, "Fast": 0.2}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def chart(traces: list[Trace], x: dict[str, Any], y: dict[str, Any], height: int, **more: Any) -> Figure:
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
    return {"data": traces, "layout": {"xaxis": x, "yaxis": y, "height": height, "legend": legend, **more}}


def stroke(colour: str, width: float = 2, **style: Any) -> Trace:
    return {"mode": "lines", "line": {"color": colour, "width": width, **style}}


def line(name: str, x: Any, y: Any, colour: str, **style: Any) -> Trace:
    return {"name": name, "x": x, "y": y} | stroke(colour, **style)


def filled(fill: str, edge: str) -> Trace:
    return stroke(edge, 1) | {"fill": "toself", "fillcolor": fill}


WATER, HULL = filled("#cfe6f5", "#6aaed6"), filled("#5d7f9c", STEEL)


def points(x: Any, y: Any, decimals: int = 2) -> Trace:
    """Rounded, since the frames of an animation are most of a page's size."""
    return dict(zip("xy", np.array([x, y]).round(decimals).tolist(), strict=True))


def frames_through(peak: int, first: int, stop: int, most: int) -> slice:
    """At most ``most`` evenly spaced samples from ``first`` up to ``stop``, with ``peak`` among them."""
    stride = math.ceil((stop - first) / most)
    return slice(first + (peak - first) % stride, stop, stride)


def animation(
    backdrop: list[Trace], frames: list[list[Trace]], time: Array, opening: int, layout: Figure, speed: float = 1
) -> Figure:
    """With buttons and a slider below it. Each frame has the same traces, and only their points and text change.

    Play runs ``speed`` times as fast as real time.
    """
    interval = float(np.ptp(time)) / max(1, len(time) - 1)
    decimals = max(0, math.ceil(-math.log10(interval or 1) - 1e-6))

    def go_to(label: str, names: list[str | None] | None, pace: float = 0) -> dict[str, Any]:
        frame = {"duration": 1000 * pace * interval / speed, "redraw": False}
        options = {"mode": "immediate", "fromcurrent": True, "frame": frame, "transition": {"duration": 0}}
        return {"label": label, "method": "animate", "args": [names, options]}

    below = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}
    buttons = [*(go_to(label, None, pace) for label, pace in PACES.items()), go_to("Pause", [None])]
    menu = {"type": "buttons", "direction": "left", "showactive": False, "pad": {"t": 54}, "buttons": buttons}
    slider = {
        "pad": {"t": 52, "l": 260},
        "active": opening,
        "currentvalue": {"visible": False},
        "ticklen": 0,
        "minorticklen": 0,
        "font": {"size": 11, "color": GREY},
        # The spaces keep the labels apart.
        "steps": [go_to(f"  {moment:.{decimals}f} s  ", [str(number)]) for number, moment in enumerate(time)],
    }
    controls = {"updatemenus": [menu | below], "sliders": [slider | below], "height": layout["height"] + 62}
    moving = [len(backdrop) + place for place in range(len(frames[0]))]
    changes = [[{key: trace[key] for key in ("x", "y", "text") if key in trace} for trace in each] for each in frames]
    return {
        "data": backdrop + frames[opening],
        "layout": layout | controls,
        "frames": [{"name": str(number), "traces": moving, "data": data} for number, data in enumerate(changes)],
    }

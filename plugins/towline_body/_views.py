"""The arrangement as plotly traces, seen from above and from the side."""

from __future__ import annotations

from typing import Any

import numpy as np

from towline import Array
from towline_body._placing import Placed, Placing
from towline_body._shapes import outline
from towline_drawing import plots
from towline_drawing.plots import (
    GREY,
    HULL,
    INK,
    ORANGE,
    PICTURE,
    RED,
    RULER,
    STEEL,
    WATER,
    Trace,
    axis,
    filled,
    stroke,
)
from towline_drawing.surface import surface

# Nodes drawn in one frame over all lines, points of a track, and points across the view at which waves are drawn.
MOST_NODES, MOST_TRACK, STATIONS = 80, 400, 70
# The pixels that the views can use across the page.
WIDTH = 1080
# A side view that is taller than this share of its width stands beside the plan.
UPRIGHT = 0.55
# In metres. A plan that lies further from the origin than this counts from a place nearby.
FAR = 1e4
BODY, BED = filled("#f0b98d", "#d9620f"), filled("#e6d5ae", "#b39b63")
# A ship without a known hull: how it is drawn, and the least length of its symbol as a share of the arrangement.
SKETCH, SYMBOL = filled("#c3d1de", STEEL) | stroke(STEEL, 1, dash="dash"), 0.15
SIDE = {"xaxis": "x2", "yaxis": "y2"}


class Views:
    """The plan is fixed to the earth. The side view turns with a tow or a single mooring, and travels with a tow."""

    def __init__(self, placing: Placing, depth: float) -> None:
        self._placing, self._depth, self._count = placing, depth, len(placing.time)
        self._movers, self._marks, self._struts = placing.ships | placing.bodies, placing.marks(), placing.struts()
        self._waves: Array | None = None
        corners = [_corners(each) for each in self._movers.values()]
        marks = [places[:, None] for places in self._marks.values()]
        everything = np.concatenate([*corners, *placing.lines.values(), *marks, *self._struts], axis=1)
        size = max(float(np.ptp(everything, axis=1).max()), 1.0)
        lead = next(iter(self._movers.values())).middle if self._movers else everything[:, 0]
        travels = not self._marks or any(np.ptp(places, axis=0).max() > size for places in self._marks.values())
        travels &= bool(np.ptp(lead[:, :2], axis=0).max() > size)
        still = np.broadcast_to(next(iter(self._marks.values()))[0] if len(self._marks) == 1 else lead[0], lead.shape)
        self._origin = (lead if travels else still)[:, :2]
        self._along = self._directions(travels or len(self._marks) == 1)
        for name, ship in placing.ships.items():
            if not len(ship.shape):
                self._movers[name] = placing.symbol(name, SYMBOL * size)
                everything = np.concatenate([everything, _corners(self._movers[name])], axis=1)
        self._frame_the_views(everything, size)

    def _frame_the_views(self, everything: Array, size: float) -> None:
        side = np.stack([self._side(everything[frame], frame) for frame in range(self._count)]).reshape(-1, 2)
        # A bed far below would shrink all else to nothing.
        self.shows_bed = bool(side[:, 1].min() + self._depth < 1.5 * size)
        side = np.vstack([side, [side[0, 0], 0.0], [side[0, 0], -self._depth * self.shows_bed]])
        self._datum = _datum(_east_and_north(everything.reshape(-1, 3)))
        self._ranges = {"plan": _framed(self._plan(everything.reshape(-1, 3)), side), "side": _framed(side, side)}
        across, up = np.ptp(self._ranges["side"], axis=1)
        self._is_upright = up > UPRIGHT * across
        self._side_height = 470 if self._is_upright else round(min(max(WIDTH * up / across, 150), 400))
        self._reach = max(across, up * WIDTH * (0.46 if self._is_upright else 1) / self._side_height) * 0.56
        self._stations = self._ranges["side"][0].mean() + np.linspace(-self._reach, self._reach, STATIONS)
        self._resolution, self._decimals = size / 3000, max(0, 4 - int(np.log10(size)))

    def _directions(self, turns: bool) -> Array:
        """Along the longest line if that leads away; else along the first ship or body."""
        first = next(iter(self._movers.values()), None)
        along = np.tile([1.0, 0.0], (self._count, 1)) if first is None else first.turn[:, :2, 0]
        chords = [nodes[:, 0] - nodes[:, -1] for nodes in self._placing.lines.values()]
        if chords and (turns or not self._placing.ships):
            chord = max(chords, key=lambda each: round(float(np.hypot(*each[0, :2])), 1))
            # A crane's wire swings, so beside a ship a line must lean well over to count.
            if (
                np.hypot(*chord[:, :2].T) > (0.3 if self._placing.ships else 0.05) * np.linalg.norm(chord, axis=1)
            ).all():
                along = chord[:, :2] * (-1 if chord[0, :2] @ along[0] < 0 else 1)
        along = along if turns else np.broadcast_to(along[0], along.shape)
        bearing = np.arctan2(along[:, 1], along[:, 0])
        return np.column_stack([np.cos(bearing), np.sin(bearing)])

    def add_waves(self, sea: dict[str, Any]) -> None:
        places = self._origin[:, None] + self._stations[:, None] * self._along[:, None]
        self._waves = surface(sea, self._placing.time, places)

    def _plan(self, places: Array) -> Array:
        return np.asarray(_east_and_north(places) - self._datum)

    def _side(self, places: Array, frame: int) -> Array:
        return np.column_stack([(places[:, :2] - self._origin[frame]) @ self._along[frame], places[:, 2]])

    def _points(self, seen: Array) -> Trace:
        return plots.points(seen[:, 0], seen[:, 1], self._decimals)

    def _in_both(self, places: Array, frame: int, style: Trace) -> list[Trace]:
        return [self._points(self._plan(places)) | style, self._points(self._side(places, frame)) | style | SIDE]

    def _below(self, x: Array, z: Array) -> Trace:
        """All that lies under a profile, which is continued level to far outside the view."""
        far = 40 * self._reach + self._depth
        return plots.points([-far, *x, far, far, -far], [z[0], *z, z[-1], -far, -far], self._decimals) | SIDE

    def layout(self) -> dict[str, Any]:
        plan, side = self._ranges["plan"], self._ranges["side"]
        ruler = RULER | {"exponentformat": "none"}
        if self._is_upright:
            height, domains = self._side_height, [[0, 0.46], [0, 1], [0.54, 1], [0, 1]]
        else:
            height = 440 + 60 + self._side_height
            domains = [[0, 1], [1 - 440 / height, 1], [0, 1], [0, self._side_height / height]]
        bearing = -np.degrees(np.arctan2(self._along[0, 1], self._along[0, 0]))
        along = f"toward {round(bearing) % 360}°" if not np.ptp(self._along, axis=0).any() else "along the line"
        east, north = (f" of {datum:,.0f}".replace("-", "\N{MINUS SIGN}") * bool(datum) for datum in self._datum)
        return PICTURE | {
            "height": height + 54,
            "margin": {"t": 6, "b": 48},
            "xaxis": axis(f"from above: east{east} (m)", range=plan[0].tolist(), domain=domains[0], **ruler),
            "yaxis": axis(f"north{north} (m)", range=plan[1].tolist(), domain=domains[1], scaleanchor="x", **ruler),
            "xaxis2": axis(
                f"from the side: {along} (m)", range=side[0].tolist(), domain=domains[2], anchor="y2", **ruler
            ),
            "yaxis2": axis(
                "height (m)", range=side[1].tolist(), domain=domains[3], anchor="x2", scaleanchor="x2", **ruler
            ),
        }

    def backdrop(self) -> list[Trace]:
        traces = [] if self._waves is not None else self._water(0)
        for name, mover in self._movers.items() if self._count > 1 else ():
            if not mover.is_guess:
                track = self._plan(mover.middle[:: -(-self._count // MOST_TRACK)])
                colour = GREY if name in self._placing.ships else ORANGE
                traces.append(self._points(track) | stroke(colour, 1, dash="dot") | {"name": f"track of {name}"})
        return traces

    def _water(self, frame: int) -> list[Trace]:
        level = np.zeros(1)
        water = self._below(level, level) if self._waves is None else self._below(self._stations, self._waves[frame])
        return [water | WATER | {"name": "water"}, self._below(level, level - self._depth) | BED | {"name": "bed"}]

    def moving(self, frame: int, readout: str) -> list[Trace]:
        placing, traces = self._placing, [] if self._waves is None else self._water(frame)
        for name, mover in self._movers.items():
            if len(mover.shape):
                style = (SKETCH if mover.is_sketch else HULL if name in placing.ships else BODY) | {
                    "name": name,
                    "opacity": 0.4 if mover.is_guess else 1,
                }
                corners = mover.origin[frame] + mover.shape @ mover.turn[frame].T
                traces.append(self._points(outline(self._plan(corners), self._resolution)) | style)
                traces.append(self._points(outline(self._side(corners, frame), self._resolution)) | style | SIDE)
        for strut in self._struts:
            traces += self._in_both(strut[frame], frame, stroke(STEEL, 2.5))
        for name, ends in placing.fenders.items():
            traces += self._in_both(ends[frame], frame, stroke(RED, 9) | {"name": name})
            traces[-1] |= {"mode": "markers", "marker": {"color": RED, "size": 10}}
        for name, nodes in placing.lines.items():
            count = min(nodes.shape[1], max(6, MOST_NODES // len(placing.lines)))
            shown = nodes[frame, np.linspace(0, nodes.shape[1] - 1, count).round().astype(int)]
            traces += self._in_both(
                shown, frame, stroke(INK, 1.5, dash="solid" if count > 2 else "dash") | {"name": name}
            )
        if self._marks:
            places = np.array([each[frame] for each in self._marks.values()])
            style = {"name": "points", "mode": "markers", "marker": {"color": INK, "size": 7, "symbol": "square"}}
            traces += self._in_both(places, frame, style)
        if self._movers:
            traces += self._labels(frame)
        return [*traces, {"name": "readout", "text": [readout]} | _CORNER]

    def _labels(self, frame: int) -> list[Trace]:
        """Names in the plan, and a dot for each body that would be too small to see."""
        middles = np.array([mover.middle[frame] for mover in self._movers.values()])
        extents = [np.ptp(_extremes(mover.shape), axis=0).max() for mover in self._movers.values()]
        dots = [
            [7 * (extent < np.ptp(each, axis=1).max() / 80) for extent in extents] for each in self._ranges.values()
        ]
        above, beside = self._in_both(middles, frame, {"name": "names", "mode": "markers"})
        if len(self._movers) > 1:
            above |= {
                "mode": "markers+text",
                "text": [f"  {name}" for name in self._movers],
                "textposition": "top right",
            }
        marker = {"color": "#d9620f", "opacity": 1, "line": {"width": 0}}
        return [view | {"marker": marker | {"size": sizes}} for view, sizes in zip((above, beside), dots, strict=True)]


# The readout has axes of its own over the plan, so that it stays in the corner at any scale.
_CORNER = {"x": [0.008], "y": [0.985], "xaxis": "x3", "yaxis": "y3", "mode": "text", "textposition": "bottom right"}
READOUT_AXES = {
    f"{letter}axis3": {"overlaying": letter, "range": [0, 1], "visible": False, "fixedrange": True} for letter in "xy"
}


def _east_and_north(places: Array) -> Array:
    return np.column_stack([0.0 - places[:, 1], places[:, 0]])


def _datum(seen: Array) -> Array:
    """A round place for a plan to count from, so that its ticks are short at UTM coordinates too."""
    middle, step = (seen.min(axis=0) + seen.max(axis=0)) / 2, 10 ** np.ceil(np.log10(max(*np.ptp(seen, axis=0), 10.0)))
    return np.where(np.abs(middle) >= max(FAR, 10 * step), (middle / step).round() * step, 0.0)


def _corners(mover: Placed) -> Array:
    """Where the corners of the box around it are, in each sample."""
    return np.stack([mover.at(corner) for corner in _extremes(mover.shape)], 1)


def _extremes(shape: Array) -> Array:
    """The corners of the box around a shape, or its origin."""
    if not len(shape):
        return np.zeros((1, 3))
    return np.array(np.meshgrid(*np.column_stack([shape.min(axis=0), shape.max(axis=0)]))).reshape(3, -1).T


def _framed(seen: Array, side: Array) -> Array:
    """The range along each axis, with a margin that keeps a plan from being far larger in scale than the side view."""
    margin = 0.05 * max(*np.ptp(seen, axis=0), *np.ptp(side, axis=0), 1.0)
    return np.column_stack([seen.min(axis=0) - margin, seen.max(axis=0) + margin])

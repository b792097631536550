"""Ship, lines and gear as plotly traces, seen from the side by a camera that travels with them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array
from towline_drawing.plots import HULL, INK, PICTURE, RULER, STEEL, WATER, Trace, axis, filled, points, stroke
from towline_drawing.results import is_recorded, of_kind, recorded
from towline_drawing.surface import has_waves, is_unchanging, surface
from towline_gear._soundings import Bed, sounded

if TYPE_CHECKING:
    import xarray

# Nodes drawn in one frame, over all lines.
MOST_NODES = 80
# Points across the view at which bed and waves are drawn.
STATIONS = 60
# Sketches, in metres ahead of and above the waterline under the derrick head, and of the beam's shoes.
PROFILE = np.array(
    [
        [-19, -17, -12, 13, 17, 21, 11, 9, -6, -6, -5.3, -11, -11, -15, -15, -19],
        [2.4, -1.6, -3.2, -3.2, -1.6, 4.2, 3.6, 2.0, 2.0, 5.2, 7.2, 7.2, 4.8, 4.8, 2.4, 2.4],
    ]
)
NET_LENGTH, BEAM_HEIGHT = 14.0, 0.9
GEAR = "#d9620f"


class Scene:
    """One frame for each of these ``samples`` of the run, or the one frame of a steady state."""

    def __init__(self, run: xarray.Dataset, scenario: dict[str, Any], samples: slice = slice(None)) -> None:
        self._is_steady = "time" not in run.dims
        run = run.expand_dims(time=[0.0]) if self._is_steady else run
        result = run.isel(time=samples)
        self.time: Array = result["time"].values
        lines, gears = of_kind(scenario, "line"), of_kind(scenario, "beam_trawl")
        nodes = {line: result[f"{line}_node_position"].values for line in lines}
        self._tensions = {line: result[f"{line}_top_tension"].values for line in lines}
        self._heights = {gear: result[f"{gear}_height"].values for gear in gears}
        self.tautest = int(np.max(list(self._tensions.values()), axis=0).argmax())

        top = nodes[lines[0]][:, 0, :2]
        span = (top - nodes[lines[0]][:, -1, :2]).mean(axis=0)
        self._ahead = span / np.hypot(*span) if span.any() else np.array([1.0, 0.0])
        self._camera = _steadied(top @ self._ahead, self.time)
        level = Bed(np.zeros(1), np.array([-float(scenario["sea"]["depth"])]))
        self._bed = sounded(run.isel(time=slice(samples.start, None)), gears[0], self._ahead) if gears else level
        self._lines = [self._seen(_thinned(each, MOST_NODES // len(lines))) for each in nodes.values()]

        wires = scenario["connections"]
        ends = {
            wires[f"{line}.{end}"]: nodes[line][:, node] for line in lines for end, node in (("top", 0), ("bottom", -1))
        }
        self._gears = []
        for gear in gears:
            beam = recorded(result, f"{gear}.beam.position")
            self._gears.append((self._spot(ends.get(f"{gear}.block", beam)), self._spot(beam), self._heights[gear]))
        # The sketch is of a trawler, so no other ship gets it.
        heads = _derrick_heads(result, scenario, lines) if gears else {}
        self._ships = [np.stack([*map(self._spot, each)], axis=2) for each in heads.values()]
        self._frame_the_view()

        self._has_waves, self._surface = has_waves(scenario["sea"]) and not self._is_steady, None
        if self._has_waves and is_unchanging(scenario):
            # In the plane midway between the lines' tops.
            tops = np.mean([each[:, 0, :2] for each in nodes.values()], axis=0)
            origins = tops + np.outer(self._camera - tops @ self._ahead, self._ahead)
            places = origins[:, None] + np.outer(self._stations, self._ahead)
            self._surface = surface(scenario["sea"], self.time, places)

    @property
    def caption(self) -> str:
        sketched = " and ".join(["hull"] * bool(self._ships) + ["net"] * bool(self._gears))
        sentences = [f"To scale, but for the sketched {sketched}." if sketched else "To scale."]
        if self._has_waves and self._surface is None:
            sentences.append("The water is drawn still, since the sea changes during the run or comes from a file.")
        if not self._bed.is_level:
            sentences.append("The bed is as the beam met it, and level beyond its track.")
        if not self._is_steady:
            sentences.append("It opens at the highest tension.")
        return " ".join(sentences)

    def _spot(self, place: Array) -> Array:
        """From (frame, world axis) to (frame, ahead or up)."""
        return self._seen(place[:, None])[:, :, 0]

    def _seen(self, places: Array) -> Array:
        """From (frame, point, world axis) to (frame, ahead or up, point)."""
        return np.stack([places[..., :2] @ self._ahead - self._camera[:, None], places[..., 2]], axis=1)

    def _frame_the_view(self) -> None:
        left = min(
            min(line[:, 0].min() for line in self._lines), *(b[:, 0].min() - NET_LENGTH for _, b, _ in self._gears), 0
        )
        right = max(line[:, 0].max() for line in self._lines) + PROFILE[0].max() * bool(self._ships)
        top = max(0.0, *(line[:, 1].max() for line in self._lines)) + 4 * bool(self._ships)
        in_view = np.linspace(self._camera.min() + left, self._camera.max() + right, 10_000)
        bottom = min(self._bed.at(in_view).min(), *(line[:, 1].min() for line in self._lines))
        size = max(right - left, top - bottom)
        self._across = [left - 0.03 * size, right + 0.03 * size]
        self._up = [bottom - 0.03 * size, top + 0.04 * size]
        self._size, self._stations = size, np.linspace(self._across[0], self._across[1], STATIONS)
        self._decimals = max(0, 4 - int(np.log10(size)))

    def layout(self) -> dict[str, Any]:
        aspect = np.ptp(self._up) / np.ptp(self._across)
        ahead = "distance ahead (m)" if self._is_steady else "distance ahead of the line's mean top (m)"
        return PICTURE | {
            "height": round(60 + min(max(1080 * aspect, 170), 480)),
            "margin": {"t": 6, "b": 48},
            "xaxis": axis(ahead, range=self._across, **RULER),
            "yaxis": axis("height (m)", range=self._up, scaleanchor="x", **RULER),
        }

    def backdrop(self) -> list[Trace]:
        return [self._below(np.zeros(1), np.zeros(1)) | WATER] if self._surface is None else []

    def moving(self, frame: int) -> list[Trace]:
        traces = [self._seabed(frame), self._pebbles(frame)]
        if self._surface is not None:
            traces.insert(0, self._below(self._stations, self._surface[frame]) | WATER | {"name": "water"})
        for heads in self._ships:
            traces += self._ship(heads[frame], heads[:, 1].mean())
        style = stroke(INK, 1.8) | {"mode": "lines+markers", "marker": {"size": 4}}
        traces += [self._points(*line[frame]) | style | {"name": "line"} for line in self._lines]
        for block, beam, height in self._gears:
            traces += self._gear(block[frame], beam[frame], height[frame], self._camera[frame])
        return [*traces, self._readout(frame)]

    def _points(self, x: Any, y: Any) -> Trace:
        return points(x, y, self._decimals)

    def _below(self, x: Array, z: Array) -> Trace:
        """All that lies under a profile, which is continued level to far outside the view."""
        far = 20 * self._size
        return self._points([-far, *x, far, far, -far], [z[0], *z, z[-1], -far, -far])

    def _seabed(self, frame: int) -> Trace:
        x = self._stations[:1] if self._bed.is_level else self._stations
        return self._below(x, self._bed.at(x + self._camera[frame])) | filled("#e6d5ae", "#b39b63") | {"name": "bed"}

    def _pebbles(self, frame: int) -> Trace:
        """Marks that lie still on the bed, and so show the way made."""
        spacing = np.ptp(self._across) / 10
        x = self._across[0] + spacing * np.arange(10) + (-self._camera[frame] % spacing)
        marks = self._points(x, self._bed.at(x + self._camera[frame]) - 0.012 * self._size)
        return marks | {"mode": "markers", "marker": {"color": "#b39b63", "size": 5}}

    def _ship(self, heads: Array, head_height: float) -> list[Trace]:
        """The hull moves with the mean of its derrick heads, so that a roll does not sink it."""
        x, z = heads.mean(axis=1) - [0, head_height]
        foot, masthead = [x + 3, z + 2], [x + 3, z + head_height + 4]
        rig = np.array([corner for head in heads.T for corner in (foot, masthead, head, foot)])
        hull = self._points(x + PROFILE[0], z + PROFILE[1])
        return [hull | HULL | {"name": "hull"}, self._points(*rig.T) | stroke(STEEL)]

    def _gear(self, block: Array, beam: Array, height: float, camera: float) -> list[Trace]:
        x, z = beam
        outline = x - NET_LENGTH * np.array([0.4, 1, 1, 0.35])
        over_bed = self._bed.at(outline + camera) + np.array([1.3 + height / 2, 0.7, 0.1, 0])
        net = self._points([x, *outline, x, x], [z + BEAM_HEIGHT, *over_bed, z, z + BEAM_HEIGHT])
        bridle = self._points([block[0], x], [block[1], z])
        return [
            net | filled("#f0b98d", GEAR),
            bridle | {"name": "gear", "mode": "lines+markers", "line": {"color": GEAR}, "marker": {"size": [6, 10]}},
        ]

    def _readout(self, frame: int) -> Trace:
        parts = [] if self._is_steady else [f"{self.time[frame]:.2f} s"]
        for line, tension in self._tensions.items():
            force = f"{tension[frame] / 1e3:.1f} kN" if tension.max() >= 1e3 else f"{tension[frame]:.1f} N"
            parts.append(f"{line} {force}")
        for gear, height in self._heights.items():
            parts.append(f"{gear} {height[frame]:.2f} m off the bed" if height[frame] > 0 else f"{gear} on the bed")
        corner = self._points([self._across[0] + 0.01 * self._size], [self._up[1] - 0.01 * self._size])
        text = {"text": ["  ·  ".join(parts)], "textposition": "bottom right", "textfont": {"size": 13}}
        return corner | {"name": "readout", "mode": "text", **text}


def _derrick_heads(result: xarray.Dataset, scenario: dict[str, Any], lines: list[str]) -> dict[str, list[Array]]:
    """For each ship, the positions of the points that it tows from, be it through a towing block."""
    wires, ships = scenario["connections"], dict[str, list[Array]]()
    for line in lines:
        port = wires[f"{line}.top"]
        port = wires.get(f"{port.partition('.')[0]}.head", port)
        ship = port.partition(".")[0]
        if ship not in of_kind(scenario, "point", "beam_trawl"):
            # A block that is let go takes the line's top with it, so the head's own position is the better.
            head, top = f"{port}.position", recorded(result, f"{line}.node_position")[:, 0]
            ships.setdefault(ship, []).append(recorded(result, head) if is_recorded(result, head) else top)
    return ships


def _thinned(nodes: Array, most: int) -> Array:
    count = nodes.shape[1]
    return nodes[:, np.linspace(0, count - 1, min(count, max(2, most))).round().astype(int)]


def _steadied(track: Array, time: Array) -> Array:
    """A track without its swings, so that a change of speed is followed but surge still shows."""
    if len(time) < 8:
        return track
    return np.asarray(np.polynomial.Polynomial.fit(time, track, 3)(time))

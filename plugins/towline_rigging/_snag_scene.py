"""A ship with its derricks and warps as plotly traces, seen from astern and from above."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array
from towline_drawing.plots import GREY, HULL, INK, ORANGE, PICTURE, RED, RULER, WATER, Trace, axis, points, stroke
from towline_drawing.results import of_kind, recorded

if TYPE_CHECKING:
    import xarray

# Sketches of the hull, in derrick reaches; the section's heights are in draughts above the waterline.
SECTION = np.array(
    [
        [0.30, 0.30, 0.26, 0.15, 0, -0.15, -0.26, -0.30, -0.30, -0.14, -0.14, 0.14, 0.14, 0.30],
        [0.4, -0.2, -0.65, -0.9, -1, -0.9, -0.65, -0.2, 0.4, 0.4, 1.1, 1.1, 0.4, 0.4],
    ]
)
DECK = np.array(
    [
        [-1.3, -1.1, 0.6, 1.05, 1.35, 1.05, 0.6, -1.1, -1.3, -1.3],
        [0.22, 0.3, 0.3, 0.25, 0, -0.25, -0.3, -0.3, -0.22, 0.22],
    ]
)
FROM_ABOVE = {"xaxis": "x2", "yaxis": "y2"}


class Side:
    """The names of what belongs to one towing block."""

    def __init__(self, scenario: dict[str, Any], block: str) -> None:
        wires = scenario["connections"]
        self.block, self.head, self.gallows = block, wires[f"{block}.head"], wires[f"{block}.gallows"]
        self.ship = self.head.partition(".")[0]
        self.derrick = wires.get(f"{block}.gallows_span", "").partition(".")[0]
        tops = [line for line in of_kind(scenario, "line") if wires[f"{line}.top"] == f"{block}.warp"]
        self.warp = tops[0] if tops else ""

    @property
    def is_drawable(self) -> bool:
        return bool(self.warp and self.derrick)

    @property
    def needs(self) -> list[str]:
        places = [f"{owner}.position" for owner in (self.ship, self.head, self.gallows)]
        return [*places, f"{self.block}.sheave", f"{self.warp}.node_position"]


class Scene:
    """``result`` has one sample for each frame."""

    def __init__(self, result: xarray.Dataset, scenario: dict[str, Any], sides: list[Side]) -> None:
        self._scenario, self._sides = scenario, sides
        self._of = functools.cache(functools.partial(recorded, result))
        ship = sides[0].ship
        self.time: Array = result["time"].values
        self.heel, self._yaw = self._of(f"{ship}.heel"), self._of(f"{ship}.yaw")
        self._bearing = np.radians(self._yaw - scenario[ship]["heading"])
        self._centre = self._of(f"{ship}.position")
        head = self._of(f"{sides[0].head}.position")[0] - self._centre[0]
        self._reach, self._draught = abs(float(head @ self._axes(0)[1])), scenario[ship]["draught"]
        if "derrick_position" in scenario[ship]:
            self._reach = scenario[ship]["derrick_position"][1]

    def _axes(self, frame: int) -> Array:
        """The ship's x, y and z as rows, without her pitch."""
        bearing, heel = self._bearing[frame], np.radians(self.heel[frame])
        ahead, port = np.array([np.cos(bearing), np.sin(bearing), 0]), np.array([-np.sin(bearing), np.cos(bearing), 0])
        across = port * np.cos(heel) + [0, 0, np.sin(heel)]
        return np.array([ahead, across, np.cross(ahead, across)])

    def _astern(self, places: Array, frame: int) -> Trace:
        starboard = [np.sin(self._bearing[frame]), -np.cos(self._bearing[frame]), 0]
        return points((places - self._centre[frame]) @ starboard, places[:, 2])

    def _plan(self, places: Array) -> Array:
        """Along and to port of the first heading."""
        return np.asarray(((places - self._centre[0]) @ self._axes(0).T)[..., :2])

    def _above(self, places: Array) -> Trace:
        return points(*self._plan(places).T) | FROM_ABOVE

    def layout(self) -> dict[str, Any]:
        reach = self._reach
        nodes = [self._of(f"{side.warp}.node_position").reshape(-1, 3) for side in self._sides]
        plan = self._plan(np.concatenate([*nodes, self._centre]))
        along, across = np.column_stack([plan.min(axis=0) - 0.5 * reach, plan.max(axis=0) + np.array([1.5, 1]) * reach])
        return PICTURE | {
            "height": 410,
            "margin": {"t": 6, "b": 48},
            "xaxis": axis("from astern: to starboard (m)", domain=[0, 0.4], range=[-1.3 * reach, 1.3 * reach], **RULER),
            "yaxis": axis("height (m)", range=[-0.9 * reach, 1.15 * reach], scaleanchor="x", **RULER),
            "xaxis2": axis(
                "from above: along the first heading (m)", domain=[0.47, 1], range=along, anchor="y2", **RULER
            ),
            "yaxis2": axis("to port (m)", range=across, anchor="x2", scaleanchor="x2", **RULER),
        }

    def backdrop(self) -> list[Trace]:
        far = 20 * self._reach
        water = points([-far, far, far, -far, -far], [0, 0, -far, -far, 0]) | WATER
        return [water, self._above(self._centre) | stroke(GREY, 1, dash="dot")]

    def moving(self, frame: int) -> list[Trace]:
        axes, centre = self._axes(frame), self._centre[frame]
        heights = SECTION[1] * self._draught - self._centre[0, 2]
        section = centre + np.outer(SECTION[0] * self._reach, axes[1]) + np.outer(heights, axes[2])
        deck = centre + self._reach * DECK.T @ axes[:2]
        traces = [self._astern(section, frame) | HULL, self._above(deck) | HULL]
        for side in self._sides:
            head, gallows = self._of(f"{side.head}.position")[frame], self._of(f"{side.gallows}.position")[frame]
            sheave, nodes = self._of(f"{side.block}.sheave")[frame], self._of(f"{side.warp}.node_position")[frame]
            rig = self._scenario[side.derrick]
            inboard = -axes[1] * np.sign((head - centre) @ axes[1])
            foot = head + inboard * (self._reach - rig["gooseneck"][1])
            top = foot + axes[2] * rig["upper_block_height"]
            base = foot - axes[2] * ((foot - centre) @ axes[2] - heights[0])
            spars = np.array([base, top, top + inboard * rig["gooseneck"][1], top, head, foot, head, sheave])
            warp = np.vstack([gallows, sheave, nodes])
            steel, wire = stroke(INK), stroke(ORANGE)
            marks = {"mode": "markers", "marker": {"color": RED, "size": 7}}
            traces += [self._astern(spars, frame) | steel, self._astern(warp, frame) | wire]
            traces += [self._astern(sheave[None], frame) | marks, self._above(nodes[-1:]) | marks]
            traces += [self._above(np.array([foot, head, sheave])) | steel, self._above(warp) | wire]
        return [*traces, self._readout(frame)]

    def _readout(self, frame: int) -> Trace:
        lines = [f"{self.time[frame]:.2f} s  ·  heel {abs(self.heel[frame]):.1f}°  ·  yaw {abs(self._yaw[frame]):.0f}°"]
        for side in self._sides:
            tension, safety = self._of(f"{side.warp}.top_tension"), self._of(f"{side.derrick}.buckling_safety")
            lines.append(f"{side.warp} {tension[frame] / 1e3:.0f} kN  ·  buckling safety {safety[frame]:.2f}")
        text = {"mode": "text", "text": ["\n".join(lines)], "textposition": "bottom right", "name": "readout"}
        return points([-1.27 * self._reach], [1.13 * self._reach]) | text

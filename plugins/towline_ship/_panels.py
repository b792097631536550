"""The wet hull, and the lid on its waterplane, as four-sided panels."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from towline import Array
from towline_ship._hull import Hydrostatics
from towline_ship._sections import Section

# Between the lid and the hull, as a share of a panel's side.
LID_GAP = 0.05


def wet_panels(sections: Sequence[Section], upright: Hydrostatics, size: float) -> tuple[Array, Array]:
    """Corners, from the waterline amidships, and the four that each panel has, anticlockwise from the water."""
    middle, length = (sections[0].x + sections[-1].x) / 2, sections[-1].x - sections[0].x
    outlines = [
        _wet_outline(section, upright.draught - upright.trim * (section.x - middle) / length) for section in sections
    ]
    count = max(2, math.ceil(max(_girths(outline)[-1] for outline in outlines) / size))
    frames = [
        np.column_stack([np.full(count + 1, section.x - middle), _divided(outline, count)])
        for section, outline in zip(sections, outlines, strict=True)
    ]
    # A frame with no breadth at either end closes a transom.
    frames = [frames[0] * [1, 0, 1], *frames, frames[-1] * [1, 0, 1]]
    rows = [frames[0]]
    for aft, fore in itertools.pairwise(frames):
        steps = math.ceil(np.linalg.norm((fore - aft)[:, :2], axis=1).min(initial=np.inf) / size)
        steps = steps if aft[0, 0] != fore[0, 0] else math.ceil(np.abs(fore - aft).max() / size)
        rows += [aft + (fore - aft) * step / steps for step in range(1, steps + 1)]
    port = np.reshape(rows, (-1, 3))
    index = np.arange(len(port)).reshape(len(rows), count + 1)
    panels = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
    corners = port[panels]
    panels = panels[(corners[..., 1].max(axis=1) > 0) & (corners[..., 2].min(axis=1) < 0)]
    # A twisted panel is split along the diagonal from its first corner, so its mirror image starts there too.
    mirrored = panels[:, [0, 3, 2, 1]] + len(port)
    return np.concatenate([port, port * [1, -1, 1]]), np.concatenate([panels, mirrored])


def _wet_outline(section: Section, waterline: float) -> Array:
    """Half-breadth and height above the water, from the centre line up to the waterline."""
    points = np.column_stack([section.y, section.z - waterline])
    # A bottom that runs out and back along itself encloses nothing.
    start = np.flatnonzero((points[:, 0] == 0) & (points[:, 1] == points[0, 1])).max(initial=0)
    points = np.vstack([[0.0, points[0, 1]], points[start:]])
    dry = np.flatnonzero(points[:, 1] >= 0)
    if not dry.size:
        return np.vstack([points, [0.0, points[-1, 1]]])
    if dry[0] == 0:
        return np.zeros((2, 2))
    below, above = points[dry[0] - 1], points[dry[0]]
    return np.vstack([points[: dry[0]], [np.interp(0, [below[1], above[1]], [below[0], above[0]]), 0.0]])


def _girths(outline: Array) -> Array:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(outline, axis=0), axis=1)))


def _divided(outline: Array, count: int) -> Array:
    """Points at even girths, but the one nearest to each hard chine moves onto it."""
    outline = outline[np.append(True, np.diff(outline, axis=0).any(axis=1))]
    girths, legs = _girths(outline), np.diff(outline, axis=0)
    places, spacing = np.linspace(0, girths[-1], count + 1), girths[-1] / count
    lengths, turns = np.diff(girths), np.abs(np.diff(np.unwrap(np.arctan2(legs[:, 1], legs[:, 0]))))
    for chine in girths[1:-1][(turns > math.pi / 4) & (np.minimum(lengths[:-1], lengths[1:]) > spacing / 2)]:
        places[round(chine / spacing)] = chine
    return np.column_stack([np.interp(places, girths, axis) for axis in outline.T])


def lid_panels(corners: Array, size: float) -> Array:
    """The corners of panels that cover the waterplane within a wet mesh, and face down. ``corners`` are the mesh's."""
    edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    (x0, y0), (x1, y1) = edges[(edges[..., 2] > -1e-6).all(axis=1), :, :2].transpose(1, 2, 0)
    if not len(x0):
        return np.zeros((0, 4, 3))

    def spans(x: float) -> Array:
        """Where a line across the hull enters the waterplane and leaves it, a little way in from the sides."""
        crosses = (x0 < x) != (x1 < x)
        ends = np.sort(y0[crosses] + (y1 - y0)[crosses] * (x - x0[crosses]) / (x1 - x0)[crosses])
        pairs = ends[: len(ends) // 2 * 2].reshape(-1, 2)
        return np.asarray(pairs + np.minimum(LID_GAP * size, 0.25 * np.ptp(pairs, axis=1, keepdims=True)) * [1, -1])

    first, last = min(x0.min(), x1.min()) + LID_GAP * size, max(x0.max(), x1.max()) - LID_GAP * size
    panels = []
    for aft, fore in itertools.pairwise(np.linspace(first, last, math.ceil(abs(last - first) / size) + 1)):
        behind, ahead = spans(aft), spans(fore)
        for one, other in zip(behind, ahead, strict=True) if len(behind) == len(ahead) else ():
            count = math.ceil(max(np.ptp(one), np.ptp(other)) / size)
            for (a, b), (c, d) in zip(
                *(itertools.pairwise(np.linspace(span[0], span[1], count + 1)) for span in (one, other)), strict=True
            ):
                panels.append([[aft, a, 0.0], [aft, b, 0.0], [fore, d, 0.0], [fore, c, 0.0]])
    return np.reshape(panels, (-1, 4, 3))

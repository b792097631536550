"""A hull as polygons at stations, and what of it lies under a plane of water."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import towline
from towline import Array

MAX_POINTS = 20_000


class Section(NamedTuple):
    """One side of a station, from the keel to the deck edge."""

    x: float
    y: Array
    z: Array


class Immersed(NamedTuple):
    """Volume and waterplane, with their moments. x is from amidships; y and z are level and up across the ship."""

    volume: Array
    volume_x: Array
    volume_y: Array
    volume_z: Array
    plane: Array
    plane_x: Array
    plane_xx: Array
    plane_yy: Array


def read_offsets(path: str | os.PathLike[str]) -> tuple[Array, Array, Array]:
    """The columns x, y and z, which may also be headed x_m, y_m and z_m."""
    names = [axis + suffix for axis in "xyz" for suffix in ("", "_m")]
    try:
        table = towline.read_table(path, dict.fromkeys(names, "m"), optional=names)
    except towline.InputError as error:
        if "no header row" not in str(error):
            raise
        table = {}
    if not all((axis in table) != (f"{axis}_m" in table) for axis in "xyz"):
        table = towline.read_table(path, dict.fromkeys("xyz", "m"))
    x, y, z = (table[axis if axis in table else f"{axis}_m"] for axis in "xyz")
    return x, y, z


def split_stations(x: Array, y: Array, z: Array) -> list[Section]:
    """The sections from aft to fore. Raises InputError if the points do not describe a hull."""
    if not (x.ndim == 1 and x.shape == y.shape == z.shape and np.isfinite([x, y, z]).all()):
        raise towline.InputError("x, y and z must be lists of finite numbers, of one length")
    if len(x) > MAX_POINTS:
        raise towline.InputError(f"the hull has {len(x):,} points, over the limit of {MAX_POINTS:,}; thin them out")
    sections = []
    for station in np.unique(x):
        breadths, heights = y[x == station], z[x == station]
        where = f"the station at x = {station:g} m"
        if len(heights) < 2:
            raise towline.InputError(f"{where} has one point; give each station's points the same x")
        if breadths.min() < 0:
            raise towline.InputError(f"{where} has y = {breadths.min():g} m; give half-breadths, of one side only")
        if heights[0] > heights[-1]:
            breadths, heights = breadths[::-1], heights[::-1]
        # A bottom may be hollow, as over a propeller tunnel; a side that comes down again has its rows mixed up.
        falls = np.flatnonzero((np.diff(heights) < 0) & (np.diff(breadths) <= 0))
        if falls.size or heights[-1] < heights.max() - 0.1 * np.ptp(heights):
            raise towline.InputError(f"{where} is out of order; list its points from the keel to the deck edge")
        sections.append(Section(float(station), breadths, heights))
    if len(sections) < 2 or not y.any() or not np.ptp(z):
        raise towline.InputError("a hull needs at least two stations, and some breadth and height")
    return sections


def _simpson(sections: Sequence[Section]) -> Iterator[tuple[Section, float, float]]:
    """Sections, each with a place and a weight. An interval with no like neighbour gets a mean section halfway."""
    first = 0
    while first < len(sections) - 1:
        three = sections[first : first + 3]
        steps = [fore.x - aft.x for aft, fore in itertools.pairwise(three)]
        if len(steps) == 2 and max(steps) < 1.5 * min(steps):
            (aft, fore), span = steps, sum(steps)
            weights = (2 - fore / aft, span**2 / (aft * fore), 2 - aft / fore)
            yield from ((section, section.x, span / 6 * weight) for section, weight in zip(three, weights, strict=True))
            first += 2
        else:
            for section in three[:2]:
                yield section, section.x, steps[0] / 6
                yield section, three[0].x + steps[0] / 2, steps[0] / 3
            first += 1


class Shell:
    """The edges of all sections, mirrored and closed by a flat deck, each with its weight along the length."""

    def __init__(self, sections: Sequence[Section]) -> None:
        self.middle = 0.5 * (sections[0].x + sections[-1].x)
        self.length = sections[-1].x - sections[0].x
        edges: dict[tuple[float, ...], float] = {}
        for section, x, weight in _simpson(sections):
            outline = [*zip(section.y, section.z, strict=True), *zip(-section.y[::-1], section.z[::-1], strict=True)]
            for start, end in itertools.pairwise([*outline, outline[0]]):
                if start != end:
                    edge = (x - self.middle, *start, *end)
                    edges[edge] = edges.get(edge, 0.0) + weight
        table = np.array(list(edges)).T
        self._x, self._y, self._z = table[0], table[[1, 3], None], table[[2, 4], None]
        self._weight = np.array(list(edges.values()))

    def heights(self, heel: Array) -> Array:
        """Of each edge's two ends, above the origin, for each heel in radians."""
        return np.asarray(self._y * np.sin(heel)[:, None] + self._z * np.cos(heel)[:, None])

    def immersed(self, heel: Array, level: Array, slope: Array) -> Immersed:
        """For water that stands at ``level`` amidships and rises forward by ``slope``.

        By Green's theorem, with integrands that vanish on the waterline, so that only wet edges count.
        """
        water = level[:, None] + slope[:, None] * self._x
        y = self._y * np.cos(heel)[:, None] - self._z * np.sin(heel)[:, None]
        depth = water - self.heights(heel)
        crossing = y[0] + (y[1] - y[0]) * depth[0] / np.where(depth[0] == depth[1], 1.0, depth[0] - depth[1])
        (y0, y1), (d0, d1) = np.where(depth > 0, y, crossing), np.maximum(depth, 0.0)
        width = (y1 - y0) * self._weight
        area = width * (d0 + d1) / 2
        return Immersed(
            volume=area.sum(axis=1),
            volume_x=(area * self._x).sum(axis=1),
            volume_y=(width * (y0 * (2 * d0 + d1) + y1 * (d0 + 2 * d1))).sum(axis=1) / 6,
            volume_z=(area * water - width * (d0 * d0 + d0 * d1 + d1 * d1) / 6).sum(axis=1),
            plane=width.sum(axis=1),
            plane_x=(width * self._x).sum(axis=1),
            plane_xx=(width * self._x**2).sum(axis=1),
            plane_yy=(width * (y0 * y0 + y0 * y1 + y1 * y1)).sum(axis=1) / 3,
        )

    def level_for(self, volume: float, heel: Array, slope: Array, halvings: int) -> Array:
        """The level at which the hull displaces ``volume``, by bisection."""
        heights, tilt = self.heights(heel), np.abs(slope) * self.length / 2
        low, high = heights.min(axis=(0, 2)) - tilt, heights.max(axis=(0, 2)) + tilt
        for _ in range(halvings):
            middle = 0.5 * (low + high)
            too_deep = self.immersed(heel, middle, slope).volume > volume
            low, high = np.where(too_deep, low, middle), np.where(too_deep, middle, high)
        return np.asarray(0.5 * (low + high))

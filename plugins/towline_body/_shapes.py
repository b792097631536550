"""The shapes of bodies and hulls as points in their own axes, and their outlines in a view."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

import towline
from towline import Array
from towline_body._immersed import sphere_radius
from towline_hydro.hydrostatics import prism

NO_SHAPE = np.zeros((0, 3))
# Length over breadth, for a hull that is only sketched.
LEAST_SLENDERNESS, USUAL_SLENDERNESS = 1.5, 5.0


def body_shape(table: dict[str, Any]) -> Array:
    """The corners of a box or a cylinder, or points on a sphere. A junction has none."""
    middle = np.array(table.get("shape_centre", [0.0, 0.0, 0.0]))
    if "size" in table:
        return np.asarray(
            np.unique(prism(table["shape"], np.array(table["size"], float)).reshape(-1, 3), axis=0) + middle
        )
    if not table.get("volume"):
        return NO_SHAPE
    around, up = (
        grid.ravel() for grid in np.meshgrid(np.radians(np.arange(0, 360, 22.5)), np.radians(range(-90, 91, 30)))
    )
    sphere = np.column_stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    return np.asarray(sphere * sphere_radius(table["volume"]) + middle)


def hull_shape(table: dict[str, Any], data_files: str) -> Array:
    """A ship's offsets on both sides. It has none if their file is not the one that ``data_files`` has the hash of."""
    path = Path(table.get("offsets", ""))
    if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() not in data_files:
        return NO_SHAPE
    names = [axis + suffix for axis in "xyz" for suffix in ("", "_m")]
    try:
        columns = towline.read_table(path, dict.fromkeys(names, "m"), optional=names)
    except towline.InputError:
        columns = towline.read_table(path, dict.fromkeys("xyz", "m"))
    side = np.column_stack([columns[axis if axis in columns else f"{axis}_m"] for axis in "xyz"])
    return np.vstack([side, side * [1, -1, 1]])


def plain_hull(stern: float, bow: float, half_breadth: float, keel: float, deck: float) -> Array:
    """A hull of these main dimensions, with a transom, a parallel middle and a pointed bow."""
    shares, widths = np.array([0, 0.1, 0.7, 0.87, 1]), np.array([0.75, 1, 1, 0.65, 0])
    plan = np.column_stack([stern + shares * (bow - stern), widths * half_breadth])
    return np.array([[x, side * y, z] for x, y in plan for side in (1, -1) for z in (keel, deck)])


def hull_by_dimensions(table: dict[str, Any]) -> Array:
    """An anchored ship, from midships at the waterline. Its deck is at the mean height of its side area."""
    half = 0.5 * table.get("length_overall", table["length"])
    return plain_hull(-half, half, 0.5 * table["beam"], -table["draught"], table["side_area"] / (2 * half))


def hull_around(places: Array, waterline: float) -> Array:
    """A hull that spans these points on board, or none if they do not lie along one."""
    if not len(places) or np.ptp(places[:, 0]) <= 2 * LEAST_SLENDERNESS * np.abs(places[:, 1]).max():
        return NO_SHAPE
    stern, bow = places[:, 0].min(), places[:, 0].max()
    half = max(np.abs(places[:, 1]).max(), 0.5 * (bow - stern) / USUAL_SLENDERNESS)
    return plain_hull(stern, bow, half, waterline - 0.5 * half, waterline + 0.5 * half)


def ship_symbol(least_length: float, eyes: list[Array], waterline: float) -> Array:
    """What stands for a ship of unknown size. It reaches along the centre line past the origin and these eyes."""
    stations = [0.0, *(eye[0] for eye in eyes)]
    beyond = max(0.5 * (least_length - np.ptp(stations)), 0.25 * np.ptp(stations))
    return hull_around(np.array([[min(stations) - beyond, 0, 0], [max(stations) + beyond, 0, 0]]), waterline)


def outline(seen: Array, resolution: float) -> Array:
    """The closed convex outline of points in a plane, without the corners that stand out by under ``resolution``."""
    from scipy.spatial import ConvexHull

    middle = seen.mean(axis=0)
    # "QJ" lets it take points that are all in one line.
    corners = [complex(*corner) for corner in (seen - middle)[ConvexHull(seen - middle, qhull_options="QJ").vertices]]
    kept = corners[:1]
    for corner, following in zip(corners[1:], [*corners[2:], corners[0]], strict=True):
        chord = following - kept[-1]
        if abs(((corner - kept[-1]) * chord.conjugate()).imag) > resolution * abs(chord):
            kept.append(corner)
    closed = np.array([*kept, kept[0]])
    return np.asarray(np.column_stack([closed.real, closed.imag]) + middle)

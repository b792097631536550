"""Cutting the part around the origin out of a grid, as depths below mean level."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import towline
from towline import Array
from towline_sea import _files
from towline_sea._charts.axes import Axes, axes_of, extent
from towline_sea._charts.survey import Chart, Indices, Placing, Survey
from towline_sea.grids import cell_of

USUAL_REACH = 50_000.0
MOST_POINTS = 10**6
# In m. Beyond it a value is a fill value that the file did not declare.
_DEEPEST = 11_100.0


def check_origin(placing: Placing) -> None:
    given = placing.given()
    for pair in (("origin_latitude", "origin_longitude"), ("origin_easting", "origin_northing")):
        for one, other in (pair, pair[::-1]):
            if one in given and other not in given:
                raise towline.InputError(f"is missing, though there is an {one}; give both", other)
    if "origin_latitude" in given and "origin_easting" in given:
        raise towline.InputError("and origin_latitude both place the origin; give one pair", "origin_easting")


def place(survey: Survey, placing: Placing, warn: Callable[[str], None]) -> Chart:
    if min(len(np.unique(survey.x)), len(np.unique(survey.y))) < 2:
        raise towline.InputError("it needs at least two lines each way")
    axes = axes_of(survey, placing, warn)
    rows, columns = _window(survey, axes, placing.bed_reach)
    along, across = axes.along[rows], axes.across[columns]
    values = survey.values(rows, columns)
    gap = _is_missing(values)
    if _at_origin(along, across, gap.astype(float)) > 1e-6:
        raise towline.InputError("it has no value at the origin, as on land or outside the survey; move the origin")
    sense = _sense(values[~gap], survey.sense, placing.bed_values)
    depth = _filled(values if sense == "depth" else -values, gap) + (placing.bed_datum or 0.0)
    at_origin = _at_origin(along, across, depth)
    if at_origin <= 0:
        problem = f"read as {sense}, it has land at the origin, {abs(at_origin):.3g} m above mean level"
        if not (depth > 0).any():
            raise towline.InputError(f"{problem}, and no water near it; check the origin and bed_values")
        warn(f"bed_grid, {problem}; check the origin and bed_values")
    _files.note(
        f"the bed is read as {sense}, on {len(rows)} by {len(columns)} points; it is {at_origin:.4g} m deep at the "
        f"origin, and charted from {along[0]:,.0f} to {along[-1]:,.0f} m north and {across[0]:,.0f} to "
        f"{across[-1]:,.0f} m east" + f"; the grid's north bears {axes.toward:.2f} deg" * bool(axes.toward)
    )
    gaps = gap.astype(float) if gap.any() else np.zeros((0, 0))
    return Chart(along, across, depth, axes.toward, axes.bend, gaps, at_origin)


def _window(survey: Survey, axes: Axes, reach: float | None) -> tuple[Indices, Indices]:
    """The file's rows and columns near the origin, in rising order of distance north and east."""
    is_inside = all(lines.min() <= 0 <= lines.max() for lines in (axes.along, axes.across))
    if not is_inside or (axes.in_degrees and _is_outside(survey.x, axes.origin[0])):
        names = ("longitude", "latitude") if axes.in_degrees else ("easting", "northing")
        origin = " and ".join(f"{name} {value:.9g}" for name, value in zip(names, axes.origin, strict=True))
        raise towline.InputError(f"the origin, at {origin}, lies outside it; it has {extent(survey)}")
    if reach and reach > axes.reach:
        problem = f"must be at most {axes.reach:.0f} m here, since farther out the grid's lines curve too much"
        raise towline.InputError(problem, "bed_reach")
    fitting = reach or min(USUAL_REACH, axes.reach)
    lines_each_way = [np.unique(lines, return_index=True) for lines in (axes.along, axes.across)]
    while True:
        rows, columns = (order[_within(lines, fitting)] for lines, order in lines_each_way)
        if len(rows) * len(columns) <= MOST_POINTS:
            break
        fitting *= 0.95
    if reach and fitting < reach:
        problem = f"takes in more points than the limit of {MOST_POINTS:,}; {int(fitting)} m would fit"
        raise towline.InputError(problem, "bed_reach")
    return rows, columns


def _is_outside(longitudes: Array, origin: float) -> bool:
    """Seen from the far side of the earth a grid lies on both sides too, but none of its lines is near."""
    widest = np.abs((np.diff(longitudes) + 180) % 360 - 180).max()
    return bool(np.abs((longitudes - origin + 180) % 360 - 180).min() > widest)


def _within(lines: Array, reach: float) -> slice:
    """With one more line on each side, so that all of the reach is covered."""
    return slice(max(np.searchsorted(lines, -reach, "right") - 1, 0), np.searchsorted(lines, reach) + 1)


def _is_missing(values: Array) -> NDArray[np.bool_]:
    """NaN, and the usual marks of a missing value where no other value comes near them."""
    size = np.abs(values)
    gap = ~(size <= _DEEPEST)
    for mark in (9999, 999):
        is_mark = np.floor(size) == mark
        if not (size[~gap & ~is_mark] > mark / 2).any():
            gap |= is_mark
    return np.asarray(gap)


def _sense(values: Array, stated: str, given: str) -> str:
    if given != "auto":
        if stated not in ("", given):
            _files.note(f"bed_values reads the grid as {given}, though the file calls it {stated}")
        return given
    if stated:
        return stated
    if values.min() < 0 < values.max():
        problem = f"the grid runs from {values.min():g} to {values.max():g}, and does not say which way they count"
        raise towline.InputError(f'is missing: {problem}; give "depth" or "elevation"', "bed_values")
    return "depth" if values.max() > 0 else "elevation"


def _filled(depth: Array, gap: NDArray[np.bool_]) -> Array:
    """Each gap takes the nearest known depth."""
    if not gap.any():
        return depth
    from scipy import ndimage

    return np.asarray(depth[tuple(ndimage.distance_transform_edt(gap, return_distances=False, return_indices=True))])


def _at_origin(along: Array, across: Array, values: Array) -> float:
    row, next_row, share = cell_of(0.0, along)
    return float(np.interp(0.0, across, (1 - share) * values[row] + share * values[next_row]))

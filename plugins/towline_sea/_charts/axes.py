"""Where the lines of a grid lie, in metres from the origin."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import towline
from towline import Array
from towline_sea import _files
from towline_sea._charts.survey import Placing, Survey

# WGS 84: the equatorial radius in m, and the square of the eccentricity.
_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014
# A place is off by about the square of this share of its distance, where the meridians have turned this many radians.
_MOST_CONVERGENCE = 0.03
# In m: finer than any survey, and coarser than few grids in degrees.
_LEAST_STEP = 0.05


class Axes(NamedTuple):
    """The file's lines as distances along the grid's north, which points ``toward``, and across it.

    ``origin`` has the file's own x and y of the scenario's (0, 0). Beyond ``reach``, places would be off by over 0.1 %.
    """

    along: Array
    across: Array
    origin: tuple[float, float]
    in_degrees: bool = False
    toward: float = 0.0
    bend: float = 0.0
    reach: float = math.inf


def extent(survey: Survey) -> str:
    x, y = {True: ("longitude", "latitude"), False: ("easting", "northing"), None: ("x", "y")}[survey.in_degrees]
    return ", ".join(f"{name} {lines.min():.9g} to {lines.max():.9g}" for name, lines in ((x, survey.x), (y, survey.y)))


def axes_of(survey: Survey, placing: Placing, warn: Callable[[str], None]) -> Axes:
    """Raises InputError if the origin's keys do not suit the grid."""
    is_local = placing.bed_crs.strip().lower() == "local"
    crs = None if is_local else _crs(survey, placing.bed_crs, warn)
    fits_degrees = np.abs(survey.y).max() <= 90.001 and np.abs(survey.x).max() <= 361
    in_degrees = survey.in_degrees
    if is_local or crs is not None:
        stated = crs is not None and crs.is_geographic
        if in_degrees not in (None, stated):
            raise towline.InputError(f"contradicts bed_grid, which has {extent(survey)}; leave it out", "bed_crs")
        in_degrees = stated
    elif in_degrees is None:
        is_fine = np.abs(np.diff(survey.x)).min() < _LEAST_STEP
        in_degrees = bool(fits_degrees and (placing.origin_latitude is not None or is_fine))
    if in_degrees and not fits_degrees:
        raise towline.InputError(f"it has {extent(survey)}, which cannot be degrees")
    if in_degrees:
        if placing.origin_latitude is None or placing.origin_longitude is None:
            problem = f"is missing; give it and origin_longitude, to place (0, 0) on the grid of {extent(survey)}"
            raise towline.InputError(problem, "origin_latitude")
        return _geographic(survey, placing.origin_latitude, placing.origin_longitude)
    if crs is not None and placing.has_origin():
        return _projected(survey, placing, crs)
    if placing.origin_easting is None or placing.origin_northing is None:
        problem = f"is missing; give it and origin_northing, to place (0, 0) on the grid of {extent(survey)}"
        degrees = "origin_latitude and origin_longitude serve for a grid in degrees, or with a projection in bed_crs"
        raise towline.InputError(f"{problem}; {degrees}", "origin_easting")
    if not is_local:
        warn(
            "the projection of bed_grid is not known, so its north is taken as true north, which in UTM may be 3 deg "
            'off; give bed_crs, such as "UTM 31N", or "local" if they are the same'
        )
    origin = placing.origin_easting, placing.origin_northing
    return Axes(survey.y - origin[1], survey.x - origin[0], origin)


def _radii(latitude: Array | float) -> tuple[Array, Array]:
    """The ellipsoid's radii of curvature, along the meridian and across it."""
    flattened = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(latitude)) ** 2
    return _RADIUS * (1 - _ECCENTRICITY_SQUARED) / flattened**1.5, _RADIUS / np.sqrt(flattened)


def _geographic(survey: Survey, latitude: float, longitude: float) -> Axes:
    """Distances along the origin's meridian and along its parallel."""
    along = np.radians(survey.y - latitude) * _radii((survey.y + latitude) / 2)[0]
    radius = float(_radii(latitude)[1])
    across = np.radians((survey.x - longitude + 180) % 360 - 180) * radius * math.cos(math.radians(latitude))
    bend = math.tan(math.radians(latitude)) / radius
    reach = _MOST_CONVERGENCE / abs(bend) if bend else math.inf
    return Axes(along, across, (longitude, latitude), True, bend=bend, reach=reach)


def _crs(survey: Survey, name: str, warn: Callable[[str], None]) -> Any:
    """The coordinate reference system that the key names, or else the file's, or None."""
    if not (name or survey.projection):
        return None
    pyproj = _files.library("pyproj", "a grid's projection")
    own = None
    if survey.projection:
        try:
            own = pyproj.CRS.from_cf(survey.projection)
        except (pyproj.exceptions.CRSError, LookupError, ValueError, TypeError):
            own = None
    crs = own
    if name:
        zone = re.fullmatch(r"utm[\s-]*(?:zone\s*)?([1-9]|[1-5]\d|60)\s*([ns])", name.strip().lower())
        try:
            crs = pyproj.CRS(f"EPSG:{(32600 if zone[2] == 'n' else 32700) + int(zone[1])}" if zone else name)
        except pyproj.exceptions.CRSError:
            problem = f'cannot be "{name[:60]}"; write it like "UTM 31N" (N or S for the hemisphere) or "EPSG:25831"'
            raise towline.InputError(problem, "bed_crs") from None
        if own is not None and not own.equals(crs, ignore_axis_order=True) and own.to_epsg() != (crs.to_epsg() or 0):
            warn(f"bed_crs is {crs.name}, and takes the place of the file's own {own.name}")
    if crs is not None and not (crs.is_geographic or (crs.is_projected and crs.axis_info[0].unit_name == "metre")):
        raise towline.InputError(f"its projection, {crs.name}, is not in metres or degrees; convert it to UTM")
    return crs


def _projected(survey: Survey, placing: Placing, crs: Any) -> Axes:
    """The grid is turned by the meridian convergence at the origin, and freed of the scale factor there."""
    import pyproj

    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    if placing.origin_easting is not None and placing.origin_northing is not None:
        x, y = placing.origin_easting, placing.origin_northing
        longitude, latitude = project(x, y, direction="INVERSE")
    else:
        longitude, latitude = placing.origin_longitude, placing.origin_latitude
        x, y = project(longitude, latitude)

    def image(bearing: float, distance: float) -> complex:
        """Where a place at this bearing and distance lies on the grid, as northing + i·easting from the origin."""
        east, north = project(*pyproj.Geod(ellps="WGS84").fwd(longitude, latitude, bearing, distance)[:2])
        return complex(north - y, east - x)

    toward = -float(np.angle(image(0.0, 10.0) - image(180.0, 10.0), deg=True))
    along, across = (image(toward + turn, 10.0) / 10 for turn in (0, 90))
    if not (along.real > 0 and across.imag > 0 and abs(across.real) < 1e-3 * across.imag):
        problem = f"its projection, {crs.name}, does not hold at the origin, or does not keep angles there"
        raise towline.InputError(f"{problem}; check the origin and bed_crs, or convert it to UTM")

    def is_true(distance: float) -> bool:
        corner = complex(along.real, across.imag) * distance
        return abs(image(toward + 45, distance * math.sqrt(2)) - corner) < _MOST_CONVERGENCE**2 * abs(corner)

    reach = next((distance for distance in (2e5, 1e5, 5e4, 2e4, 1e4, 5e3, 2e3) if is_true(distance)), 1e3)
    return Axes((survey.y - y) / along.real, (survey.x - x) / across.imag, (x, y), toward=toward, reach=reach)

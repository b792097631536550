"""A NetCDF grid, as from GEBCO, EMODnet, GMT or GDAL. Only the part that is asked for is read."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import towline
from towline import Array
from towline_sea import _files
from towline_sea._charts.survey import Indices, Survey, sense_of

MOST_LINES = 10**7
_WHAT = "a NetCDF grid"
_USUAL_NAMES = ("elevation", "depth", "z", "band1", "bathymetry", "topo", "altitude", "height", "deptho")
# By a coordinate's standard name, unit, name or axis: which it is, and whether it is in degrees.
_AXES: dict[str, tuple[str, bool | None]] = {
    **dict.fromkeys(["longitude", "lon", "long", "degrees_east", "degree_east", "degrees_e"], ("x", True)),
    **dict.fromkeys(["latitude", "lat", "degrees_north", "degree_north", "degrees_n"], ("y", True)),
    **dict.fromkeys(["projection_x_coordinate", "easting", "east"], ("x", False)),
    **dict.fromkeys(["projection_y_coordinate", "northing", "north"], ("y", False)),
    "x": ("x", None),
    "y": ("y", None),
}
_METRES = {
    **dict.fromkeys(["", "m", "meter", "meters", "metre", "metres"], 1.0),
    **dict.fromkeys(["km", "kilometer", "kilometers", "kilometre", "kilometres"], 1000.0),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
    **dict.fromkeys(["fathom", "fathoms"], 1.8288),
    "cm": 0.01,
}


@contextlib.contextmanager
def opened(path: Path, name: str) -> Iterator[Survey]:
    """The grid of the variable ``name``, or else of the one that holds the bed."""
    import xarray

    with _files.parsing(_WHAT):
        file = xarray.open_dataset(
            path, engine="netcdf4", decode_times=False, decode_timedelta=False, create_default_indexes=False
        )
    with file:
        with _files.parsing(_WHAT):
            survey = _survey(file, _variable(file, name))
        yield survey


def _variable(file: Any, name: str) -> Any:
    grids = [str(key) for key, each in file.data_vars.items() if sum(size > 1 for size in each.shape) == 2]
    if not grids:
        raise towline.InputError("it has no variable with two dimensions; give a rectangular grid")
    usual = [key for key in grids if key.lower() in _USUAL_NAMES]
    found = [key for key in grids if key == name] if name else usual or grids
    if len(found) != 1:
        problem = f'cannot be "{name}"' if name else "is missing"
        raise towline.InputError(f"{problem}; the grids in the file are {', '.join(grids[:40])}", "bed_variable")
    if not (name or usual or _sense(file[found[0]])):
        raise towline.InputError(f"is missing; give it if {found[0]}, the file's one grid, is the bed", "bed_variable")
    return file[found[0]].squeeze(drop=True)


def _attribute(variable: Any, name: str) -> str:
    return str(variable.attrs.get(name, "")).strip().lower()


def _sense(variable: Any) -> str:
    stated = {"up": "elevation", "down": "depth"}.get(_attribute(variable, "positive"))
    return stated or sense_of(str(variable.name)) or sense_of(_attribute(variable, "standard_name"))


def _metres(variable: Any) -> float:
    if (unit := _attribute(variable, "units")) not in _METRES:
        raise towline.InputError(f'{variable.name} has the unit "{unit[:40]}"; convert it to m')
    return _METRES[unit]


def _axis(file: Any, dim: str) -> tuple[str, bool | None, Array]:
    """Whether a dimension is x or y, whether it is in degrees, and its lines."""
    if file.sizes[dim] > MOST_LINES:
        raise towline.InputError(f"{dim} has more lines than the limit of {MOST_LINES:,}")
    for name in sorted((key for key in file.variables if file[key].dims == (dim,)), key=lambda key: key != dim):
        variable = file[name]
        marks = [_attribute(variable, "standard_name"), _attribute(variable, "units"), name.lower()]
        for axis, in_degrees in (_AXES[mark] for mark in [*marks, _attribute(variable, "axis")] if mark in _AXES):
            lines = variable.values.astype(float) * (1.0 if in_degrees else _metres(variable))
            if not np.isfinite(lines).all():
                raise towline.InputError(f"{name} has missing values")
            return axis, False if in_degrees is None and marks[1] else in_degrees, lines
    raise towline.InputError(
        f'its dimension "{dim}" has no latitudes, longitudes, x or y; interpolate a curved or rotated grid onto those'
    )


def _survey(file: Any, variable: Any) -> Survey:
    axes = {axis: (dim, in_degrees, lines) for dim in variable.dims for axis, in_degrees, lines in [_axis(file, dim)]}
    if len(axes) < 2 or bool(axes["x"][1]) != bool(axes["y"][1]):
        raise towline.InputError(f"its dimensions {' and '.join(variable.dims)} are not one eastward and one northward")
    (x_dim, in_degrees, x), (y_dim, _, y), metres = axes["x"], axes["y"], _metres(variable)

    def values(rows: Indices, columns: Indices) -> Array:
        with _files.parsing(_WHAT):
            part = variable.variable.isel({y_dim: rows, x_dim: columns}).load()
            return np.asarray(part.transpose(y_dim, x_dim).values.astype(float) * metres)

    mapping = variable.attrs.get("grid_mapping")
    projection = dict(file[mapping].attrs) if mapping in file.variables and not in_degrees else None
    return Survey(x, y, values, in_degrees, _sense(variable), projection)

"""Reading the seabed from a file, and laying it out around the scenario's origin."""

from collections.abc import Callable
from pathlib import Path

import towline
from towline_sea import _files
from towline_sea._charts import netcdf, table, text
from towline_sea._charts.placing import check_origin, place
from towline_sea._charts.survey import Chart, Placing

__all__ = ["Chart", "Placing", "read_grid", "read_profile"]


def read_profile(path: Path, toward: float) -> Chart:
    """Depth against distance in the compass direction ``toward``. Raises InputError for ``bed_profile``."""
    try:
        return Chart(*table.read_chart(path, "distance"), toward=toward)
    except towline.InputError as error:
        raise towline.InputError(f"cannot be read: {error}", "bed_profile") from None


def read_grid(path: Path, placing: Placing, warn: Callable[[str], None]) -> Chart:
    """A grid in any format. Raises InputError for ``bed_grid``, or for one of the keys in ``placing``."""
    check_origin(placing)
    if _files.is_netcdf(path):
        with _files.reading(path, "bed_grid"), netcdf.opened(path, placing.bed_variable) as survey:
            return place(survey, placing, warn)
    if placing.bed_variable:
        warn("bed_variable has no effect, since bed_grid is not a NetCDF file")
    if not placing.has_origin():
        return _in_own_axes(path, placing, warn)
    with _files.reading(path, "bed_grid"):
        return place(text.read(path), placing, warn)


def _in_own_axes(path: Path, placing: Placing, warn: Callable[[str], None]) -> Chart:
    """Without an origin, only a table of north, east and depth will do."""
    try:
        chart = Chart(*table.read_chart(path, "north", "east"))
    except towline.InputError as error:
        try:
            survey = text.read(path)
        except towline.InputError as other:
            problem = f"{path}: {other}" if text.is_without_headings(path) else str(error)
            raise towline.InputError(f"cannot be read: {problem}", "bed_grid") from None
        if survey.is_own_table:
            raise towline.InputError(f"cannot be read: {error}", "bed_grid") from None
        return place(survey, placing, warn)
    for key in (key for key in placing.given() if key != "bed_variable"):
        raise towline.InputError("needs an origin; give origin_easting and origin_northing, which may be 0", key)
    return chart

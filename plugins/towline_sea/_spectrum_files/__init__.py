"""Reading one measured or hindcast spectrum from a file."""

from collections.abc import Callable
from pathlib import Path

import towline
from towline_sea import _files
from towline_sea._measured import Spectrum
from towline_sea._spectrum_files import formats, table
from towline_sea._spectrum_files.picking import Choice

__all__ = ["FORMATS", "Choice", "read_spectrum"]

FORMATS = ("table", "netcdf", *formats.TEXT_FORMATS)


def read_spectrum(path: Path, kind: str, choice: Choice, warn: Callable[[str], None]) -> Spectrum:
    """The spectrum that ``choice`` picks. ``kind`` is one of FORMATS, or "auto". Raises InputError with a key."""
    if (choice.latitude is None) != (choice.longitude is None):
        absent = "spectrum_latitude" if choice.latitude is None else "spectrum_longitude"
        raise towline.InputError("is missing; a place needs both a latitude and a longitude", absent)
    if choice.site and choice.latitude is not None:
        raise towline.InputError("and spectrum_latitude both pick the place; give one of them", "spectrum_site")
    with _files.reading(path, "spectrum_file"):
        if kind == "netcdf" or (kind == "auto" and _files.is_netcdf(path)):
            return formats.read_netcdf(path, choice, warn)
        if kind != "table" and not _files.is_workbook(path):
            text = _files.read_text(path)
            if found := formats.format_of(text) if kind == "auto" else kind:
                return formats.read_text(text, found, path.name, choice, warn)
        for name, value in zip(choice._fields, choice, strict=True):
            if value not in (None, ""):
                warn(f"spectrum_{name} has no effect, since a table holds one spectrum")
        return table.read(path, others=FORMATS[1:] if kind == "auto" else ())

"""The NetCDF library, used in the ways that are safe."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike

from towline._results.lock import LOCK

if TYPE_CHECKING:
    import xarray

    from towline._results.store import Labelled

_CHUNK_BYTES = 2**20
_STORAGE_ATTRIBUTES = ("_FillValue", "coordinates")


def open_result(path: Path) -> xarray.Dataset:
    """Open a result, whose numbers are read when they are needed."""
    import xarray

    with LOCK:
        dataset = xarray.open_dataset(path, engine="netcdf4", decode_timedelta=False, lock=LOCK)
        for variable in dataset.variables.values():
            if variable.dtype == object:
                variable.load()  # xarray cannot transpose texts that it has not read yet.
        return dataset


def load_result(path: Path) -> xarray.Dataset:
    with LOCK, open_result(path) as dataset:
        return dataset.load()


def read_numbers(path: Path, is_wanted: Callable[[str], bool]) -> dict[str, Labelled]:
    """Some variables of a single run's result, without the cost of importing xarray."""
    with LOCK, netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return {
            name: (v.dimensions, v[...], {k: v.getncattr(k) for k in v.ncattrs() if k not in _STORAGE_ATTRIBUTES})
            for name, v in file.variables.items()
            if v.dtype == float and is_wanted(name)
        }


def attributes_of(path: Path) -> dict[str, Any]:
    """The global attributes of a NetCDF file; none for anything else."""
    try:
        with LOCK, netCDF4.Dataset(path) as file:
            return dict(file.__dict__)
    except (OSError, RuntimeError, AttributeError):
        return {}


def set_attributes(holder: netCDF4.Dataset | netCDF4.Variable[Any], attributes: Mapping[str, Any]) -> None:
    holder.setncatts({name: _encoded(v).decode() if isinstance(v, str) else v for name, v in attributes.items()})


def add_texts(
    file: netCDF4.Dataset, name: str, dims: tuple[str, ...], texts: ArrayLike, attributes: Mapping[str, str]
) -> None:
    """Add a variable of texts, as rows of characters, which xarray joins again.

    NetCDF's own string type will not do. CF forbids it for a coordinate, and with one in a file the library crashes
    a process that opens that file a second time.
    """
    given = np.asarray(texts, object)
    rows = np.array([*map(_encoded, given.flat)], "S")
    width = rows.itemsize
    file.createDimension(f"{name}_strlen", width)
    # Most of a large one is padding. For a small one, the index of its chunks would take more than they save.
    chunk = [*_chunk(given.shape, _CHUNK_BYTES // width), width] if rows.nbytes > _CHUNK_BYTES // 64 else None
    variable = file.createVariable(name, "S1", (*dims, f"{name}_strlen"), zlib=bool(chunk), chunksizes=chunk)
    variable[...] = rows.view("S1").reshape(*given.shape, width)
    set_attributes(variable, {"_Encoding": "utf-8", **attributes})


def _chunk(shape: tuple[int, ...], most: int) -> list[int]:
    """A block of at most this many values, or else of one, that is whole in as many last dimensions as fit."""
    chunk: list[int] = []
    for size in reversed(shape):
        chunk.insert(0, max(1, min(size, most)))
        most //= chunk[0]
    return chunk


def _encoded(text: str) -> bytes:
    """A file name may hold bytes that are no Unicode, and NetCDF would end the text at a zero."""
    return text.replace("\0", "\\x00").encode(errors="backslashreplace")

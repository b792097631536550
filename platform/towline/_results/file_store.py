"""Streaming the samples of one run to a NetCDF file."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from towline._api.declaration import AXIS, Array
from towline._results.destination import Destination
from towline._results.draft import Draft
from towline._results.layout import AXIS_LABELS, TIME, Column, global_attributes, sampled_columns, split
from towline._results.lock import LOCK
from towline._results.netcdf import set_attributes
from towline._scenario.checked import Scenario

if TYPE_CHECKING:
    import xarray

_CHUNK_VALUES = 2**13


class FileStore:
    """Writes the destination's draft, which is readable and marked incomplete after every ``write``."""

    def __init__(self, scenario: Scenario, destination: Destination) -> None:
        self._columns = sampled_columns(scenario)
        self._samples = scenario.run.samples if scenario.run.duration else 0
        self._written = 0
        self._chunk_bytes = sum(8 * math.prod(self._chunk(column)) for column in (TIME, *self._columns))
        self._draft = Draft(destination, global_attributes(scenario), len(self._columns))
        self._file = self._draft.file
        with self._draft.writing():
            if self._samples:
                self._draft.add_dimension(TIME.name, None)
                self._create(TIME, timed=True)
            for column in self._columns:
                self._create(column, timed=bool(self._samples))
            self._file.sync()

    def _chunk(self, column: Column) -> tuple[int, ...]:
        sizes = [max(1, size) for size in column.sizes.values()]
        return min(self._samples, 1 + _CHUNK_VALUES // math.prod(sizes)), *sizes

    def _create(self, column: Column, timed: bool) -> Any:
        for dim, size in column.sizes.items():
            self._draft.add_dimension(dim, size)
        # So that a sample that a kill cut short reads as NaN. CF allows a coordinate no such value.
        fill = None if column is TIME else math.nan
        if timed:
            chunk, dims = self._chunk(column), (TIME.name, *column.sizes)
            variable = self._file.createVariable(
                column.name, "f8", dims, fill_value=fill, chunksizes=chunk, fletcher32=True
            )
            # HDF5 would otherwise keep many megabytes of each variable in memory.
            variable.set_var_chunk_cache(size=16 * math.prod(chunk))
        else:
            variable = self._file.createVariable(column.name, "f8", tuple(column.sizes), fill_value=fill)
        labels = {"coordinates": AXIS_LABELS.name} if AXIS in column.sizes else {}
        set_attributes(variable, column.attributes | labels)
        return variable

    def write(self, rows: Array) -> None:
        with self._draft.writing(rows.nbytes + self._chunk_bytes):
            for column, values in split(rows, self._columns):
                if self._samples:
                    self._append(column, values)
                else:
                    self._file[column.name][...] = values[0]
            if self._samples:
                self._append(TIME, rows[:, 0])
            self._file.sync()
        self._written += len(rows)

    def _append(self, column: Column, values: Array) -> None:
        # Assigning to a slice asks for the length of time, which the library finds by opening every variable.
        start = [self._written] + [0] * len(column.sizes)
        if values.size:
            self._file[column.name]._put(np.ascontiguousarray(values), start, [*values.shape], [1] * values.ndim)

    def dataset(self) -> xarray.Dataset:
        import xarray

        with LOCK:
            store = xarray.backends.NetCDF4DataStore(self._file, lock=LOCK)  # type: ignore[no-untyped-call]
            dataset = xarray.open_dataset(store, decode_timedelta=False, cache=False, create_default_indexes=False)
        return dataset if self._samples else dataset.expand_dims(time=[0.0])

    def add(self, column: Column, value: float) -> None:
        with self._draft.writing():
            self._create(column, timed=False)[...] = value

    def close(self, attributes: Mapping[str, Any]) -> None:
        self._draft.finish(attributes)

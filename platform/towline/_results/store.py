"""Where samples go during a run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from towline._api.declaration import AXIS, Array
from towline._results.layout import (
    AXIS_LABELS,
    TIME,
    Column,
    global_attributes,
    row_size,
    sampled_columns,
    split,
)
from towline._scenario.checked import Scenario

if TYPE_CHECKING:
    import xarray


class Store(Protocol):
    """Called in this order: ``write`` any number of times, ``dataset`` and ``add``, then ``close`` once."""

    def write(self, rows: Array) -> None:
        """Keep these samples. The caller reuses the array."""

    def dataset(self) -> xarray.Dataset:
        """The samples so far, with a time even for a steady state. It may be read lazily until ``close``."""

    def add(self, column: Column, value: float) -> None:
        """Keep one figure for the whole run."""

    def close(self, attributes: Mapping[str, Any]) -> None:
        """End with these global attributes, ``status`` among them."""


# A variable's dimensions, values and attributes.
Labelled = tuple[tuple[str, ...], Any, dict[str, str]]


class MemoryStore:
    """Holds every sample in memory."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._columns = sampled_columns(scenario)
        self._blocks = [np.zeros((0, 1 + row_size(self._columns)))]
        self._figures: dict[str, Labelled] = {}
        self._attributes: dict[str, Any] = {}

    def write(self, rows: Array) -> None:
        self._blocks.append(rows.copy())

    def add(self, column: Column, value: float) -> None:
        self._figures[column.name] = ((), np.array(value), column.attributes)

    def close(self, attributes: Mapping[str, Any]) -> None:
        self._attributes |= attributes

    def variables(self, with_time: bool = False) -> dict[str, Labelled]:
        """The numbers, without the cost of a dataset. ``time`` is among them, unless it is a steady state."""
        rows = self._blocks[-1] if len(self._blocks) <= 2 else np.concatenate(self._blocks)
        self._blocks = [rows]
        is_timed = with_time or bool(self._scenario.run.duration)
        variables: dict[str, Labelled] = {"time": (("time",), rows[:, 0], TIME.attributes)} if is_timed else {}
        for column, values in split(rows, self._columns):
            if is_timed:
                variables[column.name] = (("time", *column.sizes), values, column.attributes)
            elif len(values):
                variables[column.name] = (tuple(column.sizes), values[0], column.attributes)
        return variables | self._figures

    def dataset(self, with_time: bool = True) -> xarray.Dataset:
        import xarray

        has_axis = any(AXIS in column.sizes for column in self._columns)
        labels = {AXIS_LABELS.name: (AXIS, AXIS_LABELS.values, AXIS_LABELS.attributes)} if has_axis else {}
        return xarray.Dataset(self.variables(with_time), labels)

    def result(self) -> xarray.Dataset:
        """The dataset as the file would hold it, with the attributes that say how it was made."""
        return self.dataset(with_time=False).assign_attrs(global_attributes(self._scenario) | self._attributes)

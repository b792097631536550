"""The text that the commands print for a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from towline._cli.printing import section, without_noise
from towline._quantities import readable
from towline._scenario.addresses import result_name
from towline._sweep.study import Study

if TYPE_CHECKING:
    import xarray

_ROWS, _COLUMNS = 40, 4


def sweep_size(study: Study) -> str:
    dimensions = ", ".join(f"{axis.name}: {len(axis.points)}" for axis in study.axes) or "no dimension"
    search = study.job.search
    sought = f", each a search of {' and '.join(key.name for key in search.ranges)}" if search else ""
    return f"{study.size} case{'s' * (study.size > 1)} ({dimensions}){sought}"


def sweep_summary(study: Study, dataset: xarray.Dataset) -> str:
    """The first cases, with the first few figures that differ between them."""
    names = _headlines(study, dataset)
    columns = [(dataset[name].values, dataset[name].units) for name in names]
    labels = [coordinate for axis in study.axes for coordinate in axis.coordinates[1:] or axis.coordinates]
    rows = [[*(coordinate.name for coordinate in labels), *names, ""]]
    failures, warnings = dataset.failure.values, dataset["warnings"].values
    for places in map(study.places, range(min(study.size, _ROWS))):
        row = [
            readable(value, attributes["units"]) if "units" in attributes else value
            for axis, place in zip(study.axes, places, strict=True)
            for _, values, attributes in axis.coordinates[1:] or axis.coordinates
            for value in [values[place]]
        ]
        figures = [(without_noise(float(values[places]), unit), unit) for values, unit in columns]
        row += ["-" if np.isnan(value) else readable(value, unit) for value, unit in figures]
        rows.append([*row, "failed" if failures[places] else "doubtful" * bool(warnings[places])])
    rest = f"\n  and {study.size - _ROWS} more" * (study.size > _ROWS)
    return f"{study.first.title}\n\n{section(sweep_size(study), rows)}{rest}\n"


def _headlines(study: Study, dataset: xarray.Dataset) -> list[str]:
    """What a search found, then each analysis's first figure, then the rest."""
    search = study.job.search
    first = [result_name(key.name) for key in search.ranges] + [search.result] if search else []
    figures = [
        str(name)
        for name, variable in dataset.items()
        if variable.ndim == len(study.axes) and variable.dtype == float and "_coupling_" not in str(name)
    ]
    owners = [dataset[name].attrs["source"].partition(".")[0] for name in figures]
    leading = [figures[owners.index(owner)] for owner in dict.fromkeys(owners) if owner in study.first.analyses]
    varying = [name for name in figures if len(np.unique(dataset[name].values)) > 1]
    chosen = [name for name in dict.fromkeys(first + leading + varying + figures) if name in figures][:_COLUMNS]
    return sorted(chosen, key=figures.index)

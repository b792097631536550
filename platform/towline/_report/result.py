"""A result file, checked and sorted into what can be shown."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray

from towline._errors import InputError, suggest
from towline._report.labels import is_coupling
from towline._results.layout import RESULT_FORMAT
from towline._results.netcdf import open_result
from towline._scenario.clock import MAX_SECONDS
from towline._scenario.document import leaves
from towline._sweep.keys import RANGE_KEYS

_MEND = "give the .nc file that towline run wrote"
_AGAIN = "copy it anew, or run the scenario again"
_SIGNATURES = (b"\x89HDF", b"CDF")


@dataclass(frozen=True)
class Result:
    path: Path
    dataset: xarray.Dataset
    scenario: dict[str, Any]

    def attribute(self, name: str) -> str:
        return str(self.dataset.attrs.get(name, ""))

    @property
    def is_sweep(self) -> bool:
        return "sweep_dimensions" in self.dataset.attrs

    def varies(self, word: str) -> bool:
        """Whether a sweep may change a key with this word in it, so that the first case does not speak for all."""
        return word in str(self.scenario.get("sweep", ""))

    @property
    def search(self) -> dict[str, Any]:
        """The table of a sweep's search, if it has one."""
        return self.scenario.get("sweep", {}).get("search") or {}

    def was_sought(self, variable: xarray.DataArray) -> bool:
        """Whether it is a value that a search found."""
        return any(name == variable.attrs.get("source") for name, _ in leaves(self.search, RANGE_KEYS))

    @property
    def swept(self) -> list[str]:
        """The dimensions of a sweep; none for a single run or a lone search."""
        return [name for name in self.attribute("sweep_dimensions").split() if name in self.dataset.dims]

    @property
    def keys(self) -> list[xarray.DataArray]:
        """What a sweep varies: each dimension's own coordinate, then those of the keys that vary along it."""
        coords = self.dataset.coords
        along = [[dim, *(name for name in coords if name != dim and coords[name].dims == (dim,))] for dim in self.swept]
        return [self.dataset[name] for names in along for name in names]

    @property
    def shortfall(self) -> str:
        """Why the result is incomplete, as a sentence, or else nothing."""
        if self.attribute("status") == "complete":
            return ""
        reason = self.attribute("failure") or "it was killed, or is still going"
        if self.is_sweep:
            return f"Not every case has a result: {reason}"
        if self.dataset.sizes.get("time"):
            reached = float(self.dataset["time"][-1])
            return f"The run stopped at {reached:g} s of {self.scenario['run']['duration']:g} s: {reason}"
        return f"The run did not finish: {reason}"

    @property
    def warnings(self) -> list[str]:
        return self.attribute("warnings").splitlines()

    @property
    def doubts(self) -> list[str]:
        """All that anyone who uses these numbers must be told."""
        return [f"{self.path} is incomplete. {self.shortfall}"] * bool(self.shortfall) + self.warnings

    def variables(self, timed: bool) -> list[xarray.DataArray]:
        """The numbers with a time dimension, or those without."""
        found = self.dataset.data_vars.values()
        return [variable for variable in found if variable.dtype.kind in "fiub" and ("time" in variable.dims) == timed]

    @property
    def figures(self) -> list[xarray.DataArray]:
        """The results that are one number for each case."""
        return [v for v in self.variables(timed=False) if not self.own_dims(v) and not is_coupling(v)]

    def own_dims(self, variable: xarray.DataArray) -> list[str]:
        """A variable's dimensions besides time and the sweep's."""
        return [str(dim) for dim in variable.dims if dim != "time" and dim not in self.swept]


@contextmanager
def reading(path: Path) -> Iterator[Result]:
    """Raises InputError for a file that is no result, and for damage, even if that shows only on the way."""
    _check_is_netcdf(path)
    try:
        dataset = open_result(path)
    except (OSError, RuntimeError, ValueError, AttributeError, KeyError) as error:
        raise _damaged(path, error) from None
    with dataset:
        try:
            yield Result(path, _written(dataset), _scenario(path, dataset))
        except (OSError, RuntimeError) as error:
            if "NetCDF" not in str(error):
                raise
            raise _damaged(path, error) from None


def _damaged(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path} is damaged, cut short or still being written ({cause}); {_AGAIN}")


def _check_is_netcdf(path: Path) -> None:
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.glob("*.nc")]
            raise InputError(f"{path} does not exist; {suggest(path.name, beside) if beside else _MEND}")
        if not path.is_file():
            raise InputError(f"{path} is a folder or a device; {_MEND}")
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror})") from None
    if not start.startswith(_SIGNATURES):
        raise InputError(f"{path} is {'not a NetCDF file' if start else 'empty'}; {_MEND}")


def _scenario(path: Path, dataset: xarray.Dataset) -> dict[str, Any]:
    if missing := [name for name in ("format_version", "scenario", "status") if name not in dataset.attrs]:
        raise InputError(f'{path} is not a result of towline: it lacks the attribute "{missing[0]}"; {_MEND}')
    if (found := str(dataset.attrs["format_version"])) != str(RESULT_FORMAT):
        raise InputError(f"{path} has format {found}, but this towline reads format {RESULT_FORMAT}; upgrade towline")
    if "sweep_dimensions" in dataset.attrs:
        parts = [*str(dataset.attrs["sweep_dimensions"]).split(), "failure", "warnings"]
        if missing := [name for name in parts if name not in dataset.dims and name not in dataset.variables]:
            raise InputError(f'{path} is only part of a sweep: it lacks "{missing[0]}"; {_MEND}')
    try:
        scenario = tomllib.loads(str(dataset.attrs["scenario"]))
        if "first_case" in dataset.attrs:
            scenario = tomllib.loads(str(dataset.attrs["first_case"])) | {"sweep": scenario["sweep"]}
        for key in ("duration", "step", "output_step", "coupling_tolerance"):
            scenario["run"][key] = float(scenario["run"][key])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged: the scenario in it cannot be read; {_AGAIN}") from None
    return {"connections": {}, "events": {}, "analyses": {}} | scenario


def _written(dataset: xarray.Dataset) -> xarray.Dataset:
    """Without the samples that a killed run had begun to write: their times are still NetCDF's filler."""
    if "time" not in dataset.dims or dataset["time"].dtype.kind != "f":
        return dataset
    return dataset.isel(time=slice(np.count_nonzero(dataset["time"].values <= MAX_SECONDS)))

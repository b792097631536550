"""The variables and attributes of a result."""

from __future__ import annotations

import functools
import hashlib
import math
import platform
from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np

from towline._api.declaration import AXES, AXIS, Array
from towline._results.udunits import cf_unit
from towline._scenario.addresses import Address, result_name
from towline._scenario.checked import Scenario
from towline._scenario.document import Document
from towline._scenario.wiring import Joint

RESULT_FORMAT = 1


class _Labels(NamedTuple):
    name: str
    values: Any
    attributes: dict[str, str]


AXIS_LABELS = _Labels("axis_name", np.array(AXES, object), {"long_name": "world axis: x north, y west, z up"})


class Column(NamedTuple):
    """One result variable. ``sizes`` are its dimensions besides time."""

    name: str
    attributes: dict[str, str]
    sizes: dict[str, int]


TIME = Column(
    "time", {"units": "s", "standard_name": "time", "long_name": "time since the start of the run", "axis": "T"}, {}
)


def _describe(source: str, unit: str, long_name: str, sizes: dict[str, int] | None = None) -> Column:
    attributes = {"units": cf_unit(unit), "long_name": long_name, "source": source}
    return Column(result_name(source), attributes, sizes or {})


def column(address: Address) -> Column:
    dims = [dim if dim == AXIS else f"{address.owner}_{dim}_index" for dim in address.dims]
    sizes = dict(zip(dims, address.numbers.shape, strict=True))
    is_whole = len(address.parts) == 2
    return _describe(
        str(address), address.unit, f"{address.owner if is_whole else address}: {address.member._doc}", sizes
    )


def coupling_error_column(joint: Joint) -> Column:
    long_name = f"coupling error of the connection of {joint.attachment} to {joint.body}"
    return _describe(f"{joint.attachment}.coupling_error", "1", long_name)


def _coupling_energy_column(joint: Joint) -> Column:
    long_name = f"energy created so far by the connection of {joint.attachment} to {joint.body}"
    return _describe(f"{joint.attachment}.coupling_energy", "J", long_name)


def sampled_columns(scenario: Scenario) -> list[Column]:
    """The variables in a row of samples, in order, after its time."""
    return [*map(column, scenario.recorded), *map(_coupling_energy_column, scenario.wiring.metered)]


def row_size(columns: Iterable[Column]) -> int:
    """How many values these variables have at one time."""
    return sum(math.prod(column.sizes.values()) for column in columns)


def split(rows: Array, columns: list[Column]) -> Iterator[tuple[Column, Array]]:
    """Each column's values, with time as their first dimension."""
    start = 1
    for entry in columns:
        stop = start + math.prod(entry.sizes.values())
        yield entry, rows[:, start:stop].reshape(len(rows), *entry.sizes.values())
        start = stop


@functools.cache
def _versions() -> dict[str, str]:
    packages = ("towline", "numpy", "numba", "llvmlite", "pint", "xarray", "netCDF4")
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in packages}}


def global_attributes(scenario: Scenario) -> dict[str, Any]:
    """How the result was made. Nothing in it depends on the date, so one scenario gives one file."""
    versions = _versions() | scenario.versions
    return {
        "Conventions": "CF-1.11",
        "title": scenario.title,
        "source": f"towline {versions['towline']}",
        "history": f"towline run {scenario.document.path.name}",
        "format_version": np.int32(RESULT_FORMAT),
        "package_versions": "\n".join(f"{name} {version}" for name, version in versions.items()),
        "scenario": scenario.text,
        "data_files": data_files(scenario.document),
        "status": "incomplete",
        **({"macro_step": scenario.run.step} if scenario.notes else {}),
        **({"notes": "\n".join(notes)} if (notes := scenario.unit_notes()) else {}),
    }


def data_files(document: Document) -> str:
    """The SHA-256 digest and the name of each data file, one to a line."""
    lines = set()
    for (_, name), path in document.located.items():
        with path.open("rb") as file:
            lines.add(f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}")
    return "\n".join(sorted(lines))

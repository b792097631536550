"""Finding things in what the report hands to a figure."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array

if TYPE_CHECKING:
    import xarray


def of_kind(tables: dict[str, Any], *kinds: str) -> list[str]:
    """The names of a scenario's units, or of its analyses, that are of one of these kinds."""
    return [name for name, table in tables.items() if isinstance(table, dict) and table.get("kind") in kinds]


def is_sweep(result: xarray.Dataset) -> bool:
    """A lone search is one too: its scenario holds the first trial, and not the value found."""
    return "sweep_dimensions" in result.attrs


def is_recorded(result: xarray.Dataset, key: str) -> bool:
    return key.replace(".", "_") in result


def recorded(result: xarray.Dataset, key: str) -> Array:
    """The values of a variable, by its name in a scenario."""
    return np.asarray(result.variables[key.replace(".", "_")].values)


def how_to_record(result: xarray.Dataset, scenario: dict[str, Any], needed: Iterable[str]) -> str:
    """What to do if the result lacks some of these variables; else nothing."""
    if not (missing := [key for key in needed if not is_recorded(result, key)]):
        return ""
    names = ", ".join(f'"{name}"' for name in dict.fromkeys([*scenario["run"].get("record", []), *missing]))
    return f"To see this, run again with more recorded: under [run], set record = [{names}]"


def key_of(coordinate: xarray.DataArray) -> str:
    """What a sweep varies along it, as the scenario spells it."""
    return str(coordinate.attrs.get("source", coordinate.name))


def case_label(result: xarray.Dataset, places: dict[str, int]) -> str:
    """The values that a sweep's keys have at these places along its dimensions."""
    return ", ".join(f"{key_of(result[dim])} = {result[dim].values[place]}" for dim, place in places.items())

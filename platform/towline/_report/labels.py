"""What a variable is called, and the unit that it is shown in."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
import xarray

from towline._api.declaration import AXES, AXIS, Array
from towline._quantities import readable


def source(variable: xarray.DataArray) -> str:
    """Its name as a scenario spells it."""
    return str(variable.attrs.get("source", variable.name))


def meaning(variable: xarray.DataArray) -> str:
    """Its long name, without the owner in front."""
    long_name = str(variable.attrs.get("long_name", ""))
    return long_name.partition(": ")[2] or long_name


def codes(variable: xarray.DataArray) -> tuple[str, dict[float, str]]:
    """What a coded number is about, and the word for each of its values; no words for any other variable.

    The meaning tells: "1 if she capsizes", or "what fails: 0 nothing, 1 warp, 2 mast".
    """
    opening, _, rest = meaning(variable).rpartition(": ")
    if re.fullmatch(r"\d [^,]+(, \d [^,]+){2,}", rest):
        return opening, {float(entry[0]): entry[2:] for entry in rest.split(", ")}
    if rest.startswith("1 if "):
        return "whether " + re.sub(r"^1 if |, 0 if not|, and else 0", "", rest), {0: "no", 1: "yes"}
    return "", {}


def unit_of(variable: xarray.DataArray) -> str:
    """Its unit; nothing for a plain number."""
    unit = str(variable.attrs.get("units", "1")).replace("Julian_year", "year")
    return "" if unit == "1" else unit


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def is_coupling(variable: xarray.DataArray) -> bool:
    return source(variable).endswith((".coupling_energy", ".coupling_error"))


def scaled(values: Array, unit: str) -> tuple[Array, str]:
    """In the multiple of their unit, such as kN or MPa, that the largest is printed in."""
    values = np.asarray(values, float)
    printed = quantity(np.abs(values[np.isfinite(values)]).max(initial=0), unit).partition(" ")[2]
    factor = {f"k{unit}": 1e3, f"M{unit}": 1e6}.get(printed)
    return (values / factor, printed) if factor else (values, unit)


def quantity(value: float, unit: str) -> str:
    return "no value" if math.isnan(value) else readable(value, unit or "1")


def entries(variable: xarray.DataArray, dims: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The name of each entry along ``dims``, in storage order and as a scenario counts: ``("2", "x")``."""
    for index in np.ndindex(*(variable.sizes[dim] for dim in dims)):
        yield tuple(AXES[i] if dim == AXIS else str(i + 1) for dim, i in zip(dims, index, strict=True))

"""Finding the anchored ships in a result, and its cases."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from towline import Array
from towline_drawing.results import of_kind

if TYPE_CHECKING:
    import xarray

# A sweep with more cases than this is summed up, and not shown case by case.
MOST_CASES = 6


class Case(NamedTuple):
    """One ship in one case, or in all the cases of a sweep. ``settings`` are those of the first case."""

    label: str
    name: str
    result: xarray.Dataset
    settings: dict[str, Any]

    def __call__(self, output: str) -> Array:
        return np.asarray(self.result[f"{self.name}_{output}"].values, float)

    def has(self, *outputs: str) -> bool:
        return all(f"{self.name}_{output}" in self.result for output in outputs)

    @property
    def wave_force(self) -> Array:
        """0 where the ship feels no waves, and in a result from before it could."""
        return np.nan_to_num(self("wave_force")) if self.has("wave_force") else np.zeros(())

    @property
    def waves_from(self) -> Array:
        """The mean compass direction that they come from."""
        return np.asarray((self("heading") + self("wave_angle")) % 360)

    @property
    def swept(self) -> list[str]:
        return [dim for dim in str(self.result.attrs.get("sweep_dimensions", "")).split() if dim in self.result.dims]

    @property
    def size(self) -> int:
        return math.prod(self.result.sizes[dim] for dim in self.swept)

    def at(self, dims: Sequence[str], places: Sequence[int]) -> Case:
        result = self.result.isel(dict(zip(dims, places, strict=True)))
        return self._replace(
            label=", ".join(filter(None, [self.label, *(_said(result[d]) for d in dims)])), result=result
        )

    def each(self, dims: Sequence[str]) -> Iterator[Case]:
        return (self.at(dims, places) for places in np.ndindex(*(self.result.sizes[dim] for dim in dims)))

    def shown(self, *outputs: str) -> Iterator[Case]:
        """The cases of a single run or a small sweep that have these outputs, each over the times that it has."""
        if self.size <= MOST_CASES and self.has(*outputs):
            for case in self.each(self.swept):
                known = case.result[f"{self.name}_{outputs[0]}"].notnull()
                if known.any():
                    yield case._replace(result=case.result.isel(time=known.values)) if "time" in known.dims else case


def _said(coordinate: xarray.DataArray) -> str:
    value, unit = coordinate.item(), str(coordinate.attrs.get("units", "1"))
    if isinstance(value, str):
        return value
    name = str(coordinate.name).removeprefix("sea_").removeprefix("ship_").replace("_", " ")
    return f"{name} {value:g}" + {"1": "", "degree": "°", "m s-1": " m/s"}.get(unit, f" {unit}")


def ships(result: xarray.Dataset, scenario: dict[str, Any]) -> list[Case]:
    names = of_kind(scenario, "anchored_ship")
    return [Case(name if len(names) > 1 else "", name, result, scenario[name]) for name in names]

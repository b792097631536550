"""The dimensions of a sweep as a reader sees them, and tables of its cases."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import xarray

from towline._api.declaration import Array
from towline._report.headline import MOST_ROWS, Table
from towline._report.labels import quantity, scaled, source, unit_of, with_unit
from towline._report.result import Result


@dataclass(frozen=True)
class Key:
    """Something that is varied. ``numbers`` is None if its values are names."""

    name: str
    unit: str
    texts: list[str]
    numbers: Array | None

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)


@dataclass(frozen=True)
class Dimension:
    name: str
    keys: list[Key]

    @property
    def size(self) -> int:
        return len(self.keys[0].texts)

    @property
    def title(self) -> str:
        return ", ".join(key.name for key in self.keys)

    @property
    def is_sampled(self) -> bool:
        return self.name == "sample"

    def label(self, place: int) -> str:
        return ", ".join(f"{key.texts[place]} {key.unit}".strip() for key in self.keys)

    def as_key(self) -> Key:
        """For an axis. Keys that vary together go by the first, if that tells the points apart."""
        first, *others = self.keys
        if not others:
            return first
        if first.numbers is not None and len(np.unique(first.numbers)) == self.size:
            name = f"{first.title}, along with {', '.join(key.name for key in others)}"
            return Key(name, "", first.texts, first.numbers)
        return Key(self.title, "", [*map(self.label, range(self.size))], None)


def dimensions(result: Result) -> list[Dimension]:
    found = []
    for dim in result.swept:
        index, *varied = (key for key in result.keys if key.dims == (dim,))
        found.append(Dimension(dim, [*map(_key, varied or [index])]))
    return found


def _key(coordinate: xarray.DataArray) -> Key:
    if coordinate.dtype.kind not in "fiub":
        return Key(source(coordinate), "", [*map(str, coordinate.values)], None)
    numbers, unit = scaled(coordinate.values, unit_of(coordinate))
    texts = [quantity(number, "") for number in numbers]
    if len(set(texts)) < len(set(numbers)):
        texts = [f"{number:.10g}" for number in numbers]
    return Key(source(coordinate), unit, texts, numbers)


def case_labels(result: Result) -> list[str]:
    """Of every case, in storage order."""
    varied = dimensions(result)
    return [
        "; ".join(dim.label(place) for dim, place in zip(varied, places, strict=True))
        for places in np.ndindex(*(dim.size for dim in varied))
    ]


def tables(result: Result) -> list[Table]:
    """The cases that failed or warned, if any, and then all of them."""
    varied = dimensions(result)
    shape = [dim.size for dim in varied]
    titles = [key.title for dim in varied for key in dim.keys]
    failures, warnings = (result.dataset[name].values.ravel() for name in ("failure", "warnings"))
    columns = {str(v.name): scaled(v.values.ravel(), unit_of(v)) for v in result.figures}

    def keys(case: int) -> list[str]:
        places = np.unravel_index(case, shape) if shape else ()
        return [key.texts[place] for dim, place in zip(varied, places, strict=True) for key in dim.keys]

    def row(case: int) -> list[str]:
        state = "failed" if failures[case] else "warning" if warnings[case] else "fine"
        return [*keys(case), state, *(quantity(values[case], "") for values, _ in columns.values())]

    troubled = [*np.flatnonzero(failures != ""), *np.flatnonzero((failures == "") & (warnings != ""))]
    reasons = [[*keys(case), failures[case], warnings[case]] for case in troubled[:MOST_ROWS]]
    rows = [*map(row, range(min(MOST_ROWS, math.prod(shape))))]
    headings = [*titles, "state", *(with_unit(name, unit) for name, (_, unit) in columns.items())]
    trouble = Table(
        f"Cases with a failure or a warning: {len(troubled)}",
        [*titles, "failure", "warnings"],
        reasons,
        len(troubled) - len(reasons),
    )
    return [trouble] * bool(troubled) + [Table("All cases", headings, rows, math.prod(shape) - len(rows))]

"""The dimensions of a sweep, from each form that ``[sweep]`` takes."""

from __future__ import annotations

import logging
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from towline._errors import InputError, shown, suggest, under
from towline._results.udunits import cf_unit
from towline._scenario.addresses import result_name
from towline._scenario.document import Origin, leaves
from towline._scenario.reading import as_table
from towline._sweep.keys import RANGE_KEYS, Key, whole_number

SAMPLE_OPTIONS = ("method", "count", "seed")


class Coordinate(NamedTuple):
    name: str
    values: list[Any]
    attributes: dict[str, str]


@dataclass
class Axis:
    """One dimension. ``points`` holds the overrides at each place; the first coordinate is its index."""

    points: list[dict[str, Any]]
    coordinates: list[Coordinate]
    origin: Origin
    # Whether all its values are numbers that have passed their key's own check.
    is_checked: bool

    @property
    def name(self) -> str:
        return self.coordinates[0].name

    def label(self, place: int) -> str:
        """The point for a message."""
        value, attributes = self.coordinates[0].values[place], self.coordinates[0].attributes
        return f"{attributes.get('source', self.name)} = {f'{value:g}' if isinstance(value, float) else shown(value)}"


def key_attributes(key: Key) -> dict[str, str]:
    return ({"units": cf_unit(key.unit)} if key.number else {}) | {"long_name": key.long_name, "source": key.name}


def _axis(columns: Mapping[Key, list[Any]], origin: Origin, index: str = "", long_name: str = "") -> Axis:
    points = [dict(zip((key.name for key in columns), row, strict=True)) for row in zip(*columns.values(), strict=True)]
    coordinates = [
        Coordinate(result_name(key.name), [*map(key.label, values)], key_attributes(key))
        for key, values in columns.items()
    ]
    if index:
        coordinates.insert(0, Coordinate(index, [*range(1, len(points) + 1)], {"units": "1", "long_name": long_name}))
    return Axis(points, coordinates, origin, all(key.number for key in columns))


def _check_distinct(axis: Axis) -> Axis:
    seen = set()
    for place, value in enumerate(axis.coordinates[0].values):
        if value in seen:
            raise InputError(f"has {axis.label(place)} twice; give each value once")
        seen.add(value)
    return axis


def listed(key: Key, given: Any, origin: Origin) -> Axis:
    """CF wants a coordinate of numbers to rise or to fall, so numbers that do neither are sorted."""
    values = key.values(given)
    if key.number and values not in (sorted(values), sorted(values, reverse=True)):
        logging.getLogger("towline").info(f"the values of sweep.{key.name} are taken in rising order")
        values.sort()
    return _check_distinct(_axis({key: values}, origin))


def together(name: str, table: Mapping[str, Any], describe: Callable[[str], Key], origin: Origin) -> Axis:
    columns = {}
    for key, given in leaves(table, RANGE_KEYS):
        with under(key):
            columns[describe(key)] = describe(key).values(given)
    if len({len(values) for values in columns.values()}) != 1:
        counts = ", ".join(f"{key.name} has {len(values)}" for key, values in columns.items())
        raise InputError(f"needs keys with as many values each{counts and ', but '}{counts}")
    return _axis(columns, origin, name, f"number of the {name.replace('_', ' ')}")


def named_cases(given: object, origin: Origin) -> Axis:
    if not isinstance(given, list) or not given:
        raise InputError('must be a list of tables; head each with [[sweep.cases]] and give it a name = "..."')
    names, points = [], []
    for place, table in enumerate(given, 1):
        with under(str(place)):
            point = dict(as_table(table))
            if not isinstance(name := point.pop("name", None), str) or not name:
                raise InputError('is missing; give the case one in quotes, like "light beam"', "name")
        names.append(name)
        points.append(point)
    return _check_distinct(Axis(points, [Coordinate("case", names, {"long_name": "named case"})], origin, False))


def samples(table: Mapping[str, Any], describe: Callable[[str], Key], origin: Origin) -> Axis:
    from scipy.stats import qmc

    engines = {"latin-hypercube": qmc.LatinHypercube, "sobol": qmc.Sobol}
    method = str(table.get("method", "latin-hypercube"))
    if method not in engines:
        raise InputError(f"cannot be {shown(method)}; {suggest(method, engines)}", "method")
    count, seed = whole_number(table, "count"), whole_number(table, "seed", least=0, default=1, most=2**53)
    ranges = {key: given for key, given in leaves(table, RANGE_KEYS) if key not in SAMPLE_OPTIONS}
    if not ranges:
        raise InputError('has no keys; add some, like "sea.depth" = { from = 20, to = 40 }')
    with warnings.catch_warnings(action="ignore"):  # Sobol prefers a power of two, as the manual says.
        shares = engines[method](len(ranges), rng=seed).random(count)
    columns = {}
    for (name, given), column in zip(ranges.items(), shares.T, strict=True):
        with under(name):
            key = describe(name)
            low, high = sorted(key.bounds(given))
            values = np.asarray(low + column * (high - low + key.is_whole)).tolist()
            columns[key] = [*map(math.floor, values)] if key.is_whole else values
    return _axis(columns, origin, "sample", f"number of the {method} sample")

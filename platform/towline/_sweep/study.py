"""A scenario with a ``[sweep]``, checked and ready to run."""

from __future__ import annotations

import functools
import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from towline._api.declaration import AXIS
from towline._api.external import External
from towline._api.variables import Output
from towline._errors import InputError, shown, suggest, under
from towline._plugins import installed
from towline._results.layout import (
    AXIS_LABELS,
    coupling_error_column,
    data_files,
    global_attributes,
    row_size,
    sampled_columns,
)
from towline._scenario.addresses import members, result_name
from towline._scenario.checked import Scenario
from towline._scenario.columns import drop_replaced_columns
from towline._scenario.document import Document
from towline._scenario.limits import MAX_RECORDED_VALUES
from towline._scenario.naming import check_name
from towline._scenario.scenario import build_scenario
from towline._sweep import axes
from towline._sweep.axes import Axis
from towline._sweep.cases import Changes, Job
from towline._sweep.keys import MAX_CASES, Key, describe_key
from towline._sweep.search import read_search
from towline._sweep.table import SweepTable

# SQLite, which keeps the finished cases, takes at most 1e9 bytes at once.
MAX_CASE_VALUES = 5 * 10**7


@dataclass
class Study:
    job: Job
    axes: list[Axis]
    # The first case, built but not run.
    first: Scenario
    attributes: dict[str, Any]
    warnings: list[str]
    # Whether a case has an FMU, or a unit from another package's plugin.
    has_foreign_code: bool

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.points) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def files(self) -> list[Path]:
        return [*self.job.document.files, *self.job.document.located.values()]

    def places(self, case: int) -> tuple[int, ...]:
        """Where it lies along each dimension. Cases are numbered from 0, in storage order."""
        return tuple(map(int, np.unravel_index(case, self.shape)))

    def changes(self, case: int) -> Changes:
        return _changes(self.axes, self.places(case))

    def label(self, case: int) -> str:
        return ", ".join(map(Axis.label, self.axes, self.places(case))) or "the search"


def _changes(dimensions: list[Axis], places: tuple[int, ...]) -> Changes:
    """Named cases come first: they may add a unit whose keys the other dimensions vary."""
    chosen = sorted(zip(dimensions, places, strict=True), key=lambda pair: pair[0].name != "case")
    return [(axis.points[place], axis.origin) for axis, place in chosen]


def _is_foreign(kind: type) -> bool:
    return issubclass(kind, External) or kind.__module__.partition(".")[0] not in _own_packages()


@functools.cache
def _own_packages() -> set[str]:
    return {entry_point.module for entry_point in metadata.distribution("towline").entry_points}


def read_study(document: Document, kinds: Mapping[str, Any]) -> Study:
    """Raises InputError for any value that is wrong by itself. One that is wrong only with others fails its case."""
    with document.blame():
        return _Reader(document, kinds).study()


class _Reader:
    def __init__(self, document: Document, kinds: Mapping[str, Any]) -> None:
        self._job = Job(document.take("sweep")[0], dict(kinds))
        self._unit_kinds: set[type] = set()
        with under("sweep"):
            self._table = SweepTable(document)
            changes = self._table.first_case()
        self._first = self._build(changes)

    def _build(self, changes: Changes) -> Scenario:
        scenario = build_scenario(self._job.changed(changes), installed().with_kinds(self._job.kinds))
        self._job.document.located |= scenario.document.located
        self._unit_kinds |= {*map(type, scenario.units.values())}
        return scenario

    def study(self) -> Study:
        table, job = self._table, self._job
        describe = functools.cache(functools.partial(describe_key, scenario=self._first))
        with under("sweep"):
            by_place = self._axes(describe)
            dimensions = [by_place[place] for place in sorted(by_place, key=table.rank)]
            if "search" in table.options:
                with under("search"):
                    job.search = read_search(table.options["search"], describe, self._figures(), table.origin("search"))
            elif not dimensions:
                raise InputError('varies nothing; add a line like "sea.depth" = [20, 30], or remove it')
            with under("series"):
                job.series = self._series()
            self._check_names(by_place)
            self._check_size(dimensions)
        self._check_by_building(dimensions)
        is_foreign = any(map(_is_foreign, self._unit_kinds - {*job.kinds.values()}))
        return Study(job, dimensions, self._first, self._attributes(dimensions), table.warnings(), is_foreign)

    def _axes(self, describe: Callable[[str], Key]) -> dict[str, Axis]:
        """By their place in the table."""
        table = self._table
        found = {"cases": table.cases} if table.cases else {}
        for key, given in table.listed.items():
            with under(key):
                found[key] = axes.listed(describe(key), given, table.origin(key))
                if key == "run.duration" and len({not point[key] for point in found[key].points}) > 1:
                    raise InputError("mixes a steady state with timed runs; leave out the 0")
        for name, group in table.groups.items():
            with under(place := f"together.{name}"):
                check_name(name)
                found[place] = axes.together(name, group, describe, table.origin(place))
        if "samples" in table.options:
            with under("samples"):
                found["samples"] = axes.samples(table.options["samples"], describe, table.origin("samples"))
        return found

    def _check_by_building(self, dimensions: list[Axis]) -> None:
        """Try each value that its key could not check alone, with the first value of every other dimension."""
        for number, axis in enumerate(dimensions):
            if not axis.is_checked:
                for place in range(1, len(axis.points)):
                    places = tuple(place if other == number else 0 for other in range(len(dimensions)))
                    self._build(_changes(dimensions, places) + self._job.search_start())

    def _check_names(self, by_place: Mapping[str, Axis]) -> None:
        columns = sampled_columns(self._first)
        taken = {"time", AXIS, AXIS_LABELS.name, "failure", "warnings", *self._figures()}
        taken |= {name for column in columns for name in (column.name, *column.sizes)}
        names = [(place, coordinate.name) for place, axis in by_place.items() for coordinate in axis.coordinates]
        if search := self._job.search:
            names += [(f"search.{key.name}", result_name(key.name)) for key in search.ranges]
        for place, name in names:
            if name in taken or name.endswith("_strlen"):
                raise InputError(f"would be stored as {name}, as another result is; rename it or record less", place)
            taken.add(name)

    def _figures(self) -> dict[str, str]:
        """The results that are one number, and their units."""
        first = self._first
        outputs = [output for name, analysis in first.analyses.items() for output in members(name, analysis, Output)]
        outputs += [address for address in first.recorded if not (first.run.duration or address.dims)]
        errors = {coupling_error_column(joint).name: "1" for joint in first.wiring.metered}
        return {output.result_name: output.unit for output in outputs} | errors

    def _series(self) -> bool | list[str]:
        given = self._table.options.get("series", True)
        if isinstance(given, bool):
            return given
        if not isinstance(given, list):
            raise InputError(f'must be true, false or a list like ["gear.height"], not {shown(given)}')
        known = [column.attributes["source"] for column in sampled_columns(self._first)]
        for name in given:
            if name not in known:
                raise InputError(f"names {shown(name)}, which is not recorded; {suggest(str(name), known)}")
        return [result_name(name) for name in given]

    def _check_size(self, dimensions: list[Axis]) -> None:
        cases = math.prod(len(axis.points) for axis in dimensions)
        if cases > MAX_CASES:
            raise InputError(f"has {cases:,} cases, over the limit of {MAX_CASES:,}; give fewer values")
        kept = [column for column in sampled_columns(self._first) if self._job.keeps(column.name)]
        each = self._first.run.samples * row_size(kept)
        for values, limit, whose in ((each, MAX_CASE_VALUES, " in one case"), (cases * each, MAX_RECORDED_VALUES, "")):
            if values > limit:
                problem = f"records {values:.2g} values{whose}, over the limit of {limit:.0g}"
                raise InputError(f"{problem}; set sweep.series = false, or list the series to keep")

    def _attributes(self, dimensions: list[Axis]) -> dict[str, Any]:
        """The scenario in them is the merged one: with named cases, no one case's defaults hold for all."""
        merged = self._job.document.overridden({})
        drop_replaced_columns(merged, installed().with_kinds(self._job.kinds))
        tables = {"format": self._first.resolved["format"], "title": self._first.title, **merged.in_force()}
        attributes = global_attributes(self._first) | {
            "scenario": f"{tomli_w.dumps(tables)}\n{self._table.as_toml()}",
            "first_case": self._first.text,
            "data_files": data_files(self._job.document),
            "sweep_dimensions": " ".join(axis.name for axis in dimensions),
        }
        made_from = "\n".join(attributes[name] for name in ("scenario", "data_files", "package_versions"))
        return attributes | {"sweep_digest": hashlib.sha256(made_from.encode(errors="backslashreplace")).hexdigest()}

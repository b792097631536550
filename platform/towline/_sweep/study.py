"""A scenario with a ``[sweep]``, checked and ready to run."""

from __future__ import annotations

import functools
import hashlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from towline._api.external import External
from towline._api.variables import Output
from towline._errors import InputError, shown, suggest, under
from towline._plugins import installed
from towline._results.layout import coupling_error_column, data_files, global_attributes, row_size, sampled_columns
from towline._scenario.addresses import members, result_name
from towline._scenario.document import Document, Origin, entry_index
from towline._scenario.limits import MAX_RECORDED_VALUES
from towline._scenario.reading import as_table
from towline._scenario.scenario import Scenario, build_scenario
from towline._scenario.units import check_name
from towline._sweep import axes
from towline._sweep.axes import SAMPLE_OPTIONS, Axis
from towline._sweep.cases import Changes, Job
from towline._sweep.keys import MAX_CASES, Key, describe_key, first_value, leaves
from towline._sweep.search import SEARCH_OPTIONS, read_search

# SQLite, which keeps the finished cases, takes at most 1e9 bytes at once.
MAX_CASE_VALUES = 5 * 10**7

_FORMS = ("cases", "samples", "search", "together")
_OPTIONS = (*_FORMS, "series")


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
        self._document = document
        base, given = document.take("sweep")
        self._job = Job(base, dict(kinds))
        self._unit_kinds: set[type] = set()
        with under("sweep"):
            self._table = {
                name: value for name, value in as_table(given).items() if name not in _FORMS or value is not False
            }
            plain = {name: value for name, value in self._table.items() if name not in _OPTIONS}
            self._listed = {
                key: self._pinned(key, values) for key, values in leaves(plain) if values is not False or "." not in key
            }
            with under("together"):
                self._groups = as_table(self._table.get("together", {}))
            with under("cases"):
                self._cases = (
                    [axes.named_cases(self._table["cases"], self._origin("cases"))] if "cases" in self._table else []
                )
            starts = [(axis.points[0], axis.origin) for axis in self._cases] + list(self._starts())
        self._first = self._build(starts)

    def _origin(self, key: str) -> Origin:
        parts = ("sweep", *key.split("."))
        given = [origin for path, origin in self._document.origins.items() if path[: len(parts)] == parts]
        return given[-1] if given else self._document.origin(f"sweep.{key}")

    def _rank(self, key: str) -> int:
        """How late a key was given, through all the files and overrides."""
        parts = tuple(key.split("."))
        return max((n for n, path in enumerate(self._document.origins) if path[: len(parts)] == parts), default=-1)

    def _rank_with_list(self, key: str) -> int:
        """The same, counting a whole list that the key is an entry of."""
        ranks = {".".join(path): n for n, path in enumerate(self._document.origins)}
        return max([self._rank(key), *(n for whole, n in ranks.items() if key.startswith(f"{whole}."))])

    def _is_set_later(self, key: str, place: str) -> bool:
        return self._rank_with_list(key) > self._rank(f"sweep.{place}") and self._document.origin(key) != self._origin(
            place
        )

    def _pinned(self, key: str, values: Any) -> Any:
        """A key that an override or an extending file sets is swept over that value alone."""
        if values is False or not self._is_set_later(key, key):
            return values
        value: Any = self._document.tables
        for part in key.split("."):
            value = value[entry_index(part, len(value)) or 0] if isinstance(value, list) else value[part]
        return [value]

    def _varied(self) -> Iterator[tuple[str, str, Any]]:
        """Each key, where it stands in the sweep, and what it is given."""
        yield from ((key, key, given) for key, given in self._listed.items())
        tables: list[tuple[str, Any, tuple[str, ...]]] = [
            *((f"together.{name}", table, ()) for name, table in self._groups.items() if table is not False),
            ("samples", self._table.get("samples", {}), SAMPLE_OPTIONS),
            ("search", self._table.get("search", {}), SEARCH_OPTIONS),
        ]
        for place, table, own in tables:
            with under(place):
                found = [(key, f"{place}.{key}", given) for key, given in leaves(as_table(table)) if key not in own]
            for key, where, _ in found:
                if "." not in key:
                    raise InputError(f"is neither UNIT.PARAMETER nor an option here; {suggest(key, own)}", where)
                if self._is_set_later(key, where):
                    raise InputError(
                        f"would undo the value that {key} was set to; drop one, as with sweep.{place}=false", where
                    )
            yield from found

    def _starts(self) -> Iterator[tuple[dict[str, Any], Origin]]:
        in_cases = {key for axis in self._cases for point in axis.points for key, _ in leaves(point)}
        seen = dict.fromkeys(in_cases, "cases")
        for key, place, given in self._varied():
            with under(place):
                if "." not in key:
                    raise InputError(f"is neither UNIT.PARAMETER nor an option of a sweep; {suggest(key, _OPTIONS)}")
                for other, where in seen.items():
                    if key == other or (
                        where != "cases" and (key.startswith(f"{other}.") or other.startswith(f"{key}."))
                    ):
                        raise InputError(f"is varied by sweep.{where} too; keep one")
                seen[key] = place
                value = first_value(given)
            yield {key: value}, self._origin(place)

    def _build(self, changes: Changes) -> Scenario:
        scenario = build_scenario(self._job.changed(changes), installed().with_kinds(self._job.kinds))
        self._job.document.located |= scenario.document.located
        self._unit_kinds |= {*map(type, scenario.units.values())}
        return scenario

    def study(self) -> Study:
        describe = functools.cache(functools.partial(describe_key, scenario=self._first))
        with under("sweep"):
            dimensions = self._axes(describe)
            if "search" in self._table:
                with under("search"):
                    self._job.search = read_search(
                        self._table["search"], describe, self._figures(), self._origin("search")
                    )
            elif not dimensions:
                raise InputError('varies nothing; add a line like "sea.depth" = [20, 30], or remove it')
            with under("series"):
                self._job.series = self._series()
            self._check_size(dimensions)
        for number, axis in enumerate(dimensions):
            for place in range(1, 0 if axis.is_checked else len(axis.points)):
                places = tuple(place * (other == number) for other in range(len(dimensions)))
                self._build(_changes(dimensions, places) + self._job.search_start())
        is_foreign = any(map(_is_foreign, self._unit_kinds - {*self._job.kinds.values()}))
        return Study(self._job, dimensions, self._first, self._attributes(dimensions), self._undone(), is_foreign)

    def _undone(self) -> list[str]:
        """Named cases start from the scenario, so one that gives a key keeps its own value."""
        return [
            f"{key} was set, but {axis.label(place)} gives its own value"
            for axis in self._cases
            for place, point in enumerate(axis.points)
            for key, _ in leaves(point)
            if self._is_set_later(key, "cases")
        ]

    def _axes(self, describe: Callable[[str], Key]) -> list[Axis]:
        found = dict(zip(["cases"], self._cases, strict=False))
        for key, given in self._listed.items():
            with under(key):
                found[key] = axes.listed(describe(key), given, self._origin(key))
                if key == "run.duration" and len({not point[key] for point in found[key].points}) > 1:
                    raise InputError("mixes a steady state with timed runs; leave out the 0")
        for name, table in self._groups.items():
            with under(place := f"together.{name}"):
                check_name(name)
                if table is not False:
                    found[place] = axes.together(name, table, describe, self._origin(place))
        if "samples" in self._table:
            with under("samples"):
                found["samples"] = axes.samples(self._table["samples"], describe, self._origin("samples"))
        taken = {
            "time",
            "axis",
            "failure",
            "warnings",
            *self._figures(),
            *(c.name for c in sampled_columns(self._first)),
        }
        for place, axis in found.items():
            for name in (coordinate.name for coordinate in axis.coordinates):
                if name in taken:
                    raise InputError(
                        f"would be stored as {name}, as another result is; rename it or record less", place
                    )
                taken.add(name)
        return [found[place] for place in sorted(found, key=lambda place: self._rank(f"sweep.{place}"))]

    def _figures(self) -> dict[str, str]:
        first = self._first
        outputs = [output for name, analysis in first.analyses.items() for output in members(name, analysis, Output)]
        outputs += [address for address in first.recorded if not (first.run.duration or address.dims)]
        errors = {coupling_error_column(joint).name: "1" for joint in first.wiring.joints}
        return {output.result_name: output.unit for output in outputs} | errors

    def _series(self) -> bool | list[str]:
        given = self._table.get("series", True)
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
        sweep = {**self._listed, **{name: self._table[name] for name in _OPTIONS if name in self._table}}
        sweep = dict(sorted(sweep.items(), key=lambda item: self._rank(f"sweep.{item[0]}")))
        tables = {"format": self._first.resolved["format"], "title": self._first.title, **self._job.document.in_force()}
        attributes = global_attributes(self._first) | {
            "scenario": tomli_w.dumps(tables | {"sweep": sweep}),
            "first_case": self._first.text,
            "data_files": data_files(self._job.document),
            "sweep_dimensions": " ".join(axis.name for axis in dimensions),
        }
        made_from = "\n".join(attributes[name] for name in ("scenario", "data_files", "package_versions"))
        return attributes | {"sweep_digest": hashlib.sha256(made_from.encode(errors="backslashreplace")).hexdigest()}

"""Running cases. This is the part that runs in worker processes."""

from __future__ import annotations

import functools
import gc
import math
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from towline._errors import RunError, described
from towline._plugins import installed
from towline._results.layout import row_size, sampled_columns
from towline._results.store import Labelled, MemoryStore
from towline._run import execute, run_to_file
from towline._scenario.addresses import result_name
from towline._scenario.checked import Scenario
from towline._scenario.document import Document, Origin
from towline._scenario.scenario import build_scenario
from towline._sweep.axes import key_attributes
from towline._sweep.compiling import WarmUps
from towline._sweep.search import Search

# What sets one case apart: overrides, in order, each with where it was given.
Changes = list[tuple[dict[str, Any], Origin]]

# A Dask worker may have several threads, but a run holds the interpreter anyway.
_one_at_a_time = threading.Lock()
# A case with more values than this, in series that are not kept, runs through a file.
_MOST_IN_MEMORY = 2**20


class Outcome(NamedTuple):
    variables: dict[str, Labelled]
    warnings: list[str]
    failure: str = ""
    notes: tuple[str, ...] = ()


class Batch(NamedTuple):
    outcomes: dict[int, Outcome]
    # The time that they took, without compiling and importing.
    seconds: float
    # The level and text of what a worker logged meanwhile.
    logged: tuple[tuple[int, str], ...] = ()


@functools.cache
def _versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in ("towline", "numpy", "numba")} | installed().versions


@dataclass
class Job:
    """All that the cases of a sweep have in common."""

    document: Document
    kinds: dict[str, Any]
    search: Search | None = None
    series: bool | list[str] = True
    versions: dict[str, str] = field(default_factory=_versions)

    def keeps(self, name: str) -> bool:
        """Whether the time series of this name is kept."""
        return self.series if isinstance(self.series, bool) else name in self.series

    def search_start(self) -> Changes:
        """The changes that put a search's keys at the start of their ranges, if there is a search."""
        return [(self.search.overrides(0), self.search.origin)] if self.search else []

    def contents(self) -> list[bytes]:
        """Of its data files."""
        return [path.read_bytes() for path in self.document.located.values()]

    def with_copies(self, contents: list[bytes], folder: Path) -> Job:
        """This job, reading its data files from copies that are put in ``folder``."""
        located = {}
        for number, ((place, path), content) in enumerate(zip(self.document.located.items(), contents, strict=True)):
            located[place] = folder / str(number) / path.name
            located[place].parent.mkdir()
            located[place].write_bytes(content)
        return replace(self, document=replace(self.document, located=located))

    def changed(self, changes: Changes) -> Document:
        document = self.document
        for overrides, origin in changes:
            document = document.overridden(overrides, origin)
        return document


def run_batch(job: Job, cases: Mapping[int, Changes], folder: Path) -> Batch:
    """``folder`` is a temporary one, which the sweep's processes on this machine share."""
    if others := [f"{name} {version}" for name, version in job.versions.items() if _versions().get(name) != version]:
        raise RunError(f"a worker lacks {', '.join(others)}, so its results could differ; install the same there")
    with _one_at_a_time:
        started, warm_ups = time.perf_counter(), WarmUps(folder)
        run = functools.partial(_run, job, warm_ups)
        outcomes = {
            case: _search(job.search, run, changes) if job.search else run(changes) for case, changes in cases.items()
        }
        gc.collect(1)  # The cases' arrays hang in cycles of too few objects to set off the collector.
        return Batch(outcomes, time.perf_counter() - started - warm_ups.seconds)


def _run(job: Job, warm_ups: WarmUps, changes: Changes) -> Outcome:
    warnings: list[str] = []
    notes: list[str] = []
    try:
        scenario = build_scenario(job.changed(changes), installed().with_kinds(job.kinds))
        with warm_ups.around(scenario) as progress:
            variables = _results(job, scenario, warnings.append, progress, notes.append)
    except Exception as error:
        return Outcome({}, warnings, described(error))
    return Outcome(variables, warnings, notes=tuple(notes))


def _results(
    job: Job,
    scenario: Scenario,
    warn: Callable[[str], None],
    progress: Callable[[float], None],
    note: Callable[[str], None],
) -> dict[str, Labelled]:
    """Run one case, and return the variables that the sweep keeps."""
    columns = sampled_columns(scenario) if scenario.run.duration else []
    dropped = {column.name for column in columns if not job.keeps(column.name)}
    if len(dropped) == len(columns):
        dropped.add("time")
    if scenario.run.samples * row_size(column for column in columns if column.name in dropped) <= _MOST_IN_MEMORY:
        store = MemoryStore(scenario)
        execute(scenario, store, warn, progress, note)
        # Copies, since a view would hold on to all the samples.
        return {name: (v[0], v[1].copy(), v[2]) for name, v in store.variables().items() if name not in dropped}
    from towline._results.destination import Destination
    from towline._results.netcdf import read_numbers

    with tempfile.TemporaryDirectory(prefix="towline-") as folder:
        destination = Destination(Path(folder, "case.nc"), [], warn)
        run_to_file(scenario, destination, warn, progress, note)
        return read_numbers(destination.path, lambda name: name not in dropped)


def _search(search: Search, run: Callable[[Changes], Outcome], changes: Changes) -> Outcome:
    """The run at the value found, with that value among its variables."""

    @functools.cache
    def run_with(*values: float) -> Outcome:
        overrides = {key.name: value for key, value in zip(search.ranges, values, strict=True)}
        return run([*changes, (overrides, search.origin)])

    def trial(share: float) -> Outcome:
        return run_with(*search.overrides(share).values())

    def measure(share: float) -> float:
        outcome = trial(share)
        value = float(outcome.variables[search.result][1]) if search.result in outcome.variables else math.nan
        if math.isnan(value):
            raise RunError(f"with {search.label(share)}: {outcome.failure or f'there is no {search.result}'}")
        return value

    try:
        shares, doubt = search.find(measure)
    except RunError as error:
        return Outcome({}, [], str(error))
    # With no answer, the ends of the range are what that verdict rests on.
    warnings = [f"with {search.label(share)}: {text}" for share in shares or (0, 1) for text in trial(share).warnings]
    values = search.overrides(shares[0]) if shares else {}
    found: dict[str, Labelled] = {
        result_name(key.name): ((), np.array(values.get(key.name, math.nan), float), key_attributes(key))
        for key in search.ranges
    }
    return Outcome(found | (trial(shares[0]).variables if shares else {}), [doubt] * bool(doubt) + warnings)

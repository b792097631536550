"""Joining the outcomes of a sweep into one NetCDF file, one case in memory at a time."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from towline._api.declaration import AXIS, Array
from towline._results.destination import Destination
from towline._results.draft import Draft
from towline._results.layout import AXIS_LABELS, TIME
from towline._results.netcdf import add_texts, set_attributes
from towline._sweep.cases import Outcome
from towline._sweep.study import Study

NOT_RUN = "not run"
# Variables up to this many values over all cases are gathered in memory and written at once.
_GATHERED = 2**21
_MOST_MESSAGES = 5
# Every case's text takes the room of the longest. That is cut if all would take more characters than this.
_MOST_CHARACTERS, _LEAST_KEPT = 2**28, 500


@dataclass
class _Survey:
    """What the cases hold between them. They may differ in their variables, sizes and times."""

    variables: dict[str, tuple[tuple[str, ...], dict[str, str]]] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)
    times: Array = field(default_factory=lambda: np.zeros(0))

    def add(self, outcome: Outcome) -> str:
        """Returns why the case cannot join the others, if so."""
        for name, (dims, _, attributes) in outcome.variables.items():
            known_dims, known = self.variables.get(name, (dims, attributes))
            if (known_dims, known["units"]) != (dims, attributes["units"]):
                return f"its {name} has another unit or other dimensions than in earlier cases; run it apart"
        for name, (dims, values, attributes) in outcome.variables.items():
            self.variables.setdefault(name, (dims, attributes))
            self.sizes |= {dim: max(size, self.sizes.get(dim, 0)) for dim, size in zip(dims, values.shape, strict=True)}
            if name == "time" and not np.array_equal(values, self.times):
                self.times = np.union1d(self.times, values)
        return ""

    def size(self, dim: str) -> int:
        return len(self.times) if dim == "time" else self.sizes[dim]


def write_sweep(
    study: Study, outcomes: Iterable[tuple[int, Outcome]], destination: Destination, warn: Callable[[str], None]
) -> None:
    """``outcomes`` is read twice. What a case lacks is NaN, and ``failure`` says why."""
    survey = _Survey()
    failures, warnings = np.full(study.size, NOT_RUN, object), np.full(study.size, "", object)
    for case, outcome in outcomes:
        failures[case], warnings[case] = outcome.failure or survey.add(outcome), "\n".join(outcome.warnings)
    survey.variables.pop("time", None)
    missing = int((failures == NOT_RUN).sum())
    failed = int((failures != "").sum()) - missing
    messages = _summaries(study, warnings, "") + _summaries(
        study, np.where(failures == NOT_RUN, "", failures), "failed: "
    )
    attributes = {
        "status": "incomplete" if failed or missing else "complete",
        "cases_failed": np.int32(failed),
        "cases_missing": np.int32(missing),
        "warnings": "\n".join(messages),
    }
    if failed or missing:
        attributes["failure"] = f"of {study.size} cases, {failed} failed and {missing} were not run"
    for message in messages:
        warn(message)

    values = study.size * sum(math.prod(map(survey.size, dims)) for dims, _ in survey.variables.values())
    draft = Draft(destination, study.attributes, len(survey.variables))
    try:
        with draft.writing(8 * (values + len(survey.times))):
            _write_frame(draft, study, survey)
            _write_texts(draft, study, "failure", failures, "why the case failed")
            _write_texts(draft, study, "warnings", warnings, "its warnings")
            _write_numbers(draft, study, survey, ((case, outcome) for case, outcome in outcomes if not failures[case]))
        draft.finish(attributes)
    except BaseException:
        draft.abandon()
        raise


def _summaries(study: Study, texts: Iterable[str], prefix: str) -> list[str]:
    """One message for all the cases that say the same but for their figures."""
    alike: dict[str, dict[int, str]] = {}
    for case, text in enumerate(texts):
        for line in text.splitlines():
            alike.setdefault(re.sub(r"[-+]?\d[\d.e+-]*", "", line), {}).setdefault(case, line)
    messages = []
    for lines in list(alike.values())[:_MOST_MESSAGES]:
        case, line = next(iter(lines.items()))
        others = f" (and {len(lines) - 1} more of the {study.size} cases)" * (len(lines) > 1)
        messages.append(f"{study.label(case)}{others}: {prefix}{line}")
    rest = f'there are {len(alike) - _MOST_MESSAGES} more kinds of message in "{"failure" if prefix else "warnings"}"'
    return messages + [rest] * (len(alike) > _MOST_MESSAGES)


def _write_frame(draft: Draft, study: Study, survey: _Survey) -> None:
    file = draft.file
    for axis in study.axes:
        draft.add_dimension(axis.name, len(axis.points))
        for name, values, attributes in axis.coordinates:
            if isinstance(values[0], str):
                add_texts(file, name, (axis.name,), values, attributes)
                continue
            kind: Any = {float: "f8", bool: "i1", int: "i8"}[type(values[0])]
            file.createVariable(name, kind, (axis.name,))[:] = np.array(values, kind)
            set_attributes(file[name], attributes)
    for dim, size in survey.sizes.items():
        # Time is unlimited, as in a single run. CF would otherwise have it after the dimensions of an array.
        draft.add_dimension(dim, None if dim == "time" else size)
    if "time" in survey.sizes:
        file.createVariable("time", "f8", ("time",), chunksizes=[len(survey.times)], fletcher32=True)[:] = survey.times
        set_attributes(file["time"], TIME.attributes)


def _coordinates(study: Study, dims: tuple[str, ...]) -> dict[str, str]:
    """The attribute that names a variable's coordinates, besides those of its dimensions."""
    names = [coordinate.name for axis in study.axes for coordinate in axis.coordinates[1:]]
    names += [AXIS_LABELS.name] * (AXIS in dims)
    return {"coordinates": " ".join(names)} if names else {}


def _write_texts(draft: Draft, study: Study, name: str, texts: NDArray[Any], long_name: str) -> None:
    most = max(_LEAST_KEPT, _MOST_CHARACTERS // study.size)
    kept = np.array([text if len(text) <= most else f"{text[:most]}..." for text in texts], object)
    dims = tuple(axis.name for axis in study.axes)
    add_texts(draft.file, name, dims, kept.reshape(study.shape), {"long_name": long_name} | _coordinates(study, ()))


def _create(draft: Draft, study: Study, name: str, dims: tuple[str, ...], attributes: dict[str, str]) -> Any:
    every_dim = (*(axis.name for axis in study.axes), *dims)
    sizes = [max(1, len(draft.file.dimensions[dim])) for dim in every_dim]
    # With checksums, damage to the file is an error rather than a wrong number. They need chunks.
    chunk = sizes if math.prod(sizes) <= _GATHERED else [1] * len(study.axes) + sizes[len(study.axes) :]
    variable = draft.file.createVariable(
        name, "f8", every_dim, fill_value=math.nan, fletcher32=bool(chunk), chunksizes=chunk or None
    )
    if chunk:
        variable.set_var_chunk_cache(size=0)
    set_attributes(variable, attributes | _coordinates(study, dims))
    return variable


def _write_numbers(draft: Draft, study: Study, survey: _Survey, outcomes: Iterable[tuple[int, Outcome]]) -> None:
    stored = {name: _create(draft, study, name, *labels) for name, labels in survey.variables.items()}
    shapes = {name: tuple(map(survey.size, dims)) for name, (dims, _) in survey.variables.items()}
    gathered = {name: np.full(v.shape, math.nan) for name, v in stored.items() if math.prod(v.shape) <= _GATHERED}
    for case, outcome in outcomes:
        places = study.places(case)
        times = np.searchsorted(survey.times, outcome.variables["time"][1]) if "time" in outcome.variables else None
        for name in filter(stored.__contains__, outcome.variables):
            dims, values, _ = outcome.variables[name]
            if values.shape != shapes[name]:
                padded = np.full(shapes[name], math.nan)
                where: Any = tuple(
                    times if dim == "time" else slice(n) for dim, n in zip(dims, values.shape, strict=True)
                )
                padded[where] = values
                values = padded
            target: Any = gathered.get(name, stored[name])
            target[(*places, ...)] = values
    for name, values in gathered.items():
        stored[name][...] = values

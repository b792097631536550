"""The numbers of a single run: its figures, its arrays and its coupling errors."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
import xarray

from towline._report.labels import codes, entries, meaning, quantity, scaled, source, unit_of, with_unit
from towline._report.plots import is_level
from towline._report.result import Result
from towline._scenario.addresses import result_name

MOST_ROWS = 200
# A card with more numbers than this runs across the page.
MOST_IN_A_COLUMN = 8


class Number(NamedTuple):
    name: str
    meaning: str
    digits: str
    unit: str


class Card(NamedTuple):
    heading: str
    remark: str
    numbers: list[Number]

    @property
    def is_wide(self) -> bool:
        return len(self.numbers) > MOST_IN_A_COLUMN


class Table(NamedTuple):
    heading: str
    columns: list[str]
    rows: list[list[str]]
    left_out: int = 0


class Coupling(NamedTuple):
    attachment: str
    body: str
    error: float
    tolerance: float


def cards(result: Result) -> list[Card]:
    """One for each analysis, and in a steady state for each unit. Of a sweep, each figure is a range."""
    analyses, duration = result.scenario["analyses"], result.scenario["run"]["duration"]
    sought: list[Number] = []
    owners: dict[str, list[Number]] = {name: [] for name in analyses} if duration else {}
    for variable in result.figures:
        owner = source(variable).partition(".")[0]
        (sought if result.was_sought(variable) else owners.setdefault(owner, [])).append(_number(variable))
    is_one_window = duration and not (result.varies("analyses") or result.varies("duration"))
    found = [Card("Found by the search", _aim(result), sought)] * bool(sought)
    for owner, numbers in owners.items():
        table = analyses.get(owner, {}) if duration or owner not in result.scenario else {}
        signals = [str(value) for value in table.values() if _is_variable(value, result)]
        if not numbers:
            remark = "no figures" if result.shortfall or result.is_sweep else "no figures: its window holds no sample"
        elif table and is_one_window:
            remark = f"{table.get('start', 0):g} to {min(table.get('end', duration), duration):g} s"
        else:
            remark = ""
        is_about_one = len(signals) == 1 and not result.varies("analyses")
        found.append(Card(signals[0] if is_about_one else owner, remark, numbers))
    return sorted(found, key=lambda card: card.is_wide)


def _aim(result: Result) -> str:
    search = result.search
    goals = [f"{goal} {search[goal]}" for goal in ("below", "above") if goal in search]
    return f"{search.get('result')} {goals[0] if goals else 'at its ' + str(search.get('best'))}"


def _is_variable(setting: object, result: Result) -> bool:
    return isinstance(setting, str) and "." in setting and setting.partition(".")[0] in result.scenario


def _number(variable: xarray.DataArray) -> Number:
    known = variable.values[variable.notnull().values]
    opening, words = codes(variable)
    lacking = f"; no value in {variable.size - known.size} of {variable.size}" * (0 < known.size < variable.size)
    if known.size and words.keys() >= set(known):
        said = " or ".join(words[code] for code in np.unique(known))
        return Number(str(variable.name), opening or source(variable), said + lacking, "")
    if not known.size:
        digits, unit = "", "no value"
    elif is_level(known):
        digits, _, unit = quantity(float(known[0]), unit_of(variable)).partition(" ")
    else:
        values, unit = scaled(known, unit_of(variable))
        digits = f"{quantity(values.min(), '')} to {quantity(values.max(), '')}"
    return Number(str(variable.name), meaning(variable) + lacking, digits, unit)


def arrays(result: Result) -> list[Table]:
    """A table for each array of a steady state, with the last of several dimensions across."""
    tables = []
    for variable in result.variables(timed=False):
        if not (variable.dims and variable.size):
            continue
        dims = result.own_dims(variable)
        down, across = (dims[:-1], dims[-1:]) if len(dims) > 1 and variable.shape[-1] <= 12 else (dims, [])
        values, unit = scaled(variable.values, unit_of(variable))
        columns = [with_unit("".join(entry) or "value", unit) for entry in entries(variable, across)]
        grid = values.reshape(-1, len(columns))
        pairs = itertools.islice(zip(entries(variable, down), grid, strict=True), MOST_ROWS)
        rows = [[".".join(entry), *(quantity(value, "") for value in row)] for entry, row in pairs]
        heading = f"{source(variable)}: {meaning(variable)}"
        tables.append(Table(heading, ["entry", *columns], rows, len(grid) - len(rows)))
    return tables


def couplings(result: Result) -> list[Coupling]:
    """The error of each mechanical connection; of a sweep, the worst."""
    run, found = result.scenario["run"], []
    for attachment, body in result.scenario["connections"].items():
        name = result_name(f"{attachment}.coupling_error")
        if run["duration"] and name in result.dataset and result.dataset[name].notnull().any():
            found.append(Coupling(attachment, body, float(result.dataset[name].max()), run["coupling_tolerance"]))
    return found

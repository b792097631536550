"""Finding the value of a key at which a result crosses a limit, or is best."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from towline._errors import InputError, shown, suggest, under
from towline._quantities import to_number, with_unit
from towline._scenario.addresses import result_name
from towline._scenario.document import Origin, leaves
from towline._sweep.keys import RANGE_KEYS, Key, whole_number

SEARCH_OPTIONS = ("result", "below", "above", "best", "tolerance", "scan")
_GOLDEN = (3 - math.sqrt(5)) / 2


class Finding(NamedTuple):
    """``shares`` of the range: the answer first, then any trial that it rests on. Empty if there is none."""

    shares: list[float]
    doubt: str = ""


@dataclass(frozen=True)
class Search:
    """All keys move in step, from the start of their range at share 0 to its end at share 1."""

    ranges: dict[Key, tuple[float, float]]
    result: str
    goal: str
    limit: float
    limit_text: str
    tolerance: float
    scan: int
    origin: Origin

    def overrides(self, share: float) -> dict[str, Any]:
        values = {key: (1 - share) * start + share * stop for key, (start, stop) in self.ranges.items()}
        return {key.name: round(value) if key.is_whole else value for key, value in values.items()}

    def label(self, share: float) -> str:
        key = next(iter(self.ranges))
        return f"{key.name} = {with_unit(float(f'{self.overrides(share)[key.name]:.6g}'), key.unit)}"

    def find(self, measure: Callable[[float], float]) -> Finding:
        """A scan of the whole range comes first, so that a second crossing or a second optimum is not missed."""
        grid = np.linspace(0, 1, self.scan).tolist()
        if self.goal in ("below", "above"):
            sign = 1 if self.goal == "below" else -1
            return self._cross(grid, lambda share: sign * measure(share) < sign * self.limit)
        return self._best(grid, lambda share: measure(share) * (1 if self.goal == "minimum" else -1))

    def _cross(self, grid: list[float], meets: Callable[[float], bool]) -> Finding:
        met = [*map(meets, grid)]
        changes = np.flatnonzero(np.diff(met))
        aim = f"{self.result} is {self.goal} {self.limit_text}"
        if not any(met):
            return Finding([], f"{aim} nowhere from {self.label(0)} to {self.label(1)}; widen the search")
        if all(met):
            return Finding([0.0], f"{aim} all the way from {self.label(0)}, so the limit may lie beyond that")
        bad, good = grid[changes[0] : changes[0] + 2][:: 1 if met[changes[0] + 1] else -1]
        while abs(good - bad) > self.tolerance:
            middle = (good + bad) / 2
            good, bad = (middle, bad) if meets(middle) else (good, middle)
        doubt = f"{self.result} crosses its limit more than once; this is the first crossing" * (len(changes) > 1)
        return Finding([good, bad], doubt)

    def _best(self, grid: list[float], cost: Callable[[float], float]) -> Finding:
        place = int(np.argmin([*map(cost, grid)]))
        low, best, high = grid[max(place - 1, 0)], grid[place], grid[min(place + 1, len(grid) - 1)]
        while max(best - low, high - best) > self.tolerance:
            trial = best + _GOLDEN * ((high if high - best > best - low else low) - best)
            if cost(trial) < cost(best):
                best, trial = trial, best
            low, high = (trial, high) if trial < best else (low, trial)
        doubt = f"{self.result} is best at the end of the range, {self.label(best)}; a better one may lie beyond"
        return Finding([best], doubt * (best in (0.0, 1.0)))


def read_search(
    table: Mapping[str, Any], describe: Callable[[str], Key], figures: Mapping[str, str], origin: Origin
) -> Search:
    """``figures`` are the results that are single numbers, with their units."""
    ranges = {}
    for name, given in leaves(table, RANGE_KEYS):
        with under(name):
            if name not in SEARCH_OPTIONS:
                ranges[describe(name)] = describe(name).bounds(given)
    if not ranges:
        raise InputError('has no key; add one, like "gear.beam_mass" = { from = 1200, to = 6000 }')
    result = result_name(str(table.get("result", "")))
    if result not in figures:
        raise InputError(f"must name a result that is one number; {suggest(result, figures)}", "result")
    goals = [name for name in ("below", "above", "best") if name in table]
    if len(goals) != 1:
        raise InputError('needs exactly one of below = LIMIT, above = LIMIT, and best = "minimum" or "maximum"')
    goal, limit = goals[0], math.nan
    with under(goal):
        if goal != "best":
            limit = to_number(table[goal], figures[result])
        elif (goal := str(table["best"])) not in ("minimum", "maximum"):
            raise InputError(f'must be "minimum" or "maximum", not {shown(goal)}')
    key, (start, stop) = next(iter(ranges.items()))
    with under("tolerance"):
        span = abs(stop - start)
        tolerance = to_number(table.get("tolerance", 0.5 if key.is_whole else span / 500), key.unit) / span
        if tolerance < 1e-12:
            raise InputError(f"must be at least {with_unit(1e-12 * span, key.unit)}")
    scan = whole_number(table, "scan", least=2, default=5 if goals != ["best"] else 9)
    return Search(ranges, result, goal, limit, with_unit(limit, figures[result]), tolerance, scan, origin)

"""The keys that a sweep varies: what each one is, and the ways to write its values."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from towline._api.declaration import Declared
from towline._api.settings import Number, Parameter, Parts, Table
from towline._errors import InputError, shown, suggest, under
from towline._quantities import to_number
from towline._scenario.checked import Scenario
from towline._scenario.document import entry_index

MAX_CASES = 10**6
# A table with one of these stands for the values of one key, rather than for deeper keys.
RANGE_KEYS = ("from", "seeds")


def first_value(given: Any) -> Any:
    """Any one value that a key takes, with which the scenario can be built to learn what the key is."""
    if isinstance(given, list):
        if not given:
            raise InputError("is an empty list; give at least one value")
        return given[0]
    if isinstance(given, dict) and given:
        return given.get("from", 1)
    raise InputError(f"must be a list of values, or a range like {{ from = 1, to = 5, count = 9 }}, not {shown(given)}")


@dataclass(frozen=True)
class Key:
    """If it is one number, ``number`` is the declaration that checks it. Others need a scenario built."""

    name: str
    long_name: str
    unit: str = ""
    number: Any = None

    @property
    def is_whole(self) -> bool:
        return self.number is not None and self.number._type is int

    def check(self, given: object) -> Any:
        """The value in the key's own unit."""
        return self.number._type(self.number._number(given, self.unit)) if self.number else given

    def label(self, value: Any) -> Any:
        """A checked value as a coordinate holds it."""
        return value if self.number or isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)

    def bounds(self, given: Any, *others: str) -> tuple[float, float]:
        """The ends of ``{ from, to }``."""
        if not self.number or self.number._type is bool:
            raise InputError("is not a single number, so it has no range; list its values")
        if not isinstance(given, dict) or not given.keys() >= {"from", "to"}:
            raise InputError("must be a range, like { from = 1, to = 5 }")
        for name in given.keys() - {"from", "to", *others}:
            raise InputError(f"is not part of this range; {suggest(name, ['from', 'to', *others])}", name)
        with under("from"):
            start = self.check(given["from"])
        with under("to"):
            if (stop := self.check(given["to"])) == start:
                raise InputError("must differ from where the range starts")
        return start, stop

    def values(self, given: Any) -> list[Any]:
        """The checked values of a list, a range or a count of seeds."""
        if isinstance(given, dict):
            given = range(1, whole_number(given, "seeds") + 1) if given.keys() == {"seeds"} else self._range(given)
        values = []
        for place, item in enumerate(given, 1):
            with under(str(place)):
                values.append(self.check(item))
        return values

    def _range(self, given: dict[str, Any]) -> list[float]:
        start, stop = self.bounds(given, "step", "count")
        if ("step" in given) == ("count" in given):
            raise InputError("needs either a step or a count; give one of them")
        if "count" in given:
            values = np.linspace(start, stop, whole_number(given, "count"))
        else:
            with under("step"):
                step = math.copysign(to_number(given["step"], self.unit), stop - start)
                if not step:
                    raise InputError("must be above 0")
                if abs(stop - start) >= MAX_CASES * abs(step):
                    raise InputError(f"gives more than the limit of {MAX_CASES:,} cases; lengthen it")
            values = start + step * np.arange(int((stop - start) / step + 1e-9) + 1)
        # So that 0.1 + 0.2 can be selected as 0.3.
        digits = 12 - math.floor(math.log10(max(abs(start), abs(stop))))
        return [round(float(value), digits) for value in values]


def whole_number(
    table: Mapping[str, Any], name: str, least: int = 1, default: int | None = None, most: int = MAX_CASES
) -> int:
    value = table.get(name, default)
    if not isinstance(value, int) or isinstance(value, bool) or not least <= value <= most:
        raise InputError(f"must be a whole number from {least} to {most:,}, not {shown(value)}", name)
    return value


def describe_key(name: str, scenario: Scenario) -> Key:
    """What ``name`` is in a scenario that was built with it set."""
    head, *rest = name.split(".")
    if head == "events" and len(rest) == 2 and rest[1] != "set":
        (event,) = (event for event in scenario.events if event.name == rest[0])
        if rest[1] != "to":
            return Key(name, f"{rest[0]}: {rest[1]}", "s", Parameter("s", at_least=0))
        if isinstance(number := event.target.member, Number) and not event.target.dims:
            return Key(name, f"{rest[0]}: new value of {event.target}", event.target.unit, number)
    holder: Declared | None = scenario.run if head == "run" else scenario.units.get(head)
    if head == "analyses":
        holder = scenario.analyses.get(rest.pop(0))
    if head in scenario.units and rest == ["step"]:
        return Key(name, f"{head}: step", "s", Parameter("s", above=0))
    while holder and rest and (member := holder._declarations.get(rest.pop(0))):
        if isinstance(member, Parts) and rest:
            parts = holder._values[member._name]
            holder = parts[entry_index(rest.pop(0), len(parts))]
            continue
        long_name = f"{head}: {member._doc}"
        if isinstance(member, Table) and len(rest) == 2 and rest[0] in member._columns:
            unit = member._columns[rest[0]]._unit_in(holder)
            return Key(name, long_name, unit, Parameter(unit))
        # A single value may stand for a list of one.
        if isinstance(member, Number):
            is_single = len(rest) == len(member._dims) or np.size(holder._values[member._name]) == 1
            return Key(name, long_name, member._unit_in(holder), member if is_single else None)
        return Key(name, long_name)
    return Key(name, name)

"""Building a scenario's units and shared fields from their tables."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from towline._api.external import External
from towline._api.unit import Field, Timing, Unit
from towline._api.variables import Input
from towline._errors import InputError, RunError, described, shown, suggest, under
from towline._plugins import Catalogue
from towline._quantities import to_number
from towline._scenario.addresses import variables
from towline._scenario.clock import MAX_SECONDS, RunSettings, seconds, ticks
from towline._scenario.document import Document
from towline._scenario.limits import MAX_HELD_NUMBERS, MAX_UNITS
from towline._scenario.naming import check_name, mentions
from towline._scenario.ports import EYES, Connections, add_eyes, takes_eyes
from towline._scenario.reading import dump, left_to_parts, read

SECTIONS = ("title", "run", "connections", "events", "analyses")

K = TypeVar("K")


def find_kind(table: Mapping[str, Any], kinds: Mapping[str, K], catalogue: Catalogue) -> K:
    kind = table.get("kind")
    if isinstance(kind, str) and kind in kinds:
        return kinds[kind]
    problem = "is missing" if kind is None else f"is {shown(kind)}, which no plugin offers"
    raise InputError("; ".join([problem, suggest(str(kind or ""), kinds), *catalogue.failures]), "kind")


class UnitBuilder:
    """Reads and sets up each unit once, a field before the units that read it."""

    def __init__(self, document: Document, run: RunSettings, catalogue: Catalogue) -> None:
        self._document, self._run, self._catalogue = document, run, catalogue
        self._tables = {
            name: table for name, table in document.tables.items() if name not in SECTIONS and table is not False
        }
        self._connections = Connections(document.tables.get("connections"))
        self._under_way: set[str] = set()
        self._held_numbers = 0
        self.units: dict[str, Unit] = {}
        self.resolved: dict[str, dict[str, Any]] = {}
        self.warnings: list[str] = []

    def build_all(self) -> dict[str, Unit]:
        """The units by name, in the order of their names, so that nothing depends on how they were listed."""
        if len(self._tables) > MAX_UNITS:
            raise InputError(f"has {len(self._tables):,} units, over the limit of {MAX_UNITS:,}; split it")
        for name, table in self._tables.items():
            self._check_is_unit(name, table)
        for name in self._tables:
            self._build(name)
        if not self.units:
            raise InputError('has no units; add a table such as [ship] with a "kind", or extend another scenario')
        return dict(sorted(self.units.items()))

    def _check_is_unit(self, name: str, table: object) -> None:
        if not isinstance(table, dict):
            raise InputError(f"is not a key of a scenario; {suggest(name, ['format', 'extends', *SECTIONS])}", name)
        if "kind" not in table and name not in self._catalogue.fields:
            units = [key for key, other in self._tables.items() if isinstance(other, dict) and "kind" in other]
            mend = suggest(name, [*units, *self._catalogue.fields, *SECTIONS])
            key = f"{name}.{next(iter(table))}" if table else name
            problem = f'belongs to no unit: "{name}" has no "kind"; give it one, or else {mend}'
            raise InputError("; ".join([problem, *self._catalogue.failures]), key)

    def _build(self, name: str) -> Unit:
        if name in self.units:
            return self.units[name]
        if name in self._under_way:
            raise InputError("is a field that needs itself; rename this unit", name)
        self._under_way.add(name)
        table = self._tables.get(name, {})
        own = {key: value for key, value in table.items() if key not in ("kind", "step")}
        with under(name):
            check_name(name)
            is_field = "kind" not in table
            kind = (
                self._catalogue.fields[name] if is_field else find_kind(table, self._catalogue.units, self._catalogue)
            )
            if issubclass(kind, External):
                kind, own = self._tailor(name, kind, own)
            eyes = own.pop(EYES, None) if takes_eyes(kind) else None
            unit = read(kind, own, name, f'"{table.get("kind", name)}"', self._document)
            named = {} if eyes is None or eyes is False else {EYES: add_eyes(unit, eyes)}
            self._connections.announce(name, unit)
            unit._timing = Timing(self._step(table), self._run.duration)
        for field in kind._members(Field):
            if field not in self._tables and field not in self._catalogue.fields:
                problem = f'needs the field "{field}", which no plugin offers; install the one that does'
                raise InputError("; ".join([problem, *self._catalogue.failures]), name)
            unit._values[field] = self._build(field)
        for key in left_to_parts(kind, own):
            if key in own:
                self.warnings.append(f"{name}.{key} has no effect, because each of its parts gives its own")
        head = {"kind": table.get("kind"), "step": unit.timing.step}
        self.resolved[name] = {key: value for key, value in head.items() if key in table} | dump(unit) | named
        try:
            self._held_numbers += _set_up(name, unit)
        except InputError as error:
            if self._run.step_control and "step" not in table and re.search(r"\bsteps?\b", error.problem):
                raise InputError(f"{error.problem} (under step control, run.max_step)", error.key) from None
            raise
        if self._held_numbers > MAX_HELD_NUMBERS:
            problem = (
                f"takes the numbers that the units hold over the limit of {MAX_HELD_NUMBERS:.0g}; make them coarser"
            )
            raise InputError(problem, name)
        self.units[name] = unit
        return unit

    def _tailor(self, name: str, kind: type[External], own: dict[str, Any]) -> tuple[type[Unit], dict[str, Any]]:
        def locate(key: str, file: str) -> Path:
            return self._document.locate(f"{name}.{key}", file)

        return kind._tailored(own, locate, self._mentions[name])

    @functools.cached_property
    def _mentions(self) -> dict[str, set[str]]:
        return mentions(self._tables, [self._document.tables.get(key) for key in SECTIONS])

    def _step(self, table: Mapping[str, Any]) -> float:
        if "step" not in table and self._run.step_control:
            return self._run.longest_step
        with under("step"):
            macro, step = self._run.step, to_number(table.get("step", self._run.step), "s")
            multiple = round(min(max(step, 0.0), 2 * MAX_SECONDS) / macro)
            if multiple < 1 or abs(step / macro - multiple) > 1e-6 * multiple or step > MAX_SECONDS:
                raise InputError(f"must be a whole multiple of run.step ({macro:g} s), not {step:g} s")
        return seconds(multiple * ticks(macro))


def _set_up(name: str, unit: Unit) -> int:
    """Returns how many numbers it holds."""
    with under(name):
        try:
            unit.setup()
            for key, member in unit._members(Input).items():
                unit.input_rate._values[key] = np.zeros_like(member._array(unit))
            count = sum(address.numbers.size for address in variables(name, unit))  # Sizes what setup left alone.
            unit._sizes()
            return count
        except InputError:
            raise
        except ArithmeticError as error:
            problem = f"cannot be set up with these values; look for one far too large or small ({described(error)})"
            raise InputError(problem) from error
        except Exception as error:
            raise RunError(f"{name} failed in setup: {described(error)}") from error

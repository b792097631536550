"""The ``[events.NAME]`` tables: setting or ramping a value at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from towline._api.declaration import Array, Declared
from towline._api.settings import Number, Parameter, Setting, Text
from towline._api.unit import Unit
from towline._errors import InputError, listed, under
from towline._scenario.addresses import Address, find_variable
from towline._scenario.clock import MAX_SECONDS, ticks
from towline._scenario.document import Document
from towline._scenario.reading import as_table, read
from towline._scenario.wiring import Wiring


class _EventSettings(Declared):
    time = Parameter("s", "when it starts", at_least=0, at_most=MAX_SECONDS)
    set = Text("the key to change")
    to: Setting[Any] = Setting("the new value")
    ramp = Parameter("s", "how long the change takes", default=0.0, at_least=0, at_most=MAX_SECONDS)


class Event(NamedTuple):
    name: str
    start: int
    stop: int
    target: Address
    value: Array


def read_events(document: Document, units: Mapping[str, Unit], wiring: Wiring) -> list[Event]:
    """The events in order of time."""
    events: list[Event] = []
    alike: dict[tuple[int, tuple[str, ...]], list[Event]] = defaultdict(list)
    for name, table in named_tables(document, "events").items():
        with under(f"events.{name}"):
            settings = read(_EventSettings, as_table(table), f"events.{name}", "an event", document)
            event = _event(name, settings, units, wiring)
            rivals = alike[event.start, event.target.parts[:2]]
            for other in rivals:
                if np.shares_memory(other.target.numbers, event.target.numbers):
                    raise InputError(f"changes {event.target} at the same time as events.{other.name}; keep one")
            rivals.append(event)
            events.append(event)
    return sorted(events, key=lambda event: (event.start, event.name))


def named_tables(document: Document, section: str) -> dict[str, Any]:
    """The tables ``[section.NAME]``, without those that a later file set to false."""
    if (tables := document.tables.get(section, False)) is False:
        return {}
    if not isinstance(tables, dict):
        raise InputError(f"must be named tables; head each with [{section}.NAME]", section)
    return {name: table for name, table in tables.items() if table is not False}


def _event(name: str, settings: _EventSettings, units: Mapping[str, Unit], wiring: Wiring) -> Event:
    with under("set"):
        target = find_variable(settings.set, units)
        member = target.member
        if not (isinstance(member, Number) and member._tunable):
            tunable = [key for key, number in units[target.owner]._members(Number).items() if number._tunable]
            choices = f"what can is {listed(tunable)}" if tunable else f"nothing of {target.owner} can"
            raise InputError(f'names "{target}", which cannot change during a run; {choices}')
        if source := wiring.sources.get(".".join(target.parts[:2])):
            raise InputError(f'names "{target}", which is connected to {source}; disconnect it first')
    with under("to"):
        if target.index:
            value = np.array(member._numbers(settings.to, target.unit, len(target.dims)))
        else:
            value = member._read(settings.to, target.holder)
        if value.shape != target.numbers.shape:
            raise InputError(f"needs {target.numbers.size} values, as {target} has")
    if settings.ramp and member._type is not float:
        raise InputError(f"cannot apply to {target}, which has no values in between; leave it out", "ramp")
    return Event(name, ticks(settings.time), ticks(settings.time + settings.ramp), target, value)

"""A unit's ports before its ``setup``: the eyes that the scenario names, and what each port is joined to."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from towline._api.declaration import AXIS, Declared
from towline._api.frames import Eye, FramePort
from towline._api.ports import FREE, AttachmentPort, BodyPort
from towline._api.settings import Parameter, Setting
from towline._api.unit import Unit
from towline._api.variables import Caution, State, Unknown
from towline._errors import InputError, shown, under
from towline._scenario.addresses import members
from towline._scenario.document import leaves
from towline._scenario.naming import check_name
from towline._scenario.reading import check_magnitude

EYES = "eyes"
_PLACE = Parameter("m", dims=AXIS)


class Connections:
    """The connections as they are written. ``wiring.py`` checks them once the units are set up."""

    def __init__(self, table: object) -> None:
        self._attachments: dict[str, list[str]] = defaultdict(list)
        self._sources: dict[str, str] = {}
        for key, source in sorted(leaves(table) if isinstance(table, dict) else [], key=lambda pair: pair[0]):
            if isinstance(source, str):
                self._attachments[source.strip()].append(key)
                self._sources[key] = source.strip()

    def announce(self, name: str, unit: Unit) -> None:
        """Tell each of the unit's ports what is joined to it."""
        for port in members(name, unit, BodyPort):
            assert isinstance(port.member, BodyPort)
            port.member._join(port.holder, tuple(self._attachments.get(str(port), ())))
        for port in members(name, unit, AttachmentPort):
            # One that must be connected counts as such, for the wiring to refuse it with the better message.
            source = self._sources.get(str(port), FREE if getattr(port.member, "_optional", False) else "")
            port.record._values["connected"] = np.array(float(source != FREE))


def takes_eyes(kind: type[Unit]) -> bool:
    return bool(kind._members(FramePort)) and not isinstance(kind._declarations.get(EYES), Setting)


def add_eyes(unit: Unit, table: object) -> dict[str, Any]:
    """Give the unit the eyes in its table ``eyes``, and return that table in SI.

    They have a holder of their own, so that their names and number never recompile the unit's kernels.
    """
    with under(EYES):
        if not isinstance(table, dict):
            raise InputError(f"must be a table of names and places, like stern = [-18, 0, 4], not {shown(table)}")
        places = {}
        for key, given in sorted(table.items()):
            with under(key):
                check_name(key)
                if key in unit._declarations and not isinstance(unit._declarations[key], State | Caution | Unknown):
                    raise InputError("takes the name of one of the unit's own members; rename it")
                if given is not False and given is not None:
                    places[key] = _PLACE._read(given, unit)
                    check_magnitude(_PLACE, places[key])
    unit._eyes = type("Eyes", (Declared,), {key: Eye("named in the scenario") for key in places})()
    for key, place in places.items():
        unit._eyes._values[key].place = place
    return {key: place.tolist() for key, place in places.items()}

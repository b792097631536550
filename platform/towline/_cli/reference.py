"""What each kind declares for scenarios to use, gathered for ``towline units`` and for the manual's reference."""

from __future__ import annotations

import inspect
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from towline._api.analysis import Signal
from towline._api.declaration import Declaration, Declared, Variable
from towline._api.frames import FramePort, LoadPort
from towline._api.ports import ForcePort, MotionPort
from towline._api.settings import REQUIRED, Choices, File, Number, Parts, PhysicalUnit, Setting, Table, Text
from towline._api.unit import Field
from towline._api.variables import Caution, Input, Output
from towline._cli.printing import page, section
from towline._errors import InputError, suggest
from towline._plugins import Catalogue

_SETTING_HEADINGS = ("Key", "Unit", "Default", "Meaning")
_PORTS: dict[str, type[Declaration[Any]]] = {
    "motion": MotionPort,
    "frame": FramePort,
    "force": ForcePort,
    "load": LoadPort,
}
# What stands for the unit of a setting that is no number. A subclass comes before its base.
_SORTS: dict[type, str] = {
    Table: "table",
    Parts: "list",
    Choices: "list",
    File: "file",
    Signal: "variable",
    PhysicalUnit: "unit",
    Text: "text",
}


class Listing(NamedTuple):
    """One sort of member of a kind."""

    title: str
    headings: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def groups(catalogue: Catalogue) -> dict[str, Mapping[str, type[Declared]]]:
    """The kinds by name, in order, under a heading for each sort."""
    sorts: dict[str, Mapping[str, type[Declared]]] = {
        "Units": catalogue.units,
        "Shared fields": catalogue.fields,
        "Analyses": catalogue.analyses,
    }
    return {heading: {name: kinds[name] for name in sorted(kinds)} for heading, kinds in sorts.items()}


def description(kind: type) -> str:
    return inspect.cleandoc(kind.__doc__ or "")


def gist(kind: type) -> str:
    return description(kind).partition("\n\n")[0].replace("\n", " ")


def listings(kind: type[Declared]) -> list[Listing]:
    """Those that have rows."""
    inputs = kind._members(Input)
    settings = [_row(key, member) for key, member in kind._members(Setting).items() if key not in inputs]
    parts = [
        _row(f"{key}.N.{name}", member, is_inherited=kind._declarations.get(name) is member)
        for key, listed in kind._members(Parts).items()
        for name, member in listed._part._members(Setting).items()
    ]
    if kind._members(FramePort):
        settings.append(("eyes.NAME", "m [axis]", "optional", "a further motion port, at this place in its own axes"))
    ports = [(key, word, port._doc) for word, sort in _PORTS.items() for key, port in kind._members(sort).items()]
    outputs = [
        (key, _unit(output), "on request" if output._on_request else "always", output._doc)
        for key, output in kind._members(Output).items()
    ]
    found = [
        Listing("Parameters", _SETTING_HEADINGS, settings),
        Listing("Parts", _SETTING_HEADINGS, parts),
        Listing("Inputs", _SETTING_HEADINGS, [_row(key, member) for key, member in inputs.items()]),
        Listing("Ports", ("Port", "Sort", "Meaning"), ports),
        Listing("Outputs", ("Output", "Unit", "Recorded", "Meaning"), outputs),
        Listing("Fields that it reads", (), [(key,) for key in kind._members(Field)]),
        Listing("Warns when", (), [(caution._doc,) for caution in kind._members(Caution).values()]),
    ]
    return [listing for listing in found if listing.rows]


def list_of_kinds(catalogue: Catalogue) -> str:
    sections = [
        section(heading, [(name, gist(kind)) for name, kind in kinds.items()])
        for heading, kinds in groups(catalogue).items()
    ]
    return page(*sections, "towline units KIND describes one.")


def page_of_kind(catalogue: Catalogue, name: str) -> str:
    known = {name: kind for kinds in groups(catalogue).values() for name, kind in kinds.items()}
    if name not in known:
        raise InputError(f'there is no kind "{name}"; {suggest(name, known)}')
    sections = [section(listing.title, listing.rows) for listing in listings(known[name])]
    return page(f"{name}, from {catalogue.providers[name]}", description(known[name]), *sections)


def _unit(member: Declaration[Any]) -> str:
    if not isinstance(member, Variable):
        return next((word for sort, word in _SORTS.items() if isinstance(member, sort)), "table")
    unit = {int: "count", bool: "switch"}.get(member._type, _physical_unit(member))
    return f"{unit} [{', '.join(member._dims)}]" if member._dims else unit


def _physical_unit(member: Variable[Any]) -> str:
    return member._unit if isinstance(member._unit, str) else f"({member._unit._name})"


def _row(key: str, member: Setting[Any], is_inherited: bool = False) -> tuple[str, ...]:
    return key, _unit(member), "inherited" if is_inherited else _default(member), "; ".join(_notes(member))


def _default(member: Setting[Any]) -> str:
    default = member._default
    if default is REQUIRED:
        return "required"
    if default is None or default == []:
        return "optional"
    return f"= {json.dumps(default, default=str, ensure_ascii=False)}"


def _notes(member: Setting[Any]) -> Iterator[str]:
    yield getattr(member, "_key_doc", "") or member._doc
    if isinstance(member, Number):
        limits = {"above": member._above, "at least": member._at_least, "at most": member._at_most}
        yield from (f"{word} {limit:.10g}" for word, limit in limits.items() if limit is not None)
        if member._tunable:
            yield "events can change it"
    if isinstance(member, Table):
        yield "columns " + ", ".join(f"{name} in {_physical_unit(column)}" for name, column in member._columns.items())
    if isinstance(member, Signal) and member._wanted:
        yield f"in {member._wanted} or a unit like it"
    if isinstance(member, Choices):
        yield "any of " + ", ".join(member._one._choices)
    if isinstance(member, Text) and member._choices:
        yield "one of " + ", ".join(member._choices)

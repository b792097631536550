"""The parameter bindings of SSP: a set of values, inline or in a file, and a mapping of their names."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from towline._errors import InputError, shown
from towline._fmi.archive import Element
from towline._fmi.measures import BASES, DeclaredUnit, defined_unit
from towline._fmi.systems.elements import (
    MAX_NAME,
    Value,
    children,
    fault,
    linear,
    local_name,
    required,
    tag,
    truth,
    typed_value,
    whole,
)
from towline._fmi.systems.grammar import SSP
from towline._fmi.systems.system import System
from towline._quantities import Conversion

Units = dict[str, DeclaredUnit]


class Change(NamedTuple):
    """What a connection or a mapping does to a number: it ``converts`` units or not, and then it is ``linear``."""

    linear: Conversion = Conversion()
    converts: bool = True


class Bound(NamedTuple):
    value: Value
    unit: DeclaredUnit
    change: Change = Change()


def read_units(root: Element) -> Units:
    return {
        name: defined_unit(name, tuple(whole(base, key, 0) for key in BASES), linear(base))
        for unit in children(root, "Units", "Unit")
        for name in [required(unit, "name")]
        for base in children(unit, "BaseUnit")
    }


def unit_of(typed: Element, units: Units) -> DeclaredUnit:
    name = typed.get("unit", "")
    return units.get(name, DeclaredUnit(name))


def read_change(element: Element) -> Change:
    change = Change(converts=not truth(element, element.get("suppressUnitConversion", "false")))
    for child in element:
        if tag(child) == "LinearTransformation":
            change = change._replace(linear=linear(child))
        elif tag(child).endswith("Transformation"):
            raise fault(child, "is not supported; only a linear one is")
    return change


def read_binding(binding: Element, system: System, units: Units) -> dict[str, Bound]:
    """By the name that each is for. Where there is a mapping, a value that it leaves out is not applied."""
    if len(prefix := binding.get("prefix", "")) > MAX_NAME:
        raise fault(binding, f"has a prefix longer than the limit of {MAX_NAME} characters")
    values: dict[str, Bound] = {}
    with _content(binding, system, "set", "ParameterValues", "ParameterSet") as root:
        own_units = read_units(root)
        for parameter in children(root, "Parameters", "Parameter"):
            name, (typed, value) = prefix + required(parameter, "name"), typed_value(parameter)
            if name in values:
                raise fault(parameter, f'gives "{name}" a second value; keep one')
            values[name] = Bound(value, unit_of(typed, own_units if typed.get("unit") in own_units else units))
    for holder in children(binding, "ParameterMapping"):
        with _content(holder, system, "mapping", "ParameterMapping") as root:
            return _mapped(values, root, system)
    return values


def _mapped(values: dict[str, Bound], mapping: Element, system: System) -> dict[str, Bound]:
    mapped = {}
    for entry in children(mapping, "MappingEntry"):
        source, target, change = required(entry, "source"), required(entry, "target"), read_change(entry)
        if target in mapped:
            raise fault(entry, f'maps a second value to "{target}"; keep one')
        if source in values:
            mapped[target] = values[source]._replace(change=change)
        else:
            system.warn(f'"{source}" is mapped to "{target}", but its parameter set has no value for it')
    return mapped


@contextmanager
def _content(holder: Element, system: System, kind: str, *inline: str) -> Iterator[Element]:
    """The root of the file that an element names, or else what it holds itself. An error inside names that file."""
    if holder.get("type", known := f"application/x-ssp-parameter-{kind}") != known:
        raise fault(holder, f"is of the type {shown(holder.get('type'))}, which is not supported; only {known} is")
    held = list(children(holder, *inline))
    if bool(held) == bool(holder.get("source")):
        raise fault(holder, f"needs either a source or a <{inline[-1]}>")
    if held:
        yield held[0]
        return
    if holder.get("sourceBase", "SSD") != "SSD":
        raise fault(holder, "has its source within a component, which is not supported; move that file out")
    name = local_name(required(holder, "source"))[0]
    root = system.xml(name)
    if tag(root) != inline[-1]:
        raise fault(holder, f"needs a <{inline[-1]}>, but {name} holds a <{tag(root)}>")
    try:
        system.check(root, SSP, f"{name}, ")
        yield root
    except InputError as error:
        raise InputError(f"{name}, {error}") from None

"""The ``[connections]`` table: each key is a receiver, and its value the source."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from towline._api.external import External, Measure, chained, inverse
from towline._api.ports import ForcePort, MotionPort
from towline._api.settings import REQUIRED
from towline._api.unit import Unit
from towline._api.variables import Input
from towline._errors import InputError, listed, shown, under
from towline._quantities import Conversion, conversion
from towline._scenario.addresses import Address, find, find_variable, members
from towline._scenario.circles import circles
from towline._scenario.document import leaves
from towline._scenario.naming import declared_name
from towline._scenario.reading import as_table
from towline._scenario.terms import Term, read_terms


class Wire(NamedTuple):
    """A signal connection."""

    target: Address
    source: Address
    conversion: Conversion


class Joint(NamedTuple):
    """A mechanical connection: a ForcePort on a MotionPort."""

    attachment: Address
    body: Address


@dataclass
class Wiring:
    wires: list[Wire] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)
    # Each receiver's source, as a scenario gives it.
    sources: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def circular_wires(self) -> list[Wire]:
        """The signals that can come back to their own unit by signals alone."""
        groups = circles((wire.source.owner, wire.target.owner) for wire in self.wires)
        circle = {name: number for number, group in enumerate(groups) for name in group}
        return [wire for wire in self.wires if circle.get(wire.source.owner, -1) == circle.get(wire.target.owner)]


def read_wiring(document: Mapping[str, Any], units: Mapping[str, Unit]) -> Wiring:
    wiring = Wiring()
    with under("connections"):
        if isinstance(document.get("connections"), list):
            raise InputError('must be one table, [connections], with lines like "warp.top" = "ship.derrick_head"')
        given = {declared_name(key, units): item for key, item in leaves(as_table(document.get("connections", {})))}
        for key, source in sorted(given.items()):
            with under(key):
                if source is not False:
                    _connect(wiring, find(key, units), source, units)
    # Joints first, as results and outlines list them.
    joined = {str(attachment): str(body) for attachment, body in wiring.joints}
    wiring.sources = joined | wiring.sources
    bodies = set(joined.values())
    for name, unit in units.items():
        _check_complete(name, unit, document.get(name, {}), wiring.sources, bodies)
    return wiring


def _connect(wiring: Wiring, target: Address, given: object, units: Mapping[str, Unit]) -> None:
    if not isinstance(given, str):
        raise InputError(f'must name its source as "UNIT.NAME", or be false to disconnect, not {shown(given)}')
    name = declared_name(given, units)
    if isinstance(target.member, Input) and not target.index:
        terms = [term._replace(name=declared_name(term.name, units)) for term in read_terms(name)]
        constant = sum(term.factor for term in terms if not term.name)
        signals = [term for term in terms if term.name]
        for place, term in enumerate(signals):
            _add_wire(wiring, target, term, 0.0 if place else constant, units)
        wiring.sources[str(target)] = " + ".join(map(str, signals + [Term("", constant)] * bool(constant)))
    elif isinstance(target.member, ForcePort):
        body = find(name, units)
        if not isinstance(body.member, MotionPort):
            bodies = [str(port) for key, unit in units.items() for port in members(key, unit, MotionPort)]
            raise InputError(f'cannot attach to "{name}", which is not a motion port; choose from {listed(bodies)}')
        wiring.joints.append(Joint(target, body))
    elif isinstance(find(name, units).member, Input | ForcePort):
        raise InputError(f'is the wrong way round; write "{name}" = "{target}"')
    else:
        raise InputError("cannot be connected; only a whole input or a force port has a source")


def _add_wire(wiring: Wiring, target: Address, term: Term, offset: float, units: Mapping[str, Unit]) -> None:
    name = term.name
    source = find_variable(name, units)
    if source.numbers.shape != target.numbers.shape:
        sizes = f'{target.numbers.size} value(s), but "{name}" has {source.numbers.size}'
        raise InputError(f"takes {sizes}; connect one of the same shape, or pick an entry with .1 or .x")
    try:
        between = _conversion(source, target)
    except InputError as error:
        if term.converts:
            raise InputError(f'{error.problem}; connect it to something other than "{name}"') from None
        between = None
    if between is None or (between != Conversion() and not term.converts):
        between = Conversion()
        wiring.warnings.append(f"{source}, in {source.unit}, is passed unconverted to {target}, in {target.unit}")
    wiring.wires.append(Wire(target, source, chained(between, Conversion(term.factor, offset))))


def _conversion(source: Address, target: Address) -> Conversion | None:
    """None if the units differ and one cannot be read. A variable that declares none takes any."""
    # Two FMUs may each define one name in their own way.
    if source.unit == target.unit and not any(isinstance(end.holder, External) for end in (source, target)):
        return Conversion()
    given, wanted = (
        end.holder._measure(end.member._name) if isinstance(end.holder, External) else Measure(end.unit)
        for end in (source, target)
    )
    if given.unit is None or wanted.unit is None:
        is_undeclared = any(m.unit is None and end.unit == "1" for m, end in ((given, source), (wanted, target)))
        return Conversion() if is_undeclared or source.unit == target.unit else None
    return chained(given.conversion, conversion(given.unit, wanted.unit), inverse(wanted.conversion))


def _check_complete(
    name: str, unit: Unit, table: Mapping[str, Any], sources: Mapping[str, str], bodies: set[str]
) -> None:
    for port in members(name, unit, ForcePort):
        if str(port) not in sources:
            raise InputError(f'is not connected; add "{port}" = "UNIT.PORT" under [connections]', str(port))
    for key, body in unit._members(MotionPort).items():
        if body._towed and f"{name}.{key}" not in bodies:
            raise InputError(f'is not connected; add "UNIT.PORT" = "{name}.{key}" under [connections]', f"{name}.{key}")
    for key, declaration in unit._members(Input).items():
        target = f"{name}.{key}"
        if target in sources and key in table:
            mend = f'drop the constant, or disconnect it with connections."{target}" = false'
            raise InputError(f"is given a constant, but is connected to {sources[target]}; {mend}", target)
        if target not in sources and key not in table and declaration._default is REQUIRED:
            raise InputError("is not connected; connect it under [connections], or give it a constant", target)

"""The ``[connections]`` table: each key is a receiver, and its value the source."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from towline._api.external import External, Measure, chained, inverse
from towline._api.frames import FramePort, LoadPort
from towline._api.ports import FREE, AttachmentPort, MotionPort
from towline._api.settings import REQUIRED
from towline._api.unit import Unit
from towline._api.variables import Input
from towline._errors import InputError, listed, shown, under
from towline._quantities import Conversion, conversion
from towline._scenario.addresses import Address, find, find_variable, members
from towline._scenario.circles import circles
from towline._scenario.document import leaves
from towline._scenario.naming import declared_name
from towline._scenario.ports import EYES
from towline._scenario.reading import as_table
from towline._scenario.terms import Term, read_terms


class Wire(NamedTuple):
    """A signal connection."""

    target: Address
    source: Address
    conversion: Conversion


class Joint(NamedTuple):
    """A mechanical connection: a ForcePort on a MotionPort, or a LoadPort on a FramePort."""

    attachment: Address
    body: Address


class Bond(NamedTuple):
    """Signals that carry power: the ``forces`` that sum to an input, and the ``travel`` along which that does work.

    ``seen_travel`` is that travel as the unit that gives the force reads it.
    """

    forces: list[Wire]
    travel: Address
    seen_travel: Address


@dataclass
class Wiring:
    wires: list[Wire] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)
    bonds: list[Bond] = field(default_factory=list)
    # Each receiver's source, as a scenario gives it.
    sources: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def metered(self) -> list[Joint]:
        """The receiver and the source of each connection that has a coupling error: the joints, then the bonds."""
        return self.joints + [Joint(bond.forces[0].target, bond.forces[0].source) for bond in self.bonds]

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
    wiring.bonds = _bonds(wiring)
    return wiring


def _bonds(wiring: Wiring) -> list[Bond]:
    """A force that no travel comes back to is only a signal."""
    if not any(getattr(wire.target.member, "_moves", "") for wire in wiring.wires):
        return []
    circular = wiring.circular_wires()
    read_as = {(str(w.source), w.target.owner): w.target for w in circular if w.conversion == Conversion()}
    forces = defaultdict(list)
    for wire in circular:
        if getattr(wire.target.member, "_moves", ""):
            forces[str(wire.target)].append(wire)
    bonds = []
    for wires in forces.values():
        target, source, _ = wires[0]
        assert isinstance(target.member, Input)
        key = target.member._moves
        travel = Address((target.owner, key), target.holder, target.holder._declarations[key])
        bonds.append(Bond(wires, travel, read_as.get((str(travel), source.owner), travel)))
    return bonds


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
    elif isinstance(target.member, AttachmentPort) and name.strip() == FREE:
        if not target.member._may_be_free:
            raise InputError(f'cannot be "{FREE}", as the end of a line can; join it to a body')
        wiring.sources[str(target)] = FREE
    elif isinstance(target.member, AttachmentPort):
        wiring.joints.append(Joint(target, _body(target, name, units)))
    elif name.strip() != FREE and isinstance(find(name, units).member, Input | AttachmentPort):
        raise InputError(f'is the wrong way round; write "{name}" = "{target}"')
    else:
        raise InputError("cannot be connected; only a whole input, a force port or a load port has a source")


def _body(target: Address, name: str, units: Mapping[str, Unit]) -> Address:
    sort, called = (FramePort, "frame") if isinstance(target.member, LoadPort) else (MotionPort, "motion port")
    owner, _, key = name.strip().partition(".")
    takes_eye = sort is MotionPort and owner in units and units[owner]._members(FramePort)
    try:
        body = find(name, units)
    except InputError as error:
        if name.strip().lower() == FREE:
            raise InputError(f'cannot be "{name}"; for a free end, write "{FREE}"') from None
        if takes_eye and key.startswith(f"{EYES}."):
            raise InputError(f'cannot be "{name}"; write the eye as "{owner}.{key.partition(".")[2]}"') from None
        if not (takes_eye and key.isidentifier()):
            raise
        mend = f"A new eye is named under [{owner}.eyes], like {key} = [x, y, z]"
        raise InputError(f"{error.problem}{'' if error.problem.endswith('?') else '.'} {mend}") from None
    if not isinstance(body.member, sort):
        bodies = [str(port) for key, unit in units.items() for port in members(key, unit, sort)]
        mend = f"choose from {listed(bodies)}" if bodies else "no unit has one"
        more = f", or name an eye under [{owner}.eyes]" * bool(takes_eye)
        raise InputError(f'cannot attach to "{name}", which is not a {called}; {mend}{more}')
    return body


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
    for key, end in unit._members(AttachmentPort).items():
        if (port := f"{name}.{key}") not in sources and not end._optional:
            source = "UNIT.frame" if isinstance(end, LoadPort) else "UNIT.PORT"
            other = f', or "{port}" = "{FREE}" for a free end' * end._may_be_free
            raise InputError(f'is not connected; add "{port}" = "{source}" under [connections]{other}', port)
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

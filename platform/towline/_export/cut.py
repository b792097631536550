"""Cutting some units out of a scenario: what they need comes along, and what they were connected to is stood in for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from towline._api.declaration import AXES, AXIS
from towline._api.frames import FramePort
from towline._api.ports import AttachmentPort, MotionPort
from towline._api.settings import Number
from towline._api.unit import Field
from towline._api.variables import Initial, Input, Output
from towline._errors import InputError, suggest
from towline._master.plan import is_held
from towline._scenario.addresses import Address, members
from towline._scenario.bodies import free_ports
from towline._scenario.checked import Scenario


class Handle(NamedTuple):
    """A variable of the FMU. ``target`` is its key in the cut scenario, or the address of its number there."""

    name: str
    causality: str
    target: str
    unit: str
    description: str
    start: float
    type: str = "float"


@dataclass
class Cut:
    tables: dict[str, Any]
    handles: list[Handle] = field(default_factory=list)
    # The names of the stand-ins.
    inlets: list[str] = field(default_factory=list)


def cut_out(scenario: Scenario, names: Sequence[str]) -> Cut:
    """The inputs' start values are those that the scenario's units have now."""
    for name in names:
        if name not in scenario.units:
            raise InputError(f'{scenario.document.path} has no unit "{name}"; {suggest(name, scenario.units)}')
    chosen = list(dict.fromkeys(names or scenario.units))
    for name in chosen:
        chosen += [key for key in scenario.units[name]._members(Field) if key not in chosen]
    return _Cutter(scenario, chosen).cut


class _Cutter:
    def __init__(self, scenario: Scenario, chosen: list[str]) -> None:
        self._scenario, self._chosen, resolved = scenario, chosen, scenario.resolved
        events = {key: event for key, event in resolved["events"].items() if event["set"].split(".")[0] in chosen}
        self._driven = {".".join(event["set"].split(".")[:2]) for event in events.values()}
        self.cut = Cut(
            {
                "title": scenario.title,
                "run": resolved["run"]
                | {"record": [], "max_step": max(scenario.run.longest_step, resolved["run"]["step"])},
                **{name: dict(resolved[name]) for name in chosen},
                "connections": {},
                "events": events,
            }
        )
        for name in chosen:
            self._signals(name)
            self._ports(name)
            self._settings(name)

    def _signals(self, name: str) -> None:
        scenario, tables, unit = self._scenario, self.cut.tables, self._scenario.units[name]
        for address in members(name, unit, Input):
            sources = [wire.source for wire in scenario.wiring.wires if str(wire.target) == str(address)]
            inside = [source for source in sources if source.owner in self._chosen]
            if inside and len(inside) < len(sources):
                raise InputError(f"{address} sums sources on both sides of the cut; export all of them, or none")
            if inside:
                tables["connections"][str(address)] = scenario.wiring.sources[str(address)]
            elif address.numbers.ndim > 1:
                if sources:
                    raise InputError(f"{address} is a matrix, which FMI 2.0 cannot take in; export its source too")
            elif str(address) not in self._driven:
                is_smooth = bool(sources) and not any(map(is_held, sources)) and not _is_whole(address)
                size = {"entries": address.numbers.size} if address.dims else {}
                kind = f"{'held ' * (not is_smooth)}{'array' if size else 'signal'} inlet"
                inlet = self._inlet(kind, smooth=is_smooth, unit=address.unit, **size)
                tables[name].pop(address.parts[1], None)
                tables["connections"][str(address)] = f"{inlet}.value"
                self._add("input", address, f"{inlet}.given")
        for address, output in zip(members(name, unit, Output), unit._members(Output).values(), strict=True):
            if str(address) in self._read or (not output._on_request and address.dims in ((), (AXIS,))):
                self._add("output", address, str(address))

    @property
    def _read(self) -> set[str]:
        """The outputs that units left outside were reading."""
        wires = [wire for wire in self._scenario.wiring.wires if wire.target.owner not in self._chosen]
        return {".".join(wire.source.parts[:2]) for wire in wires}

    def _ports(self, name: str) -> None:
        unit, connections = self._scenario.units[name], self.cut.tables["connections"]
        joints = self._scenario.wiring.joints
        for attachment, body in joints:
            if isinstance(body.member, FramePort) and (attachment.owner in self._chosen) != (
                body.owner in self._chosen
            ):
                raise InputError(f"{attachment} is joined to the frame {body}; export both units, or neither")
        for port in members(name, unit, AttachmentPort):
            source = self._scenario.wiring.sources.get(str(port))
            if not port.record.connected or str(source).partition(".")[0] in self._chosen:
                connections.update({str(port): source} if source else {})
                continue
            inlet = self._inlet("motion inlet")
            connections[str(port)] = f"{inlet}.body"
            self._add("input", port / "position", f"{inlet}.position")
            self._add("input", port / "velocity", f"{inlet}.given")
            self._add("output", port / "force", f"{port}.force")
        for port in members(name, unit, MotionPort):
            attached = [joint.attachment for joint in joints if str(joint.body) == str(port)]
            if outside := [attachment for attachment in attached if attachment.owner not in self._chosen]:
                inlet = self._inlet("force inlet")
                connections[f"{inlet}.end"] = str(port)
                pull = sum((attachment / "force").numbers for attachment in outside)
                self._add("input", port / "force", f"{inlet}.given", pull)
                self._add("output", port / "position", f"{port}.position")
                self._add("output", port / "velocity", f"{port}.velocity")

    def _settings(self, name: str) -> None:
        table, unit = self.cut.tables[name], self._scenario.units[name]
        # Cut off from its lines, a free body is in balance anywhere, so it must be told where it was.
        for port in free_ports(name, unit) if isinstance(unit._declarations.get("position"), Initial) else ():
            place = port.record.position
            is_origin = np.array_equal(place, unit._values["position"])
            table["position"] = (place if is_origin else place * [1, 1, 0]).tolist()
        for address in members(name, self._scenario.units[name], Number):
            value = table.get(address.parts[1])
            # An integer of FMI 2.0 has 32 bits.
            fits = isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**31)
            if fits and not isinstance(address.member, Input):
                handle = Handle(str(address), "parameter", str(address), address.unit, address.member._doc, value)
                self.cut.handles.append(handle._replace(type=type(value).__name__))

    def _inlet(self, kind: str, **settings: Any) -> str:
        name = f"host{len(self.cut.inlets) + 1}"
        while name in self._scenario.units:
            name += "_"
        self.cut.inlets.append(name)
        self.cut.tables[name] = {"kind": kind, **settings}
        return name

    def _add(self, causality: str, address: Address, target: str, starts: Any = None) -> None:
        """One variable for each of its numbers."""
        numbers = address.numbers if starts is None else starts
        for index in np.ndindex(numbers.shape):
            places = [str(place + 1) for place in index]
            suffix = f".{AXES[index[0]]}" if address.dims == (AXIS,) else f"[{','.join(places)}]" * bool(index)
            self.cut.handles.append(
                Handle(
                    f"{address}{suffix}",
                    causality,
                    ".".join([target, *places]),
                    address.unit,
                    address.member._doc,
                    float(numbers[index]),
                )
            )


def _is_whole(address: Address) -> bool:
    return getattr(address.member, "_type", float) is not float

"""The steady state: each unit settles itself, and the master finds the values at which they all balance.

Units that act on each other form a *group*. Each is solved by itself, after those that it reads.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from towline._api.declaration import AXES, Array
from towline._api.ports import ForcePort, MotionPort
from towline._api.unit import Field
from towline._api.variables import Caution, Output, Unknown
from towline._errors import RunError
from towline._master.binding import Binding
from towline._master.memory import Memory
from towline._master.newton import find_root
from towline._master.order import step_order
from towline._master.plan import Planner
from towline._master.relaxation import Relaxation, Settler
from towline._scenario.addresses import Address, members
from towline._scenario.circles import circles
from towline._scenario.scenario import Scenario

# A towed body starts its search this many metres astern: a slack line has no stiffness to guide it.
_FAR = 2e4
_DIPS = (0.2, 0.05, 0.5, 2.0)


class _Group(NamedTuple):
    units: list[Settler]
    relaxation: Relaxation
    towed: list[Address]
    unknowns: list[Address]


class SteadySearch:
    def __init__(self, scenario: Scenario, memory: Memory, planner: Planner, bindings: Mapping[str, Binding]) -> None:
        self._scenario, self._memory, self._values = scenario, memory, memory.values
        settling = {name: unit for name, unit in scenario.units.items() if bindings[name].can_settle}
        self._towed = {
            name: [port for port in members(name, unit, MotionPort) if _is_towed(port) and name in settling]
            for name, unit in scenario.units.items()
        }
        self._unknowns = {name: members(name, unit, Unknown) for name, unit in settling.items()}
        # Towed bodies take their velocity from a *leader*, which neither is towed nor rides on another.
        self._movers = {
            name for name, unit in scenario.units.items() if not unit._members(ForcePort) and not self._towed[name]
        }
        self._joined = _joined_bodies(scenario)
        self._leaders = {
            port.owner: leader
            for ports in self._joined
            for leader in [port for port in ports if port.owner in self._movers][:1]
            for port in ports
        }
        number = {name: place for place, name in enumerate(planner.order)}
        units = {name: self._settler(name, planner, place, bindings[name]) for name, place in number.items()}
        circular = defaultdict(list)
        for wire in scenario.wiring.circular_wires():
            circular[wire.target.owner].append(wire)
        self._groups = []
        for names in step_order(scenario, circles((source, n) for n, unit in units.items() for source in unit.reads)):
            own = [units[name] for name in sorted(names, key=number.__getitem__)]
            relaxation = Relaxation(own, [wire for name in names for wire in circular[name]], memory)
            towed = [port for name in names for port in self._towed[name]]
            self._groups.append(_Group(own, relaxation, towed, [u for n in names for u in self._unknowns.get(n, [])]))

    def exchange(self) -> None:
        """Settle the units that wait for no body: the sources of signals, and the bodies that move themselves."""
        for group in self._groups:
            group.relaxation.relax(only=self._movers)

    def solve(self) -> None:
        """Leave every unit in the steady state. Raises RunError, naming what is out of balance, if there is none."""
        for group in self._groups:
            if group.towed or group.unknowns:
                self._solve(group)
            # Trials on the way may have raised cautions that the answer does not deserve.
            for unit in group.units:
                if unit.settle and (cautions := members(unit.name, self._scenario.units[unit.name], Caution)):
                    self._values[self._memory.all_indices(cautions)], unit.seen = 0.0, None
            group.relaxation.relax()
        if not self._scenario.run.duration:
            self._check_velocities()

    def _settler(self, name: str, planner: Planner, number: int, binding: Binding) -> Settler:
        units, indices = self._scenario.units, self._memory.all_indices
        row = planner.plan.units[number]
        links = planner.plan.links[row.first_link : row.stop_link]
        led = self._towed[name] if name in self._leaders else []
        targets = np.append(links.target, indices(port / "velocity" for port in led))
        trials = indices(map(_trial, self._towed[name] + self._unknowns.get(name, [])))
        fields = units[name]._members(Field)
        shared = indices(output for field in fields for output in members(field, units[field], Output))
        return Settler(
            name,
            binding.settle if binding.can_settle else None,
            reads={*fields, *(planner.order[unit] for unit in links.unit), *(self._leaders[name].owner for _ in led)},
            sources=np.append(links.source, indices(self._leaders[name] / "velocity" for _ in led)),
            targets=targets,
            scales=np.append(links.scale, np.ones(len(AXES) * len(led))),
            offsets=np.append(links.offset, np.zeros(len(AXES) * len(led))),
            watched=np.concatenate([targets, trials, shared]),
        )

    def _solve(self, group: _Group) -> None:
        group.relaxation.relax(only=self._movers)
        lost = [port for port in group.towed if port.owner in self._leaders and not _trial(port).numbers.any()]
        restore = group.relaxation.checkpoint()
        for dip in _DIPS if lost else _DIPS[-1:]:
            restore()
            try:
                self._balance(group, lost, dip)
                return
            except RunError:
                if dip == _DIPS[-1]:
                    raise

    def _balance(self, group: _Group, lost: list[Address], dip: float) -> None:
        """One attempt, with the ``lost`` bodies put far astern and ``dip`` times as far down."""
        for place, port in enumerate(lost, 1):
            leader = self._leaders[port.owner]
            velocity = (leader / "velocity").numbers
            away = -velocity / (np.linalg.norm(velocity) or 1.0) - [0.0, 0.0, dip]
            _trial(port).numbers[:] = (leader / "position").numbers + place * _FAR * away / np.linalg.norm(away)
        if group.unknowns and group.towed:
            self._search(group, group.towed)
        if unbalanced := self._search(group, group.towed + group.unknowns):
            sought = "".join(f"; is there no {unknown.member._doc}?" for unknown in group.unknowns[:1])
            raise RunError(f"no steady state was found at t = 0 s: {', '.join(unbalanced)} cannot be balanced{sought}")

    def _search(self, group: _Group, sought: list[Address]) -> list[str]:
        """Balance these towed ports and Unknowns, and return the names of those that would not."""
        trials = self._memory.all_indices(map(_trial, sought))
        imbalances = self._memory.all_indices(member / "imbalance" for member in sought)

        def residual(point: Array) -> Array:
            self._values[trials] = point
            group.relaxation.relax()
            return self._values[imbalances]

        point, misfit = find_root(residual, self._values[trials])
        residual(point)
        names = np.array([str(member) for member in sought for _ in _trial(member).numbers.flat])
        return sorted(set(names[misfit > 1].tolist()))

    def _check_velocities(self) -> None:
        for first, *others in self._joined:
            for other in others:
                if not np.allclose((first / "velocity").numbers, (other / "velocity").numbers, atol=1e-9):
                    raise RunError(f"there is no steady state: {first} and {other} are joined but move apart")


def _is_towed(port: Address) -> bool:
    return isinstance(port.member, MotionPort) and port.member._towed


def _trial(member: Address) -> Address:
    """What the search varies."""
    return member / ("value" if isinstance(member.member, Unknown) else "position")


def _joined_bodies(scenario: Scenario) -> list[list[Address]]:
    """The motion ports of each set of units that joints hold together."""
    pairs = [(attachment.owner, body.owner) for attachment, body in scenario.wiring.joints]
    groups = circles([*pairs, *((b, a) for a, b in pairs), *((name, name) for name in scenario.units)])
    ports = [[port for name in group for port in members(name, scenario.units[name], MotionPort)] for group in groups]
    return [group for group in ports if group]

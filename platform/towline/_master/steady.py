"""The steady state: each unit settles itself, and the master finds the values at which they all balance.

Units that act on each other form a *group*. Each is solved by itself, after those that it reads. What is sought are
the positions of its free bodies, the velocity of any assembly that nothing holds, and every Unknown.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from towline._api.declaration import AXES
from towline._api.frames import Eye, FramePort
from towline._api.ports import AttachmentPort, BodyPort
from towline._api.unit import Field
from towline._api.variables import Caution, Output, Unknown
from towline._errors import RunError, listed
from towline._master.assembly import Bodies
from towline._master.balancing import Balancing
from towline._master.binding import Binding
from towline._master.guess import Guess
from towline._master.memory import Memory
from towline._master.order import step_order
from towline._master.plan import Planner
from towline._master.relaxation import Relaxation, Settler
from towline._scenario.addresses import Address, members
from towline._scenario.checked import Scenario
from towline._scenario.circles import circles

# Methods, and how far lines are stretched in the guess. A taut line has a stiffness to guide the search.
_ATTEMPTS = ((["bold"], 1.001), (["careful", "newton"], 1.02))

# What the search sets on a free port. A point has the first two alone.
_TRIALS = ("position", "velocity", "leads", "dangles")


@dataclass
class _Group:
    units: list[Settler]
    relaxation: Relaxation
    assemblies: list[Bodies]
    unknowns: list[Address]
    # The search that succeeded.
    balancing: Balancing | None = None


class SteadySearch:
    def __init__(self, scenario: Scenario, memory: Memory, planner: Planner, bindings: Mapping[str, Binding]) -> None:
        self._scenario, self._memory, self._values = scenario, memory, memory.values
        settling = {name for name in scenario.units if bindings[name].can_settle}
        self._assemblies = [Bodies(assembly, settling) for assembly in scenario.assemblies]
        self._free: dict[str, list[tuple[Address, Address | None]]] = defaultdict(list)
        for bodies in self._assemblies:
            for port in bodies.free:
                self._free[port.owner].append((port, bodies.leader))
        self._unknowns = {
            name: [unknown for unknown in members(name, scenario.units[name], Unknown) if unknown.record._is_sought]
            for name in settling
        }
        self._bodies = {name for name, unit in scenario.units.items() if not unit._members(AttachmentPort)}
        number = {name: place for place, name in enumerate(planner.order)}
        units = {name: self._settler(name, planner, place, bindings[name]) for name, place in number.items()}
        circular = defaultdict(list)
        for wire in scenario.wiring.circular_wires():
            circular[wire.target.owner].append(wire)
        led = {bodies.free[0].owner: bodies for bodies in self._assemblies if bodies.free}
        self._groups = []
        for names in step_order(scenario, circles((source, n) for n, unit in units.items() for source in unit.reads)):
            own = [units[name] for name in sorted(names, key=number.__getitem__)]
            relaxation = Relaxation(own, [wire for name in names for wire in circular[name]], memory)
            unknowns = [unknown for name in names for unknown in self._unknowns.get(name, [])]
            self._groups.append(_Group(own, relaxation, [led[name] for name in names if name in led], unknowns))
        self.warnings: list[str] = []

    def exchange(self) -> None:
        """Settle the units that wait for no body: the sources of signals, and the bodies that move themselves."""
        for group in self._groups:
            group.relaxation.relax(only=self._movers)

    def solve(self) -> None:
        """Leave every unit in the steady state. Raises RunError, naming what is out of balance, if there is none."""
        for group in self._groups:
            if group.assemblies or group.unknowns:
                self._solve(group)
            # Trials on the way may have raised cautions that the answer does not deserve.
            for unit in group.units:
                if unit.settle and (cautions := members(unit.name, self._scenario.units[unit.name], Caution)):
                    self._values[self._memory.all_indices(cautions)], unit.seen = 0.0, None
            group.relaxation.relax()
        self.warnings = list(self._check_velocities())

    @functools.cached_property
    def _movers(self) -> set[str]:
        towed = {name for name, ports in self._free.items() if any(not _is_frame(port) for port, _ in ports)}
        return self._bodies - towed

    def _settler(self, name: str, planner: Planner, number: int, binding: Binding) -> Settler:
        units, indices = self._scenario.units, self._memory.all_indices
        row = planner.plan.units[number]
        links = planner.plan.links[row.first_link : row.stop_link]
        free = self._free.get(name, [])
        led = [(port, leader) for port, leader in free if leader and leader is not port]
        targets = np.append(links.target, indices(port / "velocity" for port, _ in led))
        trials = [port / key for port, _ in free for key in _TRIALS[: None if _is_frame(port) else 2]]
        trials += [unknown / "value" for unknown in self._unknowns.get(name, [])]
        # The moment of the eyes' forces follows the attitude that the unit itself sets.
        if any(eye.record.connected for eye in members(name, units[name], Eye)):
            trials += [frame / "orientation" for frame in members(name, units[name], FramePort)]
        fields = units[name]._members(Field)
        shared = indices(output for field in fields for output in members(field, units[field], Output))
        return Settler(
            name,
            binding.settle if binding.can_settle else None,
            reads={*fields, *(planner.order[unit] for unit in links.unit), *(leader.owner for _, leader in led)},
            sources=np.append(links.source, indices(leader / "velocity" for _, leader in led)),
            targets=targets,
            scales=np.append(links.scale, np.ones(len(AXES) * len(led))),
            offsets=np.append(links.offset, np.zeros(len(AXES) * len(led))),
            watched=np.concatenate([targets, indices(trials), shared]),
        )

    def _solve(self, group: _Group) -> None:
        relaxation = group.relaxation
        if group.balancing and not group.balancing.solve(methods=["bold"]):
            return
        relaxation.relax(only=self._movers)
        restore, failure = relaxation.checkpoint(), None
        for methods, stretch in _ATTEMPTS:
            for moving in self._ways_to_move(group):
                restore()
                try:
                    group.balancing = self._start(group, moving, stretch)
                    begin_again = relaxation.checkpoint()
                    self._approach(group, moving)
                    if not (unbalanced := group.balancing.solve(methods)):
                        self._keep_neutral(group, moving, begin_again)
                        return
                    failure = failure or RunError(_no_balance(unbalanced, group))
                except RunError as error:
                    failure = failure or error
        assert failure
        raise failure

    def _keep_neutral(self, group: _Group, moving: list[Bodies], begin_again: Callable[[], None]) -> None:
        """What is in balance at any value, such as a heading in a calm, is put back at its first guess."""
        assert group.balancing
        if not (neutral := group.balancing.strayed()):
            return
        go_back = group.relaxation.checkpoint()
        begin_again()
        with contextlib.suppress(RunError):
            held = self._problem(group, moving, {*neutral, *self._drifts(group, moving)})
            if not (held.solve(["bold"]) or group.balancing.solve(["bold"])):
                return
        go_back()

    def _ways_to_move(self, group: _Group) -> list[list[Bodies]]:
        """The sets of assemblies to try as moving. The rest of those that are adrift are tried at rest."""
        adrift = [bodies for bodies in group.assemblies if bodies.adrift]
        if not adrift:
            return [[]]
        loose = [bodies for bodies in adrift if not self._is_tethered(group, bodies)]
        likely = [bodies for bodies in loose if bodies.support != "aground"]
        return [likely, *([loose] if loose != likely else []), *([[]] if likely else [])]

    def _is_tethered(self, group: _Group, bodies: Bodies) -> bool:
        """Whether a unit with one port, such as a spring to the earth, pulls otherwise when that port is elsewhere."""
        settlers = {unit.name: unit.settle for unit in group.units}
        for port in bodies.one_ended:
            if port.record._end.reach or not (settle := settlers.get(port.owner)):
                continue
            restore, forces = group.relaxation.checkpoint(), []
            for place in ([0.0, 0.0, 0.0], [1e3, 1e3, 0.0]):
                self._values[self._memory.indices(port / "position")] = place
                settle()
                forces.append(port.record.force.copy())
            restore()
            if not np.allclose(*forces):
                return True
        return False

    def _start(self, group: _Group, moving: list[Bodies], stretch: float) -> Balancing:
        owners = {port.owner for bodies in group.assemblies for port in bodies.free}
        for bodies in group.assemblies:
            if bodies.adrift and bodies.leader:
                self._values[self._memory.index(bodies.leader / "leads")] = bodies in moving
                bodies.leader.record.velocity[:] *= bodies in moving
            Guess(bodies, lambda: group.relaxation.relax(only=self._movers | owners), stretch).place()
            for port in bodies.dangling():
                self._values[self._memory.indices(port / "guess")] = port.record.position
                self._values[self._memory.index(port / "dangles")] = True
        return self._problem(group, moving)

    def _approach(self, group: _Group, moving: list[Bodies]) -> None:
        """Balance what can be, while the leaders or their velocities are held."""
        leaders = {bodies.leader.owner for bodies in moving if bodies.leader}
        # A body that still has to swing round would meanwhile drag its leader off course.
        if leaders and any(unknown.owner in self._free.keys() - leaders for unknown in group.unknowns):
            self._problem(group, moving, leaders).solve(["bold"])
        if drifts := self._drifts(group, moving):
            self._problem(group, moving, drifts).solve(["bold"])

    def _drifts(self, group: _Group, moving: list[Bodies]) -> set[int]:
        """The places of the velocities that are right already, as in a calm. Drag has no slope to go by there."""
        group.relaxation.relax()
        leaders = [bodies.leader for bodies in moving if bodies.leader and not bodies.is_pushed()]
        return set(self._memory.all_indices(leader / "velocity" for leader in leaders).tolist())

    def _problem(self, group: _Group, moving: list[Bodies], without: Collection[str | int] = ()) -> Balancing:
        return Balancing(group.assemblies, moving, group.unknowns, group.relaxation, self._memory, without)

    def _check_velocities(self) -> Iterator[str]:
        """Joined bodies that move by themselves must do so at one velocity."""
        units, is_timed = self._scenario.units, bool(self._scenario.run.duration)

        def is_meant(owner: str) -> bool:
            return is_timed and any(port.record._is_released for port in members(owner, units[owner], BodyPort))

        for bodies in self._assemblies:
            for first, other in itertools.pairwise(port for port in bodies.driven if not is_meant(port.owner)):
                if (apart := np.linalg.norm(first.record.velocity - other.record.velocity)) > 1e-7:
                    problem = f"{first} and {other} are joined but move apart"
                    if not is_timed:
                        raise RunError(f"there is no steady state: {problem}")
                    yield f"the run starts out of balance: {problem}, at {apart:.3g} m/s"
                    break


def _is_frame(port: Address) -> bool:
    return isinstance(port.member, FramePort)


def _no_balance(unbalanced: list[Address], group: _Group) -> str:
    free = {port.owner for bodies in group.assemblies for port in bodies.free}
    names = listed(sorted({member.owner if member.owner in free else str(member) for member in unbalanced}))
    questions = [
        f"for {unknown}, is there no {unknown.member._doc}?" for unknown in group.unknowns if unknown.owner not in free
    ]
    questions += [
        f"has {bodies.leader.owner} too little thrust, or too little rudder to hold its heading?"
        for bodies in group.assemblies
        if bodies.leader and bodies.support == "powered"
    ]
    mend = (
        questions[0]
        if questions
        else "check that something holds each body, and give it a position near its place (a sinker, on the bed)"
    )
    return f"no steady state was found at t = 0 s: {names} cannot be balanced; {mend}"

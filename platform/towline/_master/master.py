"""Running one scenario: the steady state, then chunks of steps from one event to the next."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numba
import numpy as np

from towline._api.declaration import Array
from towline._api.variables import Input
from towline._errors import RunError, described
from towline._kernels.compiler import entry_point
from towline._kernels.rows import table
from towline._master import doubts, records
from towline._master.accelerations import gravity_in
from towline._master.binding import Host
from towline._master.coupling import coupling_error
from towline._master.external import bind
from towline._master.flows import rate_of
from towline._master.interrupts import Interrupts
from towline._master.iteration import HOPELESS
from towline._master.loop import loop
from towline._master.loops import LoopFinder, Loops
from towline._master.memory import Memory
from towline._master.plan import SCRATCH, Planner, spare_numbers
from towline._master.steady import SteadySearch
from towline._scenario.checked import Scenario
from towline._scenario.clock import seconds
from towline._scenario.events import Event

_log = logging.getLogger("towline")

# Wall-clock seconds between looks at progress, output and Ctrl-C.
_CHUNK_SECONDS = 0.05
_NEVER = 2**62


class Master:
    """Either ``run`` it, once, or call ``step_to`` while it is ``started``."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._memory = Memory(scenario.units, spare_numbers(scenario))
        self._use(Planner(scenario, self._memory))
        self._interrupts = Interrupts()
        self._failure: BaseException | None = None
        host = Host(scenario.run, self._memory, {}, self._interrupts, self._halt, gravity_in(scenario))
        self._bindings = {name: bind(name, scenario.units[name], host) for name in self._planner.order}
        self._loops = Loops()
        self._starting_warnings: list[str] = []
        self._ramps = table(records.RAMP, [])
        self._landings = sorted({0} | {moment for event in scenario.events for moment in (event.start, event.stop)})
        self._chunk = 1

    def run(self, write: Callable[[Array], None], progress: Callable[[float], None]) -> None:
        """Hand samples to ``write``, as rows of time and recorded values, and simulated seconds to ``progress``.

        Raises RunError or KeyboardInterrupt only after all that was recorded has been written.
        """
        with self.started(), np.errstate(all="ignore"):
            if not self._clock.end:
                write(np.append(0.0, self._plan.values[self._plan.recorded])[None])
                return
            with self._interrupts.held():
                try:
                    self._run_through(self._clock.end, write, progress)
                finally:
                    self._flush(write)
        if self._scenario.run.step_control:
            pace = self._planner.workspace.pace[0]
            _log.info(f"took {self._clock.steps} steps of {seconds(pace.least):.2g} to {seconds(pace.most):.2g} s")

    @contextmanager
    def started(self) -> Iterator[None]:
        """Compile the kernels and find the steady state. On leaving, free what the units hold outside."""
        with ExitStack() as stack:
            for binding in self._bindings.values():
                stack.enter_context(binding.opened())
            with np.errstate(all="ignore"):
                self._set_out()
            yield

    def step_to(self, landing: int) -> None:
        """Go on to this tick, which may lie past the scenario's end, and record nothing."""
        self._clock.next_output = _NEVER
        self._run_through(landing, lambda rows: None, lambda now: None)

    @property
    def coupling_errors(self) -> list[float]:
        """For each connection in the wiring's ``metered``."""
        return [coupling_error(meter, self._plan.gauges) for meter in self._plan.meters]

    def warnings(self) -> list[str]:
        """What the run so far gives cause to doubt."""
        return [
            *(f"{name}: {text}" for name, binding in self._bindings.items() for text in binding.doubts()),
            *self._starting_warnings,
            *self._loops.warnings,
            *doubts.cautions(self._scenario, self._planner),
            *doubts.misfits(self._planner),
            *doubts.coupling(self._scenario, self.coupling_errors),
        ]

    def _use(self, planner: Planner) -> None:
        self._planner, self._plan, self._clock = planner, planner.plan, planner.plan.clock[0]

    def _set_out(self) -> None:
        scenario = self._scenario
        finder = self._settle()
        if not scenario.run.duration:
            self._start()
            return
        self._loops = finder.find()
        for binding in self._bindings.values():
            binding.look_ahead()
        if self._loops.wires:
            self._use(Planner(scenario, self._memory, self._loops.wires))
        units, workspace = self._plan.units, self._planner.workspace
        kernels = [self._bindings[name].kernels for name in self._planner.order]
        units.table, units.address, units.save, units.restore = zip(*kernels, strict=True)
        units.step_table = [self._bindings[name].step_table for name in self._planner.order]
        self._start()
        advance = loop(bool(workspace.ties.size), scenario.run.step_control)
        self._advance = entry_point(advance, *map(numba.typeof, (self._plan, workspace, self._ramps)), numba.int64)

    def _settle(self) -> LoopFinder:
        search = SteadySearch(self._scenario, self._memory, self._planner, self._bindings)
        search.exchange()
        for binding in self._bindings.values():
            binding.prepare()
        search.solve()
        finder = LoopFinder(self._scenario, self._bindings)
        before = self._memory.values.tobytes()
        for binding in self._bindings.values():
            binding.begin()
        if self._memory.values.tobytes() != before:
            search.solve()
        self._starting_warnings = search.warnings
        return finder

    def _halt(self, error: BaseException) -> None:
        self._failure = error
        self._clock.halt = 1

    def _start(self) -> None:
        """Make the steady state the history that the first step builds on."""
        plan, values = self._plan, self._plan.values
        plan.exports.previous = plan.exports.anchor = values[plan.exports.place]
        plan.links.given = values[plan.links.source] * plan.links.scale + plan.links.offset
        plan.cautions.raised = np.where(values[plan.cautions.place] != 0, 0, -1)
        gauges = plan.gauges
        gauges.body_position = gauges.attachment_position = values[gauges.body_place]
        gauges.mean_force = plan.links.given[gauges.link]
        gauges.mean_velocity = np.where(gauges.velocity_place == SCRATCH, 0.0, values[gauges.velocity_place])

    def _run_through(self, end: int, write: Callable[[Array], None], progress: Callable[[float], None]) -> None:
        while self._landings and self._landings[0] <= end:
            landing = self._landings.pop(0)
            self._run_to(landing, write, progress)
            self._apply([event for event in self._scenario.events if event.start == landing])
        self._run_to(end, write, progress)

    def _run_to(self, landing: int, write: Callable[[Array], None], progress: Callable[[float], None]) -> None:
        clock = self._clock
        clock.landing = landing
        flushed = time.monotonic()
        while clock.now < landing or clock.next_output <= clock.now:
            started, was = time.monotonic(), clock.steps
            try:
                self._advance(self._plan, self._planner.workspace, self._ramps, self._chunk)
            except Exception as error:
                self._halt(error)
            self._check()
            took = time.monotonic() - started
            steps = clock.steps - was
            if steps:
                self._chunk = max(1, int(steps * min(8.0, _CHUNK_SECONDS / max(took, 1e-6))))
            if clock.rows == len(self._plan.buffer) or started - flushed > 1.0:
                self._flush(write)
                flushed = started
            progress(seconds(clock.now))

    def _flush(self, write: Callable[[Array], None]) -> None:
        rows, self._clock.rows = self._clock.rows, 0
        if rows:
            write(self._plan.buffer[:rows])

    def _check(self) -> None:
        clock, failure = self._clock, self._failure
        if self._interrupts.pending or isinstance(failure, KeyboardInterrupt):
            raise KeyboardInterrupt
        if clock.halt:
            name = self._planner.order[clock.unit]
            when = f"at t = {seconds(clock.target):.9g} s"
            if failure:
                variable = self._memory.diverged(name)
                raise RunError(f"{name} failed {when}: {described(failure)}{variable and '; '}{variable}") from failure
            for stage in self._plan.stages[self._plan.stages.worst > HOPELESS]:
                raise RunError(
                    f"iteration failed {when}: no value was found for {self._planner.tie_name(stage.worst_tie)} that "
                    "both sides agree on; check that there is one, or shorten run.step"
                )
            raise self._divergence(name, when)
        if not self._memory.is_sane():
            for name in filter(self._memory.diverged, self._planner.order):
                raise self._divergence(name, f"by t = {seconds(clock.now):.9g} s")

    def _divergence(self, name: str, when: str) -> RunError:
        mend = "; a shorter run.step may cure it" if self._scenario.wiring.joints else ""
        if (self._scenario.run.algorithm, self._scenario.run.extrapolation) == ("iterated", "linear"):
            mend = '; run.extrapolation="hold", or a shorter run.step, may cure it'
        return RunError(f"{name} diverged {when}: {self._memory.diverged(name)}{mend}")

    def _apply(self, events: list[Event]) -> None:
        """Start these events. Each takes over from any ramp of its value that is still under way."""
        values, ramps = self._plan.values, self._ramps
        taken = self._memory.all_indices(event.target for event in events)
        over = (ramps.stop <= self._clock.now) | np.isin(ramps.place, taken)
        values[ramps.rate[over]] = 0.0
        rows = []
        for event in events:
            places = self._memory.indices(event.target)
            if event.stop == event.start:
                values[places] = event.value.ravel()
                continue
            is_input = isinstance(event.target.member, Input)
            rates = self._memory.indices(rate_of(event.target)) if is_input else np.full_like(places, SCRATCH)
            rows += [
                {
                    "place": place,
                    "rate": rate,
                    "start": event.start,
                    "stop": event.stop,
                    "first": values[place],
                    "last": last,
                }
                for place, rate, last in zip(places, rates, event.value.ravel(), strict=True)
            ]
        self._ramps = np.concatenate([ramps[~over], table(records.RAMP, rows)]).view(np.recarray)

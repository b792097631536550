"""Stepping an FMU that has equations only, with the CVODE solver that FMPy ships."""

from __future__ import annotations

import ctypes
import math
from typing import Any

import numpy as np

from towline._api.declaration import Array
from towline._errors import RunError
from towline._fmi.instance import Instance

_MOST_EVENTS = 10_000
_MOST_UPDATES = 1000
_MOST_SOLVER_STEPS = 100_000
# The solver's longest step is this share of the run, so that it does not stride over a short pulse.
_LONGEST_SHARE = 1 / 50


class ModelExchange(Instance):
    """The solver keeps its history for as long as the inputs stay as they are, and starts afresh when they change."""

    def _prepare(self) -> None:
        order, fmu = self.order, self.fmu
        inputs = order.inputs
        self._continuous = self._batches("Set", inputs, lambda variable: variable.is_continuous)
        self._is_discrete = np.array([not s.variable.is_continuous for s in inputs for _ in range(s.size)], bool)
        self._next_event = math.inf
        self._saved: tuple[Any, float, Array, float] | None = None
        self._is_stale = self._repeats = self._has_stopped = False
        # FMI 3.0 tells these only now, when they follow from its structural parameters.
        self._states = fmu.getNumberOfContinuousStates() if order.version == 3 else order.states
        self._indicators = fmu.getNumberOfEventIndicators() if order.version == 3 else order.indicators
        self._longest_step = math.inf
        if order.stop is not None:
            self._longest_step = float(f"{order.stop - order.start:.11g}") * _LONGEST_SHARE
            # The solver steps past the end and interpolates, and an FMU may refuse a time beyond its stop.
            self._stop_time = order.stop + 2 * self._longest_step

    def step(self, time: float, duration: float, inputs: Array, slopes: Array) -> Array:
        if self._repeats:
            self._take(inputs + slopes * duration, np.zeros_like(slopes), self._time)
            return self.read()
        self._take(inputs, slopes, time)
        end = time + duration
        for _ in range(_MOST_EVENTS):
            if self._has_stopped or _coincide(self._time, end):
                return self.read()
            self._advance(end if _coincide(self._next_event, end) else min(end, self._next_event))
        raise RunError(f"the FMU has more than {_MOST_EVENTS} events in one step, near t = {self._time:.9g} s")

    def save(self) -> None:
        self._repeats = False
        if self.order.interface.can_restore:
            self._forget()
            self._saved = (self.fmu.getFMUState(), self._next_event, self._inputs, self._time)

    def restore(self) -> None:
        if self._saved:
            state, self._next_event, self._inputs, self._time = self._saved
            self.fmu.setFMUState(state)
            self._is_stale, self._has_stopped = True, False
        else:
            self._repeats = True

    def _set_out(self, inputs: Array) -> None:
        from towline._fmi.solver import Solver

        order, fmu = self.order, self.fmu
        self._inputs, self._slopes = inputs, np.zeros_like(inputs)
        self._time = self._since = order.start
        self._update()
        self._solver = Solver(
            nx=self._states,
            nz=self._indicators,
            get_x=fmu.getContinuousStates,
            set_x=fmu.setContinuousStates,
            get_dx=fmu.getContinuousStateDerivatives if order.version == 3 else fmu.getDerivatives,
            get_z=self._indicate,
            get_nominals=fmu.getNominalsOfContinuousStates,
            set_time=self._move_to,
            startTime=order.start,
            maxStep=self._longest_step,
            relativeTolerance=order.tolerance,
            maxNumSteps=_MOST_SOLVER_STEPS,
        )

    def _move_to(self, time: float) -> None:
        self.fmu.setTime(time)
        if self._slopes.any():
            self.send(self._continuous, self._inputs + self._slopes * (time - self._since))

    def _take(self, inputs: Array, slopes: Array, time: float) -> None:
        """New inputs. A discrete one that changes is an event, and so is a jump that carries an indicator over zero."""
        changed = inputs != self._inputs
        self._is_stale |= bool(changed.any() or slopes.any() or self._slopes.any())
        self._inputs, self._slopes, self._since, self._time = inputs, slopes, time, time
        if self._is_stale:
            sides = self._sides()
            self.send(self._continuous, inputs)
            if (changed & self._is_discrete).any() or self._sides() != sides:
                self.fmu.enterEventMode()
                self.send(self.sets, inputs)
                self._update()

    def _indicate(self, indicators: Any, count: int) -> None:
        """To an FMU zero counts as negative, so the solver must not stop there but go on until it is crossed."""
        self.fmu.getEventIndicators(indicators, count)
        for place in range(count):
            indicators[place] = indicators[place] or -1e-100

    def _sides(self) -> list[bool]:
        indicators = (ctypes.c_double * self._indicators)()
        if self._indicators:
            self.fmu.getEventIndicators(indicators, self._indicators)
        return [value > 0 for value in indicators]

    def _advance(self, target: float) -> None:
        """Integrate up to ``target`` or to a state event before it, and handle whatever event is there."""
        is_event = False
        if not _coincide(self._time, target):
            if self._is_stale:
                self._solver.reset(self._time)
                self._is_stale = False
            try:
                is_event, _, target = self._solver.step(self._time, target)
            except RuntimeError as error:
                raise RunError(f"its solver gave up ({error}){self.log.last_words()}") from None
        self._time = target
        self._move_to(target)
        if self.order.interface.wants_completed_steps:
            wants_event, self._has_stopped = self.fmu.completedIntegratorStep(not self._saved)
            is_event |= wants_event
        if self._has_stopped:
            self._stop(target)
        elif is_event or _coincide(target, self._next_event):
            self.fmu.enterEventMode()
            self._update()

    def _update(self) -> None:
        """Go from event mode to continuous time."""
        update = self.fmu.updateDiscreteStates if self.order.version == 3 else self.fmu.newDiscreteStates
        self._is_stale = True
        for _ in range(_MOST_UPDATES):
            again, self._has_stopped, _, _, has_next, next_event = update()
            if self._has_stopped:
                self._stop(self._time)
                return
            if not again:
                is_ahead = has_next and next_event > self._time
                self._next_event = next_event if is_ahead else math.inf
                self.fmu.enterContinuousTimeMode()
                return
        raise RunError(f"an event at t = {self._time:.9g} s did not come to rest in {_MOST_UPDATES} updates")

    def _forget(self) -> None:
        if self._saved:
            self.fmu.freeFMUState(self._saved[0])
            self._saved = None


def _coincide(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-13, abs_tol=1e-15)

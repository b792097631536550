"""Stepping an FMU that has its own solver."""

from __future__ import annotations

import ctypes

import numpy as np

from towline._api.declaration import Array
from towline._errors import RunError
from towline._fmi.batches import SLOPES
from towline._fmi.instance import DISCARD, WARNING, Instance

# What Python and the compiled kernels both keep up to date. The last four are what fmi3DoStep writes.
STATUS = np.dtype(
    [
        ("saved", np.int64),
        ("repeats", np.int64),
        ("reached", np.float64),
        ("event", np.uint8),
        ("terminate", np.uint8),
        ("early", np.uint8),
    ],
    align=True,
)
_WORD = ctypes.c_size_t
_DO_STEP = ctypes.CFUNCTYPE(ctypes.c_int, _WORD, ctypes.c_double, ctypes.c_double, *[_WORD] * 5)
_STATE_CALL = ctypes.CFUNCTYPE(ctypes.c_int, _WORD, _WORD)
_LAST_SUCCESSFUL_TIME, _TERMINATED = 2, 3
_MOST_PARTS = 10_000
# The shortest part of a step that is tried, as a share of it.
_LEAST_PART = 1e-6


class CoSimulation(Instance):
    def open(self) -> None:
        super().open()
        order = self.order
        self.status = np.zeros(1, STATUS).view(np.recarray)
        self.slopes = self._batches(SLOPES, order.inputs, lambda v: v.is_continuous) if order.has_slopes else []
        self.places = {name: self.status.ctypes.data + field[1] for name, field in (STATUS.fields or {}).items()}
        self._do_step = _DO_STEP(self.address_of("DoStep"))
        self.state_word = "FMUState" if order.version == 3 else "FMUstate"
        verbs = ("Get", "Set", "Free") if order.interface.can_restore else ()
        self.state_functions = {verb: self.address_of(verb + self.state_word) for verb in verbs}

    def step(self, time: float, duration: float, inputs: Array, slopes: Array) -> Array:
        if self.status.repeats[0]:
            self.send(self.sets, inputs + slopes * duration)
        else:
            self.send(self.sets, inputs)
            self.send(self.slopes, slopes)
            self.finish(self._attempt(time, duration, is_first=True), time, duration)
        return self.read()

    def save(self) -> None:
        self.status.repeats = 0
        if self.order.interface.can_restore:
            self._forget()
            self._state_call("Get", self.places["saved"])

    def restore(self) -> None:
        if self.order.interface.can_restore:
            self._state_call("Set", int(self.status.saved[0]))
        else:
            self.status.repeats = 1

    def check(self, function: str, status: int) -> None:
        try:
            super().check(function, status)
        except RunError as error:
            if not (self._has_begun and self.status.repeats[0]):
                raise
            raise RunError(
                f'{error}; it was asked for new outputs without a step, to solve a loop; set run.loops="delay"'
            ) from None

    def finish(self, status: int, time: float, duration: float) -> None:
        """See a step through that did not end in plain success."""
        if self.order.version == 3:
            self._finish_in_parts(status, time, duration)
        elif self.order.version == 2 and status == DISCARD:
            self._end_after_discard(time)
        else:
            self.check("DoStep", status)

    def _finish_in_parts(self, status: int, time: float, duration: float) -> None:
        """In FMI 3.0 a discarded step has changed nothing, so a shorter one can be tried."""
        end, part, outcome, was_discarded = time + duration, duration, self.status[0], False
        for _ in range(_MOST_PARTS):
            wants_to_stop, reached = outcome.terminate, float(outcome.reached) if outcome.early else time + part
            self.status.terminate = self.status.early = 0
            if status == DISCARD and self.order.interface.variable_step:
                reached, was_discarded = time, True
            else:
                self.check("DoStep", status)
                if wants_to_stop:
                    self._stop(reached)
                if wants_to_stop or end - reached <= 1e-9 * duration:
                    if was_discarded:
                        self.log.warn("it discarded a step, which was then taken in parts; a shorter step avoids that")
                    return
            time, part = (reached, min(part, end - reached)) if reached > time else (time, part / 2)
            if part < _LEAST_PART * duration and time + part < end - 1e-9 * duration:
                break
            status = self._attempt(time, part, is_first=False)
        where = f"t = {time - self.order.start:.9g} s"
        raise RunError(f"the FMU does not get past {where}, however short the step{self.log.last_words()}")

    def _end_after_discard(self, time: float) -> None:
        """FMI 2.0 allows no further step after a discard. It is also how an FMU asks to stop."""
        stops, reached = ctypes.c_int(), ctypes.c_double()
        if self.fmu.dll.fmi2GetRealStatus(self.address, _LAST_SUCCESSFUL_TIME, ctypes.byref(reached)) > WARNING:
            reached.value = time
        if self.fmu.dll.fmi2GetBooleanStatus(self.address, _TERMINATED, ctypes.byref(stops)) <= WARNING and stops:
            self._stop(reached.value)
            return
        raise RunError(
            f"fmi2DoStep returned discard, {reached.value - time:.3g} s into the step{self.log.last_words()}; "
            "FMI 2.0 allows no step after that, so shorten run.step"
        )

    def _attempt(self, time: float, duration: float, is_first: bool) -> int:
        outcome = (self.places[name] for name in ("event", "terminate", "early", "reached"))
        # A saved state is from the start of the whole step.
        never_goes_back = is_first or not self.status.saved[0]
        status: int = self._do_step(self.address, time, duration, never_goes_back, *outcome)
        return status

    def _state_call(self, verb: str, argument: int) -> None:
        name = verb + self.state_word
        self.check(name, _STATE_CALL(self.state_functions[verb])(self.address, argument))

    def _forget(self) -> None:
        """Not every FMU reuses a state that it is handed, so each is freed before the next is made."""
        if self.status.saved[0]:
            self._state_call("Free", self.places["saved"])
            self.status.saved = 0

"""One living FMU: its library, its initialisation and its end. The two interfaces add their own steps."""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from towline._api.declaration import Array
from towline._errors import InputError, RunError
from towline._fmi.batches import Batch, Slot, batches
from towline._fmi.lenience import is_missing, lenient, required
from towline._fmi.log import Log, callbacks
from towline._fmi.model import CO_SIMULATION, Interface, Variable

OK, WARNING, DISCARD, ERROR, FATAL = range(5)
_STATUSES = ("ok", "a warning", "discard", "an error", "a fatal error", "pending")
# FMPy changes the working folder to load a library.
_loading = threading.Lock()


class DiscardError(RunError):
    """An FMU has turned a call down, and can go on."""


class Order(NamedTuple):
    """All that an instance needs to know. It can be sent to another process."""

    name: str
    folder: Path
    version: int
    token: str
    kind: str
    interface: Interface
    states: int
    indicators: int
    complaints: tuple[str, ...]
    starts: list[tuple[Variable, Array | str]]
    inputs: list[Slot]
    outputs: list[Slot]
    # The outputs' start values.
    first_outputs: Array
    has_slopes: bool
    # On the FMU's own clock, which is ahead of the run's by ``start``.
    start: float
    stop: float | None
    tolerance: float | None


class Instance:
    """Called in this order: ``open``, ``exchange`` any number of times, ``begin``, ``step``, and always ``close``.

    Inputs and outputs are flat arrays, in the order of the slots and in the FMU's own units.
    """

    def __init__(self, order: Order) -> None:
        self.order = order
        self.log = Log(order.name)
        self.fmu: Any = None
        self.address = 0
        self._has_begun = False
        self._worst = OK
        self._stop_time = order.stop
        self._folder = Path.cwd()

    def open(self) -> None:
        """Load, instantiate, and give the start values before initialisation begins."""
        order = self.order
        self._load()
        self._instantiate()
        self.sets = self._batches("Set", order.inputs)
        self.gets = self._batches("Get", order.outputs)
        if structural := [start for start in order.starts if start[0].causality == "structuralParameter"]:
            self.fmu.enterConfigurationMode()
            self._give(structural)
            self.fmu.exitConfigurationMode()
        self._prepare()
        experiment = order.tolerance, order.start, self._stop_time
        if order.version == 2:
            self.fmu.setupExperiment(*experiment)
        self._give([start for start in order.starts if start[0].causality not in ("structuralParameter", "input")])
        if order.version > 1:
            self.fmu.enterInitializationMode(*(experiment if order.version == 3 else ()))
        self._give([start for start in order.starts if start[0].causality == "input"])

    def exchange(self, inputs: Array) -> Array:
        """The outputs during initialisation. FMI 1.0 may not be asked yet, so there they are the start values."""
        self.send(self.sets, inputs)
        return self.order.first_outputs if self.order.version == 1 else self.read()

    def begin(self, inputs: Array) -> Array:
        self.send(self.sets, inputs)
        if self.order.version == 1:
            self.fmu.initialize(self.order.start, self.order.stop)
        else:
            self.fmu.exitInitializationMode()
        self._has_begun = True
        self._set_out(inputs)
        return self.read()

    def step(self, time: float, duration: float, inputs: Array, slopes: Array) -> Array:
        raise NotImplementedError

    def save(self) -> None:
        raise NotImplementedError

    def restore(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        try:
            if self._has_begun and self._worst < ERROR:
                self._forget()
                self.fmu.terminate()
        finally:
            # After a fatal error the standard allows no further call.
            if self.address and self._worst < FATAL:
                self.fmu.freeInstance()
            elif self.fmu and not self.address:
                self.fmu.freeLibrary()
            self.address, self.fmu, self._has_begun = 0, None, False
            self.log.close()
            self._go_back()

    def check(self, function: str, status: int) -> None:
        """Raises RunError, with the FMU's own words, for any status worse than a warning."""
        if status == WARNING and not self.log.warnings:
            self.log.warn(f"{self._c_name(function)} returned a warning")
        elif status not in (OK, WARNING):
            self._worst = max(self._worst, status if status in (DISCARD, FATAL) else ERROR)
            word = _STATUSES[status] if 0 <= status < len(_STATUSES) else f"the unknown status {status}"
            kind = DiscardError if status == DISCARD else RunError
            raise kind(f"{self._c_name(function)} returned {word}{self.log.last_words()}")

    def send(self, group: list[Batch], numbers: Array) -> None:
        for batch in group:
            batch.fill(numbers)
            self.check(batch.name, batch.call(self.address))

    def read(self) -> Array:
        outputs = np.empty_like(self.order.first_outputs)
        for batch in self.gets:
            self.check(batch.name, batch.call(self.address))
            batch.empty(outputs)
        return outputs

    def address_of(self, function: str) -> int:
        prefix = f"{self.order.interface.identifier}_" if self.order.version == 1 else ""
        found = required(getattr(self.fmu.dll, prefix + self._c_name(function)))
        return ctypes.cast(found, ctypes.c_void_p).value or 0

    def _prepare(self) -> None:
        """Do what must come after configuration and before initialisation."""

    def _set_out(self, inputs: Array) -> None:
        """Get ready to step, after initialisation."""

    def _forget(self) -> None:
        """Free the saved state, if there is one."""
        raise NotImplementedError

    def _stop(self, time: float) -> None:
        """The FMU wants to go no further, which is in order only at the end of the run."""
        stop = self.order.stop
        if stop is None or time < stop - 1e-9 * max(1.0, abs(stop)):
            raise RunError(
                f"the FMU asked to end the run at t = {time - self.order.start:.9g} s{self.log.last_words()}"
            )

    def _c_name(self, function: str) -> str:
        return f"fmi{self.order.version if self.order.version > 1 else ''}{function}"

    def _batches(self, verb: str, slots: Sequence[Slot], *chosen: Any) -> list[Batch]:
        return batches(verb, slots, self.order.version, self.address_of, *chosen)

    def _give(self, starts: list[tuple[Variable, Array | str]]) -> None:
        for variable, value in starts:
            if isinstance(value, str):
                self.fmu.setString([variable.reference], [value])
                continue
            try:
                self.send(self._batches("Set", [Slot(variable, value.size)]), value.ravel() * variable.sign)
            except RunError as error:
                raise RunError(f"{variable.name} could not be set: {error}") from None

    def _go_back(self) -> None:
        """Some FMUs change the working folder, and FMPy leaves it changed if a library does not load."""
        with suppress(OSError):
            os.chdir(self._folder)

    def _load(self) -> None:
        from fmpy import fmi1, fmi2, fmi3

        order = self.order
        slaves = {1: fmi1.FMU1Slave, 2: fmi2.FMU2Slave, 3: fmi3.FMU3Slave}
        kind = (slaves if order.kind == CO_SIMULATION else {2: fmi2.FMU2Model, 3: fmi3.FMU3Model})[order.version]
        with _loading:
            self._folder = Path.cwd()
            try:
                self.fmu = lenient(kind)(
                    guid=order.token,
                    modelIdentifier=order.interface.identifier,
                    unzipDirectory=str(order.folder),
                    instanceName=self.log.name,
                )
            except Exception as error:
                cause = str(error.__context__ or error).replace(f"{order.folder}{os.sep}", "")
                raise InputError(f"cannot be run: its binary does not load ({cause})") from None
            finally:
                self._go_back()
        self.fmu.check = self.check

    def _instantiate(self) -> None:
        """An FMU need log nothing unless it is asked to, and then it may log every call; so it is asked for little."""
        # A failure is repeated with logging on, to hear its cause.
        self.address = self._new_instance(logging=False) or self._new_instance(logging=True)
        if not self.address:
            raise RunError(f"the FMU could not be instantiated{self.log.last_words()}")
        if self.order.complaints and not is_missing(getattr(self.fmu.dll, self._c_name("SetDebugLogging"))):
            self.fmu.setDebugLogging(True, self.order.complaints)

    def _new_instance(self, logging: bool) -> int:
        version = self.order.version
        if version == 3:
            options = {"logMessage": lambda environment, status, category, text: self.log.note(status, text)}
        else:
            options = {"functions" if version == 1 else "callbacks": callbacks(version)}
        try:
            self.fmu.instantiate(loggingOn=logging, **options)
        except Exception as error:
            # FMPy's plain exception says no more than that there is no instance.
            if self.fmu.component or isinstance(error, RunError):
                raise
        finally:
            self._go_back()
        return self.fmu.component or 0

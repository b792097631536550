"""What runs inside an exported FMU: the cut scenario, under a master that the host drives."""

from __future__ import annotations

import ctypes
import json
import logging
import math
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from towline._api.declaration import Array
from towline._errors import InputError, RunError, TowlineError
from towline._export.cut import Handle
from towline._export.inlets import INLETS
from towline._master.master import Master
from towline._plugins import installed
from towline._scenario.addresses import find_variable
from towline._scenario.clock import seconds, ticks
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario

SCENARIO, HANDLES = "scenario.toml", "handles.json"
# The one output that no unit has.
COUPLING_ERROR = Handle("coupling_error", "output", "", "1", "largest coupling error of the connections inside", 0.0)
# Simulated ticks between looks for new warnings.
_LOOK = 10**9

_log = logging.getLogger("towline")


class Slave(Fmi2Slave):  # type: ignore[misc]
    """A value reference is a place in the list of handles."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._folder = Path(self.resources)
        with suppress(ValueError):
            sys.path.remove(self.resources)
        _prevent_crash_at_exit(self._folder.parent)
        content = json.loads((self._folder / HANDLES).read_text(encoding="utf-8"))
        self._handles = [Handle(*row) for row in content["handles"]]
        self._inlets: list[str] = content["inlets"]
        self._values = [handle.start for handle in self._handles]
        self._stack = ExitStack()
        self._master: Master | None = None
        self._start = 0.0
        self._duration: float | None = None
        self._has_begun = False
        self._now = self._before = 0
        self._said: set[str] = set()

    def setup_experiment(self, start_time: float, stop_time: float | None = None, tolerance: Any = None) -> None:
        self._start = start_time
        self._duration = stop_time - start_time if stop_time is not None and stop_time > start_time else None

    def exit_initialization_mode(self) -> None:
        self._ready()
        self._has_begun = True

    def get_real(self, references: list[int]) -> list[Any]:
        return [float(self._get(reference)) for reference in references]

    def get_integer(self, references: list[int]) -> list[Any]:
        return [int(self._get(reference)) for reference in references]

    def get_boolean(self, references: list[int]) -> list[Any]:
        return [bool(self._get(reference)) for reference in references]

    def set_real(self, references: list[int], values: list[Any]) -> None:
        for reference, value in zip(references, values, strict=True):
            handle = self._handles[reference]
            if value == self._values[reference]:
                continue
            if handle.causality == "output" or (self._has_begun and handle.causality == "parameter"):
                with self._reported():
                    raise InputError("cannot be set now", handle.name)
            self._values[reference] = value
            if not self._has_begun:
                self._master = None

    set_integer = set_boolean = set_real

    def do_step(self, current_time: float, step_size: float) -> bool:
        with self._reported(), np.errstate(all="ignore"):
            master, now = self._ready(), self._now
            end = ticks(current_time + step_size - self._start)
            if abs(ticks(current_time - self._start) - now) > max(2, 1e-6 * (end - now)) or end <= now:
                raise RunError(
                    f"a step must go on from t = {self._start + seconds(now):.9g} s; this FMU cannot go back"
                )
            self._take_inputs()
            master.step_to(end)
        self._before, self._now = now, end
        if end // _LOOK > now // _LOOK:
            self._warn()
        return True

    def terminate(self) -> None:
        self._warn()
        self._stack.close()

    def _get(self, reference: int) -> Any:
        handle = self._handles[reference]
        if handle.causality != "output":
            return self._values[reference]
        master = self._ready()
        return self._numbers[reference].item() if handle.target else max(master.coupling_errors, default=0.0)

    def _ready(self) -> Master:
        """The master, in the steady state for the present values until the first step."""
        if self._master:
            return self._master
        self._stack.close()
        with self._reported():
            rows = list(enumerate(self._handles))
            changes = {h.target: self._values[n] for n, h in rows if h.causality == "parameter"}
            document = load_document(self._folder / SCENARIO).overridden(changes)
            duration = self._duration or document.tables["run"]["duration"]
            run = {"run.duration": duration, "run.output_step": duration}
            scenario = build_scenario(document.overridden(run), installed().with_kinds(INLETS))
            master = Master(scenario)
            self._numbers: dict[int, Array] = {
                n: find_variable(h.target, scenario.units).numbers
                for n, h in rows
                if h.causality != "parameter" and h.target
            }
            self._inputs = [n for n, h in rows if h.causality == "input"]
            self._stand_ins = [scenario.units[name]._values for name in self._inlets]
            self._is_linear = scenario.run.extrapolation == "linear"
            self._take_inputs()
            self._stack.enter_context(master.started())
        self._master, self._doubts = master, scenario.warnings
        return master

    def _take_inputs(self) -> None:
        earlier = [stand_in["given"].copy() for stand_in in self._stand_ins]
        for reference in self._inputs:
            if not math.isfinite(self._values[reference]):
                raise RunError(f"the input {self._handles[reference].name} is {self._values[reference]}")
            self._numbers[reference][...] = self._values[reference]
        for stand_in, given in zip(self._stand_ins, earlier, strict=True):
            stand_in["since"][...] = seconds(self._now)
            if self._now and self._is_linear and stand_in["smooth"]:
                stand_in["slope"][...] = (stand_in["given"] - given) / seconds(self._now - self._before)

    def _warn(self) -> None:
        """Each once, whatever its figures come to later. Many hosts hide the log, so they go to stderr too."""
        for text in self._doubts + self._master.warnings() if self._master else []:
            gist = "".join(letter for letter in text if letter.isalpha())[:120]
            if gist not in self._said:
                self._said.add(gist)
                self.log(_printable(text), Fmi2Status.warning)
                _log.warning(f"{self.instance_name}: warning: {text}")

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except TowlineError as error:
            _log.error(f"{self.instance_name}: error: {error}")
            with suppress(RunError):
                self._stack.close()
            raise RunError(_printable(str(error))) from None


def _prevent_crash_at_exit(fmu: Path) -> None:
    """On Linux, PythonFMU 0.7 frees its interpreter twice as the host exits, unless it has let go of it before."""
    if sys.platform == "linux":
        for path in fmu.glob("binaries/linux64/*.so"):
            with suppress(OSError, AttributeError):
                let_go = ctypes.CDLL(str(path), os.RTLD_NOLOAD).finalizePythonInterpreter
                ctypes.CDLL(None)["__cxa_atexit"](let_go, None, None)


def _printable(text: str) -> str:
    """The host takes a message for a printf format."""
    return text.replace("%", "percent")

"""The kind ``fmu``."""

from __future__ import annotations

import math
import shutil
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from towline._api.declaration import Array
from towline._api.external import Addressing, External, Kernels, Measure
from towline._api.settings import File, Parameter, Setting, Switch, Text
from towline._errors import InputError, RunError, shown
from towline._fmi import library
from towline._fmi.archive import Source
from towline._fmi.cosimulation import CoSimulation
from towline._fmi.description import read_model
from towline._fmi.fitness import chosen_kind, doubts
from towline._fmi.hosts import Isolated, Local
from towline._fmi.instance import Order
from towline._fmi.members import plain_names, start_of
from towline._fmi.model import CO_SIMULATION, MODEL_EXCHANGE, Interface, Model
from towline._fmi.routing import input_routes, output_routes, start_values
from towline._fmi.tailoring import RESERVED, Layout
from towline._fmi.traffic import Traffic, step_length

# The solver's tolerance for model exchange: FMPy's, and one for a solver that starts afresh at every step.
_TOLERANCE, _COUPLED_TOLERANCE = 1e-5, 1e-8
_TIME_LIMIT = 60.0
# The FMUs in this process that allow only one instance of themselves in it.
_resident: set[str] = set()
_residence = threading.Lock()


class _Tables(Setting[Any]):
    """A table that the layout has already checked."""

    _default = None


class Fmu(External):
    """A Functional Mock-up Unit: co-simulation of FMI 1.0, 2.0 or 3.0, or model exchange of 2.0 or 3.0.

    Its own parameters, inputs and outputs come on top of these; "towline check MODEL.fmu" lists them.
    An FMU is native code, and runs with your rights.
    """

    file = File("the FMU, or an SSP archive that holds it")
    member = Text("the FMU's path within that SSP archive", default="")
    interface = Text(
        "which to use; the first that it has", default="any", choices=["any", CO_SIMULATION, MODEL_EXCHANGE]
    )
    isolate = Switch("whether it runs in a process of its own")
    time_limit = Parameter("s", "longest wait for one call to an isolated FMU", default=_TIME_LIMIT, above=0)
    tolerance = Parameter("1", "relative tolerance of its solver", default=None, above=0, at_most=0.1)
    start_time = Parameter("s", "what its own clock shows when the run starts", default=0.0)
    label = Text("its name in the results, if not that of its table", default="")
    ports = _Tables("tables that map its variables onto mechanical ports")
    units = _Tables("a table of physical units for its variables, in place of those that it declares")

    _model: ClassVar[Model]
    _kind: ClassVar[str]
    _layout: ClassVar[Layout]
    _host: Local | Isolated | None = None
    _folder: Path | None = None
    _is_resident = _has_begun = False

    @classmethod
    def _tailored(
        cls, table: dict[str, Any], locate: Callable[[str, str], Path], mentioned: set[str]
    ) -> tuple[type[External], dict[str, Any]]:
        if not isinstance(file := table.get("file"), str):
            problem = "is missing" if file is None else f"cannot be {shown(file)}"
            raise InputError(f'{problem}; name the FMU, like "ship.fmu"', "file")
        try:
            model = read_model(Source(locate("file", file), str(table.get("member", ""))))
            kind = chosen_kind(model, table.get("interface", "any"))
        except InputError as error:
            raise (error if error.key else InputError(f"cannot be used: {error}", "file")) from None
        interface = model.interfaces[kind]
        layout = Layout(model, cls._keys(model), table, set(cls._declarations), mentioned)
        attributes = {
            "_model": model,
            "_kind": kind,
            "_layout": layout,
            "_spellings": {
                key: name
                for name, key in layout.keys.items()
                if key != name and key in layout.declarations and name not in cls._declarations
            },
            "_feedthrough": {
                key: frozenset(layout.keys[name] for name in variable.follows)
                for key, variable in layout.outputs.items()
                if variable.follows is not None
            },
            "_can_restore": interface.can_restore,
            "_needs_fixed_step": not interface.variable_step,
            "_follows_slopes": kind == MODEL_EXCHANGE or interface.interpolates,
        }
        return type(cls.__name__, (cls,), layout.declarations | attributes), layout.table

    @classmethod
    def _keys(cls, model: Model) -> dict[str, str]:
        """The name of each variable in a scenario."""
        return plain_names(model.variables, [*RESERVED, *cls._declarations])

    @property
    def _interface(self) -> Interface:
        return self._model.interfaces[self._kind]

    def setup(self) -> None:
        model, layout = self._model, self._layout
        self._label = self.label
        for key, variable in layout.outputs.items():
            setattr(self, key, start_of(variable, layout.shapes[variable.name]))
        for key, port in layout.ports.items():
            if port.is_body:
                self._values[key].position = np.array(port.origin)
        for text in (*layout.warnings, *doubts(model, self._kind)):
            self.warn(text)
        if self.time_limit != _TIME_LIMIT and not self.isolate:
            self.warn("time_limit has no effect without isolate = true")
        if not self.timing.duration:
            self.warn("an FMU does not settle, so these are only its initial values; set run.duration to simulate")
        elif (own := self._interface.internal_step) and abs(math.remainder(self.timing.step, own)) > 1e-6 * own:
            self.warn(f"its step of {self.timing.step:g} s is no whole multiple of its internal step of {own:g} s")

    def settle(self) -> None:
        if not self._has_begun:
            self._traffic.take(self._call("exchange", self._traffic.given(0.0)))

    def step(self, time: float, duration: float) -> None:
        traffic, duration = self._traffic, step_length(time, duration) or duration
        inputs = traffic.given(duration)
        slopes = traffic.given(duration, slopes=True) if self._has_slopes else np.zeros_like(inputs)
        traffic.take(self._call("step", self.start_time + time, duration, inputs, slopes))

    def _measure(self, key: str) -> Measure:
        is_variable = key in self._layout.keys.values()
        return (
            self._layout.variable(key).unit.measure if is_variable else Measure(self._declarations[key]._unit_in(self))
        )

    def _open(self, name: str, values: Array, linear: bool) -> None:
        model, layout = self._model, self._layout
        self._has_slopes = linear and self._follows_slopes
        # An FMU that towline made carries its inputs on from the start of the step by itself.
        from_start = self._has_slopes or model.tool.startswith("towline")
        inputs, outputs = input_routes(self, layout, from_start), output_routes(self, layout)
        self._traffic = Traffic(values, inputs, outputs)
        try:
            self._folder = library.new_folder(model.version)
            library.unpack(model, self._interface, self._folder)
        except OSError as error:
            raise RunError(f"{model.source} cannot be unpacked ({error}); set TMPDIR to a folder with room") from None
        end = self.start_time + self.timing.duration
        order = Order(
            name=name,
            folder=self._folder,
            version=model.version,
            token=model.token,
            kind=self._kind,
            interface=self._interface,
            states=model.states,
            indicators=model.indicators,
            complaints=model.complaints,
            starts=[(v, self._values[key]) for key, v in layout.starts.items() if self._values[key] is not None],
            inputs=[route.slot for route in inputs],
            outputs=[route.slot for route in outputs],
            first_outputs=np.array(start_values(outputs)),
            has_slopes=self._has_slopes,
            start=self.start_time,
            # A hair beyond, so that rounding never takes the last step past it.
            stop=end + 1e-13 * abs(end) if self.timing.duration else None,
            tolerance=self.tolerance or self._usual_tolerance(),
        )
        self._host = Isolated(order, self.time_limit) if self.isolate or not self._moves_in() else Local(order)
        self._call("open")

    def _usual_tolerance(self) -> float | None:
        own = max(self._model.experiment.get("tolerance", 0.0), 0.0) or None
        if self._kind == CO_SIMULATION:
            return own
        return min(own or _TOLERANCE, _COUPLED_TOLERANCE) if self._layout.is_driven else own or _TOLERANCE

    def _moves_in(self) -> bool:
        """Whether there is room for it in this process."""
        if not self._interface.once_per_process:
            return True
        with _residence:
            self._is_resident = self._model.token not in _resident
            _resident.add(self._model.token)
        return self._is_resident

    def _kernels(self, addressing: Addressing) -> Kernels | None:
        if not (isinstance(self._host, Local) and isinstance(self._host.instance, CoSimulation)):
            return None
        from towline._fmi.kernels import Channel

        self._channel = Channel(self._host.instance, self._traffic, self._host.call, addressing)
        return self._channel.kernels

    def _prepare(self) -> None:
        # FMI 1.0 gives no outputs until it is initialised, and the rest must settle around them.
        if self._model.version == 1:
            self._begin()

    def _begin(self) -> None:
        if not self._has_begun:
            self._traffic.take(self._call("begin", self._traffic.given(0.0)))
            self._has_begun = True

    def _save(self) -> None:
        self._call("save")

    def _restore(self) -> None:
        self._call("restore")

    def _close(self) -> None:
        try:
            if self._host:
                self._call("close")
        finally:
            if self._is_resident:
                _resident.discard(self._model.token)
            if self._folder:
                shutil.rmtree(self._folder, ignore_errors=True)

    def _doubts(self) -> list[str]:
        return self._host.warnings if self._host else []

    def _call(self, method: str, *arguments: Any) -> Any:
        assert self._host
        return self._host.call(method, *arguments)

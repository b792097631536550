"""A unit as the master calls it: its ``step`` behind an address, whether compiled or plain."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numba
import numpy as np

from towline._api.declaration import Array, Declared, is_compiled
from towline._api.external import Kernels
from towline._api.unit import Unit
from towline._api.variables import State
from towline._errors import RunError, described
from towline._kernels.calls import Callback
from towline._kernels.compiler import entry_point, function_address, method_address
from towline._kernels.views import slot_table
from towline._master import accelerations
from towline._master.eyes import KERNEL, TABLE, eye_table, step_with_eyes
from towline._master.interrupts import Interrupts
from towline._master.loop import call_settle, call_step
from towline._master.memory import DIVERGED, Indices, Memory
from towline._scenario.addresses import Address
from towline._scenario.clock import RunSettings

# What the platform itself keeps on a unit, outside the flat array.
_PLATFORM = {"_values", "_placed", "_timing", "_warnings", "_notes", "_eyes"}
_NUDGE = 1e-3
# Shares of a step. An output that follows its input at once moves as far in the second as in the first.
_INSTANTS = (1e-2, 1e-4)


class Host(NamedTuple):
    """What the master lends to every binding. A plain ``step`` that raises is reported to ``on_error``."""

    run: RunSettings
    memory: Memory
    slot_tables: dict[Declared, Indices]
    interrupts: Interrupts
    on_error: Callable[[BaseException], None]
    gravity: float


def _call_step(address: int, table: int, duration: float, time: float = 0.0) -> None:
    entry_point(call_step, numba.int64, numba.int64, numba.float64, numba.float64)(address, table, time, duration)


class Binding:
    """Once it is ``opened``, the master calls ``settle``, ``prepare``, ``settle``, ``begin`` and its ``kernels``."""

    kernels: Kernels
    # The table that goes with ``kernels.step``.
    step_table: int

    def __init__(self, name: str, unit: Unit, host: Host) -> None:
        self._name, self._unit, self._host, self._memory = name, unit, host, host.memory
        self._callbacks: list[Callback] = []
        self._private: dict[str, Any] = {}
        self._is_plain = True
        self._written, self._watched = self._memory.written(name), self._memory.watched(name)
        self._initial = self._memory.values[self._written]
        self._accelerometers = accelerations.Accelerometers(name, unit, host.memory, host.gravity)
        self._first_step = host.run.step if host.run.step_control else unit.timing.step

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Compile the unit's kernels. Raises RunError if they do not compile."""
        self.kernels = self._own = self._bind()
        self.step_table = self._own.table
        self._settle = self._settler()
        self._eyes = eye_table(self._name, self._unit, self._memory)
        if self._eyes is not None:
            self._stepping_eyes = self._eyes.copy()
            self._wrap(step_with_eyes, self._stepping_eyes)
        if self._accelerometers and self._host.run.duration:
            self._wrap(accelerations.step_with_accelerometers, self._accelerometers.table)
        self._come_to_rest()
        yield

    def _wrap(self, kernel: Callable[[int, float, float], None], table: Indices) -> None:
        """Put a kernel around the step so far. It finds that step at the head of its table."""
        table[[KERNEL, TABLE]] = self.kernels.step, self.step_table
        self.kernels, self.step_table = self.kernels._replace(step=function_address(kernel)), int(table.ctypes.data)

    def _place_eyes(self) -> None:
        if self._eyes is not None:
            _call_step(function_address(step_with_eyes), self._eyes.ctypes.data, 0.0)

    def _come_to_rest(self) -> None:
        self._place_eyes()
        if self._accelerometers:
            self._accelerometers.rest(self._first_step)

    def look_ahead(self) -> None:
        """The steady state is found, and steps follow. A unit that is out of balance accelerates from the start."""
        if not self._accelerometers:
            return
        values, span = self._memory.values, self._memory.spans[self._name]
        before = values[span].copy()

        def advance(time: float) -> None:
            self._step(self._first_step, time)
            self._place_eyes()

        def restore() -> None:
            values[span] = before
            self._restore()

        # A unit that fails here does so in the run too, and is named then.
        with suppress(Exception):
            self._save()
            self._accelerometers.look_ahead(advance, restore, self._first_step)

    def prepare(self) -> None:
        """Signals have been exchanged once; the search for the steady state follows."""

    def begin(self) -> None:
        """The inputs have their first values."""

    def doubts(self) -> list[str]:
        """Its warnings so far, other than its Cautions."""
        return list(self._accelerometers.warnings())

    @property
    def can_settle(self) -> bool:
        return self._settle is not None

    def settle(self) -> None:
        """Raises RunError if the unit raises or diverges."""
        assert self._settle
        try:
            self._place_eyes()
            self._settle()
            self._come_to_rest()
        except Exception as error:
            raise RunError(f"{self._name} failed at t = 0 s, while settling: {described(error)}") from error
        if not (abs(self._memory.values[self._watched]) < DIVERGED).all():
            raise RunError(f"{self._name} diverged at t = 0 s, while settling: {self._memory.diverged(self._name)}")

    def follows(self, output: Address, input: Address) -> bool | None:
        """Whether the output follows the input at once, or None if there is no telling."""
        if not self.can_repeat([output], [input]):
            return None

        def instant(share: float) -> None:
            try:
                self._step(share * self._unit.timing.step)
            finally:
                self._restore()

        try:
            longer, shorter = (self._response(output, input, functools.partial(instant, s)) for s in _INSTANTS)
        except Exception:
            return None
        # An output of a unit without state may merely be at a limit just now.
        return shorter > 0.5 * longer if longer else self._is_stateless

    def can_repeat(self, outputs: Sequence[Address], inputs: Sequence[Address]) -> bool:
        """Whether a step can be taken again, so that these outputs answer to other values of these inputs."""
        try:
            self._save()
        except RunError:
            return False
        return True

    def _response(self, output: Address, input: Address, update: Callable[[], None]) -> float:
        """How far a nudge of the input, either way, moves the output in an update."""
        values, span = self._memory.values, self._memory.spans[self._name]
        before, places = values[span].copy(), self._memory.indices(input)

        def outcome(nudge: float) -> Array:
            values[places] += nudge * (1.0 + np.abs(values[places]))
            try:
                update()
                return output.numbers.copy()
            finally:
                values[span] = before

        return float(np.abs(outcome(_NUDGE) - outcome(-_NUDGE)).max())

    @property
    def _is_stateless(self) -> bool:
        return type(self._unit).settle is Unit.settle and not self._unit._members(State)

    def _save(self) -> None:
        """Remember whatever state the unit keeps outside the flat array."""
        self._private = {}
        for key in vars(self._unit).keys() - _PLATFORM if self._is_plain else ():
            try:
                self._private[key] = self._copied(vars(self._unit)[key])
            except Exception as error:
                problem = f"it cannot restore its state, since {key} cannot be copied ({error})"
                raise RunError(f"{problem}; keep its state in a State, or use another run.algorithm") from error

    def _restore(self) -> None:
        if self._is_plain:
            attributes = vars(self._unit)
            for key in attributes.keys() - _PLATFORM:
                del attributes[key]
            attributes.update(self._copied(self._private))

    def _copied(self, thing: Any) -> Any:
        """A deep copy that still refers to the unit itself, its members and its numbers."""
        addresses = self._memory.variables[self._name]
        shared = (self._unit, *self._unit._values.values(), *(a.holder._values[a.member._name] for a in addresses))
        return copy.deepcopy(thing, {id(member): member for member in shared})

    def _bind(self) -> Kernels:
        table = slot_table(self._unit, self._host.slot_tables)
        if not (self._host.run.duration or self._is_stateless):
            return Kernels(table, 0)  # Its step is never called, so it need not be compiled.
        if step := self._compiled("step"):
            self._is_plain = False
            return Kernels(table, step)
        return self._called_back(table)

    def _called_back(self, table: int) -> Kernels:
        save, restore = self._address_of(lambda *_: self._save()), self._address_of(lambda *_: self._restore())
        return Kernels(table, self._address_of(self._unit.step), save, restore)

    def _compiled(self, method: str) -> int | None:
        mode = self._host.run.kernels
        if mode == "plain" or not is_compiled(getattr(type(self._unit), method)):
            return None
        return method_address(self._unit, method, checked=mode == "checked")

    def _settler(self) -> Callable[[], None] | None:
        if type(self._unit).settle is Unit.settle:
            return self._evaluate if self._is_stateless else None
        if address := self._compiled("settle"):
            return functools.partial(entry_point(call_settle, numba.int64, numba.int64), address, self.kernels.table)
        return self._unit.settle

    def _evaluate(self) -> None:
        """Settle a unit without state: a step of no length, always from what setup left."""
        self._memory.values[self._written] = self._initial
        self._step(0.0)

    def _step(self, duration: float, time: float = 0.0) -> None:
        """A step outside the loop."""
        if self._is_plain:
            self._unit.step(time, duration)
        else:
            _call_step(self._own.step, self._own.table, duration, time)

    def _address_of(self, function: Callable[[float, float], None]) -> int:
        interrupts = self._host.interrupts

        def interruptible(time: float, duration: float) -> None:
            interrupts.welcome = True
            try:
                if interrupts.pending:
                    raise KeyboardInterrupt
                function(time, duration)
            finally:
                interrupts.welcome = False

        self._callbacks.append(Callback(interruptible, self._host.on_error))
        return self._callbacks[-1].address

"""The base class of units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from towline._api.declaration import Declared, Group, T, Variable
from towline._api.frames import Eye, FramePort
from towline._api.variables import Input


class Timing(NamedTuple):
    """A unit's usual step and the run's duration, in seconds."""

    step: float
    duration: float


class Field(Group[T]):
    """The shared field with this member's name, such as ``sea``, to read and call but not to change."""

    def _start(self, holder: Declared) -> None:
        """The scenario supplies it."""


class _InputRates(Group[Any]):
    def __init__(self, inputs: Mapping[str, Input[Any]]) -> None:
        super().__init__()
        rates: dict[str, Variable[Any]] = {
            name: Variable(f"{input._unit}/s", dims=input._dims) for name, input in inputs.items()
        }
        self._record = type("InputRates", (Declared,), rates)


class Unit(Declared):
    """One independent part of a simulation. A subclass declares its members and overrides what it needs.

    The master calls ``setup`` once, ``settle`` any number of times, then ``step`` for each step in turn.
    ``settle`` and ``step`` may each be ``@compiled`` or plain Python.
    """

    input_rate: Any
    _timing: Timing
    _warnings: tuple[str, ...] = ()
    _notes: tuple[str, ...] = ()
    # The holder of the eyes that the scenario names on its frame.
    _eyes: Declared | None = None
    # Whether it reads its inputs' slopes, rather than taking one value for a whole step.
    _follows_slopes: ClassVar[bool] = True
    # Whether Jacobi gives it, and takes from it, nothing fresher than other tools would.
    _keeps_strict_jacobi: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in cls._declarations.keys() & {"kind", "setup", "settle", "step", "timing", "warn"}:
            raise TypeError(f'{cls.__name__} declares "{name}", a name that towline keeps for itself; rename it')
        frames = len(cls._members(FramePort))
        if frames > 1 or (cls._members(Eye) and not frames):
            raise TypeError(f"{cls.__name__} has {frames} frame ports; a unit has at most one, and needs it for an Eye")
        if inputs := cls._members(Input):
            rates = _InputRates(inputs)
            rates.__set_name__(cls, "input_rate")
            cls.input_rate = cls._declarations["input_rate"] = rates
            cls._by_sort.clear()

    @property
    def timing(self) -> Timing:
        """The unit's ``step`` and the run's ``duration``, for ``setup`` to plan with."""
        return self._timing

    def warn(self, message: str) -> None:
        """From ``setup``: let the run go on, but with this warning. During the run, set a Caution instead."""
        self._warnings = (*self._warnings, message)

    def note(self, message: str) -> None:
        """From ``setup``: say which method or source the unit has chosen. The result keeps it in ``notes``."""
        self._notes = (*self._notes, message)

    def setup(self) -> None:
        """Check the settings, size the arrays and set the first state. Always plain Python.

        Raises InputError for settings that do not fit together.
        """

    def settle(self) -> None:
        """Put the unit in its steady state for the present inputs and port values, whatever came before.

        A unit that does not override this keeps the state that ``setup`` gave it, and the rest settle
        around it; if it declares no State at all, its outputs come from ``step(0, 0)``.
        """

    def step(self, time: float, duration: float) -> None:
        """Advance from ``time`` by ``duration``, leaving outputs and ports as they are at the end."""

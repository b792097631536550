"""Units whose code and state live outside the platform, such as FMUs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from towline._api.declaration import Array
from towline._api.unit import Unit
from towline._quantities import Conversion


class Kernels(NamedTuple):
    """The addresses through which the compiled loop calls a unit. Zero means that there is nothing to call."""

    table: int
    step: int
    save: int = 0
    restore: int = 0


class Measure(NamedTuple):
    """How a number converts to a ``unit`` that towline can read. Without one, nobody knows what it measures."""

    unit: str | None
    conversion: Conversion = Conversion()


def chained(*conversions: Conversion) -> Conversion:
    """One after the other."""
    scale, offset = 1.0, 0.0
    for step in conversions:
        scale, offset = scale * step.scale, offset * step.scale + step.offset
    return Conversion(scale, offset)


def inverse(conversion: Conversion) -> Conversion:
    return Conversion(1 / conversion.scale, -conversion.offset / conversion.scale)


# Puts a Python function of time and duration behind an address.
Addressing = Callable[[Callable[[float, float], None]], int]


class External(Unit):
    """The master calls ``_open``, ``settle``, ``_prepare``, ``settle`` again, ``_begin``, ``step`` and ``_close``.

    Between steps it may call ``_save``, and then ``_restore`` before each repeat of the step. A unit that
    cannot restore its state answers a repeat with its outputs for the new inputs, without advancing again.
    """

    # The names that its author gave, where they differ from those of the declarations.
    _spellings: ClassVar[Mapping[str, str]] = {}
    # For each output, the inputs that it follows at once, if its author says so.
    _feedthrough: ClassVar[Mapping[str, frozenset[str]]] = {}
    _can_restore: ClassVar[bool] = False
    _needs_fixed_step: ClassVar[bool] = False
    _follows_slopes = False
    _keeps_strict_jacobi = True
    # The name that results give as its source, if not the scenario's.
    _label = ""

    @classmethod
    def _tailored(
        cls, table: dict[str, Any], locate: Callable[[str, str], Path], mentioned: set[str]
    ) -> tuple[type[External], dict[str, Any]]:
        """The class that a scenario's ``table`` asks for, and the table in the names of that class.

        ``locate`` finds the file that a key names. ``mentioned`` holds the members that other tables refer to.
        """
        raise NotImplementedError

    def _measure(self, key: str) -> Measure:
        raise NotImplementedError

    def _open(self, name: str, values: Array, linear: bool) -> None:
        """Come to life. The unit's numbers are in ``values``, and its inputs have slopes if ``linear``."""

    def _kernels(self, addressing: Addressing) -> Kernels | None:
        """Compiled stand-ins for ``step``, ``_save`` and ``_restore``, if it has them."""
        return None

    def _prepare(self) -> None:
        """Signals have been exchanged once; the search for the steady state follows."""

    def _begin(self) -> None:
        """The inputs have their first values. From now on ``settle`` changes nothing."""

    def _save(self) -> None:
        """Remember the present state."""

    def _restore(self) -> None:
        """Go back to it."""

    def _close(self) -> None:
        """Free everything, whatever came before. Raises RunError, afterwards, if the unit ended badly."""

    def _doubts(self) -> list[str]:
        """Its warnings so far."""
        return []

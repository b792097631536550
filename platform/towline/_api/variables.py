"""Declarations of what changes during a run."""

from __future__ import annotations

from typing import Any, overload

from towline._api.declaration import AXIS, Array, Declared, Group, T, Variable
from towline._api.settings import Dims, Number, PhysicalUnit


class Input(Number[T]):
    """A signal from another unit, converted to ``unit``. Unconnected, it is a constant that events may change.

    During ``step`` it holds the master's best value for the end of the step, and ``self.input_rate.NAME``
    its slope over the step. For a force in N, ``moves`` may name the Output in m along which it does work; the
    master then measures the coupling error of the pair, as it does for a mechanical connection.
    """

    @overload
    def __init__(
        self: Input[float], unit: str | PhysicalUnit, doc: str = "", *, default: float | str = ..., moves: str = ...
    ): ...
    @overload
    def __init__(self: Input[Array], unit: str | PhysicalUnit, doc: str = "", *, dims: Dims, default: Any = ...): ...
    def __init__(self, unit: str | PhysicalUnit, doc: str = "", *, moves: str = "", **options: Any) -> None:
        super().__init__(unit, doc, tunable=True, **options)
        self._moves = moves


class _Written(Variable[T]):
    _writable = True

    def __set__(self, holder: Declared, value: T | Any) -> None:
        self._set(holder, value)


class State(_Written[T]):
    """What a unit remembers between steps. It starts at zero; an array gets its size when ``setup`` assigns it."""

    @overload
    def __init__(self: State[float], unit: str | PhysicalUnit, doc: str = "") -> None: ...
    @overload
    def __init__(self: State[Array], unit: str | PhysicalUnit, doc: str = "", *, dims: Dims) -> None: ...
    def __init__(self, unit: str | PhysicalUnit, doc: str = "", *, dims: Dims = ()) -> None:
        super().__init__(unit, doc, dims)


class Output(_Written[T]):
    """A result, which other units may read. It keeps its value between steps, as a State does.

    One ``on_request`` is recorded only if the scenario asks. One that is ``held`` jumps from value to value,
    so the master never extrapolates or interpolates it. One that is ``optional`` is held too, and may be NaN
    or infinite to say that there is no such value; any other would end the run as diverged.
    """

    @overload
    def __init__(
        self: Output[float],
        unit: str | PhysicalUnit,
        doc: str = "",
        *,
        on_request: bool = ...,
        held: bool = ...,
        optional: bool = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: Output[Array],
        unit: str | PhysicalUnit,
        doc: str = "",
        *,
        dims: Dims,
        on_request: bool = ...,
        held: bool = ...,
        optional: bool = ...,
    ) -> None: ...
    def __init__(
        self,
        unit: str | PhysicalUnit,
        doc: str = "",
        *,
        dims: Dims = (),
        on_request: bool = False,
        held: bool = False,
        optional: bool = False,
    ) -> None:
        super().__init__(unit, doc, dims)
        self._on_request = on_request
        self._held = held or optional
        self._optional = optional


class Initial(Output[Array], Number[Array]):
    """An Output of three numbers whose first value a scenario may give under the same name, such as a position.

    In ``setup`` it is that value, or None. ``setup`` must then assign it. ``key`` describes it as a key.
    """

    def __init__(self, unit: str, doc: str = "", *, key: str = "", on_request: bool = False) -> None:
        Number.__init__(self, unit, doc, dims=AXIS, default=None)
        self._key_doc = key
        self._on_request, self._held, self._optional = on_request, False, False

    @property
    def _stored(self) -> bool:
        return True


class Caution(_Written[bool]):
    """A flag to set when the model leaves the range it holds for. The run then warns with ``message``.

    ``shown_by`` may name an Output that tells the same from then on. A scenario that analyses that output up to the
    end of the run has the event among its figures, and gets no warning.
    """

    _type = bool

    def __init__(self, message: str, *, shown_by: str = "") -> None:
        super().__init__("1", message)
        self._shown_by = shown_by


class Trial(Declared):
    """The two sides of an Unknown."""

    value = State("1", "the value on trial")
    imbalance = State("1", "what is left of the balance at that value")

    _is_sought = True

    def skip(self) -> None:
        """From ``setup``: this scenario has no use for it, so the master leaves it as it is."""
        self._is_sought = False


class Unknown(Group[Trial]):
    """A number that the master finds for the steady state, such as a towing speed.

    ``setup`` may put a first guess in ``.value``. ``settle`` reads ``.value`` and writes ``.imbalance``,
    which the master brings to zero.

    Give a ``stride`` if the imbalance is the force or moment that drives the value up. It is a fair size for one move
    of the search, such as half a radian. The search then follows the force where nothing resists it yet, and ends at
    a balance that is stable.
    """

    _record = Trial

    def __init__(self, doc: str = "", *, stride: float = 0.0) -> None:
        super().__init__(doc)
        self._stride = stride

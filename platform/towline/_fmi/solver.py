"""The CVODE solver that FMPy ships, made to hear what an FMU answers."""

from __future__ import annotations

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from fmpy.sundials import CVodeSolver, SUNContext_PushErrHandler
from fmpy.sundials.libraries import sundials_core

from towline._fmi.instance import DiscardError

# What CVODE takes from a callback.
_DONE, _TRY_SHORTER, _GIVE_UP = 0, 1, -1


class Solver(CVodeSolver):  # type: ignore[misc]
    """It calls back through C, which would swallow an exception. ``step`` raises that afterwards."""

    def __init__(self, set_x: Callable[..., Any], **options: Any) -> None:
        self._trouble: BaseException | None = None
        super().__init__(
            set_x=lambda *states: self._trouble or set_x(*states), input=SimpleNamespace(apply=float), **options
        )
        # Its own handler would print each error, with a line of its source, before the run can put it in words.
        sundials_core.SUNContext_ClearErrHandlers(self.sunctx)
        SUNContext_PushErrHandler(self.sunctx, self.ehfun_, None)

    def f(self, *arguments: Any) -> int:
        """The derivatives. An FMU discards a trial that is outside its domain."""
        return self._guarded(super().f, arguments, _TRY_SHORTER)

    def g(self, *arguments: Any) -> int:
        """The event indicators."""
        return self._guarded(super().g, arguments, _GIVE_UP)

    def step(self, time: float, target: float) -> Any:
        """Raises RuntimeError if the solver itself gives up."""
        try:
            return super().step(time, target)
        except RuntimeError as error:
            raise self._trouble or error from None

    def _guarded(self, function: Callable[..., int], arguments: tuple[Any, ...], on_discard: int) -> int:
        try:
            function(*arguments)
        except DiscardError:
            return on_discard
        except BaseException as error:
            self._trouble = error
            return _GIVE_UP
        return _DONE

"""The binding of a unit whose code and state live outside the platform. No other part of the master knows of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from towline._api.external import External, Kernels
from towline._api.unit import Unit
from towline._errors import RunError, described, under
from towline._master.binding import Binding, Host
from towline._scenario.addresses import Address


def bind(name: str, unit: Unit, host: Host) -> Binding:
    return (_ExternalBinding if isinstance(unit, External) else Binding)(name, unit, host)


class _ExternalBinding(Binding):
    _unit: External

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Close the unit on leaving. Its own trouble in that never hides an earlier failure."""
        try:
            with self._starting():
                self._unit._open(self._name, self._memory.values, self._host.run.extrapolation == "linear")
            with super().opened():
                yield
        except BaseException:
            with suppress(RunError):
                self._unit._close()
            raise
        try:
            self._unit._close()
        except RunError as error:
            raise RunError(f"{self._name} failed at the end of the run: {error}") from error

    def prepare(self) -> None:
        with self._starting():
            self._unit._prepare()

    def begin(self) -> None:
        with self._starting():
            self._unit._begin()
        self.settle()

    def doubts(self) -> list[str]:
        return [*self._unit._doubts(), *super().doubts()]

    def look_ahead(self) -> None:
        """Not every FMU can undo a step, so each is taken to start in balance."""

    def follows(self, output: Address, input: Address) -> bool | None:
        """By its author's word. Not every FMU survives a very short step, but each must answer before it begins."""
        if output.parts[1] in self._unit._feedthrough:
            return input.parts[1] in self._unit._feedthrough[output.parts[1]]
        moves = self._response(output, input, self.settle)
        self.settle()
        return True if moves else None

    def can_repeat(self, outputs: Sequence[Address], inputs: Sequence[Address]) -> bool:
        """One that cannot go back may still give new outputs for new inputs."""
        if self._unit._can_restore:
            return True
        self._restore()
        answers = any(self._response(output, input, self._answer) for output in outputs for input in inputs)
        self._save()
        return answers

    def _answer(self) -> None:
        try:
            self._step(0.0)
        except Exception as error:
            raise RunError(f"{self._name} failed at t = 0 s: {described(error)}") from error

    def _save(self) -> None:
        self._unit._save()

    def _restore(self) -> None:
        self._unit._restore()

    def _bind(self) -> Kernels:
        kernels = None if self._host.run.kernels == "plain" else self._unit._kernels(self._address_of)
        return kernels or self._called_back(0)

    @contextmanager
    def _starting(self) -> Iterator[None]:
        try:
            with under(self._name):
                yield
        except RunError as error:
            raise RunError(f"{self._name} failed at t = 0 s, while starting: {error}") from error

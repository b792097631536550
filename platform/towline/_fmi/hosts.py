"""Where an instance lives: in this process, or isolated in one of its own."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from towline._errors import RunError, TowlineError
from towline._fmi.cosimulation import CoSimulation
from towline._fmi.instance import Instance, Order
from towline._fmi.model import CO_SIMULATION
from towline._fmi.model_exchange import ModelExchange

# Seconds for Python itself to start, which the FMU's time limit need not cover.
_START_SECONDS = 120.0
_WATCH_SECONDS = 0.05


class Local:
    def __init__(self, order: Order) -> None:
        self.instance: Instance = (CoSimulation if order.kind == CO_SIMULATION else ModelExchange)(order)
        self._failure: TowlineError | None = None

    @property
    def warnings(self) -> list[str]:
        return self.instance.log.warnings

    def call(self, method: str, *arguments: Any) -> Any:
        """Call a method of the instance. Once one has failed, all but ``close`` fail in the same words."""
        if self._failure and method != "close":
            raise self._failure
        try:
            return getattr(self.instance, method)(*arguments)
        except TowlineError as error:
            self._failure = error
            raise


class Isolated:
    """Like ``Local``, but a crash, or a call that takes over ``limit`` seconds, is only a RunError."""

    def __init__(self, order: Order, limit: float) -> None:
        self.warnings: list[str] = []
        self._order, self._limit = order, limit
        self._deadline = float("inf")
        self._is_waiting = self._is_late = False
        self._failure: RunError | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "towline._fmi.worker", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # So that Ctrl-C reaches the run alone, which then ends this process in good order.
            start_new_session=True,
        )
        self._ended = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def call(self, method: str, *arguments: Any) -> Any:
        if method == "open":
            self._ask(self._order, _START_SECONDS)
        if method != "close":
            return self._ask((method, *arguments), self._limit)
        try:
            if not (self._failure or self._is_waiting):
                self._ask((method,), self._limit)
        finally:
            self._end()
        return None

    def _ask(self, request: object, limit: float) -> Any:
        process = self._process
        assert process.stdin
        assert process.stdout
        if self._failure:
            raise self._failure
        self._is_waiting, self._deadline = True, time.monotonic() + limit
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            answer, self.warnings = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._failure = RunError(self._cause_of_death(limit))
            raise self._failure from None
        self._is_waiting, self._deadline = False, float("inf")
        if isinstance(answer, TowlineError):
            raise answer
        return answer

    def _cause_of_death(self, limit: float) -> str:
        code = self._process.wait()
        if self._is_late:
            return f"it gave no answer within its time_limit of {limit:g} s, so its process was ended"
        with suppress(ValueError):
            return f"its process crashed ({signal.Signals(-code).name})"
        return f"its process crashed or quit (exit status {code})"

    def _watch(self) -> None:
        while not self._ended.wait(_WATCH_SECONDS):
            if time.monotonic() > self._deadline:
                self._is_late = True
                self._kill()
                return

    def _kill(self) -> None:
        """With whatever it has started, since that might keep the pipe open."""
        with suppress(OSError):
            if sys.platform != "win32" and self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()

    def _end(self) -> None:
        self._ended.set()
        self._kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()

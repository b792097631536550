"""The ``towline`` command: its exit statuses, and what goes to stderr."""

from __future__ import annotations

import gc
import importlib
import io
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import util
from typing import Any

import click

from towline._errors import InputError, RunError

_log = logging.getLogger("towline")

# Each is a module in commands/ or a plugin's entry point, and is imported only to be run. This is what --help says.
_COMMANDS = {
    "examples": "Copy the example scenarios into a folder.",
    "check": "Check a scenario without running it, or describe an FMU.",
    "run": "Run a scenario or a sweep, and write a NetCDF file.",
    "report": "Turn a result into one HTML page.",
    "export-csv": "Write a result as CSV files.",
    "units": "List the kinds of unit and analysis, or describe one.",
    "new-plugin": "Start a plugin of your own.",
    "hydrodynamics": "Compute a hull's added mass, damping and wave forces.",
    "export-fmu": "Wrap units of a scenario as an FMU.",
}


class _Messages(logging.Handler):
    """Says each thing once, however many cases of a sweep give cause."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() in self._said:
            return
        self._said.add(record.getMessage())
        word = {logging.INFO: "note", logging.WARNING: "warning"}.get(record.levelno, "error")
        with suppress(OSError):  # A log on a full disk, or a closed pipe, must not cost the result.
            print(f"{word}: {record.getMessage()}", file=sys.stderr, flush=True)


@contextmanager
def _messages_to_stderr() -> Iterator[None]:
    handler, level = _Messages(), _log.level
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(level)


class _Commands(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        module = f"{__name__}.commands.{name.replace('-', '_')}"
        if util.find_spec(module):
            command: click.Command = getattr(importlib.import_module(module), name.replace("-", "_"))
        else:
            from importlib import metadata

            command = metadata.entry_points(group="towline.commands")[name].load()
        return command

    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, context: click.Context) -> Any:
        context.with_resource(_messages_to_stderr())
        try:
            return super().invoke(context)
        except (InputError, RunError, KeyboardInterrupt) as error:
            _log.error(str(error) or "interrupted")
            for note in getattr(error, "__notes__", ()):
                _log.info(note)
            if isinstance(error, KeyboardInterrupt):
                with suppress(OSError):
                    sys.stdout.flush()
                os._exit(130)  # A compiler thread may still be busy, and would hold up or crash a normal exit.
            context.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="towline")
def towline() -> None:
    """Simulate ships and what hangs from them.

    Exit status: 0 done, 1 the run failed, 2 bad input, 130 interrupted.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Some libraries give the root logger a handler when they are imported, which would say everything again.
    _log.propagate = False
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Nearly all objects come from imports, and live to the end. The collector need not go through them again and
    # again on the way, nor once more on leaving.
    gc.set_threshold(100_000)
    try:
        towline(prog_name="towline")
    finally:
        gc.freeze()

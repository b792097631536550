"""The finished cases of a sweep that is under way, safe against a kill at any moment."""

from __future__ import annotations

import functools
import itertools
import json
import logging
import math
import sqlite3
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from towline._errors import InputError, RunError, TowlineError
from towline._results.destination import Destination
from towline._sweep.cases import Outcome

_SCHEMA = """
CREATE TABLE IF NOT EXISTS sweep (digest TEXT);
CREATE TABLE IF NOT EXISTS layouts (id INTEGER PRIMARY KEY, layout TEXT UNIQUE);
CREATE TABLE IF NOT EXISTS cases (id INTEGER PRIMARY KEY, layout INTEGER, warnings TEXT, failure TEXT, numbers BLOB);
"""


def changed(file: str) -> InputError:
    return InputError(
        f"cannot resume from {file}: the scenario, its data or towline changed since; undo that, or drop --resume"
    )


def journal_path(destination: Destination) -> Path:
    return destination.path.with_name(f"{destination.path.name}.cases")


class Journal:
    """An SQLite file, locked while it is open. It holds numbers and JSON only, so reading it runs no code."""

    def __init__(self, destination: Destination, digest: str, resume: bool) -> None:
        self._destination, self._path = destination, journal_path(destination)
        self.name = destination.shown(self._path)
        try:
            with destination.turn():
                self._start(digest, resume)
        except (sqlite3.Error, OSError) as error:
            if hasattr(self, "_file"):
                self.close()
            raise self._refusal(error) from None

    def _start(self, digest: str, resume: bool) -> None:
        self._open()
        if self.done():
            if resume and self._file.execute("SELECT digest FROM sweep").fetchall() == [(digest,)]:
                return
            self.close()
            if resume:
                raise changed(self.name)
            self._set_aside()
            self._open()
        with self._file:
            self._file.execute("DELETE FROM sweep")
            self._file.execute("INSERT INTO sweep VALUES (?)", (digest,))

    def _open(self) -> None:
        self._file = sqlite3.connect(self._path, timeout=0.2)
        self._file.executescript(f"PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; {_SCHEMA} COMMIT;")

    def _set_aside(self) -> None:
        names = (self._path.with_name(f"{self._path.name}.old{n if n > 1 else ''}") for n in itertools.count(1))
        old = self._destination.shown(self._path.replace(next(itertools.filterfalse(Path.exists, names))))
        logging.getLogger("towline").info(
            f"starting afresh; to --resume the unfinished sweep that was here, rename {old} back to {self.name}"
        )

    def _refusal(self, error: Exception) -> TowlineError:
        code = getattr(error, "sqlite_errorname", "")
        if code == "SQLITE_BUSY":
            return InputError(f"another sweep is writing {self._destination}; wait for it, or give -o another name")
        if code in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            return InputError(f"cannot use {self.name}: {error}; move it away, or give -o another name")
        return RunError(f"cannot write {self.name}: {error}; is the disk full?")

    def close(self) -> None:
        self._file.close()

    def discard(self) -> None:
        with self._destination.turn():
            self.close()
            self._path.unlink(missing_ok=True)

    def done(self) -> set[int]:
        return {case for (case,) in self._file.execute("SELECT id FROM cases")}

    def add(self, outcomes: Mapping[int, Outcome]) -> None:
        """Keep all of these, or none."""
        try:
            with self._file:
                for case, outcome in outcomes.items():
                    self._insert(case, outcome)
        except sqlite3.Error as error:
            raise self._refusal(error) from error

    def _insert(self, case: int, outcome: Outcome) -> None:
        variables = outcome.variables
        layout = json.dumps([(name, dims, v.shape, attributes) for name, (dims, v, attributes) in variables.items()])
        numbers = b"".join(values.astype("<f8").tobytes() for _, values, _ in variables.values())
        self._file.execute("INSERT OR IGNORE INTO layouts (layout) VALUES (?)", (layout,))
        self._file.execute(
            "INSERT OR REPLACE INTO cases SELECT ?, id, ?, ?, ? FROM layouts WHERE layout = ?",
            (case, json.dumps(outcome.warnings), json.dumps(outcome.failure), numbers, layout),
        )

    def __iter__(self) -> Iterator[tuple[int, Outcome]]:
        """The cases in order, whatever the order in which they finished."""

        @functools.cache
        def layout_of(number: int) -> Any:
            return json.loads(self._file.execute("SELECT layout FROM layouts WHERE id = ?", (number,)).fetchone()[0])

        for case, layout, warnings, failure, numbers in self._file.execute("SELECT * FROM cases ORDER BY id"):
            values, start, variables = np.frombuffer(numbers, "<f8"), 0, {}
            for name, dims, shape, attributes in layout_of(layout):
                stop = start + math.prod(shape)
                variables[name] = (tuple(dims), values[start:stop].reshape(shape), attributes)
                start = stop
            yield case, Outcome(variables, json.loads(warnings), json.loads(failure))

"""Putting a result at its path without ever losing a finished one."""

from __future__ import annotations

import itertools
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from towline._errors import InputError
from towline._results.netcdf import attributes_of

# A turn takes milliseconds. One that lasts longer than this belongs to a process that was killed.
_LONGEST_TURN = 5.0


class Destination:
    """Claims a ``draft`` file beside ``path``. Raises InputError if a result could not be put there.

    ``publish`` may move ``path`` to a name beside the one that was asked for. ``str()`` gives it for messages.
    """

    def __init__(self, path: Path, inputs: Iterable[Path], warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._given = Path(os.path.realpath(path)) if os.path.islink(path) else path  # noqa: PTH114 (never raises)
        # Absolute, since an FMU may change the working folder.
        self.path = self._asked = self._given.absolute()
        self.is_published = False
        try:
            _check(path, self.path, inputs)
            self._found = {other: _identity(other) for other in self.candidates()}
            handle, name = tempfile.mkstemp(".partial.nc", f"{self.path.stem[:40]}.", self.path.parent)
        except OSError as error:
            problem = f"the output {path} cannot be written ({error.strerror}); give -o a path in another folder"
            raise InputError(problem) from None
        os.close(handle)
        self.draft = Path(name)
        self.draft.unlink()  # Made anew by the writer, with the user's usual permissions.

    def __str__(self) -> str:
        return self.shown(self.path)

    def shown(self, path: Path) -> str:
        """A file in this folder, as the user would name it."""
        return str(self._given.with_name(path.name))

    def candidates(self) -> list[Path]:
        """The path, and the ones beside it where results for it have gone, as far as they exist."""
        asked = self._asked
        pattern = re.compile(rf"{re.escape(asked.stem)}(\.incomplete|\.\d+)*{re.escape(asked.suffix)}")
        names = filter(pattern.fullmatch, os.listdir(asked.parent))  # noqa: PTH208 (quicker in a large folder)
        return [asked.with_name(name) for name in sorted(names, key=lambda name: (len(name), name))]

    def check_room(self, size: int) -> None:
        """Raises OSError unless the draft can grow by this many bytes."""
        room = shutil.disk_usage(self.draft.parent).free
        if sys.platform != "win32":
            import resource

            if (limit := resource.getrlimit(resource.RLIMIT_FSIZE)[0]) != resource.RLIM_INFINITY:
                room = min(room, limit - (self.draft.stat().st_size if self.draft.exists() else 0))
        if room < size:
            raise OSError(f"there is no room for another {size / 1e6:.1f} MB")

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Keeps other runs with this path from renaming anything meanwhile. File locks do not work everywhere."""
        token = self._asked.with_name(f".{self._asked.name[:40]}.turn")
        deadline = time.monotonic() + _LONGEST_TURN
        with suppress(OSError):  # On a full disk a file can be renamed, though none can be made.
            while time.monotonic() < deadline:
                with suppress(FileExistsError):
                    token.touch(exist_ok=False)
                    break
                time.sleep(0.01)
        try:
            yield
        finally:
            with suppress(OSError):
                token.unlink()

    def publish(self, attributes: Mapping[str, Any]) -> None:
        """Move the draft into place, or beside a file there that must stay."""
        with self.draft.open("rb+") as file:
            os.fsync(file.fileno())
        with self.turn():
            path = self._asked
            while path.exists() and _standing(attributes_of(path)) > _standing(attributes):
                path = _beside(path, "incomplete")
            is_taken = path.exists() and _identity(path) != self._found.get(path) and _standing(attributes_of(path)) > 0
            numbered = (_beside(path, str(number)) for number in itertools.count(2))
            self.path = self.draft.replace(next(itertools.filterfalse(Path.exists, numbered)) if is_taken else path)
            self.is_published = True
        _sync_folder(self.path.parent)
        if is_taken:
            self._warn(f"another run has written {self.shown(path)} meanwhile, so this result is in {self}")


def _check(given: Path, path: Path, inputs: Iterable[Path]) -> None:
    if re.search("[\udc80-\udcff]", str(path)):
        raise InputError(f"the output {path} has a name that is not Unicode, as NetCDF needs; give -o another")
    if not path.parent.is_dir():
        raise InputError(f"the output folder {given.parent} does not exist; create it, or give -o another")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"the output {given} is a folder or a device; give -o a file name, like result.nc")
    if any(map(path.samefile, inputs)):
        raise InputError(f"the output {given} is one of the scenario's own files; give -o another name")
    if given.suffix != ".nc" and path.stat().st_size and not attributes_of(path):
        raise InputError(f"the output {given} exists and is no result; give -o a name that ends in .nc")
    if not os.access(path, os.W_OK):
        raise InputError(f"the output {given} is read-only; give -o another name")


def _identity(path: Path) -> tuple[int, ...] | None:
    """What changes when a file is replaced."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def _beside(path: Path, word: str) -> Path:
    return path.with_name(f"{path.stem}.{word}{path.suffix}")


def _standing(attributes: Mapping[str, Any]) -> int:
    """0 if it stopped short, 1 for a sweep that ran all its cases though some failed, and 2 for anything else."""
    return 2 if attributes.get("status") != "incomplete" else int(attributes.get("cases_missing") == 0)


def _sync_folder(folder: Path) -> None:
    """Make a new name outlast a power cut, on the systems that can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)

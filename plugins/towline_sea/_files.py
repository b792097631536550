"""What the readers of spectra and of seabeds share."""

import contextlib
import gzip
import importlib
import logging
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import towline
from towline_sea.decoding import decoded

MOST_BYTES = 64 * 2**20

note = logging.getLogger("towline").info


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def is_netcdf(path: Path) -> bool:
    return _start(path) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_workbook(path: Path) -> bool:
    return _start(path) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: Path) -> str:
    """A program's output, even if it is gzipped or an editor has saved it again. Only its ASCII matters."""
    try:
        with gzip.open(path) if _start(path)[:2] == b"\x1f\x8b" else path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise towline.InputError("it is a damaged gzip file; fetch it again") from None
    if len(content) > MOST_BYTES:
        raise towline.InputError(f"its text is larger than the limit of {MOST_BYTES >> 20} MiB; cut out what you need")
    text = decoded(content)
    if not text.strip():
        raise towline.InputError("it is empty")
    if "\0" in text:
        raise towline.InputError("it is neither text nor NetCDF; convert it to one of them")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")


@contextlib.contextmanager
def saved(text: str) -> Iterator[Path]:
    """The text as a file, for a reader that takes nothing else."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "copy.txt")
        path.write_text(text, encoding="utf-8")
        yield path


def read_columns(path: Path, columns: dict[str, str], *, all_optional: bool = False) -> dict[str, Any]:
    """``towline.read_table``, with errors that leave it to ``reading`` to name the file."""
    try:
        return towline.read_table(path, columns, optional=list(columns) if all_optional else ())
    except towline.InputError as error:
        problem = str(error).replace(f"{path}: ", "").replace(str(path), "it")
        raise towline.InputError(problem.rstrip()) from None


@contextlib.contextmanager
def reading(path: Path, key: str) -> Iterator[None]:
    """Lay an InputError that names no key at the door of the file that ``key`` names."""
    try:
        yield
    except towline.InputError as error:
        if error.key:
            raise
        raise towline.InputError(f"cannot be read: {path}: {error}", key) from None


@contextlib.contextmanager
def parsing(what: str) -> Iterator[None]:
    """Around a library's reader, which passes on whatever its parsers raise or warn of."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except towline.InputError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        raise towline.InputError(f"it is damaged, or is not {what} ({cause})") from None


def library(name: str, purpose: str) -> Any:
    """An optional library, whose extra has the same name."""
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    try:
        with warnings.catch_warnings(action="ignore"):
            return importlib.import_module(name)
    except ImportError:
        raise towline.InputError(f'{purpose} needs {name}; install it with: pip install "towline[{name}]"') from None
    finally:
        # Importing wavespectra configures the root logger, which would print every note twice.
        root.handlers[:] = handlers
        root.setLevel(level)

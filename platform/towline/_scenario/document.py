"""A scenario as nested tables, merged from its files and overrides, remembering where each key came from."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from towline._api.declaration import AXES
from towline._errors import InputError, shown, suggest
from towline._files.text import read_bytes, read_text
from towline._plugins import installed
from towline._scenario.limits import MAX_EXTENDS, check_extent
from towline._scenario.syntax import parse_toml, parse_value

FORMAT = 1
# Systems of FMUs as other tools describe them.
_SYSTEMS = (".ssp", ".ssd", ".xml")


class Origin(NamedTuple):
    """Where a value was given: a name for messages, and the folder that its paths are relative to."""

    label: str
    folder: Path


@dataclass
class Document:
    path: Path
    tables: dict[str, Any] = field(default_factory=dict)
    origins: dict[tuple[str, ...], Origin] = field(default_factory=dict)
    # Every file that was read, so that a result is never written over one.
    files: list[Path] = field(default_factory=list)
    # The data files, by the folder and name that the scenario gives. On a cluster they point to copies.
    located: dict[tuple[Path, str], Path] = field(default_factory=dict)
    # What was doubtful in reading it.
    warnings: list[str] = field(default_factory=list)

    @property
    def has_sweep(self) -> bool:
        return self.tables.get("sweep", False) is not False

    def origin(self, key: str) -> Origin:
        parts = tuple(key.split("."))
        known = (self.origins[parts[:n]] for n in range(len(parts), 0, -1) if parts[:n] in self.origins)
        return next(known, Origin(str(self.path), self.path.parent))

    def locate(self, key: str, name: str) -> Path:
        """The file that the value of ``key`` names."""
        folder = self.origin(key).folder
        self.files.append(self.located.setdefault((folder, name), _relative(folder, name)))
        return self.files[-1]

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Add to any InputError raised inside the file that gave its key."""
        try:
            yield
        except InputError as error:
            raise InputError(error.problem, error.key, error.file or self.origin(error.key).label) from None

    def take(self, section: str) -> tuple[Document, Any]:
        """A copy without one top-level section, and that section, or None."""
        document = self.overridden({})
        return document, document.tables.pop(section, None)

    def overridden(self, overrides: Mapping[str, object], origin: Origin | None = None) -> Document:
        """A copy with ``overrides`` applied. Without an ``origin``, their paths are relative to the working folder."""
        document = Document(
            self.path, _plain(self.tables), {**self.origins}, [*self.files], {**self.located}, self.warnings
        )
        origin = origin or Origin(f"{self.path} (as overridden)", Path())
        check_extent(overrides, origin.label)
        for key, value in overrides.items():
            document._assign((), str(key).replace('"', ""), _plain(value), origin)
        return document

    def _assign(self, above: tuple[str, ...], key: str, value: Any, origin: Origin) -> None:
        """Merge one value in. Tables merge key by key, unless they change kind; all else replaces."""
        parts = (*above, *(part.strip() for part in key.split(".")))
        holder: Any = self.tables
        for depth, part in enumerate(parts, 1):
            here = parts[:depth]
            place = _place(holder, part, here, origin)
            old = holder.get(place) if isinstance(holder, dict) else holder[place]
            if depth == len(parts) and not isinstance(value, dict):
                self._check_replacing(holder, parts, old, value, origin)
                self._forget(here, old)
                holder[place], self.origins[here] = value, origin
                return
            if not isinstance(old, dict | list) or (depth == len(parts) and not _merges(old, value)):
                self._forget(here, old)
                holder[place], self.origins[here] = {}, origin
            holder = holder[place]
        for name, item in value.items():
            self._assign(parts, name, item, origin)

    def _check_replacing(self, holder: Any, parts: tuple[str, ...], old: Any, value: Any, origin: Origin) -> None:
        key = ".".join(parts)
        if value is False and old is None and _is_removable(parts):
            known = [name for name, other in holder.items() if other is not False]
            raise InputError(f"cannot be removed, since there is none; {suggest(parts[-1], known)}", key, origin.label)
        if parts[0] == "sweep" and isinstance(old, dict) and self.origins.get(parts) == origin:
            raise InputError("is varied both whole and by an entry; keep one", key, origin.label)

    def in_force(self) -> dict[str, Any]:
        """The tables without the units, events and analyses that were removed."""
        tables = {name: table for name, table in self.tables.items() if table is not False}
        for section in tables.keys() & {"events", "analyses"}:
            tables[section] = {name: table for name, table in tables[section].items() if table is not False}
        return _without_none(tables)

    def _forget(self, parts: tuple[str, ...], old: object) -> None:
        """Drop the origins of a value that is replaced, and of all inside it."""
        self.origins.pop(parts, None)
        if isinstance(old, dict):
            for name, item in old.items():
                self._forget((*parts, name), item)
        elif isinstance(old, list):
            for name, item in (*enumerate(old, 1), *zip(AXES, old, strict=False)):
                self._forget((*parts, str(name)), item)


def leaves(table: Mapping[str, Any], whole: Collection[str] = ()) -> Iterator[tuple[str, Any]]:
    """The dotted keys of nested tables, and their values. A table that is empty or has a key in ``whole`` is one."""
    for name, value in table.items():
        if isinstance(value, dict) and value and value.keys().isdisjoint(whole):
            yield from ((f"{name}.{key}", item) for key, item in leaves(value, whole))
        else:
            yield name, value


def _without_none(table: dict[str, Any]) -> dict[str, Any]:
    """A Python caller may take an optional key away with None, which TOML cannot hold."""
    return {
        key: _without_none(item) if isinstance(item, dict) else item for key, item in table.items() if item is not None
    }


def _is_removable(parts: tuple[str, ...]) -> bool:
    """Whether false here can only mean to remove a unit, an event, an analysis or a swept key."""
    if len(parts) == 1:
        return parts[0] not in ("sweep", "events", "analyses")
    return len(parts) > 2 if parts[0] == "sweep" else len(parts) == 2 and parts[0] in ("events", "analyses")


def _merges(old: dict[str, Any] | list[Any], new: dict[str, Any]) -> bool:
    if isinstance(old, list):
        return all(re.match(r"([0-9]+|[xyz])(\.|$)", key) for key in new)
    return "kind" not in old or bool(new.get("kind", old["kind"]) == old["kind"])


def _place(holder: Any, part: str, parts: tuple[str, ...], origin: Origin) -> str | int:
    if not isinstance(holder, list):
        return part
    index = entry_index(part, len(holder))
    if index is None:
        problem = f"does not exist; {'.'.join(parts[:-1])} has {len(holder)} entries, counted from 1"
        raise InputError(problem, ".".join(parts), origin.label)
    return index


def entry_index(part: str, size: int) -> int | None:
    """The index that part of a key picks from a list: a number counted from 1, or x, y or z."""
    if part in AXES and size == len(AXES):
        return AXES.index(part)
    return int(part) - 1 if re.fullmatch(r"[1-9][0-9]{0,8}", part) and int(part) <= size else None


def _plain(value: object) -> Any:
    """A copy of a value, as TOML would have given it if it comes from a Python caller."""
    if type(value) in (float, int, str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "magnitude"):
        return f"{value:~D}"
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def _relative(folder: Path, name: str) -> Path:
    # A scenario written on Windows must run elsewhere too.
    return folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111 (Path's raises on "~name")


def parse_override(text: str) -> tuple[str, object]:
    """``KEY=VALUE`` from a command line. The value is TOML if it reads as such, and else a string."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text[:60]} has no KEY=VALUE form; write it like --set sea.depth=30")
    return key.strip(), parse_value(value)


def load_document(path: Path) -> Document:
    """Read a scenario and all that it extends."""
    document = Document(path)
    layers: list[tuple[Path, dict[str, Any]]] = []
    text = _text(path)
    while True:
        tables = _system(path, document) if text is None else _foreign(path, text, document) or _parse(path, text)
        layers.append((path, tables))
        if "extends" not in tables:
            break
        path, text = _parent(path, tables.pop("extends"), [file for file, _ in layers])
    for file, tables in reversed(layers):
        document.files.append(file)
        origin = Origin(str(file), file.parent)
        for key, value in tables.items():
            document._assign((), key, value, origin)
    return document


def _text(path: Path) -> str | None:
    """The TOML of a scenario, or None for another tool's system."""
    if path.suffix.lower() == ".fmu":
        raise InputError(
            f'{path} is an FMU; run it from a scenario, as a unit with kind = "fmu" and file = "{path.name}"'
        )
    if path.suffix.lower() in _SYSTEMS:
        read_bytes(path, most=0)
        return None
    return read_text(path)


def _system(path: Path, document: Document) -> dict[str, Any]:
    from towline._fmi.systems import read_system

    reading = read_system(path)
    document.files += reading.files
    document.warnings += reading.warnings
    return reading.tables


def _foreign(path: Path, text: str, document: Document) -> dict[str, Any]:
    """The tables of another program's input, if a plugin knows its format."""
    for read in installed().formats.values() if path.suffix.lower() != ".toml" else ():
        try:
            reading = read(text)
        except InputError as error:
            raise InputError(error.problem, error.key, str(path)) from None
        if reading:
            check_extent(reading[0], str(path))
            document.warnings += [f"{path}: {warning}" for warning in reading[1]]
            return reading[0]
    return {}


def _parent(child: Path, name: object, chain: list[Path]) -> tuple[Path, str | None]:
    if not isinstance(name, str):
        raise InputError(f'must name one file, like "base.toml", not {shown(name)}', "extends", str(child))
    path = _relative(child.parent, name)
    try:
        text = _text(path)
    except InputError as error:
        raise InputError(f"cannot be read: {error}", "extends", str(child)) from None
    if any(path.samefile(file) for file in chain):
        circle = " -> ".join(file.name for file in [*chain, path])
        raise InputError(f"is circular ({circle}); remove it from one of these files", "extends", str(child))
    if len(chain) >= MAX_EXTENDS:
        raise InputError(f"goes deeper than the limit of {MAX_EXTENDS} files; merge some", "extends", str(child))
    return path, text


def _parse(path: Path, text: str) -> dict[str, Any]:
    tables = parse_toml(text, str(path))
    check_extent(tables, str(path))
    # To TOML, "sea.depth" in quotes and sea.depth without are two keys.
    for key, count in Counter(key for key, _ in leaves(tables)).most_common(1):
        if count > 1:
            raise InputError("is given twice; keep one", key, str(path))
    version = tables.pop("format", None)
    if version is None:
        raise InputError(f"is missing; start the file with the line: format = {FORMAT}", "format", str(path))
    if version != FORMAT or isinstance(version, bool):
        problem = f"is {shown(version)}, but this towline reads format = {FORMAT}; mend it, or upgrade towline"
        raise InputError(problem, "format", str(path))
    return tables

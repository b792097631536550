"""Reading the zip archives and the XML that other people made, with limits."""

from __future__ import annotations

import io
import itertools
import os
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from towline._errors import InputError, shown, suggest

MAX_UNPACKED_BYTES = 2**30
MAX_ENTRIES = 50_000
MAX_XML_BYTES = 64 * 2**20
MAX_XML_TAGS = 2_000_000

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError, OSError)
# The only two that the standards allow. With the others, zipfile puts no bound on what one read unpacks to.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_LONGEST_PATH, _LONGEST_PART = 1000, 255
_UTF8_FLAG = 0x800

Element = Any


class Source(NamedTuple):
    """An archive: a file, or a ``member`` of the archive in that file."""

    path: Path
    member: str = ""

    def __str__(self) -> str:
        return f"{self.member} in {self.path}" if self.member else str(self.path)


class Archive:
    """An open archive whose size and paths have been checked."""

    def __init__(self, source: Source, file: zipfile.ZipFile) -> None:
        self.source, self._file = source, file
        entries = file.infolist()
        self.size = sum(entry.file_size for entry in entries)
        if len(entries) > MAX_ENTRIES:
            raise InputError(f"{source} holds {len(entries)} files, over the limit of {MAX_ENTRIES}")
        if self.size > MAX_UNPACKED_BYTES:
            limit = f"the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
            raise InputError(f"{source} unpacks to {self.size >> 20} MiB, over {limit}")
        named = {self._name(entry): entry for entry in entries}
        self.entries = {posixpath.normpath(name): entry for name, entry in named.items() if name[-1:] not in "/"}
        # In this order, a file comes just before any whose path leads through it.
        paths = sorted(name.split("/") for name in self.entries)
        for first, second in itertools.pairwise(paths):
            if second[: len(first)] == first:
                raise InputError(f'{source} is damaged: "{"/".join(first)}" is both a file and a folder; get it again')
        for name, entry in self.entries.items():
            if entry.compress_type not in _METHODS:
                raise InputError(f"{source} has {name} compressed in a way that is not allowed; zip it with deflate")

    def _name(self, entry: zipfile.ZipInfo) -> str:
        name = entry.filename.replace("\\", "/")
        if not entry.flag_bits & _UTF8_FLAG:
            # Many tools write UTF-8 without saying so.
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        parts = name.split("/")
        if name.startswith("/") or ":" in name or ".." in parts or parts[-1] == ".":
            raise InputError(f"{self.source} holds {shown(name)}, a path that escapes the archive; do not trust it")
        if len(name) > _LONGEST_PATH or max(len(part.encode()) for part in parts) > _LONGEST_PART:
            raise InputError(f"{self.source} holds {shown(name)}, a path that is too long to unpack; rename that file")
        return name

    def read(self, name: str, most: int = MAX_XML_BYTES) -> bytes:
        if name not in self.entries:
            alike = [other for other in self.entries if Path(other).suffix == Path(name).suffix]
            raise InputError(f"{self.source} has no {name}{f'; {suggest(name, alike[:50])}' if alike else ''}")
        if self.entries[name].file_size > most:
            raise InputError(f"{name} in {self.source} is larger than the limit of {most >> 20} MiB")
        return b"".join(self._chunks(name))

    def verify(self) -> None:
        """Raises InputError unless every file has its checksum."""
        for name in self.entries:
            for _ in self._chunks(name):
                pass

    def extract(self, folder: Path, wanted: Callable[[str], bool]) -> None:
        """Plain files only: a link becomes a file that holds its target's name."""
        for name in filter(wanted, self.entries):
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as file:
                file.writelines(self._chunks(name))
            if self.entries[name].external_attr >> 16 & 0o100:
                path.chmod(0o700)

    def _chunks(self, name: str) -> Iterator[bytes]:
        try:
            with self._file.open(self.entries[name]) as file:
                while chunk := file.read(2**20):
                    yield chunk
        except _DAMAGE as error:
            raise InputError(f"{self.source} is damaged: {name} cannot be unpacked ({error}); get it again") from None


@contextmanager
def opened(source: Source) -> Iterator[Archive]:
    """Raises InputError, naming the archive, if it is missing, damaged, too large or reaches outside itself."""
    content: Path | io.BytesIO = source.path
    if source.member:
        with opened(Source(source.path)) as outer:
            content = io.BytesIO(outer.read(source.member, MAX_UNPACKED_BYTES))
    elif not os.path.isfile(source.path):  # noqa: PTH113 (Path's raises for a name that is too long)
        if os.path.exists(source.path):  # noqa: PTH110
            raise InputError(f"{source} is not a file; name a zip archive")
        raise InputError(f"{source} does not exist; check its name and folder, or build it first")
    try:
        file = zipfile.ZipFile(content)
    except _DAMAGE as error:
        raise InputError(f"{source} is damaged, or is no zip archive ({error}); get it again") from None
    with file:
        yield Archive(source, file)


def parse_xml(content: bytes, label: str) -> Element:
    """The root element, without comments. Raises InputError for bad XML and for entities."""
    from lxml import etree

    refusal = InputError(f"{label} declares XML entities, which are refused; remove its DOCTYPE")
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise refusal
    if content.count(b"<") > MAX_XML_TAGS:
        raise InputError(f"{label} has more XML tags than the limit of {MAX_XML_TAGS}")
    options = {"resolve_entities": False, "no_network": True, "remove_comments": True, "remove_pis": True}
    parser = etree.XMLParser(**options)
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        if {entry.type_name for entry in parser.error_log} != {"NS_ERR_UNDEFINED_NAMESPACE"}:
            raise InputError(f"{label} is not valid XML: {error.msg}") from None
        # Some tools never declare the prefix of their annotations.
        root = etree.fromstring(content, etree.XMLParser(**options, recover=True))
        for element in root.iter(etree.Element):
            element.tag = element.tag if "}" in element.tag else element.tag.rpartition(":")[2]
    about = root.getroottree().docinfo
    if about.system_url or (about.internalDTD is not None and about.internalDTD.entities()):
        raise refusal
    return root

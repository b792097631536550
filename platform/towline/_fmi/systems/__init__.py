"""Reading another tool's description of a system as if it were a scenario."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from towline._errors import InputError
from towline._files.text import read_bytes
from towline._fmi.archive import Source, opened, parse_xml
from towline._fmi.systems.elements import tag
from towline._fmi.systems.osp import read_osp
from towline._fmi.systems.ssp import read_ssd
from towline._fmi.systems.system import System

_READERS = {"SystemStructureDescription": read_ssd, "OspSystemStructure": read_osp}
_PACKED = "SystemStructure.ssd"


class Reading(NamedTuple):
    tables: dict[str, Any]
    # The further files that were read.
    files: list[Path]
    warnings: list[str]


def read_system(path: Path) -> Reading:
    """An SSP archive, its SystemStructure.ssd, or an OspSystemStructure.xml. Raises InputError, naming the file."""
    with opened(Source(path)) if path.suffix.lower() == ".ssp" else nullcontext() as archive:
        label = f"{_PACKED} in {path}" if archive else str(path)
        root = parse_xml(archive.read(_PACKED) if archive else read_bytes(path), label)
        if tag(root) not in _READERS:
            raise InputError(f"{path} holds a <{tag(root)}>, where a system is a <{'> or an <'.join(_READERS)}>")
        system = System(path, archive)
        try:
            _READERS[tag(root)](root, system)
            return Reading(system.tables(), list(dict.fromkeys(system.files)), system.warnings)
        except InputError as error:
            raise InputError(error.problem, error.key, str(path)) from None

"""Getting an FMU's code for this system onto the disk: unpacked, or else compiled from its sources."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from towline._errors import InputError
from towline._fmi.archive import opened
from towline._fmi.model import Interface, Model, SourceFile

_COMPILE_SECONDS = 900
_PLAIN_PLACES = ("/tmp", "/var/tmp", "/Windows/Temp")
_CPP = (".cpp", ".cc", ".cxx")


def library_name(version: int, identifier: str) -> str:
    """Where in an FMU the binary for this system belongs."""
    import fmpy

    system = fmpy.platform_tuple if version == 3 else fmpy.platform
    return f"binaries/{system}/{identifier}{fmpy.sharedLibraryExtension}"


def has_library(model: Model, interface: Interface) -> bool:
    return library_name(model.version, interface.identifier) in model.files


def check_runnable(model: Model, interface: Interface) -> None:
    """Raises InputError if there is neither a binary for this system nor the means to make one."""
    if has_library(model, interface):
        return
    library = library_name(model.version, interface.identifier)
    system = library.split("/")[1]
    if system in model.systems:
        raise InputError(f"{model.source} has no {library}, which its description calls for; export it again")
    has = f"binaries for {', '.join(model.systems)} only" if model.systems else "no binaries"
    lack = f"{model.source} has no binary for this system ({system}): it has {has}"
    if not interface.build.files:
        raise InputError(f"{lack}, and no sources; export it again for {system}")
    if not _compiler():
        raise InputError(f"{lack}; to compile its sources, install gcc or clang, or name one in the variable CC")


def new_folder(version: int) -> Path:
    """A temporary folder for one instance.

    Before FMI 3.0 it is passed as a URI, in which spaces, accents and braces are escaped. Many FMUs do not undo
    that, so a place that needs no escapes is preferred.
    """
    usual = Path(tempfile.gettempdir()).resolve()
    places = [usual, *(Path(place).resolve() for place in _PLAIN_PLACES if version < 3)]
    plain = (place for place in places if "%" not in place.as_uri() and os.access(place, os.W_OK))
    return Path(tempfile.mkdtemp(prefix="towline-", dir=next(plain, usual)))


def unpack(model: Model, interface: Interface, folder: Path) -> None:
    """Raises InputError if the sources do not compile."""
    library = library_name(model.version, interface.identifier)
    unwanted = ("documentation/", "binaries/", *(["sources/"] if library in model.files else []))
    ours = library.rpartition("/")[0] + "/"
    with opened(model.source) as archive:
        archive.extract(folder, lambda name: name.startswith(ours) or not name.startswith(unwanted))
    if library not in model.files:
        (folder / "sources").mkdir(exist_ok=True)
        compile_library(interface.build.files, folder / "sources", folder / library, str(model.source))


def _compiler() -> list[str]:
    named = shlex.split(os.environ.get("CC", ""), posix=os.name != "nt")
    choices = [named] if named else [["cc"], ["gcc"], ["clang"]]
    return next((command for command in choices if shutil.which(command[0])), [])


def compile_library(files: Sequence[SourceFile], sources: Path, library: Path, label: str) -> None:
    import fmpy

    # The standard leaves its own headers for the importer to supply.
    headers = Path(fmpy.__file__).parent / "c-code"
    compiler, objects = _compiler() or ["cc"], []
    common = ["-O2", "-fPIC", "-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX"]
    for place, file in enumerate(files):
        objects.append(f"./towline-{place}.o")
        options = [f"-D{text}" for text in file.definitions] + [f"-I{path}" for path in (".", *file.includes, headers)]
        _run([*compiler, *common, *options, "-c", f"./{file.name}", "-o", objects[-1]], sources, label)
    library.parent.mkdir(parents=True, exist_ok=True)
    runtime = ["-lstdc++"] if any(file.name.endswith(_CPP) for file in files) else []
    _run([*compiler, "-shared", *objects, "-o", str(library.resolve()), "-lm", *runtime], sources, label)


def _run(command: list[str], folder: Path, label: str) -> None:
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=_COMPILE_SECONDS, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"cannot be run: the sources of {label} cannot be compiled ({error})") from None
    if done.returncode:
        lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
        cause = next((line for line in lines if "error" in line), lines[-1])
        raise InputError(f"cannot be run: the sources of {label} do not compile: {cause.strip()}")

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import click

from towline._cli.options import PATH
from towline._errors import InputError


def _shipped() -> Iterator[tuple[Path, Path]]:
    """Each example file, and its place among the copies."""
    package = Path(__file__).parents[2]
    in_wheel, clone = package / "_examples", package.parents[1]
    folders = {in_wheel: ""} if in_wheel.is_dir() else {clone / "scenarios": "", clone / "fmus": "fmus"}
    for folder, place in folders.items():
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix not in (".pyc", ".fmu"):
                yield path, place / path.relative_to(folder)


def _copy(folder: Path) -> list[Path]:
    """The copies' paths. Raises InputError, and writes nothing, if one would replace a file that differs."""
    contents = {folder / place: source.read_bytes() for source, place in _shipped()}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path} exists and differs from the example; move it, or give another folder")
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written ({error.strerror}); give another folder") from None
    return list(contents)


@click.command()
@click.argument("folder", type=PATH)
def examples(folder: Path) -> None:
    """Copy the example scenarios, and the sources of the example FMUs, into FOLDER."""
    for path in _copy(folder):
        click.echo(path)

from __future__ import annotations

import re
import unicodedata
from importlib.util import find_spec
from pathlib import Path
from string import Template

import click

from towline._cli.options import PATH, catalogue
from towline._errors import InputError

_TEMPLATES = Path(__file__).parents[1] / "plugin_template"
_FILES = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "package.py.in": "src/$package/__init__.py",
    "scenario.toml.in": "scenarios/example.toml",
    "test.py.in": "tests/test_$kind.py",
}


def _kind(folder: Path) -> str:
    """The folder's name as a kind that no installed plugin has taken."""
    plain = unicodedata.normalize("NFKD", folder.resolve().name).encode("ascii", "ignore").decode().lower()
    kind = "_".join(re.findall(r"[a-z0-9]+", plain)).removeprefix("towline_") or "device"
    taken = catalogue().providers
    while kind in taken or find_spec(f"towline_{kind}"):
        kind = f"my_{kind}"
    return kind


@click.command()
@click.argument("folder", type=PATH)
def new_plugin(folder: Path) -> None:
    """Write an installable plugin into FOLDER, with one unit, a scenario and a test."""
    kind = _kind(folder)
    names = {"kind": kind, "package": f"towline_{kind}", "project": f"towline-{kind.replace('_', '-')}"}

    def filled(template: str) -> str:
        return Template(template).substitute(names)

    files = {folder / filled(path): filled((_TEMPLATES / name).read_text("utf-8")) for name, path in _FILES.items()}
    try:
        for path in filter(Path.exists, files):
            raise InputError(f"{path} exists already; move it, or give another folder")
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
            click.echo(path)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written ({error.strerror}); give another folder") from None
    click.echo(f'note: once pip has installed {folder.resolve()}, "towline units" lists the kind {kind}', err=True)

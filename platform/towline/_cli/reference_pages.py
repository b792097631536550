"""The manual's unit reference. ``make reference`` writes it anew."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from pathlib import Path

import click

from towline._cli.options import PATH
from towline._cli.reference import Listing, description, gist, groups, listings
from towline._plugins import Catalogue, discover

_NOTICE = "<!-- Generated from the declarations by: make reference -->"
_SORTS = {"Units": "unit", "Shared fields": "shared field", "Analyses": "analysis"}
_INTRODUCTION = """\
Every kind that comes with towline. `towline units KIND` prints the same, also for your own plugins.
[Scenarios](../scenarios.md) says how to use them.

| In a table | Means |
|---|---|
| A unit such as `m` | A bare number is in it; a quantity such as `"5.5 kn"` is [converted](../conventions.md). |
| `(unit)`, `(signal)` | The physical unit that the key of that name gives, or that its variable has |
| `[axis]`, `[node]` | A list, with one value along x, y and z, or for each node |
| `variable` | The name of a variable of the run, such as `"gear.height"` |
| `sections.N.length` | A key of each table in the list `sections`, counted from 1 |
| `inherited` | A part that leaves it out takes the unit's value. |
| `motion`, `force` | A force port attaches to a motion port. Each has a `position`, `velocity` and `force`. |
| `on request` | It is recorded only if `run.record` or an analysis names it. |"""


def pages() -> dict[str, str]:
    """The text of each file, for towline's own plugins."""
    entry_points = metadata.distribution("towline").entry_points.select(group="towline")
    plugins = {entry.name: discover([entry]) for entry in sorted(entry_points, key=lambda entry: entry.name)}
    for failure in (failure for catalogue in plugins.values() for failure in catalogue.failures):
        raise click.ClickException(failure)
    blocks = {f"{name}.md": _plugin_page(name, catalogue) for name, catalogue in plugins.items()}
    blocks["README.md"] = _index(plugins)
    return {name: "\n\n".join([_NOTICE, *page]) + "\n" for name, page in blocks.items()}


def _index(plugins: dict[str, Catalogue]) -> Iterator[str]:
    yield "# Unit reference"
    yield _INTRODUCTION
    for heading in _SORTS:
        rows = [
            (f"[`{name}`]({plugin}.md#{name})", f"[{plugin}]({plugin}.md)", _escaped(gist(kind)))
            for plugin, catalogue in plugins.items()
            for name, kind in groups(catalogue)[heading].items()
        ]
        yield f"## {heading}"
        yield _table(("Kind", "Plugin", "What it is"), rows)


def _plugin_page(plugin: str, catalogue: Catalogue) -> Iterator[str]:
    kinds = [(name, kind, _SORTS[sort]) for sort, group in groups(catalogue).items() for name, kind in group.items()]
    yield f"# The {plugin} plugin"
    yield ", ".join(f"[`{name}`](#{name})" for name, _, _ in kinds) + ". The [index](README.md) explains the tables."
    for name, kind, sort in kinds:
        yield f"## {name}"
        yield f"*{sort.capitalize()}.* {_escaped(description(kind))}"
        for listing in listings(kind):
            yield f"### {listing.title}"
            yield _markdown(listing)


def _markdown(listing: Listing) -> str:
    if not listing.headings:
        return "\n".join(f"- {_escaped(text)}" for (text,) in listing.rows)
    rows = [(f"`{key}`", *(_escaped(cell.removeprefix("= ")) for cell in cells)) for key, *cells in listing.rows]
    return _table(listing.headings, rows)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in (headings, *rows))
    return "\n".join([head, "|---" * len(headings) + "|", *body])


def _escaped(text: str) -> str:
    """A docstring's text as Markdown. What it sets in double backticks stays code."""
    pieces = text.split("``")
    return "`".join(piece if place % 2 else re.sub(r"([\\|*<])", r"\\\1", piece) for place, piece in enumerate(pieces))


@click.command()
@click.argument("folder", type=PATH)
def write(folder: Path) -> None:
    """Write the unit reference into FOLDER, and delete the generated pages of plugins that are gone."""
    texts = pages()
    folder.mkdir(exist_ok=True)
    for path in folder.glob("*.md"):
        if path.name not in texts and path.read_text("utf-8").startswith(_NOTICE):
            path.unlink()
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write()

"""Inline tables that several files or overrides give, with one column under different headings."""

from __future__ import annotations

from typing import Any

from towline._api.declaration import Declared
from towline._api.settings import Parts, Table
from towline._files.headers import split_heading
from towline._plugins import Catalogue
from towline._scenario.document import Document, Origin


def drop_replaced_columns(document: Document, catalogue: Catalogue) -> None:
    """Let a column such as ``strain (%)`` replace an inherited ``strain``, as it would under the same heading.

    Merging cannot do this, since only a kind knows which of its keys are tables. To an FMU, ``x[1]`` is not ``x[2]``.
    """
    for name, table in document.tables.items():
        if isinstance(table, dict):
            kind = catalogue.units.get(str(table["kind"])) if "kind" in table else catalogue.fields.get(name)
            _drop_within(kind, table, (name,), document)
    analyses = document.tables.get("analyses")
    for name, table in analyses.items() if isinstance(analyses, dict) else ():
        if isinstance(table, dict):
            _drop_within(catalogue.analyses.get(str(table.get("kind"))), table, ("analyses", name), document)


def _drop_within(kind: type[Declared] | None, table: dict[str, Any], key: tuple[str, ...], document: Document) -> None:
    for name, given in table.items() if kind else ():
        setting = kind and kind._declarations.get(name)
        if isinstance(setting, Table) and isinstance(given, dict):
            _drop(given, (*key, name), document)
        elif isinstance(setting, Parts) and isinstance(given, list):
            for place, part in enumerate(given, 1):
                if isinstance(part, dict):
                    _drop_within(setting._part, part, (*key, name, str(place)), document)


def _drop(columns: dict[str, Any], key: tuple[str, ...], document: Document) -> None:
    plain = {heading: split_heading(heading)[0] for heading in columns}
    if len(set(plain.values())) == len(plain):
        return
    replaced = {heading for heading, cells in columns.items() if cells is False}
    # Where each column so far was given. One that is not in here came with a whole list of parts, before all others.
    given: dict[str, Origin] = {}
    for parts, origin in document.origins.items():  # They are in the order in which they were given.
        if parts[: len(key)] != key or len(parts) == len(key):
            continue
        heading, *entry = parts[len(key) :]
        if entry:  # A change to one entry must not be lost with its column, which therefore stays, and is refused.
            replaced.discard(heading)
        elif columns.get(heading, False) is not False:
            given[heading] = origin
            older = (other for other in columns if other in given or (*key, other) not in document.origins)
            replaced |= {other for other in older if plain[other] == plain[heading] and given.get(other) is not origin}
    for heading in replaced:
        del columns[heading]

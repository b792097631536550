"""The ``[sweep]`` table, sorted into its forms and set against the keys that were given after it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import tomli_w

from towline._errors import InputError, suggest, under
from towline._scenario.document import Document, Origin, entry_index, leaves
from towline._scenario.reading import as_table
from towline._sweep.axes import SAMPLE_OPTIONS, named_cases
from towline._sweep.cases import Changes
from towline._sweep.keys import RANGE_KEYS, first_value
from towline._sweep.search import SEARCH_OPTIONS

_FORMS = ("cases", "samples", "search", "together")
_OPTIONS = (*_FORMS, "series")


class SweepTable:
    """A *place* is a key within the table, such as ``together.rig`` or ``sea.depth``. Errors name such keys."""

    def __init__(self, document: Document) -> None:
        self._document = document
        given = as_table(document.tables["sweep"])
        # The tables of the forms in force, and "series".
        self.options = {
            name: given[name] for name in _OPTIONS if name in given and (given[name] is not False or name == "series")
        }
        plain = leaves({name: value for name, value in given.items() if name not in _OPTIONS}, RANGE_KEYS)
        # The values of each key that is a dimension by itself. False takes one out.
        self.listed = {key: self._pinned(key, values) for key, values in plain if values is not False or "." not in key}
        with under("together"):
            groups = as_table(self.options.get("together", {}))
            self.groups = {name: table for name, table in groups.items() if table is not False}
        with under("cases"):
            self.cases = named_cases(self.options["cases"], self.origin("cases")) if "cases" in self.options else None

    def origin(self, place: str) -> Origin:
        """Where the last part of it was given."""
        parts = ("sweep", *place.split("."))
        given = [origin for path, origin in self._document.origins.items() if path[: len(parts)] == parts]
        return given[-1] if given else self._document.origin(f"sweep.{place}")

    def rank(self, place: str) -> int:
        """How late it was given, through all the files and overrides."""
        parts = ("sweep", *place.split("."))
        return max((n for n, path in enumerate(self._document.origins) if path[: len(parts)] == parts), default=-1)

    def as_toml(self) -> str:
        """A table that gives the same sweep. It is written inline, since headed tables could not keep their order."""
        entries = sorted((self.listed | self.options).items(), key=lambda entry: self.rank(entry[0]))
        return "[sweep]\n" + "".join(f"{_inline(key)} = {_inline(value)}\n" for key, value in entries)

    def first_case(self) -> Changes:
        """Raises InputError for a key that is varied twice."""
        changes = [(self.cases.points[0], self.cases.origin)] if self.cases else []
        seen = {key: "cases" for _, key in self._in_cases()}
        for key, place, given in self._varied():
            with under(place):
                for other, where in seen.items():
                    if key == other or (where != "cases" and _overlap(key, other)):
                        raise InputError(f"is varied by sweep.{where} too; keep one")
                seen[key] = place
                changes.append(({key: first_value(given)}, self.origin(place)))
        return changes

    def warnings(self) -> list[str]:
        """Named cases start from the scenario, so one that gives a key keeps its own value."""
        undone = [(label, key) for label, key in self._in_cases() if self._is_set_later(key, "cases")]
        return [f"{key} was set, but {label} gives its own value" for label, key in undone]

    def _in_cases(self) -> Iterator[tuple[str, str]]:
        """Each key that a named case gives, after that case's label."""
        if self.cases:
            for number, point in enumerate(self.cases.points):
                yield from ((self.cases.label(number), key) for key, _ in leaves(point))

    def _varied(self) -> Iterator[tuple[str, str, Any]]:
        """Each key outside the named cases, its place, and what it is given."""
        for key, given in self.listed.items():
            if "." not in key:
                raise InputError(f"is neither UNIT.PARAMETER nor an option of a sweep; {suggest(key, _OPTIONS)}", key)
            yield key, key, given
        for name, table in self.groups.items():
            yield from self._varied_in(f"together.{name}", table, ())
        yield from self._varied_in("samples", self.options.get("samples", {}), SAMPLE_OPTIONS)
        yield from self._varied_in("search", self.options.get("search", {}), SEARCH_OPTIONS)

    def _varied_in(self, form: str, table: object, options: tuple[str, ...]) -> Iterator[tuple[str, str, Any]]:
        with under(form):
            keys = {key: given for key, given in leaves(as_table(table), RANGE_KEYS) if key not in options}
        for key, given in keys.items():
            place = f"{form}.{key}"
            if "." not in key:
                raise InputError(f"is neither UNIT.PARAMETER nor an option here; {suggest(key, options)}", place)
            if self._is_set_later(key, place):
                problem = f"would undo the value that {key} was set to; drop one, as with sweep.{form}=false"
                raise InputError(problem, place)
            yield key, place, given

    def _is_set_later(self, key: str, place: str) -> bool:
        """Whether an override or an extending file gives the key, an entry of it, or a list that it is an entry of."""
        paths = map(".".join, self._document.origins)
        rank = max((n for n, path in enumerate(paths) if _overlap(key, path)), default=-1)
        return rank > self.rank(place) and self._document.origin(key) != self.origin(place)

    def _pinned(self, key: str, values: Any) -> Any:
        """A key that is set later is swept over that value alone."""
        if values is False or not self._is_set_later(key, key):
            return values
        value: Any = self._document.tables
        for part in key.split("."):
            if isinstance(value, list) and (index := entry_index(part, len(value))) is not None:
                value = value[index]
            elif isinstance(value, dict) and part in value:
                value = value[part]
            else:
                raise InputError(f"varies what was since replaced or removed; drop it with sweep.{key}=false", key)
        return [value]


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_inline(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    # A Python caller takes a key away with None, and TOML with false.
    return tomli_w.dumps({"v": False if value is None else value}).removeprefix("v = ").rstrip("\n")


def _overlap(key: str, other: str) -> bool:
    """Whether they are the same, or one lies within the other."""
    return f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}.")

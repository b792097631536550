"""A system of FMUs that another tool describes, on its way to becoming the tables of a scenario."""

from __future__ import annotations

import itertools
import math
import posixpath
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from towline._errors import InputError, shown, suggest
from towline._files.text import read_bytes
from towline._fmi.archive import MAX_XML_BYTES, Archive, Element, Source, parse_xml
from towline._fmi.description import read_model
from towline._fmi.members import plain_name
from towline._fmi.model import Model, Variable
from towline._fmi.systems.elements import Grammar, Value, local_name, strangers
from towline._fmi.unit import Fmu
from towline._quantities import Conversion

MAX_COMPONENTS = 1000
MAX_LINKS = 100_000
# Connections or functions in a row.
MAX_CHAIN = 100
MAX_FMU_BYTES = 4 * 2**30
_MOST_WARNINGS = 20
_SECTIONS = ("format", "extends", "title", "run", "connections", "events", "analyses", "sweep")


@dataclass
class Component:
    name: str
    key: str
    model: Model
    # The variables' names in a scenario.
    keys: dict[str, str]
    table: dict[str, Any]
    step: float | None = None
    # Start values, by the variable's name.
    values: dict[str, Any] = field(default_factory=dict)

    def variable(self, name: str) -> Variable:
        if name not in self.model.variables:
            raise InputError(f'"{self.name}" has no variable "{name}"; {suggest(name, self.model.variables)}')
        return self.model.variables[name]


class End(NamedTuple):
    """One end of a connection."""

    component: Component
    variable: Variable

    def __str__(self) -> str:
        return f"{self.component.name}.{self.variable.name}"

    @property
    def address(self) -> str:
        """As a scenario has it."""
        return f"{self.component.key}.{self.component.keys[self.variable.name]}"

    def give(self, value: Value, change: Conversion) -> None:
        """A start value."""
        if isinstance(value, str) and self.variable.is_numeric and not self.variable.items:
            raise InputError(f"{self} is of the type {self.variable.type}, but is given the text {shown(value)}")
        if change != Conversion():
            if np.array(value).dtype.kind not in "fi":
                raise InputError(f"the value of {self} is no number, so it cannot be transformed")
            with np.errstate(all="ignore"):
                value = (change.scale * np.array(value) + change.offset).tolist()
        self.component.values[self.variable.name] = value


class System:
    """``path`` is the description, or the ``archive`` that holds it."""

    def __init__(self, path: Path, archive: Archive | None) -> None:
        self._path, self._archive = path, archive
        self.title = path.stem
        self.start = 0.0
        self.stop: float | None = None
        self.step: float | None = None
        self.components: dict[str, Component] = {}
        self.files: list[Path] = []
        self.warnings: list[str] = []
        self._models: dict[Source, tuple[Model, dict[str, str]]] = {}
        self._terms: dict[str, list[str]] = {}
        self._connected: list[End] = []
        self._bytes_read = 0

    def warn(self, text: str) -> None:
        if len(self.warnings) <= _MOST_WARNINGS and text not in self.warnings:
            self.warnings.append(text if len(self.warnings) < _MOST_WARNINGS else "the system has more warnings")

    def pass_over(self, algorithm: str) -> None:
        self.warn(f"the algorithm {shown(algorithm)} is not followed; the system runs at a fixed step")

    def check(self, root: Element, grammar: Grammar, file: str = "") -> None:
        for stranger in itertools.islice(strangers(root, grammar), _MOST_WARNINGS + 1):
            self.warn(f"{file}{stranger} is not known, and has no effect")

    def check_version(self, root: Element, *known: str) -> None:
        if (version := root.get("version", "")) not in known:
            self.warn(f"the system has the version {shown(version)}, and is read as if it had {known[-1]}")

    def xml(self, name: str) -> Element:
        """A further file of the system."""
        if self._archive:
            content = self._archive.read(posixpath.normpath(name))
        else:
            self.files.append(self.beside(name))
            content = read_bytes(self.files[-1])
        # However small, each takes time to open.
        self._bytes_read += max(len(content), 4096)
        if self._bytes_read > MAX_XML_BYTES:
            raise InputError(f"the files that it names come to more than the limit of {MAX_XML_BYTES >> 20} MiB of XML")
        return parse_xml(content, name)

    def beside(self, name: str) -> Path:
        return self._path.parent / name

    def add(self, name: str, uri: str) -> Component:
        if name in self.components:
            raise InputError(f'two components are named "{name}"; rename one')
        if len(self.components) == MAX_COMPONENTS:
            raise InputError(f"it has more components than the limit of {MAX_COMPONENTS}")
        file, is_proxy = local_name(uri)
        table: dict[str, Any] = {"kind": "fmu", "file": file}
        if self._archive:
            table |= {"file": self._path.name, "member": posixpath.normpath(file)}
        key = stem = re.sub(r"^(?![A-Za-z])", "unit_", re.sub(r"[^A-Za-z0-9_]", "_", plain_name(name)))[:56]
        taken, numbers = {*_SECTIONS, *(component.key for component in self.components.values())}, itertools.count(2)
        while key in taken:
            key = f"{stem}_{next(numbers)}"
        table |= ({"label": name} if key != name else {}) | ({"isolate": True} if is_proxy else {})
        model, keys = self._model(Source(self.beside(table["file"]), table.get("member", "")))
        self.components[name] = Component(name, key, model, keys, table)
        return self.components[name]

    def connect(self, source: End, target: End, change: Conversion, convert: bool) -> None:
        """The target gets the sum of all that is connected to it."""
        for end in (source, target):
            if not end.variable.is_numeric:
                raise InputError(f"{end} is a {end.variable.type}, and only numbers can be connected")
        if target.variable.causality != "input":
            raise InputError(f"{target} is connected to {source}, but only an input can take a value from an FMU")
        if not all(map(math.isfinite, change)):
            raise InputError(f"the transformation from {source} to {target} has a number too large to hold")
        if len(self._connected) == MAX_LINKS:
            raise InputError(f"it has more connections than the limit of {MAX_LINKS}")
        is_raw = not convert and len({source.variable.unit.name, target.variable.unit.name} - {""}) > 1
        term = source.address + " unconverted" * is_raw + f" * {change.scale!r}" * (change.scale != 1)
        self._terms.setdefault(target.address, []).extend([term, *[repr(change.offset)] * bool(change.offset)])
        self._connected.append(target)

    def tables(self) -> dict[str, Any]:
        if not self.components:
            raise InputError("it has no FMUs")
        tables = {"title": self.title, "run": self._run()}
        for component, variable in self._connected:
            component.values.pop(variable.name, None)
        for component in self.components.values():
            values = {component.keys[name]: value for name, value in component.values.items()}
            timing = self._own_step(component) | ({"start_time": self.start} if self.start else {})
            tables[component.key] = component.table | timing | values
        return tables | {"connections": {target: " + ".join(terms) for target, terms in self._terms.items()}}

    def _model(self, source: Source) -> tuple[Model, dict[str, str]]:
        if source not in self._models:
            model = read_model(source)
            self._models[source] = model, Fmu._keys(model)
            if sum(model.size for model, _ in self._models.values()) > MAX_FMU_BYTES:
                raise InputError(f"its FMUs unpack to more than the limit of {MAX_FMU_BYTES >> 30} GiB")
        return self._models[source]

    def _run(self) -> dict[str, Any]:
        wishes = [c.step or c.model.experiment.get("stepSize") for c in self.components.values()]
        self.step = self.step or min((wish for wish in wishes if wish and wish >= 1e-9), default=None)
        run: dict[str, Any] = {"algorithm": "jacobi"}
        if self.step is not None:
            run |= {"step": self.step, "output_step": self.step}
        if self.stop is not None:
            if self.stop < self.start:
                raise InputError(f"it stops at {self.stop:g} s, before it starts at {self.start:g} s")
            run["duration"] = self.stop - self.start
        if self.start:
            self.warn(f"the system starts at {self.start:g} s, and the results count time from there")
        return run

    def _own_step(self, component: Component) -> dict[str, float]:
        if not (component.step and self.step):
            return {}
        multiple = max(1, math.floor(component.step / self.step + 1e-6))
        if not math.isclose(multiple * self.step, component.step, rel_tol=1e-6):
            self.warn(
                f"{component.key} asks for a step of {component.step:g} s, which is no multiple of the system's, and "
                f"takes {multiple * self.step:g} s"
            )
        return {"step": multiple * self.step} if multiple > 1 else {}

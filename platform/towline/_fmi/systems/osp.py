"""The Open Simulation Platform's OspSystemStructure.xml. As there, units are not converted."""

from __future__ import annotations

import os
import re
from pathlib import PurePosixPath
from typing import NamedTuple

from towline._errors import InputError, suggest
from towline._fmi.archive import Element
from towline._fmi.systems.elements import children, duration, fault, linear, number, required, tag, typed_value, whole
from towline._fmi.systems.grammar import OSP
from towline._fmi.systems.system import MAX_CHAIN, MAX_LINKS, Component, End, System
from towline._quantities import Conversion

# A signal of a function, and an entry of it.
_SIGNAL = re.compile(r"(out|in(?:\[(?:0|[1-9][0-9]{0,8})\])?)(?:\[([0-9]{1,9})\])?")


class _Signal(NamedTuple):
    """One input or output of a function. ``entry`` counts along a vector."""

    function: str
    name: str
    entry: int = 0

    def __str__(self) -> str:
        return f"{self.function}.{self.name}"


class _Function(NamedTuple):
    """Each is a sum of its ``inputs``, entry by entry, and then a ``change``. With none, its one input is ``in``."""

    inputs: int
    entries: int
    change: Conversion

    def has(self, signal: str) -> bool:
        if signal.startswith("in["):
            return int(signal[3:-1]) < self.inputs
        return signal == "out" or not self.inputs


class _Sum(NamedTuple):
    """A factor for each variable, by its address, and a constant."""

    factors: dict[str, float]
    constant: float = 0.0


_Ends = list[End | _Signal]


def read_osp(root: Element, system: System) -> None:
    system.check(root, OSP)
    system.check_version(root, "0.1")
    for element in root:
        if tag(element) == "StartTime":
            system.start = number(element, None)
        elif tag(element) == "EndTime":
            system.stop = number(element, None)
        elif tag(element) == "BaseStepSize":
            system.step = duration(element, None)
        elif tag(element) == "Algorithm" and (algorithm := (element.text or "").strip()) not in ("", "fixedStep"):
            system.pass_over(algorithm)
    for element in children(root, "Simulators", "Simulator"):
        _simulator(element, system)
    functions = {}
    for element in children(root, "Functions", "*"):
        if (name := required(element, "name")) in functions:
            raise fault(element, f'is the second function named "{name}"; rename one')
        functions[name] = _function(element)
    wiring = _Wiring(system, functions)
    for connection in children(root, "Connections", "*"):
        if len(connection) != 2:
            raise fault(connection, "needs two ends")
        wiring.pair(wiring.ends(connection[0]), wiring.ends(connection[1]), connection.sourceline)
    wiring.finish()


def _simulator(element: Element, system: System) -> None:
    component = system.add(required(element, "name"), required(element, "source"))
    # As in libcosim, zero stands for the base step.
    component.step = duration(element, "stepSize") if number(element, "stepSize", 0.0) else None
    for initial in children(element, "InitialValues", "InitialValue"):
        end = End(component, component.variable(required(initial, "variable")))
        if end.variable.name in component.values:
            raise fault(initial, f"gives {end} a second value; keep one")
        end.give(typed_value(initial)[1], Conversion())


def _function(element: Element) -> _Function:
    if tag(element) == "LinearTransformation":
        return _Function(0, 1, linear(element))
    if tag(element) not in ("Sum", "VectorSum"):
        raise fault(element, "is not a known function")
    count, entries = whole(element, "inputCount"), whole(element, "dimension") if tag(element) == "VectorSum" else 1
    if not (count > 0 and 0 < count * entries <= MAX_LINKS):
        raise fault(element, f"must have 1 to {MAX_LINKS} inputs")
    return _Function(count, entries, Conversion())


class _Wiring:
    def __init__(self, system: System, functions: dict[str, _Function]) -> None:
        self._system, self._functions = system, functions
        self._groups: dict[str, dict[str, Element]] = {}
        self._variables: dict[str, End] = {}
        # The source of each variable, by its address; and those of the inputs that each output of a function sums.
        self._sources: dict[str | _Signal, End | _Signal] = {}
        self._summands: dict[_Signal, list[End | _Signal]] = {}
        self._sums: dict[_Signal, _Sum] = {}
        self._terms = 0

    def ends(self, element: Element) -> _Ends:
        name = required(element, "name")
        if tag(element).startswith("Signal"):
            return self._signals(required(element, "function"), name, tag(element) == "SignalGroup")
        simulator, known = required(element, "simulator"), self._system.components
        if simulator not in known:
            raise InputError(
                f'line {element.sourceline}: there is no simulator "{simulator}"; {suggest(simulator, known)}'
            )
        component = known[simulator]
        names = [name]
        if tag(element) != "Variable":
            groups = self._groups_of(component)
            if name not in groups:
                raise InputError(f'"{simulator}" has no variable group "{name}"; {suggest(name, groups)}')
            if not (names := [required(one, "ref") for one in groups[name].iter("{*}Variable")]):
                raise InputError(f'the variable group "{name}" of "{simulator}" has no variables')
        ends = [End(component, component.variable(name)) for name in names]
        self._variables |= {end.address: end for end in ends}
        return [*ends]

    def pair(self, first: _Ends, second: _Ends, line: int) -> None:
        """Groups match member by member, and each pair of variables flows toward whichever is the input."""
        if len(first) != len(second):
            raise InputError(f"line {line}: one end has {len(first)} variables, and the other {len(second)}")
        self._count(len(first))
        for ends in zip(first, second, strict=True):
            source, target = sorted(ends, key=_receives)
            if _receives(source) or not _receives(target):
                raise InputError(f"line {line}: of {source} and {target}, exactly one must be an input")
            key = target.address if isinstance(target, End) else target
            if key in self._sources:
                raise InputError(f"line {line}: {target} is connected a second time")
            self._sources[key] = source
            if isinstance(target, _Signal):
                self._summands.setdefault(target._replace(name="out"), []).append(source)

    def finish(self) -> None:
        for address, source in self._sources.items():
            if isinstance(address, str):
                target, (factors, constant) = self._variables[address], self._sum(source, 0)
                if not factors:
                    target.give(constant, Conversion())
                for place, (term, factor) in enumerate(factors.items()):
                    change = Conversion(factor, 0.0 if place else constant)
                    self._system.connect(self._variables[term], target, change, convert=False)

    def _sum(self, source: End | _Signal, depth: int) -> _Sum:
        """As in libcosim, an input of a function that has no source is zero."""
        if isinstance(source, End):
            return _Sum({source.address: 1.0})
        if depth == MAX_CHAIN:
            problem = f"is fed in a circle, or by more functions in a row than the limit of {MAX_CHAIN}"
            raise InputError(f'the function "{source.function}" {problem}')
        if source not in self._sums:
            change, factors, constant = self._functions[source.function].change, dict[str, float](), 0.0
            for summand in self._summands.get(source, ()):
                part = self._sum(summand, depth + 1)
                self._count(len(part.factors))
                factors |= {term: factors.get(term, 0.0) + change.scale * f for term, f in part.factors.items()}
                constant += part.constant
            self._sums[source] = _Sum(factors, change.scale * constant + change.offset)
        return self._sums[source]

    def _count(self, terms: int) -> None:
        self._terms += terms
        if self._terms > MAX_LINKS:
            raise InputError(f"it has more connections and terms of sums than the limit of {MAX_LINKS}")

    def _signals(self, name: str, signal: str, is_group: bool) -> _Ends:
        if name not in self._functions:
            raise InputError(f'there is no function "{name}"; {suggest(name, self._functions)}')
        function = self._functions[name]
        if (match := _SIGNAL.fullmatch(signal)) and function.has(match[1]):
            if match[2] is None and (is_group or function.entries == 1):
                return [_Signal(name, match[1], entry) for entry in range(function.entries)]
            if match[2] is not None and not is_group and int(match[2]) < function.entries:
                return [_Signal(name, match[1], int(match[2]))]
        inputs = f"in[0] to in[{function.inputs - 1}]" if function.inputs else "in"
        entries = f", each with the entries [0] to [{function.entries - 1}]" * (function.entries > 1)
        raise InputError(f'the function "{name}" has no signal "{signal}"; it has {inputs} and out{entries}')

    def _groups_of(self, component: Component) -> dict[str, Element]:
        """From the description beside the FMU, or else beside the system."""
        if component.name not in self._groups:
            fmu = PurePosixPath(component.table["file"])
            names = [f"{stem}_OspModelDescription.xml" for stem in dict.fromkeys((component.model.name, fmu.stem))]
            places = [str(folder / name) for folder in (fmu.parent, PurePosixPath()) for name in names]
            found = next((place for place in places if os.path.isfile(self._system.beside(place))), None)  # noqa: PTH113
            if found is None:
                raise InputError(f'the variable groups of "{component.name}" need {names[0]}, beside its FMU')
            tops = list(children(self._system.xml(found), "VariableGroups", "*"))
            inner = [element for top in tops for element in top.iterdescendants() if tag(element) != "Variable"]
            self._groups[component.name] = {required(element, "name"): element for element in (*inner, *tops)}
        return self._groups[component.name]


def _receives(end: End | _Signal) -> bool:
    return end.name != "out" if isinstance(end, _Signal) else end.variable.causality == "input"

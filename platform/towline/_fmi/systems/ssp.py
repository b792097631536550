"""The System Structure Description of SSP, with its nested systems."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from towline._api.external import chained, inverse
from towline._errors import InputError, shown, suggest
from towline._fmi.archive import Element
from towline._fmi.measures import DeclaredUnit, between
from towline._fmi.model import CO_SIMULATION, MODEL_EXCHANGE
from towline._fmi.systems.bindings import Bound, Change, Units, read_binding, read_change, read_units, unit_of
from towline._fmi.systems.elements import children, duration, fault, number, required, tag
from towline._fmi.systems.grammar import SSP
from towline._fmi.systems.system import MAX_CHAIN, End, System
from towline._quantities import Conversion

_FMU = "application/x-fmu-sharedlibrary"
_GIVING = ("output", "calculatedParameter", "local", "constant")
_KINDS = (*_GIVING, "input", "parameter", "structuralParameter", "inout", "unspecified")
_INTERFACES = {"any": "any", "CoSimulation": CO_SIMULATION, "ModelExchange": MODEL_EXCHANGE}


class _Node(NamedTuple):
    """A connector or a variable: the dotted path of its element, and its own name."""

    path: str
    name: str

    def __str__(self) -> str:
        return _within(self.path, self.name)


# The connectors that a value passes, each with what is done on the way to it.
_Route = list[tuple[Change, _Node]]


def read_ssd(root: Element, system: System) -> None:
    system.check(root, SSP)
    system.check_version(root, "1.0", "2.0")
    system.title = root.get("name") or system.title
    for experiment in children(root, "DefaultExperiment"):
        system.start = number(experiment, "startTime", 0.0)
        system.stop = number(experiment, "stopTime") if "stopTime" in experiment.attrib else None
        for algorithm in experiment.iterfind(".//{*}Algorithm/*"):
            if tag(algorithm) == "FixedStepAlgorithm":
                system.step = duration(algorithm, "stepSize" if algorithm.get("stepSize") else "baseStepSize")
            else:
                system.pass_over(tag(algorithm))
    reader = _Reader(system, read_units(root))
    for top in children(root, "System"):
        reader.element(top, "")
    reader.finish()


def _within(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


class _Reader:
    def __init__(self, system: System, units: Units) -> None:
        self._system, self._components, self._units = system, system.components, units
        # The path of each element, and that of the system around it.
        self._parents: dict[str, str] = {}
        self._kinds: dict[_Node, str] = {}
        self._connector_units: dict[_Node, DeclaredUnit] = {}
        self._sources: dict[_Node, tuple[_Node, Change]] = {}
        # In the order in which they were last bound.
        self._values: dict[_Node, Bound] = {}

    def element(self, element: Element, path: str) -> None:
        """What is bound further out comes later, and so takes precedence."""
        if tag(element) == "Component":
            self._component(element, path)
        elif tag(element) != "System":
            raise fault(element, "is not supported; only FMUs and systems are")
        for connector in children(element, "Connectors", "Connector"):
            self._connector(connector, _Node(path, required(connector, "name")))
        for inner in children(element, "Elements", "*"):
            if (inner_path := _within(path, required(inner, "name"))) in self._parents:
                raise fault(inner, f'is the second element named "{inner_path}"; rename one')
            self._parents[inner_path] = path
            self.element(inner, inner_path)
        for connection in children(element, "Connections", "Connection"):
            self._connection(connection, path)
        for binding in children(element, "ParameterBindings", "ParameterBinding"):
            for name, bound in read_binding(binding, self._system, self._units).items():
                if not (nodes := list(self._named(path, name))):
                    self._system.warn(f'the parameter "{_within(path, name)}" is bound, but nothing has it')
                for node in nodes:
                    self._values.pop(node, None)
                    self._values[node] = bound

    def finish(self) -> None:
        ranks = {node: rank for rank, node in enumerate(self._values)}
        for node, bound in self._values.items():
            if node.path in self._components:
                self._set(bound, [(bound.change, node)])
        for target in [node for node in self._sources if node.path in self._components]:
            route = self._route(target)
            if route[0][1].path in self._components:
                self._connect(route)
                continue
            # A constant, from the first connector on the way that has one.
            for place, (_, node) in enumerate(route[:-1]):
                if passed := self._values.get(node):
                    if ranks.get(target, -1) > ranks[node]:
                        self._system.warn(f"{target} is bound, but takes the value of {node}, which is connected to it")
                    self._set(passed, [(passed.change, node), *route[place + 1 :]])
                    break

    def _component(self, element: Element, path: str) -> None:
        if element.get("type", _FMU) != _FMU:
            raise fault(element, f'"{path}" is of the type {shown(element.get("type"))}; only FMUs can be run')
        if (wanted := element.get("implementation", "any")) not in _INTERFACES:
            raise fault(
                element, f'"{path}" asks for {shown(wanted)}, which is not supported; {suggest("", _INTERFACES)}'
            )
        component = self._system.add(path, required(element, "source"))
        if wanted != "any":
            component.table["interface"] = _INTERFACES[wanted]
        for hint in element.iter("{*}StepSizeHint"):
            component.step = duration(hint, "value")

    def _connector(self, element: Element, node: _Node) -> None:
        if node in self._kinds:
            raise fault(element, f'is the second connector named "{node}"; remove one')
        self._kinds[node] = kind = required(element, "kind")
        if kind not in _KINDS:
            raise fault(element, f'"{node}" is of the unknown kind {shown(kind)}; {suggest(kind, _KINDS)}')
        if element.find("*[@value]") is not None:
            self._system.warn(f"the value in the connector {node} has no effect; give it in a parameter binding")
        for typed in element.iterfind("*[@unit]"):
            self._connector_units[node] = unit_of(typed, self._units)

    def _connection(self, element: Element, path: str) -> None:
        """SSP lets a connection be written either way round."""
        ends = []
        for side in ("start", "end"):
            if f"{side}Indices" in element.attrib:
                raise fault(element, f"has {side}Indices, which is not supported; connect whole arrays")
            inner = element.get(f"{side}Element")
            node = _Node(_within(path, inner) if inner else path, required(element, f"{side}Connector"))
            if node.path in self._components:
                kind = self._components[node.path].variable(node.name).causality
            elif node in self._kinds:
                kind = self._kinds[node]
            else:
                mend = suggest(str(node), map(str, self._kinds))
                raise InputError(f"line {element.sourceline}: there is no connector {shown(str(node))}; {mend}")
            # What a system takes in, it gives to its own elements.
            ends.append((node, (kind in _GIVING) == bool(inner)))
        (source, gives), (target, also_gives) = ends if ends[0][1] else ends[::-1]
        if gives == also_gives:
            raise InputError(f"line {element.sourceline}: of {source} and {target}, exactly one must be an input")
        if target in self._sources:
            raise InputError(f"line {element.sourceline}: {target} is connected a second time")
        self._sources[target] = source, read_change(element)

    def _named(self, path: str, name: str) -> Iterator[_Node]:
        """All that a name means within an element. The names of elements and of variables may both hold dots."""
        component, node = self._components.get(path), _Node(path, name)
        if name in component.model.variables if component else node in self._kinds:
            yield node
        for place, letter in enumerate(name):
            if letter == "." and self._parents.get(inner := _within(path, name[:place])) == path:
                yield from self._named(inner, name[place + 1 :])

    def _route(self, target: _Node) -> _Route:
        """From where the value starts, through any connectors of systems."""
        route, node = [], target
        for _ in range(MAX_CHAIN + 1):
            source, change = self._sources.get(node, (None, Change()))
            route.append((change, node))
            if source is None:
                return route[::-1]
            node = source
        raise InputError(f"the connections to {target} go round in a circle, or past the limit of {MAX_CHAIN} in a row")

    def _end(self, node: _Node) -> End:
        """A variable that declares no unit takes that of its connector, if a scenario can spell it."""
        component = self._components[node.path]
        variable, given = component.variable(node.name), self._connector_units.get(node, DeclaredUnit())
        if not variable.unit.name and (spelled := DeclaredUnit(given.name)).measure.unit:
            component.table.setdefault("units", {})[component.keys[variable.name]] = spelled.spelling
            variable = variable._replace(unit=spelled)
        return End(component, variable)

    def _unit(self, node: _Node) -> DeclaredUnit:
        given = self._connector_units.get(node, DeclaredUnit())
        if node.path not in self._components or not (own := self._components[node.path].variable(node.name).unit).name:
            return given
        if (same := _conversion(own, given)) is None or max(abs(same.scale - 1), abs(same.offset)) > 1e-4:
            self._system.warn(
                f'the connector {node} is in "{given.name}", but its FMU says "{own.name}", which is used'
            )
        return own

    def _along(self, unit: DeclaredUnit, route: _Route) -> Conversion:
        """All that is done to a number in ``unit``. A connector without a unit has that of the next."""
        units = [self._unit(node) for _, node in route]
        for place in reversed(range(len(route) - 1)):
            if not units[place].name and route[place + 1][0].converts:
                units[place] = units[place + 1]
        total = Conversion()
        for (change, node), given, wanted in zip(route, [unit, *units], units, strict=False):
            converted = between(given, wanted) if change.converts else Conversion()
            if converted is None:
                self._system.warn(f'"{given.name}" is not converted to the "{wanted.name}" of {node}: one is unknown')
            total = chained(total, converted or Conversion(), change.linear)
        return total

    def _connect(self, route: _Route) -> None:
        """A scenario converts between the units of the two ends by itself, so it is given what remains."""
        source, target = self._end(route[0][1]), self._end(route[-1][1])
        try:
            total = self._along(self._unit(route[0][1]), route[1:])
        except InputError as error:
            raise InputError(f"the connection from {source} to {target} {error.problem}") from None
        automatic = _conversion(source.variable.unit, target.variable.unit)
        if automatic not in (None, Conversion()):
            total = Conversion(*(float(f"{part:.15g}") for part in chained(inverse(automatic), total)))
        self._system.connect(source, target, total, convert=automatic is not None)

    def _set(self, bound: Bound, route: _Route) -> None:
        end = self._end(route[-1][1])
        try:
            change = self._along(bound.unit, route)
        except InputError as error:
            raise InputError(f"the value bound to {end} {error.problem}") from None
        end.give(bound.value, change)


def _conversion(source: DeclaredUnit, target: DeclaredUnit) -> Conversion | None:
    with suppress(InputError):
        return between(source, target)
    return None

"""From an FMU's description and its table in a scenario to the members of its class."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from towline._api.declaration import Declaration
from towline._api.ports import ForcePort, MotionPort
from towline._errors import InputError, shown, suggest, under
from towline._fmi import members
from towline._fmi.measures import DeclaredUnit
from towline._fmi.model import Model, Variable
from towline._fmi.ports import PortMap, read_port
from towline._quantities import parse_unit

MAX_NUMBERS = 10**7
_MOST_DIMENSIONS = 16
_PARAMETERS = ("parameter", "structuralParameter")
# Names that mean something else in a unit's table or its class.
RESERVED = ("kind", "step", "setup", "settle", "timing", "warn", "input_rate")


class Layout:
    """Which of an FMU's variables a run uses, and as what. Each dictionary is by the member's name.

    ``keys`` are the variables' names as members, ``settings`` the keys of the table that are not the FMU's own, and
    ``mentioned`` the variables that the rest of the scenario refers to. A variable that is neither an output nor
    mentioned is never read, and one that is neither given nor mentioned is never set.
    """

    def __init__(
        self, model: Model, keys: dict[str, str], table: Mapping[str, Any], settings: set[str], mentioned: set[str]
    ) -> None:
        self.keys = keys
        self._variables = dict(model.variables)
        self._names = {key: name for name, key in self.keys.items()} | {name: name for name in self.keys}
        with under("units"):
            self._set_units(table.get("units", {}))
        self.table = {key: value for key, value in table.items() if key in settings}
        given = dict(self._flat({key: value for key, value in table.items() if key not in settings}))
        self._given = {self._names.get(key, key): value for key, value in given.items()}
        self.shapes = {name: self._shape(variable) for name, variable in self._variables.items()}
        if sum(math.prod(size or 1 for size in shape) for shape in self.shapes.values()) > MAX_NUMBERS:
            raise InputError(f"has more numbers in its variables than the limit of {MAX_NUMBERS}", "file")
        self.ports = self._read_ports(table.get("ports", {}))
        self.declarations: dict[str, Declaration[Any]] = {
            key: MotionPort() if port.is_body else ForcePort() for key, port in self.ports.items()
        }
        self.inputs: dict[str, Variable] = {}
        self.outputs: dict[str, Variable] = {}
        self.starts: dict[str, Variable] = {}
        self._tapped = {tap.variable.name for port in self.ports.values() for tap in port.taps}
        wanted = {self._names[text] for text in mentioned if text in self._names}
        for name, variable in self._variables.items():
            self._declare(self.keys[name], variable, name in wanted)
        self._check_aliases()
        used = [self._variables[name] for name in self._tapped | wanted]
        self.is_driven = any(variable.causality == "input" for variable in used)
        units = {variable.unit for variable in (*used, *self.starts.values(), *self.inputs.values())}
        self.warnings = [text for port in self.ports.values() for text in port.warnings] + sorted(
            f'it defines "{unit.name}" as {unit.to_base.scale:g} in SI units, and that is used; if the name is right, '
            'give it under "units"'
            for unit in units
            if unit.belies_its_name
        )
        # What is left is misspelled, and is refused with the nearest name when the table is read.
        self.table |= self._given

    def variable(self, key: str) -> Variable:
        return self._variables[self._names[key]]

    def size(self, variable: Variable) -> int:
        return math.prod(self.shapes[variable.name])

    def _flat(self, table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        """A name with dots has become nested tables."""
        for key, value in table.items():
            if isinstance(value, dict):
                yield from ((f"{key}.{inner}", item) for inner, item in self._flat(value))
            else:
                yield key, value

    def _set_units(self, table: object) -> None:
        if not isinstance(table, dict):
            raise InputError(f'must be a table like {{ force = "kN" }}, not {shown(table)}')
        for key, unit in self._flat(table):
            with under(key):
                if key not in self._names:
                    raise InputError(f"is not a variable of the FMU; {suggest(key, self.keys)}")
                parse_unit(str(unit).replace(".", " "))
            self._variables[self._names[key]] = self.variable(key)._replace(unit=DeclaredUnit(str(unit)))

    def _shape(self, variable: Variable) -> tuple[int, ...]:
        if len(variable.dimensions) > _MOST_DIMENSIONS:
            raise InputError(f"has more dimensions than the limit of {_MOST_DIMENSIONS}", self.keys[variable.name])
        shape = []
        for dimension in variable.dimensions:
            name, size = variable.name, dimension
            if isinstance(dimension, str):
                name, size = (
                    dimension,
                    self._given.get(dimension, int(members.start_of(self._variables[dimension], ()))),
                )
            if isinstance(size, bool) or not isinstance(size, int) or not 0 <= size <= MAX_NUMBERS:
                raise InputError(
                    f"must have a whole number up to {MAX_NUMBERS} as a size, not {shown(size)}", self.keys[name]
                )
            shape.append(size)
        return tuple(shape)

    def _check_aliases(self) -> None:
        """Of two names for one variable, whichever is set last would silently win."""
        tapped = (self._variables[name] for name in sorted(self._tapped))
        written = [*self.starts.values(), *self.inputs.values(), *(v for v in tapped if v.causality == "input")]
        names: dict[tuple[str, int], str] = {}
        for variable in written:
            if (other := names.setdefault(variable.identity, variable.name)) != variable.name:
                raise InputError(
                    f"is another name for {other}, which is set too; use one name", self.keys[variable.name]
                )

    def _read_ports(self, tables: object) -> dict[str, PortMap]:
        if not isinstance(tables, dict):
            raise InputError("must be named tables; head each with [UNIT.ports.NAME]", "ports")
        variables = {text: self._variables[name] for text, name in self._names.items()}
        sizes = {name: math.prod(shape) for name, shape in self.shapes.items()}
        ports, taken = {}, set()
        for key, table in tables.items():
            with under(f"ports.{key}"):
                if key != members.plain_name(key) or key in (*self.keys.values(), *RESERVED, *self.table):
                    raise InputError("cannot be the name of a port, since it is taken or is not plain; choose another")
                ports[key] = read_port(table, variables, sizes)
                for tap in ports[key].taps:
                    if tap.variable.causality == "input" and (tap.variable.name, tap.entry) in taken:
                        raise InputError(f"names the input {tap.variable.name} a second time; each has one source")
                    taken.add((tap.variable.name, tap.entry))
        return ports

    def _declare(self, key: str, variable: Variable, is_wanted: bool) -> None:
        name, shape = variable.name, self.shapes[variable.name]
        is_setting = variable.causality in (*_PARAMETERS, "input")
        # The plain name of a result is taken, so its start value goes by another.
        start_key = key if is_setting else f"{key}_start"
        if not is_setting and start_key in self._given and start_key not in self._names:
            self._given[name] = self._given.pop(start_key)
        is_given = name in self._given
        is_tapped_input = variable.causality == "input" and name in self._tapped
        can_be_set = variable.settable and (variable.is_numeric or (variable.type == "String" and not shape))
        if is_given and (is_tapped_input or not can_be_set):
            reason = "it belongs to a port" if is_tapped_input else f"it is a {variable.type} {variable.causality}"
            raise InputError(f"cannot be given a value: {reason}{'' if variable.settable else ' without one'}", key)
        if is_given:
            while start_key != key and start_key in self._names:
                start_key += "_"
            self.table[start_key] = self._given.pop(name)
        if is_tapped_input or 0 in shape:
            return
        if variable.type == "String":
            if can_be_set and (is_setting or is_given):
                self.declarations[start_key], self.starts[start_key] = members.text(variable), variable
        elif not variable.is_numeric:
            return
        elif variable.causality == "input":
            self.declarations[key] = members.GivenInput(variable, key, shape, present=True)
            if is_given or is_wanted:
                self.inputs[key] = variable
        elif is_setting and can_be_set:
            if is_wanted and not is_given and not members.has_start(variable, shape):
                raise InputError("is recorded or changed, but has no finite start value in the FMU; give it one", key)
            self.declarations[key] = members.Given(variable, key, shape, present=is_wanted)
            if is_given:
                self.starts[key] = variable
            if is_wanted and variable.is_tunable:
                self.inputs[key] = variable
        else:
            if is_given:
                self.declarations[start_key] = members.Given(variable, key, shape, present=False)
                self.starts[start_key] = variable
            if is_wanted or variable.causality == "output":
                self.declarations[key], self.outputs[key] = members.output(variable, key, shape), variable

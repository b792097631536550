"""An FMU's variables as the declarations of a unit."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from towline._api.declaration import Array, Declared
from towline._api.external import inverse
from towline._api.settings import Number, Text
from towline._api.variables import Input, Output
from towline._errors import InputError, shown, suggest
from towline._fmi.batches import c_type
from towline._fmi.model import Variable
from towline._quantities import to_number, with_unit


def plain_name(name: str) -> str:
    """A name in letters, digits and underscores: ``der(body.q[1])`` becomes ``der_body_q_1``."""
    return re.sub(r"\W+", "_", name).strip("_") or "unnamed"


def plain_names(names: Collection[str], reserved: Iterable[str]) -> dict[str, str]:
    """A different plain name for each. One that is taken gets an underscore added, and the next a number too."""
    taken, clashes, keys = set(reserved), Counter[str](), {}
    for name in sorted(names, key=lambda name: plain_name(name) != name):
        key = plain = plain_name(name)
        while key in taken or (key != name and key in names):
            clashes[plain] += 1
            key = f"{plain}_" if clashes[plain] == 1 else f"{plain}_{clashes[plain]}_"
        taken.add(key)
        keys[name] = key
    return keys


def dims_of(key: str, shape: tuple[int, ...]) -> tuple[str, ...]:
    return (key,) if len(shape) == 1 else tuple(f"{key}_{place}" for place in range(1, len(shape) + 1))


def has_start(variable: Variable, shape: tuple[int, ...]) -> bool:
    return isinstance(variable.start, tuple) and len(variable.start) in (1, math.prod(shape))


def start_of(variable: Variable, shape: tuple[int, ...]) -> Array:
    """Its start value, or zeros if it has none that will do."""
    return np.resize(np.array(variable.start if has_start(variable, shape) else 0.0), shape)


class Given(Number[Any]):
    """A number or an array that the scenario gives an FMU, in the FMU's own unit.

    It is absent unless given, or ``present`` with its start value.
    """

    def __init__(self, variable: Variable, key: str, shape: tuple[int, ...], present: bool) -> None:
        self._variable, self._shape = variable, shape
        self._type = float if variable.is_real else bool if variable.type == "Boolean" else int
        self._first = start_of(variable, shape)
        Number.__init__(
            self,
            variable.unit.spelling,
            variable.description or variable.name,
            dims=dims_of(key, shape),
            default=self._first if present else None,
            tunable=variable.is_tunable,
        )

    def _read(self, given: object, holder: Declared) -> Array:
        if given is self._first:
            return self._first.copy()
        if self._shape and not isinstance(given, list | tuple):
            return np.full(self._shape, self._number(given, self._unit_in(holder)))
        array = super()._read(given, holder)
        if array.shape != self._shape:
            sizes = [" by ".join(map(str, shape)) for shape in (self._shape, array.shape)]
            raise InputError(f"needs {sizes[0]} values, but has {sizes[1]}")
        return array

    def _number(self, given: object, unit: str) -> float:
        variable = self._variable
        if self._type is bool:
            if not isinstance(given, bool):
                raise InputError(f"must be true or false, not {shown(given)}")
            return float(given)
        if variable.items:
            number = variable.items.get(given, given) if isinstance(given, str) else given
            if isinstance(number, bool) or number not in variable.items.values():
                raise InputError(f"cannot be {shown(given)}; {suggest(str(given), variable.items)}")
            return to_number(number, "1")
        number = self._in_own_unit(given, unit)
        low, high = variable.limits
        if self._type is int:
            bounds = np.iinfo(c_type(variable.type, 2))
            if not (number.is_integer() and max(bounds.min, -(2**53)) <= number <= min(bounds.max, 2**53)):
                raise InputError(f"must be a whole number that fits the type {variable.type}, not {shown(given)}")
        if not (isinstance(variable.start, tuple) and number in variable.start):
            if low is not None and number < low:
                raise InputError(f"must be at least {with_unit(low, unit)}, not {shown(given)}")
            if high is not None and number > high:
                raise InputError(f"must be at most {with_unit(high, unit)}, not {shown(given)}")
        return number

    def _in_own_unit(self, given: object, unit: str) -> float:
        has_unit = isinstance(given, str) and not re.fullmatch(r"[-+\d.eE\s]*", given)
        if not has_unit or not (measure := self._variable.unit.measure).unit:
            return to_number(given, unit)
        scale, offset = inverse(measure.conversion)
        return scale * to_number(given, measure.unit) + offset


class GivenInput(Given, Input[Any]):
    pass


def text(variable: Variable) -> Text:
    setting = Text(variable.description or variable.name)
    setting._default = None
    return setting


def output(variable: Variable, key: str, shape: tuple[int, ...]) -> Output[Any]:
    return Output(
        variable.unit.spelling,
        variable.description or variable.name,
        dims=dims_of(key, shape),
        on_request=variable.causality != "output",
        held=not variable.is_continuous,
    )

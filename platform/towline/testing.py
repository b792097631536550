"""For the tests of a plugin: check that a unit keeps the contract that the master relies on."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from towline._api.analysis import Analysis
from towline._api.declaration import Array
from towline._api.unit import Unit
from towline._api.variables import Output
from towline._errors import InputError, RunError, suggest
from towline._master.memory import is_written
from towline._plugins import installed
from towline._quantities import parse_unit
from towline._run import run_in_memory
from towline._scenario.addresses import variables
from towline._scenario.checked import Scenario
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario

if TYPE_CHECKING:
    from towline._scenario.addresses import Address

__all__ = ["check_unit"]

_Trace = dict[str, Array]
# A difference this small is rounding, even in an output that should be zero.
_ROUNDING = 1e-9


def check_unit(
    path: str | os.PathLike[str],
    name: str,
    overrides: Mapping[str, object] | None = None,
    *,
    kinds: Mapping[str, type[Unit] | type[Analysis]] | None = None,
    tolerance: float = 1e-6,
) -> None:
    """Run the scenario at ``path`` several times, and check the unit that it calls ``name``.

    - Physical units: each one that it declares can be read.
    - Array bounds: it reaches past the end of no array.
    - Repeatability: a second run gives the very same outputs.
    - Rollback: so does a run in which every step is taken, undone and taken again.
    - Compiled against plain: they agree within ``tolerance`` of each output's largest value.

    Only what the scenario makes the unit do is checked. The unit runs as plain Python, so keep the run short.
    ``overrides`` and ``kinds`` are as for ``towline.run``.

    Raises AssertionError for the first check that fails, and InputError or RunError as ``towline.run`` does.
    """
    given = {"sweep": False, **(overrides or {}), "run.kernels": "compiled"}
    document = load_document(Path(path)).overridden(given)

    def build() -> Scenario:
        return build_scenario(document, installed().with_kinds(kinds or {}))

    scenario = build()
    if name not in scenario.units:
        raise InputError(f'has no unit "{name}"; {suggest(name, scenario.units)}', str(path))
    if not scenario.run.duration:
        raise InputError("is 0, so no step would be checked; give it in the overrides", "run.duration")
    _check_physical_units(name, scenario.units[name])

    # Plain Python goes first: it checks every index, where compiled code would write into other units' memory.
    try:
        plain = _trace(scenario, name, _as_plain)
    except RunError as error:
        if isinstance(error.__cause__, IndexError):
            raise AssertionError(f"array bounds: {error}") from error
        raise
    mend = "draw chance from a seed, and keep nothing in the class or the module"
    _compare("repeatability", plain, _trace(build(), name, _as_plain), 0.0, mend)
    _compare("rollback", plain, _trace(build(), name, _rolled_back), 0.0, "keep all that changes in a State or Output")
    mend = "look for whole numbers that overflow, and for globals that change, which a kernel takes as constants"
    _compare("compiled against plain", plain, _trace(build(), name, lambda kind: kind), tolerance, mend)


def _check_physical_units(name: str, unit: Unit) -> None:
    for address in variables(name, unit):
        if address.parts[1] != "input_rate":
            try:
                parse_unit(address.unit)
            except InputError as error:
                raise AssertionError(f'physical units: {address}, in "{address.unit}", {error.problem}') from None


def _written(name: str, unit: Unit) -> Iterator[Address]:
    return filter(is_written, variables(name, unit))


def _as_plain(kind: type[Unit]) -> type[Unit]:
    """The same class without the mark that gets ``step`` and ``settle`` compiled."""
    methods: dict[str, object] = {"step": lambda unit, time, duration: kind.step(unit, time, duration)}
    if kind.settle is not Unit.settle:
        methods["settle"] = lambda unit: kind.settle(unit)
    return type(kind.__name__, (kind,), methods)


def _rolled_back(kind: type[Unit]) -> type[Unit]:
    def step(unit: Unit, time: float, duration: float) -> None:
        saved = [(address.numbers, address.numbers.copy()) for address in _written("", unit)]
        kind.step(unit, time, duration)
        for numbers, before in saved:
            numbers[...] = before
        kind.step(unit, time, duration)

    return type(kind.__name__, (_as_plain(kind),), {"step": step})


def _trace(scenario: Scenario, name: str, change: Callable[[type[Unit]], type[Unit]]) -> _Trace:
    """The times, and all the unit's outputs and ports, from a run in which its class is changed."""
    unit = scenario.units[name]
    unit.__class__ = change(type(unit))
    scenario.analyses = {}
    scenario.recorded = [address for address in _written(name, unit) if isinstance(address.member, Output)]
    result = run_in_memory(scenario, lambda warning: None)
    return {"time": result["time"].values} | {str(a): result[a.result_name].values for a in scenario.recorded}


def _compare(check: str, expected: _Trace, found: _Trace, tolerance: float, mend: str) -> None:
    for key, values in expected.items():
        allowed = tolerance and tolerance * np.abs(values[np.isfinite(values)]).max(initial=0.0) + _ROUNDING
        differs = ~np.isclose(found[key], values, rtol=0.0, atol=allowed, equal_nan=True)
        if differs.any():
            first = tuple(np.argwhere(differs)[0])
            where = f"{key} is {found[key][first]:.12g}, not {values[first]:.12g}"
            raise AssertionError(f"{check}: {where}, at t = {expected['time'][first[0]]:g} s; {mend}")

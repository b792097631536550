"""The one flat array that holds every number of every unit."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from towline._api.declaration import Variable
from towline._api.unit import Unit
from towline._api.variables import Output
from towline._scenario.addresses import Address, variables

Indices = NDArray[np.int64]

# Beyond any physical quantity in SI, and reached long before an unstable run overflows.
DIVERGED = 1e30


class Memory:
    """Moves the units' numbers into ``values``, and keeps ``spare`` numbers at the start for the master."""

    def __init__(self, units: Mapping[str, Unit], spare: int) -> None:
        self.variables = {name: list(variables(name, unit)) for name, unit in units.items()}
        everything = [address for owned in self.variables.values() for address in owned]
        arrays = [address.numbers for address in everything]
        self.values = np.concatenate([np.zeros(spare), *arrays], axis=None)
        sizes = [spare, *(array.size for array in arrays)]
        written = list(map(is_written, everything))
        # For each number, whether its unit writes it, and whether it must also keep it finite.
        self._is_written = np.repeat([False, *written], sizes)
        self._is_watched = self._is_written & ~np.repeat([False, *map(_is_optional, everything)], sizes)
        bounds = list(itertools.accumulate(sizes))
        self._starts: dict[tuple[int, str], int] = {}
        read_only = self.values.view()
        read_only.flags.writeable = False
        for address, old, can_write, start in zip(everything, arrays, written, bounds[:-1], strict=True):
            holder, name, numbers = address.holder, address.member._name, self.values if can_write else read_only
            holder._values[name] = numbers[start : start + old.size].reshape(old.shape)
            vars(holder)["_placed"] = True
            self._starts[id(holder), name] = start
        # Each unit's numbers lie together.
        edges = [bounds[count] for count in itertools.accumulate(map(len, self.variables.values()), initial=0)]
        self.spans = {unit: slice(*span) for unit, span in zip(units, itertools.pairwise(edges), strict=True)}

    def indices(self, address: Address) -> Indices:
        """Where its numbers are in ``values``."""
        holder, name = address.holder, address.member._name
        start, whole = self._starts[id(holder), name], holder._values[name]
        places = np.arange(start, start + whole.size, dtype=np.int64)
        return address.pick(places.reshape(whole.shape)).ravel() if address.index else places

    def index(self, address: Address) -> int:
        """Where its first number is."""
        if address.index:
            return int(self.indices(address)[0])
        return self._starts[id(address.holder), address.member._name]

    def all_indices(self, addresses: Iterable[Address]) -> Indices:
        return np.concatenate([np.zeros(0, np.int64), *map(self.indices, addresses)])

    def written(self, unit: str) -> Indices:
        """Where a unit writes."""
        return self._within(unit, self._is_written)

    def watched(self, unit: str) -> Indices:
        """Where a unit writes what it must keep finite."""
        return self._within(unit, self._is_watched)

    def outputs(self, unit: str) -> list[Address]:
        """Those that a unit must keep finite."""
        return [a for a in self.variables[unit] if isinstance(a.member, Output) and not a.member._optional]

    def diverged(self, unit: str) -> str:
        """A unit's first output, or else state, that is no longer a sane number, with its value; or else nothing."""
        state = [a for a in self.variables[unit] if is_written(a) and not isinstance(a.member, Output)]
        for address in self.outputs(unit) + state:
            if (bad := address.numbers[~(np.abs(address.numbers) < DIVERGED)]).size:
                return f"{address} is {bad[0]:.3g}"
        return ""

    def is_sane(self) -> bool:
        # Units keep large tables, so this makes no copy of them.
        most, least = (extreme(self.values, where=self._is_watched, initial=0.0) for extreme in (np.max, np.min))
        return bool(most < DIVERGED and least > -DIVERGED)

    def _within(self, unit: str, marks: NDArray[np.bool_]) -> Indices:
        return np.flatnonzero(marks[self.spans[unit]]) + int(self.spans[unit].start)


def is_written(address: Address) -> bool:
    return isinstance(address.member, Variable) and address.member._writable


def _is_optional(address: Address) -> bool:
    return isinstance(address.member, Output) and address.member._optional

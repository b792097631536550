"""The base class of analyses: a dataset in, variables out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from towline._api.declaration import Array, Declared
from towline._api.settings import REQUIRED, Absent, Parameter, PhysicalUnit
from towline._quantities import conversion

if TYPE_CHECKING:
    import xarray

_BLOCK = 2**16


class Signal(PhysicalUnit):
    """The name of one scalar variable of the run, such as ``"gear.height"``, which is then recorded.

    With a ``unit``, the variable must convert to it. A later declaration may give the Signal as its own
    ``unit``, to take the variable's. One with a ``unit`` may have ``default=None``, and is then None if left out.
    """

    def __init__(self, doc: str = "", *, unit: str | None = None, default: Absent | None = REQUIRED) -> None:
        super().__init__(doc)
        if default is None and unit is None:
            raise TypeError("a Signal that may be left out needs a unit")
        self._wanted, self._default = unit, default

    def _read(self, given: object, holder: Declared) -> str:
        return super(PhysicalUnit, self)._read(given, holder)

    def _unit_in(self, holder: Declared) -> str:
        assert isinstance(holder, Analysis)
        return self._wanted or holder._signals[self._name][1]


class Analysis(Declared):
    """Figures worked out from a finished run. A subclass declares settings, Signals and scalar Outputs."""

    start = Parameter("s", "start of the window", default=0.0, at_least=0)
    end = Parameter("s", "end of the window; the end of the run if left out", default=None, at_least=0)

    # For each Signal, its variable's name in the dataset and its unit there.
    _signals: dict[str, tuple[str, str]]

    def setup(self) -> None:
        """Check the settings before the run starts. Raises InputError for those that do not fit together."""

    def analyse(self, dataset: xarray.Dataset) -> None:
        """Set the Outputs from ``dataset``, the run cut to the window. A steady state is one sample."""

    def samples(self, dataset: xarray.Dataset, signal: str) -> Iterator[Array]:
        """The values of the Signal declared under the name ``signal``, block by block, to keep memory flat."""
        name, unit = self._signals[signal]
        scale, offset = conversion(unit, self._members(Signal)[signal]._unit_in(self))
        for first in range(0, dataset.sizes["time"], _BLOCK):
            yield np.asarray(dataset.variables[name][first : first + _BLOCK].values) * scale + offset

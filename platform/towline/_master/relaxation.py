"""Settling units that act on each other, each in turn, until none of their inputs changes any more."""

from __future__ import annotations

import contextlib
import heapq
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from towline._api.declaration import Array
from towline._errors import RunError
from towline._master.loops import named
from towline._master.memory import Indices, Memory
from towline._master.newton import find_root
from towline._master.plan import is_held
from towline._scenario.wiring import Wire

_MOST_SWEEPS = 200
# A circle of signals that is not at rest after this many sweeps is left to Newton's method.
_FEW_SWEEPS = 10
# A loop without a solution seems to have one where its constants are lost in rounding.
_ROUNDED_AWAY = 1e12


@dataclass
class Settler:
    """One unit. Each of its ``targets`` is the sum of some ``sources``, with their ``scales`` and ``offsets``."""

    name: str
    settle: Callable[[], None] | None
    reads: set[str]
    sources: Indices
    targets: Indices
    scales: Array
    offsets: Array
    # Every place that its settling depends on, and what was there when it last settled.
    watched: Indices
    seen: bytes | None = None
    # What the others read of it, as it last left that.
    shown: bytes | None = None


class Relaxation:
    """``units`` come in the order in which they step. ``circular`` are the signals that form circles among them."""

    def __init__(self, units: Sequence[Settler], circular: list[Wire], memory: Memory) -> None:
        self._units, self._circular, self._values = units, circular, memory.values
        number = {unit.name: place for place, unit in enumerate(units)}
        self._number, self._spans = number, [memory.spans[name] for name in number]
        self._readers: list[list[int]] = [[] for _ in units]
        for place, unit in enumerate(units):
            for source in unit.reads & number.keys():
                self._readers[number[source]].append(place)
        self._own = np.r_[tuple(self._spans)]
        read = np.unique(np.concatenate([places for unit in units for places in (unit.sources, unit.watched)]))
        self._shown = [
            np.setdiff1d(read[slice(*np.searchsorted(read, [span.start, span.stop]))], unit.targets)
            for unit, span in zip(units, self._spans, strict=True)
        ]
        # While a change is on trial: the numbers and the notes of each unit that it has reached, from before.
        self._undo: dict[int, tuple[Array, bytes | None, bytes | None]] | None = None
        # The inputs at which circles of signals are cut, and what their sources give for the values on trial.
        backward = [wire for wire in circular if number[wire.source.owner] >= number[wire.target.owner]]
        self._cuts = np.unique(memory.all_indices(wire.target for wire in backward if not is_held(wire.source)))
        self._given = np.zeros(len(self._cuts))

    def checkpoint(self) -> Callable[[], None]:
        """A call that puts the units back as they are now."""
        numbers, seen = self._values[self._own], [(unit.seen, unit.shown) for unit in self._units]

        def restore() -> None:
            self._values[self._own] = numbers
            for unit, notes in zip(self._units, seen, strict=True):
                unit.seen, unit.shown = notes

        return restore

    @contextlib.contextmanager
    def trying(self, name: str) -> Iterator[Callable[[], None]]:
        """Change a unit in here, and make the call to settle all that this reaches. On leaving, all is as before."""
        self._undo = {}
        self._remember(self._number[name])
        try:
            yield self.relax if self._cuts.size else lambda: self._sweep(None, _MOST_SWEEPS, first=self._number[name])
        finally:
            for place, (numbers, *notes) in self._undo.items():
                self._values[self._spans[place]] = numbers
                self._units[place].seen, self._units[place].shown = notes
            self._undo = None

    def _remember(self, place: int) -> None:
        if self._undo is not None and place not in self._undo:
            unit = self._units[place]
            self._undo[place] = self._values[self._spans[place]].copy(), unit.seen, unit.shown

    def relax(self, only: Collection[str] | None = None) -> None:
        """Settle the units, or ``only`` some, solving any circle of signals. Raises RunError if they find no rest."""
        if not self._cuts.size:
            self._sweep(only, _MOST_SWEEPS)
            return
        restore = self.checkpoint()
        with contextlib.suppress(RunError):
            self._sweep(only, _FEW_SWEEPS)
            return
        restore()
        with contextlib.suppress(RunError):
            if self._solve_circles(only):
                return
        restore()
        try:
            self._sweep(only, _MOST_SWEEPS)
        except RunError as error:
            raise RunError(f"{error} (the signals {named(self._circular)} form a loop)") from error

    def _solve_circles(self, only: Collection[str] | None) -> bool:
        def residual(point: Array) -> Array:
            self._sweep(only, _MOST_SWEEPS, point)
            return self._given - point

        guess = self._values[self._cuts]
        reach = _ROUNDED_AWAY * (1.0 + np.abs(guess).max() + np.abs(residual(guess)).max())
        point, misfit = find_root(residual, guess)
        residual(point)
        return bool(misfit.max() <= 1 and np.abs(point).max() < reach)

    def _sweep(
        self, only: Collection[str] | None, most: int, on_trial: Array | None = None, first: int | None = None
    ) -> None:
        """Settle the first unit whose inputs have changed, again and again until there is none.

        If only one unit has been changed from outside, ``first`` spares a look at the others.
        """
        values = self._values
        recent: list[str] = []
        queue = list(range(len(self._units))) if first is None else [first]
        queued = set(queue)
        while queue:
            place = heapq.heappop(queue)
            queued.remove(place)
            unit = self._units[place]
            self._remember(place)
            incoming = values[unit.sources] * unit.scales + unit.offsets
            values[unit.targets] = 0.0
            np.add.at(values, unit.targets, incoming)
            if on_trial is not None:
                cut = np.isin(self._cuts, unit.targets)
                self._given[cut], values[self._cuts[cut]] = values[self._cuts[cut]], on_trial[cut]
            inputs = values[unit.watched].tobytes()
            if unit.seen == inputs or (only is not None and unit.name not in only):
                continue
            if len(recent) == most * len(self._units):
                circle = ", ".join(sorted(set(recent[-_MOST_SWEEPS:])))
                raise RunError(
                    f"no steady state was found: {circle} keep changing each other; give one of them an Unknown"
                )
            unit.seen = None
            if unit.settle:
                unit.settle()
            unit.seen = inputs
            recent.append(unit.name)
            before, unit.shown = unit.shown, values[self._shown[place]].tobytes()
            for reader in {place, *(self._readers[place] if unit.shown != before else ())} - queued:
                heapq.heappush(queue, reader)
                queued.add(reader)

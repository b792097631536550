"""A starting place for each body that has none: at the end of its lines, where its own load takes it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from towline._api.declaration import Array
from towline._master.assembly import USUAL_REACH, Bodies
from towline._master.force_density import Bar, hang
from towline._scenario.addresses import Address

_OVERSTRETCHED = 1.1
_HALVINGS = 16
# A share of the largest load.
_NEGLIGIBLE = 1e-6


class Guess:
    """``settle`` settles the bodies without their lines. Each line is drawn out to ``stretch`` times its reach."""

    def __init__(self, bodies: Bodies, settle: Callable[[], None], stretch: float) -> None:
        self._bodies, self._settle, self._stretch = bodies, settle, stretch
        self._number = {port.owner: place for place, port in enumerate(bodies.free)}

    def place(self) -> None:
        is_known = self._bodies.is_known
        if is_known.all() or not self._bodies.bars:
            return
        self._settle()
        if self._place(is_known) > _OVERSTRETCHED:
            # A float knows the height at which it would float, but its lines may not reach so high.
            self._place(is_known & is_known[:, :1])

    def _place(self, is_known: NDArray[np.bool_]) -> float:
        """Returns the greatest stretch."""
        self._gather(is_known)
        first, loads = self._places, self._loads()
        self._hang(is_known, loads)
        # A body that has gone into the bed, or out of the water, is stopped where its load turns round.
        is_stopped = ~is_known[:, 2] & (self._loads()[:, 2] * loads[:, 2] < 0)
        places, near, far = self._places, first[:, 2], self._places[:, 2]
        for _ in range(_HALVINGS if is_stopped.any() else 0):
            places[is_stopped, 2] = 0.5 * (near + far)[is_stopped]
            self._places = places
            has_turned = self._loads()[:, 2] * loads[:, 2] < 0
            near, far = np.where(has_turned, near, places[:, 2]), np.where(has_turned, places[:, 2], far)
        there = self._loads()
        there[np.abs(there) < _NEGLIGIBLE * np.abs(loads).max()] = 0.0
        return self._hang(is_known | np.outer(is_stopped, [False, False, True]), there)

    @property
    def _places(self) -> Array:
        return np.array([port.record.position for port in self._bodies.free])

    @_places.setter
    def _places(self, places: Array) -> None:
        for port, place in zip(self._bodies.free, places, strict=True):
            port.record.position = place

    def _loads(self) -> Array:
        self._settle()
        return np.array([port.record.imbalance for port in self._bodies.free])

    def _gather(self, is_known: NDArray[np.bool_]) -> None:
        """Put each body that has no place where the nearest that has one holds its line, to learn its load there."""
        number, places, onward = self._number, self._places, defaultdict(list)
        for first, second, _ in self._bodies.bars:
            onward[first.owner].append((first, second.owner))
            onward[second.owner].append((second, first.owner))
        lost = {name for name, place in number.items() if not is_known[place].all()}
        placed = [name for name in onward if name not in number or is_known[number[name], :2].all()]
        spots: dict[str, Array] = {}
        for name in placed:
            for port, other in onward[name]:
                if other in lost:
                    lost.remove(other)
                    spots[other] = spots.get(name, port.record.position)
                    places[number[other]] = np.where(is_known[number[other]], places[number[other]], spots[other])
                    placed.append(other)
        self._places = places

    def _hang(self, is_known: NDArray[np.bool_], loads: Array) -> float:
        # Whatever is not free stands for one more body, which is known.
        before = self._places
        places = np.vstack([before - before[0], np.zeros(3)])

        def node(port: Address) -> tuple[int, Array]:
            place = self._number.get(port.owner, len(before))
            return place, port.record.position - before[0] - places[place]

        bars = []
        for span in self._bodies.bars:
            (first, first_arm), (second, second_arm) = node(span.first), node(span.second)
            bars.append(Bar(first, second, second_arm - first_arm, self._stretch * (span.reach or USUAL_REACH)))
        places, stretch = hang(places, np.vstack([is_known, [True] * 3]), np.vstack([loads, np.zeros(3)]), bars)
        self._places = np.where(is_known, before, before[0] + places[:-1])
        return stretch

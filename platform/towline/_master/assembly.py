"""The bodies of one assembly in the search for the steady state: their common velocity, and where each starts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping

import numpy as np

from towline._api.declaration import Array
from towline._api.frames import FramePort
from towline._api.ports import AttachmentPort
from towline._api.unit import Unit
from towline._master.force_density import Bar, hang
from towline._scenario.addresses import Address
from towline._scenario.bodies import Assembly, inertia_of
from towline._scenario.wiring import Joint

# In metres, for an attachment that does not say how far it reaches.
_USUAL_REACH = 10.0
_RANKS = ("powered", "aground", "afloat", "")


class Bodies:
    """All ``free`` bodies take the velocity of the ``leader``: a body that moves by itself, or else one of them.

    In the second case the assembly is ``adrift``. It may be at rest, held by the bed; or it moves, and the leader is
    then kept in place while its velocity is sought.
    """

    def __init__(self, assembly: Assembly, units: Mapping[str, Unit], settling: Collection[str]) -> None:
        self._units, self.joints = units, assembly.joints
        self.free = [port for port in assembly.free if port.owner in settling]
        stubborn = {port.owner for port in assembly.free} - {port.owner for port in self.free}
        self.driven = assembly.driven + [joint.body for joint in self.joints if joint.body.owner in stubborn]
        self._ends: dict[str, list[Joint]] = defaultdict(list)
        for joint in sorted(self.joints, key=lambda joint: joint.attachment.parts):
            self._ends[joint.attachment.owner].append(joint)
        self._is_known = np.array([_is_known(port) for port in self.free], bool).reshape(-1, 3)
        frames = [port for port in self.free if inertia_of(port)]
        self.adrift = bool(frames) and not self.driven
        self.leader = min(frames, key=_rank) if self.adrift else next(iter(self.driven), None)
        if self.adrift:
            self._is_known[self.free.index(self.leader), :2] = True  # type: ignore[arg-type]
        for port in self.free:
            np.nan_to_num(port.record.position, copy=False)
        reaches: dict[str, list[float]] = defaultdict(list)
        for attachment, body in self.joints:
            reaches[body.owner] += filter(None, [attachment.record._end.reach])
        self.strides = [0.5 * min(reaches[port.owner], default=_USUAL_REACH) for port in self.free]

    @property
    def is_aground(self) -> bool:
        inertia = inertia_of(self.leader) if self.leader else None
        return bool(inertia and inertia.support == "aground")

    @property
    def one_ended(self) -> list[Address]:
        """The attachments that are joined to nothing else. One that pulls toward a place holds the assembly there."""
        return [joints[0].attachment for joints in self._ends.values() if len(joints) == 1]

    def guess(self, settle_bodies: Callable[[], None]) -> None:
        """Place the bodies that have no starting guess: at the end of their lines, where their own loads take them."""
        if self._is_known.all():
            return
        number = {port.owner: place for place, port in enumerate(self.free)}
        ends = [
            (self._carrier(first.body), self._carrier(other.body), first.attachment.record._end.reach or _USUAL_REACH)
            for name, (first, *others) in self._ends.items()
            if name not in number
            for other in others
            if not any(isinstance(joint.body.member, FramePort) for joint in (first, other))
        ]
        ends = [end for end in ends if end[0].owner != end[1].owner and {end[0].owner, end[1].owner} & number.keys()]
        if not ends:
            return
        settle_bodies()
        self._gather(ends, number)
        settle_bodies()
        # Whatever is not free stands for one more body, which is known.
        origin = self.free[0].record.position.copy()
        places, fixed = np.array([*(port.record.position for port in self.free), origin]), len(self.free)

        def node(port: Address) -> tuple[int, Array]:
            place = number.get(port.owner, fixed)
            return place, port.record.position - places[place]

        bars = []
        for one, other, reach in ends:
            (first, first_arm), (second, second_arm) = node(one), node(other)
            bars.append(Bar(first, second, second_arm - first_arm, reach))
        loads = np.array([*(port.record.imbalance for port in self.free), np.zeros(3)])
        is_known = np.vstack([self._is_known, [True] * 3])
        for port, known, place in zip(self.free, is_known, hang(places - origin, is_known, loads, bars), strict=False):
            port.record.position[~known] = (origin + place)[~known]

    def _carrier(self, port: Address) -> Address:
        """The port itself; or, if its unit rides on another body, the port that it rides on."""
        seen = set()
        while (
            self._units[port.owner]._members(AttachmentPort) and self._ends.get(port.owner) and port.owner not in seen
        ):
            if any(port.owner == free.owner for free in self.free):
                break
            seen.add(port.owner)
            port = self._ends[port.owner][0].body
        return port

    def _gather(self, ends: list[tuple[Address, Address, float]], number: Mapping[str, int]) -> None:
        """Put each body that has no place where the nearest that has one holds its line, to learn its load there."""
        onward = defaultdict(list)
        for first, second, _ in ends:
            onward[first.owner].append((first, second.owner))
            onward[second.owner].append((second, first.owner))
        lost = {name for name, place in number.items() if not self._is_known[place].all()}
        placed = [name for name in onward if name not in number or self._is_known[number[name], :2].all()]
        spots: dict[str, Array] = {}
        for name in placed:
            for port, other in onward[name]:
                if other in lost:
                    lost.remove(other)
                    spots[other], unknown = spots.get(name, port.record.position), ~self._is_known[number[other]]
                    self.free[number[other]].record.position[unknown] = spots[other][unknown]
                    placed.append(other)


def _is_known(port: Address) -> Array:
    """A towed point that ``setup`` left at the origin has no guess."""
    position = port.record.position
    return np.asarray(~np.isnan(position) & (isinstance(port.member, FramePort) or position.any()))


def _rank(port: Address) -> tuple[int, bool, float, float, str]:
    inertia, side = inertia_of(port), port.record
    assert inertia
    speed = float(np.linalg.norm(side.velocity))
    return _RANKS.index(inertia.support), bool(np.isnan(side.position[0])), -speed, -inertia.matrix[0, 0], port.owner

"""The bodies of one assembly in the search for the steady state: their common velocity, and the lines between them."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from towline._api.declaration import Array
from towline._api.frames import FramePort
from towline._scenario.addresses import Address
from towline._scenario.bodies import Assembly, inertia_of
from towline._scenario.wiring import Joint

# In metres, for an attachment that does not say how far it reaches.
USUAL_REACH = 10.0
_RANKS = ("powered", "aground", "afloat", "")


class Span(NamedTuple):
    """``reach`` is 0 if the unit between the two ports does not say."""

    first: Address
    second: Address
    reach: float


class Bodies:
    """All ``free`` bodies take the velocity of the ``leader``: a body that moves by itself, or else one of them.

    In the second case the assembly is ``adrift``. It may be at rest, held by the bed; or it moves, and the leader is
    then kept in place while its velocity is sought.
    """

    def __init__(self, assembly: Assembly, settling: Collection[str]) -> None:
        self.joints = assembly.joints
        self.free = [port for port in assembly.free if port.owner in settling]
        stubborn = {port.owner for port in assembly.free} - {port.owner for port in self.free}
        self.driven = assembly.driven + [joint.body for joint in self.joints if joint.body.owner in stubborn]
        self._ends: dict[str, list[Joint]] = defaultdict(list)
        for joint in sorted(self.joints, key=lambda joint: joint.attachment.parts):
            self._ends[joint.attachment.owner].append(joint)
        self.is_known = np.array([_is_known(port) for port in self.free], bool).reshape(-1, 3)
        frames = [port for port in self.free if inertia_of(port)]
        self.adrift = bool(frames) and not self.driven
        self.leader = min(frames, key=_rank) if self.adrift else next(iter(self.driven), None)
        if self.adrift:
            self.is_known[self.free.index(self.leader), :2] = True  # type: ignore[arg-type]
        for port in self.free:
            np.nan_to_num(port.record.position, copy=False)
        self.stride = 0.5 * (max((port.record._end.reach for port, _ in self.joints), default=0.0) or USUAL_REACH)

    @property
    def support(self) -> str:
        """That of the leader, if the assembly is adrift."""
        inertia = inertia_of(self.leader) if self.leader and self.adrift else None
        return inertia.support if inertia else ""

    @property
    def one_ended(self) -> list[Address]:
        """The attachments that are joined to nothing else. One that pulls toward a place holds the assembly there."""
        return [joints[0].attachment for joints in self._ends.values() if len(joints) == 1]

    def is_pushed(self) -> bool:
        """Whether the forces on the bodies, as they now are, have a level sum."""
        forces = np.array([port.record.imbalance for port in self.free])
        return bool(np.abs(forces[:, :2].sum(axis=0)).max() > 1e-6 * (1.0 + np.abs(forces).max()))

    def dangling(self) -> list[Address]:
        """The free frames that are at the end of a single line."""
        lines = Counter(port.owner for bar in self.bars for port in bar[:2])
        return [port for port in self.free if lines[port.owner] == 1 and inertia_of(port)]

    @functools.cached_property
    def bars(self) -> list[Span]:
        """What runs from point to point between two bodies, of which at least one is free."""
        free = {port.owner for port in self.free}
        spans = [
            Span(self._carrier(first.body, free), self._carrier(other.body, free), first.attachment.record._end.reach)
            for name, (first, *others) in self._ends.items()
            for other in others
            if name not in free and not any(isinstance(joint.body.member, FramePort) for joint in (first, other))
        ]
        return [
            span
            for span in spans
            if span.first.owner != span.second.owner and {span.first.owner, span.second.owner} & free
        ]

    def _carrier(self, port: Address, free: set[str]) -> Address:
        """The port itself; or, if its unit rides on another body, the port that it rides on."""
        seen = set()
        while port.owner in self._ends and port.owner not in free and port.owner not in seen:
            seen.add(port.owner)
            port = self._ends[port.owner][0].body
        return port


def _is_known(port: Address) -> Array:
    """A towed point that ``setup`` left at the origin has no guess."""
    position = port.record.position
    return np.asarray(~np.isnan(position) & (isinstance(port.member, FramePort) or position.any()))


def _rank(port: Address) -> tuple[int, bool, float, float, str]:
    inertia, side = inertia_of(port), port.record
    assert inertia
    speed = float(np.linalg.norm(side.velocity))
    return _RANKS.index(inertia.support), bool(np.isnan(side.position[0])), -speed, -inertia.matrix[0, 0], port.owner

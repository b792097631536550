"""Mechanical ports: motion goes from a body to its attachments, and force comes back, all in world axes.

This module has what all ports share, and those that are a point. ``frames.py`` has those that also turn.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from towline._api.accelerometer import Accelerometer
from towline._api.declaration import AXES, AXIS, Array, Declared, Group, Variable, compiled
from towline._api.variables import Output, State
from towline._api.vector import Vector, vector

# The source that leaves an attachment's end free.
FREE = "free"


class _Flag(Variable[bool]):
    _type = bool


class End(NamedTuple):
    """What an attachment has told of itself. ``describe`` says what each means."""

    mass: float = 0.0
    stiffness: float = 0.0
    damping: float = 0.0
    reach: float = 0.0
    place: Array | None = None


class Side(Declared):
    """What a unit sees of any port."""

    connected = _Flag("1", "whether anything is joined to it")
    time: Variable[float] = Variable("s", "end of the step, for which what it reads holds")


class BodySide(Side):
    force: Variable[Array] = Variable("N", "sum of the attachments' forces", AXIS)
    force_rate: Variable[Array] = Variable("N/s", "slope of the force over the step", AXIS)
    position = Output("m", "position", dims=AXIS, on_request=True)
    velocity = Output("m/s", "velocity", dims=AXIS, on_request=True)
    imbalance = State("N", "net force on a free body in the steady state", dims=AXIS)

    _attachments: tuple[str, ...] = ()
    _is_released = False
    _accelerometer: Accelerometer | None = None

    @property
    def attachments(self) -> tuple[str, ...]:
        """For ``setup``: the ports that are joined to this one, as ``"UNIT.PORT"``, in alphabetical order."""
        return self._attachments

    def release(self) -> None:
        """From ``setup``: this unit is meant to start out of balance, so the run need not warn of that."""
        self._is_released = True

    @compiled
    def force_at(self, time: float) -> Vector:
        """The attachments' force at a time within the step."""
        return vector(self.force) + vector(self.force_rate) * (time - self.time)


class BodyPoint(BodySide):
    """What a unit sees of its MotionPort."""

    forces: Variable[Array] = Variable("N", "force of each attachment", ("attachment", AXIS))


class Attachment(Side):
    """What a unit sees of its ForcePort."""

    position: Variable[Array] = Variable("m", "position", AXIS)
    velocity: Variable[Array] = Variable("m/s", "velocity", AXIS)
    acceleration: Variable[Array] = Variable("m/s2", "slope of the velocity over the step", AXIS)
    force = Output("N", "force on the body", dims=AXIS, on_request=True)

    _end = End()

    def describe(
        self,
        *,
        mass: float = 0.0,
        stiffness: float = 0.0,
        damping: float = 0.0,
        reach: float = 0.0,
        place: Array | None = None,
    ) -> None:
        """From ``setup``: tell the master what a body meets at this port.

        ``mass``, in kg, moves with the port, and ``force`` leaves its inertia out; the body carries it. ``stiffness``
        and ``damping`` are the most that the force changes with the port's position and velocity, in N/m and N s/m;
        the master keeps the step short enough for them. ``reach`` is how far in metres the unit's other port can be,
        which places a body that has no starting position. On a frame, ``place`` is the furthest point at which it acts.
        """
        self._end = End(mass, stiffness, damping, reach, place)

    @compiled
    def position_at(self, time: float) -> Vector:
        """The body's position at a time within the step."""
        ahead = time - self.time
        return vector(self.position) + (vector(self.velocity) + vector(self.acceleration) * (0.5 * ahead)) * ahead

    @compiled
    def velocity_at(self, time: float) -> Vector:
        """The body's velocity at a time within the step."""
        return vector(self.velocity) + vector(self.acceleration) * (time - self.time)


B = TypeVar("B", bound=BodySide)
A = TypeVar("A", bound=Attachment)


class BodyPort(Group[B]):
    """A port that gives motion and takes force."""

    def _join(self, holder: Declared, attachments: tuple[str, ...]) -> None:
        side = holder._values[self._name]
        side._attachments, side._values["connected"] = attachments, np.array(float(bool(attachments)))


class AttachmentPort(Group[A]):
    """A port that takes motion and gives force."""

    def __init__(self, doc: str = "", *, optional: bool = False, may_be_free: bool = False) -> None:
        super().__init__(doc)
        self._optional, self._may_be_free = optional, may_be_free


class MotionPort(BodyPort[BodyPoint]):
    """A point on a body. The unit writes ``position`` and ``velocity``, and reads its attachments' ``force``.

    ``connected`` says whether it has any, and ``attachments`` names them. With ``apart``, ``forces`` has a row for
    each, in that order.

    A ``towed`` body goes where it is pulled. For the steady state the master sets its position and velocity,
    and ``settle`` writes the net force on the body to ``imbalance``.
    """

    _record = BodyPoint

    def __init__(self, doc: str = "", *, towed: bool = False, apart: bool = False) -> None:
        super().__init__(doc)
        self._towed, self._apart = towed, apart

    def _join(self, holder: Declared, attachments: tuple[str, ...]) -> None:
        super()._join(holder, attachments)
        holder._values[self._name]._values["forces"] = np.zeros((len(attachments) * self._apart, len(AXES)))


class ForcePort(AttachmentPort[Attachment]):
    """Where a unit is attached to a point on a body. It reads ``position`` and ``velocity``, and writes ``force``.

    A scenario may leave out one that is ``optional``, and connect one that ``may_be_free`` to ``"free"``. In both
    cases ``connected`` is then false.
    """

    _record = Attachment

"""Frame ports: a pose and a twist go from a body to its attachments, and a force and a moment come back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from towline._api.declaration import AXIS, Array, Declared, Variable, compiled
from towline._api.ports import Attachment, AttachmentPort, BodyPoint, BodyPort, BodySide, MotionPort, _Flag
from towline._api.quaternion import Quaternion, quaternion, rotate
from towline._api.variables import Output, State
from towline._api.vector import Vector, cross, vector

QUATERNION = "quaternion"
Support = Literal["", "afloat", "aground", "powered"]


class Inertia(NamedTuple):
    """What a body has told of itself. ``Frame.describe`` says what each means."""

    matrix: Array
    free: bool
    support: Support


class _Kinematics(Declared):
    """Points on a frame. Whatever inherits this declares the four arrays."""

    position: Variable[Array]
    orientation: Variable[Array]
    velocity: Variable[Array]
    angular_velocity: Variable[Array]

    @compiled
    def to_world(self, arrow: Vector) -> Vector:
        """A direction in the body's axes, in the world's."""
        return rotate(quaternion(self.orientation), arrow)

    @compiled
    def to_body(self, arrow: Vector) -> Vector:
        """A direction in the world's axes, in the body's."""
        turn = quaternion(self.orientation)
        return rotate(Quaternion(turn.w, -turn.v), arrow)

    @compiled
    def position_of(self, place: Vector) -> Vector:
        """Where the point is that lies at ``place`` in the body's axes."""
        return vector(self.position) + self.to_world(place)

    @compiled
    def velocity_of(self, place: Vector) -> Vector:
        """The velocity of that point."""
        return vector(self.velocity) + cross(vector(self.angular_velocity), self.to_world(place))


class Frame(BodySide, _Kinematics):
    """What a unit sees of its FramePort."""

    orientation = Output("1", "attitude as w, x, y and z of a quaternion", dims=QUATERNION, on_request=True)
    angular_velocity = Output("rad/s", "angular velocity", dims=AXIS, on_request=True)
    moment: Variable[Array] = Variable("N m", "sum of the attachments' moments about the origin", AXIS)
    moment_rate: Variable[Array] = Variable("N m/s", "slope of the moment over the step", AXIS)
    carried: Variable[Array] = Variable("1", "mass matrix of the attachments' ends", ("motion", "motion"))
    leads = _Flag("1", "whether the steady state keeps this body in place, and finds its velocity")
    dangles = _Flag("1", "whether it is at the end of a single line, so that friction may hold it at the guess")
    guess: Variable[Array] = Variable("m", "where the search for the steady state then began", AXIS)

    # The platform's own. `applied` is the load of the load ports alone, and `turned` the sum of all small turns.
    applied: Variable[Array] = Variable("1", "force, moment, and the slope of each", ("load", AXIS))
    orientation_rate = Output("1/s", "rate of the quaternion", dims=QUATERNION, on_request=True)
    turned = Output("rad", "integral of the angular velocity", dims=AXIS, on_request=True)

    _inertia: Inertia | None = None
    _refusal: tuple[str, str] | None = None

    def __init__(self) -> None:
        super().__init__()
        self._values |= {"orientation": np.eye(4)[0], "carried": np.zeros((6, 6)), "applied": np.zeros((4, 3))}

    def describe(self, mass: Array, *, free: bool = True, support: Support = "") -> None:
        """From ``setup``: tell the master that loads move this body.

        ``mass`` is its least 6-by-6 mass matrix, about the frame's origin and in its axes. With it the master keeps
        the step short enough for stiff attachments.

        For the steady state of a ``free`` body the master sets ``position`` and ``velocity``, and ``settle`` writes
        the net force to ``imbalance``. What ``setup`` leaves in those two is the first guess; a coordinate that is NaN
        is left to the master. ``support`` says that the body stays up without any line: "afloat", "aground", or
        "powered", which is afloat and under way.
        """
        self._inertia = Inertia(np.asarray(mass, float), free, support)

    def refuse_loads(self, problem: str, key: str) -> None:
        """From ``setup``: with its setting ``key`` as it is, the unit cannot feel a load on any of its ports.

        A scenario that joins a line to it, or anything else that describes a mass, a stiffness or a damping, is then
        refused with this ``problem``, as for an InputError. A sensor may still be joined.
        """
        self._refusal = problem, key

    @compiled
    def moment_at(self, time: float) -> Vector:
        """The attachments' moment about the origin, at a time within the step."""
        return vector(self.moment) + vector(self.moment_rate) * (time - self.time)

    @compiled
    def turn_to(self, attitude: Quaternion) -> None:
        """Set ``orientation``."""
        values = self.orientation
        values[0], values[1], values[2], values[3] = attitude.w, attitude.v.x, attitude.v.y, attitude.v.z


class Mount(Attachment, _Kinematics):
    """What a unit sees of its LoadPort."""

    orientation: Variable[Array] = Variable("1", "attitude as w, x, y and z of a quaternion", QUATERNION)
    angular_velocity: Variable[Array] = Variable("rad/s", "angular velocity", AXIS)
    moment = Output("N m", "moment on the body, about its origin", dims=AXIS, on_request=True)

    orientation_rate: Variable[Array] = Variable("1/s", "rate of the quaternion", QUATERNION)
    turned: Variable[Array] = Variable("rad", "integral of the angular velocity", AXIS)

    def __init__(self) -> None:
        super().__init__()
        self._values["orientation"] = np.eye(4)[0]

    @compiled
    def push(self, force: Vector, place: Vector) -> None:
        """Set ``force`` and ``moment`` to those of a force in world axes, at ``place`` in the body's axes."""
        self.force, self.moment = force, cross(self.to_world(place), force)


class EyePoint(BodyPoint):
    """What a unit sees of its Eye."""

    place = State("m", "where it is, in the axes of the unit's frame", dims=AXIS)


class FramePort(BodyPort[Frame]):
    """A body's own axes. A unit has at most one, and a scenario may then name any number of ``eyes`` on it.

    The unit writes the ``position`` and ``velocity`` of its origin, its ``orientation`` and its ``angular_velocity``.
    It reads the ``force`` and the ``moment`` about the origin of all that is joined to the frame or to its eyes.
    """

    _record = Frame


class LoadPort(AttachmentPort[Mount]):
    """Where a unit is attached to a body's frame. It reads what a FramePort gives, and writes force and moment.

    A scenario may leave out one that is ``optional``; ``connected`` is then false.
    """

    _record = Mount


class Eye(MotionPort):
    """A motion port on the unit's frame, at the ``place`` that ``setup`` gives it, or else at the origin.

    The platform moves it with the frame, and adds its force to the frame's.
    """

    _record = EyePoint

    if TYPE_CHECKING:

        def __get__(self, holder: Any, owner: type) -> EyePoint: ...  # type: ignore[override]

    def __init__(self, doc: str = "", *, apart: bool = False) -> None:
        super().__init__(doc, apart=apart)

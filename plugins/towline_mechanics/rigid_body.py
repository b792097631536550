"""The one rigid body: six motions at any angle, with added mass, and with motions that can be locked.

It moves by Kirchhoff's equations (Fossen, Handbook of Marine Craft Hydrodynamics and Motion Control, chapter 6),
about a point on board that is called its *centre*. The Munk moment is left to the loads, since measured coefficients
already contain it.

Its own loads are integrated by a Runge-Kutta method. What is attached to it acts as in the leapfrog
method, which adds no energy however stiff the attachment: its force at the start of the step is held, and half of the
change is added at the end. That change is a forecast, and the next step corrects it.
"""

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, Quaternion, Vector, compose, cross, rotate, vector
from towline_mechanics.geometry import UP, ZERO, angle_gauges, angles_of, attitude_of, normalised, rotate_back, turned
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SURGE, SWAY, add_outer, block, invert, moved, times

# Radians that the body may turn in an internal step.
LONGEST_TURN = 0.05
MOST_INTERNAL_STEPS = 10**5
CLASSICAL = ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6))
MIDPOINT = ((0.0, 0.0), (0.5, 1.0))


class Motion(NamedTuple):
    """Of the centre. ``spin`` is the angular velocity in the body's axes; the rest is in the world's."""

    position: Vector
    attitude: Quaternion
    velocity: Vector
    spin: Vector


@towline.compiled
def munk_moment(added: Array, velocity: Vector) -> Vector:
    """The moment that turns a body broadside to its ``velocity`` through the water, in the body's axes."""
    return cross(block(added, SURGE, SURGE, velocity), velocity)


class RigidBody(towline.Unit):
    """A base for units that loads move. A subclass gives ``loads``, and calls ``advance`` in its step."""

    frame = towline.FramePort("its own axes, for eyes and for a load of one's own")

    centre = towline.State("m", "in the frame's axes", dims="axis")
    centre_position = towline.State("m", dims="axis")
    centre_velocity = towline.State("m/s", dims="axis")
    attitude = towline.State("1", dims="quaternion")
    spin = towline.State("rad/s", "in the body's axes", dims="axis")
    angles = towline.State("rad", "roll, pitch and yaw", dims="axis")
    flow = towline.State("m/s", "velocity of the water that the added mass moves in", dims="axis")

    own_mass = towline.State("1", "about the centre", dims=("motion", "motion"))
    water_mass = towline.State("1", "added mass, likewise", dims=("motion", "motion"))
    immersion = towline.State("1", "the share of that which counts now")
    level_mass = towline.State(
        "1",
        "added mass that does not heel with the body; the loads hold the forces of its turning",
        dims=("motion", "motion"),
    )
    total_mass = towline.State("1", "what does turn with it, with the attachments' ends", dims=("motion", "motion"))
    mobility = towline.State("1", "the inverse of all, without the locked motions", dims=("motion", "motion"))

    locks = towline.State("1", "1 for each locked motion", dims="motion")
    locks_turn = towline.State("1", "whether what they forbid changes in the body's axes")
    start_position = towline.State("m", "of the centre", dims="axis")
    start_angles = towline.State("rad", dims="axis")
    forecast = towline.State(
        "1", "the attachments' force and moment, as the last step foresaw them", dims=("pair", "axis")
    )
    last_step = towline.State("s")

    def _set_up_body(self, own: Array, added: Array, centre: Array, angles: Array, locks: Array | None = None) -> None:
        """The mass matrices are about the ``centre``. Translations are locked in level axes at the first heading."""
        self.locks = locks = np.zeros(6) if locks is None else locks
        # A locked motion needs no mass, but the matrix must have an inverse.
        self.own_mass, self.water_mass, self.immersion = own + np.diag(locks * (np.diag(own) == 0)), added, 1.0
        self.centre, self.angles, self.start_angles = centre, angles, angles
        self.attitude, self.forecast = np.zeros(4), np.zeros((2, 3))
        is_planar = locks[ROLL] and locks[PITCH] and locks[SURGE] == locks[SWAY]
        self.locks_turn = locks.any() and not (is_planar or locks[ROLL:].all())
        self.turn_to(attitude_of(vector(angles)))

    def _describe(self, free: bool, support: towline.Support, least_immersion: float = 1.0) -> None:
        """Tell the master of the mass that attachments meet. Nothing moves a locked motion."""
        matrix = self.own_mass + least_immersion * self.water_mass + self.level_mass
        immovable = np.diag(self.locks * (not self.locks_turn)) * 1e6 * (1.0 + matrix.max())
        self.frame.describe(moved(matrix + immovable, self.centre), free=free, support=support)

    @towline.compiled
    def loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        """The force, and the moment about the centre, of all but the attachments. Both are in world axes."""
        return ZERO, ZERO

    @towline.compiled
    def quickness(self) -> float:
        """The least number of internal steps per second that the loads need just now."""
        return 0.0

    @towline.compiled
    def before_interval(self, time: float, interval: float) -> None:
        """Sample what the loads take as constant over this internal step."""

    @towline.compiled
    def after_interval(self, time: float, interval: float) -> None:
        """Update what slides or drags, once the body has taken the internal step that began at ``time``."""

    @towline.compiled
    def stages(self) -> tuple[tuple[float, float], ...]:
        """The Runge-Kutta method: for each stage, how far into the step it looks and how much it counts."""
        return CLASSICAL

    @towline.compiled
    def can_turn(self) -> bool:
        return True

    @towline.compiled
    def motion(self) -> Motion:
        attitude = Quaternion(self.attitude[0], vector(self.attitude[1:]))
        return Motion(vector(self.centre_position), attitude, vector(self.centre_velocity), vector(self.spin))

    @towline.compiled
    def turn_to(self, attitude: Quaternion) -> None:
        values = self.attitude
        values[0], values[1], values[2], values[3] = attitude.w, attitude.v.x, attitude.v.y, attitude.v.z

    @towline.compiled
    def place_frame(self, motion: Motion) -> None:
        spin, arm = rotate(motion.attitude, motion.spin), rotate(motion.attitude, vector(self.centre))
        self.frame.position, self.frame.velocity = motion.position - arm, motion.velocity - cross(spin, arm)
        self.frame.angular_velocity = spin
        self.frame.turn_to(motion.attitude)

    @towline.compiled
    def follow_frame(self, attitude: Quaternion) -> None:
        """For the steady state: go where the master has put the frame, in this attitude and without turning."""
        self.turn_to(attitude)
        self.frame.turn_to(attitude)
        self.centre_position = vector(self.frame.position) + rotate(attitude, vector(self.centre))
        self.centre_velocity, self.spin = vector(self.frame.velocity), ZERO

    @towline.compiled
    def attached(self, time: float, lead: float) -> tuple[Vector, Vector]:
        """The attachments' force and moment about the centre, at ``lead`` after the frame was last placed."""
        force, arm = self.frame.force_at(time), self.frame.to_world(vector(self.centre))
        arm += cross(vector(self.frame.angular_velocity), arm) * lead
        return force, self.onto_body(self.frame.moment_at(time) - cross(arm, force))

    @towline.compiled
    def onto_body(self, moment: Vector) -> Vector:
        """A moment on the frame as it acts on the body, for a subclass whose frame has a further motion on top."""
        return moment

    @towline.compiled
    def advance(self, time: float, duration: float) -> None:
        """Take a macro step. The frame is left where it was."""
        force, moment = self.attached(time, 0.0)
        last_force, last_moment = self.attached(time + duration, duration)
        self.kick(force - vector(self.forecast[0]), moment - vector(self.forecast[1]), 0.5 * self.last_step)
        left = duration
        while left > 0.0:
            needed = left * (self.quickness() + abs(vector(self.spin)) / LONGEST_TURN)
            if not needed <= MOST_INTERNAL_STEPS:
                raise towline.RunError("one step takes over 100,000 internal ones; shorten it, or check the loads")
            count = max(math.ceil(needed), 1)
            interval, now = left / count, time + duration - left
            self.before_interval(now, interval)
            self.runge_kutta(now, interval, force, moment)
            if self.locks_turn:
                self.return_to_locks()
            self.after_interval(now, interval)
            left = (count - 1) * interval
        self.kick(last_force - force, last_moment - moment, 0.5 * duration)
        self.forecast[0], self.forecast[1], self.last_step = last_force, last_moment, duration
        if self.can_turn():
            self.angles = angles_of(self.motion().attitude, vector(self.angles))

    @towline.compiled
    def kick(self, force: Vector, moment: Vector, duration: float) -> None:
        attitude = self.motion().attitude
        linear, angular = times(self.mobility, rotate_back(attitude, force), rotate_back(attitude, moment))
        self.centre_velocity = vector(self.centre_velocity) + rotate(attitude, linear) * duration
        if self.can_turn():
            self.spin = vector(self.spin) + angular * duration

    @towline.compiled
    def runge_kutta(self, time: float, interval: float, force: Vector, moment: Vector) -> None:
        start = self.motion()
        rate = mean = Motion(ZERO, Quaternion(0.0, ZERO), ZERO, ZERO)
        for share, weight in self.stages():
            motion = _on_unit_sphere(_plus(start, rate, share * interval)) if share else start
            own_force, own_moment = self.loads(motion, time + share * interval)
            linear, angular = self.accelerations(motion, own_force + force, own_moment + moment)
            rate = Motion(
                motion.velocity, compose(motion.attitude, Quaternion(0.0, motion.spin * 0.5)), linear, angular
            )
            mean = _plus(mean, rate, weight)
        end = _on_unit_sphere(_plus(start, mean, interval))
        self.centre_position, self.centre_velocity, self.spin = end.position, end.velocity, end.spin
        self.turn_to(end.attitude)

    @towline.compiled
    def accelerations(self, motion: Motion, force: Vector, moment: Vector) -> tuple[Vector, Vector]:
        """The rates of ``velocity`` and of ``spin`` under this load."""
        force, moment = rotate_back(motion.attitude, force), rotate_back(motion.attitude, moment)
        if not self.can_turn():
            return rotate(motion.attitude, block(self.mobility, SURGE, SURGE, force)), ZERO
        mass, spin = self.total_mass, motion.spin
        through = rotate_back(motion.attitude, motion.velocity - vector(self.flow))
        momentum, angular_momentum = times(mass, through, spin)
        swing = cross(spin, through)
        force += block(mass, SURGE, SURGE, swing) - cross(spin, momentum)
        moment += block(mass, ROLL, SURGE, swing) - cross(spin, angular_momentum)
        linear, angular = times(self.mobility, force, moment - cross(through, block(mass, SURGE, ROLL, spin)))
        return rotate(motion.attitude, linear), angular

    @towline.compiled
    def weigh(self) -> None:
        """Find the mass matrix and its inverse. Each lock is a constraint, and also takes its part off the motion."""
        total, mobility, centre = self.total_mass, self.mobility, vector(self.centre)
        for column in range(6):
            unit = Vector(column % 3 == 0, column % 3 == 1, column % 3 == 2)
            linear, angular = (unit, ZERO) if column < ROLL else (cross(centre, unit), unit)
            linear, angular = times(self.frame.carried, linear, angular)
            angular -= cross(centre, linear)
            for row, carried in enumerate((linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)):
                own = self.own_mass[row, column] + self.immersion * self.water_mass[row, column]
                total[row, column], mobility[row, column] = own + carried, own + carried + self.level_mass[row, column]
        invert(mobility)
        attitude = self.motion().attitude
        for lock in range(6):
            if self.locks[lock]:
                world = self.locked_axis(lock, attitude)
                axis = rotate_back(attitude, world)
                linear, angular = times(mobility, axis, ZERO) if lock < ROLL else times(mobility, ZERO, axis)
                per_give = 1.0 / (axis @ (linear if lock < ROLL else angular))
                impulse = per_give * (world @ vector(self.centre_velocity) if lock < ROLL else axis @ vector(self.spin))
                self.centre_velocity = vector(self.centre_velocity) - rotate(attitude, linear) * impulse
                self.spin = vector(self.spin) - angular * impulse
                add_outer(mobility, linear, angular, -per_give)

    @towline.compiled
    def locked_axis(self, lock: int, attitude: Quaternion) -> Vector:
        """The direction in the world of the velocity, or the angular velocity, that a lock forbids."""
        if lock >= ROLL:
            return angle_gauges(attitude)[lock - ROLL]
        return UP if lock == HEAVE else turned(Vector(lock == SURGE, lock == SWAY, 0.0), self.start_angles[2])

    @towline.compiled
    def return_to_locks(self) -> None:
        attitude = self.motion().attitude
        angles, strayed = (
            angles_of(attitude, vector(self.angles)),
            vector(self.centre_position) - vector(self.start_position),
        )
        for lock in range(ROLL):
            axis = self.locked_axis(lock, attitude)
            self.centre_position = vector(self.centre_position) - axis * float(axis @ strayed * self.locks[lock])
        held = vector(self.locks[ROLL:])
        if abs(held):
            off = vector(self.start_angles) - angles
            self.turn_to(attitude_of(angles + Vector(off.x * held.x, off.y * held.y, off.z * held.z)))
        self.weigh()


@towline.compiled
def _plus(motion: Motion, rate: Motion, duration: float) -> Motion:
    attitude = Quaternion(
        motion.attitude.w + rate.attitude.w * duration, motion.attitude.v + rate.attitude.v * duration
    )
    return Motion(
        motion.position + rate.position * duration,
        attitude,
        motion.velocity + rate.velocity * duration,
        motion.spin + rate.spin * duration,
    )


@towline.compiled
def _on_unit_sphere(motion: Motion) -> Motion:
    return Motion(motion.position, normalised(motion.attitude), motion.velocity, motion.spin)

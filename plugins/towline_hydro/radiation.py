"""The water's reaction to a floating body's own motion, by Cummins' equation (1962).

The body gives the water a momentum A∞·v + Σ Re R·z, in which each state z follows dz/dt = p·z + v. The reaction is the
rate of that momentum, in level axes that turn with the body's slow heading (Fossen, 2005, A nonlinear unified
state-space model for ship maneuvering and control in a seaway). The surface shapes the flow round a hull, so these
axes do not heel with it.
"""

import math

import numpy as np

import towline
from towline import Array, Quaternion, Vector, compose, cross, rotate, vector
from towline_hydro.state_space import StateSpace
from towline_mechanics.geometry import UP, ZERO, angle_gauges, normalised, rotate_back
from towline_mechanics.matrices import ROLL, times
from towline_mechanics.rigid_body import Motion, RigidBody


class Radiation(RigidBody):
    """A base for floating bodies. A *planar* vector holds what goes ahead, to port and in yaw."""

    infinite_mass = towline.State("1", "added mass at infinite frequency", dims=("motion", "motion"))
    direct_damping = towline.State("1", "the damping there", dims=("motion", "motion"))
    poles = towline.State("1/s", "real and imaginary", dims=("pole", "pair"))
    residues = towline.State("1", "to the momentum, then its rate", dims=("pole", "motion", "pair", "recall"))
    memory = towline.State("1", "the states, at the middle of the internal step", dims=("pole", "motion", "pair"))
    memory_lead = towline.State("s", "from that time to the end of the internal step")
    recalled = towline.State("1", "their momentum and its rate, linear and angular", dims=("recalled_row", "axis"))
    has_incidence = towline.State("1", "whether pitch and yaw at speed move the water")

    rest_pitch = towline.State("rad", "at which the model holds")

    stream = towline.State("m/s", "velocity of the water without the waves", dims="axis")
    wave_yaw = towline.State("rad", "the part of the yaw that is at the waves' frequencies")
    wave_turn = towline.State("1", "its cosine and sine", dims="pair")
    wave_velocity = towline.State("1", "the same of the velocity, planar", dims="axis")

    def _set_up_radiation(self, model: StateSpace) -> None:
        """The model is about the centre. One without poles is a constant added mass."""
        self.infinite_mass = self.level_mass = model.infinite
        self.direct_damping = model.residues.real.sum(axis=0).reshape(6, 6)
        self.poles = np.column_stack([model.poles.real, model.poles.imag])
        both = np.concatenate([model.residues, model.residues * model.poles[:, None, None]], axis=1).swapaxes(1, 2)
        self.residues = np.stack([both.real, -both.imag], axis=2)
        self.recalled, self.has_incidence = np.zeros((4, 3)), bool(len(model.poles))

    @towline.compiled
    def take_wave_part(self, yaw: float, velocity: Vector) -> None:
        self.wave_yaw, self.wave_velocity = yaw, velocity
        self.wave_turn[0], self.wave_turn[1] = math.cos(yaw), math.sin(yaw)

    @towline.compiled
    def slow_axes(self, attitude: Quaternion) -> tuple[Vector, Vector]:
        """Ahead and to port, without the waves' yaw."""
        port = angle_gauges(attitude)[1]
        port = port * self.wave_turn[0] - cross(UP, port) * self.wave_turn[1]
        return cross(port, UP), port

    @towline.compiled
    def relative(self, motion: Motion) -> tuple[Vector, Vector]:
        """The velocity through the water in the slow axes, and the rates of roll, pitch and yaw."""
        (ahead, port), through = self.slow_axes(motion.attitude), motion.velocity - vector(self.stream)
        return Vector(through @ ahead, through @ port, through.z), self.angle_rates(motion)

    @towline.compiled
    def angle_rates(self, motion: Motion) -> Vector:
        return _along(angle_gauges(motion.attitude), rotate(motion.attitude, motion.spin))

    @towline.compiled
    def slow(self, through: Vector, rates: Vector) -> Vector:
        """The planar velocity without that of the waves' frequencies."""
        return Vector(through.x, through.y, rates.z) - vector(self.wave_velocity)

    @towline.compiled
    def with_incidence(self, through: Vector, pitch: float) -> Vector:
        """A hull that has pitched or yawed meets the water at an angle."""
        speed = (through.x - self.wave_velocity[0]) * self.has_incidence
        return through + Vector(0.0, -self.wave_yaw * speed, (pitch - self.rest_pitch) * speed)

    @towline.compiled
    def remember(self, interval: float) -> None:
        """Take the states to the middle of this internal step by the trapezoidal rule; with none, to rest."""
        if not len(self.poles):
            return
        through, rates = self.relative(self.motion())
        through = self.with_incidence(through, self.angles[1])
        drive, span = (through.x, through.y, through.z, rates.x, rates.y, rates.z), self.memory_lead + 0.5 * interval
        first = second = third = fourth = ZERO
        for row in range(len(self.poles)):
            pole = complex(self.poles[row, 0], self.poles[row, 1])
            divisor = 1.0 - 0.5 * span * pole if interval else -pole
            inverse = divisor.conjugate() * (1.0 / (divisor.real**2 + divisor.imag**2))
            kept, gain = ((1.0 + 0.5 * span * pole) * inverse, span * inverse) if interval else (0j, inverse)
            for motion in range(6):
                state = complex(self.memory[row, motion, 0], self.memory[row, motion, 1]) * kept + gain * drive[motion]
                for part, value in enumerate((state.real, state.imag)):
                    self.memory[row, motion, part], weights = value, self.residues[row, motion, part]
                    first, second = first + _three(weights, 0) * value, second + _three(weights, 3) * value
                    third, fourth = third + _three(weights, 6) * value, fourth + _three(weights, 9) * value
        self.recalled[0], self.recalled[1], self.recalled[2], self.recalled[3] = first, second, third, fourth
        self.memory_lead = 0.5 * interval

    @towline.compiled
    def level_the_mass(self, interval: float) -> None:
        """Turn the added mass into the body's axes, as they will be in the middle of this internal step."""
        motion = self.motion()
        attitude = normalised(compose(motion.attitude, Quaternion(1.0, motion.spin * (0.25 * interval))))
        (ahead, port), gauges = self.slow_axes(attitude), angle_gauges(attitude)
        linear = (rotate_back(attitude, ahead), rotate_back(attitude, port), rotate_back(attitude, UP))
        angular = (rotate_back(attitude, gauges[0]), rotate_back(attitude, gauges[1]), rotate_back(attitude, gauges[2]))
        for column in range(6):
            unit = Vector(column % 3 == 0, column % 3 == 1, column % 3 == 2)
            moved = (_along(linear, unit), ZERO) if column < ROLL else (ZERO, _along(angular, unit))
            force, moment = times(self.infinite_mass, moved[0], moved[1])
            force, moment = _combined(linear, force), _combined(angular, moment)
            for row, value in enumerate((force.x, force.y, force.z, moment.x, moment.y, moment.z)):
                self.level_mass[row, column] = value

    @towline.compiled
    def radiation_load(self, through: Vector, rates: Vector, pitch: float) -> tuple[Vector, Vector]:
        """In the slow axes, and on roll, pitch and yaw. The part that goes with the acceleration is in the mass."""
        slow = self.slow(through, rates)
        speed, velocity = slow.x * self.has_incidence, self.with_incidence(through, pitch)
        momentum = times(self.infinite_mass, velocity, rates)[0] + vector(self.recalled[0])
        # How the velocities change while the body does not accelerate, because their axes turn.
        gain = Vector(slow.z * through.y, -slow.z * through.x - speed * self.wave_velocity[2], speed * rates.y)
        force, moment = times(self.infinite_mass, -gain, ZERO)
        if len(self.poles):
            damped = times(self.direct_damping, velocity, rates)
            force, moment = force - damped[0] - vector(self.recalled[2]), moment - damped[1] - vector(self.recalled[3])
        munk = Vector(0.0, speed * momentum.z, slow.y * momentum.x - slow.x * momentum.y)
        return force - cross(UP, momentum) * slow.z, moment + munk

    @towline.compiled
    def in_world(self, motion: Motion, rates: Vector, force: Vector, moment: Vector) -> tuple[Vector, Vector]:
        """A force in the slow axes, and moments on roll, pitch and yaw, as loads on the rigid body.

        The added inertia resists a change in the three rates. It must be spared the turning of their axes.
        """
        attitude, gauges = motion.attitude, angle_gauges(motion.attitude)
        (ahead, port), keel = self.slow_axes(attitude), rotate(attitude, Vector(1.0, 0.0, 0.0))
        swing = cross(rotate(attitude, motion.spin), keel) * rates.x - cross(gauges[1], UP) * (rates.y * rates.z)
        spared = times(self.level_mass, ZERO, rotate_back(attitude, swing))
        force, moment = _combined((ahead, port, UP), force), _combined(gauges, moment)
        return force + rotate(attitude, spared[0]), moment + rotate(attitude, spared[1])


@towline.compiled
def _three(values: Array, first: int) -> Vector:
    return Vector(values[first], values[first + 1], values[first + 2])


@towline.compiled
def _along(axes: tuple[Vector, Vector, Vector], arrow: Vector) -> Vector:
    return Vector(axes[0] @ arrow, axes[1] @ arrow, axes[2] @ arrow)


@towline.compiled
def _combined(axes: tuple[Vector, Vector, Vector], parts: Vector) -> Vector:
    return axes[0] * parts.x + axes[1] * parts.y + axes[2] * parts.z

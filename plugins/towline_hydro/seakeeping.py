"""A floating body that the waves' forces move, by its hydrodynamic database."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_hydro import database_checks, state_space
from towline_hydro.database import LEVEL, Database, numbers_at
from towline_hydro.database_keys import DatabaseKeys
from towline_hydro.drift import Drift
from towline_hydro.impedance import Complex, Oscillation, oscillation, radiation_impedance
from towline_hydro.radiation import Radiation
from towline_hydro.state_space import StateSpace
from towline_hydro.transfer import BLOCK, WaveTransfer
from towline_hydro.wave_table import WaveTable
from towline_mechanics.geometry import level, turned
from towline_mechanics.matrices import HEAVE, PITCH, ROLL
from towline_mechanics.rigid_body import Motion

# Of √(g/L). A wave that the body meets more slowly than this moves it as a manoeuvre does, against rudder and drag.
SLOW_ENCOUNTER = 0.25
# Above this Froude number the motions depart from those measured; the manual has the comparison.
FASTEST = 0.2


class Floating(NamedTuple):
    """A body's linear equations about its centre of gravity, in level axes."""

    mass: Array
    restoring: Array
    model: StateSpace
    band: tuple[float, float]
    """The frequencies of the data behind the model."""

    def impedance(self, encounter: Array | float, speed: float = 0.0) -> Complex:
        inertia = np.multiply.outer(np.square(encounter), self.mass)
        return self.restoring - inertia + radiation_impedance(self.model.at(encounter), encounter, speed)

    def oscillation(self, motion: int) -> Oscillation:
        return oscillation(
            self.impedance, motion, self.restoring[motion, motion], self.mass[motion, motion], *self.band
        )


class Seakeeping(DatabaseKeys, WaveTransfer, Drift, Radiation):
    """A base for ships and large bodies.

    Linear theory also gives the part of surge, sway and yaw that is at the waves' frequencies. It moves nothing. It is
    taken off the motion to leave the slow one, at which the waves are met, and on which rudder and drag act.
    """

    is_excited = towline.State("1", "whether the waves act by their forces")
    slow_encounter = towline.State("rad/s")
    fastest = towline.State("m/s")
    sampled = towline.State("1", "the waves' six loads, and planar motion and velocity", dims="sample")
    next_sampled = towline.State("1", "the same at the end of the internal step", dims="sample")
    excitation = towline.State("1", "their force and moment in its middle", dims=("pair", "axis"))

    too_fast = towline.Caution(
        f"its Froude number in waves is {FASTEST} or more, where computed heave and pitch depart from measured ones"
    )

    def _floating(
        self, database: Database, mass: Array, restoring: Array, draught: float, displacement: float
    ) -> Floating:
        """``database`` is about the centre of gravity. This fits the radiation, and checks all that can be."""
        try:
            model = state_space.fit(database.frequencies, database.added_mass)
        except towline.InputError as error:
            raise towline.InputError(str(error), "hydrodynamics") from None
        sea, name = self.sea, self.hydrodynamics.name if self.hydrodynamics else ""
        sprung = slice(HEAVE, PITCH + 1)
        highest = math.sqrt(max((np.diag(restoring) / np.diag(mass + model.infinite + 1e-9))[sprung].max(), 0.0))
        if sea.has_waves():
            highest = max(
                highest,
                float(np.quantile(sea.wave_frequency, 0.9, weights=sea.wave_amplitude**2, method="inverted_cdf")),
            )
        for fault in (
            *database_checks.fit_faults(model, database.frequencies, 1.3 * highest),
            *database_checks.sea_faults(database, sea, draught),
            *database_checks.hull_faults(database, restoring, displacement, sea),
        ):
            self.warn(f"hydrodynamics ({name}): {fault}")
        self._set_up_radiation(model)
        return Floating(mass, restoring, model, (database.frequencies[0], database.frequencies[-1]))

    def _set_up_calm(self) -> None:
        """First of all: size what a body without a database, or without waves, leaves unused."""
        self.sampled, self.excitation = np.zeros(12), np.zeros((2, 3))
        self._set_up_radiation(StateSpace.constant(np.zeros((6, 6))))
        self._set_up_transfer(None, blocks=2)
        self._set_up_drift(None)

    def _set_up_excitation(self, database: Database, floating: Floating, damping: Array, length: float) -> None:
        """``damping`` is what the body has beyond its radiation."""
        if not (database.forces and self.sea.has_waves()):
            return
        gravity, forces = self.sea.gravity, database.forces
        self.is_excited, self.phase_arm = True, -database.centre * [1, 1, 0]
        self.slow_encounter = SLOW_ENCOUNTER * math.sqrt(gravity / length)
        self.fastest = 0.999 * FASTEST * math.sqrt(gravity * length)
        gains = np.array([self._planar_gains(forces, layer, floating, damping) for layer in range(len(forces.speeds))])
        parts = [forces.values.real, forces.values.imag, gains.real, gains.imag]
        self._set_up_transfer(forces._replace(values=np.concatenate(parts, axis=-1)), blocks=2)

    def _planar_gains(self, forces: WaveTable, layer: int, floating: Floating, damping: Array) -> Complex:
        """The accelerations in surge, sway and yaw at one speed, which vary far less than the motions."""
        sea, speed = self.sea, forces.speeds[layer]
        numbers = numbers_at(forces.frequencies, sea.depth, sea.gravity)
        encounter = forces.frequencies - np.outer(np.cos(np.radians(forces.headings)), numbers) * speed
        encounter = np.copysign(np.maximum(np.abs(encounter), self.slow_encounter), encounter)
        impedance = floating.impedance(encounter, speed) + 1j * np.multiply.outer(encounter, damping)
        free = np.flatnonzero(self.locks == 0)
        motions = np.zeros_like(forces.values[layer])
        motions[..., free] = np.linalg.solve(
            impedance[..., free[:, None], free], forces.values[layer][..., free, None]
        )[..., 0]
        return np.asarray(-(encounter[..., None] ** 2) * motions[..., LEVEL])

    @towline.compiled
    def complete(self, encounter: float) -> None:
        """From the three accelerations, to motions and velocities. Those of a slow encounter fade out."""
        if self.is_excited:
            parts, share = self.one_wave, min(max(abs(encounter) / self.slow_encounter - 1.0, 0.0), 1.0)
            real, imaginary = vector(parts[BLOCK:]), vector(parts[BLOCK + 3 :])
            once = share / encounter if share else 0.0
            twice = -once / encounter if share else 0.0
            for row, three in enumerate((real * twice, imaginary * once, imaginary * twice, real * -once)):
                parts[BLOCK + 3 * row], parts[BLOCK + 3 * row + 1], parts[BLOCK + 3 * row + 2] = (
                    three.x,
                    three.y,
                    three.z,
                )

    @towline.compiled
    def slow_motion(self) -> tuple[Vector, Vector, float, float]:
        """Between internal steps: position, velocity, yaw and rate of yaw, without the waves' part."""
        motion, waved, moving = self.motion(), vector(self.sampled[6:]), vector(self.sampled[9:])
        yaw, turning = self.angles[2] - waved.z, self.relative(motion)[1].z - moving.z
        if not self.is_excited:
            return motion.position, motion.velocity, yaw, turning
        return motion.position - turned(level(waved), yaw), motion.velocity - turned(level(moving), yaw), yaw, turning

    @towline.compiled
    def sample_waves(self, time: float, interval: float) -> None:
        """Ready the water's loads for an internal step, or with no ``interval`` for the steady state."""
        before, after = self.sampled, self.next_sampled
        self.wave_yaw, self.wave_velocity = before[8], vector(before[9:])
        self.remember(interval)
        if self.sea.has_waves():
            place, velocity, yaw, turning = self.slow_motion()
            speed = turned(velocity - vector(self.stream), -yaw).x
            self.too_fast = self.is_excited > 0.0 and abs(speed) > self.fastest
            if interval:
                self.follow_drift(place, velocity, yaw, speed, time, interval)
            else:
                self.start_transfer(yaw, speed)
                self.start_drift(yaw, speed)
            if interval and self.is_excited:
                self.respond(
                    place + velocity * interval, yaw + turning * interval, speed, time + interval, interval, after
                )
                self.excitation[0] = (vector(before) + vector(after)) * 0.5
                self.excitation[1] = (vector(before[ROLL:]) + vector(after[ROLL:])) * 0.5
                self.wave_yaw = 0.5 * (before[8] + after[8])
                self.wave_velocity = (vector(before[9:]) + vector(after[9:])) * 0.5
                for row in range(len(before)):
                    before[row] = after[row]
        self.level_the_mass(interval)

    @towline.compiled
    def water_load(
        self, motion: Motion, through: Vector, rates: Vector, pitch: float, time: float
    ) -> tuple[Vector, Vector]:
        """Radiation, excitation and drift: in the slow axes, and on roll, pitch and yaw."""
        (force, moment), drift = self.radiation_load(motion, through, rates, pitch), self.drift_load(time)
        force += vector(self.excitation[0]) + level(drift)
        return force, moment + vector(self.excitation[1]) + Vector(0.0, 0.0, drift.z)

"""A floating body that the waves' forces move, by its hydrodynamic database."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_hydro import database_checks, state_space
from towline_hydro.database import Database
from towline_hydro.database_keys import DatabaseKeys
from towline_hydro.drift import Drift
from towline_hydro.excitation import LOADS, MOVES, RATES, Excitation, planar
from towline_hydro.impedance import Floating
from towline_hydro.radiation import Radiation
from towline_hydro.state_space import StateSpace
from towline_mechanics.geometry import level, turned
from towline_mechanics.matrices import ROLL, YAW


class Seakeeping(DatabaseKeys, Excitation, Drift, Radiation):
    """A base for ships and large bodies: radiation, excitation and drift together."""

    def _set_up_calm(self) -> None:
        """First of all: size what a body without a database, or without waves, leaves unused."""
        self._set_up_radiation(StateSpace.constant(np.zeros((6, 6))))
        self._set_up_no_excitation()
        self._set_up_drift(None)

    def _floating(
        self, database: Database, mass: Array, restoring: Array, draught: float, displaced: float
    ) -> Floating:
        """``database`` is about the centre of gravity. This fits the radiation, and checks all that can be."""
        frequencies, sea = database.frequencies, self.sea
        try:
            model = state_space.fit(frequencies, database.added_mass, keeps_skew=True)
            if model.growth_rate(mass, restoring) > state_space.MOST_ACTIVE * frequencies[0]:
                model = state_space.fit(frequencies, database.added_mass, keeps_skew=False)
        except towline.InputError as error:
            raise towline.InputError(str(error), "hydrodynamics") from None
        highest = math.sqrt(max((np.diag(restoring) / np.diag(mass + model.infinite + 1e-9)).max(), 0.0))
        if sea.has_waves():
            most = np.quantile(sea.wave_frequency, 0.9, weights=sea.wave_amplitude**2, method="inverted_cdf")
            highest = max(highest, float(most))
        for fault in (
            *database_checks.fit_faults(model, frequencies, 1.3 * highest),
            *database_checks.sea_faults(database, sea, draught),
            *database_checks.hull_faults(database, restoring, displaced, sea),
        ):
            self.warn(f"hydrodynamics: {fault}")
        self._set_up_radiation(model)
        return Floating(mass, restoring, model.at, np.zeros((6, 6)), (frequencies[0], frequencies[-1]))

    @towline.compiled
    def slow_motion(self) -> tuple[Vector, Vector, float, float]:
        """Between internal steps: position, velocity, yaw and rate of yaw, without the waves' part."""
        motion, waved, moving = self.motion(), planar(self.sampled, MOVES), planar(self.sampled, RATES)
        yaw, turning = self.angles[2] - waved.z, self.angle_rates(motion).z - moving.z
        if not self.is_excited:
            return motion.position, motion.velocity, yaw, turning
        return motion.position - turned(level(waved), yaw), motion.velocity - turned(level(moving), yaw), yaw, turning

    @towline.compiled
    def sample_waves(self, time: float, interval: float) -> None:
        """Ready the water's loads for an internal step, or with no ``interval`` for the steady state."""
        self.take_wave_part(self.sampled[MOVES + YAW], planar(self.sampled, RATES))
        self.remember(interval)
        if self.sea.has_waves():
            place, velocity, yaw, turning = self.slow_motion()
            speed = turned(velocity - vector(self.stream), -yaw).x
            self.follow_speed(speed, interval)
            if not interval:
                self.start_transfer(yaw, speed)
                self.start_drift(yaw, speed)
            else:
                self.follow_drift(place, velocity, yaw, speed, time, interval)
                if self.is_excited:
                    self.follow_excitation(place, velocity, yaw, turning, time, interval)
                    self.take_wave_part(self.midway[MOVES + YAW], planar(self.midway, RATES))
        self.level_the_mass(interval)

    @towline.compiled
    def water_load(self, through: Vector, rates: Vector, pitch: float, time: float) -> tuple[Vector, Vector]:
        """Radiation, excitation and drift: in the slow axes, and on roll, pitch and yaw."""
        (force, moment), drift = self.radiation_load(through, rates, pitch), self.drift_load(time)
        force += vector(self.midway[LOADS:]) + level(drift)
        return force, moment + vector(self.midway[LOADS + ROLL :]) + Vector(0.0, 0.0, drift.z)

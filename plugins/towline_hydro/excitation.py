"""The waves' first-order force on a floating body, and the motion that linear theory expects of it.

That motion moves nothing. It is taken off the true one to leave the slow motion, at which the waves are met, and on
which the loads that are not linear act. They would otherwise multiply one first-order motion by another, and give
a few of the second-order forces without the rest.
"""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array, Vector
from towline_hydro.database import LEVEL, Database, numbers_at
from towline_hydro.impedance import Complex, Floating
from towline_hydro.spacing import spacing_warning, with_more_rows
from towline_hydro.transfer import BLOCK, WaveTransfer, mean_period
from towline_hydro.wave_table import WaveTable
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SURGE, SWAY, YAW

# Of √(g/L). A wave that the body meets more slowly than this moves it as a manoeuvre does, against rudder and drag.
SLOW_ENCOUNTER = 0.25
# From this Froude number on, the motions depart from those measured; the manual has the comparison.
FASTEST = 0.2
# The waves are summed this many times in their mean period. Running straight between loses 0.1 % of a force.
SAMPLES_PER_PERIOD = 60
# Of a force's largest size: a dip between rows that is left as it is, and the least size that a doubt is set against.
NEGLIGIBLE, SMALL_FORCE = 0.03, 0.1
# Where the six loads, the six motions and the six velocities start, in what is sampled.
LOADS, MOVES, RATES = 0, 6, 12


class Excitation(WaveTransfer):
    """A base for floating bodies. All is about the centre, in level axes that turn with the slow heading."""

    is_excited = towline.State("1", "whether the waves act by their forces")
    slow_encounter = towline.State("rad/s")
    fastest = towline.State("m/s")
    mean_speed = towline.State("m/s", "through the water, over a few waves; the responses are those for it")
    sample_interval = towline.State("s")
    sample_due = towline.State("s")
    sample_aim = towline.State("1", "loads, motions and velocities at that time", dims="sample")
    sample_rate = towline.State("1/s", dims="sample")
    sampled = towline.State("1", "the same between internal steps", dims="sample")
    midway = towline.State("1", "and in the middle of the present one", dims="sample")

    too_fast = towline.Caution(
        f"its Froude number in waves is {FASTEST} or more, where computed heave and pitch depart from measured ones"
    )

    def _set_up_no_excitation(self) -> None:
        self.sampled = np.zeros(18)
        self._set_up_transfer(None, blocks=3)

    def _set_up_excitation(self, database: Database, floating: Floating, length: float, locks: Array) -> None:
        if not (database.forces and self.sea.has_waves()):
            return
        gravity, forces = self.sea.gravity, self._with_more_rows(database.forces)
        self.is_excited, self.phase_arm = True, -database.centre * [1, 1, 0]
        self.slow_encounter = SLOW_ENCOUNTER * math.sqrt(gravity / length)
        self.fastest = 0.999 * FASTEST * math.sqrt(gravity * length)
        self.sample_interval = mean_period(self.sea) / SAMPLES_PER_PERIOD
        moves = np.array([self._moves(forces, layer, floating, locks) for layer in range(len(forces.speeds))])
        parts = [forces.values.real, forces.values.imag, moves.real, moves.imag]
        self._set_up_transfer(forces._replace(values=np.concatenate(parts, axis=-1)), blocks=3)

    def _with_more_rows(self, forces: WaveTable) -> WaveTable:
        sizes = np.abs(forces.values).max(axis=(0, 1, 2))
        sizes = np.maximum(sizes, 0.1 * np.repeat([sizes[:ROLL].max(), sizes[ROLL:].max()], 3))
        finer = with_more_rows(*forces, NEGLIGIBLE * sizes)
        small = np.tile(SMALL_FORCE * sizes, (len(self.sea.wave_frequency), 1))
        if warning := spacing_warning(finer, self.sea, getattr(self, "heading", 0.0), forces.speeds, small):
            self.warn(f"hydrodynamics {warning}")
        speeds, headings, frequencies = finer.values
        return WaveTable(speeds, headings, frequencies, finer.response)

    def _moves(self, forces: WaveTable, layer: int, floating: Floating, locks: Array) -> Complex:
        """The RAOs at one speed. Surge, sway and yaw are given as accelerations, which vary far less."""
        speed, free = forces.speeds[layer], np.flatnonzero(locks == 0)
        numbers = numbers_at(forces.frequencies, self.sea.depth, self.sea.gravity)
        encounter = forces.frequencies - np.outer(np.cos(np.radians(forces.headings)), numbers) * speed
        encounter = np.copysign(np.maximum(np.abs(encounter), self.slow_encounter), encounter)
        impedance, loads = floating.impedance(encounter, speed), forces.values[layer]
        moves = np.zeros_like(loads)
        moves[..., free] = np.linalg.solve(impedance[..., free[:, None], free], loads[..., free, None])[..., 0]
        moves[..., LEVEL] *= -(encounter[..., None] ** 2)
        return np.asarray(moves)

    @towline.compiled
    def complete(self, encounter: float) -> None:
        """Motions and velocities. In a slow encounter those that have no spring fade out."""
        parts = self.one_wave
        for motion in range(6 if self.is_excited else 0):
            if HEAVE <= motion <= PITCH:
                scale = 1.0
            else:
                share = min(abs(encounter) / self.slow_encounter - 1.0, 1.0)
                scale = -share / encounter**2 if share > 0.0 else 0.0
            real, imaginary = parts[BLOCK + motion] * scale, parts[BLOCK + 6 + motion] * scale
            parts[BLOCK + motion], parts[BLOCK + 6 + motion] = real, imaginary
            parts[2 * BLOCK + motion], parts[2 * BLOCK + 6 + motion] = -encounter * imaginary, encounter * real

    @towline.compiled
    def follow_excitation(
        self, place: Vector, velocity: Vector, yaw: float, turning: float, time: float, interval: float
    ) -> None:
        """Take ``midway`` and ``sampled`` through an internal step that starts with this slow motion."""
        now, aim, rate = self.sampled, self.sample_aim, self.sample_rate
        if time + 0.999 * interval > self.sample_due:
            span = interval * max(math.floor(self.sample_interval / interval), 1.0)
            self.sample_due = time + span
            self.respond(place + velocity * span, yaw + turning * span, self.mean_speed, self.sample_due, span, aim)
            for row in range(len(now)):
                rate[row] = (aim[row] - now[row]) / span
        for row in range(len(now)):
            self.midway[row] = now[row] + rate[row] * (0.5 * interval)
            now[row] += rate[row] * interval

    @towline.compiled
    def follow_speed(self, speed: float, interval: float) -> None:
        self.mean_speed += (speed - self.mean_speed) * (0.5 * self.slow_encounter * interval if interval else 1.0)
        self.too_fast = self.is_excited > 0.0 and abs(self.mean_speed) > self.fastest


@towline.compiled
def planar(sample: Array, first: int) -> Vector:
    """Surge, sway and yaw, out of the six that start there."""
    return Vector(sample[first + SURGE], sample[first + SWAY], sample[first + YAW])

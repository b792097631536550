"""A loaded hull's response to waves, with Capytaine's approximate forward speed and its time factor, exp(-iωt)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

import capytaine
import numpy as np
from scipy.interpolate import CubicSpline

import towline
from towline import Array
from towline_hydro.impedance import INCIDENCE, Oscillation, oscillation
from towline_mechanics.matrices import ROLL
from towline_ship._hull import Hull, Hydrostatics
from towline_ship._loading import restoring_matrix
from towline_ship._panel_flow import GRAVITY, PanelFlow, frequency_grid, hull_mesh

# In rad/s. A ship that nearly keeps pace with a wave has no linear response to it in surge, sway and yaw.
SLOWEST_ENCOUNTER = 0.15
GRID_STEP = 0.04


class PanelModel(PanelFlow):
    """Motions are those of the centre of gravity, and phases are against the wave there."""

    def __init__(
        self, hull: Hull, upright: Hydrostatics, metacentric_height: float, radii: Array, size: float, depth: float
    ) -> None:
        self._depth = depth
        gravity_height = upright.metacentre_height - metacentric_height
        gravity_x = hull.gravity_x(upright, gravity_height)
        self.centre = np.array([gravity_x, 0.0, gravity_height])
        ahead = gravity_x - hull._shell.middle
        centre = np.array([0.0, 0.0, gravity_height - upright.draught + upright.trim * ahead / hull.length])
        mesh = hull_mesh(hull, upright, size).translated_x(-ahead)
        super().__init__(mesh, centre, upright.displacement / upright.volume)
        self.mass = upright.displacement * np.diag([1.0, 1.0, 1.0, *radii**2])
        self.restoring = restoring_matrix(upright, gravity_x, gravity_height, GRAVITY)

    def encounter(self, frequency: float, heading: float, speed: float) -> float:
        """Raises InputError if the ship keeps pace with this wave, or overtakes it."""
        number = capytaine.DiffractionProblem(omega=frequency, water_depth=self._depth, g=GRAVITY).wavenumber
        encounter = float(frequency - number * speed * math.cos(math.radians(heading)))
        if speed and encounter < SLOWEST_ENCOUNTER:
            raise towline.InputError(
                f"at {speed:.3g} m/s the ship keeps pace with waves of {frequency:g} rad/s at a heading of "
                f"{heading:g} deg, where this theory fails; narrow the frequencies or lower the speed"
            )
        return encounter

    def prepare(self, lowest: float, highest: float, progress: Callable[[Array], Iterable[float]] = iter) -> None:
        """Solve the flow for this range of encounter frequencies."""
        grid = frequency_grid(lowest, highest, GRID_STEP)
        solved = [self.solve(frequency, self._depth) for frequency in progress(grid)]
        self._solved, self._lowest, self._highest = CubicSpline(grid, solved), lowest, highest

    def _flow_to_force(self, encounter: float, speed: float) -> Any:
        """From Bernoulli's pressure, rho·(iω·φ + U·∂φ/∂x)."""
        solved = self._solved(encounter)
        return self.density * (1j * encounter * solved[:6] + speed * solved[6:])

    def impedance(self, encounter: float, speed: float) -> Any:
        """Force over motion, without viscous damping."""
        through = self.modes @ (-1j * encounter * np.eye(6) + speed * INCIDENCE)
        return self.restoring - encounter**2 * self.mass - self._flow_to_force(encounter, speed) @ through

    def response(self, frequency: float, heading: float, speed: float, roll_damper: float) -> Any:
        wave = self.wave(frequency, self._depth, heading, speed)
        encounter = float(wave.encounter_omega)
        force = self.froude_krylov(wave) + self._flow_to_force(encounter, speed) @ wave.boundary_condition
        impedance = self.impedance(encounter, speed)
        impedance[ROLL, ROLL] -= 1j * encounter * roll_damper
        return np.linalg.solve(impedance, force)

    def oscillation(self, motion: int, speed: float) -> Oscillation:
        return oscillation(
            lambda frequency: self.impedance(frequency, speed).conj(),
            motion,
            self.restoring[motion, motion],
            self.mass[motion, motion],
            self._lowest,
            self._highest,
        )

    def roll_damper(self, share_of_critical: float, speed: float) -> float:
        """In N m s."""
        return self.oscillation(ROLL, speed).damper_to_reach(share_of_critical, float(self.restoring[ROLL, ROLL]))

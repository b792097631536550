"""A hull's response to waves, from Capytaine's panel method with its approximate forward speed.

The costly part of a problem depends on the encounter frequency alone: the matrices that take the flow through
each panel to the six forces. They are found on a grid of such frequencies and interpolated, so that further
speeds and headings cost next to nothing. Complex values here have Capytaine's time factor, exp(-iωt).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import capytaine
import numpy as np
from capytaine.bem.airy_waves import airy_waves_pressure
from scipy.interpolate import CubicSpline

import towline
from towline import Array
from towline_mechanics.matrices import HEAVE, PITCH, ROLL
from towline_ship._hull import Hull, Hydrostatics
from towline_ship._loading import restoring_matrix
from towline_ship._panels import wet_panels

GRAVITY = 9.80665
# In rad/s. A ship that nearly keeps pace with a wave has no linear response to it in surge, sway and yaw.
SLOWEST_ENCOUNTER = 0.15
MOST_MISFIT = 0.03
# The spacing of the grid, in the square root of the frequency.
GRID_STEP = 0.04


class Oscillation(NamedTuple):
    """One motion as a mass on a spring: its added mass over its own, its share of critical damping, its period."""

    added_mass: float
    damping: float
    period: float


class PanelModel:
    """Motions are those of the centre of gravity, and phases are against the wave there."""

    def __init__(
        self, hull: Hull, upright: Hydrostatics, metacentric_height: float, radii: Array, size: float, depth: float
    ) -> None:
        self._depth, self._density = depth, upright.displacement / upright.volume
        gravity_height = upright.metacentre_height - metacentric_height
        gravity_x = hull.gravity_x(upright, gravity_height)
        self.centre = np.array([gravity_x, 0.0, gravity_height])
        ahead = gravity_x - hull._shell.middle
        centre = np.array([0.0, 0.0, gravity_height - upright.draught + upright.trim * ahead / hull.length])
        corners, panels = wet_panels(hull._sections, upright, size)
        mesh = capytaine.Mesh(corners - [ahead, 0, 0], panels)
        if abs(misfit := mesh.volume / upright.volume - 1) > MOST_MISFIT:
            raise towline.InputError(f"the panels miss the hull's volume by {100 * misfit:.1f} %; make them smaller")
        dofs = capytaine.rigid_body_dofs(rotation_center=centre)
        self.body = capytaine.FloatingBody(mesh=mesh, lid_mesh=mesh.generate_lid(z=0.0), dofs=dofs)
        self.mass = upright.displacement * np.diag([1.0, 1.0, 1.0, *radii**2])
        self.restoring = restoring_matrix(upright, gravity_x, gravity_height, GRAVITY)

        everything, is_hull = self.body.mesh_including_lid, self.body.hull_mask[:, None]
        normals = everything.faces_normals * is_hull
        # The flow through each panel for a unit velocity in each motion, and for a unit turn at unit speed.
        self._modes = np.hstack([normals, np.cross(everything.faces_centers - centre, normals)])
        self._turns = np.column_stack([np.zeros((len(normals), 4)), -normals[:, 2], normals[:, 1]])
        self._pressure_to_force = -(self._modes * everything.faces_areas[:, None]).T

    def wave(self, frequency: float, heading: float = 90.0, speed: float = 0.0) -> Any:
        return capytaine.DiffractionProblem(
            body=self.body,
            omega=frequency,
            wave_direction=math.radians(heading),
            forward_speed=speed,
            water_depth=self._depth,
            rho=self._density,
            g=GRAVITY,
        )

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
        first, last = math.sqrt(lowest), math.sqrt(highest)
        grid = np.linspace(first, last, max(4, math.ceil((last - first) / GRID_STEP) + 1)) ** 2
        green, mesh = capytaine.Delhommeau(), self.body.mesh_including_lid
        solved = []
        for frequency in progress(grid):
            potential, gradient = green.evaluate(
                mesh,
                mesh,
                free_surface=0.0,
                water_depth=self._depth,
                wavenumber=self.wave(frequency).wavenumber,
                adjoint_double_layer=True,
                early_dot_product=False,
            )
            through = sum(gradient[axis] * mesh.faces_normals[:, [axis]] for axis in range(3))
            sources_to_force = np.vstack([self._pressure_to_force @ potential, self._pressure_to_force @ gradient[0]])
            solved.append(np.linalg.solve(np.transpose(through), sources_to_force.T).T)
        self._solved, self._lowest, self._highest = CubicSpline(grid, solved), lowest, highest

    def _flow_to_force(self, encounter: float, speed: float) -> Any:
        """From Bernoulli's pressure, rho·(iω·φ + U·∂φ/∂x)."""
        solved = self._solved(encounter)
        return self._density * (1j * encounter * solved[:6] + speed * solved[6:])

    def impedance(self, encounter: float, speed: float) -> Any:
        """Force over motion, without viscous damping."""
        radiation = self._flow_to_force(encounter, speed) @ (-1j * encounter * self._modes - speed * self._turns)
        return self.restoring - encounter**2 * self.mass - radiation

    def response(self, frequency: float, heading: float, speed: float, roll_damper: float) -> Any:
        wave = self.wave(frequency, heading, speed)
        encounter = float(wave.encounter_omega)
        incident = airy_waves_pressure(self.body.mesh_including_lid.faces_centers, wave)
        force = self._pressure_to_force @ incident + self._flow_to_force(encounter, speed) @ wave.boundary_condition
        impedance = self.impedance(encounter, speed)
        impedance[ROLL, ROLL] -= 1j * encounter * roll_damper
        return np.linalg.solve(impedance, force)

    def oscillation(self, motion: int, speed: float) -> Oscillation:
        """Heave, roll or pitch at its natural frequency; the others at the lowest one solved.

        Roll is taken with sway and yaw free, and the rest each by itself.
        """
        stiffness, own = self.restoring[motion, motion], self.mass[motion, motion]
        frequency, is_sprung = self._lowest, motion in (HEAVE, ROLL, PITCH)
        for _ in range(40 if is_sprung else 1):
            matrix = self.impedance(frequency, speed)
            impedance = 1 / np.linalg.inv(matrix)[ROLL, ROLL] if motion == ROLL else matrix[motion, motion]
            inertia = max((stiffness - impedance.real) / frequency**2, own)
            natural = math.sqrt(stiffness / inertia)
            frequency = min(max(0.5 * (frequency + natural), self._lowest), self._highest)
        if not is_sprung:
            return Oscillation(inertia / own - 1, 0.0, math.inf)
        return Oscillation(inertia / own - 1, -impedance.imag / (2 * stiffness), math.tau / natural)

    def roll_damper(self, share_of_critical: float, speed: float) -> float:
        """What must be added to the waves' own damping of roll to reach this share, in N m s."""
        roll = self.oscillation(ROLL, speed)
        return max(share_of_critical - roll.damping, 0.0) * float(self.restoring[ROLL, ROLL]) * roll.period / math.pi

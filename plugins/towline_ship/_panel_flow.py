"""The potential flow round a wet mesh, from Capytaine's panel method.

The costly part of a problem depends on its frequency alone: the matrices that take the flow through each panel to
the six forces. They are found on a grid of frequencies and interpolated, so that further speeds and headings cost
next to nothing. Complex values here have Capytaine's time factor, exp(-iωt).
"""

from __future__ import annotations

import math
from typing import Any

import capytaine
import numpy as np
from capytaine.bem.airy_waves import airy_waves_pressure

import towline
from towline import Array
from towline_ship._hull import Hull, Hydrostatics
from towline_ship._panels import lid_panels, wet_panels

GRAVITY = 9.80665
MOST_MISFIT = 0.03
MOST_PANELS = 6000


def hull_mesh(hull: Hull, upright: Hydrostatics, size: float) -> Any:
    """In level axes from the waterline amidships. Raises InputError if panels of this size do not suit."""
    if upright.waterplane_area * 3 / size**2 > MOST_PANELS:
        raise towline.InputError(f"panels of {size:g} m would number over {MOST_PANELS}; give a larger --panel-size")
    mesh = capytaine.Mesh(*wet_panels(hull._sections, upright, size))
    if abs(misfit := mesh.volume / upright.volume - 1) > MOST_MISFIT:
        raise towline.InputError(f"the panels miss the hull's volume by {100 * misfit:.1f} %; make them smaller")
    return mesh


def frequency_grid(lowest: float, highest: float, step: float) -> Array:
    """Evenly spaced in the square root of the frequency, by at most ``step``."""
    first, last = math.sqrt(lowest), math.sqrt(highest)
    return np.linspace(first, last, max(4, math.ceil((last - first) / step) + 1)) ** 2


class PanelFlow:
    """Moments and rotations are about ``centre``. A lid in the waterline removes the irregular frequencies."""

    def __init__(self, mesh: Any, centre: Array, density: float) -> None:
        self.density = density
        # Capytaine's own lid leaves a wide gap at the sides, and a coarse mesh may get none.
        lid = lid_panels(mesh.vertices[np.asarray(mesh.faces)], 1.25 * math.sqrt(np.quantile(mesh.faces_areas, 0.9)))
        lid_mesh = capytaine.Mesh(lid.reshape(-1, 3), np.arange(4 * len(lid)).reshape(-1, 4)) if len(lid) else None
        dofs = capytaine.rigid_body_dofs(rotation_center=centre)
        self.body = capytaine.FloatingBody(mesh=mesh, lid_mesh=lid_mesh, dofs=dofs)
        everything = self.body.mesh_including_lid
        normals = everything.faces_normals * self.body.hull_mask[:, None]
        # The flow through each panel for a unit velocity in each motion.
        self.modes = np.hstack([normals, np.cross(everything.faces_centers - centre, normals)])
        self._pressure_to_force = -(self.modes * everything.faces_areas[:, None]).T
        points, weights = mesh.with_quadrature("Gauss-Legendre 2").quadrature_points
        inward = -mesh.faces_normals[:, None] * weights[..., None]
        self._gauss_points = points.reshape(-1, 3)
        self._gauss_loads = np.concatenate([inward, np.cross(points - centre, inward)], axis=-1).reshape(-1, 6)
        self._green = capytaine.Delhommeau()

    def wave(self, frequency: float, depth: float, heading: float = 90.0, speed: float = 0.0) -> Any:
        return capytaine.DiffractionProblem(
            body=self.body,
            omega=frequency,
            wave_direction=math.radians(heading),
            forward_speed=speed,
            water_depth=depth,
            rho=self.density,
            g=GRAVITY,
        )

    def froude_krylov(self, wave: Any) -> Any:
        """The force of the undisturbed wave's pressure, by Gauss's rule with four points on each panel.

        The panels' centres alone, which Capytaine takes, miss part of the waterplane's moment of inertia. The moment
        in roll is a small difference, so on a coarse mesh it would be a fifth too low.
        """
        return airy_waves_pressure(self._gauss_points, wave) @ self._gauss_loads

    def solve(self, frequency: float, depth: float) -> Any:
        """Twelve rows that take the flow through the panels to the forces of a pressure φ, then of ∂φ/∂x."""
        mesh = self.body.mesh_including_lid
        potential, gradient = self._green.evaluate(
            mesh,
            mesh,
            free_surface=0.0,
            water_depth=depth,
            wavenumber=self.wave(frequency, depth).wavenumber,
            adjoint_double_layer=True,
            early_dot_product=False,
        )
        through = sum(gradient[axis] * mesh.faces_normals[:, [axis]] for axis in range(3))
        sources_to_force = np.vstack([self._pressure_to_force @ potential, self._pressure_to_force @ gradient[0]])
        return np.linalg.solve(np.transpose(through), sources_to_force.T).T

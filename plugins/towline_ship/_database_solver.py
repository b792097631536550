"""A hydrodynamic database from a wet mesh, laid out as Capytaine's own datasets are.

Added mass and damping are those at rest. The waves' force is given for several speeds, by the same theory of forward
speed as the ship moves by, so that in long waves the two cancel as they must.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np
import xarray
from scipy.interpolate import CubicSpline

import towline
from towline import Array
from towline_hydro.capytaine_files import DOFS
from towline_hydro.impedance import reaction
from towline_sea import wave_number
from towline_ship._panel_flow import GRAVITY, PanelFlow, frequency_grid

# Wave number times depth. Under the first, Capytaine's Green function fails; over the second, the bed is not felt.
SHALLOWEST, DEEP = 0.15, 8.0
# The flow is solved at this many frequencies, and interpolated between them.
SOLVED = 32


class Cases(NamedTuple):
    """In m, m/s, degrees and rad/s."""

    depths: Array
    speeds: Array
    headings: Array
    frequencies: Array


def usual_frequencies(length: float, panel_size: float) -> Array:
    """From waves of some seventy times the hull's length to those of six panels."""
    lowest, highest = 0.3 * math.sqrt(GRAVITY / length), math.sqrt(math.tau * GRAVITY / (6 * panel_size))
    if highest < 4 * lowest:
        raise towline.InputError(f"panels of {panel_size:g} m are too large for this hull; lower --panel-size")
    return np.round(np.linspace(math.sqrt(lowest), math.sqrt(highest), 56) ** 2, 4)


def solve_database(
    mesh: Any, cases: Cases, density: float, progress: Callable[[Array, str], Iterable[float]]
) -> xarray.Dataset:
    """Moments are about the origin of the mesh, which lies in the waterline."""
    flow = PanelFlow(mesh, np.zeros(3), density)
    solve = functools.cache(flow.solve)
    lowest, highest = cases.frequencies[[0, -1]]
    grid = frequency_grid(lowest, highest, (math.sqrt(highest) - math.sqrt(lowest)) / (SOLVED - 1.001))
    # Short waves do not feel the bed, unless the keel is close to it.
    clear = 4 * -mesh.vertices[:, 2].min()
    masses, forces = [], []
    for depth in cases.depths:
        longest = math.sqrt(GRAVITY * SHALLOWEST * math.tanh(SHALLOWEST) / depth)
        usable = np.append(longest, grid[grid > longest * 1.05]) if longest > lowest else grid
        if len(usable) < 4:
            raise towline.InputError(f"these waves are all too long for Capytaine in {depth:g} m of water")
        solved = [
            solve(frequency, math.inf if depth > clear and frequency**2 * depth > DEEP * GRAVITY else depth)[:6]
            for frequency in progress(usable, f"Solving the flow in {water_name(depth)}")
        ]
        momentum = CubicSpline(np.sqrt(usable), density * np.conj(solved))
        mass = momentum(np.sqrt(cases.frequencies)) @ flow.modes
        masses.append(np.where((cases.frequencies >= usable[0] * 0.999)[:, None, None], mass, np.nan * (1 + 1j)))
        forces.append(_wave_forces(flow, momentum, depth, cases))
    return _dataset(flow, cases, np.array(masses), np.array(forces))


def water_name(depth: float) -> str:
    return "deep water" if math.isinf(depth) else f"{depth:g} m of water"


def _wave_forces(flow: PanelFlow, momentum: CubicSpline, depth: float, cases: Cases) -> Any:
    """By speed, frequency and heading, with the time factor exp(iωt)."""
    forces = np.zeros((len(cases.speeds), len(cases.frequencies), len(cases.headings), 6), complex)
    numbers = wave_number(cases.frequencies, min(depth, 1e9), GRAVITY)
    for row, (frequency, number) in enumerate(zip(cases.frequencies, numbers, strict=True)):
        for column, heading in enumerate(cases.headings):
            wave = flow.wave(frequency, depth, heading)
            incident, through = flow.froude_krylov(wave).conj(), np.conj(wave.boundary_condition)
            for layer, speed in enumerate(cases.speeds):
                encounter = frequency - number * speed * math.cos(math.radians(heading))
                matrix = momentum(np.clip(math.sqrt(abs(encounter)), *momentum.x[[0, -1]]))
                scattered = (matrix if encounter >= 0 else matrix.conj()) @ through
                forces[layer, row, column] = incident + reaction(scattered, encounter, speed)
    return forces


def _dataset(flow: PanelFlow, cases: Cases, masses: Any, forces: Any) -> xarray.Dataset:
    matrix = ("water_depth", "omega", "influenced_dof", "radiating_dof")
    force = ("complex", "water_depth", "forward_speed", "omega", "wave_direction", "influenced_dof")
    return xarray.Dataset(
        {
            "added_mass": (matrix, masses.real),
            "radiation_damping": (matrix, -masses.imag * cases.frequencies[:, None, None]),
            "excitation_force": (force, np.array([forces.real, -forces.imag])),
        },
        {
            "water_depth": cases.depths,
            "forward_speed": cases.speeds,
            "omega": cases.frequencies,
            "wave_direction": np.radians(cases.headings),
            "influenced_dof": DOFS,
            "radiating_dof": DOFS,
            "complex": ["re", "im"],
            "rotation_center": ("space_coordinate", np.zeros(3)),
            "rho": flow.density,
            "g": GRAVITY,
        },
        {"capytaine_version": metadata.version("capytaine"), "hull_panels": flow.body.mesh.nb_faces},
    )

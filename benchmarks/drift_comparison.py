"""The drift formulas beside Capytaine's far-field mean drift force, for freely floating ships at rest.

docs/drift.md has the figures. Nothing in them is tuned. It takes one or two minutes.
"""

import logging
import math
from pathlib import Path

import capytaine
import numpy as np
import xarray
from capytaine.post_pro import rao
from capytaine.post_pro.mean_drift_force import far_field_mean_drift_force

from towline_hydro.drift import drift_about
from towline_hydro.drift_formulas import for_depth, ship_drift, usual_form
from towline_hydro.wave_table import WaveTable
from towline_mechanics.matrices import ROLL
from towline_sea import NORTH_SEA
from towline_sea._spectra import HIGHEST, LOWEST, peak_over_zero_crossing, spectral_shape
from towline_ship import Hull
from towline_ship._hull_water import hull_form
from towline_ship._loading import Condition
from towline_ship._panel_flow import GRAVITY
from towline_ship._potential_flow import PanelModel

OFFSETS = Path(__file__).parents[1] / "scenarios" / "data" / "trawler-2000hp-offsets.csv"
DENSITY, ENHANCEMENT = 1025.0, 3.3
HEADINGS = np.array([90.0, 135.0, 180.0])
# Viscous damping in roll, as a share of the critical damping of the dry ship.
ROLL_DAMPING = 0.08
SEAS = {
    f"North Sea {number}": (state.significant_height, state.zero_crossing_period * peak_over_zero_crossing(ENHANCEMENT))
    for number in (4, 6, 8)
    for state in [NORTH_SEA[f"north-sea-{number}"]]
}


def far_field(model, frequencies, depth):
    """The moment is about the centre of gravity."""
    dofs = list(model.body.dofs)
    grid = {
        "omega": frequencies,
        "wave_direction": np.radians(HEADINGS),
        "theta": np.radians(np.arange(-2.0, 363.0)),
        "radiating_dof": dofs,
        "water_depth": [depth],
        "rho": [DENSITY],
        "g": [GRAVITY],
    }
    solver = capytaine.BEMSolver()
    flow = solver.fill_dataset(xarray.Dataset(coords=grid), model.body, hydrostatics=False, progress_bar=False)
    flow, damper = flow.squeeze(), np.zeros((6, 6))
    damper[ROLL, ROLL] = 2 * ROLL_DAMPING * math.sqrt(model.mass[ROLL, ROLL] * model.restoring[ROLL, ROLL])
    flow["inertia_matrix"], flow["hydrostatic_stiffness"], damper = (
        xarray.DataArray(matrix, {"influenced_dof": dofs, "radiating_dof": dofs})
        for matrix in (model.mass, model.restoring, damper)
    )
    pairs = far_field_mean_drift_force(rao(flow, dissipation=damper).transpose("omega", ...), flow)
    values = np.array([np.diagonal(pairs[name].values.real, axis1=1, axis2=2) for name in pairs]).T
    return WaveTable(np.zeros(1), HEADINGS, frequencies, values[None])


def mean_load(table, heading, height, period):
    """Σa²·D in a long-crested JONSWAP sea, in kN and kN m. Shorter waves than the table's take its last value."""
    ratio = np.geomspace(LOWEST, HIGHEST, 1000)
    energy = spectral_shape(ratio, ENHANCEMENT) * ratio
    columns = table.values[0, list(table.headings).index(heading)].T
    drift = np.array([np.interp(ratio * math.tau / period, table.frequencies, column, left=0) for column in columns])
    return drift @ energy / energy.sum() * height**2 / 8 / 1000


def compare(formula, panels, seas):
    print("sea, heading: ahead, to port (kN) and moment about midships (kN m), each by the formulas / by Capytaine")
    for name, sea in seas.items():
        for heading in HEADINGS[::-1]:
            pairs = zip(mean_load(formula, heading, *sea), mean_load(panels, heading, *sea), strict=True)
            print(f"{name}, {heading:3.0f}:", *(f"{ours:9.1f} /{theirs:9.1f}" for ours, theirs in pairs))


def trawler():
    hull, radii = Hull.read(OFFSETS), np.array([3.6, 9.2, 9.2])
    upright = hull.hydrostatics(3.57, trim=-0.07)
    model = PanelModel(hull, upright, 0.91, radii, 1.2, math.inf)
    form = hull_form(Condition(hull, upright, model.centre, 0.91, radii, ROLL_DAMPING, None))
    panels = far_field(model, np.append(np.arange(0.5, 1.85, 0.075), [1.9, 2.05, 2.2, 2.4, 2.6, 2.8]), math.inf)
    print(f"The trawler in deep water, on {model.body.mesh.nb_faces} panels: {form}")
    to_midships = np.array([hull._shell.middle - model.centre[0], 0, 0])
    compare(ship_drift(form, DENSITY, GRAVITY)[0], drift_about(panels, to_midships), SEAS)


def full_hull(length, beam, draught):
    """An example, alike at both ends. Its waterlines end in parabolas, for a block coefficient of 0.78."""
    points = []
    for x in np.linspace(0, length, 41):
        points.append((x, 0, 0))
        for z in draught * np.array([0, 0.25, 0.5, 0.75, 1, 1.5]):
            end = length * np.interp(z, [0, draught], [0.45, 0.22])
            points.append((x, 0.5 * beam * (1 - max(1 - min(x, length - x) / end, 0) ** 2), z))
    return Hull(*np.transpose(points))


def bulk_carrier():
    """With the main dimensions of anchor-70000dwt.toml."""
    length, beam, draught = 230.3, 32.2, 14.0
    hull = full_hull(length, beam, draught)
    upright = hull.hydrostatics(draught)
    model = PanelModel(hull, upright, 3.0, np.array([0.35 * beam, 0.25 * length, 0.25 * length]), 6.5, math.inf)
    deep = ship_drift(usual_form(length, beam, draught, upright.volume), DENSITY, GRAVITY)[0]
    seas = SEAS | {"2 m at 14 s": (2.0, 14.0)}
    for depth in (math.inf, 2 * draught, 1.2 * draught):
        panels = far_field(model, np.append(np.arange(0.26, 0.85, 0.05), [0.88, 0.96, 1.05, 1.15]), depth)
        print(f"The bulk carrier in {depth:g} m of water, on {model.body.mesh.nb_faces} panels")
        compare(for_depth(deep, depth, GRAVITY), panels, seas)
        if math.isfinite(depth):
            print("The same with the formulas as they are for deep water")
            compare(deep, panels, seas)


if __name__ == "__main__":
    logging.getLogger("capytaine").setLevel(logging.ERROR)
    trawler()
    bulk_carrier()

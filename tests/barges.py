"""A box barge of 20 by 6 m that draws 2 m, as towline's units and as Capytaine's body."""

import itertools
import math

import capytaine
import numpy as np
import xarray
from capytaine.bem.airy_waves import froude_krylov_force

from support import DENSITY, GRAVITY, simulate

LENGTH, BREADTH, DRAUGHT, HEIGHT = 20.0, 6.0, 2.0, 4.0
MASS = DENSITY * LENGTH * BREADTH * DRAUGHT
METACENTRE = DRAUGHT / 2 + BREADTH**2 / (12 * DRAUGHT)
OFFSETS = "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x in (0, 10, 20) for y, z in [(0, 0), (3, 0), (3, 4)])
# GM and the radii of gyration.
STIFF, TENDER = (1.2, [2.2, 5, 5]), (0.5, [2.6, 6, 6])
BUT_THE_BOTTOM = {"top", "left", "right", "front", "back"}


def ship(folder, loading, database="barge.nc"):
    (folder / "barge.csv").write_text(OFFSETS)
    forces = {"speed": [-5, 5], "force": [0, 0]}
    return {
        "kind": "two_way_ship",
        "offsets": str(folder / "barge.csv"),
        "hydrodynamics": str(folder / database),
        "draught": DRAUGHT,
        "metacentric_height": loading[0],
        "gyration_radii": loading[1],
        "roll_damping": 0,
        "position": [-LENGTH / 2, 0, 0],
        "power": 0,
        "reference_power": 1e5,
        "rudder_area": 1,
        "thrust": forces,
        "resistance": forces,
        "wave_drift": False,
    }


def body(loading, **keys):
    """Its origin is in the waterline."""
    return {
        "kind": "body",
        "mass": MASS,
        "centre_of_gravity": [0, 0, gravity_height(loading)],
        "inertia": [MASS * radius**2 for radius in loading[1]],
        "position": [0, 0, 0],
        "released": True,
        "wave_drift": False,
    } | keys


def gravity_height(loading):
    return METACENTRE - loading[0] - DRAUGHT


def solved(mesh, loading, frequencies, headings, depth=math.inf, **more):
    """Capytaine's own dataset, with the exact inertia and stiffness of the box."""
    weighs_at = np.array([0, 0, gravity_height(loading)])
    dofs = capytaine.rigid_body_dofs(rotation_center=weighs_at)
    lid = capytaine.mesh_parallelepiped(
        (LENGTH - 0.2, BREADTH - 0.2, 2), (0, 0, 1), resolution=(12, 4, 1), missing_sides=BUT_THE_BOTTOM
    )
    floating = capytaine.FloatingBody(mesh, dofs, lid_mesh=lid, center_of_mass=weighs_at)
    cases = {"omega": frequencies, "wave_direction": np.radians(headings), "radiating_dof": list(dofs)}
    cases = xarray.Dataset(coords=cases | {"water_depth": depth, "rho": DENSITY, "g": GRAVITY} | more)
    dataset = capytaine.BEMSolver().fill_dataset(cases, floating, progress_bar=False)
    # Its rule for the undisturbed pressure needs far smaller panels than the scattered wave does.
    fine = capytaine.mesh_parallelepiped(
        (LENGTH, BREADTH, DRAUGHT), (0, 0, -1), resolution=(30, 20, 6), missing_sides={"top"}
    )
    fine = capytaine.FloatingBody(fine, dofs)
    for frequency, toward in itertools.product(dataset.omega.values, dataset.wave_direction.values):
        wave = {"omega": frequency, "wave_direction": toward}
        problem = capytaine.DiffractionProblem(body=fine, water_depth=depth, rho=DENSITY, g=GRAVITY, **wave)
        dataset.Froude_Krylov_force.loc[wave] = list(froude_krylov_force(problem).values())
    dataset["excitation_force"] = dataset.Froude_Krylov_force + dataset.diffraction_force
    lengthwise = loading[0] + (LENGTH**2 - BREADTH**2) / (12 * DRAUGHT)
    dataset.hydrostatic_stiffness.values[:] = np.diag([0, 0, 1 / DRAUGHT, loading[0], lengthwise, 0]) * MASS * GRAVITY
    dataset.inertia_matrix.values[:] = MASS * np.diag([1, 1, 1, *np.square(loading[1])])
    return dataset


def capytaine_raos(dataset, frequency, heading):
    """With the time factor exp(iωt)."""
    raos = capytaine.post_pro.rao(dataset).sel(omega=frequency, wave_direction=math.radians(heading))
    return raos.values.conj()


def harmonic(signal, frequency):
    """The complex amplitude, beside any drift."""
    time = signal.time.values
    columns = [np.cos(frequency * time), -np.sin(frequency * time), *np.vander(time - time.mean(), 3).T]
    real, imaginary = np.linalg.lstsq(np.transpose(columns), signal.values)[0][:2]
    return real + 1j * imaginary


def simulated_raos(unit, frequency, heading, depth, amplitude=0.002, gravity_at=0.0):
    """Of the centre of gravity, which is ``gravity_at`` above the origin of a body."""
    sea = {"depth": depth, "wave_height": 2 * amplitude, "wave_period": math.tau / frequency, "ease_in": 120}
    run = {"duration": 240, "step": 0.02, "output_step": 0.2, "record": ["hull.position"]}
    result = simulate({"run": run, "sea": sea | {"waves_from": 180 - heading}, "hull": unit}).sel(time=slice(160, None))
    angles = [result["hull_heel" if "hull_heel" in result else "hull_roll"], result.hull_pitch, result.hull_yaw]
    signals = [*result.hull_position.T, *map(np.radians, angles)]
    raos = np.array([harmonic(signal, frequency) for signal in signals]) / amplitude
    raos[:3] += np.cross(raos[3:], [0, 0, gravity_at])
    return raos

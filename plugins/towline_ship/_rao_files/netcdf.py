"""A Capytaine dataset: its RAOs, or all that is needed to solve for them."""

from __future__ import annotations

import dataclasses
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import towline
from towline import Array
from towline_hydro.capytaine_files import DOF_DIMS, DOFS, faults, load, with_complex_values
from towline_hydro.files import check_points
from towline_hydro.impedance import Complex
from towline_mechanics.matrices import HEAVE, ROLL
from towline_ship._rao_files.listing import ANTICLOCKWISE_FROM_ASTERN, FOR_HYDRODYNAMICS, Basis, Listing

if TYPE_CHECKING:
    import xarray

# Its time factor is exp(-iωt), so a positive phase is a lag.
DECLARED = ANTICLOCKWISE_FROM_ASTERN | {"rao_phase": "lag", "rao_frequency": "rad/s", "rao_rotation": "rad/m"}
MATRICES = ("inertia_matrix", "hydrostatic_stiffness", "added_mass", "radiation_damping")
FORCES = ("excitation_force", "diffraction_force", "Froude_Krylov_force")
CASES = ("omega", "wave_direction", "forward_speed")
UNDAMPED = 'has no "dissipation" matrix, so roll has no viscous damping and is far too large near resonance'


def read(path: Path) -> Listing:
    dataset = load(path)
    try:
        _check(dataset)
        return _listing(dataset)
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        cause = " ".join(str(error).split())[:200]
        raise towline.InputError(f"is not laid out as a Capytaine dataset ({cause}); export it again") from None


def _listing(dataset: xarray.Dataset) -> Listing:
    dataset = with_complex_values(dataset).sel({dim: DOFS for dim in DOF_DIMS if dim in dataset.dims})
    stored = _stored_raos(dataset)
    raos = dataset[stored] if stored else _solved(dataset)
    if "influenced_dof" in raos.dims and "radiating_dof" not in raos.dims:
        raos = raos.rename(influenced_dof="radiating_dof")

    cases = raos.isel(radiating_dof=0, drop=True)

    def column(name: str) -> Any:
        if name not in dataset:
            return None
        return (
            dataset[name].broadcast_like(cases).transpose(*cases.dims).values.ravel().astype(float, casting="same_kind")
        )

    centre = dataset["rotation_center"].values if "rotation_center" in dataset else np.full(3, np.nan)
    centre = centre.astype(float, casting="same_kind").reshape(3)
    return Listing(
        heading=np.degrees(column("wave_direction")),
        frequency=column("omega"),
        response=raos.transpose(*cases.dims, "radiating_dof").values.reshape(-1, 6).astype(complex),
        declared=DECLARED,
        speed=column("forward_speed"),
        centre=centre,
        heading_follows_axes=True,
        doubts=() if stored or "dissipation" in dataset else (UNDAMPED,),
        basis=_basis(dataset, centre),
    )


def _basis(dataset: xarray.Dataset, centre: Array) -> Basis:
    """The matrices hold about ``centre``. Whatever is absent, or is not one value, is left unsaid."""

    def scalar(name: str) -> float | None:
        values = np.ravel(dataset[name]) if name in dataset else np.zeros(0)
        return float(values[0]) if len(values) == 1 and values.dtype.kind in "fiu" and values[0] > 0 else None

    def matrix(name: str) -> Array | None:
        if name not in dataset or set(dataset[name].squeeze().dims) != set(DOF_DIMS):
            return None
        values = dataset[name].squeeze().transpose(*DOF_DIMS).values
        return values if values.dtype.kind in "fiu" and np.isfinite(values).all() else None

    basis, inertia, stiffness = Basis(depth=scalar("water_depth")), *map(matrix, MATRICES[:2])
    if inertia is None or not (mass := float(inertia[0, 0])) > 0:
        return basis
    # A rigid body's matrix couples translation and rotation by the arm to its centre of gravity.
    arm = np.array([inertia[1, 5], inertia[2, 3], inertia[0, 4]]) / mass
    squares = np.diag(inertia)[ROLL:] / mass - (arm @ arm - arm**2)
    gravity, density = scalar("g"), scalar("rho")
    basis = dataclasses.replace(
        basis,
        mass=mass,
        gyration_radii=np.sqrt(squares) if (squares > 0).all() else None,
        centre_of_gravity=centre + arm if np.isfinite(centre).all() else None,
    )
    if stiffness is None or gravity is None or density is None or not stiffness[HEAVE, HEAVE] > 0:
        return basis
    # About a point off the centre plane, the spring in roll holds some of that in heave.
    roll_spring = stiffness[ROLL, ROLL] - stiffness[HEAVE, ROLL] ** 2 / stiffness[HEAVE, HEAVE]
    return dataclasses.replace(
        basis,
        waterplane_area=float(stiffness[HEAVE, HEAVE] / (density * gravity)),
        metacentric_height=float(roll_spring / (mass * gravity)),
    )


def _stored_raos(dataset: xarray.Dataset) -> str:
    return next((str(name) for name in dataset.data_vars if str(name).casefold() in ("rao", "raos")), "")


def _check(dataset: xarray.Dataset) -> None:
    if lacking := [name for name in ("omega", "wave_direction", "radiating_dof") if name not in dataset]:
        raise towline.InputError(f"is not a Capytaine dataset with waves: it has no {lacking[0]}")
    problems = []
    needed = [*MATRICES, *(FORCES[:1] if "excitation_force" in dataset else FORCES[1:])]
    if not _stored_raos(dataset) and (lacking := [name for name in needed if name not in dataset]):
        problems.append(
            f"has no RAOs, and no {' or '.join(lacking)} to compute them with; add that, or the result of "
            f'capytaine.post_pro.rao as "RAO". {FOR_HYDRODYNAMICS}'
        )
    problems += faults(dataset)
    if problems:
        raise towline.InputError(". The file also ".join(problems))
    stored = _stored_raos(dataset)
    _check_dimensions(dataset, [stored] if stored else [*needed, "dissipation", "encounter_omega"])


def _check_dimensions(dataset: xarray.Dataset, used: list[str]) -> None:
    """xarray would spread a variable over any dimension that it lacks, and give a wrong answer."""
    varied = {dim for name in CASES if name in dataset for dim in dataset[name].dims}
    check_points(math.prod(dataset.sizes[dim] for dim in varied))
    for name in (name for name in used if name in dataset):
        sizes = dataset[name].sizes
        if others := [dim for dim, size in sizes.items() if dim not in {*varied, *DOF_DIMS, "complex"} and size > 1]:
            raise towline.InputError(f"has results for several values of {others[0]}; select one and save it again")
        if name in (*MATRICES, "dissipation"):
            if not sizes.keys() >= set(DOF_DIMS):
                raise towline.InputError(f"needs {name} as a matrix over {' and '.join(DOF_DIMS)}")
        elif name != "encounter_omega" and "complex" not in sizes:
            raise towline.InputError(f"has {name} without phases; save its complex values, with export_dataset")


def _radiation(dataset: xarray.Dataset, name: str) -> xarray.DataArray:
    """At rest it is the same for all wave directions, and Capytaine stores it under one of them."""
    values = dataset[name]
    if "wave_direction" not in values.dims:
        return values
    return values.fillna(values.max("wave_direction").where(dataset.get("forward_speed", 0.0) == 0))


def _solved(dataset: xarray.Dataset) -> xarray.DataArray:
    import xarray

    frequency = dataset["encounter_omega" if "encounter_omega" in dataset else "omega"]
    inertia = dataset["inertia_matrix"] + _radiation(dataset, "added_mass")
    damping = _radiation(dataset, "radiation_damping") + dataset.get("dissipation", 0.0)
    impedance = dataset["hydrostatic_stiffness"] - frequency**2 * inertia - 1j * frequency * damping
    if "excitation_force" in dataset:
        force = dataset["excitation_force"]
    else:
        force = dataset["diffraction_force"] + dataset["Froude_Krylov_force"]
    solved: xarray.DataArray = xarray.apply_ufunc(
        _motions, impedance, force, input_core_dims=[DOF_DIMS, ["influenced_dof"]], output_core_dims=[["radiating_dof"]]
    )
    return solved


def _motions(impedance: Complex, force: Complex) -> Complex:
    """NaN where there is no solution, as at a frequency of zero, where nothing holds the ship in surge."""
    is_known = np.isfinite(impedance).all(axis=(-2, -1), keepdims=True)
    is_singular = (np.linalg.slogdet(np.where(is_known, impedance, np.eye(6))).sign == 0)[..., None, None]
    if is_singular.any() and (is_singular | ~is_known).all():
        raise towline.InputError("has equations of motion with no solution; check its inertia_matrix")
    is_sound = is_known & ~is_singular
    motions = np.linalg.solve(np.where(is_sound, impedance, np.eye(6)), force[..., None])
    return np.asarray(np.where(is_sound, motions, np.nan)[..., 0])

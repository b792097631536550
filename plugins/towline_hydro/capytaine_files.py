"""Capytaine's datasets, and those of ``towline hydrodynamics``. Their time factor is exp(-iωt)."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import towline
from towline import Array
from towline_hydro.database import LEVEL, Database, Springs
from towline_hydro.files import MAX_VALUES
from towline_hydro.wave_table import WaveTable
from towline_mechanics.matrices import MOTIONS

if TYPE_CHECKING:
    import xarray

DOFS = [motion.title() for motion in MOTIONS]
DOF_DIMS = ("influenced_dof", "radiating_dof")
DRIFTS = [f"drift_force_{MOTIONS[motion]}" for motion in LEVEL]


def load(path: Path) -> xarray.Dataset:
    import xarray

    try:
        # A small file can declare arrays of any size, and xarray would load the coordinates for its indexes.
        with xarray.open_dataset(path, engine="netcdf4", decode_cf=False, create_default_indexes=False) as file:
            if sum(math.prod(variable.shape) for variable in file.variables.values()) > MAX_VALUES:
                raise towline.InputError(f"holds more than the limit of {MAX_VALUES:,} values; save less in it")
        return xarray.load_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except (OSError, RuntimeError, TypeError, ValueError, LookupError, AttributeError):
        raise towline.InputError("is not a NetCDF file, or is damaged") from None


def with_complex_values(dataset: xarray.Dataset) -> xarray.Dataset:
    for name in [name for name, variable in dataset.data_vars.items() if "complex" in variable.dims]:
        dataset[name] = dataset[name].sel(complex="re", drop=True) + 1j * dataset[name].sel(complex="im", drop=True)
    return dataset


def faults(dataset: xarray.Dataset) -> list[str]:
    """Where a dataset departs from Capytaine's conventions for one rigid body."""
    problems = []
    if "wave_direction" in dataset and (largest := float(abs(dataset["wave_direction"]).max())) > math.tau * 1.001:
        problems.append(f"has wave directions up to {largest:g}, which cannot be Capytaine's radians; convert them")
    if set(DOFS) != set(map(str, np.ravel(dataset["radiating_dof"]))):
        problems.append(f"must have the degrees of freedom {', '.join(DOFS)} and no others")
    if dataset.attrs.get("incoming_waves_convention", "Nemoh").casefold() != "nemoh":
        problems.append("was made with another incoming_waves_convention than Capytaine's own; compute it again")
    return problems


def read_databases(path: Path, density: float, gravity: float) -> list[Database]:
    """One for each depth, for this water. A centre that the file does not give is NaN."""
    dataset = load(path)
    try:
        if lacking := [name for name in ("omega", "added_mass", "radiation_damping") if name not in dataset]:
            raise towline.InputError(f"is not a Capytaine dataset with radiation: it has no {lacking[0]}")
        if problems := faults(dataset):
            raise towline.InputError(". It also ".join(problems))
        dataset = with_complex_values(dataset).sel(dict.fromkeys(DOF_DIMS, DOFS))
        if "omega" not in dataset.dims:
            dataset = dataset.swap_dims({dataset["omega"].dims[0]: "omega"})
        dataset = dataset.sortby([name for name in ("omega", "water_depth", "forward_speed") if name in dataset.dims])
        layers = range(dataset.sizes.get("water_depth", 1))
        return [_database(dataset.isel(water_depth=layer, missing_dims="ignore"), density, gravity) for layer in layers]
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        cause = " ".join(str(error).split())[:200]
        raise towline.InputError(f"is not laid out as a Capytaine dataset ({cause}); export it again") from None


def _database(dataset: xarray.Dataset, density: float, gravity: float) -> Database:
    if not math.isclose(_number(dataset, "g") or gravity, gravity, rel_tol=0.01):
        raise towline.InputError(f"was made for a gravity of {_number(dataset, 'g'):g} m/s2; compute it again")
    own_density = _number(dataset, "rho") or density
    heavier = density / own_density
    frequencies = dataset["omega"].values.astype(float)
    added, damping = (_at_rest(dataset, name) for name in ("added_mass", "radiation_damping"))
    kept = (frequencies > 0) & np.isfinite(frequencies) & np.isfinite(added + damping).all(axis=(1, 2))
    added_mass = (added[kept] - 1j * damping[kept] / frequencies[kept, None, None]) * heavier
    springs = None
    if "hydrostatic_stiffness" in dataset:
        weighs_at = _point(dataset, "center_of_mass")
        stiffness = _values(dataset["hydrostatic_stiffness"], *DOF_DIMS) * heavier
        springs = Springs(stiffness, None if weighs_at is None else float(weighs_at[2]))
    centre, displacement = _point(dataset, "rotation_center"), _number(dataset, "disp_mass")
    origin = dataset.attrs.get("towline_origin")
    return Database(
        frequencies[kept],
        added_mass,
        _forces(dataset, heavier),
        _drift(dataset, heavier),
        springs,
        np.full(3, np.nan) if centre is None else centre,
        _number(dataset, "water_depth") or math.inf,
        displacement and displacement / own_density,
        _point(dataset, "center_of_buoyancy"),
        None if origin is None else np.array(origin, float).reshape(3),
    )


def _number(dataset: xarray.Dataset, name: str) -> float | None:
    return float(_values(dataset[name])) if name in dataset else None


def _point(dataset: xarray.Dataset, name: str) -> Array | None:
    return dataset[name].values.astype(float, casting="same_kind").reshape(3) if name in dataset else None


def _values(variable: xarray.DataArray, *dims: str) -> Any:
    """Over these dimensions, of which it may lack those of its cases."""
    if others := [dim for dim, size in variable.sizes.items() if dim not in dims and size > 1]:
        raise towline.InputError(f"has results for several values of {others[0]}; select one and save it again")
    lacking = [dim for dim in ("forward_speed", "wave_direction") if dim in dims and dim not in variable.dims]
    variable = variable.drop_vars(lacking, errors="ignore").expand_dims(lacking)
    return variable.isel({dim: 0 for dim in variable.dims if dim not in dims}).transpose(*dims).values


def _axis(dataset: xarray.Dataset, name: str) -> Array:
    return np.ravel(dataset[name].values if name in dataset else 0.0).astype(float)


def _at_rest(dataset: xarray.Dataset, name: str) -> Array:
    """With speeds in the file, Capytaine stores the values at rest under one of the wave directions."""
    speeds = _axis(dataset, "forward_speed")
    if 0 not in speeds:
        raise towline.InputError("has no results at a forward_speed of 0, from which the ship's radiation is found")
    values = _values(dataset[name], "forward_speed", "wave_direction", "omega", *DOF_DIMS)
    return np.asarray(np.fmax.reduce(values[int(np.argmax(speeds == 0)) if len(values) > 1 else 0]), float)


def _forces(dataset: xarray.Dataset, heavier: float) -> WaveTable | None:
    if "excitation_force" in dataset:
        force = dataset["excitation_force"]
    elif "diffraction_force" in dataset and "Froude_Krylov_force" in dataset:
        force = dataset["diffraction_force"] + dataset["Froude_Krylov_force"]
    else:
        return None
    if not np.iscomplexobj(force):
        raise towline.InputError("has forces without phases; save their complex values, with export_dataset")
    values = _values(force, "forward_speed", "wave_direction", "omega", "influenced_dof").astype(complex)
    speeds = _axis(dataset, "forward_speed") if "forward_speed" in force.dims else np.zeros(1)
    return WaveTable(
        speeds, np.degrees(_axis(dataset, "wave_direction")), _axis(dataset, "omega"), values.conj() * heavier
    )


def _drift(dataset: xarray.Dataset, heavier: float) -> WaveTable | None:
    """As ``far_field_mean_drift_force`` gives it: for pairs of directions, with the moment about the origin."""
    if not all(name in dataset for name in DRIFTS):
        return None
    pairs = np.array([_values(dataset[name], "omega", "wave_direction_k", "wave_direction_l") for name in DRIFTS])
    values = np.diagonal(pairs.real, axis1=2, axis2=3).T[None] * heavier
    return WaveTable(np.zeros(1), np.degrees(_axis(dataset, "wave_direction_k")), _axis(dataset, "omega"), values)

"""``towline hydrodynamics``: a hull's added mass, damping and wave forces."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

import towline
from towline import Array
from towline_hydro.files import check_points
from towline_ship._command_options import KNOT, POSITIVE, numbers, prepare, with_progress
from towline_ship._hull import Hull

if TYPE_CHECKING:
    import xarray

MESHES = (".stl", ".obj", ".ply", ".off")
USUAL_FROUDE_NUMBERS = np.array([0.0, 0.1, 0.2, 0.3])


def _depths(context: click.Context, option: click.Parameter, text: str) -> Array:
    items = text.split(",")
    finite = [item for item in items if item.strip().lower() not in ("deep", "inf")]
    listed = numbers(context, option, ",".join(finite) or None)
    return np.append([] if listed is None else listed, [math.inf] * (len(finite) < len(items)))


@click.command(context_settings={"show_default": True})
@click.argument("hull", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), required=True, help="NetCDF to write.")
@click.option("--draught", type=float, required=True, help="The waterline's z at half length, in m.")
@click.option("--trim", default=0.0, help="By the stern, in m.")
@click.option("--depth", "depths", default="deep", callback=_depths, help="Of the water, in m; one or several.")
@click.option("--knots", callback=numbers, help="Speeds.  [default: Froude 0 to 0.3 for offsets, 0 for a mesh]")
@click.option("--headings", callback=numbers, help="In deg; 0 is following seas.  [default: every 10]")
@click.option("--frequencies", callback=numbers, help="In rad/s.  [default: 56 that suit the hull and its panels]")
@click.option("--panel-size", type=POSITIVE, help="Longest side in m.  [default: to suit the hull]")
@click.option("--density", type=POSITIVE, default=1025.0, help="Of the water, in kg/m3.")
@click.option("--scale", type=POSITIVE, default=1.0, help="Metres for each unit of a mesh.")
def hydrodynamics(hull: Path, output: Path, **options: Any) -> None:
    """Compute the added mass, damping and wave forces of a HULL, with Capytaine.

    HULL is a table of offsets (columns x, y and z) or a mesh (.stl, .obj, .ply or .off), with x ahead and z up. The
    result holds for any GM, inertia and roll damping. Lists of numbers may have ranges, as in 10,15:30:5.
    """
    prepare(hull, output)
    if output.suffix.lower() != ".nc":
        raise click.UsageError(f"{output} must end in .nc")
    dataset = _database(hull, **options)
    packed = {"dtype": "f4", "zlib": True, "significant_digits": 4}
    try:
        dataset.to_netcdf(output, engine="netcdf4", encoding={"excitation_force": packed})
    except OSError as error:
        raise towline.RunError(f"{output} cannot be written: {error.strerror}") from None
    length, breadth, depth = dataset.attrs["wet_size"]
    click.echo(f"The wet hull is {length:.4g} m long, {breadth:.4g} m wide and {depth:.4g} m deep.")
    click.echo(
        f"It displaces {float(dataset.disp_mass) / 1e3:.4g} t, and has {dataset.hull_panels} panels. To use it, give"
    )
    click.echo(f'hydrodynamics = "{output.as_posix()}"')


def _database(
    path: Path,
    *,
    draught: float,
    trim: float,
    depths: Array,
    knots: Array | None,
    headings: Array | None,
    frequencies: Array | None,
    panel_size: float | None,
    density: float,
    scale: float,
) -> xarray.Dataset:
    from towline_ship._database_solver import Cases, solve_database, usual_frequencies
    from towline_ship._meshes import hydrostatics, wet_mesh
    from towline_ship._panel_flow import GRAVITY, hull_mesh

    if is_mesh := path.suffix.lower() in MESHES:
        mesh, origin, size = wet_mesh(path, draught, trim, panel_size, scale)
        length = float(np.ptp(mesh.vertices, axis=0).max())
    elif scale != 1:
        raise towline.InputError("--scale is for a mesh; give a table's unit in its headings, as in x (mm)")
    else:
        hull = Hull.read(path)
        length, size = hull.length, panel_size or hull.length / 39
        mesh = hull_mesh(hull, hull.hydrostatics(draught, trim=trim, density=density), size)
        origin = np.array([hull._shell.middle, 0.0, draught])
    if depths[0] <= (keel := -mesh.vertices[:, 2].min()):
        raise towline.InputError(f"the hull draws {keel:.3g} m, and is aground in {depths[0]:g} m of water")
    speeds = USUAL_FROUDE_NUMBERS[: 1 if is_mesh else None] * math.sqrt(GRAVITY * length)
    cases = Cases(
        depths,
        speeds if knots is None else np.union1d(0.0, knots * KNOT),
        np.arange(0.0, 351.0 if is_mesh else 181.0, 10.0) if headings is None else headings,
        usual_frequencies(length, size) if frequencies is None else frequencies,
    )
    if cases.frequencies[0] <= 0 or len(cases.frequencies) < 5:
        raise towline.InputError("give at least five frequencies, all above 0")
    check_points(math.prod(map(len, cases)))
    dataset = solve_database(mesh, cases, density, with_progress).assign(hydrostatics(mesh, density))
    return dataset.assign_attrs(
        hull=path.name, towline_origin=origin, towline_trim=trim, wet_size=np.ptp(mesh.vertices, axis=0)
    )

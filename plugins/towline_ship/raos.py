"""``python -m towline_ship.raos``: a table of RAOs from a hull's offsets."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

import towline
from towline import Array
from towline_hydro.files import check_points
from towline_mechanics.matrices import HEAVE, MOTIONS, PITCH, ROLL
from towline_ship._command_options import KNOT, POSITIVE, numbers, prepare, with_progress
from towline_ship._hull import Hull

if TYPE_CHECKING:
    from towline_ship._potential_flow import PanelModel

__all__: list[str] = []


@click.command(context_settings={"show_default": True})
@click.argument("offsets", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), required=True, help="CSV to write.")
@click.option("--draught", type=float, required=True, help="At half length, above the base line, in m.")
@click.option("--trim", default=0.0, help="By the stern, in m.")
@click.option("--gm", type=POSITIVE, required=True, help="Metacentric height, in m.")
@click.option("--radii", type=POSITIVE, nargs=3, required=True, help="Of gyration in roll, pitch and yaw, in m.")
@click.option("--roll-damping", type=click.FloatRange(0, 1), required=True, help="Its share of critical, in all.")
@click.option("--knots", default="0", callback=numbers, help="Speeds through the water.")
@click.option("--headings", default="0:180:15", callback=numbers, help="In deg; 0 is following seas.")
@click.option(
    "--frequencies",
    default="0.25:0.5:0.05,0.5:1.3:0.025,1.3:2:0.05,2:3:0.1",
    callback=numbers,
    help="Of the waves, in rad/s.",
)
@click.option("--panel-size", type=POSITIVE, help="Longest side in m.  [default: 1/39 of the length]")
@click.option("--depth", type=POSITIVE, default=math.inf, help="Of the water, in m.")
@click.option("--density", type=POSITIVE, default=1025.0, help="Of the water, in kg/m3.")
def _main(offsets: Path, output: Path, **options: Any) -> None:
    """Compute a ship's RAOs from its OFFSETS (columns x, y and z), with Capytaine."""
    prepare(offsets, output)
    try:
        lines = list(_table(offsets, **options))
    except towline.InputError as error:
        raise click.UsageError(str(error)) from None
    output.write_text("\n".join([*lines, ""]), encoding="utf-8")
    click.echo("\n".join(line[2:] for line in lines if line.startswith("#")))


def _table(
    offsets: Path,
    *,
    draught: float,
    trim: float,
    gm: float,
    radii: tuple[float, float, float],
    roll_damping: float,
    knots: Array,
    headings: Array,
    frequencies: Array,
    panel_size: float | None,
    depth: float,
    density: float,
) -> Iterator[str]:
    from towline_ship._potential_flow import PanelModel

    hull = Hull.read(offsets)
    upright = hull.hydrostatics(draught, trim=trim, density=density)
    size = panel_size or hull.length / 39
    if frequencies[0] <= 0 or len(frequencies) < 2:
        raise towline.InputError("give at least two frequencies, all above 0")
    if depth <= draught - min(section.z.min() for section in hull._sections) + abs(trim) / 2:
        raise towline.InputError(f"the hull is aground in {depth:g} m of water")
    check_points(len(knots) * len(headings) * len(frequencies))
    model = PanelModel(hull, upright, gm, np.array(radii), size, depth)
    cases = list(itertools.product(knots * KNOT, headings, frequencies))
    encounters = [model.encounter(frequency, heading, speed) for speed, heading, frequency in cases]
    # The natural frequencies must be in range as well; added mass lowers each by less than half.
    dry = np.sqrt(np.diag(model.restoring) / np.diag(model.mass))[[HEAVE, ROLL, PITCH]]
    model.prepare(min(*encounters, dry.min() / 2), max(*encounters, dry.max()), with_progress)

    water = "deep water" if math.isinf(depth) else f"{depth:g} m of water"
    panels = f"{model.body.mesh.nb_faces} hull panels and {model.body.mesh_including_lid.nb_faces} in all"
    yield f"# RAOs computed from {offsets.name} with Capytaine {metadata.version('capytaine')}: {panels}; {water}."
    tonnes = upright.displacement / 1e3
    yield f"# Draught {draught:g} m; trim {trim:g} m; {tonnes:.1f} t; roll damping {roll_damping:g}."
    yield from _scenario_keys(model, gm, radii, roll_damping, knots[-1] * KNOT)
    columns = (f"{name}_amplitude ({'m' if n < ROLL else 'deg'}/m),{name}_lead (deg)" for n, name in enumerate(MOTIONS))
    yield ",".join(["speed (kn),waves_toward (deg),frequency (rad/s)", *columns])
    dampers = {speed: model.roll_damper(roll_damping, speed) for speed in knots * KNOT}
    for speed, heading, frequency in cases:
        response = np.conj(model.response(frequency, heading, speed, dampers[speed]))
        response[ROLL:] *= 180 / math.pi
        pairs = (f"{abs(r):.4g},{np.angle(r, deg=True):.1f}" if abs(r) > 1e-5 else "0,0" for r in response)
        yield ",".join([f"{speed / KNOT:g},{heading:g},{frequency:g}", *pairs])


def _scenario_keys(
    model: PanelModel, gm: float, radii: tuple[float, ...], roll_damping: float, speed: float
) -> Iterator[str]:
    motions = [model.oscillation(motion, speed if motion in (HEAVE, ROLL, PITCH) else 0.0) for motion in range(6)]
    periods = "; ".join(f"{MOTIONS[n]} {motions[n].period:.2f} s" for n in (HEAVE, ROLL, PITCH))
    yield f"# Natural periods at {speed / KNOT:g} kn: {periods}. The keys of a ship that uses this table:"
    yield f"# rao_origin = {np.round(model.centre, 3).tolist()}"
    yield f"# rao_metacentric_height = {gm:g}"
    yield f"# gyration_radii = {list(radii)}"
    yield f"# added_mass = {[round(float(motion.added_mass), 3) for motion in motions]}"
    yield f"# heave_damping = {motions[HEAVE].damping:.3f}"
    yield f"# roll_damping = {max(roll_damping, motions[ROLL].damping):.3f}"
    yield f"# pitch_damping = {motions[PITCH].damping:.3f}"


if __name__ == "__main__":
    _main()

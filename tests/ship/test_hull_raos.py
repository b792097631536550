"""RAOs from a hull's offsets."""

import math

import capytaine
import numpy as np
import pytest
import xarray
from click.testing import CliRunner

import towline
from towline_ship import Hull
from towline_ship._potential_flow import PanelModel
from towline_ship.raos import _main

BARGE = "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x in (0, 10, 20) for y, z in [(0, 0), (3, 0), (3, 4)])
OPTIONS = ["--draught", "2", "--gm", "1", "--radii", "2.2", "5", "5", "--roll-damping", "0.1", "--panel-size", "2"]


@pytest.fixture
def barge(tmp_path):
    (tmp_path / "barge.csv").write_text(BARGE)
    return tmp_path / "barge.csv"


def raos(*arguments):
    return CliRunner().invoke(_main, [*map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("depth", [math.inf, 9])
def test_interpolating_the_flow_gives_what_capytaine_solves_directly(barge, depth):
    hull = Hull.read(barge)
    model = PanelModel(hull, hull.hydrostatics(2), 1.0, np.array([2.2, 5, 5]), 2.0, depth)
    assert model.body.mesh.volume == pytest.approx(20 * 6 * 2)
    model.prepare(1.0, 1.6)
    case = {"omega": 1.1, "wave_direction": math.radians(130), "forward_speed": 2.0, "water_depth": depth}
    case |= {"body": model.body, "rho": 1025.0, "g": 9.80665}
    solver, wave = capytaine.BEMSolver(), capytaine.DiffractionProblem(**case)
    radiation = [
        list(solver.solve(capytaine.RadiationProblem(radiating_dof=dof, **case)).forces.values())
        for dof in model.body.dofs
    ]
    fine = capytaine.mesh_parallelepiped((20, 6, 2), (0, 0, -1), resolution=(40, 40, 10), missing_sides={"top"})
    fine = capytaine.FloatingBody(fine, capytaine.rigid_body_dofs(rotation_center=(0, 0, model.centre[2] - 2)))
    incident = capytaine.bem.airy_waves.froude_krylov_force(capytaine.DiffractionProblem(**case | {"body": fine}))
    force = [value + incident[dof] for dof, value in solver.solve(wave).forces.items()]
    impedance = model.restoring - wave.encounter_omega**2 * model.mass - np.transpose(radiation)
    assert model.response(1.1, 130, 2.0, 0.0) == pytest.approx(np.linalg.solve(impedance, force), rel=0.005)


def test_the_commands_table_makes_a_barge_follow_a_long_wave(barge, tmp_path, run):
    done = raos(barge, "-o", tmp_path / "raos.csv", *OPTIONS, "--frequencies", "0.15,0.2", "--headings", "0:180:45")
    assert done.exit_code == 0, done.stderr
    origin = next(line for line in done.stdout.splitlines() if line.startswith("rao_origin"))
    ship = f'[ship]\nkind = "rao_ship"\ndraught = 2\nrao_file = "raos.csv"\n{origin}\n'
    sea = {"depth": 9000, "wave_height": 2, "wave_period": math.tau / 0.2, "waves_from": 45}
    result = run(ship, {"sea": sea, "run": {"duration": 90, "step": 0.05, "record": ["ship.sway"]}}).sel(
        time=slice(30, 90)
    )
    number = 0.2**2 / 9.80665
    phase, slope = 0.2 * result.time.values + number * 10 * math.sqrt(0.5), math.degrees(number) * math.sqrt(0.5)
    assert result.ship_heave.values == pytest.approx(np.cos(phase), abs=0.02)
    assert result.ship_sway.values == pytest.approx(math.sqrt(0.5) * np.sin(phase), abs=0.02)
    assert result.ship_pitch.values == pytest.approx(slope * np.sin(phase), abs=0.1 * slope)
    assert result.ship_heel.values == pytest.approx(slope * np.sin(phase), abs=0.1 * slope)


def test_a_dataset_from_capytaine_moves_the_ship_by_its_own_raos(run, tmp_path):
    mesh, centre = capytaine.mesh_parallelepiped(size=(20, 6, 4), resolution=(4, 2, 2)).immersed_part(), (0, 0, -0.5)
    body = capytaine.FloatingBody(mesh, capytaine.rigid_body_dofs(rotation_center=centre), center_of_mass=centre)
    cases = {"period": [6.0, 9.0], "wave_direction": np.radians([0, 120]), "forward_speed": [0.0, 1.0]}
    cases = xarray.Dataset(coords=cases | {"radiating_dof": list(body.dofs)})
    dataset = capytaine.BEMSolver().fill_dataset(cases, body, progress_bar=False)
    capytaine.export_dataset(tmp_path / "barge.nc", dataset)
    sea = {"depth": 900, "wave_height": 0.2, "wave_period": 6, "waves_from": 60}
    with pytest.warns(towline.TowlineWarning, match="no viscous damping"):
        result = run(
            '[ship]\nkind = "rao_ship"\nwater_speed = 1\nrao_file = "barge.nc"', {"sea": sea, "run.duration": 40}
        )
    rao = capytaine.post_pro.rao(dataset).sel(period=6, forward_speed=1).isel(wave_direction=1)
    late = result.sel(time=slice(30, None))
    wave = 0.1 * np.exp(-1j * (math.tau / 6 + 0.5 * (math.tau / 6) ** 2 / 9.80665) * late.time.values)
    assert late.ship_heave.values == pytest.approx((rao.sel(radiating_dof="Heave").item() * wave).real, abs=1e-5)
    assert np.radians(late.ship_heel.values) == pytest.approx(
        (rao.sel(radiating_dof="Roll").item() * wave).real, abs=1e-5
    )


def test_a_speed_at_which_the_ship_keeps_pace_with_the_waves_is_refused(barge):
    hull = Hull.read(barge)
    model = PanelModel(hull, hull.hydrostatics(2), 1.0, np.array([2.2, 5, 5]), 2.0, math.inf)
    with pytest.raises(towline.InputError, match="keeps pace"):
        model.encounter(2.0, 0.0, 9.80665 / 2.0)


@pytest.mark.parametrize(("headings", "words"), [("0:180:1e-9", "at most 1000"), ("0:180:25", "do not lead from")])
def test_a_range_that_is_endless_or_misses_its_end_is_refused(barge, tmp_path, headings, words):
    done = raos(barge, "-o", tmp_path / "raos.csv", *OPTIONS, "--headings", headings)
    assert done.exit_code == 2
    assert words in done.stderr

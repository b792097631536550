"""Motion in time from towline's own database, against Capytaine's solution at one frequency."""

import math

import numpy as np
import pytest
import trimesh
import xarray

import barges
import towline
from barges import STIFF, TENDER
from in_process import invoke
from support import GRAVITY, period_of, simulate
from towline_ship import Hull
from towline_ship._panel_flow import hull_mesh

DEEP = 1000


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("barge")
    (folder / "barge.csv").write_text(barges.OFFSETS)
    options = ["--draught", 2, "--panel-size", 1.7, "--depth", "6,deep", "--knots", 0, "--headings", "0:180:30"]
    done = invoke("hydrodynamics", "barge.csv", "-o", "barge.nc", *options, cwd=folder)
    assert done.exit_code == 0, done.stderr
    assert 'hydrodynamics = "barge.nc"' in done.stdout
    assert "6 m of water" in done.stderr
    return folder


@pytest.mark.parametrize("depth", [6, math.inf])
@pytest.mark.parametrize("loading", [STIFF, TENDER])
def test_the_ship_moves_as_capytaine_finds_for_its_loading_and_depth(folder, loading, depth):
    ship, frequencies = barges.ship(folder, loading), [0.5, 1.05, 1.7]
    hull = Hull.read(folder / "barge.csv")
    dataset = barges.solved(hull_mesh(hull, hull.hydrostatics(2), 1.7), loading, frequencies, [120], depth)
    for frequency in frequencies:
        found = barges.simulated_raos(ship, frequency, 120, min(depth, DEEP))
        expected = barges.capytaine_raos(dataset, frequency, 120)
        # In the shortest wave the tender barge all but stops rolling, and what is left has no phase to compare.
        is_null = np.abs(expected) < 0.02 * frequency**2 / GRAVITY
        assert is_null.sum() == (loading == TENDER and frequency == 1.7)
        assert (np.abs(found[is_null]) < 0.02 * frequency**2 / GRAVITY).all()
        assert np.abs(found / expected)[~is_null] == pytest.approx(1, abs=0.03)
        assert np.angle(found / expected, deg=True)[~is_null] == pytest.approx(0, abs=3)


@pytest.mark.parametrize("has_shape", [True, False])
def test_a_body_moves_as_the_ship_of_the_same_hull(folder, has_shape):
    keys = {"size": [20, 6, 4]} if has_shape else {"hydrodynamics_origin": [0, 0, 0]}
    body = barges.body(STIFF, hydrodynamics=str(folder / "barge.nc"), **keys)
    found = barges.simulated_raos(body, 1.05, 120, 6, gravity_at=barges.gravity_height(STIFF))
    assert found == pytest.approx(barges.simulated_raos(barges.ship(folder, STIFF), 1.05, 120, 6), rel=0.01)


@pytest.mark.parametrize("loading", [STIFF, TENDER])
def test_in_a_long_wave_it_follows_the_water_whatever_its_loading(folder, loading):
    frequency, toward = 0.22, math.radians(60)
    number = frequency**2 / GRAVITY
    surge, sway, heave, roll, pitch, _ = barges.simulated_raos(barges.ship(folder, loading), frequency, 60, DEEP)
    orbit = -1j * np.array([math.cos(toward), math.sin(toward)])
    assert [surge, sway, heave] == pytest.approx([*orbit, 1], rel=0.03)
    assert [roll, pitch] == pytest.approx([number * orbit[1], -number * orbit[0]], rel=0.1)


def roll_peaks(folder, **keys):
    """After a heeling moment has been taken off."""

    class Heeler(towline.Unit):
        moment = towline.Parameter("N m", tunable=True)
        frame = towline.LoadPort()

        def step(self, time, duration):
            self.frame.moment = towline.Vector(self.moment, 0, 0)

    tables = {
        "run": {"duration": 40, "step": 0.02},
        "sea": {"depth": DEEP},
        "hull": barges.ship(folder, TENDER) | keys,
        "heeler": {"kind": "heeler", "moment": barges.MASS * GRAVITY * TENDER[0] * math.radians(4)},
        "connections": {"heeler.frame": "hull.frame"},
        "events": {"release": {"time": 0.02, "set": "heeler.moment", "to": 0}},
    }
    heel = np.abs(simulate(tables, heeler=Heeler).hull_heel.values)
    return heel[1:-1][(heel[1:-1] > heel[:-2]) & (heel[1:-1] > heel[2:])][-5:]


@pytest.mark.parametrize("share", [0.04, 0.15])
def test_a_free_roll_dies_out_at_the_stated_share_of_critical(folder, share):
    peaks = roll_peaks(folder, roll_damping=share)
    assert np.log(peaks[0] / peaks[2]) == pytest.approx(math.tau * share / math.sqrt(1 - share**2), rel=0.05)


def test_quadratic_damping_takes_b_times_the_square_of_each_swing(folder):
    linear, both = (roll_peaks(folder, roll_damping=0.01, quadratic_roll_damping=b) for b in (0, 0.03))
    mean = 0.5 * (both[0] + both[1])
    further = np.log(both[0] / both[1]) - np.log(linear[0] / linear[1])
    assert further == pytest.approx(0.03 * mean, rel=0.08)


def test_a_dropped_body_heaves_at_the_period_of_its_added_mass_and_comes_to_rest(folder):
    body = barges.body(STIFF, hydrodynamics=str(folder / "barge.nc"), size=[20, 6, 4], position=[0, 0, 0.2])
    result = simulate({"run": {"duration": 60, "step": 0.02}, "sea": {"depth": DEEP}, "hull": body})
    heave = result.hull_position[:, 2]
    frequency = math.tau / period_of(heave.sel(time=slice(None, 9)))
    added = xarray.load_dataset(folder / "barge.nc").added_mass[-1, :, 2, 2].interp(omega=frequency)
    assert frequency**2 * (barges.MASS + float(added)) == pytest.approx(barges.MASS * GRAVITY / 2, rel=0.1)
    assert abs(heave.sel(time=slice(40, None))).max() < 1e-3


def test_an_stl_mesh_gives_a_body_that_floats_and_moves_as_the_offsets_do(folder, tmp_path):
    box = trimesh.creation.box(bounds=[[0, -3000, 0], [20_000, 3000, 4000]])
    box.export(tmp_path / "box.stl")
    options = ["box.stl", "-o", "box.nc", "--draught", 2, "--panel-size", 2.2, "--headings", "0:180:30"]
    refused = invoke("hydrodynamics", *options, cwd=tmp_path)
    assert (refused.exit_code, "--scale 0.001" in refused.stderr) == (2, True)
    assert invoke("hydrodynamics", *options, "--scale", 0.001, cwd=tmp_path).exit_code == 0
    height = barges.gravity_height(STIFF) + 2
    body = barges.body(STIFF, hydrodynamics=str(tmp_path / "box.nc"), centre_of_gravity=[10, 0, height])
    found = barges.simulated_raos(body | {"position": [-10, 0, -2]}, 0.8, 150, DEEP)
    found[:3] += np.cross(found[3:], [10, 0, height])
    expected = barges.simulated_raos(barges.ship(folder, STIFF), 0.8, 150, DEEP)
    assert found[[0, 1, 2, 4]] == pytest.approx(expected[[0, 1, 2, 4]], rel=0.03)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--depth", "1.5"], "aground in 1.5 m"),
        (["--frequencies", "1,2"], "at least five frequencies"),
        (["--panel-size", "0.05"], "larger --panel-size"),
        (["--scale", "0.001"], "--scale is for a mesh"),
        (["-o", "barge.csv"], "cannot be written"),
    ],
)
def test_the_command_refuses_what_it_cannot_do_before_it_starts(folder, options, words):
    done = invoke("hydrodynamics", "barge.csv", "-o", "other.nc", "--draught", 2, *options, cwd=folder)
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hull.draught": 2.5}, "made for a displacement of 246 t"),
        ({"hull.gyration_radii": [0.35, 0.25, 0.25]}, "0.35 m in roll"),
        ({"sea.depth": 3}, "holds for 6 m of water"),
        ({"sea.depth": 9}, "too far apart to interpolate; add 9 m"),
        ({"hull.added_mass": [0] * 6}, "added_mass can be left out"),
        ({"hull.wave_resistance": 1e-6, "hull.wave_drift": True, "sea.wave_period": 25}, "wave_resistance adds"),
    ],
)
def test_a_database_that_does_not_fit_is_named(folder, changes, words):
    sea = {"depth": 6, "wave_height": 1e-3, "wave_period": 8}
    with pytest.warns(towline.TowlineWarning, match=words):
        simulate({"run": {"duration": 0}, "sea": sea, "hull": barges.ship(folder, STIFF)}, changes)


def box(low, high):
    return trimesh.creation.box(bounds=[low, high])


@pytest.mark.parametrize(
    ("mesh", "draught", "words"),
    [
        (lambda hull: hull, 15, "reaches from 0 to 4 m"),
        (lambda hull: hull.submesh([np.flatnonzero(hull.face_normals[:, 2] > -0.5)], append=True), 2, "not closed"),
        (lambda hull: hull.submesh([np.flatnonzero(hull.face_normals[:, 1] > -0.5)], append=True), 2, "not closed"),
        (lambda hull: hull + box([15, -1, 0.5], [24, 1, 3]), 2, "solids overlap"),
    ],
)
def test_a_mesh_that_is_not_one_floating_skin_is_refused(tmp_path, mesh, draught, words):
    mesh(box([0, -3, 0], [20, 3, 4])).export(tmp_path / "hull.stl")
    done = invoke("hydrodynamics", "hull.stl", "-o", "hull.nc", "--draught", draught, "--panel-size", 2, cwd=tmp_path)
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"inertia": [1200, 6150, 6150]}, "radius of gyration of only 0.07 m"),
        (
            {"mass": 0.91 * barges.MASS, "released": False, "locked": ["surge", "sway", "yaw"]},
            "draught is over 5 % off",
        ),
        ({"size": [20, 6, 4], "centre_of_gravity": [10, 0, 0]}, "shape_centre"),
    ],
)
def test_a_body_whose_keys_do_not_suit_its_database_is_warned_of(folder, keys, words):
    body = barges.body(STIFF, hydrodynamics=str(folder / "barge.nc"), hydrodynamics_origin=[0, 0, 0]) | keys
    with pytest.warns(towline.TowlineWarning) as caught:
        simulate({"run": {"duration": 0.02, "step": 0.02}, "sea": {"depth": DEEP}, "hull": body})
    assert any(words in str(warning.message) for warning in caught)

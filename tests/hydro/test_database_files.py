"""Databases that Capytaine wrote, in its own format and in WAMIT's, and the model that is fitted to one."""

import math

import capytaine
import numpy as np
import pytest
import xarray
from capytaine.io.wamit import export_to_wamit
from capytaine.post_pro.mean_drift_force import far_field_mean_drift_force

import barges
import towline
from barges import STIFF
from support import simulate
from towline_hydro import state_space
from towline_ship import Hull
from towline_ship._panel_flow import hull_mesh

DEEP = 1000
FREQUENCIES = np.round(np.arange(0.2, 2.45, 0.1), 1)
HEADINGS = [0, 30, 60, 90, 120, 150, 180]
WAMIT = {"hydrodynamics": "barge.1", "hydrodynamics_forces": "barge.3", "hydrodynamics_length": 1}


@pytest.fixture(scope="module")
def dataset():
    hull = Hull(*np.loadtxt(barges.OFFSETS.splitlines()[1:], delimiter=",").T)
    mesh = hull_mesh(hull, hull.hydrostatics(2), 1.7)
    return barges.solved(mesh, STIFF, FREQUENCIES, HEADINGS, theta=np.radians(np.arange(-10, 371, 5)))


@pytest.fixture(scope="module")
def drift(dataset):
    return far_field_mean_drift_force(capytaine.post_pro.rao(dataset), dataset)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, dataset, drift):
    folder = tmp_path_factory.mktemp("files")
    whole = dataset.drop_vars(["kochin_radiation", "kochin_diffraction"]).merge(drift)
    capytaine.export_dataset(folder / "barge.nc", whole)
    export_to_wamit(whole, str(folder / "barge"), exports=("1", "3", "8", "hst"))
    return folder


def wamit_keys(folder, **more):
    keys = WAMIT | {"hydrodynamics_centre": [0, 0, barges.gravity_height(STIFF)]} | more
    return {key: str(folder / value) if str(value).startswith("barge") else value for key, value in keys.items()}


def assert_moves_as_capytaine(unit, dataset, **options):
    found, expected = barges.simulated_raos(unit, 1.0, 120, DEEP, **options), barges.capytaine_raos(dataset, 1.0, 120)
    assert found == pytest.approx(expected, rel=0.03)


def test_capytaines_own_file_moves_a_ship_as_its_raos_say(folder, dataset):
    assert_moves_as_capytaine(barges.ship(folder, STIFF), dataset)


def test_wamits_files_move_a_ship_the_same(folder, dataset):
    assert_moves_as_capytaine(barges.ship(folder, STIFF) | wamit_keys(folder), dataset)


def test_a_body_floats_on_the_stiffness_of_a_hst_file_with_a_loading_of_its_own(folder, dataset):
    keys = wamit_keys(folder, hydrodynamics_stiffness="barge.hst")
    keys["hydrodynamics_gravity_height"] = barges.gravity_height(STIFF)
    assert_moves_as_capytaine(barges.body(STIFF, **keys), dataset, gravity_at=barges.gravity_height(STIFF))
    higher = barges.body(barges.TENDER, **keys) | {"released": False, "centre_of_gravity": [0, -0.01, 0]}
    higher |= {"locked": ["surge", "sway", "yaw"], "hydrodynamics_origin": [0, 0, 0]}
    tables = {"run": {"duration": 0}, "sea": {"depth": DEEP}, "hull": higher}
    own = {key: value for key, value in higher.items() if not key.startswith("hydrodynamics")}
    result = simulate(tables | {"hull": own | {"hydrodynamics": str(folder / "barge.nc")}})
    assert math.radians(float(result.hull_roll)) == pytest.approx(0.01 / barges.TENDER[0], rel=0.01)


def test_a_length_scale_other_than_one_is_taken_off(folder, dataset, tmp_path):
    """By the WAMIT manual: A over rho·L^k with k from 3 to 5, and X over rho·g·L^m with m 2 or 3."""
    radiation, forces = np.loadtxt(folder / "barge.1"), np.loadtxt(folder / "barge.3")
    radiation[:, [1, 2]] = radiation[:, [2, 1]]
    radiation[:, 3:] /= 20.0 ** (3 + (radiation[:, 1:3] > 3).sum(axis=1, keepdims=True))
    forces[:, [3, 5, 6]] /= 20.0 ** (2 + (forces[:, [2]] > 3))
    title = "WAMIT Numeric Output -- Filename barge.1 21-Dec-2026 10:00:00"
    np.savetxt(tmp_path / "barge.1", radiation, header=title, comments=" ", newline="\r\n")
    np.savetxt(tmp_path / "barge.3", forces, encoding="utf-8")
    assert_moves_as_capytaine(barges.ship(folder, STIFF) | wamit_keys(tmp_path, hydrodynamics_length=20), dataset)


@pytest.mark.parametrize("form", ["capytaine", "wamit"])
def test_the_drift_force_is_that_of_the_file_and_the_result_says_so(folder, drift, form):
    keys = {"hydrodynamics": str(folder / "barge.nc")}
    keys = keys if form == "capytaine" else wamit_keys(folder, hydrodynamics_drift="barge.8")
    body = barges.body(STIFF, size=[20, 6, 4], **keys) | {"wave_drift": True, "released": False}
    sea = {"depth": DEEP, "wave_height": 0.4, "wave_period": math.tau / 1.8, "waves_from": 60}
    run = {"duration": 0, "record": ["hull.drift_force", "hull.drift_moment"]}
    result = simulate({"run": run, "sea": sea, "hull": body | {"locked": ["surge", "sway", "yaw"]}})
    expected = 0.2**2 * drift.sel(omega=1.8).isel(wave_direction_k=4, wave_direction_l=4).to_array().values.real
    assert [*result.hull_drift_force.values.ravel()[:2], result.hull_drift_moment.item()] == pytest.approx(
        expected, rel=1e-4
    )
    assert result.notes == "hull: the waves' drift force is from its hydrodynamics"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hydrodynamics_length": 20}, "in long waves its heave force is"),
        ({"hydrodynamics_origin": [7, 0, 2]}, "centre lies 3 m from"),
        ({"hydrodynamics_depth": 8}, "holds for 8 m of water"),
    ],
)
def test_a_wrong_scale_origin_or_depth_is_named(folder, keys, words):
    ship = barges.ship(folder, STIFF) | wamit_keys(folder, **keys)
    sea = {"depth": DEEP, "wave_height": 1e-3, "wave_period": 8}
    with pytest.warns(towline.TowlineWarning) as caught:
        simulate({"run": {"duration": 0}, "sea": sea, "hull": ship})
    assert any(words in str(warning.message) for warning in caught)


def spoiled(dataset):
    yield dataset.drop_vars("added_mass"), "it has no added_mass"
    yield dataset.drop_vars("rotation_center"), "hydrodynamics_centre is missing"
    yield dataset.isel(omega=[0, 1, 2]), "5 or more different frequencies"
    yield dataset.isel(radiating_dof=[2], influenced_dof=[2]), "degrees of freedom Surge"
    yield dataset.assign_coords(wave_direction=HEADINGS), "cannot be Capytaine's radians"
    yield dataset.assign_coords(g=1.62), "a gravity of 1.62"
    yield dataset.assign_coords(forward_speed=2.0), "no results at a forward_speed of 0"
    yield dataset.drop_vars(["excitation_force", "diffraction_force"]), "has no wave forces"
    yield dataset.assign(added_mass=dataset.added_mass.expand_dims(trim=[1, 2])), "several values of trim"


def test_a_dataset_that_will_not_do_is_refused_with_the_cause(folder, tmp_path):
    sea = {"depth": DEEP, "wave_height": 1, "wave_period": 8}
    for dataset, words in spoiled(xarray.load_dataset(folder / "barge.nc")):
        dataset.to_netcdf(tmp_path / "barge.nc")
        with pytest.raises(towline.InputError, match=words):
            simulate({"run": {"duration": 0}, "sea": sea, "hull": barges.ship(tmp_path, STIFF)})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hydrodynamics_length": False}, "hydrodynamics_length is missing; give the ULEN"),
        ({"hydrodynamics_forces": False}, "hydrodynamics_forces is missing"),
        ({"hydrodynamics_forces": "barge.1"}, "hydrodynamics_forces cannot be read.*holds no line with the seven"),
        ({"hydrodynamics": "barge.3"}, "goes with a WAMIT .1 file"),
        ({"hydrodynamics": False}, "hydrodynamics is missing; a ship in waves"),
    ],
)
def test_wamit_files_that_do_not_go_together_are_refused(folder, keys, words):
    ship = {
        key: value
        for key, value in (barges.ship(folder, STIFF) | wamit_keys(folder, **keys)).items()
        if value is not False
    }
    with pytest.raises(towline.InputError, match=words):
        simulate({"run": {"duration": 0}, "sea": {"depth": DEEP, "wave_height": 1, "wave_period": 8}, "hull": ship})


def test_an_irregular_frequency_that_the_model_cannot_follow_is_named(folder, tmp_path):
    dataset = xarray.load_dataset(folder / "barge.nc")
    dataset.radiation_damping.loc[{"omega": 1.5}] *= -1
    dataset.to_netcdf(tmp_path / "barge.nc")
    with pytest.warns(towline.TowlineWarning, match=r"misses its added mass and damping by \d+ % at 1.5 rad/s"):
        simulate({"run": {"duration": 0}, "sea": {"depth": DEEP}, "hull": barges.ship(tmp_path, STIFF)})


def test_the_fit_finds_a_known_retardation_function():
    """K(s) = R·s/(s² + 2·ζ·ω·s + ω²) in each motion, whose added mass at infinite frequency is given."""
    frequencies, natural = np.linspace(0.1, 3, 60), np.array([0.8, 0.8, 1.1, 1.1, 1.5, 1.5])
    rate = 1j * frequencies[:, None]
    exact = (2e5 + 3e5 / (rate**2 + 0.6 * natural * rate + natural**2))[:, :, None] * np.eye(6)
    model = state_space.fit(frequencies, exact, keeps_skew=False)
    assert model.infinite == pytest.approx(2e5 * np.eye(6), abs=200)
    assert np.diag(model.at(0.0)) == pytest.approx(2e5 + 3e5 / natural**2, rel=2e-3)
    assert model.misfit.max() < 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_noise_the_model_is_stable_and_gives_no_energy(dataset, seed):
    added, damping = (dataset[name].values for name in ("added_mass", "radiation_damping"))
    noise = 1 + 0.05 * np.random.default_rng(seed).standard_normal((2, *added.shape))
    model = state_space.fit(FREQUENCIES, added * noise[0] - 1j * damping * noise[1] / FREQUENCIES[:, None, None], False)
    assert model.poles.real.max() < 0
    scale = np.sqrt(np.median(np.abs(np.diagonal(added, axis1=1, axis2=2)), axis=0))
    assert np.linalg.eigvalsh(-model.at(np.geomspace(0.01, 100, 3000)).imag / np.outer(scale, scale)).min() > -1e-3
    assert model.growth_rate(dataset.inertia_matrix.values, dataset.hydrostatic_stiffness.values) < 1e-4

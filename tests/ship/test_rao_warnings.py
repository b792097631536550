"""RAOs that no free ship can have, that have holes, or that were made for another ship, loading or depth."""

import cmath
import math
import re
from pathlib import Path

import numpy as np
import pytest
import xarray
import yaml

import towline
from rao_writers import GRAVITY, bare, capytaine, cork, orcaflex, plain, shipx, wamit, water, write_rows
from support import RAO_TRAWLER, SCENARIOS
from towline._plugins import installed
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario

# Headings, and frequencies from a period of 63 s.
LONG = ([0, 45, 90, 135, 180], [0.1, 0.12, 0.3, 0.6, 1.2, 4.0])
TRAWLER = load_document(SCENARIOS / "trawler-alone.toml").overridden({"ship": RAO_TRAWLER})
WAVES = {"depth": 500, "wave_height": 1, "wave_period": 8}


def set_up(document, ship, sea):
    return build_scenario(document.overridden({"ship": ship, "sea": WAVES | sea}), installed()).units["ship"]


@pytest.fixture
def ship(write):
    """Set up a rao_ship with these keys."""
    document = load_document(write('ship.kind = "rao_ship"'))
    return lambda keys, **sea: set_up(document, keys, sea)


def said(unit):
    return "\n".join(unit._warnings)


def trawler(keys, **sea):
    return said(set_up(TRAWLER, keys, sea))


def table_at(unit, toward, frequency):
    parts = unit.table[0, list(unit.table_headings).index(toward), np.argmin(abs(unit.table_frequencies - frequency))]
    return parts[:6] + 1j * parts[6:]


def resonant(period, motions, damping=0.05):
    """A ship with a mass on a spring in these motions. Surge and sway are moored, and the rest float."""

    def response(frequency, toward):
        ratio = frequency * period / math.tau
        gains = [(-(ratio**2) if n < 2 else 1) / (1 - ratio**2 + 2j * damping * ratio) for n in range(6)]
        return water(frequency, toward) * [gain if n in motions else 1 for n, gain in enumerate(gains)]

    return response


@pytest.mark.parametrize(
    ("written", "key", "wrong"),
    [
        (bare, "rao_phase", "lead"),
        (bare, "rao_heading_zero", "following"),
        (bare, "rao_heading_90", "from-starboard"),
        (bare, "rao_rotation", "deg/m"),
        (bare, "rao_rotation", "rad/m"),
        (bare, "rao_axes", "ahead-port-up"),
        (wamit, "rao_frequency", "rad/s"),
        (wamit, "rao_frequency", "Hz"),
    ],
)
def test_a_wrong_convention_is_found_and_the_right_one_named(ship, tmp_path, written, key, wrong):
    keys = written(tmp_path, *LONG, ship=lambda f, h: water(f, h) / (1 + f**4))
    assert said(ship(keys)) == ""
    assert re.search(f'It would fit with (.*, or with )?{key} = "{keys[key]}"', said(ship(keys | {key: wrong})))


@pytest.mark.parametrize("wrong", [1, 20, 400])
def test_a_wrong_ulen_is_found_and_the_right_one_named(ship, tmp_path, wrong):
    keys = wamit(tmp_path, *LONG, ship=water)
    assert said(ship(keys | {"rao_length": wrong})).endswith("It would fit with rao_length near 40 m")


@pytest.mark.parametrize(
    ("response", "words"),
    [
        (
            lambda f, h: np.full(6, 1e-4j),
            "heave is 0.0001 m/m at 90 deg, where it should tend to 1 at 0 deg. No choice",
        ),
        (lambda f, h: water(f, h) / 2, "heave is 0.5 m/m at 0 deg"),
        (lambda f, h: water(f, h) * [1, 1, 1, 1, -1, 1], "pitch is 1 times the wave's slope and 180 deg out of phase"),
        (lambda f, h: water(f, h).conj(), 'rao_phase = "lag", .*but it declares otherwise'),
    ],
)
def test_a_table_that_does_not_follow_long_waves_warns(ship, tmp_path, response, words):
    assert re.search(words, said(ship(plain(tmp_path, *LONG, ship=response))))


@pytest.mark.parametrize(
    ("frequencies", "response"),
    [
        # It has heave of 1 at its lowest frequency, but past resonance and not in long waves.
        (np.arange(1, 1.5, 0.02) * math.sqrt(2) * math.tau / 12, resonant(12, [2])),
        *((np.arange(0.25, 1, 0.05), resonant(period, [3], 0.2)) for period in (18, 25, 40)),
        *((np.arange(0.05, 1, 0.01), resonant(period, [0, 1], 0.2)) for period in (20, 100, 150)),
        (LONG[1], lambda f, h: water(f, h) * [1, 1, 0.002, 0.001, 0.001, 1]),
    ],
    ids=["short", "roll 18 s", "roll 25 s", "roll 40 s", "moored 20 s", "moored 100 s", "moored 150 s", "tethered"],
)
def test_true_behaviour_that_misses_the_limits_gives_no_warning(ship, tmp_path, frequencies, response):
    assert said(ship(plain(tmp_path, LONG[0], frequencies, response))) == ""


def test_a_table_for_shallow_water_is_judged_at_the_depth_that_it_shows(ship, tmp_path):
    keys = plain(tmp_path, *LONG, ship=lambda f, h: water(f, h, 15))
    assert said(ship(keys, depth=15)) == ""
    assert re.match(
        r"plain.csv is, by its longest waves, for a depth near 1[456] m, but sea.depth is 500", said(ship(keys))
    )


def test_a_table_for_a_fast_ship_is_judged_at_its_speed(ship, tmp_path):
    """The water's velocity is the same, but acts for a shorter time. Its depth shows only if that is allowed for."""

    def under_way(frequency, toward):
        encounter = 1 - frequency * 12 * math.cos(math.radians(toward)) / GRAVITY
        return water(frequency, toward) / np.array([encounter, encounter, 1, 1, 1, 1])

    keys = plain(tmp_path, [150, 180], [0.22, 0.26], under_way) | {"rao_speed": 12}
    assert said(ship(keys, depth=5000, wave_period=26)) == ""
    assert said(ship(keys, depth=50, wave_period=26)).startswith("plain.csv is, by its longest waves, for deep water")


def test_two_rows_far_apart_in_phase_keep_their_amplitude_between_them_and_warn(ship, tmp_path):
    rows = [[toward, *row] for toward in LONG[0] for row in ([0.6, 1, 0], [0.8, 1, 150])]
    keys = write_rows(
        tmp_path / "dip.csv", ["waves_toward", "frequency (rad/s)", "heave_amplitude", "heave_lead"], rows
    )
    unit = ship(keys, wave_period=math.tau / 0.7)
    heave = np.interp(
        np.linspace(0.6, 0.8), unit.table_frequencies, unit.table[0, 0, :, 2] + 1j * unit.table[0, 0, :, 8]
    )
    assert abs(heave) == pytest.approx(1, abs=0.02)
    assert "too coarse for this sea: near 0.7 rad/s" in said(unit)
    assert "too coarse" not in said(ship(keys, wave_period=math.tau / 0.8))


def test_coarse_headings_warn_only_for_waves_from_between_them(ship, tmp_path):
    leads = {0: 0, 45: 0, 90: 0, 135: 140, 180: 140}
    rows = [[toward, frequency, 0.7, lead] for toward, lead in leads.items() for frequency in (0.6, 0.9)]
    keys = write_rows(
        tmp_path / "dip.csv", ["waves_toward", "frequency (rad/s)", "heave_amplitude", "heave_lead"], rows
    )
    assert "in waves toward 112 deg" in said(ship(keys | {"heading": 20}, waves_from=88))
    assert "too coarse" not in said(ship(keys | {"heading": 20}, waves_from=65))


def test_a_steady_turn_of_the_phase_is_followed_without_a_warning(ship, tmp_path):
    unit = ship(plain(tmp_path, LONG[0], np.arange(0.5, 1.2, 0.1), lambda f, h: [0, 0, cmath.exp(20j * f), 0, 0, 0]))
    assert said(unit) == ""
    assert len(unit.table_frequencies) > 20
    assert unit.table[0, 0, :, 2] == pytest.approx(np.cos(20 * unit.table_frequencies), abs=1e-6)


@pytest.mark.parametrize("stored", [False, True])
def test_a_frequency_without_values_is_left_out_of_a_dataset(ship, tmp_path, stored):
    keys = capytaine(tmp_path, *LONG)
    data = xarray.load_dataset(keys["rao_file"])
    data["excitation_force"][:, 0, 2] = np.nan
    if stored:
        values = np.array([[np.conj(cork(f, h)) for h in LONG[0]] for f in LONG[1]])
        order = np.argsort(["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"])
        data["RAO"] = data.excitation_force * 0 + np.array([values.real, values.imag])[..., order]
    data.to_netcdf(keys["rao_file"])
    unit = ship(keys)
    assert said(unit) == "cork.nc has no values at a frequency of 0.1 rad/s, so that is left out"
    assert table_at(unit, 45, 0.6) == pytest.approx(cork(0.6, 45))


def test_a_dataset_may_start_at_zero_frequency_where_surge_has_no_solution(ship, tmp_path):
    keys = capytaine(tmp_path, LONG[0], [0.0, 0.6, 1.2], ship=lambda f, h: cork(f or 1, h))
    data = xarray.load_dataset(keys["rao_file"])
    data["hydrostatic_stiffness"] = data.hydrostatic_stiffness * (data.omega > 0)
    data.to_netcdf(keys["rao_file"])
    assert table_at(ship(keys), 45, 0.6) == pytest.approx(cork(0.6, 45))


@pytest.mark.parametrize("written", [wamit, shipx])
@pytest.mark.parametrize(
    ("is_hole", "words"),
    [(lambda f, h: f == 0.1, "a frequency of 0.1 rad/s"), (lambda f, h: h % 90 == 60, "a heading of")],
)
def test_holes_in_a_text_file_are_left_out_and_named(ship, tmp_path, written, is_hole, words):
    keys = written(
        tmp_path, [0, 45, 60, 90, 135, 180], LONG[1], lambda f, h: cork(f, h) * (math.nan if is_hole(f, h) else 1)
    )
    unit = ship(keys)
    assert f"has no values at {words}" in said(unit)
    assert table_at(unit, 45, 0.6) == pytest.approx(cork(0.6, 45), abs=1e-6)


def test_a_file_with_no_values_at_all_is_refused(ship, tmp_path):
    with pytest.raises(towline.InputError, match="no values for its RAOs at any frequency"):
        ship(shipx(tmp_path, *LONG, ship=lambda f, h: np.full(6, math.nan + 0j)))


@pytest.mark.parametrize(("symmetry", "headings"), [("xz and yz planes", [0, 45, 90]), ("Circular", [30])])
def test_orcaflexs_symmetries_give_the_other_headings(ship, tmp_path, symmetry, headings):
    path = Path((keys := orcaflex(tmp_path, headings, LONG[1]))["rao_file"])
    model = yaml.safe_load(path.read_text("utf-8-sig"))
    model["VesselTypes"][0]["Symmetry"] = symmetry
    raos = model["VesselTypes"][0]["Draughts"][0]["DisplacementRAOs"]
    raos["RAOOrigin"][0] = 0
    path.write_text(yaml.safe_dump(model))
    # The writer's arm of 3 m ahead changes sway and heave alone, so the rotations tell.
    assert table_at(ship(keys), 225, 0.6)[3:5] == pytest.approx(cork(0.6, 225)[3:5])


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("ship.LIS", "1 2 3", "is from AQWA"),
        ("ship.txt", "ANSYS AQWA-LINE\n1 2 3", "is from AQWA"),
        ("RAO.tec", 'VARIABLES="w (rad/s)"', "is from Nemoh"),
        ("G1.SIF", "IDENT     1.0", "is from WADAM"),
        ("heave.rao", "#RAOTYPE : MOTION\n0.1 1 0", "is from HydroStar"),
        ("out00001.txt", "*** MOSES ***", "is from MOSES"),
        ("ship.out", "OCTOPUS Office", "is from Octopus"),
        ("input.re7", "1 2", r"ShipX \.re7"),
        ("ship.1", "6.0 1 1 0.5 0.1", "key hydrodynamics"),
        ("ship.hst", "3 3 100", "key hydrodynamics"),
        ("ship.csv", "# From AQWA\nwaves_toward,period,heave_amplitude,heave_lead\n0,x,1,0", 'row 3, column "period"'),
    ],
)
def test_a_format_that_is_not_read_is_named(ship, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(towline.InputError, match=words):
        ship({"rao_file": str(tmp_path / name)})


def test_wamits_forces_are_not_taken_for_motions_though_they_are_laid_out_alike(ship, tmp_path):
    keys = wamit(tmp_path, *LONG)
    forces = Path(keys["rao_file"]).rename(tmp_path / "cork.3")
    with pytest.raises(towline.InputError, match=r"not motions.*key hydrodynamics"):
        ship(keys | {"rao_file": str(forces), "rao_format": "wamit"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"metacentric_height": 1.3}, "metacentric_height is 1.3 m, but rao_metacentric_height is 0.91 m"),
        (
            {"metacentric_height": 1.3, "rao_metacentric_height": 1.3},
            "it is for a GM of 0.91 m, but rao_metacentric_height is 1.3 m",
        ),
        ({"roll_damping": 0.2}, "roll_damping is 0.2, but it is for 0.08"),
        (
            {"gyration_radii": [3.9, 9.2, 9.2]},
            r"gyration_radii are \[3.9, 9.2, 9.2\] m, but it is for \[3.6, 9.2, 9.2\]",
        ),
        (
            {"draught": 3.93},
            r"it is for a draught of 3.57 m, not 3.93; it is for a displacement of 654.5 t, not 75\d.*",
        ),
        ({"trim": 0.3}, "it is for a trim of -0.07 m, not 0.3.*"),
        ({"rao_origin": [18.4, 0, 3.475]}, r"rao_origin puts its centre of gravity at \[18.4, 0, 3.475\], .*"),
        ({"rao_origin": [19.535, 0, 0]}, r"rao_origin puts its centre of gravity at \[19.5., 0, 0\], .*"),
    ],
)
def test_a_table_for_another_loading_warns_of_the_cause_and_the_cure(keys, words):
    assert re.search(
        f"are wrong: {words}\\. To mend that, .*make a table for this case, or give hydrodynamics", trawler(keys)
    )


def test_small_differences_and_calm_water_give_no_warning():
    assert trawler({"metacentric_height": 0.92, "draught": 3.6, "roll_damping": 0.083, "trim": 0}) == ""
    assert trawler({"metacentric_height": 0.3}, wave_height=0, wave_period=False) == ""


@pytest.mark.parametrize(
    ("depth", "period", "warns"),
    # With the largest change of a significant motion between Capytaine's tables for deep water and for that depth.
    [(12, 5, "18 %"), (16.93, 5, ""), (16.93, 9.4, "47 %"), (22.27, 6.75, ""), (31.17, 9.4, "14 %"), (45, 9.4, "")],
)
def test_a_table_for_deep_water_warns_where_motions_change_by_over_a_tenth(depth, period, warns):
    text = trawler({}, depth=depth, significant_height=1, peak_period=period, wave_height=0, wave_period=False)
    assert bool(text) == bool(warns)
    assert text.startswith(f"trawler-2000hp-raos.csv is for deep water, but sea.depth is {depth} m") == bool(warns)


def test_a_table_that_says_nothing_of_itself_must_still_have_keys_that_suit_the_offsets(tmp_path):
    keys = plain(tmp_path, *LONG)
    assert trawler(keys | {"rao_origin": [0, 0, 0]}) == ""
    assert "rao_origin, [60, 0, 3], lies outside the hull" in trawler(keys | {"rao_origin": [60, 0, 3]})
    assert "18.4 m in pitch, which is 0.5 of the hull's length" in trawler(keys | {"gyration_radii": [3.6, 18.4, 18.4]})


def test_a_shipx_file_is_held_against_the_hull_by_its_dimensions_and_centre_of_gravity(tmp_path):
    amidships = {"rao_origin": [18.4, 0, 0]}
    assert trawler(shipx(tmp_path, *LONG) | amidships) == ""
    assert "for a length of 82.8 m, not 36.8" in trawler(shipx(tmp_path, *LONG, size=(82.8, 9, 3.57)) | amidships)
    assert "centre of gravity at [19.5, 0, 3.1]" in trawler(shipx(tmp_path, *LONG, centre=(-1.1, 3.1)) | amidships)


def test_a_dataset_is_held_against_the_ship_by_its_matrices_and_its_depth(tmp_path):
    """The matrices are about a point 2 m abaft the centre of gravity and 1 m below it."""
    mass, arm, names = 654.5e3, np.array([2.0, 0, 1]), ["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"]
    shift = np.block([[np.eye(3), np.cross(np.eye(3), arm).T], [np.zeros((3, 3)), np.eye(3)]])
    inertia = mass * shift.T @ np.diag(np.array([1, 1, 1, 3.6, 9.2, 9.2]) ** 2) @ shift
    stiffness = GRAVITY * np.diag([0, 0, 1025 * 259, mass * 0.91, mass * 30, 0])
    values = np.array([[np.conj(cork(f, h)) for h in LONG[0]] for f in LONG[1][3:]])
    dofs = ("influenced_dof", "radiating_dof")
    data = xarray.Dataset(
        {
            "RAO": (("complex", "omega", "wave_direction", "radiating_dof"), [values.real, values.imag]),
            "inertia_matrix": (dofs, inertia),
            "hydrostatic_stiffness": (dofs, stiffness),
        },
        {
            "omega": LONG[1][3:],
            "wave_direction": np.radians(LONG[0]),
            "complex": ["re", "im"],
            "g": GRAVITY,
            "rho": 1025,
        }
        | {"rotation_center": ("space_coordinate", [0.0, 0, 0]), "water_depth": 30.0}
        | dict.fromkeys(dofs, names),
    )
    data.to_netcdf(tmp_path / "ship.nc")
    keys = {"rao_file": str(tmp_path / "ship.nc"), "rao_origin": [17.535, 0, 2.475]}
    assert trawler(keys, depth=30) == ""
    text = trawler(keys | {"rao_metacentric_height": 1.2, "gyration_radii": [3, 9.2, 9.2]}, depth=12)
    assert all(words in text for words in ("GM of 0.91 m", "is for [3.6, 9.2, 9.2]", "is for a depth of 30 m"))

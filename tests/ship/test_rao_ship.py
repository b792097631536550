"""The ship with given RAOs, and the files that they come in."""

import math

import numpy as np
import pytest

import towline
from rao_writers import (
    FREQUENCIES,
    GRAVITY,
    MOTIONS,
    bare,
    capytaine,
    cork,
    orcaflex,
    plain,
    self_describing,
    shipx,
    wamit,
    whole_circle,
    write_rows,
)
from support import KNOT, SCENARIOS

EXAMPLE = SCENARIOS / "ship-raos.toml"
POINT = np.array([12.0, -9.0, 5.0])
SHIP = """
[run]
duration = 60
step = 0.02
record = ["ship.point_motion", "ship.eye.position", "ship.eye.velocity"]
[sea]
depth = 5000
significant_height = 1
peak_period = 8
wave_spreading = 2
waves_from = 340
[ship]
kind = "rao_ship"
heading = 10
points = [[12, -9, 5]]
eye_position = [12, -9, 5]
"""
# Significant amplitude and mean period of the derrick head's vertical motion, on the weather side and in the lee, by
# Beaufort number and heading. Computed for this project by a separate run of Capytaine, at a draught of 3.93 m.
DERRICK_HEAD = {
    (5, 90): (1.79, 6.1, 1.15, 6.3),
    (5, 135): (1.20, 4.9, 1.37, 5.0),
    (5, 45): (2.23, 7.5, 1.44, 7.8),
    (6, 90): (3.47, 6.8, 2.24, 6.9),
    (6, 135): (1.85, 5.5, 2.12, 5.4),
    (6, 45): (3.60, 7.9, 2.67, 8.1),
}


@pytest.mark.parametrize("toward", [30, 120, 255])
def test_in_a_regular_wave_a_point_moves_by_the_raos_at_the_encounter_frequency(run, tmp_path, toward):
    sea = {"significant_height": 0, "wave_height": 0.02, "wave_period": math.tau / 0.9, "waves_from": 190 - toward}
    ship = plain(tmp_path) | {"water_speed": 3, "rao_speed": 3}
    result = run(SHIP, {"sea": sea, "ship": ship, "run.output_step": 0.02}).sel(time=slice(30, None))
    rao, time = cork(0.9, toward), result.time.values
    encounter = 0.9 - 0.9**2 / GRAVITY * 3 * math.cos(math.radians(toward))
    expected = 0.01 * np.outer(np.exp(1j * encounter * time), rao[:3] + np.cross(rao[3:], POINT)).real
    assert result.ship_point_motion.values[:, 0] == pytest.approx(expected, abs=1e-5)
    slope = np.gradient(result.ship_eye_position.values, time, axis=0)[1:-1]
    assert result.ship_eye_velocity.values[1:-1] == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize("written", [whole_circle, bare, self_describing, wamit, orcaflex, capytaine, shipx])
def test_one_ship_in_each_format_moves_the_same(run, tmp_path, written):
    expected = run(SHIP, {"ship": plain(tmp_path)}).ship_point_motion.values
    assert expected.std() > 0.1
    # A rigid ship that turns about another point differs in the square of its angles.
    tolerance = 3e-3 if written is orcaflex else 1e-5
    assert run(SHIP, {"ship": written(tmp_path)}).ship_point_motion.values == pytest.approx(expected, abs=tolerance)


def test_complex_values_are_interpolated_so_that_a_phase_may_wrap(run, tmp_path):
    header = ["waves_from", "period", "heave_amplitude", "heave_lag"]
    ship = write_rows(tmp_path / "wrap.csv", header, [[0, math.tau / 0.5, 1, 350], [0, math.tau / 1.5, 1, 10]])
    sea = {"significant_height": 0, "wave_height": 2, "wave_period": math.tau, "waves_from": 10}
    with pytest.warns(towline.TowlineWarning, match="gives no surge or sway or roll"):
        heave = run(SHIP, {"sea": sea, "ship": ship, "run.output_step": 0.02}).ship_heave.sel(time=slice(30, None))
    assert heave.values == pytest.approx(math.cos(math.radians(10)) * np.cos(heave.time.values), abs=1e-5)


@pytest.mark.parametrize(
    ("written", "key"),
    [
        *((bare, key) for key in ("rao_phase", "rao_heading_zero", "rao_heading_90", "rao_frequency", "rao_rotation")),
        (wamit, "rao_frequency"),
        (wamit, "rao_length"),
    ],
)
def test_no_convention_is_guessed(run, tmp_path, written, key):
    with pytest.raises(towline.InputError, match=f"ship.{key} is missing"):
        run(SHIP, {"ship": {name: value for name, value in written(tmp_path).items() if name != key}})


def first_frequency_missing(folder):
    ship = plain(folder)
    (folder / "plain.csv").write_text((folder / "plain.csv").read_text().replace("\n0,0.3,", "\n0,,", 1))
    return ship


def cut_short(folder, written):
    ship = written(folder)
    path = folder / ship["rao_file"]
    path.write_text("\n".join(path.read_text().splitlines()[:-1]))
    return ship


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (lambda folder: plain(folder) | {"rao_phase": "lag"}, 'rao_file declares "lead"'),
        (lambda folder: orcaflex(folder, scale=0), "displacement RAOs that are all zero"),
        (lambda folder: capytaine(folder, without=["inertia_matrix"]), "no RAOs, and no inertia_matrix"),
        (lambda folder: capytaine(folder, without=["rotation_center"]), "rao_centre is missing"),
        (lambda folder: cut_short(folder, plain), "no row for waves toward 180 deg at 0 m/s and 4 rad/s"),
        (lambda folder: cut_short(folder, wamit), "lacks mode 6"),
        (lambda folder: plain(folder) | {"rao_format": "capytaine"}, "not a NetCDF file"),
        (first_frequency_missing, 'row 2, column "frequency" is empty'),
        (lambda folder: {}, "a ship in waves needs RAOs"),
    ],
)
def test_a_file_that_cannot_move_the_ship_is_refused_with_the_cause(run, tmp_path, written, words):
    with pytest.raises(towline.InputError, match=words):
        run(SHIP, {"ship": written(tmp_path)})


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (lambda folder: plain(folder, frequencies=FREQUENCIES[:7]), "of the sea's energy lies outside the 0.3 to 0.9"),
        (lambda folder: plain(folder, headings=[0, 90, 180]), "between headings"),
        # The mirror image of a derrick head's motion is that of the other derrick head, and not its own.
        (lambda folder: plain(folder) | {"rao_centre": [0, 9, 5]}, "between headings"),
        (lambda folder: plain(folder) | {"step": 0.5}, "too long to follow waves"),
        (lambda folder: plain(folder) | {"water_speed": 2}, "outside those of the RAOs"),
        (lambda folder: plain(folder) | {"linear_roll": 0.2}, "is over linear_roll"),
        (lambda folder: capytaine(folder, without=["dissipation"]), "no viscous damping"),
    ],
)
def test_a_table_that_does_not_cover_the_run_gives_a_warning(run, tmp_path, written, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        run(SHIP, {"ship": written(tmp_path)})


def test_three_hours_give_the_spectral_height_and_derrick_head_motion():
    columns = {"speed": "m/s", "waves_toward": "deg", "frequency": "rad/s"}
    for name, unit in (("heave", "1"), ("roll", "rad/m"), ("pitch", "rad/m")):
        columns |= {f"{name}_amplitude": unit, f"{name}_lead": "rad"}
    table = towline.read_table(SCENARIOS / "data" / "trawler-2000hp-raos.csv", columns)
    rows = np.isclose(table["speed"], 5.25 * KNOT) & (table["waves_toward"] == 135)
    heave, roll, pitch = (table[f"{n}_amplitude"][rows] * np.exp(1j * table[f"{n}_lead"][rows]) for n in MOTIONS[2:5])
    ratio = table["frequency"][rows] * 1.286 * 5.25 / math.tau
    peak = 3.3 ** np.exp(-((ratio - 1) ** 2) / (2 * np.where(ratio < 1, 0.07, 0.09) ** 2))
    spectrum = (1 - 0.287 * math.log(3.3)) * 5 / 16 * 2.5**2 * ratio**-5 * np.exp(-1.25 * ratio**-4) * peak
    variance = np.trapezoid(spectrum * abs(heave - 14.8 * roll - (24 - 19.535) * pitch) ** 2, ratio)

    result = towline.run(
        EXAMPLE, {"run.duration": "3 h", "run.output_step": 0.25, "sea.wave_state": "north-sea-6", "sea.waves_from": 45}
    )
    assert 2 * float(result.waves_significant_amplitude) == pytest.approx(2.5, rel=0.05)
    assert float(result.starboard_significant_amplitude) == pytest.approx(2 * math.sqrt(variance), rel=0.05)


@pytest.mark.parametrize(("beaufort", "heading"), DERRICK_HEAD)
def test_the_shipped_table_moves_the_derrick_head_as_a_separate_calculation_does(beaufort, heading):
    sea = {"wave_state": f"north-sea-{beaufort}", "waves_from": 180 - heading}
    result = towline.run(EXAMPLE, {"sea": sea, "run.duration": "30 min"})
    figures = [
        result[f"{side}_{name}"] for side in ("starboard", "port") for name in ("significant_amplitude", "period")
    ]
    assert figures == pytest.approx(DERRICK_HEAD[beaufort, heading], rel=0.15)

import math

import numpy as np
import pytest

import towline
from support import SCENARIOS

TONF = 9806.65
FORECASTLE, BRIDGE = SCENARIOS / "derrick-forecastle.toml", SCENARIOS / "derrick-bridge.toml"


def rig(scenario=FORECASTLE, **keys):
    return towline.run(scenario, {f"derrick.{key}": value for key, value in keys.items()})


@pytest.fixture(scope="module")
def table():
    return towline.run(SCENARIOS / "derrick-table.toml", jobs=1)


def errors(table, rows, column, variable, unit):
    def computed(row):
        case = {
            "derrick_slip_wire_parts": int(row["slip_wire_parts"]),
            "derrick_lift_parts": int(row["lift_parts_at_l1"]),
            "derrick_first_eye": float(row["l1_m"]),
            "derrick_warp_tension": float(row["warp_tension_tonf"]) * TONF,
        }
        return float(table[variable].sel(case, method="nearest", tolerance=1e-6)) / unit

    return np.array([computed(row) - float(row[column]) for row in rows if row[column]])


def test_lift_forces_are_the_printed_ones(table, printed):
    error = errors(table, printed("derrick_cases.csv"), "lift_force_tonf", "derrick_lift_force", TONF)
    assert len(error) == 92
    assert np.abs(error).max() < 0.08


def test_buckling_safeties_are_the_printed_ones(table, printed):
    error = errors(table, printed("derrick_cases.csv"), "buckling_safety", "derrick_buckling_safety", 1)
    assert len(error) == 94
    assert np.sqrt(np.mean(error**2)) < 0.06
    assert np.mean(np.abs(error) <= 0.11) >= 0.9


@pytest.mark.parametrize(
    ("scenario", "keys", "expected"),
    [
        (FORECASTLE, {}, [55.25, 8.549, 9.435, 1.366, 19.15, 4.066, 2.122]),
        (BRIDGE, {}, [66.94, 5.876, 1.378, 1.644, 12.17, 3.307, 2.881]),
        (
            FORECASTLE,
            {"first_eye": 9.5, "warp_tension": "20 tonf", "elevation": 10},
            [53.43, 23.84, 25.30, 2.952, 49.81, 6.268, 1.162],
        ),
    ],
)
def test_forces_match_a_separate_solution_of_the_statics(scenario, keys, expected):
    result = rig(scenario, **keys)
    forces = ["shackle_force", "guy_force", "lift_force", "gooseneck_thrust", "greatest_moment"]
    found = [result.derrick_half_angle, *(result[f"derrick_{name}"] / TONF for name in forces)]
    assert [*map(float, found), float(result.derrick_buckling_safety)] == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(("scenario", "steps", "load"), [(FORECASTLE, [25, 30], 25.1), (BRIDGE, [85, 90], 86.2)])
def test_it_buckles_between_the_printed_load_steps(scenario, steps, load):
    result = rig(scenario)
    assert [result.derrick_last_safe_load / TONF, result.derrick_first_unsafe_load / TONF] == pytest.approx(steps)
    assert float(result.derrick_buckling_load) / TONF == pytest.approx(load, abs=0.05)
    assert float(
        rig(scenario, warp_tension=float(result.derrick_buckling_load)).derrick_buckling_safety
    ) == pytest.approx(1)


@pytest.mark.parametrize(("parts", "printed_eye"), [(1, 8.0), (2, 9.5), (3, 10.0)])
def test_with_a_single_slip_wire_the_best_eye_is_within_a_step_of_the_printed_one(table, parts, printed_eye):
    cases = table.sel(derrick_slip_wire_parts=1, derrick_lift_parts=parts).isel(derrick_warp_tension=0)
    best = cases.isel(derrick_first_eye=0)
    assert abs(float(cases.derrick_buckling_load.idxmax()) - printed_eye) <= 0.5
    assert 20 < best.derrick_best_buckling_load / TONF < 25
    assert best.derrick_best_buckling_load >= cases.derrick_buckling_load.max()
    eyes = {"first_eye": float(best.derrick_best_first_eye), "second_eye": float(best.derrick_best_second_eye)}
    rigged = rig(slip_wire_parts=1, lift_parts=parts, **eyes)
    assert float(rigged.derrick_buckling_load) == pytest.approx(float(best.derrick_best_buckling_load))


@pytest.mark.parametrize(
    ("scenario", "parts"), [(BRIDGE, 1), (BRIDGE, 2), (BRIDGE, 3), (FORECASTLE, 2), (FORECASTLE, 3)]
)
def test_otherwise_all_parts_at_the_head_is_best(scenario, parts):
    result = rig(scenario, lift_parts=parts, first_eye=8)
    assert (result.derrick_best_first_eye, result.derrick_best_second_eye) == (10.5, 10.5)


def test_the_best_eye_stays_where_the_derrick_can_be_topped():
    def innermost(**keys):
        result = rig(slip_wire_parts=1, lift_parts=1, **keys)
        return min(result.derrick_best_first_eye, result.derrick_best_second_eye)

    assert innermost(upper_block_height=8) < 10
    assert innermost(upper_block_height=9.9) == 10


BARE = {"block_offset": 0, "guy_eye_offset": 0, "first_eye_offset": 0, "second_eye_offset": 0, "slip_wire_parts": 0}


def test_a_fixed_lift_and_the_bare_derrick_follow_the_simple_beam():
    result = rig(**BARE, lift="fixed", warp_tension=0)
    weight = 1.24 * TONF
    assert float(result.derrick_lift_force) == pytest.approx(weight / 2 * math.hypot(10.5, 6.58) / 6.58)
    assert float(result.derrick_gooseneck_thrust) == pytest.approx(weight / 2 * 10.5 / 6.58)
    assert float(result.derrick_greatest_moment) == pytest.approx(weight * 10.5 / 4)
    assert result.derrick_weakest_station == 5.25


def test_a_hook_above_sags_the_derrick_and_one_below_hogs_it_by_the_same_couple():
    above, below, none = (rig(hook_offset=offset) for offset in (0.19, -0.19, 0))
    middle = np.flatnonzero(above.derrick_moment_station == 5.25)[0]
    bending = [abs(float(result.derrick_moment_lines[middle, 0])) for result in (above, none, below)]
    couple = float(above.derrick_shackle_force) / 2 * 0.19
    assert -np.diff(bending) == pytest.approx([couple, couple])
    assert float(above.derrick_lift_force) == pytest.approx(float(below.derrick_lift_force))


def test_the_moment_lines_end_at_the_pins_and_peak_at_the_greatest_moment():
    result = rig(first_eye=8.5, second_eye=10)
    lines = result.derrick_moment_lines.values
    assert lines[0, :2] == pytest.approx([0, 0], abs=1e-6)
    assert lines[:, 3].max() == pytest.approx(float(result.derrick_greatest_moment))


def test_a_doubled_warp_halves_the_gallows_load_and_leaves_the_derrick_alone():
    # The roller is straight below the gallows block, and the sheave level with it and abeam.
    keys = BARE | {"sweep": 0, "block_reach": 0, "gallows_block": [0, 3.2, 3.5], "deck_roller": [0, 3.2, 1]}
    single, doubled = rig(**keys), rig(**keys, warp_parts=2)
    assert single.derrick_gallows_components.values / TONF == pytest.approx([7.5, 7.5, 0], abs=1e-9)
    assert float(doubled.derrick_gallows_force) / TONF == pytest.approx(3.75 * math.sqrt(2))
    assert [doubled.derrick_standing_part_force / TONF, single.derrick_standing_part_force] == pytest.approx([3.75, 0])
    assert doubled.derrick_buckling_safety == single.derrick_buckling_safety


@pytest.mark.parametrize(("scenario", "length", "sweep"), [(FORECASTLE, 14.914, 6), (BRIDGE, 19.126, -6)])
def test_the_guy_length_gives_the_sweep(scenario, length, sweep):
    assert float(rig(scenario, sweep=None, guy_length=length).derrick_sweep_angle) == pytest.approx(sweep, abs=0.01)


def test_a_slack_wire_warns_and_an_after_guy_takes_over():
    with pytest.warns(towline.TowlineWarning, match="fore guy is slack"):
        rig(BRIDGE, warp_spread=60)
    record = {"run.record": ["derrick.after_guy_force"], "derrick.warp_spread": 60}
    result = towline.run(BRIDGE, record | {"derrick.after_guy_point": [-10, 3, 3]})
    assert result.derrick_guy_force == 0 < result.derrick_after_guy_force
    with pytest.warns(towline.TowlineWarning, match="topping lift is slack"):
        rig(warp_dip=-30)


def test_a_stocky_derrick_warns_that_euler_does_not_hold():
    with pytest.warns(towline.TowlineWarning, match="slenderness of 77"):
        rig(diameter=0.4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"first_eye": 11}, "first_eye of 11 m lies beyond the head"),
        ({"wall": 15}, "wall of 15 m is more than half"),
        ({"guy_length": 15}, "sweep or guy_length"),
        ({"sweep": None, "guy_length": 40}, "guy_length of 40 m does not fit"),
        ({"modulus": 210_000}, "modulus must be at least 1000000 Pa"),
        ({"warp_tension": -1}, "cannot push"),
        ({"head_drop": -20}, "head_drop must be at least 0 m"),
        ({"hook_station": 0}, "hook_station must lie between"),
        ({"lower_block_height": 7}, "above upper_block_height"),
    ],
)
def test_a_rig_that_cannot_be_is_refused(keys, message):
    with pytest.raises(towline.InputError, match=message):
        rig(**keys)

import math

import numpy as np
import pytest

import towline
from support import SCENARIOS

CRITERIA = ["gz_30", "area_0_30", "area_0_40", "area_30_40", "gm"]


def table(**keys):
    """GZ = 0.30 sin 3φ."""
    return towline.run(SCENARIOS / "stability-pull-free.toml", {f"ship.{key}": value for key, value in keys.items()})


def hull(**keys):
    return towline.run(SCENARIOS / "stability.toml", {f"ship.{key}": value for key, value in keys.items()})


def figures(result, suffix=""):
    return [float(result[f"ship_{name}{suffix}"]) for name in CRITERIA]


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ({"rule": "fishing-vessel"}, [0.20, 0.055, 0.090, 0.030, 0.35]),
        ({"power": "1000 PS"}, [0.24, 0.066, 0.108, 0.036, 0.50]),
        ({}, [0.373, 0.1026, 0.1679, 0.0560, 0.50]),
        ({"least_gz_30": 0.25, "least_gm": 1}, [0.25, 0.1026, 0.1679, 0.0560, 1]),
    ],
)
def test_the_minima_are_those_of_the_rule_or_the_users(keys, limits):
    assert figures(table(**keys), "_limit") == pytest.approx(limits, rel=1e-3)


def test_each_criterion_has_its_margin_and_the_rule_is_labelled():
    result, exact = table(), [0.3, 0.1, 0.15, 0.05, 0.9]
    assert figures(result) == pytest.approx(exact, rel=1e-4)
    margins = 100 * (np.divide(exact, [0.373, 0.1026, 0.1679, 0.0560, 0.50]) - 1)
    assert figures(result, "_margin") == pytest.approx(margins, abs=0.1)
    assert float(result.ship_norm_power) / 735.5 == pytest.approx(1286, abs=0.5)
    assert (result.ship_passes, table(power="1500 PS").ship_passes) == (0, 1)
    assert "1970s Dutch rule is not current law" in result.ship_passes.long_name


def test_pulling_free_has_three_outcomes():
    stands, touches, capsizes = (table(winch_pull=pull) for pull in (300e3, 356.7e3, 360e3))
    assert [int(result.ship_pull_outcome) for result in (stands, touches, capsizes)] == [3, 2, 1]
    found = [stands.ship_pull_heel, stands.ship_pull_capsize_angle, stands.ship_pull_reserve, stands.ship_greatest_pull]
    assert found == pytest.approx([18.10, 41.10, 0.01268, 356.7e3], rel=1e-3)
    assert float(touches.ship_pull_heel) == pytest.approx(29.5, abs=0.1)
    assert capsizes.ship_pull_reserve == 0
    assert np.isnan(capsizes.ship_pull_heel)


def test_a_table_that_ends_before_the_capsize_angle_says_so():
    heels = [0, 10, 20, 30, 40]
    with pytest.warns(towline.TowlineWarning, match="ends at 40 deg"):
        result = table(righting={"heel": heels, "gz": [0.3 * math.sin(math.radians(3 * heel)) for heel in heels]})
    assert np.isnan(result.ship_pull_capsize_angle)


def test_a_hanging_gear_lists_the_ship_and_cuts_its_curve():
    result = table(hanging_mass="6.54 t", derrick_reach=14, derrick_height=5, winch_pull=None)

    def lever(degrees):
        heel = np.radians(degrees)
        return 0.3 * np.sin(3 * heel) - 0.14 * np.cos(heel) - 0.05 * np.sin(heel)

    assert result.ship_curve_gz.values == pytest.approx(lever(result.ship_curve_heel.values), abs=1e-4)
    assert lever([result.ship_list_angle, result.ship_vanishing_angle]) == pytest.approx([0, 0], abs=1e-4)
    assert 5 < result.ship_list_angle < 15 < 45 < result.ship_vanishing_angle < 60
    assert float(result.ship_gm) == pytest.approx(0.85)


def test_a_gear_too_heavy_to_hang_leaves_no_angle_of_rest():
    result = table(hanging_mass="20 t", derrick_reach=14, derrick_height=5)
    assert np.isnan(result.ship_list_angle)
    assert (result.ship_passes, result.ship_pull_outcome, result.ship_greatest_pull) == (0, 1, 0)


def test_a_box_from_offsets_follows_the_wall_sided_formula(tmp_path):
    points = "".join(f"{x},{y},{z}\n" for x in (0, 20, 40) for y, z in ((0, 0), (4, 0), (4, 10)))
    (tmp_path / "box.csv").write_text(f"x,y,z\n{points}")
    result = hull(
        offsets=str(tmp_path / "box.csv"), draught=5, metacentric_height=None, gravity_height=3, winch_pull=None
    )
    radius = 8**2 / (12 * 5)
    height, cosine = 2.5 + radius - 3, math.cos(math.radians(40))
    assert float(result.ship_gm) == pytest.approx(height)
    assert float(result.ship_gz_30) == pytest.approx(0.5 * (height + radius / 6))
    assert float(result.ship_area_0_40) == pytest.approx(height * (1 - cosine) + radius / 2 * (1 / cosine + cosine - 2))


def test_the_trawler_passes_at_its_printed_displacement_but_not_at_its_printed_draught():
    light, deep = hull(), hull(draught=3.93, winch_pull="400 kN")
    assert [light.ship_gz_30, deep.ship_gz_30] == pytest.approx([0.414, 0.245], abs=0.005)
    assert (light.ship_passes, light.ship_pull_outcome, deep.ship_passes, deep.ship_pull_outcome) == (1, 3, 0, 1)


def test_the_derricks_of_eleven_ships_ask_for_more_than_twenty_per_cent():
    breadths = [7.60, 6.80, 9.20, 7.80, 7.20, 8.00, 7.50, 7.50, 7.50, 7.70, 7.70]
    reaches = [10.90, 10.30, 12.15, 12.60, 10.50, 10.10, 11.70, 11.60, 11.50, 12.60, 12.60]
    found = [
        float(table(breadth=b, derrick_reach=r).ship_reach_over_breadth) for b, r in zip(breadths, reaches, strict=True)
    ]
    assert found == pytest.approx([1.43, 1.51, 1.32, 1.62, 1.46, 1.26, 1.56, 1.55, 1.53, 1.64, 1.64], abs=0.005)


def test_a_gm_that_does_not_fit_the_table_warns():
    with pytest.warns(towline.TowlineWarning, match="slope of 0.90 m"):
        table(metacentric_height=0.5)


@pytest.mark.parametrize(
    ("run", "keys", "message"),
    [
        (table, {"righting": {"heel": [0, 0.2, 0.4, 0.6, 0.8], "gz": [0, 0.1, 0.2, 0.2, 0.1]}}, "up to 0.8 deg"),
        (table, {"righting": {"heel": [10, 20, 30, 40, 50], "gz": [0.1, 0.2, 0.3, 0.2, 0.1]}}, "start upright"),
        (table, {"righting": {"heel": [0, 10, 20, 30, 40], "gz": [0, 16, 28, 30, 21]}}, "more than the breadth"),
        (table, {"power": None}, "power is missing"),
        (table, {"power": 2000}, "power must be at least 10000 W"),
        (table, {"gallows_height": None}, "gallows_height is missing"),
        (table, {"hanging_mass": 5000}, "derrick_reach is missing"),
        (hull, {"displacement": "654 t"}, "draught or displacement"),
        (hull, {"gravity_height": 3}, "metacentric_height or gravity_height"),
        (hull, {"draught": 9}, "draught must lie between"),
    ],
)
def test_bad_input_is_refused(run, keys, message):
    with pytest.raises(towline.InputError, match=message):
        run(**keys)

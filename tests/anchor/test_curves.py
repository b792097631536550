import math

import numpy as np
import pytest

import towline

WIND = {"current_speed": 0, "wind_speed": 20, "wind_from": 0}
PRESSURE = 0.5 * 1.225 * 20**2
CENTRED = {"hawse_position.y": 0}
PLAIN = {0: (-1, 0, 0), 45: (-0.7, 0.7, 0.1), 90: (0, 1, 0), 135: (0.7, 0.7, -0.1), 180: (0.8, 0, 0)}
LIGHTER = {"length": 100, "beam": 16, "draught": 5, "displacement": "7000 t", "side_area": 500, "front_area": 150}


@pytest.fixture
def table(tmp_path):
    def table(rows):
        path = tmp_path / "curves.csv"
        path.write_text("angle,cx,cy,cn\n" + "".join(f"{a},{x},{y},{n}\n" for a, (x, y, n) in rows.items()))
        return str(path)

    return table


def test_own_tables_replace_the_identified_curves(ride, table):
    in_wind = ride(WIND, CENTRED | {"wind_table": table(PLAIN)})
    assert in_wind.ship_equilibrium_chain_force.values[:2] == pytest.approx(PRESSURE * 520 * np.array([0.8, 1]))
    in_current = ride({"depth": 60}, CENTRED | {"current_table": table(PLAIN), "depth_ratios": [4, 100]})
    assert in_current.ship_chain_force.item() == pytest.approx(0.5 * 1025 * 230.3 * 14)


def test_a_whole_circle_gives_what_its_mirrored_half_does(ride, table):
    whole = PLAIN | {360 - angle: (cx, -cy, -cn) for angle, (cx, cy, cn) in PLAIN.items()}
    half, full = (ride({"wind_speed": 20, "wind_from": 250}, {"wind_table": table(rows)}) for rows in (PLAIN, whole))
    assert full.ship_chain_force.item() == pytest.approx(half.ship_chain_force.item())


def test_two_roots_within_a_tenth_of_a_degree_are_found(ride, table):
    spike = {90: (0, 1, 0), 90.05: (0, 1, 1), 90.1: (0, 1, 0)}
    result = ride(WIND, CENTRED | {"wind_table": table(PLAIN | spike)})
    share = 110 / 230.3  # The cn at which the force passes through the hawse.
    expected = [0, 90 + 0.05 * share, 90.1 - 0.05 * share, 180, 269.9 + 0.05 * share, 270 - 0.05 * share]
    assert np.sort(result.ship_equilibrium_heading.values)[:6] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({a: (x, -y, -n) for a, (x, y, n) in PLAIN.items()}, "change the sign of both cy and cn"),
        ({180 - a: row for a, row in PLAIN.items()}, "take each angle from 180"),
        ({a: row for a, row in PLAIN.items() if a < 180}, "must cover 0 to 180"),
        ({math.radians(a): row for a, row in PLAIN.items()}, "must cover 0 to 180"),
        (PLAIN | {0: (-1, 0.1, 0)}, "must be 0 at 0 and 180"),
        (PLAIN | {"90.0": (0, 2, 0)}, "the angle 90 has two rows"),
    ],
)
def test_a_table_in_another_convention_is_refused(ride, table, rows, message):
    with pytest.raises(towline.InputError, match=f"ship.wind_table cannot be used: .*curves.csv: .*{message}"):
        ride(ship={"wind_table": table(rows)})


def test_blendermann_head_and_stern_wind(ride):
    result = ride(WIND, CENTRED | {"wind_curves": "tanker_loaded"})
    assert result.ship_equilibrium_chain_force.values[:2] == pytest.approx(PRESSURE * 520 * np.array([0.55, 0.90]))


def test_blendermann_oblique_wind(ride):
    """Made fast where his formula puts the side force at 60 degrees, a ferry lies at that angle."""
    angle = math.radians(60)
    divisor = 1 - 0.4 * (1 - 0.45 * 520 / 1830 / 0.9) * math.sin(2 * angle) ** 2
    force = PRESSURE * math.hypot(520 * 0.45 * math.cos(angle), 1830 * 0.9 * math.sin(angle)) / divisor
    lever = 12 - 0.18 * 240 * (angle - math.pi / 2)
    ship = {"wind_curves": "ferry", "side_area_centre": 12, "length_overall": 240, "hawse_position": [lever, 0, 7]}
    result = ride(WIND, ship)
    assert result.ship_chain_force.item() == pytest.approx(force, rel=1e-6)
    assert min(result.ship_heading, 360 - result.ship_heading) == pytest.approx(60, abs=1e-4)


@pytest.mark.parametrize(
    ("sea", "ship", "message"),
    [
        ({"depth": 30}, {}, "depth over draught is outside the range"),
        ({"depth": 15}, {}, "depth over draught is outside the range"),
        ({}, {"displacement": "60000 t", "wind_curves": "ferry"}, "current curves hold for full-form ships"),
        ({}, {"side_area": 5000}, "wind curves hold for loaded tankers"),
        ({"wave_height": 3, "wave_period": 14}, {}, "enough to snatch at its chain"),
        ({}, {"rudder_angle": 50}, "where it stalls"),
        ({}, {"breaking_load": "100 kN"}, "over its breaking load"),
    ],
)
def test_leaving_the_range_of_the_model_warns(ride, sea, ship, message):
    with pytest.warns(towline.TowlineWarning, match=message):
        ride(sea, ship)


def test_a_tide_that_leaves_the_depth_range_warns_from_then(ride):
    with pytest.warns(towline.TowlineWarning, match=r"from t = 37\d\d s: depth over draught"):
        ride({"tide_range": 3.36, "high_water": 44_714 / 4}, hours=2)


def test_ships_alongside_add_their_load(ride):
    both = [LIGHTER | {"side": side, "shielding": 0.5} for side in ("port", "starboard")]
    result = ride(ship=CENTRED | {"alongside": both})
    assert result.ship_chain_force.item() == pytest.approx(0.5 * 1025 * 0.0801 * (230.3 * 14 + 2 * 100 * 5))


def test_a_ship_alongside_turns_the_bow_to_its_side(ride):
    assert 0 < ride(ship=CENTRED | {"alongside": [LIGHTER | {"side": "starboard", "shielding": 0}]}).ship_heading < 2


@pytest.mark.parametrize("shielding", [0, 0.6, 1])
def test_shielding_takes_its_share_of_the_covered_side(ride, shielding):
    """A pair moored amidships lies beam-on to the wind, where Blendermann's side force has no lever."""
    other = LIGHTER | {"side": "port", "shielding": shielding, "wind_curves": "cargo_loaded"}
    result = ride(WIND, {"wind_curves": "cargo_loaded", "hawse_position": [0, 0, 7], "alongside": [other]})
    assert result.ship_chain_force.item() == pytest.approx(PRESSURE * 0.85 * (1830 + 500 * (1 - shielding)), rel=1e-6)


def test_a_falling_tide_that_grounds_the_ship_warns(ride, table):
    ship = {"current_table": table(PLAIN), "depth_ratios": [0.5, 2], "holding_factor": 40}
    with pytest.warns(towline.TowlineWarning, match="the ship is aground"):
        ride({"tide_range": 6, "current_speed": 0.1}, ship, hours=6.3, step=10)


def test_a_rising_tide_that_lifts_the_anchor_off_the_bed_stops_the_run(ride):
    with pytest.raises(towline.RunError, match="no longer reaches from its hawse down to the bed"):
        ride({"tide_range": 1, "high_water": "3 h", "current_speed": 0}, {"chain_length": 24}, hours=3)

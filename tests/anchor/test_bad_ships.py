import re

import pytest

import towline

BARGE = {"length": 60, "beam": 10, "draught": 3, "displacement": "1500 t", "side_area": 150, "front_area": 40}
BARGE |= {"side": "port", "shielding": 0.5}


@pytest.mark.parametrize(
    ("ship", "message"),
    [
        ({"displacement": 82_700}, "displacement gives a block coefficient of 0.00078; a bare number is in kg"),
        ({"draught": 17}, "draught of 17 m puts the ship aground in 16.8 m"),
        ({"length_overall": 200}, "length_overall must be at least the length"),
        ({"chain_length": 6}, "chain_length of 6 m does not reach the bed, 23.8 m below the hawse"),
        ({"hawse_position": [225, 0, 7]}, "hawse_position is outside the ship"),
        ({"ground": "snad"}, 'ground cannot be "snad"; did you mean "sand"?'),
        ({"anchors": [{}, {}]}, "anchors.2.position is missing"),
        ({"anchors": [{"let_go": 5}]}, "anchors.1.let_go cannot be given, since the first anchor is down"),
        ({"anchors": [{}, {"let_go": 5, "position": [0, 9]}]}, "anchors.2.let_go cannot be given, since it has"),
        ({"anchors": [{"position": [0, 9, -17]}]}, "anchors.1.position needs two values"),
        ({"alongside": [BARGE, BARGE]}, "alongside.2.side is taken"),
        ({"alongside": [BARGE | {"ahead": 150}]}, "alongside.1.ahead puts it clear"),
        ({"side_area_centre": 5}, "side_area_centre is for Blendermann's formula alone"),
        ({"depth_ratios": [1, 2]}, "depth_ratios is the range of a current_table"),
        ({"current_table": __file__}, "depth_ratios must give the least and the greatest"),
        ({"wind_table": __file__, "wind_curves": "ferry"}, "wind_table and wind_curves both give"),
    ],
)
def test_bad_input_names_its_key_and_cause(ride, ship, message):
    with pytest.raises(towline.InputError, match=re.escape(f"ship.{message}")):
        ride(ship=ship)


def test_an_anchor_needs_its_size_or_the_equipment_number(run):
    ship = {key: value for key, value in BARGE.items() if key not in ("side", "shielding")}
    ship |= {"kind": "anchored_ship", "hawse_position": [28, 0, 2], "chain_length": 50}
    with pytest.raises(towline.InputError, match=r"ship\.anchor_size is missing; give it, or the ship's house_height"):
        run("[sea]\ndepth = 3.6", {"ship": ship})
    result = run("[sea]\ndepth = 3.6", {"ship": ship | {"anchor_size": 600, "link_diameter": "22 mm"}})
    assert result.ship_rated_holding.item() == pytest.approx(3 * 600 * 9.80665)


def test_an_anchor_underfoot_in_a_steady_state_warns(ride):
    with pytest.warns(towline.TowlineWarning, match="counts in a timed run only"):
        ride(ship={"anchors": [{}, {"let_go": 0}]})


def test_a_sheer_that_a_quasi_static_ship_cannot_have_warns(ride):
    with pytest.warns(towline.TowlineWarning, match="start_sheer has no effect"):
        ride(ship={"quasi_static": True, "start_sheer": 5}, hours=0.01)


def test_a_chain_too_stiff_to_step_is_an_error_and_no_hang(ride):
    with pytest.raises(towline.RunError, match="over 100,000 internal ones"):
        ride(ship={"axial_stiffness": 1e25}, hours=0.01)


def test_a_ship_that_lies_over_a_shoal_is_aground_in_the_steady_state(ride, tmp_path):
    """The current sets her south of her anchor, where the bed rises to 5 m."""
    (tmp_path / "shoal.csv").write_text("distance,depth\n-900,5\n-60,5\n-20,18\n900,18\n")
    with pytest.warns(towline.TowlineWarning) as caught:
        ride({"bed_profile": str(tmp_path / "shoal.csv"), "depth": 18})
    assert any("aground" in str(warning.message) for warning in caught)

import math

import numpy as np
import pytest

import towline
from support import DENSITY, simulate

MASS = 200 * DENSITY
BARGE = {"kind": "body", "mass": MASS, "size": [20, 5, 4], "position": [0, 0, 0], "locked": ["roll", "pitch"]}
FENDER = {"kind": "fender", "side": 2.5, "extent": [-10, 10], "thickness": 1, "stiffness": 1e6}
QUAY = {
    "sea": {"depth": 10},
    "quay": {"kind": "point", "position": [0, 3.5, 0], "eyes": {"fore": [6, 0, 0], "aft": [-6, 0, 0]}},
    "barge": BARGE,
    "fore": FENDER,
    "aft": FENDER,
    "connections": {
        f"{end}.{port}": to
        for end in ("fore", "aft")
        for port, to in (("base", f"quay.{end}"), ("hull", "barge.frame"))
    },
}
BERTHING = {"barge.position.y": -0.1, "run": {"duration": 3, "output_step": 0.005, "record": "barge.velocity"}}


def test_a_current_presses_a_barge_onto_both():
    result = simulate(QUAY, {"sea.current_speed": 1, "sea.current_from": 90, "barge.drag_area": [10, 40, 0]})
    assert (result.fore_reaction.item(), result.aft_reaction.item()) == pytest.approx([0.5 * DENSITY * 40 / 2] * 2)
    assert result.barge_position.values[1] == pytest.approx(0.5 * DENSITY * 40 / 2e6)


def test_it_takes_up_the_energy_of_berthing_and_gives_it_back():
    result = simulate(QUAY, BERTHING | {"barge.velocity": [0, 0.3, 0]})
    assert result.fore_compression.max() == pytest.approx(0.3 * math.sqrt(MASS / 2e6), rel=1e-4)
    assert result.barge_velocity[-1].values == pytest.approx([0, -0.3, 0], abs=1e-4)


def test_a_hull_that_slides_along_it_loses_the_impulse_of_friction():
    rough = {"fore.friction": 0.2, "aft.friction": 0.2, "barge.locked": ["roll", "pitch", "yaw"]}
    result = simulate(QUAY, BERTHING | rough | {"barge.velocity": [1, 0.3, 0]})
    assert result.barge_velocity[-1].values[0] == pytest.approx(1 - 0.2 * 2 * 0.3, rel=1e-3)


def test_between_two_equal_hulls_it_passes_on_all_the_momentum():
    other = BARGE | {"position": [0, 6, 0], "released": True, "eyes": {"fore": [6, -2.5, 0], "aft": [-6, -2.5, 0]}}
    result = simulate(QUAY, BERTHING | {"quay": other, "barge.velocity": [0, 0.3, 0]})
    assert result.barge_velocity[-1].values == pytest.approx([0, 0, 0], abs=1e-4)
    assert np.diff(result.quay_position.values[-2:, 1]).item() == pytest.approx(0.3 * 0.005, rel=1e-3)


def test_it_does_not_touch_a_hull_that_is_well_past_it_or_has_turned_its_back():
    passing = simulate(QUAY, BERTHING | {"barge.velocity": [0, 0.3, 0], "barge.position.x": 30})
    turning = simulate(QUAY, BERTHING | {"barge.angular_velocity": [0, 0, 90], "barge.position.y": -50})
    assert [result.fore_reaction.max() for result in (passing, turning)] == [0, 0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"barge.velocity": [0, 2.5, 0]}, "past rated_compression"),
        ({"barge.velocity": [0, 0.3, 0], "barge.position.x": -4.05}, "fore, from .* beyond the extent"),
    ],
)
def test_it_warns_where_it_no_longer_holds(keys, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        simulate(QUAY, BERTHING | keys)

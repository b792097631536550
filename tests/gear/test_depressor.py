import numpy as np
import pytest

import towline

WING = """
run.record = ["wing.mount.force", "wing.setting"]
sea.depth = 50
beam = { kind = "point", position = [0, 0, -20], velocity = [3, 0, 0] }
connections = { "wing.mount" = "beam.eye" }
[wing]
kind = "depressor"
area = 2
angle = 5
polar = { angle = [-20, 0, 20], lift = [-2, 0, 2], drag = [0.25, 0.05, 0.25] }
"""


@pytest.mark.parametrize("rise", [0, 8, -12])
def test_a_wing_has_lift_across_and_drag_along_the_flow_by_its_angle_of_attack(run, rise):
    level, up = np.cos(np.radians(rise)), np.sin(np.radians(rise))
    result = run(WING, {"beam.velocity": [3 * 0.6 * level, 3 * 0.8 * level, 3 * up], "wing.weight": 100})
    force, pressure = result.wing_mount_force.values + np.array([0, 0, 100]), 0.5 * 1025 * 3**2 * 2
    assert force @ [0.6 * up, 0.8 * up, -level] == pytest.approx(pressure * 0.1 * (5 + rise))
    assert force @ [0.6 * level, 0.8 * level, up] == pytest.approx(-pressure * (0.05 + 0.01 * abs(5 + rise)))


def test_a_wing_feels_the_current_and_nothing_in_air(run):
    assert float(run(WING, {"sea.current_speed": 1}).wing_down_force) == pytest.approx(0.5 * 1025 * 4**2 * 2 * 0.5)
    assert float(run(WING, {"beam.position.z": 1}).wing_down_force) == 0


def test_a_wing_is_steered_no_faster_than_it_can_turn_and_warns_off_its_polar(run):
    steer = {"time": 0, "set": "wing.angle", "to": 25}
    with pytest.warns(towline.TowlineWarning, match=r"from t = 1\.5\d* s: the angle of attack is outside"):
        result = run(WING, {"wing.turning_rate": 10, "events.steer": steer, "run.duration": 3})
    assert result.wing_setting.sel(time=[0, 1, 3]).values == pytest.approx([5, 15, 25])

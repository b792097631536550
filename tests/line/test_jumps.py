"""A ``paid_out`` that changes at once."""

import pytest

import towline

RIG = """
run = { duration = 1.5, output_step = 0.005, record = ["line.parted", "line.segment_tension"] }
sea.depth = 320
a = { kind = "point", position = [0, 0, -70] }
b = { kind = "point", position = [848, 0, -320] }
connections = { "line.top" = "a.eye", "line.bottom" = "b.eye" }
[line]
kind = "line"
length = 900
segments = 20
diameter = 0.09
mass_per_length = 78
weight_in_water = 700
axial_stiffness = 3.8e8
tangential_drag = 0.3
reserve = 100
breaking_load = 8e6
"""
# The lumped masses ring a little behind the wave of low tension.
RINGING = 1.05


def jump(to):
    return {"events.jump": {"time": 1, "set": "line.paid_out", "to": to}}


@pytest.mark.parametrize("step", [0.0005, 0.005, 0.1])
@pytest.mark.parametrize("length", [0.05, 1, 5, 80])
def test_paying_out_at_once_lowers_the_tension(run, length, step):
    result = run(RIG, jump(length) | {"run": {"step": step, "output_step": step}})
    tension = result.line_top_tension.values
    assert tension.max() < RINGING * tension[0]
    assert tension[result.time > 1].mean() < tension[0]
    assert not result.line_parted.any()


def test_hauling_in_at_once_is_a_shock_of_the_stretch_alone_and_warns(run):
    with pytest.warns(towline.TowlineWarning, match="give the change a ramp"):
        result = run(RIG, jump(-0.5))
    tension = result.line_top_tension.values
    assert tension.max() == pytest.approx(tension[0] + 3.8e8 * 0.5 / 44.5, rel=0.02)
    assert not result.line_parted.any()


def test_hauling_in_slack_at_once_is_no_shock(run):
    slack = {"a.position": [0, 0, -320], "b.position": [800, 0, -320]}
    result = run(RIG, slack | jump(-2))
    assert result.line_top_tension.values == pytest.approx(700 * 22.5, rel=0.1)


def test_a_held_signal_pays_out_in_stairs_without_spikes(run):
    class Stairs(towline.Unit):
        value = towline.Output("m", held=True)

        def step(self, time, duration):
            self.value = 0.2 * int(10 * time)

    stairs = {"drum.kind": "stairs", "connections": {"line.paid_out": "drum.value"}}
    tension = run(RIG, stairs, stairs=Stairs).line_top_tension.values
    assert tension.max() < RINGING * tension[0]

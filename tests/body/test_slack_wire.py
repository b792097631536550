"""The check against slack, on tensions whose static and dynamic parts are known."""

import numpy as np
import pytest

import towline

WIRE = """
[run]
duration = 240
step = 0.05
[static]
kind = "table"
unit = "kN"
table = { time = [0, 240], value = [20, 20] }
[swing]
kind = "sines"
unit = "kN"
amplitude = 0
period = 6
[wire]
kind = "probe"
unit = "kN"
[connections]
"wire.signal" = "static.value + swing.value"
[analyses.hoist]
kind = "slack_wire"
tension = "wire.value"
weight_in_water = "20 kN"
"""
ENTRY = {"time": [0, 120, 121, 240], "value": [50, 50, 20, 20]}


@pytest.mark.parametrize(("amplitude", "passes"), [(5, 1), (17.9, 1), (18.1, 0)])
def test_the_wire_passes_while_the_force_stays_under_nine_tenths_of_the_static_load(run, amplitude, passes):
    result = run(WIRE, {"swing.amplitude": amplitude})
    assert float(result.hoist_static_load) == 20e3
    assert float(result.hoist_upward_force) == pytest.approx(amplitude * 1e3, rel=1e-3)
    assert float(result.hoist_ratio) == pytest.approx(amplitude / 20, rel=1e-3)
    assert result.hoist_passes == passes


def test_the_loss_of_weight_at_the_surface_is_no_dynamic_force(run):
    assert float(run(WIRE, {"static.table": ENTRY}).hoist_upward_force) == pytest.approx(0, abs=1)


def test_a_slam_in_air_counts_from_the_weight_in_air(run):
    """The tension stays above the weight in water, so a check of the least tension alone would see nothing."""
    slam = {"time": [0, 80, 81, 82, 120, 121, 240], "value": [50, 50, 31, 50, 50, 20, 20]}
    result = run(WIRE, {"static.table": slam})
    assert [result.hoist_ratio, result.hoist_worst_time, result.hoist_passes] == pytest.approx([19 / 20, 81, 0])


def test_a_short_stay_in_air_at_the_start_is_not_lost(run):
    slam = {"time": [0, 4, 5, 6, 10, 11, 240], "value": [50, 50, 31, 50, 50, 20, 20]}
    assert run(WIRE, {"static.table": slam}).hoist_passes == 0


@pytest.mark.parametrize("left", [1.5, 0])
def test_a_load_that_sinks_no_faster_than_its_wire_fails_though_the_tension_is_steady(run, left):
    result = run(WIRE, {"static.table.value": [left, left]})
    assert [result.hoist_ratio, result.hoist_passes] == pytest.approx([1 - left / 20, 0])


@pytest.mark.parametrize("given", ["2 kN", "200 kN"])
def test_a_wrong_weight_does_not_make_a_failing_wire_pass(run, given):
    assert run(WIRE, {"swing.amplitude": 18.5, "analyses.hoist.weight_in_water": given}).hoist_passes == 0


def test_a_steady_state_gets_no_verdict(run):
    assert np.isnan(run(WIRE, {"run.duration": 0}).hoist_passes)


def test_the_tension_at_the_top_is_refused(run):
    with pytest.raises(towline.InputError, match="can hide slack at the load"):
        run(WIRE, {"analyses.hoist.tension": "wire.top_tension"}, probe=Top)


class Top(towline.Unit):
    unit = towline.PhysicalUnit()
    signal = towline.Input(unit)
    top_tension = towline.Output("N")

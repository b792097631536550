"""What a line tells its ports, its free ends, and where it is in the world."""

import numpy as np
import pytest
from scipy.special import jn_zeros

import towline
from towline._plugins import installed
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario

RIG = """
run.record = ["line.top.force", "line.bottom.force", "line.node_position", "line.segment_tension"]
sea.depth = 200
a = { kind = "point", position = [0, 0, -10] }
connections = { "line.top" = "a.eye", "line.bottom" = "free" }
[line]
kind = "line"
length = 100
segments = 20
diameter = 0.05
mass_per_length = 10
weight_in_water = 80
axial_stiffness = 1e7
"""
UPSIDE_DOWN = {"connections": {"line.top": "free", "line.bottom": "a.eye"}}


@pytest.mark.parametrize(
    ("ends", "held", "free", "tip"), [({}, "top", "bottom", -1), (UPSIDE_DOWN, "bottom", "top", 0)]
)
def test_a_free_end_hangs_still_with_its_point_mass(run, ends, held, free, tip):
    clump = [{"at": -100 * tip, "mass": 500, "weight_in_water": 4000}]
    result = run(RIG, ends | {"line.point_masses": clump, "run.duration": 2})
    assert result[f"line_{held}_tension"].values == pytest.approx(12000)
    assert not result[f"line_{free}_tension"].values.any()
    stretch = (4000 + 8000 / 2) * 100 / 1e7
    assert result.line_node_position.values[-1, tip] == pytest.approx([0, 0, -110 - stretch], abs=1e-6)


def test_a_free_line_streams_straight_at_its_critical_angle(run):
    result = run(RIG, {"a.velocity": [2, 0, 0], "run.duration": 2})
    ratio = 80 / (0.5 * 1025 * 1.2 * 0.05 * 4)
    cosine = np.hypot(1, ratio / 2) - ratio / 2
    chord = result.line_node_position.values[-1, 0] - result.line_node_position.values[-1, -1]
    assert chord[0] / np.linalg.norm(chord) == pytest.approx(cosine, rel=1e-6)
    assert result.line_top_tension.values == pytest.approx(8000 * np.sqrt(1 - cosine**2), rel=1e-6)


def test_a_free_end_that_reaches_the_bed_lies_on_it(run):
    result = run(RIG, {"sea.depth": 62.5, "run.duration": 2})
    assert result.line_top_tension.values == pytest.approx(80 * 52.5, rel=1e-6)
    assert float(result.line_node_position[-1, -1, 2]) == pytest.approx(-62.5, abs=1e-3)


@pytest.mark.parametrize("sections", [[], [{}, {"length": 0.02, "segments": 2}, {"length": 50}]])
def test_a_hanging_chain_swings_at_bernoullis_period(run, sections):
    """The short section makes the steps implicit."""
    line = {"normal_drag": 0, "normal_added_mass": 0, "sections": sections}
    push = {"time": 0, "set": "a.sway", "to": 0.1, "ramp": 8}
    result = run(RIG, {"line": line, "events.push": push, "run.duration": 200}).sel(time=slice(10, None))
    sway = result.line_node_position[:, :, 1].mean("line_node_index") - 0.1
    crossings = sway.time.values[1:][np.diff(np.sign(sway.values)) > 0]
    assert np.diff(crossings).mean() == pytest.approx(4 * np.pi / jn_zeros(0, 1)[0] * np.sqrt(100 / 8), rel=0.005)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"connections": {"line.top": "free"}}, r"line\.top is not connected, and nor is bottom"),
        (UPSIDE_DOWN | {"line.reserve": 5}, r"line\.reserve needs a drum at the top"),
        ({"line.point_masses": [{"at": 0, "mass": 1, "weight_in_water": 1}]}, r"point_masses\.1\.at must lie"),
        ({"line.point_masses": [{"at": 101, "mass": 1, "weight_in_water": 1}]}, r"point_masses\.1\.at must lie"),
    ],
)
def test_ends_that_cannot_be_are_refused(run, settings, words):
    with pytest.raises(towline.InputError, match=words):
        run(RIG, settings)


@pytest.mark.parametrize(
    ("line", "top_spring", "bottom_spring"),
    [
        ({}, 2e6, 2e6),
        ({"reserve": 10}, 2e6 / 0.45, 2e6),
        ({"axial_stiffness": False, "tension_table": {"strain": [0, 0.1, 0.2], "tension": [0, 1, 1e6 + 1]}}, 2e6, 2e6),
    ],
)
def test_a_line_describes_its_ends(write, line, top_spring, bottom_spring):
    unit = build_scenario(load_document(write(RIG)).overridden({"line": line}), installed()).units["line"]
    damper = 0.3 * np.sqrt(1e7 * 10)
    assert unit.top._end[:4] == pytest.approx((25, top_spring, damper, 100))
    assert unit.bottom._end[:4] == pytest.approx((25, bottom_spring, damper, 100))


def test_a_line_is_the_same_at_utm_coordinates(run):
    def at(offset):
        ends = {
            "a.position": np.add(offset, [0, 0, -10]),
            "b": {"kind": "point", "position": np.add(offset, [70, 20, -60])},
        }
        surge = {"time": 0, "set": "a.surge", "to": -2, "ramp": 2}
        more = {"connections": {"line.bottom": "b.eye"}, "sea": {"depth": 60, "current_speed": 1}}
        return run(RIG, ends | more | {"events.surge": surge, "run.duration": 3})

    offset = np.array([5.7e6, -4.5e5, 0])
    near, far = at(0 * offset), at(offset)
    assert far.line_top_force.values[0] == pytest.approx(near.line_top_force.values[0], rel=1e-12)
    assert far.line_top_force.values == pytest.approx(near.line_top_force.values, abs=0.01)
    assert far.line_node_position.values - offset == pytest.approx(near.line_node_position.values, abs=1e-6)


def test_a_line_on_sand_waves_is_the_same_at_utm_coordinates(run):
    def at(x):
        ends = {"a.position": [x, 0, -10], "b": {"kind": "point", "position": [x + 80, 0, -40]}}
        sea = {"depth": 40, "sand_wave_height": 3, "sand_wave_length": 40}
        return run(RIG, ends | {"connections": {"line.bottom": "b.eye"}, "sea": sea}).line_top_force.values

    assert at(5.7e6) == pytest.approx(at(0), abs=1e-3)


def test_a_line_with_a_free_end_weighs_what_is_left_as_it_is_hauled_in(run):
    """The sudden start has rung out after 40 s."""
    haul = {"time": 0, "set": "line.paid_out", "to": -97, "ramp": 97}
    result = run(RIG, {"line.reserve": 1, "events.haul": haul, "run.duration": 97}).sel(time=slice(40, None))
    assert result.line_top_tension.values == pytest.approx(80 * (100 - result.time.values), abs=40)

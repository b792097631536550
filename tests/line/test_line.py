import tomllib

import numpy as np
import pytest
from scipy.optimize import fsolve

import towline
from moordyn_peer import Case, simulate
from support import SCENARIOS

TANK = SCENARIOS / "chain-tank-test.toml"
RIG = """
run.record = ["line.top.force", "line.bottom.force", "line.node_position", "line.segment_tension"]
sea.depth = 100
a = { kind = "point", position = [0, 0, -10] }
b = { kind = "point", position = [0, 0, -60] }
connections = { "line.top" = "a.eye", "line.bottom" = "b.eye" }
[line]
kind = "line"
length = 300
segments = 100
diameter = 0.1
mass_per_length = 50
weight_in_water = 400
axial_stiffness = 2e7
"""
WEIGHT, STIFFNESS = 400, 2e7


def catenary(pieces, level, vertical):
    """Span and rise of elastic pieces (length, weight, EA, load at its upper end) under forces at the lower end."""
    span = rise = 0
    for length, weight, stiffness, load in pieces:
        top = vertical + weight * length
        span += level / weight * (np.arcsinh(top / level) - np.arcsinh(vertical / level)) + level * length / stiffness
        rise += (np.hypot(level, top) - np.hypot(level, vertical)) / weight + (top + vertical) * length / 2 / stiffness
        vertical = top + load
    return span, rise, vertical


@pytest.mark.parametrize(("level", "vertical"), [(5e4, -2e4), (2e5, -5e4), (1e6, 1e5)])
def test_a_hanging_line_is_the_elastic_catenary(run, level, vertical):
    span, rise, top = catenary([(300, WEIGHT, STIFFNESS, 0)], level, vertical)
    result = run(RIG, {"sea.depth": 1000, "b.position": [0.6 * span, 0.8 * span, -10 - rise]})
    assert result.line_top_force.values == pytest.approx([0.6 * level, 0.8 * level, -top], rel=0.005)
    assert float(result.line_bottom_tension) == pytest.approx(np.hypot(level, vertical), rel=0.005)
    middle = catenary([(150, WEIGHT, STIFFNESS, 0)], level, vertical)[1]
    assert float(result.line_node_position[50, 2]) == pytest.approx(-10 - rise + middle, abs=0.05)


def test_a_line_on_the_bed_is_the_catenary_from_its_touchdown(run):
    level = 6e4
    (hanging,) = fsolve(lambda length: catenary([(length, WEIGHT, STIFFNESS, 0)], level, 0)[1] - 90, 100)
    span = catenary([(hanging, WEIGHT, STIFFNESS, 0)], level, 0)[0] + (300 - hanging) * (1 + level / STIFFNESS)
    result = run(RIG, {"b.position": [span, 0, -100]})
    assert result.line_top_force.values == pytest.approx([level, 0, -WEIGHT * hanging], rel=0.005)


def test_sections_and_a_point_mass_hang_as_joined_catenaries(run):
    pieces = [(100, 60, 5e6, 0), (77, WEIGHT, STIFFNESS, 3e4), (123, WEIGHT, STIFFNESS, 0)]
    span, rise, top = catenary(pieces, 1e5, 1e4)
    overrides = {
        "sea.depth": 1000,
        "b.position": [span, 0, -10 - rise],
        "line.sections": [{}, {"length": 100, "weight_in_water": 60, "axial_stiffness": 5e6}],
        "line.point_masses": [{"at": 123, "mass": 4000, "weight_in_water": 3e4}],
    }
    assert run(RIG, overrides).line_top_force.values == pytest.approx([1e5, 0, -top], rel=0.005)


def test_a_line_weighs_more_above_the_water(run):
    result = run(RIG, {"a.position.z": 20, "b.position.z": -80, "line.length": 99, "line.segments": 7})
    wet = 99 * 0.8
    weight = float(result.line_top_tension - result.line_bottom_tension)
    assert weight == pytest.approx(WEIGHT * wet + 50 * 9.80665 * (99 - wet), rel=0.001)


def test_a_slack_line_hangs_straight_down_and_does_not_push(run):
    result = run(RIG, {"b.position": [100, 0, -100]})
    assert result.line_top_force.values == pytest.approx([0, 0, -WEIGHT * 90], abs=WEIGHT * 2)
    assert result.line_segment_tension.min() == 0


def test_a_light_rope_floats_at_the_surface(run):
    result = run(RIG, {"b.position": [280, 0, -10], "line.weight_in_water": -40, "line.segments": 30})
    assert float(result.line_node_position[15, 2]) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(("bearing", "drag", "axis"), [(0, 0.3, 0), (90, 1.4, 1)])
def test_a_current_drags_along_and_across(run, bearing, drag, axis):
    line = {"weight_in_water": 0, "length": 100, "axial_stiffness": 1e9, "normal_drag": 1.4, "tangential_drag": 0.3}
    result = run(RIG, {"line": line, "b.position": [101, 0, -10], "sea": {"current_speed": 2, "current_from": bearing}})
    total = (result.line_top_force + result.line_bottom_force)[axis]
    assert float(total) == pytest.approx((-1) ** (axis + 1) * 0.5 * 1025 * drag * 0.1 * 100 * 4, rel=0.005)


def test_a_taut_line_swings_at_the_frequency_of_a_string_with_added_mass(run):
    line = {"weight_in_water": 0, "length": 100, "segments": 40, "normal_drag": 0, "normal_added_mass": 2}
    pluck = {"time": 0, "set": "a.sway", "to": 0.1, "ramp": 2}
    result = run(RIG, {"line": line, "b.position": [101, 0, -10], "events.pluck": pluck, "run.duration": 100})
    sway = result.line_node_position.sel(time=slice(3, None))[:, 20, 1]
    crossings = sway.time.values[1:][np.diff(np.sign(sway.values - 0.05)) > 0]
    mass = 100 * (50 + 2 * 1025 * np.pi * 0.05**2)
    assert np.diff(crossings).mean() == pytest.approx(2 * np.sqrt(mass * 101 / (0.01 * STIFFNESS)), rel=0.005)


def test_a_line_dragged_over_the_bed_feels_coulomb_friction(run):
    ends = {"a.position": [303, 0, -100], "b.position": [0, 0, -100], "a.velocity.x": 1, "b.velocity.x": 1}
    steady = {"a.velocity": [1, 0, 0], "b.velocity": [1, 0, 0], "line.bed_friction": 0.7, "run.duration": 5}
    result = run(RIG, steady | ends)
    lost = (result.line_top_force + result.line_bottom_force)[:, 0]
    assert lost.values == pytest.approx(-0.7 * WEIGHT * 297, rel=0.01)


@pytest.mark.parametrize(("friction", "holds"), [(0.5, True), (0.1, False)])
def test_friction_holds_a_line_at_rest_against_a_cross_current(run, friction, holds):
    ends = {"a.position": [300, 0, -100], "b.position": [0, 0, -100], "line.segments": 30}
    flood = {"time": 1, "set": "sea.current_speed", "to": 1.5, "ramp": 5}
    result = run(
        RIG, ends | {"line.bed_friction": friction, "sea.current_from": 90, "events.e": flood, "run.duration": 60}
    )
    assert (float(result.line_node_position[-1, 15, 1]) < 1e-9) == holds


@pytest.mark.parametrize(("period", "measured"), [(1.25, 72.7), (3.5, 51.5)])
def test_the_chain_in_the_tank_matches_its_measurement_and_moordyn(period, measured):
    result = towline.run(TANK, {"across.period": period, "up.period": period})
    assert float(result.tension_maximum) == pytest.approx(measured, rel=0.05)

    def top(time):
        radius, angle = 0.1 - 0.1 * np.cos(np.pi * min(time / 5, 1)), 2 * np.pi * time / period
        return [32.554 + radius * np.cos(angle), 0, 0.3 - radius * np.sin(angle)]

    case = Case(tomllib.loads(result.scenario)["chain"], 3, top, (0, 0, -3), density=1000, options={"TmaxIC": 0})
    times, tension, _ = simulate(case, "RK2", 2.5e-4, 35, 0.005)
    assert float(result.tension_maximum) == pytest.approx(tension[times >= 17.5].max(), rel=0.01)


@pytest.mark.parametrize("start", [120, 299, 301, 777])
def test_a_line_that_is_paid_out_or_hauled_in_hangs_as_the_catenary_of_its_new_length(run, start):
    span, rise, top = catenary([(300, WEIGHT, STIFFNESS, 0)], 5e4, -2e4)
    line = {"length": start, "reserve": 200, "paid_out": 300 - start}
    result = run(RIG, {"sea.depth": 1000, "b.position": [span, 0, -10 - rise], "line": line})
    assert result.line_top_force.values == pytest.approx([5e4, 0, -top], rel=0.005)
    assert result.line_node_position[0].values.tolist() == [0, 0, -10]


def test_hauling_in_the_wire_leaves_the_chain_below_it(run):
    span, rise, top = catenary([(100, 60, 5e6, 0)], 1e4, 1e3)
    sections = [{}, {"length": 150, "weight_in_water": 60, "axial_stiffness": 5e6}]
    line = {"reserve": 1, "paid_out": -200, "sections": sections}
    result = run(RIG, {"sea.depth": 1000, "b.position": [span, 0, -10 - rise], "line": line})
    assert result.line_top_force.values == pytest.approx([1e4, 0, -top], rel=0.005)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"paid_out": -1}, "no reserve cannot be paid out or hauled in"),
        ({"reserve": 5, "paid_out": 6}, "give it a longer reserve"),
        ({"reserve": 5, "paid_out": -300}, "hauled in up to its end"),
        ({"reserve": 5, "paid_out": -99, "point_masses": [{"at": 99, "mass": 1, "weight_in_water": 9}]}, "point mass"),
    ],
)
def test_a_line_cannot_run_past_its_ends(run, line, words):
    with pytest.raises(towline.RunError, match=words):
        run(RIG, {"line": line})


def test_a_reserve_of_too_many_segments_is_refused(run):
    with pytest.raises(towline.InputError, match=r"line\.reserve needs 10000 more segments"):
        run(RIG, {"line.reserve": 3e4})


STRETCHED = {
    "line": {"weight_in_water": 0, "length": 100, "segments": 10, "linear_drag": 100},
    "b.position": [100, 0, -10],
    "run": {"duration": 20, "output_step": 0.005, "record": ["line.parted"]},
}


@pytest.mark.parametrize(
    "pull",
    [
        {"events.pull": {"time": 0, "set": "b.surge", "to": 2, "ramp": 20}},
        {"events.pull": {"time": 0, "set": "line.paid_out", "to": -20, "ramp": 200}, "line.reserve": 1},
    ],
)
def test_a_line_parts_in_its_weakest_section_and_then_carries_nothing(run, pull):
    sections = [{}, {"length": 20, "breaking_load": "200 kN"}]
    with pytest.warns(towline.TowlineWarning, match="reached its breaking_load and parted"):
        result = run(RIG, STRETCHED | pull | {"line.breaking_load": "300 kN", "line.sections": sections})
    assert float(result.time[result.line_parted.argmax("time")]) == pytest.approx(2e5 / STIFFNESS * 100 / 0.1, rel=0.03)
    assert float(result.line_bottom_tension.max()) == pytest.approx(2e5, rel=0.02)
    assert float(result.line_parted[-1]) == 1
    assert float(result.line_bottom_tension[-1]) < 2e3


def test_a_steady_tension_above_the_breaking_load_is_a_warning(run):
    with pytest.warns(towline.TowlineWarning, match="above the breaking load"):
        run(RIG, STRETCHED | {"run.duration": 0, "b.position.x": 102, "line.breaking_load": "300 kN"})

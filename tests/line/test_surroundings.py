"""Waves, wind, the surface and a sloping bed."""

import numpy as np
import pytest
from scipy.optimize import brentq

import towline

GRAVITY = 9.80665
RIG = """
run.record = ["line.top.force", "line.bottom.force", "line.node_position"]
sea.depth = 100
a.kind = "point"
b.kind = "point"
connections = { "line.top" = "a.eye", "line.bottom" = "b.eye" }
[line]
kind = "line"
length = 100
diameter = 0.05
mass_per_length = 10
weight_in_water = 80
axial_stiffness = 1e8
"""


def between(top, bottom):
    return {"a.position": top, "b.position": bottom}


def on_both_ends(result):
    return (result.line_top_force + result.line_bottom_force).values


def test_a_riser_in_a_wave_swings_as_in_moordyn(run):
    """Case 4 of Low and Langley. Without the water's acceleration MoorDyn gives 45.8 to 48.8 kN."""
    line = {"length": 170, "segments": 34, "diameter": 0.4, "mass_per_length": 165, "weight_in_water": 410}
    line |= {"axial_stiffness": 5e8, "normal_drag": 1}
    sea = {"wave_height": 10, "wave_period": 10, "waves_from": 180}
    result = run(RIG, between([0, 0, -5], [-100, 0, -55]) | {"line": line, "sea": sea, "run.duration": 90})
    tension = result.line_top_tension.sel(time=slice(60, None))
    assert [float(tension.min()), float(tension.max())] == pytest.approx([42.4e3, 52.9e3], rel=0.01)


@pytest.mark.parametrize("step", [0.005, 0.0005])
def test_a_taut_pipe_and_its_float_feel_the_inertia_of_the_water(run, step):
    """The pipe lies along the crests. The short steps share their samples of the sea."""
    pipe = {"length": 10, "segments": 4, "weight_in_water": 0, "normal_drag": 0, "normal_added_mass": 2}
    ball = {"at": 5, "mass": 20, "weight_in_water": 0, "added_mass": 10}
    sea = {"depth": 500, "wave_height": 2, "wave_period": 10, "ease_in": 5}
    settings = {"line": pipe | {"point_masses": [ball]}, "sea": sea, "run": {"duration": 16, "step": step}}
    result = run(RIG, between([0, 0, -10], [0, 10.1, -10]) | settings).sel(time=slice(6, None))
    squared = (2 * np.pi / 10) ** 2
    mass = 10 * (10 + 2 * 1025 * np.pi * 0.025**2) + 20 + 10
    force = np.hypot(*on_both_ends(result)[:, ::2].T)
    assert force == pytest.approx(mass * squared * np.exp(-10 * squared / GRAVITY), rel=0.005)


@pytest.fixture
def slope(tmp_path):
    (tmp_path / "bed.csv").write_text("distance,depth\n-800,0.1\n0,150\n1600,450\n")
    return {"sea": {"depth": 150, "bed_profile": tmp_path / "bed.csv"}}


def test_tension_on_a_smooth_slope_falls_by_weight_times_height(run, slope):
    """MoorPy gives the top 426 kN."""
    line = {"diameter": 0.09, "mass_per_length": 78, "weight_in_water": 700, "axial_stiffness": 3.8e8}
    line |= {"length": 870, "segments": 80}
    result = run(RIG, slope | between([0, 0, -14], [800, 0, -300]) | {"line": line, "run.duration": 2})
    assert result.line_top_tension.values == pytest.approx(426e3, rel=0.005)
    assert result.line_bottom_tension.values == pytest.approx(426e3 - 700 * 286, rel=0.005)


@pytest.mark.parametrize("speed", [1, -1])
def test_a_line_dragged_along_a_slope_feels_friction_in_its_plane(run, slope, speed):
    down = np.array([16, 0, -3]) / np.hypot(16, 3)
    top = np.array([160, 0, -180 - 80 * down[0] / (3e6 * 0.05)])
    moving = {"a.velocity": speed * down, "b.velocity": speed * down, "line.bed_friction": 0.7, "run.duration": 3}
    result = run(RIG, slope | between(top, top + 100.1 * down) | moving)
    assert on_both_ends(result) @ down == pytest.approx(-8000 * down[2] - speed * 0.7 * 7200 * down[0], rel=0.002)


@pytest.mark.parametrize(("friction", "holds"), [(0.2, True), (0.17, False)])
def test_friction_holds_a_parted_line_on_a_slope_below_its_angle(run, slope, friction, holds):
    line = {"bed_friction": friction, "sections": [{"length": 10, "breaking_load": 2000}, {}]}
    pull = {"time": 0, "set": "a.surge", "to": -0.1, "ramp": 10}
    settings = {"connections": {"line.bottom": "free"}, "b": False, "a.position": [160, 0, -180], "events.pull": pull}
    with pytest.warns(towline.TowlineWarning, match="reached its breaking_load and parted"):
        tip = run(RIG, slope | settings | {"line": line, "run.duration": 20}).line_node_position[:, -1, 0]
    assert (abs(float(tip[-1] - tip.sel(time=15))) < 1e-6) == holds


@pytest.mark.parametrize("segments", [5, 10, 20, 100])
def test_a_float_rests_at_the_draught_of_its_sphere_on_any_mesh(run, segments):
    line = {"length": 180, "segments": segments, "point_masses": [{"at": 40, "mass": 1000, "weight_in_water": -4e4}]}
    result = run(RIG, between([0, 0, -1], [150, 0, -50]) | {"sea.depth": 50, "line": line, "run.duration": 2})
    diameter = (6 / np.pi * (4e4 + 1000 * GRAVITY) / (1025 * GRAVITY)) ** (1 / 3)
    height = result.line_node_position.values[:, :, 2].max(axis=1)
    # It carries its own weight, and under 9 kN of line.
    assert (height > 0).all()
    assert height == pytest.approx(0, abs=0.25 * diameter)
    if segments >= 20:
        assert result.line_top_tension.values == pytest.approx(2530, rel=0.02)


def test_a_float_with_a_line_hanging_from_it_sinks_by_archimedes_law(run):
    ball = {"at": 0, "mass": 100, "weight_in_water": 100 * GRAVITY - 1025 * GRAVITY * np.pi / 6}
    line = {"length": 60, "segments": 12, "point_masses": [ball]}
    ends = {"connections": {"line.top": "free"}, "a": False, "b.position": [0, 0, -42.5], "sea.depth": 42.5}
    result = run(RIG, ends | {"line": line, "run.duration": 2})
    draught = brentq(lambda h: 1025 * GRAVITY * np.pi * h**2 * (1.5 - h) / 3 - 100 * GRAVITY - 80 * 42.5, 0, 1)
    assert result.line_node_position.values[:, 0, 2] == pytest.approx(0.5 - draught, abs=0.002)


def test_a_float_with_no_mass_rides_the_waves(run):
    line = {"length": 70, "mass_per_length": 0.5, "weight_in_water": 4, "axial_stiffness": 1e5, "diameter": 0.02}
    line["point_masses"] = [{"at": 0, "mass": 0, "weight_in_water": -5e3, "drag_area": 0.4, "added_mass": 250}]
    sea = {"depth": 50, "wave_height": 2, "wave_period": 8, "ease_in": 8}
    ends = {"connections": {"line.top": "free"}, "a": False, "b.position": [0, 0, -50]}
    height = run(RIG, ends | {"line": line, "sea": sea, "run.duration": 30}).line_node_position.values[:, 0, 2]
    assert np.ptp(height) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("segments", [7, 30])
def test_a_floating_rope_stays_within_its_width_of_the_surface(run, segments):
    line = {"length": 2950, "segments": segments, "diameter": 0.094, "mass_per_length": 6.8, "weight_in_water": -3.8}
    result = run(RIG, between([0, 0, -1], [2300, 0, -1160]) | {"line": line, "sea.depth": 1160})
    assert float(result.line_node_position[:, 2].max()) < 0.047


@pytest.mark.parametrize(("height", "dry"), [(10, 1), (-10, 0)])
@pytest.mark.parametrize(("bearing", "drag", "axis"), [(0, 0.3, 0), (90, 1.4, 1)])
def test_wind_drags_on_what_is_dry(run, height, dry, bearing, drag, axis):
    ball = {"at": 50, "mass": 1, "weight_in_water": 0, "drag_area": 0.5}
    line = {"normal_drag": 1.4, "tangential_drag": 0.3, "point_masses": [ball]}
    settings = {"line": line, "sea": {"wind_speed": 20, "wind_from": bearing}, "run.duration": 1}
    total = on_both_ends(run(RIG, between([0, 0, height], [101, 0, height]) | settings))[:, axis]
    assert total == pytest.approx((-1) ** (axis + 1) * dry * 0.5 * 1.225 * (drag * 5 + 0.5) * 400, rel=0.002, abs=1e-3)

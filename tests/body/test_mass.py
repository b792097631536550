import logging
import math

import numpy as np
import pytest

import towline
from support import DENSITY, GRAVITY, OSCILLATOR, WIRE, Mass, Spring, period_of, simulate

PAYLOAD = {"kind": "mass", "mass": "5 t", "volume": 1.2, "added_mass": 600, "drag_area": 2.0}
WEIGHT = (5000 - 1.2 * DENSITY) * GRAVITY
CRANE = {
    "sea": {"depth": 200},
    "tip": {"kind": "point", "position": [0, 0, -1]},
    "wire": WIRE | {"length": 100},
    "load": PAYLOAD,
    "connections": {"wire.top": "tip.eye", "wire.bottom": "load.eye"},
}
SHAKE = {"shake": {"kind": "sines", "unit": "m", "amplitude": 1, "period": 4, "ease_in": 4}}
SHAKEN = SHAKE | {"connections.tip.heave": "shake.value", "run.duration": 12, "run.output_step": 0.01}


@pytest.mark.parametrize("guess", [None, [0, 0, -95], [0, 0, -1], [300, -40, 50], [0, 0, -250]])
def test_a_load_hangs_under_the_tip_from_any_guess(guess):
    result = simulate(CRANE, {"load.position": guess})
    stretch = (WEIGHT + 55 * 50) * 100 / 6.5e7
    assert result.load_position.values == pytest.approx([0, 0, -101 - stretch], abs=1e-5)
    assert result.wire_top_tension.item() == pytest.approx(WEIGHT + 5500)


def test_in_air_it_has_its_whole_weight():
    result = simulate(CRANE, {"tip.position.z": 150})
    assert result.wire_bottom_tension.item() == pytest.approx(5000 * GRAVITY)


@pytest.mark.parametrize("flow", [{"sea.current_speed": 2}, {"tip.velocity": [2, 0, 0]}])
def test_a_current_and_a_tow_give_the_same_drag(flow):
    result = simulate(CRANE, flow | {"run.record": "wire.bottom.force"})
    assert result.wire_bottom_force.values == pytest.approx([0.5 * DENSITY * 2 * 2**2, 0, WEIGHT], abs=1e-3)


def test_the_wind_blows_a_load_in_air_aside():
    result = simulate(CRANE, {"tip.position.z": 150, "sea.wind_speed": 20, "run.record": "wire.bottom.force"})
    assert result.wire_bottom_force.values[0] == pytest.approx(0.5 * 1.225 * 2 * 20**2)


def test_it_bounces_with_its_added_mass_and_a_third_of_the_wire():
    start = {"load.position": [0, 0, -101.04], "load.released": True, "load.drag_area": 0}
    result = simulate(CRANE, start | {"run.duration": 5, "run.output_step": 0.005})
    assert period_of(result.load_position[:, 2]) == pytest.approx(math.tau * math.sqrt((5600 + 640 / 3) / 6.5e5), 1e-3)


def test_a_dropped_mass_falls_freely_and_then_sinks_at_its_terminal_speed():
    drop = {"load": PAYLOAD | {"position": [0, 0, 30], "released": True}, "sea.depth": 500}
    speed = -simulate(drop, {"run": {"duration": 20, "record": "load.velocity.z"}}).load_velocity_z
    assert speed.sel(time=2).item() == pytest.approx(2 * GRAVITY)
    assert speed[-1].item() == pytest.approx(math.sqrt(WEIGHT / (0.5 * DENSITY * 2)))


def test_a_buoy_floats_as_a_sphere_does_and_drifts_with_the_current():
    radius, draught = 1.0, 0.6
    buoy = {"kind": "mass", "volume": 4 / 3 * math.pi, "mass": DENSITY * math.pi * draught**2 * (radius - draught / 3)}
    result = simulate({"buoy": buoy | {"drag_area": 1}, "sea": {"depth": 30, "current_speed": 1}, "run.duration": 5})
    assert result.buoy_position[-1].values == pytest.approx([-5, 0, radius - draught], abs=1e-6)


def test_a_neutral_mass_moves_as_the_water_does():
    sea = {"depth": 500, "wave_height": 0.02, "wave_period": 8, "ease_in": 16}
    blob = {"kind": "mass", "volume": 1, "mass": DENSITY, "added_mass": 500, "position": [0, 0, -10]}
    orbit = simulate({"sea": sea, "blob": blob, "run.duration": 32}).blob_position.sel(time=slice(20, None))
    radius = 0.01 * math.exp(-10 * (math.tau / 8) ** 2 / GRAVITY)
    assert np.ptp(orbit.values, axis=0) == pytest.approx([2 * radius, 0, 2 * radius], rel=0.02)


CLUMP = {
    "sea": {"depth": 30, "current_speed": 1},
    "clump": {"kind": "mass", "mass": 3000, "position": [500, 20, -30], "bed_friction": 0.5},
    "buoy": {"kind": "mass", "mass": 100, "volume": 1, "drag_area": 1, "submerged": True},
    "wire": WIRE | {"length": 20, "normal_drag": 0},
    "connections": {"wire.top": "buoy.eye", "wire.bottom": "clump.eye"},
    "run": {"duration": 10, "record": "clump.bed_force"},
}


def test_a_clump_on_the_bed_holds_a_buoy_where_it_was_laid():
    result = simulate(CLUMP)
    assert result.clump_position.values[:, :2] == pytest.approx(np.tile([500, 20], (201, 1)), abs=1e-3)
    assert result.clump_bed_force.values == pytest.approx((3100 - DENSITY) * GRAVITY + 55 * 20)


def test_a_clump_with_no_position_holds_its_buoy_too():
    result = simulate(CLUMP, {"clump.position": None})
    assert np.ptp(result.buoy_position.values, axis=0).max() < 1e-6
    assert result.clump_bed_force.values == pytest.approx((3100 - DENSITY) * GRAVITY + 55 * 20)


def test_a_clump_that_cannot_hold_is_dragged_at_the_speed_at_which_drag_equals_friction():
    with pytest.warns(towline.TowlineWarning, match="friction cannot hold it"):
        result = simulate(CLUMP, {"clump.bed_friction": 0.01})
    friction = 0.01 * ((3100 - DENSITY) * GRAVITY + 55 * 20)
    speed = 1 - math.sqrt(friction / (0.5 * DENSITY))
    assert np.diff(result.clump_position.values[[0, -1], 0]).item() == pytest.approx(-10 * speed, rel=1e-6)


@pytest.mark.parametrize(("friction", "slides"), [(0.25, False), (0.15, True)])
def test_it_slides_down_a_slope_that_is_steeper_than_its_friction(tmp_path, friction, slides):
    (tmp_path / "bed.csv").write_text("distance,depth\n-100,30\n100,70\n")
    block = {"kind": "mass", "mass": 100, "position": [0, 0, -50.0096], "bed_friction": friction, "released": True}
    sea = {"depth": 50, "bed_profile": tmp_path / "bed.csv"}
    speed = simulate({"sea": sea, "block": block, "run": {"duration": 4, "record": "block.velocity"}}).block_velocity
    angle = math.atan(0.2)
    gain = GRAVITY * (math.sin(angle) - friction * math.cos(angle)) * slides
    assert np.linalg.norm(speed.sel(time=4) - speed.sel(time=3)) == pytest.approx(gain, abs=1e-6)


def test_a_load_that_is_lowered_onto_a_slope_stays_under_the_crane(tmp_path):
    (tmp_path / "bed.csv").write_text("distance,depth\n-100,75\n100,115\n")
    result = simulate(CRANE, {"sea": {"depth": 95, "bed_profile": tmp_path / "bed.csv"}, "run.duration": 2})
    assert abs(result.load_position.values[:, 0]).max() < 2
    assert np.ptp(result.load_position.values, axis=0).max() < 1e-6


def test_a_submerged_buoy_that_leaves_the_water_warns():
    with pytest.warns(towline.TowlineWarning, match="buoy, from t = 0 s: it is out of the water"):
        simulate(CLUMP, {"buoy.submerged": True, "wire.length": 40, "run.duration": 0})


def spliced(stiffness, short):
    upper, lower = ({"length": short, "segments": 5}, {"length": 10 * short, "segments": 50})
    wire = WIRE | {"axial_stiffness": stiffness}
    whole = CRANE | {"wire": wire | {"length": 11 * short, "segments": 55}}
    joints = {"wire.top": "tip.eye", "wire.bottom": "knot.eye", "tail.top": "knot.eye", "tail.bottom": "load.eye"}
    return whole, CRANE | {"wire": wire | upper, "tail": wire | lower, "knot": {"kind": "mass"}, "connections": joints}


@pytest.mark.parametrize(
    ("stiffness", "short", "run"),
    [
        (6.5e7, 10, {}),
        (1e9, 2, {}),
        (6.5e7, 10, {"run.algorithm": "jacobi"}),
        (6.5e7, 10, {"run.algorithm": "jacobi", "run.extrapolation": "linear"}),
        (6.5e7, 10, {"run.algorithm": "iterated", "run.duration": 2}),
        (6.5e7, 10, {"run.extrapolation": "hold"}),
        (6.5e7, 10, {"run.step_control": True}),
        (6.5e7, 10, {"run.step": 0.5}),
    ],
)
def test_a_junction_between_stiff_wires_is_just_another_node(stiffness, short, run, caplog):
    caplog.set_level(logging.INFO, "towline")
    whole, cut = spliced(stiffness, short)
    expected = simulate(whole, SHAKEN | {"run.duration": run.get("run.duration", 12), "run.step": 0.001})
    found = simulate(cut, SHAKEN | run).wire_top_tension.values
    assert "knot is light for the stiffness" in caplog.text
    assert found == pytest.approx(expected.wire_top_tension.values, abs=0.01 * np.ptp(found))


def test_the_scenario_in_the_result_keeps_the_step_that_was_given():
    assert "step = 0.005\n" in simulate(spliced(6.5e7, 10)[1], {"run.duration": 0.01}).scenario


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"load": PAYLOAD}, "load would sink, for nothing holds it"),
        (
            {
                "a": PAYLOAD,
                "b": PAYLOAD,
                "wire": CRANE["wire"],
                "connections": {"wire.top": "a.eye", "wire.bottom": "b.eye"},
            },
            "a would sink, for nothing holds it, nor b",
        ),
        ({"load": PAYLOAD | {"released": True}}, "load.position is missing"),
        (CRANE | {"load.position": [0, 0, -250], "load.released": True}, "load.position puts it 50 m under the seabed"),
        (
            {"knot": {"kind": "mass"}, "spring": {"kind": "spring"}, "connections.spring.end": "knot.eye"},
            "knot has no mass",
        ),
    ],
)
def test_bad_input_is_named(tables, words):
    with pytest.raises(towline.InputError, match=words):
        simulate({"sea": {"depth": 200}} | tables, spring=Spring)


def test_a_spring_to_the_earth_holds_a_body_at_rest_in_a_current():
    tables = {"sea": {"depth": 200, "current_speed": 1}, "spring": {"kind": "spring", "stiffness": 1000}}
    load = PAYLOAD | {"position": [30, 0, -10]}
    result = simulate(tables | {"load": load, "connections.spring.end": "load.eye"}, spring=Spring)
    assert result.load_position.values == pytest.approx([-DENSITY / 1000, 0, -WEIGHT / 1000])


def test_ones_own_kind_called_mass_still_takes_that_name(write):
    result = towline.run(write(OSCILLATOR), kinds={"mass": Mass, "spring": Spring})
    assert result.mass_position.values == pytest.approx(np.cos(result.time.values), abs=1e-4)

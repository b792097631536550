import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import towline
from support import DENSITY, GRAVITY, WIRE, period_of, simulate

SEA = {"sea": {"depth": 1000}}
TWIST = ["b.frame.orientation", "b.frame.angular_velocity", "b.frame.velocity"]
BARGE = {"kind": "body", "mass": 200 * DENSITY, "size": [20, 5, 4], "centre_of_gravity": [0, 0, -0.5]}
# KB + BM - KG at its draught of 2 m.
BM = 5**2 / 12 / 2
GM = 1 + BM - 1.5


def twist(result):
    """The attitude, and the velocity of the origin and the spin in the body's axes."""
    turn = Rotation.from_quat(result.b_frame_orientation.values, scalar_first=True)
    return (
        turn,
        turn.inv().apply(result.b_frame_velocity.values),
        turn.inv().apply(result.b_frame_angular_velocity.values),
    )


def test_a_free_body_keeps_its_energy_and_angular_momentum_while_it_tumbles():
    centre, tensor = np.array([0.3, -0.2, 0.5]), np.array([[100, -10, 5], [-10, 200, -8], [5, -8, 250]])
    body = {"kind": "body", "mass": DENSITY, "volume": 1, "centre_of_gravity": centre, "shape_centre": centre}
    body |= {"inertia": [100, 200, 250], "inertia_products": [10, -5, 8]}
    body |= {"position": [0, 0, -500], "velocity": [1, 0, 0], "angular_velocity": [5, 200, 5]}
    turn, velocity, spin = twist(simulate(SEA | {"b": body, "run": {"duration": 100, "record": TWIST}}))
    assert spin[:, 1].min() < -3  # About the middle axis it turns over, again and again.
    assert np.einsum("ti,ij,tj->t", spin, tensor, spin) == pytest.approx(spin[0] @ tensor @ spin[0], rel=1e-8)
    for kept in (turn.apply(spin @ tensor), turn.apply(velocity + np.cross(spin, centre))):
        assert np.ptp(kept, axis=0).max() < 1e-8 * np.linalg.norm(kept[0])


def test_with_added_mass_it_keeps_kirchhoffs_energy_and_impulse():
    added, inertia = np.array([100.0, 900, 500]), np.array([300.0, 500, 400])
    body = {"kind": "body", "mass": DENSITY, "volume": 1, "inertia": inertia - 50, "added_inertia": [50] * 3}
    body |= {"added_mass": added, "position": [0, 0, -500], "velocity": [1, 0.2, 0.1], "angular_velocity": [20, 0, 5]}
    result = simulate(SEA | {"b": body, "run": {"duration": 60, "record": TWIST}})
    turn, velocity, spin = twist(result)
    impulse = turn.apply(velocity * (DENSITY + added))
    assert np.ptp(velocity[:, 0]) > 0.5  # The Munk moment turns it broadside.
    energy = velocity**2 @ (DENSITY + added) + spin**2 @ inertia
    about_start = turn.apply(spin * inertia) + np.cross(result.b_position.values - [0, 0, -500], impulse)
    for kept in (energy[:, None], impulse, about_start):
        assert np.ptp(kept, axis=0).max() < 1e-7 * np.linalg.norm(kept[0])


def test_a_box_heels_under_a_shifted_weight_by_the_wall_sided_formula():
    heel = math.radians(15)
    shift = math.tan(heel) * (GM + 0.5 * BM * math.tan(heel) ** 2)
    result = simulate(SEA | {"b": BARGE | {"centre_of_gravity": [0, shift, -0.5]}})
    assert result.b_roll.item() == pytest.approx(-15, abs=1e-6)


def test_a_box_that_is_unstable_upright_lolls():
    result = simulate(SEA | {"b": BARGE | {"centre_of_gravity": [0, 0, -0.5 + GM + 0.05]}})
    assert abs(result.b_roll.item()) == pytest.approx(math.degrees(math.atan(math.sqrt(2 * 0.05 / BM))), abs=1e-5)


def test_it_heaves_and_rolls_at_its_natural_periods():
    body = BARGE | {"position": [0, 0, 0.05], "start_roll": 0.5, "released": True, "locked": ["sway"]}
    body |= {"inertia": [8e5, 7e6, 7e6], "added_inertia": [2e5, 0, 0]}
    result = simulate(SEA | {"b": body, "run.duration": 30}, {"b.position.z": 0})
    assert period_of(result.b_roll) == pytest.approx(math.tau * math.sqrt(1e6 / (200 * DENSITY * GRAVITY * GM)), 1e-3)
    result = simulate(SEA | {"b": body, "run.duration": 30}, {"b.start_roll": 0})
    assert period_of(result.b_position[:, 2]) == pytest.approx(math.tau * math.sqrt(2 / GRAVITY), 1e-4)


def test_a_cylinder_floats_at_its_draught_and_heels_by_its_metacentric_height():
    spar = {"kind": "body", "shape": "cylinder", "size": [4, 4, 10], "mass": DENSITY * math.pi * 4 * 6}
    result = simulate(SEA | {"b": spar | {"centre_of_gravity": [0.001, 0, -3]}})
    assert result.b_position.values[2] == pytest.approx(-1, abs=1e-5)
    assert math.radians(result.b_pitch.item()) == pytest.approx(0.001 / (3 + 4**2 / 16 / 6 - 2), rel=1e-4)


def test_a_small_body_rides_a_long_wave_as_the_water_does():
    sea = {"depth": 1000, "wave_height": 1, "wave_period": 20, "ease_in": 40}
    raft = BARGE | {"added_mass": [1e4, 1e5, 2e5], "drag_area": [10, 40, 100]}
    late = simulate({"sea": sea, "b": raft, "run.duration": 100}).sel(time=slice(80, None))
    assert np.ptp(late.b_position.values[:, 2]) == pytest.approx(1, rel=0.02)
    assert np.ptp(late.b_position.values[:, 0]) == pytest.approx(1, rel=0.05)
    assert late.b_pitch.max() == pytest.approx(math.degrees(0.5 * (math.tau / 20) ** 2 / GRAVITY), rel=0.03)


def test_a_body_too_large_for_the_morison_equation_warns():
    with pytest.warns(towline.TowlineWarning, match="b: it is 20 m across, in waves 39 m long"):
        simulate({"sea": {"depth": 1000, "wave_height": 1, "wave_period": 5}, "b": BARGE})


def test_it_drifts_at_the_speed_at_which_wind_and_water_balance_and_warns_without_windage():
    tables = {
        "sea": {"depth": 100, "wind_speed": 20},
        "b": BARGE | {"drag_area": [10, 40, 100], "locked": ["pitch", "yaw"]},
    }
    result = simulate(tables, {"b.wind_area": [12, 40, 0], "run.record": "b.velocity"})
    assert result.b_velocity.values == pytest.approx(
        [-20 / (1 + math.sqrt(DENSITY * 10 / (1.225 * 12))), 0, 0], abs=1e-6
    )
    with pytest.warns(towline.TowlineWarning, match="give wind_area"):
        simulate(tables)


def hung(eye, **more):
    return SEA | {
        "tip": {"kind": "point", "position": [0, 0, 50]},
        "wire": WIRE | {"length": 20},
        "b": {"kind": "body", "mass": 2000, "size": [4, 1, 1], "eyes": {"hook": eye}} | more,
        "connections": {"wire.top": "tip.eye", "wire.bottom": "b.hook"},
        "run.record": ["b.hook.position"],
    }


@pytest.mark.parametrize("eye", [[0, 0, 0.5], [2, 0, 0], [0, 0, -0.5], [1, -0.5, 0.3]])
def test_it_hangs_with_its_centre_of_gravity_under_any_eye(eye):
    result = simulate(hung(eye))
    assert result.b_hook_position.values - result.b_position.values == pytest.approx(
        [0, 0, np.linalg.norm(eye)], abs=1e-5
    )


def test_locked_motions_stay_as_they_start():
    result = simulate(hung([1, -0.5, 0.5], locked=["roll", "yaw"], heading=30))
    assert [result[f"b_{angle}"].item() for angle in ("roll", "pitch", "yaw")] == pytest.approx(
        [0, -math.degrees(math.atan2(1, 0.5)), -30], abs=1e-5
    )


def test_a_body_that_can_only_pitch_and_yaw_moves_as_one_in_gimbals():
    body = {"kind": "body", "mass": DENSITY, "volume": 1, "inertia": [100, 300, 300], "position": [0, 0, -500]}
    body |= {"locked": ["surge", "sway", "heave", "roll"], "angular_velocity": [0, 20, 40]}
    result = simulate(SEA | {"b": body, "run": {"duration": 10, "step": 0.001}})

    def lagrange(time, state):
        pitch, _, pitching, yawing = state
        inertia, slope = 100 * math.sin(pitch) ** 2 + 300 * math.cos(pitch) ** 2, -200 * math.sin(2 * pitch)
        return pitching, yawing, 0.5 * slope * yawing**2 / 300, -slope * pitching * yawing / inertia

    exact = solve_ivp(lagrange, (0, 10), np.radians([0, 0, 20, 40]), t_eval=result.time.values, rtol=1e-10, atol=1e-12)
    assert np.array([result.b_pitch, result.b_yaw]) == pytest.approx(np.degrees(exact.y[:2]), abs=0.2)
    assert abs(result.b_roll).max() < 1e-9


def test_a_dropped_box_lands_and_lies_flat_on_the_bed():
    box = {"kind": "body", "mass": 8000, "size": [2, 2, 1], "drag_area": [2, 2, 4], "position": [0, 0, -17]}
    tables = {"sea.depth": 20, "b": box | {"start_roll": 20, "released": True}}
    end = simulate(tables, {"run": {"duration": 15, "record": "b.bed_force"}}).isel(time=-1)
    assert (end.b_position.values[2], end.b_roll.item()) == pytest.approx((-19.5, 0), abs=0.01)
    assert end.b_bed_force.item() == pytest.approx((8000 - 4 * DENSITY) * GRAVITY)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"inertia": [1, 1, 3]}, "b.inertia gives a principal moment of inertia above the sum"),
        ({"inertia": [2, 2, 2], "inertia_products": [3, 0, 0]}, "b.inertia_products gives a principal moment"),
        ({"inertia": [0, 5, 5]}, "b has no moment of inertia about some axis"),
        ({"inertia": [-1, 5, 5]}, "b.inertia.1 must be at least 0"),
        ({"volume": 500}, "b.volume is more than the 400 m3"),
        ({"size": None}, "b.inertia is missing"),
        ({"mass": "500 t"}, "b would sink"),
        ({"locked": ["heaves"]}, 'b.locked cannot be "heaves"; did you mean "heave"'),
    ],
)
def test_bad_input_is_named(keys, words):
    with pytest.raises(towline.InputError, match=words):
        simulate(SEA | {"b": BARGE | keys})


@pytest.mark.parametrize("segments", [5, 15])
def test_a_sled_is_towed_over_the_bed_against_its_friction_and_drag(segments):
    sled = {"kind": "body", "mass": 2000, "size": [3, 2, 0.6], "volume": 0.3, "drag_area": [1, 2, 4]}
    tables = {"sea.depth": 30, "tip": {"kind": "point", "position": [0, 0, 2], "velocity": [1, 0, 0]}}
    tables |= {"wire": WIRE | {"length": 150, "segments": segments}, "b": sled | {"eyes.nose": [1.5, 0, 0]}}
    tables |= {"connections": {"wire.top": "tip.eye", "wire.bottom": "b.nose"}, "run.record": "wire.bottom.force"}
    result = simulate(tables, {"run.duration": 2})
    ahead, _, up = result.wire_bottom_force.values.T
    assert ahead == pytest.approx(0.5 * ((2000 - 0.3 * DENSITY) * GRAVITY - up) + 0.5 * DENSITY, rel=1e-4)


def test_a_body_that_nothing_draws_sideways_stays_where_it_was_put():
    body = BARGE | {"centre_of_gravity.y": 0.02, "drag_area": [10, 40, 100], "locked": ["surge"], "position": [0, 0, 0]}
    result = simulate({"sea": {"depth": 50, "current_speed": 1}, "b": body})
    assert result.b_position.values == pytest.approx([0, 0, 0], abs=0.05)


def test_its_centre_of_gravity_goes_with_its_shape():
    result = simulate(SEA | {"b": BARGE | {"centre_of_gravity": None, "size.y": 8, "shape_centre": [10, 0, 2]}})
    assert (result.b_position.values[2], result.b_pitch.item()) == pytest.approx((-1.25, 0), abs=1e-8)


def test_a_top_heavy_float_capsizes_and_says_so():
    with pytest.warns(towline.TowlineWarning, match="it has capsized"):
        result = simulate(SEA | {"b": BARGE | {"centre_of_gravity": [0, 0, 1.5]}})
    assert abs(result.b_roll.item()) == pytest.approx(180)

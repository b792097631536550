"""Accelerations and specific forces at ports, against closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import towline
from support import DENSITY, GRAVITY, OSCILLATOR, TRAWL, Probe, simulate
from towline import Vector


class Bob(towline.Unit):
    """A steady force from the north, 1 m aft of the origin, which swings the body as gravity does a pendulum."""

    mount = towline.LoadPort()

    def step(self, time, duration):
        self.mount.push(Vector(-400.0, 0.0, 0.0), Vector(-1.0, 0.0, 0.0))


class Roundabout(towline.Unit):
    """Turns at 2 rad/s, and has no state."""

    frame = towline.FramePort()

    def step(self, time, duration):
        self.frame.angular_velocity = [0, 0, 2]
        self.frame.turn_to(towline.Quaternion(math.cos(time + duration), Vector(0.0, 0.0, math.sin(time + duration))))


def both(port):
    return [f"{port}.acceleration", f"{port}.specific_force"]


NEUTRAL = {"kind": "body", "mass": DENSITY, "volume": 1, "inertia": [100] * 3, "position": [0, 0, -50]}
PENDULUM = {
    "sea.depth": 100,
    "b": NEUTRAL | {"heading": -60, "released": True, "eyes": {"tip": [2, 0, 0]}},
    "b.locked": ["surge", "sway", "heave", "roll", "pitch"],
    "bob.kind": "bob",
    "connections.bob.mount": "b.frame",
    "run.duration": 2,
    "run.output_step": 0.04,
    "run.record": both("b.tip"),
}


def pendulum_error(changes):
    """The angle a follows a'' = -4 sin a. In its own axes the tip has -r·a'² ahead, and r·a'' to port."""
    result = simulate(PENDULUM, changes, bob=Bob)
    time = result.time.values
    swing = solve_ivp(
        lambda _, y: [y[1], -4 * np.sin(y[0])], [0, 2], [math.pi / 3, 0], t_eval=time, rtol=1e-11, atol=1e-11
    )
    angle, rate = swing.y
    ahead, port = -2 * rate**2, -8 * np.sin(angle)
    world = [ahead * np.cos(angle) - port * np.sin(angle), ahead * np.sin(angle) + port * np.cos(angle), 0 * time]
    return max(
        np.abs(result.b_tip_acceleration.values.T - world).max(),
        np.abs(result.b_tip_specific_force.values.T - [ahead, port, GRAVITY + 0 * time]).max(),
    )


@pytest.mark.parametrize(
    "run",
    [
        {},
        {"algorithm": "jacobi", "extrapolation": "linear"},
        {"algorithm": "iterated"},
        {"step_control": True, "coupling_tolerance": 1},
    ],
    ids=str,
)
def test_a_pendulum_has_its_acceleration_to_second_order_from_the_first_sample(run):
    def steps(step):
        return {"step": step / 4, "max_step": step} if "step_control" in run else {"step": step}

    coarse, fine = (pendulum_error({"run": run | steps(step)}) for step in (0.01, 0.005))
    assert fine < 0.005
    assert coarse / fine == pytest.approx(4, abs=0.7)


def test_with_held_inputs_it_is_as_right_as_the_motion():
    assert pendulum_error({"run": {"algorithm": "jacobi", "step": 0.001}}) < 0.05


@pytest.mark.parametrize("when", [1e-9, 1.0 + 1e-9, 1.001, 1.0025, 1.005 - 1e-9])
def test_a_sliver_of_a_step_next_to_an_event_leaves_no_spike(when):
    event = {"c": {"kind": "constant", "unit": "m", "level": 0}, "events.e": {"time": when, "set": "c.level", "to": 1}}
    assert pendulum_error(event | {"run.output_step": 0.005}) < 0.005


def test_an_eye_on_a_spinning_free_body_feels_the_spin_and_the_tilt_of_gravity():
    """It rolls at 2 rad/s, far from the origin and on a smaller planet."""
    body = NEUTRAL | {"angular_velocity": [math.degrees(2), 0, 0], "position": [5.8e6, -5e5, -50]}
    tables = {"sea": {"depth": 100, "gravity": 3}, "b": body | {"eyes": {"rim": [1, 1.5, 0]}}}
    result = simulate(tables, {"run": {"duration": 3, "record": [*both("b.rim"), "b.frame.acceleration"]}})
    cosine, sine = np.cos(2 * result.time.values), np.sin(2 * result.time.values)
    assert pytest.approx(-6 * np.array([0 * sine, cosine, sine]), abs=2e-3) == result.b_rim_acceleration.values.T
    assert (
        pytest.approx(np.array([0 * sine, 3 * sine - 6, 3 * cosine]), abs=2e-3) == result.b_rim_specific_force.values.T
    )
    assert np.abs(result.b_frame_acceleration).max() < 1e-6


@pytest.mark.filterwarnings("ignore:.*does not follow the water in long waves")  # The table is no real ship's.
@pytest.mark.parametrize("event", [100, 15 + 1e-9, 16.503])
def test_a_ship_in_a_regular_wave_has_omega_squared_times_the_amplitude(tmp_path, event):
    """She heaves as the wave does, and pitches 0.01 rad per metre in phase, bow down."""
    sizes = {"surge": 0, "sway": 0, "heave": 1, "roll": 0, "pitch": math.degrees(0.01), "yaw": 0}
    header = ["speed (kn),waves_toward (deg),frequency (rad/s)"]
    header += [f"{m}_amplitude ({'deg' if n > 2 else 'm'}/m),{m}_lead (deg)" for n, m in enumerate(sizes)]
    response = ",".join(f"{size},0" for size in sizes.values())
    rows = [f"0,{heading},{frequency},{response}" for heading in range(0, 360, 45) for frequency in (0.3, 2)]
    (tmp_path / "raos.csv").write_text("\n".join([",".join(header), *rows]))
    ship = {"kind": "rao_ship", "rao_file": str(tmp_path / "raos.csv"), "eyes": {"stern": [-20, 0, 0]}}
    tables = {"ship": ship, "sea": {"depth": 200, "wave_height": 2, "wave_period": 6, "ease_in": 6}}
    signals = {"up": "ship.stern.acceleration.z", "along": "ship.frame.specific_force.x"}
    tables["analyses"] = {
        name: {"kind": "statistics", "signal": signal, "start": 12} for name, signal in signals.items()
    }
    tables["events.none"] = {"time": event, "set": "ship.water_speed", "to": 0}
    result = simulate(tables, {"run": {"duration": 24, "output_step": 0.01}})
    squared = (math.tau / 6) ** 2
    assert result.up_amplitude.item() == pytest.approx(squared * 1.2, rel=2e-4)
    assert result.along_amplitude.item() == pytest.approx(GRAVITY * 0.01, rel=2e-3)


def test_in_a_steady_state_it_is_gravity_tilted_by_the_heel():
    body = NEUTRAL | {"start_roll": 30, "locked": ["surge", "sway", "heave", "roll", "pitch", "yaw"]}
    probe = {"probe": {"kind": "probe", "unit": "m/s2"}, "connections.probe.signal": "b.eye.specific_force.y"}
    result = simulate({"sea.depth": 100, "b": body, "run.record": both("b.eye")} | probe, probe=Probe)
    assert result.b_eye_acceleration.values == pytest.approx([0, 0, 0])
    assert result.b_eye_specific_force.values == pytest.approx(GRAVITY * np.array([0, 0.5, math.sqrt(0.75)]))
    assert result.probe_value.item() == pytest.approx(GRAVITY / 2)


@pytest.mark.parametrize("duration", [0, 1])
def test_a_users_frame_has_it_too(duration):
    tables = {"it": {"kind": "roundabout", "eyes": {"rim": [3, 0, 0]}}, "run.record": "it.rim.specific_force"}
    felt = simulate(tables, {"run.duration": duration}, roundabout=Roundabout).it_rim_specific_force.values
    assert felt == pytest.approx(np.broadcast_to([-12, 0, GRAVITY], felt.shape), abs=0.005)


@pytest.mark.parametrize("algorithm", ["gauss-seidel", "iterated"])
def test_another_unit_reads_it_for_the_same_instant(run, algorithm):
    """The mass has no frame, and starts out of balance, at x = cos t."""
    probe = {"probe": {"kind": "probe", "unit": "cm/s2"}, "connections.probe.signal": "mass.body.acceleration.x"}
    result = run(OSCILLATOR, probe | {"run.algorithm": algorithm})
    assert result.probe_value.values[1:] == pytest.approx(-100 * np.cos(result.time.values[1:]), abs=0.01)


def test_asking_for_it_changes_nothing_else():
    plain = towline.run(TRAWL, {"run.duration": 2})
    asked = towline.run(
        TRAWL, {"run.duration": 2, "run.record": ["gear.beam.acceleration", *both("ship.derrick_head")]}
    )
    assert all(np.array_equal(asked[name], plain[name]) for name in plain if name in asked)
    assert "warp_top_tension" in asked


def test_a_jump_in_velocity_has_no_acceleration_to_give_and_warns():
    jolt = {
        "p": {"kind": "point", "position": [0, 0, 0]},
        "events.e": {"time": 1, "set": "p.heave", "to": 1, "ramp": 5},
    }
    with pytest.warns(
        towline.TowlineWarning, match=r"acceleration of p.eye changes too fast for the step near t = 1\.0"
    ):
        simulate(jolt, {"run": {"duration": 2, "record": "p.eye.acceleration"}})


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("mass.body.specific_force", 'mass has no frame.*use "mass.body.acceleration"'),
        ("mass.body.acceleraton", 'did you mean "acceleration"'),
        ("mass.acceleration", 'it belongs to a port, as in "mass.body.acceleration"'),
    ],
)
def test_a_wrong_name_is_mended(run, name, words):
    with pytest.raises(towline.InputError, match=words):
        run(OSCILLATOR, {"run.record": name})

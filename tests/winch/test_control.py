import numpy as np
import pytest

import towline
from python_controller import LIGHT, simulate
from support import SCENARIOS, TRAWL

ACTIVE = SCENARIOS / "active-compensation.toml"
SENSOR = """
run = { duration = 4, output_step = 0.005, record = ["sensor.position", "sensor.velocity"] }
wave = { kind = "sines", unit = "m", amplitude = 1, period = 4, phase = -90, mean = 1 }
head = { kind = "point", position = [0, 0, 0], velocity = [2, 0, 0] }
sensor = { kind = "motion_sensor", sample_rate = 8 }
connections = { "head.heave" = "wave.value", "sensor.mount" = "head.eye" }
"""


@pytest.mark.parametrize(("rate", "delay"), [(8, 0), (8, 0.3), (30, 0.012), (200, 1)])
def test_a_sensor_holds_each_sample_and_reports_it_late(run, rate, delay):
    result = run(SENSOR, {"sensor": {"sample_rate": rate, "delay": delay}}).sel(time=slice(delay + 1 / rate, None))
    sampled = np.floor((result.time.values - delay) * rate + 1e-6) / rate
    assert result.sensor_position[:, 0].values == pytest.approx(2 * sampled)
    assert result.sensor_position[:, 2].values == pytest.approx(1 - np.cos(np.pi / 2 * sampled), abs=1e-4)
    assert result.sensor_velocity[:, 2].values == pytest.approx(np.pi / 2 * np.sin(np.pi / 2 * sampled), abs=0.01)


def test_a_sensors_noise_is_white_gaussian_and_set_by_its_seed(run):
    def noise(seed):
        sensor = {"sample_rate": 200, "velocity_noise": 0.1, "seed": seed}
        return run(SENSOR, {"sensor": sensor, "run.duration": 200}).sensor_velocity[1:, 1].values

    first, second = noise(1), noise(2)
    assert (first.mean(), first.std()) == pytest.approx((0, 0.1), abs=0.002)
    assert np.mean(abs(first) > 0.2) == pytest.approx(0.0455, abs=0.004)
    assert abs(np.corrcoef([first[1:], first[:-1], second[1:]])[0, 1:]).max() < 0.02
    assert (noise(1) == first).all()


def test_a_sensor_cannot_sample_more_often_than_it_steps(run):
    with pytest.raises(towline.InputError, match=r"sensor\.sample_rate is more than one sample in each step"):
        run(SENSOR, {"sensor.sample_rate": 201})


PID = """
run.duration = 10
[pid]
kind = "pid"
unit = "m"
output_unit = "kN"
gain = 2
setpoint = 1
measurement = 0
"""


def test_a_pid_sums_its_three_actions_and_the_feed_forward(run):
    ramp = {"time": 0, "set": "pid.measurement", "to": 5, "ramp": 10}
    pid = {"integral_time": 4, "derivative_time": 0.5, "feed_forward": "3000 N"}
    output = run(PID, {"pid": pid, "events.ramp": ramp}).pid_output.sel(time=slice(1, None))
    time = output.time.values
    assert output.values == pytest.approx(3 + 2 * (1 - time / 2 + (time - time**2 / 4) / 4 - 0.25), abs=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pid_leaves_its_limit_as_soon_as_the_error_turns(run, sign):
    turn = {"time": 8, "set": "pid.setpoint", "to": -0.5}
    pid = {"gain": 2 * sign, "integral_time": 1, "lowest": -3, "highest": 3}
    output = sign * run(PID, {"pid": pid, "events.turn": turn}).pid_output
    # The integral stopped at 3 - 2 = 1; wound up, it would be 16.
    assert output.sel(time=[0.25, 8, 8.5]).values == pytest.approx([2.5, 3, 1 - 1 - 0.5])


def test_a_controller_with_a_step_of_its_own_holds_its_output_in_between(run):
    output = run(PID, {"pid": {"integral_time": 1, "step": 0.5}}).pid_output.sel(time=slice(0.5, None))
    assert output.values == pytest.approx(2 + np.floor(2 * output.time.values + 1e-9))


def test_limits_that_cross_are_refused(run):
    with pytest.raises(towline.InputError, match=r"pid\.lowest must be below highest"):
        run(PID, {"pid": {"lowest": 1, "highest": 0}})


def test_constant_tension_pays_out_as_fast_as_the_load_is_drawn_away(run):
    rig = """
    run.duration = 30
    sea.depth = 100
    ship = { kind = "point", position = [0, 0, -10], velocity = [0.5, 0, 0] }
    pile = { kind = "point", position = [-100.1, 0, -10] }
    control = { kind = "constant_tension", step = 0.02, gain = 1e-4, setpoint = "50 kN", return_time = 1e9 }
    [wire]
    kind = "line"
    length = 100
    reserve = 20
    diameter = 0.03
    mass_per_length = 3.42
    weight_in_water = 0
    axial_stiffness = "28 MN"
    [winch]
    kind = "winch"
    barrel_radius = 0.3
    drum_width = 1
    inertia = 400
    wire_diameter = 0.03
    wire_mass_per_length = 3.42
    wire_on_drum = 100
    [connections]
    "wire.top" = "ship.eye"
    "wire.bottom" = "pile.eye"
    "wire.paid_out" = "winch.paid_out"
    "winch.tension" = "wire.top_tension"
    "winch.speed_demand" = "control.speed_demand"
    "control.tension" = "wire.top_tension"
    "control.paid_out" = "winch.paid_out"
    """
    with pytest.warns(towline.TowlineWarning, match="starts out of balance"):
        result = run(rig)
    assert result.wire_top_tension.sel(time=slice(10, None)).values == pytest.approx(5e4 + 0.5 / 1e-4, rel=0.005)


@pytest.fixture(scope="module")
def plain():
    return towline.run(TRAWL, LIGHT)


def test_active_compensation_keeps_a_light_beam_down_and_halves_the_swing_in_tension(plain):
    result = towline.run(ACTIVE, LIGHT)
    assert float(plain.gear_lift_off) == pytest.approx(85, abs=2)
    assert result.gear_lift_off < 5
    assert result.tension_amplitude < 0.5 * plain.tension_amplitude
    assert 2.99 < abs(result.winch_speed).max() <= 3
    # While the drum turns steadily, each of the two parts of the warp takes half the power.
    flat_out = result.where(result.winch_speed < -2.999, drop=True)
    assert flat_out.winch_power.values == pytest.approx(1.5 * flat_out.warp_top_tension.values, rel=0.01)


@pytest.mark.parametrize(("speed", "independent"), [(1, 65), (2, 28)])
def test_a_slower_winch_agrees_with_an_independent_single_loop(speed, independent):
    assert float(towline.run(ACTIVE, LIGHT | {"winch.max_speed": speed}).gear_lift_off) == pytest.approx(
        independent, abs=5
    )


def test_zero_gain_gives_the_plain_result(plain):
    result = towline.run(ACTIVE, LIGHT | {"control.gain": 0})
    for figure in ("gear_lift_off", "gear_significant_lift", "tension_mean", "tension_amplitude", "speed_mean"):
        assert float(result[figure]) == pytest.approx(float(plain[figure]), rel=0.01)


def test_a_long_sensor_delay_spoils_it():
    assert towline.run(ACTIVE, LIGHT | {"sensor.delay": 1}).gear_lift_off > 50


def test_it_works_alike_on_any_heading():
    north, turned = (towline.run(ACTIVE, {"ship.heading": h, "sensor.velocity_noise": 0}) for h in (0, 120))
    assert turned.winch_speed.values == pytest.approx(north.winch_speed.values, abs=1e-4)


def test_the_benchmarks_python_controller_does_what_the_compiled_one_does():
    compiled, in_python = (simulate(choice, duration=70) for choice in (False, True))
    assert np.ptp(compiled.winch_speed.values) > 5.9
    assert in_python.winch_speed.values == pytest.approx(compiled.winch_speed.values, abs=0.005)

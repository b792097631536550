import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

import towline
from support import CALM, SCENARIOS
from towline import Vector, vector

# So wide that the wire stays in its first layer, at a radius of 0.5 m. The drum then acts as 2000 kg on the wire.
BENCH = """
[run]
duration = 4
record = ["winch.layer", "winch.motor_work", "winch.brake_heat", "winch.kinetic_energy"]
[winch]
kind = "winch"
barrel_radius = 0.49
drum_width = 10
inertia = 500
wire_diameter = 0.02
wire_mass_per_length = 0
wire_on_drum = 500
tension = 1e4
"""


@pytest.mark.parametrize("parts", [1, 2])
def test_a_doubled_warp_turns_the_drum_twice_as_fast_with_half_the_load(run, parts):
    end = run(BENCH, {"winch": {"parts": parts, "speed_demand": -1}}).isel(time=-1)
    assert float(end.winch_speed) == pytest.approx(-parts)
    assert float(end.winch_torque) == pytest.approx(1e4 * 0.5 / parts)
    assert float(end.winch_power) == pytest.approx(1e4)
    assert float(end.winch_paid_out) == pytest.approx(-(4 - 0.1), rel=1e-4)


@pytest.mark.parametrize(
    ("limit", "speed"),
    [({"max_speed": 1.5}, 1.5), ({"max_power": "12 kW"}, 1.2), ({"max_torque": 5500}, 4 * 1000 / 2000)],
)
def test_each_limit_of_the_motor_holds(run, limit, speed):
    result = run(BENCH, {"winch": limit | {"speed_demand": -9}})
    assert float(result.winch_speed[-1]) == pytest.approx(-speed, rel=1e-3)
    ((key, _),) = limit.items()
    most = {"max_speed": 1.5, "max_power": 12e3, "max_torque": 5500}[key]
    assert float(abs(result[key.replace("max", "winch")]).max()) <= most * (1 + 1e-9)


def test_a_load_beyond_the_motor_runs_away_with_a_warning(run):
    with pytest.warns(towline.TowlineWarning) as caught:
        result = run(BENCH, {"winch": {"max_torque": 4000, "max_speed": 2}})
    assert float(result.winch_speed[-1]) == pytest.approx(4 * 2000 / 2000)
    assert "more than the winch can hold" in str(caught[0].message)
    assert "beyond max_speed" in str(caught[1].message)


@pytest.mark.parametrize("parts", [1, 2])
def test_the_brake_holds_up_to_its_load_slips_above_it_and_then_stops_the_drum(run, parts):
    events = {
        "up": {"time": 1, "set": "winch.tension", "to": 16e3},
        "down": {"time": 2, "set": "winch.tension", "to": 8e3},
    }
    result = run(BENCH, {"winch": {"locked": True, "brake_load": 12e3, "parts": parts}, "events": events})
    run_out = 4e3 / (2000 * parts**2)
    assert result.winch_paid_out.sel(time=[1, 2, 4]).values == pytest.approx([0, run_out / 2, run_out], abs=1e-9)
    assert result.winch_slipping.sel(time=[1, 1.5, 2.5, 3.5]).values.tolist() == [0, 1, 1, 0]
    assert float(result.winch_brake_heat[-1]) == pytest.approx(12e3 * run_out)
    assert not result.winch_power.any()


def test_the_wire_fills_the_drum_layer_by_layer(run):
    drum = {"drum_width": 0.2, "wire_on_drum": 0, "speed_demand": -1, "response_time": 0}
    result = run(BENCH, {"winch": drum, "run.duration": 100})
    radii = [0.5, 0.52, 0.54]
    filled = np.cumsum([10 * 2 * np.pi * radius for radius in radii])
    assert result.time.values[1:][np.diff(result.winch_layer) > 0] == pytest.approx(filled, abs=0.1)
    assert result.winch_torque.sel(time=[20, 50, 80]).values == pytest.approx(1e4 * np.array(radii))


def test_the_wire_on_the_drum_adds_to_its_inertia(run):
    result = run(
        BENCH, {"winch": {"wire_mass_per_length": 2, "wire_on_drum": 1500, "max_torque": 5500, "speed_demand": -9}}
    )
    assert float(result.winch_speed[-1]) == pytest.approx(-4 * 1000 / (2000 + 3000), rel=0.005)


def test_an_empty_drum_stops_with_a_warning(run):
    with pytest.warns(towline.TowlineWarning, match="all the wire has run off"):
        result = run(BENCH, {"winch": {"wire_on_drum": 2, "speed_demand": 1}})
    assert (float(result.winch_paid_out[-1]), float(result.winch_speed[-1])) == pytest.approx((2, 0))


class Sinker(towline.Unit):
    """A mass of 5 t that weighs 40 kN in water, and has no drag."""

    eye = towline.MotionPort(towed=True)

    def settle(self):
        self.eye.imbalance = vector(self.eye.force) - Vector(0, 0, 4e4)

    @towline.compiled
    def step(self, time, duration):
        start = vector(self.eye.velocity)
        self.eye.velocity = start + (self.eye.force_at(time + duration / 2) - Vector(0, 0, 4e4)) * (duration / 5e3)
        self.eye.position = vector(self.eye.position) + (start + vector(self.eye.velocity)) * (duration / 2)


HOIST = (
    BENCH.replace("tension = 1e4", "")
    + """
[sea]
depth = 2000
[head]
kind = "point"
position = [0, 0, -1]
[sinker]
kind = "sinker"
[wire]
kind = "line"
length = 200
reserve = 100
diameter = 0.03
mass_per_length = 3.42
weight_in_water = 30
axial_stiffness = "28 MN"
[connections]
"wire.top" = "head.eye"
"wire.bottom" = "sinker.eye"
"wire.paid_out" = "winch.paid_out"
"winch.tension" = "wire.top_tension"
"""
)


@pytest.mark.parametrize("parts", [1, 2])
def test_the_motors_work_is_the_energy_that_hoisting_takes(run, parts):
    winch = {"parts": parts, "drum_width": 0.5, "wire_mass_per_length": 1.7, "max_torque": "60 kN m"}
    haul = {"time": 0, "set": "winch.speed_demand", "to": -3, "ramp": 10}
    end = run(HOIST, {"winch": winch, "events.haul": haul, "run.duration": 55}, sinker=Sinker).isel(time=-1)
    left = 200 + float(end.winch_paid_out)
    assert left == pytest.approx(50.3, abs=0.01)
    lifted = 4e4 * (200 - left) + 30 * (200**2 - left**2) / 2
    moving = 0.5 * (5e3 + 3.42 * left) * 3**2 + float(end.winch_kinetic_energy)
    assert float(end.winch_motor_work) == pytest.approx(lifted + moving, rel=0.005)


def test_the_energy_account_has_the_work_that_a_length_seen_a_step_late_leaves_out(run):
    """The line steps first. With held inputs it is short of the winch's travel by v·h, which comes to h·∫T·dv.

    The winch takes the tension at the end of the step for all of it, which adds h/2·∫v·dT.
    """
    haul = {"time": 0, "set": "winch.speed_demand", "to": -2, "ramp": 3}
    keys = {"events.haul": haul, "run": {"extrapolation": "hold", "step": 0.001, "output_step": 0.005}}
    result = run(HOIST, keys, sinker=Sinker)
    tension, speed = result.wire_top_tension, result.winch_speed
    expected = 0.001 * (np.trapezoid(tension, speed) + 0.5 * np.trapezoid(speed, tension))
    assert result.winch_tension_coupling_energy[-1].item() == pytest.approx(expected, rel=0.01)
    with pytest.warns(towline.TowlineWarning) as caught:
        run(HOIST, keys | {"run.coupling_tolerance": 1e-5}, sinker=Sinker)
    assert any("winch.tension to wire.top_tension has a coupling error" in str(w.message) for w in caught)


def test_a_drum_too_light_for_the_step_is_a_warning(run):
    winch = {"inertia": 1, "locked": True, "brake_load": "47 kN"}
    heave = {"time": 0, "set": "head.heave", "to": 1, "ramp": 2}
    with pytest.warns(towline.TowlineWarning) as caught:
        run(HOIST, {"winch": winch, "events.heave": heave, "run.duration": 2}, sinker=Sinker)
    assert any("winch, from" in str(w.message) and "jumps about" in str(w.message) for w in caught)


def test_a_warp_runs_from_10_to_1000_metres_and_back_with_no_spike_in_tension():
    overrides = {
        "run": {"duration": 2400, "output_step": 0.01, "record": ["warp.length_out"]},
        "sea.depth": 2000,
        "gear": {"highest_lift": 2000, "net_drag_per_lift": 0},
        "ship.power": "1600 PS",
        "ship.derrick_position.z": 0,
        "warp": {"length": 10, "segments": 1, "reserve": 990},
        "drum": {"kind": "sines", "unit": "m", "mean": 495, "amplitude": 495, "phase": -90, "period": 2400},
        "connections.warp.paid_out": "drum.value",
    }
    result = towline.run(CALM, overrides)
    assert result.warp_length_out.sel(time=[0, 1200, 2400]).values == pytest.approx([10, 1000, 10])
    tension = result.warp_top_tension.values
    assert abs(tension - uniform_filter1d(tension, 101))[500:-100].max() < 0.001 * tension.min()


def test_the_gear_is_shot_fishes_as_on_a_fixed_warp_and_is_hauled_with_its_energy_in_balance():
    record = ["winch.motor_work", "winch.brake_heat", "winch.kinetic_energy"]
    result = towline.run(SCENARIOS / "trawl-shoot-and-haul.toml", {"run.record": record})
    fixed = towline.run(CALM, {"run.duration": 0, "sea.depth": 13, "warp.segments": 10})
    fishing = result.sel(time=230)
    assert float(fishing.warp_top_tension) == pytest.approx(float(fixed.warp_top_tension), rel=0.002)
    assert result.gear_height[0] > 5 > 0 > fishing.gear_height
    assert result.gear_height[-1] > 5
    for part in (result.sel(time=slice(0, 100)), result.sel(time=slice(0, 230)), result):
        from_warp = np.trapezoid(part.warp_top_tension, part.winch_paid_out)
        taken = part.winch_brake_heat + part.winch_kinetic_energy - part.winch_motor_work
        assert float(taken[-1]) == pytest.approx(from_warp, rel=0.002)

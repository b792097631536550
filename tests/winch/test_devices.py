"""The passive compensator, the depressor, chain, and the analyses that compare them."""

import numpy as np
import pytest

import towline
from support import CALM, SCENARIOS, TRAWL

RAM = """
run = { duration = 20, output_step = 0.005, record = ["ram.heat"] }
[ram]
kind = "passive_compensator"
reeving = 2
stroke = 2
piston_area = 0.01
gas_volume = 0.04
moving_mass = 1000
preload = 5e4
tension = 5e4
"""
STIFFNESS = 1.3 * 1e5 * 0.01 / 0.04


def raised_to(tension, ramp=0):
    return {"events.load": {"time": 0, "set": "ram.tension", "to": tension, "ramp": ramp}}


@pytest.mark.parametrize("tension", [4e4, 6e4])
def test_the_ram_settles_where_the_gas_law_puts_it(run, tension):
    result = run(RAM, {"run.duration": 0, "ram.tension": tension, "ram.winch_paid_out": 7})
    position = 0.04 / 0.01 * (1 - (5e4 / tension) ** (1 / 1.3))
    assert float(result.ram_paid_out) == pytest.approx(7 + 2 * position)
    assert float(result.ram_pressure) == pytest.approx(2 * tension / 0.01)


def test_the_ram_swings_and_decays_as_a_damped_spring(run):
    result = run(RAM, raised_to(50_010) | {"ram.damping": 500})
    time, decay = result.time.values, 500 / 2 / 1000
    frequency = np.sqrt(STIFFNESS / 1000 - decay**2)
    left = np.exp(-decay * time) * (np.cos(frequency * time) + decay / frequency * np.sin(frequency * time))
    assert result.ram_position.values * STIFFNESS / 20 == pytest.approx(1 - left, abs=0.005)


@pytest.mark.parametrize(("tension", "moves"), [(52_000, False), (53_000, True)])
def test_friction_holds_the_ram_until_its_share_of_the_load_is_passed(run, tension, moves):
    assert bool(run(RAM, raised_to(tension) | {"ram.friction": 0.05}).ram_position.any()) == moves


@pytest.mark.parametrize(("tension", "stop"), [(1e5, 1), (1e4, -1)])
def test_an_end_stop_takes_what_the_gas_does_not_and_the_energy_balances(run, tension, stop):
    end = run(RAM, raised_to(tension) | {"ram": {"damping": 2e4}}).isel(time=-1)
    position = float(end.ram_position)
    volume = 0.04 - 0.01 * position
    gas = 1e7 * (0.04 / volume) ** 1.3
    assert float(end.ram_at_stop) == 1
    assert 2e7 * (position - stop) == pytest.approx(2 * tension - 0.01 * gas, rel=1e-4)
    stored = (gas * volume - 1e7 * 0.04) / 0.3 + 0.5 * 2e7 * (position - stop) ** 2
    assert float(end.ram_heat) == pytest.approx(2 * tension * position - stored, rel=0.002)


def test_a_gas_volume_that_the_ram_would_sweep_is_refused(run):
    with pytest.raises(towline.InputError, match=r"ram\.gas_volume must be well above the 0\.01 m3"):
        run(RAM, {"ram.gas_volume": 0.01})


def test_a_preloaded_ram_in_the_trawl_starts_steady():
    ram = {"kind": "passive_compensator", "stroke": 6, "piston_area": 0.01, "gas_volume": 0.1, "moving_mass": 1000}
    wires = {"ram.tension": "warp.top_tension", "warp.paid_out": "ram.paid_out"}
    rig = {"ram": ram | {"preload": "85 kN"}, "warp.reserve": 5, "connections": wires, "run.duration": 10}
    result = towline.run(CALM, rig)
    position = 10 * (1 - (85e3 / float(result.warp_top_tension[0])) ** (1 / 1.3))
    assert position > 0.5
    assert result.ram_paid_out.values == pytest.approx(position, abs=1e-4)


WING = """
run.record = ["wing.mount.force", "wing.setting"]
sea.depth = 50
beam = { kind = "point", position = [0, 0, -20], velocity = [3, 0, 0] }
connections = { "wing.mount" = "beam.eye" }
[wing]
kind = "depressor"
area = 2
angle = 5
polar = { angle = [-20, 0, 20], lift = [-2, 0, 2], drag = [0.25, 0.05, 0.25] }
"""


@pytest.mark.parametrize("rise", [0, 8, -12])
def test_a_wing_has_lift_across_and_drag_along_the_flow_by_its_angle_of_attack(run, rise):
    level, up = np.cos(np.radians(rise)), np.sin(np.radians(rise))
    result = run(WING, {"beam.velocity": [3 * 0.6 * level, 3 * 0.8 * level, 3 * up], "wing.weight": 100})
    force, pressure = result.wing_mount_force.values + np.array([0, 0, 100]), 0.5 * 1025 * 3**2 * 2
    assert force @ [0.6 * up, 0.8 * up, -level] == pytest.approx(pressure * 0.1 * (5 + rise))
    assert force @ [0.6 * level, 0.8 * level, up] == pytest.approx(-pressure * (0.05 + 0.01 * abs(5 + rise)))


def test_a_wing_feels_the_current_and_nothing_in_air(run):
    assert float(run(WING, {"sea.current_speed": 1}).wing_down_force) == pytest.approx(0.5 * 1025 * 4**2 * 2 * 0.5)
    assert float(run(WING, {"beam.position.z": 1}).wing_down_force) == 0


def test_a_wing_is_steered_no_faster_than_it_can_turn_and_warns_off_its_polar(run):
    steer = {"time": 0, "set": "wing.angle", "to": 25}
    with pytest.warns(towline.TowlineWarning, match=r"from t = 1\.5\d* s: the angle of attack is outside"):
        result = run(WING, {"wing.turning_rate": 10, "events.steer": steer, "run.duration": 3})
    assert result.wing_setting.sel(time=[0, 1, 3]).values == pytest.approx([5, 15, 25])


def test_the_more_chain_in_the_warp_the_less_the_gear_lifts():
    chain = SCENARIOS / "trawl-chain-warp.toml"
    wire, part, whole = towline.run(TRAWL), towline.run(chain), towline.run(chain, {"warp.sections": [{}]})
    assert wire.gear_lift_off > part.gear_lift_off + 5 > whole.gear_lift_off + 10


LOG = """
run = { duration = 1000, step = 0.01, output_step = 0.01 }
height = { kind = "sines", unit = "cm", amplitude = 2, mean = -1, period = 10 }
push = { kind = "sines", unit = "kN", amplitude = 80, mean = 40, phase = 180, period = 10 }
power = { kind = "sines", unit = "kW", amplitude = 100, mean = 0, period = 10 }
x = { kind = "constant", unit = "m/s", level = 1.8 }
y = { kind = "constant", unit = "m/s", level = -2.4 }
speed = { kind = "constant", unit = "m/s", level = 3 }
pull = { kind = "constant", unit = "kN", level = -50 }
engine = { kind = "constant", unit = "kW", level = 1000 }
"""
SWEEPING = {"height": "height.value", "velocity_x": "x.value", "velocity_y": "y.value", "width": 12, "gears": 2}
COST = SWEEPING | {
    "kind": "towing_cost",
    "pull_x": "pull.value",
    "pull_y": "pull.value",
    "speed": "speed.value",
    "engine_power": "engine.value",
    "specific_fuel": "200 g/kWh",
}
# The height is below zero for two thirds of each period.
HECTARES_AN_HOUR = 2 * 12 * 3 * 3600 / 1e4 * 2 / 3


def test_bed_contact_counts_only_the_time_on_the_bed(run):
    bed = SWEEPING | {"kind": "bed_contact", "bed_force": "push.value", "shoe_area": 0.5}
    result = run(LOG, {"analyses.bed": bed})
    depth = 0.01 + 0.02 * np.sqrt(3) / (4 * np.pi / 3)
    expected = {
        "sweep_rate": HECTARES_AN_HOUR,
        "swept_area": HECTARES_AN_HOUR / 3.6,
        "mean_penetration": depth,
        "peak_penetration": 0.03,
        "mean_pressure": 4e6 * depth / 0.5,
        "peak_pressure": 120e3 / 0.5,
    }
    assert {name: float(result[f"bed_{name}"]) for name in expected} == pytest.approx(expected, rel=0.002)


def test_the_cost_of_towing_and_the_duty_of_a_winch(run):
    winched = COST | {"kind": "towing_cost_with_winch", "winch_power": "power.value", "winch_efficiency": 0.8}
    result = run(LOG, {"analyses": {"a": COST, "b": winched, "w": {"kind": "winch_duty", "power": "power.value"}}})
    expected = {
        "a_towing_power": 2 * np.sqrt(2) * 50e3 * 3,
        "a_fuel_rate": 200,
        "a_fuel_per_hectare": 200 / HECTARES_AN_HOUR,
        "b_fuel_rate": 0.2 * (1000 + 2 * 100 / np.pi / 0.8),
        "w_peak_power": 1e5,
        "w_mean_power": 1e5 / np.pi,
        "w_energy": 1e8 / np.pi,
        "w_returned_energy": 1e8 / np.pi,
    }
    assert {name: float(result[name]) for name in expected} == pytest.approx(expected, rel=0.002)


def test_a_gear_that_never_touches_the_bed_has_no_fuel_per_hectare(run):
    assert np.isnan(run(LOG, {"analyses.a": COST, "height.mean": 3, "run.duration": 10}).a_fuel_per_hectare)


def test_every_device_helps_a_light_beam():
    result = towline.run(SCENARIOS / "trawl-devices.toml", {"run.duration": 110}, jobs=1)
    assert result.sizes["case"] == 8
    for figure in (result.gear_lift_off, result.cost_fuel_per_hectare):
        assert (figure[1:] < 0.95 * figure.sel(case="no device")).all()


def test_the_steered_depressor_holds_its_load_on_the_shoes_without_hunting():
    calm = {"run.duration": 61, "surge.amplitude": 0, "heave.amplitude": 0, "sensor.velocity_noise": 0}
    steered = towline.run(SCENARIOS / "trawl-devices.toml", calm, jobs=1).sel(case="steered depressor")
    assert (float(steered.bed_mean_pressure), float(steered.bed_peak_pressure)) == pytest.approx((6e3, 6e3), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*do not move a towing_ship")  # They do here, by way of the RAO ship.
def test_the_study_finds_a_lighter_beam_with_a_device_than_without():
    cases = [{"name": "none"}, {"name": "active", "winch.locked": False}]
    short = {"run.duration": 200, "sea.wave_state": "north-sea-6", "sweep.cases": cases, "sweep.search.tolerance": 200}
    result = towline.run(SCENARIOS / "trawl-device-study.toml", short, jobs=1).squeeze()
    assert (result.gear_lift_off < 5).all()
    assert result.gear_beam_mass.sel(case="active") < result.gear_beam_mass.sel(case="none")
    assert result.winch_peak_power.sel(case="active") > result.winch_peak_power.sel(case="none") == 0

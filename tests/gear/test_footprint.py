"""The analyses that compare devices: contact with the bed, and the cost of towing."""

import numpy as np
import pytest

import towline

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
    winched = COST | {"winch_power": "power.value", "winch_efficiency": 0.8}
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


def test_a_winchs_power_without_its_efficiency_is_refused(run):
    with pytest.raises(towline.InputError, match=r"a\.winch_efficiency is missing; give it with winch_power"):
        run(LOG, {"analyses.a": COST | {"winch_power": "power.value"}})


def test_a_gear_that_never_touches_the_bed_has_no_fuel_per_hectare(run):
    assert np.isnan(run(LOG, {"analyses.a": COST, "height.mean": 3, "run.duration": 10}).a_fuel_per_hectare)

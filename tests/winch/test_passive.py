import numpy as np
import pytest

import towline
from support import CALM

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


def test_a_gas_too_stiff_to_step_is_an_error_and_no_hang(run):
    with pytest.raises(towline.RunError, match="the gas is too stiff for moving_mass"):
        run(RAM, {"ram.preload": False, "ram.tension": 1e25})

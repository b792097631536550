"""The scenarios of marine operations, each against a calculation by hand."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import towline
from support import KNOT, SCENARIOS

G, WATER, AIR = 9.80665, 1025.0, 1.225
# Of the water at 5 kn, and of a wind of 19 m/s.
TOWING_PRESSURE, WIND_PRESSURE = 0.5 * WATER * (5 * KNOT) ** 2, 0.5 * AIR * 19**2


def steady(name, overrides=None):
    return towline.run(SCENARIOS / f"{name}.toml", {"run.duration": 0} | (overrides or {}))


@pytest.fixture(scope="module")
def lowering():
    return towline.run(SCENARIOS / "crane-lowering.toml", jobs=1)


def test_the_crane_carries_the_weight_in_air_then_that_in_water_less_the_drag_of_lowering(lowering):
    tension = lowering.wire_bottom_tension.sel(case="compensated")
    in_water, drag = (3000 - 0.6 * WATER) * G, 0.5 * WATER * 14 * (60.3 / 120) ** 2
    assert float(tension[0]) == pytest.approx(3000 * G, rel=1e-4)
    assert float(tension.sel(time=slice(90, 130)).mean()) == pytest.approx(in_water - drag, abs=0.1 * drag)
    assert float(tension.sel(time=slice(220, 300)).mean()) == pytest.approx(in_water, rel=0.005)
    assert lowering.hoist_static_load.values == pytest.approx(in_water, rel=1e-3)


def test_compensation_leaves_the_share_of_the_motion_that_its_lags_and_leads_give(lowering):
    """What is left is |1 - H|. H has the winch's lag, the delays, and the high passes of 15 s and 30 s."""
    s = 1j * math.tau / np.linspace(4.5, 10)
    drive = np.exp(-0.04 * s) / (1 + 0.1 * s)
    left = np.abs(1 - drive * s / (s + drive / 15) * s / (s + 1 / 30))
    plain, compensated = lowering.hover_standard_deviation.sel(case=["uncompensated", "compensated"]).values
    assert left.min() < compensated / plain < left.max()


def test_the_crane_ship_lies_on_her_heading():
    assert float(steady("crane-lowering", {"sweep": False}).ship_yaw) == pytest.approx(0, abs=0.01)


def test_the_towfish_lies_as_deep_as_the_equations_of_a_towed_cable_say():
    """From the fish up: dT/ds = w sin φ + F cos² φ, and T dφ/ds = w cos φ - R sin² φ."""
    down, astern = (70 - 0.03 * WATER) * G + TOWING_PRESSURE * 0.6 * 0.35, TOWING_PRESSURE * (0.04 + 0.6 * 0.04)

    def slopes(_, state):
        tension, angle, height = state
        weight, drag = (3.8, TOWING_PRESSURE * 0.0114) if height < 0 else (0.48 * G, 0)
        along = weight * math.sin(angle) + 0.03 * drag * math.cos(angle) ** 2
        return along, (weight * math.cos(angle) - 1.5 * drag * math.sin(angle) ** 2) / tension, math.sin(angle)

    def top(height):
        return solve_ivp(slopes, (0, 150), [math.hypot(down, astern), math.atan2(down, astern), height], max_step=1).y

    height = brentq(lambda height: top(height)[2, -1] - (7 - 3.57), -100, -20)
    result = steady("towfish")
    assert float(result.cable_bottom_tension) == pytest.approx(math.hypot(down, astern), rel=1e-4)
    assert float(result.fish_position[2]) == pytest.approx(height, rel=0.01)
    fine = steady("towfish", {"cable.segments": 80})
    assert [fine.fish_position[2], fine.cable_top_tension] == pytest.approx([height, top(height)[0, -1]], rel=0.002)


def test_the_towfish_sinks_in_the_turn_stays_off_the_bed_and_comes_back():
    result = towline.run(SCENARIOS / "towfish.toml")
    height = result.fish_position.values[:, 2]
    assert -95 < height.min() < height[0] - 5
    assert height[-1] == pytest.approx(height[0], abs=0.5 * (height[0] - height.min()))


def test_each_leg_of_the_bridle_takes_half_the_barges_drag_over_the_cosine_of_its_angle():
    result = steady("tug-and-barge")
    leg = 0.5 * TOWING_PRESSURE * 20 / math.cos(math.asin(6 / 14))
    assert [result.port_leg_bottom_tension, result.starboard_leg_bottom_tension] == pytest.approx([leg] * 2, rel=0.015)
    assert float(result.barge_position[2]) == pytest.approx(1.6 - 1162e3 / (WATER * 45 * 14), abs=0.005)


@pytest.mark.parametrize("wind_from", [0, 180])
def test_fenders_and_ropes_take_the_beam_wind_on_the_ship_at_the_quay(wind_from):
    """Blendermann gives a fishing vessel a Cd of 0.95 from abeam. The fenders push north, and the ropes pull south."""
    result = steady("ship-at-quay", {"sea.wind_from": wind_from})
    held = float(result.fore_fender_reaction + result.aft_fender_reaction)
    assert (held > 0) == (wind_from == 0)
    for rope in ("head_line", "fore_spring", "aft_spring", "stern_line"):
        chord = np.diff(result[f"{rope}_node_position"].values[[0, -1]], axis=0)[0]
        held += float(result[f"{rope}_top_tension"]) * chord[0] / np.linalg.norm(chord)
    assert held == pytest.approx(math.cos(math.radians(wind_from)) * WIND_PRESSURE * 150 * 0.95, rel=0.01)


def test_in_still_water_the_floater_hangs_three_catenaries_and_sinks_by_their_weight():
    def hanging(pull, height):
        return math.sqrt(height**2 + 2 * height * pull / 191)

    def span(pull, height):
        return 160 * (1 + pull / 100e6) - hanging(pull, height) + pull / 191 * math.acosh(1 + 191 * height / pull)

    draught = 0.0
    for _ in range(5):
        pull = brentq(lambda pull, height=40 - draught: span(pull, height) - 147, 1e2, 1e5)
        draught = (50e3 + 3 * 191 * hanging(pull, 40 - draught) / G) / (WATER * math.pi * 3**2)
    result = steady("floater", {"sea.current_speed": 0})
    assert float(result.buoy_position[2]) == pytest.approx(2 - draught, abs=0.01)
    for chain in ("north", "west", "east"):
        assert float(result[f"{chain}_chain_top_tension"]) == pytest.approx(pull + 191 * (40 - draught), rel=0.02)


def test_the_anchor_takes_the_wind_on_the_bow_and_the_hawse_the_hanging_chain_too():
    """Blendermann gives a fishing vessel a Cd of 0.70 from ahead. In a catenary, T = H + w·h."""
    result, wind = steady("trawler-at-anchor"), WIND_PRESSURE * 55 * 0.70
    assert float(result.chain_bottom_tension) == pytest.approx(wind, rel=0.005)
    assert float(result.chain_top_tension) == pytest.approx(wind + 126 * 20 + 14.8 * G * (6 - 3.57), rel=0.01)

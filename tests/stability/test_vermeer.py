import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import towline
from support import SCENARIOS

COUPLED = SCENARIOS / "snag-vermeer.toml"


def formula(overrides=None, **keys):
    keys = {f"snag.{key}": value for key, value in keys.items()}
    return towline.run(SCENARIOS / "snag-closed-form.toml", keys | (overrides or {}))


@pytest.mark.parametrize(
    ("keys", "heel", "time", "tension"),
    [
        ({}, 31.44, 2.794, 1018.5),
        ({"speed": "4 kn"}, 22.87, 2.794, 767.5),
        ({"metacentric_height": 0.5}, 38.38, 3.054, 1016.1),
        ({"warp_stiffness": 2.792e7}, 32.20, 3.487, 752.6),
        ({"derrick_reach": 10}, 35.34, 3.247, 1280.0),
    ],
)
def test_the_closed_form_gives_the_worked_cases(keys, heel, time, tension):
    result = formula(**keys)
    found = [result.snag_peak_heel, result.snag_peak_time, result.snag_peak_tension / 1e3]
    assert found == pytest.approx([heel, time, tension], rel=5e-4)


def test_it_gives_the_history_and_says_where_the_warp_would_go_slack():
    peak, history = formula(), formula({"run.duration": 2, "run.step": 0.5, "run.output_step": 0.5})
    assert history.snag_heel.values == pytest.approx([0, 0.65, 4.64, 12.86, 22.85], abs=0.005)
    assert history.snag_tension.values / 1e3 == pytest.approx([98, 742.6, 1018.2, 785.0, 216.8], abs=0.05)
    found = [peak.snag_fast_frequency, peak.snag_slow_frequency, peak.snag_peak_yaw, peak.snag_slack_time]
    assert found == pytest.approx([1.63229, 0.61642, 15.87, 2.18], rel=1e-3)
    assert np.isnan(formula(speed="0.9 kn").snag_slack_time)
    with pytest.warns(towline.TowlineWarning, match="later cycles mean nothing"):
        formula({"run.duration": 4, "run.step": 0.5})


@pytest.mark.parametrize("seed", range(20))
def test_the_closed_form_is_the_solution_of_its_equations(seed):
    low, high = [2e5, 22, 6, 0.5, 8, 2, 80, 2e7, 15, 3e4, 1], [9e5, 42, 10, 1.2, 16, 6, 160, 7e7, 45, 1e5, 3.5]
    values = np.random.default_rng(seed).uniform(low, high)
    names = ["mass", "length", "breadth", "metacentric_height", "derrick_reach", "derrick_height"]
    names += ["warp_length", "warp_stiffness", "depth", "towing_tension", "speed"]
    result = formula(**dict(zip(names, values.tolist(), strict=True)))

    m, length, breadth, gm, r, a, warp, ea, depth, towing, speed = values
    dip = math.asin(depth / warp)
    t, k, pull = math.tan(dip), ea / warp * math.cos(dip) ** 2, towing * math.cos(dip)

    def rates(_, state):
        x, yaw, heel = state[:3]
        extra = k * (x - r * yaw - r * t * heel)
        roll = (r * t * extra - (m * 9.81 * gm - 2 * a * t * pull) * heel) / (1.1 * m * (0.4 * breadth) ** 2)
        return [*state[3:], -extra / (1.1 * m), r * extra / (1.95 * m * (0.25 * length) ** 2), roll]

    def turns_back(_, state):
        return state[5]

    turns_back.direction, turns_back.terminal = -1, True
    solved = solve_ivp(rates, (0, 20), [0, 0, 0, speed, 0, 0], "DOP853", events=turns_back, rtol=1e-11, atol=1e-13)
    found = [result.snag_peak_time, result.snag_peak_yaw, result.snag_peak_heel]
    assert found == pytest.approx([solved.t[-1], *np.degrees(solved.y[1:3, -1])], rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"metacentric_height": 0.02}, "cannot tow upright"),
        ({"depth": 200}, "warp_length must be more than the depth"),
        ({"speed": -1}, "speed must be at least 0"),
        ({"roll_radius": 3.6}, "roll_radius must be at most 1"),
    ],
)
def test_bad_input_is_refused(keys, message):
    with pytest.raises(towline.InputError, match=message):
        formula(**keys)


def test_a_speed_that_an_event_gives_is_checked_too():
    with pytest.raises(towline.RunError, match="speed must be at least 0"):
        formula({"run.duration": 1, "events.astern": {"time": 0.5, "set": "snag.speed", "to": -1}})


def test_a_peak_heel_past_the_beam_ends_warns():
    with pytest.warns(towline.TowlineWarning, match="she capsizes"):
        assert formula(speed="16.5 kn").snag_peak_heel.item() == pytest.approx(3 * 31.44, rel=5e-4)


class PushingWarp(towline.Unit):
    """Vermeer's own spring, which pushes too."""

    top = towline.ForcePort()
    top_tension = towline.Output("N")

    def step(self, time, duration):
        along = np.array([math.sqrt(15) / 4, 0, 0.25])
        self.top_tension = 98e3 + 5.584e7 / 107 * (self.top.position @ along)
        self.top.force = -self.top_tension * along


PUSHING = {"warp": {"kind": "pushing"}, "connections.warp.bottom": False, "run.record": []}


def braked(load):
    """A winch with next to no inertia, whose brake slips at this tension."""
    drum = {"barrel_radius": 1, "drum_width": 1, "inertia": 0.1, "wire_diameter": 1e-3, "wire_mass_per_length": 0}
    return {
        "run.step": 0.0002,
        "warp.reserve": 20,
        "winch": {"kind": "winch", "locked": True, "brake_load": load, "wire_on_drum": 20, **drum},
        "connections.winch.tension": "warp.top_tension",
        "connections.warp.paid_out": "winch.paid_out",
    }


def coupled(overrides=None):
    """Peak heel, its time, and the peak tension in kN."""
    result = towline.run(COUPLED, overrides, kinds={"pushing": PushingWarp})
    return float(result.heel_maximum), float(result.ship_heel.idxmax()), float(result.tension_maximum) / 1e3


@pytest.mark.parametrize(
    ("overrides", "heel", "time", "tension"),
    [
        ({}, 32.61, 2.97, 1018.5),
        ({"ship.greatest_gz": 0.3}, 37.0, 3.46, 1018.5),
        (braked(588e3), 25.2, 3.15, 588),
        (braked(300e3), 15.2, 4.11, 300),
        (PUSHING | {"ship.roll_damping": 0.08}, 28.73, 2.76, 1023.4),
    ],
)
def test_the_co_simulated_snag_gives_the_integrated_cases(overrides, heel, time, tension):
    found = coupled(overrides)
    assert found[0] == pytest.approx(heel, abs=0.2)
    assert found[1] == pytest.approx(time, abs=0.03)
    assert found[2] == pytest.approx(tension, rel=0.005)


def test_on_a_warp_that_pushes_the_co_simulation_converges_on_the_closed_form():
    clock = {"run.duration": 2.5, "run.output_step": 0.5}
    exact = formula(clock | {"run.step": 0.5}).snag_heel.values[-1]
    assert coupled(PUSHING | {"run.duration": 2.5, "run.step": 0.0005})[0] == pytest.approx(exact, rel=1e-6)

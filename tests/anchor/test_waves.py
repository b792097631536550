"""The ship at anchor in waves."""

import math
import warnings

import numpy as np
import pytest

import towline
from support import SCENARIOS
from towline_anchor._hull import Hull, drift_table

CENTRED = {"hawse_position.y": 0}
# Waves of 14 m: the hull does not move in them, and to them the water is deep.
SHORT = {"wave_height": 1.6, "wave_period": 3}
STILL = {"current_speed": 0}
BLOCK = 82.7e6 / (1025 * 230.3 * 32.2 * 14)
ENTRANCE = 2 / 3 * (1 - BLOCK) * 230.3
RECORD = {"run.record": ["ship.drift_force", "ship.drift_moment"]}


def head_on(speed=0.0):
    """SNNM for those waves, which leaves only its term for reflection."""
    bluntness = math.sin(math.atan(0.495 * 32.2 / ENTRANCE)) ** 2 * (1 + 2 * math.tau / 3 * speed / 9.81)
    fullness = (0.87 / BLOCK) ** (1 + 4 * (speed / math.sqrt(9.81 * 230.3)) ** 0.5)
    return 2.25 / 2 * 1025 * 9.81 * 0.8**2 * 32.2 * bluntness * fullness


@pytest.mark.parametrize("waves_from", [70, 301])
def test_in_waves_alone_it_lies_head_to_them_and_the_chain_takes_their_force(ride, waves_from):
    result = ride(SHORT | STILL | {"waves_from": waves_from}, CENTRED)
    assert result.ship_heading.item() == pytest.approx(waves_from, abs=1e-3)
    assert result.ship_chain_force.item() == pytest.approx(head_on(), rel=1e-3)
    assert "SNNM" in result.notes


def test_a_current_from_ahead_adds_to_the_waves_force(ride):
    speed = 0.06 * math.sqrt(9.81 * 230.3)
    without, within = (ride(waves | {"current_speed": speed}, CENTRED).ship_chain_force for waves in ({}, SHORT))
    assert (within - without).item() == pytest.approx(head_on(speed), rel=1e-3)


def test_waves_from_starboard_push_it_to_port_as_faltinsen_gives(ride):
    """Off the bow by θ, they meet the side at θ, the bow at θ + E, and the stern at θ - E."""
    result = ride(SHORT | {"waves_from": 75}, more=RECORD)
    angle, end = math.radians(75 - result.ship_heading.item()), math.atan(16.1 / ENTRANCE)
    lengths = (230.3 - 2 * ENTRANCE) * math.sin(angle) ** 2 + ENTRANCE * (
        math.sin(angle + end) ** 2 + math.sin(angle - end) ** 2
    )
    assert 0 < result.ship_heading < 20
    assert result.ship_wave_angle.item() == pytest.approx(math.degrees(angle), abs=0.01)
    assert result.ship_drift_force[1].item() == pytest.approx(0.5 * 1025 * 9.81 * 0.8**2 * lengths, rel=0.005)


def test_in_shallow_water_swell_pushes_about_as_capytaine_gives(ride):
    """benchmarks/drift_comparison.py gives 400 kN on the beam. The formulas for deep water give 92 kN."""
    anchors = [{"position": [110, -150]}, {"hawse_position": [-110, -10, 7], "position": [-110, -150]}]
    swell = {"significant_height": 2, "peak_period": 14, "waves_from": 90}
    with pytest.warns(towline.TowlineWarning, match="snatch"):
        result = ride(swell | STILL, {"anchors": anchors, "start_heading": 0}, hours=10 / 3600, more=RECORD)
    assert result.ship_drift_force[0, 1].item() == pytest.approx(400e3, rel=0.25)


def test_the_limiting_wind_leaves_room_for_the_waves(ride):
    result = ride(SHORT | STILL | {"wind_from": 0}, CENTRED | {"find_limiting_wind": True})
    left = result.ship_holding_power.item() - head_on()
    assert result.ship_limiting_wind.item() == pytest.approx(math.sqrt(left / (0.5 * 1.225 * 520 * 0.9478)), abs=0.01)


def test_in_a_regular_wave_a_run_stays_in_the_steady_state(ride):
    result = ride(SHORT | {"waves_from": 50}, hours=0.5)
    assert result.ship_wave_force[0] > 300e3
    assert np.ptp(result.ship_chain_force.values) < 1


@pytest.mark.parametrize("quasi_static", [False, True])
def test_after_a_change_of_wind_it_ends_in_the_steady_state_of_that_wind(ride, quasi_static):
    sea, rising = SHORT | {"waves_from": 40}, {"time": 60, "set": "sea.wind_speed", "to": 12, "ramp": 600}
    timed = ride(sea, {"quasi_static": quasi_static}, hours=2, more={"events.wind": rising})
    steady = ride(sea | {"wind_speed": 12})
    assert timed.ship_chain_force[-1] > 1.1 * timed.ship_chain_force[0]
    assert timed.ship_chain_force[-1].item() == pytest.approx(steady.ship_chain_force.item(), rel=1e-4)


def test_waves_alone_make_it_sheer_as_fast_as_linear_stability_says(ride):
    result = ride(SHORT | STILL, CENTRED | {"start_sheer": 1e-6}, hours=1.25)
    growth = np.diff(np.log(result.ship_heading.sel(time=[3500, 4500]))).item() / 1000
    assert result.ship_fishtails[0] == 1
    assert growth == pytest.approx(result.ship_growth_rate[0].item(), rel=0.05)


def test_in_an_irregular_sea_the_force_varies_about_the_mean_and_raises_the_peak(ride):
    """The square of a Gaussian sea's envelope is exponential, so its deviation equals its mean."""
    result = ride({"wave_state": "north-sea-4"}, CENTRED, hours=3, more=RECORD | {"run.output_step": 2})
    astern, mean = -result.ship_drift_force.values[:, 0], result.ship_wave_force[0].item()
    assert astern[0] == pytest.approx(mean)
    assert astern.mean() == pytest.approx(mean, rel=0.03)
    assert astern.std() == pytest.approx(mean, rel=0.1)
    assert result.ship_chain_force.mean().item() == pytest.approx(result.ship_chain_force[0].item(), rel=0.01)
    assert result.ship_peak_chain_force[-1] > result.ship_chain_force[0] + 0.5 * mean


class Calming(towline.Unit):
    """Halves the waves' height after 25 s."""

    sea = towline.Field()

    def step(self, time, duration):
        if time == 25:
            self.sea.wave_amplitude[:] /= 2


def test_it_follows_a_change_of_the_waves_height():
    keys = {f"sea.{key}": value for key, value in (SHORT | STILL).items()}
    keys |= {"sweep": False, "run.duration": 50, "ship.quasi_static": True, "ship.hawse_position.y": 0}
    result = towline.run(SCENARIOS / "anchor-70000dwt.toml", keys | {"calm.kind": "calm"}, kinds={"calm": Calming})
    assert result.ship_chain_force.values[[0, 2, 3, 5]] / head_on() == pytest.approx([1, 1, 0.25, 0.25], rel=1e-3)


def test_a_joined_chain_takes_the_waves_force_too():
    keys = {"run.duration": 0, "ship.start_sheer": 0, "ship.hawse_position.y": 0, "sea.beaufort": 8}
    keys |= {"chain.normal_drag": 0, "sea.current_speed": 0, "sea.wind_from": 0}
    result = towline.run(SCENARIOS / "anchor-chain.toml", keys | {f"sea.{key}": SHORT[key] for key in SHORT})
    assert result.ship_chain_force.item() == pytest.approx(0.5 * 1.225 * 18.95**2 * 520 * 0.9478 + head_on(), rel=1e-3)


@pytest.mark.parametrize(("shielding", "length", "middle"), [(0, 300, 100 * 80 / 300), (1, 230, 30 * 115 / 230)])
def test_side_by_side_the_lee_hull_is_shielded(shielding, length, middle):
    """Two boxes in short waves: 200 m, and 100 m that reach 30 m past its bow. Their ends are 2 % of their lengths."""
    ship = Hull(200, 30, 10, 1025 * 200 * 30 * 10, 1, 1, None)
    other = Hull(100, 15, 10, 1025 * 100 * 15 * 10, 1, 1, None, 80, 22.5, shielding)
    table = drift_table([ship, other], 1025, 9.81)[0]
    ahead, to_port, moment = table.values[0, list(table.headings).index(90), -1]
    assert to_port == pytest.approx(0.5 * 1025 * 9.81 * length, rel=0.04)
    assert moment / to_port == pytest.approx(middle, rel=0.01)
    assert abs(ahead) < 0.001 * to_port
    head_on = table.values[0, list(table.headings).index(180), -1]
    assert head_on[2] / -head_on[0] == pytest.approx(22.5 * 15 / 45, rel=0.001)


def test_wave_drift_turns_them_off(ride):
    result = ride({"wave_state": "north-sea-5"}, {"wave_drift": False})
    assert result.ship_chain_force.item() == ride().ship_chain_force.item()
    assert np.isnan(result.ship_wave_force)


@pytest.mark.parametrize(("state", "snatches"), [(2, False), (6, True)])
def test_a_small_ship_in_high_waves_is_warned_of_its_heave_and_pitch(ride, state, snatches):
    trawler = {"length": 37, "beam": 9, "draught": 3.6, "displacement": "654 t", "side_area": 150, "front_area": 55}
    trawler |= {"house_height": 6, "hawse_position": [17, 0, 2.5]}
    with warnings.catch_warnings(record=True, action="always") as caught:
        ride(STILL | {"wave_state": f"north-sea-{state}", "wind_from": 0, "beaufort": state}, trawler)
    assert any("two_way_ship with hydrodynamics" in str(warning.message) for warning in caught) == snatches

"""The waves' drift force: its formulas, and how it varies in time."""

import itertools
import math

import numpy as np
import pytest

import towline
from support import period_of, simulate
from towline import Vector
from towline_hydro.drift import Drift, drift_about
from towline_hydro.drift_formulas import (
    HullForm,
    added_resistance,
    for_depth,
    reflection_drift,
    ship_drift,
    usual_form,
    with_speed_effect,
)
from towline_hydro.wave_table import WaveTable

DENSITY, GRAVITY = 1025.0, 9.81
WALL = 0.5 * DENSITY * GRAVITY  # N on a metre of wall, for a square metre of amplitude
BOX = np.array([[50, -10], [50, 10], [-50, 10], [-50, -10]], float)
SHIP = HullForm(200, 32, 12, 0.8, 50, 40, 32)


def at(table, heading):
    """At rest, by frequency."""
    return table.values[0, list(table.headings).index(heading)]


@pytest.mark.parametrize(
    ("block", "speed", "off_bow", "wave_length", "from_motion", "from_reflection"),
    [
        (0.8, 0, 0, 200, 3.934, 1.931),
        (0.8, 7, 0, 240, 36.690, 2.913),
        (0.8, 7, 0, 60, 0.196, 13.211),
        (0.8, 3, 15, 100, 2.299, 7.359),
        (0.8, 7, 60, 150, 23.270, 11.235),
        (0.8, 0, 90, 100, 1.944, 2.914),
        (0.65, 3, 135, 100, 2.128, -5.755),
        (0.8, 3, 180, 160, -1.291, -2.080),
    ],
)
def test_snnm_worked_term_by_term(block, speed, off_bow, wave_length, from_motion, from_reflection):
    """Over rho·g·a², in m. They were model-worked apart from the code, so they check its algebra and not the formula.

    In the first, the frequency ratio is 0.8676, a1 1.1088, a2 0.0072 and d1 7.826.
    """
    frequency = np.array(math.sqrt(math.tau * GRAVITY / wave_length))
    got = added_resistance(SHIP._replace(block_coefficient=block), speed, np.radians(off_bow), frequency, GRAVITY)
    assert got / GRAVITY == pytest.approx(from_motion + from_reflection, abs=1e-3)


def test_a_ships_table_has_that_resistance_at_that_heading_and_speed():
    table = ship_drift(SHIP, DENSITY, GRAVITY)[0]
    head_on = np.interp(math.sqrt(math.tau * GRAVITY / 200), table.frequencies, at(table, 180)[:, 0])
    assert head_on == pytest.approx(-(3.934 + 1.931) * DENSITY * GRAVITY, rel=0.01)


@pytest.mark.parametrize("heading", [90, 120, 150, 180])
def test_short_waves_push_each_wall_of_a_box_as_faltinsen_gives(heading):
    """½·rho·g·a²·sin²θ on each metre."""
    ahead, to_port, moment = at(reflection_drift(BOX, 10, DENSITY, GRAVITY), heading)[-1]
    cosine, sine = math.cos(math.radians(heading)), math.sin(math.radians(heading))
    assert [ahead, to_port, moment] == pytest.approx([-WALL * 20 * cosine**2, WALL * 100 * sine**2, 0], abs=1e-3)


def test_short_waves_push_a_cylinder_with_two_thirds_of_rho_g_a2_r():
    angles = np.radians(np.arange(360))
    table = reflection_drift(7 * np.column_stack([np.cos(angles), np.sin(angles)]), 5, DENSITY, GRAVITY)
    force = 2 / 3 * DENSITY * GRAVITY * 7
    assert at(table, 30)[-1] == pytest.approx([force * 3**0.5 / 2, force / 2, 0], rel=1e-4, abs=1e-3)


@pytest.mark.parametrize(
    ("deep", "i1", "k1"), [(0.5, 0.257894, 1.656441), (1.0, 0.565159, 0.601907), (2.0, 1.590637, 0.139866)]
)
def test_a_shallow_wall_reflects_as_ursell_gives(deep, i1, k1):
    """R = π·I1/√(π²·I1² + K1²) at k·T, with the Bessel functions as they are tabulated."""
    number = reflection_drift(BOX, 1, DENSITY, GRAVITY).frequencies[50] ** 2 / GRAVITY
    to_port = at(reflection_drift(BOX, deep / number, DENSITY, GRAVITY), 90)[50, 1]
    assert to_port == pytest.approx(WALL * 100 / (1 + (k1 / (math.pi * i1)) ** 2), rel=1e-5)


@pytest.mark.parametrize(
    ("heading", "signs"), [(45, [1, 1, -1]), (135, [-1, 1, 1]), (225, [-1, -1, -1]), (315, [1, -1, 1])]
)
def test_waves_push_a_ship_their_way_and_turn_it_beam_on(heading, signs):
    """Waves that travel at 135 degrees meet the starboard bow, and push it to port."""
    table = ship_drift(usual_form(200, 32, 12, 60_000), DENSITY, GRAVITY)[0]
    assert np.sign(at(table, heading)[-1]).tolist() == signs


def test_the_moment_about_a_point_on_the_port_quarter():
    table = drift_about(reflection_drift(BOX, 10, DENSITY, GRAVITY), np.array([-30.0, 4.0, 0.0]))
    assert at(table, 90)[-1, 2] == pytest.approx(30 * WALL * 100)
    assert at(table, 0)[-1, 2] == pytest.approx(4 * WALL * 20)


def test_in_shallow_water_a_wall_takes_the_radiation_stress():
    """At k·h = 1: tanh is 0.761594, and 1 + 2·k·h/sinh(2·k·h) is 1.551441."""
    deep = reflection_drift(BOX, 100, DENSITY, GRAVITY)
    number = deep.frequencies[50] ** 2 / GRAVITY
    table = for_depth(deep, 1 / number, GRAVITY)
    assert table.frequencies[50] ** 2 == pytest.approx(GRAVITY * number * 0.761594)
    assert at(table, 90)[50, 1] == pytest.approx(WALL * 100 * 1.551441)


def test_a_table_for_a_ship_at_rest_gains_what_speed_adds():
    circle = np.array([0.0, 180.0, 360.0])
    gains = np.array([1, 3, 1])[:, None, None] * np.array([10, 20])[:, None] * [1, 0, 0]
    formula = WaveTable(np.array([0.0, 5.0]), circle, np.array([1.0, 2.0]), np.array([gains, 2 * gains]))
    at_rest = WaveTable(np.zeros(1), circle + 90, np.array([0.5, 1.5, 3.0]), np.full((1, 3, 3, 3), 7.0))
    values = with_speed_effect(at_rest, formula).values
    assert (values[0] == 7).all()
    assert values[1, ..., 0] == pytest.approx(np.array([[7, 37, 47]] * 3))


@pytest.mark.filterwarnings("error")
def test_any_hull_gives_a_finite_force_that_is_no_more_than_a_few_walls():
    for length, slender, wide, block in itertools.product(
        (0.5, 500), (0.5, 3, 15, 100), (0.01, 1.5, 15, 1e4), (0.02, 0.301, 1.2)
    ):
        breadth = length / slender
        form = usual_form(length, breadth, breadth / wide, block * length * breadth**2 / wide)
        table = for_depth(ship_drift(form, DENSITY, GRAVITY)[0], 1.1 * form.draught, GRAVITY)
        assert (np.diff(table.frequencies) > 0).all()
        assert np.isfinite(table.values).all()
        assert np.abs(table.values[0, ..., :2]).max() < 10 * WALL * max(length, breadth), form
        assert form.entrance + form.run <= length
        assert at(table, 180)[-1, 0] < 0 < at(table, 90)[-1, 1]
    assert np.abs(reflection_drift(BOX, 0, DENSITY, GRAVITY).values).max() < 1e-9


@pytest.mark.parametrize(
    ("sizes", "is_snnm", "is_outside"),
    [((200, 32, 12), True, False), ((37, 9, 3.6), True, True), ((40, 20, 2), False, False)],
)
def test_the_source_is_named(sizes, is_snnm, is_outside):
    source = ship_drift(usual_form(*sizes, 0.7 * math.prod(sizes)), DENSITY, GRAVITY)[1]
    assert ("SNNM" in source, "outside the range" in source) == (is_snnm, is_outside)


class Held(Drift):
    """It is held still. For a square metre of amplitude its force is 1000·ω ahead, 500 to starboard, and a moment
    that changes sign with the heading. ``kept`` are the only two waves, if it is given.
    """

    yaw = towline.Parameter("deg", default=0.0)
    kept = towline.Parameter("1", dims="pair", default=None)
    amplitudes = towline.Output("m", dims="wave")
    frequencies = towline.Output("rad/s", dims="wave")

    def setup(self):
        sea = self.sea
        if self.kept is not None:
            sea.wave_amplitude[:] = 0
            sea.wave_amplitude[self.kept.astype(int)] = 0.6, 0.4
            sea.waves[0] = sea.wave_amplitude
        self.amplitudes, self.frequencies = sea.wave_amplitude, sea.wave_frequency
        values = [[[1000 * frequency, -500, moment] for frequency in (0.2, 10)] for moment in (0, 90, 0, -90, 0)]
        self._set_up_drift(WaveTable(np.zeros(1), np.arange(0, 361, 90), np.array([0.2, 10]), np.array([values])))

    @towline.compiled
    def settle(self):
        self.start_drift(math.radians(self.yaw), 0.0)

    @towline.compiled
    def step(self, time, duration):
        still = Vector(0.0, 0.0, 0.0)
        self.follow_drift(still, still, math.radians(self.yaw), 0.0, time, duration)


def held(sea, duration, step=0.1, **keys):
    run = {"duration": duration, "step": step, "output_step": step, "record": ["held.drift_force", "held.drift_moment"]}
    return simulate({"run": run, "sea": {"depth": 100} | sea, "held": {"kind": "held"} | keys}, held=Held)


@pytest.mark.parametrize(("waves_from", "yaw", "moment"), [(90, 0, 90), (270, 0, -90), (0, 90, 90), (30, -60, -30)])
def test_a_regular_wave_gives_a_constant_force_from_the_steady_state_on(waves_from, yaw, moment):
    """Waves from the east, on a ship that heads north, travel to port: at a heading of 90 degrees."""
    result = held({"wave_height": 4, "wave_period": math.tau, "waves_from": waves_from}, 60, yaw=yaw)
    assert result.held_drift_force.values == pytest.approx(np.tile([4000, -2000, 0], (601, 1)), rel=1e-5)
    assert result.held_drift_moment.values == pytest.approx(4 * moment, rel=1e-5)


def test_waves_longer_than_the_table_and_the_switch_give_no_force():
    assert not held({"wave_height": 4, "wave_period": 40}, 5).held_drift_force.any()
    assert not held({"wave_height": 4, "wave_period": 8}, 5, wave_drift=False).held_drift_force.any()


def test_an_irregular_sea_gives_the_sum_of_a2_d_and_varies_by_as_much():
    """Σa² is Hs²/8. The square of a Gaussian sea's envelope is exponential, so its deviation equals its mean."""
    result = held({"significant_height": 4, "peak_period": 8}, 20_000, step=2)
    amplitudes, frequencies = result.held_amplitudes.values[0], result.held_frequencies.values[0]
    mean, force = [1000 * amplitudes**2 @ frequencies, -500 * 4**2 / 8], result.held_drift_force.values[:, :2]
    assert force[0] == pytest.approx(mean)
    assert force.mean(axis=0) == pytest.approx(mean, rel=0.02)
    assert force.std(axis=0) == pytest.approx(np.abs(mean), rel=0.1)


def test_two_waves_beat_at_their_difference_frequency():
    """Between (a1 - a2)²·D and (a1 + a2)²·D."""
    result = held({"significant_height": 2, "peak_period": 8, "wave_components": 20}, 600, kept=[5, 7])
    to_starboard = -result.held_drift_force.sel(time=slice(40, None))[:, 1]
    assert period_of(to_starboard) == pytest.approx(math.tau / np.ptp(result.held_frequencies.values[0, [5, 7]]), 1e-3)
    assert [to_starboard.min(), to_starboard.max()] == pytest.approx([500 * 0.2**2, 500 * 1.0**2], abs=0.5)

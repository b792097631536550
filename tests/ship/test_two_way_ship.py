import math

import numpy as np
import pytest
from scipy import integrate, optimize
from scipy.spatial.transform import Rotation

import towline
from support import CALM, KNOT, RAO_TRAWLER, SCENARIOS
from towline_ship import Hull

TWO_WAY = SCENARIOS / "trawl-two-way.toml"


def without(side):
    return dict.fromkeys(
        [f"{side}_warp", f"{side}_gear", *(f"connections.{side}_warp.{end}" for end in ("top", "bottom"))], False
    )


NO_GEAR = without("port") | without("starboard") | {"run.record": [], "run.step": 0.02, "ship.wave_resistance": 0}
ADRIFT = NO_GEAR | {"ship.power": 0}
# Heave differs most, near its resonance in head seas. The floor is for the pitch in beam seas, which is 0.03 deg.
THEORIES_APART = {"rel": 0.11, "abs": 0.007}
WEIGHT = 654.5e3 * 9.80665
SNAG = {
    "events.snag": {"time": 1, "set": "starboard_gear.snagged", "to": True},
    "run.duration": 8,
    "run.output_step": 0.01,
}


class Load(towline.Unit):
    force = towline.Input("N", dims="axis")
    hook = towline.ForcePort()

    @towline.compiled
    def step(self, time, duration):
        self.hook.force = self.force


def loaded(force, port="starboard_derrick", **overrides):
    load = {"load": {"kind": "load", "force": force}, "connections": {"load.hook": f"ship.{port}"}}
    return towline.run(TWO_WAY, ADRIFT | load | overrides, kinds={"load": Load})


def levers(heels, gm=0.91):
    hull = Hull.read(SCENARIOS / "data" / "trawler-2000hp-offsets.csv")
    upright = hull.hydrostatics(3.57, trim=-0.07)
    return hull.heeled(upright, upright.metacentre_height - gm, heels).righting_lever


def test_in_calm_water_it_tows_as_the_one_sided_ship_does_and_stays_so():
    result = towline.run(TWO_WAY)
    one_sided = towline.run(CALM, {"run.duration": 0, "sea.depth": 22.27, "ship.derrick_position.z": 4.43})
    assert result.ship_speed.values == pytest.approx(float(one_sided.ship_speed), rel=1e-3)
    assert result.port_warp_top_tension.values == pytest.approx(float(one_sided.warp_top_tension), rel=1e-3)
    assert abs(result.ship_heel).max() < 1e-6


@pytest.mark.parametrize("heading", [45, 90, 135, 180])
@pytest.mark.parametrize("by_raos", [True, False])
def test_without_gear_it_moves_in_small_waves_as_its_table_says(heading, by_raos):
    """The table has Capytaine's theory of speed, and the waves' forces have that of strip theory."""
    names = ("surge", "sway", "heave", "roll", "pitch", "yaw")
    columns = {"speed": "kn", "waves_toward": "deg", "frequency": "rad/s"}
    columns |= {f"{name}_amplitude": "1" if n < 3 else "deg/m" for n, name in enumerate(names)}
    table = towline.read_table(SCENARIOS / "data" / "trawler-2000hp-raos.csv", columns)
    row = (table["speed"] == 5.25) & (table["waves_toward"] == heading) & (table["frequency"] == 0.925)
    sea = {"depth": 500, "wave_height": 0.4, "wave_period": math.tau / 0.925, "waves_from": 180 - heading}
    thrust = np.interp(5.25 * KNOT, [2.57, 3.09], [120.5e3, 111e3])
    power = np.interp(5.25 * KNOT, [2.57, 3.09], [3800, 5450]) / thrust * 1200
    overrides = {
        "sea": sea,
        "ship.power": f"{power} PS",
        "run.duration": 200,
        "run.record": ["ship.surge", "ship.sway"],
    }
    ship = {"ship": RAO_TRAWLER} if by_raos else {}
    result = towline.run(TWO_WAY, ship | NO_GEAR | overrides | {"ship.wave_drift": False}).sel(time=slice(120, None))
    for name in names if by_raos else names[2:5]:
        amplitude = np.ptp(result[f"ship_{name.replace('roll', 'heel')}"].values) / 2
        expected = 0.2 * table[f"{name}_amplitude"][row][0]
        assert amplitude == pytest.approx(expected, **({"rel": 0.05, "abs": 1e-4} if by_raos else THEORIES_APART)), name


@pytest.mark.parametrize("gm", [0.6, 0.91])
def test_a_hanging_load_heels_it_as_it_would_a_heavier_ship_with_its_weight_off_centre(gm):
    result = loaded(
        [0, 0, -80e3], **{"ship.metacentric_height": gm, "ship.derrick_position.x": 19.535, "run.duration": 0}
    )
    hull = Hull.read(SCENARIOS / "data" / "trawler-2000hp-offsets.csv")
    light = hull.hydrostatics(3.57, trim=-0.07)
    mass = 80e3 / 9.80665
    total = light.displacement + mass
    height = (light.displacement * (light.metacentre_height - gm) + mass * 8) / total
    heavy = hull.hydrostatics(displacement=total, trim=-0.085)

    def excess(heel):
        return hull.heeled(heavy, height, heel).righting_lever - mass * 14.8 / total * math.cos(math.radians(heel))

    assert float(result.ship_heel) == pytest.approx(optimize.brentq(excess, 0, 25), rel=0.01)


def test_released_from_a_small_heel_it_rolls_at_its_natural_period_and_damping():
    release = {"events.off": {"time": 0, "set": "load.force", "to": [0, 0, 0]}}
    heel = loaded([0, 0, -5e3], **release, **{"run.duration": 30, "run.output_step": 0.02}).ship_heel
    peak = heel.sel(time=slice(20, 28))
    natural = math.tau * 3.6 * math.sqrt(1.113 / (9.80665 * 0.91))
    assert natural == pytest.approx(8.0, rel=0.01)  # Capytaine, run separately on this hull
    assert float(peak.idxmax()) == pytest.approx(3 * natural / math.sqrt(1 - 0.08**2), rel=0.005)
    assert float(peak.max() / heel[0]) == pytest.approx(math.exp(-3 * math.tau * 0.08), rel=0.03)


def test_a_sudden_load_capsizes_it_only_if_its_work_exceeds_the_area_under_gz():
    heels = np.linspace(0.01, 62, 621)
    work = 14.8 * np.sin(np.radians(heels)) + (8 - 3.475) * (1 - np.cos(np.radians(heels)))
    # The load sinks with the ship's centre as well, but by under a twentieth of this.
    critical = (WEIGHT * integrate.cumulative_trapezoid(levers(heels), np.radians(heels), initial=0) / work).max()

    def dropped(force):
        drop = {"events.on": {"time": 0, "set": "load.force", "to": [0, 0, -force]}}
        undamped = {"ship.roll_damping": 0, "ship.derrick_position.x": 19.535, "run.record": ["ship.capsize_time"]}
        return loaded([0, 0, 0], **drop, **undamped)

    assert np.isnan(dropped(0.92 * critical).ship_capsize_time).all()
    with pytest.warns(towline.TowlineWarning, match="capsized"):
        result = dropped(1.02 * critical)
    assert float(result.ship_heel.interp(time=float(result.ship_capsize_time[-1]))) == pytest.approx(62, abs=0.5)
    assert result.ship_heel.max() > 150


def test_the_autopilot_holds_the_heading_against_one_heavy_net_and_follows_a_new_one():
    events = {
        "net": {"time": 1, "set": "starboard_gear.net_drag", "to": 6500, "ramp": 10},
        "turn": {"time": 300, "set": "ship.heading", "to": 20, "ramp": 60},
    }
    result = towline.run(TWO_WAY, {"events": events, "run.duration": 800, "run.record": []})
    assert result.ship_yaw.sel(time=[299, 800]).values == pytest.approx([0, -20], abs=0.1)
    steady = towline.run(TWO_WAY, {"starboard_gear.net_drag": 6500, "run.duration": 0})
    assert float(result.ship_rudder_angle[-1]) == pytest.approx(float(steady.ship_rudder_angle), rel=0.02)
    assert float(steady.ship_rudder_angle) > 0


def test_a_snag_stops_the_gear_and_heels_and_turns_the_ship_toward_it():
    result = towline.run(TWO_WAY, SNAG)
    assert np.ptp(result.starboard_gear_beam_position.sel(time=slice(1.01, None)).values, axis=0).max() == 0
    assert result.ship_heel.max() > 15
    assert result.ship_yaw[-1] < -20
    finer = towline.run(TWO_WAY, SNAG | {"run.step": 0.0025})
    assert float(finer.ship_heel.max()) == pytest.approx(float(result.ship_heel.max()), rel=0.005)


def three_motions_in_a_snag(speed, gear, pull):
    """Vermeer's surge, yaw and heel, integrated here with exact geometry, the hull's GZ and a warp that goes slack."""
    mass, heels = 654.5e3, np.arange(-60, 61)
    inertia = mass * np.array([1.088, 1.57 * 9.2**2, 1.113 * 3.6**2])
    gz, spring = levers(heels), 1 / (100 / 55.84e6 + 6.8 / 212e6)

    def head(pose, side):
        arm = Rotation.from_euler("ZX", pose[1:]).apply([24 - 19.535, side * 14.8, 8 - 3.475])
        return arm + np.array([19.535 + pose[0], 0, 3.475 - 3.57])

    def work(pose, side, force):
        return np.array([(head(pose + nudge, side) - head(pose, side)) @ force / 1e-7 for nudge in 1e-7 * np.eye(3)])

    def warp(pose):
        span = gear - head(pose, -1)
        stretch = np.linalg.norm(span) - np.linalg.norm(gear - head(np.zeros(3), -1))
        return span / np.linalg.norm(span) * max(np.linalg.norm(pull) + spring * stretch, 0)

    def rates(_, state):
        pose, rate = state[:3], state[3:]
        load = work(pose, -1, warp(pose)) + work(pose, 1, pull) - [2 * pull[0], 0, 0]
        load[2] -= WEIGHT * np.interp(math.degrees(pose[2]), heels, gz)
        load[2] -= 2 * 0.08 * math.sqrt(WEIGHT * 0.91 * inertia[2]) * rate[2]
        return np.append(rate, load / inertia)

    poses = integrate.solve_ivp(rates, (0, 4), [0, 0, 0, speed, 0, 0], max_step=0.04).y[:3]
    return math.degrees(poses[2].max()), max(np.linalg.norm(warp(pose)) for pose in poses.T)


def test_with_the_other_warps_pull_held_a_snag_is_near_one_of_three_motions():
    record = ["port_warp.top.force", "starboard_gear.beam.position"]
    steady = towline.run(TWO_WAY, {"run.duration": 0, "run.record": record})
    pull = steady.port_warp_top_force.values
    load = {"load": {"kind": "load", "force": pull.tolist()}, "connections.load.hook": "ship.port_derrick"}
    result = towline.run(TWO_WAY, SNAG | without("port") | load | {"run.record": []}, kinds={"load": Load})
    expected = three_motions_in_a_snag(float(steady.ship_speed), steady.starboard_gear_beam_position.values, pull)
    assert (result.ship_heel.max(), result.starboard_warp_top_tension.max()) == pytest.approx(expected, rel=0.1)


def test_a_fastener_catches_the_gear_that_meets_it_until_it_breaks_out():
    fastener = {"snag_position": [-60, -17], "break_out_load": "400 kN"}
    record = ["port_gear.fast", "starboard_gear.fast", "starboard_gear.beam.position"]
    overrides = {"port_gear": fastener, "starboard_gear": fastener, "run.record": record, "run.output_step": 0.005}
    result = towline.run(TWO_WAY, overrides | {"run.duration": 20, "run.step": 0.001})
    held = result.where(result.starboard_gear_fast == 1, drop=True)
    assert math.dist(held.starboard_gear_beam_position.values[0, :2], [-60, -17]) == pytest.approx(6, abs=0.03)
    assert float(held.starboard_warp_bottom_tension.max()) == pytest.approx(400e3, rel=0.05)
    assert not result.port_gear_fast.any()
    assert result.starboard_gear_fast[-1] == 0


def test_a_load_on_a_port_with_no_place_gives_a_warning():
    with pytest.warns(towline.TowlineWarning, match="no place"):
        loaded([0, 0, -1e3], "eye", **{"run.duration": 0})


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"ship.draught": 6}, "ship.draught must lie between"),
        ({"ship.added_mass": [1, 1]}, "six values"),
        ({"ship.derrick_position.y": -3}, "is the port one"),
        ({"run.step": 0.5}, "natural period"),
        ({"sea.depth": 3.8}, "aground"),  # The keel is 3.93 m deep aft.
        ({"sea.wave_state": "north-sea-4", "ship": RAO_TRAWLER | {"rao_origin": False}}, "ship.rao_origin is missing"),
    ],
)
def test_a_ship_that_cannot_be_is_refused(overrides, words):
    with pytest.raises(towline.InputError, match=words):
        towline.run(TWO_WAY, overrides)


def test_without_power_the_thrust_table_need_not_cover_its_speed():
    ahead_only = {"speed": [1, 3], "force": [1e5, 1e5]}
    assert towline.run(TWO_WAY, ADRIFT | {"ship.thrust": ahead_only, "run.duration": 0}).attrs["warnings"] == ""

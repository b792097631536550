import numpy as np
import pytest

import towline
from support import KNOT, SCENARIOS


def run(scenario, **keys):
    overrides = {f"trawler.{key}": value for key, value in keys.items()}
    return towline.run(SCENARIOS / f"{scenario}.toml", overrides | {"sweep": False})


def test_the_propellers_are_the_reports():
    results = [run("fishing-speed", power=f"{power} PS", gear_mass=1500) for power in range(400, 2001, 200)]
    diameters = [1.634, 1.790, 1.947, 2.103, 2.260, 2.417, 2.573, 2.730, 2.886]
    turns = [4.872, 4.445, 4.088, 3.783, 3.521, 3.293, 3.093, 2.915, 2.757]
    thrusts = [44.0, 63.0, 81.9, 100.9, 120.1, 139.5, 159.1, 179.0, 199.2]
    assert [result.trawler_diameter for result in results] == pytest.approx(diameters, abs=0.001)
    assert [result.trawler_revolutions for result in results] == pytest.approx(turns, abs=0.001)
    assert [result.trawler_trial_thrust / 1e3 for result in results] == pytest.approx(thrusts, abs=0.05)
    assert float(results[5].trawler_trial_thrust) == pytest.approx(14 * 9806.65, rel=0.03)


def test_the_thrust_follows_the_table_of_1991():
    found = [float(run("fishing-speed", power="1200 PS", trial_speed=v * KNOT).trawler_trial_thrust) for v in range(8)]
    assert np.divide(found, 1e3) == pytest.approx([171.0, 160.8, 150.5, 140.1, 129.8, 120.5, 111.0, 102.8], rel=0.03)
    assert np.divide(found, 1e3) == pytest.approx([173.8, 160.8, 149.0, 138.4, 128.8, 120.1, 112.2, 105.0], abs=0.05)


@pytest.mark.parametrize(("power", "gear", "knots"), [(1760, 5530, 5.09), (2000, 7000, 5.15)])
def test_fishing_speed_follows_from_power_and_gear(power, gear, knots):
    result = run("fishing-speed", power=f"{power} PS", gear_mass=gear)
    assert float(result.trawler_speed) / KNOT == pytest.approx(knots, abs=0.005)


def test_the_gm_needed_grows_with_the_power_within_the_range_of_the_reports_eleven_ships():
    result = towline.run(SCENARIOS / "stability-power.toml", jobs=1)
    ratios = result.trawler_height_ratio.values
    assert ratios == pytest.approx([1.174, 1.333, 1.480, 1.617, 1.745], abs=0.005)
    assert result.trawler_new_gear_mass.values == pytest.approx([4208, 4926, 5653, 6391, 7139], rel=1e-3)
    assert result.trawler_new_speed.values == pytest.approx([2.159, 2.280, 2.391, 2.494, 2.590], rel=1e-3)
    first = [result[f"trawler_{name}"][0] for name in ("first_speed", "first_pull", "peak_heel")]
    assert first == pytest.approx([2.027, 52360, 32.08], rel=1e-3)
    assert (ratios > [1.143, 1.275, 1.362, 1.478, 1.551]).all()
    assert (ratios < [1.312, 1.541, 1.771, 1.917, 2.139]).all()


def test_lengthening_meets_the_norm_with_less_margin():
    exact, rounded = run("stability-lengthening"), run("stability-lengthening", middle_body=7.875)
    assert float(exact.trawler_new_norm_power) == pytest.approx(1.5 * 980 * 735.5)
    assert float(exact.trawler_margin) == pytest.approx(0.944, abs=5e-4)
    names = ["new_length_overall", "new_length", "new_block_coefficient", "displacement_ratio"]
    assert [rounded[f"trawler_{name}"] for name in names] == pytest.approx([42.875, 39.375, 0.578, 1.4167], rel=1e-4)


def test_outside_the_reports_range_it_warns():
    with pytest.warns(towline.TowlineWarning, match="outside the report's range"):
        run("fishing-speed", power="2400 PS")


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"power": "400 PS"}, "more than 400 PS can drag"), ({"gear_drag": 100}, "below the fishing speed")],
)
def test_a_speed_that_cannot_be_found_is_refused(keys, message):
    with pytest.raises(towline.InputError, match=message):
        run("fishing-speed", **keys)


class Drifter(towline.Unit):
    """Makes 3 m/s with its engine stopped."""

    throttle = towline.Input("1")
    speed = towline.Output("m/s")

    def step(self, time, duration):
        self.speed = 3 + 2 * self.throttle


def test_a_towing_speed_that_needs_the_engine_astern_warns(run):
    units = 'ship.kind = "drifter"\nengine = { kind = "throttle", towing_speed = 2 }\n'
    wires = {"connections": {"ship.throttle": "engine.setting", "engine.speed": "ship.speed"}}
    with pytest.warns(towline.TowlineWarning, match="the engine astern"):
        assert run(units, wires, drifter=Drifter).engine_setting.item() == pytest.approx(-0.5)


def test_a_power_for_which_no_gm_gives_the_same_heel_is_refused():
    with pytest.raises(towline.InputError, match="power_ratio is beyond the model"):
        towline.run(SCENARIOS / "stability-power.toml", {"sweep": False, "trawler.power_ratio": 1e29})

"""Several catenaries, and lumped-mass lines."""

import math
import warnings

import numpy as np
import pytest
import tomli_w
from moorpy.Catenary import catenary

import towline
from in_process import invoke
from support import SCENARIOS, WIRE

CHAIN = SCENARIOS / "anchor-chain.toml"
SENSOR = {"kind": "motion_sensor", "sample_rate": 1}
ON_CATENARY = {
    "run.record": [],
    "chain": False,
    "connections.chain.top": False,
    "connections.chain.bottom": False,
    "run.step": 1,
}
OPEN_MOOR = [{"position": [0, -70]}, {"hawse_position": [110, 10, 7], "position": [0, 70]}]
FOUR_POINTS = [
    {"hawse_position": [110 * x, 10 * y, 7], "position": [220 * x, 120 * y]} for x in (1, -1) for y in (1, -1)
]
del FOUR_POINTS[1]["hawse_position"]  # It is the ship's own.


def on_chart(variable):
    return variable.values @ [1, 1j, 0]


@pytest.mark.parametrize("anchors", [OPEN_MOOR, FOUR_POINTS])
def test_several_chains_balance_the_wind_by_moorpy(ride, anchors):
    sea = {"current_speed": 0, "wind_speed": 20, "wind_from": 20}
    result = ride(sea, {"anchors": anchors, "axial_stiffness": 8e8, "wind_curves": "drilling"})
    bow = np.exp(-1j * math.radians(result.ship_heading))
    hawses = on_chart(result.ship_anchor_hawse)
    leads = (on_chart(result.ship_anchor_position) - on_chart(result.ship_position)) / bow - hawses
    loads = [catenary(abs(lead), 23.8, 165, 8e8, result.ship_chain_weight.item(), Tol=1e-9)[4]["HF"] for lead in leads]
    assert result.ship_anchor_load.values == pytest.approx(loads, rel=1e-4, abs=1)

    angle = math.radians((20 - result.ship_heading.item() + 180) % 360 - 180)
    divisor = 1 - 0.05 * (1 - 0.85 * 520 / 1830) * math.sin(2 * angle) ** 2
    wind = 0.5 * 1.225 * 20**2 * complex(-520 * 0.85 * math.cos(angle), 1830 * math.sin(angle)) / divisor
    pulls = loads * leads / abs(leads)
    assert -pulls.sum() == pytest.approx(wind, rel=1e-3)
    moment = wind.imag * 0.18 * 230.3 * (math.pi / 2 - abs(angle))
    assert -(hawses.conj() * pulls).imag.sum() == pytest.approx(moment, rel=2e-3)


def test_two_chains_to_one_place_share_the_printed_load(ride):
    result = ride({"wind_from": 90, "beaufort": 6}, {"anchors": [{}, {"position": [0, 0]}]})
    assert result.ship_anchor_load.values == pytest.approx([219.7e3 / 2] * 2, rel=1e-3)
    assert round(result.ship_heading.item(), 2) == 5.69


def test_a_ship_on_two_anchors_comes_to_the_same_rest_with_and_without_inertia(ride):
    rising = {"events.wind": {"time": 0, "set": "sea.wind_speed", "to": 9, "ramp": 600}}
    still, moving = (
        ride({"wind_from": 60}, {"anchors": OPEN_MOOR, "quasi_static": flag}, hours=3, step=10, more=rising)
        for flag in (True, False)
    )
    assert moving.ship_anchor_load[-1].values == pytest.approx(still.ship_anchor_load[-1].values, rel=1e-3)
    assert abs(still.ship_anchor_load[-1] - still.ship_anchor_load[0]).max() > 20e3


def test_a_lumped_mass_chain_has_the_printed_steady_load():
    result = towline.run(CHAIN, {"run.duration": 0})
    assert result.ship_chain_force.item() == pytest.approx(219.7e3, rel=0.01)
    assert result.chain_top_tension.item() == pytest.approx(219.7e3 + 1486 * 23.8, rel=0.02)


def test_a_lumped_mass_chain_snatches_and_drags_as_the_catenary_does():
    harder = {"sea.beaufort": 7, "ship.start_sheer": 5, "run.duration": 900}
    line, plain = towline.run(CHAIN, harder), towline.run(CHAIN, harder | ON_CATENARY)
    assert plain.ship_dragged[-1] > 1
    assert line.ship_dragged[-1].item() == pytest.approx(plain.ship_dragged[-1].item(), rel=0.15)
    assert line.load_maximum.item() == pytest.approx(plain.load_maximum.item(), rel=0.02)


def test_the_second_anchor_takes_a_line_too():
    second = {"connections": {"chain.top": "ship.second_hawse", "chain.bottom": "ship.second_anchor"}}
    second["chain.normal_drag"] = 0  # The catenary feels no current.
    moor = {"ship.anchors": OPEN_MOOR, "sea.beaufort": 0, "ship.start_sheer": 0, "run.duration": 60}
    line, plain = towline.run(CHAIN, moor | second), towline.run(CHAIN, moor | ON_CATENARY)
    assert line.ship_anchor_load[-1].values == pytest.approx(plain.ship_anchor_load[-1].values, rel=0.03)


def test_a_line_unlike_the_ships_chain_warns():
    with pytest.warns(towline.TowlineWarning, match="describe both alike"):
        towline.run(CHAIN, {"run.duration": 0, "chain.length": 175})


def test_a_quasi_static_ship_refuses_a_line():
    done = invoke("check", CHAIN, "--set", "ship.quasi_static=true")
    assert done.exit_code == 2
    assert "ship.quasi_static keeps the ship from feeling any load; set quasi_static = false" in done.stderr


@pytest.mark.parametrize(("port", "unit", "status"), [("top", WIRE | {"length": 9}, 2), ("mount", SENSOR, 0)])
def test_a_quasi_static_ship_takes_a_sensor_on_an_eye_but_no_line(write, port, unit, status):
    joints = {f"it.{port}": "ship.stern"} | ({"it.bottom": "free"} if port == "top" else {})
    ship = {"quasi_static": True, "eyes": {"stern": [-100, 0, 5]}}
    tables = {"extends": str(SCENARIOS / "anchor-tide.toml"), "ship": ship, "it": unit, "connections": joints}
    assert invoke("check", write(tomli_w.dumps(tables))).exit_code == status


def test_short_chains_fore_and_aft_are_balanced_at_every_heading(ride):
    """Turned end for end, they would be stretched to many times their length."""
    anchors = [{"position": [125, 0]}, {"hawse_position": [-110, 0, 7], "position": [-125, 0]}]
    ship = {"anchors": anchors, "chain_length": 30, "hawse_position.y": 0}
    result = ride({"current_speed": 0, "wind_speed": 20, "wind_from": 0}, ship)
    ahead, astern = result.ship_anchor_load.values
    assert ahead - astern == pytest.approx(0.5 * 1.225 * 20**2 * 520 * 0.9478, rel=1e-4)


class Pull(towline.Unit):
    force = towline.Parameter("N", dims="axis")
    hook = towline.ForcePort()

    def step(self, time, duration):
        self.hook.force = self.force


def pulled(port, force, more):
    keys = {"run.duration": 0, "ship.start_sheer": 0, "sea.beaufort": 0, "ship.hawse_position.y": 0}
    tug = {"tug": {"kind": "pull", "force": force}, "connections.tug.hook": port}
    with warnings.catch_warnings(action="ignore"):  # That it lies far from where its catenary alone would hold it.
        return towline.run(CHAIN, keys | tug | more, kinds={"pull": Pull})


@pytest.mark.parametrize("port", ["ship.hawse", "ship.stern"])
@pytest.mark.parametrize("chain", [{"chain.normal_drag": 0}, ON_CATENARY])
def test_a_further_pull_on_the_ship_adds_to_the_chains_force(port, chain):
    more = chain | {"ship.eyes.stern": [-115, 0, 7]}
    alone, helped = (pulled(port, [pull, 0, 0], more).ship_chain_force.item() for pull in (0, -100e3))
    assert helped - alone == pytest.approx(100e3, rel=1e-4)


def test_a_chain_that_is_led_to_an_eye_counts_with_its_pull_on_the_anchor():
    led = {"run.duration": 0, "chain.normal_drag": 0, "ship.eyes.bow": [110, -10, 7]}
    at_hawse, at_eye = towline.run(CHAIN, led), towline.run(CHAIN, led | {"connections.chain.top": "ship.bow"})
    assert at_eye.ship_chain_force.item() == pytest.approx(at_hawse.ship_chain_force.item(), rel=1e-5)


@pytest.mark.parametrize("position", [[5.7e6, 0], [9.3e6, -8e5]])
def test_the_lumped_mass_chain_has_that_load_at_utm_coordinates_too(position):
    result = towline.run(CHAIN, {"run.duration": 0, "ship.anchors": [{"position": position}]})
    assert result.ship_chain_force.item() == pytest.approx(219.7e3, rel=1e-3)

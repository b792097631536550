"""What holds for any line, tried on seeded random ones."""

import numpy as np
import pytest

import towline
from support import SCENARIOS, TRAWL

TANK = SCENARIOS / "chain-tank-test.toml"
RIG = """
run.record = ["line.node_position", "line.segment_tension"]
sea.depth = 500
a = { kind = "point", position = [0, 0, -100] }
b.kind = "point"
connections = { "line.top" = "a.eye", "line.bottom" = "b.eye" }
line = { kind = "line", length = 100, diameter = 0.05 }
"""
IDEAL = {"axial_damping": 0, "normal_drag": 0, "normal_added_mass": 0}
MIRROR = np.array([1, -1, 1])


def some_line(rng):
    mass = 10 ** rng.uniform(0, 1.5)
    return {
        "segments": int(rng.integers(3, 15)),
        "mass_per_length": mass,
        "weight_in_water": mass * rng.uniform(1, 8),
        "axial_stiffness": mass * 10 ** rng.uniform(5, 6),
    }


@pytest.mark.parametrize("seed", range(6))
def test_an_undamped_line_keeps_its_energy(run, seed):
    rng = np.random.default_rng(seed)
    line, step, towards = some_line(rng), 0.001, rng.normal(size=3)
    end = [0, 0, -100] + 103 * towards / np.linalg.norm(towards)
    plucks = {
        axis: {"time": 0, "set": f"a.{axis}", "to": rng.uniform(0.1, 0.2), "ramp": 0.3} for axis in ("sway", "heave")
    }
    clock = {"duration": 30, "step": step, "output_step": step, "coupling_tolerance": 1}
    result = run(RIG, {"line": line | IDEAL, "b.position": end, "events": plucks, "run": clock}).sel(
        time=slice(1, None)
    )

    piece, place = 100 / line["segments"], result.line_node_position.values[:, 1:-1]
    kinetic = 0.5 * line["mass_per_length"] * piece * (((place[2:] - place[:-2]) / (2 * step)) ** 2).sum(axis=(1, 2))
    elastic = 0.5 * piece / line["axial_stiffness"] * (result.line_segment_tension.values[1:-1] ** 2).sum(axis=1)
    total = kinetic + elastic + line["weight_in_water"] * piece * place[1:-1, :, 2].sum(axis=1)
    assert kinetic.max() > 1
    assert np.ptp(total) < 0.01 * kinetic.max()
    assert total[-5000:].mean() == pytest.approx(total[:5000].mean(), abs=1e-3 * kinetic.max())


@pytest.mark.parametrize("seed", range(6))
def test_a_mirrored_line_moves_as_the_mirror_image(run, seed):
    rng = np.random.default_rng(seed)
    line = some_line(rng) | {"bed_friction": 0.5, "tangential_drag": 0.3}
    end, bearing, sway = np.array([*rng.uniform(50, 65, 2), -130]), rng.uniform(0, 360), rng.uniform(1, 5)

    def nodes(side):
        sea = {"depth": 130, "current_speed": 0.7, "current_from": side * bearing % 360}
        pull = {"time": 0, "set": "a.sway", "to": -side * sway, "ramp": 4}
        settings = {"line": line, "b.position": end * [1, side, 1], "sea": sea, "events.pull": pull}
        return run(RIG, settings | {"run.duration": 5, "run.coupling_tolerance": 1}).line_node_position.values

    assert nodes(-1) == pytest.approx(nodes(1) * MIRROR, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_mirrored_trawl_moves_as_the_mirror_image(seed):
    heading, bearing, offset = np.random.default_rng(seed).uniform([0, 0, 2], [360, 360, 12])

    def track(side):
        ship = {"heading": side * heading % 360, "derrick_position": [0, side * offset, 4.07]}
        sea = {"current_speed": 0.5, "current_from": side * bearing % 360}
        settings = {"ship": ship, "sea": sea, "run.duration": 20, "analyses": False}
        return towline.run(TRAWL, settings).gear_beam_position.values

    assert track(-1) == pytest.approx(track(1) * MIRROR, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_few_very_short_segments_leave_the_snap_of_the_chain_as_it_was(seed):
    """They would need explicit steps of some 20 µs, so they are taken implicitly."""
    rng = np.random.default_rng(seed)
    usual = {"chain.bed_friction": 0.6 * (seed % 2), "run.record": []}
    short = {"length": rng.uniform(0.02, 0.05), "segments": 4}
    sections = {"chain.sections": [{"length": float(rng.integers(2, 31))}, short, {}]}
    even, uneven = (towline.run(TANK, usual | more) for more in ({}, sections))
    assert float(uneven.tension_maximum) == pytest.approx(float(even.tension_maximum), rel=0.005)


def test_a_line_with_short_segments_parts_in_them(run):
    line = {"mass_per_length": 5, "weight_in_water": 0, "axial_stiffness": 2e7, "linear_drag": 100}
    sections = [{"length": 50}, {"length": 0.1, "segments": 2, "breaking_load": "200 kN"}, {}]
    pull = {"time": 0, "set": "b.surge", "to": 2, "ramp": 20}
    settings = {"line": line | {"sections": sections}, "b.position": [100, 0, -100], "events.pull": pull}
    with pytest.warns(towline.TowlineWarning, match="reached its breaking_load and parted"):
        result = run(RIG, settings | {"run": {"duration": 20, "output_step": 0.005}})
    assert float(result.line_bottom_tension.max()) == pytest.approx(2e5, rel=0.02)
    assert float(result.line_bottom_tension[-1]) < 2e3


def test_an_undamped_line_that_goes_slack_warns():
    with pytest.warns(towline.TowlineWarning, match="each snap may gain energy"):
        towline.run(TANK, {"chain.axial_damping": 0, "run.coupling_tolerance": 1})


def test_a_count_of_segments_that_would_be_ignored_is_refused():
    with pytest.raises(towline.InputError, match=r"warp\.segments is 5, but every section gives its own, 7 in all"):
        towline.run(TRAWL, {"warp.sections": [{"length": 60, "segments": 3}, {"segments": 4}]})

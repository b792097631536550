"""Rigs that give numbers, but not those of the rig that was meant."""

import re
import warnings

import pytest
import tomli_w

import towline
from in_process import invoke
from support import DENSITY, GRAVITY, SCENARIOS, WIRE, simulate

# A sphere of 1 m radius, and 2 t: it floats half under.
BUOY = {"kind": "mass", "mass": 2000, "volume": 4.18879, "drag_area": 2}
MOORED = {
    "sea.depth": 30,
    "anchor": {"kind": "point", "position": [0, 0, -30]},
    "buoy": BUOY,
    "wire": WIRE | {"length": 30.5, "segments": 4},
    "connections": {"wire.top": "buoy.eye", "wire.bottom": "anchor.eye"},
}
HUNG = {
    "sea.depth": 30,
    "tip": {"kind": "point", "position": [0, 0, 5]},
    "load": {"kind": "mass", "mass": 1000, "drag_area": 1},
    "wire": WIRE | {"length": 10, "segments": 2, "weight_in_water": 0},
    "connections": {"wire.top": "tip.eye", "wire.bottom": "load.eye"},
}
BARGE = {"kind": "body", "size": [10, 4, 2], "mass": 40 * DENSITY, "eyes": {"bow": [5, 0, 1], "stern": [-5, 0, 1]}}


def said(tables, changes=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", towline.TowlineWarning)
        simulate(tables, changes)
    return "\n".join(str(each.message) for each in caught if each.category is towline.TowlineWarning)


def since(words, text):
    return float(re.search(rf"from t = (\S+) s: {words}", text)[1])


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({}, False),
        ({"wire.length": 29.3}, False),
        ({"wire.length": 28.9}, True),
        ({"wire.length": 20, "buoy.position": [0, 0, 0]}, True),
        ({"wire.length": 20, "buoy.position": [0, 0, -10]}, False),
        ({"wire.length": 20, "buoy.submerged": True}, False),
    ],
)
def test_a_buoy_on_too_short_a_line_is_pulled_under_unless_that_is_meant(changes, warns):
    text = said(MOORED, changes)
    assert "buoy, from t = 0 s: it should float, but what is joined to it pulls it under" in text if warns else not text


def test_a_buoy_that_was_guessed_to_be_under_but_floats_is_watched_from_then_on():
    """The anchor moves off at 0.1 m/s, so 30.5 m of wire reach 29 m up after √(30.5² - 29²)/0.1 s at the latest."""
    slide = {"events.slide": {"time": 0, "set": "anchor.surge", "to": 30, "ramp": 300}, "run.duration": 60}
    held = {"guy": WIRE | {"length": 30.5, "segments": 4}, "other": {"kind": "point", "position": [0, 0, -30]}}
    held |= {"connections.guy.top": "buoy.eye", "connections.guy.bottom": "other.eye"}
    held |= {"events.back": {"time": 0, "set": "other.surge", "to": -30, "ramp": 300}}
    text = said(MOORED, slide | held | {"buoy.position": [0, 0, -10], "run.duration": 110})
    assert since("it should float, but what", text) == pytest.approx(94.5, abs=3)


def test_a_float_that_plunges_is_not_pulled_under():
    drop = {"sea.depth": 30, "buoy": BUOY | {"position": [0, 0, 8], "released": True}, "run.duration": 5}
    assert simulate(drop).buoy_position[:, 2].min() < -1


@pytest.mark.parametrize(("depth", "warns"), [(1.1, False), (0.9, True)])
def test_a_barge_that_draws_a_metre_is_aground_in_less(depth, warns):
    text = said({"sea.depth": depth, "barge": BARGE | {"position": [0, 0, 0]}})
    assert "it should float, but touches the seabed" in text if warns else not text


def test_a_float_that_is_too_heavy_and_lies_on_the_bed_says_so():
    heavy = {"buoy.mass": 5000, "buoy.position": [0, 0, 0]}
    assert "too heavy to float and is on the seabed" in said(MOORED, heavy | {"buoy.position": [3, 0, 0]})
    drop = {"sea.depth": 3, "buoy": BUOY | {"mass": 5000, "released": True}, "run.duration": 5}
    assert "too heavy to float and is on the seabed" in said(drop, heavy)
    assert not said(drop, {"buoy.position": [0, 0, 1.5]})


def test_a_load_that_hangs_in_the_surface_may_be_lowered_to_the_bed():
    load = {"sea.depth": 2, "load.volume": 0.3, "load.position": [0, 0, 0], "tip.position.z": 10, "run.duration": 10}
    load |= {"run.step": 0.0005}
    result = simulate(HUNG, load | {"events.down": {"time": 0, "set": "tip.heave", "to": -2.1, "ramp": 8}})
    assert result.load_position[-1, 2] < -2


@pytest.mark.parametrize(("strain", "warns"), [(0.2, False), (0.3, True)])
def test_a_linear_line_that_stretches_absurdly_warns(strain, warns):
    text = said(HUNG, {"wire.axial_stiffness": 1000 * GRAVITY / strain})
    assert "wire, from t = 0 s: it stretches by over 25 %" in text if warns else not text


def test_a_table_may_stretch_as_far_as_it_says_and_a_run_is_watched_throughout():
    assert not said(
        HUNG, {"wire.axial_stiffness": False, "wire.tension_table": {"strain": [0, 1], "tension": [0, 2e4]}}
    )
    ends = {"load": {"kind": "point", "position": [0, 0, -5]}, "wire.axial_stiffness": 1e6, "run.duration": 4}
    text = said(HUNG, ends | {"events.pull": {"time": 0, "set": "load.heave", "to": -4, "ramp": 4}})
    assert since("it stretches", text) == pytest.approx(2.5, abs=0.1)


@pytest.mark.parametrize("end", ["top", "bottom"])
@pytest.mark.parametrize(("z", "warns"), [(-30.2, False), (-31, True), (-50, True)])
def test_a_line_end_under_the_bed_warns(end, z, warns):
    other = "top" if end == "bottom" else "bottom"
    rig = {"buoy": {"kind": "point", "position": [50, 0, 0]}, "wire.length": 80, "wire.segments": 10}
    joints = {f"connections.wire.{end}": "anchor.eye", f"connections.wire.{other}": "buoy.eye"}
    text = said(MOORED, rig | joints | {"anchor.position.z": z})
    assert f"its {end} is over 0.5 m under the seabed" in text if warns else not text


# The load of 9.8 kN is passed as the tip starts upward, at 1 s.
SNATCH = {"wire.breaking_load": "15 kN", "events.up": {"time": 1, "set": "tip.heave", "to": 1, "ramp": 1}}
SNATCH |= {"run": {"duration": 2, "step": 0.0002, "coupling_tolerance": 1}, "load.mass": 1000}


@pytest.mark.parametrize(
    ("changes", "warns"),
    [
        ({}, True),
        ({"run.record": ["wire.parted"]}, True),
        ({"analyses.a": {"kind": "statistics", "signal": "wire.parted"}}, False),
        ({"analyses.a": {"kind": "statistics", "signal": "wire.parted", "end": 0.9}}, True),
    ],
)
def test_a_line_that_parts_warns_unless_an_analysis_reports_it(changes, warns):
    text = said(HUNG, SNATCH | changes)
    if warns:
        assert since("it has reached its breaking_load and parted", text) == pytest.approx(1, abs=0.02)
    else:
        assert "breaking_load" not in text


FENDER = {"kind": "fender", "side": 2, "extent": [-5, 5], "thickness": 0.5, "stiffness": 1e5}


@pytest.mark.parametrize(
    ("holder", "ends", "warns"),
    [
        (BARGE, {"wire.top": "it.bow", "wire.bottom": "it.stern"}, True),
        (BARGE, {"wire.top": "it.bow", "wire.bottom": "free"}, False),
        (BARGE, {"fender.base": "it.bow", "fender.hull": "it.frame"}, True),
        ({"kind": "rao_ship", "eyes": BARGE["eyes"]}, {"wire.top": "it.bow", "wire.bottom": "it.stern"}, True),
        (MOORED["anchor"] | {"eyes": BARGE["eyes"]}, {"wire.top": "it.bow", "wire.bottom": "it.stern"}, False),
        (MOORED["anchor"] | {"eyes": BARGE["eyes"]}, {"fender.base": "it.bow", "fender.hull": "it.frame"}, True),
        (MOORED["anchor"], {"wire.top": "it.eye", "wire.bottom": "it.eye"}, True),
    ],
)
def test_check_says_when_both_ends_are_on_one_body(write, holder, ends, warns):

    between = {"wire": WIRE | {"length": 12}} if "wire.top" in ends else {"fender": FENDER}
    done = invoke("check", write(tomli_w.dumps({"sea": {"depth": 30}, "it": holder, "connections": ends} | between)))
    assert (done.exit_code, "has both ends on it (" in done.stderr) == (0, warns), done.stderr


def test_a_ship_and_her_own_anchor_and_a_towing_block_are_not_one_body():
    for name in ("anchor-chain", "trawl-rigged"):
        assert invoke("check", SCENARIOS / f"{name}.toml").stderr == ""

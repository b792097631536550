import functools
import math

import numpy as np
import pytest

import towline
from support import SCENARIOS

TONF = 9806.65
INERTIA = math.pi * (0.323**4 - 0.303**4) / 64
STIFFNESS = 2.1e7 * TONF * INERTIA
HEIGHTS = {"bridge": (5.0, 2.0), "forecastle": (5.75, 2.25)}


@functools.cache
def mast(arrangement, tension):
    return towline.run(SCENARIOS / f"mast-{arrangement}.toml", {"derrick.warp_tension": tension * TONF})


def test_every_sound_entry_of_the_printed_table_is_met(printed):
    rows = [row for row in printed("portal_mast_cases.csv") if row["status"] == "check"]
    assert len(rows) == 45
    for row in rows:
        name = "derrick_lift_force" if row["quantity"] == "lift_force" else f"mast_{row['quantity']}"
        found = float(mast(row["arrangement"], float(row["warp_tension_tonf"]))[name]) / TONF
        tolerance = {"abs": 0.05} if row["quantity"] == "gooseneck_up_force" else {"rel": 0.02}
        assert found == pytest.approx(float(row["value"]), **tolerance), row


def test_the_printed_top_load_has_the_stays_pull_the_wrong_way(printed):
    rows = [row for row in printed("portal_mast_cases.csv") if row["quantity"] == "top_down_force"]
    assert rows
    for row in rows:
        result = mast(row["arrangement"], float(row["warp_tension_tonf"]))
        pull = result.mast_stay_force * math.cos(math.radians({"bridge": 67.9, "forecastle": 40.2}[row["arrangement"]]))
        assert float(result.mast_top_down_force - 2 * pull) / TONF == pytest.approx(float(row["value"]), rel=0.03)


@pytest.mark.parametrize(("arrangement", "down", "fore_aft"), [("bridge", 4.556, 1.287), ("forecastle", 5.504, 1.836)])
def test_under_equal_loads_the_frame_is_its_closed_form(arrangement, down, fore_aft):
    result = mast(arrangement, 7.5)
    load, up, out = (float(result[f"mast_{name}_force"]) for name in ("top_down", "gooseneck_up", "top_outboard"))
    assert [load / TONF, result.mast_gooseneck_fore_aft_force / TONF] == pytest.approx([down, fore_aft], rel=0.002)

    (c, f), b, overhang = HEIGHTS[arrangement], 1.95, 0.25
    k = (4 * c**2 + 3 * c * f) / (6 * c + 3 * f)
    extra = 4 * b * overhang * load / (k * (4 * c + f + 4 * b) - 2 * c**2 - c * f)
    top, strut = k * extra, extra * (c - k)
    y = (strut + math.sqrt(strut**2 + extra * strut * f / 2)) / extra
    area, modulus = math.pi * (0.323**2 - 0.303**2) / 4, INERTIA / 0.1615
    expected = {
        "crosstree_extra_tension": extra,
        "column_moment_top": top,
        "column_moment_strut": strut,
        "column_moment_foot": strut / 2,
        "column_force_upper": load,
        "column_force_lower": load - up,
        "strut_extra_force": extra + 1.5 * strut / f,
        "crosstree_force_span": out + extra,
        "crosstree_moment_span": load * overhang - top,
        "crosstree_stress": (out + extra) / area + load * overhang / modulus,
        "column_stress": load / area + top / modulus,
        "crosstree_deflection": (load * overhang - top) * b**2 / (2 * STIFFNESS),
        "column_deflection": (strut * f * y / 4 + strut * y**2 / 2 - extra * y**3 / 6) / STIFFNESS,
        "column_deflection_below_top": c - y,
    }
    assert {name: float(result[f"mast_{name}"]) for name in expected} == pytest.approx(expected, rel=1e-9)
    assert float(result.mast_sway) == pytest.approx(0, abs=1e-12)


def test_limits_in_compression_are_the_printed_ones():
    bridge, forecastle = mast("bridge", 7.5), mast("forecastle", 7.5)
    limits = np.array([bridge.mast_strut_limit, bridge.mast_column_limit, forecastle.mast_column_limit]) / TONF
    assert limits == pytest.approx([13360, 12270, 11520], rel=0.005)


def test_the_reports_conclusions_survive_its_slips():
    assert max(mast("bridge", 60).mast_utilisation, mast("forecastle", 30).mast_utilisation) < 1
    heavy = mast("bridge", 90)
    assert heavy.mast_crosstree_stress > heavy.mast_crosstree_limit
    assert heavy.mast_column_stress > heavy.mast_column_limit
    assert float(heavy.mast_strut_stress / heavy.mast_strut_limit) == pytest.approx(1, abs=0.02)
    assert heavy.mast_stay_stress < heavy.mast_stay_limit / 4


def test_a_snag_on_one_side_bends_the_mast_ten_times_as_much_as_on_both():
    result = towline.run(SCENARIOS / "mast-one-sided.toml")
    assert float(result.mast_column_moment_top) / TONF == pytest.approx(43, abs=0.5)
    assert float(result.mast_sway) == pytest.approx(0.136, rel=0.01)
    assert float(mast("bridge", 60).mast_column_moment_top) / TONF == pytest.approx(4.3, abs=0.05)
    assert result.mast_utilisation > 4


def loaded(**keys):
    """The bridge mast under given loads."""
    sides = [f"{side}_{place}_load" for side in ("port", "starboard") for place in ("top", "gooseneck")]
    free = {f"connections.mast.{load}": False for load in sides} | {f"mast.{load}": [0, 0, 0] for load in sides}
    return towline.run(SCENARIOS / "mast-bridge.toml", free | {f"mast.{key}": value for key, value in keys.items()})


@pytest.mark.parametrize(("side", "sign"), [("port", 1), ("starboard", -1)])
def test_a_side_force_sways_it_as_the_textbook_portal(side, sign):
    result = loaded(**{f"{side}_top_load": [0, 1e4, 0]})
    height, ratio = 7.0, 7.0 / 3.9
    assert float(result.mast_column_moment_foot) == pytest.approx(1e4 * height / 2 * (3 * ratio + 1) / (6 * ratio + 1))
    assert float(result.mast_column_moment_top) == pytest.approx(1e4 * height / 2 * 3 * ratio / (6 * ratio + 1))
    assert float(result.mast_sway) == pytest.approx(
        sign * 1e4 * height**3 / (12 * STIFFNESS) * (3 * ratio + 2) / (6 * ratio + 1)
    )


def test_a_pushed_stay_has_eulers_limit():
    result = loaded(port_top_load=[-1e4, 0, 0])
    slenderness = 7 / math.cos(math.radians(67.9)) / (math.hypot(0.108, 0.092) / 4)
    assert float(result.mast_stay_force) == pytest.approx(-1e4 / math.sin(math.radians(67.9)))
    assert float(result.mast_stay_limit) == pytest.approx(math.pi**2 * 2.1e7 * TONF / slenderness**2 / 3.5)


def test_members_that_stretch_lower_the_top_moment_by_about_a_tenth():
    rigid, soft = mast("bridge", 7.5), towline.run(SCENARIOS / "mast-bridge.toml", {"mast.members_stretch": True})
    assert float(soft.mast_column_moment_top / rigid.mast_column_moment_top) == pytest.approx(0.9, abs=0.05)
    assert soft.mast_column_moment_foot > rigid.mast_column_moment_foot


def test_a_crosstree_shorter_than_the_column_spacing_is_refused():
    with pytest.raises(towline.InputError, match="crosstree_length must be at least"):
        loaded(crosstree_length=2.2)


@pytest.mark.parametrize(("key", "value"), [("modulus", 210_000), ("allowable_stress", 140), ("stay_wall", 1e-18)])
def test_a_figure_in_the_wrong_unit_or_beyond_any_mast_is_refused(key, value):
    with pytest.raises(towline.InputError, match=f"{key} must be at least"):
        loaded(**{key: value})

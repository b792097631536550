"""What the report says and draws."""

import html
import json
import re

import numpy as np
import pytest

import towline
from support import SCENARIOS
from towline._plugins import installed
from towline._report.drawings import drawn
from towline._report.result import reading

VERDICT, ABOVE, LOAD = "Will the anchor hold?", "The anchorage from above", "Chain load and holding power"


@pytest.fixture
def report(tmp_path):
    """The words, and each plot's traces by name, under each heading."""

    def report(name, overrides=None):
        towline.run(SCENARIOS / f"anchor-{name}.toml", overrides, output=tmp_path / "result.nc", jobs=1).close()
        with reading(tmp_path / "result.nc") as result:
            sections, failures = drawn(result, installed().drawings)
        assert failures == []
        words = {section.heading: " ".join(item.text for item in section.items) for section in sections}
        plots = {
            section.heading: [json.loads(item.plot)["data"] for item in section.items if item.plot]
            for section in sections
        }
        return words, plots

    return report


def named(traces, name):
    return next(trace for trace in traces if html.unescape(trace["name"]) == name)


def case(wind_from, current_speed, beaufort):
    return {"sweep": False, "sea.wind_from": wind_from, "sea.current_speed": current_speed, "sea.beaufort": beaufort}


def waves(state, waves_from):
    return {"sea.wave_state": f"north-sea-{state}", "sea.waves_from": waves_from}


@pytest.mark.parametrize(
    ("weather", "said"),
    [
        (case(90, 1.0, 6), "The anchor holds. At the worst stable heading, 6°, the chain force is 220 kN"),
        (case(90, 1.0, 7), "The anchor holds only while the ship lies still"),
        (case(135, 1.5, 11), "The anchor drags."),
        (case(135, 1.5, 11), "The chain lifts the anchor"),
        (case(180, 1.0, 7), "The ship fishtails: it swings with a period of"),
        (case(180, 0.5, 9), r"180° \(unstable, 10. kN\)"),
        (case(180, 0.5, 11), "These forces are indicative"),
        (case(0, 0, 0), "curves are identified"),
        (case(0, 1.0, 4) | waves(4, 0), "The anchor holds. .* waves from 0°, with a mean drift force of 16 kN"),
        (case(90, 1.0, 4) | waves(3, 300), "waves from 300°.* heave and pitch are left out"),
        (case(0, 0.5, 6) | waves(6, 0), "The anchor holds the mean load, but groups of high waves may drag it"),
    ],
)
def test_a_steady_verdict(report, weather, said):
    assert re.search(said, report("70000dwt", weather)[0][VERDICT])


def test_the_plan_has_east_to_the_right(report):
    _, plots = report("70000dwt", case(90, 0, 6))
    hull = named(plots[ABOVE][0], "hull")
    assert np.nanmax(np.array(hull["x"], float)) < -130
    assert np.nanmax(np.abs(np.array(hull["y"], float))) < 50
    assert named(plots[LOAD][0], "chain force")["y"][-1] == pytest.approx(45, abs=1)


def test_the_plan_and_the_history_show_the_waves(report):
    words, plots = report("70000dwt", case(0, 1.0, 4) | waves(4, 90) | {"run.duration": 60})
    arrow = named(plots[ABOVE][0], "waves")
    assert np.nanmin(np.array(arrow["x"], float)) > 200
    assert np.nanmax(np.abs(np.array(arrow["y"], float))) < 50
    assert named(plots[LOAD][0], "waves' mean force")["y"][0] > 100
    assert "That counts waves from 90°" in words[VERDICT]


def test_a_sweep_does_not_say_that_it_holds_where_wave_groups_may_drag_it(report):
    sweep = {"sea.wave_state": ["none", "north-sea-2", "north-sea-6"], "sea.beaufort": [0, 3, 6]}
    words, _ = report("70000dwt", {"sweep": sweep, "sea.wind_from": 0, "sea.current_speed": 0.5})
    assert "holds in 6 and drags in 0. In 3 it holds the mean load, but groups" in words[VERDICT]


def test_a_sweep_is_summed_up(report):
    words, _ = report("70000dwt", {"sea.wind_from": 90, "sea.current_speed": 1.0})
    # Printed: from Beaufort 9 the force is over 449 kN, and from 7 the yawed force.
    assert "Of 12 cases, the anchor holds in 7 and drags in 3. In 2 it may drag" in words[VERDICT]
    assert "beaufort 11" in words[VERDICT]


def test_the_polar_plot_is_a_circle_without_current(report):
    words, plots = report(
        "limiting-wind", {"sweep": {"sea.wind_from": list(range(0, 360, 45))}, "sea.current_speed": 0}
    )
    curve = plots["Limiting wind"][0][0]
    assert curve["theta"] == [*range(0, 360, 45), 0]
    assert curve["r"] == pytest.approx([30.55 * (449 / 279) ** 0.5] * 9, rel=0.005)
    assert "The lightest wind that drags the anchor is 38." in words[VERDICT]


def test_a_timed_verdict_for_each_case(report):
    words, plots = report("fishtailing")
    assert "One anchor: The anchor drags" in words[VERDICT]
    assert "after 90 min: The anchor holds" in words[VERDICT]
    assert "dropped underfoot, is drawn" in words[VERDICT]
    assert len(plots[ABOVE]) == 3
    assert max(named(plots[LOAD][0], "chain force")["y"]) == pytest.approx(
        named(plots[LOAD][0], "holding power")["y"][0]
    )


def test_dragging_out_of_the_berth_is_told(report):
    words, plots = report("gale")
    assert re.search(r"The anchor drags: \d+ m in all.*The berth is \d+ m too small", words[VERDICT])
    assert "still dragging" not in words[VERDICT]
    assert np.nanmax(np.abs(np.array(named(plots[ABOVE][0], "furrow")["y"], float))) > 100


def test_a_large_timed_sweep_is_summed_up(report):
    words, _ = report(
        "70000dwt",
        {"sea.wind_from": 90, "sea.current_speed": 1.0, "run": {"duration": 60, "step": 1, "output_step": 10}},
    )
    assert "An anchor drags in 3 of 12 cases" in words[VERDICT]


def test_a_sweep_without_its_series_has_no_verdict(report):
    assert "There is no verdict" in report("fishtailing", {"sweep.series": False, "run.duration": 60})[0][VERDICT]


def test_a_quasi_static_verdict_says_what_it_misses(report):
    assert "misses fishtailing" in report("tide", {"ship.quasi_static": True, "run.step": 10})[0][VERDICT]


def test_the_assumed_shielding_is_stated(report):
    assert "assumed shielding of 50%" in report("alongside")[0][VERDICT]

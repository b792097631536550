"""What the rigging and stability plugins hand to the report."""

import tomllib

import numpy as np
import pytest

import towline
import towline_rigging
import towline_stability
from support import SCENARIOS

FIGURES = towline_rigging.towline_figures() | towline_stability.towline_figures()


def drawn(name, overrides=None):
    """The result, and each section that has something to show as its text and its figures."""
    result = towline.run(SCENARIOS / f"{name}.toml", overrides, jobs=1)
    scenario = tomllib.loads(result.attrs.get("first_case", result.scenario))
    sections = {}
    for heading, draw in FIGURES.items():
        if parts := list(draw(result, scenario)):
            text = " ".join(part for part in parts if isinstance(part, str))
            sections[heading] = text, [part for part in parts if not isinstance(part, str)]
    return result, sections


def trace(figure, name):
    return next(each for each in figure["data"] if each.get("name") == name)


def test_the_reserve_that_is_drawn_is_the_one_worked_out():
    _, sections = drawn("stability-pull-free")
    text, (figure,) = sections.pop("GZ and heeling lever")
    area = trace(figure, "reserve")
    assert np.trapezoid(area["y"], np.radians(area["x"])) == pytest.approx(0.01268, rel=0.01)
    assert "does not meet the Dutch rule of the 1970s for beam trawlers, which is not current law" in text
    assert not sections


def test_the_ideal_moment_that_is_drawn_peaks_at_the_reference_value():
    _, sections = drawn("derrick-forecastle")
    assert trace(sections["Moment lines"][1][0], "ideal moment")["y"].max() == pytest.approx(4.066 * 9.80665, rel=0.002)


def test_a_snag_gets_its_animation_its_levers_and_its_moment_lines():
    result, sections = drawn("snag", {"run.duration": 6})
    text, (animation,) = sections["The snag"]
    assert "Limits passed: mast at" in text
    assert f"heel {float(result.snag_peak_heel):.1f}°" in trace(animation, "readout")["text"][0]
    assert animation["frames"][0]["data"] != animation["frames"][-1]["data"]

    # The warps' work goes into the righting energy, less what damping and the hull's side force take.
    figure = sections["GZ and the warps' heeling lever"][1][0]
    heeling, righting = trace(figure, "heeling lever of the warps"), trace(figure, "GZ")
    heels = np.linspace(0, heeling["x"][-1])
    stored = np.trapezoid(np.interp(heels, righting["x"], righting["y"]), heels)
    assert 1 < np.trapezoid(heeling["y"], heeling["x"]) / stored < 1.6
    assert "port_derrick at its greatest stress" in sections["Moment lines"][0]


def test_without_the_positions_the_figures_say_what_to_record():
    _, sections = drawn("snag", {"run.duration": 1, "run.record": []})
    assert '"port_block.sheave"' in sections["The snag"][0]
    assert '"ship.port_side.force"' in sections["GZ and the warps' heeling lever"][0]


def test_the_study_maps_heel_and_failures_over_speed_gm_and_release():
    axes = {
        "sweep.engine.towing_speed": ["2.5 kn", "5.5 kn"],
        "sweep.ship.metacentric_height": [0.2, 0.91],
        "sweep.port_block.release": ["none", "winch-drums"],
    }
    with pytest.warns(towline.TowlineWarning, match="has capsized"):
        result, sections = drawn("snag-study", axes | {"run.duration": 6.5})
    heel = result.snag_peak_heel
    assert (heel.diff("engine_towing_speed") > 0).all()
    assert (heel.diff("ship_metacentric_height") < 0).all()
    assert (heel.diff("port_block_release") < 0).all()
    locked, released = (figure["data"][-1] for figure in sections["Peak heel and what fails"][1])
    cells = dict(zip(zip(locked["x"], locked["y"], strict=True), locked["text"], strict=True))
    assert cells["5.5", "0.2"] == "capsizes\nmast, capsize"
    assert cells["2.5", "0.91"] == f"{float(heel[0, 1, 0]):.1f}°\nall holds"
    assert "capsize" not in " ".join(released["text"])


def test_damage_is_summed_over_the_sea_states():
    result, sections = drawn("fatigue-sea-states", {"run.duration": 45, "analyses.corner.start": 25})
    text, (figure,) = sections["Fatigue"]
    assert f"80.2 % of the year. Miner's sum is {float(result.corner_damage_per_year.sum()):.3g} a year" in text
    assert figure["data"][0]["y"][-1] > 10 * figure["data"][0]["y"][0] > 0


def test_the_spectrum_of_recorded_histories_holds_all_their_cycles():
    result, sections = drawn("fatigue-histories")
    (line,) = sections["Fatigue"][1][0]["data"]
    assert [line["x"][-1], line["y"][0] * 1e6] == pytest.approx(
        [float(result.corner_cycles_per_year), float(result.corner_greatest_range)]
    )


def test_a_snag_through_a_block_on_the_frame_is_the_same_and_is_drawn_the_same():
    short = {"run.duration": 4}
    points, before = drawn("snag", short)
    mount = [f"port_block.frame.{part}" for part in ("position", "force", "moment")]
    framed = {
        "connections.port_block.frame": "ship.frame",
        "connections.port_block.other_gallows": False,
        "run.record": tomllib.loads(points.scenario)["run"]["record"] + mount,
    }
    frame, after = drawn("snag", short | framed)
    for name in ("snag_peak_heel", "snag_peak_tension", "snag_mast_time"):
        assert float(frame[name]) == pytest.approx(float(points[name]), rel=1e-3), name
    levers = (each["GZ and the warps' heeling lever"][1][0] for each in (before, after))
    then, now = (trace(figure, "heeling lever of the warps")["y"].max() for figure in levers)
    assert now == pytest.approx(then, rel=1e-3)

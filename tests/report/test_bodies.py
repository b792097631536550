"""The report's picture of the arrangement, and its verdict on a hoist wire."""

import shutil
import tomllib

import numpy as np
import pytest
import xarray

import towline
from support import OSCILLATOR, ROOT, SCENARIOS, TRAWL, WIRE, simulate
from towline_body._arrangement import arrangement
from towline_body._slack_figure import slack_wire
from towline_gear._side_view import side_view

STEADY = {"run.duration": 0}


def parts(result, draw=arrangement):
    scenario = tomllib.loads(result.attrs.get("first_case", result.scenario))
    return list(draw(result, {"connections": {}, "events": {}, "analyses": {}} | scenario))


def ran(name, overrides):
    return towline.run(SCENARIOS / f"{name}.toml", overrides, jobs=1)


def seen(figure, name, view="x", frame=None):
    """The points of a trace in the plan, or with the view "x2" from the side."""
    (place,) = [
        n for n, each in enumerate(figure["data"]) if (each.get("name"), each.get("xaxis", "x")) == (name, view)
    ]
    trace = figure["data"][place]
    if frame is not None:
        trace = figure["frames"][frame]["data"][figure["frames"][frame]["traces"].index(place)]
    return np.array([trace["x"], trace["y"]])


def extent(points):
    return np.column_stack([points.min(axis=1), points.max(axis=1)])


def test_a_ship_at_a_quay_is_drawn_to_scale_with_her_side_on_the_fenders():
    """She is 36.8 by 9 m and heads east. Her deck is 5 m above the base line, and her draught is 3.57 m."""
    result = ran("ship-at-quay", STEADY)
    figure, caption = parts(result)
    assert "frames" not in figure
    assert extent(seen(figure, "ship")) == pytest.approx(np.array([[0, 36.8], [-4.5, 4.5]]), abs=0.15)
    assert seen(figure, "ship", "x2")[1].max() == pytest.approx(5 - 3.57, abs=0.1)
    face = -4.5 - float(result.fore_fender_compression)
    assert seen(figure, "fore_fender") == pytest.approx(np.array([[25, 25], [-5.3, face]]), abs=0.01)
    assert seen(figure, "head_line")[:, -1] == pytest.approx([44, -8.3])
    assert seen(figure, "bed", "x2")[1, 0] == -7
    assert "estimated" not in caption
    assert parts(result, side_view) == []


@pytest.mark.parametrize("name", ["ship-at-quay", "tug-and-barge", "trawler-at-anchor"])
def test_with_the_default_outputs_the_ship_is_estimated_and_what_it_says_to_record_is_enough(name):
    rough, caption, advice = parts(ran(name, STEADY | {"run.record": []}))
    assert "The place of ship is estimated" in caption
    exact, _ = parts(ran(name, STEADY | {"run.record": tomllib.loads(advice.partition(" set ")[2])["record"]}))
    # A chain that hangs in a bight spans less than a straight one.
    assert extent(seen(rough, "ship")) == pytest.approx(extent(seen(exact, "ship")), abs=6 if "anchor" in name else 0.2)


def test_a_body_is_drawn_as_it_is_turned_and_far_from_the_origin(write):
    place = [5_812_347.0, -587_654.0, -10.0]
    box = {"kind": "body", "size": [8, 2, 1], "mass": 2e4, "heading": 90, "start_pitch": 30, "position": place}
    box["locked"] = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
    figure, _ = parts(towline.run(write(""), {"sea.depth": 20, "box": box}))
    half = 4 * np.cos(np.pi / 6) + 0.25
    titles = [figure["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis")]
    assert titles == ["from above: east of 587,650 (m)", "north of 5,812,350 (m)"]
    around = np.array([[4 - half, 4 + half], [-4, -2]])
    assert extent(seen(figure, "box")) == pytest.approx(around, abs=0.01, rel=0)
    along, up = seen(figure, "box", "x2")
    assert (up.min(), along[up.argmin()]) == pytest.approx((-12 - 0.5 * np.cos(np.pi / 6), half - 0.5), abs=0.01)


def test_the_drawn_waves_are_those_that_the_run_measured_at_the_buoy():
    record = {"run.duration": 40, "run.record": ["sea.elevation"], "connections.sea.gauge": "buoy.position"}
    result = ran("floater", record)
    figure, *_ = parts(result)
    frames = range(0, result.sizes["time"], 5)
    heights = [
        np.interp(seen(figure, "names", "x2", n)[0, 0], *seen(figure, "water", "x2", n)[:, 1:-3]) for n in frames
    ]
    assert np.ptp(heights) > 1
    assert heights == pytest.approx(result.sea_elevation.values[frames], abs=0.15)


def test_without_the_offsets_the_rest_is_still_drawn(tmp_path):
    offsets = shutil.copy(SCENARIOS / "data" / "trawler-2000hp-offsets.csv", tmp_path / "hull.csv")
    result = ran("trawler-at-anchor", STEADY | {"ship.offsets": str(offsets)})
    offsets.write_text("x,y,z\n", encoding="utf-8")
    figure, caption = parts(result)
    assert "The outline of ship needs" in caption
    assert seen(figure, "chain", "x2")[1, -1] == -20


LIFT = {"load": {"kind": "mass", "mass": 3000}, "wire": WIRE | {"length": 12}}
LIFT |= {"connections.wire": {"top": "ship.tip", "bottom": "load.eye"}}


@pytest.mark.parametrize(
    ("eyes", "east", "words"),
    [
        ({"tip": [-20, 3, 5], "bow": [25, 0, 4]}, [-20, 25], "a sketch that spans its eyes"),
        ({"tip": [12, -9, 14]}, [-3, 15], "shows its place and heading, but not its size"),
    ],
)
def test_a_ship_without_a_hull_is_sketched_and_the_caption_says_so(eyes, east, words):
    ship = {"kind": "rao_ship", "heading": 90, "eyes": eyes}
    figure, caption = parts(simulate(LIFT, {"sea.depth": 50, "ship": ship, "run.record": ["wire.node_position"]}))
    hull = seen(figure, "ship")
    assert extent(hull)[0] == pytest.approx(east, abs=0.01)
    assert hull[1, hull[0].argmax()] == pytest.approx(0, abs=0.01)  # The bow is pointed.
    assert words in caption


def test_an_anchored_ship_is_drawn_by_her_length_and_beam():
    result = ran("anchor-chain", STEADY | LIFT | {"ship.eyes.tip": [-50, 20, 8]})
    figure, *_ = parts(result)
    ship, heading = tomllib.loads(result.scenario)["ship"], np.radians(float(result.ship_heading))
    north, west, _ = result.ship_position.values
    aboard = np.array([[np.sin(heading), np.cos(heading)], [np.cos(heading), -np.sin(heading)]])
    half = np.array([ship.get("length_overall", ship["length"]), ship["beam"]]) / 2
    drawn = aboard @ (seen(figure, "ship") - [[-west], [north]])
    assert extent(drawn) == pytest.approx(np.outer(half, [-1, 1]), abs=0.02)
    assert seen(figure, "points").ravel() == pytest.approx([0, 0], abs=0.01)


def test_samples_that_are_no_numbers_are_left_out():
    result = ran("towfish", {"run.duration": 10})
    result["fish_position"][-3:] = np.nan
    assert len(parts(result)[0]["frames"]) == 18
    result["fish_position"][:] = np.nan
    assert parts(result) == []


def test_it_is_silent_on_a_trawl_on_a_users_own_mass_and_on_the_first_release(run):
    assert parts(towline.run(TRAWL, {"run.duration": 1})) == []
    assert parts(run(OSCILLATOR)) == []
    assert parts(xarray.load_dataset(ROOT / "tests" / "formats" / "1" / "result.nc")) == []
    # A ship of the first release had no keys for the wind, and on a line to a point it got the side view.
    then = ran("trawler-at-anchor", STEADY)
    then.attrs["scenario"] = then.scenario.replace("wind_curves", "unknown")
    assert (parts(then), len(parts(then, side_view))) == ([], 2)


def test_in_the_browser_it_opens_at_the_highest_load_and_plays(show, tmp_path):
    towline.run(SCENARIOS / "tug-and-barge.toml", {"run.duration": 150}, output=tmp_path / "tow.nc").close()
    report, result, plot = show(tmp_path / "tow.nc"), xarray.load_dataset(tmp_path / "tow.nc"), "#plugin-1 .plot"

    def moment():
        (readout,) = [trace for trace in report.traces(plot) if trace["name"] == "readout"]
        return float(readout["text"][0].split()[0])

    assert moment() == float(result.towline_top_tension.idxmax())
    report.page.get_by_text("Play", exact=True).click(force=True)
    report.page.wait_for_function(f"(n => 2 < n && n < 200)(document.querySelector('{plot}').layout.sliders[0].active)")
    report.page.get_by_text("Pause", exact=True).click(force=True)
    north, west, _ = result.plate_position.sel(time=moment()).values
    plan = next(trace for trace in report.traces(plot) if trace["name"] == "towline")
    assert (plan["x"][-1], plan["y"][-1]) == pytest.approx((-west, north), abs=0.01)


def test_each_case_of_a_lift_gets_its_verdict_and_its_curves():
    result = ran("crane-lowering", {"run.duration": 60, "analyses.hoist.limit": 0.01})
    plain, compensated, figure = parts(result, slack_wire)
    assert plain.startswith("hoist, uncompensated: the wire FAILS")
    assert f"{float(result.hoist_ratio.sel(case='compensated')):.2f} of the static 23.4 kN" in compensated
    for case in ("uncompensated", "compensated"):
        tension, _, height = (trace["y"] for trace in figure["data"] if trace["name"] == case)
        assert tension.min() == pytest.approx(float(result.wire_bottom_tension.sel(case=case).min()) / 1e3, abs=1e-3)
        assert height[-1] == pytest.approx(float(result.load_position.sel(case=case)[-1, 2]), abs=1e-3)
    assert parts(result) == []


def test_a_lift_in_its_steady_state_is_not_said_to_pass():
    texts = parts(ran("crane-lowering", STEADY | {"sweep": False}), slack_wire)
    assert all("there is no verdict" in text for text in texts)
    assert texts

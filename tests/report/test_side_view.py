import tomllib

import numpy as np
import pytest
import xarray

import towline
from support import SCENARIOS, TRAWL
from towline_gear._side_view import side_view

PLOT = "#plugin-1 .plot"


def named(traces, name):
    (trace,) = [trace for trace in traces if trace.get("name") == name]
    return trace


def test_it_opens_at_the_highest_tension_and_plays(show, trawl):
    report, result = show(trawl), xarray.load_dataset(trawl)
    peak = result.isel(time=int(result.warp_top_tension.argmax("time")))
    traces = report.traces(PLOT)
    line, nodes = named(traces, "line"), peak.warp_node_position.values
    assert line["y"] == pytest.approx(nodes[:, 2], abs=0.006)
    assert np.diff(line["x"]) == pytest.approx(np.diff(nodes[:, 0]), abs=0.011)
    assert named(traces, "gear")["y"][1] == pytest.approx(float(peak.gear_height) - 22.63, abs=0.006)
    assert named(traces, "readout")["text"][0].startswith(f"{float(peak.time):.2f} s")

    def moment():
        return float(named(report.traces(PLOT), "readout")["text"][0].split()[0])

    report.page.get_by_text("Play", exact=True).click(force=True)
    report.page.wait_for_function(f"(n => 2 < n && n < 200)(document.querySelector('{PLOT}').layout.sliders[0].active)")
    report.page.get_by_text("Pause", exact=True).click(force=True)
    shown = result.sel(time=moment(), method="nearest")
    assert 0 < shown.time < peak.time
    assert named(report.traces(PLOT), "line")["y"] == pytest.approx(shown.warp_node_position[:, 2].values, abs=0.006)


def drawn(overrides, scenario=TRAWL):
    result = towline.run(scenario, overrides)
    return list(side_view(result, tomllib.loads(result.scenario)))


def test_it_looks_the_same_on_any_heading():
    north, other = (named(drawn({"run.duration": 2, "ship.heading": h})[0]["data"], "line") for h in (0, 230))
    assert other["x"] == pytest.approx(north["x"], abs=0.011)
    assert 95 < north["x"][0] - north["x"][-1] < 100


def test_the_bed_has_its_sand_waves():
    figure, _ = drawn({"run.duration": 80, "sea.sand_wave_height": 2, "sea.sand_wave_length": 90})
    bed = in_frame(figure, "bed", 100)
    x, z = np.array(bed["x"][1:-3]), np.array(bed["y"][1:-3])
    assert (z.min(), z.max()) == pytest.approx((-23.63, -21.63), abs=0.02)
    assert np.interp(x[:10] + 90, x, z) == pytest.approx(z[:10], abs=0.02)


def test_it_says_what_to_record_and_doing_so_is_enough():
    (advice,) = drawn({"run.duration": 1, "run.record": ["ship.power"]})
    names = ["ship.power", "warp.node_position", "gear.beam.position"]
    assert advice.endswith(f"record = {names}".replace("'", '"'))
    assert len(drawn({"run.duration": 1, "run.record": names})[0]["frames"]) == 21


def in_frame(figure, name, frame):
    place = figure["data"].index(named(figure["data"], name)) - figure["frames"][0]["traces"][0]
    return figure["frames"][frame]["data"][place]


def test_the_waves_are_those_that_the_run_measured_at_the_ship():
    """On an odd heading and in a current, which carries the waves along."""
    sea = {"wave_height": 3, "wave_period": 7, "waves_from": 200, "ease_in": 5, "current_speed": 0.5}
    gauge = {"connections.sea.gauge": "ship.derrick_head.position"}
    record = ["warp.node_position", "gear.beam.position", "sea.elevation"]
    ship = {"heading": 230, "moved_by_waves": True}
    result = towline.run(TRAWL, {"run.duration": 15, "run.record": record, "ship": ship, "sea": sea} | gauge)
    figure, _ = side_view(result, tomllib.loads(result.scenario))
    frames = range(0, result.sizes["time"], 10)
    heights = [
        np.interp(in_frame(figure, "line", n)["x"][0], *(in_frame(figure, "water", n)[key][1:-3] for key in "xy"))
        for n in frames
    ]
    assert np.ptp(heights) > 2.8
    assert heights == pytest.approx(result.sea_elevation.values[frames], abs=0.04)


def test_in_a_tide_it_says_that_the_water_is_drawn_still():
    sea = {"wave_state": "north-sea-4", "tide_speed": 0.5}
    figure, caption = drawn({"run.duration": 1, "sea": sea, "ship.moved_by_waves": True})
    assert "water" not in [trace.get("name") for trace in figure["data"]]
    assert "The water is drawn still" in caption


def test_a_ship_that_tows_through_blocks_has_a_hull_which_a_heel_does_not_sink():
    figure, _ = drawn({"run.duration": 5}, SCENARIOS / "snag.toml")
    keels = [min(in_frame(figure, "hull", frame)["y"]) for frame in range(len(figure["frames"]))]
    assert np.ptp(keels) < 1.5  # The port derrick head sinks by 5 m.


def test_an_anchored_ship_is_not_drawn_as_a_trawler():
    figure, _ = drawn({"run.duration": 4}, SCENARIOS / "anchor-chain.toml")
    assert "hull" not in [trace.get("name") for trace in figure["data"]]

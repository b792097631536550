import numpy as np
import pytest
import xarray

import towline
from in_process import invoke
from support import CALM, KINDS, OSCILLATOR, TRAWL

SINE = """
run.duration = 400
[swell]
kind = "sines"
unit = "m"
amplitude = 2
period = 8
"""
TITLE = """</title></script><script>document.body.remove()</script><img src=x> "één" & {{ 7 * 7 }} <!--"""


def test_the_headline_figures_have_their_units(show, trawl):
    report, result = show(trawl, scripts=False), xarray.load_dataset(trawl)
    tension = result.warp_top_tension.sel(time=slice(60, None))
    assert report.text("h1") == "Beam trawl, the standard case of 1991"
    assert report.text("[title=tension_maximum] dd") == f"{float(tension.max()) / 1000:.4g} kN"
    assert report.text("[title=gear_lift_off] dd").endswith(" %")
    assert report.text("nav .status") == "Complete, no warnings"
    assert report.text("#coupling").count("within tolerance") == 2
    assert report.messages == ""


def test_the_diagram_joins_the_members_that_the_scenario_joins(show, trawl):
    ends = show(trawl, scripts=False).page.evaluate(
        """[...document.querySelectorAll('.wiring > path')].map(path => {
            const at = ({x, y}) => [...document.querySelectorAll('.unit text:not([class])')].filter(text => {
                const box = text.parentNode.querySelector('rect').getBBox(), row = text.getBBox();
                return x > box.x - 1 && x < box.x + box.width + 1 && y > row.y && y < row.y + row.height;
            }).map(text => text.parentNode.querySelector('.name').textContent + '.' + text.textContent).join();
            return [path.classList[0], at(path.getPointAtLength(0)), at(path.getPointAtLength(1e6))];
        })"""
    )
    assert sorted(ends) == [
        ["joint", "gear.block", "warp.bottom"],
        ["joint", "ship.derrick_head", "warp.top"],
        ["wire", "heave.value", "ship.heave"],
        ["wire", "surge.value", "ship.surge"],
    ]


def test_dragging_across_one_time_plot_zooms_all_even_those_unfolded_later(show, trawl):
    report = show(trawl)
    ranges = "[...document.querySelectorAll('.timed.drawn')].map(plot => plot.layout.xaxis.range)"
    area = report.page.locator(".timed .nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    middle = box["y"] + box["height"] / 2
    report.page.mouse.move(box["x"] + box["width"] / 4, middle)
    report.page.mouse.down()
    report.page.mouse.move(box["x"] + box["width"] / 2, middle, steps=4)
    report.page.mouse.up()
    report.unfold()
    zoomed = np.array(report.page.evaluate(ranges))
    assert len(zoomed) > 10
    assert np.allclose(zoomed, [40, 80], atol=1)
    report.page.locator(".timed .nsewdrag").last.dblclick(force=True, delay=20)
    report.page.wait_for_function(f"{ranges}.every(([first, last]) => first == 0 && last == 160)")


def test_a_sine_is_drawn_as_it_is_and_its_spectrum_holds_its_variance(show, save):
    report = show(save(SINE))
    (line,) = report.traces(".timed")
    assert line["y"] == pytest.approx(2 * np.sin(2 * np.pi * np.array(line["x"]) / 8), abs=1e-4)
    (spectrum,) = report.traces(".spectrum")
    assert np.trapezoid(spectrum["y"], spectrum["x"]) == pytest.approx(2**2 / 2, rel=0.01)
    assert spectrum["x"][np.argmax(spectrum["y"])] == pytest.approx(1 / 8, rel=0.01)
    assert "m²/Hz" in report.page.locator(".spectrum .ytitle").text_content()


def test_three_hours_stay_under_ten_megabytes_and_keep_their_peaks(show, trawl, tmp_path):
    samples = np.arange(216_001)
    result = xarray.load_dataset(trawl).drop_encoding()
    result = result.isel(time=samples % result.sizes["time"]).assign_coords(time=0.05 * samples)
    result.warp_top_tension[123_457], result.gear_height[7] = 432_100, -0.75
    result.to_netcdf(tmp_path / "long.nc")
    report = show(tmp_path / "long.nc")
    assert report.path.stat().st_size < 10e6
    (tension,) = report.traces("[data-name='warp.top_tension'] .timed")
    assert (tension["x"][np.argmax(tension["y"])], max(tension["y"])) == pytest.approx((123_457 * 0.05, 432.1))
    assert min(tension["y"]) == pytest.approx(float(result.warp_top_tension.min()) / 1000)
    assert min(report.traces("[data-name='gear.height'] .timed")[0]["y"]) == -0.75
    assert "thinned" in report.text("#series")
    assert "around the highest tension, which is at 6172.85 s" in report.text()


def test_a_steady_state_shows_its_outputs_and_arrays(show, tmp_path):
    towline.run(CALM, {"run.duration": 0}, output=tmp_path / "steady.nc").close()
    report = show(tmp_path / "steady.nc")
    report.unfold()
    assert "m/s (5.5" in report.text("[title=ship_speed] dd")  # The study gives 5.5 kn.
    assert "z (m)" in report.text("#arrays")
    assert "4.07" in report.text("#arrays")  # The derrick head's height.
    assert report.page.locator("#series, #coupling").count() == 0
    assert [trace["y"][0] for trace in report.traces("#plugin-1 .plot") if trace["name"] == "line"] == [4.07]


def test_a_run_with_too_long_a_step_is_marked(show, tmp_path):
    assert invoke("run", TRAWL, "--set", "run.step=0.2", "-o", tmp_path / "coarse.nc").exit_code == 0
    report = show(tmp_path / "coarse.nc", scripts=False)
    assert "the connection of warp.bottom" in report.text("#warnings")
    assert "warning: the connection of warp.bottom" in report.messages
    assert "too large" in report.text("#coupling")
    assert "warning" in report.text("nav .doubtful")


class Snapping(KINDS["spring"]):
    at = towline.Parameter("s")

    def step(self, time, duration):
        if time >= self.at:
            raise ValueError("the <b>spring</b> snapped")
        super().step(time, duration)


@pytest.mark.parametrize(
    ("duration", "at", "words"), [(5, 2.05, "stopped at 2 s of 5 s"), (5, 0, "not"), (0, 0, "not")]
)
def test_an_incomplete_result_says_so_first(show, save, tmp_path, duration, at, words):
    with pytest.raises(towline.RunError):
        save(OSCILLATOR, {"run.duration": duration, "spring.at": at}, spring=Snapping)
    report = show(tmp_path / "result.nc")
    assert report.page.title().startswith("INCOMPLETE")
    assert words in report.text("main > #incomplete:first-of-type")
    assert "the <b>spring</b> snapped" in report.text("#incomplete")
    assert report.text("nav .status") == "Incomplete"
    assert "within tolerance" not in report.text()
    assert "warning: " in report.messages
    assert "incomplete" in report.messages


def test_a_killed_run_loses_its_half_written_samples(show, save):
    import netCDF4

    path = save(SINE, {"run.duration": 10})
    with netCDF4.Dataset(path, "a") as file:
        file.status = "incomplete"
        file["swell_value"][201:210] = 5
    report = show(path)
    assert "stopped at 10 s of 10 s: it was killed" in report.text("#incomplete")
    assert max(report.traces(".timed")[0]["y"]) == pytest.approx(2)


def test_titles_and_names_stay_text(show, save):
    event = '[events."<b>pull</b></script>"]\ntime = 1\nset = "spring.stiffness"\nto = 2'
    report = show(save(f"title = '{TITLE}'\n{OSCILLATOR}\n{event}"))
    report.unfold()
    assert report.page.title() == report.text("h1") == TITLE
    assert report.page.locator(".shape-label-text").first.text_content() == "<b>pull</b></script>"
    assert "<img src=x>" in report.text("pre")
    assert report.page.locator("img").count() == 0


def test_a_constant_signal_is_only_listed_and_one_with_gaps_gets_no_spectrum(show, save):
    def edit(result):
        swell = result.swell_value.drop_attrs()
        return result.assign(level=1e5 + 1e-9 * swell, gappy=swell.where(result.time < 9, np.inf))

    report = show(save(SINE, edit=edit))
    report.unfold()
    assert report.text("#series td").split() == ["level", "100000"]
    assert report.page.locator("[data-name=level]").count() == 0
    assert "No spectrum: some samples have no value" in report.text("[data-name=gappy]")


class Verdict(towline.Analysis):
    first = towline.Signal(unit="m")
    second = towline.Signal(unit="m")
    weakest = towline.Output("1", "what fails: 0 nothing, 1 the warp, 2 the mast")
    sinks = towline.Output("1", "1 if she sinks, 0 if not")
    unlisted = towline.Output("1", "state: 0 idle, 1 ahead, 2 astern")

    def analyse(self, dataset):
        self.weakest, self.sinks, self.unlisted = 2, 0, 7


def test_coded_figures_are_put_in_words_under_the_name_of_their_analysis(show, save):
    analysis = '[analyses.outcome]\nkind = "verdict"\nfirst = "mass.position"\nsecond = "mass.position"'
    report = show(save(OSCILLATOR + analysis, verdict=Verdict), scripts=False)
    assert report.text(".card h3").startswith("outcome")
    assert report.text(".card dt").splitlines()[:2] == ["what fails", "whether she sinks"]
    assert report.text(".card b").splitlines() == ["the mast", "no", "7"]


def test_a_stress_is_plotted_in_megapascals(show, save):
    report = show(save(SINE, {"swell.unit": "Pa", "swell.amplitude": 3e8, "run.duration": 8}))
    assert max(report.traces(".timed")[0]["y"]) == pytest.approx(300)
    assert report.page.locator(".timed .ytitle").text_content() == "MPa"

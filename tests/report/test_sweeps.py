"""Sweeps of a unit whose answer is a closed form: Hooke's law."""

import csv
import warnings

import numpy as np
import pytest

import towline
from in_process import invoke

CHART = "[data-name='rod.stretch'] .chart"
ROD = '[rod]\nkind = "rod"\n[sweep]\n'


class Rod(towline.Unit):
    load = towline.Parameter("N", default=1.0)
    length = towline.Parameter("m", default=1.0)
    stiffness = towline.Parameter("N", default=1.0)
    stretch = towline.Output("m", "stretch")

    def setup(self):
        if self.load == 66:
            self.warn("it creaks")

    def step(self, time, duration):
        if self.load == 13:
            raise ValueError("=snapped")
        self.stretch = self.load * self.length / self.stiffness


@pytest.fixture
def swept(write, tmp_path):
    def swept(text):
        path = tmp_path / "result.nc"
        with warnings.catch_warnings(action="ignore"):
            try:
                towline.run(write(text), output=path, kinds={"rod": Rod}, jobs=1).close()
            except towline.RunError:
                assert "13" in text
        return path

    return swept


def points(trace):
    return [(x, y) for x, y in zip(trace["x"], trace["y"], strict=True) if y is not None and not np.isnan(y)]


def test_two_dimensions_give_sorted_curves_and_further_ones_a_choice(show, swept):
    lists = '"rod.load" = [4, 1, 2, 8]\n"rod.stiffness" = [2, 1]\n"rod.length" = [1, 3, 5]'
    report = show(swept(ROD + lists))
    assert report.text("[title=rod_stretch] dd") == "0.5 to 40 m"
    assert report.page.locator(f"{CHART} .xtitle").text_content() == "rod.load (N)"
    # It opens at the slice in which the stretch differs most, which is the second.
    report.page.wait_for_function(f'document.querySelector("{CHART}")._fullData[0].y[0] == 1')
    curves = {trace["name"]: points(trace) for trace in report.traces(CHART)}
    assert curves["3 m"] == [(1, 3), (2, 6), (4, 12), (8, 24)]
    report.page.get_by_label("rod.stiffness").select_option("2 N")
    report.page.wait_for_function(f'document.querySelector("{CHART}")._fullData[0].y[0] == 0.5')
    assert points(report.traces(CHART)[2]) == [(1, 2.5), (2, 5), (4, 10), (8, 20)]


def test_a_large_grid_gives_a_heat_map_with_its_failed_and_doubtful_cases_marked(show, swept):
    loads, lengths = [66, 1, 2, 3, 4, 5, 6, 13], [7, 6, 5, 4, 3, 2, 1]
    report = show(swept(f'{ROD}"rod.length" = {lengths}\n"rod.load" = {loads}'))
    heat, warned, failed = report.traces(CHART)
    assert (heat["type"], heat["x"], heat["y"]) == ("heatmap", sorted(loads), sorted(lengths))
    expected = np.outer(sorted(lengths), [1, 2, 3, 4, 5, 6, np.nan, 66])
    assert np.array(heat["z"], float) == pytest.approx(expected, nan_ok=True)
    assert points(failed) == [(13, length) for length in sorted(lengths)]
    assert points(warned) == [(66, length) for length in sorted(lengths)]
    assert "of 56 cases, 7 failed" in report.text("#incomplete")
    assert report.text("#sweep details[open]").count("=snapped") == 7


def test_a_failure_in_a_later_slice_shows_when_that_is_chosen(show, swept):
    report = show(swept(ROD + '"rod.length" = [1, 2, 3, 4]\n"rod.stiffness" = [1, 2, 4]\n"rod.load" = [1, 13]'))
    assert points(report.traces(CHART)[-1]) == []
    report.page.get_by_label("rod.load").select_option("13 N")
    report.page.wait_for_function(
        f'document.querySelectorAll("{CHART} .scatterlayer .point").length == 12 && '
        f'document.querySelector("{CHART}")._fullData.at(-1).x.length == 12'
    )
    assert [len(points(trace)) for trace in report.traces(CHART)] == [0, 0, 0, 0, 12]


def test_named_cases_stay_text_in_chart_series_and_spreadsheet(show, swept, tmp_path):
    names = ["<b>1</b></script>", "=HYPERLINK(1)", "2024"]
    cases = ", ".join(f'{{ name = "{name}", rod.load = {load} }}' for load, name in enumerate(names, 1))
    analysis = '[analyses.rod]\nkind = "statistics"\nsignal = "rod.stretch"'
    path = swept(f"run.duration = 0.1\n{analysis}\n{ROD}cases = [{cases}]")
    report = show(path)
    assert report.page.locator("[data-name='rod.mean'] .ytick").all_text_contents() == names
    assert report.traces("[data-name='rod.mean'] .chart")[0]["x"] == [1, 2, 3]
    assert report.page.locator(".timed .legendtext").all_text_contents() == names
    assert [trace["y"][-1] for trace in report.traces(".timed")] == [1, 2, 3]

    assert invoke("export-csv", path).exit_code == 0
    guarded = [names[0], "'" + names[1], names[2]]
    assert column(tmp_path / "result-cases.csv", "case") == guarded
    assert column(tmp_path / "result-series.csv", "case") == np.repeat(guarded, 3).tolist()
    assert column(tmp_path / "result-series.csv", "rod_stretch (m)") == np.repeat(["1.0", "2.0", "3.0"], 3).tolist()


def column(path, heading):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row[heading] for row in csv.DictReader(file)]


def test_the_table_of_cases_has_every_key_and_the_reason_for_a_gap(swept, tmp_path):
    together = '[sweep.together.size]\n"rod.length" = [2, 6]\n"rod.stiffness" = [1, 2]'
    assert invoke("export-csv", swept(f'{ROD}"rod.load" = [13, 5]\n{together}')).exit_code == 0
    table = tmp_path / "result-incomplete-cases.csv"
    assert column(table, "rod_load (N)") == ["13.0", "13.0", "5.0", "5.0"]
    assert column(table, "rod_length (m)") == ["2.0", "6.0", "2.0", "6.0"]
    assert column(table, "rod_stretch (m)") == ["", "", "10.0", "15.0"]
    assert ["snapped" in reason for reason in column(table, "failure")] == [True, True, False, False]


def test_samples_are_scattered_against_each_key(show, swept):
    ranges = '"rod.load" = { from = 1, to = 2 }\n"rod.length" = { from = 5, to = 6 }'
    report = show(swept(f"{ROD}[sweep.samples]\ncount = 8\n{ranges}"))
    loads, lengths = ({y: x for x, y in points(report.traces(f"{CHART} >> nth={n}")[0])} for n in (0, 1))
    assert len(loads) == 8
    assert [loads[stretch] * lengths[stretch] for stretch in loads] == pytest.approx(list(loads))


def test_a_lone_search_shows_what_it_found(show, swept, tmp_path):
    search = '[sweep.search]\n"rod.load" = { from = 1, to = 9 }\nresult = "rod_stretch"\nabove = 4\ntolerance = 1e-6'
    path = swept(ROD + search)
    report = show(path, scripts=False)
    assert report.text("[title=rod_load] dd") == "4 N"
    assert "rod_stretch above 4" in report.text("#figures")
    assert invoke("export-csv", path).exit_code == 0
    assert [*map(float, column(tmp_path / "result-cases.csv", "rod_load (N)"))] == pytest.approx([4], abs=1e-5)


def test_cases_with_their_own_output_steps_are_drawn_without_gaps(show, swept):
    report = show(swept(f'run.duration = 0.6\n{ROD}"run.output_step" = [0.2, 0.3]'))
    coarse = report.traces(".timed")[1]
    assert (coarse["x"], coarse["y"]) == (pytest.approx([0, 0.3, 0.6]), [1, 1, 1])


def test_a_sweep_in_which_every_case_failed_still_says_why(show, swept):
    report = show(swept(f'run.duration = 1\n{ROD}"rod.load" = [13]\n"rod.length" = [1, 2]'), scripts=False)
    assert "2 failed" in report.text("#incomplete")
    assert "=snapped" in report.text("#sweep")


def test_a_range_says_how_many_cases_it_leaves_out(swept, tmp_path):
    invoke("report", swept(ROD + '"rod.load" = [1, 2, 13]'), "-o", tmp_path / "page.html")
    assert "stretch; no value in 1 of 3" in (tmp_path / "page.html").read_text("utf-8")

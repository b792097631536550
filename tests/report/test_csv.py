import csv

import numpy as np
import pytest
import xarray

from in_process import invoke
from support import CALM, OSCILLATOR


def rows(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


def test_every_sample_and_figure_comes_back_exactly(trawl, tmp_path):
    assert invoke("export-csv", trawl, "-o", tmp_path / "new").exit_code == 0
    result, series = xarray.load_dataset(trawl), rows(tmp_path / "new" / "trawl-series.csv")
    for heading, values in {
        "time (s)": result.time,
        "warp_top_tension (N)": result.warp_top_tension,
        "warp_node_position_2_z (m)": result.warp_node_position[:, 1, 2],
    }.items():
        assert [float(row[heading]) for row in series] == values.values.tolist()
    figure = {row["name"]: row for row in rows(tmp_path / "new" / "trawl-figures.csv")}["tension_maximum"]
    assert (float(figure["value"]), figure["unit"]) == (result.tension_maximum, "N")


def test_a_steady_state_has_its_arrays_among_its_figures(save, tmp_path):
    done = invoke("export-csv", save(f"extends = '{CALM}'\nrun.duration = 0"))
    figures = {row["name"]: float(row["value"]) for row in rows(tmp_path / "result-figures.csv")}
    assert figures["warp_node_position_1_z"] == pytest.approx(4.07)
    assert "series" not in done.stdout


def test_decimal_commas_come_with_semicolons_and_a_gap_is_an_empty_cell(save, tmp_path):
    path = save(OSCILLATOR, edit=lambda result: result.assign(gap=result.time.where(result.time > 0.15) * -1))
    assert invoke("export-csv", path, "--decimal-comma").exit_code == 0
    series = rows(tmp_path / "result-series.csv", delimiter=";")
    assert [row["gap (s)"] for row in series[:3]] == ["", "", "-0,2"]
    assert float(series[10]["mass_position (m)"].replace(",", ".")) == pytest.approx(np.cos(1), abs=1e-3)


@pytest.mark.parametrize(
    ("title", "guard"), [("=1+1", "'"), ("+1", "'"), ("-A1", "'"), (" @SUM(1)", "'"), ('één, "twee"\n=3', "")]
)
def test_a_title_stays_text(save, tmp_path, title, guard):
    assert invoke("export-csv", save(OSCILLATOR, edit=lambda r: r.assign_attrs(title=title))).exit_code == 0
    assert rows(tmp_path / "result-about.csv")[0] == {"key": "title", "value": guard + title}


def test_the_files_of_an_incomplete_result_say_so_in_their_names(save, tmp_path):
    path = save(OSCILLATOR, edit=lambda result: result.assign_attrs(status="incomplete", failure="interrupted"))
    assert "warning: " in invoke("export-csv", path).stderr
    assert all("-incomplete-" in file.name for file in tmp_path.glob("*.csv"))
    assert "interrupted" in rows(tmp_path / "result-incomplete-about.csv")[-1]["value"]

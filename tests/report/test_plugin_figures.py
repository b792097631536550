import sys

import pytest

from in_process import invoke
from support import OSCILLATOR
from towline._plugins import installed

PLUGIN = """
import plotly.graph_objects as go
import towline

def verdict(result, scenario):
    yield f"<i>{scenario['mass']['mass']:g} kg</i> swings to {float(result.mass_position.max()):.1f} m"
    figure = go.Figure(go.Scatter(x=result.time, y=result.mass_position, name="<a href='x'>swing</a>"))
    yield figure.update_layout(showlegend=True, title="R&D\\n<b>2</b>")
    yield {"data": [{"type": "scatterpolar", "r": result.mass_position[:3], "theta": [0, 90, 180]}]}

def meddling(result, scenario):
    result.mass_position.values[:] = 99
    scenario["mass"].clear()
    yield "half a section"
    raise ZeroDivisionError("no mass")

@towline.hookimpl
def towline_figures():
    return {
        "Meddling": meddling,
        "Silent": lambda result, scenario: [],
        "Odd": lambda result, scenario: [42],
        "Brief": lambda result, scenario: ["in a word"],
        "Bare": lambda result, scenario: "letter by letter",
        "<Verdict>": verdict,
    }
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(source):
        folder = tmp_path / "site" / "artist-1.dist-info"
        folder.mkdir(parents=True)
        (folder / "METADATA").write_text("Name: artist\nVersion: 1\n")
        (folder / "entry_points.txt").write_text("[towline]\nartist = artist\n")
        (folder.parent / "artist.py").write_text(source)
        monkeypatch.syspath_prepend(folder.parent)
        installed.cache_clear()

    yield install
    sys.modules.pop("artist", None)
    installed.cache_clear()


def test_a_plugin_adds_text_and_figures_and_one_that_fails_stops_nothing_else(show, save, install):
    install(PLUGIN)
    report = show(save(OSCILLATOR))
    assert report.text("[id^=plugin] h2").splitlines() == ["Brief", "<Verdict>"]
    assert report.text("[id^=plugin] p").splitlines() == ["in a word", "<i>1 kg</i> swings to 1.0 m"]
    assert report.page.locator("#plugin-2 .legendtext").text_content() == "<a href='x'>swing</a>"
    assert report.page.locator("#plugin-2 .gtitle .line").all_text_contents() == ["R&D", "<b>2</b>"]
    assert report.page.locator("#plugin-2 .polar .point").count() == 3
    assert max(report.traces(".timed")[0]["y"]) == pytest.approx(1)
    for place in (report.messages, report.text("#omissions")):
        assert '"Meddling" of plugin "artist"' in place
        assert "ZeroDivisionError: no mass" in place
        assert "neither text nor a plotly figure" in place
        assert "must yield its text and figures, but returned a str" in place


def test_a_hook_that_offers_no_function_is_named(save, install):
    path = save(OSCILLATOR)
    install("import towline\n@towline.hookimpl\ndef towline_figures(): return {'Odd': 3}")
    done = invoke("report", path)
    assert done.exit_code == 0
    assert 'warning: plugin "artist"' in done.stderr
    assert '"Odd" is not a function' in done.stderr

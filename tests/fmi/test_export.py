"""Exported FMUs in FMPy, in libcosimpy and back in towline, against the native run."""

import shutil
import zipfile

import fmpy
import numpy as np
import pytest
from click.testing import CliRunner
from fmpy.validation import validate_fmu

import towline
from cosim_peer import in_libcosim
from descriptions import link, osp, simulator
from probes import ALONE, by_source, pack
from support import SCENARIOS, TRAWL
from towline._cli import towline as commands

BEHIND = SCENARIOS / "trawl-fmu-ship.toml"
MOTION = [f"warp.top.{quantity}.{axis}" for quantity in ("position", "velocity") for axis in "xyz"]
NO_ANALYSES = {"analyses": False}
QUICK = {"run.duration": 12, "run.output_step": 0.005, "run.record": []} | NO_ANALYSES
ROUGH = QUICK | {"surge.ease_in": 5, "heave.ease_in": 5}
# A host gives the motion at the start of a step, so the FMU misses a change of acceleration within it.
NEWTONS = 50


def export(folder, *arguments):
    words = ["export-fmu", *map(str, arguments), "-o", str(folder / "part.fmu")]
    assert CliRunner().invoke(commands, words, catch_exceptions=False).exit_code == 0
    assert validate_fmu(str(folder / "part.fmu")) == []
    return str(folder / "part.fmu")


@pytest.fixture(scope="module")
def gear(tmp_path_factory):
    return export(tmp_path_factory.mktemp("gear"), TRAWL, "warp", "gear")


@pytest.mark.parametrize("changes", [{}, {"gear.beam_mass": 2400.0, "warp.segments": 8}])
def test_warp_and_gear_driven_in_fmpy_agree_with_the_native_run(gear, changes):
    native = towline.run(TRAWL, ROUGH | changes | {"run.record": ["warp.top.position", "warp.top.velocity"]})
    motion = [native.time.values, *native.warp_top_position.values.T, *native.warp_top_velocity.values.T]
    table = np.rec.fromarrays(motion, names=["time", *MOTION])
    hosted = fmpy.simulate_fmu(gear, stop_time=12, output_interval=0.005, input=table, start_values=dict(changes))
    assert np.ptp(native.warp_top_tension.values) > 100e3
    assert hosted["warp.top_tension"] == pytest.approx(native.warp_top_tension.values, abs=NEWTONS)
    assert hosted["gear.height"] == pytest.approx(native.gear_height.values, abs=1e-5)


def test_one_unit_with_signals_and_a_force_agrees_in_fmpy(tmp_path):
    native = towline.run(TRAWL, ROUGH | {"run.record": ["warp.top.force", "ship.derrick_head.position"]})
    columns = [native.time, native.surge_value, native.heave_value, *native.warp_top_force.T]
    names = ["time", "ship.surge", "ship.heave", *(f"ship.derrick_head.force.{axis}" for axis in "xyz")]
    table = np.rec.fromarrays([column.values for column in columns], names=names)
    hosted = fmpy.simulate_fmu(export(tmp_path, TRAWL, "ship"), stop_time=12, output_interval=0.005, input=table)
    assert hosted["ship.speed"] == pytest.approx(native.ship_speed.values, abs=2e-5)
    assert hosted["ship.derrick_head.position.z"] == pytest.approx(native.ship_derrick_head_position[:, 2], abs=2e-4)


@pytest.mark.needs("libatomic")
def test_a_whole_scenario_with_an_fmu_and_an_event_in_it_is_the_native_run_in_libcosim(ships, write, tmp_path):
    event = '[events.heavier]\ntime = 1.02\nset = "gear.net_drag"\nto = 7000\nramp = 1'
    path = write(f'extends = "{BEHIND}"\n[ship]\nfile = "{ships[2]}"\nease_in = 2\n{event}')
    export(tmp_path, path)
    (tmp_path / "OspSystemStructure.xml").write_text(osp(simulator("all", "part.fmu"), "", 0.05))
    hosted = in_libcosim(tmp_path / "OspSystemStructure.xml", 100)
    native = by_source(towline.run(path, {"run.duration": 5} | NO_ANALYSES))
    for name in ("warp.top_tension", "gear.height", "ship.roll"):
        assert hosted[f"all.{name}"] == pytest.approx(native[name][1:], rel=1e-9, abs=1e-9)


@pytest.mark.needs("libatomic")
def test_warp_and_gear_behind_the_ship_agree_two_way_in_libcosim(gear, ships, tmp_path):
    # libcosim converts nothing, so functions turn the axes and make kN of N.
    signs, functions, links = (1, -1, -1), "", ""
    ends = [(f"ship.head_{a}", f"gear.{name}", sign) for a, name, sign in zip("xyzuvw", MOTION, signs * 2, strict=True)]
    ends += [(f"gear.warp.top.force.{a}", f"ship.force_{a}", sign / 1e3) for a, sign in zip("xyz", signs, strict=True)]
    for number, (source, target, factor) in enumerate(ends):
        functions += f'<LinearTransformation name="f{number}" factor="{factor}" offset="0"/>'
        links += link(source, f"f{number}:in") + link(f"f{number}:out", target)
    sea = {"significant_height": 2, "ease_in": 3, "first_speed": 2.8}
    shutil.copy(ships[2], tmp_path / "ship.fmu")
    shutil.copy(gear, tmp_path / "gear.fmu")
    simulators = simulator("ship", "ship.fmu", sea) + simulator("gear", "gear.fmu")
    (tmp_path / "OspSystemStructure.xml").write_text(
        osp(simulators, links, 0.005, f"<Functions>{functions}</Functions>")
    )
    hosted = in_libcosim(tmp_path / "OspSystemStructure.xml", 2400)
    native = towline.run(BEHIND, QUICK | {"ship": sea | {"file": ships[2]}})
    assert np.ptp(native.warp_top_tension.values) > 10e3
    assert hosted["gear.warp.top_tension"] == pytest.approx(native.warp_top_tension.values[1:], rel=2e-3)


def test_the_export_takes_the_place_of_warp_and_gear_in_towline_itself(gear, write):
    port = {
        quantity: [f"warp.top.{quantity}.{axis}" for axis in "xyz"] for quantity in ("position", "velocity", "force")
    }
    native = towline.run(TRAWL, ROUGH)
    swapped = {
        "warp": {"kind": "fmu", "file": gear, "ports.top": port},
        "gear": False,
        "connections.warp.bottom": False,
    }
    hosted = by_source(towline.run(TRAWL, ROUGH | swapped))
    assert hosted["warp.warp.top_tension"] == pytest.approx(native.warp_top_tension.values, abs=NEWTONS)


def test_it_says_what_it_needs_and_whose_binaries_it_holds(gear):
    with zipfile.ZipFile(gear) as archive:
        assert b"towline" in archive.read("documentation/externalDependencies.txt")
        assert b"MIT License" in archive.read("documentation/licenses/license.txt")


@pytest.mark.needs("compiler")
def test_odd_names_and_titles_give_a_valid_fmu_whose_warnings_reach_the_log_of_its_host(tmp_path, write, run):
    pack(tmp_path / "probe.fmu", edits={'"gain"': '"2nd gain"'})
    export(tmp_path, write('title = "bell\\u0007"\n' + ALONE + '"2nd gain" = 2\nu = 3\ntime_limit = 5'))
    with pytest.warns(towline.TowlineWarning, match="outer: it logged: it: time_limit has no effect"):
        result = run(ALONE.replace("[it]", "[outer]").replace("probe.fmu", "part.fmu"))
    assert by_source(result)["outer.it.y"] == pytest.approx(6)


def test_a_bad_parameter_reaches_the_host_in_words(gear, caplog):
    with pytest.raises(fmpy.fmi1.FMICallException):
        fmpy.simulate_fmu(gear, stop_time=1, start_values={"warp.length": -1.0})
    assert "warp.length must be above 0 m" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "words"), [(["wrap"], 'did you mean "warp"'), (["warp", "-o", "warp.toml"], "must end in .fmu")]
)
def test_a_faulty_request_is_refused_and_writes_nothing(tmp_path, invoke, caplog, arguments, words):
    assert invoke("export-fmu", TRAWL, *arguments).exit_code == 2
    assert words in caplog.text
    assert not list(tmp_path.iterdir())

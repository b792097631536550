"""FMUs that fail, stop short, crash or hang, and the places that they are unpacked in."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
import xarray

import towline
from probes import ALONE, FIXED_STEP, library_path, pack, source_text
from towline._fmi import library

TIME = np.arange(11) / 10
CALLS = [{}, {"run.kernels": "plain"}]


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("overrides", [*CALLS, {"it.isolate": True}], ids=["compiled", "plain", "isolated"])
def test_an_error_ends_the_run_with_the_formatted_message_and_the_results_so_far(probe, version, overrides):
    words = r"^it failed at t = 0\.6 s: fmi.?DoStep returned an error: winch 7 is at 99\.5 %$"
    with pytest.raises(towline.RunError, match=words) as caught:
        probe({"it": {"fault": "fail", "when": 0.5, "u": 1}} | overrides, version)
    assert caught.value.partial.it_x.values == pytest.approx(TIME[:6])


def test_an_error_inside_the_solver_is_not_swallowed(probe, capfd):
    with pytest.raises(towline.RunError, match=r"fmi2GetDerivatives returned an error: winch 7"):
        probe({"it": {"fault": "fail", "when": 0.5, "u": 1, "interface": "model-exchange"}})
    assert not capfd.readouterr().err


def test_a_logged_warning_is_passed_on_once(probe):
    with pytest.warns(towline.TowlineWarning, match=r"^it: it logged: winch 7 is at 99\.5 %$") as caught:
        probe({"it.fault": "warn"})
    assert len(caught) == 1


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_warning_without_words_is_passed_on_too(probe, version):
    with pytest.warns(towline.TowlineWarning, match=r"^it: fmi.?(ExitInitializationMode|InitializeSlave) returned a w"):
        probe({"it.fault": "mute"}, version)


@pytest.mark.parametrize("overrides", CALLS)
def test_after_a_fatal_error_the_fmu_is_not_even_freed(probe, overrides):
    with pytest.raises(towline.RunError, match="fmi2DoStep returned a fatal error: winch 7"):
        probe({"it.fault": "die"} | overrides)


@pytest.mark.parametrize("version", [2, 3])
def test_the_solver_shortens_a_step_that_the_fmu_discards(probe, version):
    given = {"fault": "discard", "longest": 0.003, "u": 1, "interface": "model-exchange"}
    assert probe({"it": given}, version)["it.x"] == pytest.approx(TIME)


@pytest.mark.parametrize("overrides", CALLS)
def test_a_discarded_step_of_fmi_3_is_taken_in_parts(probe, overrides):
    with pytest.warns(towline.TowlineWarning, match="discarded a step"):
        result = probe({"it": {"fault": "discard", "longest": 0.03, "u": 1}} | overrides, 3)
    assert result["it.x"] == pytest.approx(TIME)


@pytest.mark.parametrize("overrides", CALLS)
def test_a_step_goes_on_after_an_early_return(probe, overrides):
    assert probe({"it": {"fault": "early", "longest": 0.03, "u": 1}} | overrides, 3)["it.x"] == pytest.approx(TIME)


@pytest.mark.parametrize(
    ("version", "edits", "words"),
    [
        (1, {}, "returned discard"),
        (2, {}, "returned discard, 0 s into the step; FMI 2.0 allows no step after that, so shorten run.step"),
        (3, FIXED_STEP, "returned discard"),
        (3, {}, "does not get past t = 0.5 s"),
    ],
)
def test_a_discard_that_cannot_be_mended_ends_the_run(probe, version, edits, words):
    with pytest.raises(towline.RunError, match=words):
        probe({"it": {"fault": "stuck", "when": 0.5}}, version, edits)


@pytest.mark.parametrize("version", [2, 3])
def test_an_fmu_may_ask_to_stop_only_at_the_end(probe, version):
    with pytest.raises(towline.RunError, match=r"asked to end the run at t = 0\.6 s"):
        probe({"it": {"fault": "stop", "when": 0.5}}, version)
    assert probe({"it": {"fault": "stop", "when": 0.9}}, version)["it.clock"] == pytest.approx(TIME)


@pytest.mark.parametrize(("fault", "words"), [("crash", "crashed (SIGSEGV)"), ("hang", "time_limit of 2 s")])
@pytest.mark.needs("compiler")
def test_an_isolated_crash_or_hang_gives_exit_1_the_name_and_the_results_so_far(
    tmp_path, write, invoke, caplog, fault, words
):
    pack(tmp_path / "probe.fmu")
    scenario = write(ALONE + f'isolate = true\ntime_limit = 2\nfault = "{fault}"\nwhen = 0.5')
    assert invoke("run", scenario).exit_code == 1
    assert "it failed at t = 0.6 s: " in caplog.text
    assert words in caplog.text
    with xarray.open_dataset(tmp_path / "case.nc") as result:
        assert (result.status, len(result.time)) == ("incomplete", 6)
        with pytest.raises(ProcessLookupError):
            os.kill(int(result.it_process[0]), 0)


@pytest.mark.parametrize("version", [1, 2])
def test_a_second_instance_of_an_fmu_that_allows_one_gets_its_own_process(probe, version):
    once = {"canHandleVariable": 'canBeInstantiatedOnlyOncePerProcess="true" canHandleVariable'}
    for _ in range(2):
        result = probe(version=version, edits=once, text='[other]\nkind = "fmu"\nfile = "probe.fmu"')
        assert result["it.process"][0] == os.getpid() != result["other.process"][0]


@pytest.mark.parametrize(
    ("overrides", "changes", "error", "words"),
    [
        ({"it.fault": "wander"}, {}, towline.RunError, "while starting: fmi2ExitInitializationMode returned an error"),
        ({}, {"files": {library_path(2): "no code"}}, towline.InputError, "it cannot be run: its binary does not load"),
        ({}, {"edits": {'guid="probe"': 'guid="other"'}}, towline.RunError, "could not be instantiated: winch 7"),
    ],
)
def test_a_failure_to_start_leaves_the_working_folder_as_it_was(probe, overrides, changes, error, words):
    before = Path.cwd()
    with pytest.raises(error, match=words):
        probe(overrides, **changes)
    assert Path.cwd() == before


@pytest.mark.parametrize(("version", "fault"), [(1, "warn"), (2, "none"), (3, "none"), (2, "literal")])
def test_resources_are_found_under_spaces_accents_and_braces(probe, temporary, monkeypatch, version, fault):
    odd = temporary / "één {map} 100%"
    odd.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(odd))
    # Only an FMU that takes its URI literally has a plain place to fall back on.
    monkeypatch.setattr(library, "_PLAIN_PLACES", [temporary] if fault == "literal" else [])
    assert probe({"it": {"fault": fault, "when": 9}}, version)["it.resource"][0] == 42


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_fixed_step_fmu_is_never_given_a_short_step(probe, version):
    assert probe(version=version, edits=FIXED_STEP)["it.clock"] == pytest.approx(TIME)
    event = {"time": 0.25, "set": "it.u", "to": 1}
    for overrides, key in (({"run.duration": 0.95}, "run.duration"), ({"events.e": event}, "events.e.time")):
        with pytest.raises(towline.InputError, match=rf"{key} cuts a step short .* it accepts a fixed step only"):
            probe(overrides, version, FIXED_STEP)


@pytest.mark.parametrize(
    "slip",
    [
        {"<UnitDefinitions>.*</UnitDefinitions>": ""},
        {'modelName="probe"': 'modelName="probe" colour="red"'},
        {'variability="fixed"': ""},
        {
            "</ModelVariables>": '<ScalarVariable name="v" valueReference="0" red="1"><Real/></ScalarVariable>' * 200
            + r"\g<0>"
        },
        {'declaredType="Fault"': 'declaredType="Lost"'},
    ],
)
def test_a_description_that_fails_validation_runs_with_a_warning(probe, slip):
    with pytest.warns(towline.TowlineWarning, match="it: its description fails strict validation"):
        assert probe({"it": {"u": 2, "body.offset": 1}}, edits=slip)["it.y"] == pytest.approx(3)


def test_a_run_without_a_duration_says_that_an_fmu_has_not_settled(probe):
    with pytest.warns(towline.TowlineWarning, match="only its initial values"):
        assert probe({"run.duration": 0, "it.u": 2})["it.y"] == 2


def test_a_function_that_is_needed_and_missing_is_named(probe):
    with pytest.raises(towline.RunError, match="its binary lacks the function fmi3SetInt16"):
        probe({"it.small": 1}, 3, {'<UInt8 name="small"(.*?)</UInt8>': r'<Int16 name="small"\1</Int16>'})


def test_a_time_limit_that_has_no_effect_is_not_silent(probe):
    with pytest.warns(towline.TowlineWarning, match="time_limit has no effect without isolate"):
        probe({"it.time_limit": 5})


def test_an_fmu_of_sources_alone_is_compiled(probe, monkeypatch):
    listed = {"></CoSimulation>": '><SourceFiles><File name="probe.c"/></SourceFiles></CoSimulation>'}
    files = {library_path(2): None, "sources/probe.c": source_text(2)}
    assert probe({"it.u": 1}, edits=listed, files=files)["it.x"] == pytest.approx(TIME)
    prefixed = source_text(2).replace("fmi2##name", "probe_fmi2##name")
    assert probe({"it.u": 1}, edits=listed, files=files | {"sources/probe.c": prefixed})["it.x"] == pytest.approx(TIME)
    with pytest.raises(towline.InputError, match=r"do not compile: .*probe\.c:1"):
        probe(edits=listed, files=files | {"sources/probe.c": "not C"})
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(towline.InputError, match="install gcc or clang"):
        probe(edits=listed, files=files)


@pytest.mark.parametrize("version", [2, 3])
def test_a_build_description_is_followed_for_this_platform_and_what_is_not_followed_is_named(probe, version):
    builds = f"""<fmiBuildDescription fmiVersion="3.0">
        <BuildConfiguration modelIdentifier="probe" platform="ppc32-other">
        <SourceFileSet><SourceFile name="lost.c"/></SourceFileSet></BuildConfiguration>
        <BuildConfiguration modelIdentifier="probe"><SourceFileSet compilerOptions="-Ofast"><SourceFile name="probe.c"/>
        <PreprocessorDefinition name="VERSION" value="{version}"/></SourceFileSet></BuildConfiguration>
        </fmiBuildDescription>"""
    files = {"sources/probe.c": source_text(version).partition("\n")[2], "sources/buildDescription.xml": builds}
    with pytest.warns(towline.TowlineWarning, match='compiled without the options "-Ofast"'):
        result = probe({"it.u": 1}, version, files=files | {library_path(version): None})
    assert result["it.x"] == pytest.approx(TIME)

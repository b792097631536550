"""What goes into an FMU and comes out of it, however it is called."""

import numpy as np
import pytest

import towline
from probes import ALONE, INTERPOLATING, pack

TIME = np.arange(11) / 10
WAYS = {
    "1": (1, {}),
    "2": (2, {}),
    "3": (3, {}),
    "plain": (2, {"run.kernels": "plain"}),
    "isolated": (3, {"it.isolate": True}),
    "exchange 2": (2, {"it.interface": "model-exchange"}),
    "exchange 3": (3, {"it.interface": "model-exchange"}),
}
SINE = (
    '[wave]\nkind = "sines"\nunit = "cm"\namplitude = 100\nperiod = 4\nmean = 50\n[connections]\n"it.u" = "wave.value"'
)


@pytest.mark.parametrize("way", WAYS)
def test_every_type_goes_in_and_out_and_events_change_it(probe, way):
    version, overrides = WAYS[way]
    given = {"u": "50 cm", "gain": 4, "body.offset": "1 km", "x": 7, "n": -5, "flag": True, "file_": "één"}
    events = {
        "count": {"time": 0.5, "set": "it.n", "to": 40},
        "switch": {"time": 0.3, "set": "it.flag", "to": False},
    }
    result = probe({"it": given, "events": events, "run.record": ["it.der(x)"]} | overrides, version)
    assert result["it.y"] == pytest.approx(1002)
    assert result["it.x"] == pytest.approx(7 + 0.5 * TIME)
    assert result["it.der(x)"] == pytest.approx(0.5)
    assert result["it.n_out"].tolist() == [0] * 6 + [45] * 5
    assert result["it.not_flag"].tolist() == [0] * 4 + [1] * 7


@pytest.mark.parametrize("way", WAYS)
def test_start_values_come_before_initialisation_and_inputs_during_it(probe, way):
    version, overrides = WAYS[way]
    result = probe({"it.gain": 3} | overrides, version, text=SINE)
    assert (result["it.early[1]"][0], result["it.first.u"][0], result["it.y"][0]) == (3, 0.5, 1.5)


def test_initial_values_pass_along_a_chain_whatever_its_names(probe):
    chain = {name: {"kind": "fmu", "file": "probe.fmu", "gain": 2} for name in ("a", "z")}
    text = "".join(f'[{name}]\nkind = "fmu"\nfile = "probe.fmu"\ngain = 2\n' for name in chain)
    result = probe({"connections": {"a.u": "it.y", "it.u": "z.y"}, "z.u": 3, "run.algorithm": "jacobi"}, text=text)
    assert (result["a.first.u"][0], result["a.y"][0]) == (6, 12)


@pytest.mark.parametrize("way", ["2", "3", "exchange 2"])
def test_an_event_changes_a_tunable_parameter(probe, way):
    version, overrides = WAYS[way]
    event = {"time": 0.5, "set": "it.drum.gain[2]", "to": 3}
    result = probe({"it.u": 1, "events.up": event} | overrides, version, {'"gain"': '"drum.gain[2]"'})
    assert result["it.y"].tolist() == [1] * 6 + [3] * 5


@pytest.mark.parametrize("kernels", ["compiled", "plain"])
def test_arrays_and_narrow_types_of_fmi_3(probe, kernels):
    given = {"size": 4, "array": [1, 1, "2 km", 5], "small": 200, "single": 0.1}
    result = probe({"it": given, "run.kernels": kernels}, 3)
    assert result["it.array_out"][-1].tolist() == [1, 2, 6000, 20]
    assert (result["it.small_out"][-1], result["it.single_out"][-1]) == (200, float(np.float32(0.1)))


@pytest.mark.parametrize("kernels", ["compiled", "plain"])
def test_a_signal_too_large_for_its_integer_ends_the_run(probe, kernels):
    ramp = {"it.u": 1000, "connections.it.small": "it.x", "run.kernels": kernels}
    with pytest.raises(towline.RunError, match=r"it failed at t = 0\.3 s: small cannot be 300"):
        probe(ramp, 3)


@pytest.mark.parametrize(
    ("version", "edits", "overrides"),
    [
        (2, {'dependencies="1"': 'dependencies=""'}, {}),
        (1, INTERPOLATING, {}),
        (2, INTERPOLATING, {}),
        (2, INTERPOLATING, {"run.kernels": "plain"}),
        (3, {}, {"it.interface": "model-exchange", "it.tolerance": 1e-11}),
    ],
    ids=["mean", "slopes 1", "slopes 2", "plain slopes", "exchange"],
)
def test_a_smooth_input_is_integrated_by_the_trapezoid_rule(probe, version, edits, overrides):
    signal = 0.5 + np.sin(np.pi / 2 * TIME)
    result = probe(overrides, version, edits, text=SINE)
    assert result["it.x"][1:] == pytest.approx(np.cumsum(signal[1:] + signal[:-1]) / 20, abs=1e-8)


@pytest.mark.parametrize("edits", [{}, INTERPOLATING])
def test_an_output_that_follows_its_input_does_not_lag(probe, edits):
    assert probe(edits=edits, text=SINE)["it.y"] == pytest.approx(0.5 + np.sin(np.pi / 2 * TIME))


@pytest.mark.parametrize("version", [2, 3])
def test_model_exchange_handles_state_and_time_events_within_a_step(probe, version):
    given = {"interface": "model-exchange", "u": 1, "top": 0.37, "period": 0.03, "tolerance": 1e-9}
    result = probe({"it": given}, version)
    assert result["it.x"] == pytest.approx(TIME % 0.37, abs=1e-7)
    assert result["it.ticks"].tolist() == [tenths * 10 // 3 for tenths in range(11)]


def test_a_unit_is_what_the_fmu_defines_it_to_be(probe):
    cable = {'name="m"><BaseUnit m="1"': 'name="cable"><BaseUnit m="1" factor="185.2"', 'unit="m"': 'unit="cable"'}
    reader = '\n"shown.signal" = "it.y"\n[shown]\nkind = "probe"'
    result = probe({"it.body.offset": "1 nmi"}, edits=cable, text=SINE + reader)
    assert result["it.y"][0] == pytest.approx(10 + 0.5 / 185.2)
    assert result["shown.value"][0] == pytest.approx(1852.5)


def test_two_fmus_that_define_one_name_differently_are_converted(probe, tmp_path):
    def cable(metres):
        return {
            'name="m"><BaseUnit m="1"': f'name="cable"><BaseUnit m="1" factor="{metres}"',
            'unit="m"': 'unit="cable"',
        }

    pack(tmp_path / "other.fmu", edits=cable(219.456))
    other = '[other]\nkind = "fmu"\nfile = "other.fmu"\n[connections]\n"other.u" = "it.y"'
    assert probe({"it.u": 1}, edits=cable(185.2), text=other)["other.y"][0] == pytest.approx(185.2 / 219.456)


def test_a_definition_that_belies_the_name_of_its_unit_is_not_silent(probe):
    no_factor = {'name="m"><': 'name="km"><', 'unit="m"': 'unit="km"'}
    with pytest.warns(towline.TowlineWarning, match='it defines "km" as 1 in SI units'):
        assert probe({"it.u": "2 km"}, edits=no_factor)["it.y"][0] == 2000
    assert probe({"it.u": "2 km", "it.units.u": "km"}, edits=no_factor)["it.y"][0] == 2


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("definition", ['<BaseUnit K="1" offset="273.15"/>', ""])
def test_a_relative_quantity_is_converted_without_the_offset(probe, version, definition):
    celsius = {'name="m"><BaseUnit m="1"/>': f'name="degC">{definition}', 'unit="m"': 'unit="degC"'}
    assert probe({"it.u": "300 K"}, version, celsius)["it.y"][0] == pytest.approx(26.85)
    relative = celsius | {'unit="degC"': 'unit="degC" relativeQuantity="true"'}
    assert probe({"it.u": "300 K"}, version, relative)["it.y"][0] == pytest.approx(300)


def test_a_bare_number_is_in_the_unit_and_not_in_the_display_unit(probe):
    shown = {"</Unit>": '<DisplayUnit name="cm" factor="100"/></Unit>', 'unit="m"': 'unit="m" displayUnit="cm"'}
    assert probe({"it.u": 2, "it.body.offset": "50 cm"}, edits=shown)["it.y"][0] == 2.5


def test_a_variable_without_a_unit_takes_one_from_the_scenario(probe):
    reader = '[shown]\nkind = "probe"\n[connections]\n"shown.signal" = "it.x"'
    assert probe({"it.x": 2}, text=reader)["shown.value"][0] == 2
    assert probe({"it.x": 2, "it.units.x": "km"}, text=reader)["shown.value"][0] == 2000


def test_no_variable_goes_by_the_name_of_another(probe):
    alike = {'"when"': '"x_"', '"gain"': '"_x"', '"body.offset"': '"x."'}
    result = probe({"it": {"u": 1, "x_": 100, "x_2_": 3, "x_3_": 5}}, edits=alike)
    assert result["it.y"][0] == 8


def test_a_negated_alias_of_fmi_1_changes_sign(probe):
    alias = '<ScalarVariable name="minus" valueReference="1" causality="output" alias="negatedAlias">'
    assert probe({"it.u": 2}, 1, {"</ModelVariables>": alias + "<Real/></ScalarVariable></ModelVariables>"})[
        "it.minus"
    ] == pytest.approx(-2)


@pytest.mark.needs("compiler")
def test_the_scenario_in_a_result_runs_again(tmp_path, run):
    pack(tmp_path / "probe.fmu")
    first = run(ALONE + SINE, {"it": {"x": 2, "body.offset": 1, "fault": "none", "file_": "abc"}})
    (tmp_path / "again.toml").write_text(first.attrs["scenario"])
    assert towline.run(tmp_path / "again.toml").equals(first)


@pytest.mark.needs("compiler")
def test_a_sweep_varies_a_parameter_of_an_fmu(tmp_path, write):
    pack(tmp_path / "probe.fmu")
    statistics = '[analyses.y]\nkind = "statistics"\nsignal = "it.y"\n'
    result = towline.run(write(f'{ALONE}u = 2\n{statistics}[sweep]\n"it.gain" = [1, 2, 5]'))
    assert result.y_mean.values == pytest.approx([2, 4, 10])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"it.gian": 1}, r'it\.gian is not a parameter of "fmu"; did you mean "gain"'),
        ({"it.gain": 2000}, r"it\.gain must be at most 1000"),
        ({"it.u": "3 kN"}, r"it\.u needs a quantity in m"),
        ({"it.n": 1.5}, r"it\.n must be a whole number"),
        ({"it.flag": 1}, r"it\.flag must be true or false"),
        ({"it.fault": "crush"}, 'did you mean "crash"'),
        ({"it.y": 1}, r"it\.y cannot be given a value"),
        ({"it.array": [1, 2]}, r"it\.array needs 3 values, but has 2"),
        ({"it.units.v": "m"}, r"it\.units\.v is not a variable"),
        ({"events.e": {"time": 0, "set": "it.top", "to": 1}}, "cannot change during a run"),
        ({"it.file": "missing.fmu"}, r"it\.file .*missing\.fmu does not exist"),
    ],
)
def test_bad_settings_are_refused_by_name(probe, overrides, words):
    with pytest.raises(towline.InputError, match=words):
        probe(overrides, 3)


@pytest.mark.parametrize(
    ("edits", "overrides", "words"),
    [
        ({'(<UInt8 name="small"[^>]*)>': r'\1 max="9">'}, {"it.small": 10}, r"it\.small must be at most 9"),
        (
            {'"structuralParameter" variability="fixed"': '"structuralParameter" variability="tunable"'},
            {"events.e": {"time": 0.5, "set": "it.size", "to": 2}},
            "cannot change during a run",
        ),
        (
            {'max="1000" start="1"': 'start="INF"'},
            {"events.e": {"time": 0.5, "set": "it.gain", "to": 2}},
            r"it\.gain is recorded or changed, but has no finite start value",
        ),
        (
            {'(<Float64 name="u"[^>]*>)': r'\1<Alias name="pull"/>'},
            {"it.u": 1, "it.pull": 2},
            r"it\.\w+ is another name for \w+, which is set too",
        ),
        ({}, {"it.size": 6_000_000}, "more numbers in its variables than the limit"),
    ],
    ids=["unsigned limit", "structural", "infinite start", "alias", "size"],
)
def test_a_setting_that_the_fmu_would_not_get_as_it_was_meant_is_refused(probe, edits, overrides, words):
    with pytest.raises(towline.InputError, match=words):
        probe(overrides, 3, edits)

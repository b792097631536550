"""Systems as SSP and the Open Simulation Platform describe them."""

import zipfile

import numpy as np
import pytest

import towline
from cosim_peer import in_libcosim
from descriptions import (
    GROUPS,
    binding,
    component,
    connection,
    connectors,
    link,
    osp,
    parameter_set,
    parts,
    simulator,
    ssd,
)
from probes import by_source, pack

pytestmark = pytest.mark.needs("compiler")

TIME = np.arange(11) / 10
PAIR = simulator("a", "probe.fmu", {"x": 1}) + simulator("b", "probe.fmu", {"gain": -1})
SUM = '<Functions><Sum name="s" inputCount="1"/></Functions>'


@pytest.fixture
def save(tmp_path):
    pack(tmp_path / "probe.fmu")
    (tmp_path / "probe_OspModelDescription.xml").write_text(GROUPS)

    def save(text, name=None):
        path = tmp_path / (name or ("OspSystemStructure.xml" if "OspSystem" in text else "SystemStructure.ssd"))
        path.write_text(text)
        return path

    return save


def simulate(path):
    return by_source(towline.run(path, {"run.duration": 1}))


def test_nested_variable_groups_connect_both_ways_under_jacobi_with_held_inputs(save):
    result = simulate(save(osp(PAIR, link("a.near", "b.far", "VariableGroup"))))
    x, y = [1.0], [-1.0]
    for _ in range(10):
        x, y = [*x, x[-1] + 0.1 * y[-1]], [*y, -x[-1]]
    assert result["a.x"] == pytest.approx(x)
    assert result["b.y"] == pytest.approx(y)


@pytest.mark.needs("libatomic")
def test_functions_and_a_source_without_inputs_agree_with_libcosim(save, tmp_path):
    pack(
        tmp_path / "source.fmu",
        edits={
            'causality="input" variability="\\w+"': 'causality="parameter" variability="fixed"',
            'dependencies="\\d+"': 'dependencies=""',
        },
    )
    functions = (
        '<Functions><LinearTransformation name="f" factor="3" offset="2"/><Sum name="s" inputCount="2"/></Functions>'
    )
    links = [("c.clock", "f:in"), ("f:out", "b.u"), ("b.x", "s:in[0]"), ("c.clock", "s:in[1]"), ("s:out", "a.u")]
    path = save(osp(PAIR + simulator("c", "source.fmu"), "".join(link(*ends) for ends in links), more=functions))
    ours, peer = simulate(path), in_libcosim(path, 10)
    for name in ("a.x", "a.y", "b.x", "b.y"):
        assert ours[name][1:] == pytest.approx(peer[name], abs=1e-12)


def test_a_vector_sum_adds_groups_and_a_proxy_is_isolated(save):
    ends = [("a", "out", "in[0]"), ("b", "gives", "in[1]"), ("c", "in", "out")]
    links = "".join(
        f'<SignalGroupConnection><VariableGroup simulator="{name}" name="{group}"/>'
        f'<SignalGroup function="sum" name="{signal}"/></SignalGroupConnection>'
        for name, group, signal in ends
    )
    simulators = simulator("a", "probe.fmu", {"x": 1}) + simulator("b", "probe.fmu", {"body.offset": 4})
    simulators += simulator("c", "proxyfmu://localhost?file=probe.fmu")
    function = '<Functions><VectorSum name="sum" inputCount="2" dimension="1"/></Functions>'
    result = simulate(save(osp(simulators, links, more=function)))
    assert result["c.y"] == pytest.approx(5)
    assert result["c.process"][0] != result["a.process"][0]


def test_osp_does_not_convert_units_and_says_so(save, tmp_path):
    pack(
        tmp_path / "far.fmu",
        edits={'unit="m"': 'unit="km"', '"m"><BaseUnit m="1"': '"km"><BaseUnit m="1" factor="1e3"'},
    )
    path = save(osp(simulator("a", "far.fmu", {"u": 2}) + simulator("b", "probe.fmu"), link("a.y", "b.u")))
    with pytest.warns(towline.TowlineWarning, match=r"a\.y, in km, is passed unconverted to b\.u, in m"):
        assert simulate(path)["b.y"] == pytest.approx(2)
    both = component("a", "far.fmu", binding({"u": 2})) + component("b", "probe.fmu")
    assert simulate(save(ssd(parts(both, connection("a.y", "b.u")))))["b.y"] == pytest.approx(2000)


def test_the_fmus_clock_starts_at_the_systems_start_time(save):
    path = save(osp(PAIR, "").replace("<BaseStepSize>", "<StartTime>5</StartTime><EndTime>6</EndTime><BaseStepSize>"))
    with pytest.warns(towline.TowlineWarning, match="starts at 5 s"):
        assert by_source(towline.run(path))["a.clock"] == pytest.approx(5 + TIME)


def test_an_ssp_archive_runs_with_its_bindings_mappings_and_nested_systems(tmp_path):
    inner = component(
        "gain stage",
        "resources/my%20probe.fmu",
        binding({"gain": 99, "body.offset": '<ssv:Real value="2" unit="km"/>'}),
    )
    through = connection(".in", "gain stage.u", '<ssc:LinearTransformation factor="2"/>') + connection(
        ".out", "gain stage.y"
    )
    nested = (
        f'<ssd:System name="sub">{connectors(**{"in": "input", "out": "output"})}{parts(inner, through)}</ssd:System>'
    )
    typed = {
        "n": '<ssv:Integer value="4"/>',
        "flag": '<ssv:Boolean value="true"/>',
        "file": '<ssv:String value="abc"/>',
    }
    ends = component("first", "resources/my%20probe.fmu", binding(typed)) + component(
        "last", "resources/my%20probe.fmu"
    )
    links = connection("first.y", "sub.in", '<ssc:LinearTransformation offset="1"/>') + connection("sub.out", "last.u")
    mapping = (
        '<ssd:ParameterMapping><ssm:ParameterMapping version="1.0">'
        '<ssm:MappingEntry source="k" target="sub.gain stage.gain">'
        '<ssc:LinearTransformation factor="10"/></ssm:MappingEntry>'
        '<ssm:MappingEntry source="level" target="level"/></ssm:ParameterMapping></ssd:ParameterMapping>'
    )
    outer = connectors(level="parameter") + binding(attributes='source="resources/values.ssv"', content=mapping)
    path = tmp_path / "case.ssp"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "SystemStructure.ssd", ssd(outer + parts(nested + ends, links + connection(".level", "first.u")))
        )
        archive.writestr("resources/values.ssv", parameter_set({"k": 0.5, "level": 3, "last.gain": 77}))
        archive.write(pack(tmp_path / "probe.fmu"), "resources/my probe.fmu")
    result = by_source(towline.run(path))
    assert result["last.y"] == pytest.approx([5 * 2 * (3 + 1) + 2000] * 11)
    assert (result["first.n_out"][0], result["first.not_flag"][0], result["sub.gain stage.early[1]"][0]) == (7, 0, 5)


def test_later_and_outer_bindings_take_precedence(save):
    twice = binding({"gain": 2, "u": 1, "body.offset": 100}).replace("</ssd:ParameterBindings>", "")
    twice += binding({"gain": 3, "u": 5}).replace("<ssd:ParameterBindings>", "")
    assert (
        simulate(save(ssd(binding({"u": 7}, 'prefix="a."') + parts(component("a", "probe.fmu", twice)))))["a.y"][0]
        == 121
    )


def test_a_name_is_applied_to_all_that_it_means_but_only_within_its_element(save, tmp_path):
    pack(tmp_path / "plain.fmu", edits={"body.offset": "offset"})
    both = component("a", "probe.fmu") + component("a.body", "plain.fmu")
    result = simulate(save(ssd(binding({"a.body.offset": 4}) + parts(both))))
    assert (result["a.y"][0], result["a.body.y"][0]) == (4, 4)
    both = component("a", "probe.fmu") + component("a.body", "plain.fmu", binding({"offset": 4}))
    result = simulate(save(ssd(parts(both))))
    assert (result["a.y"][0], result["a.body.y"][0]) == (0, 4)


def nested(connector, end, content=""):
    """A system with the one connector p, which leads to this ``end`` of the probe b in it."""
    head = f'<ssd:Connectors><ssd:Connector name="p" {connector}</ssd:Connector></ssd:Connectors>'
    inside = parts(component("b", "probe.fmu"), connection(".p", end))
    return f'<ssd:System name="sub">{head}{content}{inside}</ssd:System>'


def test_a_value_on_a_connector_holds_until_one_further_out_has_one(save):
    inner = nested('kind="parameter">', "b.body.offset", binding({"p": 4}))
    system = connectors(p="parameter") + parts(inner, connection(".p", "sub.p"))
    assert simulate(save(ssd(system)))["sub.b.y"][0] == 4
    assert simulate(save(ssd(system + binding({"p": 9}))))["sub.b.y"][0] == 9
    with pytest.warns(towline.TowlineWarning, match=r"sub\.b\.body\.offset is bound, but takes the value of sub\.p"):
        simulate(save(ssd(system + binding({"sub.b.body.offset": 9}))))


@pytest.mark.parametrize(
    ("source", "suppress", "expected"),
    [("a.y", "false", 2 + 185.2), ("a.y", "true", 3 * 185.2), ("a.x", "0", 6 * 185.2)],
)
def test_each_connection_on_the_way_converts_to_its_own_end_and_then_transforms(save, source, suppress, expected):
    cable = '<ssd:Units><ssc:Unit name="cable"><ssc:BaseUnit m="1" factor="185.2"/></ssc:Unit></ssd:Units>'
    plus_one = connection(source, "sub.p", '<ssc:LinearTransformation offset="1"/>')
    plus_one = plus_one.replace(" start", f' suppressUnitConversion="{suppress}" start', 1)
    elements = component("a", "probe.fmu", binding({"body.offset": 2, "x": 5}))
    elements += nested('kind="input"><ssc:Real unit="cable"/>', "b.u")
    text = ssd(parts(elements, plus_one)).replace("<ssd:DefaultExperiment", cable + "<ssd:DefaultExperiment")
    assert simulate(save(text))["sub.b.y"] == pytest.approx(expected)


def test_a_binding_of_ssp_2_gives_arrays_and_structural_parameters(save, tmp_path):
    pack(tmp_path / "third.fmu", 3)
    values = {
        "size": '<ssv:Int64 value="2"/>',
        "array": '<ssv:Float64 value="1 3" unit="km"/>',
        "fault": '<ssv:Enumeration><ssv:Value value="none"/></ssv:Enumeration>',
    }
    result = simulate(save(ssd(parts(component("a", "third.fmu", binding(values))))))
    assert result["a.array_out"][0].tolist() == [1000, 6000]


def test_sums_that_double_45_times_over_are_read_at_once(save):
    functions = "".join(
        f'<Sum name="s{n}" inputCount="2"/><LinearTransformation name="h{n}" factor="0.5"/>' for n in range(45)
    )
    links = "".join(
        link(source, f"s{n}:in[0]") + link(source, f"s{n}:in[1]") + link(f"s{n}:out", f"h{n}:in")
        for n, source in enumerate(["a.x", *(f"h{n}:out" for n in range(44))])
    )
    path = save(osp(PAIR, links + link("h44:out", "b.u"), more=f"<Functions>{functions}</Functions>"))
    assert simulate(path)["b.y"] == pytest.approx(-1)


def lone(content="", links="", attributes=""):
    return ssd(parts(component("a", "probe.fmu", content).replace(" source", f" {attributes} source", 1), links))


def mapped(*entries):
    rows = "".join(f'<ssm:MappingEntry source="{source}" target="{target}"/>' for source, target in entries)
    mapping = f"<ssd:ParameterMapping><ssm:ParameterMapping>{rows}</ssm:ParameterMapping></ssd:ParameterMapping>"
    return lone(binding({"j": 1, "k": 2}, content=mapping))


def cases(*rows):
    """Each is a system and the words for it, which also name the case."""
    return pytest.mark.parametrize(("text", "words"), rows, ids=[words for _, words in rows])


@cases(
    (lone(binding({"gian": 2})), r'"a\.gian" is bound, but nothing has it'),
    (mapped(("q", "gain")), '"q" is mapped to "gain", but its parameter set has no value'),
    (lone(binding({"u": '<ssv:Real value="1" unit="yd2x"/>'})), '"yd2x" is not converted'),
    (
        lone(connectors(u="input").replace("Real", 'Real unit="km"'), connection("a.x", "a.u")),
        'a.u is in "km", but its FMU says "m"',
    ),
    (lone("<ssd:ParameterBinding/>"), "<ParameterBinding> in <Component> is not known"),
    (lone(links=connection("a.x", "a.u", '<ssc:LinearTransformation gain="2"/>')), 'attribute "gain" of <LinearT'),
    (lone().replace('"1.0"', '"3.0"'), 'has the version "3.0"'),
    (osp(PAIR, "").replace('"0.1"', '"0.2"'), 'has the version "0.2"'),
    (lone(links=connection("a.x", "a.u", "<ssc:LinearTransformation>2</ssc:LinearTransformation>")), 'the text "2"'),
    (lone(connectors(u="input").replace("Real", 'Real value="2"')), "the value in the connector a.u has no effect"),
    (lone().replace("FixedStepAlgorithm", "Ecco"), 'the algorithm "Ecco" is not followed'),
    (osp(PAIR, "").replace("fixedStep", "ecco"), 'the algorithm "ecco" is not followed'),
    (osp(simulator("a", "probe.fmu", more='stepsize="1"'), ""), 'attribute "stepsize" of <Simulator>'),
)
def test_what_has_no_effect_is_not_silent(save, text, words):
    with pytest.warns(towline.TowlineWarning, match=words):
        simulate(save(text))


def test_the_command_runs_a_system_and_a_scenario_may_extend_one(save, write, invoke, caplog):
    function = '<Functions><LinearTransformation name="f" factor="3" offset="2"/></Functions>'
    path = save(
        osp(simulator("DP ship", "probe.fmu") + PAIR, link("a.y", "f:in") + link("f:out", "b.u"), more=function)
    )
    assert invoke("run", path, "--set", "run.duration=1", "--set", "DP_ship.u=2").exit_code == 0
    assert "WARNING" not in caplog.text
    assert invoke("report", "OspSystemStructure.nc").exit_code == 0
    text = f'extends = "{path.name}"\n[run]\nduration = 1\n[DP_ship]\nu = 2\n'
    text += '[analyses.start]\nkind = "statistics"\nsignal = "DP_ship.first.u"'
    assert towline.run(write(text)).start_mean == pytest.approx(2)


@cases(
    (osp(PAIR, link("a.y", "b.v")), '"b" has no variable "v"'),
    (osp(PAIR, link("a.y", "c.u")), 'there is no simulator "c"'),
    (osp(PAIR, link("a.y", "b.y")), "exactly one must be an input"),
    (osp(PAIR, link("a.y", "b.u") + link("a.x", "b.u")), r"b\.u is connected a second time"),
    (osp(PAIR, link("a.near", "b.gives", "VariableGroup")), "one end has 2 variables, and the other 1"),
    (osp(PAIR, "", step="soon"), '<BaseStepSize> needs a finite number, not "soon"'),
    (osp(simulator("a", "lost.fmu"), ""), r".*lost\.fmu does not exist"),
    (osp(simulator("a", "https://example.invalid/a.fmu"), ""), "is not a local file"),
    ('<!DOCTYPE x [<!ENTITY a "b">]>' + osp(PAIR, ""), "declares XML entities"),
    (ssd(parts(component("a", "probe.fmu"), connection("a.y", ".out"))), 'there is no connector "out"'),
    (
        ssd(parts(component("a", "probe.fmu"), connection("a.n_out", "a.n", "<ssc:IntegerMappingTransformation/>"))),
        "is not supported",
    ),
    (ssd(parts(component("a", "probe.fmu", binding({"u": '<ssv:Real value="1" unit="kg"/>'})))), "bound to a.u"),
    (ssd(""), "has no FMUs"),
    (osp(PAIR, "", more='<Functions><Sum name="s" inputCount="1.5"/></Functions>'), "needs a whole number"),
    (osp(PAIR, "", more="<Functions>" + '<Sum name="s" inputCount="1"/>' * 2 + "</Functions>"), "second function"),
    (osp(PAIR, link("s:out", "s:in[0]") + link("s:out", "a.u"), more=SUM), "is fed in a circle"),
    (osp(PAIR, link("a.x", "s:in[1]"), more=SUM), r'has no signal "in\[1\]"'),
    (osp(PAIR, "", more="<BaseStepSize>1</BaseStepSize>"), "a second time; keep one"),
    (osp(simulator("a", "probe.fmu", more='stepSize="-1"'), ""), "needs a step from"),
    (osp(simulator("a", "probe.fmu", {"u": "1_0"}), ""), "needs a finite number"),
    (osp(simulator("a" * 1001, "probe.fmu"), ""), "longer than the limit of 1000"),
    (osp("".join(simulator(f"a{n}", "probe.fmu") for n in range(1001)), ""), "more components than the limit"),
    (lone(attributes='implementation="ScheduledExecution"'), 'asks for "ScheduledExecution"'),
    (lone(connectors(u="inptu")), 'did you mean "input"'),
    (lone(attributes='type="application/x-ssp-package"'), "only FMUs can be run"),
    (lone(links=connection("a.x", "a.u").replace(" start", ' endIndices="1" start', 1)), "has endIndices"),
    (lone(binding({"u": 1}, 'type="text/csv"')), 'is of the type "text/csv"'),
    (lone(binding({"u": 1}, 'source="other.ssv"')), "needs either a source or a <ParameterSet>"),
    (lone(binding(attributes='source="probe_OspModelDescription.xml"')), "needs a <ParameterSet>"),
    (lone(binding({"u": '<ssv:String value="1"/>'})), 'is given the text "1"'),
    (lone(binding({"u": '<ssv:Binary value="00"/>'})), "must hold one value"),
    (mapped(("j", "gain"), ("k", "gain")), 'maps a second value to "gain"'),
    (ssd(parts('<ssd:System name="a"/>' + component("a", "probe.fmu"))), 'second element named "a"'),
    (ssd(parts('<ssd:SignalDictionaryReference name="bus"/>')), "<SignalDictionaryReference> is not supported"),
)
def test_a_faulty_system_is_refused_with_its_file_and_the_cause(save, text, words):
    with pytest.raises(towline.InputError, match=rf"SystemStructure\.\w+.* {words}|SystemStructure\.\w+: {words}"):
        simulate(save(text))

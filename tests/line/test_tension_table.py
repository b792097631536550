import numpy as np
import pytest

import towline

RIG = """
sea.depth = 500
a = { kind = "point", position = [0, 0, -10] }
b = { kind = "point", position = [104, 0, -10] }
connections = { "line.top" = "a.eye", "line.bottom" = "b.eye" }
line = { kind = "line", length = 100, diameter = 0.05, mass_per_length = 2, weight_in_water = 0 }
"""
STRAIN, TENSION = [0, 0.02, 0.05, 0.1, 0.2], [0, 1e4, 6e4, 4e5, 5e5]
ROPE = {"tension_table": {"strain": STRAIN, "tension": TENSION}}
WIRE = {"axial_stiffness": 3e6}


@pytest.mark.parametrize("strain", [0.01, 0.02, 0.07, 0.19])
def test_a_stretched_rope_has_the_tension_of_its_table(run, strain):
    result = run(RIG, {"line": ROPE, "b.position.x": 100 * (1 + strain), "run.duration": 1})
    assert result.line_top_tension.values == pytest.approx(np.interp(strain, STRAIN, TENSION))


@pytest.mark.parametrize(("key", "to"), [("b.surge", 14), ("line.paid_out", -12), ("line.paid_out", 3)])
def test_a_rope_follows_its_table_when_it_is_pulled_or_reeled(run, key, to):
    settings = {"events.e": {"time": 0, "set": key, "to": to, "ramp": 100}, "run.duration": 100}
    result = run(RIG, settings | {"line": ROPE | {"reserve": 5, "linear_drag": 1}})
    change = to * result.time.values / 100
    strain = (104 + change) / 100 - 1 if key == "b.surge" else 104 / (100 + change) - 1
    assert result.line_bottom_tension.values == pytest.approx(np.interp(strain, STRAIN, TENSION), abs=1000)


def test_a_straight_table_is_hookes_law(run):
    jerk = {"line.weight_in_water": 15, "b.position.x": 99, "run.duration": 3}
    jerk["events.e"] = {"time": 0, "set": "b.surge", "to": 3, "ramp": 1}
    table = {"tension_table": {"strain": [0, 0.01, 1], "tension": [0, 3e4, 3e6]}}
    by_law, by_table = (run(RIG, {"line": line} | jerk).line_top_tension.values for line in (WIRE, table))
    assert by_table == pytest.approx(by_law, rel=1e-6)


@pytest.mark.parametrize(("line", "section"), [(ROPE, WIRE), (WIRE, ROPE), ({"tension_table": "rope.csv"}, WIRE)])
def test_a_section_displaces_the_law_that_it_inherits(run, tmp_path, monkeypatch, line, section):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rope.csv").write_text("strain (%),tension (kN)\n0,0\n2,10\n5,60\n10,400\n")
    settings = {"line": line | {"sections": [{"length": 50}, section]}, "b.position.x": 103.5}
    result = run(RIG, settings)
    assert float(result.line_top_tension) == pytest.approx(6e4)
    (tmp_path / "again.toml").write_text(result.scenario)
    assert float(towline.run("again.toml").line_top_tension) == pytest.approx(6e4)


@pytest.mark.parametrize("later", [False, True])
def test_beyond_its_table_a_rope_keeps_the_last_slope_and_warns(run, later):
    pull = {"events.e": {"time": 0, "set": "b.surge", "to": 21, "ramp": 10}, "run.duration": 20}
    with pytest.warns(towline.TowlineWarning, match="beyond its tension_table"):
        result = run(RIG, {"line": ROPE | {"linear_drag": 10}} | (pull if later else {"b.position.x": 125}))
    assert result.line_top_tension.values.flat[-1] == pytest.approx(5.5e5, rel=1e-3)


def test_a_rope_with_a_table_parts(run):
    pull = {"events.e": {"time": 0, "set": "b.surge", "to": 4, "ramp": 5}, "run.duration": 10}
    with pytest.warns(towline.TowlineWarning, match="reached its breaking_load and parted"):
        result = run(RIG, pull | {"line": ROPE | {"breaking_load": 1e5, "linear_drag": 20}})
    assert float(result.line_top_tension[-1]) < 1e3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({}, r"line\.axial_stiffness is missing.*or give a tension_table"),
        ({"sections": [WIRE | {"length": 5}, {}]}, r"line\.sections\.2\.axial_stiffness is missing"),
        (ROPE | WIRE, r"line\.tension_table and axial_stiffness both"),
        ({"sections": [ROPE | WIRE]}, r"line\.sections\.1\.tension_table and axial_stiffness both"),
        ({"tension_table": {"strain": [0.01, 0.1], "tension": [0, 5]}}, "must start at a strain of 0"),
        ({"tension_table": {"strain": [0, 0.1], "tension": [1, 5]}}, "must start at a strain of 0"),
        ({"tension_table": {"strain": [0, 0.1, 0.2], "tension": [0, 5, 4]}}, "must rise in tension, but 4 N follows 5"),
        ({"tension_table": {"strain": [0, 0.2, 0.1], "tension": [0, 4, 5]}}, "must rise in strain"),
    ],
)
def test_a_law_that_cannot_be_is_refused(run, line, words):
    with pytest.raises(towline.InputError, match=words):
        run(RIG, {"line": line})


def test_the_end_of_a_table_cannot_be_hauled_in(run):
    with pytest.raises(towline.RunError, match="where a tension_table starts or ends"):
        run(RIG, {"line": WIRE | {"sections": [{"length": 20}, ROPE], "reserve": 1, "paid_out": -19}})


PER_CENT = {"strain (%)": [0, 8]}
INHERITED = {"strain": [0, 0.5], "tension": [0, 8e4]}


@pytest.mark.parametrize("within", ["line", "line.sections.1"])
def test_a_column_replaces_the_inherited_one_however_it_is_headed(run, write, within):
    """The rope is stretched by 4 %, so half way up a table that ends at 8 %."""
    table = "tension_table = { strain = [0, 0.5], tension = [0, 8e4] }"
    base = f"line.{table}" if within == "line" else f"line.sections = [{{ {table} }}]"
    write(RIG, "rig.toml")
    write(f'extends = "rig.toml"\n{base}', "base.toml")
    child, key = f'extends = "base.toml"\n"{within}.tension_table.strain (%)" = [0, 8]', f"{within}.tension_table"
    assert float(run(child).line_top_tension) == pytest.approx(4e4)
    assert float(run(child, {f"{key}.strain": [0, 0.16]}).line_top_tension) == pytest.approx(2e4)
    assert float(run(child, {key: {"Tension [kN]": [0, 20]}}).line_top_tension) == pytest.approx(1e4)
    with pytest.raises(towline.InputError, match="given twice"):
        run(child, {f"{key}.strain.2": 0.16})


def test_one_file_may_not_give_a_column_twice(run):
    with pytest.raises(towline.InputError, match="given twice"):
        run(RIG, {"line.tension_table": INHERITED | PER_CENT})


def test_the_scenario_of_a_sweep_with_a_replaced_column_runs_again(write):
    write(RIG, "rig.toml")
    path = write('extends = "rig.toml"\nline.tension_table = { strain = [0, 0.5], tension = [0, 8e4] }')
    result = towline.run(path, {"line.tension_table": PER_CENT, "sweep.b.position.x": [102, 104]}, jobs=1)
    again = towline.run(write(result.scenario.replace("format = 1", "")), jobs=1)
    assert again.line_top_tension.values == pytest.approx([2e4, 4e4])

import codecs
import tomllib

import numpy as np
import pytest
import xarray

import towline
from support import CALM, TRAWL

TEXT = 'format = 1\ntitle = "Één kotter, 5 €"\n[c]\nkind = "constant"\nunit = "rad"\nlevel = "180°"\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-32"),
        (b"", "cp1252"),
    ],
)
def test_a_scenario_runs_however_it_was_saved(tmp_path, mark, encoding, newline):
    (tmp_path / "case.toml").write_bytes(mark + TEXT.replace("\n", newline).encode(encoding))
    result = towline.run(tmp_path / "case.toml")
    assert result.title == "Één kotter, 5 €"
    assert float(result.c_value) == pytest.approx(np.pi)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [("Траулер", "cp1251"), ("トロール表", "cp932"), ("船体能", "cp932"), ("拖网渔船", "gbk"), ("für", "cp850")],
)
def test_another_code_page_is_harmless_in_a_comment_and_refused_in_a_value(tmp_path, words, encoding):
    path, unit = tmp_path / "case.toml", 'format = 1\nc = { kind = "constant", unit = "m", level = 1 }\n'
    path.write_bytes(f"# {words}\n{unit}".encode(encoding))
    assert towline.run(path).c_value == 1
    path.write_bytes(f'title = "{words}"\n{unit}'.encode(encoding))
    with pytest.raises(towline.InputError, match="save the file as UTF-8"):
        towline.run(path)


def test_a_guessed_code_page_is_shown_by_the_line_that_it_gives(tmp_path, caplog):
    (tmp_path / "case.toml").write_bytes(TEXT.encode("cp1252"))
    with caplog.at_level("INFO", "towline"):
        towline.run(tmp_path / "case.toml")
    assert 'line 2 is "title = "Één kotter, 5 €""' in caplog.text


def test_none_takes_an_optional_key_away_in_a_sweep_too(run):
    result = run('sea = { depth = 9, beaufort = 5 }\nsweep."sea.density" = [1000]', {"sea.beaufort": None})
    assert "beaufort" not in result.scenario


def test_extends_merges_key_by_key_and_keeps_each_files_folder(write, tmp_path):
    base = """
        [a]
        kind = "constant"
        unit = "m"
        level = 1
        [b]
        kind = "table"
        unit = "m"
        table = 'data\\b.csv'
        [c]
        kind = "sines"
        period = 5
        [d]
        kind = "sines"
    """
    write(base, "base/base.toml")
    (tmp_path / "base/data").mkdir()
    (tmp_path / "base/data/b.csv").write_text("time,value (cm)\n0,700\n1,800\n")
    child = 'extends = "base/base.toml"\nd = false\na.level = 2\n[c]\nkind = "constant"\nunit = "m"\nlevel = 3'
    result = towline.run(write(child))
    assert {name: float(value) for name, value in result.items()} == {"a_value": 2, "b_value": 7, "c_value": 3}


def test_overrides_reach_into_lists_and_take_numpy_values():
    sections = [{}, {"length": 10, "axial_stiffness": "5 MN"}]
    overrides = {"warp.sections": sections, "warp.sections.2.length": np.float32(20), "ship.derrick_position.z": "5 m"}
    resolved = tomllib.loads(towline.run(CALM, overrides | {"run.duration": np.int64(0)}).scenario)
    assert [section["axial_stiffness"] for section in resolved["warp"]["sections"]] == [55.84e6, 5e6]
    assert resolved["warp"]["sections"][1]["length"] == 20
    assert resolved["ship"]["derrick_position"] == [0, 0, 5]
    assert sections[1]["length"] == 10


def test_a_value_that_every_section_replaces_is_not_ignored_silently():
    with pytest.warns(towline.TowlineWarning, match=r"warp\.normal_drag has no effect"):
        towline.run(CALM, {"run.duration": 0, "warp.sections": [{"normal_drag": 1.0}]})


def test_results_do_not_depend_on_the_order_of_the_tables(tmp_path):
    import tomli_w

    tables = tomllib.loads(TRAWL.read_text())
    tables["connections"] = dict(reversed(tables["connections"].items()))
    (tmp_path / "reversed.toml").write_text(tomli_w.dumps(dict(reversed(tables.items()))))
    xarray.testing.assert_equal(towline.run(tmp_path / "reversed.toml"), towline.run(TRAWL))


def test_false_takes_an_optional_key_away():
    overrides = {"run.duration": 0, "warp.length": False, "warp.sections": [{"length": 90}]}
    assert "length" not in tomllib.loads(towline.run(CALM, overrides).scenario)["warp"]

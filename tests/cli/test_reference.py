"""What towline units prints, and the manual's reference, which is made from the same."""

import re

import pytest
from click.testing import CliRunner

import towline
from support import ROOT
from towline._cli.reference import listings, page_of_kind
from towline._cli.reference_pages import pages, write
from towline._plugins import Catalogue, installed


class Material:
    density = towline.Parameter("kg/m3", "of the rope", default=900.0, above=0, at_most=8000)


class Strand(Material, towline.Part):
    turns = towline.Count("twists", at_least=1)


class Rope(Material, towline.Unit):
    """A rope."""

    unit = towline.PhysicalUnit("of the load")
    lay = towline.Text("its lay", default="left", choices=["left", "right"])
    curve = towline.Table("its give", strain="1", force=unit)
    strands = towline.Parts(Strand, "what it is laid from")
    load = towline.Input(unit, "the pull", default=0.0)
    end = towline.ForcePort("its eye")
    sea = towline.Field()
    shape = towline.Output("m", "where it is", dims=("node", "axis"), on_request=True)
    frayed = towline.Caution("it frays")


def test_every_sort_of_declaration_is_described():
    page = page_of_kind(Catalogue().with_kinds({"rope": Rope}), "rope")
    assert [re.sub("  +", " | ", line.strip()) for line in page.splitlines() if line][1:] == [
        "A rope.",
        "Parameters",
        "density | kg/m3 | = 900.0 | of the rope; above 0; at most 8000",
        "unit | unit | required | of the load",
        'lay | text | = "left" | its lay; one of left, right',
        "curve | table | required | its give; columns strain in 1, force in (unit)",
        "strands | list | optional | what it is laid from",
        "Parts",
        "strands.N.density | kg/m3 | inherited | of the rope; above 0; at most 8000",
        "strands.N.turns | count | required | twists; at least 1",
        "Inputs",
        "load | (unit) | = 0.0 | the pull; events can change it",
        "Ports",
        "end | force | its eye",
        "Outputs",
        "shape | m [node, axis] | on request | where it is",
        "Fields that it reads",
        "sea",
        "Warns when",
        "it frays",
    ]


def test_the_committed_pages_are_up_to_date():
    committed = {path.name: path.read_text("utf-8") for path in (ROOT / "docs" / "reference").iterdir()}
    fresh = pages()
    stale = sorted(name for name in committed.keys() | fresh.keys() if committed.get(name) != fresh.get(name))
    assert not stale, "run: make reference"


def test_the_pages_have_every_installed_kind_with_each_of_its_rows():
    catalogue, texts = installed(), pages()
    sections = dict(part.partition("\n")[::2] for text in texts.values() for part in text.split("\n## ")[1:])
    for name, kind in (catalogue.units | catalogue.fields | catalogue.analyses).items():
        assert f"[`{name}`](" in texts["README.md"]
        rows = re.findall(r"^(?:\| `|- )", sections[name], re.MULTILINE)
        assert len(rows) == sum(len(listing.rows) for listing in listings(kind)), name


@pytest.mark.parametrize(("text", "is_kept"), [("# Mine", True), (None, False)])
def test_writing_the_pages_deletes_only_a_generated_one_that_is_left_over(tmp_path, text, is_kept):
    (tmp_path / "gone.md").write_text(text or pages()["sea.md"], encoding="utf-8")
    assert CliRunner().invoke(write, [str(tmp_path)]).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {*pages(), *["gone.md"] * is_kept}

"""The manual's examples run, and its links lead somewhere.

Each page is followed from top to bottom, in a folder of its own with the shipped scenarios. A block is taken by its
language:

- ``python`` runs, in one namespace for the page.
- ``toml`` with a ``format`` is a scenario, and runs as study.toml. Without, it is merged into a scenario and runs
  there: one that the page names, the standard case, or study.toml.
- ``sh``, or none, holds commands or a table of input. OUT.nc is a result of the standard case.
- ``text`` is a formula or what a program prints, and no example.

A comment before a block changes that:

- ``<!-- shortened with: ARGUMENTS -->`` adds these to a long command.
- ``<!-- needs: WHAT -->`` says why commands cannot run here, so only their options are checked.
- ``<!-- followed by: test_NAME.py -->`` leaves the rest of the page to that test.
"""

import functools
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from logging import INFO
from pathlib import Path
from typing import NamedTuple

import click
import pytest
from click.testing import CliRunner
from markdown_it import MarkdownIt

import towline
from support import ROOT, SCENARIOS, TRAWL
from towline._cli import towline as commands

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
STUDY = Path("study.toml")
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


class Block(NamedTuple):
    line: int
    language: str
    text: str
    marks: dict[str, str]


@functools.cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def examples(page):
    marks = {}
    for token in tokens(page):
        if token.type == "html_block":
            marks = dict(re.findall(r"<!-- (shortened with|needs|followed by): (.*?) -->", token.content))
            if "followed by" in marks:
                (follower,) = (ROOT / "tests").rglob(marks["followed by"])
                assert page.name in follower.read_text("utf-8")
                return
        elif token.type in ("fence", "code_block"):
            if token.info != "text":
                yield Block(token.map[0] + 1, token.info, token.content, marks)
            marks = {}


class Reader:
    """Does what one page says, in the working folder."""

    def __init__(self, page, monkeypatch):
        self.monkeypatch = monkeypatch
        self.names = {"__name__": "example", "towline": towline}
        named = dict.fromkeys([*re.findall(r"[\w-]+\.toml", page.read_text("utf-8")), TRAWL.name])
        self.scenarios = [name for name in named if (SCENARIOS / name).exists()]
        # Pages are written for a clone, or for the folder that "towline examples" fills.
        shutil.copytree(SCENARIOS, ".", dirs_exist_ok=True)
        shutil.copytree(SCENARIOS, "scenarios")
        shutil.copytree(ROOT / "fmus", "fmus", ignore=shutil.ignore_patterns("*.fmu"))

    def follow(self, block):
        if block.language == "python":
            self.python(block.text)
        elif block.language == "toml":
            self.toml(block.text)
        elif block.language not in ("", "sh"):
            pytest.fail(f'nothing runs a block of "{block.language}"')
        elif block.text.split()[0] in ("towline", "python", "pytest", "pip", "make"):
            for line in re.split(r"\n|&&", block.text.replace("\\\n", " ")):
                with_options = re.sub(r"\[(-[^]]*)]", r"\1", line)
                if words := shlex.split(with_options, comments=True):
                    self.command(*words, *shlex.split(block.marks.get("shortened with", "")), marks=block.marks)
        else:
            self.table(block.text)

    def python(self, code):
        exec(code, self.names)
        for draw in self.names.pop("towline_figures", dict)().values():
            result = towline.run(TRAWL)
            assert list(draw(result, tomllib.loads(result.scenario)))

    def toml(self, text):
        tables = tomllib.loads(text)
        if "format" in tables:
            STUDY.write_text(text, "utf-8")
            assert towline.run(STUDY, jobs=1).status == "complete"
        elif "project" in tables:
            assert tables["project"]["entry-points"].keys() == {"towline"} <= PROJECT["entry-points"].keys()
        else:
            self.fragment(text, tables)

    def fragment(self, text, tables):
        """It stays merged in, for the next fragment to build on."""
        refusals = []
        for base in self.scenarios + [STUDY.name] * STUDY.exists():
            merged = Path(f"fragment-{len(list(Path().glob('fragment-*')))}.toml")
            merged.write_text(f'format = 1\nextends = "{base}"\n{text}', "utf-8")
            try:
                result = towline.run(merged, {} if "sweep" in tables else {"sweep": False}, jobs=1)
            except towline.InputError as error:
                refusals.append(f"{base}: {error}")
            else:
                assert result.status == "complete"
                self.scenarios.insert(0, merged.name)
                return
        pytest.fail("\n".join(["it fits no scenario that the page names", *refusals]))

    def table(self, text):
        columns = {name.lower(): unit for name, unit in re.findall(r"(\w+) \((.+?)\)", text)}
        assert columns, 'this is neither a command nor a table; if it is no example, give it the language "text"'
        Path("table.csv").write_text(text, "utf-8")
        assert all(len(column) for column in towline.read_table("table.csv", columns).values())

    def command(self, program, *words, marks):
        match program, *words:
            case "towline", *_:
                self.towline(list(words), "needs" not in marks)
            case "python", "-m", module, *arguments:
                self.script(runpy.run_module, module, arguments)
            case "python", "fmus/build.py", *arguments:
                self.script(runpy.run_path, "fmus/build.py", arguments)
            # The rest would set up an environment, or run benchmarks or these tests. What they name must exist.
            case "python", script, *_ if script.startswith("benchmarks/"):
                assert (ROOT / script).is_file()
            case "pytest", *_:
                assert all((ROOT / word).exists() for word in words if word.startswith("tests"))
            case "make", target:
                assert f"\n{target}:" in (ROOT / "Makefile").read_text("utf-8")
            case "pip", "install", *_, package if named := re.fullmatch(r"(?:\.|towline)(?:\[(.+)\])?", package):
                assert not named[1] or set(named[1].split(",")) <= PROJECT["optional-dependencies"].keys()
            case _:
                pytest.fail(f"nothing runs {shlex.join([program, *words])}")

    def script(self, run, name, arguments):
        self.monkeypatch.setattr(sys, "argv", [name, *arguments])
        try:
            run(name, run_name="__main__")
        except SystemExit as stop:
            status = stop.code
        else:
            status = 0
        assert not status

    def towline(self, words, can_run):
        name, *arguments = words
        if not name.startswith("-"):
            command = commands.get_command(click.Context(commands), name)
            assert command, f"towline has no command {name}"
            given = command.make_context(name, list(arguments)).params
        if not can_run:
            return
        if name == "run":
            # No cluster and no workers: the cases run here.
            words = [*shlex.split(re.sub(r"--scheduler[ =]\S+", "", shlex.join(words))), "--jobs", "1"]
            if (SCENARIOS / given["scenario"].name).exists():
                # A shipped study may take minutes, so it is checked whole and one case is run.
                invoke("check", str(given["scenario"]), *(f"--set={setting}" for setting in given["overrides"]))
                words += ["--set", "sweep=false"]
        elif "OUT.nc" in words:
            towline.run(TRAWL, {"run.duration": 80}, output="OUT.nc").close()
        invoke(*words)


def invoke(*words):
    done = CliRunner().invoke(commands, words, catch_exceptions=False)
    assert done.exit_code == 0, done.output


@pytest.fixture
def follow(tmp_path, monkeypatch, caplog):
    def follow(page):
        folder = tmp_path / "reader"
        folder.mkdir()
        monkeypatch.chdir(folder)
        reader = Reader(page, monkeypatch)
        for block in examples(page):
            try:
                reader.follow(block)
                assert not [said for name, level, said in caplog.record_tuples if name == "towline" and level > INFO]
            except BaseException as error:
                error.add_note(f"in the block at {page.name}, line {block.line}")
                raise

    return follow


def with_needs(page):
    builds = any("fmus/build.py" in block.text for block in examples(page))
    return pytest.param(page, id=page.relative_to(ROOT).as_posix(), marks=[pytest.mark.needs("compiler")] * builds)


@pytest.mark.parametrize("page", [with_needs(page) for page in PAGES if any(examples(page))])
def test_every_example_runs_without_a_warning(page, follow):
    follow(page)


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        ("", "towline run trawl-calm.toml --set sea.dept=3", "assert 2 == 0"),
        ("", "towline run trawl-calm.toml --fast", "No such option"),
        ("", "towline units\nrm results", "nothing runs rm"),
        ("", "x = y + 1", "neither a command nor a table"),
        ("toml", "[warp]\nlenght = 3", "fits no scenario"),
        ("python", "towline.simulate()", "no attribute"),
        ("yaml", "a: 1", "nothing runs a block"),
    ],
)
def test_a_faulty_example_is_found(tmp_path, follow, language, text, words):
    (tmp_path / "page.md").write_text(f"```{language}\n{text}\n```\n")
    with pytest.raises((Exception, pytest.fail.Exception), match=words):
        follow(tmp_path / "page.md")


def links(page):
    """The file and the heading of each link within the project."""
    for token in (child for parent in tokens(page) for child in parent.children or ()):
        path, _, heading = token.attrs.get("href", token.attrs.get("src", "")).partition("#")
        if (path or heading) and not path.startswith("http"):
            yield (page.parent / path).resolve() if path else page, heading


@every_page
def test_links_lead_to_pages_and_headings_that_exist(page):
    for target, heading in links(page):
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], target


@every_page
def test_the_commands_and_shipped_scenarios_that_the_text_names_exist(page):
    text = page.read_text("utf-8")
    assert set(re.findall(r"`towline ([a-z][\w-]*)", text)) <= set(commands.list_commands(click.Context(commands)))
    # Names that stand for the reader's own files have no hyphen.
    assert set(re.findall(r"\w+(?:-\w+)+\.toml", text)) <= {path.name for path in SCENARIOS.iterdir()}


def test_every_page_can_be_reached_from_the_readme():
    reached = [README]
    for page in reached:
        reached += {target for target, _ in links(page) if target in PAGES and target not in reached}
    assert set(reached) == set(PAGES)


def test_the_tests_scenarios_and_scripts_on_the_validation_page_exist():
    named = re.findall(r"[\w-]+\.(?:py|toml|csv)\b", (ROOT / "docs" / "validation.md").read_text("utf-8"))
    files = {path.name for folder in ("tests", "scenarios", "benchmarks") for path in (ROOT / folder).rglob("*.*")}
    assert "test_line.py" in named
    assert set(named) - files == set()

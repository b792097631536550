"""The two ways to a unit of one's own: the tutorial, and a package from new-plugin."""

import re
import shlex
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from in_process import invoke
from support import ROOT


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL)


def call(*arguments, cwd=None):
    return subprocess.run(list(map(str, arguments)), cwd=cwd, capture_output=True, text=True, check=False)


def test_the_tutorial_runs_and_prints_what_it_says(tmp_path):
    def shell(block):
        for line in block.splitlines():
            assert invoke(*shlex.split(line)[1:], cwd=tmp_path).exit_code == 0, line

    (before, after), (printed, complaint), code = blocks("sh"), blocks("text"), "\n".join(blocks("python"))
    shell(before)
    (tmp_path / "trial.py").write_text(code)
    done = call(sys.executable, "trial.py", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, printed, "")
    shell(after)
    assert (tmp_path / "mine.html").exists()

    (tmp_path / "trial.py").write_text(code.replace("self.lead", "self.leed"))
    line = code[: code.index("self.lead")].count("\n") + 1
    said = call(sys.executable, "trial.py", cwd=tmp_path).stderr
    assert re.search(rf"RunError: {re.escape(complaint.strip())} \(\S*trial\.py, line {line}\)", said)


def test_a_new_plugin_installs_is_listed_runs_and_passes_its_tests(tmp_path):
    folder, environment = tmp_path / "Mijn één anker", tmp_path / "environment"
    assert invoke("new-plugin", folder).exit_code == 0
    venv.create(environment)
    # towline and its dependencies come from the tests' own environment; nothing is installed into that.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "outer.pth").write_text(f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})")
    python = environment / "bin" / "python"
    assert "mijn_een_anker" not in invoke("units").stdout

    assert call(sys.executable, "-m", "pip", "--python", python, "install", folder).returncode == 0
    assert re.search("mijn_een_anker +A drogue", call(python, "-m", "towline", "units").stdout)
    done = call(python, "-m", "towline", "run", "scenarios/example.toml", cwd=folder)
    assert re.search(r"drag_maximum +2\.76\d kN", done.stdout)
    assert "2 passed" in call(python, "-m", "pytest", cwd=folder).stdout


@pytest.mark.parametrize(
    ("name", "kind"), [("winch", "my_winch"), ("towline-fins", "fins"), ("anchor", "my_anchor"), ("船", "device")]
)
def test_a_new_plugin_takes_no_name_that_is_in_use(tmp_path, name, kind):
    written = invoke("new-plugin", tmp_path / name).stdout.splitlines()
    assert tmp_path / name / "src" / f"towline_{kind}" / "__init__.py" in map(Path, written)


def test_a_new_plugin_overwrites_nothing(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    done = invoke("new-plugin", tmp_path)
    assert done.exit_code == 2
    assert "README.md exists already" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

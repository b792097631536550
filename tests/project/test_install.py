"""Installing as a user without a checkout would."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support import ROOT, SCENARIOS


def call(*arguments, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.check_output(list(map(str, arguments)), cwd=cwd, env=environment, text=True)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository of the working tree as it is now."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    call("git", "init", cwd=folder)
    call("git", "add", ".", cwd=folder)
    call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "copy", cwd=folder)
    return folder


def install(source, folder):
    """Into a new environment in ``folder``. Returns its command, and the folder that it copied the examples to."""
    environment = folder / "omgeving één"
    venv.create(environment)
    python, command = environment / "bin" / "python", environment / "bin" / "towline"
    call(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", source)
    # The dependencies come from the tests' own environment, whose link to the checkout is not followed.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert Path(call(python, "-c", "import towline; print(towline.__file__)").strip()).is_relative_to(environment)

    examples = folder / "mijn één"
    call(command, "examples", examples)
    assert {path.name for path in examples.glob("*.toml")} == {path.name for path in SCENARIOS.glob("*.toml")}
    assert {path.name for path in (examples / "data").iterdir()} == {path.name for path in SCENARIOS.glob("data/*")}
    return command, examples


@pytest.mark.needs("compiler")
def test_a_wheel_runs_the_standard_case_and_reports_on_it(checkout, tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path, checkout)
    command, examples = install(next(tmp_path.glob("*.whl")), tmp_path)
    assert "gear_lift_off" in call(command, "run", "trawl-1991.toml", cwd=examples)
    call(command, "report", "trawl-1991.nc", cwd=examples)
    assert (examples / "trawl-1991.html").exists()
    call(command.with_name("python"), "fmus/build.py", ".", cwd=examples)
    assert call(command, "check", "trawl-fmu-ship.toml", cwd=examples).endswith("is valid.\n")


def test_an_install_from_git_runs(checkout, tmp_path):
    command, examples = install(f"git+{checkout.as_uri()}", tmp_path)
    # The test of the wheel has compiled the same kernels from an install.
    settings = ["--set", "run.duration=0", "--set", "run.kernels=plain"]
    assert "ship_speed" in call(command, "run", "trawl-calm.toml", *settings, cwd=examples)

"""Installing as a user without a checkout would."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support import ROOT, SCENARIOS


def call(*arguments, cwd=None):
    return subprocess.run(list(map(str, arguments)), cwd=cwd, check=True, capture_output=True, text=True).stdout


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


def from_wheel(checkout, folder):
    call(sys.executable, "-m", "build", "--outdir", folder, checkout)
    return next(folder.glob("*.whl"))


def from_git(checkout, folder):
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_examples_and_run_work_outside_the_checkout(checkout, tmp_path, source):
    environment = tmp_path / "omgeving één"
    venv.create(environment)
    python = environment / "bin" / "python"
    call(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", source(checkout, tmp_path))
    # The dependencies come from the tests' own environment, whose link to the checkout is not followed.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert Path(call(python, "-c", "import towline; print(towline.__file__)").strip()).is_relative_to(environment)

    folder = tmp_path / "mijn één"
    call(environment / "bin" / "towline", "examples", folder)
    assert {path.name for path in folder.iterdir()} == {path.name for path in SCENARIOS.iterdir()}
    assert "gear_lift_off" in call(environment / "bin" / "towline", "run", "trawl-1991.toml", cwd=folder)
    call(environment / "bin" / "towline", "report", "trawl-1991.nc", cwd=folder)
    assert (folder / "trawl-1991.html").exists()

"""Installing the system's tools, and leaving out the tests of one that is missing. Tools are hidden through PATH."""

import os
import shutil
import subprocess
import sys

import pytest

import system_tools
from support import ROOT

SUITE = """
import pytest

@pytest.fixture
def browser():
    raise AssertionError

def test_by_fixture(browser): ...

@pytest.mark.needs("compiler")
@pytest.mark.parametrize("version", [2, 3])
def test_by_mark(version):
    raise AssertionError

def test_plain(): ...
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    """Empties PATH. It returns a function that puts a stand-in there, which notes its calls in the file "calls"."""
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("CI", "CHROMIUM"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "calls").touch()

    def add(name, status=0):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "{tmp_path}/calls"\nexit {status}\n')
        (tmp_path / name).chmod(0o755)

    return add


def run_pytest(*arguments, cwd=ROOT):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def suite(tmp_path):
    shutil.copy(system_tools.__file__, tmp_path / "conftest.py")
    (tmp_path / "test_it.py").write_text(SUITE)
    return lambda *arguments: run_pytest(*arguments, cwd=tmp_path)


@pytest.mark.parametrize("options", [[], ["--numprocesses=1"]], ids=["alone", "xdist"])
def test_tests_without_their_tool_are_named_and_the_rest_run(path, suite, options):
    status, said = suite(*options)
    assert status == 0, said
    assert "1 passed" in said
    assert "skipped" not in said
    assert "test_it.py::test_by_fixture\nThese are left out because this machine lacks Chromium" in said
    assert "test_it.py::test_by_mark (2 cases)\n" in said
    assert "sudo apt-get install gcc libc6-dev" in said


def test_a_tool_that_is_there_keeps_its_tests(path, suite):
    path("cc")
    assert "2 failed, 1 passed, 1 deselected" in suite()[1]


def test_in_ci_a_missing_tool_is_a_failure(path, suite, monkeypatch):
    path("cc")
    monkeypatch.setenv("CI", "true")
    status, said = suite()
    assert status == pytest.ExitCode.USAGE_ERROR
    assert "lacks Chromium" in said


def test_this_suite_leaves_out_its_own(path):
    status, said = run_pytest("--collect-only", "tests/fmi/test_ship.py", "tests/report/test_page.py")
    assert status == pytest.ExitCode.NO_TESTS_COLLECTED, said
    assert "test_ship.py::test_it_passes_validation" in said
    assert "test_page.py::" in said


@pytest.mark.parametrize(
    ("user", "programs", "expected"),
    [
        (0, {"apt-get": 0}, ["apt-get -qq update", "apt-get -qq install -y chromium"]),
        (1000, {"apt-get": 0, "sudo": 0}, ["sudo -n apt-get -qq update", "sudo -n apt-get -qq install -y chromium"]),
        (1000, {"apt-get": 0, "sudo": 1}, []),
        (1000, {"apt-get": 0}, []),
        (0, {}, []),
        (0, {"apt-get": 0, "google-chrome": 0}, []),
    ],
    ids=["root", "sudo", "sudo with a password", "no sudo", "no apt-get", "nothing missing"],
)
def test_only_what_is_missing_is_installed_where_that_can_be(path, tmp_path, monkeypatch, user, programs, expected):
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setattr(system_tools.ctypes, "CDLL", str)
    for name, status in (programs | {"cc": 0}).items():
        path(name, status)
    system_tools.install()
    assert [call for call in (tmp_path / "calls").read_text().splitlines() if "apt-get" in call] == expected

import logging
import runpy
import tempfile

import pytest
from click.testing import CliRunner

from probes import ALONE, by_source, pack
from support import ROOT
from towline._cli import towline as commands


@pytest.fixture(autouse=True)
def temporary(tmp_path_factory, monkeypatch):
    """A temporary folder of the test's own, in which no run may leave an FMU, nor the probe a forbidden call."""
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not [path.name for pattern in ("towline-*", "forbidden-*") for path in folder.rglob(pattern)]


@pytest.fixture
def probe(tmp_path, run):
    """Run the probe as the unit "it", and return the results by their source."""

    def probe(overrides=None, version=2, edits=None, files=None, text=""):
        pack(tmp_path / "probe.fmu", version, edits, files)
        return by_source(run(ALONE + text, overrides))

    return probe


@pytest.fixture
def invoke(tmp_path, monkeypatch, caplog):
    """Run a command in this process, from the test's folder. Its notes, warnings and errors are in ``caplog``."""
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "towline")
    return lambda *arguments: CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="session")
def ships(tmp_path_factory):
    """The ship FMU of each version."""
    build, folder = runpy.run_path(str(ROOT / "fmus" / "build.py"))["build"], tmp_path_factory.mktemp("ships")
    return {version: build(ROOT / "fmus" / "ship", version, folder) for version in (2, 3)}

"""Sweeps over the units of someone else's plugin: crashes, and compiling."""

import collections
import os
import re
import shutil

import pytest
import xarray

from support import ROOT, command

PLUGIN = """
import ctypes, logging, os, time
import towline
from numba.core import event

class Dawdler(event.Listener):
    '''Makes a kernel slow enough to compile that a second worker has time to start on it too.'''

    def on_start(self, compiling):
        time.sleep(2 * ("Double" in compiling.data["dispatcher"].py_func.__qualname__))

    def on_end(self, compiling):
        pass

event.register("numba:compile", Dawdler())

class Double(towline.Unit):
    given = towline.Parameter("m")
    value = towline.Output("m")

    @towline.compiled
    def settle(self):
        self.value = 2 * self.given

class Triple(Double):
    @towline.compiled
    def settle(self):
        self.value = 3 * self.given

class Brittle(Double):
    def settle(self):
        logging.getLogger("towline").warning("it creaks")
        self.value = ctypes.c_double.from_address(0).value if self.given == 1 else self.given

class Meeting(towline.Unit):
    '''Holds up a worker until a second one has a case too.'''

    def setup(self):
        if os.getppid() != int(os.environ["TESTS_PID"]):
            open(f"meeting/{os.getpid()}", "w").close()
            while len(os.listdir("meeting")) < 2:
                time.sleep(0.01)

@towline.hookimpl
def towline_units():
    return {"double": Double, "triple": Triple, "brittle": Brittle, "meeting": Meeting}
"""


@pytest.fixture
def site(tmp_path):
    folder = tmp_path / "site"
    (folder / "theirs-1.dist-info").mkdir(parents=True)
    (folder / "theirs-1.dist-info" / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (folder / "theirs-1.dist-info" / "entry_points.txt").write_text("[towline]\ntheirs = theirs\n")
    (folder / "theirs.py").write_text(PLUGIN)
    return folder


def environment(site, **more):
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    return os.environ | {"PYTHONPATH": path, "TESTS_PID": str(os.getpid())} | more


@pytest.mark.parametrize("jobs", [[], ["--jobs", 1]])
def test_a_native_crash_in_the_first_case_fails_that_case_alone(write, site, tmp_path, jobs):
    scenario = write('it.kind = "brittle"\nsweep.it.given = [1, 2]')
    done = command("run", scenario, *jobs, cwd=tmp_path, env=environment(site))
    assert (done.returncode, "it.given = 1: failed: the process that ran this case crashed" in done.stderr) == (1, True)
    assert "warning: it creaks" in done.stderr
    assert xarray.load_dataset(tmp_path / "case.nc").it_value.fillna(-1).values.tolist() == [-1, 2]


@pytest.mark.parametrize("is_read_only", [False, True])
def test_one_worker_compiles_each_kernel_and_the_other_loads_it(write, site, tmp_path, is_read_only):
    variables = environment(site, NUMBA_DEBUG_CACHE="1", PYTHONUNBUFFERED="1")
    if is_read_only:
        # Permissions do not hold root back, but a file in the place of each folder for a cache does.
        shutil.copytree(ROOT / "platform" / "towline", site / "towline", ignore=shutil.ignore_patterns("__pycache__"))
        for folder in [site, *filter(os.path.isdir, site.rglob("*"))]:
            (folder / "__pycache__").touch()
        variables |= dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(site / "__pycache__"))
    (tmp_path / "meeting").mkdir()
    text = 'meeting.kind = "meeting"\n[sweep]\ncases = [\n'
    text += "".join(f'{{ name = "{kind}", it.kind = "{kind}" }},' for kind in ("double", "triple"))
    text += ']\n"it.given" = [1, 2, 3]'
    done = command("run", write(text), "--jobs", 2, cwd=tmp_path, env=variables, timeout=600)
    assert done.returncode == 0, done.stderr
    assert xarray.load_dataset(tmp_path / "case.nc").it_value.sel(it_given=3).values.tolist() == [6, 9]

    def counted(verb):
        return collections.Counter(re.findall(rf"data {verb} '[^']*(Double|Triple)[^'/]*\.nbc'", done.stdout))

    assert counted("saved to") == {"Double": 1, "Triple": 1}
    assert counted("loaded from")

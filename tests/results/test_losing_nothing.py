"""A kill, a full disk and a rival for the path cost no finished result."""

import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import xarray

import towline
from in_process import invoke
from towline._results import destination

SIGNAL = 'run.duration = 200\nsignal = { kind = "constant", unit = "m", level = 1 }\n'
SWEEP = SIGNAL + "sweep.signal.level = [1, 2, 3]"


@pytest.mark.parametrize("text", [SIGNAL, SWEEP], ids=["run", "sweep"])
@pytest.mark.parametrize(("mishap", "stride"), [("kill", 13), ("fill", 2)])
def test_a_mishap_leaves_the_earlier_result_or_the_new_one_and_every_finished_case(
    write, tmp_path, monkeypatch, mishap, stride, text
):
    monkeypatch.setattr(destination, "_LONGEST_TURN", 0.02)
    scenario, earlier, root = write(text), tmp_path / "earlier.nc", tmp_path / "attempts"
    towline.run(scenario, {"sweep": False, "run.duration": 0}, output=earlier).close()
    root.mkdir()
    script = [sys.executable, Path(__file__).with_name("mishaps.py"), mishap, scenario, earlier, root, str(stride)]
    subprocess.run(script, check=True, capture_output=True, env=os.environ | {"TMPDIR": str(tmp_path)})
    whole = (root / "whole.nc").read_bytes()

    *stopped, spared = sorted(root.glob("* *"), key=lambda folder: int(folder.name.split()[0]))
    assert (spared / "out.nc").read_bytes() == whole
    assert {int(folder.name.split()[1]) for folder in stopped} == {-signal.SIGKILL if mishap == "kill" else 1}
    for folder in stopped:
        assert (folder / "out.nc").read_bytes() in (earlier.read_bytes(), whole)
        if (folder / "done").exists():
            resumed = invoke("run", scenario, "-o", "out.nc", "--resume", cwd=folder)
            kept = re.search(r"resuming: (?:all )?(\d)", resumed.stderr)[1]
            assert int(kept) >= int((folder / "done").read_text())
            assert (folder / "out.nc").read_bytes() == whole
    assert any((folder / "done").exists() for folder in stopped) == (text == SWEEP)


def test_a_full_disk_keeps_the_samples_so_far(run, tmp_path, monkeypatch):
    def usage(folder, real=destination.shutil.disk_usage):
        return real(folder)._replace(free=12 * 2**20 - sum(file.stat().st_size for file in folder.iterdir()))

    monkeypatch.setattr(destination.shutil, "disk_usage", usage)
    with pytest.raises(towline.RunError, match="no room"):
        run(SIGNAL, {"run.duration": 10**5, "run.step": 0.05}, output=tmp_path / "out.nc")
    result = xarray.load_dataset(tmp_path / "out.nc")
    assert result.status == "incomplete"
    assert result.signal_value.sum() == result.sizes["time"] > 1000


class Interloper(towline.Unit):
    """Lets something else happen, once, in the middle of a run."""

    level = towline.Parameter("m", default=0.0)
    value = towline.Output("m")

    def settle(self):
        self.value = self.level
        if self.level in MEANWHILE:
            MEANWHILE.pop(self.level)()


MEANWHILE = {}


@pytest.fixture
def contend(write, tmp_path):
    """Run or sweep with these levels, to out.nc."""
    MEANWHILE.clear()
    scenario = write('it.kind = "it"')

    def contend(level, **options):
        overrides = {"sweep.it.level" if isinstance(level, list) else "it.level": level}
        with towline.run(
            scenario, overrides, output=tmp_path / "out.nc", kinds={"it": Interloper}, **options
        ) as result:
            return result.it_value.values.tolist()

    return contend


def held(folder):
    return {path.name: xarray.load_dataset(path).it_value.values.tolist() for path in folder.glob("*.nc")}


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("slow", [2, [1, 2]], ids=["run", "sweep"])
@pytest.mark.parametrize("is_there_one_already", [False, True])
def test_the_run_that_loses_the_path_keeps_its_result_beside_it(contend, tmp_path, slow, is_there_one_already):
    if is_there_one_already:
        contend(9)
    MEANWHILE[2] = lambda: contend(7)
    with pytest.warns(towline.TowlineWarning, match=r"another run has written .*out\.nc.* is in .*out\.2\.nc"):
        assert contend(slow) == slow
    assert held(tmp_path) == {"out.nc": 7, "out.2.nc": slow}


def test_a_resumed_sweep_that_loses_the_path_to_a_run_is_found_again(contend, tmp_path):
    MEANWHILE.update({2: interrupt, 3: lambda: contend(7)})
    with pytest.raises(KeyboardInterrupt):
        contend([1, 2, 3])
    with pytest.warns(towline.TowlineWarning, match="another run"):
        contend([1, 2, 3], resume=True)
    MEANWHILE[1] = interrupt
    assert contend([1, 2, 3], resume=True) == [1, 2, 3]
    assert held(tmp_path) == {"out.nc": 7, "out.2.nc": [1, 2, 3]}


def test_runs_that_end_at_the_same_moment_all_keep_their_results(write, tmp_path):
    levels, scenario = range(1, 7), write('it.kind = "it"')
    MEANWHILE.update(dict.fromkeys(levels, threading.Barrier(len(levels), timeout=60).wait))

    def contend(level):
        towline.run(scenario, {"it.level": level}, output=tmp_path / "out.nc", kinds={"it": Interloper}).close()

    with pytest.warns(towline.TowlineWarning, match="another run"), ThreadPoolExecutor(len(levels)) as pool:
        list(pool.map(contend, levels))
    assert sorted(held(tmp_path).values()) == list(levels)


@pytest.mark.parametrize("resume", [False, True])
def test_a_second_sweep_to_one_path_is_refused_while_the_first_is_under_way(write, tmp_path, resume):
    scenario, second = write(SWEEP), []
    MEANWHILE[2] = lambda: second.append(invoke("run", scenario, "-o", tmp_path / "out.nc", *["--resume"] * resume))
    first = write('it.kind = "it"\nsweep.it.level = [1, 2, 3]', "first.toml")
    towline.run(first, output=tmp_path / "out.nc", kinds={"it": Interloper}).close()
    assert (second[0].exit_code, "another sweep is writing" in second[0].stderr) == (2, True)
    assert held(tmp_path) == {"out.nc": [1, 2, 3]}


def test_starting_afresh_time_and_again_sets_each_unfinished_sweep_aside(contend, tmp_path):
    for levels in ([1, 2], [3, 4], [5, 6]):
        MEANWHILE[levels[1]] = interrupt
        with pytest.raises(KeyboardInterrupt):
            contend(levels)
    (tmp_path / "out.nc.cases.old").replace(tmp_path / "out.nc.cases")
    MEANWHILE[1] = interrupt
    assert contend([1, 2], resume=True) == [1, 2]
    assert (tmp_path / "out.nc.cases.old2").exists()


def test_a_result_goes_where_it_was_meant_though_a_unit_changes_the_working_folder(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "elsewhere").mkdir()
    MEANWHILE[5] = lambda: os.chdir("elsewhere")
    towline.run(write('it = { kind = "it", level = 5 }'), output="out.nc", kinds={"it": Interloper}).close()
    assert held(tmp_path) == {"out.nc": 5}

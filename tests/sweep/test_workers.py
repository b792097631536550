"""Real processes, a real Dask cluster on loopback, and real kills."""

import hashlib
import json
import re
import signal
import subprocess
import sys
import time

import pytest
import xarray

from in_process import invoke
from support import COMMAND, TRAWL

CASES = 40
SWEEP = f"""
format = 1
extends = '{TRAWL}'
ship.resistance = "resistance.csv"
[sweep]
series = ["gear.height"]
"sea.depth" = {{ from = 18, to = 28, count = {CASES} }}
"""


def prepare(folder):
    folder.mkdir(exist_ok=True)
    (folder / "study.toml").write_text(SWEEP)
    (folder / "resistance.csv").write_text("speed;force (kN)\n0;0\n2;2,4\n4;9\n")
    return folder


def digest(folder):
    """Compared in place of the bytes, since pytest takes most of an hour to show how two large files differ."""
    return hashlib.sha256((folder / "study.nc").read_bytes()).hexdigest()


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("alone"))
    done = invoke("run", "study.toml", "--jobs", 1, cwd=folder)
    assert done.exit_code == 0, done.stderr
    assert re.search(r"18 m +0 % +0 m +9\d\.\d+ kN", done.stdout)
    return digest(folder)


def wait_until(condition, process):
    deadline = time.monotonic() + 300
    while not condition():
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start_sweep(folder, *options):
    """Start one, and return when some cases are safe on disk."""
    process = subprocess.Popen(
        [*COMMAND, "run", "study.toml", *options],
        cwd=folder,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    journal = folder / "study.nc.cases"
    wait_until(lambda: journal.exists() and journal.stat().st_size > 100_000, process)
    return process


def test_the_file_is_the_same_for_any_job_count(tmp_path, reference):
    assert invoke("run", "study.toml", "--jobs", 2, cwd=prepare(tmp_path)).exit_code == 0
    assert digest(tmp_path) == reference
    assert sorted(path.name for path in tmp_path.iterdir()) == ["resistance.csv", "study.nc", "study.toml"]


def test_after_a_kill_resume_computes_the_rest_unless_something_changed(tmp_path, reference):
    process = start_sweep(prepare(tmp_path), "--jobs", "2")
    process.kill()
    process.wait()

    assert invoke("run", "study.toml", "--resume", "--set", "gear.beam_mass=3000", cwd=tmp_path).exit_code == 2
    (tmp_path / "resistance.csv").write_text("speed,force\n0,0\n4,1\n")
    refused = invoke("run", "study.toml", "--resume", cwd=tmp_path)
    assert (refused.exit_code, "changed" in refused.stderr) == (2, True)

    resumed = invoke("run", "study.toml", "--resume", "--jobs", 1, cwd=prepare(tmp_path))
    assert 0 < int(re.search(rf"(\d+) of {CASES} cases are done", resumed.stderr)[1]) < CASES
    assert digest(tmp_path) == reference
    assert f"all {CASES} cases are done" in invoke("run", "study.toml", "--resume", cwd=tmp_path).stderr


def test_an_interrupted_sweep_writes_the_cases_it_has(tmp_path, reference):
    process = start_sweep(prepare(tmp_path), "--jobs", "2")
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    result = xarray.load_dataset(tmp_path / "study.nc")
    assert result.status == "incomplete"
    assert 0 < result.cases_missing == (result["failure"] == "not run").sum() == result.tension_mean.isnull().sum()
    assert result.tension_mean.count() > 0


def test_a_failed_case_gives_exit_status_1(tmp_path):
    done = invoke("run", TRAWL, "--set", "sweep.ship.power=[1e6, 1e4]", "--set", "run.duration=0", cwd=tmp_path)
    assert done.exit_code == 1
    assert "1 of 2 cases failed" in done.stderr
    assert xarray.load_dataset(tmp_path / "trawl-1991.nc").ship_speed.count() == 1


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and two workers, in a folder from which the scenario's files cannot be found."""
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    processes = []

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *local], cwd=folder))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"), processes[0])
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_file(tmp_path, cluster, reference):
    import distributed

    address, workers = cluster
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    folder = prepare(tmp_path / "here")
    process = start_sweep(folder, "--scheduler", address)
    workers[0].kill()
    assert process.poll() is None
    assert process.wait(300) == 0
    assert digest(folder) == reference

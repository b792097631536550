"""What a whole process costs. Memory is read through ``os.wait4``, which Windows lacks."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SCENARIOS = Path(__file__).parents[1] / "scenarios"


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def python(*arguments, **environment):
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=os.environ | environment
    )
    with process.stderr:
        messages = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"the command failed: {messages}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes)


def towline_run(scenario, *settings, **environment):
    with tempfile.TemporaryDirectory() as folder:
        options = [word for setting in settings for word in ("--set", setting)]
        return python("-m", "towline", "run", scenario, "-o", Path(folder, "result.nc"), *options, **environment)

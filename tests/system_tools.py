"""What the tests need from the system, beyond Python packages.

``make test`` runs this file to install what is missing. As a pytest plugin, it leaves out the tests whose tool is
still missing, and names them. With ``CI=true`` it leaves out nothing, and a missing tool is a failure.
"""

import ctypes
import functools
import itertools
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from typing import NamedTuple

import pytest


def chromium():
    return shutil.which(os.environ.get("CHROMIUM") or "chromium") or shutil.which("google-chrome")


def succeeds(*command, text=""):
    return shutil.which(command[0]) and not subprocess.run(command, input=text.encode(), capture_output=True).returncode


def compiles():
    """Debian's gcc comes without the C library's headers."""
    return succeeds("cc", "-fsyntax-only", "-x", "c", "-", text="#include <math.h>\n")


def loads(library):
    try:
        return ctypes.CDLL(library)
    except OSError:
        # Elsewhere, the wheels that link to it on Linux do without it.
        return sys.platform != "linux"


class Tool(NamedTuple):
    """A test needs it if it has the mark ``needs(NAME)``, or uses one of the ``fixtures``."""

    title: str
    is_there: Callable[[], object]
    packages: tuple[str, ...]
    fixtures: tuple[str, ...] = ()


TOOLS = {
    "browser": Tool("Chromium", chromium, ("chromium",), ("browser",)),
    "compiler": Tool("a C compiler", compiles, ("gcc", "libc6-dev"), ("probe", "ships")),
    "libatomic": Tool("libatomic for libcosimpy", functools.partial(loads, "libatomic.so.1"), ("libatomic1",)),
    "libtbb": Tool("libtbb for ecospy", functools.partial(loads, "libtbb.so.12"), ("libtbb12",)),
}
LEFT_OUT = pytest.StashKey[dict[str, list[str]]]()


def missing():
    return [name for name, tool in TOOLS.items() if not tool.is_there()]


def packages(names):
    return [package for name in names for package in TOOLS[name].packages]


def lack(names):
    titles = " and ".join(TOOLS[name].title for name in names)
    return f"this machine lacks {titles}; on Debian: sudo apt-get install {' '.join(packages(names))}"


def install():
    """Install what is missing, if that takes no password."""
    names = missing()
    if not names or not shutil.which("apt-get"):
        return
    if os.geteuid() and not succeeds("sudo", "-n", "true"):
        return
    apt = ["sudo", "-n"] * bool(os.geteuid()) + ["apt-get", "-qq"]
    print("installing", *packages(names), flush=True)
    subprocess.run([*apt, "update"], stdin=subprocess.DEVNULL)
    # One by one, so that a package that this system lacks does not hold up the others.
    for name in names:
        subprocess.run([*apt, "install", "-y", *TOOLS[name].packages], stdin=subprocess.DEVNULL)


def pytest_configure(config):
    config.addinivalue_line("markers", f"needs(*tools): what a test needs from the system, of {', '.join(TOOLS)}")
    config.stash[LEFT_OUT] = {name: [] for name in missing()}
    if config.stash[LEFT_OUT] and os.environ.get("CI", "").lower() in ("true", "1"):
        raise pytest.UsageError(f"with CI=true no test is left out, but {lack(config.stash[LEFT_OUT])}")


def needs(item):
    marked = {name for mark in item.iter_markers("needs") for name in mark.args}
    if unknown := marked - TOOLS.keys():
        raise pytest.UsageError(f"{item.nodeid} needs {', '.join(unknown)}, but the tools are {', '.join(TOOLS)}")
    return marked | {name for name, tool in TOOLS.items() if set(tool.fixtures) & set(item.fixturenames)}


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    left_out, kept, dropped = config.stash[LEFT_OUT], [], []
    for item in items:
        lacking = needs(item) & left_out.keys()
        for name in lacking:
            left_out[name].append(item.nodeid)
        (dropped if lacking else kept).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=dropped)
    # Under xdist only the workers collect, and each collects everything.
    getattr(config, "workeroutput", {})["left_out"] = left_out


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    node.config.stash[LEFT_OUT].update(getattr(node, "workeroutput", {}).get("left_out", {}))


def pytest_terminal_summary(terminalreporter, config):
    for name, tests in config.stash[LEFT_OUT].items():
        if tests:
            terminalreporter.section(f"{len(tests)} left out", yellow=True)
            for function, group in itertools.groupby(tests, lambda test: test.partition("[")[0]):
                cases = list(group)
                terminalreporter.line(f"{function} ({len(cases)} cases)" if cases[1:] else cases[0])
            terminalreporter.line(f"These are left out because {lack([name])}")


if __name__ == "__main__":
    install()

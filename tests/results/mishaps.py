"""Runs one scenario many times, each in a forked process that meets a mishap, and leaves a folder for each.

    python mishaps.py kill|fill SCENARIO EARLIER.nc FOLDER STRIDE

Each folder starts with EARLIER.nc as its out.nc. It is named for the mishap's moment or size, and its process's exit
status. ``done`` in it holds how many cases were finished by then.
"""

import itertools
import os
import resource
import shutil
import signal
import sys
from pathlib import Path

import towline
from towline._results.destination import Destination
from towline._sweep.journal import Journal

WRITERS = ("destination.py", "draft.py", "file_store.py", "journal.py", "runner.py", "_run.py")


def kill(moment):
    """Before the so-manyth new line of the code that writes files."""
    seen = set()

    def trace(frame, event, argument):
        if not frame.f_code.co_filename.endswith(WRITERS):
            return None
        seen.add((frame.f_code.co_filename, frame.f_lineno))
        if len(seen) > moment:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    sys.settrace(trace)


def fill(step):
    """A limit on the size of files that, like a quota, cannot be seen coming."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000 * step**2 + 10,) * 2)
    Destination.check_room = lambda self, size: None


def attempt(mishap, number, scenario, folder):
    add = Journal.add

    def counting(journal, outcomes):
        add(journal, outcomes)
        (folder / "count").write_text(str(len(journal.done())))
        (folder / "count").replace(folder / "done")

    Journal.add = counting
    mishap(number)
    try:
        towline.run(scenario, output=folder / "out.nc", jobs=1).close()
    except towline.RunError:
        sys.exit(1)
    except Exception:
        sys.excepthook(*sys.exc_info())
        sys.exit(99)
    os._exit(0)


def main(mishap, scenario, earlier, root, stride):
    towline.run(scenario, output=Path(root, "whole.nc"), jobs=1).close()
    for number in itertools.count(0, int(stride)):
        folder = Path(root, str(number))
        folder.mkdir()
        shutil.copy(earlier, folder / "out.nc")
        if not (child := os.fork()):
            attempt(globals()[mishap], number, scenario, folder)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        folder.rename(Path(root, f"{number} {status}"))
        if status in (0, 99):
            return


if __name__ == "__main__":
    import gc

    import xarray  # noqa: F401 (once, rather than in each fork)

    gc.freeze()
    main(*sys.argv[1:])

"""Where batches of cases run: in processes on this machine, or on a Dask cluster."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import shutil
import signal
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, Protocol

from towline._errors import InputError, RunError
from towline._sweep.cases import Batch, Changes, Job, run_batch

_log = logging.getLogger("towline")


class WorkerDiedError(Exception):
    """A process ended while it held this batch, perhaps through no fault of the batch."""


class Pool(Protocol):
    def workers(self) -> int:
        """How many batches can run at once just now."""

    def submit(self, cases: Mapping[int, Changes]) -> Future[Batch]: ...

    def result(self, future: Future[Batch]) -> Batch:
        """The batch of a finished future. Raises WorkerDiedError, or RunError if the sweep cannot go on."""

    def close(self) -> None:
        """Stop at once, dropping what is under way."""


@contextmanager
def _deaf() -> Iterator[None]:
    """Processes started in here ignore Ctrl-C from their first instruction, and leave it to this one."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when that does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # As in the command's own process: nearly all objects come from imports, and last to the end.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.heard: dict[tuple[int, str], None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.heard[record.levelno, record.getMessage()] = None


def _run_in_worker(job: Job, cases: Mapping[int, Changes], folder: Path) -> Batch:
    """What is logged here, by an FMU for one, goes back with the batch."""
    listener = _Listener()
    _log.setLevel(logging.INFO)
    _log.addHandler(listener)
    try:
        batch = run_batch(job, cases, folder)
        return batch._replace(logged=tuple(listener.heard))
    finally:
        _log.removeHandler(listener)


class LocalPool:
    """Processes joined by pipes, so nothing listens. loky's need no main guard in the caller's script."""

    def __init__(self, job: Job, folder: Path, jobs: int) -> None:
        self._job, self._folder, self._jobs = job, folder, jobs
        self._renew()

    def _renew(self) -> None:
        import loky

        one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        self._executor = loky.ProcessPoolExecutor(
            self._jobs, initializer=_serve, initargs=(os.getpid(),), env=one_thread
        )
        self._under_way: list[Future[Batch]] = []

    def workers(self) -> int:
        return self._jobs

    def submit(self, cases: Mapping[int, Changes]) -> Future[Batch]:
        import loky

        try:
            return self._submit(cases)
        except loky.BrokenProcessPool:
            self.close()
            self._renew()
            return self._submit(cases)

    def _submit(self, cases: Mapping[int, Changes]) -> Future[Batch]:
        # The first task starts all the processes. It must be a real one: loky takes a worker's memory after its
        # first task as the norm, and replaces a worker that outgrows that.
        with nullcontext() if self._under_way else _deaf():
            future: Future[Batch] = self._executor.submit(_run_in_worker, self._job, cases, self._folder)
        self._under_way = [*(other for other in self._under_way if not other.done()), future]
        return future

    def result(self, future: Future[Batch]) -> Batch:
        from loky.process_executor import TerminatedWorkerError

        try:
            return future.result()
        except TerminatedWorkerError:
            raise WorkerDiedError from None
        except RunError:
            raise
        except Exception as error:
            raise RunError(f"the cases cannot be sent to other processes ({error}); use --jobs 1") from error

    def close(self) -> None:
        self._executor.shutdown(kill_workers=not all(future.done() for future in self._under_way))


class ClusterPool:
    """The workers of a Dask scheduler. They need not see ``folder``, but make their own of its name."""

    def __init__(self, job: Job, folder: Path, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask; install towline with its "cluster" extra') from None
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False, direct_to_workers=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error}); check the address") from None
        self._job, self._name, self._address = job, folder.name, address
        self._executor = self._client.get_executor(pure=False)
        # As a task's result rather than scattered data, the files survive the death of the worker that has them.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._contents = self._client.submit(list, job.contents(), pure=False)
        self._count, self._counted = 0, -1.0

    def workers(self) -> int:
        if time.monotonic() - self._counted > 1:
            try:
                self._count, self._counted = len(self._client.nthreads()), time.monotonic()
            except Exception as error:
                raise self._lost(error) from error
            if not self._count:
                _log.info(f"waiting for a worker to join {self._address}")
        return max(self._count, 1)

    def submit(self, cases: Mapping[int, Changes]) -> Future[Batch]:
        try:
            future: Future[Batch] = self._executor.submit(_run_on_cluster, self._job, cases, self._contents, self._name)
        except (Exception, CancelledError) as error:
            raise self._lost(error) from error
        return future

    def result(self, future: Future[Batch]) -> Batch:
        import distributed

        try:
            return future.result()
        except distributed.KilledWorker:
            raise WorkerDiedError from None
        except RunError:
            raise
        except (Exception, CancelledError) as error:
            raise self._lost(error) from error

    def _lost(self, error: BaseException) -> RunError:
        return RunError(f"the cluster at {self._address} failed ({error!r}); is it up, and is towline on every worker?")

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):
                self._client.run(_tidy, self._name, on_error="ignore")
        self._client.close()


def _shared_folder(worker: Any, name: str) -> Path:
    """Beside the folders that Dask gives the workers of one machine."""
    return Path(worker.local_directory).with_name(name)


def _run_on_cluster(job: Job, cases: Mapping[int, Changes], contents: list[bytes], name: str) -> Batch:
    import distributed

    folder = _shared_folder(distributed.get_worker(), name)
    folder.mkdir(mode=0o700, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="towline-") as copies:
        return _run_in_worker(job.with_copies(contents, Path(copies)), cases, folder)


def _tidy(name: str, dask_worker: Any) -> None:
    shutil.rmtree(_shared_folder(dask_worker, name), ignore_errors=True)

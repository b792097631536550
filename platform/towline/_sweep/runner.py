"""Seeing a sweep through: handing out the missing cases, keeping each outcome, and writing the result."""

from __future__ import annotations

import concurrent.futures
import contextlib
import functools
import gc
import logging
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from towline._errors import InputError, RunError
from towline._results.destination import Destination
from towline._results.netcdf import attributes_of
from towline._sweep.assembly import write_sweep
from towline._sweep.cases import Batch, Job, Outcome, run_batch
from towline._sweep.compiling import SPARE_CACHE
from towline._sweep.journal import Journal, changed, journal_path
from towline._sweep.pools import ClusterPool, LocalPool, Pool, WorkerDiedError
from towline._sweep.study import Study

_log = logging.getLogger("towline")

# A batch takes about this long: enough to hide the cost of handing it out, and little to lose.
_BATCH_SECONDS = 0.2
# Work that is worth the start-up of other processes.
_WORTH_A_POOL = 4.0


class Options(NamedTuple):
    jobs: int | None = None
    scheduler: str | None = None
    resume: bool = False


def run_sweep(
    study: Study,
    destination: Destination,
    options: Options,
    warn: Callable[[str], None],
    progress: Callable[[float], None] = lambda done: None,
) -> None:
    """Leave the result at the destination's ``path``. Failed cases are warned of, and mark it incomplete."""
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"jobs must be at least 1, not {options.jobs}")
    for message in study.warnings:
        warn(message)
    if options.resume and not journal_path(destination).exists() and _is_finished(study, destination, warn):
        return

    with contextlib.closing(Journal(destination, study.attributes["sweep_digest"], options.resume)) as journal:
        done = journal.done()
        if options.resume:
            _log.info(f"resuming: {len(done)} of {study.size} cases are done")
        waiting = deque(case for case in range(study.size) if case not in done)
        try:
            with _collecting_only_new(), contextlib.closing(_batches(study, waiting, options)) as batches:
                for batch in batches:
                    journal.add(batch.outcomes)
                    done |= batch.outcomes.keys()
                    for level, message in batch.logged:
                        _log.log(level, message)
                    for note in sorted({note for outcome in batch.outcomes.values() for note in outcome.notes}):
                        _log.info(f"in one or more cases, {note}")
                    progress(len(done))
        except (RunError, KeyboardInterrupt) as error:
            _write(study, journal, destination, warn)
            error.add_note(f"{len(done)} of {study.size} cases are in {destination}; --resume does the rest")
            raise
        except InputError:
            if not done:
                journal.discard()
            raise
        _write(study, journal, destination, warn)
        journal.discard()


def _is_finished(study: Study, destination: Destination, warn: Callable[[str], None]) -> bool:
    """Whether an earlier result has every case. If so, it becomes the destination, and its warnings are repeated."""
    results = {path: attributes_of(path) for path in destination.candidates()}
    digest = study.attributes["sweep_digest"]
    same = {path: earlier for path, earlier in results.items() if earlier.get("sweep_digest") == digest}
    if destination.path in results and not same:
        raise changed(str(destination))
    for path, earlier in same.items():
        if earlier.get("cases_missing") == 0:
            _log.info(f"resuming: all {study.size} cases are done")
            for message in earlier["warnings"].splitlines():
                warn(message)
            destination.path = path
            return True
    return False


@contextlib.contextmanager
def _collecting_only_new() -> Iterator[None]:
    """Each case leaves garbage, and the collector would go through all of numba's and xarray's objects for it."""
    was_frozen = gc.get_freeze_count()
    gc.freeze()
    try:
        yield
    finally:
        if not was_frozen:
            gc.unfreeze()


def _write(study: Study, journal: Journal, destination: Destination, warn: Callable[[str], None]) -> None:
    try:
        write_sweep(study, journal, destination, warn)
    except (RunError, KeyboardInterrupt) as error:
        error.add_note(f"the finished cases are safe in {journal.name}; --resume takes them up")
        raise


class _Pace:
    """How many cases make a batch, from how long they have taken."""

    seconds = _BATCH_SECONDS

    def note(self, batch: Batch) -> Batch:
        self.seconds = max(batch.seconds / len(batch.outcomes), 0.5 * self.seconds)
        return batch

    def take(self, waiting: deque[int], workers: int = 1) -> list[int]:
        """Toward the end batches shrink, so that the workers finish together."""
        count = max(1, min(int(_BATCH_SECONDS / self.seconds), len(waiting) // (2 * workers)))
        return [waiting.popleft() for _ in range(count)]


def _batches(study: Study, waiting: deque[int], options: Options) -> Generator[Batch, None, None]:
    with contextlib.ExitStack() as stack:
        try:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="towline-")))
            # So that editing a data file meanwhile cannot change the later cases.
            study = replace(study, job=study.job.with_copies(study.job.contents(), folder))
        except OSError as error:
            raise RunError(f"cannot copy the data files to a temporary folder: {error}; is its disk full?") from error
        pace = _Pace()
        if not options.scheduler and _starts_here(study, options):
            yield from _here(study, waiting, folder, pace, may_share=not options.jobs)
        if waiting:
            pool = stack.enter_context(contextlib.closing(_pool(study.job, folder, options, len(waiting))))
            yield from _share(study, waiting, pool, pace)
        if (folder / SPARE_CACHE).exists():
            _log.warning("compiled kernels cannot be kept for later runs; set NUMBA_CACHE_DIR to a writable folder")


def _starts_here(study: Study, options: Options) -> bool:
    """Foreign code may crash, so it gets a worker even as one job. The caller's own classes may not fit in one."""
    if options.jobs == 1 and study.job.kinds:
        return True
    return options.jobs in (None, 1) and not study.has_foreign_code


def _here(study: Study, waiting: deque[int], folder: Path, pace: _Pace, may_share: bool) -> Iterator[Batch]:
    """Run cases in this process: all of them, or, if it ``may_share``, until the rest proves long enough for that."""
    count, spent = len(waiting), 0.0
    while waiting:
        batch = pace.note(run_batch(study.job, {case: study.changes(case) for case in pace.take(waiting)}, folder))
        yield batch
        spent += batch.seconds
        to_go = spent / (count - len(waiting)) * len(waiting)
        if may_share and len(waiting) > 1 and spent > 1 and to_go > _WORTH_A_POOL and _cores() > 1:
            return


@functools.cache
def _cores() -> int:
    import loky

    return int(loky.cpu_count())


def _pool(job: Job, folder: Path, options: Options, cases: int) -> Pool:
    if options.scheduler:
        return ClusterPool(job, folder, options.scheduler)
    return LocalPool(job, folder, min(options.jobs or _cores(), cases))


def _share(study: Study, waiting: deque[int], pool: Pool, pace: _Pace) -> Iterator[Batch]:
    """When a worker dies, the cases that it may have held run again, each alone; the one that kills it fails."""
    running: dict[concurrent.futures.Future[Batch], list[int]] = {}
    suspects: deque[int] = deque()
    alone = False

    def submit(cases: list[int]) -> None:
        running[pool.submit({case: study.changes(case) for case in cases})] = cases

    while waiting or running or suspects:
        workers = pool.workers()
        alone = bool(suspects) if not running else alone
        if alone and not running:
            submit([suspects.popleft()])
        while waiting and not (alone or suspects) and len(running) < 2 * workers:
            submit(pace.take(waiting, workers))
        for future in concurrent.futures.wait(running, 0.5, concurrent.futures.FIRST_COMPLETED).done:
            cases = running.pop(future)
            try:
                batch = pace.note(pool.result(future))
            except WorkerDiedError:
                if not alone:
                    suspects += cases
                    continue
                batch = Batch({cases[0]: Outcome({}, [], "the process that ran this case crashed or was killed")}, 0)
            yield batch

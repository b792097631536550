"""``towline.run``."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from towline._errors import InputError, RunError, TowlineWarning
from towline._plugins import installed
from towline._run import run_in_memory, run_to_file
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario

if TYPE_CHECKING:
    import xarray

    from towline._api.analysis import Analysis
    from towline._api.unit import Unit
    from towline._scenario.checked import Scenario
    from towline._sweep.runner import Options
    from towline._sweep.study import Study


def run(
    path: str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    kinds: Mapping[str, type[Unit] | type[Analysis]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
) -> xarray.Dataset:
    """Run the scenario at ``path`` and return its result.

    ``overrides`` maps keys such as ``"warp.length"`` to new values. With ``output``, results go to that NetCDF
    file and the dataset reads it lazily; otherwise they stay in memory. ``kinds`` adds one's own unit and
    analysis classes, by the name that the scenario gives as ``kind``. ``jobs``, ``scheduler`` and ``resume``
    apply to a sweep, as on the command line.

    Raises InputError before the run starts and RunError during it, and warns with TowlineWarning. A failed
    case of a sweep is a warning, with its reason in the dataset's ``failure``.
    """
    doubts = list(installed().failures)
    try:
        document = load_document(Path(path)).overridden(overrides or {})
        if resume and output is None:
            raise InputError("resume needs the output of the sweep to take up; give output= too")
        if document.has_sweep:
            from towline._sweep.runner import Options
            from towline._sweep.study import read_study

            study = read_study(document, kinds or {})
            return _sweep(study, output, Options(jobs, scheduler, resume), doubts.append)
        scenario = build_scenario(document, installed().with_kinds(kinds or {}))
        if output is None:
            return run_in_memory(scenario, doubts.append)
        return _to_file(scenario, Path(output), doubts.append)
    finally:
        for message in doubts:
            warnings.warn(message, TowlineWarning, stacklevel=2)


def _to_file(scenario: Scenario, output: Path, warn: Callable[[str], None]) -> xarray.Dataset:
    from towline._results.destination import Destination
    from towline._results.netcdf import open_result

    destination = Destination(output, scenario.document.files, warn)
    run_to_file(scenario, destination, warn)
    return open_result(destination.path)


def _sweep(
    study: Study, output: str | os.PathLike[str] | None, options: Options, warn: Callable[[str], None]
) -> xarray.Dataset:
    from towline._results.destination import Destination
    from towline._results.netcdf import load_result, open_result
    from towline._sweep.runner import run_sweep

    if output is not None:
        destination = Destination(Path(output), study.files, warn)
        run_sweep(study, destination, options, warn)
        return open_result(destination.path)
    with tempfile.TemporaryDirectory(prefix="towline-") as folder:
        destination = Destination(Path(folder, "sweep.nc"), [], warn)
        try:
            run_sweep(study, destination, options, warn)
        except (RunError, KeyboardInterrupt) as error:
            # In place of a note on files that are about to go.
            error.__notes__ = ["give output= to keep the finished cases of a sweep, and to resume it"]
            if isinstance(error, RunError) and destination.is_published:
                error.partial = load_result(destination.path)
            raise
        return load_result(destination.path)

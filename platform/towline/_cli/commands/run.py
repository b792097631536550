from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from towline._cli.options import PATH, catalogue, log, read_scenario, scenario_argument, set_option
from towline._errors import RunError

if TYPE_CHECKING:
    from towline._scenario.document import Document


@contextmanager
def _progress_bar(total: float) -> Iterator[Callable[[float], None]]:
    if not (total and sys.stderr.isatty()):
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("running", total=total)
        yield lambda done: bar.update(task, completed=done)


@click.command()
@scenario_argument
@click.option("-o", "--output", type=PATH, metavar="OUT.nc", help="The result; by default SCENARIO's name, here.")
@set_option
@click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Processes for a sweep; by default one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run a sweep on the Dask cluster at this address.")
@click.option("--resume", is_flag=True, help="Compute only the cases that an unfinished sweep lacks.")
def run(
    scenario: Path,
    output: Path | None,
    overrides: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    resume: bool,
) -> None:
    """Run SCENARIO, print its figures and write a NetCDF file."""
    document = read_scenario(scenario, overrides)
    output = output or Path(f"{scenario.stem}.nc")
    if document.has_sweep:
        _sweep(document, output, jobs, scheduler, resume)
        return
    if scheduler or resume:
        log.info("--scheduler and --resume are for sweeps; this one case runs here, from its start")
    _one_case(document, output)


def _one_case(document: Document, output: Path) -> None:
    from towline._cli.summary import summary
    from towline._results.destination import Destination
    from towline._run import run_to_file
    from towline._scenario.scenario import build_scenario

    scenario = build_scenario(document, catalogue())
    destination = Destination(output, document.files, log.warning)
    with _progress_bar(scenario.run.duration) as progress:
        run_to_file(scenario, destination, log.warning, progress)
    click.echo(summary(scenario, destination.path))
    click.echo(f"Written to {destination}")


def _sweep(document: Document, output: Path, jobs: int | None, scheduler: str | None, resume: bool) -> None:
    from towline._cli.sweep_table import sweep_summary
    from towline._results.destination import Destination
    from towline._results.netcdf import open_result
    from towline._sweep.runner import Options, run_sweep
    from towline._sweep.study import read_study

    catalogue()  # For its warnings.
    study = read_study(document, {})
    destination = Destination(output, study.files, log.warning)
    with _progress_bar(study.size) as progress:
        run_sweep(study, destination, Options(jobs, scheduler, resume), log.warning, progress)
    with open_result(destination.path) as dataset:
        click.echo(sweep_summary(study, dataset))
        click.echo(f"Written to {destination}")
        if dataset.cases_failed:
            raise RunError(f'{dataset.cases_failed} of {study.size} cases failed; the variable "failure" says why')

from __future__ import annotations

from pathlib import Path

import click

from towline._cli.options import catalogue, log, read_scenario, scenario_argument, set_option


def _check_fmu(path: Path) -> None:
    from towline._cli.fmu_page import fmu_page, fmu_verdict
    from towline._fmi.archive import Source
    from towline._fmi.description import read_model

    model = read_model(Source(path))
    for problem in model.problems:
        log.warning(f"{path} fails strict validation: {problem}")
    click.echo(fmu_page(model) + "\n")
    click.echo(fmu_verdict(model))


@click.command()
@scenario_argument
@set_option
def check(scenario: Path, overrides: tuple[str, ...]) -> None:
    """Check SCENARIO without running it, and show how it is wired. Given an FMU, describe that."""
    from towline._cli.summary import outline
    from towline._scenario.scenario import build_scenario

    if scenario.suffix.lower() == ".fmu":
        _check_fmu(scenario)
        return
    document, plugins, size = read_scenario(scenario, overrides), catalogue(), ""
    if document.has_sweep:
        from towline._cli.sweep_table import sweep_size
        from towline._sweep.study import read_study

        study = read_study(document, {})
        built, size = study.first, sweep_size(study)
        for message in study.warnings:
            log.warning(message)
    else:
        built = build_scenario(document, plugins)
    for message in built.warnings:
        log.warning(message)
    click.echo(outline(built, size))

from __future__ import annotations

from pathlib import Path

import click

from towline._cli.options import PATH, catalogue, log, read_scenario, scenario_argument, set_option
from towline._cli.printing import section
from towline._errors import InputError
from towline._scenario.scenario import build_scenario


@click.command("export-fmu")
@scenario_argument
@click.argument("units", nargs=-1)
@click.option("-o", "--output", type=PATH, metavar="OUT.fmu", help="The FMU; by default SCENARIO's name, here.")
@set_option
def export_fmu(scenario: Path, units: tuple[str, ...], output: Path | None, overrides: tuple[str, ...]) -> None:
    """Wrap UNITS of SCENARIO, or all of it, as an FMU of FMI 2.0.

    The connections to the units that are left out become its inputs and outputs. The machine that runs it
    needs Python with towline.
    """
    from towline._export.packing import export

    path = output or Path(f"{scenario.stem}.fmu")
    if path.suffix != ".fmu":
        raise InputError(f"the output {path} must end in .fmu; give -o a name like gear.fmu")
    built = build_scenario(read_scenario(scenario, overrides), catalogue())
    if path.exists() and any(map(path.samefile, built.document.files)):
        raise InputError(f"the output {path} is one of the scenario's own files; give -o another name")
    if not built.run.duration:
        raise InputError("is 0, but an FMU steps in time; give the run a length", "run.duration", str(scenario))
    for message in built.warnings:
        log.warning(message)
    handles = export(built, units, path)
    for causality in ("input", "output"):
        rows = [(handle.name, handle.unit, handle.description) for handle in handles if handle.causality == causality]
        if rows:
            click.echo(section(f"{causality.title()}s", rows) + "\n")
    click.echo(f"Written to {path}. The machine that runs it needs Python with towline.")

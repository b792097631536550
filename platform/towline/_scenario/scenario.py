"""Building a scenario from its document."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from towline._api.analysis import Analysis, Signal
from towline._api.unit import Unit
from towline._api.variables import Output
from towline._errors import InputError, shown, under
from towline._plugins import Catalogue
from towline._quantities import conversion
from towline._scenario.addresses import Address, find_variable, members, result_name
from towline._scenario.bodies import assemblies, check_felt, check_held, joined_to_one_body, load_bodies
from towline._scenario.checked import Scenario
from towline._scenario.clock import RunSettings, read_run, seconds
from towline._scenario.columns import drop_replaced_columns
from towline._scenario.document import FORMAT, Document
from towline._scenario.events import Event, named_tables, read_events
from towline._scenario.limits import MAX_RECORDED_VALUES
from towline._scenario.naming import as_spelled, check_name, declared_name
from towline._scenario.reading import as_table, dump, read
from towline._scenario.stepping import check_stepping, shorten_step
from towline._scenario.units import UnitBuilder, find_kind
from towline._scenario.wiring import Wiring, read_wiring


def build_scenario(document: Document, catalogue: Catalogue) -> Scenario:
    """Raises InputError, naming file and key, for anything that would stop or spoil the run."""
    with document.blame():
        if document.has_sweep:
            raise InputError("gives many cases where one is needed; leave it out with --set sweep=false", "sweep")
        title = document.tables.get("title", document.path.stem)
        if not isinstance(title, str):
            raise InputError(f"must be text in quotes, not {shown(title)}", "title")
        drop_replaced_columns(document, catalogue)
        run = read_run(document)
        as_given, notes = dump(run), []
        while True:  # Twice at most: units plan with the step, so they are set up anew if it has to be shorter.
            builder = UnitBuilder(document, run, catalogue)
            units = builder.build_all()
            wiring = read_wiring(document.tables, units)
            check_felt(units, wiring.joints)
            joined = assemblies(units, wiring.joints)
            for assembly in joined:
                check_held(assembly, units)
            if not (note := shorten_step(run, load_bodies(units, wiring.joints), builder.resolved)):
                break
            notes.append(note)
        events = read_events(_with_declared_targets(document, units), units, wiring)
        recorded = _recorded(run, units)
        analyses = {}
        for name, table in named_tables(document, "analyses").items():
            with under(f"analyses.{name}"):
                analyses[name] = _analysis(name, as_table(table), document, catalogue, units, recorded)
        _check_names(list(recorded.values()), analyses, wiring)
        _check_size(run, list(recorded.values()))

    for wire in wiring.wires:
        builder.resolved[wire.target.owner].pop(wire.target.parts[1], None)
    resolved = {
        "format": FORMAT,
        "title": title,
        "run": as_given,
        **builder.resolved,
        "connections": wiring.sources,
        "events": {event.name: _dump_event(event) for event in events},
        "analyses": {
            name: {"kind": document.tables["analyses"][name]["kind"], **dump(analysis)}
            for name, analysis in analyses.items()
        },
    }
    scenario = Scenario(
        document=document,
        title=title,
        run=run,
        units=units,
        wiring=wiring,
        assemblies=joined,
        events=events,
        analyses=analyses,
        recorded=list(recorded.values()),
        resolved=resolved,
        versions=catalogue.versions,
        warnings=[
            *document.warnings,
            *builder.warnings,
            *wiring.warnings,
            *joined_to_one_body(units, wiring.joints),
            *(f"{name}: {text}" for name, unit in units.items() for text in unit._warnings),
        ],
        notes=notes,
    )
    with document.blame():
        check_stepping(scenario)
    return scenario


def _with_declared_targets(document: Document, units: Mapping[str, Unit]) -> Document:
    """An event may name its target as the unit's author spelled it."""
    changes = {
        f"events.{name}.set": target
        for name, table in named_tables(document, "events").items()
        if isinstance(table, dict) and isinstance(given := table.get("set"), str)
        if (target := declared_name(given, units)) != given
    }
    return document.overridden(changes) if changes else document


def _dump_event(event: Event) -> dict[str, Any]:
    value = event.target.member._dump(event.value)  # type: ignore[attr-defined]
    return {
        "time": seconds(event.start),
        "set": str(event.target),
        "to": value,
        "ramp": seconds(event.stop - event.start),
    }


def _recorded(run: RunSettings, units: Mapping[str, Unit]) -> dict[str, Address]:
    addresses = [
        Address((name, key), unit, output)
        for name, unit in units.items()
        for key, output in unit._members(Output).items()
        if not output._on_request
    ]
    with under("run.record"):
        addresses += [find_variable(declared_name(name, units), units) for name in run.record]
    return {str(address): as_spelled(address, units) for address in addresses}


def _analysis(
    name: str,
    table: dict[str, Any],
    document: Document,
    catalogue: Catalogue,
    units: Mapping[str, Unit],
    recorded: dict[str, Address],
) -> Analysis:
    """Read one analysis, and add its signals to ``recorded``."""
    check_name(name)
    kind = find_kind(table, catalogue.analyses, catalogue)
    signals = {}
    for key, signal in kind._members(Signal).items():
        if signal._default is None and table.get(key, False) is False:
            continue
        with under(key):
            if not isinstance(table.get(key), str):
                raise InputError(f'must name a variable as "UNIT.NAME" ({signal._doc})')
            address = find_variable(declared_name(table[key], units), units)
            if address.dims:
                raise InputError(f'names the array "{address}"; pick one entry, as in "{address}.1"')
            conversion(address.unit, signal._wanted or address.unit)
        stored = recorded.setdefault(str(address), as_spelled(address, units))
        signals[key] = (stored.result_name, address.unit)
    settings = {key: value for key, value in table.items() if key != "kind"}
    analysis = read(kind, settings, f"analyses.{name}", f'"{table["kind"]}"', document, _signals=signals)
    if analysis.end is not None and analysis.end <= analysis.start:
        raise InputError(f"must be later than the start, {analysis.start:g} s", "end")
    analysis.setup()
    return analysis


def _check_names(recorded: list[Address], analyses: Mapping[str, Analysis], wiring: Wiring) -> None:
    sources = [(str(address), str(address)) for address in recorded]
    sources += [
        (f"{joint.attachment}.coupling_{part}",) * 2 for joint in wiring.metered for part in ("energy", "error")
    ]
    for name, analysis in analyses.items():
        sources += [(str(output), f"analyses.{output}") for output in members(name, analysis, Output)]
    taken: dict[str, str] = {}
    for source, key in sources:
        result = result_name(source)
        if taken.setdefault(result, key) != key:
            raise InputError(f"and {taken[result]} would both be stored as {result}; rename one of the two", key)


def _check_size(run: RunSettings, recorded: list[Address]) -> None:
    values = run.samples * (1 + sum(address.numbers.size for address in recorded))
    if values > MAX_RECORDED_VALUES:
        problem = (
            f"of {run.output_step:g} s records {values:.2g} values, over the limit of {MAX_RECORDED_VALUES:.0g}; "
            "lengthen it, shorten run.duration or record less"
        )
        raise InputError(problem, "run.output_step")

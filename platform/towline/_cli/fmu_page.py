"""What ``towline check`` says about an FMU."""

from __future__ import annotations

from collections.abc import Iterator

from towline._cli.printing import page, section
from towline._fmi.fitness import chosen_kind
from towline._fmi.library import has_library
from towline._fmi.model import CO_SIMULATION, Interface, Model, Variable
from towline._fmi.unit import Fmu

_GROUPS = {"Parameters": ("parameter", "structuralParameter"), "Inputs": ("input",), "Outputs": ("output",)}


def fmu_page(model: Model) -> str:
    keys = Fmu._keys(model)
    experiment = ", ".join(f"{name} {value:g}" for name, value in model.experiment.items())
    has_sources = any(interface.build.files for interface in model.interfaces.values())
    facts = [
        ("FMI version", f"{model.version}.0"),
        ("made with", model.tool),
        ("binaries for", ", ".join(model.systems) or "no system"),
        ("sources", "included" * has_sources),
        *((kind, _abilities(kind, interface)) for kind, interface in model.interfaces.items()),
        ("default experiment", experiment),
    ]
    groups = {
        heading: [_row(variable, keys) for variable in model.variables.values() if variable.causality in causalities]
        for heading, causalities in _GROUPS.items()
    }
    others = len(model.variables) - sum(map(len, groups.values()))
    return page(
        "\n".join(filter(None, [model.name, model.description])),
        section("FMU", [fact for fact in facts if fact[1]]),
        *(section(heading, rows) for heading, rows in groups.items()),
        f"It has {others} more variable(s), which run.record can name." * bool(others),
    )


def fmu_verdict(model: Model) -> str:
    """Raises InputError if it cannot run here."""
    how = "" if has_library(model, model.interfaces[chosen_kind(model)]) else ", compiled from its sources"
    return f"{model.source} can be used here{how}. It is native code, and runs with your rights."


def _abilities(kind: str, interface: Interface) -> str:
    def words() -> Iterator[str]:
        if kind == CO_SIMULATION:
            yield "variable step" if interface.variable_step else "fixed step only"
        yield "can restore its state" if interface.can_restore else "cannot restore its state"
        if interface.interpolates:
            yield "interpolates inputs"
        if interface.once_per_process:
            yield "one instance a process"
        if interface.needs_tool:
            yield "needs the tool that made it"

    return ", ".join(words())


def _row(variable: Variable, keys: dict[str, str]) -> tuple[str, ...]:
    name, start = variable.name, variable.start
    if isinstance(start, tuple):
        words = [str(bool(value)).lower() if variable.type == "Boolean" else f"{value:.10g}" for value in start]
        start = " ".join(words[:6]) + " ..." * (len(words) > 6)
    elif start is not None:
        start = f'"{start}"'
    notes = [
        variable.description,
        f"one of {', '.join(variable.items)}" * bool(variable.items),
        "events can change it" * (variable.is_tunable and variable.causality != "input"),
        f"written {keys[name]}" * (keys[name] != name),
    ]
    shape = f" [{', '.join(map(str, variable.dimensions))}]" * bool(variable.dimensions)
    kind = "Enumeration" if variable.items else variable.type
    return name, kind + shape, variable.unit.name, f"= {start}" if start else "", "; ".join(filter(None, notes))

"""Whether an FMU can be run here, and what is doubtful about it."""

from __future__ import annotations

from towline._errors import InputError, shown
from towline._fmi.library import check_runnable, has_library
from towline._fmi.measures import DeclaredUnit, between
from towline._fmi.model import Model
from towline._quantities import Conversion


def chosen_kind(model: Model, wanted: object = "any") -> str:
    """The name of the interface to use. Raises InputError, with the key "interface" if that is at fault."""
    if not model.interfaces:
        offers = "model exchange of FMI 1.0" if model.version == 1 else "neither co-simulation nor model exchange"
        raise InputError(f"{model.source} offers {offers}; export it for co-simulation")
    kind = next(iter(model.interfaces)) if wanted == "any" else wanted
    if not isinstance(kind, str) or kind not in model.interfaces:
        offers = " and ".join(model.interfaces)
        raise InputError(f"cannot be {shown(wanted)}: {model.source} offers {offers}", "interface")
    for name, variable in model.variables.items():
        if variable.type == "Clock":
            raise InputError(f'{model.source} has the clock "{name}", and towline ticks none; export it without clocks')
        if variable.causality == "independent" and not _is_second(variable.unit):
            raise InputError(f'{model.source} steps "{name}" in {variable.unit.name}; export it with a time in seconds')
    check_runnable(model, model.interfaces[kind])
    return kind


def doubts(model: Model, kind: str) -> list[str]:
    interface, texts = model.interfaces[kind], []
    if model.problems:
        more = ' (and more, which "towline check" lists for the FMU)' * (len(model.problems) > 1)
        texts.append(f"its description fails strict validation, and is used all the same: {model.problems[0]}{more}")
    if interface.build.unheeded and not has_library(model, interface):
        texts.append(f"its sources are compiled without {' and '.join(interface.build.unheeded)} that it asks for")
    return texts


def _is_second(unit: DeclaredUnit) -> bool:
    try:
        return between(unit, DeclaredUnit("s")) == Conversion()
    except InputError:
        return False

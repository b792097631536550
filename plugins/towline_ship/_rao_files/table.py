"""A plain table, whose headings may declare its conventions."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

import towline
from towline import Array
from towline_mechanics.matrices import MOTIONS, ROLL
from towline_ship._rao_files.header import basis_of
from towline_ship._rao_files.listing import ANTICLOCKWISE_FROM_ASTERN, Listing, absent_motions

HEADINGS = {
    "waves_toward": ANTICLOCKWISE_FROM_ASTERN,
    "waves_from": {"rao_heading_zero": "head", "rao_heading_90": "from-starboard"},
    "heading": {},
}
PHASES = ("lead", "lag", "phase")
# The columns whose unit may not be assumed, and for each convention its unit and another of the same dimension.
GOVERNED = {"rao_frequency": ["frequency"], "rao_rotation": [f"{motion}_amplitude" for motion in MOTIONS[ROLL:]]}
UNITS = {
    "rao_frequency": {"rad/s": ("rad/s", "deg/s"), "Hz": ("Hz", "kHz")},
    "rao_rotation": {"deg/m": ("deg/m", "rad/m"), "slope": ("1", "%")},
}


def read(path: Path) -> Listing:
    table, conventions = _columns(path)
    heading = _one_of(table, HEADINGS)
    declared = HEADINGS[heading] | _declared_units(path, table, heading, conventions)
    if _one_of(table, ["frequency", "period"]) == "period":
        declared["rao_frequency"] = "period"

    response = np.zeros((len(table[heading]), 6), complex)
    senses, absent = set(), []
    for place, motion in enumerate(MOTIONS):
        names = [f"{motion}_{sense}" for sense in PHASES]
        if not table.keys() & {f"{motion}_amplitude", *names}:
            absent.append(motion)
            continue
        phase = _one_of(table, names)
        senses.add(phase.partition("_")[2])
        amplitude = table[_one_of(table, [f"{motion}_amplitude"])]
        if amplitude.min() < 0:
            raise towline.InputError(f"has a {motion}_amplitude of {amplitude.min():g}; put its sign in the phase")
        response[:, place] = amplitude * np.exp(1j * np.radians(table[phase]))
    if len(senses) != 1:
        raise towline.InputError("needs columns such as heave_amplitude and heave_lead, with all phases named alike")
    if senses != {"phase"}:
        declared["rao_phase"] = senses.pop()
    frequency = table["period" if "period" in table else "frequency"]
    return Listing(
        table[heading],
        frequency,
        response,
        declared,
        table.get("speed"),
        doubts=absent_motions(absent),
        basis=basis_of(path),
    )


def _one_of(table: Mapping[str, Array], names: Collection[str]) -> str:
    found = [name for name in names if name in table]
    if len(found) != 1:
        raise towline.InputError(f"needs one column named {' or '.join(names)}, and has {len(found)}")
    return found[0]


def _columns(path: Path) -> tuple[dict[str, Array], dict[str, str]]:
    """The table, and the first conventions in whose units it can be read."""
    units = {"speed": "m/s", "period": "s"} | dict.fromkeys(HEADINGS, "deg")
    units |= {f"{motion}_amplitude": "1" for motion in MOTIONS[:ROLL]}
    units |= {f"{motion}_{sense}": "deg" for motion in MOTIONS for sense in PHASES}
    errors = []
    for choice in itertools.product(*UNITS.values()):
        conventions = dict(zip(UNITS, choice, strict=True))
        units |= {name: UNITS[key][chosen][0] for key, chosen in conventions.items() for name in GOVERNED[key]}
        try:
            return towline.read_table(path, units, optional=units), conventions
        except towline.InputError as error:
            errors.append(error)
    if "no header row" in str(errors[0]):
        raise towline.InputError("has no header with columns such as waves_toward and heave_amplitude")
    raise next((error for error in errors if "needs a quantity" not in str(error)), errors[0])


def _declared_units(
    path: Path, table: Mapping[str, Array], heading: str, conventions: dict[str, str]
) -> dict[str, str]:
    """The conventions that the file declares: only a column with a unit changes when it is read in another."""
    others = {
        name: UNITS[key][chosen][1] for key, chosen in conventions.items() for name in GOVERNED[key] if name in table
    }
    again = towline.read_table(path, {heading: "deg"} | others)
    declared = {}
    for key, chosen in conventions.items():
        names = [name for name in GOVERNED[key] if name in table and table[name].any()]
        has_unit = [(again[name] != table[name]).any() for name in names]
        if all(has_unit):
            declared[key] = chosen
        elif any(has_unit):
            raise towline.InputError(f"gives a unit for only some of {', '.join(names)}; give it in every heading")
    return declared

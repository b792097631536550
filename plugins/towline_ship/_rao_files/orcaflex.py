"""The displacement RAOs of a vessel type in an OrcaFlex text data file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import towline
from towline import Array
from towline_hydro.files import MAX_VALUES, check_points, read_text
from towline_hydro.impedance import Complex
from towline_mechanics.matrices import MOTIONS, ROLL
from towline_ship._rao_files.listing import ANTICLOCKWISE_FROM_ASTERN, ON_PLANE, Listing

T = TypeVar("T")

MAX_NESTING = 32

FREQUENCIES = {"period (s)": "period", "frequency (rad/s)": "rad/s", "frequency (hz)": "Hz"}
LENGTHS = {"si": 1.0, "us": 0.3048, "m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
RADIANS = {"degrees": math.pi / 180, "radians": 1.0}
# How long after the crest each of them passes, in turns.
PHASE_MARKS = {"crest": 0.0, "zero down-crossing": 0.25, "trough": 0.5, "zero up-crossing": 0.75}
SIGNS = {
    "SurgePositive": {"forward": 1, "aft": -1},
    "SwayPositive": {"port": 1, "starboard": -1},
    "HeavePositive": {"up": 1, "down": -1},
    "RollPositiveStarboard": {"down": 1, "up": -1},
    "PitchPositiveBow": {"down": 1, "up": -1},
    "YawPositiveBow": {"port": 1, "starboard": -1},
}
# Whether the vessel is alike to port and starboard, and fore and aft.
SYMMETRIES = {
    "none": (False, False),
    "xz plane": (True, False),
    "yz plane": (False, True),
    "xz and yz planes": (True, True),
    "xz & yz planes": (True, True),
    "circular": (True, True),
}
# The headings at which a vessel that is alike all round is tabled.
ALL_ROUND = np.arange(0.0, 181.0, 5.0)
FORE_AND_AFT = np.array([-1, 1, 1, 1, -1, -1])


def read(path: Path, entry: str) -> Listing:
    import yaml

    # This loader leaves every value as text, so a vessel may be called 007 or No.
    text, loader = read_text(path), getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        _check_extent(yaml.parse(text, loader))
        model = yaml.load(text, loader)
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('"<unicode string>", ', "").split())[:300]
        raise towline.InputError(f"is not YAML: {cause}") from None
    try:
        return _listing(model, *_pick(model, entry))
    except KeyError as error:
        raise towline.InputError(f"has no {error.args[0]}; save the whole model from OrcaFlex as a .yml") from None
    except (TypeError, ValueError, AttributeError, IndexError):
        raise towline.InputError("is not laid out as an OrcaFlex model with rows of numbers for its RAOs") from None


def _check_extent(events: Iterable[Any]) -> None:
    """Before it is loaded: deep nesting would crash the loader, and aliases of aliases stand for untold values."""
    import yaml

    count = 0.0
    sizes: dict[str | None, float] = {}
    opened: list[tuple[str | None, float]] = []
    for event in events:
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            sizes[event.anchor] = math.inf  # Until it is closed, an alias would put it inside itself.
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > MAX_NESTING:
            raise towline.InputError(f"nests deeper than the limit of {MAX_NESTING} levels")
        if count > MAX_VALUES:
            raise towline.InputError(f"holds more than the limit of {MAX_VALUES:,} values; keep one vessel type only")


def _pick(model: Any, entry: str) -> tuple[Any, Any]:
    draughts = [
        (vessel["Name"] + "/" + draught["Name"], vessel, draught)
        for vessel in _entries(model["VesselTypes"])
        for draught in _entries(vessel["Draughts"])
    ]
    chosen = [
        (vessel, draught) for name, vessel, draught in draughts if entry in ("", name, vessel["Name"], draught["Name"])
    ]
    if len(chosen) != 1:
        names = ", ".join(f'"{name[:100]}"' for name, _, _ in draughts[:40])
        raise towline.InputError(f"holds {names}; pick one with rao_entry" if names else "holds no vessel type")
    return chosen[0]


def _entries(value: Any) -> Any:
    """OrcaFlex writes an empty list as [], or as nothing at all."""
    return [] if value in ("", "~", "null") else value


def _option(table: Any, key: str, choices: Mapping[str, T]) -> T:
    if (given := table[key].casefold()) not in choices:
        raise towline.InputError(f'has {key} "{table[key][:60]}"; only {", ".join(choices)} can be read')
    return choices[given]


def _listing(model: Any, vessel: Any, draught: Any) -> Listing:
    general, raos = model["General"], _entries(draught.get("DisplacementRAOs", "")) or {}
    metres = _option(general, "LengthUnits" if general["UnitsSystem"] == "User" else "UnitsSystem", LENGTHS)
    blocks = [(float(block["RAODirection"]), _rows(block)) for block in _entries(raos.get("RAOs", ""))]
    other = "; its load RAOs are forces, not motions" if _has_load_raos(draught) else ""
    if not any(len(rows) for _, rows in blocks):
        name = f'vessel type "{vessel["Name"][:100]}" at draught "{draught["Name"][:100]}"'
        raise towline.InputError(
            f"has no displacement RAOs for the {name}{other}; import them in OrcaFlex and save it again"
        )
    heading = np.concatenate([np.full(len(rows), direction) for direction, rows in blocks])
    rows = np.concatenate([rows for _, rows in blocks])
    if not rows[:, 1::2].any():
        raise towline.InputError(f"has displacement RAOs that are all zero, so the ship would not move{other}")

    sense = _option(vessel, "RAOPhaseConvention", {"leads": 1, "lags": -1})
    phase = rows[:, 2::2] * _option(vessel, "RAOPhaseUnitsConvention", RADIANS)
    phase -= sense * math.tau * _option(vessel, "RAOPhaseRelativeToConvention", PHASE_MARKS)
    response = rows[:, 1::2] * np.exp(1j * phase) * [_option(vessel, key, signs) for key, signs in SIGNS.items()]
    rotation = _option(vessel, "RAOWaveUnit", {"amplitude": "", "max slope": "slope", "maximum slope": "slope"})
    if not rotation:
        rotation = _option(vessel, "RAOResponseUnits", {"degrees": "deg/m", "radians": "rad/m"})
        response[:, ROLL:] /= metres
    frequency, (centre, phase_origin) = rows[:, 0], _origins(raos)
    mirrors, is_double_ended = _option(vessel, "Symmetry", SYMMETRIES)
    if vessel["Symmetry"].casefold() == "circular":
        if max(*np.abs(centre[:2]), *np.abs(phase_origin[:2])) * metres > ON_PLANE:
            raise towline.InputError("is alike all round, so its RAOOrigin and PhaseOrigin must have x = 0 and y = 0")
        heading, frequency, response = _all_round(heading, frequency, response)
    elif is_double_ended:
        if max(abs(centre[0]), abs(phase_origin[0])) * metres > ON_PLANE:
            raise towline.InputError("is alike fore and aft, so its RAOOrigin and PhaseOrigin must have x = 0")
        new = ~np.isin((180 - heading) % 360, heading % 360)
        heading, frequency = np.append(heading, 180 - heading[new]), np.append(frequency, frequency[new])
        response = np.vstack([response, response[new] * FORE_AND_AFT])

    declared = ANTICLOCKWISE_FROM_ASTERN | {
        "rao_phase": "lead" if sense > 0 else "lag",
        "rao_frequency": _option(vessel, "WavesReferredToBy", FREQUENCIES),
        "rao_rotation": rotation,
        "rao_axes": "ahead-port-up",
    }
    return Listing(
        heading,
        frequency,
        response,
        declared,
        centre=centre * metres,
        phase_origin=phase_origin * metres,
        may_mirror=mirrors,
        may_be_ragged=True,
    )


def _has_load_raos(draught: Any) -> bool:
    loads = draught.get("LoadRAOs")
    return isinstance(loads, dict) and bool(_entries(loads.get("RAOs", "")))


def _all_round(heading: Array, frequency: Array, response: Complex) -> tuple[Array, Array, Complex]:
    """The motion of a vessel that is alike all round turns with the waves."""
    if len(np.unique(heading)) > 1:
        raise towline.InputError("is alike all round, so it must have RAOs for one direction only")
    check_points(len(ALL_ROUND) * len(frequency))
    turn = np.radians(ALL_ROUND - heading[0])[:, None, None]
    x, y, z = (response[:, axis::ROLL] for axis in range(3))
    turned = np.broadcast_arrays(x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn), z)
    return np.repeat(ALL_ROUND, len(frequency)), np.tile(frequency, len(ALL_ROUND)), np.stack(turned, -1).reshape(-1, 6)


def _origins(raos: Mapping[str, Any]) -> tuple[Array, Array]:
    """The point whose motion is given, and the one where the phases count. For the second, ~ means the first."""
    centre, given = raos["RAOOrigin"], raos.get("PhaseOrigin", ["~"] * 3)
    origins = np.array(
        [centre, [own if at in ("~", "null") else at for at, own in zip(given, centre, strict=True)]], float
    )
    if origins.shape != (2, 3) or not np.isfinite(origins).all():
        raise towline.InputError("needs three numbers each for RAOOrigin and PhaseOrigin")
    return origins[0], origins[1]


def _rows(block: Mapping[str, Any]) -> Array:
    """Period or frequency, then amplitude and phase of each motion. One key names the columns of its rows."""
    keys = [key for key in block if key.startswith("RAOPeriodOrFreq") and _entries(block[key])]
    if not keys and not any(_entries(block[key]) for key in block if key != "RAODirection"):
        return np.zeros((0, 13))
    (key,) = keys
    names = [name.strip() for name in key.split(",")]
    columns = dict(zip(names, np.array(block[key], float).T, strict=True))
    wanted = [f"RAO{motion.title()}{part}" for motion in MOTIONS for part in ("Amp", "Phase")]
    return np.column_stack([columns[name] for name in [names[0], *wanted]])

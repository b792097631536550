"""The warning for RAOs that miss their long-wave limits, with the keys that would make them fit."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Callable, Collection, Iterator
from typing import Any

from towline_mechanics.matrices import HEAVE, MOTIONS, PITCH, ROLL, SURGE, SWAY
from towline_ship._rao_conventions import CHOICES, Conventions
from towline_ship._rao_long_waves import Verdict

LIMITS = {SURGE: "orbit", SWAY: "orbit", HEAVE: "rise", ROLL: "slope", PITCH: "slope"}
MOST_CHANGES = 3

Changes = dict[str, Any]


def long_wave_warning(
    judge: Callable[[Conventions], Verdict], stated: Conventions, declared: Collection[str]
) -> str | None:
    """``judge`` gives the verdict on the file when it is read in some way. ``declared`` are the keys that it fixes."""
    verdict = judge(stated)
    if verdict.wrong:
        keys: Collection[str] = CHOICES
    elif not verdict.gains:
        # Periods that are read as frequencies put the long waves at the wrong end.
        keys = {"rao_frequency"} - set(declared)
    else:
        # Rotations in a wrong unit may grow or shrink with frequency, as they do past a resonance.
        is_open = verdict.gains.keys() & {ROLL, PITCH} and not {ROLL, PITCH} & set(verdict.right)
        keys = {"rao_rotation"} if is_open else ()
    cures = _cures(judge, stated, verdict, keys, declared)
    if not (verdict.wrong or cures):
        return None
    if not verdict.gains:
        return f"follows the water in its shortest waves and not in its longest. {_advice(cures, declared)}"
    # If heave is wrong, the waves may not be what the other limits assume.
    faults = [HEAVE] if HEAVE in verdict.wrong else verdict.wrong or sorted(verdict.gains.keys() & {ROLL, PITCH})
    found = "; ".join(_fault(motion, verdict.gains[motion]) for motion in faults)
    return (
        f"does not follow the water in long waves, as a free ship does: at a period of {verdict.period:.3g} s, "
        f"{found}. {_advice(cures, declared)}"
    )


def _fault(motion: int, gain: complex) -> str:
    angle = round(math.degrees(cmath.phase(gain)))
    if motion == HEAVE:
        return f"heave is {abs(gain):.3g} m/m at {angle} deg, where it should tend to 1 at 0 deg"
    turned = f" and {abs(angle)} deg out of phase" if abs(angle) > 20 else ""
    return f"{MOTIONS[motion]} is {abs(gain):.3g} times the wave's {LIMITS[motion]}{turned}"


def _cures(
    judge: Callable[[Conventions], Verdict],
    stated: Conventions,
    verdict: Verdict,
    keys: Collection[str],
    declared: Collection[str],
) -> list[Changes]:
    """The smallest changes of keys that make it fit. Those that the file leaves open are tried first."""
    needed = set(verdict.wrong) if verdict.gains else {HEAVE, PITCH}
    if verdict.gains and not verdict.wrong:
        needed = verdict.gains.keys() & {ROLL, PITCH}
    # WAMIT's rotations have no choice of unit, but a length.
    keys = [key for key in CHOICES if key in keys and not (key == "rao_rotation" and stated.rao_length)]
    open_keys = [key for key in keys if key not in declared]
    tries = [(open_keys, count) for count in range(MOST_CHANGES + 1)] + [(keys, 1), (keys, 2)]
    for among, count in tries:
        cures = []
        for changes in _changes(stated, among, count):
            then = judge(stated._replace(**changes))
            if then.wrong and (length := _fitting_length(stated, then)):
                changes["rao_length"] = length
                then = judge(stated._replace(**changes))
            if changes and not then.wrong and needed <= set(then.right):
                cures.append(changes)
        if cures:
            fewest = min(map(len, cures))
            return [changes for changes in cures if len(changes) == fewest]
    return []


def _changes(stated: Conventions, keys: Collection[str], count: int) -> Iterator[Changes]:
    for chosen in itertools.combinations(keys, count):
        others = ([choice for choice in CHOICES[key] if choice != getattr(stated, key)] for key in chosen)
        yield from (dict(zip(chosen, choices, strict=True)) for choices in itertools.product(*others))


def _fitting_length(stated: Conventions, verdict: Verdict) -> float | None:
    """The ULEN that gives pitch, or else roll, the size of the slope."""
    gain = verdict.gains.get(PITCH, verdict.gains.get(ROLL))
    if not stated.rao_length or gain is None or abs(math.log(abs(gain))) < 0.2:
        return None
    return float(f"{stated.rao_length * abs(gain):.2g}")


def _advice(cures: list[Changes], declared: Collection[str]) -> str:
    if not cures:
        return "No choice of the rao_ keys mends that; check its scale and signs, unless something holds the body"
    ways = ", or with ".join(" and ".join(map(_setting, changes.items())) for changes in cures[:3])
    if any(key in declared for changes in cures for key in changes):
        return f"It would fit with {ways}, but it declares otherwise; check how it was written"
    return f"It would fit with {ways}" + ("; its source must tell which holds" if len(cures) > 1 else "")


def _setting(change: tuple[str, Any]) -> str:
    key, value = change
    return f'{key} = "{value}"' if isinstance(value, str) else f"{key} near {value:g} m"

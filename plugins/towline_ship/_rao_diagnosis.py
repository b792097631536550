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
# Keys that are changed at once, and cures that are named.
MOST_CHANGES, MOST_NAMED = 3, 4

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
    """The smallest changes that make it fit, of keys that the file leaves open, and then of those that it declares.

    Long waves cannot tell a lag from axes that are turned half round, so one cure must not hide another.
    """
    needed = set(verdict.wrong) if verdict.gains else {HEAVE, PITCH}
    if verdict.gains and not verdict.wrong:
        needed = verdict.gains.keys() & {ROLL, PITCH}

    def smallest(among: Collection[str], most: int) -> list[Changes]:
        for count in range(most + 1):
            tried = (_cure(judge, stated, changes, needed) for changes in _changes(stated, among, count))
            if cures := [cure for cure in tried if cure]:
                return [cure for cure in cures if len(cure) == min(map(len, cures))]
        return []

    # WAMIT's rotations have no choice of unit, but a length.
    keys = [key for key in CHOICES if key in keys and not (key == "rao_rotation" and stated.rao_length)]
    allowed = smallest([key for key in keys if key not in declared], MOST_CHANGES)
    others = smallest(keys, min(map(len, allowed), default=MOST_CHANGES - 1))
    return allowed + [cure for cure in others if cure not in allowed]


def _cure(judge: Callable[[Conventions], Verdict], stated: Conventions, changes: Changes, needed: set[int]) -> Changes:
    """The changes, with another ULEN if they need one, if they make the ``needed`` motions right; else none."""
    then = judge(stated._replace(**changes))
    if then.wrong and (length := _fitting_length(stated, then)):
        changes = changes | {"rao_length": length}
        then = judge(stated._replace(**changes))
    return changes if not then.wrong and needed <= set(then.right) else {}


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
    allowed = [cure for cure in cures if cure.keys().isdisjoint(declared)]
    advice = [f"It would fit with {_ways(allowed)}"] if allowed else []
    if others := [cure for cure in cures if cure not in allowed]:
        advice.append(f"It would {'also ' * bool(allowed)}fit with {_ways(others)}, but it declares otherwise")
    if len(cures) > 1:
        advice.append("These differ in shorter waves, so ask its source which holds")
    return ". ".join(advice)


def _ways(cures: list[Changes]) -> str:
    return ", or with ".join(" and ".join(map(_setting, cure.items())) for cure in cures[:MOST_NAMED])


def _setting(change: tuple[str, Any]) -> str:
    key, value = change
    return f'{key} = "{value}"' if isinstance(value, str) else f"{key} near {value:g} m"

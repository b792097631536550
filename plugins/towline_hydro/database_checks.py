"""Whether a hydrodynamic database suits the sea, and the body that is given it. Each function yields warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from towline import Array
from towline_hydro.database import Database, numbers_at
from towline_hydro.state_space import StateSpace
from towline_hydro.transfer import MOST_MISSED, share_outside
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SURGE, SWAY
from towline_sea import Sea

MOST_MISFIT = 0.05
# The share by which the waves' length may differ between the sea's depth and the database's.
MOST_STRETCH = 0.03
# Two of a file's depths may be this many times apart.
WIDEST_DEPTHS = 2.0
# Under this depth over draught the bed raises the added mass by a tenth or more, whatever the waves.
SHALLOW = 4.0
# A wave is long if its wave number times the root of the waterplane's area is under this.
LONG = 0.4
MOST_OFF_LIMIT = 0.15


def fit_faults(model: StateSpace, frequencies: Array, highest: float) -> Iterator[str]:
    """Up to the ``highest`` frequency at which the body will move."""
    misfit = np.where(frequencies <= highest, model.misfit, 0.0)
    if misfit.max() > MOST_MISFIT:
        yield (
            f"the model of the radiation misses its added mass and damping by {100 * misfit.max():.0f} % at "
            f"{frequencies[misfit.argmax()]:.3g} rad/s; look there for an irregular frequency or a negative damping"
        )


def sea_faults(database: Database, sea: Sea, draught: float) -> Iterator[str]:
    """``database`` is the one for the sea's depth, or the nearest."""
    depth = math.inf if database.depth is None else database.depth
    if _differ(depth, sea.depth, sea, draught, MOST_STRETCH):
        made_for = "deep water" if math.isinf(depth) else f"{depth:g} m of water"
        mend = "give hydrodynamics_depth, or " * (database.depth is None)
        yield f"it holds for {made_for}, but the body feels the bed at {sea.depth:g} m; {mend}make it for this depth"
    if database.between and database.between[1] > WIDEST_DEPTHS * database.between[0]:
        shallow, deep = database.between
        is_far = all(_differ(each, sea.depth, sea, draught, MOST_STRETCH) for each in (shallow, deep))
        if is_far and _differ(shallow, deep, sea, draught, 10 * MOST_STRETCH):
            yield f"its depths of {shallow:g} and {deep:g} m are too far apart to interpolate; add {sea.depth:g} m"
    if sea.has_waves() and database.forces:
        lowest, highest = database.forces.frequencies[[0, -1]]
        sizes = np.abs(database.forces.values[0, :, :, : HEAVE + 1]).max(axis=(0, 2))
        # Waves so short that they have next to no force need not be in the table.
        missed = share_outside(sea, lowest, highest if sizes[-1] > 0.1 * sizes.max() else math.inf)
        if missed > MOST_MISSED:
            yield (
                f"{100 * missed:.0f} % of the sea's energy lies outside its {lowest:.3g} to {highest:.3g} rad/s; "
                "shorter waves do not move the body, and longer ones push it as the longest does"
            )


def _differ(one: float, other: float, sea: Sea, draught: float, most_stretch: float) -> bool:
    """Whether a body in this sea can tell two depths apart."""
    if math.isclose(one, other, rel_tol=0.05):
        return False
    if min(one, other) < SHALLOW * draught:
        return True
    if not sea.has_waves():
        return False
    first, second = (numbers_at(sea.wave_frequency, depth, sea.gravity) for depth in (one, other))
    return bool(np.average(np.abs(np.log(first / second)), weights=sea.wave_amplitude**2) > most_stretch)


def hull_faults(database: Database, restoring: Array, mass: float, sea: Sea) -> Iterator[str]:
    """The database is about the centre of gravity. A long wave lifts a body as a rise of the level would.

    It also pushes the body as it would the water in its place. So these two limits show a wrong scale, origin or
    convention, and the database of another hull.
    """
    if database.volume and abs(off := database.volume * sea.density / mass - 1) > 0.05:
        tonnes = database.volume * sea.density / 1e3
        yield (
            f"it was made for a displacement of {tonnes:.4g} t, which is {100 * abs(off):.0f} % off the "
            f"{mass / 1e3:.4g} t here; make it for this hull and draught"
        )
        return
    forces, spring = database.forces, restoring[HEAVE, HEAVE]
    if forces is None or not spring:
        return
    row = int(np.searchsorted(forces.frequencies, database.frequencies[0] * 0.999))
    frequency = forces.frequencies[min(row, len(forces.frequencies) - 1)]
    number = float(numbers_at(np.array([frequency]), database.depth or math.inf, sea.gravity)[0])
    size = math.sqrt(spring / (sea.density * sea.gravity))
    if number * size > LONG or row == len(forces.frequencies):
        return
    added = database.added_mass[int(np.abs(database.frequencies - frequency).argmin())]
    toward = np.radians(forces.headings)
    orbit = -1j * number * sea.gravity / frequency**2 * np.column_stack([np.cos(toward), np.sin(toward)])
    motion = np.column_stack([orbit, np.ones_like(toward)])
    inertia = frequency**2 * (mass * np.eye(6) + added)[:, : HEAVE + 1]
    expected = motion @ (restoring[:, : HEAVE + 1] - inertia).T
    slopes = 1j * number * np.column_stack([-np.sin(toward), np.cos(toward)])
    expected += slopes @ restoring[:, ROLL : PITCH + 1].T
    phases = np.exp(1j * number * (database.centre[0] * np.cos(toward) + database.centre[1] * np.sin(toward)))
    found = forces.values[0, :, row] * phases[:, None]
    keys = "hydrodynamics_length, hydrodynamics_frequency and the hull"
    if np.abs(found[:, HEAVE] / expected[:, HEAVE] - 1).max() > MOST_OFF_LIMIT:
        ratio = float(np.abs(found[:, HEAVE] / expected[:, HEAVE]).mean())
        yield f"in long waves its heave force is {ratio:.3g} times this waterplane's, or out of phase; check {keys}"
    elif abs(shift := float((found - expected)[:-1, PITCH].real.mean() / spring)) > 0.05 * size:
        yield f"its waterplane's centre lies {abs(shift):.2g} m from this hull's; check hydrodynamics_origin"
    elif (off := np.abs(found - expected)[:, ROLL].max() / (number * restoring[ROLL, ROLL])) > 2 * MOST_OFF_LIMIT:
        yield (
            f"in long waves it would roll {100 * off:.0f} % off their slope; is it for this hull? If so, check the "
            "height of hydrodynamics_origin, or use smaller panels"
        )
    elif database.depth is not None:
        level = [SURGE, SWAY]
        if np.abs(found - expected)[:, level].max() > 2 * MOST_OFF_LIMIT * np.abs(expected[:, level]).max():
            yield f"in long waves its level forces do not follow the water's motion; check its headings, {keys}"

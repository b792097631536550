"""RAOs against their limits in long waves, which any free floating body shares.

A wave that is long beside the body carries it as it would a cork. With the wave number k, the depth h, the heading β
and phases as leads, a metre of amplitude gives

    surge = -i·cos β / tanh(k·h)    sway = -i·sin β / tanh(k·h)    heave = 1
    roll = -i·k·sin β               pitch = i·k·cos β

Yaw depends on the hull's shape, and has no such limit. A motion's *gain* is what the table gives over its limit. A
wrong convention makes it the same wrong number at all low frequencies. Resonance, a mooring or the hull's length make
it change with frequency, so a gain that is still changing is allowed further from 1, or is not judged at all.
"""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from towline import Array
from towline_hydro.impedance import Complex
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SURGE, SWAY
from towline_sea._spectra import wave_number
from towline_ship._rao_conventions import Rows
from towline_ship._rao_files.listing import Listing

# How far |ln(gain)| may be from 0. Roll has the most room: strip theory gives it up to 1.6 times the slope.
TOLERANCES = {SURGE: 0.4, SWAY: 0.4, HEAVE: 0.3, ROLL: 0.8, PITCH: 0.35}
# The change of a gain is taken between the lowest frequency and the first that is this many times as high.
APART = 1.15
# A gain that changes faster than this power of the frequency has not settled. Past a resonance the power is 2 or more.
SETTLED = 1.5
# No resonance or mooring takes pitch this many times from the slope while heave follows the wave.
GROSS = 30.0
# In s. Waves of the first period are long for any floating body, and those of the second if heave has levelled out.
ALWAYS_LONG, LONG_IF_LEVEL = 45.0, 20.0
# Waves are long for a ship if they are this many times its length, and this many times its draught.
LENGTHS, DRAUGHTS = 8.0, 80.0
# Speed may change the frequency of the waves by this share before a heading is left out.
MOST_DOPPLER = 0.35
# Values of k·h, at the lowest frequency, among which the depth of a table that does not give it is sought.
DEPTHS_TRIED = np.geomspace(12.0, 0.04, 80)
# In m. No table is for shallower water.
SHALLOWEST = 0.3
# In rad/s. A lower frequency is no wave's, and its wave number could underflow.
LOWEST = 1e-9


class Verdict(NamedTuple):
    """What the longest waves of a table show. If they are not long, it is empty."""

    period: float = math.nan
    gains: dict[int, complex] = {}  # noqa: RUF012 (it is never changed)
    """Of each motion that could be compared."""
    wrong: tuple[int, ...] = ()
    right: tuple[int, ...] = ()
    """A motion that is neither has not settled."""
    depths: tuple[float, ...] = ()
    """The depths that its orbit and its slope agree with, if they agree with any."""


def at_the_ends(listing: Listing) -> Listing:
    """All that a verdict can need, whichever way the file is read: its slowest speed, and its outermost frequencies."""
    assert listing.speed is not None
    kept = np.isfinite(listing.response).all(axis=1) & np.isfinite(listing.frequency) & (listing.frequency > 0)
    kept &= np.abs(listing.speed) == np.abs(listing.speed[kept]).min(initial=math.inf)
    if len(given := np.unique(listing.frequency[kept])):
        above, below = given[given >= APART * given[0]][:1], given[given <= given[-1] / APART][-1:]
        kept &= np.isin(listing.frequency, [given[0], *above, *below, given[-1]])
    columns = {name: getattr(listing, name)[kept] for name in ("speed", "heading", "frequency", "response")}
    return dataclasses.replace(listing, **columns)


def verdict_on(rows: Rows, gravity: float, depth: float | None, size: tuple[float, float] | None) -> Verdict:
    """On the rows of ``at_the_ends``. ``depth`` is the table's and ``size`` the ship's length and draught, if known."""
    if len(np.unique(rows.frequency)) < 2 or not LOWEST < rows.frequency.min() <= rows.frequency.max() < 1 / LOWEST:
        return Verdict()
    # A motion that is zero throughout was left out on purpose.
    motions = [motion for motion in TOLERANCES if rows.response[:, motion].any()]
    lowest = rows.frequency.min()
    higher = rows.frequency[rows.frequency >= APART * lowest].min(initial=rows.frequency.max())
    ends, span = [rows.only(rows.frequency == each) for each in (lowest, higher)], math.log(higher / lowest)

    deepest = DEPTHS_TRIED * np.tanh(DEPTHS_TRIED) * gravity / lowest**2
    depths = np.append(deepest[0], deepest[deepest >= SHALLOWEST]) if depth is None else np.minimum([depth], deepest[0])
    gains = np.stack([_gains(end, depths, gravity) for end in ends], axis=1)
    sizes = np.abs(np.log(np.abs(gains)))[..., motions]
    weights = np.array([0.6, 0.6, 0.0, 0.1, 1.0])[motions]
    best = int(np.argmin(np.round(np.nansum(weights * sizes, axis=(1, 2)), 2)))

    period, number = math.tau / lowest, wave_number(np.array([lowest]), depths[best], gravity)[0]
    changes = np.abs(np.log(gains[best, 1] / gains[best, 0])) / span
    is_level = HEAVE in motions and changes[HEAVE] < SETTLED and _is_level(ends, span, period)
    is_small = size is not None and math.tau / number > max(LENGTHS * size[0], DRAUGHTS * size[1])
    if not (is_level or is_small or period >= ALWAYS_LONG) or _is_tethered(gains[best, 0], motions):
        return Verdict()
    # In shallow water even so long a period may leave a large ship across crest and trough, but not in all headings.
    judged = motions if is_level or is_small else [motion for motion in motions if motion == HEAVE]
    found = {motion: complex(gains[best, 0, motion]) for motion in judged if not np.isnan(gains[best, 0, motion])}
    wrong, right = _sorted_out(found, changes)
    is_sound = depth is None and not wrong and PITCH in right
    return Verdict(period, found, wrong, right, _agreeing(depths, gains[:, 0]) if is_sound else ())


def _gains(rows: Rows, depths: Array, gravity: float) -> Complex:
    """By depth, those of surge to pitch at one frequency: a least-squares fit over the headings that excite each."""
    frequency, heading = rows.frequency[0], np.radians(rows.heading)
    # k·h depends on ω²·h/g alone, so one call serves all depths.
    relative = wave_number(frequency * np.sqrt(depths), 1.0, gravity)[:, None]
    number, along, across = relative / depths[:, None], np.cos(heading), np.sin(heading)
    doppler = 1 - number * rows.speed * along / frequency
    felt = np.abs(doppler - 1) <= MOST_DOPPLER
    # Under way the same force acts at another frequency. Programs give from none to the square of the ratio.
    orbit = 1 / (np.tanh(relative) * doppler)
    motions, gains = _at_phase_origin(rows), np.full((len(depths), 5), np.nan, complex)
    for motion, share, size in (
        (SURGE, along, -1j * orbit),
        (SWAY, across, -1j * orbit),
        (ROLL, across, -1j * number),
        (PITCH, along, 1j * number),
    ):
        limit, is_excited = np.where(felt, share * size, 0), (felt & (np.abs(share) > 0.45)).any(axis=1)
        limit = limit[is_excited]
        gains[is_excited, motion] = limit.conj() @ motions[:, motion] / (np.abs(limit) ** 2).sum(axis=1)
    gains[:, HEAVE] = motions[np.argmin(np.abs(motions[:, HEAVE] - 1)), HEAVE]
    return np.asarray(np.where(gains == 0, 1e-30, gains))


def _at_phase_origin(rows: Rows) -> Complex:
    """The limits hold for the point at which the phases count."""
    rotation = rows.response[:, ROLL:]
    return np.hstack([rows.response[:, :ROLL] + np.cross(rotation, rows.phase_origin - rows.centre), rotation])


def _is_level(ends: list[Rows], span: float, period: float) -> bool:
    """Whether heave shows that the waves are long: its size hardly depends on their heading or their frequency."""
    first, second = (np.abs(_at_phase_origin(end)[:, HEAVE]) for end in ends)
    size = float(np.median(first))
    spread, change = np.ptp(first) / size, abs(np.log(np.median(second) / size)) / span
    if abs(size - 1) < 0.12:
        return bool(spread < 0.2 and change < 0.5)
    return bool(spread < 0.2 and change < 0.25 and period >= LONG_IF_LEVEL)


def _is_tethered(gains: Complex, motions: list[int]) -> bool:
    """Tendons or legs hold heave and leave the body free to swing, which no wrong convention does."""
    swing = np.nan_to_num(np.abs(gains[[motion for motion in (SURGE, SWAY) if motion in motions]])).max(initial=0.0)
    return bool(abs(gains[HEAVE]) < 0.2 * min(swing, 1.0) and swing > 0.05)


def _sorted_out(gains: dict[int, complex], changes: Array) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The motions that are wrong, and those that are right."""
    wrong: list[int] = []
    right: list[int] = []
    for motion, gain in gains.items():
        change, error = changes[motion], abs(np.log(gain))
        if change < SETTLED or motion == HEAVE:
            (right if error <= TOLERANCES[motion] + min(change, 1.0) else wrong).append(motion)
        elif motion == PITCH and not 1 / GROSS < abs(gain) < GROSS:
            wrong.append(motion)
    return tuple(sorted(wrong)), tuple(sorted(right))


def _agreeing(depths: Array, gains: Complex) -> tuple[float, ...]:
    """The deepest that is tried stands for deep water."""
    errors = np.abs(np.log(np.abs(gains)))
    agrees = (errors[:, PITCH] < 0.1) & (np.fmin(errors[:, SURGE], errors[:, SWAY]) < 0.1)
    return tuple(np.append(math.inf, depths[1:])[agrees].tolist())

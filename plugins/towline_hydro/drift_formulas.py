"""The mean force of waves on a hull, from its main dimensions. The theory is for deep water; see ``for_depth``.

Each table holds the force ahead and to port and the moment in yaw about midships, for a square metre of amplitude.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from towline import Array
from towline_hydro.wave_table import WaveTable

HEADINGS = np.arange(0.0, 361.0, 7.5)
# Wave lengths over the hull's length.
WAVE_LENGTHS = np.geomspace(12, 0.01, 96)
FROUDE_NUMBERS = np.array([0.0, 0.06, 0.12, 0.18, 0.24, 0.3])

SNNM = "the SNNM formula of Liu and Papanikolaou (2020)"
REFLECTION = "Faltinsen's formula for reflected waves, with Ursell's reflection coefficient"


class HullForm(NamedTuple):
    """In m. The entrance and the run are the lengths in which the waterline reaches its full breadth."""

    length: float
    breadth: float
    draught: float
    block_coefficient: float
    pitch_radius: float
    entrance: float
    run: float

    def waterline(self) -> Array:
        """The corners of a hexagon, anticlockwise from the bow."""
        bow, side = 0.5 * self.length, 0.5 * self.breadth
        fore, aft = bow - self.entrance, self.run - bow
        return np.array([[bow, 0], [fore, side], [aft, side], [-bow, 0], [aft, -side], [fore, -side]])

    def is_shiplike(self) -> bool:
        """Whether SNNM gives sense. It divides by ln(B/T), and its peak's frequency turns negative on a raft."""
        length, breadth, draught, block = self[:4]
        return 3 * breadth <= length <= 15 * breadth and 1.5 * draught <= breadth <= 15 * draught and block > 0.3

    def is_like_fitted_ships(self) -> bool:
        """Whether its length and L/B are among those of the ships that SNNM was fitted to."""
        return 75 <= self.length <= 400 and 5 <= self.length / self.breadth <= 8


def usual_form(length: float, breadth: float, draught: float, volume: float) -> HullForm:
    """For a ship without offsets. Its waterline has the area that goes with its block coefficient, (1 + 2·Cb)/3."""
    block = min(volume / (length * breadth * draught), 1.0)
    end = min(max(1 - (1 + 2 * block) / 3, 0.02), 0.5) * length
    return HullForm(length, breadth, draught, block, 0.25 * length, end, end)


def ship_drift(form: HullForm, density: float, gravity: float) -> tuple[WaveTable, str]:
    """And the name of its source."""
    table = reflection_drift(form.waterline(), form.draught, density, gravity)
    if not form.is_shiplike():
        return table, REFLECTION
    speeds = FROUDE_NUMBERS * math.sqrt(gravity * form.length)
    values = np.repeat(table.values, len(speeds), axis=0)
    off_bow = np.radians(np.abs(HEADINGS - 180))[:, None]
    for layer, speed in zip(values, speeds, strict=True):
        layer[..., 0] = -density * added_resistance(form, speed, off_bow, table.frequencies, gravity)
    beyond = "" if form.is_like_fitted_ships() else "; the hull is outside the range that SNNM was fitted to"
    return table._replace(speeds=speeds, values=values), f"{SNNM} ahead, and {REFLECTION} abeam{beyond}"


def for_depth(table: WaveTable, depth: float, gravity: float) -> WaveTable:
    """A formula's table for water of this depth.

    A hull is taken to scatter the same share of a wave of a given length as in deep water. That wave has the frequency
    √(g·k·tanh(k·h)), and its flux of momentum is greater by 1 + 2·k·h/sinh(2·k·h), as the group velocity is.
    """
    deep = np.minimum(table.frequencies**2 / gravity * depth, 50.0)
    gain = 1 + 2 * deep / np.sinh(2 * deep)
    return table._replace(frequencies=table.frequencies * np.sqrt(np.tanh(deep)), values=table.values * gain[:, None])


def resampled(table: WaveTable, speeds: Array, headings: Array, frequencies: Array) -> WaveTable:
    """Interpolated linearly. Beyond the table its nearest value serves, but longer waves than its own give no force."""
    values = table.values
    for axis, (new, old) in enumerate(zip((speeds, headings, frequencies), table[:3], strict=True)):
        weights = np.array([np.interp(new, old, row, left=0 if axis == 2 else None) for row in np.eye(len(old))])
        values = np.moveaxis(np.tensordot(values, weights, (axis, 0)), -1, axis)
    return WaveTable(speeds, headings, frequencies, values)


def with_speed_effect(at_rest: WaveTable, formula: WaveTable) -> WaveTable:
    """A table for a ship at rest, plus what the formula adds at each of its speeds."""
    values = resampled(formula, formula.speeds, at_rest.headings % 360, at_rest.frequencies).values
    return at_rest._replace(speeds=formula.speeds, values=at_rest.values + values - values[0])


def reflection_drift(waterline: Array, draught: float, density: float, gravity: float) -> WaveTable:
    """Each side that the waves reach is pushed inward by ½·rho·g·(a·R·sin θ)² for each metre.

    That is Faltinsen's formula (Sea Loads on Ships and Offshore Structures, 1990, chapter 5). R is the reflection
    coefficient of a wall that reaches down to the draught (Ursell, 1947), as Fujii and Takahashi (1975) use it.
    """
    from scipy.special import i1e, k1e

    numbers = math.tau / (WAVE_LENGTHS * np.ptp(waterline, axis=0).max())
    deep = np.maximum(numbers * draught, 1e-9)
    reflected = 1 / (1 + (k1e(deep) / (math.pi * i1e(deep))) ** 2 * np.exp(-4 * deep))
    sides = np.roll(waterline, -1, axis=0) - waterline
    inward, middles = sides[:, ::-1] * [-1, 1], waterline + 0.5 * sides
    pushes = np.column_stack([inward, middles[:, 0] * inward[:, 1] - middles[:, 1] * inward[:, 0]])
    toward = np.column_stack([np.cos(np.radians(HEADINGS)), np.sin(np.radians(HEADINGS))])
    sines = np.maximum(toward @ inward.T, 0) / np.maximum(np.linalg.norm(sides, axis=1), 1e-12)
    values = 0.5 * density * gravity * (sines**2 @ pushes)[None, :, None] * reflected[:, None]
    return WaveTable(np.zeros(1), HEADINGS, np.sqrt(gravity * numbers), values)


def added_resistance(form: HullForm, speed: float, off_bow: Array, frequency: Array, gravity: float) -> Array:
    """Over the density and the amplitude squared, by SNNM as ITTC 7.5-04-01-01.1 gives it, for an even keel.

    ``off_bow`` is in radians, from 0 in head seas to π in following seas.
    """
    beam, following = (_from_motion(form, speed, np.array(angle), frequency, gravity) for angle in (np.pi / 2, np.pi))
    astern = beam + (following - beam) * (2 * off_bow / np.pi - 1)
    ahead = _from_motion(form, speed, np.minimum(off_bow, np.pi / 2), frequency, gravity)
    return gravity * (
        np.where(off_bow <= np.pi / 2, ahead, astern) + _from_reflection(form, speed, off_bow, frequency, gravity)
    )


def _from_motion(form: HullForm, speed: float, off_bow: Array, frequency: Array, gravity: float) -> Array:
    """For waves from the bow round to the beam, or from right astern. The names are those of the formula."""
    length, breadth, draught, block = form[:4]
    radius, shallowness = form.pitch_radius / length, math.log(breadth / draught)
    froude, cosine = speed / math.sqrt(gravity * length), np.cos(off_bow)
    tuning = (1.157 * froude - 1.377 * froude**2) * np.abs(cosine) + 0.618 * (13 + np.cos(2 * off_bow)) / 14
    tuning = tuning * (block / 0.65) ** 0.17 * (1 - 0.111 / block * (shallowness - math.log(2.75)))
    ratio = 2.142 * math.cbrt(radius) * math.sqrt(length / (math.tau * gravity)) * tuning * frequency
    if off_bow.max() <= np.pi / 2:
        a1 = (0.87 / block) ** ((1 + froude) * cosine) * (1 + 2 * cosine) / 3
        a2 = _speed_factor(np.array(froude))
    else:
        group = gravity / (2 * frequency)
        overtaking = np.maximum(speed - group, 0) / math.sqrt(gravity * length)
        a1 = (0.87 / block) ** (1 + overtaking * (overtaking >= 0.12))
        a2 = np.where(speed <= group, 0.0072 * (2 * speed / group - 1), _speed_factor(overtaking))
    b1 = np.where(ratio < 1, 11.0, -8.5)
    d1 = 566 * (length / breadth) ** -2.66 * np.where(ratio < 1, block**-2.66, -4)
    peak = ratio**b1 * np.exp(b1 / d1 * (1 - ratio**d1))
    return np.asarray(3859.2 * breadth**2 / length * block**1.34 * radius**2 * a1 / shallowness * a2 * peak)


def _speed_factor(froude: Array) -> Array:
    return np.where(froude < 0.12, 0.0072 + 0.1676 * froude, froude**1.5 * np.exp(-3.5 * froude))


def _from_reflection(form: HullForm, speed: float, off_bow: Array, frequency: Array, gravity: float) -> Array:
    length, breadth, draught, block = form[:4]
    entrance, run = (math.atan2(0.495 * breadth, end) for end in (form.entrance, form.run))
    froude, cosine = speed / math.sqrt(gravity * length), np.cos(off_bow)
    per_length = np.maximum(frequency**2 / (math.tau * gravity) - 1 / (2.5 * length), 0)

    def side(angle: float, sign: int, depth: Array | float) -> Array:
        met = angle + sign * off_bow
        bluntness = np.sin(met) ** 2 + 2 * frequency * speed / gravity * (cosine - math.cos(angle) * np.cos(met))
        return np.asarray(2.25 / 4 * breadth * -np.expm1(-4 * math.pi * depth * per_length) * bluntness)

    fullness = (0.87 / block) ** ((1 + 4 * math.sqrt(froude)) * cosine * (off_bow <= entrance))
    bow = side(entrance, 1, draught) * (off_bow <= np.pi - entrance) + side(entrance, -1, draught) * (
        off_bow <= entrance
    )
    root = np.sqrt(np.abs(cosine))
    depth = draught * ((4 + root) / 5 if block <= 0.75 else (2 + root) / 3)
    stern = side(run, -1, depth) * (off_bow >= run) + side(run, 1, depth) * (off_bow >= np.pi - run)
    return np.asarray(bow * fullness - stern)

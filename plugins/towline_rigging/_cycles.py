"""Counting stress cycles, and what they do to a detail of steel."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import towline
from towline import Array

MEGAPASCAL = 1e6
YEAR = 365.25 * 86400


class Cycles(NamedTuple):
    """One entry for each cycle. Its count is 1, or 0.5 for a half cycle."""

    range: Array
    mean: Array
    counts: Array


def count_cycles(history: Iterable[float]) -> Cycles:
    """Rainflow counting as in ASTM E1049. A level history gives one entry, with a count of zero."""
    import rainflow

    found = np.array([cycle[:3] for cycle in rainflow.extract_cycles(history)], dtype=float).reshape(-1, 3)
    found[found[:, 0] == 0, 2] = 0.0
    return Cycles(*found.T)


def exceedance(cycles: Cycles, blocks: int) -> tuple[Array, Array]:
    """The load spectrum: the tops of equal blocks of range, highest first, and the block of each cycle."""
    top = cycles.range.max()
    places = np.floor((1 - cycles.range / (top or 1.0)) * blocks + 1e-9)
    return top * np.arange(blocks, 0, -1) / blocks, np.minimum(places, blocks - 1)


class Steel(towline.Part):
    """The settings of Goodman's test and the yield test (RIVO, 1976)."""

    tensile_strength = towline.Parameter("Pa", "tensile strength", at_least=MEGAPASCAL)
    yield_stress = towline.Parameter("Pa", "yield stress", at_least=MEGAPASCAL)
    strength_ratio = towline.Parameter("1", "tensile over alternating fatigue strength (q)", default=3.0, at_least=1)
    safety_factor = towline.Parameter("1", "safety factor in both tests (v)", at_least=1)
    shape_factor = towline.Parameter("1", "shape factor (K_b)", default=1.0, at_least=1)
    stress_concentration = towline.Parameter("1", "stress concentration (K_t)", default=1.0, at_least=1)
    notch_sensitivity = towline.Parameter("1", "notch sensitivity (η)", default=1.0, at_least=0, at_most=1)

    def _check_steel(self) -> None:
        if self.yield_stress > self.tensile_strength:
            raise towline.InputError("is above tensile_strength; exchange them", "yield_stress")

    @property
    def _notch_factor(self) -> float:
        return 1 + self.notch_sensitivity * (self.stress_concentration - 1)

    def _goodman_stress(self, mean: Array | float, amplitude: Array | float) -> Array:
        """A mean stress in compression earns no credit."""
        return np.asarray(
            np.maximum(mean, 0) + self.strength_ratio * self.shape_factor * self._notch_factor * amplitude
        )

    def _peak_stress(self, mean: Array | float, amplitude: Array | float) -> Array:
        return np.asarray(np.abs(mean) + self._notch_factor * amplitude)


class Detail(Steel):
    """Steel with an S-N curve."""

    curve = towline.Table(
        "S-N curve: cycles to failure, and the stress range (twice the amplitude)", cycles="1", range="Pa"
    )
    mean_correction = towline.Switch("raise a range by Goodman's line for a mean stress in tension", default=True)

    def _check_detail(self) -> None:
        self._check_steel()
        cycles, ranges = self.curve.cycles, self.curve.range
        if cycles[0] <= 0 or ranges.min() <= 0:
            raise towline.InputError("must have cycles and ranges above zero", "curve")
        if ranges[0] < MEGAPASCAL:
            problem = f'starts at a range of {ranges[0]:g} Pa; give the unit in the heading, as in "range (MPa)"'
            raise towline.InputError(problem, "curve")
        falls = np.diff(ranges) < 0
        if not (falls[0] and falls[:-1].all() and ranges[-1] <= ranges[-2]):
            problem = "must fall in range from row to row; only the last two rows may be level, as an endurance limit"
            raise towline.InputError(problem, "curve")

    def _effective_range(self, cycles: Cycles) -> Array:
        """The range that the curve is read at. It is infinite where the mean stress alone breaks the steel."""
        left = 1 - np.maximum(cycles.mean, 0) / self.tensile_strength * self.mean_correction
        raised = self.shape_factor * self._notch_factor * cycles.range
        return np.asarray(np.divide(raised, left, out=np.full_like(raised, np.inf), where=left > 0))

    def _damage(self, cycles: Cycles) -> Array:
        """n/N of each cycle. The curve is straight between rows on logarithmic axes, and goes on beyond its ends."""
        from scipy.interpolate import make_interp_spline

        lives, ranges = self.curve.cycles, self.curve.range
        endurance = ranges[-1] if ranges[-1] == ranges[-2] else 0.0
        rows = slice(-2 if endurance else -1, None, -1)
        log_life = make_interp_spline(np.log(ranges[rows]), np.log(lives[rows]), k=1)
        effective = self._effective_range(cycles)
        harmful = np.isfinite(effective) & (effective > 0) & (effective >= endurance)
        damage = np.where(np.isinf(effective), np.inf, 0.0)
        with np.errstate(over="ignore"):
            damage[harmful] = cycles.counts[harmful] * np.exp(-log_life(np.log(effective[harmful])))
        return damage

    def _off_curve(self, cycles: Cycles) -> float:
        return float(cycles.counts[self._effective_range(cycles) > self.curve.range[0]].sum())

    def _utilisations(self, cycles: Cycles) -> tuple[float, float]:
        """Of the worst cycle in Goodman's test, and of the worst in the yield test."""
        goodman = self._goodman_stress(cycles.mean, cycles.range / 2).max() / self.tensile_strength
        yielding = self._peak_stress(cycles.mean, cycles.range / 2).max() / self.yield_stress
        return float(goodman * self.safety_factor), float(yielding * self.safety_factor)

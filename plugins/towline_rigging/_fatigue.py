"""Fatigue of one stress cycle, of a simulated history, and of measured ones."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

import towline
from towline import Array
from towline_rigging._cycles import MEGAPASCAL, YEAR, Cycles, Detail, Steel, count_cycles, exceedance

if TYPE_CHECKING:
    import xarray

# An interval this many times the usual one is a gap, and gaps may take up this share of a history.
GAP, MOST_LOST = 20, 0.02


class Goodman(towline.Unit, Steel):
    """Goodman's test and the yield test for one cycle of normal and shear stress. Ductile steel must pass both."""

    shear_shape_factor = towline.Parameter("1", "shape factor in shear", default=1.0, at_least=1)
    shear_concentration = towline.Parameter("1", "stress concentration in shear", default=1.0, at_least=1)
    shear_sensitivity = towline.Parameter("1", "notch sensitivity in shear", default=1.0, at_least=0, at_most=1)

    mean_stress = towline.Input("Pa", "mean normal stress, positive in tension")
    stress_amplitude = towline.Input("Pa", "its amplitude: half the range")
    mean_shear = towline.Input("Pa", "mean shear stress", default=0.0)
    shear_amplitude = towline.Input("Pa", "its amplitude", default=0.0)

    goodman_utilisation = towline.Output("1", "Goodman's stress over its limit; the test is passed up to 1")
    yield_utilisation = towline.Output("1", "peak stress over its limit; the test is passed up to 1")

    def setup(self) -> None:
        self._check_steel()

    def step(self, time: float, duration: float) -> None:
        notched = (1 + self.shear_sensitivity * (self.shear_concentration - 1)) * abs(self.shear_amplitude)
        mean, amplitude, shear = self.mean_stress, abs(self.stress_amplitude), abs(self.mean_shear)
        goodman_shear = shear + self.strength_ratio * self.shear_shape_factor * notched
        goodman = math.hypot(self._goodman_stress(mean, amplitude), math.sqrt(3) * goodman_shear)
        peak = math.hypot(self._peak_stress(mean, amplitude), math.sqrt(3) * (shear + notched))
        self.goodman_utilisation = goodman * self.safety_factor / self.tensile_strength
        self.yield_utilisation = peak * self.safety_factor / self.yield_stress


class Fatigue(towline.Analysis, Detail):
    """Rainflow counts, Goodman's test and Miner's sum for one signal of the run.

    Sweep ``share`` together with the sea state, and the cases' ``damage_per_year`` add up to that of the detail.
    """

    signal = towline.Signal("a signed stress, or a load to which the stress is proportional")
    load_per_megapascal = towline.Parameter(signal, "how much of the signal causes 1 MPa", default="1 MPa", above=0)
    share = towline.Parameter("%", "share of the year that is spent as in this run", at_least=0, at_most=100)

    damage_per_year = towline.Output("1", "Miner's sum over a year, at this share", optional=True)
    life = towline.Output("year", "time until Miner's sum is 1, from this run alone", optional=True)
    damage = towline.Output("1", "Miner's sum over the window", optional=True)
    cycles = towline.Output("1", "cycles counted")
    cycles_off_curve = towline.Output("1", "of those, above the S-N curve's first row, where it is only continued")
    greatest_range = towline.Output("Pa", "greatest range of stress")
    goodman_utilisation = towline.Output("1", "Goodman's stress over its limit, in the worst cycle")
    yield_utilisation = towline.Output("1", "peak stress over its limit, in the worst cycle")

    def setup(self) -> None:
        self._check_detail()

    def analyse(self, dataset: xarray.Dataset) -> None:
        if dataset.sizes["time"] < 2:
            raise towline.InputError("a history needs two samples or more; give the run a duration")
        blocks = (block * MEGAPASCAL / self.load_per_megapascal for block in self.samples(dataset, "signal"))
        cycles = count_cycles(itertools.chain.from_iterable(block.tolist() for block in blocks))
        self.cycles, self.greatest_range = cycles.counts.sum(), cycles.range.max()
        self.cycles_off_curve = self._off_curve(cycles)
        self.goodman_utilisation, self.yield_utilisation = self._utilisations(cycles)
        self.damage = self._damage(cycles).sum()
        duration = float(dataset["time"][-1] - dataset["time"][0])
        self.damage_per_year = self.damage * _repeats(self.share, duration) if self.share else 0.0
        self.life = 1 / self.damage_per_year if self.damage_per_year else math.inf


class History(towline.Part):
    file = towline.File("a table with the column time and the history's own")
    share = towline.Parameter("%", "share of the year that is spent as in this history", above=0, at_most=100)


class FatigueLife(towline.Unit, Detail):
    """Rainflow counts, the load spectrum, Goodman's test and Miner's sum over histories in files, one per sea state."""

    histories = towline.Parts(History, "the histories")
    column = towline.Text("heading of their column of stress, or of a load to which it is proportional")
    unit = towline.PhysicalUnit("physical unit of that column, where a file gives none")
    load_per_megapascal = towline.Parameter(unit, "how much of it causes 1 MPa", default="1 MPa", above=0)
    blocks = towline.Count("blocks of the load spectrum", default=10, at_least=1, at_most=1000)

    damage_per_year = towline.Output("1", "Miner's sum over a year", optional=True)
    life = towline.Output("year", "time until Miner's sum is 1", optional=True)
    cycles_per_year = towline.Output("1", "cycles in a year")
    greatest_range = towline.Output("Pa", "greatest range of stress")
    goodman_utilisation = towline.Output("1", "Goodman's stress over its limit, in the worst cycle")
    yield_utilisation = towline.Output("1", "peak stress over its limit, in the worst cycle")
    history_damage = towline.Output("1", "Miner's sum over a year, by history", dims="history", optional=True)
    block_range = towline.Output("Pa", "greatest range of each block of the spectrum", dims="block")
    block_cycles = towline.Output("1", "cycles in a year in each block", dims="block")
    block_damage = towline.Output("1", "Miner's sum over a year in each block", dims="block", optional=True)
    cycle_range = towline.Output("Pa", "range of each counted cycle, history by history", dims="cycle", on_request=True)
    cycle_mean = towline.Output("Pa", "its mean stress", dims="cycle", on_request=True)
    cycle_count = towline.Output("1", "1 for a whole cycle, 0.5 for a half", dims="cycle", on_request=True)

    def setup(self) -> None:
        self._check_detail()
        if not self.histories:
            raise towline.InputError("is empty; add [[UNIT.histories]] with a file and its share", "histories")
        if (total := sum(history.share for history in self.histories)) > 100 + 1e-9:
            raise towline.InputError(
                f"have shares that add up to {total:g} %, which is more than the year", "histories"
            )
        counted, repeats = zip(*itertools.starmap(self._count, enumerate(self.histories, 1)), strict=True)
        cycles = Cycles(*np.concatenate(counted, axis=1))
        sizes = [len(each.counts) for each in counted]
        yearly = np.repeat(repeats, sizes)
        damage = self._damage(cycles) * yearly

        self.cycle_range, self.cycle_mean, self.cycle_count = cycles
        self.history_damage = _sums(np.repeat(np.arange(len(sizes)), sizes), damage, len(sizes))
        self.block_range, blocks = exceedance(cycles, self.blocks)
        self.block_cycles = _sums(blocks, cycles.counts * yearly, self.blocks)
        self.block_damage = _sums(blocks, damage, self.blocks)
        self.cycles_per_year, self.greatest_range = self.block_cycles.sum(), cycles.range.max()
        self.goodman_utilisation, self.yield_utilisation = self._utilisations(cycles)
        self.damage_per_year = damage.sum()
        self.life = 1 / self.damage_per_year if self.damage_per_year else math.inf
        if beyond := self._off_curve(cycles):
            self.warn(f"counted {beyond:g} cycles above the first row of its S-N curve, which is only continued there")

    def _count(self, place: int, history: History) -> tuple[Cycles, float]:
        """A history's cycles, and how often it repeats in a year."""
        key = f"histories.{place}.file"
        try:
            table = towline.read_table(history.file, {"time": "s", self.column: self.unit})
        except towline.InputError as error:
            raise towline.InputError(f"cannot be read: {error}", key) from None
        time = table["time"]
        if len(time) < 2:
            raise towline.InputError("needs at least two rows", key)
        if (falls := np.flatnonzero(np.diff(time) <= 0)).size:
            problem = f"must rise in time, but {time[falls[0] + 1]:g} s follows {time[falls[0]]:g} s; sort the rows"
            raise towline.InputError(problem, key)
        intervals = np.diff(time)
        if (lost := intervals[intervals > GAP * np.median(intervals)].sum()) > MOST_LOST * intervals.sum():
            self.warn(
                f"has gaps of {lost:g} s in {history.file.name}; they count as time without cycles, so close them"
            )
        stress = table[self.column] * MEGAPASCAL / self.load_per_megapascal
        return count_cycles(stress.tolist()), _repeats(history.share, time[-1] - time[0])


def _repeats(share: float, duration: float) -> float:
    return share / 100 * YEAR / duration


def _sums(groups: Array, values: Array, count: int) -> Array:
    return np.bincount(groups.astype(int), values, count).astype(float)

"""What a tow does to the seabed, and what it costs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

import towline
from towline import Array

if TYPE_CHECKING:
    import xarray

HECTARE, HOUR, KILOWATT = 1e4, 3600.0, 1e3


class Sweeping(towline.Analysis):
    """A base for analyses that need the area swept while the gear is on the bed."""

    height = towline.Signal("height of the gear above the bed", unit="m")
    velocity_x = towline.Signal("the gear's velocity along x", unit="m/s")
    velocity_y = towline.Signal("the gear's velocity along y", unit="m/s")
    width = towline.Parameter("m", "width of one gear", above=0)
    gears = towline.Count("how many such gears the ship tows", at_least=1)

    def _blocks(self, dataset: xarray.Dataset, *signals: str) -> Iterator[tuple[Array, ...]]:
        return zip(*(self.samples(dataset, signal) for signal in signals), strict=True)

    def _hectares_an_hour(self, dataset: xarray.Dataset) -> float:
        blocks = self._blocks(dataset, "height", "velocity_x", "velocity_y")
        speed = math.fsum(np.hypot(x, y)[height <= 0].sum() for height, x, y in blocks) / dataset.sizes["time"]
        return self.gears * self.width * speed * HOUR / HECTARE


class BedContact(Sweeping):
    """The area that the gears sweep in contact with the bed, and how hard and deep their shoes press."""

    bed_force = towline.Signal("push of the bed on the shoes", unit="N")
    shoe_area = towline.Parameter("m2", "area of the soles of one gear's shoes together", above=0)

    swept_area = towline.Output("ha", "area swept in contact with the bed")
    sweep_rate = towline.Output("ha/h", "area swept in contact with the bed in an hour")
    mean_pressure = towline.Output("Pa", "mean pressure under the shoes while on the bed")
    peak_pressure = towline.Output("Pa", "peak pressure under the shoes")
    mean_penetration = towline.Output("m", "mean penetration while on the bed")
    peak_penetration = towline.Output("m", "peak penetration")

    def analyse(self, dataset: xarray.Dataset) -> None:
        self.sweep_rate = self._hectares_an_hour(dataset)
        self.swept_area = self.sweep_rate * float(dataset["time"][-1] - dataset["time"][0]) / HOUR
        count, sums, peaks = 0, np.zeros(2), np.zeros(2)
        for height, force in self._blocks(dataset, "height", "bed_force"):
            contact = np.array([force / self.shoe_area, -height])[:, height <= 0]
            count += contact.shape[1]
            sums += contact.sum(axis=1)
            peaks = np.maximum(peaks, contact.max(axis=1, initial=0.0))
        self.mean_pressure, self.mean_penetration = sums / max(count, 1)
        self.peak_pressure, self.peak_penetration = peaks


class TowingCost(Sweeping):
    """The power that towing takes, and the fuel for each hectare that is swept in contact with the bed."""

    pull_x = towline.Signal("force of one warp on the ship along x", unit="N")
    pull_y = towline.Signal("force of one warp on the ship along y", unit="N")
    speed = towline.Signal("speed of the ship", unit="m/s")
    engine_power = towline.Signal("power of the main engine", unit="W")
    specific_fuel = towline.Parameter("kg/kWh", "fuel for the energy that an engine delivers", above=0)
    winch_power = towline.Signal("power of a driven winch on each gear, which regains none", unit="W", default=None)
    winch_efficiency = towline.Parameter(
        "1", "from the generator's engine to that winch's drum", default=None, above=0, at_most=1
    )

    towing_power = towline.Output("W", "towing power: the level pull of all warps times the ship's speed")
    fuel_rate = towline.Output("kg/h", "fuel burnt in an hour")
    fuel_per_hectare = towline.Output("kg/ha", "fuel for each hectare swept on the bed", optional=True)

    def setup(self) -> None:
        if (self.winch_power is None) != (self.winch_efficiency is None):
            missing, given = ("winch_power", "winch_efficiency")[:: 1 if self.winch_efficiency else -1]
            raise towline.InputError(f"is missing; give it with {given}, or leave both out", missing)

    def analyse(self, dataset: xarray.Dataset) -> None:
        count, blocks = dataset.sizes["time"], self._blocks(dataset, "pull_x", "pull_y", "speed")
        self.towing_power = self.gears * math.fsum(np.hypot(x, y) @ abs(speed) for x, y, speed in blocks) / count
        fuelled = self._mean_delivered(dataset, "engine_power")
        if self.winch_efficiency:
            fuelled += self.gears * self._mean_delivered(dataset, "winch_power") / self.winch_efficiency
        self.fuel_rate = self.specific_fuel * fuelled / KILOWATT
        swept = self._hectares_an_hour(dataset)
        self.fuel_per_hectare = self.fuel_rate / swept if swept else math.nan

    def _mean_delivered(self, dataset: xarray.Dataset, signal: str) -> float:
        return math.fsum(power[power > 0].sum() for power in self.samples(dataset, signal)) / dataset.sizes["time"]

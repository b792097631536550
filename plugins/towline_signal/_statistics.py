from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import towline

if TYPE_CHECKING:
    import xarray


class Statistics(towline.Analysis):
    """Mean, spread and extremes of the samples of one signal."""

    signal = towline.Signal("the variable to describe")

    mean = towline.Output(signal, "mean")
    standard_deviation = towline.Output(signal, "standard deviation")
    minimum = towline.Output(signal, "minimum")
    maximum = towline.Output(signal, "maximum")
    amplitude = towline.Output(signal, "half the range")

    def analyse(self, dataset: xarray.Dataset) -> None:
        count = dataset.sizes["time"]
        sums, lows, highs = zip(*((b.sum(), b.min(), b.max()) for b in self.samples(dataset, "signal")), strict=True)
        self.mean = math.fsum(sums) / count
        self.minimum, self.maximum = np.min(lows), np.max(highs)  # Python's own would pass over some NaNs.
        self.amplitude = (self.maximum - self.minimum) / 2
        squares = math.fsum(((block - self.mean) ** 2).sum() for block in self.samples(dataset, "signal"))
        self.standard_deviation = math.sqrt(squares / count)

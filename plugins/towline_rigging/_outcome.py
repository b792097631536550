"""What a snag comes to."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import towline
from towline import Array

if TYPE_CHECKING:
    import xarray

FAILURES = ("warp", "derrick", "mast", "capsize")
# Degrees between two samples below which the heel counts as no longer growing.
STILL = 1e-6


def first_passing(time: Array, share: Array) -> float:
    """When a share of a limit first reaches 1, between samples; NaN if it never does."""
    if not (beyond := np.flatnonzero(share >= 1)).size:
        return math.nan
    around = slice(max(beyond[0] - 1, 0), beyond[0] + 1)
    return float(np.interp(1.0, share[around], time[around]))


class SnagOutcome(towline.Analysis):
    """Peak heel and loads, and when warp, derrick, mast and ship each pass their limit.

    It only watches: nothing breaks because of it. Loads count up to a capsize, and not beyond.
    """

    heel = towline.Signal("the ship's heel", unit="deg")
    tension = towline.Signal("tension in the snagged warp", unit="N")
    parted = towline.Signal("1 once that warp has parted", unit="1")
    derrick_safety = towline.Signal("buckling safety of its derrick", unit="1")
    mast_stress = towline.Signal("greatest stress in the mast", unit="Pa")
    capsize = towline.Signal("the ship's own time of capsizing, which is NaN until then", unit="s")
    breaking_load = towline.Parameter("N", "breaking load of the warp, all parts together", above=0)
    mast_limit = towline.Parameter("Pa", "stress at which the mast counts as failed", at_least=1e6)

    peak_heel = towline.Output("deg", "greatest heel to either side")
    first_failure = towline.Output("1", "what fails first: 0 nothing, 1 warp, 2 derrick, 3 mast, 4 capsize")
    capsized = towline.Output("1", "1 if she capsizes, 0 if not; none if still heeling over at the end", optional=True)
    peak_tension = towline.Output("N", "greatest tension")
    least_safety = towline.Output("1", "least buckling safety", optional=True)
    peak_stress = towline.Output("Pa", "greatest stress in the mast")
    peak_heel_time = towline.Output("s", "time of the greatest heel")
    warp_time = towline.Output("s", "when the warp reaches its breaking load or parts, if it does", optional=True)
    derrick_time = towline.Output("s", "when the buckling safety falls to 1, if it does", optional=True)
    mast_time = towline.Output("s", "when the mast reaches its limit, if it does", optional=True)
    capsize_time = towline.Output("s", "when she capsizes, if she does", optional=True)

    def analyse(self, dataset: xarray.Dataset) -> None:
        time = dataset["time"].values
        heel, tension, parted, safety, stress, capsize = (
            np.abs(np.concatenate(list(self.samples(dataset, signal))))
            for signal in ("heel", "tension", "parted", "derrick_safety", "mast_stress", "capsize")
        )
        self.peak_heel, self.peak_heel_time, self.capsize_time = heel.max(), time[heel.argmax()], capsize[-1]
        is_undecided = len(heel) > 1 and heel[-1] - heel[:-1].max() > STILL
        self.capsized = 1.0 if np.isfinite(self.capsize_time) else math.nan if is_undecided else 0.0

        afloat = slice(max(np.count_nonzero(np.isnan(capsize)), 1))
        time, tension, parted, safety, stress = (each[afloat] for each in (time, tension, parted, safety, stress))
        self.peak_tension, self.least_safety, self.peak_stress = tension.max(), safety.min(), stress.max()
        self.warp_time = np.fmin(first_passing(time, tension / self.breaking_load), first_passing(time, parted))
        self.derrick_time = first_passing(time, 1 / np.maximum(safety, 1e-30))
        self.mast_time = first_passing(time, stress / self.mast_limit)
        times = np.array([self.warp_time, self.derrick_time, self.mast_time, self.capsize_time])
        self.first_failure = 0 if np.isnan(times).all() else 1 + np.nanargmin(times)

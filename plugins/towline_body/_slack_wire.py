"""The check of a hoist wire against going slack."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import towline
from towline import Array

if TYPE_CHECKING:
    import xarray


class SlackWire(towline.Analysis):
    """Whether the upward dynamic force on a hanging load stays under 0.9 of its least static load (DNV-RP-N103).

    That force is the static load of the moment less the tension. The least static load must be given: a mean of the
    tension lacks the drag of steady lowering, and so would pass a load that sinks no faster than its wire pays out.
    """

    tension = towline.Signal("tension at the load's end of the wire", unit="N")
    weight_in_water = towline.Parameter("N", "least static load: the load's weight less its full buoyancy", above=0)
    limit = towline.Parameter("1", "share of that which the force must stay under", default=0.9, above=0, at_most=1)
    averaging_time = towline.Parameter(
        "s", "several wave periods, over which a higher static load is found, as in air", default=60.0, above=0
    )

    ratio = towline.Output("1", "upward force over least static load", optional=True)
    passes = towline.Output("1", "1 if the wire passes the check against slack", optional=True)
    upward_force = towline.Output("N", "greatest upward dynamic force", optional=True)
    static_load = towline.Output("N", "least static load")
    worst_time = towline.Output("s", "when that force is greatest", optional=True)

    def setup(self) -> None:
        if self.tension.endswith(".top_tension"):
            raise towline.InputError(
                "holds the wire's own weight, which can hide slack at the load; give the line's bottom_tension, "
                "or its segment_tension.1 if the load hangs at its top",
                "tension",
            )

    def analyse(self, dataset: xarray.Dataset) -> None:
        """With one sample, or one that is no number, there is no verdict."""
        time, tension = dataset["time"].values, np.concatenate(list(self.samples(dataset, "tension")))
        self.static_load = self.weight_in_water
        self.upward_force = self.ratio = self.worst_time = self.passes = math.nan
        if len(time) < 2 or not np.isfinite(tension).all():
            return
        upward = static_loads(time, tension, self.weight_in_water, self.averaging_time) - tension
        self.upward_force, self.worst_time = max(upward.max(), 0.0), time[upward.argmax()]
        self.ratio = self.upward_force / self.static_load
        self.passes = float(self.ratio < self.limit)


def static_loads(time: Array, tension: Array, least: float, averaging_time: float) -> Array:
    """The running median of the tension, but never under ``least``. Unlike a mean, it keeps the step at the surface.

    Before time 0 the load hung still. At any other end of the samples, the nearest whole stretch serves.
    """
    from scipy.ndimage import median_filter

    half = min(round(0.5 * averaging_time / (time[1] - time[0])), (len(time) - 1) // 2)
    medians = median_filter(tension, 2 * half + 1, mode="nearest")
    nearest = np.clip(np.arange(len(time)), half if time[0] else 0, len(time) - 1 - half)
    return np.asarray(np.maximum(medians[nearest], least))

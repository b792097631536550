"""The conventions that a file of RAOs may have, and the way from them to towline's own."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towline import Array
from towline_hydro.impedance import Complex
from towline_mechanics.matrices import ROLL
from towline_ship._rao_files.listing import Listing

# What turns a file's axes into x ahead, y to port and z up.
AXES = {"ahead-port-up": (1, 1, 1), "ahead-starboard-down": (1, -1, -1), "astern-starboard-up": (-1, -1, 1)}
CHOICES = {
    "rao_frequency": ["rad/s", "Hz", "period"],
    "rao_phase": ["lead", "lag"],
    "rao_rotation": ["deg/m", "rad/m", "slope"],
    "rao_axes": list(AXES),
    "rao_heading_zero": ["following", "head"],
    "rao_heading_90": ["from-starboard", "from-port"],
}


class Conventions(NamedTuple):
    """One way to read a file, by the scenario's keys."""

    rao_frequency: str
    rao_phase: str
    rao_rotation: str
    """One of its choices, or WAMIT's "rad/ULEN"."""
    rao_axes: str
    rao_heading_zero: str
    rao_heading_90: str
    rao_length: float | None


class Rows(NamedTuple):
    """A file's rows in the conventions of ``RaoTable``, in m/s, deg, rad/s, and m or rad for a metre of wave."""

    speed: Array
    heading: Array
    frequency: Array
    response: Complex
    centre: Array
    """From the file's origin, as is the next."""
    phase_origin: Array

    def only(self, kept: NDArray[np.bool_]) -> Rows:
        return Rows(self.speed[kept], self.heading[kept], self.frequency[kept], self.response[kept], *self[4:])


def converted(listing: Listing, conventions: Conventions, gravity: float) -> Rows:
    """The listing must have its speeds and its centre."""
    assert listing.speed is not None
    assert listing.centre is not None
    ways = {"rad/s": listing.frequency, "Hz": math.tau * listing.frequency, "period": math.tau / listing.frequency}
    frequency, signs = ways[conventions.rao_frequency], np.array(AXES[conventions.rao_axes])
    response = (listing.response.conj() if conventions.rao_phase == "lag" else listing.response) * np.tile(signs, 2)
    response[:, ROLL:] *= _radians_per_metre(conventions, frequency, gravity)
    turned = listing.heading if conventions.rao_heading_zero == "following" else 180 - listing.heading
    heading = turned if conventions.rao_heading_90 == "from-starboard" else -turned
    if listing.heading_follows_axes:
        heading = signs[1] * (heading if signs[0] > 0 else 180 - heading)
    return Rows(listing.speed, heading, frequency, response, signs * listing.centre, signs * listing.phase_origin)


def _radians_per_metre(conventions: Conventions, frequency: Array, gravity: float) -> Array | float:
    if conventions.rao_rotation == "slope":
        return frequency[:, None] ** 2 / gravity
    if conventions.rao_length:
        return 1 / conventions.rao_length
    return {"deg/m": math.pi / 180, "rad/m": 1.0}[conventions.rao_rotation]

"""What every reader returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from towline import Array
from towline_hydro.impedance import Complex

# In m. The motion of a point further off a plane of symmetry has no mirror image in the same table.
ON_PLANE = 0.01
# How Capytaine, WAMIT and OrcaFlex count headings.
ANTICLOCKWISE_FROM_ASTERN = {"rao_heading_zero": "following", "rao_heading_90": "from-starboard"}
FOR_HYDRODYNAMICS = "Coefficients and forces belong under a two_way_ship's key hydrodynamics"


@dataclass(frozen=True)
class Basis:
    """What a file says of the ship and the water for which it was made, in SI. None is what it does not say."""

    depth: float | None = None
    length: float | None = None
    breadth: float | None = None
    draught: float | None = None
    trim: float | None = None
    waterplane_area: float | None = None
    mass: float | None = None
    centre_of_gravity: Array | None = None
    """In the file's own axes."""
    metacentric_height: float | None = None
    gyration_radii: Array | None = None
    roll_damping: float | None = None


@dataclass(frozen=True)
class Listing:
    """One row for each heading, frequency and speed, in the file's own conventions."""

    heading: Array
    frequency: Array
    response: Complex
    """Amplitude·exp(i·phase) for each of the six motions."""
    declared: Mapping[str, str]
    """The conventions that the file or its format fixes, by the scenario's keys."""
    speed: Array | None = None
    centre: Array | None = None
    """The point whose motion it gives, in its own axes, if it says so; NaN if the scenario must."""
    phase_origin: Array = field(default_factory=lambda: np.zeros(3))
    heading_follows_axes: bool = False
    """Whether headings count from the file's x to its y, wherever those point."""
    may_mirror: bool = True
    may_be_ragged: bool = False
    """Whether each heading may have frequencies of its own."""
    doubts: tuple[str, ...] = ()
    basis: Basis = field(default_factory=Basis)


def absent_motions(names: list[str]) -> tuple[str, ...]:
    return (f"gives no {' or '.join(names)}, which is taken as zero",) if names else ()

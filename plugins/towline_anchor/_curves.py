"""The wind and current coefficients that were identified from the printed tables."""

import functools
from pathlib import Path

from towline_hydro.curves import Curves, read_curves
from towline_hydro.wind import SHIP_TYPES

DATA = Path(__file__).parent / "data"
IDENTIFIED = "identified"
# Where the identified curves are smooth fill, in degrees off the bow.
FILLED_WIND = ((7.0, 22.0), (136.0, 179.0))
FILLED_CURRENT = (74.0, 164.0)
WIND_CURVES = [IDENTIFIED, *SHIP_TYPES]


@functools.cache
def identified(flow: str) -> Curves:
    return read_curves(DATA / f"identified_{flow}.csv")

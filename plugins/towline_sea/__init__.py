"""The sea, as a shared field."""

import towline
from towline_sea._oscillation import Oscillation
from towline_sea._sea import Sea
from towline_sea._spectra import NORTH_SEA, wave_number

__all__ = ["NORTH_SEA", "Sea", "wave_number"]


@towline.hookimpl
def towline_fields() -> dict[str, type[towline.Unit]]:
    return {"sea": Sea}


@towline.hookimpl
def towline_analyses() -> dict[str, type[towline.Analysis]]:
    return {"oscillation": Oscillation}

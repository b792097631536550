"""Fishing gear on the seabed."""

from collections.abc import Callable

import towline
from towline_gear._beam_trawl import BeamTrawl
from towline_gear._depressor import Depressor
from towline_gear._footprint import BedContact, TowingCost
from towline_gear._lift import LiftOff
from towline_gear._side_view import side_view


@towline.hookimpl
def towline_units() -> dict[str, type[towline.Unit]]:
    return {"beam_trawl": BeamTrawl, "depressor": Depressor}


@towline.hookimpl
def towline_analyses() -> dict[str, type[towline.Analysis]]:
    return {
        "lift_off": LiftOff,
        "bed_contact": BedContact,
        "towing_cost": TowingCost,
    }


@towline.hookimpl
def towline_figures() -> dict[str, Callable[..., object]]:
    return {"Side view": side_view}

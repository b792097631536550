"""Derrick, topping lift, mast and fatigue; safety releases, and what a snag comes to."""

from collections.abc import Callable

import towline
from towline_rigging._derrick import Derrick
from towline_rigging._fatigue import Fatigue, FatigueLife, Goodman
from towline_rigging._mast import PortalMast
from towline_rigging._outcome import SnagOutcome
from towline_rigging._snag_figures import snag_scene, study_map
from towline_rigging._strength_figures import load_spectra, moment_lines
from towline_rigging._towing_block import TowingBlock
from towline_rigging._trip import Trip


@towline.hookimpl
def towline_units() -> dict[str, type[towline.Unit]]:
    return {
        "derrick": Derrick,
        "portal_mast": PortalMast,
        "goodman": Goodman,
        "fatigue_life": FatigueLife,
        "towing_block": TowingBlock,
        "trip": Trip,
    }


@towline.hookimpl
def towline_analyses() -> dict[str, type[towline.Analysis]]:
    return {"fatigue": Fatigue, "snag_outcome": SnagOutcome}


@towline.hookimpl
def towline_figures() -> dict[str, Callable[..., object]]:
    return {
        "Peak heel and what fails": study_map,
        "The snag": snag_scene,
        "Moment lines": moment_lines,
        "Fatigue": load_spectra,
    }

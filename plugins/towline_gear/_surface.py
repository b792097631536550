"""The waves for the side view. A result holds them at one point at most, so the sea is asked again."""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import towline
from towline import Array
from towline_sea import Sea


class _Surface(towline.Unit):
    """The water's height along a row of points, which has another origin at each moment."""

    moments = towline.Parameter("s", dims="frame")
    origins = towline.Parameter("m", dims=("frame", "level_axis"))
    offsets = towline.Parameter("m", dims=("point", "level_axis"))
    height = towline.Output("m", dims=("frame", "point"))
    sea = towline.Field[Sea]()

    @towline.compiled
    def settle(self) -> None:
        for frame in range(len(self.moments)):
            for point in range(len(self.offsets)):
                x = self.origins[frame, 0] + self.offsets[point, 0]
                y = self.origins[frame, 1] + self.offsets[point, 1]
                self.height[frame, point] = self.sea.surface_height(x, y, self.moments[frame])


def has_waves(sea: dict[str, Any]) -> bool:
    return bool(sea["wave_height"] or sea.get("significant_height", sea["wave_state"] != "none"))


def is_unchanging(scenario: dict[str, Any]) -> bool:
    """Whether level and current stay as they start. If not, where the waves are depends on all that went before."""
    is_tidal = any(scenario["sea"][key] for key in ("tide_range", "tide_speed", "slack_speed"))
    return not (is_tidal or any(event["set"].startswith("sea.current") for event in scenario["events"].values()))


def surface(sea: dict[str, Any], time: Array, origins: Array, offsets: Array) -> Array:
    """The height of an unchanging sea, by frame and point. Places are x and y."""
    row = {"moments": time.tolist(), "origins": origins.tolist(), "offsets": offsets.tolist()}
    tables = {
        # The seabed's files may be gone by now, and the waves do not feel them.
        "sea": {key: value for key, value in sea.items() if not key.startswith("bed_")},
        "water": {"kind": "side_view_surface", **row},
    }
    # Whatever the sea warns of is in the result already.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        empty = Path(folder, "surface.toml")
        empty.write_text("format = 1\n", encoding="utf-8")
        return np.asarray(towline.run(empty, tables, kinds={"side_view_surface": _Surface})["water_height"].values)

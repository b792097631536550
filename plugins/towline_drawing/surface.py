"""The waves for a view from the side. A result holds them at one point at most, so the sea is asked again."""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import towline
from towline import Array


class _Surface(towline.Unit):
    """The water's height along a row of points, which lies elsewhere at each moment."""

    moments = towline.Parameter("s", dims="frame")
    north = towline.Parameter("m", dims=("frame", "point"))
    west = towline.Parameter("m", dims=("frame", "point"))
    height = towline.Output("m", dims=("frame", "point"))
    sea = towline.Field[Any]()

    @towline.compiled
    def settle(self) -> None:
        for frame in range(len(self.moments)):
            for point in range(self.north.shape[1]):
                x, y = self.north[frame, point], self.west[frame, point]
                self.height[frame, point] = self.sea.surface_height(x, y, self.moments[frame])


def has_waves(sea: dict[str, Any]) -> bool:
    others = ("wave_height", "swell_height", "spectrum_file", "wave_series", "swell_series")
    return bool(sea.get("significant_height", sea["wave_state"] != "none")) or any(map(sea.get, others))


def is_unchanging(scenario: dict[str, Any]) -> bool:
    """Whether the scenario alone tells where the waves are.

    It does not if they come from a file, or if level, current or height change, since all that went before then counts.
    """
    series = ("level_series", "current_series", "wave_series", "swell_series")
    changes = any(map(scenario["sea"].get, ("tide_range", "tide_speed", "slack_speed", "spectrum_file", *series)))
    return not (changes or any(event["set"].startswith("sea.current") for event in scenario["events"].values()))


def surface(sea: dict[str, Any], time: Array, places: Array) -> Array:
    """The height of an unchanging sea, by frame and point. ``places`` has the x and y of each."""
    row = {"moments": time.tolist(), "north": places[..., 0].tolist(), "west": places[..., 1].tolist()}
    tables = {
        # The seabed's files may be gone by now, and the waves do not feel them.
        "sea": {key: value for key, value in sea.items() if not key.startswith(("bed_", "origin_"))},
        "water": {"kind": "side_view_surface", **row},
    }
    # Whatever the sea warns of is in the result already.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        empty = Path(folder, "surface.toml")
        empty.write_text("format = 1\n", encoding="utf-8")
        return np.asarray(towline.run(empty, tables, kinds={"side_view_surface": _Surface})["water_height"].values)

"""The report's animation of ship, lines and gear over the seabed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline_drawing.plots import Figure, animation, frames_through
from towline_drawing.results import how_to_record, is_sweep, of_kind
from towline_drawing.subjects import has_arrangement
from towline_gear._scene import Scene

if TYPE_CHECKING:
    import xarray

MOST_FRAMES = 640
# A run longer than this many seconds is shown in part, since its frames would skip whole waves.
LONGEST_WHOLE, EXCERPT = 480.0, 120.0


def side_view(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    lines, gears = of_kind(scenario, "line"), of_kind(scenario, "beam_trawl")
    if not lines or is_sweep(result) or result.sizes.get("time") == 0:
        return
    if not gears and has_arrangement(scenario):
        return
    needed = [f"{line}.node_position" for line in lines] + [f"{gear}.beam.position" for gear in gears]
    if advice := how_to_record(result, scenario, needed):
        yield advice
        return
    if "time" not in result.dims:
        if result[f"{lines[0]}_node_position"].notnull().all():
            scene = Scene(result, scenario)
            yield {"data": scene.backdrop() + scene.moving(0), "layout": scene.layout()}
            yield scene.caption
        return
    samples, remark = _excerpt(result, lines)
    scene = Scene(result, scenario, samples)
    frames = [scene.moving(frame) for frame in range(len(scene.time))]
    yield animation(scene.backdrop(), frames, scene.time, scene.tautest, scene.layout())
    yield f"{remark}{scene.caption}"


def _excerpt(result: xarray.Dataset, lines: list[str]) -> tuple[slice, str]:
    """The samples to show: all of a short run, and of a long one those around the highest tension."""
    time = result["time"].values
    tension = np.max([result[f"{line}_top_tension"].values for line in lines], axis=0)
    peak = int(tension.argmax())
    first, stop, remark = 0, len(time), ""
    if time[-1] - time[0] > LONGEST_WHOLE and len(time) > MOST_FRAMES:
        start = min(max(time[0], time[peak] - EXCERPT / 2), time[-1] - EXCERPT)
        first, stop = int(np.searchsorted(time, start)), int(np.searchsorted(time, start + EXCERPT, "right"))
        remark = f"The {EXCERPT:g} s around the highest tension, which is at {time[peak]:g} s. "
    return frames_through(peak, first, stop, MOST_FRAMES), remark

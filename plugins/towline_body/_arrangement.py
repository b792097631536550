"""The report's picture of bodies and ships with their lines and fenders."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array
from towline_body._placing import Placing
from towline_body._views import READOUT_AXES, Views
from towline_drawing.plots import Figure, animation, frames_through
from towline_drawing.results import how_to_record, is_recorded, is_sweep, of_kind, recorded
from towline_drawing.subjects import built_in, has_arrangement
from towline_drawing.surface import has_waves, is_unchanging

if TYPE_CHECKING:
    import xarray

MOST_FRAMES, MOST_READINGS = 400, 10
# In waves, a run longer than this many seconds is shown in part, since its frames would skip whole waves.
LONGEST_WHOLE, EXCERPT = 400.0, 120.0
# Without waves, Play is sped up until a frame lasts no longer than this many seconds.
LONGEST_FRAME = 0.2


def arrangement(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    if is_sweep(result) or result.sizes.get("time") == 0 or not has_arrangement(scenario):
        return
    run = _whole_samples(result if "time" in result.dims else result.expand_dims(time=[0.0]))
    if not run.sizes["time"] or "sea" not in scenario:
        return
    is_wavy = run.sizes["time"] > 1 and has_waves(scenario["sea"])
    samples, opening, remarks = _excerpt(run, _loads(run, scenario), is_wavy)
    run = run.isel(time=samples)
    placing = Placing(run, scenario)
    if placing.ships or placing.bodies or placing.lines:
        views = Views(placing, float(scenario["sea"]["depth"]))
        if is_wavy and is_unchanging(scenario):
            views.add_waves(scenario["sea"])
        elif is_wavy:
            remarks.append("The water is drawn still, since the sea changes during the run or comes from a file.")
        frames = [views.moving(frame, text) for frame, text in enumerate(_readouts(run, scenario))]
        layout = views.layout() | READOUT_AXES
        if len(frames) == 1:
            yield {"data": views.backdrop() + frames[0], "layout": layout}
        else:
            speed = 1 if is_wavy else max(1, round(float(np.diff(placing.time).mean()) / LONGEST_FRAME))
            remarks += [f"Play runs {speed} times as fast as real time."] * (speed > 1)
            yield animation(views.backdrop(), frames, placing.time, opening, layout, speed)
        yield " ".join([*_caption(placing, views, scenario), *remarks])
    if advice := how_to_record(result, scenario, placing.wanted()):
        yield advice.replace("To see this,", "To see all as it lies,") if placing.ships or placing.bodies else advice


def _loads(run: xarray.Dataset, scenario: dict[str, Any]) -> dict[str, Array]:
    keys = {line: f"{line}.top_tension" for line in of_kind(scenario, "line")}
    keys |= {fender: f"{fender}.reaction" for fender in built_in(scenario, "fender")}
    return {name: recorded(run, key) for name, key in keys.items() if is_recorded(run, key)}


def _excerpt(run: xarray.Dataset, loads: dict[str, Array], is_wavy: bool) -> tuple[slice, int, list[str]]:
    """The samples to show, the frame at which it opens, and what to say of them."""
    time = run["time"].values
    peak = int(np.max(list(loads.values()), axis=0).argmax()) if loads else 0
    first, stop, remarks = 0, len(time), ["It opens at the highest load."] * (bool(loads) and len(time) > 1)
    if is_wavy and time[-1] - time[0] > LONGEST_WHOLE and len(time) > MOST_FRAMES:
        start = min(max(time[0], time[peak] - EXCERPT / 2), time[-1] - EXCERPT)
        first, stop = int(np.searchsorted(time, start)), int(np.searchsorted(time, start + EXCERPT, "right"))
        remarks.append(f"It shows {EXCERPT:g} s of the run.")
    samples = frames_through(peak, first, stop, MOST_FRAMES)
    return samples, (peak - samples.start) // samples.step, remarks


def _whole_samples(run: xarray.Dataset) -> xarray.Dataset:
    """A run that failed may end in samples that are no numbers."""
    is_whole = np.ones(run.sizes["time"], bool)
    for name, variable in run.data_vars.items():
        if str(name).endswith(("_position", "_top_tension")) and "time" in variable.dims:
            is_whole &= np.isfinite(variable.values).reshape(len(is_whole), -1).all(axis=1)
    return run.isel(time=is_whole)


def _readouts(run: xarray.Dataset, scenario: dict[str, Any]) -> list[str]:
    loads, time = _loads(run, scenario), run["time"].values
    highest = sorted(loads, key=lambda name: -loads[name].max())[:MOST_READINGS]
    columns = [[f"{moment:.1f} s" for moment in time]] * (len(time) > 1)
    if is_recorded(run, "sea.wind"):
        north, west, _ = recorded(run, "sea.wind").T
        origins = np.degrees(np.arctan2(west, -north)).round() % 360
        columns.append([f"wind {a:.0f} m/s from {b:.0f}°" for a, b in zip(np.hypot(north, west), origins, strict=True)])
    for name in (name for name in loads if name in highest):
        scale, unit = (1e3, "kN") if loads[name].max() >= 1e3 else (1.0, "N")
        columns.append([f"{name} {load / scale:.1f} {unit}" for load in loads[name]])
    return ["\n".join(column[frame] for column in columns) for frame in range(len(time))]


def _caption(placing: Placing, views: Views, scenario: dict[str, Any]) -> Iterator[str]:
    sea = scenario["sea"]
    yield "To scale." + " Dotted lines are tracks." * (len(placing.time) > 1)
    if placing.marks():
        yield "Squares are the points that hold lines."
    if placing.fenders:
        yield "Fenders are red."
    if any(nodes.shape[1] == 2 for nodes in placing.lines.values()):
        yield "A dashed line is drawn straight between its ends."
    for name, ship in placing.ships.items():
        if ship.is_guess:
            yield f"The place of {name} is estimated, so it is drawn pale."
        if ship.is_sketch:
            yield f"The dashed hull of {name} is a sketch that spans its eyes and fenders."
        elif not len(ship.shape):
            yield f"The dashed hull of {name} shows its place and heading, but not its size."
        if (ship.is_sketch or not len(ship.shape)) and "offsets" in scenario[name]:
            yield f"The outline of {name} needs a hull's offsets, as they were in the run."
    if not views.shows_bed:
        yield "The bed is below the view."
    elif sea.get("sand_wave_height") or "bed_profile" in sea or "bed_grid" in sea:
        yield "The bed is drawn level, at sea.depth."

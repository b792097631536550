"""The report's GZ curve against the heeling lever that the warps had during a run."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from towline_drawing.plots import BLUE, ORANGE, Figure, line
from towline_drawing.results import how_to_record, is_sweep, recorded
from towline_ship import Hull
from towline_stability._figures import levers

if TYPE_CHECKING:
    import xarray

MOST_POINTS = 2000


def swing(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    if is_sweep(result) or result.sizes.get("time", 0) < 2:
        return
    watched = [table["heel"] for table in scenario["analyses"].values() if table["kind"] == "snag_outcome"]
    for name in dict.fromkeys(signal.partition(".")[0] for signal in watched):
        if scenario[name].get("kind") == "two_way_ship":
            yield from _of_ship(result, scenario, name)


def _of_ship(result: xarray.Dataset, scenario: dict[str, Any], name: str) -> Iterator[str | Figure]:
    ship, sea = scenario[name], scenario["sea"]
    sources = [source for source in scenario["connections"].values() if source.partition(".")[0] == name]
    eyes = ("_derrick", "_side", ".eye", *(f".{eye}" for eye in ship.get("eyes", {})))
    mounts = [mount for mount, source in scenario["connections"].items() if source == f"{name}.frame"]
    ports = sorted({port for port in sources if port.endswith(eyes)}) + mounts
    needed = [f"{name}.position", *(f"{port}.{part}" for port in ports for part in ("position", "force"))]
    if advice := how_to_record(result, scenario, needed + [f"{mount}.moment" for mount in mounts]):
        yield advice
        return
    offsets = Path(ship["offsets"])
    if not offsets.is_file() or hashlib.sha256(offsets.read_bytes()).hexdigest() not in result.attrs["data_files"]:
        yield f"This needs the hull's offsets, and {offsets} is gone or has changed since the run."
        return
    hull = Hull.read(offsets)
    upright = hull.hydrostatics(ship["draught"], trim=ship["trim"], density=sea["density"])

    series = functools.partial(recorded, result)
    centre, heel = series(f"{name}.position"), series(f"{name}.heel")
    moments = [np.cross(series(f"{port}.position") - centre, series(f"{port}.force")) for port in ports]
    moment = sum(moments + [series(f"{mount}.moment") for mount in mounts])
    yaw, pitch = np.radians(series(f"{name}.yaw") - ship["heading"]), np.radians(series(f"{name}.pitch"))
    ahead = np.column_stack([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), -np.sin(pitch)])
    side = np.sign(heel[np.abs(heel).argmax()]) or 1.0
    heel, lever = side * heel, side * np.sum(moment * ahead, axis=1) / (upright.displacement * sea["gravity"])

    # Up to the greatest heel, or to her beam ends.
    peak = int(np.minimum(heel, 90).argmax())
    shown = slice(0, peak + 1, peak // MOST_POINTS + 1)
    heels = np.arange(0.0, 91.0)
    righting = hull.heeled(upright, upright.metacentre_height - ship["metacentric_height"], heels).righting_lever
    times = [f"{time:.2f} s" for time in result["time"].values[shown]]
    heeling = line("heeling lever of the warps", heel[shown], lever[shown], ORANGE) | {"text": times}
    yield (
        f"{name}: the warps' lever as she heels to {heel[peak]:.1f}°, at {float(result['time'][peak]):g} s. "
        "Where it is above GZ the roll gathers speed. Damping and the hull's side force act too, and are not drawn."
    )
    yield levers([line("GZ", heels, righting, BLUE), heeling], f"heel to {'starboard' if side > 0 else 'port'} (deg)")

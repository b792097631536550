"""In which seas a trawler keeps its gear on the bed, and for how much of the time that lets it fish."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

import towline
from towline import Array
from towline_sea import NORTH_SEA

if TYPE_CHECKING:
    import xarray

STATES, DIRECTIONS, SEEDS = "sea_wave_state", "sea_waves_from", "sea_seed"
MOST_PANELS = 12
PANELS_ACROSS = 3
# From calm to storm.
COLOURS = ["#b5d8ec", "#74b3d8", "#2f86c0", "#2a9d8f", "#e0b22f", "#e67e22", "#c0392b", "#5e1a54"]


class Fishability(towline.Analysis):
    """Whether both gears stay on the bed well enough to fish.

    Swept over ``sea.waves_from`` and ``sea.wave_state``, it gives the report a polar plot and the share of North Sea
    time that can be fished.
    """

    port = towline.Signal("height of one gear above the bed", unit="m")
    starboard = towline.Signal("that of the other, or the same again", unit="m")
    limit = towline.Parameter("%", "the most lift-off with which fishing goes on", at_least=0, at_most=100)

    lift_off = towline.Output("%", "lift-off of the gear that is off the bed most")
    fishable = towline.Output("1", "fishable: 1 if the lift-off is within the limit, and else 0")

    def analyse(self, dataset: xarray.Dataset) -> None:
        lifted = (
            sum(int((block > 0).sum()) for block in self.samples(dataset, side)) for side in ("port", "starboard")
        )
        self.lift_off = 100 * max(lifted) / dataset.sizes["time"]
        self.fishable = self.lift_off <= self.limit


def fishing_time(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | dict[str, Any]]:
    for name, analysis in scenario.get("analyses", {}).items():
        lift_off = result.get(f"{name}_lift_off")
        if analysis["kind"] != "fishability" or lift_off is None or DIRECTIONS not in lift_off.dims:
            continue
        ship = next((key for key, unit in scenario.items() if isinstance(unit, dict) and "heading" in unit), "")
        heading = lift_off.coords.get(f"{ship}_heading", scenario[ship]["heading"] if ship else 0.0)
        lift_off = lift_off.assign_coords(limit=lift_off.coords.get(f"analyses_{name}_limit", analysis["limit"]))
        panels = list(_panels(lift_off.mean(SEEDS, skipna=False) if SEEDS in lift_off.dims else lift_off, heading))
        two_gears = analysis["port"] != analysis["starboard"]
        circles = {title: _all_round(panel, two_gears) for title, panel in panels[:MOST_PANELS]}
        yield (
            "Lift-off of the worse gear, in % of the time, by the direction that the waves come from."
            + " A sweep of one side is mirrored, as holds if both gears are alike." * two_gears
            + f" These are the first {MOST_PANELS} of {len(panels)} plots." * (len(panels) > MOST_PANELS)
        )
        yield _polar({title: _by_state(circle) for title, circle in circles.items()}, COLOURS, None)
        if STATES in lift_off.dims and set(lift_off[STATES].values) & NORTH_SEA.keys():
            yield from _shares(circles)
            if doubted := int((result["warnings"] != "").sum()) if "warnings" in result else 0:
                yield f"{doubted} of the cases behind these figures have a warning; read those before relying on them."


def _panels(lift_off: xarray.DataArray, heading: Any) -> Iterator[tuple[str, xarray.DataArray]]:
    """For each setting of the other keys, lift-off by the waves' bearing from the bow."""
    others = [dim for dim in lift_off.dims if dim not in (STATES, DIRECTIONS)]
    lift_off = lift_off.assign_coords(bearing=(lift_off[DIRECTIONS] - heading) % 360)
    for place in np.ndindex(*(lift_off.sizes[dim] for dim in others)):
        panel = lift_off.isel(dict(zip(others, place, strict=True)))
        yield ", ".join(_label(panel[dim]) for dim in others), panel.swap_dims({DIRECTIONS: "bearing"})


def _label(coordinate: xarray.DataArray) -> str:
    value = coordinate.item()
    if isinstance(value, str):
        return value
    unit = coordinate.attrs.get("units", "1")
    return f"{coordinate.attrs.get('source', coordinate.name)} = {value:g}{f' {unit}' * (unit != '1')}"


def _all_round(panel: xarray.DataArray, may_mirror: bool) -> xarray.DataArray:
    bearings = panel["bearing"].values
    places = np.arange(len(bearings))
    abeam = bearings[bearings % 180 > 0]
    if may_mirror and ((abeam < 180).all() or (abeam > 180).all()):
        bearings, places = np.append(bearings, -bearings % 360), np.tile(places, 2)
    bearings, first = np.unique(bearings, return_index=True)
    return panel.isel(bearing=places[first]).assign_coords(bearing=bearings)


def _by_state(circle: xarray.DataArray) -> dict[str, xarray.DataArray]:
    if STATES not in circle.dims:
        return {"lift-off": circle}
    return {str(state): circle.isel({STATES: n}) for n, state in enumerate(circle[STATES].values)}


def _shares(circles: dict[str, xarray.DataArray]) -> Iterator[str | dict[str, Any]]:
    first = next(iter(circles.values()))
    occurs = [NORTH_SEA[state].occurrence if state in NORTH_SEA else 0.0 for state in first[STATES].values]
    weights = first[STATES].copy(data=occurs)
    shares = {title: ((circle <= circle["limit"]) * weights).sum(STATES) for title, circle in circles.items()}
    unknown = sum(int(circle.isnull().any()) for circle in circles.values())
    limits = " or ".join(dict.fromkeys(f"{limit:g}" for c in circles.values() for limit in np.ravel(c["limit"])))
    yield (
        f"The share of North Sea time with at most {limits} % lift-off. The sea states swept make up "
        f"{sum(occurs):.3g} % of the time, and the rest is not counted. Only the gear's contact with the bed is "
        "judged, not the safety of ship and crew." + " A case with no result counts as unfishable." * bool(unknown)
    )
    for title, share in shares.items():
        mean = np.average(share.values, weights=_sectors(share["bearing"].values))
        yield (
            f"{title}{': ' * bool(title)}{mean:.0f} % over the headings swept, from {float(share.min()):.0f} % on the "
            f"worst to {float(share.max()):.0f} % on the best."
        )
    yield _polar(
        {"Time that can be fished (%)": {t or "share": s for t, s in shares.items()}}, COLOURS[2:][::-1], 100.0
    )


def _sectors(bearings: Array) -> Array:
    """The angle that each bearing stands for."""
    gaps = np.diff(bearings, append=bearings[0] + 360)
    return np.asarray(gaps + np.roll(gaps, 1))


def _polar(panels: dict[str, dict[str, xarray.DataArray]], colours: list[str], top: float | None) -> dict[str, Any]:
    across = min(len(panels), PANELS_ACROSS)
    rows = -(-len(panels) // across)
    top = top or max(1.0, *(float(line.fillna(0).max()) for lines in panels.values() for line in lines.values()))
    compass = {
        "direction": "clockwise",
        "rotation": 90,
        "tickvals": list(range(0, 360, 45)),
        "ticktext": ["bow", "45°", "stbd", "135°", "stern", "225°", "port", "315°"],
    }
    layout: dict[str, Any] = {
        "height": 400 * rows + 60,
        "annotations": [],
        "legend": {"orientation": "h", "y": 0, "yanchor": "top"},
    }
    traces = []
    for number, (title, lines) in enumerate(panels.items()):
        row, column = divmod(number, across)
        subplot, upper = f"polar{number + 1 if number else ''}", 1 - row / rows
        layout[subplot] = {
            "domain": {
                "x": [(column + 0.12) / across, (column + 0.88) / across],
                "y": [upper - 0.92 / rows, upper - 0.14 / rows],
            },
            "angularaxis": compass,
            "radialaxis": {"range": [0, 1.03 * top], "angle": 67.5, "tickangle": 67.5, "nticks": 6},
        }
        place = {"x": (column + 0.5) / across, "y": upper, "xref": "paper", "yref": "paper", "xanchor": "center"}
        layout["annotations"].append({"text": title, "showarrow": False, "font": {"size": 14}, **place})
        for order, (name, line) in enumerate(lines.items()):
            closed = line.isel(bearing=[*range(line.size), 0])
            traces.append(
                {
                    "type": "scatterpolar",
                    "subplot": subplot,
                    "theta": closed["bearing"].values,
                    "r": closed.values,
                    "name": name,
                    "legendgroup": name,
                    "showlegend": not number,
                    "mode": "lines+markers",
                    "marker": {"size": 4},
                    "line": {"color": colours[order * max(1, len(colours) // len(lines)) % len(colours)]},
                }
            )
    return {"data": traces, "layout": layout}

"""The report's moment lines and load spectra."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline import Array
from towline_drawing.plots import BLUE, GREEN, INK, ORANGE, Figure, axis, chart, line
from towline_drawing.results import case_label, how_to_record, is_sweep, key_of, of_kind
from towline_rigging._cycles import MEGAPASCAL, count_cycles

if TYPE_CHECKING:
    import xarray

MOST_POINTS = 400


def moment_lines(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    derricks = of_kind(scenario, "derrick")
    if not derricks or is_sweep(result) or result.sizes.get("time") == 0:
        return
    recorded = [name for name in derricks if f"{name}_moment_lines" in result and f"{name}_moment_station" in result]
    if not recorded:
        yield how_to_record(result, scenario, [f"{derricks[0]}.moment_station", f"{derricks[0]}.moment_lines"])
    for outcome in of_kind(scenario["analyses"], "snag_outcome") if "time" in result.dims else []:
        if np.isfinite(capsize := float(result.get(f"{outcome}_capsize_time", np.nan))):
            result = result.sel(time=slice(None, capsize))
    for name in recorded:
        state, when = result, ""
        if "time" in result.dims:
            state = result.isel(time=int(result[f"{name}_stress"].values.argmax()))
            when = f" at its greatest stress, at {float(state['time']):g} s"
        ends, lines = state[f"{name}_moment_station"].values, state[f"{name}_moment_lines"].values / 1e3
        if not np.isfinite(lines).all():
            continue
        # The three moments are straight between loads, but the ideal moment is not.
        stations = np.linspace(ends[::2], ends[1::2], 16, axis=1).ravel()
        moments = np.linspace(lines[::2, :3], lines[1::2, :3], 16, axis=1).reshape(-1, 3).T
        ideal = np.sqrt(np.array([1, 1, 0.75]) @ moments**2)
        traces = [
            line("vertical bending", stations, moments[0], BLUE),
            line("horizontal bending", stations, moments[1], ORANGE),
            line("torsion", stations, moments[2], GREEN),
            line("ideal moment", stations, ideal, INK, width=3),
        ]
        yield (
            f"{name}{when}: the ideal moment peaks at {ideal.max():.3g} kN m, {stations[ideal.argmax()]:.3g} m from "
            f"the gooseneck, and the buckling safety is {float(state[f'{name}_buckling_safety']):.3g}."
        )
        yield chart(traces, axis("distance from the gooseneck (m)"), axis("moment (kN m)"), 380)


def load_spectra(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str | Figure]:
    for name in of_kind(scenario["analyses"], "fatigue"):
        if f"{name}_damage_per_year" not in result:
            continue
        if is_sweep(result):
            yield from _over_sea_states(result, name)
        elif np.isfinite(result[f"{name}_cycles"]):
            yield from _of_signal(result, name, scenario["analyses"][name])
    for name in [] if is_sweep(result) else of_kind(scenario, "fatigue_life"):
        state = result.isel(time=0) if result.sizes.get("time") else result
        if f"{name}_block_cycles" in state and (cycles := state[f"{name}_block_cycles"].values).sum() > 0:
            yield f"{name}: the load spectrum of a year, in blocks. {_life(float(state[f'{name}_damage_per_year']))}"
            yield _spectrum(state[f"{name}_block_range"].values, cycles, "in this block or a higher one, in a year")


def _life(damage: float) -> str:
    return f"Miner's sum is {damage:.3g} a year" + (f", for a life of {1 / damage:.3g} years." if damage else ".")


def _beyond(count: float) -> str:
    return f" {count:g} cycles lie above the S-N curve's first row, so the sum is a guess." if count else ""


def _of_signal(result: xarray.Dataset, name: str, settings: dict[str, Any]) -> Iterator[str | Figure]:
    signal = next(each for each in result.values() if each.attrs.get("source") == settings["signal"])
    history = signal.sel(time=slice(settings["start"], settings.get("end"))).values
    cycles = count_cycles((history * MEGAPASCAL / settings["load_per_megapascal"]).tolist())
    if cycles.counts.any():
        yield (
            f"{name}: the load spectrum of {settings['signal']}, for {settings['share']:g} % of the year. "
            f"{_life(float(result[f'{name}_damage_per_year']))}{_beyond(float(result[f'{name}_cycles_off_curve']))}"
        )
        order = np.argsort(-cycles.range)
        yield _spectrum(cycles.range[order], cycles.counts[order], "of at least this range, in the run")


def _over_sea_states(result: xarray.Dataset, name: str) -> Iterator[str | Figure]:
    """The sea states are the cases along which the analysis's share of the year is swept."""
    damage, key = result[f"{name}_damage_per_year"], f"analyses.{name}.share"
    share = next((each for each in result.coords.values() if each.attrs.get("source") == key), None)
    if share is None:
        yield f'{name}: to sum the damage over sea states, sweep "{key}" together with them.'
        return
    states = share.dims[0]
    if float(share.sum()) > 100 + 1e-9:
        yield f"{name}: the shares add up to {float(share.sum()):g} %, more than the year, so they are not summed."
        return
    others = [str(dim) for dim in damage.dims if dim != states]
    total, beyond = damage.sum(states, skipna=False), result[f"{name}_cycles_off_curve"].sum(states)
    bars = []
    for place in np.ndindex(total.shape):
        case = dict(zip(others, place, strict=True))
        label = case_label(result, case)
        summed = float(total[case])
        outcome = "A case is missing, so there is no sum." if np.isnan(summed) else _life(summed)
        yield (
            f"{', '.join(filter(None, [name, label]))}, over {share.size} sea states that make up "
            f"{float(share.sum()):g} % of the year. {outcome}{_beyond(float(beyond[case]))}"
        )
        bars.append({"type": "bar", "name": label, "y": damage[case].values})
    naming = next(
        (each for each in result.coords.values() if each.dims == (states,) and each.name not in (states, share.name)),
        result[states],
    )
    labels = [f"{state}\n{part:g} %" for state, part in zip(naming.values, share.values, strict=True)]
    along = axis(f"{key_of(naming)}, and its share of the year", type="category")
    yield chart([bar | {"x": labels} for bar in bars], along, axis("Miner's sum in a year"), 340)


def _spectrum(ranges: Array, counts: Array, which: str) -> Figure:
    """``ranges`` fall. The plot is of each against the cycles that are at least as large."""
    total = np.cumsum(counts)
    ranges, total = ranges[counts > 0] / MEGAPASCAL, total[counts > 0]
    shown = np.unique(np.geomspace(1, len(total), MOST_POINTS).round().astype(int) - 1)
    shares = [
        f"{100 * ranges[i] / ranges[0]:.0f} % of the greatest, {100 * total[i] / total[-1]:.2g} % of all" for i in shown
    ]
    steps = line("spectrum", total[shown], ranges[shown], BLUE, shape="vh")
    steps |= {"text": shares, "mode": "lines+markers", "marker": {"size": 4}}
    along = axis(f"cycles {which}", type="log", tickformat=",", dtick=1 if total[-1] > 100 * total[0] else "D2")
    return chart([steps], along, axis("stress range (MPa)", rangemode="tozero"), 340)

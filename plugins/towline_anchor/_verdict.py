"""The report's answer in words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from towline_anchor._cases import MOST_CASES, Case, ships
from towline_anchor._limits import STRONGEST_WIND
from towline_anchor._motion import SLOWEST_GROWTH

if TYPE_CHECKING:
    import xarray

# A share of the load from the filled-in parts of the curves that is worth a remark.
NOTABLE_FILL = 0.25
# The drift force goes with the square of the waves' height, so the highest of 1000 gives this many times the mean.
HIGHEST_GROUP = math.log(1000)
# A timed sweep may have kept only some of its series.
NEEDED = (
    *("chain_force", "peak_chain_force", "heading", "fishtails"),
    *("anchor_load", "anchor_holding", "anchor_drag", "anchor_laid"),
    *("swinging_radius", "reach", "berth_margin", "least_length", "least_shackles"),
)


def verdict(result: xarray.Dataset, scenario: dict[str, Any]) -> Iterator[str]:
    is_timed = bool(scenario["run"]["duration"])
    for ship in ships(result, scenario):
        if not ship.has(*NEEDED) or not ship("chain_force").size:
            yield "There is no verdict: the result lacks the ship's outputs. Of a sweep, keep all the series."
            continue
        if result.attrs.get("status") == "incomplete":
            yield "The result is incomplete, and what follows covers only the part that was run."
        if result.attrs.get("warnings"):
            yield "The run gave warnings, and they may overturn this verdict. Read them first."
        if ship.size > MOST_CASES and not is_timed and not np.isnan(ship("limiting_wind")).all():
            yield _labelled(ship, _limits(ship))
        elif ship.size > MOST_CASES:
            yield _labelled(ship, _of_timed_sweep(ship) if is_timed else _of_steady_sweep(ship))
        for case in ship.shown("chain_force"):
            sentences = _of_timed_run(case) if is_timed else _of_steady_state(case)
            yield _labelled(case, sentences)
            if ship.size == 1:
                yield " ".join([*([] if is_timed else _equilibria(case)), *_room(case)])
        yield " ".join(_basis(ship))


def _labelled(case: Case, sentences: Iterator[str]) -> str:
    return " ".join([f"{case.label[:1].upper()}{case.label[1:]}:"] * bool(case.label) + list(sentences))


def _force(newtons: Any) -> str:
    return f"{float(newtons) / 1000:,.0f} kN" if newtons >= 1e4 else f"{float(newtons) / 1000:.2g} kN"


def _time(seconds: Any) -> str:
    return f"{seconds / 3600:.1f} h" if seconds >= 7200 else f"{seconds / 60:.{0 if seconds >= 600 else 1}f} min"


def _groups_may_drag(case: Case) -> Any:
    """Whether the highest wave group would drag the anchor, if the chain took all of it."""
    return case("chain_force") + (HIGHEST_GROUP - 1) * case.wave_force > case("holding_power")


def _of_steady_state(case: Case) -> Iterator[str]:
    ratio, yawed = float(case("load_ratio")), float(case("yawed_load_ratio"))
    if ratio > 1:
        yield "The anchor drags."
    elif yawed > 1 or case("fishtails"):
        yield "The anchor holds only while the ship lies still, and may drag."
    elif _groups_may_drag(case):
        yield "The anchor holds the mean load, but groups of high waves may drag it."
    else:
        yield "The anchor holds."
    yield (
        f"At the worst stable heading, {float(case('heading')):.0f}°, the chain force is "
        f"{_force(case('chain_force'))}, which is {ratio:.0%} of the holding power of {_force(case('holding_power'))}. "
        f"Yawed by 3° it is {_force(case('yawed_chain_force'))}, or {yawed:.0%}."
    )
    if case.wave_force:
        yield (
            f"That counts waves from {round(float(case.waves_from)) % 360}°, with a mean drift force of "
            f"{_force(case.wave_force)}. Wave groups raise the chain force above its mean; a timed run gives the peak."
        )
    if case("fishtails"):
        growth = np.where(case("equilibrium_stable") == 1, case("equilibrium_growth_rate"), -np.inf)
        period = case("equilibrium_period")[growth.argmax()]
        swing = f"swings with a period of {_time(period)}" if math.isfinite(period) else "sheers off"
        yield (
            f"The ship fishtails: it {swing}, doubling every {_time(math.log(2) / growth.max())}. The peak load can "
            "be several times the steady one; a timed run gives it."
        )
    elif case("growth_rate") > -SLOWEST_GROWTH:
        yield "Its swinging is hardly damped, so gusts can build it up."
    if case("uplift_angle") > 0:
        yield (
            f"The chain lifts the anchor at {float(case('uplift_angle')):.1f}°; a level pull takes "
            f"{float(case('needed_length')):.0f} m of it."
        )
    if not np.isnan(case("limiting_wind")):
        yield from _limits(case)
    if case("filled_share") > NOTABLE_FILL:
        yield f"These forces are indicative: {float(case('filled_share')):.0%} of the load is from filled-in curves."


def _limits(ship: Case) -> Iterator[str]:
    for output, event in (
        ("limiting_wind", "drags the anchor"),
        ("yawed_limiting_wind", "drags it when the ship is yawed by 3°"),
        ("fishtailing_wind", "makes the ship fishtail"),
    ):
        lightest = np.nanmin(ship(output))
        where = f", with {_worst(ship, -ship(output)).label}" if ship.swept else ""
        if math.isinf(lightest):
            yield f"No wind up to {STRONGEST_WIND:g} m/s {event}."
        elif lightest:
            yield f"The lightest wind that {event} is {lightest:.1f} m/s{where}."
        elif ship.wave_force.any():
            yield f"With no wind, the load of current and waves {event}{where}."
        else:
            yield f"The current alone {event}{where}."
    if ship.wave_force.any():
        yield "The waves stay as given whatever the wind, and these limits count only their mean force."


def _equilibria(case: Case) -> Iterator[str]:
    columns = (case(f"equilibrium_{name}") for name in ("heading", "stable", "chain_force"))
    found = [
        f"{heading:.0f}° ({'stable' if stable else 'unstable'}, {_force(force)})"
        for heading, stable, force in zip(*columns, strict=True)
        if not math.isnan(heading)
    ]
    yield f"The headings of equilibrium are {', '.join(found)}."


def _of_timed_run(case: Case) -> Iterator[str]:
    time, drags = case.result["time"].values, np.nan_to_num(case("anchor_drag"))
    laid = case("anchor_laid")[0] > 0  # One that is dropped underfoot is meant to drag.
    ratios = np.nan_to_num(case("anchor_load") / case("anchor_holding"))[:, laid].max(axis=1)
    dragged, peak = drags[:, laid].max(axis=1), case("peak_chain_force")[-1]
    # The peak may fall between two samples.
    most = max(ratios.max(), peak / np.nanmax(case("anchor_holding")))
    if dragged[-1] > 0:
        since = time[np.argmax(dragged > 0)]
        is_moving = len(time) > 1 and bool(dragged[-1] > dragged[-2])
        yield (
            f"The anchor drags: {dragged[-1]:,.{0 if dragged[-1] > 10 else 2}f} m in all, first after {_time(since)}"
            f"{', and it is still dragging at the end' * is_moving}."
        )
    elif most > 1 and not case.settings["quasi_static"]:
        yield "The anchor holds, but only just."
    elif most > 1:
        since = time[np.argmax(ratios >= min(1, ratios.max()))]
        yield f"The anchor would drag, first after {_time(since)}; this run holds it in place."
    else:
        yield f"The anchor holds, at up to {most:.0%} of its holding power."
    yield f"The chain force peaks at {_force(peak)}."
    if (most_felt := case.wave_force.max()) and case.has("wave_angle"):
        direction = round(case.waves_from[case.wave_force.argmax()]) % 360
        yield f"That counts waves from {direction}°, with a mean drift force of up to {_force(most_felt)}."
    if case.settings["quasi_static"]:
        yield f"The run is quasi-static, so it misses fishtailing{', wave groups' * bool(most_felt)} and snatch loads."
    elif (swing := np.ptp(case("heading")[len(time) * 3 // 4 :])) < 1:
        yield "In the last quarter of the run the heading is steady."
    else:
        yield f"In the last quarter of the run the heading ranges over {swing:.0f}°."
    for anchor in np.flatnonzero(~laid & (drags[-1] > 0)):
        yield f"Anchor {anchor + 1}, dropped underfoot, is drawn {drags[-1, anchor]:.0f} m over the bed."
    if case("fishtails")[0] and laid.all():
        yield "The equilibrium at the start fishtails."


def _room(case: Case) -> Iterator[str]:
    radius, reach, margin = (float(np.ravel(case(name))[-1]) for name in ("swinging_radius", "reach", "berth_margin"))
    yield f"The swinging circle has a radius of {radius:.0f} m."
    if reach > radius + 1:
        yield f"The hull reaches {reach:,.0f} m from where the anchor was laid."
    if not math.isnan(margin):
        yield f"The berth has {margin:,.0f} m to spare." if margin >= 0 else f"The berth is {-margin:,.0f} m too small."
    length, shackles = (float(np.ravel(case(name))[0]) for name in ("least_length", "least_shackles"))
    yield f"The anchor's full holding takes at least {length:.0f} m of chain, or {shackles:g} shackles."


def _worst(ship: Case, values: Any) -> Case:
    return ship._replace(label="").at(
        ship.swept, [int(i) for i in np.unravel_index(np.nanargmax(values), values.shape)]
    )


def _of_steady_sweep(ship: Case) -> Iterator[str]:
    ratio = ship("load_ratio")
    known, drags = ~np.isnan(ratio), ratio > 1
    doubtful = ~drags & ((ship("yawed_load_ratio") > 1) | (ship("fishtails") > 0))
    by_groups = ~drags & ~doubtful & _groups_may_drag(ship) if ship.wave_force.any() else np.zeros_like(drags)
    holds = known & ~drags & ~doubtful & ~by_groups
    yield f"Of {known.sum()} cases, the anchor holds in {holds.sum()} and drags in {drags.sum()}."
    if doubtful.any():
        yield f"In {doubtful.sum()} it may drag: there a yaw of 3° is too much for it, or the ship fishtails."
    if by_groups.any():
        yield f"In {by_groups.sum()} it holds the mean load, but groups of high waves may drag it."
    if known.any():
        worst = _worst(ship, ratio)
        yield (
            f"The worst is {worst.label}, with {_force(worst('chain_force'))}, which is "
            f"{float(worst('load_ratio')):.0%} of the holding power."
        )
    if indicative := (ship("filled_share") > NOTABLE_FILL).sum():
        yield f"In {indicative} cases the forces are indicative, since they lean on filled-in parts of the curves."


def _of_timed_sweep(ship: Case) -> Iterator[str]:
    laid = ship("anchor_laid") > 0
    over = (ship("anchor_drag") > 0) | (ship("anchor_load") > ship("anchor_holding"))
    peaks = np.fmax.reduce(ship("peak_chain_force"), axis=-1)
    yield f"An anchor drags in {(laid & over).any(axis=(-1, -2)).sum()} of {(~np.isnan(peaks)).sum()} cases."
    if not np.isnan(peaks).all():
        yield f"The chain force is highest, at {_force(np.nanmax(peaks))}, with {_worst(ship, peaks).label}."


def _basis(ship: Case) -> Iterator[str]:
    settings = ship.settings
    is_own = {"wind": "wind_table" in settings or settings["wind_curves"] != "identified"}
    if flows := [flow for flow in ("wind", "current") if not is_own.get(flow, f"{flow}_table" in settings)]:
        yield f"The {' and '.join(flows)} curves are identified from printed tables, not measured."
    if ship.wave_force.any():
        yield "Holding power follows rules of thumb, and added mass and damping are estimates."
        yield "The waves' drift force is estimated from the main dimensions, and heave and pitch are left out."
    else:
        yield "Holding power follows rules of thumb, added mass and damping are estimates, and waves are left out."
    for other in settings["alongside"]:
        yield f"The ship alongside to {other['side']} has an assumed shielding of {other['shielding']:.0%}."

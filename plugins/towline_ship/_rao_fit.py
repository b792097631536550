"""Whether a table of RAOs was made for this ship, this loading and this depth.

Each limit is the difference that changes some significant motion by 5 to 10 %. They were found by computing the
trawler's table again with one thing changed; docs/raos.md has the figures.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from towline import Array
from towline_sea import Sea
from towline_sea._spectra import wave_number
from towline_ship._loading import Condition
from towline_ship._rao_files.listing import Basis

# Shares by which the ship may differ from the table's.
GM_SHARE, DAMPING_SHARE, RADIUS_SHARE, DRAUGHT_SHARE, SIZE_SHARE = 0.02, 0.07, 0.025, 0.03, 0.05
# The offsets may reach beyond the perpendiculars, and a coarse mesh loses waterplane at the ends.
LENGTH_SHARE = 0.12
# Shares of the length: for trim, and for the place of the centre of gravity along and across the ship.
TRIM_SHARE, PLACE_SHARE = 0.005, 0.02
# Shares of the breadth, for its height: if GM is known to agree, and if that height is all that tells of GM.
HEIGHT_SHARE, KG_SHARE = 0.04, 0.01
# The radii of gyration that a hull can have, over its breadth and over its length. A full box has 0.29.
ROLL_RADII, PITCH_RADII = (0.15, 0.65), (0.12, 0.38)
MOST_DEPTH_EFFECT = 0.10


def loading_warning(basis: Basis, condition: Condition, origin: Array, centre_of_gravity: Array | None) -> str | None:
    """``origin`` and ``centre_of_gravity`` are the table's, in the offsets' axes."""
    loading = [*_other_hull(basis, condition), *_other_loading(basis, condition)]
    places = [*_misplaced(basis, condition, origin, centre_of_gravity), *impossible_radii(condition)]
    if not (loading or places):
        return None
    check = "check those keys, " if places else ""
    return (
        f"does not fit this ship as it is loaded, so its motions in waves are wrong: {'; '.join(loading + places)}. "
        f"To mend that, {check}make a table for this case, or give hydrodynamics, the database that "
        "`towline hydrodynamics` makes"
    )


def _differs(own: float | None, tables: float | None, share: float) -> bool:
    return own is not None and tables is not None and abs(own - tables) > share * abs(tables)


def _other_hull(basis: Basis, condition: Condition) -> Iterator[str]:
    hull, upright = condition.hull, condition.upright
    for name, own, tables, share, unit, scale in (
        ("a length", hull.length, basis.length, LENGTH_SHARE, "m", 1.0),
        ("a breadth", hull.breadth, basis.breadth, SIZE_SHARE, "m", 1.0),
        ("a waterplane", upright.waterplane_area, basis.waterplane_area, LENGTH_SHARE, "m2", 1.0),
        ("a draught", upright.draught, basis.draught, DRAUGHT_SHARE, "m", 1.0),
        ("a displacement", upright.displacement, basis.mass, SIZE_SHARE, "t", 1e-3),
    ):
        if tables is not None and _differs(own, tables, share):
            yield f"it is for {name} of {tables * scale:.4g} {unit}, not {own * scale:.4g}"
    if basis.trim is not None and abs(upright.trim - basis.trim) > TRIM_SHARE * hull.length:
        yield f"it is for a trim of {basis.trim:g} m, not {upright.trim:g}"


def _other_loading(basis: Basis, condition: Condition) -> Iterator[str]:
    own, stated, declared = condition.metacentric_height, condition.rao_metacentric_height, basis.metacentric_height
    if _differs(stated, declared, GM_SHARE):
        yield f"it is for a GM of {declared:.3g} m, but rao_metacentric_height is {stated:g} m"
    elif _differs(own, stated or declared, GM_SHARE):
        yield f"metacentric_height is {own:g} m, but rao_metacentric_height is {stated or declared:.3g} m"
    if _differs(condition.roll_damping, basis.roll_damping, DAMPING_SHARE):
        yield f"roll_damping is {condition.roll_damping:g}, but it is for {basis.roll_damping:g}"
    radii = basis.gyration_radii
    # The radius in yaw hardly matters to the motions that are tabled.
    if (
        radii is not None
        and (np.abs(condition.gyration_radii - radii) > np.array([1, 1, 4]) * RADIUS_SHARE * radii).any()
    ):
        yield f"gyration_radii are {_listed(condition.gyration_radii)} m, but it is for {_listed(radii)}"


def _misplaced(basis: Basis, condition: Condition, origin: Array, centre: Array | None) -> Iterator[str]:
    hull, own = condition.hull, condition.centre_of_gravity
    stern, (keel, deck) = hull._sections[0].x, _heights(condition)
    # Origins lie at a perpendicular, on the base line or at the top of a deckhouse, but no further off than this.
    margins = np.array([0.15 * hull.length, 0.0, hull.breadth])
    low, high = np.array([[stern, -hull.breadth / 2, keel], [stern + hull.length, hull.breadth / 2, deck]])
    if centre is None:
        if (origin < low - margins).any() or (origin > high + margins).any():
            yield f"rao_origin, {_listed(origin)}, lies outside the hull, which spans {_listed(low)} to {_listed(high)}"
        return
    is_off = np.abs(centre - own) > PLACE_SHARE * hull.length
    if basis.metacentric_height is None:
        is_off[2] = abs(centre[2] - own[2]) > max(KG_SHARE * hull.breadth, GM_SHARE * condition.metacentric_height)
    else:
        # A difference in GM is reported as such, and explains as much of the height.
        rise = condition.metacentric_height - basis.metacentric_height
        is_off[2] = abs(centre[2] - own[2] - rise) > HEIGHT_SHARE * hull.breadth
    if is_off.any():
        yield f"rao_origin puts its centre of gravity at {_listed(centre)}, but the ship's is at {_listed(own)}"


def impossible_radii(condition: Condition) -> Iterator[str]:
    hull, (roll, pitch, yaw), (keel, deck) = condition.hull, condition.gyration_radii, _heights(condition)
    for name, radius, shares, side, extent in (
        ("roll", roll, ROLL_RADII, "breadth", hull.breadth),
        ("pitch", pitch, PITCH_RADII, "length", hull.length),
        ("yaw", yaw, PITCH_RADII, "length", hull.length),
    ):
        other = hull.breadth if name == "yaw" else deck - keel
        if not shares[0] * extent <= radius <= shares[1] * math.hypot(extent, other):
            yield f"gyration_radii has {radius:g} m in {name}, which is {radius / extent:.2g} of the hull's {side}"


def _heights(condition: Condition) -> tuple[float, float]:
    heights = np.concatenate([section.z for section in condition.hull._sections])
    return float(heights.min()), float(heights.max())


def _listed(values: Array) -> str:
    return f"[{', '.join(f'{round(value, 3) + 0.0:.4g}' for value in values)}]"


def depth_warning(basis: Basis, shown: Sequence[float], sea: Sea, condition: Condition | None) -> str | None:
    """``shown`` are the depths that the table's long waves agree with. They serve if it declares none."""
    depths = shown if basis.depth is None else [basis.depth]
    draught = condition.upright.draught - _heights(condition)[0] if condition else None
    effects = [_depth_effect(depth, sea, basis.draught or draught) for depth in depths]
    if not effects or min(effects) <= MOST_DEPTH_EFFECT:
        return None
    depth = max(depths) if math.isinf(max(depths)) else float(np.median(depths))
    if basis.depth is None:
        made_for = (
            f"is, by its longest waves, for {'deep water' if math.isinf(depth) else f'a depth near {depth:.2g} m'}"
        )
    else:
        made_for = f"is for {'deep water' if math.isinf(depth) else f'a depth of {depth:g} m'}"
    database = "give hydrodynamics" if condition else "use a two_way_ship with hydrodynamics"
    return (
        f"{made_for}, but sea.depth is {sea.depth:g} m, and these waves feel the difference: the motions may be wrong "
        f"by over {100 * MOST_DEPTH_EFFECT:.0f} %. Make a table for this depth, or {database}, the database that "
        "`towline hydrodynamics` makes"
    )


def _depth_effect(depth: float, sea: Sea, draught: float | None) -> float:
    """An estimate of the largest share by which a significant motion changes from ``depth`` to the sea's.

    The bed stretches a wave's orbit and steepens its slope alike, by the ratio of the wave numbers. The hull feels
    more than that when it is near the bed; the factor for this is fitted to the trawler in 8 to 45 m.
    """
    here = wave_number(sea.wave_frequency, sea.depth, sea.gravity)
    there = (
        sea.wave_frequency**2 / sea.gravity
        if math.isinf(depth)
        else wave_number(sea.wave_frequency, depth, sea.gravity)
    )
    stretch = math.sqrt(np.average((here / there - 1) ** 2, weights=sea.wave_amplitude**2))
    clearance = 1 - draught / min(depth, sea.depth) if draught else 0.87
    return stretch / min(max(clearance, 0.7), 1.0) ** 3

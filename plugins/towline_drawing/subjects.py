"""Which of a scenario's units the picture of the arrangement draws, and whether there is one."""

from __future__ import annotations

from typing import Any

from towline_drawing.results import of_kind

# A user's own kind may have the same name, and a result of the first release has a ship that cannot be moored.
# Only the built-in kinds of today have these keys.
_KEYS = {
    "mass": {"released", "submerged", "drag_area"},
    "body": {"released", "submerged", "shape_centre"},
    "fender": {"side", "extent", "rated_compression"},
    "two_way_ship": {"offsets", "wind_curves"},
}


def built_in(scenario: dict[str, Any], *kinds: str) -> list[str]:
    """The names of the units of these built-in kinds."""
    return [name for name in of_kind(scenario, *kinds) if _KEYS[scenario[name]["kind"]] <= scenario[name].keys()]


def ends_of(scenario: dict[str, Any], line: str) -> list[str]:
    """What a line's top and bottom are joined to: a port, or "free"."""
    return [scenario["connections"].get(f"{line}.{end}", "free") for end in ("top", "bottom")]


def has_arrangement(scenario: dict[str, Any]) -> bool:
    """Whether there is a mass, a body or a fender, or a ship on a line to a point."""
    ships, points = set(built_in(scenario, "two_way_ship")), set(of_kind(scenario, "point"))
    joined = [{port.partition(".")[0] for port in ends_of(scenario, line)} for line in of_kind(scenario, "line")]
    return bool(built_in(scenario, "mass", "body", "fender")) or any(two & ships and two & points for two in joined)

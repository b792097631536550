"""Laying out the wiring diagram: units as boxes in columns, with a row for each connected member."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from towline._api.ports import FREE
from towline._report.result import Result
from towline._scenario.addresses import result_name
from towline._scenario.units import SECTIONS

HEAD, ROW, GAP, LETTER, PADDING = 46, 22, 72, 7.6, 14


@dataclass
class Box:
    name: str
    kind: str
    members: list[str] = field(default_factory=list)
    x: float = 0
    y: float = 0
    width: float = 0

    @property
    def height(self) -> float:
        return HEAD + ROW * len(self.members) + 6 * bool(self.members)

    def level(self, member: str) -> float:
        return self.y + HEAD + ROW * (self.members.index(member) + 0.5) + 3


class Link(NamedTuple):
    source: str
    target: str
    is_mechanical: bool
    path: str


class Diagram(NamedTuple):
    boxes: list[Box]
    links: list[Link]
    width: float
    height: float


def diagram(result: Result) -> Diagram:
    connections: dict[str, str] = {
        key: source for key, source in result.scenario["connections"].items() if source != FREE
    }
    boxes = {
        name: Box(name, str(table.get("kind", "shared field")))
        for name, table in result.scenario.items()
        if isinstance(table, dict) and name not in (*SECTIONS, "sweep")
    }
    ends = [(_split(origin), _split(target)) for target, origin in connections.items()]
    columns = _columns(list(boxes), [(origin[0], target[0]) for origin, target in ends])
    rank = {name: (number, row) for number, column in enumerate(columns) for row, name in enumerate(column)}
    # Members in the order of the units that they lead to, so that few links cross.
    for (unit, member), _ in sorted([*ends, *(pair[::-1] for pair in ends)], key=lambda pair: rank[pair[1][0]]):
        if member not in boxes[unit].members:
            boxes[unit].members.append(member)
    width, height = _place([[boxes[name] for name in column] for column in columns])
    links = []
    for (target, origin), (start, end) in zip(connections.items(), ends, strict=True):
        stem = result_name(f"{target}.coupling")
        is_mechanical = f"{stem}_energy" in result.dataset or f"{stem}_error" in result.dataset
        links.append(Link(origin, target, is_mechanical, _curve(boxes[start[0]], start[1], boxes[end[0]], end[1])))
    return Diagram(list(boxes.values()), links, width, height)


def _split(address: str) -> tuple[str, str]:
    unit, _, member = address.partition(".")
    return unit, member


def _columns(units: list[str], links: list[tuple[str, str]]) -> list[list[str]]:
    """Breadth first, so that a link never spans a column and so never runs through a box."""
    near: dict[str, list[str]] = {unit: [] for unit in units}
    for origin, target in links:
        near[origin].append(target)
        near[target].append(origin)

    def spread(column: list[str]) -> list[list[str]]:
        found, seen = [], set(column)
        while column:
            found.append(column)
            column = list(dict.fromkeys(other for unit in column for other in near[unit] if other not in seen))
            seen.update(column)
        return found

    columns: list[list[str]] = []
    left = [unit for unit in units if near[unit]]
    while left:
        # Start from an end of the longest chain, along with whatever else only feeds the same unit.
        first = max(left, key=lambda unit: (len(spread([unit])), len(near[near[unit][0]])))
        group = spread([unit for unit in left if unit == first or _twins(unit, first, near, links)])
        columns += [[] for _ in group[len(columns) :]]
        for column, more in zip(columns, group, strict=False):
            column += more
        left = [unit for unit in left if not any(unit in column for column in group)]
    alone = [unit for unit in units if not near[unit]]
    return columns + [alone[start : start + 3] for start in range(0, len(alone), 3)]


def _twins(unit: str, other: str, near: dict[str, list[str]], links: list[tuple[str, str]]) -> bool:
    return set(near[unit]) == set(near[other]) and all(target != unit for _, target in links)


def _place(columns: list[list[Box]]) -> tuple[float, float]:
    heights = [sum(box.height + 16 for box in column) - 16 for column in columns]
    x, tallest = 2.0, max(heights, default=0)
    for column, height in zip(columns, heights, strict=True):
        letters = max(len(text) for box in column for text in (box.name + "  ", box.kind, *box.members))
        y, width = 2 + (tallest - height) / 2, max(110, LETTER * letters + 2 * PADDING)
        for box in column:
            box.x, box.y, box.width = x, y, width
            y += box.height + 16
        x += width + GAP
    return x - GAP / 3, tallest + 4


def _curve(start: Box, output: str, end: Box, member: str) -> str:
    """Between the facing sides of two boxes; within a column, out to the right and back."""
    out, back = (1 if start.x <= end.x else -1), (1 if end.x <= start.x else -1)
    x0, x1 = start.x + start.width * (out > 0), end.x + end.width * (back > 0)
    y0, y1, reach = start.level(output), end.level(member), 0.6 * GAP
    return f"M{x0:.0f},{y0:.0f} C{x0 + out * reach:.0f},{y0:.0f} {x1 + back * reach:.0f},{y1:.0f} {x1:.0f},{y1:.0f}"

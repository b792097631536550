"""The section POINTS, and the depth that its points imply."""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from towline_line._moordyn.options import Options
from towline_line._moordyn.rows import Row, by_id, is_number, quoted

# The words for an attachment that points and bodies share.
ATTACHMENTS = {
    **dict.fromkeys(["fixed", "fix", "anchor"], "Fixed"),
    **dict.fromkeys(["coupled", "cpld", "vessel", "ves", "fairlead"], "Coupled"),
    **dict.fromkeys(["free", "point", "connect", "connection", "con"], "Free"),
}
_COLUMNS = "ID Attachment X Y Z Mass Volume CdA Ca"
# MoorDyn-C still reads this older form.
_COLUMNS_WITH_FORCE = "ID Attachment X Y Z Mass Volume FX FY FZ CdA Ca"


class Point(NamedTuple):
    """On a ``body``, its position is in that body's axes. ``added_volume`` is Ca times its volume."""

    row: Row
    name: str
    attachment: str
    body: int | None
    position: list[float]
    mass: float
    volume: float
    drag_area: float
    added_volume: float

    @property
    def port(self) -> str:
        return f"{self.name}.eye" if self.body is None else f"body_{self.body}.{self.name}"


def read_points(rows: Iterable[Row], bodies: Collection[int], depth: float) -> dict[int, Point]:
    points = {}
    for number, row in by_id(map(_named, rows)).items():
        attachment, body = _attachment(row, bodies)
        position = [row.number("X", signed=True), row.number("Y", signed=True), _height(row, depth)]
        mass, volume, drag_area, added = map(row.number, ("Mass", "Volume", "CdA", "Ca"))
        points[number] = Point(
            row, f"point_{number}", attachment, body, position, mass, volume, drag_area, added * volume
        )
    return points


def _named(row: Row) -> Row:
    if len(row.cells) < 12 or not all(map(is_number, row.cells[9:12])):
        return row.named(_COLUMNS)
    row = row.named(_COLUMNS_WITH_FORCE)
    if any(row.number(column, signed=True) for column in ("FX", "FY", "FZ")):
        raise row.unsupported("an external load on a point (FX, FY, FZ)", "set it to 0")
    return row


def refuse_turbine(row: Row) -> None:
    if re.fullmatch(r"(turbine|t)[0-9]+", word := row.text("Attachment").lower()):
        raise row.unsupported(f"FAST.Farm's turbines ({quoted(word)})", "make it Coupled, at its place in the farm")


def _attachment(row: Row, bodies: Collection[int]) -> tuple[str, int | None]:
    word = row.text("Attachment")
    if word.lower() in ATTACHMENTS:
        return ATTACHMENTS[word.lower()], None
    if match := re.fullmatch(r"(?:body|b)([0-9]{1,9})", word.lower()):
        if int(match[1]) not in bodies:
            raise row.error(f"Attachment is {quoted(word)}, but BODIES has no ID {int(match[1])}")
        return "Body", int(match[1])
    refuse_turbine(row)
    raise row.error(f"Attachment is {quoted(word)}; choose from Fixed, Coupled, Free, or a body such as Body1")


def _height(row: Row, depth: float) -> float:
    if row.text("Z").lower() not in ("seabed", "ground", "floor", "seafloor"):
        return row.number("Z", signed=True)
    if not depth:
        raise row.error(f"Z is {quoted(row.text('Z'))}, but there is no depth; add WtrDpth under OPTIONS")
    return -depth


def find_depth(points: Collection[Point], given: float, warnings: list[str]) -> float:
    """The depth of the sea, or 0 if the file does not tell. As in MoorDyn-C, no fixed point lies under the bed."""
    fixed = [point for point in points if point.attachment == "Fixed"]
    lowest = min(fixed, key=lambda point: point.position[2], default=None)
    if lowest is None or (depth := -lowest.position[2]) <= given:
        return given
    if given:
        problem = f"{lowest.name} lies under the WtrDpth of {given:g} m"
    elif any(point.body is None and point.position[2] < -depth for point in points):
        # Something hangs below every fixed point, so those are not on the bed.
        return 0.0
    else:
        problem = f"there is no WtrDpth, and {lowest.name} is the deepest fixed point"
    warnings.append(lowest.row.says(f"{problem}, so the depth is {depth:g} m unless sea.depth is set"))
    return depth


def point_table(point: Point, options: Options) -> dict[str, Any]:
    """The unit for a point that is not on a body."""
    if point.attachment != "Free":
        return {"kind": "point", "position": point.position}
    return {
        "kind": "mass",
        "position": point.position,
        "mass": point.mass,
        "volume": point.volume,
        "added_mass": options.density * point.added_volume,
        "drag_area": point.drag_area,
        "submerged": True,
        "bed_friction": options.friction,
    }

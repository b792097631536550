"""The sections LINE TYPES and LINES."""

import math
import re
from collections.abc import Mapping
from typing import Any

from towline_line._moordyn.options import Options
from towline_line._moordyn.points import Point
from towline_line._moordyn.rows import Row, by_id, is_number, names_file, quoted
from towline_line._moordyn.sections import File

_TYPE_COLUMNS = "TypeName Diam Mass/m EA BA/-zeta EI Cd Ca CdAx CaAx"
_LINE_COLUMNS = "ID LineType AttachA AttachB UnstrLen NumSegs"


def read_lines(file: File, points: Mapping[int, Point], options: Options) -> tuple[dict[str, Any], dict[str, str]]:
    """The units and their connections. A type that no line uses may have properties that are not supported."""
    types, units, connections = _types(file), {}, {}
    for number, row in by_id(row.named(_LINE_COLUMNS, "LineOutputs") for row in file.rows("LINES")).items():
        name, length, segments = f"line_{number}", row.number("UnstrLen", zero=False), row.count("NumSegs")
        material = _material(_type_of(row, types), length / segments, options)
        units[name] = {"kind": "line", "length": length, "segments": segments, **material}
        connections[f"{name}.bottom"] = _end(row, "AttachA", points).port
        connections[f"{name}.top"] = _end(row, "AttachB", points).port
    return units, connections


def _types(file: File) -> dict[str, Row]:
    types: dict[str, Row] = {}
    for row in file.rows("LINE TYPES"):
        first = types.setdefault(row.cells[0], row.named(_TYPE_COLUMNS, "Cl dF cF"))
        if first.line != row.line:
            raise row.error(f"the type {quoted(row.cells[0])} is also on line {first.line}; rename or remove one")
    if file.labels("LINE TYPES")[6:10] == ["can", "cat", "cdn", "cdt"]:
        problem = "the columns are headed Can Cat Cdn Cdt, but are read as MoorDyn reads them: Cd Ca CdAx CaAx"
        file.warnings.append(file.sections["LINE TYPES"].labels[0].says(f"{problem}; check their order"))
    return types


def _type_of(row: Row, types: Mapping[str, Row]) -> Row:
    name = row.text("LineType")
    alike = [name] if name in types else [other for other in types if other.lower() == name.lower()]
    if len(alike) != 1:
        known = ", ".join(map(quoted, list(types)[:20])) or "none"
        raise row.error(f"LineType is {quoted(name)}, but LINE TYPES has {known}")
    return types[alike[0]]


def _end(row: Row, column: str, points: Mapping[int, Point]) -> Point:
    word = row.text(column)
    if re.fullmatch(r"(r|rod)[0-9]+[ab]?", word.lower()):
        raise row.unsupported(f"rods ({column} is {quoted(word)})", "attach the line to a point")
    match = re.fullmatch(r"(?:p|point|c|con)?([0-9]{1,9})", word.lower())
    if not (match and int(match[1]) in points):
        raise row.error(f"{column} is {quoted(word)}, but POINTS has no such ID")
    return points[int(match[1])]


def _material(row: Row, segment_length: float, options: Options) -> dict[str, float]:
    """One diameter serves for buoyancy, added mass, drag and the bed. Drag along is on the circumference."""
    _refuse_other_laws(row)
    diameter, mass, stiffness = (row.number(column, zero=False) for column in ("Diam", "Mass/m", "EA"))
    damping = row.number("BA/-zeta", signed=True)
    return {
        "diameter": diameter,
        "mass_per_length": mass,
        "weight_in_water": (mass - options.density * math.pi / 4 * diameter**2) * options.gravity,
        "axial_stiffness": stiffness,
        # BA times the strain rate is a damper of BA/l in each segment, and -zeta stands for BA = zeta·l·√(EA·m).
        "axial_damping": -damping if damping < 0 else damping / (segment_length * math.sqrt(stiffness * mass)),
        "normal_drag": row.number("Cd"),
        "tangential_drag": math.pi * row.number("CdAx"),
        "normal_added_mass": row.number("Ca"),
        "tangential_added_mass": row.number("CaAx"),
        "bed_stiffness": options.bed_stiffness,
        "bed_friction": options.friction,
    }


def _refuse_other_laws(row: Row) -> None:
    def refuse(what: str, column: str, mend: str) -> None:
        raise row.unsupported(f"{what} ({column} is {quoted(row.text(column))})", mend)

    if row.text("EA").upper().startswith("SYROPE:"):
        refuse("the Syrope model", "EA", "give one number")
    for column in ("EA", "BA/-zeta"):
        if "|" in row.text(column):
            refuse("viscoelastic lines", column, "give one number")
    if names_file(row.text("EA")):
        refuse("a file of strain and tension", "EA", "give a number")
    if names_file(row.text("BA/-zeta")):
        refuse("a file of strain rate and tension", "BA/-zeta", "give a number")
    if names_file(row.text("EI")) or row.number("EI"):
        refuse("bending stiffness", "EI", "set it to 0 if the line may be taken as limp")
    if "Cl" in row.columns and is_number(row.text("Cl")) and row.number("Cl"):
        refuse("vortex-induced vibration", "Cl", "set it to 0")

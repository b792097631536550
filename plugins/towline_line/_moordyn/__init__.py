"""MoorDyn's input files of version 2, read as scenarios.

The conventions are those in the sources of MoorDyn-C 2.7 and of MoorDyn-F in OpenFAST.
"""

from typing import Any

import towline
from towline_line._moordyn.bodies import body_table, read_bodies
from towline_line._moordyn.lines import read_lines
from towline_line._moordyn.options import read_options
from towline_line._moordyn.points import find_depth, point_table, read_points
from towline_line._moordyn.sections import split


def read_moordyn(text: str) -> tuple[dict[str, Any], list[str]] | None:
    """The tables of a scenario and the warnings, or None if ``text`` is not MoorDyn input.

    Raises InputError, with the number of the line, for what is faulty or not supported.
    """
    file = split(text)
    if file is None:
        return None
    options = read_options(file.rows("OPTIONS"), file.warnings)
    bodies = read_bodies(file.rows("BODIES"))
    points = read_points(file.rows("POINTS"), bodies.keys(), options.depth)
    lines, connections = read_lines(file, points, options)
    if not (lines or bodies):
        raise towline.InputError("is MoorDyn input with no lines and no bodies; add a section LINES")

    sea = {"density": options.density, "gravity": options.gravity}
    if depth := find_depth(points.values(), options.depth, file.warnings):
        sea["depth"] = depth
    tables: dict[str, Any] = {"title": file.title} if file.title else {}
    tables["sea"] = sea
    for number, body in bodies.items():
        on_board = [point for point in points.values() if point.body == number]
        tables[f"body_{number}"] = body_table(body, on_board, options)
    tables |= {point.name: point_table(point, options) for point in points.values() if point.body is None}
    return tables | lines | {"connections": connections}, file.warnings

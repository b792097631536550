"""Wires, chains and ropes."""

from collections.abc import Callable

import towline
from towline_line._line import Line
from towline_line._moordyn import read_moordyn


@towline.hookimpl
def towline_units() -> dict[str, type[towline.Unit]]:
    return {"line": Line}


@towline.hookimpl
def towline_formats() -> dict[str, Callable[[str], object]]:
    return {"MoorDyn": read_moordyn}

"""The one reader of tables, from a file or written out in a scenario."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from towline._errors import InputError, shown, suggest, under
from towline._files.headers import (
    Column,
    Header,
    best_header,
    check_headings,
    missing_column,
    plain_name,
    split_heading,
)
from towline._files.numbers import cell_number, decimal_mark, is_number
from towline._files.sheets import Cell, Row, check_extent, read_sheets
from towline._files.text import UNREADABLE
from towline._quantities import MAX_MAGNITUDE, conversion, in_any_case, to_number


def read_table(
    path: str | os.PathLike[str], columns: Mapping[str, str | None], *, optional: Collection[str] = ()
) -> dict[str, NDArray[Any]]:
    """Columns from a CSV, TSV, space-separated or xlsx file, however it was saved.

    ``columns`` maps each name to the unit to convert it to, or to None for text. A bare number is in the unit
    of its heading, or else in that one. Columns in ``optional`` may be absent, and others in the file are
    ignored. Raises InputError, with row and column, for whatever cannot be read in one way only.
    """
    path = Path(path)
    required = [name for name in columns if name not in optional]
    headers = [best_header(ways, columns) for ways in read_sheets(path)]
    complete = [header for header in headers if header.columns and header.columns.keys() >= set(required)]
    try:
        if len(complete) > 1:
            names = " and ".join(f'"{header.sheet.name}"' for header in complete)
            raise InputError(f"the sheets {names} each hold such a table; hide or delete all but one")
        if not complete:
            raise missing_column(max(headers, key=lambda header: len(header.columns), default=None), required)
        check_headings(complete[0], columns)
        return _read(complete[0], columns)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read(header: Header, wanted: Mapping[str, str | None]) -> dict[str, NDArray[Any]]:
    columns = {name: header.columns[name] for name in wanted if name in header.columns}
    numeric = {name: unit for name in columns if (unit := wanted[name]) is not None}
    rows = _data_rows(header, {columns[name].place for name in numeric})
    first = [rows[0][1][columns[name].place] for name in numeric] if rows else []
    if any(first) and all(map(_is_unit, first)):
        beside: Row | None = rows.pop(0)
    else:
        beside = _units_beside(header, numeric)
    for name in numeric if beside else ():
        assert beside
        place, unit = columns[name]
        other = _unit_in(beside[1][place])
        if unit and other not in ("", "1", unit):
            raise InputError(f'row {beside[0]}, column "{name}" gives {other}, but its heading {unit}; keep one')
        columns[name] = Column(place, unit or other)
    _check_ignored(header, rows)
    if not rows:
        raise InputError("there are no rows under the header; add some")
    mark = _decimal_mark(rows, {name: columns[name].place for name in numeric}, header.sheet.delimiter)
    table: dict[str, NDArray[Any]] = {}
    for name, (place, unit) in columns.items():
        if name in numeric:
            table[name] = _numbers(name, [(number, cells[place]) for number, cells in rows], mark, unit, numeric[name])
        else:
            table[name] = _texts(name, [(number, cells[place]) for number, cells in rows])
    return table


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell == "1/s" or not is_number(cell))


def _unit_in(cell: Cell) -> str:
    text = str(cell).lstrip("#% ") or str(cell)
    return split_heading(text if text.startswith(("(", "[")) else f"({text})")[1]


def _units_beside(header: Header, numeric: Mapping[str, str]) -> Row | None:
    """A row of units that fit the columns, in a comment under the header or anywhere just above it."""
    rows = header.sheet.rows
    for number, cells in rows[header.row + 1 : header.row + 2] + rows[max(header.row - 1, 0) : header.row]:
        cells = cells[1:] if cells[:1] == ["#"] and header.sheet.delimiter == " " else cells
        with contextlib.suppress(InputError, IndexError):
            units = {name: _unit_in(cells[header.columns[name].place]) for name in numeric}
            for name, unit in units.items():
                conversion(in_any_case(unit or numeric[name], numeric[name]), numeric[name])
            if set(units.values()) - {"", "1"}:
                return number, cells
    return None


def _check_ignored(header: Header, rows: list[Row]) -> None:
    """A column that is not asked for may still change the meaning of the one before it."""
    used = {column.place for column in header.columns.values()}
    number, headings = header.sheet.rows[header.row]
    for place in (place for place in range(1, len(headings)) if place not in used):
        if place - 1 in used and split_heading(headings[place])[0] in ("unit", "units"):
            raise InputError(f'row {number} has a column of units; put them in the headings, like "force (kN)"')
        if place < max(used) or header.sheet.delimiter != ",":
            continue
        numbered = [(number, cells) for number, cells in rows if is_number(str(cells[place]))]
        if numbered and (len(numbered) < len(rows) or not headings[place]):
            number, cells = numbered[0]
            if all(str(cell).lstrip("-").isdigit() for cell in cells[place - 1 : place + 1]):
                raise InputError(
                    f"row {number} has a number under the heading {shown(headings[place])}, as if a decimal comma "
                    "had split a cell; put decimal commas in quotes, or delete that column"
                )


def _data_rows(header: Header, numeric: set[int]) -> list[Row]:
    """The rows under the header, as wide as it is, without empty ones, comments, rules and repeats of it."""
    headings = header.sheet.rows[header.row][1]
    check_extent(cells=len(headings) * (header.sheet.length - header.row - 2))
    rows = []
    for number, cells in itertools.chain(header.sheet.rows[header.row + 1 :], header.sheet.rest):
        text = "".join(map(str, cells))
        is_rule = re.fullmatch(r"[-=+_:]*", text) and (not text or any(len(str(cell)) > 2 for cell in cells))
        # A spreadsheet's errors (#N/A, #DIV/0!, ####) are no comments.
        is_comment = text.startswith(("#", "//")) and not re.fullmatch(r"#[A-Z/0]+[!?A]|#{3,}", str(cells[0]))
        # "#1" in a column of names or remarks starts no comment, if numbers follow where they belong.
        if is_comment and numeric and 0 not in numeric and len(cells) == len(headings) and len(str(cells[0])) > 1:
            is_comment = not all(is_number(str(cells[place])) for place in numeric)
        if is_rule or is_comment or cells == headings:
            continue
        too_few = len(cells) < len(headings) and header.sheet.delimiter == " "
        if header.sheet.delimiter and (too_few or any(cells[len(headings) :])):
            mend = "put decimal commas in quotes" if header.sheet.delimiter == "," else "give it one for each heading"
            raise InputError(f"row {number} has {len(cells)} cells, but the header {len(headings)}; {mend}")
        rows.append((number, cells + [""] * (len(headings) - len(cells))))
    return rows


def _decimal_mark(rows: list[Row], places: Mapping[str, int], delimiter: str) -> str:
    """One mark for the whole table: the one that its cells prove. 1,234 alone proves none."""
    first: dict[str, tuple[str, str]] = {}
    for number, cells in rows:
        for name, place in places.items():
            if isinstance(cell := cells[place], float):
                continue
            is_news = ("." in cell and "." not in first) or ("," in cell and "," not in first)
            if is_news and (mark := decimal_mark(cell)):
                mark = f"?{'.' if '.' in cell else ','}" if mark == "?" else mark
                first.setdefault(mark, (f'row {number}, column "{name}"', cell))
    if "." in first and "," in first:
        point, comma = (f"{first[mark][0]} has {shown(first[mark][1])}" for mark in ".,")
        raise InputError(f"{point} but {comma}; use one decimal mark throughout")
    if "," in first or ("." in first and not (delimiter == ";" and "?," in first)):
        return "." if "." in first else ","
    # Semicolons are the sign of a spreadsheet that groups thousands with points.
    if doubt := first.get("?,") or (delimiter == ";" and first.get("?.")):
        raise InputError(
            f"{doubt[0]} has {shown(doubt[1])}, which may be a fraction or thousands; "
            "save it with no thousands separator, and give one number a digit more or less after its decimal mark"
        )
    return "."


def _numbers(name: str, cells: list[tuple[int, Cell]], mark: str, given: str, wanted: str) -> NDArray[np.float64]:
    number, values = 0, []
    try:
        given = in_any_case(given or wanted, wanted)
        scale, offset = conversion(given, wanted)
        for number, cell in cells:  # noqa: B007 (it is for the message)
            value = cell_number(cell, mark, given) if isinstance(cell, str) else cell
            values.append(_converted(value, scale, offset))
    except InputError as error:
        row = f"row {number}, " if number else ""
        raise InputError(f'{row}column "{name}" {error.problem}') from None
    return np.array(values)


def _converted(value: float, scale: float, offset: float) -> float:
    if not abs(converted := value * scale + offset) <= MAX_MAGNITUDE:
        raise InputError(f"is {converted:g}, beyond the limit of {MAX_MAGNITUDE:g}; mend it, or delete the row")
    return converted


def _texts(name: str, cells: list[tuple[int, Cell]]) -> NDArray[np.object_]:
    for number, cell in cells:
        if UNREADABLE in str(cell):
            raise InputError(f'row {number}, column "{name}" holds letters that cannot be read; save it as UTF-8')
    return np.array([f"{cell:.15g}" if isinstance(cell, float) else cell for _, cell in cells], object)


def inline_table(given: Mapping[str, object], units: Mapping[str, str]) -> dict[str, NDArray[np.float64]]:
    """A scenario's lists, under headings such as ``force (kN)``, as arrays in ``units`` by their plain names."""
    by_plain_name = {plain_name(name): name for name in units}
    columns = {}
    for heading, cells in given.items():
        plain, unit = split_heading(heading)
        with under(heading):
            if plain not in by_plain_name:
                raise InputError(f"is not a column of this table; {suggest(plain, units)}")
            if (name := by_plain_name[plain]) in columns:
                raise InputError("is given twice; keep one")
            if not isinstance(cells, list):
                raise InputError("must be a list of numbers")
            scale, offset = conversion(unit or units[name], units[name])
            numbers = np.empty(len(cells))
            for row, cell in enumerate(cells):
                try:
                    numbers[row] = _converted(to_number(cell, unit or units[name]), scale, offset)
                except InputError as error:
                    raise InputError(error.problem, str(row + 1)) from None
            columns[name] = numbers
    if missing := [name for name in units if name not in columns]:
        raise InputError(f'has no column "{missing[0]}"; it needs {", ".join(units)}')
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError("has columns of different lengths; give each a value in every row")
    return {name: columns[name] for name in units}

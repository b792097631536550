"""Finding the row of a table that names its columns."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import NamedTuple

from towline._errors import InputError, listed, shown
from towline._files.numbers import is_number
from towline._files.sheets import HEADER_ROWS, Cell, Sheet

_HEADING = re.compile(r"[#%!]*\s*(.*?)[\s,:]*(?:[(\[]\s*(.*?)\s*[)\]])?", re.DOTALL)
_LONGEST_HEADING = 200


class Column(NamedTuple):
    place: int
    unit: str


class Header(NamedTuple):
    """``row`` is its index in the sheet's rows, and ``columns`` are the wanted ones that it has."""

    sheet: Sheet
    row: int
    columns: dict[str, Column]


def split_heading(text: Cell) -> tuple[str, str]:
    """The plain name and the unit in a heading such as ``Wave height (m)``."""
    match = _HEADING.fullmatch(unicodedata.normalize("NFKC", str(text)[:_LONGEST_HEADING]).strip())
    assert match
    return plain_name(match[1]), "1" if match[2] == "-" else match[2] or ""


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


def best_header(sheets: Iterable[Sheet], wanted: Collection[str]) -> Header:
    """The row that names most of the wanted columns, of all the ways to split the file."""
    by_plain_name = {plain_name(name): name for name in wanted}
    best = Header(Sheet("", "", 0, []), 0, {})
    for sheet in sheets:
        for index, (_, cells) in enumerate(sheet.rows[:HEADER_ROWS]):
            # Between spaces, the sign of a comment is no cell of its own. Joined to the next, the columns line up.
            if cells[:1] in (["#"], ["%"], ["!"]) and sheet.delimiter == " ":
                del cells[0]
                cells[:1] = [f"#{cell}" for cell in cells[:1]] or ["#"]
            headings = [(place, *split_heading(cell)) for place, cell in enumerate(cells) if not _is_figure(cell)]
            found = {
                by_plain_name[name]: Column(place, unit) for place, name, unit in headings if name in by_plain_name
            }
            # A title may name the columns as well as the header does, but no numbers follow it.
            if len(found) > len(best.columns) or (found and _is_repeat(best, sheet, index, found)):
                best = Header(sheet, index, found)
        if len(best.columns) == len(wanted) and _data_follows(best):
            break
    return best


def _is_figure(cell: Cell) -> bool:
    """A quick test for what cannot be a heading."""
    return isinstance(cell, float) or not cell.strip("0123456789.,+-")


def _is_repeat(best: Header, sheet: Sheet, index: int, found: dict[str, Column]) -> bool:
    return len(found) == len(best.columns) and not _data_follows(best) and _data_follows(Header(sheet, index, found))


def _data_follows(header: Header) -> bool:
    """Whether there is a number under it, before any other row of headings."""
    for _, cells in header.sheet.rows[header.row + 1 : header.row + HEADER_ROWS]:
        under_it = [cells[column.place] for column in header.columns.values() if column.place < len(cells)]
        if any(isinstance(cell, float) or is_number(cell) for cell in under_it):
            return True
        if any(split_heading(cell)[0] in map(plain_name, header.columns) for cell in cells):
            break
    return False


def missing_column(header: Header | None, required: list[str]) -> InputError:
    if not (header and header.columns):
        return InputError(f"no header row was found; add one that names the columns {', '.join(required)}")
    number, cells = header.sheet.rows[header.row]
    absent = next(name for name in required if name not in header.columns)
    headings = listed(shown(cell) for cell in cells if cell)
    return InputError(f'the header in row {number} has no column "{absent}", only {headings}; rename or add one')


def check_headings(header: Header, wanted: Collection[str]) -> None:
    number, cells = header.sheet.rows[header.row]
    names = [split_heading(cell)[0] for cell in cells]
    unused = [name for name in names if name not in map(plain_name, wanted)]
    for name in wanted:
        if names.count(plain_name(name)) > 1:
            raise InputError(f'row {number} has two columns named "{name}"; rename or delete one')
        if name not in header.columns and (near := difflib.get_close_matches(plain_name(name), unused, 1, 0.85)):
            raise InputError(f'row {number} has a column "{near[0]}"; call it "{name}", or something quite else')

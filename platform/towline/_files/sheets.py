"""A table file as rows of cells, in each way that it might be meant."""

from __future__ import annotations

import contextlib
import csv
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from towline._errors import InputError
from towline._files.numbers import is_number
from towline._files.text import MAX_FILE_BYTES, read_bytes, read_text

MAX_ROWS = 2 * 10**6
MAX_COLUMNS = 16_384
MAX_CELLS = 10**7
MAX_UNPACKED_BYTES = 8 * MAX_FILE_BYTES
# A header is looked for in this many rows, and the first number under it in as many again.
HEADER_ROWS = 200

# Text, or a number that a workbook holds as such.
Cell = str | float
# With its number, as an editor shows it.
Row = tuple[int, list[Cell]]

_DELIMITERS = (",", ";", "\t", "|")
# A quoted cell or a word; either may be followed by a unit in brackets, which may hold spaces.
_WORD = re.compile(
    r"""(?:"[^"]*"|[^\s(\["]+)(?: ?(?:\((?![\d.,]+\))(?:[^()]|\([^()]*\)){0,100}\)|\[[^\]]{0,100}\]))?|\S+"""
)
_WIDE_GAP = re.compile(r"\s{2,}|\t")


class Sheet(NamedTuple):
    """``name`` is a workbook's for it, or else empty. Past the first ``rows``, the ``rest`` is split only if used."""

    name: str
    delimiter: str
    length: int
    rows: list[Row]
    rest: Iterable[Row] = ()


def check_extent(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, most, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"), (cells, MAX_CELLS, "cells")):
        if count > most:
            raise InputError(f"there are more than the limit of {most:,} {what}; thin the table out")


def read_sheets(path: Path) -> list[Iterable[Sheet]]:
    """Each visible sheet of a workbook, or the one of a text file, in all the ways to split it."""
    start = read_bytes(path, most=4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old or password-protected workbook; save it as .xlsx or CSV")
    content = read_bytes(path) if start == b"PK\x03\x04" else read_text(path)
    try:
        return [_text_sheets(content)] if isinstance(content, str) else [[sheet] for sheet in _workbook_sheets(content)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _text_sheets(text: str) -> Iterator[Sheet]:
    """The text split at each delimiter in turn. The reader takes the first in which it finds its header."""
    check_extent(rows=text.count("\n"))
    lines = text.split("\n")
    for line in (line for line in lines if len(line) >= MAX_COLUMNS):
        check_extent(columns=max(len(line.split(maxsplit=MAX_COLUMNS)), *(line.count(d) + 1 for d in _DELIMITERS)))
    ways = [(d, functools.partial(_delimited, lines, d)) for d in _DELIMITERS if d in text]
    ways += [(" ", functools.partial(_spaced, lines, split)) for split in (_WORD.findall, _WIDE_GAP.split)]
    return (_text_sheet(delimiter, len(lines), split) for delimiter, split in ways)


def _text_sheet(delimiter: str, length: int, split: Callable[[], Iterator[Row]]) -> Sheet:
    rows = []
    with contextlib.suppress(InputError):  # It comes again with the rest, if this is the way that was meant.
        for row in itertools.islice(split(), 2 * HEADER_ROWS):
            rows.append(row)
    return Sheet("", delimiter, length, rows, itertools.islice(split(), len(rows), None))


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and any(_holds_rows(cell, delimiter) for cell in cells):
                raise csv.Error
            yield number, [*map(_trimmed, cells)]
            number = reader.line_num + 1
    except csv.Error:
        problem = 'has a cell that is too long, or opens a quote (") and does not close it; mend it'
        raise InputError(f"row {number} {problem}") from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    """A cell in quotes may hold several lines of text, but one with a stray quote has taken in rows of numbers."""
    lines = [line for line in cell.split("\n") if delimiter in line] if "\n" in cell else []
    return any(is_number(part.strip()) for line in lines for part in line.split(delimiter))


def _spaced(lines: list[str], split: Callable[[str], list[str]]) -> Iterator[Row]:
    return ((number, [*map(_trimmed, split(line.strip()))]) for number, line in enumerate(lines, 1))


def _trimmed(cell: str) -> str:
    """Without padding, and without the marks by which a spreadsheet keeps a cell as text."""
    cell = (cell if cell.isascii() else re.sub("[\u200b\u200e\u200f\ufeff]", "", cell)).strip()
    quoted = cell.startswith(("=", '"', "'")) and re.fullmatch(r"""=?"(.*)"|'(.*?)'?""", cell, re.DOTALL)
    return (quoted[1] or quoted[2] or "").strip() if quoted else cell


def _workbook_sheets(content: bytes) -> list[Sheet]:
    """The visible sheets of an xlsx file, with the values that its formulas last had."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB; thin it out")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return list(_filled(sheet for sheet in book.worksheets if sheet.sheet_state == "visible"))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"it is not a readable workbook ({cause}); save it again as .xlsx or CSV") from None


def _filled(worksheets: Iterable[Any]) -> Iterator[Sheet]:
    cells = 0
    for sheet in worksheets:
        sheet.reset_dimensions()  # Some programs state them wrongly, which would cut the table short.
        rows = []
        for number, row in enumerate(sheet.iter_rows(), 1):
            check_extent(number, len(row), cells := cells + len(row))
            if row or number <= 2 * HEADER_ROWS:
                rows.append((number, [_value(cell) for cell in row]))
        yield Sheet(sheet.title, "", len(rows), rows)


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{100 * value!r} %" if "%" in (cell.number_format or "") else float(value)
    return "" if value is None else _trimmed(str(value))

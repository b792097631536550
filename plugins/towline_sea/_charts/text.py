"""Text grids: ESRI ASCII, and XYZ with or without a header."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np

import towline
from towline import Array
from towline_sea import _files
from towline_sea._charts.survey import Survey, sense_of

MOST_POINTS = 2 * 10**6
# Land is often left out, but a file that fills less of its grid than this holds scattered soundings.
_LEAST_FILLED = 0.1
_ESRI_START = re.compile(r"^[ \t]*n(cols|rows)\s+\d", re.I | re.M)
_ESRI_KEY = re.compile(r"\s*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t]+(\S+)", re.I)
# The headings of x and y, their unit, and whether that is degrees.
_AXES = (
    ("easting", "northing", "m", False),
    ("east", "north", "m", False),
    ("longitude", "latitude", "deg", True),
    ("lon", "lat", "deg", True),
    ("long", "lat", "deg", True),
    ("x", "y", "m", None),
)
_VALUES = ("depth", "elevation", "height", "z")
_COLUMNS = {name: unit for x, y, unit, _ in _AXES for name in (x, y)} | dict.fromkeys(_VALUES, "m")
_FIGURE = r"""["']?[-+\N{MINUS SIGN}]?[.,]?\d"""
_TO_NEXT_CELL = r".{0,60}?[ \t,;|]"
_FIRST_ROW = re.compile(rf"^[ \t]*{_FIGURE}{_TO_NEXT_CELL}{_FIGURE}{_TO_NEXT_CELL}({_FIGURE}|nan).*", re.M | re.I)
_NAN_ROW = re.compile(r"^[-+\d \t.,;eE]*nan[ \t]*$", re.I | re.M)


def read(path: Path) -> Survey:
    if _files.is_workbook(path):
        return _with_header(path)
    text = _files.read_text(path)
    if start := _ESRI_START.search(text[:10_000]):
        return _esri(text, start.start())
    text = _NAN_ROW.sub("", text) if "nan" in text.lower() else text
    if first := _first_of_bare_rows(text):
        return _without_header(text, first)
    if not _names_columns(text[:100_000]):
        raise _unknown_header()
    with _files.saved(text) as copy:
        return _with_header(copy)


def is_without_headings(path: Path) -> bool:
    """Whether it is plainly not meant as a table with a header."""
    with contextlib.suppress(towline.InputError):
        text = "" if _files.is_workbook(path) else _files.read_text(path)
        return bool(_ESRI_START.search(text[:10_000]) or _first_of_bare_rows(text))
    return False


def _esri(text: str, at: int) -> Survey:
    """Rows run from north to south, and each value is that at the centre of its cell."""
    head = {}
    while match := _ESRI_KEY.match(text, at):
        head[match[1].lower()], at = _esri_numbers(match[2])[0], match.end()
    values = _esri_numbers(text[at:])
    lines = []
    for axis, count in (("x", "ncols"), ("y", "nrows")):
        size = head.get(f"d{axis}", head.get("cellsize", np.nan))
        first = head.get(f"{axis}llcenter", head.get(f"{axis}llcorner", np.nan) + size / 2)
        is_valid = {count: head.get(count, 0) >= 1, "cellsize": size > 0, f"{axis}llcorner": np.isfinite(first)}
        for key in (key for key in is_valid if not is_valid[key]):
            raise towline.InputError(f"its ESRI header has no valid {key}; add it")
        lines.append((first, size))
    if len(values) != head["ncols"] * head["nrows"] or head["ncols"] % 1 or head["nrows"] % 1:
        shape = f"{head['nrows']:g} rows of {head['ncols']:g}"
        raise towline.InputError(f"it has {len(values):,} values, but its header says {shape}; export it again")
    grid = np.where(values == head.get("nodata_value", np.nan), np.nan, values).reshape(int(head["nrows"]), -1)[::-1]
    x, y = (first + size * np.arange(count) for (first, size), count in zip(lines, grid.shape[::-1], strict=True))
    return Survey(x, y, lambda rows, columns: grid[np.ix_(rows, columns)])


def _esri_numbers(text: str) -> Array:
    """Some exports have decimal commas. None has thousands separators."""
    cells = re.sub(r"(?m)^[ \t]*#.*", "", text) if "#" in text else text
    try:
        return np.array(cells.replace(",", ".").replace("\N{MINUS SIGN}", "-").split(), dtype=float)
    except ValueError as error:
        cell = str(error).partition(": ")[2][:40]
        raise towline.InputError(f"it is an ESRI grid, but holds {cell}, which is not a number") from None


def _first_of_bare_rows(text: str) -> re.Match[str] | None:
    """The first row of numbers, unless a line above it names the axes."""
    first = _FIRST_ROW.search(text[:100_000])
    return None if not first or _names_columns(text[: first.start()]) else first


def _names_columns(text: str) -> bool:
    return any(len(set(re.findall("[a-z]+", line)) & _COLUMNS.keys()) >= 2 for line in text.lower().split("\n"))


def _without_header(text: str, first: re.Match[str]) -> Survey:
    """The columns are x (east), y (north) and the value."""
    row, rows = first[0].strip(), text[first.start() :]
    # A row of headings that are not known could have any order.
    for line in text[: first.start()].strip().split("\n")[-1:]:
        if len(re.split("[,;\t|]", line)) >= 3 and re.search("[a-zA-Z]", line) and not line.startswith(("#", "//")):
            raise _not_three_numbers(line) if re.search(r"\d[.,]\d", line) else _unknown_header()
    is_spaced = len(row.split()) >= 3 and not re.search(r",\s|\s,", row)
    delimiter = next((mark for mark in ";\t|" if mark in row), " " if is_spaced else ",")
    cells = row.split() if delimiter == " " else row.strip(delimiter).split(delimiter)
    if len(cells) > 3 and '"' not in row:
        raise _not_three_numbers(row)
    try:
        # The table reader knows more ways to write a number, but is slower.
        points = np.loadtxt(io.StringIO(rows), delimiter=None if delimiter == " " else delimiter, ndmin=2).T
        east, north, values = points
    except ValueError:
        header = delimiter.join("xyz") + "\n" * max(text.count("\n", 0, first.start()), 1)
        try:
            with _files.saved(header + rows) as copy:
                east, north, values = _files.read_columns(copy, dict.fromkeys("xyz", "m")).values()
        except towline.InputError as error:
            counting = "" if "\n" in text[: first.start()] else " (row 2 is the first line, since it has no header)"
            raise towline.InputError(f"{error}{counting}") from None
    return _gridded(east, north, values)


def _not_three_numbers(row: str) -> towline.InputError:
    return towline.InputError(
        f'it has no header, and its row "{row[:60]}" is not three numbers; mend it, or add a header with x, y and z'
    )


def _unknown_header() -> towline.InputError:
    axes = ", or ".join(f"{x} and {y}" for x, y, *_ in _AXES if x != "long")
    return towline.InputError(f"its header must name {axes}; and one of {', '.join(_VALUES)}")


def _with_header(path: Path) -> Survey:
    table = _files.read_columns(path, _COLUMNS, all_optional=True)
    axes = [(x, y, in_degrees) for x, y, _, in_degrees in _AXES if x in table and y in table]
    names = [name for name in _VALUES if name in table]
    if not (axes and names):
        raise _unknown_header()
    # With both kinds of coordinates, the grid is rectangular in only one.
    x, y, in_degrees = min(axes, key=lambda axis: len(np.unique(table[axis[0]])) * len(np.unique(table[axis[1]])))
    is_own_table = {"north", "east", "depth"} <= table.keys()
    survey = _gridded(table[x], table[y], table[names[0]])
    return survey._replace(in_degrees=in_degrees, sense=sense_of(names[0]), is_own_table=is_own_table)


def _gridded(east: Array, north: Array, values: Array) -> Survey:
    if len(values) > MOST_POINTS:
        raise towline.InputError(f"it has more points than the limit of {MOST_POINTS:,}; cut out what you need")
    if not np.isfinite([east, north]).all():
        raise towline.InputError("some of its coordinates are not numbers; delete those rows")
    x, y = _lines(east), _lines(north)
    if len(values) < _LEAST_FILLED * len(x) * len(y):
        raise towline.InputError("its soundings are not on a rectangular grid; interpolate them onto one")
    row, column = np.searchsorted(y, north), np.searchsorted(x, east)
    grid = np.full((len(y), len(x)), np.nan)
    grid[row, column] = values
    for point in np.flatnonzero((grid[row, column] != values) & ~np.isnan(values))[:1]:
        raise towline.InputError(f"it has two values at {east[point]:.10g}, {north[point]:.10g}; give one")
    return Survey(x, y, lambda rows, columns: grid[np.ix_(rows, columns)])


def _lines(coordinates: Array) -> Array:
    """Where an evenly spaced grid skips lines, one is put back, so that the bed there counts as a gap."""
    lines = np.unique(coordinates)
    steps = np.diff(lines)
    if len(steps) < 3:
        return lines
    multiples = steps / np.median(steps)
    is_even = (np.abs(multiples - 1) < 0.02).mean() > 0.6 and np.allclose(multiples, multiples.round(), rtol=0.02)
    return np.union1d(lines, (lines[:-1] + steps / 2)[multiples > 1.5]) if is_even else lines

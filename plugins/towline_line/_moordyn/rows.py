"""One row of a MoorDyn file: its cells, their numbers, and errors that name its line."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import towline

# Fortran writes an exponent with D as well as E.
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eEdD][-+]?[0-9]+)?")
# Far above any real value, and far enough below the largest float that products of values stay finite.
_LARGEST = 1e30


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    return float(cell.lower().replace("d", "e"))


def names_file(cell: str) -> bool:
    """Anything else that is not a number is a slip in one."""
    return re.search(r"\.[A-Za-z]{2}|[/\\]", cell) is not None


def quoted(cell: str) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in cell[:60])
    return f'"{text}"'


class Row(NamedTuple):
    """``columns`` names the cells, in the words of MoorDyn's manual."""

    line: int
    cells: Sequence[str]
    columns: Sequence[str] = ()

    def says(self, text: str) -> str:
        return f"line {self.line}: {text}"

    def error(self, problem: str) -> towline.InputError:
        return towline.InputError(self.says(problem))

    def unsupported(self, what: str, mend: str) -> towline.InputError:
        return self.error(f"towline does not support {what}; {mend}")

    def named(self, columns: str, optional: str = "") -> "Row":
        """This row with its cells named. Words after them are a comment, but a number there is a column too many."""
        needed, names = columns.split(), f"{columns} {optional}".split()
        if len(self.cells) < len(needed):
            raise self.error(f"has {len(self.cells)} of the {len(needed)} columns {columns}; part them with spaces")
        if len(self.cells) > len(names) and is_number(self.cells[len(names)]):
            raise self.error(f"has more columns than {' '.join(names)}; remove the rest, or put # before it")
        return Row(self.line, self.cells, names[: len(self.cells)])

    def text(self, column: str) -> str:
        return self.cells[self.columns.index(column)]

    def number(self, column: str, *, signed: bool = False, zero: bool = True) -> float:
        (value,) = self.numbers(column, (1,), signed=signed)
        if not (value or zero):
            raise self.error(f"{column} is 0, but must be above 0")
        return value

    def numbers(self, column: str, counts: Collection[int], *, signed: bool = False) -> list[float]:
        """The values that bars part in one cell. There must be one of these ``counts`` of them."""
        text = self.text(column)
        parts = text.split("|")
        if not all(map(is_number, parts)) or (len(parts) > 1 and max(counts) == 1):
            mend = "write it with a decimal point and no commas" if "," in text else "mend it"
            raise self.error(f"{column} is {quoted(text)}, which is not a number; {mend}")
        if len(parts) not in counts:
            raise self.error(f"{column} has {len(parts)} values; give {' or '.join(map(str, counts))}, parted by |")
        values = list(map(to_number, parts))
        if any(value and not 1 / _LARGEST < abs(value) < _LARGEST for value in values):
            raise self.error(f"{column} is {quoted(text)}, which is out of range; check its exponent")
        if not signed and min(values) < 0:
            raise self.error(f"{column} is {quoted(text)}, but must be 0 or more")
        return values

    def count(self, column: str) -> int:
        value = self.number(column, zero=False)
        if not value.is_integer():
            raise self.error(f"{column} is {quoted(self.text(column))}, but must be a whole number")
        return int(value)


def by_id(rows: Iterable[Row]) -> dict[int, Row]:
    found: dict[int, Row] = {}
    for row in rows:
        first = found.setdefault(row.count("ID"), row)
        if first is not row:
            raise row.error(f"ID {row.count('ID')} is also on line {first.line}; give each its own")
    return found

"""Numbers as spreadsheets in different countries write them."""

from __future__ import annotations

import re

from towline._errors import InputError, shown
from towline._quantities import to_number

_SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'\N{RIGHT SINGLE QUOTATION MARK}"
_MINUS = "-\N{MINUS SIGN}\N{EN DASH}"
_NUMBER = re.compile(
    rf"(?P<sign>[{_MINUS}+]?)(?P<digits>\d{{1,3}}(?:[{_SPACES}]\d{{3}})+(?:[.,]\d*)?|[.,]?\d[\d.,]*)"
    r"(?:[eEdD](?P<exponent>[-+]?\d+))?\s*(?P<unit>(?:[^\W\d]|[%°/]).*)?"
)
_OTHER = {".": ",", ",": "."}
# What nearly every cell is, by the table's decimal mark. It is read at once.
_PLAIN = {mark: re.compile(rf"-?\d{{1,40}}(?:[{mark}]\d{{1,40}})?(?:[eE][-+]?\d\d?)?") for mark in _OTHER}


def _parts(cell: str) -> re.Match[str] | None:
    negative = re.fullmatch(r"\((.*)\)|(.*\d)-", cell)
    return _NUMBER.fullmatch(f"-{negative[1] or negative[2]}" if negative else cell)


def is_number(cell: str) -> bool:
    return _parts(cell) is not None


def decimal_mark(cell: str) -> str:
    """The decimal mark that this cell proves, "?" if it reads both ways (1,234), or "" if it has none."""
    parts = _parts(cell)
    marks = re.findall("[.,]", parts["digits"]) if parts else []
    if not (parts and marks):
        return ""
    if marks.count(marks[-1]) > 1:
        return _OTHER[marks[-1]]
    return "?" if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", parts["digits"]) and not parts["exponent"] else marks[-1]


def cell_number(cell: str, mark: str, unit: str) -> float:
    """The cell's value in ``unit``, in a table whose decimal mark is ``mark``."""
    if _PLAIN[mark].fullmatch(cell):
        return float(cell.replace(",", "."))
    if not cell:
        raise InputError("is empty; fill it in or delete the row (a formula needs to be saved with its value)")
    parts = _parts(cell)
    whole, _, fraction = re.sub(f"[{_SPACES}]", "", parts["digits"]).partition(mark) if parts else ("?", "", "")
    if not (parts and re.fullmatch(rf"(\d*|\d{{1,3}}(\{_OTHER[mark]}\d{{3}})+):\d*", f"{whole}:{fraction}")):
        raise InputError(f"holds {shown(cell)}, which is not a number; mend it, or delete the row")
    sign = "-" if parts["sign"] not in ("", "+") else ""
    number = f"{sign}0{whole.replace(_OTHER[mark], '')}.{fraction}e{parts['exponent'] or 0}"
    return to_number(f"{number} {parts['unit'] or ''}", unit)

"""The source of a signal as a sum, such as ``"a.force * 0.5 - b.force + 100"``."""

from __future__ import annotations

import re
from typing import NamedTuple

from towline._errors import InputError, shown
from towline._quantities import MAX_MAGNITUDE, NUMBER


class Term(NamedTuple):
    """The ``factor`` applies once the source is in the receiver's unit. A term with no name is a constant."""

    name: str
    factor: float = 1.0
    converts: bool = True

    def __str__(self) -> str:
        if not self.name:
            return repr(self.factor)
        return self.name + " unconverted" * (not self.converts) + f" * {self.factor!r}" * (self.factor != 1)


def split_terms(text: str) -> list[Term]:
    """Signs need a space on both sides, since the names in an FMU may hold anything."""
    parts = re.split(r" ([-+]) ", text.strip())
    terms = []
    for sign, part in zip(["+", *parts[1::2]], map(str.strip, parts[::2]), strict=True):
        name, times, factor = map(str.strip, part.rpartition("*"))
        if not (re.fullmatch(NUMBER, factor) and (name or not times)):
            name, factor = part or sign, "1"
        converts = not name.endswith(" unconverted")
        terms.append(
            Term(name.removesuffix(" unconverted").strip(), float(factor) * (-1 if sign == "-" else 1), converts)
        )
    return terms


def read_terms(text: str) -> list[Term]:
    """Raises InputError unless there is a source among them, and every number is within the limit."""
    terms = split_terms(text)
    if any(abs(term.factor) > MAX_MAGNITUDE for term in terms):
        raise InputError(f"has a number beyond the limit of {MAX_MAGNITUDE:g}, in {shown(text)}")
    if not any(term.name for term in terms) or any(re.match(rf"{NUMBER} *\*", term.name) for term in terms):
        raise InputError(f'cannot be {shown(text)}; write its source like "UNIT.NAME" or "UNIT.NAME * 2 + 1"')
    return terms

"""The physical units that an FMU declares."""

from __future__ import annotations

import math
from typing import NamedTuple

from towline._api.external import Measure, chained, inverse
from towline._errors import InputError
from towline._quantities import Conversion, conversion, parse_unit

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


class DeclaredUnit(NamedTuple):
    """A unit's name and, if the FMU defines it, its powers of ``BASES`` and its conversion to them.

    A ``relative`` quantity is a difference, to which no offset applies.
    """

    name: str = ""
    powers: tuple[int, ...] | None = None
    to_base: Conversion = Conversion()
    relative: bool = False

    @property
    def spelling(self) -> str:
        """As towline writes units: FMI has a dot for a product."""
        return "1" if self.name.strip() in ("", "-") else self.name.strip().replace(".", " ")

    @property
    def measure(self) -> Measure:
        """The definition counts for more than the name, which may mean something else here or nothing at all."""
        if self.powers is not None:
            base, to_base = next(iter(self._readings(agreeing=True)), _product(self.powers)), self.to_base
        elif not (self.name.strip() and _is_known(self.spelling)):
            return Measure(None)
        elif self.relative and (in_kelvin := _conversion(self.spelling, "K")):
            base, to_base = "K", in_kelvin
        else:
            return Measure(self.spelling)
        return Measure(base, Conversion(to_base.scale, 0.0 if self.relative else to_base.offset))

    @property
    def belies_its_name(self) -> bool:
        """As a kN does that is defined without its factor."""
        return bool(self._readings(agreeing=False)) and not self._readings(agreeing=True)

    def _readings(self, agreeing: bool) -> list[str]:
        """The base units that its name converts to, by the definition's factor or by another."""
        if self.powers is None:
            return []
        # Definitions often leave the radian out.
        bases = [_product((*self.powers[:-1], radians)) for radians in (self.powers[-1], 1, -1)]
        return [
            base
            for base in bases
            if (by_name := _conversion(self.spelling, base))
            and math.isclose(by_name.scale, self.to_base.scale, rel_tol=1e-4) == agreeing
        ]


def defined_unit(name: str, powers: tuple[int, ...], to_base: Conversion) -> DeclaredUnit:
    """Raises InputError for a definition that converts nothing."""
    if not (1e-100 < abs(to_base.scale) < 1e100 and math.isfinite(to_base.offset)):
        raise InputError(f'the unit "{name}" has the factor {to_base.scale:g} and the offset {to_base.offset:g}')
    if max(map(abs, powers)) > 9:
        raise InputError(f'the unit "{name}" has a power above 9')
    # An empty definition is what some tools write for a unit that they do not know.
    return DeclaredUnit(name, powers, to_base) if any(powers) or to_base.scale != 1 else DeclaredUnit(name)


def between(source: DeclaredUnit, target: DeclaredUnit) -> Conversion | None:
    """None if one is unknown. A number without a unit passes as it is. Raises InputError if they are unlike."""
    if not (source.name.strip() and target.name.strip()) or source == target:
        return Conversion()
    is_relative = source.relative or target.relative
    given, wanted = (unit._replace(relative=is_relative).measure for unit in (source, target))
    if not (given.unit and wanted.unit):
        return Conversion() if source.name == target.name else None
    if (step := _conversion(given.unit, wanted.unit)) is None:
        raise InputError(f'cannot be converted from "{source.name}" to "{target.name}"')
    return chained(given.conversion, step, inverse(wanted.conversion))


def _is_known(spelling: str) -> bool:
    try:
        parse_unit(spelling)
    except InputError:
        return False
    return True


def _product(powers: tuple[int, ...]) -> str:
    return (
        " ".join(base if power == 1 else f"{base}^{power}" for base, power in zip(BASES, powers, strict=True) if power)
        or "1"
    )


def _conversion(source: str, target: str) -> Conversion | None:
    try:
        return conversion(source, target)
    except InputError:
        return None

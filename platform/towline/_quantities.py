"""Numbers with physical units.

Only the spelling of a unit reaches pint, and only after a check against a small grammar, so no arithmetic
in a scenario is ever evaluated.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import re
import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

from towline._errors import InputError, shown

if TYPE_CHECKING:
    import pint

MAX_QUANTITY = 100
# Ten such numbers can be multiplied without an overflow. The usual marks for a missing value (1e35, 1e99) lie above.
MAX_MAGNITUDE = 1e30

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({NUMBER}|[-+]?(?:nan|inf)\b)\s*(.*)", re.DOTALL)
_NAME = re.compile("°?[A-Za-z_\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}\N{GREEK CAPITAL LETTER OMEGA}]+|[%°]")
_FACTOR = rf"(?:{_NAME.pattern})(?:(?:\^|\*\*)?-?[1-9])?"
_PRODUCT = rf"(?>{_FACTOR})(?:[ *]+(?>{_FACTOR}))*"
_UNIT = re.compile(rf"(?:1|{_PRODUCT})?(?: */ *(?:{_FACTOR}|\({_PRODUCT}\)))*")
_TYPOGRAPHY = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻\N{MINUS SIGN}·\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", "0123456789--*  ")

# Spellings of the trade that pint lacks or reads as something else (pk is its peck).
_OURS = {
    "pk": "metric_hp",
    "PS": "metric_hp",
    "tonf": "force_metric_ton",
    "Nm": "(N*m)",
    "kNm": "(kN*m)",
    "MNm": "(MN*m)",
    "Ns": "(N*s)",
    "kNs": "(kN*s)",
    "°": "degree",
    "%": "percent",
}
_TON = '"t" (1000 kg), "tonf" (9806.65 N), "long_ton" or "short_ton"'
_HORSEPOWER = '"PS" or "pk" (735.5 W), "UK_horsepower" (745.7 W) or "kW"'
_AMBIGUOUS = {
    **dict.fromkeys(["ton", "tons", "kton", "mt", "ton_force", "force_ton"], _TON),
    **dict.fromkeys(["hp", "HP", "bhp", "horsepower"], _HORSEPOWER),
    **dict.fromkeys(["mile", "miles"], '"nmi" (1852 m) or "mi" (1609.344 m)'),
    "nm": '"nmi" (1852 m) or "nanometer"',
}
_USUAL = re.findall(
    r"\w+", "m mm cm km ft s min h kg t N kN MN Nm kNm tonf Pa kPa MPa GPa W kW MW PS Hz deg rad kn knots"
)


class Conversion(NamedTuple):
    """``scale * value + offset`` is the value in the other unit."""

    scale: float = 1.0
    offset: float = 0.0


@functools.cache
def _registry() -> pint.UnitRegistry[Any]:
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry()
    registry.define("metric_hp = 735.5 * watt")
    return registry


def _pint_name(match: re.Match[str]) -> str:
    name = match[0]
    if name in _AMBIGUOUS:
        raise InputError(f'uses "{name}", which is ambiguous; write {_AMBIGUOUS[name]}')
    return _OURS.get(name, name)


@functools.cache
def parse_unit(text: str) -> pint.Unit:
    """The unit that ``text`` spells. Raises InputError if it is unknown or ambiguous."""
    import pint

    plain = text.translate(_TYPOGRAPHY).strip()
    unknown = InputError(f'has the unknown unit {shown(text)}; write it like "kN", "m/s" or "kg/(m s2)"')
    if len(plain) > MAX_QUANTITY or not _UNIT.fullmatch(plain):
        raise unknown
    spelled = _NAME.sub(_pint_name, re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", plain))
    try:
        return _registry().parse_units("1" + spelled if spelled.startswith("/") else spelled)
    except (pint.PintError, ValueError, TypeError):
        raise unknown from None


@functools.cache
def conversion(source: str, target: str) -> Conversion:
    """How to convert between two units. Raises InputError if their dimensions differ, or no factor will do.

    An angle counts as a dimension, so Hz never passes for rad/s, nor degrees for a coefficient.
    """
    if source == target:
        return Conversion()
    units, registry = (parse_unit(source), parse_unit(target)), _registry()
    try:
        with warnings.catch_warnings(action="ignore"):
            if registry.get_root_units(units[0])[1] != registry.get_root_units(units[1])[1]:
                wanted = "a plain number" if target == "1" else f"a quantity in {target} or a unit like it"
                raise InputError(f"needs {wanted}, but {'a plain number' if source == '1' else source} is not one")
            offset, one, two = (float(registry.convert(value, *units)) for value in (0.0, 1.0, 2.0))
    except (ArithmeticError, AttributeError, TypeError, ValueError):  # pint's own errors are of the last three.
        offset = one = two = math.nan
    scale = one - offset
    # Decibels and the like are not linear.
    if not (1 / MAX_MAGNITUDE <= abs(scale) <= MAX_MAGNITUDE and math.isclose(two - one, scale, rel_tol=1e-6)):
        raise InputError(f"cannot be converted from {source} to {target}; give it in {target}")
    return Conversion(scale, offset)


def in_any_case(text: str, target: str) -> str:
    """A unit from a heading in capitals or small letters: KN is kN for a force, but kn for a speed."""
    usual = [
        [name for name in _USUAL if name.lower() == part.lower()] or [part]
        for part in re.split(f"({_NAME.pattern})", text)
    ]
    for spelling in (text, *map("".join, itertools.islice(itertools.product(*usual), 16))):
        with contextlib.suppress(InputError):
            conversion(spelling, target)
            return spelling
    return text


def to_number(given: object, unit: str) -> float:
    """A bare number, or a string such as ``"5.5 kn"``, as a finite number in ``unit``."""
    example = "2.5" if unit == "1" else f'2.5 or "2.5 {unit}"'
    if isinstance(given, str) and len(given) > MAX_QUANTITY:
        raise InputError(f"is longer than the limit of {MAX_QUANTITY} characters for a quantity; shorten it")
    match = _QUANTITY.fullmatch(given.replace("\N{MINUS SIGN}", "-").strip()) if isinstance(given, str) else None
    if match and match[2].startswith(","):
        raise InputError(f"is {shown(given)}; write a decimal point, and no thousands separator")
    if match:
        scale, offset = conversion(match[2] or unit, unit)
        number = float(match[1]) * scale + offset
    elif isinstance(given, int | float) and not isinstance(given, bool):
        number = math.inf if abs(given) > 1e308 else float(given)
    else:
        raise InputError(f"must be a number such as {example}, not {shown(given)}")
    if not math.isfinite(number):
        raise InputError(f"must be a finite number such as {example}, not {shown(given)}")
    return number


def with_unit(number: float, unit: str) -> str:
    """A number for a message: ``0.005 s``."""
    return f"{number:.10g}" if unit == "1" else f"{number:.10g} {unit}"


def readable(value: float, unit: str) -> str:
    """A result for people to read: four digits, large forces in kN, and speeds in knots too."""
    if math.isnan(value):
        return "none"
    unit = unit.replace("Julian_year", "year")
    if unit == "Pa" and abs(value) >= 1e6:
        value, unit = value / 1e6, "MPa"
    elif unit in ("N", "N m", "Pa", "W", "J") and abs(value) >= 1e3:
        value, unit = value / 1e3, f"k{unit}"
    digits = f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.4g}"
    knots = f" ({value * 3600 / 1852:.3g} kn)" if unit == "m/s" else ""
    return digits if unit == "1" else f"{digits} {unit}{knots}"

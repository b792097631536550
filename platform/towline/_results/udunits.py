"""Physical units as the CF conventions want them: in the words of UDUNITS, which are not always pint's."""

from __future__ import annotations

import functools
import math
import re
import unicodedata

from towline._errors import InputError
from towline._quantities import parse_unit

_NAME = re.compile(r"°?[^\W\d]+|[%°]")
_WITH_PREFIXES = ("m", "g", "s", "N", "Pa", "W", "J", "Hz", "A", "V", "rad", "bar", "L")
_AS_THEY_ARE = "cm t min h d day ha % degree knot rpm ft lb lbf kgf psi K degC °C degF °F mol cd"

# The names that mean the same to both, and the usual ones that do not. The rest are spelled out in SI, since
# UDUNITS may read them as something else: its "nmi" is a nanomile, its "mph" a milliphot, and its year is tropical.
SPELLINGS = {
    **{prefix + name: prefix + name for name in _WITH_PREFIXES for prefix in ("", "m", "k", "M", "G")},
    **{name: name for name in _AS_THEY_ARE.split()},
    **dict.fromkeys(["deg", "°", "degrees"], "degree"),
    **dict.fromkeys(["kn", "knots"], "knot"),
    **{f"{force}{other}": f"({force} {other})" for force in ("N", "kN") for other in ("m", "s")},
    "MNm": "(MN m)",
    "kWh": "(kW h)",
    "nmi": "nautical_mile",
    "year": "Julian_year",
}
_SYMBOLS = {"meter": "m", "kilogram": "kg", "second": "s", "radian": "rad", "kelvin": "K", "ampere": "A"}


@functools.cache
def cf_unit(text: str) -> str:
    """The same unit for UDUNITS. A name that towline cannot read either, as an FMU may have, stays as it is."""
    plain = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").replace("·", " ").strip()
    spelled = _NAME.sub(lambda name: SPELLINGS.get(name[0]) or _in_si(name[0]), plain)
    spelled = re.sub(r" *(?<!\*)\*(?!\*) *", " ", re.sub(r" */ *", "/", spelled))
    return f"1{spelled}" if spelled[:1] in ("", "/") else spelled


def _in_si(name: str) -> str:
    try:
        unit = parse_unit(name)
    except InputError:
        return name
    zero, one, two = (unit._REGISTRY.Quantity(value, unit).to_base_units() for value in (0.0, 1.0, 2.0))
    scale = two.magnitude - one.magnitude
    if not math.isclose(one.magnitude - zero.magnitude, scale):
        return name  # Logarithmic, as dB is.
    factors = [f"{scale:.15g}"] * (not math.isclose(scale, 1, rel_tol=1e-14))
    factors += [_SYMBOLS.get(base, base) + f"{power:g}" * (power != 1) for base, power in one.unit_items()]
    product = " ".join(factors) or "1"
    if zero.magnitude:
        return f"({product}) @ {zero.magnitude / scale:.15g}"
    return product if product.isalpha() else f"({product})"

import math

import pytest

import towline


def constant(run, level, unit):
    return float(run('[c]\nkind = "constant"', {"c.unit": unit, "c.level": level}).c_value)


@pytest.mark.parametrize(
    ("level", "unit", "expected"),
    [
        (3, "m", 3),
        ("3", "m", 3),
        ("5.5 kn", "m/s", 5.5 * 1852 / 3600),
        ("7.5 tonf", "N", 7.5 * 9806.65),
        ("2000 pk", "kW", 1471),
        ("1 PS", "W", 735.5),
        ("700 t", "kg", 7e5),
        ("349 mm²", "m2", 349e-6),
        ("25 kN·s/m", "N s/m", 25e3),
        ("2 kNm", "N m", 2e3),
        ("1 g/cm3", "kg/m^3", 1e3),
        ("3 kg m-2", "kg/(m m)", 3),
        ("40 µm", "mm", 0.04),
        ("1 rad", "deg", 180 / math.pi),
        ("90°", "rad", math.pi / 2),
        ("60 rpm", "deg/s", 360),
        ("5 %", "1", 0.05),
        ("20 degC", "K", 293.15),
        ("2 /min", "1/s", 1 / 30),
        ("\N{MINUS SIGN}1.5e3\N{NO-BREAK SPACE}mm", "m", -1.5),
    ],
)
def test_a_quantity_is_converted_to_the_declared_unit(run, level, unit, expected):
    assert constant(run, level, unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("level", "unit", "words"),
    [
        ("7 ton", "kg", "ambiguous.*tonf"),
        ("2000 hp", "W", "ambiguous.*PS"),
        ("3 miles", "m", "ambiguous.*nmi"),
        ("10³ N", "N", "unknown unit"),
        ("2¾", "m", "unknown unit"),
        ("2 g0", "1", "unknown unit"),
        ("3 dB", "1", "cannot be converted"),
        ("1 Ym9 Ym9/ym9/ym8", "m", "cannot be converted"),
        ("3 kg", "m", "needs a quantity in m"),
        ("1 Hz", "rad/s", "needs a quantity in rad/s"),
        ("30 deg", "1", "needs a plain number"),
        ("3 fathomz", "m", "unknown unit"),
        ("5,5 kn", "m/s", "decimal point"),
        ("1 m**9**9**9", "m", "unknown unit"),
        ("2 * 3 m", "m", "unknown unit"),
        ("__import__('os')", "m", "must be a number"),
        (True, "m", "must be a number"),
        (math.nan, "m", "finite"),
        ("1e999 m", "m", "finite"),
        (10**400, "m", "finite"),
    ],
)
def test_a_doubtful_quantity_is_refused(run, level, unit, words):
    with pytest.raises(towline.InputError, match=f"c.level .*{words}"):
        constant(run, level, unit)

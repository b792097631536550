import math
from collections import Counter

import pytest
from click.testing import CliRunner

import towline
from support import SCENARIOS
from towline._cli import towline as commands

YEAR = 365.25 * 86400
# The example of ASTM E1049, and its cycles by range.
ASTM, ASTM_COUNTS = [-2, 1, -3, 5, -1, 3, -4, 4, -2], {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}
STEEL = """
tensile_strength = "360 MPa"
yield_stress = "240 MPa"
safety_factor = 1.5
"""
# N = 1e12 / range³
CURVE = 'curve = { cycles = [1e3, 1e9], "range (MPa)" = [1000, 10] }\n'


@pytest.fixture
def life(run, tmp_path):
    """Assess histories, each given as its share of the year and its values one second apart."""

    def life(*histories, **keys):
        text = (
            f'[run]\nrecord = ["weld.cycle_range", "weld.cycle_count"]\n[weld]\nkind = "fatigue_life"\n{STEEL}{CURVE}'
        )
        text += 'column = "stress"\nunit = "MPa"\nmean_correction = false\n'
        for place, (share, values) in enumerate(histories):
            rows = "".join(f"{time},{value}\n" for time, value in enumerate(values))
            (tmp_path / f"{place}.csv").write_text(f"time,stress\n{rows}")
            text += f'[[weld.histories]]\nfile = "{place}.csv"\nshare = {share}\n'
        return run(text, {f"weld.{key}": value for key, value in keys.items()})

    return life


def test_rainflow_counting_gives_the_astm_example(life):
    result, counts = life((100, ASTM), blocks=9), Counter()
    for size, count in zip(result.weld_cycle_range.values, result.weld_cycle_count.values, strict=True):
        counts[size / 1e6] += count
    assert counts == ASTM_COUNTS
    assert result.weld_block_range.values / 1e6 == pytest.approx(range(9, 0, -1))
    assert result.weld_block_cycles.values * 8 / YEAR == pytest.approx(
        [ASTM_COUNTS.get(top, 0) for top in range(9, 0, -1)]
    )
    assert float(result.weld_damage_per_year) == pytest.approx(
        sum(n * s**3 for s, n in ASTM_COUNTS.items()) / 1e12 * YEAR / 8
    )


def test_miner_sums_over_sea_states_by_their_share_of_the_year(life):
    result = life((30, [0, 20] * 5 + [0]), (5, [0, 40, 40, 0] * 3 + [0]))
    expected = [0.3 * YEAR / 2 * 20**3 / 1e12, 0.05 * YEAR / 4 * 40**3 / 1e12]
    assert result.weld_history_damage.values == pytest.approx(expected)
    assert float(result.weld_life) == pytest.approx(1 / sum(expected))


def test_a_mean_stress_in_tension_and_a_notch_raise_the_range(life):
    plain = float(life((1, [80, 100, 80])).weld_damage_per_year)
    keys = {"mean_correction": True, "stress_concentration": 3, "notch_sensitivity": 0.5, "shape_factor": 1.15}
    pulled, pushed = life((1, [80, 100, 80]), **keys), life((1, [-80, -100, -80]), **keys)
    assert float(pulled.weld_damage_per_year) == pytest.approx(plain * (2.3 / (1 - 90 / 360)) ** 3)
    assert float(pushed.weld_damage_per_year) == pytest.approx(plain * 2.3**3)
    assert float(pulled.weld_goodman_utilisation) == pytest.approx((90 + 3 * 2.3 * 10) * 1.5 / 360)
    assert float(pushed.weld_yield_utilisation) == pytest.approx((90 + 2 * 10) * 1.5 / 240)


def test_a_level_end_of_the_curve_is_an_endurance_limit(life):
    curve = {"cycles": [1e3, 1e9, 1e10], "range (MPa)": [1000, 10, 10]}
    assert life((1, [0, 9, 0]), curve=curve).weld_life == math.inf
    assert float(life((1, [0, 11, 0]), curve=curve).weld_damage_per_year) == pytest.approx(
        0.01 * YEAR / 2 * 11**3 / 1e12
    )


def test_a_level_history_has_no_cycles(life):
    result = life((1, [50, 50, 50]))
    assert (result.weld_cycles_per_year, result.weld_life) == (0, math.inf)


def test_cycles_beyond_the_curve_warn_and_a_mean_beyond_the_strength_leaves_no_life(life):
    with pytest.warns(towline.TowlineWarning, match="1 cycles above the first row"):
        assert life((1, [400, 420, 400]), mean_correction=True).weld_life == 0


def test_a_gap_in_a_history_warns(tmp_path):
    (tmp_path / "log.csv").write_text("time,stress\n0,1\n1,5\n2,1\n3,5\n103,1\n")
    with pytest.warns(towline.TowlineWarning, match="gaps of 100 s in log.csv"):
        towline.run(SCENARIOS / "fatigue-histories.toml", {"corner.histories.1.file": str(tmp_path / "log.csv")})


def test_an_exported_run_has_the_life_that_its_analysis_gave(tmp_path):
    short = {"sweep": False, "run.duration": 20, "analyses.corner.start": 0}
    with towline.run(SCENARIOS / "fatigue-sea-states.toml", short, output=tmp_path / "sea.nc") as result:
        life = float(result.corner_life)
    assert 0 < life < math.inf
    assert CliRunner().invoke(commands, ["export-csv", str(tmp_path / "sea.nc")]).exit_code == 0
    history = {"file": str(tmp_path / "sea-series.csv"), "share": 17.1}
    keys = {"corner.column": "mast_port_corner_stress", "corner.histories": [history]}
    assert float(towline.run(SCENARIOS / "fatigue-histories.toml", keys).corner_life) == pytest.approx(life)


def test_a_load_needs_its_stress(life):
    with pytest.raises(towline.InputError, match="load_per_megapascal"):
        life((1, ASTM), unit="kN")
    assert life((1, ASTM), unit="kN", load_per_megapascal="500 N").weld_greatest_range == pytest.approx(18e6)


@pytest.mark.parametrize(
    ("histories", "keys", "message"),
    [
        ([], {}, "histories is empty"),
        ([(60, ASTM), (60, ASTM)], {}, "add up to 120 %"),
        ([(1, [3])], {}, "at least two rows"),
        ([(1, ASTM)], {"column": "strain"}, "histories.1.file cannot be read"),
        ([(1, ASTM)], {"curve": {"range (MPa)": [2e-4, 5e-5]}}, "give the unit in the heading"),
        ([(1, ASTM)], {"curve": {"cycles": [1e3, 1e6], "range (MPa)": [50, 200]}}, "must fall in range"),
        ([(1, ASTM)], {"yield_stress": "400 MPa"}, "above tensile_strength"),
    ],
)
def test_bad_input_is_refused(life, histories, keys, message):
    with pytest.raises(towline.InputError, match=message):
        life(*histories, **keys)


def test_a_simulated_sine_does_the_damage_of_its_cycles(run):
    result = run(
        f"""
[run]
duration = 40
[load]
kind = "sines"
unit = "kN"
amplitude = 50
period = 4
phase = 90
[analyses.weld]
kind = "fatigue"
signal = "load.value"
load_per_megapascal = "2 kN"
share = 20
{STEEL}{CURVE}"""
    )
    assert result.weld_cycles == 10
    assert float(result.weld_damage) == pytest.approx(10 * 50**3 / 1e12)
    assert float(result.weld_life) == pytest.approx(1 / (0.2 * YEAR / 4 * 50**3 / 1e12))


def test_goodman_joins_normal_and_shear_stress_each_with_its_own_factors(run):
    cycle = 'mean_stress = "60 MPa"\nstress_amplitude = "10 MPa"\nmean_shear = "-20 MPa"\nshear_amplitude = "5 MPa"\n'
    factors = "shape_factor = 1.15\nstress_concentration = 2\nshear_concentration = 3\nshear_sensitivity = 0.25\n"
    result = run(f'[lug]\nkind = "goodman"\n{STEEL}{cycle}{factors}')
    assert float(result.lug_goodman_utilisation) == pytest.approx(math.sqrt(129**2 + 3 * 42.5**2) / 240)
    assert float(result.lug_yield_utilisation) == pytest.approx(math.sqrt(80**2 + 3 * 27.5**2) / 160)

import math
import os

import numpy as np
import pytest
import xarray

import towline
from support import CALM, SCENARIOS, TRAWL


class Formula(towline.Unit):
    a = towline.Parameter("m", default=1.0, at_least=-100)
    b = towline.Parameter("m", default=0.0)
    seed = towline.Count(default=0)
    fatal = towline.Switch()
    total = towline.Output("m")
    bowl = towline.Output("m2")
    wave = towline.Output("1")

    def settle(self):
        if self.a == 13:
            if self.fatal:
                os._exit(1)
            raise ValueError("unlucky")
        self.total, self.bowl, self.wave = self.a + self.b + self.seed, (self.a - self.b) ** 2, math.sin(self.a)


@pytest.fixture
def sweep(write):
    def sweep(text, overrides=None, **options):
        path = write(f'f.kind = "formula"\n[sweep]\n{text}')
        return towline.run(path, overrides, kinds={"formula": Formula}, **options)

    return sweep


def test_lists_ranges_and_seeds_each_add_a_dimension_in_the_order_given(sweep):
    result = sweep('"f.b" = [10, "2 km"]\n"f.seed" = { seeds = 2 }\n"f.a" = { from = 0.1, to = 0.45, step = "10 cm" }')
    assert result.f_total.dims == ("f_b", "f_seed", "f_a")
    assert [result[name].values.tolist() for name in result.f_total.dims] == [[10, 2000], [1, 2], [0.1, 0.2, 0.3, 0.4]]
    xarray.testing.assert_allclose(result.f_total, result.f_b + result.f_seed + result.f_a)
    assert (result.f_a.units, result.f_a.attrs["source"], result.status) == ("m", "f.a", "complete")


@pytest.mark.parametrize(("given", "stored"), [([3, 2, 1], [3, 2, 1]), ([2, 3, 1], [1, 2, 3])])
def test_numbers_that_neither_rise_nor_fall_are_sorted(sweep, given, stored):
    result = sweep(f'"f.a" = {given}')
    assert result.f_a.values.tolist() == result.f_total.values.tolist() == stored


def test_a_case_too_long_for_memory_gives_what_a_short_one_would(monkeypatch):
    overrides = {"run.duration": 70, "sweep": {"sea.depth": [20, 25], "series": ["gear.height"]}}
    in_memory = towline.run(TRAWL, overrides, jobs=1)
    monkeypatch.setattr("towline._sweep.cases._MOST_IN_MEMORY", 0)
    xarray.testing.assert_identical(towline.run(TRAWL, overrides, jobs=1), in_memory)


def test_values_that_vary_together_share_a_dimension(sweep):
    result = sweep('[sweep.together.state]\n"f.a" = [1, 2, 3]\n"f.b" = { from = 30, to = 10, count = 3 }')
    assert result.f_total.dims == ("state",)
    assert result.f_total.values.tolist() == [31, 22, 13]
    assert result.coords["f_b"].values.tolist() == [30, 20, 10]


def test_named_cases_may_differ_in_their_units(sweep):
    cases = '{ name = "Cd 1.4" }, { name = "two", f.a = 5, g = { kind = "formula", a = 7 } }'
    result = sweep(f'cases = [{cases}]\n"f.b" = [0, 100]')
    assert result.f_total.sel(case="two").values.tolist() == [5, 105]
    assert result.g_total.fillna(-1).values.tolist() == [[-1, -1], [7, 7]]


@pytest.mark.parametrize("method", ["latin-hypercube", "sobol"])
def test_samples_fill_each_range_evenly_and_follow_their_seed(sweep, method):
    text = f'[sweep.samples]\nmethod = "{method}"\ncount = 16\n'
    text += "f.a = { from = 20, to = 36 }\nf.seed = { from = 1, to = 4 }"
    result = sweep(text)
    assert sorted(np.floor(result.f_a.values)) == list(range(20, 36))
    assert sorted(result.f_seed.values) == sorted([1, 2, 3, 4] * 4)
    assert result.f_total.values == pytest.approx((result.f_a + result.f_seed).values)
    xarray.testing.assert_identical(sweep(text), result)
    assert not sweep(text + "\nseed = 2").f_a.equals(result.f_a)


def test_an_override_pins_a_swept_key_or_replaces_its_values(sweep):
    text = '"f.a" = [1, 2]\n"f.b" = [10, 20]'
    assert sweep(text, {"f.a": 7}).f_total.transpose("f_a", "f_b").values.tolist() == [[17, 27]]
    assert sweep(text, {"sweep.f.a": {"from": 3, "to": 5, "step": 1}}).f_a.values.tolist() == [3, 4, 5]
    assert sweep(text, {"sweep": False}).f_total.dims == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('"f.aa" = [1]', 'did you mean "a"'),
        ('"f.a" = [1, -500]', "sweep.f.a.2 must be at least"),
        ('"f.a" = [1, "1 kg"]', "sweep.f.a.2 needs a quantity in m"),
        ('"f.a" = [1, "100 cm"]', "twice"),
        ('"f.a" = []', "is an empty list"),
        ('"f.a" = { from = 1, to = 2 }', "a step or a count"),
        ('"f.a" = { from = 1, to = 2, step = 0 }', "must be above 0"),
        ('"f.a" = { from = 1, to = 2, count = 2000 }\n"f.b" = { from = 1, to = 2, count = 2000 }', "limit"),
        ('"f.seed" = { from = 1, to = 2, count = 3 }', "whole number"),
        ('"run.algorithm" = ["jacobi", "euler"]', "run.algorithm cannot be"),
        ("together.t = { f.a = [1, 2], f.b = [1] }", "as many values"),
        ('f.a = [1]\ncases = [{ name = "x", f.a = 2 }]', "varied by sweep.cases too"),
        ('cases = [{ name = "x" }, { name = "y", f.c = 2 }]', "f.c is not a parameter"),
        ("f.a = [1]\n[run]\nduration = 1e6", "values in one case, over the limit"),
        ("serie = false", 'did you mean "series"'),
        ("series = false", "varies nothing"),
        ('search = { f.a = { from = 0, to = 1 }, result = "f_totl", below = 1 }', 'did you mean "f_total"'),
        ('search = { f.a = { from = 0, to = 1 }, result = "f_total" }', "exactly one of"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_case_runs(sweep, text, words):
    with pytest.raises(towline.InputError, match=f"case.toml: .*{words}"):
        sweep(text)


@pytest.mark.parametrize(("fatal", "jobs", "reason"), [(False, 1, "unlucky"), (True, 2, "crashed")])
def test_a_failed_case_is_recorded_and_the_rest_go_on(sweep, fatal, jobs, reason):
    with pytest.warns(towline.TowlineWarning, match=f"f.a = 13: failed: .*{reason}"):
        result = sweep('"f.a" = [1, 13, 20, 30]', {"f.fatal": fatal}, jobs=jobs)
    assert result.f_total.fillna(-1).values.tolist() == [1, -1, 20, 30]
    assert [reason in text for text in result["failure"].values] == [False, True, False, False]
    assert (result.cases_failed, result.status) == (1, "incomplete")


SEARCH = '"f.b" = [1, 2.5]\n[sweep.search]\n"f.a" = { from = 0, to = 10 }\ntolerance = "1 mm"\n'


@pytest.mark.parametrize(("goal", "side"), [("below", -1), ("above", 1)])
def test_a_search_ends_on_the_good_side_of_the_crossing(sweep, goal, side):
    result = sweep(SEARCH + f'result = "f_total"\n{goal} = "700 cm"')
    assert result.f_a.values == pytest.approx([6, 4.5], abs=1e-3)
    assert (side * (result.f_total - 7) > 0).all()


def test_a_search_finds_the_best(sweep):
    assert sweep(SEARCH + 'result = "f_bowl"\nbest = "minimum"').f_a.values == pytest.approx([1, 2.5], abs=1e-3)


@pytest.mark.parametrize(
    ("goal", "words", "found"),
    [
        ('result = "f_total"\nabove = 50', "nowhere", math.nan),
        ('result = "f_total"\nbelow = 50', "all the way", 0),
        ('result = "f_wave"\nabove = 0.5', "more than once", math.pi / 6),
        ('result = "f_total"\nbest = "maximum"', "end of the range", 10),
    ],
)
def test_a_search_without_one_clear_answer_says_so(sweep, goal, words, found):
    with pytest.warns(towline.TowlineWarning, match=words):
        assert sweep(SEARCH + goal).f_a.values == pytest.approx([found] * 2, abs=1e-3, nan_ok=True)


def test_each_case_equals_its_own_run_and_the_file_can_make_itself_again(tmp_path):
    result = towline.run(SCENARIOS / "trawl-1991-variations.toml", jobs=1)
    alone = towline.run(TRAWL, {"sea.depth": 31.53})
    assert (result.gear_height.sel(case="scope 3") == alone.gear_height).all()
    assert result.gear_lift_off.sel(case="scope 3") == alone.gear_lift_off
    assert "gear_pull" not in result
    (tmp_path / "again.toml").write_text(result.scenario, encoding="utf-8")
    xarray.testing.assert_equal(towline.run(tmp_path / "again.toml", jobs=1), result)


def test_series_of_different_lengths_and_sizes_are_padded_or_dropped():
    sweep = {"run.duration": [0.12, 0.2], "warp.segments": [2, 3]}
    result = towline.run(CALM, {"sweep": sweep, "run.record": ["warp.node_position"]})
    assert result.time.values.tolist() == [0, 0.05, 0.1, 0.12, 0.15, 0.2]
    assert result.warp_node_position.count(["time", "warp_node_index", "axis"]).values.tolist() == [[36, 48], [45, 60]]
    assert "time" not in towline.run(CALM, {"sweep": sweep | {"series": False}}).dims


def test_a_key_and_an_entry_of_it_are_known_to_clash():
    base = {"run.duration": 0, "sweep.ship.derrick_position.z": [2, 8]}
    assert towline.run(CALM, base).sizes["ship_derrick_position_z"] == 2
    for clash in ("sweep.ship.derrick_position", "sweep.together.v.ship.derrick_position"):
        with pytest.raises(towline.InputError, match="keep one"):
            towline.run(CALM, base | {clash: [[0, 0, 4]]})


@pytest.mark.parametrize("overrides", [{"f": False}, {"f": {"kind": "constant", "unit": "m", "level": 1}}])
def test_a_swept_unit_that_was_removed_or_replaced_is_refused(sweep, overrides):
    with pytest.raises(towline.InputError, match=r"sweep\.f\.a"):
        sweep('"f.a" = [1, 2]', overrides)


def test_a_named_case_that_keeps_its_own_value_says_so(sweep):
    with pytest.warns(towline.TowlineWarning, match='f.a was set, but case = "own"'):
        result = sweep('cases = [{ name = "plain" }, { name = "own", f.a = 5 }]', {"f.a": 2})
    assert result.f_total.values.tolist() == [2, 5]


def test_every_case_reads_a_data_file_as_it_was_at_the_start(run, tmp_path):
    class Meddler(towline.Unit):
        file = towline.File()
        seed = towline.Count()
        size = towline.Output("1")

        def settle(self):
            self.size = len(self.file.read_text())
            (tmp_path / "data.txt").write_text("edited meanwhile")

    (tmp_path / "data.txt").write_text("first")
    result = run('m = { kind = "m", file = "data.txt" }\nsweep.m.seed = [1, 2, 3]', m=Meddler)
    assert result.m_size.values.tolist() == [5, 5, 5]


def test_a_finished_sweep_with_a_failed_case_outlives_a_run_that_stops_short(sweep, tmp_path):
    out = tmp_path / "out.nc"
    with pytest.warns(towline.TowlineWarning):
        sweep('"f.a" = [1, 13]', output=out).close()
    earlier = out.read_bytes()
    with pytest.raises(towline.RunError):
        sweep("", {"sweep": False, "f.a": 13}, output=out)
    assert out.read_bytes() == earlier

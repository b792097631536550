"""Size and nesting: what is past a limit is refused, and what is within costs its share and no more."""

import cProfile
import os
import pstats

import numpy as np
import pytest
import tomli_w

import towline
from support import KINDS
from towline._plugins import installed
from towline._scenario.document import load_document, parse_override
from towline._scenario.scenario import build_scenario

ONE = 'c = { kind = "constant", unit = "m", level = 1 }\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a" + ".a" * 100_000 + " = 1", "limit of 32 levels"),
        ("[" + "'a' . " * 100_000 + "a]", "limit of 32 levels"),
        ('"a' + ".a" * 32 + '" = 1', "limit of 32 levels"),
        ("a = " + "[" * 40 + "]" * 40, "limit of 32 levels"),
        ("a = " + "{ a = " * 5000, "limit of 32 levels"),
        (f'title = "{"x" * 10_001}"', "title is longer than the limit of 10,000 characters"),
        ("x" * 10_001 + " = 1", "the key .* is longer than the limit of 10,000 characters"),
        (ONE + "".join(f"u{n} = {{}}\n" for n in range(10_000)), "10,001 units, over the limit of 10,000"),
        (ONE.replace("= 1", f'= "{"1" * 101}"'), "c.level is longer than the limit of 100 characters"),
        (ONE.replace("= 1", "= -2e30"), r"c.level has a size of 2e\+30, beyond the limit of 1e\+30"),
        (ONE.replace("= 1", "= 0x" + "f" * 5000), "c.level must be a finite number"),
        ("sea = { depth = 1e-300 }", "sea.depth of 1e-300 is as good as 0"),
    ],
    ids=range(12),
)
def test_a_file_past_a_limit_is_refused(run, text, words):
    with pytest.raises(towline.InputError, match=f"case.toml: .*{words}"):
        run(text)


def holding_itself():
    table = {}
    table["a"] = table
    return table


@pytest.mark.parametrize(
    ("value", "words"),
    [(range(10**15), "2,000,000 entries"), ([{}] * 100_001, "100,000 tables"), (holding_itself(), "32 levels")],
    ids=range(3),
)
def test_so_is_an_override(run, value, words):
    with pytest.raises(towline.InputError, match=f"limit of {words}"):
        run(ONE, {"c.level": value})


def test_a_value_on_the_command_line_that_nests_too_deeply_is_left_as_text():
    value = "{a" + ".a" * 50_000 + " = 1}"
    assert parse_override(f"c.level={value}") == ("c.level", value)


def test_a_chain_of_32_files_is_read_and_one_of_33_is_not(write):
    write(ONE, "1.toml")
    *_, within, past = (write(f'extends = "{n - 1}.toml"', f"{n}.toml") for n in range(2, 34))
    assert len(load_document(within).files) == 32
    with pytest.raises(towline.InputError, match="limit of 32 files"):
        load_document(past)


def test_a_file_over_64_mib_is_refused(write):
    os.truncate(path := write(ONE), 2**26 + 1)
    with pytest.raises(towline.InputError, match="limit of 64 MiB"):
        towline.run(path)


def test_a_device_or_a_pipe_is_not_read():
    with pytest.raises(towline.InputError, match="not a regular file"):
        towline.run(os.devnull)


def test_units_that_together_hold_too_much_are_refused(run):
    class Large(towline.Unit):
        store = towline.State("1", dims="cell")

        def setup(self):
            self._values["store"] = np.broadcast_to(0.0, 6 * 10**7)  # It takes no memory.

    with pytest.raises(towline.InputError, match=r"b takes .* over the limit of 1e\+08"):
        run('a.kind = "large"\nb.kind = "large"', large=Large)


def test_ten_times_the_units_take_at_most_eleven_times_the_calls_to_check(write):
    def calls(count):
        names = [f"p{n}" for n in range(count)]
        base = {
            "run": {"duration": 1, "algorithm": "iterated"},
            **{name: {"kind": "probe", "unit": "m"} for name in names},
            **{f"s{name}": {"kind": "point", "position": [0, 0, 0]} for name in names},
            "connections": {f"{name}.signal": f"{names[n - 1]}.value" for n, name in enumerate(names)},
            "events": {name: {"time": 0.5, "set": f"s{name}.heave", "to": 2} for name in names},
            "analyses": {f"a{name}": {"kind": "statistics", "signal": f"{name}.value"} for name in names},
        }
        write(tomli_w.dumps(base), "base.toml")
        path = write('extends = "base.toml"\n' + "".join(f"s{name}.position = [1, 2, 3]\n" for name in names))
        with cProfile.Profile() as profile:
            assert len(build_scenario(load_document(path), catalogue).wiring.circular_wires()) == count
        return pstats.Stats(profile).total_calls

    catalogue = installed().with_kinds(KINDS)
    calls(2)
    assert calls(300) < 11 * calls(30)

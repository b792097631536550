import math

import pytest

import towline
from support import TRAWL

EVENT = {"events.e.time": 1, "events.e.set": "ship.power", "events.e.to": 0}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"warp.lenght": 5}, 'warp.lenght is not a parameter of "line"; did you mean "length"?'),
        ({"wrap.length": 5}, 'did you mean "warp"?'),
        ({"analyses.tenson": False}, 'cannot be removed, since there is none; did you mean "tension"?'),
        ({"gaer": False}, 'did you mean "gear"?'),
        ({"titel": "x"}, 'did you mean "title"?'),
        ({"run.durration": 5}, 'did you mean "duration"?'),
        ({"warp.kind": "lien"}, 'warp.kind is "lien", which no plugin offers; did you mean "line"?'),
        ({"warp.length": "5 kg"}, "warp.length needs a quantity in m"),
        ({"warp.length": -5}, "warp.length must be above 0 m"),
        ({"warp.length": math.nan}, "warp.length must be a finite number"),
        ({"warp.length": None}, "warp.length is missing"),
        ({"warp.segments": 2.5}, "warp.segments must be a whole number"),
        ({"warp.segments": 10**6}, "warp.segments must be at most 5000"),
        ({"warp.segments": 5000, "run.step": 0.05}, "over the limit"),
        ({"warp.weight_in_water": 601}, "warp.weight_in_water is more than"),
        ({"warp.sections": [{"length": 30}]}, "add up to 30 m"),
        ({"warp.sections": [{}, {}]}, "warp.sections.2.length is missing"),
        ({"warp.sections": [{}], "warp.sections.0.length": 3}, "counted from 1"),
        ({"warp.sections.2.length": 3}, "[[warp.sections]]"),
        ({"warp.point_masses": [{"at": 100, "mass": 1, "weight_in_water": 1}]}, "point_masses.1.at must lie"),
        ({"gear.beam_mass": 1e-12}, "gear is so stiff and light"),
        ({"sea": False}, "sea.depth is missing"),
        ({"ship.thrust": "nowhere.csv"}, "nowhere.csv does not exist"),
        ({"ship.thrust.speed.2": 9}, "ship.thrust must rise in speed"),
        ({"ship.derrick_position": [0, 0]}, "needs 3 values"),
        ({"surge.period": [1, 2]}, "surge.period needs 1 values"),
        ({"ship.surge": 1}, "connected to surge.value"),
        ({"ship.step": 0.007}, "whole multiple of run.step"),
        ({"ship.step": -1e308}, "whole multiple of run.step"),
        ({"events": 0}, "events must be named tables"),
        ({"title": "a\udcffb"}, "title holds characters that cannot be read"),
        ({"warp.kind": "a\nb"}, r'warp.kind is "a\nb"'),
        ({"connections.ship.sway": "surge.value +  + 1"}, 'no unit "+"'),
        ({"connections.ship.sway": "surge.value * 1e300"}, "beyond the limit"),
        ({"run.step": 0}, "run.step must be above 0 s"),
        ({"run.step": 1e-12}, "run.step must be at least"),
        ({"run.duration": -1}, "run.duration must be at least 0 s"),
        ({"run.duration": 1e9}, "over the limit"),
        ({"run.output_step": 1e-8}, "run.output_step of 1e-08 s records"),
        ({"run.algorithm": "jacoby"}, 'did you mean "jacobi"?'),
        ({"run.record": ["warp.node_positions"]}, 'did you mean "node_position"?'),
        ({"connections.warp.top": False}, "warp.top is not connected"),
        ({"connections.warp.bottom": "ship.derrick_head"}, "gear.block is not connected"),
        ({"connections.warp.top": "ship.speed"}, "not a motion port"),
        ({"connections.ship.sway": "ship.speed"}, "needs a quantity in m"),
        ({"connections.ship.sway": "gear.block.position"}, "pick an entry"),
        ({"connections.gear.beam": "warp.top"}, "wrong way round"),
        ({"connections": [{}]}, "[connections]"),
        (EVENT | {"events.e.set": "warp.segments"}, "cannot change during a run"),
        (EVENT | {"events.e.set": "ship.surge"}, "disconnect it first"),
        (EVENT | {"events.e.to": "1 m"}, "events.e.to needs a quantity in W"),
        (EVENT | {"events.f": {"time": 1, "set": "ship.power", "to": 5}}, "at the same time as events.e"),
        ({"analyses.gear.signal": "ship.speed"}, "analyses.gear.signal needs a quantity in m"),
        ({"analyses.speed.signal": "warp.segment_tension"}, "pick one entry"),
        ({"analyses.speed.end": 10}, "must be later than the start"),
        ({"my unit": {"kind": "constant"}}, "cannot be a name"),
        (
            {"gear_bed": {"kind": "point", "position": [0, 0, 0]}, "gear_bed_eye": {"kind": "sines"}},
            "gear_bed_eye.unit is missing",
        ),
        (
            {
                "gear_block": {"kind": "point", "position": [0, 0, 0]},
                "run.record": ["gear_block.position", "gear.block.position"],
            },
            "would both be stored as gear_block_position",
        ),
    ],
)
def test_bad_input_is_refused_with_file_key_and_mend(overrides, words):
    with pytest.raises(towline.InputError) as caught:
        towline.run(TRAWL, overrides)
    assert str(caught.value).startswith(str(TRAWL))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("title = 'x'", "format is missing"),
        ("format = 2", "upgrade towline"),
        ("format = 1", "has no units"),
        ("format = 1\nextends = 'case.toml'", "extends is circular"),
        ("format = 1\nextends = 'gone.toml'", "gone.toml does not exist"),
        ("format = 1\n[sea]\ndepth = 5 m", "put a quantity in quotes"),
        ("format = 1\n[sea]\ndepth = 5,5", "decimal point"),
        ('format = 1\n"sea.depth" = 5\n[sea]\ndepth = 6', "sea.depth is given twice"),
        ("format = 1\ntitle = \u201cx\u201d", "straight quotes"),
        ("format = 1\na = " + "[" * 5000, "nests deeper"),
        ("\0\0\0\1\2\3", "text"),
    ],
    ids=range(11),
)
def test_a_file_that_is_no_scenario_is_refused(tmp_path, text, words):
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    with pytest.raises(towline.InputError, match=f"case.toml.*{words}"):
        towline.run(tmp_path / "case.toml")


def test_values_that_break_a_units_arithmetic_are_bad_input(run):
    class Tube(towline.Unit):
        wall = towline.Parameter("m", above=0)
        slenderness = towline.Output("1")

        def setup(self):
            self.slenderness = 1 / (1 - (1 - self.wall) ** 2)

    with pytest.raises(towline.InputError, match=r"case\.toml: tube cannot be set up.*ZeroDivisionError"):
        run('tube = { kind = "tube", wall = 1e-25 }', tube=Tube)


def test_the_error_names_the_file_that_gave_the_key(write):
    write("[sea]\ndepth = -3", "base.toml")
    with pytest.raises(towline.InputError, match=r"base\.toml: sea\.depth"):
        towline.run(write("extends = 'base.toml'\n[sea]\ndensity = 1000"))

"""FMUs in algebraic loops and in iterated coupling."""

import logging

import numpy as np
import pytest

import towline
from probes import FIXED_STEP, INTERPOLATING, NO_STATE

TIME = np.arange(11) / 10
# it.y = 3 · other.y + 1, and other.y = 2 · it.y + wave: a loop that substitution would blow up.
LOOP = """gain = 3
body.offset = 1
[other]
kind = "fmu"
file = "probe.fmu"
gain = 2
[wave]
kind = "sines"
unit = "m"
amplitude = 1
period = 4
[connections]
"it.u" = "other.y"
"other.u" = "it.y + wave.value * 0.5"
"""
SOLUTION = -(1 + 3 * np.sin(np.pi / 2 * TIME)) / 5
UNDECLARED = {' dependencies="[^"]*"': ""}
EXCHANGE = {"it.interface": "model-exchange"}


@pytest.mark.parametrize(
    ("version", "edits", "overrides"),
    [
        (2, {}, {}),
        (3, {}, {"run.algorithm": "jacobi"}),
        (2, {}, {"run.algorithm": "iterated"}),
        (2, {}, {"it.fault": "lazy", "other.isolate": True}),
        (2, NO_STATE, {}),
        (2, NO_STATE, EXCHANGE | {"run.kernels": "plain"}),
        (2, UNDECLARED, {}),
        (2, UNDECLARED | NO_STATE | FIXED_STEP, {}),
        (2, INTERPOLATING, {}),
        (3, {}, EXCHANGE),
    ],
)
def test_a_loop_is_named_and_solved_at_the_start_and_at_every_step(probe, caplog, version, edits, overrides):
    caplog.set_level(logging.INFO, "towline")
    result = probe(overrides, version, edits, text=LOOP)
    assert result["it.y"] == pytest.approx(SOLUTION, abs=1e-9)
    assert result["it.clock"] == pytest.approx(TIME)
    assert "the algebraic loop other.y -> it.u, it.y -> other.u is solved at every step" in caplog.text


def test_a_loop_that_cannot_be_solved_is_not_silent(probe):
    with pytest.warns(
        towline.TowlineWarning, match="loop .* cannot be solved, because it can neither restore its state"
    ):
        probe({"it.fault": "lazy"}, edits=NO_STATE, text=LOOP)


def test_an_fmu_that_refuses_new_outputs_without_a_step_can_have_its_loop_delayed(probe):
    with pytest.raises(towline.RunError, match=r'fmi2GetReal returned an error; .* set run\.loops="delay"'):
        probe({"it.fault": "strict"}, edits=NO_STATE, text=LOOP)
    assert probe({"it.fault": "strict", "run.loops": "delay"}, edits=NO_STATE, text=LOOP)["it.y"][0] == pytest.approx(
        -0.2
    )


def test_a_loop_is_found_through_an_alias_of_an_input(probe):
    alias = {'(<Float64 name="u"[^>]*>)': r'\1<Alias name="pull"/>'}
    result = probe(version=3, edits=alias, text=LOOP.replace('.u"', '.pull"'))
    assert result["it.y"] == pytest.approx(SOLUTION, abs=1e-9)


def test_fmus_that_may_hide_a_loop_get_a_note(probe, caplog):
    caplog.set_level(logging.INFO, "towline")
    probe({"run.duration": 0.1}, 1, text=LOOP)
    assert "it, other do not all say which outputs follow their inputs" in caplog.text


# x' = -1000 x, cut in two, at a step fifty times the limit of stability.
STIFF = """x = 1
top = 1e20
[other]
kind = "fmu"
file = "probe.fmu"
gain = -1000
[connections]
"it.u" = "other.y"
"other.u" = "it.x"
"""


@pytest.mark.parametrize(
    ("version", "overrides"), [(2, {}), (3, {"it.isolate": True}), (2, EXCHANGE | {"it.tolerance": 1e-12})]
)
def test_iteration_turns_a_stiff_pair_of_fmus_into_backward_euler(probe, version, overrides):
    held = {"run.extrapolation": "hold"} | overrides
    assert abs(probe(held, version, text=STIFF)["it.x"][-1]) > 1e6
    result = probe(held | {"run.algorithm": "iterated"}, version, text=STIFF)
    assert result["it.x"] == pytest.approx(101.0 ** -np.arange(11), abs=1e-6)


def test_iteration_is_refused_for_an_fmu_that_cannot_restore_its_state(probe):
    with pytest.raises(towline.InputError, match=r'run\.algorithm is "iterated", .* it cannot restore its state'):
        probe({"run.algorithm": "iterated"}, edits=NO_STATE, text=STIFF)

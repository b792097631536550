import numpy as np
import pytest

import towline

RUN = "run = { duration = 10, step = 0.01, output_step = 0.01 }\n"
SINE = RUN + 's = { kind = "sines", unit = "cm", amplitude = 200, period = 2 }\n'


def test_sines_add_up_about_their_mean_once_eased_in(run):
    sines = {"amplitude": [1, "2 m"], "period": [2, 5], "phase": [0, 90], "mean": 7, "ease_in": 4}
    result = run(SINE, {"s": sines})
    time = result.time.values
    swing = np.sin(np.pi * time) + 200 * np.cos(2 * np.pi * time / 5)
    assert result.s_value.values == pytest.approx(7 + swing * np.sin(np.pi / 8 * np.minimum(time, 4)) ** 2)


def test_a_table_is_interpolated_and_warns_when_it_runs_out(run):
    table = {"time": [1, 3, 8], "value (kN)": [0, 4, -1]}
    with pytest.warns(towline.TowlineWarning, match=r"s, from t = 8\.01 s: the table has ended"):
        result = run(RUN, {"s": {"kind": "table", "unit": "N", "table": table}})
    assert result.s_value.values == pytest.approx(np.interp(result.time, [1, 3, 8], [0, 4000, -1000]))


def test_a_point_follows_its_signal_without_lag(run):
    point = {"p": {"kind": "point", "position": [0, 0, 1]}, "connections.p.heave": "s.value"}
    result = run(SINE, point | {"run.record": ["p.eye.position.z", "p.eye.velocity.z"]}).isel(time=slice(2, None))
    assert result.p_eye_position_z.values == pytest.approx(1 + 2 * np.sin(np.pi * result.time.values))
    assert result.p_eye_velocity_z.values == pytest.approx(2 * np.pi * np.cos(np.pi * result.time.values), abs=0.003)


def test_statistics_cover_their_window_alone(run):
    analysis = {"kind": "statistics", "signal": "s.value", "start": 2, "end": 3}
    result = run(SINE, {"analyses.a": analysis, "run.output_step": 1e-5})
    expected = {"mean": 400 / np.pi, "minimum": 0, "maximum": 200, "amplitude": 100}
    expected["standard_deviation"] = 200 * np.sqrt(0.5 - 4 / np.pi**2)
    assert {name: float(result[f"a_{name}"]) for name in expected} == pytest.approx(expected, abs=0.02)
    assert result.a_mean.units == "cm"


def test_lift_off_of_a_sine_has_its_closed_form(run):
    result = run(SINE, {"analyses.a": {"kind": "lift_off", "signal": "s.value"}, "run.output_step": 1e-4})
    assert float(result.a_lift_off) == pytest.approx(50, abs=0.01)
    # The highest third of a half sine lies within 30 degrees of its crest.
    assert float(result.a_significant_lift) == pytest.approx(2 * 3 / np.pi, rel=2e-4)


def test_an_analysis_of_too_few_samples_a_period_warns(run):
    analysis = {"analyses.a": {"kind": "statistics", "signal": "s.value"}}
    assert run(SINE, analysis | {"run.output_step": 0.1}).a_maximum == pytest.approx(200)
    with pytest.warns(towline.TowlineWarning, match=r"s\.value swings too quickly.*output_step"):
        assert run(SINE, analysis | {"run.output_step": 0.4}).a_maximum < 191


def test_so_does_one_of_a_few_samples_far_apart(run):
    with pytest.warns(towline.TowlineWarning, match="output_step"):
        run(SINE, {"analyses.a": {"kind": "statistics", "signal": "s.value"}, "run.output_step": 2.05})

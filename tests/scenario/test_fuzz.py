"""However a scenario is damaged, it is either valid or refused with a message."""

import random
import tomllib

import pytest
import tomli_w

import towline
from mutations import damaged_text, damaged_tree, odd_value, places
from towline._plugins import installed
from towline._scenario.document import load_document
from towline._scenario.scenario import build_scenario
from towline._sweep.study import read_study

BASE = """format = 1
title = "A little of everything"
run = { duration = "1 min", step = 0.01, record = ["buoy.eye.position.z"] }
sea = { depth = 20, significant_height = 1, peak_period = 7, wave_components = 20, beaufort = 4, gust_intensity = 0.1 }
buoy = { kind = "point", position = [0, "3 ft", -2] }
sensor = { kind = "motion_sensor", delay = 0.1, step = 0.02 }
swell = { kind = "sines", unit = "m", amplitude = [1, "20 cm"], period = [7, 5], phase = [0, 90] }
plan = { kind = "table", unit = "m", table = { time = [0, 60], "value (cm)" = [0, 50] } }
control = { kind = "pid", unit = "m", output_unit = "m", gain = 0.5, integral_time = 4 }
events.flood = { time = 5, set = "sea.current_speed", to = "2 kn", ramp = 20 }
analyses.rise = { kind = "statistics", signal = "control.output", start = 10 }
[connections]
"sensor.mount" = "buoy.eye"
"buoy.heave" = "swell.value * 0.5 + control.output - 1"
control = { setpoint = "plan.value", measurement = "sensor.position.z" }
"""
SWEEP = """format = 1
extends = "base.toml"
[sweep]
"swell.amplitude.1" = [1, "2 m"]
"control.gain" = { from = 1, to = 2, count = 3 }
together.wind = { "sea.beaufort" = [3, 5], "sea.wind_from" = [0, 90] }
cases = [{ name = "deep", "sea.depth" = 40 }]
"""
KEYS = [
    ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)
    for path, _ in places(tomllib.loads(BASE))
]

WAYS = {
    "text": lambda chance: (damaged_text(chance, BASE), {}),
    "values": lambda chance: (tomli_w.dumps(damaged_tree(chance, tomllib.loads(BASE))), {}),
    "overrides": lambda chance: (BASE, {chance.choice(KEYS): odd_value(chance, KEYS)}),
    "sweep": lambda chance: (tomli_w.dumps(damaged_tree(chance, tomllib.loads(SWEEP))), {}),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("way", WAYS)
def test_a_damaged_scenario_is_valid_or_refused(tmp_path, way):
    (tmp_path / "base.toml").write_text(BASE, encoding="utf-8")
    path, valid, messages = tmp_path / "case.toml", 0, []
    for seed in range(100):
        text, overrides = WAYS[way](random.Random(seed))
        path.write_text(text, encoding="utf-8")
        try:
            document = load_document(path).overridden(overrides)
            scenario = read_study(document, {}).first if document.has_sweep else build_scenario(document, installed())
        except towline.InputError as error:
            messages.append(str(error))
        else:
            assert "= nan" not in scenario.text
            valid += 1
    assert valid
    assert all(message.startswith(str(tmp_path)) for message in messages)

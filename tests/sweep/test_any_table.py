"""Whatever stands in [sweep], it runs or is refused with a message."""

import warnings

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import towline

SCENARIO = """
wave = { kind = "sines", unit = "m", amplitude = [1, 2], period = [3, 4] }
analyses.it = { kind = "statistics", signal = "wave.value" }
events.e = { time = 0, set = "wave.mean", to = 1 }
run.kernels = "plain"
"""
NAMES = """
wave.mean wave.period wave.period.2 wave.period.3 wave.unit wave.kind wave.step wave wave.mean.x other.a run.loops
run.step_control run.record run.min_step events.e.to events.e.time events.e.set events.e events.f.time
analyses.it.start analyses.it.signal analyses.it title.x connections.wave.mean
"""
KEYS = st.sampled_from(NAMES.split())
ATOMS = st.sampled_from(
    [0, 1, 2, -1, 0.5, 1e-320, 1e300, float("nan"), True, False, None, "", "2 m", "cm", "solve", "wave.mean"]
)
VALUES = ATOMS | st.lists(ATOMS, max_size=2) | st.dictionaries(st.sampled_from(["a", "to", "kind"]), ATOMS, max_size=1)
RANGES = st.fixed_dictionaries({"from": ATOMS, "to": ATOMS}, optional={"step": ATOMS, "count": ATOMS})
GIVEN = st.lists(VALUES, max_size=3) | st.just([1, 2]) | RANGES | st.fixed_dictionaries({"seeds": ATOMS}) | VALUES
PLAIN = st.dictionaries(KEYS, GIVEN, max_size=2)
SPANS = st.dictionaries(KEYS, st.just({"from": 1, "to": 2}) | GIVEN, max_size=2)


def joined(*tables):
    return st.tuples(*tables).map(lambda parts: {key: value for part in parts for key, value in part.items()})


def options(required, **optional):
    return st.fixed_dictionaries({key: st.just(value) for key, value in required.items()}, optional=optional)


FORMS = st.one_of(
    st.fixed_dictionaries({name: table | VALUES})
    for name, table in {
        "together": st.dictionaries(st.sampled_from(["t", "time", "1"]), PLAIN | VALUES, max_size=1),
        "cases": st.lists(joined(st.dictionaries(KEYS, VALUES, max_size=1), options({}, name=ATOMS)), max_size=2),
        "samples": joined(SPANS, options({"count": 2}, seed=ATOMS, method=VALUES)),
        "search": joined(SPANS, options({"result": "it.mean"}, below=VALUES, best=VALUES, tolerance=ATOMS, scan=ATOMS)),
        "series": st.just(["wave.value"]),
    }.items()
)


@pytest.fixture
def scenario(write):
    return write(SCENARIO)


@settings(
    max_examples=150,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(sweep=PLAIN | FORMS | joined(PLAIN, FORMS))
def test_a_sweep_runs_or_is_refused(scenario, sweep):
    try:
        with warnings.catch_warnings(action="ignore", category=towline.TowlineWarning):
            result = towline.run(scenario, {"sweep": sweep}, jobs=1)
    except towline.InputError as error:
        outcome = str(error)
    else:
        outcome = result.history
        # A Python exception's name in a failure would be a fault of ours.
        assert not any("Error" in text for text in result["failure"].values.flat)
    assert scenario.name in outcome

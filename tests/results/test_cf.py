"""The IOOS compliance checker and UDUNITS, both offline, on our files."""

import functools
import warnings

import cf_units
import netCDF4
import pytest
from compliance_checker.suite import CheckSuite

import towline
from support import CALM
from towline._api.declaration import Variable
from towline._plugins import installed
from towline._quantities import parse_unit
from towline._results.udunits import SPELLINGS, cf_unit

# The one departure: time is in seconds, with no date to count from.
TIME = {"time does not have correct time units", "time must be in a valid units format <unit> since <epoch> not s"}
SHORT = {"run.duration": 0.2, "run.record": ["warp.node_position"], "analyses.gear.start": 0}


@functools.cache
def suite():
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # Of its other checkers.
        CheckSuite.load_all_available_checkers()
    return CheckSuite()


def complaints(path):
    """All that the checker has to say, down to its mildest advice."""
    with netCDF4.Dataset(path) as file:
        ((results, crashes),) = suite().run_all(file, [f"cf:{file.Conventions.removeprefix('CF-')}"]).values()
    assert not crashes

    def messages(result):
        yield from result.msgs if result.value[0] < result.value[1] else ()
        for child in result.children:
            yield from messages(child)

    return {message for result in results for message in messages(result)}


@pytest.mark.parametrize(("duration", "departures"), [(0.2, TIME), (0, set())])
def test_a_run_passes(tmp_path, duration, departures):
    towline.run(CALM, SHORT | {"run.duration": duration}, output=tmp_path / "out.nc").close()
    assert complaints(tmp_path / "out.nc") == departures


def test_a_sweep_of_every_form_with_failed_cases_passes(tmp_path):
    sweep = {
        "ship.power": [1e6, 1e4, 1.2e6],
        "run.extrapolation": ["linear"],
        "ship.derrick_position": [[0, 0, 4]],
        "run.step_control": [False],
        "together.rig": {"warp.segments": [2, 3], "run.loops": ["solve", "delay"]},
        "samples": {"count": 1, "sea.depth": {"from": 20, "to": 21}},
        "cases": [{"name": "één"}],
    }
    with pytest.warns(towline.TowlineWarning):
        result = towline.run(CALM, SHORT | {"sweep": sweep}, output=tmp_path / "out.nc", jobs=1)
    with result:
        assert result.cases_failed == 2
        assert result.ship_speed.sel(case="één", run_extrapolation="linear", ship_power=1e6).notnull().all()
    assert complaints(tmp_path / "out.nc") == TIME


class Quitter(towline.Unit):
    last = towline.Parameter("s", default=0.5)
    clock = towline.Output("s")

    def step(self, time, duration):
        self.clock = time
        if time > self.last:
            raise KeyboardInterrupt


@pytest.mark.parametrize("sweep", ["", "sweep.it.last = [2, 0.5]"])
def test_an_interrupted_run_or_sweep_passes(run, tmp_path, sweep):
    with pytest.raises(KeyboardInterrupt):
        run(f'run.duration = 1\nit.kind = "it"\n{sweep}', output=tmp_path / "out.nc", it=Quitter)
    assert complaints(tmp_path / "out.nc") == TIME


def declared_units(kind):
    for name, member in kind._declarations.items():
        if isinstance(member, Variable) and isinstance(member._unit, str):
            yield member._unit
        if name != "input_rate" and (inner := getattr(member, "_record", getattr(member, "_part", None))):
            yield from declared_units(inner)


def test_udunits_takes_every_unit_to_mean_what_towline_does():
    catalogue = installed()
    kinds = [*catalogue.units.values(), *catalogue.fields.values(), *catalogue.analyses.values()]
    shipped = {unit for kind in kinds for unit in declared_units(kind)}
    assert len(shipped) > 30
    chosen = [
        "mph",
        "gal",
        "a",
        "mil",
        "PS/t",
        "tonf",
        "/s",
        "mm²",
        "kg / (m s2)",
        "N*m",
        "m**2",
        "kn^2",
        "m s-1",
        "rankine",
    ]
    for unit in sorted({*shipped, *SPELLINGS, *chosen}):
        for value in (0.0, 1.0):
            ours = (pint_unit := parse_unit(unit))._REGISTRY.Quantity(value, pint_unit).to_base_units()
            base = " ".join(f"{name}^{power:g}" for name, power in ours.unit_items()) or "1"
            theirs = cf_units.Unit(cf_unit(unit)).convert(value, base)
            assert theirs == pytest.approx(ours.magnitude, rel=1e-9, abs=0), unit

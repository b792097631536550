"""The ship in fmus/, against closed forms, and the mapping of its variables onto a port."""

import math
import runpy
import shutil
import sys
import zipfile

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

import towline
from released import departures
from support import KNOT, ROOT, SCENARIOS

BEHIND = SCENARIOS / "trawl-fmu-ship.toml"
MASS, GRAVITY, GM, OUT, UP = 654e3, 9.80665, 0.91, 14.8, 4.07
PORT = {
    "axes": "z-down",
    "position": ["head_x", "head_y", "head_z"],
    "velocity": ["head_u", "head_v", "head_w"],
    "force": ["force_x", "force_y", "force_z"],
}


class Pull(towline.Unit):
    force = towline.Parameter("N", dims="axis")
    end = towline.ForcePort()

    def step(self, time, duration):
        self.end.force = self.force


@pytest.fixture
def sail(run, ships):
    def sail(settings, pull=None, duration=300, **port):
        text = f'[run]\nduration = {duration}\nstep = 0.05\n[ship]\nkind = "fmu"\nfile = "{ships[3]}"'
        more = {
            "ship.ports.head": PORT | port,
            "load": {"kind": "pull", "force": pull},
            "connections.load.end": "ship.head",
            "run.record": ["load.end.position", "load.end.velocity"],
        }
        return run(text, {"ship": settings} | (more if pull else {}), pull=Pull)

    return sail


@pytest.mark.parametrize("version", [2, 3])
def test_it_passes_validation(ships, version):
    assert validate_fmu(str(ships[version])) == []


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("steps", "words"),
    [([(0, 1), (3, 1)], "where the last one ended"), ([(0, 3)], "past the stop time"), ([], "not allowed")],
)
def test_it_refuses_a_call_that_the_standard_forbids(ships, tmp_path, capsys, version, steps, words):
    ship = fmpy.instantiate_fmu(fmpy.extract(ships[version], tmp_path), fmpy.read_model_description(ships[version]))
    if version == 2:
        ship.setupExperiment(stopTime=2)
    ship.enterInitializationMode(**({"stopTime": 2} if version == 3 else {}))
    if steps:
        ship.exitInitializationMode()
    for step in steps[:-1]:
        ship.doStep(*step)
    with pytest.raises(FMICallException):
        ship.doStep(*(steps or [(0, 1)])[-1])
    ship.freeInstance()
    # FMPy prints the log of FMI 2.0 only until a run has taken its one logger over.
    assert version == 2 or words in capsys.readouterr().out


@pytest.mark.needs("compiler")
def test_the_script_builds_it_where_a_copy_of_the_examples_looks_for_it(tmp_path, monkeypatch, invoke):
    assert invoke("examples", "één map").exit_code == 0
    script = shutil.copytree(ROOT / "fmus", tmp_path / "één map" / "fmus", dirs_exist_ok=True) / "build.py"
    monkeypatch.setattr(sys, "argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert invoke("check", "één map/trawl-fmu-ship.toml").exit_code == 0


def test_its_roll_decays_as_a_damped_oscillator(sail):
    result = sail({"first_roll": 10}, duration=30)
    frequency, damping, time = math.sqrt(GRAVITY * GM) / 3.78, 0.08, result.time.values
    root = math.sqrt(1 - damping**2)
    swing = np.cos(root * frequency * time) + damping / root * np.sin(root * frequency * time)
    assert result.ship_roll.values == pytest.approx(10 * np.exp(-damping * frequency * time) * swing, abs=1e-5)


def test_it_rides_a_very_long_wave_like_a_cork(sail):
    calm = {"bollard_pull": 0, "first_speed": 0, "components": 1, "waves_from": 90}
    result = sail(calm | {"significant_height": math.sqrt(8), "peak_period": 120}).sel(time=slice(100, None))
    frequency = 2 * math.pi / 120 * (1.25 / math.log(2)) ** 0.25
    assert float(result.ship_elevation.max()) == pytest.approx(1, rel=1e-4)
    assert -result.ship_heave.values == pytest.approx(result.ship_elevation.values, abs=0.03)
    assert float(result.ship_roll.max()) == pytest.approx(math.degrees(frequency**2 / GRAVITY), rel=0.02)


def test_a_pull_in_newtons_and_world_axes_slows_sinks_and_heels_it(sail):
    end = sail({"gears": 1, "derrick_ahead": 0, "longitudinal_gm": 3300, "pitch_radius": 127}, [-50e3, 0, -20e3]).isel(
        time=-1
    )
    heel = math.radians(end.ship_roll)
    assert float(end.ship_speed) == pytest.approx(max(np.roots([575, 31.6e3, 50e3 - 281e3])), rel=1e-5)
    assert float(end.ship_heave) == pytest.approx(20e3 / (1025 * GRAVITY * 259), rel=1e-6)
    assert MASS * GRAVITY * GM * heel == pytest.approx(20e3 * (OUT * math.cos(heel) + UP * math.sin(heel)), rel=1e-4)
    assert end.load_end_position.values == pytest.approx(
        np.array([end.ship_head_x, -end.ship_head_y, -end.ship_head_z])
    )


def test_axes_signs_and_an_origin_place_the_port(sail):
    turned = {"axes": ["-y", "-x", "-z"], "origin": [0, "1 km", 0], "force": ["-force_x", 0, 0]}
    result = sail({"gears": 1, "bollard_pull": 0, "first_speed": 0}, [0, 7e3, 0], 0.05, **turned)
    assert result.load_end_position.values[0] == pytest.approx([-OUT, 1000 - 5.6, UP])
    assert float(result.ship_speed[-1]) == pytest.approx(7e3 / (1.07 * MASS) * 0.05, rel=2e-3)


@pytest.mark.parametrize(
    ("port", "words"),
    [
        ({"axes": ["x", "x", "z"]}, r"axes must be"),
        ({"position": ["head_x", "head_y"]}, r"position must list three variables"),
        ({"position": ["head_x", "head_y", "headz"]}, 'did you mean "head_z"'),
        ({"position": ["head_x", "head_y", "pitch"]}, "names pitch, in deg, which is no position"),
        ({"velocity": ["head_u", 0, 0]}, "needs both position and velocity"),
        ({"force": ["force_x", "force_x", 0]}, "a second time"),
        ({"forces": "force_x"}, 'did you mean "force"'),
    ],
)
def test_a_faulty_port_is_refused(sail, port, words):
    with pytest.raises(towline.InputError, match=rf"ship\.ports\.head.*{words}"):
        sail({}, [0, 0, 0], **port)


def test_a_port_takes_arrays_and_warns_of_a_unit_that_it_must_assume(probe):
    body = '[mass]\nkind = "mass"\nstart = 2\nmass = 1e9\n[connections]\n"it.end" = "mass.body"'
    spring = {"it.ports.end": {"position": "array", "force": "-array_out"}, "run.record": ["it.end.force"]}
    with pytest.warns(towline.TowlineWarning, match="array_out declares no unit and is taken as N"):
        result = probe(spring, 3, {'(name="array_out"[^>]*)unit="m"': r"\1"}, text=body)
    assert result["it.end.force"][-1] == pytest.approx([-2, 0, 0])
    assert probe(spring | {"it.units.array_out": "kN"}, 3, text=body)["it.end.force"][0] == pytest.approx([-2000, 0, 0])


def test_it_tows_the_gear_two_way_in_either_version_and_from_its_sources(ships, tmp_path):
    with zipfile.ZipFile(ships[3]) as full, zipfile.ZipFile(tmp_path / "sources.fmu", "w") as bare:
        for name in (name for name in full.namelist() if not name.startswith("binaries")):
            bare.writestr(name, full.read(name))
    second, third = (towline.run(BEHIND, {"ship.file": path}) for path in (ships[2], tmp_path / "sources.fmu"))
    assert second.warp_top_tension.values == pytest.approx(third.warp_top_tension.values, rel=1e-9)
    assert departures(BEHIND.stem, second) == {}
    assert second.tension_standard_deviation > 2e3
    # Running free, the ship would make 15 kn.
    assert float(second.speed_mean) == pytest.approx(5.5 * KNOT, rel=0.05)


def test_in_calm_water_it_tows_as_the_built_in_ship_does(ships):
    level = {"ship.file": ships[2], "ship.significant_height": 0, "sea.depth": 17.29}
    ours, built_in = towline.run(BEHIND, level), towline.run(SCENARIOS / "trawl-calm.toml")
    for figure in ("speed_mean", "tension_mean"):
        assert float(ours[figure]) == pytest.approx(float(built_in[figure]), rel=0.01)


@pytest.mark.parametrize("method", [{"algorithm": "iterated", "step": 0.02}, {"step_control": True}])
def test_the_other_algorithms_agree_behind_it(ships, method):
    plain, other = (towline.run(BEHIND, {"ship.file": ships[2], "run": run}) for run in ({}, method))
    assert float(other.tension_standard_deviation) == pytest.approx(float(plain.tension_standard_deviation), rel=0.005)


def test_its_port_has_the_acceleration_that_the_differences_of_its_positions_give(ships):
    record = ["ship.derrick_head.acceleration", "ship.derrick_head.position"]
    run = {"duration": 40, "output_step": 0.02, "record": record}
    result = towline.run(BEHIND, {"ship.file": ships[2], "run": run, "analyses": False}).sel(time=slice(1, None))
    differences = np.diff(result.ship_derrick_head_position.values, 2, axis=0) / 0.02**2
    assert np.abs(differences).max() > 0.5
    assert result.ship_derrick_head_acceleration.values[1:-1] == pytest.approx(differences, abs=0.01)

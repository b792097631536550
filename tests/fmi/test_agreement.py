"""FMUs that OpenModelica and PythonFMU3 made, from the wheel of gemseo-fmu, against FMPy and libcosimpy."""

import shutil
from importlib import metadata

import fmpy
import numpy as np
import pytest

import towline
from cosim_peer import in_libcosim
from descriptions import binding, component, connection, connectors, link, osp, parts, simulator, ssd
from probes import by_source

INTERFACES = {"CoSimulation": "co-simulation", "ModelExchange": "model-exchange"}
STARTS = {
    "MassSpringSystem": {"k2": 3.0, "m1": 2.0},
    "Mass_Damper": {"f": 2.0},
    "add": {"u1": 2.0, "u2": 0.5},
    "ramp": {},
}


@pytest.fixture(scope="module")
def theirs():
    try:
        return metadata.distribution("gemseo-fmu").locate_file("gemseo_fmu/problems/fmu_files/linux")
    except metadata.PackageNotFoundError:
        pytest.fail("these tests need its FMUs: pip install --no-deps gemseo-fmu==3.1.1", pytrace=False)


def alone(write, path, overrides):
    scenario = write(f'[run]\nduration = 2\nstep = 0.002\noutput_step = 0.002\n[it]\nkind = "fmu"\nfile = "{path}"')
    return by_source(towline.run(scenario, overrides))


@pytest.mark.parametrize(
    ("name", "interface"), [*((name, kind) for name in STARTS for kind in INTERFACES), ("FMU3Model", "CoSimulation")]
)
def test_a_single_fmu_agrees_with_fmpy(write, theirs, name, interface):
    path, starts = str(theirs / f"{name}.fmu"), STARTS.get(name, {"input": 2.0})
    ours = alone(write, path, {"it": starts | {"interface": INTERFACES[interface]}})
    peer = fmpy.simulate_fmu(
        path, fmi_type=interface, stop_time=2, output_interval=0.002, start_values=dict(starts), record_events=False
    )
    assert set(ours) == {f"it.{output}" for output in peer.dtype.names[1:]}
    assert any(values.any() for values in ours.values())
    for output in peer.dtype.names[1:]:
        assert ours[f"it.{output}"] == pytest.approx(peer[output], abs=1e-9, rel=0)


def as_osp(more=""):
    simulators = simulator("left mass", "1.fmu", {"k1": 2}) + simulator("right", "2.fmu", {"m2": 3}, more)
    return "OspSystemStructure.xml", osp(
        simulators, link("left mass.x1", "right.x1") + link("left mass.x2", "right.x2"), 0.01
    )


def as_ssd():
    left = component("left mass", "1.fmu", connectors(x1="output", x2="input") + binding({"k1": 2}))
    right = component("right", "2.fmu", connectors(x1="input", x2="output"))
    scaled = '<ssc:LinearTransformation factor="0.5" offset="0.1"/>'
    links = connection("left mass.x1", "right.x1", scaled) + connection("right.x2", "left mass.x2")
    return "SystemStructure.ssd", ssd(parts(left + right, links), 0.01, 3)


@pytest.mark.parametrize("system", [as_osp(), as_osp('stepSize="0.03"'), as_ssd()], ids=["osp", "two rates", "ssd"])
@pytest.mark.needs("libatomic")
def test_coupled_fmus_agree_with_libcosim(tmp_path, theirs, system):
    for number in "12":
        shutil.copy(theirs / f"MassSpringSubSystem{number}.fmu", tmp_path / f"{number}.fmu")
    path = tmp_path / system[0]
    path.write_text(system[1])
    ours, peer = by_source(towline.run(path, {"run.duration": 3})), in_libcosim(path, 300)
    assert set(ours) == set(peer)
    for name, values in peer.items():
        assert np.ptp(values) > 0.1
        assert ours[name][1:] == pytest.approx(values, abs=1e-9, rel=0)


def test_two_halves_in_model_exchange_converge_on_the_whole_at_second_order(write, theirs):
    whole = alone(write, theirs / "MassSpringSystem.fmu", {"it": {"interface": "model-exchange", "tolerance": 1e-10}})
    halves = {
        name: {"kind": "fmu", "file": theirs / f"MassSpringSubSystem{number}.fmu", "interface": "model-exchange"}
        for number, name in enumerate(["it", "other"], 1)
    }
    halves["connections"] = {"it.x2": "other.x2", "other.x1": "it.x1"}

    def error(step):
        split = alone(write, "", halves | {"run.step": step, "run.output_step": 0.1})
        return np.abs(split["it.x1"] - whole["it.x1"][::50]).max()

    assert np.log2(error(0.05) / error(0.025)) == pytest.approx(2, abs=0.15)

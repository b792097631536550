"""Seeded rigs of bodies and lines: each has a steady state that then stays still, wherever the origin is."""

import numpy as np
import pytest

from rigs import Rig
from support import WIRE, simulate
from towline._master.binding import Binding

UTM = (5.7e6, -4.1e5)
# Some rigs hold a buoy under water, and one hangs tonnes from a thin rope.
pytestmark = pytest.mark.filterwarnings("ignore:.*(pulls it under water|stretches by over):towline.TowlineWarning")


@pytest.mark.parametrize("seed", range(40))
def test_a_random_rig_starts_in_a_steady_state_and_stays_in_it(seed):
    rig = Rig(seed)
    result = simulate(rig.tables, {"run.duration": 3})
    velocity = next(table["velocity"] for table in rig.tables.values() if table.get("kind") == "point")
    for name in rig.bodies:
        assert np.ptp(result[f"{name}_position"].values - np.outer(result.time, velocity), axis=0).max() < 1e-6
    for name, tension in result.items():
        assert not name.endswith("_tension") or np.ptp(tension.values) < 0.01 + 1e-6 * tension.max()


@pytest.mark.parametrize("seed", range(40, 55))
def test_the_steady_state_is_the_same_at_utm_coordinates(seed):
    near, far = simulate(Rig(seed).tables), simulate(Rig(seed, UTM).tables)
    for name in (name for name in near if name.endswith("_tension")):
        assert far[name].item() == pytest.approx(near[name].item(), rel=1e-5, abs=1)


def string(count):
    """Each body hangs from the one before."""
    return {f"mass{n}": f"mass{n - 1}.eye" if n else "hub.eye" for n in range(count)}


def star(count):
    return {f"mass{n}": "hub.eye" for n in range(count)}


@pytest.mark.parametrize("layout", [string, star])
def test_ten_times_the_bodies_settle_about_ten_times_as_often(layout, monkeypatch):
    calls, settle = [], Binding.settle
    monkeypatch.setattr(Binding, "settle", lambda binding: (calls.append(1), settle(binding)))
    counts = []
    for count in (6, 60):
        tables = {
            "sea": {"depth": 2000, "current_speed": 0.5},
            "hub": {"kind": "mass", "mass": 1e3, "volume": 3 * count},
        }
        tables |= {"anchor": {"kind": "point", "position": [0, 0, -2000]}, "riser": WIRE | {"length": 1000}}
        tables |= {"connections.riser": {"top": "hub.eye", "bottom": "anchor.eye"}, "hub.volume": 3 * count + 20}
        for name, above in layout(count).items():
            tables |= {name: {"kind": "mass", "mass": 500, "drag_area": 1}, f"{name}_wire": WIRE | {"length": 10}}
            tables[f"connections.{name}_wire"] = {"top": above, "bottom": f"{name}.eye"}
        calls.clear()
        simulate(tables)
        counts.append(len(calls))
    assert counts[1] < 15 * counts[0]

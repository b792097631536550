"""Frame ports and eyes, on units of the tests' own and on the built-in body."""

import math

import numpy as np
import pytest

import towline
from support import DENSITY, WIRE, simulate
from towline import Vector
from towline.testing import check_unit


class Turntable(towline.Unit):
    """Turns about the vertical as it is told."""

    rate = towline.Parameter("rad/s", default=1.0)
    frame = towline.FramePort()
    torque = towline.Output("N m")

    def step(self, time, duration):
        half = 0.5 * self.rate * (time + duration)
        self.frame.position, self.frame.angular_velocity = [10, 0, 0], [0, 0, self.rate]
        self.frame.turn_to(towline.Quaternion(math.cos(half), Vector(0.0, 0.0, math.sin(half))))
        self.torque = self.frame.moment[2]


class Pull(towline.Unit):
    force = towline.Parameter("N", dims="axis")
    hook = towline.ForcePort()

    def step(self, time, duration):
        self.hook.force = self.force


class Vane(towline.Unit):
    """A steady force from the north, aft of the origin, which turns the body as gravity does a pendulum."""

    force = towline.Parameter("N")
    mount = towline.LoadPort()

    @towline.compiled
    def step(self, time, duration):
        self.mount.push(Vector(-self.force, 0.0, 0.0), Vector(-1.0, 0.0, 0.0))


class Scales(towline.Unit):
    pan = towline.MotionPort(apart=True)
    spare = towline.MotionPort()
    left = towline.Output("N")
    ports_in_use = towline.Output("1")
    row = towline.State("1")

    def setup(self):
        self.row = self.pan.attachments.index("left.hook")

    @towline.compiled
    def settle(self):
        self.left, self.ports_in_use = self.pan.forces[int(self.row), 2], self.pan.connected + self.spare.connected


KINDS = {"turntable": Turntable, "pull": Pull, "vane": Vane, "scales": Scales}
TABLE = {
    "table": {"kind": "turntable", "eyes": {"rim": [2, 0, "300 cm"]}},
    "pull": {"kind": "pull", "force": [0, 5, 0]},
    "connections.pull.hook": "table.rim",
    "run": {"duration": 7, "record": ["table.rim.position", "table.rim.velocity"]},
}
PENDULUM = {
    "sea.depth": 100,
    "b": {"kind": "body", "mass": DENSITY, "volume": 1, "inertia": [100] * 3, "position": [0, 0, -50], "heading": -1},
    "b.locked": ["surge", "sway", "heave", "roll", "pitch"],
    "b.released": True,
    "vane": {"kind": "vane", "force": 400},
    "connections.vane.mount": "b.frame",
    "run.duration": 10,
}
ALGORITHMS = [
    {},
    {"algorithm": "jacobi"},
    {"algorithm": "jacobi", "extrapolation": "linear"},
    {"algorithm": "iterated"},
]


def test_an_eye_goes_round_with_its_frame_and_gives_it_a_moment():
    result = simulate(TABLE, **KINDS)
    cosine, sine = np.cos(result.time.values), np.sin(result.time.values)
    assert result.table_rim_position.values == pytest.approx(np.column_stack([10 + 2 * cosine, 2 * sine, 3 + 0 * sine]))
    assert result.table_rim_velocity.values == pytest.approx(np.column_stack([-2 * sine, 2 * cosine, 0 * sine]))
    assert result.table_torque.values == pytest.approx(10 * cosine, abs=2e-4)


def test_the_scenario_in_a_result_has_the_eyes(write):
    again = write(simulate(TABLE, **KINDS).scenario.replace("format = 1", ""))
    assert towline.run(again, kinds=KINDS).table_rim_position.values[0] == pytest.approx([12, 0, 3])


def test_a_unit_tells_its_attachments_apart():
    pulls = {name: {"kind": "pull", "force": [0, 0, z]} for name, z in (("another", -1), ("left", -2), ("right", -4))}
    tables = pulls | {"scales.kind": "scales", "connections": {f"{name}.hook": "scales.pan" for name in pulls}}
    result = simulate(tables, **KINDS)
    assert (result.scales_left.item(), result.scales_ports_in_use.item()) == (-2, 1)


@pytest.mark.parametrize("run", [*ALGORITHMS, {"step_control": True}])
def test_a_load_on_a_frame_swings_a_body_under_every_algorithm(run):
    result = simulate(PENDULUM, {"run": {"step": 0.001} | run}, **KINDS)
    assert result.b_yaw.values == pytest.approx(np.cos(2 * result.time.values), abs=0.01)
    assert 0 < result.vane_mount_coupling_error < 0.005


@pytest.mark.parametrize("run", ALGORITHMS)
def test_too_long_a_step_for_a_moment_alone_warns_under_every_algorithm(run):
    with pytest.warns(towline.TowlineWarning, match="vane.mount to b.frame has a coupling error"):
        simulate(PENDULUM, {"run": {"step": 0.25, "output_step": 0.25} | run}, **KINDS)


def test_the_energy_of_a_frames_connection_is_what_its_two_sides_disagree_on():
    """Held over a step, the moment -k·a lags by half of it, and seems to do the work k·h/2 times the integral of ω²."""
    result = simulate(PENDULUM, {"run": {"step": 0.001, "extrapolation": "hold"}}, **KINDS)
    expected = 400 * 0.001 / 2 * (2 * math.radians(1)) ** 2 * (5 - math.sin(40) / 8)
    assert result.vane_mount_coupling_energy[-1].item() == pytest.approx(expected, rel=0.01)


def test_the_body_keeps_the_contract_of_a_unit(write):
    rig = {"wire": WIRE | {"length": 20}, "tip": {"kind": "point", "position": [0, 0, 20]}, "b.eyes.top": [0.3, 0, 0.5]}
    rig |= {"sea": {"depth": 2, "wave_height": 0.3, "wave_period": 4, "ease_in": 0.1}, "run.duration": 0.2}
    body = {"kind": "body", "mass": 3000, "size": [1, 1, 2], "drag_area": [1, 1, 1], "added_mass": [100, 200, 300]}
    joints = {"connections": {"wire.top": "tip.eye", "wire.bottom": "b.top"}}
    check_unit(write(""), "b", {"b": body | {"position": [0, 0, -0.7], "velocity": [0.2, 0, -2]}} | rig | joints)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"connections.pull.hook": "table.rym"}, r'names "table.rym", which table lacks; did you mean "rim"\?'),
        ({"connections.pull.hook": "table.bow"}, r"table lacks.*named under \[table.eyes\], like bow = "),
        ({"connections.pull.hook": "table.frame"}, r"not a motion port; choose from table.rim, or name an eye"),
        ({"connections.pull.hook": "table.eyes.rim"}, 'write the eye as "table.rim"'),
        ({"connections.pull.hook": "free"}, 'pull.hook cannot be "free"'),
        (
            {"vane": {"kind": "vane", "force": 1}, "connections.vane.mount": "table.rim"},
            "not a frame; choose from table",
        ),
        ({"vane": {"kind": "vane", "force": 1}}, 'vane.mount is not connected; add "vane.mount" = "UNIT.frame"'),
        ({"table.eyes.rim": [1, 2]}, "table.eyes.rim needs 3 values"),
        ({"table.eyes.torque": [1, 2, 3]}, "table.eyes.torque takes the name of one of the unit's own"),
        ({"table.eyes": [1, 2, 3]}, "table.eyes must be a table of names and places"),
        ({"pull.eyes.a": [1, 2, 3]}, 'pull.eyes is not a parameter of "pull"'),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(towline.InputError, match=words):
        simulate(TABLE, changes, **KINDS)


def test_a_timed_run_whose_joined_bodies_move_apart_says_so():
    ends = {
        "a": {"kind": "point", "position": [0, 0, -5], "velocity": [1, 0, 0]},
        "b": {"kind": "point", "position": [-50, 0, -5]},
    }
    tables = ends | {
        "sea.depth": 100,
        "wire": WIRE | {"length": 80},
        "connections": {"wire.top": "a.eye", "wire.bottom": "b.eye"},
    }
    with pytest.warns(towline.TowlineWarning, match="starts out of balance: a.eye and b.eye are joined but move apart"):
        simulate(tables, {"run.duration": 1})

"""What the tests share: the shipped scenarios, the command line, and small units with known answers."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import towline

ROOT = Path(__file__).parents[1]
SCENARIOS = ROOT / "scenarios"
TRAWL = SCENARIOS / "trawl-1991.toml"
CALM = SCENARIOS / "trawl-calm.toml"
KNOT = 1852 / 3600
# The keys that make the shipped trawler the ship of the first release, which rides on a table of RAOs.
RAO_TRAWLER = {
    "hydrodynamics": False,
    "rao_file": str(SCENARIOS / "data" / "trawler-2000hp-raos.csv"),
    "rao_origin": [19.535, 0, 3.475],
    "rao_metacentric_height": 0.91,
    "added_mass": [0.088, 0.834, 0.89, 0.113, 0.649, 0.57],
    "heave_damping": 0.157,
    "pitch_damping": 0.166,
}
COMMAND = [sys.executable, "-m", "towline"]


def command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


class Mass(towline.Unit):
    """A mass that slides along x, integrated exactly under a force that is linear in time."""

    mass = towline.Parameter("kg", default=1.0)
    start = towline.Parameter("m", default=1.0)
    body = towline.MotionPort()
    position = towline.Output("m")
    unsettled = towline.State("1")

    def setup(self):
        self.position = self.body.position[0] = self.start

    def step(self, time, duration):
        first, last = self.body.force_at(time).x / self.mass, self.body.force[0] / self.mass
        self.position += self.body.velocity[0] * duration + (2 * first + last) * duration**2 / 6
        self.body.velocity[0] += (first + last) * duration / 2
        self.body.position[0] = self.position


class Spring(towline.Unit):
    """A spring from the origin."""

    stiffness = towline.Parameter("N/m", default=1.0, tunable=True)
    end = towline.ForcePort()

    def step(self, time, duration):
        self.end.force = -self.stiffness * self.end.position


class Probe(towline.Unit):
    """Shows what it was given, and when."""

    unit = towline.PhysicalUnit(default="m")
    signal = towline.Input(unit, default=0.0)
    value = towline.Output(unit)
    integral = towline.Output("1")
    steps = towline.Output("1", held=True)
    now = towline.Output("s", held=True)

    def step(self, time, duration):
        self.value = self.signal
        self.integral += (self.signal - 0.5 * self.input_rate.signal * duration) * duration
        self.steps += duration > 0
        self.now = time + duration


KINDS = {"mass": Mass, "spring": Spring, "probe": Probe}

OSCILLATOR = """
[run]
duration = 5
output_step = 0.1
[mass]
kind = "mass"
[spring]
kind = "spring"
[connections]
"spring.end" = "mass.body"
"""


WIRE = {"kind": "line", "diameter": 0.04, "mass_per_length": 6.4, "weight_in_water": 55, "axial_stiffness": 6.5e7}
GRAVITY, DENSITY = 9.80665, 1025.0


def simulate(tables, overrides=None, **kinds):
    """Run a scenario that is given as tables, with the built-in kinds and any more given by keyword."""
    return towline.run(ROOT / "tests" / "empty.toml", tables | (overrides or {}), kinds=kinds, jobs=1)


def period_of(signal):
    """The mean time between upward crossings of the middle of its range."""
    time, values = signal.time.values, signal.values - float(signal.max() + signal.min()) / 2
    rises = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    return np.diff(time[rises] - values[rises] * np.diff(time)[rises] / np.diff(values)[rises]).mean()

"""Driving MoorDyn: with one line whose top follows a given path, or from any input file.

The tests and the benchmark share this.
"""

import contextlib
import itertools
import os
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import moordyn
import numpy as np

GRAVITY = 9.80665


@dataclass
class Case:
    """A line in towline's terms, from ``top(time)`` to a fixed ``bottom`` or to a free body that starts there."""

    line: dict
    depth: float
    top: object
    bottom: tuple
    density: float = 1025.0
    body: dict | None = None
    options: dict = field(default_factory=dict)


def input_file(case, scheme, step):
    """MoorDyn has one diameter for drag, added mass and buoyancy, and takes drag along on its circumference."""
    line = case.line
    area = (line["mass_per_length"] - line["weight_in_water"] / GRAVITY) / case.density
    diameter = np.sqrt(4 * area / np.pi)
    width, volume = line["diameter"] / diameter, line["added_mass_area"] / area
    properties = [
        diameter,
        line["mass_per_length"],
        line["axial_stiffness"],
        -line["axial_damping"],
        0,
        line["normal_drag"] * width,
        line["normal_added_mass"] * volume,
        line["tangential_drag"] * width / np.pi,
        line["tangential_added_mass"] * volume,
    ]
    body = case.body or {"mass": 0, "volume": 0, "drag_area": 0}
    options = {
        "writeLog": 0,
        "disableOutput": 1,
        "disableOutTime": 1,
        "tScheme": scheme,
        "dtM": step,
        "WtrDpth": case.depth,
        "WtrDnsty": case.density,
        "kBot": 3e6 * width,
        "cBot": np.sqrt(3e6 * line["diameter"] * line["mass_per_length"]) / diameter,
        **case.options,
    }

    def row(*cells):
        return " ".join(map(str, cells))

    return "\n".join(
        [
            "MoorDyn input",
            "--- LINE TYPES ---",
            "Name Diam Mass EA BA EI Cd Ca CdAx CaAx",
            "(-) (m) (kg/m) (N) (-) (N-m2) (-) (-) (-) (-)",
            row("wire", *properties),
            "--- POINTS ---",
            "ID Type X Y Z Mass Volume CdA Ca",
            "(-) (-) (m) (m) (m) (kg) (m3) (m2) (-)",
            row(
                1,
                "Free" if case.body else "Fixed",
                *case.bottom,
                body["mass"],
                body["volume"],
                body["drag_area"],
                0,
            ),
            row(2, "Coupled", *case.top(0.0), 0, 0, 0, 0),
            "--- LINES ---",
            "ID Type A B Length Segments Outputs",
            "(-) (-) (-) (-) (m) (-) (-)",
            row(1, "wire", 1, 2, line["length"], line["segments"], "-"),
            "--- OPTIONS ---",
            *(row(value, name) for name, value in options.items()),
            "--- end ---",
            "",
        ]
    )


@contextlib.contextmanager
def silenced():
    """MoorDyn prints from C++, past sys.stdout."""
    sys.stdout.flush()
    saved = [os.dup(1), os.dup(2)]
    with tempfile.TemporaryFile() as sink:
        for stream in (1, 2):
            os.dup2(sink.fileno(), stream)
        try:
            yield
        finally:
            for stream, original in enumerate(saved, 1):
                os.dup2(original, stream)
                os.close(original)


@contextlib.contextmanager
def started(text, coupled):
    """The system of an input file's ``text``, in its initial state. ``coupled`` lists the coupled coordinates."""
    with tempfile.TemporaryDirectory() as folder, silenced():
        file = Path(folder, "lines.txt")
        file.write_text(text)
        system = moordyn.Create(str(file))
        try:
            if moordyn.Init(system, coupled, [0] * len(coupled)):
                raise RuntimeError("MoorDyn found no initial state")
            yield system
        finally:
            moordyn.Close(system)


def end_tensions(system):
    """The size of the force at the ends A and B of each line, with the weight and drag of the half segment there."""
    lines = [moordyn.GetLine(system, number + 1) for number in range(moordyn.GetNumberLines(system))]
    forces = [[moordyn.GetLineNodeForce(line, node) for node in (0, moordyn.GetLineN(line))] for line in lines]
    return np.linalg.norm(forces, axis=2)


def point_positions(system):
    count = moordyn.GetNumberPoints(system)
    return np.array([moordyn.GetPointPos(moordyn.GetPoint(system, number + 1)) for number in range(count)])


def follow(system, path, exchange):
    """Move the coupled coordinates through the rows of ``path``, and yield after each step of ``exchange`` seconds."""
    for count, (here, there) in enumerate(itertools.pairwise(path)):
        moordyn.Step(system, here.tolist(), ((there - here) / exchange).tolist(), count * exchange, exchange)
        yield


def simulate(case, scheme, step, duration, exchange):
    """Times, top tensions and the CPU seconds spent stepping, with the top moved every ``exchange`` seconds.

    Raises RuntimeError if MoorDyn diverges.
    """
    times = exchange * np.arange(round(duration / exchange) + 1)
    path = np.array([case.top(moment) for moment in times])
    moves = list(zip(path[:-1].tolist(), (np.diff(path, axis=0) / exchange).tolist(), times.tolist(), strict=False))
    with started(input_file(case, scheme, step), moves[0][0]) as system:
        before = time.process_time()
        forces = [moordyn.Step(system, position, velocity, moment, exchange) for position, velocity, moment in moves]
        seconds = time.process_time() - before
    return times[1:], np.linalg.norm(forces, axis=1), seconds

"""towline, MoorDyn and MoorPy, each reading the same input file. With ``-s`` it prints the figures of docs/moordyn.md.

towline runs with its default settings, and a warning fails the test.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import moorpy
import numpy as np
import pytest

import moordyn_peer as peer
import towline

DATA = Path(__file__).with_name("data")
AXES = ("surge", "sway", "heave")
# MoorDyn moves a coupled point at constant velocity for this long, which is towline's default step.
EXCHANGE = 0.005
# towline's default time between samples.
SAMPLE = 0.05


class Case(NamedTuple):
    """Each coupled point moves by amplitude · (1 - cos(2π · time / period)) along the axes in ``drive``."""

    coupled: dict[int, list[float]]
    drive: dict[str, tuple[float, float]]
    duration: float


CASES = {
    "crane": Case({2: [0, 0, 10]}, {"surge": (1, 9), "heave": (1, 6)}, 30),
    "bridle": Case({3: [0, 10, -3], 4: [0, -10, -3]}, {"surge": (1.5, 10), "sway": (2, 14), "heave": (1, 7)}, 30),
    "buoy": Case({3: [0, 0, -2]}, {"surge": (2, 10), "sway": (2, 14), "heave": (-1, 7)}, 30),
    "towfish": Case({2: [0, 0, -1]}, {"surge": (100, 240), "heave": (-0.75, 6)}, 60),
    "floater": Case({1: [110, 0, -95]}, {"surge": (1, 12), "sway": (3, 17)}, 40),
}


class State(NamedTuple):
    """The tensions at ends A and B of each line, and the places of the points that are free or on a body."""

    tensions: np.ndarray
    places: np.ndarray


def read_by_moorpy(path):
    with peer.silenced():
        system = moorpy.System(file=str(path))
        system.initialize()
    return system


def movable(system):
    on_bodies = {number for body in system.bodyList for number in body.attachedP}
    return [point.number for point in system.pointList if point.type == 0 or point.number in on_bodies]


def moorpy_state(system):
    places = [system.pointList[number - 1].r for number in movable(system)]
    return State(np.array([[line.TA, line.TB] for line in system.lineList]), np.array(places))


def towline_tensions(result):
    """By line, end and any time."""
    lines = sorted({name.rsplit("_", 2)[0] for name in result if name.endswith("_top_tension")})
    return np.array([[result[f"{line}_{end}_tension"] for end in ("bottom", "top")] for line in lines])


def place_names(path):
    system = read_by_moorpy(path)
    eyes = {number: f"body_{body.number}.point_{number}" for body in system.bodyList for number in body.attachedP}
    return [f"{eyes.get(number, f'point_{number}')}.position" for number in movable(system)]


def in_towline(path, more=None):
    names = place_names(path)
    result = towline.run(path, {"run.record": names} | (more or {}))
    return State(towline_tensions(result), np.array([result[name.replace(".", "_")] for name in names]))


def driven_in_towline(path, case):
    scenario = {"run.duration": case.duration}
    for axis, (size, period) in case.drive.items():
        sine = {"amplitude": [abs(size)], "period": [period], "phase": [-90 * np.sign(size)], "mean": size}
        scenario[axis] = {"kind": "sines", "unit": "m", **sine}
        scenario |= {f"connections.point_{number}.{axis}": f"{axis}.value" for number in case.coupled}
    return in_towline(path, scenario)


@functools.cache
def in_moordyn(path, name):
    """Its initial state, and its states at towline's samples under the case's motion."""
    case, rows = CASES[name], np.array(movable(read_by_moorpy(path))) - 1
    times = np.arange(round(case.duration / EXCHANGE) + 1) * EXCHANGE
    sines = [case.drive.get(axis, (0, 1)) for axis in AXES]
    offsets = np.transpose([size * (1 - np.cos(2 * np.pi * times / period)) for size, period in sines])
    track = np.hstack([offsets + start for start in case.coupled.values()])
    with peer.started(path.read_text(), track[0].tolist()) as system:
        states = [(peer.end_tensions(system), peer.point_positions(system)[rows])]
        for count, _ in enumerate(peer.follow(system, track, EXCHANGE), 1):
            if count % round(SAMPLE / EXCHANGE) == 0:
                states.append((peer.end_tensions(system), peer.point_positions(system)[rows]))
    tensions, places = map(np.array, zip(*states, strict=True))
    return State(*states[0]), State(np.moveaxis(tensions, 0, -1), np.moveaxis(places, 0, 1))


def assert_at_rest_alike(label, ours, theirs, start):
    """A place is measured against how far the point has come from where the file starts it."""
    tension = np.abs(ours.tensions / theirs.tensions - 1).max()
    apart, travel = (np.linalg.norm(theirs.places - other, axis=-1) for other in (ours.places, start.places))
    print(f"\n{label}: tension {tension:.3%}, position {1e3 * apart.max():.1f} mm, {(apart / travel).max():.3%}")
    assert tension < 0.01
    assert (apart / travel).max() < 0.01


def compare_driven(path, name):
    """The largest relative difference in a peak tension, and that in a point's track over the longest travel."""
    ours, theirs = driven_in_towline(path, CASES[name]), in_moordyn(path, name)[1]
    peaks = np.abs(ours.tensions.max(axis=-1) / theirs.tensions.max(axis=-1) - 1).max()
    growth = (theirs.tensions.max(axis=-1) / theirs.tensions[..., 0]).max()
    apart = np.linalg.norm(ours.places - theirs.places, axis=-1).max()
    travel = np.linalg.norm(theirs.places - theirs.places[:, :1], axis=-1).max()
    print(f"\n{name}: peak {peaks:.3%} at {growth:.2f} times the static; track {1e3 * apart:.1f} mm in {travel:.1f} m")
    assert growth > 1.1, "the motion is too gentle to test anything"
    return peaks, apart / travel


@pytest.fixture
def edited(tmp_path):
    def edited(name, replacements):
        text = (DATA / f"{name}.txt").read_text()
        for old, new in replacements.items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "lines.txt").write_text(text)
        return tmp_path / "lines.txt"

    return edited


def solved_by_moorpy(path):
    """Its steady state, and the state that it started from."""
    system = read_by_moorpy(path)
    start = moorpy_state(system)
    system.solveEquilibrium(tol=1e-5)
    return moorpy_state(system), start


@pytest.mark.parametrize("name", CASES)
def test_at_rest_it_is_within_1_percent_of_moordyn(name):
    path = DATA / f"{name}.txt"
    assert_at_rest_alike(name, in_towline(path), in_moordyn(path, name)[0], moorpy_state(read_by_moorpy(path)))


@pytest.mark.parametrize("name", ["bridle", "buoy", "towfish", "floater"])
def test_at_rest_it_is_within_1_percent_of_moorpy(name):
    path = DATA / f"{name}.txt"
    assert_at_rest_alike(name, in_towline(path), *solved_by_moorpy(path))


def test_the_crane_wire_carries_its_weight_where_moorpy_swaps_the_wet_and_the_dry_length(edited):
    dry, wet = 5.5 * 9.81, (5.5 - 1025 * np.pi / 4 * 0.032**2) * 9.81
    payload = (20000 - 1025 * 6) * 9.81
    ours, theirs = in_towline(DATA / "crane.txt").tensions[0], solved_by_moorpy(DATA / "crane.txt")[0].tensions[0]
    print(f"\ncrane: {ours[1]:.0f} N at the top, and {theirs[1]:.0f} N in MoorPy, {ours[1] / theirs[1] - 1:.3%}")
    assert ours == pytest.approx([payload, payload + 10 * dry + 290 * wet], rel=1e-4)
    assert theirs == pytest.approx([payload, payload + 290 * dry + 10 * wet], rel=1e-4)
    path = edited("crane", {"-290 ": "-300 ", " 10  ": " 0   "})
    assert_at_rest_alike("crane, all under water", in_towline(path), *solved_by_moorpy(path))


@pytest.mark.parametrize("name", CASES)
def test_driven_its_peak_tensions_are_within_2_percent_of_moordyn(name):
    peaks, track = compare_driven(DATA / f"{name}.txt", name)
    assert peaks < 0.02
    # The next test says why the floater's track is apart.
    assert track < 0.01 or name == "floater"


def test_a_floater_with_one_drag_area_and_one_added_mass_follows_moordyns_track(edited):
    """MoorDyn-C loses the first of three values of CdA, and lacks the Munk moment of added masses that differ."""
    peaks, track = compare_driven(edited("floater", {"20|20|40": "25", "0.6|0.6|0.9": "0.7"}), "floater")
    assert peaks < 0.002
    assert track < 0.002


def test_a_bodys_own_buoyancy_acts_at_its_centre_of_gravity_as_in_moordyn(edited):
    path = edited("floater", {"40000  0 ": "40000  0.6|-0.4|-1 "})
    ours, start = in_towline(path), moorpy_state(read_by_moorpy(path))
    with peer.started(path.read_text(), CASES["floater"].coupled[1]) as system:
        theirs = State(peer.end_tensions(system), peer.point_positions(system)[3:])
    assert_at_rest_alike("floater, CG off its origin", ours, theirs, start)


@pytest.mark.parametrize("angles", ["20 -35 110", "30 90 40", "10 130 0"])
def test_a_fixed_body_is_turned_as_in_moordyn(edited, angles):
    fixed = {"Free        0    0    -30  0      0      0 ": f"Fixed 1 2 -30 {angles} ", "200     TmaxIC": "0 TmaxIC"}
    path = edited("floater", fixed)
    with peer.started(path.read_text(), CASES["floater"].coupled[1]) as system:
        theirs = peer.point_positions(system)[3:]
    assert in_towline(path).places == pytest.approx(theirs, abs=1e-6)


def test_a_towfish_at_a_steady_speed_is_within_1_percent_of_moordyn():
    path, speed, exchange = DATA / "towfish.txt", 2.5, 0.1
    ahead = np.cumsum(np.minimum(np.arange(3000) / 200, 1) * speed * exchange)
    with peer.started(path.read_text(), [0, 0, -1]) as system:
        for _ in peer.follow(system, np.outer(ahead, [1, 0, 0]) + np.array([0, 0, -1]), exchange):
            pass
        theirs = State(peer.end_tensions(system), peer.point_positions(system)[:1] - [ahead[-1], 0, 0])
    ours = in_towline(path, {"point_2.velocity": [speed, 0, 0]})
    assert_at_rest_alike("towfish, towed", ours, theirs, moorpy_state(read_by_moorpy(path)))

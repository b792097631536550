import math

import numpy as np
import pytest

import towline
from support import SCENARIOS
from towline_ship import Hull

OFFSETS = SCENARIOS / "data" / "trawler-2000hp-offsets.csv"
# Draught, trim, tonnes, LCB, KB, KM, waterplane, and GZ from 10 to 70 deg at GM 0.91 m. Computed for this project
# by a separate program, from the same offsets. The printed 0.93 m of keel trim is 0.07 m by the head in their axes.
TRAWLER = [
    (3.93, -0.07, 753, 19.32, 2.33, 4.49, 277, [0.159, 0.277, 0.245, 0.143, -0.002, -0.172, -0.351]),
    (3.903, -0.07, 746, 19.34, 2.31, 4.48, 276, [0.159, 0.285, 0.260, 0.161, 0.016, -0.155, -0.336]),
    (3.57, -0.07, 654.5, 19.54, 2.11, 4.39, 259, [0.163, 0.344, 0.414, 0.357, 0.217, 0.033, -0.169]),
    (3.93, 0.93, 763, 18.39, 2.36, 4.60, 283, [0.160, 0.241, 0.185, 0.068, -0.086, -0.262, -0.442]),
]


def prism(y, z, stations=(0, 18, 36)):
    return Hull(np.repeat(stations, len(y)), np.tile(y, len(stations)), np.tile(z, len(stations)))


def box(stations=(0, 18, 36)):
    return prism([0, 4.5, 4.5], [0, 0, 5], stations)


@pytest.mark.parametrize("stations", [(0, 36), (0, 18, 36), (0, 1, 12, 22, 36)])
def test_a_trimmed_box_has_its_closed_form_centres(stations):
    upright = box(stations).hydrostatics(3, trim=1.2)
    assert upright.displacement == pytest.approx(1025 * 36 * 9 * 3)
    assert upright.buoyancy_x == pytest.approx(18 - 1.2 * 36 / (12 * 3))
    assert upright.buoyancy_height == pytest.approx(1.5 + 1.2**2 / (24 * 3))
    assert upright.metacentre_height - upright.buoyancy_height == pytest.approx(9**2 / (12 * 3))
    assert upright.longitudinal_metacentre_height - upright.buoyancy_height == pytest.approx(36**2 / (12 * 3))
    assert box(stations).hydrostatics(displacement=upright.displacement, trim=1.2).draught == pytest.approx(3)


def test_a_box_is_wall_sided_until_its_deck_edge_goes_under():
    heel = np.radians([-12, 0, 3, 13])
    radius = 9**2 / (12 * 3.9)
    expected = np.sin(heel) * (1.95 + radius - 3 + 0.5 * radius * np.tan(heel) ** 2)
    assert box().heeled(box().hydrostatics(3.9), 3, np.degrees(heel)).righting_lever == pytest.approx(expected)


@pytest.mark.parametrize("heel", [15, 30, 50, 60, 90, 120])
def test_past_deck_immersion_a_box_lacks_the_buoyancy_of_a_dry_triangle_or_trapezium(heel):
    dry, tangent = 9 * 1.1, math.tan(math.radians(heel))
    if heel < 90 and 2 * dry * tangent <= 5**2:
        along_deck = math.sqrt(2 * dry / tangent)
        y, z = 4.5 - along_deck / 3, 5 - along_deck * tangent / 3
    else:
        mean = dry / 5
        y, z = 4.5 - mean / 2 - (5 / tangent) ** 2 / (24 * mean), 2.5 + 5**2 / tangent / (12 * mean)
    buoyancy_y, buoyancy_z = -dry * y / (45 - dry), (45 * 2.5 - dry * z) / (45 - dry)
    expected = -buoyancy_y * math.cos(math.radians(heel)) + (buoyancy_z - 3) * math.sin(math.radians(heel))
    assert box().heeled(box().hydrostatics(3.9), 3, heel).righting_lever == pytest.approx(expected)


def test_a_cylinder_has_its_metacentre_on_its_axis_at_every_heel():
    angle = np.linspace(0, np.pi, 721)
    hull = prism(3 * np.sin(angle), 3 - 3 * np.cos(angle))
    upright, heels = hull.hydrostatics(4.5), np.arange(-180, 181, 15)
    assert upright.volume == pytest.approx(36 * 9 * (2 * math.pi / 3 + math.sqrt(3) / 4), rel=1e-5)
    heeled = hull.heeled(upright, 2, heels)
    assert heeled.righting_lever == pytest.approx(np.sin(np.radians(heels)), abs=1e-5)
    assert heeled.gravity_above_water == pytest.approx(-1.5 - np.cos(np.radians(heels)), abs=1e-5)


@pytest.mark.parametrize(("draught", "trim", "tonnes", "lcb", "kb", "km", "plane", "levers"), TRAWLER)
def test_the_trawler_matches_a_separate_calculation(draught, trim, tonnes, lcb, kb, km, plane, levers):
    hull = Hull.read(OFFSETS)
    upright = hull.hydrostatics(draught, trim=trim)
    assert (upright.displacement / 1e3, upright.waterplane_area) == pytest.approx((tonnes, plane), rel=0.005)
    centres = (upright.buoyancy_x, upright.buoyancy_height, upright.metacentre_height)
    assert centres == pytest.approx((lcb, kb, km), rel=0.005)
    heeled = hull.heeled(upright, upright.metacentre_height - 0.91, range(10, 71, 10))
    assert heeled.righting_lever == pytest.approx(levers, abs=0.005)


def test_offsets_may_be_headed_with_their_unit_in_either_way(tmp_path):
    rows = "".join(f"{x};{y};{z}\n" for x in (36, 0) for y, z in [(4, 5), (4, 0), (0, 0)])
    for header, metres in [("x_m;y_m;z_m", 1), ("X (ft);Y (ft);Z (ft)", 0.3048)]:
        (tmp_path / "box.csv").write_text(f"{header}\n{rows}")
        assert Hull.read(tmp_path / "box.csv").hydrostatics(1).volume == pytest.approx(36 * 8 * metres**2)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: box().hydrostatics(5.5), "between the keel at 0 m and the deck at 5 m"),
        (lambda: box().hydrostatics(displacement=2e6), "sink the hull"),
        (lambda: box().hydrostatics(), "either a draught or a displacement"),
        (lambda: prism([0, -4, -4], [0, 0, 5]), "half-breadths"),
        (lambda: prism([0, 4, 3, 4], [0, 3, 1, 5]), "out of order"),
        (lambda: box(range(6667)), "limit of 20,000"),
        (lambda: box([0]), "two stations"),
    ],
)
def test_what_cannot_float_is_refused(attempt, words):
    with pytest.raises(towline.InputError, match=words):
        attempt()

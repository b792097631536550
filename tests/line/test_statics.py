"""Every ordinary line has a static shape, which stays still and is smooth in the places of its ends."""

import numpy as np
import pytest

RIG = """
run.record = ["line.top.force", "line.bottom.force", "line.node_position"]
a.kind = "point"
line.kind = "line"
connections."line.top" = "a.eye"
"""
GRAVITY = 9.80665
# Mass, EA and the range of weight in water over weight in air. The first two are per diameter squared.
MATERIALS = {
    "chain": (6100, 2.6e10, (0.87, 0.87)),
    "wire": (4000, 4e10, (0.8, 0.87)),
    "polyester": (800, 4e9, (0.02, 0.27)),
    "polypropylene": (480, 1e9, (-0.13, -0.03)),
    "hose": (400, 1e9, (-1.0, -0.3)),
}
MAKES = [[name] for name in MATERIALS] + [
    ["chain"],
    ["chain", "polyester", "chain"],
    ["chain", "polypropylene", "chain"],
    ["wire", "chain"],
    ["polypropylene", "chain"],
]


def spread(rng, low, high):
    return float(low * (high / low) ** rng.random())


def material(rng, name, size):
    mass, stiffness, weights = MATERIALS[name]
    section = {
        "diameter": size,
        "mass_per_length": mass * size**2,
        "weight_in_water": mass * size**2 * GRAVITY * rng.uniform(*weights),
        "normal_drag": rng.uniform(1, 2.4),
        "tangential_drag": rng.choice([0, 0.03, 1.0 if name == "chain" else 0.1]),
    }
    if name.startswith("poly") and rng.random() < 0.4:
        strain = np.array([0, 0.01, 0.03, 0.08, 0.5])
        tension = np.append(0, np.cumsum(np.diff(strain) * stiffness * size**2 * rng.uniform(0.2, 2, 4)))
        return section | {"tension_table": {"strain": strain.tolist(), "tension": tension.tolist()}}
    return section | {"axial_stiffness": stiffness * size**2}


def some_sea(rng, depth, folder):
    """The sea's table, and the depth at a distance along x."""
    sea = {"depth": depth, "current_from": rng.choice([0, 180, *rng.uniform(0, 360, 4)])}
    sea["current_speed"] = rng.choice([0, spread(rng, 0.05, 2), rng.uniform(0.3, 1.5)])
    if rng.random() < 0.2:
        sea |= {"current_depths": [0, depth], "current_factors": [1, 0.3]}
    if rng.random() < 0.2:
        sea |= {"wind_speed": rng.uniform(5, 30), "wind_from": rng.uniform(0, 360)}
    distances, depths, bed = depth * np.array([-2, 0, 3.0]), np.full(3, depth), rng.random()
    if bed < 0.25:
        depths *= [rng.uniform(0.6, 1.4), 1, rng.uniform(0.5, 1.6)]
        np.savetxt(folder / "bed.csv", np.c_[distances, depths], delimiter=",", header="distance,depth", comments="")
        sea["bed_profile"] = str(folder / "bed.csv")
    height, length = min(0.1 * depth, 3) * (bed > 0.92), rng.uniform(60, 200)
    sea |= {"sand_wave_height": height, "sand_wave_length": length}
    return sea, lambda x: np.interp(x, distances, depths) - 0.5 * height * np.sin(2 * np.pi * x / length)


def some_line(seed, folder):
    """From taut to a vertical heap, with floats and clumps, between two points or with a free end."""
    rng = np.random.default_rng(seed)
    depth, size = spread(rng, 10, 1500), spread(rng, 0.015, 0.2)
    sea, depth_at = some_sea(rng, depth, folder)
    top = np.array([0, 0, rng.choice([0, rng.uniform(0, 8), -rng.uniform(0, 0.3) * depth])])
    x, y = rng.choice([0, 1, 1, 1, 1, 1]) * depth * spread(rng, 0.2, 6) * np.array([1, rng.choice([0, rng.normal()])])
    bottom = np.array([x, y, -depth_at(x) * rng.choice([1, 1, 1, rng.random()])])
    slack = rng.choice([rng.uniform(0.97, 1.02), rng.uniform(1, 1.2), rng.uniform(1, 1.2), rng.uniform(1.2, 2)])
    length = min(max(np.linalg.norm(top - bottom), 5) * slack, 14e3)
    make = MAKES[rng.integers(len(MAKES))]
    sections = [
        material(rng, name, size) | {"length": length * share}
        for name, share in zip(make, rng.dirichlet(np.full(len(make), 4)), strict=True)
    ]
    weight = sum(section["mass_per_length"] * section["length"] for section in sections) * GRAVITY
    points = []
    for _ in range(rng.choice([0, 0, 0, 1, 1, 3])):
        force, is_float = weight * spread(rng, 0.02, 1), rng.random() < 0.6
        point = {"mass": force / GRAVITY * (0.3 if is_float else 1.15), "weight_in_water": force * (1 - 2 * is_float)}
        points.append(point | {"at": length * rng.uniform(0.05, 0.95), "drag_area": (force / 1e4) ** (2 / 3) * 0.5})
    line = {"sections": sections, "point_masses": points, "segments": int(spread(rng, 5, 80))}
    line["bed_friction"] = rng.choice([0, 0.6])
    settings, ends = {"sea": sea, "line": line, "a.position": top}, rng.random()
    if ends < 0.15:
        return settings | {"connections": {"line.bottom": "free"}}
    if ends < 0.25:
        return settings | {"a.position": bottom, "connections": {"line.top": "free", "line.bottom": "a.eye"}}
    return settings | {"b": {"kind": "point", "position": bottom}, "connections": {"line.bottom": "b.eye"}}


def assert_still(result):
    nodes, force = result.line_node_position.values, (result.line_top_force - result.line_bottom_force).values
    assert np.abs(nodes - nodes[0]).max() < 1e-4
    assert np.abs(force - force[0]).max() < 1e-4 * np.abs(force).max()


@pytest.mark.parametrize("seed", range(60))
def test_a_random_line_has_a_shape_that_stays_still(run, tmp_path, seed):
    assert_still(run(RIG, some_line(seed, tmp_path) | {"run.duration": 0.5}))


def held(top, bottom, sea, line):
    ends = {"a.position": top, "b": {"kind": "point", "position": bottom}, "connections": {"line.bottom": "b.eye"}}
    return ends | {"sea": sea, "line": line}


CHAIN = {"diameter": 0.25, "mass_per_length": 376, "weight_in_water": 3200, "axial_stiffness": 1.6e9}
CHAIN |= {"normal_drag": 1.4, "tangential_drag": 1}
ROPE = {"diameter": 0.24, "mass_per_length": 60, "weight_in_water": 150, "axial_stiffness": 2.3e8}
FLOATING = {"diameter": 0.094, "mass_per_length": 6.8, "weight_in_water": -3.8, "axial_stiffness": 3.7e8}
SLACK_IN_A_CURRENT = held(
    [0, 0, 2],
    [174, 0, -30],
    {"depth": 30, "current_speed": 1, "current_from": 172},
    CHAIN | {"sections": [{"length": 20}, ROPE | {"length": 142, "tangential_drag": 0.03}, {"length": 41}]},
)
AFLOAT = held([0, 0, -1], [2570, 0, -1160], {"depth": 1160}, FLOATING | {"length": 2950})
MOORED = held(
    [0, 0, -14], [800, 0, -200], {"depth": 200, "current_speed": 1, "current_from": 60}, CHAIN | {"length": 850}
)


@pytest.mark.parametrize("segments", [19, 20, 21, 29, 30, 31])
@pytest.mark.parametrize("settings", [SLACK_IN_A_CURRENT, AFLOAT], ids=["slack", "afloat"])
def test_a_slack_or_floating_line_has_a_shape_on_any_mesh(run, settings, segments):
    assert_still(run(RIG, settings | {"line.segments": segments, "run.duration": 1}))


@pytest.mark.parametrize("bottom", [[0, 0, -14], [0, 0, -200], [8e4, 0, -200], [800, 0, -500]])
@pytest.mark.filterwarnings("ignore:.*(under the seabed|stretches by over):towline.TowlineWarning")
def test_a_line_in_a_heap_or_overstretched_or_buried_has_a_shape(run, bottom):
    assert np.isfinite(run(RIG, MOORED | {"b.position": bottom}).line_top_force).all()


@pytest.mark.parametrize("settings", [SLACK_IN_A_CURRENT, AFLOAT, MOORED], ids=["slack", "afloat", "moored"])
def test_a_nudge_of_a_micrometre_gives_the_stiffness(run, settings):
    def force(nudge):
        return run(RIG, settings | {"line.segments": 20, "a.position.x": nudge}).line_top_force.values

    # Rounding a position to 1e-14 m, in a segment of 1e8 N/m, is worth 1 N/m over the nudge.
    stiffness = (force(1e-3) - force(-1e-3)) / 2e-3
    assert (force(1e-6) - force(0)) / 1e-6 == pytest.approx(stiffness, rel=0.001, abs=1)

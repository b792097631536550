"""A line alone beside MoorDyn, on a coarse mesh and a fine one. ``race.py`` has the method."""

import tomllib
from pathlib import Path

import numpy as np

import towline
from moordyn_peer import Case
from race import Race

SCENARIO = Path(__file__).with_name("mooring.toml")
# For each number of segments, the duration and a step at which MoorDyn has converged.
MESHES = {20: (200, 0.001), 200: (40, 0.0002)}


def peer_case(overrides):
    tables = tomllib.loads(towline.run(SCENARIO, overrides).attrs["scenario"])
    surge, fairlead = tables["surge"], np.array(tables["fairlead"]["position"])

    def top(moment):
        eased = 0.5 - 0.5 * np.cos(np.pi * min(moment / surge["ease_in"], 1))
        ahead = eased * surge["amplitude"][0] * np.sin(2 * np.pi * moment / surge["period"][0])
        return fairlead + np.array([ahead, 0, 0])

    return Case(tables["chain"], tables["sea"]["depth"], top, tables["anchor"]["position"], options={"TmaxIC": 0})


def main():
    ratios = []
    for segments, (duration, fine_step) in MESHES.items():
        print(f"{segments} segments")
        mesh = {"chain.segments": segments}
        race = Race(SCENARIO, mesh, peer_case(mesh), duration, start=20, exchange=0.1, fine_step=fine_step)
        ratios.append(race.run([0.02, 0.05, 0.1]))
    return min(ratios) > 1


if __name__ == "__main__":
    raise SystemExit(0 if main() else "slower than MoorDyn")

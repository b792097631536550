"""The co-simulated trawl beside MoorDyn towing a body on the same warp. ``race.py`` has the method."""

import tomllib
from pathlib import Path

import numpy as np

import towline
from moordyn_peer import Case
from race import Race

SCENARIO = Path(__file__).parents[1] / "scenarios" / "trawl-1991.toml"
SEGMENTS = 10
TARGET = 10.0


def peer_case():
    """The same warp and head motion; a 4 t body with the gear's drag stands in for bridle and gear."""
    tables = tomllib.loads(towline.run(SCENARIO, {"run.duration": 0}).attrs["scenario"])
    surge, heave, depth = tables["surge"], tables["heave"], tables["sea"]["depth"]

    def top(moment):
        eased = 0.5 - 0.5 * np.cos(np.pi * min(moment / surge["ease_in"], 1))
        x, z = (
            eased * sine["amplitude"][0] * np.sin(2 * np.pi * moment / sine["period"][0]) for sine in (surge, heave)
        )
        return [2.85 * (moment - 5 * (1 - np.exp(-moment / 5))) + x, 0, 4.07 + z]

    line = tables["warp"] | {"length": 106.8, "segments": SEGMENTS}
    body = {"mass": 4000, "volume": 0.5, "drag_area": 17}
    return Case(line, depth, top, (-103, 0, -depth), body=body, options={"TmaxIC": 0, "FrictionCoefficient": 0.5})


def main():
    race = Race(SCENARIO, {"warp.segments": SEGMENTS}, peer_case(), 160, start=60, exchange=0.05, fine_step=0.0005)
    return race.run([0.01, 0.02, 0.025, 0.05]) >= TARGET


if __name__ == "__main__":
    raise SystemExit(0 if main() else f"short of the target of {TARGET:g} times")

"""Heave and pitch in head waves, beside Journée's measurements on two Wigley hulls. Nothing in them is tuned.

Each model is a body that is free in heave and pitch alone, held in a current of its towing speed.
"""

import csv
import math
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import towline

LENGTH, BREADTH, DRAUGHT, KG, PITCH_RADIUS = 3.0, 0.3, 0.1875, 0.170, 0.75
# The factor of the term that fills out the midship section, and the printed volume in m3.
MODELS = {"III": (0.0, 0.0780), "I": (1.0, 0.0946)}
GRAVITY, DENSITY, AMPLITUDE = 9.80665, 1000.0, 0.001


def measured():
    lines = Path(__file__).with_name("wigley.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def make_database(model, folder, panel_size=0.05):
    rows = ["x,y,z"]
    for x in np.linspace(-1, 1, 41):
        for z in [*np.linspace(1, 0, 17), -0.3]:
            deep = max(z, 0.0)
            half = (1 - deep**2) * (1 - x**2) * (1 + 0.2 * x**2)
            half += MODELS[model][0] * deep**2 * (1 - deep**8) * (1 - x**2) ** 4
            rows.append(f"{x * LENGTH / 2:.5f},{half * BREADTH / 2:.6f},{(1 - z) * DRAUGHT:.6f}")
    (folder / "hull.csv").write_text("\n".join(rows), "utf-8")
    knots = 0.2 * math.sqrt(GRAVITY * LENGTH) * 3600 / 1852
    options = {"--draught": DRAUGHT, "--density": DENSITY, "--knots": knots, "--panel-size": panel_size}
    command = [sys.executable, "-m", "towline", "hydrodynamics", folder / "hull.csv", "-o", folder / f"{model}.nc"]
    subprocess.run([*command, *(f"{key}={value}" for key, value in options.items())], check=True, capture_output=True)


def response(model, folder, froude, wave_length):
    """Heave over the wave's amplitude and pitch over its slope, each with its lead on the wave amidships."""
    number, speed, mass = math.tau / wave_length, froude * math.sqrt(GRAVITY * LENGTH), DENSITY * MODELS[model][1]
    frequency = math.sqrt(GRAVITY * number)
    sea = {"depth": 100, "density": DENSITY, "current_speed": speed, "ease_in": 10}
    hull = {
        "kind": "body",
        "hydrodynamics": str(folder / f"{model}.nc"),
        "mass": mass,
        "centre_of_gravity": [0, 0, KG],
        "inertia": [mass * radius**2 for radius in (0.1, PITCH_RADIUS, PITCH_RADIUS)],
        "position": [0, 0, -DRAUGHT],
        "locked": ["surge", "sway", "roll", "yaw"],
        "wave_drift": False,
    }
    tables = {
        "run": {"duration": 30, "step": 0.005, "output_step": 0.02},
        "sea": sea | {"wave_height": 2 * AMPLITUDE, "wave_period": math.tau / frequency},
        "hull": hull,
    }
    (folder / "case.toml").write_text("format = 1\n", "utf-8")
    result = towline.run(folder / "case.toml", tables).sel(time=slice(20, None))
    phase = (frequency + number * speed) * result.time.values
    columns = np.column_stack([np.cos(phase), -np.sin(phase), np.ones_like(phase)])
    signals = np.column_stack([result.hull_position[:, 2], np.radians(result.hull_pitch) / number])
    real, imaginary, _ = np.linalg.lstsq(columns, signals / AMPLITUDE)[0]
    return real + 1j * imaginary


def main():
    print("| Hull | Froude | λ/L | Heave | Measured | Pitch | Measured | Leads | Measured |")
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Froude number")
        for model in MODELS:
            make_database(model, Path(name))
        for row in measured():
            ratio = float(row["lambda_over_L"])
            heave, pitch = response(row["model"], Path(name), float(row["froude"]), ratio * LENGTH)
            # The table has the pitch over 2π·amplitude/L, and not over the wave's slope.
            cells = [row["model"], row["froude"], f"{ratio:.2f}", f"{abs(heave):.2f}", row["heave"]]
            cells += [f"{abs(pitch) / ratio:.2f}", row["pitch"]]
            cells += [f"{np.angle(heave, deg=True):.0f}, {np.angle(pitch, deg=True) % 360:.0f}"]
            print("|", " | ".join([*cells, f"{row['heave_phase']}, {row['pitch_phase']}"]), "|")


if __name__ == "__main__":
    main()

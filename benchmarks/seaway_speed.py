"""Three hours of the two-way trawler with both gears in a sea of 200 components, as a user runs it.

The whole command counts, start-up and writing included, in CPU time on one core. A short run before it
compiles the kernels.
"""

from processes import SCENARIOS, towline_run

DURATION = 3 * 3600
TARGET_SPEED, TARGET_MEGABYTES = 1000, 400
SEAS = {"long-crested": [], "short-crested": ["sea.wave_spreading=2"]}


def cost(duration, settings):
    return towline_run(
        SCENARIOS / "trawl-irregular.toml", f"run.duration={duration}", "sea.wave_components=200", *settings
    )


def main():
    cost(120, [])
    met = True
    for name, settings in SEAS.items():
        _, seconds, megabytes = cost(DURATION, settings)
        print(f"{name:14} {seconds:5.1f} s of CPU  {DURATION / seconds:5.0f} times real time  {megabytes:4.0f} MB")
        met &= DURATION / seconds >= TARGET_SPEED and megabytes < TARGET_MEGABYTES
    return met


if __name__ == "__main__":
    raise SystemExit(0 if main() else f"short of {TARGET_SPEED} times real time in {TARGET_MEGABYTES} MB")

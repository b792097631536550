"""The figures that docs/validation.md sets beside the study of 1991. Nothing in them is tuned."""

import warnings
from pathlib import Path

import towline

SCENARIOS = Path(__file__).parents[1] / "scenarios"
IRREGULAR, TRIAL, RAOS = (SCENARIOS / f"{name}.toml" for name in ("trawl-irregular", "trawl-sea-trial", "ship-raos"))


def run(path, overrides):
    """The result, with any warnings printed where they belong."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", towline.TowlineWarning)
        result = towline.run(path, {"run.record": []} | overrides)
    for warning in caught:
        print(f"  warning for the next row: {warning.message}")
    return result


def sea(beaufort, heading):
    return {"sea.wave_state": f"north-sea-{beaufort}", "sea.waves_from": 180 - heading}


def swing(result, name, scale=1.0):
    return f"{float(result[f'{name}_significant_amplitude']) / scale:.2f} at {float(result[f'{name}_period']):.1f} s"


def derrick_heads():
    print("Vertical motion of the derrick heads by the RAOs, in m: weather side; lee side")
    for beaufort in (5, 6):
        for heading in (90, 135, 45):
            result = run(RAOS, sea(beaufort, heading) | {"run.duration": "3 h", "run.output_step": 0.25})
            heads = f"{swing(result, 'starboard')}; {swing(result, 'port')}"
            print(f"Beaufort {beaufort} at {heading}: {heads}; Hs {2 * float(result.waves_significant_amplitude):.3f}")


def sea_trial():
    print("Sea trial, in kN: mean; weather side; lee side")
    for spectrum in ("jonswap", "pierson-moskowitz"):
        result = run(TRIAL, {"sea.spectrum": spectrum})
        sides = f"{swing(result, 'tension', 1e3)}; {swing(result, 'lee_tension', 1e3)}"
        print(f"{spectrum}: {float(result.tension_mean) / 1e3:.1f}; {sides}")


def sea_states():
    print("Lift-off and significant lift: weather side; lee side; mean tension; roll with gear, and by the RAOs alone")
    for heading in (90, 135):
        for beaufort in (5, 6, 7, 8, 9):
            towing = run(IRREGULAR, sea(beaufort, heading))
            same = {"sea.depth": 22.27, "ship.water_speed": float(towing.ship_speed.mean())}
            roll = {"analyses.roll": {"kind": "oscillation", "signal": "ship.heel", "start": 60}}
            free = run(RAOS, sea(beaufort, heading) | same | roll)
            lifts = "; ".join(
                f"{float(towing[f'{side}_lift_off']):.1f} %, {float(towing[f'{side}_significant_lift']):.2f} m"
                for side in ("starboard", "port")
            )
            cut = 1 - float(towing.roll_significant_amplitude / free.roll_significant_amplitude)
            print(
                f"Beaufort {beaufort} at {heading}: {lifts}; {float(towing.tension_mean) / 1e3:.1f} kN; "
                f"{swing(towing, 'roll')}, {swing(free, 'roll')}: {100 * cut:.0f} % less"
            )


if __name__ == "__main__":
    derrick_heads()
    sea_trial()
    sea_states()

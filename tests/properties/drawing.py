"""Drawing scenarios: a shipped one, shortened, with some settings anywhere in their declared ranges."""

import functools
import random
import sys
from typing import NamedTuple

import towline
from support import SCENARIOS
from towline._plugins import installed
from towline._scenario.clock import RunSettings
from towline._scenario.document import load_document

STEPS = 60
# Powers of ten, from where a slip of the unit ends to where floats do.
EXTREMES = (3, 6, 9, 12, 15, 18, 21, 25, 29, 100, 308)
STEEL = {"tensile_strength": 360e6, "yield_stress": 235e6, "safety_factor": 1.5}
# The kinds that no shipped scenario has, each in a scenario that can take it.
ADDITIONS = {
    "goodman": ("stability-lengthening", {"kind": "goodman", "mean_stress": 5e7, "stress_amplitude": 2e7} | STEEL),
    "constant": ("snag-closed-form", {"kind": "constant", "unit": "m", "level": 2.0}),
    "table": ("snag-vermeer", {"kind": "table", "unit": "m", "table": {"time": [0, 9], "value": [1, 2]}}),
}


class Base(NamedTuple):
    """A shipped scenario, and the overrides that make one case of it."""

    name: str
    overrides: dict

    @property
    def path(self):
        return SCENARIOS / f"{self.name}.toml"

    def tables(self):
        return _document(self.name).overridden(self.overrides).in_force()

    def changed(self, overrides):
        return Base(self.name, self.overrides | overrides)

    def run(self):
        return towline.run(self.path, self.overrides)

    def __str__(self):
        return f"towline.run('scenarios/{self.name}.toml', {self.overrides})"


@functools.cache
def _document(name):
    return load_document(SCENARIOS / f"{name}.toml")


def _placed(value):
    """A file that a scenario names, as an override must name it."""
    if isinstance(value, dict):
        return {key: _placed(item) for key, item in value.items()}
    return (SCENARIOS / value).as_posix() if isinstance(value, str) and value.startswith("data/") else value


def shipped():
    """Each shipped scenario without its sweep, and each named case of a sweep."""
    for path in sorted(SCENARIOS.glob("*.toml")):
        tables = _document(path.stem).in_force()
        if "fmu" not in (table.get("kind") for table in tables.values() if isinstance(table, dict)):
            for case in tables.get("sweep", {}).get("cases", [{}]):
                changes = {key: _placed(value) for key, value in case.items() if key != "name"}
                yield Base(path.stem, {"sweep": False} | changes)


def shortened(base, steps=STEPS):
    """A few steps long, with its events and the analyses' windows inside them."""
    tables = base.tables()
    run = tables.get("run", {})
    if not run.get("duration"):
        return base
    step = run.get("step", RunSettings.step._default)
    changes = {"run.duration": steps * step, "run.output_step": step}
    for place, name in enumerate(tables.get("events", ()), 1):
        changes |= {f"events.{name}.time": place * step}
        changes |= {f"events.{name}.ramp": 10 * step} if "ramp" in tables["events"][name] else {}
    return base.changed(changes | {f"analyses.{name}.start": 0 for name in tables.get("analyses", ())})


def declared_kinds():
    """Every kind that a table can have. An FMU declares nothing until its file is read."""
    catalogue = installed()
    kinds = catalogue.units | catalogue.fields | catalogue.analyses | {"run": RunSettings}
    return {name: kind for name, kind in kinds.items() if name != "fmu"}


def _tables_with_kinds(base):
    tables = {"run": {}} | base.tables()
    tables |= {f"analyses.{name}": table for name, table in tables.get("analyses", {}).items()}
    for key, table in sorted(tables.items()):
        if isinstance(table, dict) and (kind := table.get("kind", key)) in declared_kinds():
            yield kind, key, table


@functools.cache
def places():
    """For each kind, the scenarios that have it, with its key and its table there."""
    bases = [*shipped(), *(Base(name, {"added": table}) for name, table in ADDITIONS.values())]
    cost = _document("trawl-devices").tables["analyses"]["cost"]
    plain = {key: value for key, value in cost.items() if "winch" not in key} | {"kind": "towing_cost"}
    bases.append(Base("trawl-devices", {"sweep": False, "analyses.cost": plain}))
    found = {}
    for base in map(shortened, bases):
        for kind, key, table in _tables_with_kinds(base):
            found.setdefault(kind, []).append((base, key, table))
    return found


def _number(chance, declaration, usual):
    """At a limit, just inside one, zero, extreme, or the usual value times a factor near or far from 1."""
    low = max(limit for limit in (declaration._above, declaration._at_least, -sys.float_info.max) if limit is not None)
    high = sys.float_info.max if declaration._at_most is None else declaration._at_most
    usual = abs(usual) if isinstance(usual, int | float) and usual else 1.0
    while True:
        sign = chance.choice((1, 1, -1))
        number = chance.choice(
            [
                0.0,
                chance.choice((low, high)) if abs(low) + high < 1e300 else max(low, 0.0),
                max(low, 0.0) + 10.0 ** -chance.choice(EXTREMES),
                sign * 10.0 ** (chance.choice((1, -1)) * chance.choice(EXTREMES)),
                sign * usual * 10 ** chance.uniform(-6, 6),
                sign * usual * 10 ** chance.uniform(-2, 2),
                sign * usual * chance.uniform(0.5, 2),
                chance.uniform(low, high) if abs(low) + high < 1e300 else sign * chance.choice((1, 45, 90, 180)),
            ]
        )
        number = round(number) if isinstance(declaration, towline.Count) and abs(number) < 1e15 else number
        if low <= number <= high and number != declaration._above:
            return number


def _magnitude(given, declaration):
    """A value as the scenario has it, in the declared unit."""
    try:
        return declaration._numbers(given, declaration._unit, 0)
    except (towline.InputError, TypeError, AttributeError):
        return None


def _array(chance, declaration, given, dims):
    if not dims:
        return _number(chance, declaration, _magnitude(given, declaration))
    if isinstance(given, list) and given and chance.random() < 0.7:
        place = chance.randrange(len(given))
        return [*given[:place], _array(chance, declaration, given[place], dims[1:]), *given[place + 1 :]]
    size = 3 if dims[0] == "axis" else chance.choice((1, 2, 2, 6))
    return [_array(chance, declaration, None, dims[1:]) for _ in range(size)]


def _table(chance, declaration):
    rows, free = chance.choice((2, 3, 7)), towline.Parameter("1")
    first, *others = declaration._columns
    rising = sorted({0.0, *(_number(chance, free, 1.0) for _ in range(rows))})
    return {first: rising} | {name: [_number(chance, free, 1e3) for _ in rising] for name in others}


def _value(chance, declaration, given):
    """Any value that the declaration allows, or None if it is a file or free text."""
    if isinstance(declaration, towline.Switch):
        return not given
    if isinstance(declaration, towline.Parameter | towline.Count | towline.Input):
        is_optional = declaration._default is None and given is not None
        return False if is_optional and chance.random() < 0.1 else _array(chance, declaration, given, declaration._dims)
    if isinstance(declaration, towline.Text) and declaration._choices:
        return chance.choice(declaration._choices)
    if isinstance(declaration, towline.Table):
        return _table(chance, declaration)
    if isinstance(declaration, towline.Parts):
        parts = [_placed(part) for part in given or [{}, {}]]
        part = chance.choice(parts)
        part |= _settings(chance, declaration._part, part, chance.choice((1, 2)))
        return parts
    return None


def _settings(chance, kind, table, count, fixed=()):
    drawn = {}
    for name in chance.sample(sorted(kind._declarations), len(kind._declarations)):
        declaration = kind._declarations[name]
        if len(drawn) < count and name not in fixed:
            value = _value(chance, declaration, table.get(name, getattr(declaration, "_default", None)))
            drawn |= {} if value is None else {name: value}
    return drawn


def _stepping(chance, base, key):
    """Another algorithm or step. The number of steps stays, since a run that is merely long is no fault."""
    step = base.tables().get("run", {}).get("step", RunSettings.step._default)
    step = chance.choice((step, step, _number(chance, RunSettings.step, step)))
    fixed = ("duration", "step", "output_step", "min_step", "max_step", "kernels")
    changes = {f"run.{name}": value for name, value in _settings(chance, RunSettings, {}, 2, fixed).items()}
    changes |= {"run.step": step, "run.output_step": step * chance.choice((0.3, 1, 7))}
    changes |= {"run.duration": step * chance.choice((0, 0.5, STEPS, STEPS))}
    is_unit = key != "run" and "." not in key
    return changes | ({f"{key}.step": step * chance.choice((2, 25))} if is_unit and chance.random() < 0.3 else {})


def draw(kind, seed):
    """A scenario that has this kind, with some of its settings redrawn, at times by an event."""
    chance = random.Random(f"{kind} {seed}")
    base, key, table = chance.choice(places()[kind])
    if kind == "run" or chance.random() < 0.15:
        base = base.changed(_stepping(chance, base, key))
    if kind == "run":
        return base
    connections = base.tables().get("connections", {}).get(key, {})
    declared = declared_kinds()[kind]
    for name, value in _settings(chance, declared, table, chance.choice((1, 1, 1, 2, 4)), connections).items():
        if getattr(declared._declarations[name], "_tunable", False) and chance.random() < 0.3:
            base = base.changed({f"events.drawn_{name}": {"time": 0, "set": f"{key}.{name}", "to": value}})
        else:
            base = base.changed({f"{key}.{name}": value})
    return base

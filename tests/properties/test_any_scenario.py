"""Any scenario that the declarations allow either runs, or is refused with a message."""

import re
import warnings

import numpy as np
import pytest

import towline
from properties.drawing import declared_kinds, draw, places

# Any will do, but some others draw a trawler with no steady state, which takes ten seconds to refuse.
SEEDS = (1, 3, 6, 9)
# A RunError that only passes on one of Python's own exceptions explains nothing to the user.
RAW = re.compile(r"\b[A-Z]\w+(Error|Warning)\b")


def may_lack_a_value(tables, source):
    name, member = source.split(".")[:2]
    table = tables.get(name) or tables["analyses"].get(name, {})
    declaration = declared_kinds()[table.get("kind", name)]._declarations.get(member)
    return getattr(declaration, "_optional", False)


def outcome(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            end = case.run()
        except (towline.InputError, towline.RunError) as error:
            end = error
    raw = [f"{w.message} ({w.filename}, line {w.lineno})" for w in caught if w.category is not towline.TowlineWarning]
    assert not raw, raw[0]
    return end


def check(case):
    """Returns whether it ran."""
    tables, end = case.tables(), outcome(case)
    if isinstance(end, towline.TowlineError):
        is_placed = end.key if isinstance(end, towline.InputError) else set(re.findall(r"\w+", str(end))) & set(tables)
        assert is_placed, f"no key or unit is named in: {end}"
        assert not RAW.search(str(end)), end
        return False
    for variable in end.data_vars.values():
        if not np.isfinite(variable.values).all():
            assert may_lack_a_value(tables, variable.source), f"{variable.source} is not finite"
    return True


def test_every_kind_is_in_a_scenario_to_draw_from():
    assert places().keys() == declared_kinds().keys()


@pytest.mark.parametrize("kind", sorted(declared_kinds()))
def test_a_drawn_scenario_runs_or_is_refused_with_a_message(kind):
    has_run = False
    for seed in SEEDS:
        case = draw(kind, seed)
        try:
            has_run |= check(case)
        except Exception as error:
            error.add_note(f"Repeat it with {case}")
            raise
    assert has_run or check(places()[kind][0][0]), "the scenario to draw from is itself refused"

"""Results do not depend on the order in which a scenario lists its units, connections, events and analyses."""

import random
import tomllib

import pytest
import tomli_w
import xarray

import towline
from properties.drawing import shipped, shortened


def one_of_each_wiring():
    found = {}
    for base in shipped():
        tables = base.tables()
        if tables.get("connections"):
            kinds = {name: table.get("kind") for name, table in tables.items() if isinstance(table, dict)}
            found.setdefault(repr((sorted(kinds.items()), tables["connections"])), base)
    return list(found.values())


def shuffled(table, chance):
    """Lists keep their order, since that of a line's sections means something."""
    if not isinstance(table, dict):
        return table
    return {key: shuffled(table[key], chance) for key in chance.sample(sorted(table), len(table))}


@pytest.mark.filterwarnings("ignore::towline.TowlineWarning")  # They are compared, as part of the result.
@pytest.mark.parametrize("base", one_of_each_wiring(), ids=lambda base: base.name)
def test_a_shuffled_scenario_gives_the_very_same_result(base, tmp_path):
    listed = shortened(base).run()
    tables = shuffled(tomllib.loads(listed.scenario), random.Random(base.name))
    (tmp_path / "shuffled.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    result = towline.run(tmp_path / "shuffled.toml")
    xarray.testing.assert_equal(result, listed)
    assert sorted(result.warnings.splitlines()) == sorted(listed.warnings.splitlines())

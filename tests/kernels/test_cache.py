import os
import subprocess
import sys

import pytest

SCRIPT = """
import logging, sys
import towline, laws

class It(towline.Unit):
    size = towline.Count()
    cells = towline.Output("1", dims="cell")

    def setup(self):
        self.cells = [0] * self.size

    @towline.compiled
    def settle(self):
        self.cells[-1] = laws.law(self.size)

logging.basicConfig(level=logging.INFO)
print(towline.run("case.toml", {"it.size": int(sys.argv[1])}, kinds={"it": It}).it_cells.values[-1])
"""


@pytest.fixture
def script(tmp_path, write):
    write('[it]\nkind = "it"')
    (tmp_path / "script.py").write_text(SCRIPT)

    def script(size, factor=2, **environment):
        law = f"import towline\nFACTOR = {factor}\n@towline.compiled\ndef law(x):\n    return FACTOR * x\n"
        (tmp_path / "laws.py").write_text(law)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
        arguments = [sys.executable, "-B", "script.py", str(size)]
        done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        return float(done.stdout), done.stderr

    return script


def test_kernels_compile_again_for_new_code_in_any_file_but_not_for_a_new_size(script, tmp_path):
    def outcome(*arguments):
        value, messages = script(*arguments)
        return value, "compiling" in messages

    assert outcome(3) == (6, True)
    assert outcome(50) == (100, False)
    assert outcome(3, 7) == (21, True)
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(b"damaged")
    assert outcome(3, 7) == (21, True)
    assert outcome(3, 7) == (21, False)


def test_with_nowhere_to_cache_it_runs_and_says_so(script, tmp_path):
    nowhere = str(tmp_path / "script.py" / "cache")
    value, messages = script(3, NUMBA_CACHE_DIR=nowhere, NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator")
    assert value == 6
    assert "NUMBA_CACHE_DIR" in messages


LINES = "    x = x * math.sin(x) + 1.1 * x * x - 0.7 * math.cos(x)\n    x = x / (1.0 + x * x) + 0.3\n"
LONG_HELPERS = f"""
import math
import towline

@towline.compiled
def inner(x):
{LINES * 20}
    return x

@towline.compiled
def law(size):
    print("size", size + 0.5)
    return inner(size * 0.1) + inner(size * 0.2)
"""


def test_a_kernel_holds_its_own_helpers_so_fresh_and_cached_it_is_the_same_code(tmp_path, write):
    """If this fails after an upgrade of numba, see _kernels/linking.py."""
    write('[it]\nkind = "it"')
    (tmp_path / "laws.py").write_text(LONG_HELPERS)
    symbols = """
from numba.core.registry import cpu_target
engine = cpu_target.target_context.codegen()._engine
print([name for name in engine._defined_symbols if name.startswith("_ZN4laws")])
"""
    (tmp_path / "script.py").write_text(SCRIPT + symbols)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    fresh, cached = (
        subprocess.check_output([sys.executable, "script.py", "3"], cwd=tmp_path, env=environment, text=True)
        for _ in range(2)
    )
    assert fresh == cached
    assert fresh.startswith("size 3.5")
    assert "_ZN4laws3law" not in fresh, "the short helper is inlined, and so needs no machine code of its own"

"""Link-time optimisation: a kernel and its helpers become machine code once, as one piece.

Left to itself, numba optimises every helper and makes machine code of it, then does both again in each caller.
That is slow. It also lets a fresh kernel call other copies of its helpers than the cached one does, and the
copies round differently. This module uses private parts of numba; tests/kernels/test_cache.py checks them.
"""

from __future__ import annotations

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """A helper's own code, and the libraries that it calls, kept for the kernels that will hold them."""

    def __init__(self, codegen: Any) -> None:
        super().__init__(codegen, "helper")
        self.environments: dict[str, Any] = {}

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> _Part:
        """numba asks for it only to place an environment, which must wait until there is machine code."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        self.environments[name] = environment


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """A kernel with a private copy of all that it calls."""

    def finalize(self) -> None:
        self._exported = {function.name for function in self._final_module.functions if not function.is_declaration}
        # Callers go first, since the linker drops a function that nothing calls yet.
        self._linking_libraries = libraries = [*reversed(_called_by(self, {}))]
        super().finalize()
        for part in libraries:
            for name, environment in getattr(part, "environments", {}).items():
                if self._codegen._engine.get_global_value_address(name):
                    self._codegen.set_env(name, environment)

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._exported and "NRT_" not in function.name:
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _called_by(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """Each library after all those that it calls."""
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _Part):
                _called_by(callee, found)
            found[callee] = None
    return found


class HelperPipeline(Compiler):  # type: ignore[misc]
    """For functions that only kernels call."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Part(self.state.targetctx.codegen())


class KernelPipeline(Compiler):  # type: ignore[misc]
    """For functions that are called by their address."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Whole(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()

"""FMPy's classes as towline needs them.

FMPy insists on every function of the standard, but many FMUs leave out those that nobody calls. And it drops a
status that is only a warning.
"""

from __future__ import annotations

import ctypes
import functools
from typing import Any

from towline._errors import RunError


class _Missing:
    """Stands in for a function, until it is called."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, *arguments: object) -> None:
        raise RunError(f"its binary lacks the function {self._name}")


class _Library:
    """Sources that bring an old header of their own compile to names with the model's identifier in front."""

    def __init__(self, library: Any, identifier: str) -> None:
        self._library, self._identifier = library, identifier

    def __getattr__(self, name: str) -> Any:
        found = (getattr(self._library, spelling, None) for spelling in (name, f"{self._identifier}_{name}"))
        return next(filter(None, found), _Missing(name))


@functools.cache
def lenient(kind: Any) -> Any:
    """One of FMPy's classes, for which a missing function is an error only when it is needed.

    An instance must be given a ``check``, which is then told the name and the status of each call.
    """

    def load_functions(self: Any) -> None:
        self.dll = _Library(self.dll, self.modelIdentifier)
        kind._loadFunctions(self)
        # FMPy 0.3.32 takes this status for the address of a string, and crashes unless it is zero.
        if initialise := self._functions.get("fmi1InitializeSlave"):
            initialise.restype = ctypes.c_int

    def call(self: Any, name: str, *arguments: Any) -> Any:
        function = self._functions[name]
        answer = function(*arguments)
        if function.restype is ctypes.c_int:
            self.check(name[len("fmi2") :], answer)
        return answer

    # FMPy tells the version from the name of the class.
    return type(kind.__name__, (kind,), {"_loadFunctions": load_functions, "_call": call})


def is_missing(function: Any) -> bool:
    return isinstance(function, _Missing)


def required(function: Any) -> Any:
    """Raises RunError if the function is missing."""
    return function() if is_missing(function) else function

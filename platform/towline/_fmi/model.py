"""What an FMU says about itself, in one form for all three versions of the standard."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from towline._fmi.archive import Source
from towline._fmi.measures import DeclaredUnit

CO_SIMULATION, MODEL_EXCHANGE = "co-simulation", "model-exchange"


class Variable(NamedTuple):
    name: str
    reference: int
    # As the functions that get and set it are named, such as Real or Int32.
    type: str
    causality: str
    variability: str
    # Whether it takes a value before initialisation.
    settable: bool
    start: tuple[float, ...] | str | None
    # Each a size, or the name of the structural parameter that holds it.
    dimensions: tuple[int | str, ...]
    unit: DeclaredUnit
    description: str
    limits: tuple[float | None, float | None]
    items: dict[str, int]
    # -1 for a negated alias of FMI 1.0.
    sign: float
    # The inputs that it follows at once, if the FMU says.
    follows: frozenset[str] | None

    @property
    def is_real(self) -> bool:
        return self.type in ("Real", "Float32", "Float64")

    @property
    def is_numeric(self) -> bool:
        return self.type not in ("String", "Binary", "Clock")

    @property
    def is_tunable(self) -> bool:
        """Whether it can be set between steps."""
        return self.causality == "input" or (self.causality, self.variability) == ("parameter", "tunable")

    @property
    def identity(self) -> tuple[str, int]:
        """What it shares with its aliases."""
        return self.type, self.reference

    @property
    def is_continuous(self) -> bool:
        return self.is_real and self.variability == "continuous"


class SourceFile(NamedTuple):
    """Its paths are within the folder ``sources``."""

    name: str
    definitions: tuple[str, ...] = ()
    includes: tuple[str, ...] = ()


class Build(NamedTuple):
    files: tuple[SourceFile, ...]
    # What else it asks of a compiler, in words.
    unheeded: tuple[str, ...] = ()


class Interface(NamedTuple):
    identifier: str
    can_restore: bool
    once_per_process: bool
    needs_tool: bool
    build: Build
    variable_step: bool = True
    interpolates: bool = False
    internal_step: float | None = None
    wants_completed_steps: bool = False


@dataclass(frozen=True)
class Model:
    source: Source
    version: int
    name: str
    token: str
    description: str
    tool: str
    interfaces: dict[str, Interface]
    variables: dict[str, Variable]
    states: int
    indicators: int
    # The default experiment: startTime, stopTime, stepSize and tolerance, as far as it gives them.
    experiment: dict[str, float]
    # Those of its log categories that hold warnings and errors.
    complaints: tuple[str, ...]
    # The files among its binaries, and the bytes that all its files unpack to.
    files: frozenset[str]
    size: int
    # What strict validation has against it.
    problems: tuple[str, ...]

    @property
    def systems(self) -> list[str]:
        """The systems that it has a binary for."""
        libraries = [name.split("/") for name in self.files if name.endswith((".so", ".dll", ".dylib"))]
        return sorted({parts[1] for parts in libraries if len(parts) > 2})

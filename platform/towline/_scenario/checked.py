"""A whole scenario, checked and ready to run once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import tomli_w

from towline._api.analysis import Analysis
from towline._api.unit import Unit
from towline._scenario.addresses import Address
from towline._scenario.bodies import Assembly
from towline._scenario.circles import circles
from towline._scenario.clock import RunSettings
from towline._scenario.document import Document
from towline._scenario.events import Event
from towline._scenario.wiring import Wiring


@dataclass
class Scenario:
    document: Document
    title: str
    run: RunSettings
    units: dict[str, Unit]
    wiring: Wiring
    assemblies: list[Assembly]
    events: list[Event]
    analyses: dict[str, Analysis]
    recorded: list[Address]
    # The tables of a scenario that needs no other file and leans on no default.
    resolved: dict[str, Any]
    versions: dict[str, str]
    warnings: list[str]
    notes: list[str]

    @property
    def text(self) -> str:
        return tomli_w.dumps(self.resolved)

    def unit_notes(self) -> list[str]:
        return [f"{name}: {text}" for name, unit in self.units.items() for text in unit._notes]

    def is_paced(self, unit: str) -> bool:
        """Whether the unit follows a controlled step, rather than a fixed one."""
        return self.run.step_control and "step" not in self.resolved[unit]

    def step_together(self, first: str, second: str) -> bool:
        steps = {(self.units[name].timing.step, self.is_paced(name)) for name in (first, second)}
        return len(steps) == 1

    def coupled(self) -> list[list[str]]:
        """The groups of units that act on each other both ways. A signal between different steps is only sampled."""
        signals = [(wire.source.owner, wire.target.owner) for wire in self.wiring.wires]
        edges = [edge for edge in signals if self.step_together(*edge)]
        for attachment, body in self.wiring.joints:
            edges += [(attachment.owner, body.owner), (body.owner, attachment.owner)]
        return circles(edges)

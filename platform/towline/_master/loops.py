"""Finding algebraic loops: circles of signals in which every output follows its input at once."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from towline._master.binding import Binding
from towline._scenario.checked import Scenario
from towline._scenario.circles import circles
from towline._scenario.wiring import Wire

_log = logging.getLogger("towline")


@dataclass
class Loops:
    """The connections of the loops that the master solves, and a warning for each that it cannot."""

    wires: list[Wire] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def named(wires: list[Wire]) -> str:
    return ", ".join(f"{wire.source} -> {wire.target}" for wire in wires)


class LoopFinder:
    """Made in the steady state, before the units begin; ``find`` is called once they have."""

    def __init__(self, scenario: Scenario, bindings: Mapping[str, Binding]) -> None:
        self._scenario, self._bindings = scenario, bindings
        self._wires = scenario.wiring.circular_wires() if scenario.run.duration else []
        leaving = defaultdict(list)
        for place, wire in enumerate(self._wires):
            leaving[wire.source.owner].append((place, wire.source))
        # For a connection into a unit and one out of it, whether the second follows the first at once.
        self._answers = {
            (first, second): output.member is wire.target.member or bindings[output.owner].follows(output, wire.target)
            for first, wire in enumerate(self._wires)
            for second, output in leaving[wire.target.owner]
        }

    def find(self) -> Loops:
        loops, follows, run = Loops(), self._answers, self._scenario.run
        certain = circles(pair for pair, answer in follows.items() if answer)
        for circle in certain:
            wires = [self._wires[place] for place in circle]
            is_iterated = run.algorithm == "iterated" and self._step_together(wires)
            if run.loops == "delay" and not is_iterated:
                _log.info(f"the algebraic loop {named(wires)} is delayed by a step")
            elif obstacle := self._obstacle(wires):
                loops.warnings.append(
                    f"the algebraic loop {named(wires)} cannot be solved, because {obstacle}; it is delayed by a "
                    'step, so the results may be wrong; set run.loops="delay" if that will do'
                )
            else:
                _log.info(f"the algebraic loop {named(wires)} is solved at every step")
                loops.wires += wires
        for circle in circles(pair for pair, answer in follows.items() if answer is not False):
            if circle not in certain:
                units = ", ".join(sorted({self._wires[place].target.owner for place in circle}))
                _log.info(f"{units} do not all say which outputs follow their inputs; any loop among them lags a step")
        return loops

    def _step_together(self, wires: list[Wire]) -> bool:
        return all(self._scenario.step_together(wire.source.owner, wire.target.owner) for wire in wires)

    def _obstacle(self, wires: list[Wire]) -> str:
        if not self._step_together(wires):
            return "its units have different steps"
        for name in sorted({wire.target.owner for wire in wires}):
            outputs = [wire.source for wire in wires if wire.source.owner == name]
            if not self._bindings[name].can_repeat(outputs, [w.target for w in wires if w.target.owner == name]):
                return f"{name} can neither restore its state nor update its outputs without a step"
        return ""

"""From a scenario's wiring to the tables of the compiled loop."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from towline._api.declaration import AXES, AXIS
from towline._api.frames import QUATERNION
from towline._api.ports import AttachmentPort, BodyPort
from towline._api.variables import Caution, Input, Output
from towline._kernels.rows import Index, table
from towline._master import records
from towline._master.flows import Flow, efforts, flows
from towline._master.memory import Memory
from towline._master.order import Stage, stages
from towline._master.pace import AIM
from towline._scenario.addresses import Address, members
from towline._scenario.checked import Scenario
from towline._scenario.circles import circles
from towline._scenario.clock import ticks
from towline._scenario.wiring import Wire

# Memory's spare numbers: one to write what nobody reads, then each joint's energy.
SCRATCH = 0
_BUFFER_VALUES = 2**17


def spare_numbers(scenario: Scenario) -> int:
    return 1 + len(scenario.wiring.metered)


def is_held(address: Address) -> bool:
    """Whether it jumps from value to value. Only an Output may be taken as smooth."""
    return not isinstance(address.member, Output) or address.member._held


class Planner:
    """Builds the ``plan`` and its ``workspace``, and remembers what their rows stand for.

    ``looped`` are the connections that form algebraic loops.
    """

    def __init__(self, scenario: Scenario, memory: Memory, looped: Sequence[Wire] = ()) -> None:
        self._scenario, self._memory = scenario, memory
        self._inflows: dict[str, list[Flow]] = defaultdict(list)
        self._outflows: dict[str, list[Flow]] = defaultdict(list)
        for flow in flows(scenario.wiring):
            self._inflows[flow.target.owner].append(flow)
            self._outflows[flow.source.owner].append(flow)
        self._efforts = efforts(scenario.wiring)
        # A gauge empties the export that it reads, so a force that several gauges read is exported for each.
        self._gauged = Counter(int(p) for own in self._efforts for e in own for p in memory.indices(e.flow.source))
        self._looped = {str(wire.target) for wire in looped}
        self._stages = stages(scenario, circles((wire.source.owner, wire.target.owner) for wire in looped))
        self.order = [name for stage in self._stages for name in stage.units]
        self._number = {name: number for number, name in enumerate(self.order)}
        self.cautions = [flag for name, unit in scenario.units.items() for flag in members(name, unit, Caution)]
        self._rows: dict[str, list[Any]] = {"link": [], "export": [], "watch": [], "port": [], "tie": []}
        self._units = {name: self._unit(name) for name in self.order}
        stage_rows = [self._stage(stage) for stage in self._stages if stage.units or stage.readers]
        meters, gauges = self._meters()
        energies = [meter["energy"] for meter in meters]
        recorded = np.append(memory.all_indices(scenario.recorded), np.array(energies, np.int64))
        held = [is_held(address) for address in scenario.recorded for _ in range(address.numbers.size)]
        run = scenario.run
        clock = {"step": ticks(run.step), "end": ticks(run.duration), "output_step": ticks(run.output_step)}
        self.plan = records.Plan(
            clock=table(records.CLOCK, [clock]),
            values=memory.values,
            slopes=np.zeros_like(memory.values),
            stages=table(records.STAGE, stage_rows),
            units=table(records.UNIT, list(self._units.values())),
            links=table(records.LINK, self._rows["link"]),
            latches=np.flatnonzero([link["latch"] for link in self._rows["link"]]),
            exports=table(records.EXPORT, self._rows["export"]),
            watches=np.array(self._rows["watch"], Index),
            port_times=np.array(self._rows["port"], Index),
            cautions=table(records.CAUTION, [{"place": memory.index(c), "raised": -1} for c in self.cautions]),
            meters=table(records.METER, meters),
            gauges=table(records.GAUGE, gauges),
            recorded=recorded,
            held=np.array(held + [False] * len(energies), np.bool_),
            before=np.zeros(len(recorded)),
            buffer=np.zeros((min(run.samples, 1 + _BUFFER_VALUES // (len(recorded) + 1)), len(recorded) + 1)),
        )
        pace = {"shortest": ticks(run.shortest_step), "longest": ticks(run.longest_step), "least": clock["step"]}
        pace_aim = {"aim": AIM * run.coupling_tolerance, "order": 1 + (run.extrapolation == "linear")}
        widest = max(row["stop_tie"] - row["first_tie"] for row in stage_rows)
        self.workspace = records.Workspace(
            pace=table(records.PACE, [pace | pace_aim]),
            ties=table(records.TIE, self._rows["tie"]),
            derivatives=np.zeros((len(self._rows["tie"]), widest)),
            equations=np.zeros((widest, widest + 1)),
            saved=np.zeros_like(memory.values),
        )

    def tie_name(self, row: int) -> str:
        flow = self._rows["link"][self._rows["tie"][row]["link"]]["flow"]
        return f"{flow.source} -> {flow.target}"

    def _stage(self, stage: Stage) -> dict[str, Any]:
        ties = self._ties(stage.units) if stage.tied else []
        row: dict[str, Any] = {"first_tie": len(self._rows["tie"]), "tolerance": self._scenario.run.iteration_tolerance}
        self._rows["tie"] += ties
        for first, stop, names in (("first_gather", "stop_gather", stage.readers), ("first", "stop", stage.units)):
            row[first] = self._number[names[0]] if names else 0
            row[stop] = row[first] + len(names)
        return row | {"stop_tie": len(self._rows["tie"])}

    def _ties(self, names: list[str]) -> list[dict[str, Any]]:
        """One for each link among these units."""
        ties: list[dict[str, Any]] = []
        for row in range(self._units[names[0]]["first_link"], self._units[names[-1]]["stop_link"]):
            link = self._rows["link"][row]
            flow = link["flow"]
            if not self._number[names[0]] <= link["unit"] <= self._number[names[-1]]:
                continue
            is_linear = self._scenario.run.extrapolation == "linear" and link["rate"] != SCRATCH
            kin = flow.source.numbers.size if flow.source.dims in ((AXIS,), (QUATERNION,)) else 1
            first_kin = len(ties) - link["entry"] % kin
            ties.append(
                {
                    "link": row,
                    "reader": self._number[flow.target.owner],
                    "first_kin": first_kin,
                    "stop_kin": first_kin + kin,
                    "held": is_held(flow.source),
                    "linear": is_linear and not is_held(flow.source),
                }
            )
        return ties

    def _unit(self, name: str) -> dict[str, int]:
        unit, memory = self._scenario.units[name], self._memory
        period, paced = ticks(unit.timing.step), self._scenario.is_paced(name)
        linear = self._scenario.run.extrapolation == "linear"
        ports = members(name, unit, BodyPort) + members(name, unit, AttachmentPort)
        exported = {
            int(place): linear and not is_held(flow.source)
            for flow in self._outflows[name]
            if not flow.velocity
            for place in memory.indices(flow.source)
        }
        # Large arrays are looked at between chunks of steps only.
        outputs = [output for output in memory.outputs(name) if output.numbers.size <= len(AXES)]
        new: dict[str, list[Any]] = {
            "link": self._links(name, secant=linear and not paced and period > ticks(self._scenario.run.step)),
            "export": [
                {"place": place, "linear": smooth}
                for place, smooth in exported.items()
                for _ in range(self._gauged.get(place, 1))
            ],
            "watch": sorted({*memory.all_indices(outputs).tolist(), *exported}),
            "port": [memory.index(port / "time") for port in ports],
        }
        span = memory.spans[name]
        row = {"period": period, "next": period, "paced": paced, "first_value": span.start, "stop_value": span.stop}
        for sort, rows in new.items():
            row[f"first_{sort}"] = len(self._rows[sort])
            self._rows[sort] += rows
            row[f"stop_{sort}"] = len(self._rows[sort])
        return row

    def _links(self, name: str, secant: bool) -> list[dict[str, Any]]:
        links, targets, indices = [], set(), self._memory.indices
        takes_one_value = not self._scenario.units[name]._follows_slopes
        for flow in self._inflows[name]:
            # A loop holds at the end of the step, so a reader that takes one value for all of it must get that one.
            rate = None if takes_one_value and str(flow.target) in self._looped else flow.rate
            for entry, target in enumerate(indices(flow.target)):
                links.append(
                    {
                        "source": indices(flow.source)[entry],
                        "unit": self._number[flow.source.owner],
                        "target": target,
                        "rate": indices(rate)[entry] if rate else SCRATCH,
                        "velocity": indices(flow.velocity)[entry] if flow.velocity else -1,
                        "adds": target in targets,
                        "secant": secant and not is_held(flow.source),
                        "latch": self._latch(flow),
                        "flow": flow,
                        "entry": entry,
                        **flow.conversion._asdict(),
                    }
                )
                targets.add(target)
        return links

    def _latch(self, flow: Flow) -> int:
        """Strict Jacobi with held inputs passes a signal on only when reader and source have both ended a step.

        It matters only if one of the two has a step of its own.
        """
        run, units = self._scenario.run, self._scenario.units
        reader, is_signal = units[flow.target.owner], isinstance(flow.target.member, Input)
        if not (reader._keeps_strict_jacobi and is_signal) or (run.algorithm, run.extrapolation) != ("jacobi", "hold"):
            return 0
        period = math.lcm(ticks(reader.timing.step), ticks(units[flow.source.owner].timing.step))
        return period if ticks(run.step) < period < 2**62 and not run.step_control else 0

    def _meters(self) -> tuple[list[dict[str, int]], list[dict[str, int]]]:
        link_of = {(link["source"], link["target"]): row for row, link in enumerate(self._rows["link"])}
        exports = defaultdict(list)
        for row, export in enumerate(self._rows["export"]):
            exports[export["place"]].append(row)
        indices = self._memory.indices
        meters: list[dict[str, int]] = []
        gauges: list[dict[str, int]] = []
        for place, own in enumerate(self._efforts, SCRATCH + 1):
            first_gauge = len(gauges)
            for flow, travel, seen_travel, velocity in own:
                gauges += [
                    {
                        "link": link_of[source, indices(flow.target)[axis]],
                        "export": exports[source].pop(),
                        "body_place": indices(travel)[axis],
                        "attachment_place": indices(seen_travel)[axis],
                        "velocity_place": indices(velocity)[axis] if velocity else SCRATCH,
                    }
                    for axis, source in enumerate(indices(flow.source))
                ]
            flow = own[0].flow
            sides = {"body": self._number[flow.target.owner], "attachment": self._number[flow.source.owner]}
            sides["is_bond"] = own[0].velocity is None
            meters.append(sides | {"energy": place, "first_gauge": first_gauge, "stop_gauge": len(gauges)})
        return meters, gauges

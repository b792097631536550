"""The order in which units step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from towline._api.ports import AttachmentPort, BodyPort
from towline._api.unit import Field, Unit
from towline._api.variables import Input
from towline._scenario.checked import Scenario
from towline._scenario.circles import circles


class Stage(NamedTuple):
    """The ``readers`` get their inputs together. Then the ``units`` step: over and over, if they are ``tied``."""

    readers: list[str]
    units: list[str]
    tied: bool = False


def step_order(scenario: Scenario, groups: Sequence[list[str]]) -> list[list[str]]:
    """Each unit after those it reads: a body before its attachments, a signal's source before its readers.

    Each of the ``groups`` stays together. A circle is broken where the fewest joints, and then the fewest signals,
    have to lag. Ties go by class, so that renaming a unit changes nothing, and only then by name.
    """
    group_of = {name: [name] for name in scenario.units} | {name: group for group in groups for name in group}
    head = {name: group[0] for name, group in group_of.items()}
    bodies: dict[str, set[str]] = {name: set() for name in head.values()}
    sources: dict[str, list[str]] = {name: [] for name in head.values()}
    for name, unit in scenario.units.items():
        sources[head[name]] += [head[field] for field in unit._members(Field)]
    for joint in scenario.wiring.joints:
        bodies[head[joint.attachment.owner]].add(head[joint.body.owner])
    for wire in scenario.wiring.wires:
        sources[head[wire.target.owner]].append(head[wire.source.owner])

    classes = {name: type(scenario.units[name]).__name__ for name in bodies}
    return [group_of[name] for name in _sorted(bodies, sources, classes)]


def _sorted(bodies: dict[str, set[str]], sources: dict[str, list[str]], classes: dict[str, str]) -> Iterator[str]:
    awaited = {name: bodies[name].union(sources[name]) - {name} for name in bodies}
    readers = defaultdict(list)
    for name, others in awaited.items():
        for other in others:
            readers[other].append(name)

    def rank(name: str) -> tuple[int, int, str, str]:
        signals = sum(source in awaited[name] for source in sources[name])
        return len(bodies[name] & awaited[name]), signals, classes[name], name

    ready = [name for name in awaited if not awaited[name]]
    while awaited:
        if not ready:
            stuck = circles((name, other) for name, others in awaited.items() for other in others)
            first = [circle for circle in stuck if {other for name in circle for other in awaited[name]} <= {*circle}]
            ready = [min(circle, key=rank) for circle in first]
        yield from sorted(ready)
        for name in ready:
            del awaited[name]
        freed = {reader for name in ready for reader in readers[name] if reader in awaited}
        for name in ready:
            for reader in freed.intersection(readers[name]):
                awaited[reader].remove(name)
        ready = [name for name in freed if not awaited[name]]


def stages(scenario: Scenario, loops: Sequence[list[str]]) -> list[Stage]:
    """This is all that sets the algorithms apart. ``loops`` are the groups of units that algebraic loops join."""
    tied = scenario.coupled() if scenario.run.algorithm == "iterated" else loops
    order = step_order(scenario, tied)
    heads = {group[0] for group in tied}
    if scenario.run.algorithm != "jacobi":
        return [Stage(group, group, group[0] in heads) for group in order]
    single = [group[0] for group in order if group[0] not in heads]
    ahead = [name for name in single if _follows_time_alone(scenario.units[name])]
    others = [name for name in single if not _follows_time_alone(scenario.units[name])]
    readers = others + [name for group in tied for name in group]
    return [Stage(ahead, ahead), Stage(readers, others), *(Stage([], group, True) for group in tied)]


def _follows_time_alone(unit: Unit) -> bool:
    """Even Jacobi lets the others see such a unit fresh."""
    connects = any(isinstance(member, Input | AttachmentPort | BodyPort) for member in unit._declarations.values())
    return not connects and not unit._keeps_strict_jacobi

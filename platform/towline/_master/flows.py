"""Each connection as the numbers that go from one unit to another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from towline._api.frames import FramePort
from towline._quantities import Conversion
from towline._scenario.addresses import Address
from towline._scenario.wiring import Joint, Wiring

# The rows of a frame's `applied`.
FORCE, MOMENT, FORCE_RATE, MOMENT_RATE = range(4)


class Flow(NamedTuple):
    """The target's slope goes to ``rate``. One with a ``velocity`` is a position, and is carried forward by it."""

    target: Address
    source: Address
    rate: Address | None = None
    conversion: Conversion = Conversion()
    velocity: Address | None = None


class Effort(NamedTuple):
    """A force or moment, with the travel along which it does work as the body has it and as the other side does."""

    flow: Flow
    travel: Address
    seen_travel: Address
    velocity: Address | None


def rate_of(target: Address) -> Address:
    """Where the slope of an input goes."""
    rates = target.holder._values["input_rate"]
    return Address(target.parts, rates, rates._declarations[target.member._name], target.index)


def flows(wiring: Wiring) -> list[Flow]:
    signals = [Flow(wire.target, wire.source, rate_of(wire.target), wire.conversion) for wire in wiring.wires]
    return signals + [flow for joint in wiring.joints for flow in _through(joint)]


def efforts(wiring: Wiring) -> list[list[Effort]]:
    """Those of each connection in ``wiring.metered``."""
    return [_efforts(joint) for joint in wiring.joints] + [
        [Effort(Flow(wire.target, wire.source), bond.travel, bond.seen_travel, None) for wire in bond.forces]
        for bond in wiring.bonds
    ]


def _through(joint: Joint) -> Iterator[Flow]:
    attachment, body = joint
    yield Flow(attachment / "position", body / "position", velocity=body / "velocity")
    yield Flow(attachment / "velocity", body / "velocity", attachment / "acceleration")
    yield from (effort.flow for effort in _efforts(joint))
    if isinstance(body.member, FramePort):
        for name, rate in (("orientation", "orientation_rate"), ("turned", "angular_velocity")):
            yield Flow(attachment / name, body / name, velocity=body / rate)
            yield Flow(attachment / rate, body / rate)
    elif getattr(body.member, "_apart", False):
        yield Flow(_row(body / "forces", body.record.attachments.index(str(attachment))), attachment / "force")


def _efforts(joint: Joint) -> list[Effort]:
    attachment, body = joint
    travels = body / "position", attachment / "position", body / "velocity"
    if not isinstance(body.member, FramePort):
        return [Effort(Flow(body / "force", attachment / "force", body / "force_rate"), *travels)]
    applied, turns = body / "applied", (body / "turned", attachment / "turned", body / "angular_velocity")
    return [
        Effort(Flow(_row(applied, FORCE), attachment / "force", _row(applied, FORCE_RATE)), *travels),
        Effort(Flow(_row(applied, MOMENT), attachment / "moment", _row(applied, MOMENT_RATE)), *turns),
    ]


def _row(address: Address, row: int) -> Address:
    return replace(address, index=(row,))

"""What the joints mean for the bodies: which hang together, what each carries, and the step that each can take."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from towline._api.declaration import Array
from towline._api.frames import Eye, FramePort, Inertia
from towline._api.ports import AttachmentPort, BodyPort, MotionPort
from towline._api.unit import Field, Unit
from towline._errors import InputError, listed
from towline._scenario.addresses import Address, members
from towline._scenario.circles import circles
from towline._scenario.wiring import Joint


class Assembly(NamedTuple):
    """Units that joints hold together, or one free body on its own.

    ``free`` are the ports whose place the steady state must find. ``driven`` are the joined ports of the bodies that
    move by themselves, or not at all.
    """

    units: list[str]
    joints: list[Joint]
    free: list[Address]
    driven: list[Address]


class StepLimit(NamedTuple):
    """The longest step in seconds at which a body and its attachments, which are the ``units``, are stable."""

    step: float
    body: str
    units: list[str]


def inertia_of(port: Address) -> Inertia | None:
    return port.record._inertia if isinstance(port.member, FramePort) else None


def free_ports(name: str, unit: Unit) -> list[Address]:
    towed = [port for port in members(name, unit, MotionPort) if getattr(port.member, "_towed", False)]
    return towed + [port for port in members(name, unit, FramePort) if (given := inertia_of(port)) and given.free]


def assemblies(units: Mapping[str, Unit], joints: list[Joint]) -> list[Assembly]:
    free = {name: free_ports(name, unit) for name, unit in units.items()}
    pairs = [(attachment.owner, body.owner) for attachment, body in joints]
    groups = circles([*pairs, *((b, a) for a, b in pairs), *((name, name) for name in units if free[name])])
    found = [Assembly(group, [], [port for name in group for port in free[name]], []) for group in groups]
    assembly_of = {name: assembly for assembly in found for name in assembly.units}
    for joint in sorted(joints, key=lambda joint: joint.body.parts):
        name = joint.body.owner
        assembly_of[name].joints.append(joint)
        if not (free[name] or units[name]._members(AttachmentPort)):
            assembly_of[name].driven.append(joint.body)
    return found


def check_held(assembly: Assembly, units: Mapping[str, Unit]) -> None:
    """Raises InputError for bodies that can only sink. A unit with one port, such as a thruster, may hold them up."""
    bodies = [inertia_of(port) for port in assembly.free]
    if assembly.driven or not bodies or any(body is None or body.support for body in bodies):
        return
    if any(len(units[joint.attachment.owner]._members(AttachmentPort)) == 1 for joint in assembly.joints):
        return
    name, *others = dict.fromkeys(port.owner for port in assembly.free)
    joined = f", nor {listed(others)} to which it is joined" * bool(others)
    raise InputError(
        f"would sink, for nothing holds it{joined}; join it by a line to something that is fixed or floats, give it "
        "the volume to float, or give it a position on the bed",
        name,
    )


def check_felt(units: Mapping[str, Unit], joints: list[Joint]) -> None:
    """Raises InputError for a load on a unit that refuses loads."""
    for attachment, body in joints:
        end = attachment.record._end
        for frame in members(body.owner, units[body.owner], FramePort):
            if frame.record._refusal and (end.mass or end.stiffness or end.damping):
                problem, key = frame.record._refusal
                raise InputError(f"{problem}, or disconnect {attachment} from {body}", f"{body.owner}.{key}")


def joined_to_one_body(units: Mapping[str, Unit], joints: list[Joint]) -> Iterator[str]:
    """A warning for each unit that should act between two bodies, and has all its ports on one."""
    held_at: dict[str, list[Address]] = defaultdict(list)
    for attachment, body in joints:
        held_at[attachment.owner].append(body)
    for name, ports in held_at.items():
        owner = ports[0].owner
        # A unit that carries others, such as a block, passes their load on.
        if len(ports) < 2 or units[name]._members(BodyPort) or any(port.owner != owner for port in ports):
            continue
        if _are_rigid(ports, units[owner]):
            yield (
                f"{name} has both ends on {owner} ({listed(map(str, ports))}), so its force between them cannot move "
                f"or hold {owner}; join one end to something else"
            )


def _are_rigid(ports: list[Address], unit: Unit) -> bool:
    """Whether these ports move as one body. A line may well span two eyes of a quay, which nothing moves anyway."""
    if len({str(port) for port in ports}) == 1:
        return True
    frames = members(ports[0].owner, unit, FramePort)
    if any(map(inertia_of, frames)):  # Any other port, such as an anchor, moves by itself.
        return all(isinstance(port.member, Eye | FramePort) for port in ports)
    return bool(frames and unit._members(Field)) or any(isinstance(port.member, FramePort) for port in ports)


def load_bodies(units: Mapping[str, Unit], joints: list[Joint]) -> list[StepLimit]:
    """Give each body that loads move the mass of its attachments' ends, and return the limits on the step.

    The limit is that of the leapfrog method, 2/(√(ω² + δ²) + δ). Each attachment's stiffness counts twice in ω², as in
    Gershgorin's bound, since its far side may swing against the body.
    """
    on_frame: dict[str, list[Joint]] = defaultdict(list)
    for joint in joints:
        if isinstance(joint.body.member, Eye | FramePort):
            on_frame[joint.body.owner].append(joint)
    limits = []
    for name, unit in units.items():
        for frame in members(name, unit, FramePort):
            if not (inertia := inertia_of(frame)):
                continue
            ends = [(joint.attachment.record._end, _velocity_of_point(joint)) for joint in on_frame[name]]
            carried = sum((end.mass * point.T @ point for end, point in ends), np.zeros((6, 6)))
            frame.record._values["carried"] = carried
            if not np.linalg.eigvalsh(inertia.matrix + carried)[0] > 0:
                lacks = "moment of inertia about some axis" if (inertia.matrix + carried)[0, 0] else "mass"
                raise InputError(f"has no {lacks}, even with all that is joined to it; give it one", name)
            if not ends:
                continue
            mobility = np.linalg.inv(inertia.matrix + carried)
            squared = decay = 0.0
            for end, point in ends:
                most = np.linalg.eigvalsh(point @ mobility @ point.T)[-1]
                squared, decay = squared + 2 * end.stiffness * most, decay + end.damping * most
            if squared or decay:
                step = 2 / (math.sqrt(squared + decay**2) + decay)
                limits.append(StepLimit(step, name, [name, *(joint.attachment.owner for joint in on_frame[name])]))
    return limits


def _velocity_of_point(joint: Joint) -> Array:
    """The matrix that gives the velocity of the point where the joint acts, from the frame's six."""
    place = joint.body.record.place if isinstance(joint.body.member, Eye) else joint.attachment.record._end.place
    return np.hstack([np.eye(3), np.zeros((3, 3)) if place is None else np.cross(np.eye(3), place).T])

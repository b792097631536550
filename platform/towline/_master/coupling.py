"""Measuring the energy that a joint creates or loses because its two sides saw different things.

Over a step the body takes work from the force it was given, while the attachment does work with the force it
really had, over the motion it was given. The difference is the joint's *energy*, which is recorded. It is the energy
residual of Sadjina and others (2017). A frame adds the work of its moment, and a winch's signals count as a joint.

To judge it, force and velocity are taken about their recent means, since a steady tow moves much energy and
no error. Over each block of steps the *defect* sums the size of that difference and the *exchange* the size
of the work. The *error* is the worst block's defect over the busiest block's exchange, so a short bad spell
is not diluted by a long run.

A length that is paid out comes with no velocity, so a line misjudges it whenever a brake grips or lets go, and makes
that up in the next step. For such a *bond* the defect therefore sums the difference with its sign.

Iteration makes both sides see the same straight line over a step, however long. So that too long a step still
shows, the defect then also counts the work of the force's bend, which that line leaves out.
"""

import math

from towline._api.declaration import compiled
from towline._kernels.rows import Rows
from towline._master.records import Plan
from towline._scenario.clock import TICKS_PER_SECOND

BLOCK_STEPS = 1000
# Work below this share of the steady tow's, or of a creep at CREEP m/s or TURNING_CREEP rad/s, is negligible.
NOISE = 1e-5
CREEP, TURNING_CREEP = 0.1, 0.01
# The controlled step judges each defect by the power exchanged over about this many steps.
MEMORY_STEPS = 200


@compiled
def measure(plan: Plan, joint: int, end: int, controlled: bool) -> None:
    meter = plan.meters[joint]
    if plan.units[meter.body].stamp != end or plan.units[meter.attachment].stamp != end:
        return
    duration = (end - meter.stamp) / TICKS_PER_SECOND
    per_second = 1.0 / duration
    energy = defect = exchange = unseen = 0.0
    for row in range(meter.first_gauge, meter.stop_gauge):
        gauge = plan.gauges[row]
        link, export = plan.links[gauge.link], plan.exports[gauge.export]
        given_force, force = link.integral * per_second, link.scale * export.integral * per_second + link.offset
        travel = plan.values[gauge.body_place] - gauge.body_position
        given_travel = plan.values[gauge.attachment_place] - gauge.attachment_position
        drift = gauge.mean_velocity * duration
        work = (force - gauge.mean_force) * (given_travel - drift)
        energy += given_force * travel - force * given_travel
        defect += (given_force - gauge.mean_force) * (travel - drift) - work
        exchange += work
        unseen += link.bend * (travel - drift)
        gauge.impulse += force * duration
        gauge.travel += travel
        gauge.body_position = plan.values[gauge.body_place]
        gauge.attachment_position = plan.values[gauge.attachment_place]
        link.integral = export.integral = 0.0
    plan.values[meter.energy] += energy
    size = abs(defect) + abs(unseen)
    if controlled:
        meter.power += (abs(exchange) * per_second - meter.power) / MEMORY_STEPS
        floor = least_power(plan.gauges[meter.first_gauge : meter.stop_gauge])
        meter.miss = size * per_second / max(meter.power, floor, 1e-300)
    meter.defect += defect if meter.is_bond else size
    meter.exchange += abs(exchange)
    meter.span += duration
    meter.stamp = end
    meter.steps += 1
    if meter.steps == BLOCK_STEPS or end == plan.clock[0].end:
        close_block(meter, plan.gauges[meter.first_gauge : meter.stop_gauge])


@compiled
def least_power(gauges: Rows) -> float:
    """The first three gauges are those of a force, and any further ones those of a moment."""
    power = 0.0
    for first in range(0, len(gauges), 3):
        force = speed = 0.0
        for gauge in gauges[first : first + 3]:
            force += gauge.mean_force**2
            speed += gauge.mean_velocity**2
        power += NOISE * math.sqrt(force) * (math.sqrt(speed) + (TURNING_CREEP if first else CREEP))
    return power


@compiled
def close_block(meter: Rows, gauges: Rows) -> None:
    for gauge in gauges:
        gauge.mean_force, gauge.mean_velocity = gauge.impulse / meter.span, gauge.travel / meter.span
        gauge.impulse = gauge.travel = 0.0
    floor = least_power(gauges) * meter.span
    meter.worst_defect = max(meter.worst_defect, abs(meter.defect))
    meter.most_exchange = max(meter.most_exchange, meter.exchange, floor)
    meter.defect = meter.exchange = meter.span = 0.0
    meter.steps = 0


def coupling_error(meter: Rows, gauges: Rows) -> float:
    """The joint's error so far, as a share."""
    defect = max(meter.worst_defect, abs(meter.defect))
    floor = least_power(gauges[meter.first_gauge : meter.stop_gauge]) * meter.span if meter.span else 0.0
    return float(defect / max(meter.most_exchange, meter.exchange, floor, 1e-300))


def step_that_would_do(step: float, error: float, tolerance: float, order: int) -> float:
    """A round step at which the error, falling with the method's order, is well within the tolerance.

    A very large error comes from an instability, which ends long before that law says so.
    """
    wanted = step * min(0.5, max(0.02, (0.25 * tolerance / error) ** (1 / order)))
    decade = 10.0 ** math.floor(math.log10(wanted))
    return max(digit * decade for digit in (1, 2, 5) if digit * decade <= wanted * (1 + 1e-9))

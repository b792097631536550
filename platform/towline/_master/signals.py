"""One unit's step in the compiled loop: its inputs, the call, and its outputs."""

from towline._api.declaration import compiled
from towline._kernels.calls import call
from towline._kernels.rows import Rows
from towline._master.memory import DIVERGED
from towline._master.records import Plan
from towline._scenario.clock import TICKS_PER_SECOND

SECONDS_PER_TICK = 1 / TICKS_PER_SECOND


@compiled
def latch(plan: Plan) -> None:
    for row in plan.latches:
        link = plan.links[row]
        if plan.clock[0].now % link.latch == 0:
            link.latched = plan.values[link.source]


@compiled
def gather(plan: Plan, unit: Rows, end: int) -> None:
    """If the unit's step ends now, give it each input's best value for that time, and its slope."""
    unit.due = end >= unit.next or end == plan.clock[0].landing
    if not unit.due:
        return
    values, slopes = plan.values, plan.slopes
    duration = (end - unit.stamp) * SECONDS_PER_TICK
    for row in range(unit.first_link, unit.stop_link):
        link = plan.links[row]
        age = (end - plan.units[link.unit].stamp) * SECONDS_PER_TICK
        if link.velocity >= 0:
            values[link.target] = (
                values[link.source] + (values[link.velocity] + 0.5 * slopes[link.velocity] * age) * age
            )
            continue
        rate = link.scale * slopes[link.source]
        value = link.scale * (link.latched if link.latch else values[link.source]) + link.offset + rate * age
        if link.secant:
            # The slope of a faster source says little about a step many times as long.
            rate = (value - link.given) / duration
        link.given, link.slope = value, rate
        link.integral += (value - 0.5 * rate * duration) * duration
        values[link.target] = values[link.target] + value if link.adds else value
        values[link.rate] = values[link.rate] + rate if link.adds else rate
    for row in range(unit.first_port, unit.stop_port):
        values[plan.port_times[row]] = end / TICKS_PER_SECOND


@compiled
def take_step(plan: Plan, number: int, end: int) -> bool:
    """False, with ``clock.halt`` set, if the unit has failed."""
    clock, unit = plan.clock[0], plan.units[number]
    clock.unit = number
    call(unit.address, unit.step_table, (unit.stamp / TICKS_PER_SECOND, (end - unit.stamp) / TICKS_PER_SECOND))
    if clock.halt or not is_sane(plan, unit):
        clock.halt = 1
        return False
    return True


@compiled
def is_sane(plan: Plan, unit: Rows) -> bool:
    sane = True
    for row in range(unit.first_watch, unit.stop_watch):
        sane &= abs(plan.values[plan.watches[row]]) < DIVERGED
    return sane


@compiled
def publish(plan: Plan, unit: Rows, end: int) -> None:
    """Note the unit's new outputs. A sliver of a step, as next to an event, is too short to give a slope."""
    duration = (end - unit.stamp) * SECONDS_PER_TICK
    gives_slope = 4 * (end - unit.slope_stamp) >= unit.period
    per_second = TICKS_PER_SECOND / (end - unit.slope_stamp)
    for row in range(unit.first_export, unit.stop_export):
        export = plan.exports[row]
        value = plan.values[export.place]
        export.integral += 0.5 * (export.previous + value) * duration
        export.previous = value
        if gives_slope and export.linear:
            plan.slopes[export.place] = (value - export.anchor) * per_second
            export.anchor = value
    if gives_slope:
        unit.slope_stamp = end
    if end >= unit.next:
        unit.next += unit.period
    unit.stamp = end

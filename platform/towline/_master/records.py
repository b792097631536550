"""The tables that drive the compiled loop. Times in them are ticks; places are indices into ``values``."""

from __future__ import annotations

from typing import NamedTuple

from towline._kernels.rows import Rows, row_type

# `target` is the end of the step under way.
CLOCK = row_type("now step target steps landing end output_step next_output previous rows unit halt")
# The units that get their inputs, those that then step, and the ties that must hold among the latter.
# `iteration.py` keeps the rest.
STAGE = row_type(
    "first_tie stop_tie knows_slopes trials misses worst_tie worst_time",
    "tolerance worst",
    indices="first_gather stop_gather first stop",
)
# A unit's kernels and clock, then its ranges in the other tables. A `paced` unit follows the controlled step.
UNIT = row_type(
    "address step_table table save restore period paced stamp next due slope_stamp",
    indices="first_value stop_value first_link stop_link first_export stop_export first_watch stop_watch "
    "first_port stop_port",
)
# One number of a connection. A position has `velocity` and is carried forward by it. One with a `latch`
# passes on the `latched` value, which its source had at the last multiple of that period. `bend` is how far
# the true mean over an iterated step lies from that of the straight line that the reader was given.
LINK = row_type(
    "velocity adds secant latch", "scale offset given slope integral latched bend", indices="source unit target rate"
)
# A link that iteration makes exact at the end of each step. `iteration.py` says what the numbers mean.
TIE = row_type(
    "link reader first_kin stop_kin held linear",
    "start foreseen guess answer size scale move last_answer best",
)
# The controlled step's limits, its aim for the error, and what it has seen.
PACE = row_type("shortest longest least most", "aim order error")
# One number that other units read. Its slope is kept only if it is `linear`.
EXPORT = row_type("linear", "previous anchor integral", indices="place")
RAMP = row_type("place rate start stop", "first last")
CAUTION = row_type("raised", indices="place")
# One connection's energy account, and a gauge for each of its axes. `coupling.py` says what they mean.
METER = row_type(
    "stamp steps is_bond",
    "span defect exchange worst_defect most_exchange miss power",
    indices="body attachment energy first_gauge stop_gauge",
)
GAUGE = row_type(
    floats="body_position attachment_position mean_force mean_velocity impulse travel",
    indices="link export body_place attachment_place velocity_place",
)


class Plan(NamedTuple):
    clock: Rows
    values: Rows
    slopes: Rows
    stages: Rows
    units: Rows
    links: Rows
    # The rows of the links that have a latch.
    latches: Rows
    exports: Rows
    watches: Rows
    port_times: Rows
    cautions: Rows
    meters: Rows
    gauges: Rows
    # The places to record, whether each is held, and their values before the present step.
    recorded: Rows
    held: Rows
    before: Rows
    # Samples, each a time in seconds and the recorded values.
    buffer: Rows


class Workspace(NamedTuple):
    """What only iteration and the controlled step need."""

    pace: Rows
    ties: Rows
    # For each tie, how its answer changes with the guess of each tie of its stage; and room to solve for moves.
    derivatives: Rows
    equations: Rows
    # The values before the step, to roll back to.
    saved: Rows

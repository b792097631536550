"""The whole public API, which is reached as ``towline.NAME``."""

from towline._api.abreast import abreast
from towline._api.analysis import Analysis, Signal
from towline._api.declaration import Array, compiled
from towline._api.frames import Eye, FramePort, LoadPort, Support
from towline._api.lookup import interpolate
from towline._api.ports import ForcePort, MotionPort
from towline._api.quaternion import Quaternion, compose, quaternion, rotate
from towline._api.settings import Choices, Count, File, Parameter, Part, Parts, PhysicalUnit, Switch, Table, Text
from towline._api.unit import Field, Unit
from towline._api.variables import Caution, Initial, Input, Output, State, Unknown
from towline._api.vector import Vector, cross, direction, vector
from towline._entry import run
from towline._errors import InputError, RunError, TowlineError, TowlineWarning
from towline._files.tables import read_table
from towline._plugins import hookimpl

__all__ = [
    "Analysis",
    "Array",
    "Caution",
    "Choices",
    "Count",
    "Eye",
    "Field",
    "File",
    "ForcePort",
    "FramePort",
    "Initial",
    "Input",
    "InputError",
    "LoadPort",
    "MotionPort",
    "Output",
    "Parameter",
    "Part",
    "Parts",
    "PhysicalUnit",
    "Quaternion",
    "RunError",
    "Signal",
    "State",
    "Support",
    "Switch",
    "Table",
    "Text",
    "TowlineError",
    "TowlineWarning",
    "Unit",
    "Unknown",
    "Vector",
    "abreast",
    "compiled",
    "compose",
    "cross",
    "direction",
    "hookimpl",
    "interpolate",
    "quaternion",
    "read_table",
    "rotate",
    "run",
    "vector",
]

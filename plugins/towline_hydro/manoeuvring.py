"""The level loads of a rudder and of a hull that drifts and turns. Axes are ahead and to port."""

import math

import towline
from towline import Vector


@towline.compiled
def rudder_load(pressure: float, lift_area: float, angle: float, place: float) -> Vector:
    """Force ahead, force to port and moment in yaw, of a flat plate with a normal force of q·A·C·sin δ.

    ``lift_area`` is A·C. The ``angle`` δ is in radians, and is positive for a turn to port. The rudder stands
    ``place`` ahead of the point for the moment.
    """
    normal = pressure * lift_area * math.sin(angle)
    sideways = -normal * math.cos(angle)
    return Vector(-normal * math.sin(angle), sideways, sideways * place)


@towline.compiled
def cross_flow_load(sway: float, turning: float, stern: float, length: float, factor: float, strips: int) -> Vector:
    """The same of cross-flow drag, strip by strip (Faltinsen, Sea Loads on Ships and Offshore Structures, chapter 6).

    ``factor`` is the drag of the whole hull over the square of its speed to port.
    """
    force = moment = 0.0
    for strip in range(strips):
        place = stern + length * (strip + 0.5) / strips
        across = sway + turning * place
        force, moment = force - across * abs(across), moment - across * abs(across) * place
    return Vector(0.0, force, moment) * (factor / strips)

"""Bodies that go where their loads take them, and the fenders between them."""

from collections.abc import Callable

import towline
from towline_body._arrangement import arrangement
from towline_body._body import Body
from towline_body._fender import Fender
from towline_body._mass import Mass
from towline_body._slack_figure import slack_wire
from towline_body._slack_wire import SlackWire


@towline.hookimpl
def towline_units() -> dict[str, type[towline.Unit]]:
    return {"body": Body, "fender": Fender, "mass": Mass}


@towline.hookimpl
def towline_analyses() -> dict[str, type[towline.Analysis]]:
    return {"slack_wire": SlackWire}


@towline.hookimpl
def towline_figures() -> dict[str, Callable[..., object]]:
    return {"Does the wire stay taut?": slack_wire, "The arrangement": arrangement}

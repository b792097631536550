"""Bodies that go where their loads take them, and the fenders between them."""

import towline
from towline_body._body import Body
from towline_body._fender import Fender
from towline_body._mass import Mass


@towline.hookimpl
def towline_units() -> dict[str, type[towline.Unit]]:
    return {"body": Body, "fender": Fender, "mass": Mass}

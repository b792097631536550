"""A loop that a kernel takes several turns of at once."""


def abreast(first: int, stop: int) -> range:
    """``range(first, stop)``, for a loop in which no turn reads what another writes. A kernel takes four at once.

    The counter, give or take a whole number, may only index a row of floats, and never from its end:
    ``self.mass[node + 1]``. What is read so allows arithmetic, ``abs``, ``min``, ``max``, ``math.sqrt``, ``<``,
    ``>`` and making a Vector. It cannot be stored in a single number or decide an ``if``, except through
    ``numpy.any`` to skip work that would change nothing.

    Any other use does not compile. ``towline.testing.check_unit`` finds turns that do depend on each other.
    """
    return range(first, stop)

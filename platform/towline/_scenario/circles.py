"""Finding the circles in a graph of who reads whom."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeVar

N = TypeVar("N", str, int)


def circles(edges: Iterable[tuple[N, N]]) -> list[list[N]]:
    """Each largest set of names that all lead to each other along the edges, in alphabetical order.

    By Kosaraju's method, in linear time. scipy has it too, but takes longer to import than a scenario to read.
    """
    onward: dict[N, list[N]] = defaultdict(list)
    back: dict[N, list[N]] = defaultdict(list)
    for start, end in edges:
        onward[start].append(end)
        back[end].append(start)
    seen: set[N] = set()
    order = [name for start in list(onward) for name in _newly_reached(start, onward, seen)]
    seen.clear()
    groups = [_newly_reached(start, back, seen) for start in reversed(order)]
    return sorted(sorted(group) for group in groups if len(group) > 1 or (group and group[0] in onward[group[0]]))


def _newly_reached(start: N, onward: Mapping[N, list[N]], seen: set[N]) -> list[N]:
    """The names not yet ``seen``, in the order in which a depth-first search is done with them. It adds them."""
    done: list[N] = []
    path = [] if start in seen else [(start, iter(onward[start]))]
    seen.add(start)
    while path:
        if (name := next((other for other in path[-1][1] if other not in seen), None)) is None:
            done.append(path.pop()[0])
        else:
            seen.add(name)
            path.append((name, iter(onward[name])))
    return done

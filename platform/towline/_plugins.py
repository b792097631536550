"""Finding unit kinds, shared fields, analyses and report figures through the ``towline`` entry-point group."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any, NamedTuple

import pluggy

from towline._api.analysis import Analysis
from towline._api.unit import Unit
from towline._errors import InputError

hookimpl = pluggy.HookimplMarker("towline")
_hookspec = pluggy.HookspecMarker("towline")


class _Hooks:
    @_hookspec
    def towline_units(self) -> None:
        """Return a mapping from the name that scenarios give as ``kind`` to a Unit subclass."""

    @_hookspec
    def towline_fields(self) -> None:
        """Return a mapping from a shared field's name to the Unit subclass that provides it."""

    @_hookspec
    def towline_analyses(self) -> None:
        """Return a mapping from the name that scenarios give as ``kind`` to an Analysis subclass."""

    @_hookspec
    def towline_formats(self) -> None:
        """Return a mapping from the name of another program's input format to a function ``read(text)``.

        It is given the text of any scenario file whose name does not end in ``.toml``. It returns None if that is not
        in its format, and else the tables of a scenario and a list of warnings. It may raise InputError.
        """

    @_hookspec
    def towline_figures(self) -> None:
        """Return a mapping from a heading in the report to a function ``draw(result, scenario)``.

        It is given the dataset of any run, steady state or sweep, and the resolved scenario (of a sweep, its
        first case and its ``sweep``) as nested dictionaries. It yields paragraphs of plain text and plotly
        figures, or nothing if it has nothing to say.
        """


_BASES: dict[str, type] = {"units": Unit, "fields": Unit, "analyses": Analysis}


Reader = Callable[[str], tuple[dict[str, Any], list[str]] | None]


class Drawing(NamedTuple):
    """One plugin's section of the report."""

    plugin: str
    heading: str
    draw: Callable[..., Any]


@dataclass(frozen=True)
class Catalogue:
    """What the installed plugins offer."""

    units: dict[str, type[Unit]] = field(default_factory=dict)
    fields: dict[str, type[Unit]] = field(default_factory=dict)
    analyses: dict[str, type[Analysis]] = field(default_factory=dict)
    drawings: list[Drawing] = field(default_factory=list)
    formats: dict[str, Reader] = field(default_factory=dict)
    # The plugin behind each name, the version of each plugin's package, and a message for each broken one.
    providers: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def with_kinds(self, kinds: Mapping[str, type[Unit] | type[Analysis]]) -> Catalogue:
        """This catalogue and a caller's own classes."""
        catalogue = replace(self, units={**self.units}, analyses={**self.analyses}, providers={**self.providers})
        for name, kind in kinds.items():
            if not (isinstance(kind, type) and issubclass(kind, Unit | Analysis)):
                raise InputError(f'kinds["{name}"] must be a subclass of towline.Unit or towline.Analysis')
            catalogue._add("units" if issubclass(kind, Unit) else "analyses", name, kind, "the kinds argument")
        return catalogue

    def _add(self, sort: str, name: str, kind: type, provider: str) -> None:
        if name in self.providers and _gives_way(kind):
            return
        if _gives_way(self.units.get(name, Unit)):
            del self.units[name]
        elif name in self.providers:
            raise InputError(f'"{name}" is claimed by both {self.providers[name]} and {provider}; remove or rename one')
        getattr(self, sort)[name] = kind
        self.providers[name] = provider


def _gives_way(kind: type) -> bool:
    """A kind that is newer than the first release says so, since a user's own may have had its name before it."""
    return vars(kind).get("_gives_way") is True


@functools.cache
def installed() -> Catalogue:
    """The catalogue of this environment."""
    return discover(metadata.entry_points(group="towline"))


def discover(entry_points: Iterable[metadata.EntryPoint]) -> Catalogue:
    """Load plugins. One that fails is noted and left out; two that claim one name raise InputError."""
    catalogue = Catalogue()
    for entry_point in sorted(entry_points, key=lambda entry: (entry.name, entry.value)):
        plugin = f'plugin "{entry_point.name}" ({entry_point.value})'
        try:
            hooks = _hooks(entry_point)
            offers, drawings = _offers(hooks), _drawings(hooks, plugin)
            formats = {name: read for offered in hooks.towline_formats() for name, read in offered.items()}
        except (Exception, SystemExit) as error:
            catalogue.failures.append(f"{plugin} failed to load and is left out: {type(error).__name__}: {error}")
            continue
        for sort, name, kind in offers:
            catalogue._add(sort, name, kind, plugin)
        catalogue.drawings.extend(drawings)
        catalogue.formats.update(formats)
        if entry_point.dist:
            catalogue.versions[entry_point.dist.name] = entry_point.dist.version
    return catalogue


def _hooks(entry_point: metadata.EntryPoint) -> pluggy.HookRelay:
    # A manager to itself, so that whatever goes wrong is known to be this plugin's.
    manager = pluggy.PluginManager("towline")
    manager.add_hookspecs(_Hooks)
    manager.register(entry_point.load(), entry_point.name)
    manager.check_pending()
    return manager.hook


def _offers(hooks: pluggy.HookRelay) -> list[tuple[str, str, Any]]:
    offers = []
    for sort, base in _BASES.items():
        for kinds in getattr(hooks, f"towline_{sort}")():
            for name, kind in kinds.items():
                if not (isinstance(kind, type) and issubclass(kind, base)):
                    raise TypeError(f'"{name}" is not a subclass of towline.{base.__name__}')
                offers.append((sort, name, kind))
    return offers


def _drawings(hooks: pluggy.HookRelay, plugin: str) -> list[Drawing]:
    drawings = [Drawing(plugin, *entry) for offered in hooks.towline_figures() for entry in offered.items()]
    for drawing in drawings:
        if not callable(drawing.draw):
            raise TypeError(f'the figure "{drawing.heading}" is not a function of the result and the scenario')
    return drawings

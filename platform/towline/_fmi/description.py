"""Reading an FMU's model description, through FMPy."""

from __future__ import annotations

import functools
import io
import math
import re
import zipfile
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from towline._errors import InputError, shown
from towline._fmi.archive import Archive, Element, Source, opened, parse_xml
from towline._fmi.measures import BASES, DeclaredUnit, defined_unit
from towline._fmi.model import CO_SIMULATION, MODEL_EXCHANGE, Interface, Model, Variable
from towline._fmi.sources import read_build
from towline._quantities import Conversion

_DESCRIPTION, _BUILD = "modelDescription.xml", "sources/buildDescription.xml"
_TRUTHS = {"true": 1.0, "false": 0.0}
_COMPLAINTS = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal")
_MOST_INDICATORS = 10**6
_MOST_PROBLEMS = 100


def read_model(source: Source) -> Model:
    """Raises InputError, naming the file, if it is no FMU or cannot be trusted."""
    try:
        status = source.path.stat()
    except (OSError, ValueError):
        return _read(source)
    return _cached(source, source.path.resolve(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@functools.lru_cache(maxsize=64)
def _cached(source: Source, *version: object) -> Model:
    return _read(source)


def _read(source: Source) -> Model:
    with opened(source) as archive:
        text = archive.read(_DESCRIPTION)
        root = parse_xml(text, f"{_DESCRIPTION} in {source}")
        builds = parse_xml(archive.read(_BUILD), f"{_BUILD} in {source}") if _BUILD in archive.entries else None
        archive.verify()
    if root.tag != "fmiModelDescription" or not re.match(r"[123]\.\d", root.get("fmiVersion", "")):
        raise InputError(f'{source} has the FMI version "{root.get("fmiVersion", "")}"; towline reads 1.0, 2.0 and 3.0')
    try:
        described, problems = _described(text, root)
        return _model(archive, described, root, builds, problems)
    except InputError as error:
        raise InputError(f"{_DESCRIPTION} in {source} cannot be understood: {error}") from None


def _described(text: bytes, root: Element) -> tuple[Any, tuple[str, ...]]:
    """FMPy's reading of it, and what strict validation has against it."""
    from lxml import etree

    problems = _schema_errors(text, root.get("fmiVersion")[0])
    # FMPy says more, but its time grows with the square of their number.
    if len(problems) <= _MOST_PROBLEMS:
        try:
            return _parsed(text, validate=True), ()
        except Exception as error:
            # It raises plain exceptions of every sort for a description that it does not like.
            words = str(error) if type(error) is Exception else f"a part is missing or misplaced ({error!r})"
            problems = getattr(error, "problems", [words])
    _mend(root)
    try:
        return _parsed(etree.tostring(root), validate=False), tuple(problems[:_MOST_PROBLEMS])
    except Exception:
        raise InputError(problems[0]) from None


def _schema_errors(text: bytes, version: str) -> list[str]:
    import fmpy
    from lxml import etree

    schema = next(Path(fmpy.__file__).parent.glob(f"schema/fmi{version}/*ModelDescription.xsd"))
    parser = etree.XMLParser(schema=etree.XMLSchema(file=str(schema)), resolve_entities=False)
    with suppress(etree.XMLSyntaxError):
        etree.fromstring(text, parser)
    return [entry.message for entry in parser.error_log]


def _parsed(text: bytes, validate: bool) -> Any:
    import fmpy

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(_DESCRIPTION, text)
    return fmpy.read_model_description(content, validate=validate)


def _mend(root: Element) -> None:
    """Put right the slips that keep FMPy from reading a description at all, and that leave its meaning plain."""
    root.set("fmiVersion", root.get("fmiVersion")[0] + ".0")
    root.set("numberOfContinuousStates", root.get("numberOfContinuousStates", "0"))
    for definition in root.xpath("TypeDefinitions/BinaryType | TypeDefinitions/ClockType"):
        definition.getparent().remove(definition)
    types = {definition.get("name") for definition in root.iterfind("TypeDefinitions/*")}
    for element in root.iterfind("ModelVariables//*[@declaredType]"):
        if element.get("declaredType") not in types:
            del element.attrib["declaredType"]
    for variable in root.iterfind("ModelVariables/*"):
        is_given = variable.get("causality") in ("parameter", "structuralParameter", "input")
        variable.set("initial", variable.get("initial", "exact" if is_given else "calculated"))
    for unknown in root.iterfind("ModelStructure//*[@dependencies]"):
        unknown.set("dependencies", " ".join(unknown.get("dependencies").split()))


def _model(archive: Archive, described: Any, root: Element, builds: Element, problems: tuple[str, ...]) -> Model:
    version = int(described.fmiVersion[0])
    if not 0 <= described.numberOfEventIndicators <= _MOST_INDICATORS:
        raise InputError(f"it has {described.numberOfEventIndicators} event indicators, not 0 to {_MOST_INDICATORS}")
    experiment = {name: text for default in root.iterfind("DefaultExperiment") for name, text in default.items()}
    return Model(
        source=archive.source,
        version=version,
        name=described.modelName or "",
        token=described.guid or "",
        description=described.description or "",
        tool=described.generationTool or "",
        interfaces=_interfaces(described, root, builds, version),
        variables=_variables(described, root, version),
        states=described.numberOfContinuousStates,
        indicators=described.numberOfEventIndicators,
        experiment={name: number for name, text in experiment.items() if (number := _number(text)) is not None},
        complaints=tuple(category.name for category in described.logCategories if category.name in _COMPLAINTS),
        files=frozenset(name for name in archive.entries if name.startswith("binaries/")),
        size=archive.size,
        problems=tuple(" ".join(problem.split()) for problem in problems),
    )


def _interfaces(described: Any, root: Element, builds: Element, version: int) -> dict[str, Interface]:
    def common(kind: Any) -> Interface:
        if not re.fullmatch(r"\w[\w.+-]{0,200}", kind.modelIdentifier or ""):
            raise InputError(f"its modelIdentifier {shown(kind.modelIdentifier)} is not a name")
        return Interface(
            kind.modelIdentifier,
            can_restore=kind.canGetAndSetFMUstate,
            once_per_process=kind.canBeInstantiatedOnlyOncePerProcess,
            needs_tool=kind.needsExecutionTool or root.find("Implementation/CoSimulation_Tool") is not None,
            build=read_build(kind.modelIdentifier, root, builds),
        )

    interfaces = {}
    if kind := described.coSimulation:
        # FMPy does not read the capabilities of FMI 1.0.
        for capabilities in root.iterfind("Implementation/*/Capabilities"):
            for name, text in capabilities.items():
                if name.startswith("can") and hasattr(kind, name):
                    setattr(kind, name, text in ("true", "1"))
        interfaces[CO_SIMULATION] = common(kind)._replace(
            variable_step=kind.canHandleVariableCommunicationStepSize,
            interpolates=kind.canInterpolateInputs and version < 3,
            internal_step=_number(kind.fixedInternalStepSize),
        )
    if (kind := described.modelExchange) and version > 1:
        interfaces[MODEL_EXCHANGE] = common(kind)._replace(wants_completed_steps=kind.needsCompletedIntegratorStep)
    return interfaces


def _variables(described: Any, root: Element, version: int) -> dict[str, Variable]:
    bases = {unit.name: unit.baseUnit for unit in described.unitDefinitions}
    # FMPy lists them in the file's order, and then the aliases of FMI 3.0.
    elements = dict(zip(described.modelVariables, root.iterfind("ModelVariables[1]/*[@name]"), strict=False))
    variables = {}
    # Where a sloppy description uses a name twice, the one that is not internal keeps it.
    for variable in sorted(described.modelVariables, key=lambda variable: variable.causality != "local"):
        if not (variable.name or "").strip() or not 0 <= variable.valueReference < 2**32:
            raise InputError(f"line {variable.sourceline}: a variable needs a name, and a valueReference of 32 bits")
        variables[variable.name] = _variable(variable, elements[variable.alias or variable], version, bases)
    return _with_dependencies(variables, described, root)


def _with_dependencies(variables: dict[str, Variable], described: Any, root: Element) -> dict[str, Variable]:
    """What is said of one name of a variable holds for its aliases too."""
    named = {
        unknown.variable.name: [other.name for other in unknown.dependencies]
        for unknown in described.outputs
        if unknown.dependencies is not None
    }
    for element in root.iterfind("ModelVariables/*[DirectDependency]"):
        named[element.get("name")] = [other.text for other in element.iterfind("DirectDependency/Name")]
    inputs = defaultdict(list)
    for variable in variables.values():
        if variable.is_tunable:
            inputs[variable.identity].append(variable.name)
    follows = {}
    for name, others in named.items():
        for lost in {name, *others} - variables.keys():
            raise InputError(f"its dependencies name {shown(lost)}, which is none of its variables")
        identities = {variables[other].identity for other in others}
        follows[variables[name].identity] = frozenset(alias for each in identities for alias in inputs[each])
    return {name: variable._replace(follows=follows.get(variable.identity)) for name, variable in variables.items()}


def _variable(variable: Any, element: Element, version: int, bases: dict[str, Any]) -> Variable:
    typed = element if version == 3 else element.find(variable.type)
    if typed is None:
        raise InputError(f'line {element.sourceline}: the variable "{variable.name}" has no type')

    def inherited(name: str) -> Any:
        """From the XML, since FMPy loses relativeQuantity, and the limits of unsigned integers."""
        return typed.get(name) or getattr(variable.declaredType, name, None)

    unit = DeclaredUnit(inherited("unit") or "")
    if base := bases.get(unit.name):
        unit = defined_unit(unit.name, tuple(getattr(base, key) for key in BASES), Conversion(base.factor, base.offset))
    start = variable.start
    if start is not None and variable.type not in ("String", "Binary"):
        numbers = [_number(word) for word in start.split()]
        start = None if None in numbers or not numbers else tuple(numbers)
    takes_start = variable.start is not None if version == 1 else variable.initial in ("exact", "approx")
    return Variable(
        name=variable.name,
        reference=variable.valueReference,
        type={"Enumeration": "Int64" if version == 3 else "Integer"}.get(variable.type, variable.type),
        causality=variable.causality,
        variability=variable.variability,
        settable=variable.causality == "input" or (takes_start and variable.variability != "constant"),
        start=start,
        dimensions=tuple(d.variable.name if d.start is None else d.start for d in variable.dimensions),
        unit=unit._replace(relative=inherited("relativeQuantity") in (True, "true", "1")),
        description=" ".join((variable.description or "").split()),
        limits=(_number(inherited("min")), _number(inherited("max"))),
        items=_items(variable.declaredType),
        sign=-1.0 if element.get("alias") == "negatedAlias" else 1.0,
        follows=None,
    )


@functools.lru_cache(maxsize=256)
def _items(kind: Any) -> dict[str, int]:
    try:
        return {str(item.name): int(item.value) for item in getattr(kind, "items", ())}
    except (TypeError, ValueError):
        raise InputError(f'an item of the enumeration "{kind.name}" has no whole number as its value') from None


def _number(text: str | None) -> float | None:
    """None for what is no finite number."""
    try:
        number = _TRUTHS[text] if text in _TRUTHS else float(str(text))
    except ValueError:
        return None
    return number if math.isfinite(number) else None

"""Writing the FMU: its description, the cut scenario with its files, and PythonFMU's binaries."""

from __future__ import annotations

import json
import re
import tempfile
import uuid
import zipfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import pythonfmu
import tomli_w

from towline._api.settings import File
from towline._errors import InputError
from towline._export.cut import Cut, Handle, cut_out
from towline._export.slave import COUPLING_ERROR, HANDLES, SCENARIO
from towline._fmi.measures import BASES
from towline._master.master import Master
from towline._quantities import parse_unit
from towline._scenario.checked import Scenario
from towline._scenario.document import FORMAT

_MODULE = "towline_exported"
_SCRIPT = """\
import ctypes

import towline._export.slave

# PythonFMU 0.7 runs this for each instance, and then drops a reference to these globals that it never held.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Exported(towline._export.slave.Slave):
    pass
"""
_NEEDS = """\
This FMU runs Python 3.11 or later, in which towline {version} and its plugins must be installed. A host that
runs in that Python needs nothing more. Any other must be able to load it: on Linux, set LD_PRELOAD to the shared
libpython3, and PYTHONPATH to the folders that hold towline and its dependencies.
"""
# A name in the structured convention, as far as an export uses it.
_STRUCTURED = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*(\[\d+(,\d+)*\])?", re.ASCII)
_TYPES = {"float": "Real", "int": "Integer", "bool": "Boolean"}
_PINT_BASES = ("kilogram", "meter", "second", "ampere", "kelvin", "mole", "candela", "radian")


def export(scenario: Scenario, names: Sequence[str], path: Path) -> list[Handle]:
    """Write the FMU, and return its variables. Raises InputError, and leaves ``path`` as it was, if it cannot."""
    cut_out(scenario, names)
    with Master(scenario).started():
        cut = cut_out(scenario, names)
    cut.handles.append(COUPLING_ERROR)
    identifier = re.sub(r"^(?![A-Za-z])", "fmu_", re.sub(r"[^A-Za-z0-9_]", "_", path.stem))
    resources = _data_files(scenario, cut)
    resources |= {
        SCENARIO: tomli_w.dumps({"format": FORMAT, **cut.tables}).encode(),
        HANDLES: json.dumps({"handles": cut.handles, "inlets": cut.inlets}).encode(),
        "slavemodule.txt": _MODULE.encode(),
        f"{_MODULE}.py": _SCRIPT.encode(),
    }
    files = {f"resources/{name}": content for name, content in resources.items()}
    for library in Path(pythonfmu.__file__).parent.glob("resources/binaries/*/*"):
        files[f"binaries/{library.parent.name}/{identifier}{library.suffix}"] = library.read_bytes()
    files["documentation/externalDependencies.txt"] = _NEEDS.format(version=metadata.version("towline")).encode()
    for terms in (file for file in metadata.files("pythonfmu") or () if file.name == "LICENSE"):
        files["documentation/licenses/license.txt"] = b"The binaries are PythonFMU's.\n\n" + terms.read_binary()
    token = str(uuid.uuid5(uuid.NAMESPACE_OID, (resources[SCENARIO] + resources[HANDLES]).decode()))
    files["modelDescription.xml"] = _description(scenario, cut.handles, identifier, token)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            with zipfile.ZipFile(Path(folder, "draft"), "w", zipfile.ZIP_DEFLATED) as archive:
                for name, content in sorted(files.items()):
                    archive.writestr(name, content)
            Path(folder, "draft").replace(path)
    except OSError as error:
        raise InputError(f"the output {path} cannot be written ({error.strerror}); give -o another path") from None
    return cut.handles


def _data_files(scenario: Scenario, cut: Cut) -> dict[str, bytes]:
    """The files that the units name, whose tables are changed to name the copies."""
    files = {}
    for name, unit in scenario.units.items():
        for key in unit._members(File) if name in cut.tables else ():
            if original := unit._values[key]:
                cut.tables[name][key] = f"data/{name}/{key}/{original.name}"
                files[cut.tables[name][key]] = original.read_bytes()
    return files


def _description(scenario: Scenario, handles: list[Handle], identifier: str, token: str) -> bytes:
    root = Element("fmiModelDescription", fmiVersion="2.0", modelName=identifier, guid=token)
    root.attrib |= {"description": _plain(scenario.title), "generationTool": f"towline {metadata.version('towline')}"}
    root.set(
        "variableNamingConvention", "structured" if all(_STRUCTURED.fullmatch(h.name) for h in handles) else "flat"
    )
    abilities = ("needsExecutionTool", "canHandleVariableCommunicationStepSize", "canNotUseMemoryManagementFunctions")
    SubElement(root, "CoSimulation", dict.fromkeys(abilities, "true"), modelIdentifier=identifier)
    units = SubElement(root, "UnitDefinitions")
    units.extend([_unit(unit) for unit in dict.fromkeys(handle.unit for handle in handles)])
    categories = SubElement(root, "LogCategories")
    categories.extend([Element("Category", name=name) for name in pythonfmu.Fmi2Slave.log_categories])
    run = scenario.run
    SubElement(root, "DefaultExperiment", startTime="0", stopTime=repr(run.duration), stepSize=repr(run.step))
    variables = SubElement(root, "ModelVariables")
    for reference, handle in enumerate(handles):
        variable = SubElement(variables, "ScalarVariable", name=handle.name, valueReference=str(reference))
        variable.attrib |= {"description": _plain(handle.description), "causality": handle.causality}
        variable.set("variability", "fixed" if handle.causality == "parameter" else "continuous")
        typed = SubElement(
            variable, _TYPES[handle.type], {"unit": _fmi_name(handle.unit)} if handle.type == "float" else {}
        )
        if handle.causality != "output":
            typed.set("start", repr(handle.start).lower())
    # Outputs change in a step alone; at the start they follow from the inputs, through the steady state.
    structure = SubElement(root, "ModelStructure")
    outputs = [str(place) for place, handle in enumerate(handles, 1) if handle.causality == "output"]
    SubElement(structure, "Outputs").extend([Element("Unknown", index=place, dependencies="") for place in outputs])
    SubElement(structure, "InitialUnknowns").extend([Element("Unknown", index=place) for place in outputs])
    indent(root)
    text: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return text


def _plain(text: str) -> str:
    """XML has no room for control characters."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)


def _fmi_name(unit: str) -> str:
    return re.sub(r"[ *]+", ".", unit)


def _unit(unit: str) -> Element:
    element = Element("Unit", name=_fmi_name(unit))
    try:
        parsed: Any = parse_unit(unit)
    except InputError:
        return element
    zero, one = (parsed._REGISTRY.Quantity(value, parsed).to_base_units() for value in (0.0, 1.0))
    powers = dict(one.unit_items())
    if powers.keys() <= set(_PINT_BASES):
        base = {BASES[_PINT_BASES.index(name)]: str(round(power)) for name, power in powers.items()}
        SubElement(element, "BaseUnit", base, factor=repr(one.magnitude - zero.magnitude), offset=repr(zero.magnitude))
    return element

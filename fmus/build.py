"""Build the ship as ship-fmi2.fmu and ship-fmi3.fmu, beside trawl-fmu-ship.toml or in the folder that is given.

It needs towline and a C compiler. Each FMU holds the binary for this system, and its sources for any other.
"""

from __future__ import annotations

import math
import shutil
import sys
import tempfile
import tomllib
import uuid
import zipfile
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from towline import InputError
from towline._fmi.library import compile_library, library_name
from towline._fmi.model import SourceFile

HERE = Path(__file__).resolve().parent
CAUSALITIES = {"inputs": "input", "parameters": "parameter", "outputs": "output"}
UNITS: dict[str, dict[str, float]] = {
    "1": {},
    "s": {"s": 1},
    "1/s": {"s": -1},
    "m": {"m": 1},
    "m2": {"m": 2},
    "m/s": {"m": 1, "s": -1},
    "m/s2": {"m": 1, "s": -2},
    "kg": {"kg": 1},
    "kg/m": {"kg": 1, "m": -1},
    "kg/m3": {"kg": 1, "m": -3},
    "kN": {"kg": 1, "m": 1, "s": -2, "factor": 1000},
    "kN.s/m": {"kg": 1, "s": -1, "factor": 1000},
    "deg": {"rad": 1, "factor": math.pi / 180},
}

# Name, causality, unit, description, and a start value if it has one.
Row = tuple[Any, ...]


def build(model: Path, version: int, destination: Path) -> Path:
    """Make an FMU of the folder ``model``, which holds variables.toml and a C file with the folder's name."""
    name, text = model.name, (model / "variables.toml").read_text(encoding="utf-8")
    table = tomllib.loads(text)
    token = str(uuid.uuid5(uuid.NAMESPACE_OID, text))
    rows = [(key, kind, *row) for part, kind in CAUSALITIES.items() for key, row in table.get(part, {}).items()]
    # FMI 2.0 need not list the time, and some readers complain if it does.
    rows.append(("time", "independent" if version == 3 else "local", "s", "time"))
    files = [f"{name}.c", "model.c", f"fmi{version}.c"]
    path = destination / f"{name}-fmi{version}.fmu"
    with tempfile.TemporaryDirectory() as temporary:
        folder, sources = Path(temporary), Path(temporary, "sources")
        sources.mkdir()
        for source in (model / files[0], *(HERE / "common" / file for file in ("model.h", *files[1:]))):
            shutil.copy(source, sources)
        (sources / "variables.h").write_text(header(table, rows, token))
        save(description(name, version, token, table["description"], rows, files), folder / "modelDescription.xml")
        if version == 3:
            save(build_description(name, files), sources / "buildDescription.xml")
        packed = [file for file in sorted(folder.rglob("*")) if file.is_file()]
        library = folder / library_name(version, name)
        compile_library([SourceFile(file) for file in files], sources, library, name)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in (*packed, library):
                archive.write(file, file.relative_to(folder))
    return path


def header(table: dict[str, Any], rows: list[Row], token: str) -> str:
    fields = [row[0] for row in rows] + [f"{name}[{size}]" for name, size in table.get("memory", {}).items()]
    definitions = {
        "TOKEN": f'"{token}"',
        "INPUT_COUNT": len(table.get("inputs", {})),
        "PARAMETER_COUNT": len(table.get("parameters", {})),
        "VARIABLE_COUNT": len(rows),
        "START_VALUES": "{" + ", ".join(f".{row[0]} = {row[4]!r}" for row in rows if row[4:]) + "}",
    }
    struct = ["typedef struct {", *(f"    double {field};" for field in fields), "} Variables;"]
    return "\n".join([*struct, *(f"#define {name} {value}" for name, value in definitions.items()), ""])


def description(name: str, version: int, token: str, about: str, rows: list[Row], files: list[str]) -> Element:
    is_second = version == 2
    root = Element("fmiModelDescription", fmiVersion=f"{version}.0", modelName=name, description=about)
    root.set("guid" if is_second else "instantiationToken", token)
    interface = SubElement(root, "CoSimulation", modelIdentifier=name, canHandleVariableCommunicationStepSize="true")
    interface.set("canGetAndSetFMUstate" if is_second else "canGetAndSetFMUState", "true")
    if is_second:
        interface.set("canNotUseMemoryManagementFunctions", "true")
        SubElement(interface, "SourceFiles").extend([Element("File", name=file) for file in files])
    units = SubElement(root, "UnitDefinitions")
    for unit in dict.fromkeys(row[2] for row in rows):
        SubElement(SubElement(units, "Unit", name=unit), "BaseUnit", {k: str(v) for k, v in UNITS[unit].items()})
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    variables = SubElement(root, "ModelVariables")
    for reference, (key, causality, unit, meaning, *start) in enumerate(rows):
        element = SubElement(variables, "ScalarVariable" if is_second else "Float64", name=key, causality=causality)
        element.attrib |= {"valueReference": str(reference), "description": meaning}
        element.set("variability", "fixed" if causality == "parameter" else "continuous")
        typed = SubElement(element, "Real") if is_second else element
        typed.attrib |= {"unit": unit} | ({"start": str(start[0])} if start else {})
    # After the start, no output follows an input at once.
    structure = SubElement(root, "ModelStructure")
    outputs = [reference for reference, row in enumerate(rows) if row[1] == "output"]
    for part, dependencies in (("Output", {"dependencies": ""}), ("InitialUnknown", {})):
        if is_second:
            unknowns = [Element("Unknown", dependencies, index=str(reference + 1)) for reference in outputs]
            SubElement(structure, f"{part}s").extend(unknowns)
        else:
            structure.extend([Element(part, dependencies, valueReference=str(reference)) for reference in outputs])
    return root


def build_description(name: str, files: list[str]) -> Element:
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    file_set = SubElement(SubElement(root, "BuildConfiguration", modelIdentifier=name), "SourceFileSet", language="C99")
    file_set.extend([Element("SourceFile", name=file) for file in files])
    return root


def save(root: Element, path: Path) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


if __name__ == "__main__":
    # The scenarios are beside this folder in a clone, and around it in what "towline examples" writes.
    usual = HERE.parent if (HERE.parent / "trawl-fmu-ship.toml").exists() else HERE.parent / "scenarios"
    try:
        for standard in (2, 3):
            print(build(HERE / "ship", standard, Path(sys.argv[1]) if sys.argv[1:] else usual))
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")

"""Packing probe.c as FMUs of each version, and reading what they give."""

import functools
import re
import subprocess
import tempfile
import zipfile
from pathlib import Path

import fmpy

SOURCE = Path(__file__).with_name("probe.c")
# The functions of FMI 2.0 that no run needs, and that libcosim looks for.
SOUGHT = (
    "GetTypesPlatform GetVersion Reset GetString GetStatus GetIntegerStatus GetStringStatus CancelStep "
    "SerializedFMUstateSize SerializeFMUstate DeSerializeFMUstate GetDirectionalDerivative GetRealOutputDerivatives"
)
FAULTS = ["none", "fail", "crash", "hang", "discard", "early", "stop", "warn", "wander", "lazy", "literal", "stuck"]
FAULTS += ["mute", "die", "strict"]
# In the order of the value references: name, type, causality, start value, further attributes.
VARIABLES = [
    ("u", "Real", "input", 0, 'unit="m"'),
    ("y", "Real", "output", None, 'unit="m"'),
    ("x", "Real", "output", 0, ""),
    ("der(x)", "Real", "local", None, 'derivative="{x}"'),
    ("gain", "Real", "tunable", 1, 'max="1000"'),
    ("body.offset", "Real", "parameter", 0, 'unit="m"'),
    ("first.u", "Real", "output", None, ""),
    ("early[1]", "Real", "output", None, ""),
    ("resource", "Real", "output", None, ""),
    ("clock", "Real", "output", None, ""),
    ("when", "Real", "parameter", 0, ""),
    ("longest", "Real", "parameter", 0, ""),
    ("top", "Real", "parameter", 1e9, ""),
    ("period", "Real", "parameter", 1e9, ""),
    ("n", "Integer", "input", 1, ""),
    ("n_out", "Integer", "output", None, ""),
    ("fault", "Enumeration", "parameter", 0, 'declaredType="Fault"'),
    ("ticks", "Integer", "output", None, ""),
    ("process", "Integer", "output", None, ""),
    ("flag", "Boolean", "input", "false", ""),
    ("not_flag", "Boolean", "output", None, ""),
    ("file", "String", "parameter", "", ""),
]
THIRD_ONLY = [
    ("small", "UInt8", "input", 0, ""),
    ("small_out", "UInt8", "output", None, ""),
    ("single", "Float32", "input", 0, ""),
    ("single_out", "Float32", "output", None, ""),
    ("size", "Int64", "structuralParameter", 3, ""),
    ("array", "Real", "input", 0, 'unit="m"'),
    ("array_out", "Real", "output", None, 'unit="m"'),
]
FOLLOWS = {"y": ["u"], "n_out": ["n"], "not_flag": ["flag"], "array_out": ["array"]}
ABILITIES = 'canHandleVariableCommunicationStepSize="true"'
UNITS = '<UnitDefinitions><Unit name="m"><BaseUnit m="1"/></Unit></UnitDefinitions>'
LOGS = '<LogCategories><Category name="logEvents"/><Category name="logStatusError"/></LogCategories>'


def source_text(version):
    """For FMI 1.0 and 3.0 it lacks the functions that no run needs, as many FMUs do."""
    idle = "".join(f"int API({name})(void) {{ return OK; }}\n" for name in SOUGHT.split() * (version == 2))
    return f"#define VERSION {version}\n" + SOURCE.read_text(encoding="utf-8") + idle


@functools.cache
def library(version):
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", f"{folder}/probe"]
        subprocess.run(command, input=source_text(version).encode(), check=True)
        return Path(folder, "probe").read_bytes()


def _element(version, reference, name, kind, causality, start, more):
    is_real = kind in ("Real", "Float32")
    variability = {"tunable": "tunable", "parameter": "fixed", "structuralParameter": "fixed"}.get(causality)
    variability = variability or ("continuous" if is_real else "discrete")
    causality = "parameter" if causality == "tunable" else causality
    initial = 'initial="exact"' if name == "x" else ""
    more = more.format(x=3 if version == 2 else 2) + ("" if start is None else f' start="{start}"')
    if version == 1:
        if causality == "parameter":
            causality, variability = "internal", "parameter"
        causality, initial, more = causality.replace("local", "internal"), "", re.sub('derivative=".*?"', "", more)
    head = f'name="{name}" valueReference="{reference}" causality="{causality}" variability="{variability}" {initial}'
    if version < 3:
        return f"<ScalarVariable {head}><{kind} {more}/></ScalarVariable>"
    if kind == "String":
        return f'<String {head}><Start value=""/></String>'
    kind = {"Real": "Float64", "Integer": "Int32"}.get(kind, kind)
    dimension = '<Dimension valueReference="26"/>' * name.startswith("array")
    return f"<{kind} {head} {more}>{dimension}</{kind}>"


def description(version):
    rows = VARIABLES + THIRD_ONLY * (version == 3)
    place = {row[0]: reference + (version == 2) for reference, row in enumerate(rows)}
    variables = "".join(_element(version, reference, *row) for reference, row in enumerate(rows))
    items = "".join(f'<Item name="{name}" value="{value}"/>' for value, name in enumerate(FAULTS))
    outputs = {
        place[name]: " ".join(str(place[other]) for other in FOLLOWS.get(name, []))
        for name, _, causality, *_ in rows
        if causality == "output"
    }
    if version == 1:
        # Its enumerations count from one.
        items = "".join(f'<Item name="{name}"/>' for name in FAULTS[1:])
        return f"""<fmiModelDescription fmiVersion="1.0" modelName="probe" modelIdentifier="probe" guid="probe"
            numberOfContinuousStates="1" numberOfEventIndicators="0">
            <TypeDefinitions><Type name="Fault"><EnumerationType>{items}</EnumerationType></Type></TypeDefinitions>
            <ModelVariables>{variables}</ModelVariables><Implementation><CoSimulation_StandAlone>
            <Capabilities {ABILITIES}/></CoSimulation_StandAlone></Implementation></fmiModelDescription>"""
    if version == 2:
        unknowns = "".join(f'<Unknown index="{index}" dependencies="{on}"/>' for index, on in outputs.items())
        return f"""<fmiModelDescription fmiVersion="2.0" modelName="probe" guid="probe" numberOfEventIndicators="1">
            <ModelExchange modelIdentifier="probe" canGetAndSetFMUstate="true"/>
            <CoSimulation modelIdentifier="probe" canGetAndSetFMUstate="true" {ABILITIES}></CoSimulation>{UNITS}
            <TypeDefinitions><SimpleType name="Fault"><Enumeration>{items}</Enumeration></SimpleType></TypeDefinitions>
            {LOGS}<ModelVariables>{variables}</ModelVariables><ModelStructure><Outputs>{unknowns}</Outputs>
            <Derivatives><Unknown index="4"/></Derivatives></ModelStructure></fmiModelDescription>"""
    unknowns = "".join(f'<Output valueReference="{index}" dependencies="{on}"/>' for index, on in outputs.items())
    return f"""<fmiModelDescription fmiVersion="3.0" modelName="probe" instantiationToken="probe">
        <ModelExchange modelIdentifier="probe" canGetAndSetFMUState="true"/>
        <CoSimulation modelIdentifier="probe" canGetAndSetFMUState="true" {ABILITIES}/>{UNITS}
        <TypeDefinitions><EnumerationType name="Fault">{items}</EnumerationType></TypeDefinitions>{LOGS}
        <ModelVariables>{variables}<Float64 name="time" valueReference="99" causality="independent"/></ModelVariables>
        <ModelStructure>{unknowns}<ContinuousStateDerivative valueReference="3"/></ModelStructure>
        </fmiModelDescription>"""


def library_path(version):
    return f"binaries/{fmpy.platform_tuple if version == 3 else fmpy.platform}/probe{fmpy.sharedLibraryExtension}"


def pack(path, version=2, edits=None, files=None):
    """``edits`` are patterns to replace in its description. ``files`` are added, or left out if None."""
    text = description(version)
    for pattern, replacement in (edits or {}).items():
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    contents = {"modelDescription.xml": text, library_path(version): library(version), "resources/café {1}.txt": "42"}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (contents | (files or {})).items():
            if content is not None:
                archive.writestr(name, content)
    return path


NO_STATE = {'canGetAndSetFMU(.)tate="true"': r'canGetAndSetFMU\1tate="false"'}
FIXED_STEP = {ABILITIES: ABILITIES.replace("true", "false")}
INTERPOLATING = {ABILITIES: f'{ABILITIES} canInterpolateInputs="true"'}

ALONE = '[run]\nduration = 1\nstep = 0.1\noutput_step = 0.1\n[it]\nkind = "fmu"\nfile = "probe.fmu"\n'


def by_source(result):
    return {variable.source: variable.values for variable in result.data_vars.values()}

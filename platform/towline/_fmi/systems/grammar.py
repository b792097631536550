"""What may stand in the files of SSP 1.0 and 2.0, and in an OspSystemStructure.xml."""

from __future__ import annotations

from towline._fmi.measures import BASES
from towline._fmi.systems.elements import TYPES, Grammar

_TYPES = " ".join(TYPES)
_FILE = "name version author fileversion copyright license generationTool generationDateAndTime"
_NOTES = "Annotations MetaData* Signature*"
_ELEMENT = f"Connectors ElementGeometry ParameterBindings {_NOTES}"
_CHANGES = " ".join(f"{k}Transformation" for k in ("Linear", "BooleanMapping", "IntegerMapping", "EnumerationMapping"))
_ENDS = " ".join(f"{side}{part}" for side in ("start", "end") for part in ("Element", "Connector", "Indices"))

SSP: Grammar = {
    "SystemStructureDescription": (_FILE, f"System Enumerations Units DefaultExperiment {_NOTES}"),
    "DefaultExperiment": ("startTime stopTime", "Annotations"),
    "Units": ("", "Unit*"),
    "Unit": ("name", "BaseUnit Annotations"),
    "BaseUnit": (f"{' '.join(BASES)} factor offset", ""),
    "System": ("name", f"{_ELEMENT} Elements Connections SignalDictionaries SystemGeometry GraphicalElements"),
    "Elements": ("", "Component* System* SignalDictionaryReference*"),
    "Component": ("name type source implementation", _ELEMENT),
    "Connectors": ("", "Connector*"),
    "Connector": ("name kind", f"{_TYPES} Binary Clock* Dimension* ConnectorGeometry Annotations"),
    "Connections": ("", "Connection*"),
    "Connection": (f"{_ENDS} suppressUnitConversion", f"{_CHANGES} ConnectionGeometry Annotations"),
    "LinearTransformation": ("factor offset", ""),
    "ParameterBindings": ("", "ParameterBinding*"),
    "ParameterBinding": ("type source sourceBase prefix", f"ParameterValues ParameterMapping {_NOTES}"),
    "ParameterValues": ("", "ParameterSet"),
    "ParameterSet": (_FILE, f"Parameters Enumerations Units {_NOTES}"),
    "Parameters": ("", "Parameter*"),
    "Parameter": ("name", f"{_TYPES} Binary Dimension* Annotations"),
    # Both the mapping and the element that holds or names it.
    "ParameterMapping": (f"{_FILE} type source sourceBase", f"ParameterMapping MappingEntry* {_NOTES}"),
    "MappingEntry": ("source target suppressUnitConversion", f"{_CHANGES} Annotations"),
    **dict.fromkeys(TYPES, ("value unit name", "Value*")),
}

OSP: Grammar = {
    "OspSystemStructure": (
        "version",
        "StartTime EndTime BaseStepSize Algorithm Simulators Functions Connections EccoConfiguration",
    ),
    "Simulators": ("", "Simulator*"),
    "Simulator": ("name source stepSize", "InitialValues"),
    "InitialValues": ("", "InitialValue*"),
    "InitialValue": ("variable", _TYPES),
    "Functions": ("", "LinearTransformation* Sum* VectorSum*"),
    "LinearTransformation": ("name factor offset", ""),
    "Sum": ("name inputCount", ""),
    "VectorSum": ("name inputCount dimension", ""),
    "Connections": ("", "VariableConnection* VariableGroupConnection* SignalConnection* SignalGroupConnection*"),
    "VariableConnection": ("powerBond", "Variable*"),
    "VariableGroupConnection": ("powerBond", "VariableGroup*"),
    "SignalConnection": ("", "Variable Signal*"),
    "SignalGroupConnection": ("", "VariableGroup SignalGroup*"),
    **dict.fromkeys(("Variable", "VariableGroup"), ("simulator name causality", "")),
    **dict.fromkeys(("Signal", "SignalGroup"), ("function name", "")),
    **dict.fromkeys(TYPES, ("value", "")),
    **dict.fromkeys(("StartTime", "EndTime", "BaseStepSize", "Algorithm"), ("", "")),
}

"""Files that are known by their name or their first lines, but hold no RAOs in a form that is read."""

from __future__ import annotations

import re
from pathlib import Path

from towline_hydro.files import read_text
from towline_ship._rao_files.listing import FOR_HYDRODYNAMICS
from towline_ship._rao_files.shipx import TITLE

EXPORT = "which towline does not read; write its motion RAOs as a table, with columns such as heave_amplitude"
SHIPX = "not motions; give the .re1 file of the same run"
# Their rows look like those of a .4 file.
WAMIT_FORCES = (".2", ".3", ".3sc", ".3fk")
# What each is, its extensions, and what its first lines hold. The first that matches is taken.
KNOWN = (
    (
        'is a ShipX file of motions; name it .re1, or state rao_format = "shipx"',
        (),
        r"MOTION\s+TRANSFER\s+FUNCTIONS.*VERES",
    ),
    (f"is a ShipX .re8 file of wave forces, {SHIPX}", (".re8",), r"EXCITATION\s+FORCE.*VERES"),
    (f"is a ShipX .re7 file of coefficients, {SHIPX}", (".re7",), r"HYDRODYNAMIC\s+COEFFICIENTS.*VERES"),
    (f"is a ShipX file of other results, {SHIPX}", (".re2", ".re3", ".re5", ".re9"), r"\bVERES\s+Version"),
    (
        f"is a WAMIT file of coefficients or forces, not motions; give its .4 file. {FOR_HYDRODYNAMICS}",
        (".1", ".hst", *WAMIT_FORCES),
        "",
    ),
    ("is WAMIT's printed output; give the .4 file of the same run", (), r"WAMIT\s+Version"),
    (f"is from AQWA, {EXPORT}", (".lis", ".ah1"), r"\bAQWA\b"),
    (f"is from WADAM or another Sesam program (SIF), {EXPORT}", (".sif", ".sin", ".siu"), r"\bWADAM\b|^IDENT {3}"),
    (f"is from HydroStar, {EXPORT}", (), r"\bHydroStar\b|^#\s*(RAOTYPE|NBHEADING)"),
    (f"is from MOSES, {EXPORT}", (".ppo",), r"\bMOSES\b|M O T I O N +R E S P O N S E +O P"),
    (f"is from Octopus or SEAWAY, {EXPORT}", (), r"\bOctopus\b|(?-i:\bSEAWAY\b)"),
    (f"is from Nemoh, {EXPORT}", (".tec", ".cal"), r"\bNemoh\b|^VARIABLES\s*=\s*\"w \(rad/s\)"),
    ("is a binary file of OrcaFlex or OrcaWave; save the vessel from OrcaFlex as a .yml", (".sim", ".owr", ".owd"), ""),
)
HEAD = 20_000


def recognised(path: Path, kind: str) -> str | None:
    """What a file that could not be read as the format ``kind`` is, and what to do, if that is known."""
    head, suffix = read_text(path)[:HEAD], path.suffix.lower()
    # A damaged file of the right format may well name another program, which its numbers came from.
    if (kind, suffix) in (("wamit", ".4"), ("capytaine", ".nc")) or (kind == "shipx" and TITLE.search(head)):
        return None
    if re.search(r"(surge|sway|heave|roll|pitch|yaw)[ _-]amplitude|^VesselTypes:|^General:", head, re.I | re.M):
        return None
    by_text = (what for what, _, marks in KNOWN if marks and re.search(marks, head, re.IGNORECASE | re.MULTILINE))
    return next((what for what, suffixes, _ in KNOWN if suffix in suffixes), None) or next(by_text, None)

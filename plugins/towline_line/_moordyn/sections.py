"""Cutting a MoorDyn file into its sections, and refusing those that are not supported."""

import re
from dataclasses import dataclass, field

from towline_line._moordyn.rows import Row, is_number, quoted

# What a heading may contain, in the order in which MoorDyn-F tries them.
_HEADINGS = {
    "LINE TYPES": "LINE TYPES|LINE DICTIONARY",
    "ROD TYPES": "ROD TYPES|ROD DICTIONARY",
    "BODIES": "BODIES|BODY LIST|BODY PROPERTIES",
    "RODS": "RODS|ROD LIST|ROD PROPERTIES",
    "POINTS": "POINTS|POINT LIST|POINT PROPERTIES|CONNECTION PROPERTIES|NODE PROPERTIES",
    "LINES": "LINES|LINE LIST|LINE PROPERTIES",
    "SYROPE IC": "SYROPE IC",
    "EXTERNAL LOADS": "EXTERNAL LOADS",
    "CONTROL": "CONTROL",
    "FAILURE": "FAILURE",
    "OPTIONS": "OPTIONS",
    "OUTPUTS": "OUTPUT",
}
_BARE_HEADING = re.compile(rf"(?:SOLVER +)?(?:{'|'.join(_HEADINGS.values())})S?", re.IGNORECASE)
_UNSUPPORTED = {
    "RODS": ("rods", "remove them, or model each as a body or a line"),
    "SYROPE IC": ("the Syrope model (SYROPE IC)", "remove the section"),
    "EXTERNAL LOADS": ("EXTERNAL LOADS", "remove the section"),
    "CONTROL": ("CONTROL of a line's length", "remove it, and drive the line's paid_out from a scenario"),
    "FAILURE": ("a FAILURE of lines", "remove it, and give the line a breaking_load in a scenario"),
}
# The programs that share MoorDyn's style of headings have none of these.
_TELLING = {"LINE TYPES", "ROD TYPES", "BODIES", "POINTS"}
_VERSION_1_COUNTS = {"ntypes", "nconnects", "nnodes", "nlines"}
_COMMENT = re.compile(r"(?<!\()#(?!\))|(?:^|(?<=[\s0-9]))[!%]|(?<!\S)//")
_CELL = re.compile(r""""[^"]*"|'[^']*'|\S+""")


@dataclass
class Section:
    heading: Row
    name: str
    # The names of the columns and their units, and then the data.
    labels: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def add(self, row: Row) -> None:
        is_table = self.name not in ("", "OPTIONS", "OUTPUTS")
        if is_table and not self.rows and len(self.labels) < 2 and not any(map(is_number, row.cells[:3])):
            self.labels.append(row)
        elif [cell.upper() for cell in row.cells] != ["END"]:
            self.rows.append(row)


@dataclass
class File:
    title: str = ""
    sections: dict[str, Section] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def rows(self, name: str) -> list[Row]:
        return self.sections[name].rows if name in self.sections else []

    def labels(self, name: str) -> list[str]:
        """The names that the file gives a table's columns, in lower case."""
        labels = self.sections[name].labels if name in self.sections else []
        return [cell.lower() for cell in labels[0].cells] if labels else []


def split(text: str) -> File | None:
    """None if the text is not MoorDyn input."""
    if "---" not in text:
        return None
    lines = text.split("\n")
    sections = _cut(lines)
    if _TELLING.isdisjoint(section.name for section in sections):
        return None
    file = File()
    for section in sections:
        if section.name in file.sections:
            first = file.sections[section.name].heading.line
            raise section.heading.error(f"{section.name} also starts on line {first}; join the two sections")
        if section.name:
            file.sections[section.name] = section
        elif not file.sections:
            file.title = file.title or _title(section, lines)
        elif section.rows:
            problem = f"{quoted(' '.join(section.heading.cells).strip('- ') or '---')} is not a heading of MoorDyn's"
            file.warnings.append(
                section.heading.says(f"{problem}, so lines up to {section.rows[-1].line} are not read")
            )
    _refuse_version_1(file)
    for name, section in file.sections.items():
        if name in _UNSUPPORTED and section.rows:
            raise section.rows[0].unsupported(*_UNSUPPORTED[name])
    return file


def _cut(lines: list[str]) -> list[Section]:
    sections = [Section(Row(0, []), "")]
    for number, whole in enumerate(lines, 1):
        line = _COMMENT.split(whole.replace("\N{MINUS SIGN}", "-"), maxsplit=1)[0]
        # Fortran reads a comma after a value as a space.
        row = Row(number, [cell.rstrip(",").strip("\"'") for cell in _CELL.findall(line) if cell != ","])
        before, dashes, _ = line.partition("---")
        # After a value, dashes only set off a comment.
        if dashes and (not before.strip("- \t") or _BARE_HEADING.fullmatch(before.strip())):
            sections.append(Section(row, _name(" ".join(row.cells).upper(), is_first=len(sections) == 1)))
        elif row.cells:
            sections[-1].add(row)
    return sections


def _name(heading: str, is_first: bool) -> str:
    if is_first and ("MOORDYN" in heading or "INPUT FILE" in heading):
        return ""
    return next((name for name, words in _HEADINGS.items() if re.search(rf"\b({words})", heading)), "")


def _title(section: Section, lines: list[str]) -> str:
    """The first line of free text that says more than what kind of file this is."""
    for row in section.rows:
        text = " ".join(lines[row.line - 1].split())
        is_routine = re.fullmatch(r"(?i)moordyn( \S+)? input( file)?|\S+ echo\b.*", text)
        if not is_routine and text.isprintable() and "\N{REPLACEMENT CHARACTER}" not in text:
            return text[:200]
    return ""


def _refuse_version_1(file: File) -> None:
    """Version 1 may count its rows, has no EI, and gives a line's length before its ends."""
    tables = [file.rows(name) for name in ("LINE TYPES", "POINTS", "LINES")]
    signs = [rows[0] for rows in tables if rows and rows[0].cells[1:] and rows[0].cells[1].lower() in _VERSION_1_COUNTS]
    if file.labels("LINES")[2:3] == ["unstrlen"]:
        signs.append(file.sections["LINES"].labels[0])
    if signs:
        mend = "convert it to version 2, which has a column EI and gives a line's ends before its length"
        raise signs[0].unsupported("the layout of MoorDyn version 1 and MAP++", mend)

"""What an FMU says about building it from its sources."""

from __future__ import annotations

from towline._fmi.archive import Element
from towline._fmi.model import Build, SourceFile


def read_build(identifier: str, description: Element, builds: Element | None) -> Build:
    """A build description, ``builds``, takes precedence over the list of files in the model description."""
    import fmpy

    ours = [
        build
        for build in (() if builds is None else builds.iterfind("BuildConfiguration"))
        if build.get("modelIdentifier") == identifier
        and build.get("platform", fmpy.platform_tuple).startswith(fmpy.platform_tuple)
    ]
    if not ours:
        lists = (part for part in description if part.get("modelIdentifier") == identifier)
        names = (file.get("name", "") for part in lists for file in part.iterfind("SourceFiles/File"))
        return Build(tuple(SourceFile(name) for name in dict.fromkeys(names)))
    build = max(ours, key=lambda build: "platform" in build.attrib)
    sets = build.findall("SourceFileSet")
    options = [f'the options "{text}"' for files in sets if (text := files.get("compilerOptions"))]
    libraries = [f'the library "{library.get("name")}"' for library in build.iterfind("Library")]
    return Build(tuple(file for files in sets for file in _files(files)), (*options, *libraries))


def _files(files: Element) -> list[SourceFile]:
    definitions = tuple(
        f"{definition.get('name')}={definition.get('value', 1)}"
        for definition in files.iterfind("PreprocessorDefinition")
        if definition.get("optional") not in ("true", "1")
    )
    includes = tuple(folder.get("name", ".") for folder in files.iterfind("IncludeDirectory"))
    return [SourceFile(file.get("name", ""), definitions, includes) for file in files.iterfind("SourceFile")]

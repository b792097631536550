"""What is refused before any of an FMU's code runs, and what ``towline check`` says of one."""

import struct
import zipfile

import pytest

import towline
from probes import ALONE, description, library_path, pack

WINDOWS_ONLY = {library_path(2): None, "binaries/win64/probe.dll": "", "binaries/darwin64/probe.dylib": ""}
LAUGHS = '<!DOCTYPE x [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>' + description(2).replace('"probe"', '"&b;"', 1)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (WINDOWS_ONLY, "has no binary for this system .* it has binaries for darwin64, win64 only"),
        ({"../escaped.txt": "x"}, "a path that escapes the archive"),
        ({"resources\\..\\..\\escaped.txt": "x"}, "a path that escapes the archive"),
        ({"C:/escaped.txt": "x"}, "a path that escapes the archive"),
        ({"modelDescription.xml": LAUGHS}, "declares XML entities"),
        ({"modelDescription.xml": LAUGHS.encode("utf-16")}, "declares XML entities"),
        ({"modelDescription.xml": '<!DOCTYPE x SYSTEM "other.dtd">' + description(2)}, "declares XML entities"),
        ({"sources/buildDescription.xml": LAUGHS}, "declares XML entities"),
        ({"modelDescription.xml": description(2)[:-30]}, "is not valid XML"),
        ({"modelDescription.xml": description(2).replace('"2.0"', '"4.0"')}, 'has the FMI version "4.0"'),
        ({"modelDescription.xml": description(2).replace('Identifier="', 'Identifier="../')}, "cannot be understood"),
        (
            {"modelDescription.xml": description(2).replace('m="1"', 'm="1" factor="0"')},
            'the unit "m" has the factor 0',
        ),
        ({"modelDescription.xml": description(2).replace('Reference="0"', 'Reference="-1"')}, "valueReference of 32"),
        ({"modelDescription.xml": description(2).replace('Indicators="1"', 'Indicators="4000000000"')}, "indicators"),
        ({"modelDescription.xml": description(2).replace('<Real  start="0"/>', "")}, "has no type"),
        ({"modelDescription.xml": "<a>" * 300 + "</a>" * 300}, "is not valid XML: Excessive depth"),
        ({"modelDescription.xml": "<a/>" * 2_000_001}, "more XML tags than the limit"),
        ({"resources/a": "", "resources/a.txt": "", "resources/a/b": ""}, "is both a file and a folder"),
        ({"resources/" + "é" * 200: ""}, "too long to unpack"),
        ({"modelDescription.xml": None}, r"has no modelDescription\.xml"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_that_cannot_be_used_is_refused_with_the_cause(probe, files, words):
    with pytest.raises(towline.InputError, match=rf"case\.toml: it\.file cannot be used: .*probe\.fmu.* {words}"):
        probe(files=files)


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        (
            {"</ModelVariables>": '<Clock name="tick" valueReference="98" intervalVariability="triggered"/>\\g<0>'},
            'has the clock "tick"',
        ),
        ({'causality="independent"': 'causality="independent" unit="ms"'}, 'steps "time" in ms'),
        ({'causality="independent"': 'causality="independent" unit="rad"'}, 'steps "time" in rad'),
        (
            {"(?s)<ModelExchange.*?<CoSimulation[^>]*>": '<ScheduledExecution modelIdentifier="probe"/>'},
            "offers neither",
        ),
    ],
)
def test_what_fmi_3_offers_and_towline_lacks_is_refused_by_name(probe, edits, words):
    with pytest.raises(towline.InputError, match=words):
        probe(version=3, edits=edits)


def cut_short(content):
    return content[: len(content) // 2]


def one_bit_wrong(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def said_to_be_huge(content):
    """The size that the last entry unpacks to is 24 bytes into its record in the directory."""
    place = content.rindex(zipfile.stringCentralDir) + 24
    return content[:place] + struct.pack("<I", 3 * 2**30) + content[place + 4 :]


def said_to_be_bzip2(content):
    """The method is 10 bytes into the record."""
    place = content.rindex(zipfile.stringCentralDir) + 10
    return content[:place] + struct.pack("<H", zipfile.ZIP_BZIP2) + content[place + 2 :]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (cut_short, "is damaged"),
        (one_bit_wrong, "is damaged"),
        (said_to_be_huge, "over the limit of 1024 MiB"),
        (said_to_be_bzip2, "zip it with deflate"),
    ],
)
@pytest.mark.needs("compiler")
def test_a_damaged_or_oversized_archive_is_refused(tmp_path, run, spoil, words):
    path = pack(tmp_path / "probe.fmu")
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(towline.InputError, match=words):
        run(ALONE)


@pytest.mark.needs("compiler")
def test_check_describes_an_fmu(tmp_path, invoke, caplog):
    done = invoke(
        "check", pack(tmp_path / "probe.fmu", 3, {"<CoSimulation": '<CoSimulation needsExecutionTool="true"'})
    )
    page = " ".join(done.stdout.split())
    assert (done.exit_code, caplog.text) == (0, "")
    assert "FMI version 3.0" in page
    assert "co-simulation variable step, can restore its state, needs the tool that made it" in page
    assert "body.offset Float64 m = 0 written body_offset" in page
    assert "array_out Float64 [size] m" in page


@pytest.mark.needs("compiler")
def test_check_describes_an_fmu_that_cannot_run_here_and_says_why(tmp_path, invoke, caplog):
    done = invoke("check", pack(tmp_path / "probe.fmu", files=WINDOWS_ONLY))
    assert done.exit_code == 2
    assert "Outputs" in done.stdout
    assert "darwin64, win64 only" in caplog.text

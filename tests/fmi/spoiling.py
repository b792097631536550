"""Sound systems and FMUs, spoiled at random. Each maker writes one case into a folder, and returns the file to read."""

import copy
import zipfile

from lxml import etree

from descriptions import (
    GROUPS,
    binding,
    component,
    connection,
    connectors,
    link,
    osp,
    parameter_set,
    parts,
    simulator,
    ssd,
)
from probes import ALONE, description, pack

ODD = [
    *["", " ", "0", "-1", "1.5", "1 2", "1e308", "-1e308", "1e-320", "1e999", "NaN", "INF", "9" * 30, "4294967296"],
    *[
        "true",
        "é",
        "٣",
        ".",
        "..",
        "/",
        "a.",
        ".a",
        "a..b",
        "%00",
        "%ff",
        "~",
        "x" * 300,
        "a + b",
        "* 2",
        '"',
        "\n",
        "{",
    ],
    *["kind", "step", "run", "sea", "file", "units", "time", "//[", "file:", "m/", "m^99", "1/0", "degC", "dB"],
]


def spoiled_xml(text, random):
    root = etree.fromstring(text)
    for _ in range(random.choice([1, 1, 2, 4])):
        elements = list(root.iter())
        one, other = random.choice(elements), random.choice(elements)
        names, action = one.keys(), random.random()
        if action < 0.6 and names:
            name = random.choice(names)
            likely = [value for each in elements for key, value in each.items() if key == name or action < 0.1]
            one.set(name, random.choice(random.choice([ODD, likely])))
        elif action < 0.68 and names:
            del one.attrib[random.choice(names)]
        elif action < 0.74:
            one.attrib.update(dict(other.items()[:2]))
        elif action < 0.78:
            one.text = random.choice(ODD)
        elif action < 0.84:
            one.tag = other.tag
        elif one is not root and action < 0.92:
            one.getparent().remove(one)
        elif one is not root:
            random.choice([one.getparent(), other]).append(copy.deepcopy(one))
    return etree.tostring(root)


def spoil_bytes(path, random):
    """Most often near the end, where a zip archive has its directory."""
    content = bytearray(path.read_bytes())
    for _ in range(random.choice([1, 2, 8])):
        place = random.randrange(max(0, len(content) - random.choice([22, 300, 300, len(content)])), len(content))
        new = random.choice([b"\0", b"\xff", b"\xff" * 4, b"/", random.randbytes(1)])
        content[place : place + len(new)] = new
    path.write_bytes(content)
    return path


def _ssp_files():
    scaled = '<ssc:LinearTransformation factor="2" offset="1"/>'
    units = '<ssd:Units><ssc:Unit name="km"><ssc:BaseUnit m="1" factor="1000" offset="0"/></ssc:Unit></ssd:Units>'
    typed = {
        "n": '<ssv:Integer value="4"/>',
        "flag": '<ssv:Boolean value="true"/>',
        "file": '<ssv:String value="abc"/>',
        "fault": '<ssv:Enumeration value="none"/>',
        "array": '<ssv:Float64 value="1 2 3" unit="km"/>',
    }
    own = connectors(i="input", o="output", p="parameter").replace("<ssc:Real", '<ssc:Real unit="km"')
    through = connection(".i", "b.u", scaled) + connection("b.x", ".o") + connection(".p", "b.body.offset")
    inner = parts(component("b", "3.fmu", connectors(u="input", x="output") + binding(typed)), through)
    elements = component("a", "2.fmu", binding({"gain": 2})) + f'<ssd:System name="sub">{own}{inner}</ssd:System>'
    links = connection("a.y", "sub.i", scaled) + connection("sub.o", "a.u") + connection("a.n", "a.ticks")
    outer = binding(attributes='source="values.ssv" prefix="x."', content='<ssd:ParameterMapping source="names.ssm"/>')
    return {
        "SystemStructure.ssd": ssd(outer + parts(elements, links)).replace("<ssd:Default", f"{units}<ssd:Default"),
        "values.ssv": parameter_set({"k": 0.5, "level": '<ssv:Real value="3" unit="m"/>'}),
        "names.ssm": '<ParameterMapping version="1.0"><MappingEntry source="x.level" target="sub.p"/>'
        '<MappingEntry source="x.k" target="a.gain" suppressUnitConversion="true">'
        '<LinearTransformation factor="10"/></MappingEntry></ParameterMapping>',
    }


def _osp_files():
    simulators = simulator("a", "2.fmu", {"x": 1}, 'stepSize="0.2"') + simulator("b", "2.fmu") + simulator("c", "3.fmu")
    functions = (
        '<Functions><LinearTransformation name="f" factor="3" offset="2"/><Sum name="s" inputCount="2"/>'
        '<VectorSum name="v" inputCount="1" dimension="2"/></Functions>'
    )
    ends = [("a.x", "f:in"), ("f:out", "s:in[0]"), ("b.x", "s:in[1]"), ("s:out", "v:in[0][1]"), ("v:out[1]", "c.u")]
    links = link("a.near", "b.far", "VariableGroup") + link("a.n_out", "b.n") + "".join(link(*end) for end in ends)
    times = "<StartTime>0</StartTime><EndTime>1</EndTime><BaseStepSize>"
    return {
        "OspSystemStructure.xml": osp(simulators, links, more=functions).replace("<BaseStepSize>", times),
        "probe_OspModelDescription.xml": GROUPS,
    }


def _write_system(folder, files, random):
    """With no ``random``, it is left sound."""
    for version in (2, 3):
        if not (folder / f"{version}.fmu").exists():
            pack(folder / f"{version}.fmu", version)
    main = next(iter(files))
    victim = random and random.choice([main, main, *files])
    for name, text in files.items():
        (folder / name).write_bytes(spoiled_xml(text, random) if name == victim else text.encode())
    return folder / main


def ssp_case(folder, random):
    files = _ssp_files()
    path = _write_system(folder, files, random)
    if not random or random.random() < 0.85:
        return path
    is_damaged = random.random() < 0.6
    if is_damaged:
        _write_system(folder, files, None)
    with zipfile.ZipFile(folder / "case.ssp", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("2.fmu", "3.fmu", *files):
            archive.write(folder / name, name)
    return spoil_bytes(folder / "case.ssp", random) if is_damaged else folder / "case.ssp"


def osp_case(folder, random):
    return _write_system(folder, _osp_files(), random)


def fmu_case(folder, random):
    version = random.choice([1, 2, 3, 3]) if random else 3
    if random and random.random() < 0.25:
        spoil_bytes(pack(folder / "probe.fmu", version), random)
    else:
        text = spoiled_xml(description(version), random) if random else description(version)
        pack(folder / "probe.fmu", version, files={"modelDescription.xml": text})
    given = 'gain = 2\nbody.offset = "1 km"\nx = 1\nn = 2\nfault = "none"\n[connections]\n"it.u" = "it.x"'
    (folder / "case.toml").write_text(f"format = 1\n{ALONE}{given}")
    return folder / "case.toml"

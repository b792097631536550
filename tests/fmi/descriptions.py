"""The XML of SSP and of the Open Simulation Platform, in few words."""

SSP = "http://ssp-standard.org/SSP1/SystemStructure"
NAMESPACES = (
    f'xmlns:ssd="{SSP}Description" xmlns:ssc="{SSP}Common" xmlns:ssv="{SSP}ParameterValues" '
    f'xmlns:ssm="{SSP}ParameterMapping" xmlns:osp="http://opensimulationplatform.com/SSP/OSPAnnotations"'
)
# The variable groups of the probe.
GROUPS = """<OspModelDescription xmlns="https://open-simulation-platform.com/OspModelDescription/1.0.0" version="1.0">
    <VariableGroups>
    <Generic name="near"><Generic name="in"><Variable ref="u"/></Generic><Generic name="out"><Variable ref="x"/>
    </Generic></Generic>
    <Generic name="far"><Generic name="gives"><Variable ref="y"/></Generic><Generic name="takes"><Variable ref="u"/>
    </Generic></Generic></VariableGroups></OspModelDescription>"""


def osp(simulators, connections, step=0.1, more=""):
    return f"""<OspSystemStructure xmlns="http://opensimulationplatform.com/MSMI/OSPSystemStructure" version="0.1">
        <BaseStepSize>{step}</BaseStepSize><Algorithm>fixedStep</Algorithm><Simulators>{simulators}</Simulators>
        {more}<Connections>{connections}</Connections></OspSystemStructure>"""


def simulator(name, source, values=None, more=""):
    initial = "".join(
        f'<InitialValue variable="{variable}"><Real value="{value}"/></InitialValue>'
        for variable, value in (values or {}).items()
    )
    initial = initial and f"<InitialValues>{initial}</InitialValues>"
    return f'<Simulator name="{name}" source="{source}" {more}>{initial}</Simulator>'


def link(first, second, kind="Variable"):
    """Each end is "simulator.name", or "function:name"."""
    ends = [
        '<Signal function="{}" name="{}"/>'.format(*end.split(":"))
        if ":" in end
        else '<{} simulator="{}" name="{}"/>'.format(kind, *end.split(".", 1))
        for end in (first, second)
    ]
    kind = "Signal" if ":" in first + second else kind
    return f"<{kind}Connection>{''.join(ends)}</{kind}Connection>"


def ssd(content, step=0.1, stop=1):
    return f"""<ssd:SystemStructureDescription name="Case" version="1.0" {NAMESPACES}>
        <ssd:System name="top">{content}</ssd:System>
        <ssd:DefaultExperiment startTime="0" stopTime="{stop}"><ssd:Annotations>
        <ssc:Annotation type="com.opensimulationplatform"><osp:Algorithm>
        <osp:FixedStepAlgorithm baseStepSize="{step}"/></osp:Algorithm></ssc:Annotation>
        </ssd:Annotations></ssd:DefaultExperiment></ssd:SystemStructureDescription>"""


def connectors(**kinds):
    rows = "".join(f'<ssd:Connector name="{n}" kind="{kind}"><ssc:Real/></ssd:Connector>' for n, kind in kinds.items())
    return f"<ssd:Connectors>{rows}</ssd:Connectors>"


def component(name, source, content=""):
    return f'<ssd:Component name="{name}" source="{source}">{content}</ssd:Component>'


def parts(elements, connections=""):
    return f"<ssd:Elements>{elements}</ssd:Elements><ssd:Connections>{connections}</ssd:Connections>"


def connection(start, end, content=""):
    """Each end is "element.connector", or ".connector" for the system's own."""
    sides = {"start": start.split(".", 1), "end": end.split(".", 1)}
    attributes = " ".join(
        f'{side}Element="{element}" ' * bool(element) + f'{side}Connector="{name}"'
        for side, (element, name) in sides.items()
    )
    return f"<ssd:Connection {attributes}>{content}</ssd:Connection>"


def parameter_set(values):
    """A value is a number, or else the whole of its element."""
    typed = {
        name: value if isinstance(value, str) else f'<ssv:Real value="{value}"/>' for name, value in values.items()
    }
    rows = "".join(f'<ssv:Parameter name="{name}">{value}</ssv:Parameter>' for name, value in typed.items())
    head = f'<ssv:ParameterSet name="set" version="1.0" {NAMESPACES}>'
    return f"{head}<ssv:Parameters>{rows}</ssv:Parameters></ssv:ParameterSet>"


def binding(values=None, attributes="", content=""):
    inline = f"<ssd:ParameterValues>{parameter_set(values)}</ssd:ParameterValues>" if values else ""
    inner = f"<ssd:ParameterBinding {attributes}>{inline}{content}</ssd:ParameterBinding>"
    return f"<ssd:ParameterBindings>{inner}</ssd:ParameterBindings>"

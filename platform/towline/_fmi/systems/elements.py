"""Getting names and numbers out of the XML of a system."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from urllib.parse import parse_qs, unquote, urlsplit
from urllib.request import url2pathname

from towline._errors import InputError, shown
from towline._fmi.archive import Element
from towline._quantities import Conversion

MAX_NAME = 1000
INTEGERS = ("Integer", *(f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)))
TYPES = ("Real", "Float32", "Float64", *INTEGERS, "Boolean", "String", "Enumeration")

Value = float | str | list[float]
# For each tag: its attributes, and the tags in it. One with a * may be repeated; one that is no key is not looked into.
# A tag with neither holds text.
Grammar = Mapping[str, tuple[str, str]]

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def children(element: Element, *path: str) -> Iterator[Element]:
    """The elements at the end of a path of tags, in whatever namespace."""
    found: Iterator[Element] = element.iterfind("/".join(f"{{*}}{name}" for name in path))
    return found


def tag(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def fault(element: Element, problem: str) -> InputError:
    return InputError(f"line {element.sourceline}: <{tag(element)}> {problem}")


def strangers(element: Element, grammar: Grammar) -> Iterator[str]:
    """Whatever is in it that the grammar lacks. Raises InputError for a second of what may stand once."""
    attributes, inner = (words.split() for words in grammar[tag(element)])
    for name in element.attrib:
        if name not in (*attributes, "id", "description") and not name.startswith("{"):
            yield f"line {element.sourceline}: the attribute {shown(name)} of <{tag(element)}>"
    if (attributes or inner) and (text := "".join(element.xpath("text()")).strip()):
        yield f"line {element.sourceline}: the text {shown(text)} in <{tag(element)}>"
    seen = Counter[str]()
    for child in element:
        name = tag(child)
        seen[name] += 1
        if name in inner and seen[name] > 1:
            raise fault(child, f"stands in <{tag(element)}> a second time; keep one")
        if name not in inner and f"{name}*" not in inner:
            yield f"line {child.sourceline}: <{name}> in <{tag(element)}>"
        elif name in grammar:
            yield from strangers(child, grammar)


def required(element: Element, attribute: str) -> str:
    """A name or a path."""
    text: str = element.get(attribute, "")
    if not text.strip():
        raise fault(element, f'lacks its "{attribute}"')
    if len(text) > MAX_NAME:
        raise fault(element, f'has a "{attribute}" longer than the limit of {MAX_NAME} characters')
    return text


def number(element: Element, attribute: str | None, default: float | None = None) -> float:
    """The number in an attribute, or else in the element's text."""
    if attribute and default is not None and element.get(attribute) is None:
        return default
    return _number(element, required(element, attribute) if attribute else element.text or "")


def whole(element: Element, attribute: str, default: int | None = None) -> int:
    if not (value := float(number(element, attribute, default))).is_integer():
        raise fault(element, f'needs a whole number as its "{attribute}", not {value:g}')
    return int(value)


def duration(element: Element, attribute: str | None) -> float:
    if not 1e-9 <= (seconds := number(element, attribute)) <= 1e9:
        raise fault(element, f"needs a step from 1e-9 to 1e9 s, not {seconds:g}")
    return seconds


def truth(element: Element, text: str) -> bool:
    if text.strip() not in _TRUTHS:
        raise fault(element, f"needs true or false, not {shown(text)}")
    return _TRUTHS[text.strip()]


def linear(element: Element) -> Conversion:
    return Conversion(number(element, "factor", 1.0), number(element, "offset", 0.0))


def typed_value(holder: Element) -> tuple[Element, Value]:
    """The one element in ``holder`` that is named for its type, and its value. Several numbers are a list."""
    typed = [child for child in holder if tag(child) in TYPES]
    if len(typed) != 1:
        raise fault(holder, "must hold one value: a real, an integer, a boolean, a string or an enumeration")
    element, kind = typed[0], tag(typed[0])
    texts = [part.get("value") for part in (element, *children(element, "Value")) if "value" in part.attrib]
    if len(texts) != 1:
        raise fault(element, 'needs one "value"')
    if kind in ("String", "Enumeration"):
        return element, texts[0]
    values: list[float] = [
        (truth if kind == "Boolean" else _number)(element, word) for word in texts[0].split() or [""]
    ]
    if kind in INTEGERS:
        if not all(value.is_integer() and abs(value) < 2**53 for value in values):
            raise fault(element, f"needs a whole number of at most 15 digits, not {shown(texts[0])}")
        values = list(map(int, values))
    return element, values if len(values) > 1 else values[0]


def local_name(uri: str) -> tuple[str, bool]:
    """The path that a reference stands for, and whether it asks for a process of its own."""
    refusal = InputError(f'"{uri}" is not a local file, and towline fetches nothing; copy it here and name the copy')
    try:
        parts = urlsplit(uri.replace("\\", "/"))
    except ValueError:
        raise refusal from None
    if len(parts.scheme) <= 1 and not parts.netloc:
        return unquote(uri.replace("\\", "/")), False
    if parts.hostname in (None, "localhost", "127.0.0.1"):
        if parts.scheme == "file":
            return url2pathname(parts.path), False
        if parts.scheme == "proxyfmu" and (files := parse_qs(parts.query).get("file")):
            return local_name(files[0])[0], True
    raise refusal


def _number(element: Element, text: str) -> float:
    if not (_NUMBER.fullmatch(text.strip()) and math.isfinite(float(text))):
        raise fault(element, f"needs a finite number, not {shown(text)}")
    return float(text)

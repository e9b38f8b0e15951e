"""The keys in `schema` as a JSON Schema, for editors.

An editor's YAML guesses types, so each kind of value allows whatever it may be taken for: the
name `010` is a number there.
"""

import inspect
from collections.abc import Callable
from enum import Enum
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

from ryu_psr.files import schema, values
from ryu_psr.files.document import VERSION

Schema = dict[str, Any]

_DECIMAL = r"\+?([0-9][0-9_]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"


def _amount(
    description: str, text: str = _DECIMAL, kind: str = "number", **limits: float
) -> Schema:
    bounds = {"minimum": 0, "maximum": values.MAX_NUMBER} | limits
    return {"description": description, "type": [kind, "string"], "pattern": f"^({text})$"} | bounds


def _two(item: Schema) -> Schema:
    return {"type": ["array"], "items": item, "minItems": 2, "maxItems": 2}


_NAME = {"type": ["string", "number", "boolean"], "minLength": 1, "maxLength": values.MAX_NAME}
_COUNT = _amount("A whole number", kind="integer")
_DEGREES = f"-?{_DECIMAL}"
_LONGITUDE = _amount("Degrees east", _DEGREES, minimum=-360, maximum=360)
_FLAGS = [form for word in values.FLAGS for form in (word, word.title(), word.upper())]

_VALUES: dict[Callable[[object], object], Schema] = {
    values.name: _NAME,
    values.pair: _two(_NAME),
    values.link: _NAME | _two(_NAME) | {"type": ["string", "number", "boolean", "array"]},
    values.centre: _NAME | _two(_LONGITUDE) | {"type": ["string", "number", "boolean", "array"]},
    values.location: {"type": ["string"], "minLength": 1},
    values.number: _amount("A number"),
    values.positive: _amount("A number above 0", exclusiveMinimum=0),
    values.count: _COUNT,
    values.positive_count: _COUNT | {"minimum": 1},
    values.moves: _two(_COUNT) | {"description": "[ordinary nodes, datacenter nodes]"},
    values.capacity: _amount("A number, or unlimited", f"{_DECIMAL}|[uU]nlimited|inf"),
    values.bandwidth: _amount(
        "Mbit/s, or with a unit: 500k, 100M, 10Gbps",
        f"{_DECIMAL} *[kKmMgGtT]?((b|[bB]its?)(ps|/s|/sec)?)?",
    ),
    values.probability: _amount("0 to 1, or a percentage", f"{_DECIMAL} *%?", maximum=1),
    values.latitude: _amount("Degrees north", _DEGREES, minimum=-90, maximum=90),
    values.longitude: _LONGITUDE,
    values.flag: {"enum": [True, False, 1, 0, *dict.fromkeys(_FLAGS)]},
    values.dpid: _amount(
        "The OpenFlow datapath id: 26, 0x1a or 00:00:00:00:00:00:00:1a",
        "(0[xX])?[0-9a-fA-F]+(:[0-9a-fA-F]{1,2})*",
        "integer",
        maximum=2**64 - 1,
    ),
    values.address: {"description": "host:port", "type": ["string"], "pattern": ":[0-9]{1,5}$"},
}

_REQUIRED: dict[type[schema.Entry], list[str]] = {
    schema.NetworkFile: ["version", "substrate"],
    schema.DamageFile: ["version"],
    schema.DependencyFile: ["version", "functions", "infrastructure"],
    schema.LinkEntry: ["between"],
    schema.SliceEntry: ["nodes"],
    schema.SliceLinkEntry: ["between", "bandwidth"],
    schema.RegionEntry: ["centre", "radius_km"],
}


def json_schema(file: type[schema.Entry], title: str) -> Schema:
    """In draft 7, which editors know best."""
    result = _entry(file)
    result["properties"]["version"] = {"enum": [VERSION, str(VERSION)]}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": title, **result}


def _entry(entry: type[schema.Entry]) -> Schema:
    required = _REQUIRED.get(entry, [])
    keys = {
        key: _of(annotation) if key in required else _or_blank(_of(annotation))
        for key, annotation in inspect.get_annotations(entry).items()
    }
    result = {"type": ["object"], "properties": keys, "additionalProperties": False}
    return result | {"required": required} if required else result


def _of(annotation: Any) -> Schema:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _VALUES[arguments[1].func]
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is list:
        return {"type": ["array"], "items": _of(arguments[0])}
    if origin is dict:
        value = _of(arguments[1])
        may_be_blank = "properties" in value and "required" not in value
        each = _or_blank(value) if may_be_blank else value
        return {"type": ["object"], "additionalProperties": each}
    if NoneType in arguments:
        return _of(arguments[0])
    if issubclass(annotation, Enum):
        return {"enum": [member.value for member in annotation]}
    return _entry(annotation)


def _or_blank(value: Schema) -> Schema:
    """A key with no value counts as left out."""
    if "enum" in value:
        return value | {"enum": [*value["enum"], None]}
    return value | {"type": [*value["type"], "null"]}

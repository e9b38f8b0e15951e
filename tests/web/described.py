"""Holds each answer of the API to the OpenAPI description."""

import re

from flask import request
from jsonschema import Draft202012Validator

from ryu_psr.web.routes import description


def template(rule):
    return re.sub(r"<(?:[^>]*:)?(\w+)>", r"{\1}", rule.rule)


def _strict(schema):
    """Users are told to expect new fields, but none may go undescribed."""
    if isinstance(schema, list):
        return [_strict(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    closed = {"additionalProperties": False} if "properties" in schema else {}
    return closed | {key: _strict(value) for key, value in schema.items()}


DESCRIPTION = _strict(description())


def mismatches(response):
    path = DESCRIPTION["paths"].get(template(request.url_rule)) if request.url_rule else None
    if path is None:
        return
    operation = path[request.method.lower()]
    known = {
        each["name"] for each in [*path.get("parameters", ()), *operation.get("parameters", ())]
    }
    if response.status_code == 200:
        yield from (f"{request.path}: parameter {name}" for name in request.args.keys() - known)
    answer = operation["responses"].get(str(response.status_code))
    content = (answer or DESCRIPTION["components"]["responses"]["Refusal"])["content"]
    if schema := content[response.mimetype].get("schema"):
        validator = Draft202012Validator(schema | {"components": DESCRIPTION["components"]})
        yield from (f"{request.path}: {e.message}" for e in validator.iter_errors(response.json))

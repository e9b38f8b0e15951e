"""All that is public, one promise a line.

To promise more, run `python -m tests.promises.surface`, which adds what is new to surface.txt.
"""

import inspect
import io
import json
import re
from contextlib import chdir, redirect_stdout, suppress
from enum import EnumType
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import ryu_psr as psr
from ryu_psr.cli import main
from ryu_psr.control.core import Core
from ryu_psr.lab.traffic import Stream
from ryu_psr.planning import embedding, hardening, recovery, repairs
from ryu_psr.planning.order import ordering
from ryu_psr.planning.placement import placing
from ryu_psr.planning.sharing import replay
from ryu_psr.service.timings import Timings
from ryu_psr.web.metrics import registry
from ryu_psr.web.routes import description
from tests.docs.unrun import COMMANDS, PROGRAM

STORED = Path(__file__).with_name("surface.txt")
VERSION_1 = Path(__file__).with_name("version1")
# Under these keys of a result stand users' names, unless it is a list.
BY_NAME = {"slices", "nodes", "switches", "cpu", "bandwidth"}
RUNS = (
    "audit network.yaml",
    "check network.yaml damage.yaml",
    "check dependencies.yaml",
    "embed network.yaml",
    "harden dependencies.yaml",
    "order network.yaml damage.yaml",
    "place clusters.json",
    "plan network.yaml damage.yaml",
    "plan network.yaml partial-damage.yaml",
    "recover network.yaml damage.yaml",
    "share trace.csv --capacity 100",
)


def signature(name, function):
    """An option may be added, but nothing that a caller must give."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield f"python {name}({', '.join(p.name for p in parameters if p.default is p.empty)})"
    for place, parameter in enumerate(parameters, 1):
        if parameter.default is not parameter.empty:
            position = "" if parameter.kind is parameter.KEYWORD_ONLY else f" as argument {place}"
            yield f"python {name} takes {parameter.name}={parameter.default!r}{position}"


def python():
    for module in "ryu_psr.__main__", "ryu_psr.app", "ryu_psr.lab.__main__":
        if find_spec(module):
            yield f"python runs {module}"
    for name in psr.__all__:
        value = getattr(psr, name)
        yield f"python {name}"
        if inspect.isfunction(value) or value is psr.Lab:
            yield from signature(name, value)
        elif hasattr(value, "to_dict"):
            yield from signature(f"{name}.to_dict", value.to_dict)
    for name, method in vars(psr.Lab).items():
        if not name.startswith("_"):
            yield from signature(f"Lab.{name}", method)
    yield from (f"python Lab.stream gives {name}" for name in get_type_hints(Stream))


def commands():
    for name, command in ({"": PROGRAM} | COMMANDS).items():
        name = f"ryu-psr {name}".strip()
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield f"{name} needs {sum(p.required for p in command.params)} arguments"
        for parameter in command.params:
            if parameter in arguments:
                forms = [f"argument {arguments.index(parameter) + 1}"]
            else:
                values = 0 if parameter.is_flag else parameter.nargs
                forms = [flag + " VALUE" * values for flag in parameter.opts]
            yield from (f"{name} {form}" for form in forms)
            if parameter.multiple or parameter.nargs < 0:
                yield f"{name} {forms[0]} repeats"
            for choice in choices(get_type_hints(command.callback)[parameter.name]):
                yield f"{name} {forms[0]} may be {choice}"


def choices(hint):
    if get_origin(hint) is Literal:
        return get_args(hint)
    if isinstance(hint, EnumType):
        return [member.value for member in hint]
    return [choice for inner in get_args(hint) for choice in choices(inner)]


def variables():
    """Those that the manual lists and the source reads."""
    root = Path(__file__).parents[2]
    source = "".join(path.read_text("utf-8") for path in root.glob("ryu_psr/**/*.py"))
    listed = re.findall(r"`(RYU_PSR_\w+)`", (root / "docs/commands.md").read_text("utf-8"))
    return (f"variable {name}" for name in listed if f'"{name}"' in source)


def methods():
    tables = {
        "embed": embedding.METHODS,
        "recover": recovery.METHODS,
        "plan": repairs.METHODS | repairs.PARTIAL_METHODS,
        "place": placing.METHODS,
        "order": ordering.METHODS,
        "harden": hardening.METHODS,
        "share": replay.METHODS,
    }
    return (f"method {planner} {name}" for planner, table in tables.items() for name in table)


def routes():
    """The tests of the API hold its answers to this description."""
    for name, schema in description()["components"]["schemas"].items():
        yield from described(schema, f"answer {name}")
    for path, entry in description()["paths"].items():
        for verb in entry.keys() - {"parameters"}:
            route, operation = f"route {path} {verb.upper()}", entry[verb]
            yield route
            for parameter in *entry.get("parameters", ()), *operation.get("parameters", ()):
                if parameter["in"] != "path":
                    yield f"{route} takes {parameter['name']}"
            for form in operation["responses"]["200"]["content"].values():
                yield from described(form.get("schema", {}), f"{route} gives ")


def described(schema, path):
    if "$ref" in schema:
        yield f"{path.strip()} as {schema['$ref'].rpartition('/')[2]}"
    yield from (f"{path} may be {value}" for value in schema.get("enum", ()))
    for key, inner in schema.get("properties", {}).items():
        if "$ref" not in inner:
            yield f"{path}.{key} {inner.get('type', '')}".strip()
        yield from described(inner, f"{path}.{key}")
    for key, step in ("items", "[]"), ("additionalProperties", ".NAME"):
        if key in schema:
            yield from described(schema[key], path + step)


def metrics():
    core = Core(psr.load_network(VERSION_1 / "running.yaml"), b"key")
    for metric in registry(core.status, Timings()).collect():
        if metric.name.startswith("ryu_psr_"):
            yield f"metric {metric.name} {metric.type}"


def fields(value, path, by_name=False):
    if isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{'NAME' if by_name else key}"
            if not by_name:
                yield inner
            yield from fields(item, inner, not by_name and key in BY_NAME)


def results():
    for words in map(str.split, RUNS):
        with chdir(VERSION_1), redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
            main([*words, "--json"])
        yield from fields(json.loads(printed.getvalue()), f"field {words[0]}")


def offered():
    return {*python(), *commands(), *variables(), *methods(), *routes(), *metrics(), *results()}


def promised():
    return set(STORED.read_text().splitlines())


if __name__ == "__main__":
    STORED.write_text("".join(f"{line}\n" for line in sorted(promised() | offered())))

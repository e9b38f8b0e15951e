"""The commands that the manual's tests cannot run, and the best check that each can have."""

import argparse
import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest import mock

import pytest
from typer.main import get_command

from ryu_psr.cli.commands import build_app
from tests.lab.programs import ROOT

MAKEFILE = (ROOT / "Makefile").read_text()
PROGRAM = get_command(build_app())


def subcommands(command):
    return getattr(command, "commands", {})


def leaves(command, *path):
    if not subcommands(command):
        yield " ".join(path), command
    for name, subcommand in subcommands(command).items():
        yield from leaves(subcommand, *path, name)


COMMANDS = dict(leaves(PROGRAM))


def flags(command):
    return {flag for parameter in command.params for flag in parameter.opts if flag[0] == "-"}


def command_of(words):
    command = PROGRAM
    for word in words[1:]:
        if not subcommands(command) or not word[0].islower():
            break
        assert word in subcommands(command), f"no such command: {' '.join(words)}"
        command = subcommands(command)[word]
    return command


def parses(words):
    with mock.patch.object(command_of(words), "callback") as called:
        PROGRAM.main(words[1:], standalone_mode=False)
    assert called.call_count == 1


def script_parses(words):
    script = ROOT / words[1]
    if "parse_args" not in script.read_text():
        assert not words[2:]
        return

    def parse_and_stop(parser):
        sys.exit(parser.parse_known_args(words[2:])[1] or "parsed")

    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", parse_and_stop),
        mock.patch.object(sys, "path", [str(script.parent), *sys.path]),
        pytest.raises(SystemExit, match=r"^parsed$"),
    ):
        runpy.run_path(str(script), run_name="__main__")


def _has_target(words):
    assert re.search(rf"(?m)^{words[1]}:", MAKEFILE), f"the Makefile has no {words[1]}"


def _make_installs(words):
    """An extra of this project, or what `make test` installs too."""
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    ours = {".", *(f".[{extra}]" for extra in extras["optional-dependencies"])}
    known = ours | set(MAKEFILE.replace("'", "").split())
    unknown = set(words[words.index("install") + 1 :]) - known
    assert not unknown, f"the Makefile does not install {unknown}"


def _make_uses_venv(words):
    assert "-m venv" in MAKEFILE
    assert words[0] != "." or f"BIN := {Path(words[1]).parent}\n" in MAKEFILE


def _mininet_takes(words):
    usage = subprocess.check_output([Path(sys.executable).with_name("mn"), "--help"], text=True)
    assert all(word in usage for word in words if word.startswith("--"))
    assert all((ROOT / path).exists() for path in re.findall(r"[\w/]+\.(?:py|yaml)", str(words)))


UNRUN = {
    # They change the machine, or need its network.
    r"make ": _has_target,
    r"(\S*pip|sudo apt-get) install ": _make_installs,
    r"python3 -m venv |\. \.venv/bin/activate": _make_uses_venv,
    # It uses the machine's own Open vSwitch. tests/lab runs `mn` on a private one.
    r"sudo \.venv/bin/mn ": _mininet_takes,
    # They take minutes.
    r"ryu-psr bench ": parses,
    r"python benchmarks/": script_parses,
}


def check_for(command):
    return next((check for start, check in UNRUN.items() if re.match(start, command)), None)

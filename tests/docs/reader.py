"""A reader who follows one page from top to bottom, in a folder with a clone's examples."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import trustme
import yaml

import ryu_psr as psr
from ryu_psr.cli import main
from ryu_psr.lab.cluster import Etcd
from ryu_psr.lab.controller import Api
from ryu_psr.lab.system import end, poll, search_path
from ryu_psr.model import Settings
from tests.docs import unrun
from tests.lab.programs import ROOT, outside

# The manual's made-up names, and what stands for them in the lab.
STAND_INS = {r"\bbr0\b": "s1", r"\beth1\b": "s1-sensor", r"\b192\.0\.2\.": "127.0.0."}
API = Api(Settings())
PLAIN_START = "RYU_PSR_CONFIG=network.yaml RYU_PSR_STATE=state.db ryu-manager ryu_psr.app"


def is_offline(command):
    """Whether it reaches for no switch and no controller, and so may run outside the lab."""
    words = shlex.split(command, comments=True)
    if words[0] != "ryu-psr":
        return False
    takes = unrun.flags(unrun.command_of(words))
    has_map = words[1] == "init" and not words[2].startswith("-")
    return has_map or not (words[1] == "copy-state" or takes & {"--api", "--datapath"})


def needs_lab(page):
    commands = [step.command for step in page.steps if not unrun.check_for(step.command)]
    return any("Lab(" in block.text for block in page.blocks) or not all(map(is_offline, commands))


def assert_shown(shown, printed):
    """`...` stands for anything."""
    assert not shown or doctest.OutputChecker().check_output(
        shown.strip(), printed.strip(), doctest.ELLIPSIS
    ), f"the manual shows\n{shown}\nbut it prints\n{printed}"


class Reader(ExitStack):
    """The reader's own `network.yaml` is that of the Mininet scripts, with a datacenter at s2."""

    def __init__(self, page, capsys):
        super().__init__()
        self._page, self._capsys = page, capsys
        self._lab = self._controller = self._etcd = None
        self._examples = []
        for folder in "configs", "mininet_scripts", "topologies":
            shutil.copytree(ROOT / folder, folder)
        self._network = yaml.safe_load(Path("mininet_scripts/network.yaml").read_text())
        self._network["substrate"]["switches"]["s2"]["datacenter"] = True
        if not any("-o network.yaml" in step.command for step in page.steps):
            Path("network.yaml").write_text(yaml.safe_dump(self._network))

    def follow(self):
        ways = {
            "sh": self._type,
            "console": self._type,
            "python": lambda block: exec(block.text, {}),
            "pycon": self._converse,
            "yaml": self._load,
            "csv": self._load_map,
        }
        for block in self._page.blocks:
            assert block.language in ways, f"no test runs this block:\n{block.text}"
            text = block.text
            for name, stand_in in STAND_INS.items():
                text = re.sub(name, stand_in, text)
            ways[block.language](block._replace(text=text))

    def _converse(self, block):
        test = doctest.DocTestParser().get_doctest(block.text, {}, self._page.name, None, 0)
        failed, attempted = doctest.DocTestRunner(verbose=False).run(test)
        assert attempted
        assert not failed

    def _load(self, block):
        """A file that a comment names, a whole file, or sections of the reader's network file."""
        keys = yaml.safe_load(block.text)
        if named := re.match(r"# (\S+\.yaml)\n", block.text):
            assert any(named[1] in step.command for step in self._page.steps), "nothing reads it"
            Path(named[1]).write_text(block.text)
        elif "version" not in keys:
            Path("network.yaml").write_text(yaml.safe_dump(self._network | keys))
            assert not psr.load_network("network.yaml").warnings
        elif "substrate" in keys:
            Path("configs/example.yaml").write_text(block.text)
            network = psr.load_network("configs/example.yaml")
            assert not network.warnings
            self._examples.append(network)
        else:
            Path("damage.yaml").write_text(block.text)
            psr.load_damage("damage.yaml", self._examples[0])

    def _load_map(self, block):
        Path("map.csv").write_text(block.text, "utf-8")
        network = psr.load_network({"version": 1, "substrate": {"file": "map.csv"}})
        assert not network.warnings
        assert len(network.substrate.links) == len(block.text.splitlines()) - 1

    def _type(self, block):
        for step in block.steps:
            if check := unrun.check_for(step.command):
                assert not step.shown, f"no test can compare the output of {step.command}"
                check(shlex.split(step.command, comments=True))
            elif step.typed:
                self._prompt(step)
            elif step.command.endswith("&"):
                self._start(step.command.removesuffix("&"))
            elif is_offline(step.command):
                assert_shown(step.shown, self._run(step.command))
            else:
                self._operate(step)

    def _run(self, command, typed=""):
        words = shlex.split(command, comments=True)
        if words[0] == "ryu-psr" and not {"demo", "lab", ">", "|", "&&"} & set(words):
            # In this process, since a new one would spend a second on imports.
            self._capsys.readouterr()
            with pytest.raises(SystemExit) as exit_:
                main(words[1:])
            status, printed = exit_.value.code, "".join(self._capsys.readouterr())
        else:
            process = _shell(command, subprocess.PIPE)
            printed, status = process.communicate(typed)[0], process.returncode
        assert status == 0, f"{command} exits with {status}:\n{printed}"
        return printed

    def _prompt(self, step):
        typed = "".join(f"{line.command}\n" for line in step.typed)
        answers = self._run(step.command, typed).split("mininet> ")
        for line, answer in zip([step, *step.typed], answers[: len(step.typed) + 1], strict=True):
            assert_shown(line.shown, answer)

    def _operate(self, step):
        if not self._controller:
            self._start(PLAIN_START)
        if "copy-state" in step.command:
            self._stop()
        assert_shown(step.shown, self._run(step.command))
        if "set-controller" in step.command:
            self._lab.wait_until(
                lambda: API.json("/api/v1/topology")["switches"]["s1"]["connected"]
            )

    def _start(self, command):
        """Run a controller in place of the last, with the switches of its file."""
        self._stop()
        if "etcd://" in self._page.text and not self._etcd:
            self._etcd = self.enter_context(Etcd())
        if not self._lab:
            path = re.search(r"RYU_PSR_CONFIG=(\S+)", command)[1]
            self._lab = self.enter_context(psr.Lab(path, controller=False))
            self.callback(self._stop)
        if secure := "--ctl-cert" in command:
            _make_keys()
        with Path("log").open("w") as log:
            self._controller = _shell(f"exec env {command} --ofp-listen-host 127.0.0.1", log)
        route = "/healthz" if secure else "/readyz"
        poll(lambda: API.ok(route) or self._controller.poll() is not None, timeout=60)
        assert API.ok(route), Path("log").read_text()

    def _stop(self):
        if self._controller:
            end(self._controller)
            self._controller.stdin.close()
            self._controller = None


def _shell(command, stdout):
    path = os.pathsep.join([str(Path(sys.executable).parent), search_path()])
    return subprocess.Popen(
        ["sh", "-c", command],
        env=outside(PATH=path, PYTHONUNBUFFERED="1"),
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.STDOUT,
        text=True,
    )


def _make_keys():
    for name in "controller", "switch":
        authority = trustme.CA()
        authority.cert_pem.write_to_path(f"{name}-ca.pem")
        certificate = authority.issue_cert(name)
        certificate.private_key_pem.write_to_path(f"{name}.key")
        certificate.cert_chain_pems[0].write_to_path(f"{name}.pem")

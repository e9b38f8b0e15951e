import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ryu_psr as psr
from ryu_psr.cli.output import print_slices

CONFIGS = Path(__file__).parents[2] / "configs"
STARTER, USNET, DAMAGE = (CONFIGS / f"{name}.yaml" for name in ("starter", "usnet", "usnet-damage"))


@pytest.fixture
def starter_with(tmp_path):
    def starter_with(old, new):
        path = tmp_path / "net.yaml"
        path.write_text(STARTER.read_text().replace(old, new), encoding="utf-8")
        return path

    return starter_with


def python(*arguments, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, *arguments],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        text=True,
    )


def test_check_counts_what_it_read(run):
    assert run("check", USNET, DAMAGE) == (
        0,
        f"{USNET} is valid: 24 switches, 43 links, 3 slices\n"
        f"{DAMAGE} is valid: 1 switch, 2 links, 0 datacenters failed\n",
        "",
    )


def test_warnings_go_to_standard_error_and_do_not_fail(run, starter_with):
    status, out, err = run("check", starter_with("dpid: 3", "dpid: 0"), "--json")
    summary = json.loads(out)
    assert (status, summary["switches"]) == (0, 3)
    assert err == f"warning: {summary['warnings'][0]}\n"


@pytest.mark.parametrize("command", [["check"], ["embed"], ["recover", DAMAGE]])
def test_a_bad_file_exits_with_2_and_a_line_for_each_error(run, starter_with, command):
    path = starter_with("1G", "fast")
    status, out, err = run(command[0], path, *command[1:], "--json")
    assert (status, out) == (2, "")
    assert [line.split(": ")[1] for line in err.splitlines()] == [
        "substrate.links[0].bandwidth",
        "substrate.links[1].bandwidth",
    ]


@pytest.mark.parametrize(
    "option", [["--method", "magic"], ["--objective", "best"], ["--time-limit", "nan"]]
)
def test_a_bad_option_exits_with_2(run, option):
    status, out, err = run("recover", USNET, DAMAGE, *option)
    assert (status, out) == (2, "")
    assert option[0].removeprefix("--") in err


def test_json_is_what_python_gives(run):
    network = psr.load_network(USNET)
    embedding = psr.embed(network)
    recovery = psr.recover(embedding, psr.load_damage(DAMAGE, network))
    for result, arguments in (embedding, ["embed", USNET]), (recovery, ["recover", USNET, DAMAGE]):
        status, out, err = run(*arguments, "--json")
        assert (status, err) == (0, "")
        assert json.loads(out) | {"seconds": 0} == result.to_dict() | {"seconds": 0}


def test_embed_prints_a_table(run):
    status, out, _ = run("embed", STARTER)
    assert status == 0
    assert "video up camera at s1 camera--screen: s1 > s2" in " ".join(out.split())
    assert "1 slice: 1 up. Cost 20 " in out


def test_a_rejected_slice_exits_with_1_and_says_why(run, starter_with):
    status, out, _ = run("embed", starter_with("bandwidth: 20", "bandwidth: 2G"))
    assert status == 1
    assert "slice video rejected: " in out


def test_a_link_left_down_exits_with_1(run, tmp_path):
    damage = tmp_path / "damage.json"
    damage.write_text('{"version": 1, "failed": {"switches": ["s2"]}}')
    status, out, _ = run("recover", STARTER, damage)
    assert status == 1
    assert "camera--screen: down" in out
    assert "1 link hit, 0 recovered, penalty 1." in out


def test_names_stay_text(capsys):
    name = "[red]:smile:[/]\x1b[2J"
    link = {"between": [name, "b"], "path": [name, "s2"], "spare": True, "via": [name]}
    print_slices({name: {"state": "down", "nodes": {name: name}, "links": [link], "reason": name}})
    out = capsys.readouterr().out
    assert out.count("[red]:smile:[/]\\x1b[2J") == 8
    assert "\x1b" not in out


def test_ctrl_c_is_quiet(run, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("ryu_psr.files.load_network", interrupt)
    status, out, err = run("check", STARTER)
    assert (status, out, err.strip()) == (130, "", "")


def test_version(run):
    status, out, _ = run("--version")
    assert status == 0
    assert out.startswith("ryu-psr ")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed:
        done = python("-m", "ryu_psr", "embed", STARTER, stdout=closed)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_ascii_terminal_gets_escapes(starter_with):
    done = python("-m", "ryu_psr", "embed", starter_with("camera", "é"), PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert "\\xe9 at s1" in done.stdout


def test_help_imports_nothing_slow():
    done = python("-X", "importtime", "-m", "ryu_psr", "--help")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "recover" in done.stdout
    assert "typer" in imported
    assert not imported & {"flask", "mininet", "networkx", "ortools", "os_ken", "pydantic"}

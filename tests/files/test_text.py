"""Encodings, syntax and limits."""

import json
from pathlib import Path

import pytest
import yaml

from ryu_psr import InputError, load_network
from ryu_psr.files import text, tree

CLEAN = "version: 1\nsubstrate:\n  switches:\n    Zürich: {cpu: 2}\n"


@pytest.fixture(autouse=True, params=["installed parser", "pure Python"])
def _parser(request, monkeypatch):
    if request.param == "pure Python":
        monkeypatch.setattr(tree, "_LOADER", yaml.BaseLoader)


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("ü", "u\u0308").encode(),
        CLEAN.replace("Zürich", '" Zürich "').encode(),
        f"---\n{CLEAN}---\n".encode(),
        json.dumps(yaml.safe_load(CLEAN), indent="\t").encode(),
        json.dumps(yaml.safe_load(CLEAN), separators=(",", ":")).encode(),
    ],
)
def test_a_file_saved_another_way_is_the_same_network(load, data):
    assert load(data) == load(CLEAN)


def test_json_may_escape_a_character_as_a_surrogate_pair(load):
    names = ["📡", "\\ud83d\\udce1"]
    network = load(json.dumps({"version": 1, "substrate": {"switches": dict.fromkeys(names)}}))
    assert list(network.substrate.switch_index) == names


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode("cp1252"), "net.yaml:4: byte 0xfc is not UTF-8"),
        (bytes(range(256)), "net.yaml: not a text file"),
        (b"", 'net.yaml:1: expected keys such as "version: 1", but found nothing'),
        (b"[1, 2]", "but found a list of 2"),
        (b"version: 1\nsubstrate:\n\tfile: x\n", "net.yaml:3: a tab in the indentation"),
        ("version:\xa01\nsubstrate: {}\n", "net.yaml:1: a no-break space"),
        ("version:\xa01\n\n# a remark\nsubstrate: {}\n", "net.yaml:1: a no-break space"),
        (b"version: 1\nsubstrate: \x1b\n", "net.yaml:2: a control character"),
        (b"version: 1\nsubstrate: [a\nslices: {}\n", "net.yaml:3: not valid YAML or JSON"),
        (CLEAN + "---\n" + CLEAN, "net.yaml:5: a second document"),
        (b"a: &a [*a]", "net.yaml:1: no finished anchor &a"),
        (b"[a, b]: 1", "a key must be a name"),
        (b"a: {<<: 1}", "<< merges only mappings"),
        pytest.param(b"- " * 100_000, "nested more than 32 deep", id="deep"),
    ],
)
def test_an_unreadable_file_gets_one_message_with_the_cause(problems, content, message):
    [problem] = problems(content)
    assert message in problem


def test_an_alias_bomb_is_refused(problems):
    levels = [f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(20)]
    [problem] = problems("\n".join(["a0: &a0 x", *levels]))
    assert "more than 5,000,000 values" in problem


def test_a_mapping_that_holds_itself_is_refused():
    source = {"version": 1}
    source["substrate"] = source
    with pytest.raises(InputError, match="nested more than"):
        load_network(source)


def test_an_oversized_file_is_refused(problems, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    assert problems(CLEAN + "#" * 2**20) == ["net.yaml: larger than the limit of 1 MiB"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.yaml", "absent.yaml: cannot read it: No such file"),
        (Path(), "Is a directory"),
        ("a\0b", "not a possible file name"),
        (None, "expected a path or a mapping"),
    ],
)
def test_a_source_that_is_not_a_file(source, message):
    with pytest.raises(InputError, match=message):
        load_network(source)


def test_anchors_and_merges(load):
    network = load("""
        version: 1
        substrate:
          switches:
            s1: &big {cpu: 64, datacenter: true}
            s2: {cpu: 8, <<: *big}
            s3: *big
    """)
    found = [(switch.cpu, switch.datacenter) for switch in network.substrate.switches]
    assert found == [(64, True), (8, True), (64, True)]

import json
from dataclasses import replace

import networkx as nx
import pytest
import yaml
from hypothesis import given, settings

from ryu_psr.model import Damage, Settings
from ryu_psr.planning import embed, recover
from ryu_psr.planning.audit import audit
from tests.networks import network, networks, slice_of, substrate

# A ring of four with a tail: s0--s4 has no way round.
BASE = substrate([*nx.cycle_graph(4).edges(), (0, 4)])
NETWORK = network(
    BASE,
    slice_of([1, 2], [(0, 1)], survives=1),
    slice_of([4, 1], [(0, 1)], name="b", weight=5),
)


def failures(net):
    return {entry["name"]: entry for entry in audit(embed(net))["failures"]}


@settings(max_examples=30)
@given(networks(max_slices=2))
def test_an_audit_agrees_with_failing_the_links_that_it_names(net):
    embedding, index = embed(net), net.substrate.link_index
    report = audit(embedding)
    for name, entry in report["slices"].items():
        if split := entry["split_by"]:
            assert len(split["links"]) == net.slices[name].survives + 1
            left = embedding.placements[name].without({index[link] for link in split["links"]})
            assert len(left.parts()) > 1
    for entry in (each for each in report["failures"] if each["kind"] == "link"):
        after = recover(embedding, Damage(links=frozenset([index[entry["name"]]])))
        assert (entry["hit"], entry["recovered"]) == (after.hit, after.recovered)


def test_the_worst_failure_comes_first():
    found = failures(NETWORK)
    assert next(iter(found)) == "s1"
    assert found["s1"]["down"] == ["a", "b"]
    assert (found["s0--s4"]["interrupted"], found["s0--s4"]["down"]) == (["b"], ["b"])
    assert (found["s0--s1"]["interrupted"], found["s0--s1"]["down"]) == (["b"], [])
    assert list(found).index("s0--s4") < list(found).index("s2") < list(found).index("s0--s1")


def test_an_audit_recovers_no_more_than_the_controller_may():
    fixed = replace(NETWORK, settings=Settings(strategy="fixed"))
    assert failures(fixed)["s0--s1"]["down"] == ["b"]


@pytest.mark.parametrize(("survives", "status"), [(1, 0), (2, 1)])
def test_the_command(tmp_path, run, survives, status):
    path = tmp_path / "network.yaml"
    slice_ = {
        "survives": survives,
        "nodes": {"x": {"candidates": ["s1"]}, "y": {"candidates": ["s2"]}},
        "links": [{"between": ["x", "y"], "bandwidth": 1}],
    }
    base = {
        "switches": {"s1": {"dpid": 1}, "s2": {"dpid": 2}},
        "links": [{"between": ["s1", "s2"], "name": name} for name in ("[red]up", "low")],
    }
    path.write_text(yaml.safe_dump({"version": 1, "substrate": base, "slices": {"v": slice_}}))
    (code, text, _), (json_code, out, _) = run("audit", path), run("audit", path, "--json")
    assert code == json_code == status
    entry = json.loads(out)["slices"]["v"]
    assert entry["survives"] == (0 if status else 1)
    if status:
        assert f"slice v rejected: {entry['reason']}" in text
    else:
        assert entry["split_by"]["links"] == ["[red]up", "low"]
        assert "[red]up, low" in text
        assert "Of 4 single failures, 4 would hit a slice and 2 would leave one down." in text

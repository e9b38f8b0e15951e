"""The files that the project ships, and the examples in its manual."""

import copy
import re
from pathlib import Path

import networkx as nx
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import ryu_psr as psr
from ryu_psr.model.rules import violations
from tests.docs.manual import PAGES

ROOT = Path(__file__).parents[2]
MANUAL = PAGES["docs/network-file.md"]
NETWORK, DAMAGE, *_, OVERLAY = (b.text for b in MANUAL.blocks if b.language == "yaml")


@pytest.mark.parametrize(
    ("name", "switches", "links"), [("usnet", 24, 43), ("nsfnet", 14, 21), ("fat-tree", 20, 32)]
)
def test_maps(name, switches, links):
    source = {"version": 1, "substrate": {"file": ROOT / f"topologies/{name}.gml"}}
    substrate = psr.load_network(source).substrate
    named = [(switch.name, switch.dpid) for switch in substrate.switches]
    assert named == [(f"s{number}", number) for number in range(1, switches + 1)]
    graph = nx.Graph(link.ends for link in substrate.links)
    assert graph.number_of_edges() == len(substrate.links) == links
    assert nx.is_k_edge_connected(graph, 2)


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.yaml")), ids=lambda path: path.name)
def test_every_example_ends_with_its_slices_up(path):
    is_damage = path.stem.endswith("-damage")
    network = psr.load_network(path.with_stem(path.stem.split("-")[0]) if is_damage else path)
    result = psr.embed(network)
    if is_damage and (damage := psr.load_damage(path, network)).repair:
        plan = psr.plan_repairs(result, damage)
        assert len(plan.serving[0]) < len(network.slices)
        result = plan.steps[-1].embedding
    elif is_damage:
        result = psr.recover(result, damage)
        assert result.hit > 0
    assert not network.warnings
    assert not violations(result)
    assert {entry["state"] for entry in result.slices.values()} == {"up"}


def test_the_examples_in_the_manual(load, write, problems):
    network = load(NETWORK)
    assert psr.embed(network).slices["clinic"]["links"][0]["via"] == ["fibre"]
    assert len(psr.load_damage(write(DAMAGE, "damage.yaml"), network).links) == 3
    overlay = load(OVERLAY.replace("..", str(ROOT))).substrate
    assert (len(overlay.switches), len(overlay.links)) == (25, 45)
    [problem] = problems(NETWORK.replace("[s2, s3], ports", "[s2, s33], ports"))
    assert problem.replace("net.yaml", "network.yaml") in MANUAL.spans


WORDS = st.sampled_from(["s1", "s2", "s3", "ward", "fibre", "s1:1", "[key]", "", "\ud800", "cpu"])
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.binary(max_size=2) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)


def slots(node):
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from slots(node[key])


SOURCES = [yaml.safe_load(NETWORK), yaml.safe_load(DAMAGE)]


@settings(max_examples=300)
@given(st.data())
def test_junk_anywhere_gives_errors_or_a_sound_embedding(data):
    sources = copy.deepcopy(SOURCES)
    for _ in range(data.draw(st.integers(1, 3))):
        places = [slot for source in sources for slot in slots(source)]
        node, key = places[data.draw(st.integers(0, len(places) - 1))]
        node[key] = data.draw(JUNK)
    try:
        network = psr.load_network(sources[0])
        psr.load_damage(sources[1], network)
    except psr.InputError as error:
        problems = error.problems
    else:
        assert not violations(psr.embed(network))
        return
    assert problems
    assert all(re.fullmatch(r"[a-z]+\b.*: .+", problem) for problem in problems)

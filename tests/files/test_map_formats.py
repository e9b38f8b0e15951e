"""One small network in every format, and each format's own quirks."""

import json
import sys
from pathlib import Path

import networkx as nx
import pytest

from ryu_psr import InputError, embed, load_network

CSV = "source,target,bandwidth,delay_ms\nZürich,no,1500,2.5\nno,010,0.5,\n010,1e3,1G,1\n"

NATIVE = """?SNDlib native format; type: network; version: 1.0
# network sample
META (
  granularity = 6month
)
NODES (
  Ulm ( 0.00 0.00 )
  Kiel ( 9.00 0.00 )  # on the equator
  Bonn
)
LINKS (
  L1 ( Ulm Kiel ) 0.00 0.00 0.00 0.00 ( 40.00 3290.00 160.00 9000.00 )
  L2 ( Kiel Ulm ) 155.00 0.00 2.50 0.00 ( )
  L3 ( Kiel Bonn ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( Ulm Bonn ) 1 2.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L3 )
  )
)
"""

XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
 <nodes coordinatesType="geographical">
  <node id="Ulm"><coordinates><x>0.0</x><y>0.0</y></coordinates></node>
  <node id="Kiel"><coordinates><x>9.0</x><y>0.0</y></coordinates></node>
  <node id="Bonn"/>
 </nodes>
 <links>
  <link id="L1"><source>Ulm</source><target>Kiel</target>
   <additionalModules><addModule><capacity>40.0</capacity></addModule></additionalModules></link>
  <link id="L2"><source> Kiel </source><target>Ulm</target><routingCost>2.5</routingCost>
   <preInstalledModule><capacity>155.0</capacity><cost>0.0</cost></preInstalledModule></link>
  <link id="L3"><source>Kiel</source><target>Bonn</target></link>
 </links></networkStructure>
 <demands><demand id="D1"><source>Ulm</source><target>Bonn</target></demand></demands>
</network>
"""

JSON = json.dumps(
    {
        "nodes": [
            {"id": 0, "name": "Ulm", "pos": [0, 0]},
            {"id": 1, "name": "Kiel", "pos": [9.0, 0]},
            {"id": "Bonn", "pos": [None, "n/a"]},
        ],
        "edges": [
            {"source": 0, "target": 1, "name": "L1"},
            {"source": 1, "target": 0, "name": "L2", "bandwidth": 155, "cost": 2.5},
            {"source": 1, "target": "Bonn", "name": "L3", "ecmp": {"uni": 3}},
        ],
    }
)

GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph>{}</graph></graphml>'
NODES = '<node id="a"/><node id="b"/>'
EDGE = '<edge id="e" source="a" target="b"/>'


def named(name):
    return load_network({"version": 1, "substrate": {"file": name}})


@pytest.fixture
def read(write):
    return lambda content, name="map.csv": named(write(content, name))


def links(network):
    return [
        (link.name, link.bandwidth, round(link.delay_ms, 1)) for link in network.substrate.links
    ]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (NATIVE, "m.txt"),
        (XML, "m.xml"),
        (JSON, "m.json"),
        (JSON.replace("edges", "links"), "m.json"),
    ],
    ids=["native", "xml", "edges", "links"],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_network_in_each_format(read, content, name, encoding):
    network = read(content.replace("\n", "\r\n").encode(encoding), name)
    places = [(each.name, each.latitude, each.longitude) for each in network.substrate.switches]
    assert places == [("Ulm", 0, 0), ("Kiel", 0, 9), ("Bonn", None, None)]
    assert links(network) == [("L1", 1000, 5), ("L2", 155, 5), ("L3", 1000, 1)]
    assert [link.cost for link in network.substrate.links] == [1, 2.5, 1]
    assert not network.warnings


@pytest.mark.parametrize(
    ("content", "name", "warnings"),
    [
        (NATIVE.replace("9.00 0.00", "9.00 248.00"), "m.txt", 1),
        (XML.replace("geographical", "pixel"), "m.xml", 0),
        (JSON.replace("9.0", "0.7"), "m.json", 0),
    ],
    ids=["native", "xml", "layout"],
)
def test_pixels_give_no_switch_a_position(read, content, name, warnings):
    network = read(content, name)
    assert {switch.latitude for switch in network.substrate.switches} == {None}
    assert {link.delay_ms for link in network.substrate.links} == {1}
    assert len(network.warnings) == warnings


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace(",", "\t").encode("utf-16"),
        CSV.replace(",", ";").replace(".", ","),
        "sep=;\n" + CSV.replace(",", ";").replace(".", ",").replace("1500", "1.500"),
        CSV.replace("2.5", '"2,5"').replace("0.5", '"0,5"').replace("1500", "1 500"),
        CSV.replace("1500", '"1,500"'),
        CSV.replace("2.5", "2.5 ms").replace("1500", "1.5 Gbps"),
        CSV.replace(",", " , ").replace("\n", "\n,,,\n\n"),
        "Our links; May, 2024\n\n" + CSV,
        CSV.replace("source,target,bandwidth,delay_ms", "FROM,To,Bandwidth (Mbit/s),Delay [ms]"),
        CSV.replace("ü", "u\u0308").replace("\n", ",\n"),
        CSV.replace("\nno", "\n" + CSV.split()[0] + "\nno"),
    ],
)
def test_a_table_however_it_was_saved(read, content):
    network = read(content)
    assert links(network) == [("Zürich--no", 1500, 2.5), ("no--010", 0.5, 1), ("010--1e3", 1000, 1)]
    assert not network.warnings


def test_a_column_that_is_not_read_draws_a_warning(read):
    [warning] = read("source,target,Bandwidth (Gbps)\na,b,10").warnings
    assert 'ignored "Bandwidth (Gbps)"' in warning


def test_plain_columns_need_a_header_only_for_their_numbers(read):
    bare = read("# a remark\n1  2 800\n2 3 400 \n", "m.txt")
    assert links(bare) == [("1--2", 1000, 1), ("2--3", 1000, 1)]
    assert "source target km" in bare.warnings[0]
    headed = read("source target km\n1  2 800\n2 3 400 \n", "m.txt")
    assert links(headed) == [("1--2", 1000, 4), ("2--3", 1000, 2)]


def test_switches_may_have_the_names_of_columns(read):
    for content, name in (("a src\nsrc\xa0dst", "m.txt"), ("from,to\na,src\nsrc,dst", "m.csv")):
        assert [link for link, *_ in links(read(content, name))] == ["a--src", "src--dst"]


def test_a_pair_listed_twice_is_two_links_unless_all_are_listed_both_ways(read):
    table = "source,target\na,b\nb,a\nb,c\n"
    assert [name for name, *_ in links(read(table))] == ["a--b", "b--a/2", "b--c"]
    arcs = read(table + "c,b")
    assert [name for name, *_ in links(arcs)] == ["a--b", "b--c"]
    assert "both directions" in arcs.warnings[0]


def test_parallel_links_of_a_map_protect_each_other(write):
    nodes = {"x": {"candidates": ["a"]}, "y": {"candidates": ["b"]}}
    tenant = {"survives": 1, "nodes": nodes, "links": [{"between": ["x", "y"], "bandwidth": 1}]}
    for cables, state in ((1, "rejected"), (2, "up")):
        substrate = {"file": write("source,target\n" + "a,b\n" * cables, "m.csv")}
        network = load_network({"version": 1, "substrate": substrate, "slices": {"t": tenant}})
        assert embed(network).slices["t"]["state"] == state


def test_json_from_networkx_and_d3(read):
    grid = nx.grid_2d_graph(2, 2).to_directed()
    data = {
        "directed": True,
        "nodes": [{"id": node} for node in grid],
        "links": [{"source": a, "target": b, "dist": 400} for a, b in grid.edges],
    }
    network = read(json.dumps(data), "m.json")
    assert list(network.substrate.switch_index) == ["0-0", "0-1", "1-0", "1-1"]
    assert [link.delay_ms for link in network.substrate.links] == [2] * 4
    for source, target in ((0, 1), ("a", "b")):
        edges = [{"source": source, "target": target}]
        data = {"nodes": [{"name": "a"}, {"name": "b"}], "links": edges}
        assert links(read(json.dumps(data), "m.json")) == [("a--b", 1000, 1)]


def test_graphml_edges_that_share_an_id_stay_apart(read):
    assert len(read(GRAPHML.format(NODES + EDGE * 2), "m.xml").substrate.links) == 2


def test_gml_labels_stay_as_written(read):
    labels = ["010", '"1e3"', '"R&notes"', '"&amp;quot;T&amp;quot;"', '"   Cahul"']
    nodes = "".join(f"node [\n id {i}\n label {label}\n]\n" for i, label in enumerate(labels))
    names = list(read(f"graph [\n{nodes}]", "m.gml").substrate.switch_index)
    assert names == ["010", "1e3", "R&notes", '"T"', "Cahul"]


BAD = [
    (CSV.encode("cp1252"), "m.csv", "m.csv:2: byte 0xfc is not UTF-8"),
    ("a,b\nb,c", "m.csv", "no header"),
    ("source;target;km\na;b;1,500", "m.csv", 'line 2: "1,500" may have thousands or decimals'),
    ("source;target;km\na;b;1.500", "m.csv", "write 1500 or 1.5000"),
    ("source,target,km\na,b,2,5", "m.csv", "line 2: more cells than the header"),
    ("source,target\n\na,", "m.csv", "line 3: a link needs a source and a target"),
    ('source,target,note\na,b,"x\nb,c,y', "m.csv", "line 2: a quote is not closed"),
    ("source,from,target\na,b,c", "m.csv", "two columns give the source"),
    ("source,target,cost\na,b,-1", "m.csv", 'm.csv:2: edge "a" to "b": cost: must not be negative'),
    ("source,target,cost\na,b,NaN", "m.csv", "cost: expected a number"),
    ("source,target", "m.csv", "it has no nodes"),
    ("New York Boston", "m.txt", "line 1: expected two names"),
    (NATIVE.replace("( Kiel Bonn )", "( Kiel Bon )"), "m.txt", 'no node has the id "Bon"'),
    (NATIVE.replace("( Kiel Bonn )", "( Kiel )"), "m.txt", 'line 14: expected "name ( a b )'),
    (NATIVE.replace("  Bonn", "  Ulm"), "m.txt", 'two nodes have the id "Ulm"'),
    (NATIVE.partition("  L3")[0], "m.txt", "closes LINKS"),
    ("<html/>", "m.xml", "expected GraphML, or an SNDlib network"),
    ('<!DOCTYPE a [<!ENTITY b "c">]><graphml>&b;</graphml>', "m.graphml", "XML entities"),
    (GRAPHML.format(NODES * 2), "m.graphml", 'two nodes have the id "a"'),
    (GRAPHML.format(EDGE), "m.graphml", 'an edge ends at "a"'),
    (GRAPHML.format("<a>" * 5000 + "</a>" * 5000), "m.graphml", "nested too deep"),
    ('{"version": 1}', "m.json", "expected node-link JSON"),
    ('{"nodes": [], "nodes": []}', "m.json", 'the key "nodes" is repeated'),
    ('{"nodes": [{}], "edges": [{"source": 0}]}', "m.json", 'edge 0 needs a "source" and a'),
    (JSON.replace("155", "NaN"), "m.json", "bandwidth: expected a number"),
    (JSON.replace("155", "9" * 5000), "m.json", "bandwidth: expected a number up to"),
    ("[" * 200_000, "m.json", "nested too deep"),
]


@pytest.mark.parametrize(("content", "name", "message"), BAD, ids=[case[2] for case in BAD])
def test_a_bad_or_ambiguous_map_names_the_cause(read, content, name, message):
    with pytest.raises(InputError) as caught:
        read(content, name)
    [problem] = caught.value.problems
    assert message in problem


def test_topohub_names():
    pytest.importorskip("topohub")
    germany = named("topohub:sndlib/germany50").substrate
    assert (len(germany.switches), len(germany.links)) == (50, 88)
    assert all(0 < link.delay_ms < 2 for link in germany.links)
    assert {link.delay_ms for link in named("topohub:sndlib/atlanta").substrate.links} == {1}
    assert not named("topohub:gabriel/25/0").warnings
    assert "New York" in named("topohub:topozoo/abilene").substrate.switch_index
    for wrong in ("sndlib/germany5", "germany50", "../data/sndlib/germany50"):
        with pytest.raises(InputError, match='did you mean "topohub:sndlib/germany50"'):
            named(f"topohub:{wrong}")


def test_without_topohub_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "topohub", None)
    with pytest.raises(InputError, match=r"pip install '\.\[topohub\]'"):
        named("topohub:sndlib/polska")


def test_the_edge_list_in_the_manual(read):
    manual = (Path(__file__).parents[2] / "docs/network-file.md").read_text(encoding="utf-8")
    network = read(manual.partition("```csv\n")[2].partition("```")[0])
    assert [link.bandwidth for link in network.substrate.links] == [10_000, 2500, 1000]


def test_a_position_too_large_for_a_float_is_ignored(read):
    network = read(JSON.replace("9.0", "9" * 400), "m.json")
    assert "the coordinates are ignored" in network.warnings[0]

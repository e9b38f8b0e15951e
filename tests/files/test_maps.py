import pytest

from ryu_psr import InputError, load_network

GML = """
Creator "by [hand]"
graph [
  node [ id 0 label "Orl&#233;ans" Latitude 0 Longitude 0 cpu 8 Country "France" ]
  node [ id 1 label "Paris" Latitude 0 Longitude 9 ]
  node [ id 2 label "Paris" ]
  node [ id 7 ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 ]
  edge [ source 0 target 1 bandwidth "100M" km 400 name "radio" ]
  edge [ source 1 target 2 ]
  edge [ source 7 target 7 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="{}"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d" for="edge" attr.name="delay_ms" attr.type="double"/>
  <graph edgedefault="directed">
    <node id="Orléans"/><node id="010"/>
    <edge source="Orléans" target="010"><data key="d">2.5</data></edge>
    <edge source="010" target="Orléans"><data key="d">2.5</data></edge>
  </graph>
</graphml>
"""


@pytest.fixture
def mapped(write):
    def mapped(content=GML, name="map.gml", more=""):
        write(content, f"maps/{name}")
        network = f"version: 1\nsubstrate: {{file: {name}, {more}}}"
        return load_network(write(network, "maps/net.yaml"))

    return mapped


def links(network):
    return [(link.name, link.bandwidth, round(link.delay_ms)) for link in network.substrate.links]


def test_a_map_with_the_quirks_of_the_topology_zoo(mapped):
    network = mapped(more="defaults: {bandwidth: 5}")
    assert list(network.substrate.switch_index) == ["Orléans", "Paris", "Paris-2", "7"]
    assert links(network) == [
        ("Orléans--Paris", 2500, 5),
        ("radio", 100, 2),
        ("Paris--Paris-2", 5, 1),
    ]
    [warning] = network.warnings
    assert warning.endswith('edge "7" to "7": left out, since it is a loop')


def test_gml_may_be_latin_1(mapped):
    assert mapped(GML.replace("&#233;", "é").encode("latin-1")).substrate == mapped().substrate


@pytest.mark.parametrize(
    ("declared", "saved"), [("utf-8", "utf-8"), ("utf-8", "utf-16"), ("windows-1252", "cp1252")]
)
def test_graphml_with_an_arc_each_way(mapped, declared, saved):
    [link] = mapped(GRAPHML.format(declared).encode(saved), "map.GraphML").substrate.links
    assert (link.name, link.delay_ms) == ("Orléans--010", 2.5)


def test_a_switch_entry_changes_only_what_it_gives(mapped):
    network = mapped(more="switches: {Orléans: {datacenter: true}, Pariss: {}}")
    switch = network.substrate.switches[0]
    assert (switch.cpu, switch.datacenter) == (8, True)
    assert "switches.Pariss: is not in the map, and has no link" in network.warnings[-1]


@pytest.mark.parametrize(
    ("name", "bandwidths"),
    [("null", [7, 7, 1000]), ("radio", [2500, 7, 1000]), ("new", [2500, 100, 1000, 7])],
)
def test_a_link_entry_changes_a_pair_or_one_link_or_adds_one(mapped, name, bandwidths):
    network = mapped(more=f"links: [{{between: [Paris, Orléans], name: {name}, bandwidth: 7}}]")
    assert [link.bandwidth for link in network.substrate.links] == bandwidths


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("graph [ node [", "map.gml", "not a valid map"),
        ("graph [ edge [ source 1 target 2 ] ]", "map.gml", "undefined source"),
        pytest.param("graph [" + " a [" * 5000, "map.gml", "nested too deep", id="deep"),
        ("<graphml", "map.graphml", "not a valid map"),
        (GML, "map.dot", "expected one of .gml, .graphml"),
        (GML.replace("cpu 8", "cpu -8"), "map.gml", 'node "Orléans": cpu: must not be negative'),
        (GML.replace("km 400", 'km "far"'), "map.gml", 'edge "Orléans" to "Paris": expected a'),
    ],
)
def test_a_bad_map_is_one_error_at_the_key_that_names_it(mapped, content, name, message):
    with pytest.raises(InputError) as caught:
        mapped(content, name, "links: [{between: [Paris, Orléans]}]")
    [problem] = caught.value.problems
    assert problem.startswith(f"maps/net.yaml:2: substrate.file: maps/{name}: ")
    assert message in problem

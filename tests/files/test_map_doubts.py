"""What could be misread in a map is read right, or draws a message."""

import pytest

from ryu_psr import InputError, load_network

GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="b" for="edge" attr.name="bandwidth" attr.type="double"><default>40</default></key>
<graph edgedefault="undirected"><node id="a">%s</node><node id="b"/><edge source="a" target="b"/>
</graph></graphml>"""


@pytest.fixture
def read(write):
    return lambda name, text: load_network({"version": 1, "substrate": {"file": write(text, name)}})


def test_a_graphml_default_counts(read):
    assert read("m.graphml", GRAPHML % "").substrate.links[0].bandwidth == 40


def test_a_label_keeps_its_digits_anywhere_on_a_line(read):
    text = 'graph [ node [ id 0 label 010 ] node [ id 1 label 1e3 ] node [ id 2 label "label 7" ] ]'
    assert list(read("m.gml", text).substrate.switch_index) == ["010", "1e3", "label 7"]


@pytest.mark.parametrize(
    ("name", "text"),
    [("m.csv", "source,target\na,b\nSource,Target\n"), ("m.txt", "Node A\tNode B\na\tb\n")],
)
def test_a_header_is_no_link(read, name, text):
    assert list(read(name, text).substrate.link_index) == ["a--b"]


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("m.txt", "Backbone links\nsource target\na b\n", "line 2 is read as a link"),
        ("m.gml", 'graph [ node [ id 0 label "Łomża" ] ]'.encode("cp1250"), "read as Latin-1"),
        ("m.gml", 'graph [ node [ id 0 Latitude "47,3" Longitude 8 ] ]', "position of"),
    ],
)
def test_a_doubt_draws_a_warning(read, name, text, warning):
    assert warning in str(read(name, text).warnings)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.graphml", GRAPHML % '<graph><node id="c"/></graph>', "nests one graph"),
        (
            "m.gml",
            'graph [ node [ id 0 label "Łódź" ] ]'.encode("cp1250"),
            "save the file as UTF-8",
        ),
        ("m.json", '{"nodes": [{"id": 1}], "links": [], "edges": []}', "keep one"),
    ],
)
def test_what_cannot_be_read_right_is_refused(read, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(name, text)

import math
from dataclasses import replace
from html.parser import HTMLParser
from itertools import combinations

import networkx as nx
import pytest

from ryu_psr.model import Substrate
from ryu_psr.report.layout import layout
from ryu_psr.report.plan import plan_page
from tests.networks import network, node, slice_of, substrate
from tests.plans import planned, quake

NASTY = "</script><img src=x>'\"{{ 1 }}"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(str(text))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def looks(self, kind):
        found = (attrs for _, attrs in self.tags if attrs.get("class") == kind)
        return [attrs.get("data-looks") or attrs.get("data-look") for attrs in found]


@pytest.fixture(scope="module")
def page():
    line = substrate([(0, 1), (0, 2)])
    line = replace(line, switches=(replace(line.switches[0], name=NASTY), *line.switches[1:]))
    net = network(line, slice_of([0, node(1, 2, at=1, cpu=1)], [(0, 1)], name=NASTY))
    return Page(plan_page([planned(net, quake(line, (1,), (), switches=[1]))], NASTY))


def test_names_stay_text_and_nothing_is_fetched(page):
    assert NASTY in page.text
    assert [tag for tag, _ in page.tags if tag in ("script", "img", "link")] == ["script"]
    assert not any({"src", "href"} & attrs.keys() for _, attrs in page.tags)


def test_the_map_has_each_stage(page):
    assert page.looks("switch") == ["plain", "failed marked plain", "plain"]
    assert page.looks("link")[:2] == ["unused plain plain", "plain"]
    assert f"{NASTY}.n1 from s1 to s2" in page.text


def test_an_empty_network_has_a_page():
    empty = Substrate()
    assert "0 of 0" in plan_page([planned(network(empty), quake(empty))], "nothing")


def placed(graph, positions):
    base = substrate(graph)
    switches = list(base.switches)
    for index, (north, east) in positions.items():
        switches[index] = replace(switches[index], latitude=north, longitude=east)
    return replace(base, switches=tuple(switches))


@pytest.mark.parametrize(
    "base",
    [
        placed(nx.path_graph(6), {}),
        placed(nx.path_graph(500), {}),
        placed(nx.path_graph(5), {0: (1, 179), 1: (1, 179), 2: (2, -179), 4: (5, 178)}),
    ],
)
def test_every_switch_has_a_place_of_its_own_in_view(base):
    points, height = layout(base, 700, 500, 30)
    assert all(29 < x < 671 and 29 < y < height - 29 for x, y in points)
    assert min(math.dist(a, b) for a, b in combinations(points, 2)) > 1


def test_north_is_up_and_east_is_right_across_the_date_line():
    (west, east), _ = layout(placed(nx.path_graph(2), {0: (0, 179), 1: (1, -179)}), 700, 500, 30)
    assert east[0] > west[0]
    assert east[1] < west[1]


def test_a_map_is_not_cut_opposite_its_first_switch():
    easts = [-120, -70, 0, 80]
    base = placed(nx.path_graph(4), {n: (0, east) for n, east in enumerate(easts)})
    points, _ = layout(base, 700, 500, 30)
    assert points == sorted(points)

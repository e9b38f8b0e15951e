import json
from dataclasses import replace

from ryu_psr import Network, place_controllers
from ryu_psr.report.sites import sites_page
from tests.report.test_plan_page import NASTY, Page
from tests.sites import wired


def test_the_map_shows_controllers_their_paths_and_who_is_too_far():
    base = wired([(0, 1), (1, 2), (1, 2), (2, 3)], [1, 7, 2, 9], switches=5).substrate
    base = replace(
        base, switches=(base.switches[0], replace(base.switches[1], name=NASTY), *base.switches[2:])
    )
    clusters = [["s0", NASTY], ["s0", "s2", "s3"]]
    sites = place_controllers(Network(base), clusters=clusters, sites=[NASTY, "s2"], max_delay_ms=5)
    page = Page(sites_page(sites, base, NASTY))
    assert page.looks("switch") == ["plain", "marked", "marked", "failed", "failed"]
    assert page.looks("link")[:4] == ["plain", "plain", "marked", "plain"]
    (overlays,) = (attrs["data-overlays"] for tag, attrs in page.tags if tag == "figure")
    assert json.loads(overlays) == [[[[0, 1, 4], [0]], [[2, 3], [3]]]]
    assert NASTY in page.text
    assert "no path to a controller from s4" in page.text
    assert [tag for tag, _ in page.tags if tag in ("script", "img", "link")] == ["script"]


def test_an_empty_network_has_a_page():
    assert "proven optimal" in sites_page(place_controllers(Network()), Network().substrate, "none")

"""The dashboard in headless Chromium, on the real API and simulated switches."""

import json
import math
import os
import re
import shutil
from itertools import combinations

import networkx as nx
import pytest
from playwright.sync_api import expect, sync_playwright

from ryu_psr.instances.front import create_front
from tests.service.served import Served

TOKEN = "a-token-of-twenty-ch"
NASTY = "<img src=x>"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        (pytest.fail if in_ci else pytest.skip)("the dashboard's tests need chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A script's error, or anything that the page's policy blocks, fails the test."""
    problems = []
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("console", lambda line: problems.append(line.text))
        yield page
    assert [text for text in problems if not text.startswith("Failed to load resource")] == []


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path) as running:
        yield running.start()


def visit(page, served):
    page.goto(f"http://{served.listen()}/")
    expect(page.locator("#readiness")).to_have_text("✓ Ready")


def part(page, key):
    return page.locator(f"#map [data-key={json.dumps(key)}]")


def keys(page, selector):
    return page.locator(f"#map {selector}").evaluate_all("all => all.map(e => e.dataset.key)")


def points(page):
    expect(page.locator("#map .switch").first).to_have_attribute("transform", re.compile("."))
    return page.locator("#map .switch").evaluate_all(
        "all => all.map(e => e.transform.baseVal[0].matrix).map(({e, f}) => [e, f])"
    )


def test_the_files_need_no_token_and_come_from_every_instance(tmp_path):
    front = create_front(lambda _: None, lambda: ["no planner"], lambda: False, TOKEN)
    with Served(tmp_path, TOKEN) as served:
        for web in served.web, front.test_client():
            for route in "/", "/dashboard/main.js", "/dashboard/page.css":
                with web.get(route) as answer:
                    assert answer.status_code == 200
                    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]
            assert web.get("/dashboard/absent.js").status_code == 404
            assert web.get("/api/v1/topology").status_code == 401


def test_it_follows_failures_with_their_reasons_events_and_plan(page, served):
    visit(page, served)
    expect(page.locator("#plan")).to_have_text("Nothing is down.")
    page.get_by_role("button", name="video").click()
    expect(part(page, "links s2--s5")).to_contain_class("picked")

    served.do(served.sim.kill, 1)
    expect(part(page, "switches s2")).to_have_attribute("data-look", "failed")
    expect(part(page, "links s2--s5")).to_have_attribute("data-look", "unused")
    expect(part(page, "links s4--s5")).to_contain_class("picked")
    assert keys(page, ".picked") == ["links s4--s5", "switches s4", "switches s5"]
    expect(page.get_by_role("button", name="video")).to_be_focused()
    expect(page.get_by_role("row", name="switch s2 failed")).to_contain_text(re.compile(r"\d m?s$"))

    served.do(served.sim.kill, 0)
    expect(page.locator("#slices li").first).to_contain_text("sensor is on failed switch s1")
    expect(page.locator("#figures")).to_contain_text("Slices up1 of 2")
    expect(page.locator("#plan")).to_contain_text("Repair next: s1")
    expect(page.get_by_role("img", name="Slices serving, by stage: 50%, 100%")).to_be_visible()


def test_it_shows_load_drains_datacenters_and_sites(page, served):
    served.sim.rates[served.sim.cables[1][1]] = 400
    assert served.web.put("/api/v1/drains/links/s1--s4").status_code == 200
    assert served.web.put("/api/v1/damage/datacenters/s2").status_code == 200
    visit(page, served)
    expect(page.locator("#labels .share")).to_have_text(["40%"])
    page.get_by_label("Link width").select_option("Reserved")
    expect(page.locator("#labels .share")).to_have_text(["10%", "1%", "1%"])
    expect(part(page, "links s1--s4")).to_have_attribute("data-look", "drained")
    expect(part(page, "switches s2").locator("[data-look=failed] rect")).to_be_visible()
    expect(page.locator("#map .site").first).to_be_visible()
    sites = served.get("placement")["placement"]["controllers"]
    assert set(keys(page, ".switch:has(.site)")) == {f"switches {site}" for site in sites}


def test_what_if_works_by_keyboard_and_by_pointer_and_changes_nothing(page, served):
    visit(page, served)
    before, detail, outcome = (
        served.get("slices"),
        page.locator("#detail"),
        page.locator("#outcome"),
    )
    page.get_by_label("Switch or link").fill(" S2")
    page.keyboard.press("Enter")
    expect(detail).to_contain_text("Switch s2: up, 2 links, datacenter")
    page.keyboard.press("Enter")
    expect(outcome).to_contain_text("1 slice hit, 1 of 1 link recovered.")
    expect(outcome).to_contain_text("moves video.cache from s2 to s4")
    expect(page.locator("#arrows path")).to_have_count(1)
    page.keyboard.press("l")
    expect(detail).to_contain_text("Link s1--s2")
    page.keyboard.press("l")
    expect(detail).to_contain_text("100 Mbit/s reserved, capacity 1 Gbit/s")

    part(page, "switches s4").click()
    expect(outcome).to_contain_text("video would be ✕ down")
    assert keys(page, "[data-look=supposed]") == ["switches s2", "switches s4"]
    assert served.get("slices") == before
    page.get_by_role("button", name="Take back s4").press("Enter")
    expect(outcome).to_contain_text("video would be ✓ up")

    served.do(served.sim.kill, 3)
    expect(outcome).to_contain_text("video would be ✕ down")
    page.get_by_role("button", name="Clear").click()
    expect(page.locator("#map [data-look=supposed]")).to_have_count(0)


def test_names_stay_text_and_places_and_parallel_links_stay_apart(page, tmp_path):
    ends = {NASTY: {"candidates": [NASTY]}, "b": {"candidates": ["__proto__"]}}
    network = {
        "version": 1,
        "substrate": {
            "switches": {
                NASTY: {"dpid": 1, "latitude": 0, "longitude": 179},
                "__proto__": {"dpid": 2, "latitude": 1, "longitude": -179},
                "nowhere": {"dpid": 3},
            },
            "links": [{"between": [NASTY, "__proto__"]}] * 2 + [{"between": [NASTY, "nowhere"]}],
        },
        "slices": {
            NASTY: {
                "survives": 1,
                "nodes": ends,
                "links": [{"between": list(ends), "bandwidth": 1}],
            }
        },
    }
    (tmp_path / "network.yaml").write_text(json.dumps(network))
    with Served(tmp_path) as served:
        served.do(lambda: [served.sim.connect(switch) for switch in range(3)])
        visit(page, served)
        west, east, nowhere = points(page)
        assert (east[0] > west[0], east[1] < west[1]) == (True, True)
        assert 0 < math.dist(west, nowhere) < math.dist(east, nowhere)

        page.get_by_role("button", name=NASTY).click()
        expect(page.locator("#map .link.picked")).to_have_count(2)
        expect(page.locator("#map .link.spare")).to_have_count(1)
        wires = page.locator("#map .picked .wire").all()
        assert wires[0].get_attribute("d") != wires[1].get_attribute("d")

        page.locator("#map").press("ArrowRight")
        page.keyboard.press("Enter")
        expect(page.locator("#outcome")).to_contain_text(f"{NASTY} is on failed switch {NASTY}")
        page.keyboard.press("ArrowRight")
        page.keyboard.press("ArrowRight")
        expect(page.locator("#detail")).to_contain_text("Switch __proto__")
        expect(page.locator("#labels")).to_contain_text(NASTY)
        expect(page.locator("img")).to_have_count(0)


def test_it_asks_for_the_token_and_keeps_it_for_the_tab(page, tmp_path):
    with Served(tmp_path, TOKEN) as served:
        page.goto(f"http://{served.listen()}/")
        field = page.get_by_label("needs its token")
        field.fill("wrong ✓")
        field.press("Enter")
        expect(page.get_by_text("That token was refused.")).to_be_visible()
        expect(page.locator("main")).to_be_hidden()
        field.fill(TOKEN)
        field.press("Enter")
        expect(page.locator("#readiness")).to_contain_text("Not ready")
        page.reload()
        expect(page.locator("#map .switch")).to_have_count(5)
        assert TOKEN not in page.url


def test_it_says_when_it_has_lost_the_controller_and_catches_up(page, served, tmp_path_factory):
    visit(page, served)
    lost = page.locator("#lost")
    page.route("**/api/**", lambda route: route.abort())
    expect(lost).to_contain_text("Lost the controller: it does not answer. What you see is from")

    front = create_front(lambda _: None, lambda: ["no planner"], lambda: False, None)
    served.app.wsgi_app = front.wsgi_app
    page.unroute("**/api/**")
    expect(lost).to_contain_text("Lost the controller: no planner.")

    with Served(tmp_path_factory.mktemp("restarted")) as restarted:
        restarted.start().do(restarted.sim.cut, 0)
        served.app.wsgi_app = restarted.app.wsgi_app
        expect(lost).to_be_hidden()
        expect(part(page, "links s1--s2")).to_have_attribute("data-look", "failed")
        expect(page.locator("#events")).to_contain_text("Some events may be missing")


def test_it_polls_when_no_seat_is_free(page, served):
    page.route(re.compile("wait="), lambda route: route.fulfill(status=429))
    visit(page, served)
    served.do(served.sim.cut, 0)
    expect(page.locator("#events")).to_contain_text("link s1--s2 failed")
    expect(page.locator("#lost")).to_be_hidden()


def test_500_switches_have_room_and_can_be_found(page, served):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(25, 20))
    topology = {
        "switches": {f"n{n}": {"up": n != 7, "connected": True} for n in grid},
        "links": [
            {"name": f"n{a}--n{b}", "between": [f"n{a}", f"n{b}"], "up": 7 not in (a, b)}
            for a, b in grid.edges
        ],
    }
    page.route("**/topology", lambda route: route.fulfill(json=topology))
    visit(page, served)
    at, box = points(page), page.locator("#map").bounding_box()
    assert len(at) == 500
    assert all(0 < x < box["width"] and 0 < y < box["height"] for x, y in at)
    assert min(math.dist(a, b) for a, b in combinations(at, 2)) > 8
    expect(page.locator("#labels text")).to_have_text(["n7"])
    page.get_by_label("Switch or link").fill("n250")
    page.keyboard.press("Enter")
    for name in "n250", "n251":
        expect(page.locator("#labels").get_by_text(name)).to_be_visible()
    page.keyboard.press("0")
    expect(page.locator("#labels text")).to_have_text(["n7", "n250"])

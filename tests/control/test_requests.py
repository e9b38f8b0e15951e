"""Reloads, slices of the API, drains and reroutes."""

from dataclasses import replace

import networkx as nx
import pytest

from ryu_psr import InputError
from ryu_psr.control.deciding import requests
from tests import networks as make
from tests.delivery import check_delivery, losing_nothing
from tests.simulation import Simulation, with_hosts

PAIR = "nodes: {x: {at: s0}, y: {at: s3}}\nlinks: [{between: [x, y], bandwidth: %s}]"


def path(sim, name="a"):
    return " ".join(sim.status.slices()[name]["links"][0]["path"])


def edited(file, name, **changes):
    return replace(file, slices=file.slices | {name: replace(file.slices[name], **changes)})


def test_a_reload_of_the_same_file_sends_nothing(sim, log):
    sim.cut(0)
    sim.rest()
    sim.sent(), log()
    sim.reload(sim.file)
    sim.rest()
    assert sim.sent() == []
    assert log()[0].startswith("requested: nothing moved")


def test_reordering_the_file_moves_nothing(sim):
    sim.cut(0)
    sim.settle()
    sim.mend(0)
    sim.rest()
    before, substrate, _ = sim.status.slices(), sim.file.substrate, sim.sent()
    links = tuple(replace(link, name=f"new {link.name}") for link in reversed(substrate.links))
    sim.reload(replace(sim.file, substrate=replace(substrate, links=links)))
    sim.rest()
    assert (sim.status.slices(), sim.sent()) == (before, [])


def test_adding_and_removing_a_slice_spares_the_other_and_leaves_nothing(sim):
    both, rules = sim.file, len(sim.rules())
    with losing_nothing(sim, "b"):
        sim.reload(replace(both, slices={"b": both.slices["b"]}))
        sim.rest()
        assert not any(sim.deliveries(host) for host in sim.hosts if host.slice == "a")
        assert sim.rules() == sim.rules_from_scratch()
        sim.reload(both)
    assert (sim.reaches(), len(sim.rules())) == (True, rules)


def test_a_new_pin_moves_a_node_without_loss(sim):
    first, second = sim.file.slices["a"].nodes
    with losing_nothing(sim, "a", "b"):
        sim.reload(edited(sim.file, "a", nodes=(first, replace(second, at=4))))
    assert path(sim) == "s0 s5 s4"
    move = next(event for event in sim.published if event["kind"] == "move")
    assert [move[key] for key in ("slice", "node", "from", "to")] == ["a", "n1", "s2", "s4"]


def test_a_port_passes_to_another_slice(sim):
    a, b = sim.file.slices["a"], sim.file.slices["b"]
    check_delivery(sim)
    port = sim.serving("b")[0].port
    file = edited(sim.file, "b", nodes=(replace(b.nodes[0], ports=()), b.nodes[1]))
    sim.reload(edited(file, "a", nodes=(a.nodes[0], replace(b.nodes[0], name="n1"))))
    sim.rest()
    assert sim.deliveries(sim.serving("a")[0]) == {port: 1}
    assert not sim.deliveries(sim.serving("b")[1])


def test_a_link_that_leaves_the_flood_tree_loses_no_frame():
    tenant = make.slice_of([0, 1, 2, 3], [(0, 1), (1, 2), (2, 3), (3, 0)])
    sim = Simulation(with_hosts(make.network(make.substrate(nx.cycle_graph(4)), tenant)))
    with losing_nothing(sim, "a"):
        sim.run(0.1)
        sim.reload(edited(sim.file, "a", links=tenant.links[1:]))
    assert len(sim.status.slices()["a"]["links"]) == 3


def test_an_edit_that_would_lose_a_running_slice_is_refused(sim):
    [link] = sim.file.slices["a"].links
    with pytest.raises(requests.ConflictError, match="slice a is running, and would be rejected"):
        sim.reload(edited(sim.file, "a", links=(replace(link, bandwidth=101),)))


def test_a_slice_that_grows_gives_way_to_one_that_does_not(sim):
    sim.request(requests.put_slice, "x", PAIR.replace("s3", "s1") % 80)
    sim.rest()
    kept, [link] = path(sim, "x"), sim.file.slices["a"].links
    assert kept == "s0 s1"
    sim.reload(edited(sim.file, "a", weight=9, links=(replace(link, bandwidth=30),)))
    assert (path(sim, "x"), path(sim)) == (kept, "s0 s5 s4 s3 s2")


def test_a_slice_of_the_api_outlasts_a_restart_and_yields_to_the_file(sim):
    sim.request(requests.put_slice, "x", PAIR % 5)
    sim.restart()
    sim.settle()
    assert sim.state("x") == "up"
    sim.reload(replace(sim.file, slices=sim.file.slices | {"x": make.slice_of([1], name="x")}))
    assert sim.status.slices()["x"]["nodes"] == {"n0": "s1"}
    assert not sim.core.state.requested.slices


@pytest.mark.parametrize(
    ("name", "text", "error"),
    [
        ("a", PAIR % 5, "slice a is in the network file"),
        ("x", PAIR % 500, "slice x rejected"),
        ("x", PAIR % -1, r"slice x:2: links\[0\].bandwidth"),
        ("x", "nodes: {n: {ports: ['s0:100']}}", "already belongs to slices.a.nodes.n0"),
        ("x", "[]", "expected keys"),
        ("x", "version: 1\nnodes: {n: {}}", "version: unknown key"),
    ],
)
def test_a_wrong_slice_is_refused(sim, name, text, error):
    with pytest.raises(InputError, match=error):
        sim.request(requests.put_slice, name, text)


@pytest.mark.parametrize(("kind", "name"), [("links", "s0--s1"), ("switches", "s1")])
def test_a_drain_loses_nothing_and_holds_until_it_is_undone(sim, kind, name):
    with losing_nothing(sim, "a", "b"):
        sim.request(requests.drain, kind, name, drained=True)
    assert path(sim) == "s0 s5 s4 s3 s2"
    sim.request(requests.reroute, [], move_nodes=False)
    assert path(sim) == "s0 s5 s4 s3 s2"
    sim.cut(3)
    sim.rest()
    assert sim.state() == "down"
    sim.request(requests.drain, kind, name, drained=False)
    assert path(sim) == "s0 s1 s2"


def test_a_slice_that_cannot_leave_stays_up_and_says_why(sim):
    with losing_nothing(sim, "a"):
        sim.request(requests.drain, "switches", "s0", drained=True)
    assert sim.status.drained()["slices_left"] == ["a"]
    assert "n0" in sim.core.state.staying["a"]


def test_a_reroute_goes_back_to_the_cheaper_path_without_loss(sim):
    sim.cut(0)
    sim.settle()
    sim.mend(0)
    sim.rest()
    with losing_nothing(sim, "a", "b"):
        sim.request(requests.reroute, ["a"], move_nodes=False)
    assert path(sim) == "s0 s1 s2"


def test_a_planned_move_waits_for_a_stalled_switch_and_no_other_slice_does(sim):
    with losing_nothing(sim, "a"):
        sim.request(requests.drain, "links", "s0--s1", drained=True)
        sim.stalled.add(sim.dpids[3])
        sim.run(5)
        assert sim.status.not_ready == "waiting for s3 to confirm"
        sim.request(requests.put_slice, "x", "nodes: {n: {at: s4, ports: ['s4:900', 's4:901']}}")
        ports = sim.add_port(4, 900), sim.add_port(4, 901)
        sim.run(0.1)
        assert sim.deliveries(sim.hosts[0]._replace(port=ports[0])) == {ports[1]: 1}
        sim.stalled.clear()


def test_renaming_keeps_drains_and_leaves_a_pinned_path_where_it_went(sim):
    [link] = sim.file.slices["a"].links
    sim.reload(edited(sim.file, "a", links=(replace(link, path=(0, 1)),)))
    sim.request(requests.drain, "switches", "s1", drained=True)
    sim.request(requests.drain, "links", "s0--s1", drained=True)
    substrate = sim.file.substrate
    switches = tuple(replace(switch, name=switch.name.upper()) for switch in substrate.switches)
    links = tuple(replace(link, name=link.name.upper()) for link in substrate.links)
    sim.reload(replace(sim.file, substrate=replace(substrate, switches=switches, links=links)))
    assert sim.status.drained() == {"switches": ["S1"], "links": ["S0--S1"], "slices_left": []}
    assert path(sim) == "S0 S5 S4 S3 S2"


def test_a_link_that_is_unplugged_and_struck_from_the_file_is_gone(sim):
    sim.cut(5)
    sim.rest()
    substrate = sim.file.substrate
    sim.reload(replace(sim.file, substrate=replace(substrate, links=substrate.links[:5])))
    sim.rest()
    sim.restart()
    sim.rest()
    assert (len(sim.status.topology()["links"]), sim.status.plan()["plan"]) == (5, None)


def test_a_reroute_moves_no_node_unasked(ring):
    sim = Simulation(ring(strategy="fixed"))
    sim.request(requests.drain, "links", "s0--s1", drained=True)
    sim.kill(2)
    sim.settle()
    sim.request(requests.reroute, [], move_nodes=False)
    assert sim.status.slices()["a"]["nodes"]["n1"] == "s2"


def test_an_edit_made_while_it_was_stopped_publishes_its_move(sim):
    first, second = sim.file.slices["a"].nodes
    sim.file = edited(sim.file, "a", nodes=(first, replace(second, at=4)))
    sim.restart()
    assert [(e["from"], e["to"]) for e in sim.published if e["kind"] == "move"] == [("s2", "s4")]

from pathlib import Path

import pytest

import ryu_psr
from ryu_psr import InputError, load_network
from ryu_psr.lab.wiring import Wiring


def wire(switches, **nodes):
    """Switches in a line, and one slice whose nodes are not linked to each other."""
    names = list(nodes)
    return Wiring(
        load_network(
            {
                "version": 1,
                "substrate": {
                    "switches": {name: {"dpid": i + 1} for i, name in enumerate(switches)},
                    "links": [{"between": switches[i : i + 2]} for i in range(len(switches) - 1)],
                },
                "slices": {
                    "x": {
                        "nodes": nodes,
                        "links": [
                            {"between": [names[0], name], "bandwidth": 1} for name in names[1:]
                        ],
                    }
                },
            }
        )
    )


def homes(wiring):
    switches = wiring.network.substrate.switches
    return {host.port.name: switches[host.port.switch].name for host in wiring.hosts}


def test_a_port_sits_on_the_candidate_that_its_name_starts_with():
    wiring = wire(["s2", "s21", "s2-b"], n={"at": "s2", "ports": ["s21-v", "s2-v", "s2-b-v"]})
    assert homes(wiring) == {"s21-v": "s21", "s2-v": "s2", "s2-b-v": "s2-b"}


def test_any_other_named_port_sits_where_the_node_starts():
    wiring = wire(["s1", "s2", "s3"], m={"at": "s3", "ports": ["vm1"]}, n={"ports": ["vm2"]})
    start = ryu_psr.embed(wiring.network).slices["x"]["nodes"]["n"]
    assert homes(wiring) == {"vm1": "s3", "vm2": start}


def test_cables_take_the_ports_that_hosts_leave():
    wiring = wire(["s1", "s2"], n={"ports": ["vm", "s1-eth1", "s1:3"], "candidates": ["s1"]})
    numbers = {host.port.name: host.port.number for host in wiring.hosts}
    assert numbers == {"s1-eth1": 1, "vm": 2, "s1-eth3": 3}
    assert [(port.name, port.number) for port in wiring.cables[0]] == [
        ("s1-eth4", 4),
        ("s2-eth1", 1),
    ]


def test_standby_hosts_share_an_address_and_hosts_on_one_switch_do_not():
    wiring = wire(["s1", "s2"], n={"ports": ["s1-a", "s1-b", "s2-a"]})
    first, second, standby = ((host.address, host.mac) for host in wiring.hosts)
    assert first == standby
    assert first[0] != second[0]
    assert first[1] != second[1]


def test_every_slice_uses_the_same_addresses():
    wiring = Wiring(load_network(Path(__file__).with_name("bare.yaml")))
    assert {(host.node, str(host.address)) for host in wiring.hosts} == {
        ("a", "10.0.0.1"),
        ("b", "10.0.0.2"),
    }


def test_any_switch_names_become_distinct_interface_names():
    switches = ["Frankfurt am Main", "Frankfurt an der Oder", "lo", "7", "$(id)", "Zürich", "vm"]
    wiring = wire(switches, n={"at": "7", "ports": ["vm", "Frankfurt am Main:65000"]})
    ports = [host.port for host in wiring.hosts] + [p for cable in wiring.cables for p in cable]
    names = [*wiring.bridges, *(port.name for port in ports), "lo"]
    assert len(set(names)) == len(names)
    for name in names:
        assert len(name) <= 15
        assert name.isascii()
        assert name.replace("-", "_").isidentifier()


@pytest.mark.parametrize("port", ["a;b", "$(id)", "-x", "lo", "s1:65280"])
def test_a_port_that_the_lab_cannot_make_is_bad_input(port):
    with pytest.raises(InputError, match=r"slices\.x\.nodes\.n\.ports: "):
        wire(["s1", "s2"], n={"at": "s1", "ports": [port]})

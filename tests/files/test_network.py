import copy
import math
from pathlib import Path

import pytest
import yaml

from ryu_psr import load_network
from ryu_psr.model import Link, Node, Settings, Slice, SliceLink, Switch

RING = """\
version: 1
substrate:
  switches: {s1: {datacenter: true}, s2: {}, s3: {}, s14: {}}
  links:
    - {between: [s1, s2]}
    - {between: [s2, s3]}
    - {between: [s1, s3]}
    - {between: [s2, s1], name: north}
"""


def with_slice(nodes="a: {}, b: {}", link="bandwidth: 1", extra=""):
    links = f"[{{between: [a, b], {link}}}]"
    return f"{RING}slices:\n  v: {{nodes: {{{nodes}}}, links: {links}, {extra}}}\n"


def test_defaults(load):
    network = load(with_slice())
    assert network.substrate.switches[1] == Switch("s2", 2, math.inf)
    assert network.substrate.links[0] == Link("s1--s2", (0, 1), 1000, 1, 1)
    assert network.slices == {"v": Slice("v", (Node("a"), Node("b")), (SliceLink((0, 1), 1),))}
    assert (network.settings, network.warnings) == (Settings(), ())


def test_every_key_reaches_the_model(write):
    source = """
        version: 1
        substrate:
          defaults: {bandwidth: 2G, cpu: 9, cost: 3, delay_ms: 4}
          switches:
            s1: {dpid: 5, cpu: unlimited, datacenter: yes, utility: 2, orchestrator: true}
            s2:
          links:
            - {between: [s1, s2]}
            - {between: [s2, s1], name: b, bandwidth: 7, cost: 0, delay_ms: 0.5}
        slices:
          v:
            weight: 10
            survives: 1
            connectivity: content
            nodes:
              a: {candidates: [s1], cpu: 4, datacenter: true, ports: [s1-eth1, "s1:4"], at: s1}
              b:
            links: [{between: [b, a], bandwidth: 0, penalty: 3, path: [s2, s1], via: [b]}]
        controller: {api: "[::]:1", state: s.db, strategy: limited, max_moves: [2, 0],
          objective: priority, probe_interval_ms: 5, startup_wait_s: 0}
    """
    network = load_network(write(source, "etc/net.yaml"))
    assert network.substrate.switches == (
        Switch("s1", 5, math.inf, True, 2, True, utility_given=True),
        Switch("s2", 2, 9),
    )
    assert network.substrate.links == (
        Link("s1--s2", (0, 1), 2000, 3, 4),
        Link("b", (1, 0), 7, 0, 0.5),
    )
    nodes = Node("a", (0,), 4, True, ("s1-eth1", (0, 4)), 0), Node("b", at=1)
    links = (SliceLink((1, 0), 0, 3, (1,)),)
    assert network.slices["v"] == Slice("v", nodes, links, 10, 1, "content")
    state = str(Path.cwd() / "etc/s.db")
    assert network.settings == Settings(
        api=("::", 1),
        state=state,
        strategy="limited",
        max_moves=(2, 0),
        objective="priority",
        probe_interval_ms=5,
        startup_wait_s=0,
    )


def test_an_etcd_url_is_kept(load):
    network = load(RING + "controller: {state: 'etcd://db:2379/psr'}")
    assert network.settings.state == "etcd://db:2379/psr"


def test_a_mapping_is_read_like_a_file_and_left_unchanged(load):
    source = yaml.safe_load(with_slice())
    source["substrate"]["links"][0]["between"] = ("s1", "s2")
    before = copy.deepcopy(source)
    assert load_network(source) == load(with_slice())
    assert source == before


def test_a_path_takes_the_first_of_parallel_links_unless_via_says(load):
    def hops(via):
        network = load(with_slice(link=f"bandwidth: 1, path: [s3, s2, s1], via: [{via}]"))
        return network.slices["v"].links[0].path

    assert (hops(""), hops("north")) == ((1, 0), (1, 3))


def test_every_error_comes_at_once_in_the_order_of_the_lines(problems):
    assert problems("""
        version: 1
        substrate:
          switches:
            s4: {cpu: -1}
            s14: {dpid: 1}
            s2: {dpid: 0x1}
            s4: {}
          links:
            - {between: [s4, s5], bandwith: 1}
        slices:
          video:
            nodes:
              cache:
                cpu: .nan
                candidates:
                  - s2
                  - s41
            links:
              - between: [cache, cach]
    """) == [
        'net.yaml:4: substrate.switches.s4.cpu: must not be negative, but is "-1"',
        'net.yaml:6: substrate.switches.s2.dpid: switch "s14" already has dpid 1',
        "net.yaml:7: substrate.switches.s4: repeated key; the first is on line 4",
        'net.yaml:9: substrate.links[0].bandwith: unknown key (did you mean "bandwidth"?)',
        'net.yaml:9: substrate.links[0].between: no switch "s5"',
        'net.yaml:14: slices.video.nodes.cache.cpu: expected a number such as 2 or 0.5, not ".nan"',
        'net.yaml:17: slices.video.nodes.cache.candidates: no switch "s41" (did you mean "s14"?)',
        "net.yaml:19: slices.video.links[0].bandwidth: "
        "missing; give Mbit/s, or 0 to reserve nothing",
        'net.yaml:19: slices.video.links[0].between: no node "cach" (did you mean "cache"?)',
    ]


PATH = "bandwidth: 1, path: [s1, s2]"
MISTAKES = {
    "version: missing": RING.replace("version: 1", ""),
    'version: expected 1, not "one"': RING.replace("version: 1", "version: one"),
    "version: 2 is newer": "version: 2\nnovelty: 1",
    "substrate: missing": "version: 1",
    'did you mean "substrate"': with_slice(link=PATH).replace("substrate", "substrat"),
    'did you mean "switches"': with_slice(link=PATH).replace("switches", "switchs"),
    'did you mean "bandwidth"': with_slice(link="Bandwidth: 1"),
    "the keys here are weight, survives,": with_slice(extra="colour: null"),
    "switches: expected a mapping, not a list of 1": "version: 1\nsubstrate: {switches: [s1]}",
    "switches.s2: expected a mapping": with_slice(link=PATH).replace("s2: {}", "s2: 2"),
    "has a control character": RING.replace("s14", '"s\\e"'),
    "links[4]: expected a mapping": RING + "    - [s1, s2]",
    "links[4].between: missing": RING + "    - {cost: 1}",
    'both ends are "s1"': RING + "    - {between: [s1, s1]}",
    'link "north" is already given': RING + "    - {between: [s1, s2], name: north}",
    "a slice needs at least one node": with_slice(nodes=""),
    "candidates: is empty": with_slice("a: {candidates: []}, b: {}"),
    'candidates: expected a list, not "s1"': with_slice("a: {candidates: s1}, b: {}"),
    "candidates[1]: expected a name": with_slice("a: {candidates: [s1, [s2]]}, b: {}"),
    "not among the candidates": with_slice("a: {candidates: [s1], at: s2}, b: {}"),
    "needs a datacenter": with_slice("a: {datacenter: true, at: s2}, b: {}"),
    "a switch of its own": with_slice("a: {at: s2}, b: {at: s2}"),
    "longer than the 15 bytes": with_slice("a: {ports: [éééééééé]}, b: {}"),
    "must end in a port number": with_slice("a: {ports: ['s1:0']}, b: {}"),
    'ports: no switch "s9"': with_slice("a: {ports: ['s9:1']}, b: {}"),
    "belongs to slices.v.nodes.a": with_slice("a: {ports: ['s1:1']}, b: {ports: ['s1:01']}"),
    'port "p" already belongs': with_slice("a: {ports: [p]}, b: {}")
    + "  w: {nodes: {a: {ports: [p]}}}",
    'puts node "a" on "s1", but it is at "s3"': with_slice("a: {at: s3}, b: {}", PATH),
    "has a loop": with_slice(link="bandwidth: 1, path: [s1, s2, s1, s3]"),
    "at least two switches": with_slice(link="bandwidth: 1, path: [s1]"),
    'no link between "s1" and "s14"': with_slice(link="bandwidth: 1, path: [s1, s14]"),
    "via: needs a path": with_slice(link="bandwidth: 1, via: [north]"),
    "is not on the path": with_slice(link=f"{PATH}, via: [s2--s3]"),
    "a second choice": with_slice(link=f"{PATH}, via: [north, s1--s2]"),
    'expected "network" or "content"': with_slice(extra="connectivity: full"),
    "must be more than 0": RING + "controller: {probe_interval_ms: 0}",
    "expected [ordinary nodes, datacenter nodes]": RING + "controller: {max_moves: 1}",
    "expected a file or etcd://": RING + "controller: {state: 'redis://db'}",
}


@pytest.mark.parametrize("message", MISTAKES)
def test_one_mistake_is_one_error(problems, message):
    [problem] = problems(MISTAKES[message])
    assert message in problem


SUSPECTS = {
    'is called "s2--s3/2"': RING + "    - {between: [s2, s3]}",
    "does not accept dpid 0": RING.replace("s2: {}", "s2: {dpid: 0}"),
    "has no switches": "version: 1\nsubstrate: {}",
    "do not join all its nodes": with_slice("a: {}, b: {}, c: {}"),
    "reaches no datacenter node": with_slice(extra="connectivity: content"),
    "on none of the candidates": with_slice("a: {candidates: [s1], ports: ['s2:1']}, b: {}"),
    "is taken as a name": with_slice("a: {ports: [4]}, b: {}"),
}


@pytest.mark.parametrize("message", SUSPECTS)
def test_what_is_only_suspect_is_a_warning(load, message):
    [warning] = load(SUSPECTS[message]).warnings
    assert warning.startswith("net.yaml:")
    assert message in warning

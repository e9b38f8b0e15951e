"""Feeds mutated frames to the control core, and mutated files to every reader.

Run as `python benchmarks/fuzz.py [--seconds 120] [--seed 0] [TARGET...]`. A frame must change no
link, and a file must be read or raise InputError. Exits with 1 if anything else happens.
"""

import argparse
import json
import logging
import re
import sys
import tempfile
import traceback
from collections import Counter
from copy import deepcopy
from pathlib import Path
from random import Random
from time import process_time

import networkx as nx
import yaml

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT))

from ryu_psr import InputError, load_damage, load_network  # noqa: E402
from ryu_psr.control import records  # noqa: E402
from ryu_psr.control.core import Core  # noqa: E402
from ryu_psr.control.messages import FrameIn  # noqa: E402
from ryu_psr.files.dependencies import load_dependencies  # noqa: E402
from ryu_psr.files.network import add_slices  # noqa: E402
from ryu_psr.files.trace import load_trace  # noqa: E402
from ryu_psr.model.hardening_rules import hardening_violations  # noqa: E402
from ryu_psr.planning.hardening import harden  # noqa: E402
from ryu_psr.planning.sharing.replay import METHODS, share_bandwidth  # noqa: E402
from tests.files.test_map_formats import CSV, JSON, NATIVE, XML  # noqa: E402
from tests.simulation import TICK, Simulation, with_hosts  # noqa: E402

WORDS = [
    *rb"""[ ] { } , : - ? # &a *a <<: !!binary !!set !!python/name:x %YAML --- ... | > " ' \ \ud800
    ~ null .nan -.inf 1e999 -1 0 0x 0o7 1:2:3 2001-13-45 1_0 50% s1 s1:0 s1:99999999999 s1--s2 < />
    &#0; &#xd800; &x; <!DOCTYPE <![CDATA[ node edge graph id label source directed key""".split(),
    *(b"\n", b"\r", b"\t", b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"[" * 2000, b"9" * 5000),
    *(text.encode() for text in "\u00b2\u0663\u2028\u0085\u202e\U0001f600"),
]
VALUES = [
    *(None, True, 0, -1, 1, 2, 0.5, 1e-320, 1e12, 1e308, 2**32, 2**64, 10**400, float("nan")),
    *("", " ", "\0", "\ud800", "\u00b2", "s1:\u00b2", "x" * 5000, "9" * 5000, "100%", "unlimited"),
    *([], {}, [[]], [None], {"": None}, [90, 180], ["s1", "s1"]),
]
DOCUMENTED = [
    text.encode()
    for text in re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/network-file.md").read_text(), re.S)
]


def mutated(random, data):
    data = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 5))):
        at, other = random.randint(0, len(data)), random.randint(0, len(data))
        words = [word.span() for word in re.finditer(rb"[\w.]+", data)]
        start, end = random.choice(words or [(at, at)])
        match random.randrange(7):
            case 0:
                data[at : at + 1] = random.randbytes(1)
            case 1:
                del data[at : at + random.choice((1, 8, 60, len(data)))]
            case 2:
                data[at:at] = data[other : other + random.choice((4, 80))]
            case 3:
                data[at:at] = random.choice(WORDS)
            case 4:
                data[start:end] = data[slice(*random.choice(words or [(0, 0)]))]
            case _:
                data[start:end] = random.choice(WORDS)
    return bytes(data)


def places(tree):
    if isinstance(tree, dict | list):
        for key in tree if isinstance(tree, dict) else range(len(tree)):
            yield tree, key
            yield from places(tree[key])


class Samples:
    """Half of the mutations keep the syntax whole, so that they reach the checks behind it."""

    def __init__(self, texts):
        self.texts, self.trees = texts, list(map(yaml.safe_load, texts))
        self.places = list(places(self.trees))

    def draw(self, random):
        if random.random() < 0.5:
            return mutated(random, random.choice(self.texts))
        root = [deepcopy(random.choice(self.trees))]
        for _ in range(random.choice((1, 1, 2, 3))):
            holder, key = random.choice(list(places(root)))
            donor, its_key = random.choice(self.places)
            value = deepcopy(random.choice((donor[its_key], random.choice(VALUES))))
            if holder is not root and random.random() < 0.2:
                del holder[key]
            elif isinstance(holder, dict) and random.random() < 0.3:
                holder[str(random.choice((its_key, random.choice(VALUES))))] = value
            else:
                holder[key] = value
        return json.dumps(root[0]).encode()


def examples(*names):
    return [(ROOT / "configs" / f"{name}.yaml").read_bytes() for name in names]


def written(path, data):
    path.write_bytes(data)
    return path


def simulation():
    return Simulation(with_hosts(load_network(ROOT / "mininet_scripts/network.yaml")))


# Each target gives two functions: one draws an input, and the other tells if it is accepted.


def frames(_):
    sim = simulation()
    sim.add_port(0)
    sim.add_port(4)
    wiring, sent, step = sim.core.state.cables, [], sim.core.step

    def overhear(now):
        commands = step(now)
        sent.extend(command.frame for command in commands if hasattr(command, "frame"))
        del sent[:-50]
        return commands

    sim.core.step = overhear
    sim.run(0.5)

    def draw(random):
        if random.random() < 0.05:
            sim.run(TICK)
        dpid, probe = random.choice(sim.dpids), random.choice(sent)
        noise = random.randbytes(random.choice((0, 5, 13, 60, 1500)))
        frame = random.choice((noise, probe[:14] + noise, probe, *[mutated(random, probe)] * 3))
        return FrameIn(dpid, random.choice((*sim.ports[dpid], 0, 77, 0xFFFFFFFE)), frame)

    def take(event):
        ignored = sim.core.journal.counts["ignored_lldp"]
        sim.core.handle(event, sim.now)
        assert (sim.core.state.cables, sim.core.journal.counts["failures"]) == (wiring, 0)
        return sim.core.journal.counts["ignored_lldp"] == ignored

    return draw, take


def networks(folder):
    texts = [
        *examples("starter", "survives", "usnet"),
        *(t for t in DOCUMENTED if b"substrate" in t),
    ]
    (folder / "configs").mkdir()
    (folder / "topologies").symlink_to(ROOT / "topologies")
    return Samples(texts).draw, lambda data: load_network(written(folder / "configs/n.yaml", data))


def damage(folder):
    texts = examples("demo-damage", "usnet-damage", "usnet-partial-damage", "usnet-quake-damage")
    texts += [b"{version: 1, failed: {random: {switches: 30%, links: 0.3, seed: 1}}}"]
    texts += [b"{version: 1, failed: {region: {centre: [40, -99], radius_km: 9, probability: 1}}}"]
    texts += [text for text in DOCUMENTED if b"substrate" not in text]
    network = load_network(ROOT / "configs/usnet.yaml")
    return Samples(texts).draw, lambda data: load_damage(written(folder / "d.yaml", data), network)


def maps(folder):
    graph = nx.cycle_graph(["Bern", "Genf", "Chur"])
    graph.add_nodes_from(graph, Latitude=46.9, Longitude=7.4, cpu=8, datacenter=True)
    graph.add_edges_from(graph.edges, LinkSpeedRaw=1e9, cost=2)
    texts = [
        ("m.gml", (ROOT / "topologies/nsfnet.gml").read_bytes()),
        ("m.gml", "\n".join(nx.generate_gml(graph)).encode()),
        ("m.graphml", "\n".join(nx.generate_graphml(graph)).encode()),
        (
            "m.graphml",
            "\n".join(
                ['<?xml version="1.0" encoding="cp1252"?>', *nx.generate_graphml(graph)]
            ).encode(),
        ),
        ("m.csv", CSV.encode()),
        ("m.csv", b'Links\r\nFrom;To;Name;Capacity;km\r\na;b;"x;y";1.500;2,5\r\nb;c;;1G;7 km'),
        ("m.txt", b"# a ring\na b 1\nb c 2.5\nc a 3\n"),
        ("m.txt", NATIVE.encode()),
        ("m.xml", XML.encode()),
    ]
    node_link = Samples([JSON.encode(), json.dumps(nx.node_link_data(graph)).encode()])

    def draw(random):
        if random.random() < 0.2:
            return "m.json", node_link.draw(random)
        name, text = random.choice(texts)
        return name, mutated(random, text)

    def take(case):
        path = written(folder / case[0], case[1])
        return load_network({"version": 1, "substrate": {"file": str(path)}})

    return draw, take


def traces(folder):
    texts = [
        b"\n".join((ROOT / "configs/demand.csv").read_bytes().splitlines()[:6]),
        b'Load\r\ndate;time;"a;b";c\r\n2026-01-05;10:00;1.500;2,5\r\n2026-01-05;10:01;1G;0',
        b"a\tb\ttimestamp\n1e-300\t0\t2026-01-05T10:00Z\n1e12\t500k\t2026-01-05T12:00+01:00\n",
    ]

    def draw(random):
        return mutated(random, random.choice(texts)), random.choice(list(METHODS))

    def take(case):
        trace = load_trace(written(folder / "t.csv", case[0]))
        return json.dumps(share_bandwidth(trace, 1000, {}, case[1]).to_dict(), allow_nan=False)

    return draw, take


def dependencies(folder):
    text = b"""version: 1
clusters: {east: {may_support: [east, west]}, west: {}}
functions:
  c1: {supported_by: [s1, s2], cluster: east, utility: 2}
  c2: {supported_by: [s2], cluster: west, may_support: [west]}
infrastructure:
  s1: {supported_by: [c1], cluster: east, effort: 3}
  s2: {supported_by: [c1, c2], cluster: west}
links: [[s1, s2], [c1, c2]]
"""

    def take(data):
        graph = load_dependencies(written(folder / "d.yaml", data))
        assert not (all(graph.supporters) and hardening_violations(harden(graph)))
        return graph

    return Samples([text, *examples("dependencies/regions")]).draw, take


def slices(_):
    file = yaml.safe_load(DOCUMENTED[0])
    network = load_network(file | {"slices": None})
    tenants = [*file["slices"].values(), *yaml.safe_load(*examples("starter"))["slices"].values()]
    tenants.append(tenants[1] | {"survives": 1, "stage_weights": [1, 2], "connectivity": "content"})

    def take(data):
        return not add_slices(network, {"new": data.decode(errors="replace")})[1]

    return Samples([yaml.safe_dump(tenant).encode() for tenant in tenants]).draw, take


def stored(_):
    sim = simulation()
    sim.cut(1)
    sim.settle()
    samples = {key: Samples([text.encode()]) for key, text in sim.stored.items()}

    def draw(random):
        key = random.choice(sorted(samples))
        text = samples[key].draw(random).decode(errors="replace")
        if random.random() < 0.05:
            return {mutated(random, key.encode()).decode(errors="replace"): sim.stored[key]}
        return {key: text}

    def take(change):
        return Core(sim.file, b"key", records.read(sim.stored | change, "the store"))

    return draw, take


TARGETS = {
    target.__name__: target
    for target in (frames, networks, damage, maps, traces, dependencies, slices, stored)
}


def fuzz(target, seed, enough):
    """How many inputs had each outcome, and an example of each crash. `enough` takes the count."""
    random, counts, crashes = Random(f"{target} {seed}"), Counter(), {}
    with tempfile.TemporaryDirectory() as folder:
        draw, take = TARGETS[target](Path(folder))
        while not enough(counts.total()):
            case = draw(random)
            try:
                counts["accepted" if take(case) else "refused"] += 1
            except InputError:
                counts["refused"] += 1
            except Exception as error:
                counts["crashed"] += 1
                place = traceback.extract_tb(error.__traceback__)[-1][:2]
                crashes.setdefault(place, f"{case!r:.2000}\n{traceback.format_exc()}")
    return counts, list(crashes.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", metavar="TARGET", nargs="*", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=120, help="of CPU, over all targets")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - TARGETS.keys():
        parser.error(f"no target {min(unknown)}")
    logging.disable()
    targets, failed = arguments.targets or list(TARGETS), False
    for target in targets:
        end = process_time() + arguments.seconds / len(targets)
        counts, crashes = fuzz(target, arguments.seed, lambda _, end=end: process_time() > end)
        outcomes = (f"{counts[kind]:,} {kind}" for kind in ("accepted", "refused", "crashed"))
        print(*crashes, f"{target}: {counts.total():,} inputs; {', '.join(outcomes)}", sep="\n")
        failed |= bool(crashes)
    sys.exit(failed)

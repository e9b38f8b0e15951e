"""Random faults on USnet under traffic. After each, packets must show what the controller says."""

import argparse
import random
import re
from itertools import combinations
from pathlib import Path

import networkx as nx

from ryu_psr import Lab

ROOT = Path(__file__).parents[1]
MAP = nx.read_gml(ROOT / "topologies/usnet.gml")
MOST_AT_ONCE = 6
TRAFFIC = "emergency", "dispatch", "hospital"
ALLOWED_GROWTH = {
    "process_resident_memory_bytes": 10e6,
    "process_open_fds": 3,
    "ryu_psr_threads": 2,
}


def disagreements(lab):
    for name, entry in lab.slices().items():
        overlay = nx.Graph(link["between"] for link in entry["links"] if link["path"])
        for a, b in combinations(entry["nodes"], 2):
            joined = a in overlay and b in overlay and nx.has_path(overlay, a, b)
            if lab.reaches(name, a, b, timeout=5 if joined else 0.1) != joined:
                yield f"{name}: {a} and {b} are reported {'joined' if joined else 'apart'}"


def strike(lab, chance, broken):
    """Break or mend one thing, and say what."""
    if broken and chance.random() < len(broken) / MOST_AT_ONCE:
        target = broken.pop(chance.randrange(len(broken)))
        action = lab.revive if len(target) == 1 else lab.mend
    else:
        action = chance.choice([lab.cut, lab.black_hole, lab.kill])
        parts = [(switch,) for switch in MAP] if action == lab.kill else list(MAP.edges())
        target = chance.choice([part for part in parts if part not in broken])
        broken.append(target)
    action(*target)
    return f"{action.__name__} {' '.join(target)}"


def mend_all(lab, broken):
    while broken:
        target = broken.pop()
        (lab.revive if len(target) == 1 else lab.mend)(*target)
    lab.settle(timeout=120)
    lab.plan()


def count_rules(lab):
    """Flows for learned addresses come and go with the traffic, so they are left out."""
    dumps = (lab.switch(s).dpctl(f"dump-{k}") for s in MAP for k in ("flows", "groups", "meters"))
    lines = "".join(dumps).splitlines()
    return sum(bool(re.match(r" ?(cookie|group_id|meter)=(?!.*=02:00:0a)", line)) for line in lines)


def run(lab, faults, chance):
    """Repairs come between the faults and are checked alike, but do not count."""
    broken, number, halfway = [], 0, None
    while number < faults:
        # The second half has no kill, so that one process lives long enough to show a leak.
        kill = not halfway and (number == 0 or chance.random() < 0.2)
        early = kill and chance.random() < 0.5
        if early:
            lab.kill_controller()
        before = len(broken)
        told = strike(lab, chance, broken)
        number += len(broken) > before
        if kill:
            lab.kill_controller()
            lab.start_controller()
            told += f", the controller killed just {'before' if early else 'after'}"
        lab.settle(timeout=120)
        lab.plan()
        lab.settle()
        print(f"{number}: {told}", flush=True)
        if wrong := list(disagreements(lab)):
            raise SystemExit("\n".join([*wrong, *lab.log()[-20:]]))
        if number == faults // 2 and not halfway:
            mend_all(lab, broken)
            halfway = lab.metrics()
    mend_all(lab, broken)
    return halfway


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--faults", type=int, default=200, help="at least 2")
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()

with Lab(ROOT / "configs/demo.yaml") as lab:
    with lab.stream(*TRAFFIC) as stream:
        halfway = run(lab, max(2, options.faults), random.Random(options.seed))
    print(f"{stream}, {stream.duplicates} duplicates")
    end = lab.metrics()
    for name, allowed in ALLOWED_GROWTH.items():
        print(f"{name}: {halfway[name]:.0f} halfway, {end[name]:.0f} at the end")
        if end[name] > halfway[name] + allowed:
            raise SystemExit(f"{name} has grown")

    # Give emptied switches the same slices, to see how many rules those really need.
    left = count_rules(lab)
    lab.kill_controller()
    for switch in MAP:
        for kind in "flows", "groups", "meters":
            lab.switch(switch).dpctl(f"del-{kind}")
    lab.start_controller()
    lab.settle(timeout=120)
    needed = count_rules(lab)
    print(f"rules: {left} at the end, {needed} on emptied switches")
    if left != needed:
        raise SystemExit("rules were left behind")
print("all is well")

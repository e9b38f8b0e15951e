"""Times `fast` on 1,000 switches, beside the published greedy in the same run.

Run as `python benchmarks/placement_speed.py`. It also times the update after a leader fails.
Exits with 1 if `fast` takes 5 s, or costs more than the greedy where there is no bound.
"""

import sys
from random import Random

import ryu_psr as psr
from ryu_psr.bench.networks import network_file, random_substrate
from ryu_psr.bench.placement import small_world
from ryu_psr.model import Settings
from ryu_psr.planning import update_controllers

MOST_SECONDS = 5
SWITCHES = 1000
WISHES = (
    {"hops": 1},
    {"hops": 2},
    {"clustering": "cycles"},
    {"hops": 2, "max_delay_ms": 12},
    {"controllers": 10},
)


def networks():
    yield "small world", small_world(SWITCHES, 0, chance=0.4, most_delay=9)
    rng = Random(0)
    substrate = random_substrate(rng, SWITCHES, 1798)
    for link in substrate["links"]:
        link["delay_ms"] = rng.randint(1, 9)
    yield "random", psr.load_network(network_file(substrate))


def measure(name, network, wishes):
    greedy = psr.place_controllers(network, **wishes, method="clep-average")
    ours = psr.place_controllers(network, **wishes)
    wishful = psr.Network(network.substrate, settings=Settings(placement=ours.wishes))
    failed = frozenset([network.substrate.switch_index[ours.controllers[0]]])
    update = update_controllers(wishful, psr.Damage(failed), ours)
    print(
        f"{name}, {wishes}, {len(ours.led)} clusters: {ours.seconds:.2f} s, "
        f"{ours.seconds / greedy.seconds:.1f} times the greedy's, at {ours.cost} against "
        f"{greedy.cost}; update {update.seconds:.2f} s",
        flush=True,
    )
    return ours.seconds < MOST_SECONDS and ("max_delay_ms" in wishes or ours.cost <= greedy.cost)


if __name__ == "__main__":
    met = [measure(name, network, wishes) for name, network in networks() for wishes in WISHES]
    sys.exit(not all(met))

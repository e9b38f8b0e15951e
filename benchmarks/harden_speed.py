"""Times `fast` on 1,000 nodes, beside `delta-h` in the same run.

Run as `python benchmarks/harden_speed.py`. The times include the survivability before and after.
Exits with 1 if `fast` takes 10 s, breaks a rule, or may be worse than `delta-h`.
"""

import sys
from time import perf_counter

import ryu_psr as psr
from ryu_psr.bench.hardening import Setting
from ryu_psr.bench.placement import small_world
from ryu_psr.model.hardening_rules import hardening_violations
from ryu_psr.planning.hardening import harden
from ryu_psr.planning.hardening.deriving import dependencies_of

MOST_SECONDS = 10
KINDS = {
    "2 to 4 supporters": Setting(500),
    "1 to 2 supporters": Setting(500, supporters=(1, 2)),
    "8 to 12 supporters": Setting(500, supporters=(8, 12)),
    "layers of 1:2": Setting(334, ratio=2),
    "three clusters": Setting(500, model=3),
}


def from_network():
    network = small_world(1000, 0, chance=0.4, most_delay=9)
    return dependencies_of(network.substrate, psr.place_controllers(network))


def measure(name, draw):
    start = perf_counter()
    ours = harden(graph := draw())
    seconds = perf_counter() - start
    published = harden(graph, method="delta-h")
    before, after, theirs = (e.survivability for e in (ours.before, ours.after, published.after))
    print(
        f"{name}: {seconds:.2f} s, {seconds / published.seconds:.1f} times delta-h's; "
        f"from {before.at_least}..{before.at_most} to {after.at_least} of at most {ours.bound} in "
        f"{len(ours.relocations)} relocations; delta-h to {theirs.at_least}..{theirs.at_most} in "
        f"{len(published.relocations)}",
        flush=True,
    )
    sound = not hardening_violations(ours) and after.at_least >= theirs.at_most
    return sound and seconds < MOST_SECONDS


if __name__ == "__main__":
    draws = {name: lambda setting=setting: setting.draw(0) for name, setting in KINDS.items()}
    draws["a network of 1,000 switches, with its placement"] = from_network
    met = [measure(name, draw) for name, draw in draws.items()]
    sys.exit(not all(met))

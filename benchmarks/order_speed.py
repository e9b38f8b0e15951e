"""Times `fast` on 1,000 switches, all but one of them failed, beside `ratio` in the same run.

Run as `python benchmarks/order_speed.py`. Exits with 1 if `fast` takes 10 s, or loses to `ratio`.
"""

import sys
from random import Random

from order_quality import with_cut_links

import ryu_psr as psr
from ryu_psr.bench.networks import network_file, random_substrate
from ryu_psr.bench.order import KINDS, ruined

MOST_SECONDS = 10
SWITCHES = 1000


def cases():
    for links in 1100, 1798, 5000:
        file = network_file(random_substrate(Random(0), SWITCHES, links))
        substrate = psr.load_network(file).substrate
        for kind in KINDS:
            yield f"{links} links, {kind}", ruined(substrate, kind, 0)
        yield f"{links} links, 3 a stage", ruined(substrate, "adversarial", 0, effort=3)
        yield f"{links} links, half cut", with_cut_links(ruined(substrate, "adversarial", 0), 0)


def measure(name, case):
    greedy, ours = (psr.order_repairs(*case, method=method) for method in ("ratio", "fast"))
    print(
        f"{name}: {ours.seconds:.2f} s, {ours.seconds / greedy.seconds:.0f} times ratio's, for "
        f"{ours.utility / greedy.utility - 1:+.2%} of utility; "
        f"{ours.utility / ours.bound:.1%} of the bound",
        flush=True,
    )
    return ours.seconds < MOST_SECONDS and ours.utility >= greedy.utility


if __name__ == "__main__":
    met = [measure(name, case) for name, case in cases()]
    sys.exit(not all(met))

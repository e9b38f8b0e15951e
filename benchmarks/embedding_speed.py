"""Times `fast` against `covine-fast` on 1,000 switches and 4,000 links.

Run as `python benchmarks/embedding_speed.py [SEED]`. Exits with 1 if `fast` admits fewer slices,
breaks a rule, or takes longer than a case allows, as a multiple of the baseline's time.
"""

import argparse
import sys
from time import process_time

import ryu_psr as psr
from ryu_psr.bench.embedding import Size, unplaced_network
from ryu_psr.model.rules import violations
from ryu_psr.planning import survives_now

LARGE, SMALL = Size(1000, 4000, 100, 285), Size(1000, 4000, 5, 7)
NARROW = 1, 2, 3

# The arguments of `unplaced_network`, and the most time that `fast` may take.
CASES = {
    "100 nodes, survives 2": ((LARGE, 2), 15),
    "500 slices, survives 1": ((SMALL, 1, NARROW, 4, 500), 1.5),
    "500 slices, survives 2": ((SMALL, 2, NARROW, 4, 500), 1.5),
    "10 slices with no candidates, survives 2": ((SMALL, 2, NARROW, 0, 10), 1.5),
}


def measure(network, method):
    start = process_time()
    embedding = psr.embed(network, method=method)
    seconds = process_time() - start
    admitted = [each for each in embedding.placements.values() if not each.rejected]
    sound = not violations(embedding) and all(
        survives_now(each, network.substrate) == each.slice.survives for each in admitted
    )
    print(f"  {method}: {len(admitted)} admitted, cost {embedding.cost}, {seconds:.2f} s")
    return len(admitted) if sound else -1, seconds


def compare(name, seed):
    arguments, most = CASES[name]
    network = psr.load_network(unplaced_network(seed, *arguments))
    print(name)
    (ours, our_time), (theirs, their_time) = (measure(network, m) for m in ("fast", "covine-fast"))
    print(f"  {our_time / their_time:.1f} times the baseline's time, of {most} allowed")
    return ours >= max(theirs, 0) and our_time <= most * their_time


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    seed = parser.parse_args().seed
    met = [compare(name, seed) for name in CASES]
    sys.exit(0 if all(met) else 1)

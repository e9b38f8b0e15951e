"""Small dependency graphs, and the answers for them by brute force."""

from functools import cache
from itertools import combinations
from random import Random

from hypothesis import strategies as st

from ryu_psr.model.dependencies import Dependencies, Layer, Member


def graph_of(supports, **may_support):
    """From text such as "A1 1B": letters are functions and digits are hosts.

    Each node is a cluster, so `A="12"` lets A support only 1 and 2, and `_1="A"` 1 only A.
    """
    names = sorted(set(supports) - {" "}, key=lambda name: (name.isdigit(), name))
    allowed = {name.lstrip("_"): frozenset(others) for name, others in may_support.items()}
    nodes = tuple(
        Member(
            name,
            Layer.INFRASTRUCTURE if name.isdigit() else Layer.FUNCTIONS,
            name if allowed else "",
            allowed.get(name),
        )
        for name in names
    )
    return Dependencies(nodes, tuple((names.index(a), names.index(b)) for a, b in supports.split()))


def awkward(seed, most=3, spare=0.3):
    """Few supports to spare, and permissions that need not be mutual."""
    rng, clusters = Random(seed), "xyz"[: 1 + seed % 3]
    layers = [layer for layer in Layer for _ in range(rng.randint(max(1, most - 2), most))]
    homes, supports = [rng.choice(clusters) for _ in layers], []
    for node, layer in enumerate(layers):
        others = [other for other, its in enumerate(layers) if its != layer]
        count = 1 + sum(rng.random() < spare for _ in others[1:3])
        supports += [(supporter, node) for supporter in rng.sample(others, count)]
    nodes = []
    for node, layer in enumerate(layers):
        allowed = {homes[taker] for giver, taker in supports if giver == node}
        allowed |= {cluster for cluster in clusters if rng.random() < 0.4}
        nodes.append(Member(f"n{node}", layer, homes[node], frozenset(allowed)))
    return Dependencies(tuple(nodes), tuple(supports))


def awkward_graphs(most, spare=0.3):
    return st.integers(0, 10**6).map(lambda seed: awkward(seed, most, spare))


@cache
def fewest_fatal(supports):
    """By the definition: try every set of failures, and let it cascade."""
    nodes = {node for _, node in supports}
    for size in range(len(nodes) + 1):
        for failed in combinations(nodes, size):
            working, before = nodes - set(failed), None
            while working != before:
                before, working = working, {b for a, b in supports if a in working} & working
            if not working:
                return size
    raise AssertionError("the loss of all nodes is fatal")


def best_survivability(graph):
    """Over every order of every set of relocations."""
    start = frozenset(graph.supports), frozenset()
    seen, waiting = {start}, [start]
    while waiting:
        unmoved, moved = waiting.pop()
        supports = unmoved | moved
        for supporter, old in unmoved:
            if sum(node == old for _, node in supports) < 2:
                continue
            for new, node in enumerate(graph.nodes):
                if graph.nodes[supporter].allows(node) and (supporter, new) not in supports:
                    state = unmoved - {(supporter, old)}, moved | {(supporter, new)}
                    if state not in seen:
                        seen.add(state)
                        waiting.append(state)
    return max(fewest_fatal(unmoved | moved) for unmoved, moved in seen)

"""Controller placement on the graphs of the CLEP paper, or on a given map.

From Ishigaki et al., "Cluster Leader Election Problem for Distributed Controller Placement in
SDN", IEEE GLOBECOM 2017.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise, product
from random import Random
from typing import cast

import networkx as nx

from ryu_psr.bench.experiment import (
    PROVEN,
    TIME,
    Experiment,
    Measure,
    Row,
    instance_seed,
    load_solver,
    mean,
)
from ryu_psr.bench.networks import Pair, network_file, switch_names
from ryu_psr.files import load_network
from ryu_psr.model import Network
from ryu_psr.planning import place_controllers
from ryu_psr.planning.run import progress

EXPERIMENT = Experiment(
    "place",
    ("clustering", "switches"),
    (
        Measure("cost_per_cluster", "Cost per cluster", mean("cost_per_cluster"), digits=2),
        Measure("controllers", "Controllers", mean("controllers")),
        Measure("worst_delay_ms", "Worst delay ms", mean("worst_delay_ms")),
        PROVEN,
        TIME,
    ),
)


@dataclass(frozen=True, slots=True)
class Setting:
    """`network` draws one from a seed. It is clustered by trees of `hops`, or else by cycles."""

    network: Callable[[int], Network]
    hops: int | None

    @property
    def clustering(self) -> str:
        return f"{self.hops}-hop trees" if self.hops else "cycles"


def small_world(switches: int, seed: int, chance: float = 0.1, most_delay: int = 1) -> Network:
    """A Newman-Watts-Strogatz ring, whose links each take 1 to `most_delay` ms."""
    graph, rng = nx.newman_watts_strogatz_graph(switches, 2, chance, seed), Random(seed)
    return _network(switches, graph.edges(), lambda: rng.randint(1, most_delay))


def barbell(clique: int, length: int, seed: int) -> Network:
    """Two cliques, and two paths of `length` links between them. It is the same for any `seed`."""
    pairs = [*combinations(range(clique), 2), *combinations(range(clique, 2 * clique), 2)]
    for side in range(2):
        first = 2 * clique + side * (length - 1)
        pairs += pairwise([side, *range(first, first + length - 1), clique + side])
    return _network(2 * (clique + length - 1), pairs)


def bridgeless(network: Network, seed: int) -> Network:
    """As the paper treats a map: each link is one hop, and a new one bypasses each bridge."""
    graph: nx.Graph[int] = nx.empty_graph(len(network.substrate.switches))
    graph.add_edges_from(link.ends for link in network.substrate.links)
    rng = Random(seed)
    for a, b in cast(list[Pair], list(nx.bridges(graph))):
        ends = product(sorted({a, *graph[a]} - {b}), sorted({b, *graph[b]} - {a}))
        if bypasses := [(u, v) for u, v in ends if u != v and not graph.has_edge(u, v)]:
            graph.add_edge(*rng.choice(bypasses))
    return _network(len(graph), graph.edges())


SCENARIOS = {
    "small-world": [
        Setting(partial(small_world, size), hops)
        for hops in (1, None)
        for size in range(20, 101, 20)
    ],
    "barbell": [
        Setting(partial(barbell, *size), hops)
        for hops in (2, None)
        for size in ((20, 6), (30, 10), (40, 14), (50, 17), (60, 20))
    ],
    "small-barbell": [Setting(partial(barbell, clique, 4), 1) for clique in (5, 6, 7, 8)],
}


def on_map(file: str, *, as_published: bool) -> list[Setting]:
    """The two columns of the paper's table."""
    network = load_network(network_file({"file": file}))
    drawn = partial(bridgeless, network) if as_published else lambda _: network
    return [Setting(drawn, 2), Setting(drawn, None)]


def rows(
    settings: Sequence[Setting],
    methods: Sequence[str],
    *,
    seed: int,
    repeats: int,
    time_limit: float | None,
) -> Iterator[Row]:
    """A row for each network and method. The methods of one network get the same clusters."""
    load_solver()
    for (number, setting), repeat in product(enumerate(settings), range(repeats)):
        network_seed = instance_seed(seed, number, repeat)
        network = setting.network(network_seed)
        switches = len(network.substrate.switches)
        case = {
            "clustering": setting.clustering,
            "switches": switches,
            "network_seed": network_seed,
        }
        for method in methods:
            progress.debug(
                "%s on %d switches, %d of %d: %s",
                *(setting.clustering, switches, repeat + 1, repeats, method),
            )
            result = place_controllers(
                network,
                clustering="trees" if setting.hops else "cycles",
                hops=setting.hops,
                method=method,
                time_limit=time_limit,
                seed=network_seed,
            )
            yield case | {
                "method": method,
                "clusters": len(result.led),
                "controllers": len(result.controllers),
                "cost": result.cost,
                "cost_per_cluster": result.cost / len(result.led) if result.led else None,
                "worst_delay_ms": result.worst_delay_ms,
                "optimal": result.optimal,
                "seconds": result.seconds,
            }


def _network(switches: int, pairs: Iterable[Pair], delay: Callable[[], int] = lambda: 1) -> Network:
    links = [{"between": switch_names(pair), "delay_ms": delay()} for pair in pairs]
    names: dict[str, object] = {name: {} for name in switch_names(range(switches))}
    return load_network(network_file({"switches": names, "links": links}))

"""The order of repairs on the graphs of the DeepPR paper, or on a given map.

From Ishigaki et al., "DeepPR: Progressive Recovery for Interdependent VNFs With Deep Reinforcement
Learning", IEEE JSAC 38(10), 2020. One switch is the orchestrator, and all the others have failed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random

import networkx as nx

from ryu_psr.bench.experiment import (
    PROVEN,
    TIME,
    Experiment,
    Measure,
    Row,
    instance_seed,
    mean,
)
from ryu_psr.bench.networks import network_file, switch_names
from ryu_psr.files import load_network
from ryu_psr.model import Damage, Effort, Network, Order, Repair, Substrate
from ryu_psr.planning import order_repairs
from ryu_psr.planning.order.ordering import method_named
from ryu_psr.planning.run import progress

EXPERIMENT = Experiment(
    "order",
    ("damage", "switches"),
    (
        Measure("utility", "Utility", mean("utility")),
        Measure("percent_of_optimum", "% of optimum", mean("share", 100)),
        PROVEN,
        TIME,
    ),
)
KINDS = ("random", "adversarial")
_SWITCHES_PER_TRAP = 9
_BAIT, _GATE_EFFORT = 30, 4


def random_graph(switches: int, seed: int) -> Substrate:
    """A connected graph in which each pair has a link with the chance 0.2."""
    rng = Random(seed)
    while not nx.is_connected(graph := nx.gnp_random_graph(switches, 0.2, rng)):
        continue
    names: dict[str, object] = {name: {} for name in switch_names(range(switches))}
    links = [{"between": switch_names(pair)} for pair in graph.edges()]
    return load_network(network_file({"switches": names, "links": links})).substrate


def ruined(substrate: Substrate, kind: str, seed: int, effort: float = 1) -> tuple[Network, Damage]:
    """Utilities of 1 to 4 and efforts of 1 or 2, with so much `effort` in each stage.

    Adversarial damage has the paper's trap at some switches: a rich one, all of whose neighbours
    are poor and slow to repair.
    """
    rng, switches = Random(seed), range(len(substrate.switches))
    utilities = [rng.randint(1, 4) for _ in switches]
    efforts = {switch: rng.randint(1, 2) for switch in switches}
    orchestrator = rng.choice(switches)
    near = [{neighbour for neighbour, _ in ways} for ways in substrate.adjacency]
    if kind == "adversarial":
        remote = [s for s in switches if s != orchestrator and orchestrator not in near[s]]
        rng.shuffle(remote)
        baits = sorted(remote, key=lambda s: len(near[s]))[
            : len(switches) // _SWITCHES_PER_TRAP + 1
        ]
        for gate in set().union(*(near[bait] for bait in baits)):
            utilities[gate], efforts[gate] = 1, _GATE_EFFORT
        for bait in baits:
            utilities[bait] = _BAIT
    marked = tuple(
        replace(switch, utility=utilities[n], orchestrator=n == orchestrator)
        for n, switch in enumerate(substrate.switches)
    )
    repair = Repair(each_stage=Effort(effort), switch_effort=efforts)
    damage = Damage(frozenset(switches) - {orchestrator}, repair=repair)
    return Network(replace(substrate, switches=marked)), damage


def rows(
    graphs: Sequence[int | Substrate],
    methods: Sequence[str],
    *,
    effort: float,
    episodes: int | None,
    seed: int,
    repeats: int,
    time_limit: float | None,
) -> Iterator[Row]:
    """A row for each damage and method. A number stands for random graphs of so many switches.

    Where no method proves the optimum, the lowest bound stands in for it.
    """
    trained = {method: episodes if method == "deeppr" else None for method in methods}
    for method in methods:
        method_named(method, trained[method])  # so that no run pays for importing PyTorch
    for kind, graph, repeat in product(KINDS, graphs, range(repeats)):
        size = graph if isinstance(graph, int) else len(graph.switches)
        drawn = instance_seed(seed, size, repeat)
        substrate = random_graph(graph, drawn) if isinstance(graph, int) else graph
        case, results = ruined(substrate, kind, drawn, effort), []
        for method in methods:
            progress.debug(
                "%s on %d switches, %d of %d: %s", kind, size, repeat + 1, repeats, method
            )
            results.append(
                order_repairs(
                    *case,
                    method=method,
                    episodes=trained[method],
                    time_limit=time_limit,
                    seed=drawn,
                )
            )
        bound = min(result.bound for result in results)
        for result in results:
            yield {
                "damage": kind,
                "switches": size,
                "seed": drawn,
                "method": result.method,
                "utility": result.utility,
                "share": result.utility / bound if bound else None,
                "optimal": result.optimal,
                "seconds": result.seconds,
            }


def plot_learning(path: Path, result: Order) -> None:
    """The learning curve, as in the paper's figure."""
    from matplotlib.figure import Figure

    figure, curve = Figure(figsize=(6.4, 3.6), layout="constrained"), result.learning_curve
    panel = figure.subplots()
    for key, width in ("tried", 0.6), ("learnt", 1.4):
        episodes, utilities = ([point[k] for point in curve] for k in ("episode", key))
        panel.plot(episodes, utilities, label=f"order {key}", linewidth=width)
    panel.set(xlabel="Episode", ylabel="Utility")
    panel.legend()
    figure.savefig(path)

"""Embedding one slice that must survive link failures, in the settings of CoViNE's table III.

From Shahriar et al., IEEE Transactions on Communications 68(2), 2020.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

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
from ryu_psr.bench.networks import (
    Entry,
    neighbourhoods,
    network_file,
    random_slice,
    random_substrate,
)
from ryu_psr.bench.restoration import CLASSES, restored_shares
from ryu_psr.files import load_network
from ryu_psr.model import Embedding, InputError, Network
from ryu_psr.planning import embed
from ryu_psr.planning.embedding.covine_fast import OPT_MOST_NODES
from ryu_psr.planning.run import progress

CAPACITY = 100
DEMAND = 10
CANDIDATES = 4
UNPROTECTED = "unprotected"
"""The paper's baseline ViNE-ILP, which is `exact` on the same slice with `survives: 0`."""


class Size(NamedTuple):
    switches: int
    links: int
    nodes: int
    slice_links: int


class Scenario(NamedTuple):
    """`shown` are the fields of a size that tell its rows apart."""

    sizes: Sequence[Size]
    shown: tuple[str, ...]
    solvers: bool = True


_SLICE_LINKS = 11, 16, 21, 26, 31
SCENARIOS = {
    "switches": Scenario(
        [Size(*each, 5, 7) for each in ((50, 105), (100, 198), (150, 310), (210, 412))],
        ("switches",),
    ),
    "nodes": Scenario(
        [Size(100, 198, *each) for each in ((4, 5), (8, 13), (12, 21), (16, 29), (20, 37))],
        ("nodes",),
    ),
    "links": Scenario([Size(25, links, 5, 7) for links in (38, 48, 58, 68, 78)], ("links",)),
    "slice-links": Scenario(
        [Size(25, 46, 6, links) for links in (6, 8, 10, 12, 14)], ("slice_links",)
    ),
    "large-nodes": Scenario(
        [
            Size(*substrate, *each)
            for substrate in ((500, 2017), (1000, 4023))
            for each in ((10, 21), (40, 109), (70, 197), (100, 285))
        ],
        ("switches", "nodes"),
        solvers=False,
    ),
    "large-links": Scenario(
        [Size(count, count * ratio, 10, 21) for count in (500, 1000) for ratio in (2, 3, 4)],
        ("switches", "links"),
        solvers=False,
    ),
    "large-slice-links": Scenario(
        [Size(*each, 10, links) for each in ((500, 1500), (1000, 2000)) for links in _SLICE_LINKS],
        ("switches", "slice_links"),
        solvers=False,
    ),
    "restoration": Scenario(
        [Size(150, 310, 10, links) for links in _SLICE_LINKS], ("slice_links",), solvers=False
    ),
}
"""The rows of table III, but for the one on maps that the paper does not publish."""


def unplaced_network(
    seed: int,
    size: Size,
    survives: int,
    bandwidths: Sequence[float] = (DEMAND,),
    candidates: int = CANDIDATES,
    slices: int = 1,
) -> Entry:
    """A network whose links have 100 Mbit/s, with slices that are yet to be placed.

    A node's candidates are a switch of its own and some of that switch's neighbours. With 0
    `candidates` it may sit anywhere.
    """
    if size.nodes > size.switches:
        raise InputError(
            f"switches: a slice of {size.nodes} nodes needs as many, not {size.switches}"
        )
    rng = Random(seed)
    substrate = random_substrate(rng, size.switches, size.links, bandwidth=CAPACITY)
    near = list(neighbourhoods(substrate).values())
    entries = {}
    for number in range(slices):
        homes = [
            [centre, *rng.sample(others, min(len(others), max(0, candidates - 1)))]
            for centre, *others in rng.sample(near, size.nodes)
        ]
        entry = random_slice(rng, homes, size.slice_links, bandwidths)
        if not candidates:
            entry["nodes"] = {name: {} for name in entry["nodes"]}
        entries[f"v{number}"] = {"survives": survives} | entry
    return network_file(substrate, entries)


def experiment(scenario: str) -> Experiment:
    restored = (
        Measure(f"restored_{n}_percent", f"Class {n} %", mean(f"restored_{n}", 100), digits=0)
        for n in CLASSES
    )
    measures = (
        Measure("admitted_percent", "Admitted %", mean("admitted", 100), digits=0),
        Measure("cost", "Cost", mean("cost")),
        Measure("spares", "Spares", mean("spares")),
        *(
            restored
            if scenario == "restoration"
            else (Measure("above_best_percent", "Above best %", mean("above_best", 100)), PROVEN)
        ),
        TIME,
    )
    return Experiment("embed", ("survives", *SCENARIOS[scenario].shown), measures)


def rows(
    scenario: str,
    methods: Sequence[str],
    levels: Sequence[int],
    *,
    seed: int,
    repeats: int,
    time_limit: float | None,
) -> Iterator[Row]:
    """A row for each slice and method. `above_best` compares it with the cheapest of `methods`."""
    load_solver()
    for survives in levels:
        for size in SCENARIOS[scenario].sizes:
            for repeat in range(repeats):
                progress.debug(
                    "survives %d, %d switches, %d links, %d nodes, %d slice links, network %d",
                    *(survives, *size, repeat + 1),
                )
                network_seed = instance_seed(seed, *size, repeat)
                network = load_network(unplaced_network(network_seed, size, survives))
                results = {
                    method: _embed(network, method, time_limit)
                    for method in methods
                    if method != "covine-opt" or size.nodes <= OPT_MOST_NODES
                }
                case = size._asdict() | {"survives": survives, "network_seed": network_seed}
                yield from (case | row for row in _compared(results, survives, network_seed))


def _embed(network: Network, method: str, time_limit: float | None) -> Embedding:
    if method == UNPROTECTED:
        bare = {name: replace(slice_, survives=0) for name, slice_ in network.slices.items()}
        network, method = replace(network, slices=bare), "exact"
    return embed(network, method=method, time_limit=time_limit)


def _compared(results: dict[str, Embedding], failures: int, seed: int) -> Iterator[Entry]:
    placed = {method: result.placements["v0"] for method, result in results.items()}
    costs = {method: results[method].cost for method in placed if not placed[method].rejected}
    best = min((cost for method, cost in costs.items() if method != UNPROTECTED), default=None)
    for method, result in results.items():
        placement, cost = placed[method], costs.get(method)
        shares = restored_shares(placement, failures, Random(seed))
        yield {
            "method": method,
            "admitted": cost is not None,
            "cost": cost,
            "bound": cost and result.bound,
            "above_best": cost and best and cost / best - 1,
            "spares": cost and sum(route.spare for route in placement.routes),
            **{f"restored_{number}": shares.get(number) for number in CLASSES},
            "optimal": result.optimal,
            "seconds": result.seconds,
        }

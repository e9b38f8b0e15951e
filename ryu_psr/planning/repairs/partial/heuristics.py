"""The paper's heuristics for where the CPU and the bandwidth go (section 4)."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from random import Random

from ryu_psr.planning.repairs.assembly import Outcome
from ryu_psr.planning.repairs.partial.draft import PartialDraft
from ryu_psr.planning.repairs.partial.remapping import remapped
from ryu_psr.planning.repairs.partial.stages import Delivery, staged
from ryu_psr.planning.repairs.partial.stock import Stock
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.run import Run

Weights = Sequence[Mapping[int, float]]
"""How much each failed switch and each failed link deserves."""

Placing = Callable[[Problem, Sequence[Stock], Weights], list[Stock]]


def at_random(problem: Problem, run: Run) -> Outcome:
    rng = Random(run.seed)
    return _plan(
        problem,
        run,
        selective,
        lambda: [{e: rng.random() for e in kind} for kind in problem.efforts[:2]],
    )


def degree_distributed(problem: Problem, run: Run) -> Outcome:
    return _plan(problem, run, distributed, lambda: degrees(problem))


def degree_selective(problem: Problem, run: Run) -> Outcome:
    return _plan(problem, run, selective, lambda: degrees(problem))


def load_distributed(problem: Problem, run: Run) -> Outcome:
    return _plan(problem, run, distributed, lambda: loads(problem))


def load_selective(problem: Problem, run: Run) -> Outcome:
    return _plan(problem, run, selective, lambda: loads(problem))


def _plan(problem: Problem, run: Run, place: Placing, weights: Callable[[], Weights]) -> Outcome:
    return staged(problem, run, lambda d: tried(d, place(problem, d.stocks, weights())))


def tried(delivery: Delivery, stocks: Sequence[Stock]) -> PartialDraft:
    """The stage that follows from giving the effort out as in `stocks`."""
    return remapped(delivery.draft([stock.closed() for stock in stocks]))


def degrees(problem: Problem) -> Weights:
    """A switch's links before the failure, and for a link those of both its ends."""
    substrate = problem.substrate
    degree = [len(links) for links in substrate.adjacency]
    return [
        {switch: degree[switch] for switch in problem.efforts[0]},
        {k: sum(degree[end] for end in substrate.links[k].ends) for k in problem.efforts[1]},
    ]


def loads(problem: Problem) -> Weights:
    """How many slice nodes sat on a switch, and how many slice links crossed a link."""
    tenants = problem.tenants
    nodes = Counter(seat for tenant in tenants for seat in tenant.seats)
    links = Counter(hop for tenant in tenants for hops in tenant.paths for hop in hops or ())
    return [{e: nodes[e] for e in problem.efforts[0]}, {e: links[e] for e in problem.efforts[1]}]


def distributed(problem: Problem, stocks: Sequence[Stock], weights: Weights) -> list[Stock]:
    """Every candidate gets a share in proportion to its weight."""

    def shares(kind: int, among: list[int]) -> Mapping[int, float]:
        weighed = {element: weights[kind][element] for element in among}
        return weighed if any(weighed.values()) else dict.fromkeys(among, 1)

    return _given_out(problem, stocks, shares)


def selective(problem: Problem, stocks: Sequence[Stock], weights: Weights) -> list[Stock]:
    """The heaviest candidate gets all that it lacks, and then the next."""
    return _given_out(
        problem, stocks, lambda kind, among: {max(among, key=weights[kind].__getitem__): 1}
    )


def candidates(problem: Problem, stocks: Sequence[Stock], kind: int) -> list[int]:
    """Switches next to one that works, or links between two that do. Failing those, all."""
    substrate, switches = problem.substrate, stocks[0]

    def works(switch: int) -> bool:
        return switch not in switches.unfinished or bool(switches.given.get(switch))

    unfinished = sorted(e for e in stocks[kind].unfinished if stocks[kind].missing(e))
    if kind == 0:
        useful = [s for s in unfinished if any(works(n) for n, _ in substrate.adjacency[s])]
    else:
        useful = [link for link in unfinished if all(map(works, substrate.links[link].ends))]
    return useful or unfinished


def _given_out(
    problem: Problem,
    stocks: Sequence[Stock],
    shares: Callable[[int, list[int]], Mapping[int, float]],
) -> list[Stock]:
    given = list(stocks)
    for kind in 0, 1:
        while given[kind].pool and (among := candidates(problem, given, kind)):
            given[kind] = given[kind].shared(shares(kind, among))
    return given

"""Admit slices by weight, and give each of their nodes a switch and each link a path."""

import math
from collections.abc import Set
from dataclasses import replace

from ryu_psr.model import Embedding, Network
from ryu_psr.planning.embedding import covine_fast, fast, reasons
from ryu_psr.planning.embedding.admission import Method
from ryu_psr.planning.embedding.bounds import least_cost
from ryu_psr.planning.embedding.request import Pins
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run, check_choice, check_type, deferred

METHODS: dict[str, Method] = {
    "fast": fast.embed,
    "exact": deferred(f"{__name__}.models.exact", "embed"),
    "covine-fast": covine_fast.embed,
    "covine-ilp": deferred(f"{__name__}.models.covine", "embed_ilp"),
    "covine-opt": deferred(f"{__name__}.models.covine", "embed_opt"),
}


def embed(
    network: Network, *, method: str = "fast", time_limit: float | None = None, seed: int = 0
) -> Embedding:
    """A place for each slice of `network`, or the reason why it was rejected.

    What `at` and `path` give is kept, and heavier slices choose first from the rest. A slice with
    `survives: k` stays joined through any k failures of substrate links. `method` is `fast`,
    `exact`, `covine-fast`, `covine-ilp` or `covine-opt`. A first answer is always finished:
    `time_limit` ends the search for a better.

    In the result's `to_dict()`, no embedding of the admitted slices costs less than `bound`, and
    `optimal` proves that none admits more by weight, nor as much at a lower cost.

    Raises `InputError` if an argument is wrong.

    From Shahriar et al., "Virtual Network Embedding with Guaranteed Connectivity under Multiple
    Substrate Link Failures", IEEE Transactions on Communications 68(2), 2020.

    >>> import ryu_psr as psr
    >>> network = psr.load_network("configs/usnet.yaml")
    >>> psr.embed(network).to_dict()["slices"]["emergency"]["nodes"]["dispatch"]
    's12'
    """
    run = Run(time_limit, seed)
    check_type("network", network, Network, "load_network")
    check_choice("method", method, METHODS)
    room = Room(network.substrate)
    placements, bound, optimal = METHODS[method](list(network.slices.values()), room, run)
    embedding = Embedding.of(network, placements)
    if bound is None:
        inside = (placement.slice for placement in placements if not placement.rejected)
        bound = math.fsum(least_cost(Pins.of(slice_, room), room) for slice_ in inside)
    cost = embedding.cost
    if optimal or math.isclose(cost, bound, rel_tol=1e-12, abs_tol=1e-9):
        bound, optimal = cost, optimal or not any(map(reasons.may_fit, placements))
    return replace(embedding, method=method, seconds=run.seconds, optimal=optimal, bound=bound)


def admit(
    embedding: Embedding,
    *,
    method: str = "fast",
    avoid: Set[int] = frozenset(),
    time_limit: float | None = None,
) -> Embedding:
    """`embedding` with a new try for each slice that is rejected or has no placement yet.

    Nothing else moves. New slices keep clear of the damage and of the switches in `avoid`, and
    an `at` or `path` that lies on either is ignored.
    """
    run = Run(time_limit)
    check_choice("method", method, METHODS)
    network, placed = embedding.network, embedding.placements
    waiting = [
        slice_
        for name, slice_ in network.slices.items()
        if name not in placed or placed[name].rejected
    ]
    room = Room(network.substrate, embedding.load, embedding.damage, avoid)
    extended = embedding.changed(METHODS[method](waiting, room, run).placements, embedding.damage)
    return replace(extended, method=method, seconds=run.seconds)

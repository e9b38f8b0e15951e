"""Admit slices by weight, and give each of their nodes a switch and each link a path."""

import math
from collections.abc import Set
from dataclasses import replace

from ryu_psr.model import Embedding, Network
from ryu_psr.planning.embedding import covine_fast, fast
from ryu_psr.planning.embedding.admission import Method
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run, check_choice, check_type

METHODS: dict[str, Method] = {
    "fast": fast.embed,
    "covine-fast": covine_fast.embed,
}


def embed(
    network: Network, *, method: str = "fast", time_limit: float | None = None, seed: int = 0
) -> Embedding:
    """A place for each slice of `network`, or the reason why it was rejected.

    What `at` and `path` give is kept, and heavier slices choose first from the rest. A slice with
    `survives: k` stays joined through any k failures of substrate links. `method` is `fast` or
    `covine-fast`. A first answer is always finished: `time_limit` ends the search for a better.

    Raises `InputError` if an argument is wrong.
    """
    run = Run(time_limit, seed)
    check_type("network", network, Network, "load_network")
    embedding = _extend(Embedding.of(network), method, run, frozenset())
    return replace(embedding, optimal=_is_forced(embedding))


def admit(
    embedding: Embedding, *, method: str = "fast", avoid: Set[int] = frozenset()
) -> Embedding:
    """`embedding` with a new try for each slice that is rejected or has no placement yet.

    Nothing else moves. New slices keep clear of the damage and of the switches in `avoid`, and
    an `at` or `path` that lies on either is ignored.
    """
    return _extend(embedding, method, Run(), avoid)


def _extend(embedding: Embedding, method: str, run: Run, avoid: Set[int]) -> Embedding:
    check_choice("method", method, METHODS)
    network, placed = embedding.network, embedding.placements
    waiting = [
        slice_
        for name, slice_ in network.slices.items()
        if name not in placed or placed[name].rejected
    ]
    room = Room(network.substrate, embedding.load, embedding.damage, avoid)
    extended = embedding.changed(METHODS[method](waiting, room, run), embedding.damage)
    return replace(extended, method=method, seconds=run.seconds)


def _is_forced(embedding: Embedding) -> bool:
    """Whether every slice is in, at no cost beyond that of the paths which the file gives."""
    costs = embedding.network.substrate.costs
    return not any(placement.rejected for placement in embedding.placements.values()) and not any(
        link.bandwidth * math.fsum(costs[hop] for hop in route.hops or ())
        for placement in embedding.placements.values()
        for route in placement.routes
        if (link := placement.slice.links[route.link]).path is None or route.spare
    )

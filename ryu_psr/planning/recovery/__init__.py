"""Bring back what a failure hit, and move nothing else."""

from collections.abc import Callable, Set
from typing import get_args

from ryu_psr.model import Damage, Embedding, Objective, Recovery
from ryu_psr.planning.recovery import dynamic, exact, fast, renovate
from ryu_psr.planning.recovery.bounds import least_loss
from ryu_psr.planning.recovery.outage import Outage, Problem
from ryu_psr.planning.run import Run, check_choice, check_type

METHODS: dict[str, Callable[[Outage, Run], None]] = {
    "fast": fast.recover,
    "renovate": renovate.recover,
    "dynamic": dynamic.recover,
    "exact": exact.recover,
}


def recover(
    embedding: Embedding,
    damage: Damage,
    *,
    objective: Objective | None = None,
    method: str = "fast",
    time_limit: float | None = None,
    seed: int = 0,
) -> Recovery:
    """The embedding after `damage`, with new places for the nodes and links that it hit.

    `damage` is all that is down now, not only what is new. Links and nodes that an earlier
    recovery left down are tried again. The `fair` objective leaves the fewest links down and
    `priority` the least penalty; the default is the network's own setting. `method` is `fast`,
    `exact`, `renovate` or `dynamic`. A first answer is always finished: `time_limit` ends the
    search for a better. In the result's `to_dict()`, `bound` is what any recovery must leave down.

    Raises `InputError` if an argument is wrong.

    From Shahriar et al., "Generalized Recovery From Node Failure in Virtual Network Embedding",
    IEEE Transactions on Network and Service Management 14(2), 2017.

    >>> import ryu_psr as psr
    >>> network = psr.load_network("configs/usnet.yaml")
    >>> damage = psr.load_damage({"version": 1, "failed": {"switches": ["s12"]}}, network)
    >>> result = psr.recover(psr.embed(network), damage).to_dict()
    >>> result["slices"]["emergency"]["nodes"]["dispatch"], result["recovered"] == result["hit"]
    ('s17', True)
    """
    run = Run(time_limit, seed)
    check_type("embedding", embedding, Embedding, "embed")
    check_type("damage", damage, Damage, "load_damage")
    if objective is None:
        objective = embedding.network.settings.objective
    return _solve(Problem(embedding, damage, objective), method, run)


def recover_within(
    embedding: Embedding,
    damage: Damage,
    *,
    objective: Objective,
    method: str = "fast",
    max_moves: tuple[int, int] | None = None,
    avoid: Set[int] = frozenset(),
    time_limit: float | None = None,
) -> Recovery:
    """What `recover` returns, under the limits of a running controller.

    At most `max_moves` (ordinary nodes, datacenter nodes) move, over all slices. The switches in
    `avoid` forward but cannot be programmed: they keep what they have and get nothing new.
    No method brings back more once what is down equals the result's `bound`.
    """
    problem = Problem(embedding, damage, objective, max_moves, avoid)
    return _solve(problem, method, Run(time_limit))


def _solve(problem: Problem, method: str, run: Run) -> Recovery:
    check_choice("method", method, METHODS)
    check_choice("objective", problem.objective, get_args(Objective))
    outage = Outage(problem)
    METHODS[method](outage, run)
    bound = least_loss(outage).loss if outage.bound is None else outage.bound
    after = problem.embedding.changed(outage.placements(), problem.damage)
    down = outage.down()
    return Recovery(
        network=after.network,
        placements=after.placements,
        load=after.load,
        damage=after.damage,
        method=method,
        seconds=run.seconds,
        optimal=outage.optimal,
        bound=bound,
        hit=len(outage.hit),
        recovered=len(outage.hit) - len(down),
        penalty=sum(leg.link.penalty for leg in down),
    )

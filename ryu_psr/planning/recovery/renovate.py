"""Fast-ReNoVatE, for any mix of failed switches, links and datacenters.

From Shahriar et al., "Generalized Recovery From Node Failure in Virtual Network Embedding",
IEEE Transactions on Network and Service Management 14(2), 2017, algorithms 1 to 3.
"""

from collections.abc import Sequence

from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.recovery import moves
from ryu_psr.planning.recovery.outage import Leg, Outage, Problem, Stranded
from ryu_psr.planning.run import Run


def recover(problem: Problem, run: Run) -> Outage:
    """The outage after one greedy pass: nodes with their links first, then the other links."""
    outage = Outage(problem)
    independent = set(outage.routable())
    while True:
        _recover_nodes(outage)
        _recover_links(outage, [leg for leg in outage.down() if leg in independent])
        # A node that leaves a datacenter frees a switch and bandwidth for those that failed above.
        if not moves.leave_datacenters(outage, _best_move):
            return outage


def _recover_nodes(outage: Outage) -> None:
    for stranded in moves.without_switch(outage):
        if move := _best_move(outage, stranded):
            outage.move(stranded, move.switch)
            outage.bring_up(move.paths)


def _best_move(outage: Outage, stranded: Stranded, keep: Sequence[Leg] = ()) -> moves.Move | None:
    # The paper lets the last of several equal candidates win.
    homes = reversed(outage.homes(stranded))
    return moves.best_move(outage, stranded, homes, moves.max_paths, keep)


def _recover_links(outage: Outage, legs: Sequence[Leg]) -> None:
    fair = outage.problem.objective == "fair"
    for leg in sorted(legs, key=lambda leg: leg.link.bandwidth if fair else -leg.link.penalty):
        hops = cheapest_path(outage.room, *leg.ends, leg.link.bandwidth)
        if hops is not None:
            outage.bring_up({leg: hops})

"""Fast-ReNoVatE, for any mix of failed switches, links and datacenters.

From Shahriar et al., "Generalized Recovery From Node Failure in Virtual Network Embedding",
IEEE Transactions on Network and Service Management 14(2), 2017, algorithms 1 to 3.
"""

from collections.abc import Sequence

from ryu_psr.model import SLACK
from ryu_psr.planning.flows import most_paths
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.recovery import moves
from ryu_psr.planning.recovery.moves import Move
from ryu_psr.planning.recovery.outage import Leg, Outage, Paths, Stranded
from ryu_psr.planning.run import Run


def recover(outage: Outage, run: Run) -> None:
    """One greedy pass: nodes with their links first, then the other links."""
    independent = set(outage.routable())
    while True:
        for stranded in moves.without_switch(outage):
            moves.make(outage, stranded, _best_move(outage, stranded))
        _recover_links(outage, [leg for leg in outage.down() if leg in independent])
        # A node that leaves a datacenter frees a switch and bandwidth for those that failed above.
        if not moves.leave_datacenters(outage, _best_move):
            return


def _best_move(outage: Outage, stranded: Stranded, keep: Sequence[Leg] = ()) -> Move | None:
    """The home with the most paths, whatever their penalty, and then the cheapest."""
    legs, outlook = moves.anchored(outage, stranded), moves.Outlook(outage, stranded, outage.homes)

    def merit(move: Move) -> tuple[int, int, float]:
        reach, price = outlook.at(move.switch)
        return len(move.paths), reach, -price - outage.price(move.paths)

    # The paper lets the last of several equal candidates win.
    homes = reversed(list(outage.homes(stranded)))
    tried = (Move(switch, _max_paths(outage, stranded, switch, legs)) for switch in homes)
    whole = (move for move in tried if all(leg in move.paths for leg in keep))
    return max(whole, key=merit, default=None)


def _max_paths(outage: Outage, stranded: Stranded, switch: int, legs: Sequence[Leg]) -> Paths:
    """Paths from `switch` for as many of `legs` as a maximum flow finds.

    Every leg counts as wide as the widest, which is what makes it a plain flow.
    """
    room = outage.room
    widest = max((leg.link.bandwidth for leg in legs), default=0)

    def lanes(link: int) -> int:
        if not room.carries(link, widest):
            return 0
        if room.carries(link, widest * len(legs)):
            return len(legs)
        return int((room.bandwidth[link] + SLACK) / widest)

    legs = sorted(legs, key=lambda leg: -leg.weight)  # this decides only between parallel legs
    found = most_paths(room.substrate, switch, [stranded.far_end(leg) for leg in legs], lanes)
    return {
        leg: stranded.turned(leg, hops)
        for leg, hops in zip(legs, found, strict=True)
        if hops is not None
    }


def _recover_links(outage: Outage, legs: Sequence[Leg]) -> None:
    fair = outage.problem.objective == "fair"
    for leg in sorted(legs, key=lambda leg: leg.link.bandwidth if fair else -leg.link.penalty):
        hops = cheapest_path(outage.room, *leg.ends, leg.link.bandwidth)
        if hops is not None:
            outage.bring_up({leg: hops})

"""Our recovery method: a greedy pass, and a local search only if links stay down."""

from ryu_psr.planning.recovery import exchange, greedy, moves
from ryu_psr.planning.recovery.outage import Outage
from ryu_psr.planning.run import Run


def recover(outage: Outage, run: Run) -> None:
    while True:
        greedy.recover_all(outage)
        exchange.improve(outage, run)
        # A node that leaves a datacenter frees a switch and bandwidth for those that failed above.
        if not moves.leave_datacenters(outage, greedy.best_move):
            return

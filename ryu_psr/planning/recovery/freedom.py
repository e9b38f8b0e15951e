"""All that any recovery could do, whatever a method has done so far."""

from collections import defaultdict
from collections.abc import Iterator

from ryu_psr.model import SLACK
from ryu_psr.planning.recovery.outage import HitSlice, Leg, Outage, Stranded


class Freedom:
    """The room that there would be with every leg down and every stranded node lifted.

    Take it anew after the outage has changed.
    """

    def __init__(self, outage: Outage) -> None:
        self._outage = outage
        self._stranded = {(each.slice, each.position): each for each in outage.nodes}
        self._bandwidth: defaultdict[int, float] = defaultdict(float)
        self._cpu: defaultdict[int, float] = defaultdict(float)
        for leg in outage.legs:
            for hop in leg.hops or ():
                self._bandwidth[hop] += leg.link.bandwidth
        for each in outage.nodes:
            self._cpu[each.switch] += each.node.cpu

    def bandwidth(self, link: int) -> float:
        return self._outage.room.bandwidth[link] + self._bandwidth.get(link, 0)

    def cpu(self, switch: int) -> float:
        return self._outage.room.cpu[switch] + self._cpu.get(switch, 0)

    def stranded(self, hit: HitSlice, position: int) -> Stranded | None:
        return self._stranded.get((hit, position))

    def movers(self, leg: Leg) -> list[Stranded]:
        """The ends of `leg` that were stranded."""
        return [each for end in leg.link.ends if (each := self.stranded(leg.slice, end))]

    def homes(self, stranded: Stranded) -> Iterator[int]:
        """The switches to which a node could move if the others made way."""
        outage, node, hit = self._outage, stranded.node, stranded.slice
        problem = outage.problem
        if problem.max_moves and not problem.max_moves[node.datacenter]:
            return
        if stranded.origin in problem.avoid and stranded.origin not in problem.damage.switches:
            return
        taken = {at for end, at in enumerate(hit.switches) if (hit, end) not in self._stranded}
        for switch in outage.candidates(stranded):
            fits = self.cpu(switch) >= node.cpu - SLACK
            if fits and switch not in taken and outage.room.serves(node, switch):
                yield switch

    def places(self, hit: HitSlice, position: int) -> Iterator[int]:
        """The switches on which a node, stranded or not, could be the end of a new path."""
        origin = hit.before.switches[position]
        if origin not in self._outage.room.closed:
            yield origin
        if stranded := self.stranded(hit, position):
            yield from self.homes(stranded)

"""The local search of `fast`: legs that are down take bandwidth and homes from those that are up.

Each round forces one change, then brings back whatever fits. It stands if nothing was lost on
balance, so the search can wander among equals until it finds a way to gain.
"""

from random import Random

from ryu_psr.model import SLACK
from ryu_psr.planning.paths import Wall, path_or_wall
from ryu_psr.planning.recovery import greedy
from ryu_psr.planning.recovery.bounds import least_loss
from ryu_psr.planning.recovery.outage import Leg, Outage, Outcome, Stranded, weight_of
from ryu_psr.planning.run import Run

_PATIENCE = 8  # rounds with no gain before the search ends
_PATIENCE_PER_LEG = 2.5  # more for each leg hit, but fewer where paths take longer to find
_SMALL_NETWORK = 100  # switches
_MOST_WORK = 20_000  # rounds times legs hit, so that a disaster gets fewer of its longer rounds
_MOST_WALLS = 6  # that one leg breaks through in one round
_REHOME_CHANCE = 0.6
_SECOND_NODE_CHANCE = 0.25


def improve(outage: Outage, run: Run, effort: int = 1) -> None:
    """Search until the loss meets its bound, or many rounds in a row have gained nothing."""
    settled = _tighten(outage)
    if outage.meets_bound():
        return
    search = _Search(outage, Random(run.seed))
    first = best = current = outage.outcome()
    least = rank = outage.rank()
    per_leg = _PATIENCE_PER_LEG * min(1, _SMALL_NETWORK / len(outage.room.substrate.switches))
    idle, patience = 0, effort * (_PATIENCE + per_leg * len(outage.hit))
    for _ in range(effort * _MOST_WORK // len(outage.hit)):
        if idle >= patience or outage.meets_bound() or run.expired:
            break
        idle += 1
        down = outage.down()
        search.shake([leg for leg in down if leg not in settled] or down, rank.loss)
        if outage.loss() > rank.loss or (now := outage.rank())[:-1] > rank[:-1]:
            outage.adopt(current)
            continue
        current, rank = outage.outcome(), now
        if rank.loss < least.loss:
            idle, settled = 0, _tighten(outage)
            run.report(f"{len(outage.down())} of {len(outage.hit)} links down")
        if rank < least:
            best, least = current, rank
    outage.adopt(best)
    if best is not first:
        _shorten(outage, first)


def _tighten(outage: Outage) -> set[Leg]:
    """Raise the outage's bound if its walls allow. Returns the legs not worth a round."""
    bound = least_loss(outage)
    outage.bound = max(bound.loss, outage.bound or 0)
    return bound.settled


def _shorten(outage: Outage, first: Outcome) -> None:
    """Take back the detours that the search no longer needs, and use the room that this frees."""
    for leg, at_first in zip(outage.legs, first.hops, strict=True):
        if (old := leg.hops) and old != at_first:
            outage.take_down([leg])
            outage.bring_up({leg: greedy.path_apart(outage, leg, leg.ends, {}) or old})
    greedy.recover_all(outage)


class _Search:
    def __init__(self, outage: Outage, random: Random) -> None:
        self._outage, self._random = outage, random
        failed = outage.problem.damage.switches
        self._nodes = [each for each in outage.nodes if each.origin in failed]
        self._movers: dict[Leg, list[Stranded]] = {}
        for each in self._nodes:
            for leg in each.legs:
                self._movers.setdefault(leg, []).append(each)
        self._walls: dict[Leg, Wall] = {}

    def shake(self, wanted: list[Leg], allowed: float) -> None:
        """Force up one of `wanted`, perhaps after giving its node or a rival another home."""
        closed, random = self._outage.room.closed, self._random
        leg = random.choice(wanted)
        homeless = not closed.isdisjoint(leg.ends)
        if self._nodes and (homeless or random.random() < _REHOME_CHANCE):
            own = self._movers.get(leg) if homeless or random.getrandbits(1) else None
            self._rehome(random.choice(own or self._nodes))
        if closed.isdisjoint(leg.ends):
            self._force(leg)
        self._refill(allowed)

    def _rehome(self, first: Stranded) -> None:
        """Lifting a second node lets the first take its switch, its CPU or its move."""
        outage, random = self._outage, self._random
        lifted, was = [first], first.switch
        if random.random() < _SECOND_NODE_CHANCE:
            lifted = list(dict.fromkeys([first, random.choice(self._nodes)]))
        for each in lifted:
            outage.take_down(each.legs)
            outage.move(each, each.origin)
        for each in lifted:
            homes = greedy.shortlist(outage, each)
            if each is first and len(homes) > 1 and was in homes:
                homes.remove(was)
            if homes:
                outage.move(each, random.choice(homes))

    def _force(self, leg: Leg) -> None:
        """Bring up `leg` by taking down others, at each wall that is in its way."""
        outage, random = self._outage, self._random
        free, needed = outage.room.bandwidth, leg.link.bandwidth - SLACK
        for _ in range(_MOST_WALLS):
            if not (wall := self._try(leg)):
                return
            gates: dict[int, list[Leg]] = {link: [] for link in wall.links}
            for other in outage.hit:
                for link in other.hops or ():
                    if link in gates:
                        gates[link].append(other)
            passable = [
                link
                for link, legs in gates.items()
                if legs and free[link] + sum([other.link.bandwidth for other in legs]) >= needed
            ]
            if not passable:
                return
            gate = random.choice(passable)
            random.shuffle(gates[gate])
            while free[gate] < needed and gates[gate]:
                outage.take_down([gates[gate].pop()])

    def _refill(self, allowed: float) -> None:
        """Bring back all that fits, but give up once more than `allowed` is sure to stay down."""
        legs, noise = self._outage.routable(), self._random.random
        lost = self._outage.loss() - weight_of(legs)
        legs.sort(key=lambda leg: -leg.weight / (leg.link.bandwidth or SLACK) * (1 + noise()))
        for leg in legs:
            if self._try(leg) and (lost := lost + leg.weight) > allowed + SLACK:
                return

    def _try(self, leg: Leg) -> Wall | None:
        """Bring up `leg`, or return what is in its way. A wall that still stands saves a search."""
        room, (start, end), bandwidth = self._outage.room, leg.ends, leg.link.bandwidth
        wall = self._walls.get(leg)
        if wall and (start in wall.inside) != (end in wall.inside):
            widest = max(map(room.bandwidth.__getitem__, wall.links), default=-1)
            if widest < bandwidth - SLACK:
                return wall
        found = path_or_wall(room, start, end, bandwidth)
        if isinstance(found, Wall):
            self._walls[leg] = found
            return found
        self._outage.bring_up({leg: found})
        return None

"""The changes that the search tries on a sketch. Each says whether it could be made."""

from collections.abc import Iterator, Mapping
from random import Random

from ryu_psr.model import SLACK
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.mending import connect, fill, options, settled
from ryu_psr.planning.repairs.problem import Seats, mask_of, members_of
from ryu_psr.planning.repairs.seating import Option, Seating
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.run import Run

MOST_EVICTIONS = 4


def advance(sketch: Sketch, at: int, rng: Random, run: Run) -> None:
    """Take every gain that a stage's own moves can buy, the best for its moves first."""
    draft = sketch.edit(at)
    for index in sorted(draft.lacking(), key=lambda n: -draft.tenants[n].weights[draft.stage]):
        connect(draft, index, rng)
    origin = draft.seats[:]
    for _, index, option in sorted(_offers(sketch, at)):
        draft = sketch.drafts[at]
        if run.expired and draft.stage:
            break
        if draft.seats[index] == origin[index] and all(
            moves <= sketch.spare(at, kind) for kind, moves in enumerate(option.moves)
        ):
            movers, tried = list(_changed(origin[index], option.seats)), draft.copy()
            if tried.seat(index, settled(draft, index, option.seats, movers, rng)):
                connect(tried, index, rng)
                if tried.served(index) >= option.served:
                    sketch.replace(at, tried)
    fill(sketch.edit(at), rng)


def _offers(sketch: Sketch, at: int) -> Iterator[tuple[float, int, Option]]:
    draft = sketch.drafts[at]
    if any(sketch.problem.movable) and max(sketch.spare(at, 0), sketch.spare(at, 1)) > 0:
        for index in draft.lacking():
            stay, *others = options(draft, index, draft.seats[index])
            for option in others:
                if (gain := _value(draft, index, option) - _value(draft, index, stay)) > SLACK:
                    yield -gain / sum(option.moves), index, option


def rescue(sketch: Sketch, at: int, rng: Random) -> bool:
    """Serve a slice that lacks something, at the expense of others if need be."""
    draft = sketch.drafts[at]
    if not (lacking := draft.lacking()):
        return False
    index = min(rng.choices(lacking, k=2), key=draft.served)
    if any(sketch.problem.movable) and not _reseat(sketch, at, index, rng):
        return False
    draft = sketch.edit(at, index)
    if not draft.served(index) and rng.random() < 0.5:
        draft.clear(index)
    sketch.edit(at, *connect(draft, index, rng, ruthless=True))
    return True


def _reseat(sketch: Sketch, at: int, index: int, rng: Random) -> bool:
    draft = sketch.drafts[at]
    tenant, price = draft.tenants[index], 3 * sketch.problem.small_gain
    base = sketch.seats_before(at)[index] if rng.random() < 0.5 else draft.seats[index]
    homes = tenant.home_masks if rng.random() < 0.3 else draft.homes(index)
    option = max(
        Seating(tenant, draft.terrain, base, homes).options(),
        key=lambda found: _value(draft, index, found) - price * sum(found.moves) * rng.random(),
    )
    if not option.served and option.worth <= draft.value(index) + SLACK:
        return False
    seats = settled(draft, index, option.seats, _loose(sketch, base, option.seats, rng), rng)
    return _move(sketch, at, index, _changed(draft.seats[index], seats), rng)


def relieve(sketch: Sketch, at: int, rng: Random) -> bool:
    """Lift some paths from a link that is nearly full, and seat their slices afresh."""
    draft = sketch.drafts[at]
    free = draft.room.bandwidth
    used = [link for link, full in enumerate(draft.terrain.empty.bandwidth) if free[link] < full]
    if not used:
        return False
    crossing = draft.crossing(min(rng.choices(used, k=6), key=free.__getitem__))
    lifted = rng.sample(crossing, min(len(crossing), rng.randint(1, 4)))
    draft = sketch.edit(at, *(index for index, _ in lifted))
    for index, wire in lifted:
        draft.lift(index, wire)
    if lifted and rng.random() < 0.6:
        index = lifted[0][0]
        draft.clear(index)
        if any(sketch.problem.movable):
            seats = draft.seats[index]
            nodes = _loose(sketch, sketch.seats_before(at)[index], seats, rng)
            homes = _changed(seats, settled(draft, index, seats, nodes, rng))
            return _move(sketch, at, index, homes, rng)
    return True


def nudge(sketch: Sketch, at: int, rng: Random) -> bool:
    """Move one node of a slice that lacks something to any home, even one that is full."""
    draft = sketch.drafts[at]
    if not (lacking := draft.lacking()):
        return False
    index = rng.choice(lacking)
    tenant, seats = draft.tenants[index], draft.seats[index]
    down = members_of(tenant.all_up & ~draft.up[index])
    ends = [end for wire in down for end in tenant.wires[wire][:2]]
    node = rng.choice(ends if ends and rng.random() < 0.8 else range(len(seats)))
    home = rng.choice(tenant.homes[node])
    if home == seats[node]:
        return False
    homes = {node: home}
    if home in seats:
        other = seats.index(home)
        homes[other] = rng.choice(tenant.homes[other])
    return _move(sketch, at, index, homes, rng)


def retract(sketch: Sketch, at: int, rng: Random) -> bool:
    """Take back a move."""
    ordinary, datacenter = sketch.moves(at)
    if not ordinary and not datacenter:
        return False
    index, node = rng.choice(ordinary + datacenter)
    home = {node: sketch.seats_before(at)[index][node]}
    return sketch.shift(at, index, home) and sketch.balance(index, rng)


def anticipate(sketch: Sketch, at: int, rng: Random) -> bool:
    """Give a slice the seats that it has in the next stage."""
    if at + 1 == len(sketch.drafts):
        return False
    ordinary, datacenter = sketch.moves(at + 1)
    if not ordinary and not datacenter:
        return False
    index, _ = rng.choice(ordinary + datacenter)
    homes = dict(enumerate(sketch.drafts[at + 1].seats[index]))
    return sketch.put(at, index, homes) and sketch.balance(index, rng)


def inherit(sketch: Sketch, at: int, rng: Random) -> bool:
    """Start a stage afresh from the one before, if that has caught up with it."""
    if not at or sketch.stage_score(at - 1) < sketch.stage_score(at):
        return False
    draft = sketch.drafts[at]
    sketch.replace(at, sketch.drafts[at - 1].carried(draft.stage, draft.terrain))
    sketch.edit(at, *sketch.drafts[at].lacking())
    return sketch.balance(None, rng)


def _value(draft: Draft, index: int, option: Option) -> float:
    return draft.tenants[index].weights[draft.stage] * option.served + option.worth


def _changed(old: Seats, new: Seats) -> dict[int, int]:
    return {node: seat for node, seat in enumerate(new) if seat != old[node]}


def _loose(sketch: Sketch, before: Seats, seats: Seats, rng: Random) -> list[int]:
    """The nodes that may look for a better seat: all if moves are free, else those that move."""
    if sketch.problem.terms.strategy == "any" and rng.random() < 0.8:
        return list(range(len(seats)))
    return list(_changed(before, seats))


def _move(sketch: Sketch, at: int, index: int, homes: Mapping[int, int], rng: Random) -> bool:
    """Move nodes, and others out of their way. Moves that are counted last into later stages."""
    move = sketch.put if sketch.problem.terms.strategy == "any" else sketch.shift
    for _ in range(MOST_EVICTIONS):
        draft = sketch.drafts[at]
        cpu = draft.cpu[:]
        for node, home in homes.items():
            cpu[draft.seats[index][node]] += draft.tenants[index].nodes[node].cpu
            cpu[home] -= draft.tenants[index].nodes[node].cpu
        if not (full := [home for home in homes.values() if cpu[home] < -SLACK]):
            return move(at, index, homes) and sketch.balance(index, rng)
        if not (eviction := _eviction(draft, full[0], index, rng)) or not move(at, *eviction):
            break
    return False


def _eviction(
    draft: Draft, switch: int, spared: int, rng: Random
) -> tuple[int, dict[int, int]] | None:
    """A tenant on `switch`, likely one that scores little, and another home for its node there."""
    hosted = [n for n, seats in enumerate(draft.seats) if switch in seats and n != spared]
    for index in sorted(hosted, key=lambda n: (draft.value(n) + SLACK) * rng.random()):
        seats = draft.seats[index]
        node = seats.index(switch)
        if free := draft.homes(index)[node] & ~mask_of(seats):
            return index, {
                node: rng.choice(members_of(free & draft.terrain.island[switch] or free))
            }
    return None

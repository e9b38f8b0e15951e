"""Takes back the moves and the changes of path that gain nothing."""

from collections.abc import Iterator
from random import Random

from ryu_psr.planning.repairs.changes import advance
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.problem import Paths, Seats
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.run import Run


def topped_up(sketch: Sketch, run: Run, rng: Random) -> Sketch:
    """A sketch in which no stage does worse than to keep what the one before it had."""
    for at, draft in enumerate(sketch.drafts):
        for source in (at, at - 1) if at else (at,):
            if run.expired:
                return sketch
            trial = sketch.fork()
            trial.replace(at, sketch.drafts[source].carried(draft.stage, draft.terrain))
            trial.edit(at, *trial.drafts[at].lacking())
            trial.mend(rng)
            if trial.allowed and trial.rank > sketch.rank:
                sketch = trial
    return sketch


def fewer_moves(sketch: Sketch, run: Run, rng: Random) -> Sketch:
    """A sketch that scores no less, once no move can go or the time is up."""
    rank = None
    while rank != sketch.rank:
        rank = sketch.rank
        for at in range(len(sketch.drafts)):
            if run.expired:
                return sketch
            if at and any(sketch.moves(at)):
                trial, draft = sketch.fork(), sketch.drafts[at]
                trial.replace(at, sketch.drafts[at - 1].carried(draft.stage, draft.terrain))
                advance(trial, at, rng, run)
                sketch = _better(sketch, trial, rng)
            for index, nodes in list(_movers(sketch, at)):
                if run.expired:
                    return sketch
                sketch = _without(sketch, at, index, nodes, rng)
    return sketch


def _movers(sketch: Sketch, at: int) -> Iterator[tuple[int, list[int]]]:
    """The nodes of each slice that move: all together, and then one by one."""
    moves = sorted(move for kind in sketch.moves(at) for move in kind)
    for index in dict.fromkeys(index for index, _ in moves):
        if len(nodes := [node for other, node in moves if other == index]) > 1:
            yield index, nodes
        yield from ((index, [node]) for node in nodes)


def _without(sketch: Sketch, at: int, index: int, nodes: list[int], rng: Random) -> Sketch:
    """Try leaving the nodes where they were, and sending them straight to where they go next."""
    old, new = sketch.seats_before(at)[index], sketch.drafts[at].seats[index]
    if any(old[node] == new[node] for node in nodes):
        return sketch
    trial = sketch.fork()
    stays = trial.shift(at, index, {node: old[node] for node in nodes})
    if stays and (better := _better(sketch, trial, rng)) is not sketch:
        return better
    trial, homes = sketch.fork(), {node: new[node] for node in nodes}
    for earlier in reversed(range(at)):
        if not trial.put(earlier, index, homes):
            break
        if any(sketch.seats_before(earlier)[index][node] != old[node] for node in nodes):
            return _better(sketch, trial, rng)
    return sketch


def _better(sketch: Sketch, trial: Sketch, rng: Random) -> Sketch:
    if not trial.allowed or trial.move_count >= sketch.move_count:
        return sketch
    trial.mend(rng)
    return trial if trial.rank > sketch.rank else sketch


def postponed(sketch: Sketch, run: Run, rng: Random) -> Sketch:
    """A sketch that is no worse, in which no move comes before it gains or must."""
    for at in range(len(sketch.drafts) - 1):
        for index, nodes in list(_movers(sketch, at)):
            if run.expired:
                return sketch
            trial, old = sketch.fork(), sketch.seats_before(at)[index]
            if trial.put(at, index, {node: old[node] for node in nodes}) and trial.allowed:
                trial.mend(rng)
                sketch = trial if trial.rank >= sketch.rank else sketch
    return sketch


def steadied(draft: Draft, seats: list[Seats], paths: list[Paths]) -> Draft:
    """`draft` with the same wires up, and as many as fit on the `paths` that they had before."""
    draft = draft.copy()
    old = {
        (index, wire): hops
        for index, tenant in enumerate(draft.tenants)
        if paths[index] != draft.paths[index]
        for wire, (a, b, _, _) in enumerate(tenant.wires)
        if (hops := paths[index][wire])
        and draft.paths[index][wire] not in (None, hops)
        and (seats[index][a], seats[index][b]) == (draft.seats[index][a], draft.seats[index][b])
        and draft.terrain.dead.isdisjoint(hops)
    }
    # Paths that have traded places can only go back together.
    together = draft.copy()
    for index, wire in old:
        together.lift(index, wire)
    if all(_relay(together, *key, hops) for key, hops in old.items()):
        return together
    while back := [key for key, hops in old.items() if _relay(draft, *key, hops)]:
        for key in back:
            del old[key]
    return draft


def _relay(draft: Draft, index: int, wire: int, hops: tuple[int, ...]) -> bool:
    present = draft.paths[index][wire]
    draft.lift(index, wire)
    fits = draft.fits(hops, draft.tenants[index].wires[wire].bandwidth)
    if chosen := hops if fits else present:
        draft.lay(index, wire, chosen)
    return fits

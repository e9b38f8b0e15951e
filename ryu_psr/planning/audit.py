"""Where an embedding is weak: what would split each slice, and what each single failure costs."""

from collections.abc import Iterator
from typing import Any

from ryu_psr.model import Damage, Embedding, Placement
from ryu_psr.model.result import plain
from ryu_psr.planning.embedding.splits import survives_now, weakest_split
from ryu_psr.planning.recovery import recover_within
from ryu_psr.planning.run import progress

Entry = dict[str, Any]


def audit(embedding: Embedding) -> Entry:
    """The `slices` and `failures` of an undamaged embedding, as `ryu-psr audit --json` prints them.

    Failures come worst first: by the weight of the slices that stay down, the links that stay
    down, the weight of the slices that are down until recovery, and the links that are hit.
    """
    slices = embedding.network.slices

    def harm(entry: Entry) -> tuple[float, ...]:
        down, split = (sum(slices[name].weight for name in entry[key]) for key in ("down", "split"))
        return down, entry["left_down"], split, entry["hit"]

    return {
        "slices": {name: _slice(embedding.placements[name], embedding) for name in slices},
        "failures": sorted(_failures(embedding), key=harm, reverse=True),
    }


def _slice(placement: Placement, embedding: Embedding) -> Entry:
    slice_, substrate = placement.slice, embedding.network.substrate
    entry: Entry = {"state": placement.state(embedding.damage), "survives": slice_.survives}
    if placement.rejected:
        return entry | {"reason": placement.reason, "survives_now": 0, "split_by": None}
    entry |= {"survives_now": survives_now(placement, substrate), "split_by": None}
    progress.debug("verifying slice %s", slice_.name)
    if split := weakest_split(placement, slice_.survives + 1):
        smaller = min(split.side, set(range(len(slice_.nodes))) - split.side, key=len)
        entry["split_by"] = {
            "links": [substrate.links[link].name for link in sorted(split.links)],
            "cuts_off": [slice_.nodes[node].name for node in sorted(smaller)],
        }
    return entry


def _failures(embedding: Embedding) -> Iterator[Entry]:
    substrate = embedding.network.substrate
    cases = [
        *(("switch", s.name, Damage(frozenset([n]))) for n, s in enumerate(substrate.switches)),
        *(("link", k.name, Damage(links=frozenset([n]))) for n, k in enumerate(substrate.links)),
    ]
    for number, (kind, name, damage) in enumerate(cases, 1):
        progress.debug("trying failure %d of %d", number, len(cases))
        if touched := embedding.touched_by(damage):
            yield {"kind": kind, "name": name} | _outcome(embedding, damage, touched)


def _outcome(embedding: Embedding, damage: Damage, touched: list[str]) -> Entry:
    before = embedding.under(damage)
    after = _recovered(before)

    def down(state: Embedding) -> list[str]:
        return [name for name in touched if state.placements[name].state(damage) == "down"]

    def penalties(state: Embedding) -> list[float]:
        placements = (state.placements[name] for name in touched)
        return [p.slice.links[r.link].penalty for p in placements for r in p.routes if not r.hops]

    return {
        "slices": touched,
        "hit": len(penalties(before)),
        "split": down(before),
        "left_down": len(penalties(after)),
        "penalty": plain(sum(penalties(after))),
        "down": down(after),
    }


def _recovered(hit: Embedding) -> Embedding:
    """What fast recovery makes of it, moving no more than the controller's `strategy` allows."""
    settings = hit.network.settings
    if settings.strategy == "fixed":
        return hit
    moves = {"links": (0, 0), "limited": settings.max_moves, "any": None}[settings.strategy]
    return recover_within(hit, hit.damage, objective=settings.objective, max_moves=moves)

"""Where an embedding is weak: what would split each slice, and what each single failure costs."""

from collections.abc import Iterator
from typing import Any

from ryu_psr.model import Damage, Embedding, Placement, Terms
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
        down, interrupted = (
            sum(slices[name].weight for name in entry[key]) for key in ("down", "interrupted")
        )
        return down, entry["hit"] - entry["recovered"], interrupted, entry["hit"]

    return {
        "slices": {name: _slice(embedding.placements[name], embedding) for name in slices},
        "failures": sorted(_failures(embedding), key=harm, reverse=True),
    }


def _slice(placement: Placement, embedding: Embedding) -> Entry:
    slice_, substrate = placement.slice, embedding.network.substrate
    entry: Entry = {
        "state": placement.state(embedding.damage),
        "survives": survives_now(placement, substrate),
        "split_by": None,
    }
    if placement.rejected:
        return entry | {"reason": placement.reason}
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

    hit, left = (state.links_down() for state in (before, after))
    return {
        "slices": touched,
        "hit": len(hit),
        "recovered": len(hit) - len(left),
        "penalty": plain(sum(link.penalty for link in left)),
        "interrupted": down(before),
        "down": down(after),
    }


def _recovered(hit: Embedding) -> Embedding:
    """What fast recovery makes of it, moving no more than the controller's `strategy` allows."""
    settings = hit.network.settings
    if settings.strategy == "fixed":
        return hit
    moves = Terms(settings.strategy, max_moves=settings.max_moves).allowance(0)
    return recover_within(hit, hit.damage, objective=settings.objective, max_moves=moves)

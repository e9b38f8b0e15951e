"""Lowers the cost of a placed slice: rip up a part, weave it again, and keep it or not."""

import math
from random import Random

from ryu_psr.model import Placement
from ryu_psr.planning.embedding.homing import Homing
from ryu_psr.planning.embedding.weaving import TIE, Weaver
from ryu_psr.planning.run import Run

HEAT = 0.35
"""By how much a step may raise the price at first, in prices of an average route."""

MOST_LINKS = 6
"""How many links a step rips up if it moves no node."""


def improve(weaver: Weaver, homing: Homing, effort: float, random: Random, run: Run) -> Placement:
    """The cheapest placement that simulated annealing meets within `effort` steps of work."""
    layout = weaver.layout
    best, lowest = layout.placement(), layout.price
    routes = sum(map(len, layout.bundles))
    if not routes or not (homing.movable or weaver.survives or _has_detour(weaver)):
        return best
    start, heat = weaver.work, HEAT * layout.price / routes
    while (left := 1 - (weaver.work - start) / effort) > 0 and not run.expired:
        layout.keep()
        weaver.steps += 1
        # Drawing the threshold first lets a hopeless step end before it has routed anything.
        limit = layout.price - heat * left * math.log(1 - random.random()) + TIE
        moving = homing.movable and random.random() < 0.8
        links = _move(weaver, homing, limit) if moving else _tangle(weaver, random)
        if not links:
            continue
        for link in links:
            layout.replace(link)
        random.shuffle(links)
        if not weaver.weave(links, limit, noise=random.random()):
            layout.undo()
            continue
        weaver.trim(layout.changed)
        if layout.price < lowest - TIE:
            best, lowest = layout.placement(), layout.price
    return best


def _has_detour(weaver: Weaver) -> bool:
    layout = weaver.layout
    floors = (weaver.floor(link) for link, bundle in enumerate(layout.bundles) if bundle)
    return layout.price > sum(floors) + TIE


def _move(weaver: Weaver, homing: Homing, limit: float) -> list[int]:
    """Move some nodes and return their links, unless distance alone says that it costs too much."""
    layout = weaver.layout
    weights = [
        rate * len(bundle) for rate, bundle in zip(layout.rates, layout.bundles, strict=True)
    ]
    seats = homing.propose(layout.switches, weights, noise=0.3)
    if seats is None:
        return []
    links = homing.stretched(layout.switches, seats)
    freed = sum(layout.price_of(link, hops) for link in links for hops in layout.paths(link))
    if layout.price - freed + homing.estimate(seats, links, weights) > limit:
        return []
    layout.move(seats)
    return links


def _tangle(weaver: Weaver, random: Random) -> list[int]:
    """A link, if possible one with a detour or a spare, and some links near it."""
    layout = weaver.layout

    def excess(link: int) -> float:
        price = sum(layout.price_of(link, hops) for hops in layout.paths(link))
        return price - weaver.floor(link)

    links = [max((random.randrange(len(layout.bundles)) for _ in range(3)), key=excess)]
    for _ in range(random.randint(1, MOST_LINKS)):
        node = random.choice(layout.slice.links[random.choice(links)].ends)
        links.append(random.choice(layout.links_at[node])[1])
    return list(dict.fromkeys(links))

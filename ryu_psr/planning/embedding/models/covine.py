"""CoViNE-ILP and CoViNE-opt, for any number of link failures.

From Shahriar et al., "Virtual Network Embedding with Guaranteed Connectivity under Multiple
Substrate Link Failures", IEEE Transactions on Communications 68(2), 2020, sections VI-B and IV.
The numbers in brackets are its equations. `SliceChoice` holds (4) to (11) and (14) to (18).
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import networkx as nx
from ortools.sat.python import cp_model

from ryu_psr.model import InputError, Placement, Slice
from ryu_psr.planning.embedding import covine_fast, proofs
from ryu_psr.planning.embedding.admission import Outcome, admit_by_weight
from ryu_psr.planning.embedding.conflicts import Expansion
from ryu_psr.planning.embedding.covine_fast import OPT_MOST_NODES
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.models.choices import (
    PARAMETERS,
    SliceChoice,
    cost_unit,
    nothing_is_overbooked,
)
from ryu_psr.planning.embedding.models.scope import GivenUpError, Survey
from ryu_psr.planning.embedding.request import NoFitError, Request
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import total
from ryu_psr.planning.solver.search import solve


def embed_ilp(slices: Sequence[Slice], room: Room, run: Run) -> Outcome:
    """Each slice at the least cost for the spares and conflicts that algorithm 1 gives it."""
    return admit_by_weight(slices, room, run, _place_ilp)


def embed_opt(slices: Sequence[Slice], room: Room, run: Run) -> Outcome:
    """Each slice at the least cost with `survives` + 1 disjoint routes in each of its cuts."""
    for slice_ in slices:
        if slice_.survives and len(slice_.nodes) > OPT_MOST_NODES:
            raise InputError(
                f"method: covine-opt lists every cut of a slice, so it takes {OPT_MOST_NODES} "
                f"nodes at most, but slice {slice_.name} has {len(slice_.nodes)}; try exact"
            )
    return admit_by_weight(slices, room, run, _place_opt)


def _place_ilp(request: Request, room: Room, run: Run) -> Placement:
    protection = Expansion(request, room).protect()
    counts: Counter[int] = Counter()
    slots = []
    for link in protection.links:
        slots.append((link, counts[link]))
        counts[link] += 1

    def conflicting_routes_are_disjoint(choice: SliceChoice) -> None:  # (19)
        for route, conflicts in enumerate(protection.conflicts):
            choice.model.add_bool_and(
                choice.route(slots[route]).active,
                *(~choice.meet([slots[route], slots[other]]) for other in sorted(conflicts)),
            )

    spares = [counts[link] - 1 for link in range(len(request.slice.links))]
    return _cheapest(request, spares, conflicting_routes_are_disjoint, room, run)


def _place_opt(request: Request, room: Room, run: Run) -> Placement:
    survives = request.slice.survives if request.protected else 0

    def each_cut_has_a_disjoint_group(choice: SliceChoice) -> None:  # (2), (12) and (13)
        model = choice.model
        choice.shorter_routes_come_first()
        for side in _cuts(request.slice) if survives else ():
            choice.mind_the_time()
            group = {slot: model.new_bool_var("") for slot in choice.across(side)}
            model.add(total(list(group.values())) >= survives + 1)
            for slot, member in group.items():
                model.add_implication(member, choice.route(slot).active)
            for one, other in combinations(group, 2):
                model.add_bool_or(~group[one], ~group[other], ~choice.meet([one, other]))

    spares = [survives] * len(request.slice.links)
    return _cheapest(request, spares, each_cut_has_a_disjoint_group, room, run)


def _cuts(slice_: Slice) -> Iterator[frozenset[int]]:
    """One side of each cut that holds no smaller cut. The others follow from these."""
    shape, nodes = nx.Graph(link.ends for link in slice_.links), range(len(slice_.nodes))
    for size in nodes[1:]:
        for side in map(frozenset, combinations(nodes[1:], size)):
            if all(nx.is_connected(shape.subgraph(part)) for part in (side, set(nodes) - side)):
                yield side


def _cheapest(
    request: Request,
    spares: Sequence[int],
    protect: Callable[[SliceChoice], None],
    room: Room,
    run: Run,
) -> Placement:
    """The optimum of a model. What CoViNE-fast finds is a solution of both, and is the start."""
    unit, slice_ = cost_unit([request.slice], room), request.slice
    start: Placement | NoFitError
    try:
        start = covine_fast.place(request, room, run)
        ceiling = start.cost(room.substrate) - unit.size / 2
    except NoFitError as error:
        proofs.narrowed(request, room)
        start, ceiling = error, math.inf

    def describe(cost: float, bound: float) -> str:
        return f"slice {slice_.name}: cost {cost * unit.size:g}, at least {bound * unit.size:g}"

    model = cp_model.CpModel()
    with room.trial():
        request.pins.release(room)  # the model books them itself
        distances = Distances(room, room.substrate.costs)
        try:
            if not run.expired and (scope := Survey(request, room, distances, run).scope(ceiling)):
                choice = SliceChoice(model, request, scope, spares, room, unit, run)
                model.add_bool_and(choice.admitted)
                nothing_is_overbooked(model, [choice], room)  # (3)
                protect(choice)
                model.minimize(choice.cost)
                if ceiling < math.inf:
                    model.add(choice.cost <= unit.have(ceiling))
                answer = solve(model, run, describe, **PARAMETERS)
                if answer.found:
                    return choice.placement(answer.solver)
        except GivenUpError:
            pass
    if isinstance(start, NoFitError):
        raise start
    return start

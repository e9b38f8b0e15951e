"""Our embedding method: a greedy start under the true condition, and then local search.

Its effort is counted in steps of work, not in seconds, so a seed always gives the same answer.
"""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from ryu_psr.model import SLACK, Placement, Route, Slice
from ryu_psr.planning.embedding import covine_fast, proofs, reasons
from ryu_psr.planning.embedding.admission import Outcome, admit_by_weight, admitted
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.homing import Homing
from ryu_psr.planning.embedding.improving import improve
from ryu_psr.planning.embedding.layout import Layout, links_at
from ryu_psr.planning.embedding.request import NoFitError, Request
from ryu_psr.planning.embedding.weaving import Weaver
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

EFFORT = 24_000
"""The steps of local search in one call. Slices share them by their number of links."""

SLICE_EFFORT = 12
"""A slice takes no more steps than this times `survives` times the cube of its links."""

PROPOSALS, PROPOSALS_PER_STEP = 50, 0.4
"""Moves judged by distance before any routing: at most so many for a node, and for a step."""

RESCUES = range(3, 41)
"""How many more starts a slice gets before it is rejected, as far as its effort pays for them."""


def embed(slices: Sequence[Slice], room: Room, run: Run) -> Outcome:
    """A placement for each slice. By weight, it admits no less than CoViNE-fast."""
    distances = Distances(room)
    open_links = sum(_open_links(slice_) for slice_ in slices)

    def place(request: Request, room: Room, run: Run) -> Placement:
        links = _open_links(request.slice)
        enough = SLICE_EFFORT * max(request.slice.survives, 1) * links**3
        effort = min(EFFORT * links / max(open_links, 1), enough)
        return _Search(request, room, run, distances, effort + 1).place()

    ours = admit_by_weight(slices, room, run, place)
    if len(slices) > 1 and any(map(reasons.may_fit, ours.placements)) and not run.expired:
        # A cheaper place for one slice can happen to be in the way of the next.
        theirs = covine_fast.embed(slices, room, run)
        return max(ours, theirs, key=lambda outcome: admitted(outcome.placements))
    return ours


def _open_links(slice_: Slice) -> int:
    return sum(link.path is None or slice_.survives > 0 for link in slice_.links)


class _Search:
    def __init__(
        self, request: Request, room: Room, run: Run, distances: Distances, effort: float
    ) -> None:
        self._request, self._room, self._run = request, room, run
        self._distances, self._effort = distances, effort
        self._random = Random(run.seed)
        self._survives = request.slice.survives if request.protected else 0
        self._given = [Route(link, hops) for link, hops in request.pins.links.items()]
        self._work = 0.0

    def place(self) -> Placement:
        """The cheapest placement that is found. Raises `NoFitError` if there is none."""
        request = replace(self._request, homes=self._request.well_linked)
        try:
            return self._start(request, noise=0)
        except NoFitError as error:
            first_error = error
        request = proofs.narrowed(request, self._room)
        for rescue in range(RESCUES.stop):
            if rescue and (self._run.expired or (rescue in RESCUES and self._work > self._effort)):
                break
            try:
                return self._start(request, noise=min(rescue, 1))
            except NoFitError:
                continue
        try:
            published = covine_fast.place(self._request, self._room, self._run)
        except NoFitError:
            raise first_error from None
        with self._room.trial():
            weaver = self._weaver(published.switches)
            for route in published.routes:
                if route.hops and route not in self._given:
                    weaver.layout.lay(route.link, route.hops)
            return self._improved(weaver, self._homing(request))

    def _start(self, request: Request, noise: float) -> Placement:
        """Seat the nodes, route the links, and improve on that. Raises `NoFitError` if stuck."""
        homing, weights = self._homing(request), self._weights()
        seats = homing.seat_all(weights, noise=8 * noise)
        if not noise:
            most = min(PROPOSALS * len(homing.movable), PROPOSALS_PER_STEP * self._effort)
            seats = homing.improve(seats, weights, round(most), self._run)
        with self._room.trial():
            weaver = self._weaver(seats)
            if weaver.weave(range(len(weights)), noise=noise):
                return self._improved(weaver, homing)
            self._work += weaver.work
            start, end = (seats[node] for node in request.slice.links[weaver.stuck_at].ends)
            raise NoFitError(
                reasons.no_path(request.slice, weaver.stuck_at, start, {end}, self._room)
            )

    def _improved(self, weaver: Weaver, homing: Homing) -> Placement:
        if self._survives:
            weaver.trim(weaver.layout.changed)
        return improve(weaver, homing, self._effort, self._random, self._run)

    def _homing(self, request: Request) -> Homing:
        return Homing(request, self._room, self._distances, self._random)

    def _weaver(self, seats: Sequence[int]) -> Weaver:
        layout = Layout(self._request.slice, self._room, seats, self._given)
        return Weaver(layout, self._survives, self._distances, self._random)

    def _weights(self) -> list[float]:
        """Each link's bandwidth, and that of the spares which the degree of a node forces."""
        rates = [link.bandwidth or SLACK for link in self._request.slice.links]
        routes = [1] * len(rates)
        for pairs in sorted(links_at(self._request.slice), key=len) if self._survives else ():
            links = [link for _, link in pairs]
            lacking = self._survives + 1 - sum(routes[link] for link in links)
            routes[min(links, key=rates.__getitem__)] += max(0, lacking)
        return [rate * count for rate, count in zip(rates, routes, strict=True)]

"""CoViNE-fast, for any number of link failures.

From Shahriar et al., "Virtual Network Embedding with Guaranteed Connectivity under Multiple
Substrate Link Failures", IEEE Transactions on Communications 68(2), 2020, algorithms 1 to 3.
"""

from collections.abc import Sequence

from ryu_psr.model import Placement, Slice
from ryu_psr.planning.embedding.admission import Outcome, admit_by_weight
from ryu_psr.planning.embedding.conflicts import Expansion
from ryu_psr.planning.embedding.draft import Draft
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

OPT_MOST_NODES = 12
"""The limit of CoViNE-opt, which lists every cut. It stands here to be read without OR-Tools."""


def embed(slices: Sequence[Slice], room: Room, run: Run) -> Outcome:
    """A placement for each slice, from one greedy pass over its nodes."""
    return admit_by_weight(slices, room, run, place)


def place(request: Request, room: Room, run: Run) -> Placement:
    """The slice with its most conflicted nodes placed first. Raises `NoFitError` if cornered."""
    protection = Expansion(request, room).protect()
    draft = Draft(request, protection, room)
    conflicts = [
        sum(len(protection.conflicts[route]) for route in routes) for routes in draft.routes_at
    ]
    return draft.place(sorted(range(len(conflicts)), key=lambda node: -conflicts[node]))

"""The drafts of several stages in a row, and the moves between them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.mending import mend
from ryu_psr.planning.repairs.problem import Seats

Moves = tuple[list[tuple[int, int]], list[tuple[int, int]]]
"""The ordinary and the datacenter nodes that move in a stage, each as (tenant, node)."""


class Sketch:
    """`before` has the seats that the first draft starts from.

    A `fork` shares the drafts and copies each when it first changes, so a change that is no
    better is simply dropped.
    """

    def __init__(self, before: Sequence[Seats], drafts: Sequence[Draft]) -> None:
        self.before = before
        self.drafts = list(drafts)
        self.problem = drafts[0].problem
        self._moves: list[Moves | None] = [None] * len(drafts)
        self._scores: list[float | None] = [None] * len(drafts)
        self._own: set[int] = set()
        self._touched: defaultdict[int, set[int]] = defaultdict(set)

    def fork(self) -> "Sketch":
        twin = Sketch(self.before, self.drafts)
        twin._moves, twin._scores = self._moves[:], self._scores[:]
        return twin

    def edit(self, at: int, *tenants: int) -> Draft:
        """The draft at a position, to be changed. `mend` will see to it, and to `tenants` in it."""
        if at not in self._own:
            self._own.add(at)
            self.drafts[at] = self.drafts[at].copy()
        self._scores[at] = None
        self._touched[at].update(tenants)
        return self.drafts[at]

    def replace(self, at: int, draft: Draft) -> None:
        self.drafts[at] = draft
        self._own.add(at)
        self._forget_moves(at)
        self.edit(at)

    def mend(self, rng: Random) -> None:
        for at, tenants in self._touched.items():
            mend(self.drafts[at], tenants, rng)
            self._scores[at] = None
        self._touched.clear()

    def stage_score(self, at: int) -> float:
        if (score := self._scores[at]) is None:
            score = self._scores[at] = self.drafts[at].score
        return score

    @property
    def score(self) -> float:
        return sum([self.stage_score(at) for at in range(len(self.drafts))])

    @property
    def move_count(self) -> int:
        return sum([len(kind) for at in range(len(self.drafts)) for kind in self.moves(at)])

    @property
    def rank(self) -> tuple[float, int]:
        """Higher is better: the score, and between equal scores fewer moves."""
        return round(self.score / self.problem.small_gain, 6), -self.move_count

    def seats_before(self, at: int) -> Sequence[Seats]:
        return self.drafts[at - 1].seats if at else self.before

    def moves(self, at: int) -> Moves:
        if (moves := self._moves[at]) is None:
            moves = self._moves[at] = [], []
            before, tenants = self.seats_before(at), self.problem.tenants
            for index, seats in enumerate(self.drafts[at].seats):
                if seats != (old := before[index]):
                    for node, seat in enumerate(seats):
                        if seat != old[node]:
                            moves[tenants[index].nodes[node].datacenter].append((index, node))
        return moves

    def spare(self, at: int, kind: int) -> float:
        """How many more nodes of a kind may move at a position."""
        allowance = self.problem.allowances[self.drafts[at].stage]
        return float("inf") if allowance is None else allowance[kind] - len(self.moves(at)[kind])

    def put(self, at: int, index: int, homes: Mapping[int, int]) -> bool:
        """Move nodes of a tenant to `homes` in one draft, if they fit."""
        seats = self.drafts[at].seats[index]
        moved = tuple([homes.get(node, seat) for node, seat in enumerate(seats)])
        if moved == seats:
            return True
        self._forget_moves(at)
        return self.edit(at, index).seat(index, moved)

    def shift(self, at: int, index: int, homes: Mapping[int, int]) -> bool:
        """Like `put`, and each node then stays until the next move that it already had."""
        old = self.drafts[at].seats[index]
        if not self.put(at, index, homes):
            return False
        for later in range(at + 1, len(self.drafts)):
            seats = self.drafts[later].seats[index]
            homes = {node: home for node, home in homes.items() if seats[node] == old[node]}
            if not homes or not self.put(later, index, homes):
                break
        return True

    def balance(self, favourite: int | None, rng: Random) -> bool:
        """Bring each stage within its allowance, by making moves earlier, later or not at all."""
        for at in range(len(self.drafts)):
            for kind in 0, 1:
                while self.spare(at, kind) < 0:
                    if not (self._hasten(at, kind, rng) or self._delay(at, kind, favourite, rng)):
                        return False
        return self.allowed

    @property
    def allowed(self) -> bool:
        return all(self.spare(at, kind) >= 0 for at in range(len(self.drafts)) for kind in (0, 1))

    def _hasten(self, at: int, kind: int, rng: Random) -> bool:
        earlier = [before for before in range(at) if self.spare(before, kind) > 0]
        if not earlier:
            return False
        index, node = rng.choice(self.moves(at)[kind])
        home = {node: self.drafts[at].seats[index][node]}
        return all(self.put(before, index, home) for before in range(earlier[-1], at))

    def _delay(self, at: int, kind: int, favourite: int | None, rng: Random) -> bool:
        others = [move for move in self.moves(at)[kind] if move[0] != favourite]
        if not others:
            return False
        draft = self.drafts[at]
        index, node = min(rng.choices(others, k=2), key=lambda move: draft.value(move[0]))
        home = {node: self.seats_before(at)[index][node]}
        return (self.put if rng.random() < 0.6 else self.shift)(at, index, home)

    def _forget_moves(self, at: int) -> None:
        self._moves[at] = None
        if at + 1 < len(self._moves):
            self._moves[at + 1] = None

"""Our method: as many cycles as possible that share no node, each of which takes its own failure.

Unlike ΔH it also moves supports that are on a cycle. It pairs nodes off first, since a pair is the
smallest cycle, and then looks for longer cycles among those left.
"""

from random import Random

from ryu_psr.planning.hardening import delta_h
from ryu_psr.planning.hardening.closing import close
from ryu_psr.planning.hardening.draft import Draft
from ryu_psr.planning.hardening.pairing import pairs
from ryu_psr.planning.hardening.problem import Outcome, Problem
from ryu_psr.planning.hardening.prospects import Prospects

_MOST_TRIES = 20
_SUPPORTS_IN_ALL_TRIES = 2500


def harden(problem: Problem) -> Outcome:
    """Survivability may be only bounded, so ΔH's answer gives way only to one surely as good."""
    draft, cycles = _best_try(problem)
    best = problem.outcome(draft, max(cycles, 1))
    if best.survivability.at_least < len(problem.cover):
        published = delta_h.harden(problem)
        if not _beats(best, published):
            best = published
    unchanged = Outcome(Draft(problem.graph), problem.before)
    return unchanged if _beats(unchanged, best) else best


def _beats(one: Outcome, other: Outcome) -> bool:
    """Whether `one` surely survives more, or as much with no more relocations."""
    longer = len(one.draft.relocations) > len(other.draft.relocations)
    return one.survivability.at_least >= other.survivability.at_most + longer


def _best_try(problem: Problem) -> tuple[Draft, int]:
    rng, tries = Random(problem.run.seed), []
    for _ in range(min(_MOST_TRIES, 1 + _SUPPORTS_IN_ALL_TRIES // len(problem.graph.supports))):
        tries.append(_try(problem, rng))
        if tries[-1][1] == len(problem.cover) or problem.run.expired:
            break
    return max(tries, key=lambda each: (each[1], -len(each[0].relocations)))


def _try(problem: Problem, rng: Random) -> tuple[Draft, int]:
    """A draft, and how many disjoint cycles it has."""
    draft, prospects, run = Draft(problem.graph), problem.prospects, problem.run
    used: set[int] = set()
    count = 0
    while count < len(problem.cover) and not run.expired:
        run.report(f"{count} disjoint cycles, of at most {len(problem.cover)}")
        wanted = pairs(draft, prospects.mobile, used, rng)
        rng.shuffle(wanted)
        closed = close(draft, wanted, run) or close(draft, [*prospects.disjoint_cycles(used)], run)
        if not closed:
            break
        count += len(closed)
        used.update(*closed)
        prospects = Prospects(draft)
    return draft, count

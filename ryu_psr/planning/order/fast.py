"""Our method: a search over spanning trees, and then narrow sweeps.

The trees get the broad order right, also where a poor switch hides a rich one. The sweeps fit it
to the ends of the stages, and on a small network they prove it. Work is counted, not timed, so the
same seed gives the same order.
"""

from collections.abc import Sequence

from ryu_psr.planning.order.baselines import ratio
from ryu_psr.planning.order.problem import Outcome, Problem, Walk
from ryu_psr.planning.order.sweep import Sweep, paces_of, swept
from ryu_psr.planning.order.trees import Trees
from ryu_psr.planning.run import Run

_LINK_PRICES = (1, 0.01, 0.3, 3, 100)  # either crew may be the one that holds the other up
_TRIES_PER_PLACE = 30
_TREE_WORK = 350_000  # tries times places
_MOST_SWEPT = 60  # places
_SWEEP_WORK = 12_000_000  # width times the cube of the places
_WIDEST = 2000
_WINDOW, _WINDOW_WIDTH = 14, 40
_MOST_FITTED = 350  # places; those behind have little to gain


def order(problem: Problem, run: Run) -> Outcome:
    count = len(problem.places)
    run.report("searching for the broad order")
    best = Outcome(_by_trees(problem, run))
    if count > _WINDOW:
        run.report("fitting the order to the stages")
        best = Outcome(_by_windows(problem, list(best.sequence), run))
    if count <= _MOST_SWEPT:
        best = swept(problem, best, min(_WIDEST, _SWEEP_WORK // count**3), run)
    return best


def _by_trees(problem: Problem, run: Run) -> Sequence[int]:
    count, even = len(problem.places), problem.switch_crew.pace / problem.link_crew.pace
    prices = _LINK_PRICES if any(problem.link_crew.efforts.values()) else (0,)
    greedy = ratio(problem, run).sequence
    starts = [
        (trees, trees.improved(sequence, 0, run))
        for trees in (Trees(problem, price * even) for price in prices)
        for sequence in (trees.richest_paths(), greedy)
    ]
    trees, sequence = max(starts, key=lambda start: problem.utility(start[1]))
    return trees.improved(sequence, min(_TRIES_PER_PLACE * count, _TREE_WORK // count), run)


def _by_windows(problem: Problem, sequence: list[int], run: Run) -> list[int]:
    """Sweep a few places at a time, from the front to the back."""
    walk, paces, stride = Walk(problem), paces_of(problem), _WINDOW // 2
    for start in range(0, min(len(sequence), _MOST_FITTED) - stride, stride):
        if run.expired:
            break
        stop = start + _WINDOW
        added = problem.utility(sequence[:stop]) - walk.utility
        found, _ = Sweep(walk, sequence[start:stop], paces).search(added, _WINDOW_WIDTH, run)
        if found:
            # An order that spends more on links may delay what follows the window.
            others = (sequence[:start] + window + sequence[stop:] for window in found)
            sequence = max(sequence, *others, key=problem.utility)
        for place in sequence[start : start + stride]:
            walk.join(place)
    return sequence

"""The checker of hardenings finds each kind of mistake."""

from dataclasses import replace

import pytest

from ryu_psr.model.hardening import Relocation, Survivability
from ryu_psr.model.hardening_rules import hardening_violations
from ryu_psr.planning.hardening import harden
from tests.dependencies import graph_of

GRAPH = graph_of("A1 A2 A3 B1 1A 2B", B="12")


@pytest.fixture(scope="module")
def result():
    result = harden(GRAPH, failed=[GRAPH.index["1"]])
    assert not hardening_violations(result)
    return result


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("2BA", "leaves B without support"),
        ("B13", "B may not support 3"),
        ("B1A", "B may not support A"),
        ("A12", "A supports 2 already"),
        ("B32", "no support for 3"),
        ("B12 B21", "step 2: B has no support for 2 that has yet to move"),
        ("", "do not lead to its final graph"),
    ],
)
def test_wrong_relocations(result, steps, words):
    made = tuple(Relocation(*map(GRAPH.index.get, step)) for step in steps.split())
    assert words in "\n".join(hardening_violations(replace(result, relocations=made)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"survivability": Survivability(1, (0,))}, "after: some nodes outlive"),
        ({"survivability": Survivability(3, (0, 1))}, "fewer than 3 failures are fatal"),
        ({"cascade": ((2,),)}, "its cascade does not follow"),
        ({"losses": (1,) * 5}, "A takes 3 nodes down, not 1"),
    ],
)
def test_wrong_assessments(result, change, words):
    wrong = replace(result, after=replace(result.after, **change))
    assert words in "\n".join(hardening_violations(wrong))


@pytest.mark.parametrize(("bound", "words"), [(1, "more than its bound"), (3, "called optimal")])
def test_wrong_bounds(result, bound, words):
    assert words in "\n".join(hardening_violations(replace(result, bound=bound)))

"""The dependency file."""

import copy
import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from ryu_psr import InputError
from ryu_psr.files.dependencies import dependency_file, load_dependencies, read_dependencies
from ryu_psr.files.document import Document
from ryu_psr.model.dependencies import Layer, Member
from ryu_psr.model.hardening_rules import hardening_violations
from ryu_psr.planning.hardening import harden

EXAMPLE = Path(__file__).parents[2] / "configs/dependencies/regions.yaml"
FILE = """\
version: 1
clusters: {east: {may_support: [east]}, west: }
functions:
  c1: {cluster: east, supported_by: [s1]}
  c2: {cluster: west, supported_by: [s2], may_support: [west], effort: 2}
infrastructure:
  s1: {cluster: east, supported_by: [c1], utility: 0}
  s2: {cluster: west, supported_by: [c2]}
links: [[s1, s2]]
"""


def test_every_key(write):
    graph = load_dependencies(write(FILE))
    assert graph.nodes == (
        Member("c1", Layer.FUNCTIONS, "east", frozenset(["east"]), utility=0, effort=0),
        Member("c2", Layer.FUNCTIONS, "west", frozenset(["west"]), utility=0, effort=2),
        Member("s1", Layer.INFRASTRUCTURE, "east", frozenset(["east"]), utility=0, effort=1),
        Member("s2", Layer.INFRASTRUCTURE, "west", None, utility=1, effort=1),
    )
    assert (graph.supports, graph.links) == (((2, 0), (3, 1), (0, 2), (1, 3)), ((2, 3),))
    assert load_dependencies(dependency_file(graph)) == graph


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[s1]}", "[s11]}", '4: functions.c1.supported_by: no node "s11" (did you mean "s1"?)'),
        ("[s1]}", "[c2]}", '4: functions.c1.supported_by: "c2" is in the same layer'),
        ("[s1]}", "[s1, s1]}", '4: functions.c1.supported_by: "s1" is listed twice'),
        ("[s1]}", "s1}", "4: functions.c1.supported_by: expected a list"),
        ("[s1]}", "[]}", "4: functions.c1.supported_by: missing"),
        ("[c2]", "[c1]", '8: infrastructure.s2.supported_by: "c1" may not support the cluster'),
        ("c1: {cluster: east,", "c1: {", "4: functions.c1.cluster: missing"),
        ("c1: {cluster: east", "c1: {cluster: eats", '4: functions.c1.cluster: no cluster "eats"'),
        ("[east]", "[eats]", '2: clusters.east.may_support: no cluster "eats"'),
        ("[west]", "west", "5: functions.c2.may_support: expected a list"),
        ("east, supported_by: [s1]", "east, supported: [s1]", "4: functions.c1.supported: unknown"),
        ("effort: 2", "effort: -2", "5: functions.c2.effort: must not be negative"),
        ("links", "  c1:\nlinks", "9: infrastructure.c1: a function has this name too"),
        ("[[s1, s2]]", "[[s1, c1]]", "9: links[0]: joins the two layers"),
        ("[[s1, s2]]", "[[s1]]", "9: links[0]: expected two names"),
        ("functions", "function", '3: function: unknown key (did you mean "functions"?)'),
        ("clusters", "cluster", '2: cluster: unknown key (did you mean "clusters"?)'),
        ("version: 1", "version: 2", "1: version: 2 is newer"),
    ],
)
def test_one_mistake_gives_one_error_with_its_line_and_key(write, old, new, message):
    with pytest.raises(InputError) as caught:
        read_dependencies(Document.open(write(FILE.replace(old, new))), all_supported=True)
    [problem] = caught.value.problems
    assert problem.startswith(f"net.yaml:{message}")


def test_a_layer_may_not_be_empty():
    with pytest.raises(InputError, match=r"^infrastructure: missing"):
        load_dependencies({"version": 1, "functions": {"c1": {"supported_by": ["s1"]}}})


SOURCE = yaml.safe_load(EXAMPLE.read_text(encoding="utf-8"))
WORDS = st.sampled_from(["server1", "server4", "core-control", "east", "core", "", "cluster"])
JUNK = st.none() | st.floats() | WORDS | st.lists(WORDS | st.none(), max_size=2)


@given(st.data())
def test_junk_anywhere_gives_errors_or_a_sound_hardening(data):
    holder = source = copy.deepcopy(SOURCE)
    while True:
        key = data.draw(st.sampled_from([*holder] if isinstance(holder, dict) else [0]))
        if not (
            holder[key] and isinstance(holder[key], dict | list) and data.draw(st.integers(0, 3))
        ):
            break
        holder = holder[key]
    holder[key] = data.draw(JUNK | st.dictionaries(WORDS, JUNK, max_size=1))
    try:
        graph = read_dependencies(Document.open(source), all_supported=True)
    except InputError as error:
        problems = error.problems
    else:
        assert not hardening_violations(harden(graph))
        return
    assert problems
    assert all(re.fullmatch(r"[a-z]+\b.*: .+", problem) for problem in problems)

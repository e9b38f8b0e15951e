from pathlib import Path

import pytest

from ryu_psr import InputError
from ryu_psr.files.trace import load_trace

PLAIN = "cycle,vidéo,backup\n1,1500,2.5\n2,0.5,0\n"
FORMS = {
    "plain": PLAIN,
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": "Load, May\n\nTime;vidéo;backup;\n10:00;1.500;2,5;\n;;;\n10:01;0,5;0;\n",
    "units": "vidéo\tbackup\tcycle\n1.5G\t2.5 Mbit/s\t1\n500k\t0\t2",
    "date and time": "date,time,vidéo,backup\n2026-01-05,10:00,1500,2.5\n2026-01-05,10:01,.5,0",
    "joined": PLAIN.replace("\n2,", "\ncycle,vidéo,backup\n2,"),
}


@pytest.fixture
def read(write):
    return lambda content: load_trace(Path(write(content, "t.csv")))


@pytest.mark.parametrize("form", FORMS)
def test_one_trace_in_each_form(read, form):
    trace = read(FORMS[form])
    assert trace.names == ("vidéo", "backup")
    assert trace.demand.tolist() == [[1500, 2.5], [0.5, 0]]


def test_a_name_may_end_in_the_usual_unit(read):
    assert read("cycle,a (Mbit/s),b_mbps,hubps\n1,2,3,4").demand.tolist() == [[2, 3, 4]]


BAD = [
    ("", "t.csv:1: column 1: no header"),
    ("a,b\n1,2", "t.csv:1: column 1: no header"),
    ("cycle,a", "t.csv:1: no cycles"),
    ("cycle,a,a\n1,2,3", 't.csv:1: column 3: "a" is also column 2'),
    ("cycle,a\x1b\n1,2", "t.csv:1: column 2: the name"),
    ("cycle,a (Gbit/s)\n1,2", 't.csv:1: column 2: a unit in the header, "Gbit/s"'),
    ("cycle,a [MB/s]\n1,2", 't.csv:1: column 2: a unit in the header, "MB/s"'),
    ("cycle,a_bps\n1,2", 't.csv:1: column 2: a unit in the header, "bps"'),
    ("cycle,a\n\n1,-2", 't.csv:3: column 2: "a": must not be negative'),
    ("cycle,a\n1,NaN", 't.csv:2: column 2: "a": expected Mbit/s'),
    ("cycle,a,b\n1,2", 't.csv:2: column 3: "b": empty'),
    ("cycle,a\n1,2,5", 't.csv:2: column 3: "5" has no name'),
    ("cycle;a\n1;1,500", 't.csv:2: column 2: "a": "1,500" may have thousands'),
    ("cycle,a\n1,2\nTotal,2", "t.csv:3: column 1: expected a cycle or a time"),
    ("cycle,a\n2,2\n1,2", 't.csv:3: column 1: "1" is not later'),
    ("time,a\n2026-01-05T10:00Z,2\n2026-01-05T10:30+01:00,2", "t.csv:3: column 1: "),
    ('cycle,a\n1,"2\n2,3', "t.csv:2: a quote is not closed"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[case[1] for case in BAD])
def test_a_bad_trace_names_the_line_and_the_column(read, content, message):
    with pytest.raises(InputError) as caught:
        read(content)
    [problem] = caught.value.problems
    assert message in problem


def test_many_problems_are_cut_short(read):
    with pytest.raises(InputError) as caught:
        read("cycle,a\n" + "".join(f"{n},x\n" for n in range(99)))
    assert len(caught.value.problems) == 21
    assert caught.value.problems[-1].endswith("and more, from line 22 on")

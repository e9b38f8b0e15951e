import re
import shlex

import pytest

from tests.lab.programs import ROOT, succeeds

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


@pytest.mark.lab
def test_the_tutorials_commands_do_what_it_says(tmp_path):
    typed = "".join(re.findall(r"^mininet> (.*\n)", TUTORIAL, re.MULTILINE))
    commands = [shlex.split(line) for line in re.findall(r"^ryu-psr (.*)", TUTORIAL, re.MULTILINE)]
    shown = {c[0]: succeeds("-m", "ryu_psr", *c, stdin=typed, cwd=tmp_path) for c in commands}
    assert "Houston > Atlanta" in shown["embed"]
    for expected in (
        "The dashboard is at",
        "link Houston--Atlanta failed",
        "> yes",
        "link Houston--Atlanta is back: nothing moved",
    ):
        assert expected in shown["lab"]

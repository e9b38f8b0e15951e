"""Every example in the manual works as it is shown."""

import os
import re
import shlex

import pytest

from tests.docs import unrun
from tests.docs.manual import PAGES, Block
from tests.docs.reader import Reader, needs_lab


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if re.fullmatch(r"RYU_PSR_(API|CONFIG|PEER|SITE|STATE|TOKEN)", name):
            monkeypatch.delenv(name)

    def follow(page):
        with Reader(page, capsys) as reader:
            reader.follow()

    return follow


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=name, marks=[pytest.mark.lab] if needs_lab(page) else [])
        for name, page in PAGES.items()
        if page.blocks
    ],
)
def test_a_reader_can_follow_the_page(page, follow):
    follow(page)


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        (Block("text", "anything\n"), "no test runs this block"),
        (Block("sh", "ryu-psr check absent.yaml\n"), "exits with 2"),
        (Block("console", "$ ryu-psr check network.yaml\n... 6 switches...\n"), "but it prints"),
        (Block("yaml", "# unread.yaml\nnodes: {}\n"), "nothing reads it"),
        (Block("sh", "pip install '.[absent]'\n"), "absent"),
    ],
)
def test_a_wrong_example_fails(block, complaint, follow, monkeypatch):
    page = PAGES["docs/api.md"]
    monkeypatch.setattr(page, "blocks", [block])
    with pytest.raises(AssertionError, match=complaint):
        follow(page)


@pytest.mark.parametrize("name", PAGES)
def test_the_commands_in_the_prose_exist(name):
    for span in PAGES[name].spans:
        if check := unrun.check_for(span):
            check(shlex.split(span))
        elif span.startswith("ryu-psr "):
            words = shlex.split(span)
            given = {word for word in words if word.startswith("-")} - {"--help"}
            assert given <= unrun.flags(unrun.command_of(words)), span

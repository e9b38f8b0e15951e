"""The pages of the manual, taken apart."""

import re
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.lab.programs import ROOT


class Step(NamedTuple):
    """A command, and what the page shows of its output."""

    command: str
    shown: str = ""
    typed: tuple["Step", ...] = ()  # at the lab's prompt


class Block(NamedTuple):
    language: str
    text: str

    @property
    def steps(self):
        text = self.text.replace("\\\n", "")
        if self.language == "sh":
            return [Step(line) for line in text.splitlines() if line]
        if self.language != "console":
            return []
        before, *parts = re.split(r"(?m)^\$ ", text)
        assert not before, f"output with no command: {before}"
        steps = []
        for part in parts:
            first, *typed = (Step(*s.split("\n", 1)) for s in re.split(r"(?m)^mininet> ", part))
            steps.append(first._replace(typed=tuple(typed)))
        return steps


class Page:
    def __init__(self, path):
        self.path, self.text = path, path.read_text("utf-8")
        self.name = str(path.relative_to(ROOT))
        tokens = MarkdownIt().enable("table").parse(self.text)
        inline = [child for token in tokens for child in token.children or ()]
        self.blocks = [
            Block(t.info, t.content) for t in tokens if t.type in ("fence", "code_block")
        ]
        self.steps = [step for block in self.blocks for step in block.steps]
        self.spans = [token.content for token in inline if token.type == "code_inline"]
        self.links = [t.attrs[key] for t in inline for key in ("href", "src") if key in t.attrs]
        headings = [tokens[n + 1].content for n, t in enumerate(tokens) if t.type == "heading_open"]
        self.anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


PAGES = {
    page.name: page
    for pattern in ("README.md", "docs/*.md", "mininet_scripts/*.md", "topologies/*.md")
    for page in map(Page, sorted(ROOT.glob(pattern)))
}

"""The manual's links lead somewhere, and it names all that is public."""

import inspect
import re
import subprocess

import pytest
import yaml

import ryu_psr as psr
from ryu_psr.files import schema
from tests.docs.manual import PAGES
from tests.docs.unrun import COMMANDS, flags
from tests.lab.programs import ROOT

API = PAGES["docs/api.md"]


def words(text):
    """Those in `code` type."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))


def assert_leads_somewhere(link, start):
    file, _, anchor = link.partition("#")
    path = (start.parent / file).resolve() if file else start
    assert path.exists(), link
    assert not anchor or anchor in PAGES[str(path.relative_to(ROOT))].anchors, link


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    page = PAGES[name]
    assert len(set(page.anchors)) == len(page.anchors), "two headings have the same anchor"
    for link in page.links:
        if "://" not in link:
            assert_leads_somewhere(link, page.path)


def test_other_files_name_only_pages_that_exist():
    folders = "benchmarks", "configs", "deploy", "mininet_scripts", "ryu_psr"
    named = subprocess.check_output(
        ["grep", "-rIohE", r"docs/[a-z-]+\.md(#[a-z-]+)?", *folders], cwd=ROOT, text=True
    )
    for link in named.split():
        assert_leads_somewhere(link, ROOT / "README.md")


def test_the_readme_lists_every_page():
    assert {name for name in PAGES if name.startswith("docs/")} <= set(PAGES["README.md"].links)


def commands_in(line):
    """Those that the first cell of a table's row names."""
    cell = line.split("|")[1] if line.startswith("|") else ""
    return {name.strip() for name in re.findall(r"`([a-z][a-z -]*)", cell)} & set(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_commands_page_has_each_command_with_its_flags(name):
    """A flag stands in the command's row, or in its section and in no other command's row."""
    sections = [text.splitlines() for text in PAGES["docs/commands.md"].text.split("\n## ")]
    found = [(lines, row) for lines in sections for row in lines if name in commands_in(row)]
    assert len(found) == 1
    [(lines, row)] = found
    common = "\n".join(line for line in lines if not commands_in(line))
    assert flags(COMMANDS[name]) <= words(row) | words(common)
    assert {word for word in words(row) if word.startswith("-")} <= flags(COMMANDS[name])


def test_the_network_file_page_has_every_key():
    keys = {key for entry in schema.Entry.__subclasses__() for key in entry.model_fields}
    assert keys <= words(PAGES["docs/network-file.md"].text)


def test_the_api_page_has_every_route():
    routes = yaml.safe_load((ROOT / "ryu_psr/web/openapi.yaml").read_text())["paths"]
    for route in routes:
        pattern = re.sub(r"\{\w+\}", r"\\w+", route.removeprefix("/api/v1"))
        assert any(re.search(rf"{pattern}(\?|$)", span) for span in API.spans), route


@pytest.mark.parametrize("name", psr.__all__)
def test_the_api_page_has_each_python_name_with_its_arguments(name):
    assert name in words(API.text)
    if inspect.isfunction(function := getattr(psr, name)):
        common = "method", "time_limit", "seed"
        own = [p for p in inspect.signature(function).parameters if p not in common]
        assert f"{name}({', '.join(own)})" in API.spans


def test_the_lab_page_has_every_method():
    methods = {name for name in vars(psr.Lab) if not name.startswith("_")}
    assert methods <= words(PAGES["docs/lab.md"].text)

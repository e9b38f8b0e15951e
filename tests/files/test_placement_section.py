import pytest

from ryu_psr.files.settings import load_settings
from ryu_psr.model.settings import PlacementSettings

HEAD = """\
version: 1
substrate:
  switches: {s1: {}, s2: {}, s14: {}}
controller:
  placement:
"""


def test_every_key_is_read(load):
    text = "    {clusters: [[s2, s1, s2], [s14]], controllers: 2, sites: [s1], max_delay_ms: 0.5}"
    assert load(HEAD + text).settings.placement == PlacementSettings(
        clusters=(("s2", "s1"), ("s14",)), controllers=2, sites=("s1",), max_delay_ms=0.5
    )
    trees = load(HEAD + "    {clustering: trees, hops: 3}").settings.placement
    assert trees == PlacementSettings(clustering="trees", hops=3)
    assert load(HEAD).settings.placement == PlacementSettings()


def test_a_mistake_here_does_not_hide_the_controller(write):
    assert load_settings(write(HEAD + "    sites: [far]\n  api: localhost:9")).api == (
        "localhost",
        9,
    )


@pytest.mark.parametrize(
    ("lines", "line", "message"),
    [
        (["sites:", "- s1", "- s41"], 8, 'sites: no switch "s41" (did you mean "s14"?)'),
        (["clusters:", "- [s1]", "- [x]"], 8, 'clusters[1]: no switch "x"'),
        (["clusters:", "- [s1]", "- []"], 8, "clusters[1]: is empty"),
        (["clusters: [s1]"], 6, "clusters[0]: expected a list"),
        (["clusters: [[[s1]]]"], 6, "clusters[0][0]: expected a name"),
        (["clusters: []"], 6, "clusters: is empty"),
        (["sites: []"], 6, "sites: is empty"),
        (["sites: s1", "clustering: nearest"], 6, "sites: expected a list"),
        (["clusters: [[s1]]", "clustering: trees"], 7, "clustering: does not go with clusters"),
        (["clustering: cycles", "hops: 1"], 7, "hops: applies only to"),
        (["clustering: nearest"], 6, "clustering: nearest needs sites"),
        (["clustering: rings"], 6, 'clustering: expected "trees", "cycles" or "nearest"'),
        (["controllers: 0"], 6, "controllers: must be more than 0"),
        (["hops: 1.5"], 6, "hops: expected a whole number"),
        (["max_delay_ms: -1"], 6, "max_delay_ms: must not be negative"),
        (["site: [s1]"], 6, 'site: unknown key (did you mean "sites"?)'),
    ],
)
def test_a_mistake_is_named_once_with_its_line(problems, lines, line, message):
    (problem,) = problems(HEAD + "".join(f"    {text}\n" for text in lines))
    assert problem.startswith(f"net.yaml:{line}: controller.placement.{message}")

"""Builders and Hypothesis strategies for controller placement."""

from dataclasses import replace

from hypothesis import strategies as st

from ryu_psr.model import Network, Settings
from ryu_psr.model.settings import PlacementSettings
from tests.networks import substrate


def names(*switches):
    return tuple(f"s{switch}" for switch in switches)


def wired(links, delays=(), *, switches=0, **wishes):
    """A network whose links take `delays` in turn, or 1 ms, with `wishes` as its settings."""
    base = substrate(links, switches=switches)
    timed = [replace(link, delay_ms=delay) for link, delay in zip(base.links, delays, strict=False)]
    base = replace(base, links=(*timed, *base.links[len(timed) :]))
    return Network(base, settings=Settings(placement=PlacementSettings(**wishes)))


@st.composite
def wishful_networks(draw, most_switches=8):
    """Any map, with bridges, parallel links and several parts, and any wishes."""
    count = draw(st.integers(2, most_switches))
    pair = st.lists(st.integers(0, count - 1), min_size=2, max_size=2, unique=True).map(tuple)
    links = draw(st.lists(pair, min_size=count - 1, max_size=2 * count))
    delays = [draw(st.sampled_from([1, 2, 5, 0.1, 0])) for _ in links]
    some = st.lists(st.sampled_from(names(*range(count))), min_size=1, max_size=4, unique=True)
    sites = draw(st.none() | some.map(tuple))
    kinds = [{"hops": 1}, {"clustering": "cycles"}, {}]
    kinds.append({"clusters": tuple(draw(st.lists(some.map(tuple), min_size=1, max_size=5)))})
    return wired(
        links,
        delays,
        switches=count,
        sites=sites,
        controllers=draw(st.sampled_from([None, None, 1, 3])),
        max_delay_ms=draw(st.sampled_from([None, 0, 1, 3])),
        **draw(st.sampled_from([*kinds, {"clustering": "nearest"}] if sites else kinds)),
    )

"""Everything that a network file holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ryu_psr.model.settings import Settings
from ryu_psr.model.slices import Slice
from ryu_psr.model.substrate import Substrate


@dataclass(frozen=True, repr=False)
class Network:
    """A substrate, its slices and the controller's settings, as `load_network` returns them.

    Only `warnings` is public.
    """

    substrate: Substrate = field(default_factory=Substrate)
    slices: Mapping[str, Slice] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        switches, links = len(self.substrate.switches), len(self.substrate.links)
        return f"<Network: {switches} switches, {links} links, {len(self.slices)} slices>"

"""The planners: one subpackage for each problem, and in it one module for each method."""

from ryu_psr.planning.embedding import admit, embed
from ryu_psr.planning.embedding.protect import protect
from ryu_psr.planning.embedding.splits import survives_now
from ryu_psr.planning.recovery import recover, recover_within

__all__ = ["admit", "embed", "protect", "recover", "recover_within", "survives_now"]

"""Plans for one damage under different terms, side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from ryu_psr.model import Plan, Strategy


def pooled(plans: Sequence[Plan]) -> list[Plan]:
    """Each plan, or the stages of another if those obey its terms and score more under them.

    Searches are unequally lucky, which would otherwise make more freedom look worse than less.
    """
    freedom = get_args(Strategy).index
    return [
        max(
            (
                replace(plan, steps=other.steps)
                for other in (plan, *plans)
                if freedom(other.strategy) <= freedom(plan.strategy)
            ),
            key=lambda found: (found.score, -found.moves),
        )
        for plan in plans
    ]

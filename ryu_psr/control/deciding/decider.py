"""Holds the state, and the list of slow work that is due on it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ryu_psr.control.deciding import advice, healing, stages
from ryu_psr.control.deciding.advice import Advice, Job
from ryu_psr.control.deciding.stages import Course
from ryu_psr.control.deciding.state import State
from ryu_psr.model import Damage, Plan


class Decider:
    """`job` is what the worker should be running. An answer to any other is dropped."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.course: Course | None = None
        self.job: Job | None = None
        self._agenda: list[Callable[[State], Job | None]] = []

    @property
    def busy(self) -> bool:
        return self.job is not None or bool(self._agenda)

    def heal(self, state: State, damage: Damage, *, returned: bool) -> None:
        """Go on from `state` under new damage. After a return, rejected slices get a new try."""
        faced = None
        if state.mute != self.state.mute:
            self.course = None
        if self.course and (followed := healing.on_course(state, damage, self.course)):
            self.state, self.course = followed
        else:
            faced = healing.facing(state, damage)
            self.state, self.course = healing.recovered(faced), None
        self.state = healing.unless_over(state, self.state)
        admitting = returned or advice.admitting in self._agenda
        self.job = None
        self._agenda = [
            partial(advice.improving, faced=faced),
            advice.evacuating,
            *([advice.admitting] if admitting else []),
            advice.protecting,
            self._planning,
        ]

    def next_job(self) -> None:
        while self.job is None and self._agenda:
            self.job = self._agenda[0](self.state)
            if self.job is None:
                del self._agenda[0]

    def take(self, job: Job, answer: Advice | Plan | None) -> str | None:
        """Apply an answer, or None if the job failed. If the state changed, return why."""
        if job is not self.job:
            return None
        self.job = None
        del self._agenda[0]
        if isinstance(answer, Plan):
            return self._take_plan(answer)
        if answer is None or not answer.placements:
            return None
        state, placed = self.state, self.state.placed.placements
        if any(placed[new.slice.name].switches != new.switches for new in answer.placements):
            self.course = None
        state = state.placing(map(state.own, answer.placements))
        self.state = replace(state, progress=answer.progress or state.progress)
        return answer.why

    def _planning(self, state: State) -> Job | None:
        if self.course and any(state.damage.kinds):
            return None
        self.course = None
        return advice.planning(state)

    def _take_plan(self, plan: Plan) -> str | None:
        self.course = Course(plan)
        if self.state.repair is None or not (after := stages.reached(self.state, self.course, 0)):
            return None
        self.course = Course(plan, followed=True)
        if not self.state.differing(after.placed):
            return None
        self.state, self._agenda = after, [advice.protecting]
        return "followed the repair plan"

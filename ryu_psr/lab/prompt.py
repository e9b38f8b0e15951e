"""The Mininet prompt, with commands for the lab's faults."""

import shlex
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from mininet.cli import CLI
from mininet.net import Mininet

from ryu_psr.lab.system import LabError
from ryu_psr.model import InputError

if TYPE_CHECKING:
    from ryu_psr.lab.lab import Lab


class Prompt(CLI):  # type: ignore[misc]
    def __init__(self, lab: "Lab", net: Mininet) -> None:
        self._lab = lab
        self._lines_shown = 0
        super().__init__(net, stdin=sys.stdin)

    @classmethod
    def initReadline(cls) -> None:  # noqa: N802
        """Keep no history file: under sudo it would belong to root."""

    def do_cut(self, line: str) -> None:
        """cut SWITCH SWITCH, or cut LINK: take a link's ports down."""
        self._call(self.do_cut, self._lab.cut, line, (1, 2))

    def do_black_hole(self, line: str) -> None:
        """black_hole SWITCH SWITCH, or black_hole LINK: drop everything while the ports stay up."""
        self._call(self.do_black_hole, self._lab.black_hole, line, (1, 2))

    def do_mend(self, line: str) -> None:
        """mend SWITCH SWITCH, or mend LINK: undo cut and black_hole."""
        self._call(self.do_mend, self._lab.mend, line, (1, 2))

    def do_kill(self, line: str) -> None:
        """kill SWITCH: stop a switch while its neighbours' ports stay up."""
        self._call(self.do_kill, self._lab.kill, line, (1,))

    def do_revive(self, line: str) -> None:
        """revive SWITCH: start a killed switch, with empty tables."""
        self._call(self.do_revive, self._lab.revive, line, (1,))

    def do_settle(self, line: str) -> None:
        """settle: wait until the controller has dealt with every fault."""
        self._call(self.do_settle, self._lab.settle, line, (0,))

    def do_reaches(self, line: str) -> None:
        """reaches SLICE NODE NODE: send a packet there and back."""

        def show(slice_name: str, a: str, b: str) -> None:
            print("yes" if self._lab.reaches(slice_name, a, b) else "no")

        self._call(self.do_reaches, show, line, (3,))

    def do_slices(self, line: str) -> None:
        """slices: show where the controller has put each slice."""

        def show() -> None:
            for name, placed in self._lab.slices().items():
                print(f"{name}: {placed['state']}")
                for link in placed["links"]:
                    print(f"  {' to '.join(link['between'])}: {' '.join(link['path'] or ['down'])}")

        self._call(self.do_slices, show, line, (0,))

    def do_log(self, _line: str) -> None:
        """log: show what the controller has logged since you last looked."""
        lines = self._lab.log()
        for entry in lines[self._lines_shown :]:
            print(entry)
        self._lines_shown = len(lines)

    def _call(
        self, command: object, action: Callable[..., None], line: str, counts: tuple[int, ...]
    ) -> None:
        try:
            words = shlex.split(line)
        except ValueError:
            words = None
        if words is None or len(words) not in counts:
            print(f"usage: {command.__doc__}")
            return
        try:
            action(*words)
        except (InputError, LabError, TimeoutError) as error:
            print(error)

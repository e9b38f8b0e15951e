"""Running a program as a user would, from outside the lab's namespaces."""

import os
import subprocess
import sys
from pathlib import Path

from ryu_psr.lab.keeper import MARK

ROOT = Path(__file__).parents[2]


def outside(**variables):
    unset = (MARK, "PYTEST_CURRENT_TEST")
    return {name: value for name, value in os.environ.items() if name not in unset} | variables


def python(*arguments, stdin="", cwd=ROOT, **variables):
    return subprocess.run(
        [sys.executable, *arguments],
        input=stdin,
        cwd=cwd,
        env=outside(**variables),
        capture_output=True,
        text=True,
        check=False,
    )


def succeeds(*arguments, **options):
    """What a program that must succeed prints. Mininet prints to standard error."""
    done = python(*arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr

import os
import shlex
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from ryu_psr.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

NO_LAB = pytest.StashKey[str]()


@pytest.fixture
def run(capsys):
    """Run `ryu-psr` in this process. Gives its status, its output and its errors."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as caught:
            main([str(argument) for argument in arguments])
        return caught.value.code, *capsys.readouterr()

    return run


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config, specs):
    """Give each worker namespaces of its own, if this machine allows any."""
    isolated = [sys.executable, "-m", "ryu_psr.lab", sys.executable]
    if subprocess.run([*isolated, "-c", ""], check=False).returncode == 0:
        for spec in specs:
            spec.python = shlex.join(isolated)


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    """Start pytest again inside the lab's namespaces if any selected test needs them."""
    config = session.config
    if config.option.collectonly or not any(i.get_closest_marker("lab") for i in session.items):
        return
    from ryu_psr.lab import LabError
    from ryu_psr.lab.isolation import is_isolated, isolate

    if is_isolated():
        return
    # The new process must inherit the real streams, not the files that capture them.
    capture = config.pluginmanager.getplugin("capturemanager")
    if capture:
        capture.stop_global_capturing()
    print("the lab tests need namespaces of their own: starting again", file=sys.stderr)
    try:
        isolate()
    except LabError as error:
        config.stash[NO_LAB] = str(error)
    if capture:
        capture.start_global_capturing()
        capture.suspend_global_capture()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("lab") and (reason := item.config.stash.get(NO_LAB, "")):
        if os.environ.get("CI", "").lower() in ("true", "1"):
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)


def pytest_terminal_summary(terminalreporter, config):
    if reason := config.stash.get(NO_LAB, ""):
        terminalreporter.write_line(f"The lab tests did not run: {reason}", red=True)

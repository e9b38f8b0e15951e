"""The `ryu-manager` command: Ryu's own where Ryu is installed, or else its like on os-ken."""

import logging
import os
import runpy
import signal
import sys
import threading
import time
import warnings
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NoReturn

_CLOSING_SECONDS = 1


def main() -> None:
    signal.signal(signal.SIGHUP, lambda *_: None)  # until an app takes it to mean "reload"
    if find_spec("ryu"):
        _run_ryu()
    else:
        _run_os_ken(sys.argv[1:])


def _run_ryu() -> None:
    warnings.filterwarnings("ignore", r"\s*Eventlet is deprecated")
    # Ryu 4.34 imports this name, which eventlet has since dropped.
    vars(import_module("eventlet.wsgi")).setdefault("ALREADY_HANDLED", object())
    command, hub = import_module("ryu.cmd.manager"), import_module("ryu.lib.hub")
    manager = command.AppManager.get_instance()

    def load_apps(names: list[str]) -> None:
        _mend_framework()
        command.AppManager.load_apps(manager, names)

    manager.load_apps = load_apps
    # Left to itself, Ryu raises Ctrl-C in whichever green thread runs, where it may be swallowed.
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: hub.spawn(_exit, manager, 0))
    try:
        command.main(prog="ryu-manager")
    except SystemExit as refusal:
        sys.stdout.flush()
        _exit(manager, refusal.code if isinstance(refusal.code, int) else int(bool(refusal.code)))


def _run_os_ken(arguments: list[str]) -> NoReturn:
    from os_ken import log
    from os_ken.base.app_manager import AppManager

    options = _parse(arguments)
    log.init_log()
    if not options.verbose:
        logging.getLogger("os_ken.base.app_manager").setLevel(logging.WARNING)
    _mend_framework()
    if options.pid_file:
        Path(options.pid_file).write_text(str(os.getpid()))
    names = [name for names in options.app_lists + options.app for name in names.split(",")]
    manager = AppManager.get_instance()
    for name in names:
        try:
            found = manager.load_app(name)
        except ImportError as error:
            _fail(f"cannot load the app {name}: {error}")
        if found is None:
            _fail(f"{name} holds no app")
    manager.load_apps(names or ["os_ken.controller.ofp_handler"])
    signals: list[int] = []
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda number, _: signals.append(number))
    status = 0
    try:
        manager.instantiate_apps(**manager.create_contexts())
        while not signals:
            time.sleep(0.1)  # a signal that reaches another thread would not end a longer wait
    except SystemExit as refusal:
        status = refusal.code if isinstance(refusal.code, int) else 1
    if options.pid_file:
        Path(options.pid_file).unlink(missing_ok=True)
    _exit(manager, status)


def _exit(manager: Any, status: int) -> NoReturn:
    """Give the apps a moment to close. The framework cannot stop its own threads."""

    def close() -> None:
        for app in list(manager.applications.values()):
            app.close()

    closing = threading.Thread(target=close, daemon=True)
    closing.start()
    closing.join(_CLOSING_SECONDS)
    logging.shutdown()
    os._exit(status)


def _parse(arguments: list[str]) -> Any:
    """Parse Ryu's flags. Importing a module registers those that it reads."""
    from os_ken import cfg

    for module in "os_ken.flags", "os_ken.controller.controller", "os_ken.topology.switches":
        import_module(module)
    cfg.CONF.register_cli_opts(
        [
            cfg.MultiStrOpt("app", positional=True, required=False, default=[], help="app to run"),
            cfg.ListOpt("app-lists", default=[], help="apps to run, separated by commas"),
            cfg.StrOpt("pid-file", help="file to write the process id to"),
            cfg.StrOpt("user-flags", help="Python file that registers more flags"),
            cfg.BoolOpt("enable-debugger", default=False, help="has no effect on native threads"),
        ]
    )
    if "--user-flags" in arguments[:-1]:
        runpy.run_path(arguments[arguments.index("--user-flags") + 1])
    try:
        cfg.CONF(arguments, project="ryu", prog="ryu-manager", version=version("ryu-psr"))
    except import_module("oslo_config.cfg").Error as error:
        _fail(str(error))
    return cfg.CONF


def _mend_framework() -> None:
    """Call it once the flags are parsed."""
    from ryu_psr.model import InputError
    from ryu_psr.openflow import listener

    try:
        listener.install()
    except InputError as error:
        _fail(str(error))


def _fail(message: str) -> NoReturn:
    print(f"ryu-manager: {message}", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    main()

"""The `ryu-psr` command.

Each command imports what it needs when it runs, so that `--help` answers at once.
"""

import atexit
import gc
import io
import os
import sys

_INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and exit with its status."""
    from ryu_psr.cli.commands import build_app
    from ryu_psr.cli.output import print_problems
    from ryu_psr.model import InputError

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if arguments is None else arguments
    try:
        build_app(*words[:1])(words, prog_name="ryu-psr")
    except InputError as error:
        print_problems(error.problems)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def program() -> None:
    """`main` as a process. After Ctrl-C it does not wait for a solver to wind down."""
    # Python looks for garbage among the modules as it imports them, and again as it exits.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    try:
        main()
    except SystemExit as exit_:
        if exit_.code == _INTERRUPTED:
            sys.stdout.flush()
            os._exit(_INTERRUPTED)
        raise

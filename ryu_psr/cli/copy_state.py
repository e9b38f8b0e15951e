"""`ryu-psr copy-state`."""

import os
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from ryu_psr.cli.output import print_line
from ryu_psr.cli.saving import Force
from ryu_psr.model import InputError
from ryu_psr.model.words import counted

_HELP = "An SQLite file, or etcd://host:port/prefix."


def copy_state(
    source: Annotated[str, typer.Argument(help=_HELP)],
    target: Annotated[str, typer.Argument(help=_HELP)],
    force: Force = False,
) -> None:
    """Copy a stopped controller's state, such as from SQLite to etcd or back.

    Certificates and credentials for etcd come from the network file RYU_PSR_CONFIG.
    """
    from ryu_psr.control import records
    from ryu_psr.files.settings import load_settings
    from ryu_psr.store import is_etcd, open_store

    access = load_settings(path).etcd if (path := os.environ.get("RYU_PSR_CONFIG")) else None
    if not (is_etcd(source) or Path(source).is_file()):
        raise InputError(f"{source}: no such file")
    with closing(open_store(source, access)) as store:
        texts = store.load()
    if not texts:
        raise InputError(f"{source}: holds no state")
    records.read(texts, source)
    with closing(open_store(target, access)) as store:
        old = store.load()
        if old and not force:
            raise InputError(f"{target}: holds a state already; --force replaces it")
        store.save(dict.fromkeys(old) | texts, durable=True)
    print_line(f"Copied {counted(len(texts), 'record')}. Set controller.state to {target}.")

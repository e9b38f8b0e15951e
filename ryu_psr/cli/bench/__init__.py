"""`ryu-psr bench`: one module for each experiment."""

import typer

from ryu_psr.cli.bench.embed import embed
from ryu_psr.cli.bench.harden import harden
from ryu_psr.cli.bench.order import order
from ryu_psr.cli.bench.place import place
from ryu_psr.cli.bench.plan import plan
from ryu_psr.cli.bench.recover import recover
from ryu_psr.cli.bench.share import share

bench = typer.Typer(
    help="Compare the planning methods on the papers' experiments.", no_args_is_help=True
)
bench.command()(embed)
bench.command()(recover)
bench.command()(plan)
bench.command()(place)
bench.command()(order)
bench.command()(harden)
bench.command()(share)

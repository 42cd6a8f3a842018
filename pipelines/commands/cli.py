"""The gridledger command."""

import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from pipelines.commands.shared import app
from pipelines.runtime.console import show
from schemas.errors import InputError, PassingError, ReconciliationError, classified

EXIT_STATUSES = {ReconciliationError: 1, InputError: 2, PassingError: 3}

# Each registers its verbs, in the order in which the help lists them.
for _group in ("operating", "adjusting", "auditing", "studying", "planning"):
    import_module(f"pipelines.commands.{_group}")


def _show_version(asked: bool) -> None:
    if asked:
        from warehouse.engine.version import product_version

        show(f"gridledger {product_version()}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A service manager's stop unwinds as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Nothing here is linear algebra, and each of these threads would reserve memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The imports make many objects that live to the end. By default the collector would walk them many times.
    gc.set_threshold(50_000)
    try:
        with classified():
            app()
    except (ReconciliationError, InputError, PassingError) as error:
        show(f"Error: {error}", error=True)
        sys.exit(next(code for kind, code in EXIT_STATUSES.items() if isinstance(error, kind)))

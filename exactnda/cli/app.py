"""The list of commands, and how errors become exit codes."""

from __future__ import annotations

import contextlib
import io
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, NoReturn

import typer

from exactnda.cli import audit, batch, catalog, check, convert, experiments, export, plot, report, trace, verify
from exactnda.cli.options import spread_groups
from exactnda.support.collector import collect_rarely
from exactnda.support.errors import InputError, printable
from exactnda.version import __version__

BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, PIPE_CLOSED = 2, 70, 130, 141

COMMANDS: dict[str, Callable[..., int | None]] = {
    "suite": catalog.suite,
    "verify": verify.verify,
    "check": check.check,
    "trace": trace.trace,
    "report": report.report,
    "plot": plot.plot,
    "audit": audit.audit,
    "export": export.export,
    "convert": convert.convert,
    "batch": batch.batch,
    "gait": experiments.gait,
    "erp": experiments.erp,
    "list": catalog.list_catalog,
}


def _version(asked: bool) -> None:
    if asked:
        print(f"exactnda {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Prove and replay, in exact arithmetic, that a recurrent network simulates its automaton.

    Exit codes: 0 certified, 1 refuted, 2 bad input, 3 undecided, 130 interrupted, 70 internal error.
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_root)
    # Declaring a command's options takes time that a short run would notice.
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.command(name)(spread_groups(COMMANDS[name], _guarded))
    return app


@contextlib.contextmanager
def _guarded() -> Iterator[None]:
    """Typer would exit 1 on a closed pipe, which here means refuted."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        # Whatever is still buffered would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(PIPE_CLOSED) from None
        raise InputError(str(error.strerror or error).lower(), file=str(error.filename or "")) from None
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    if arguments is None:
        collect_rarely()
    given = list(sys.argv[1:] if arguments is None else arguments)
    # A closed stream is as good as an empty one.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _application(given)(given, prog_name="exactnda")
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception:
        traceback.print_exc()
        print("This is an internal error of exactnda, not a verdict.", file=sys.stderr)
        sys.exit(INTERNAL_ERROR)
    sys.exit(0)

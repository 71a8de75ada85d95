"""The list of commands, and the way through Typer to one of them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated

import typer

from exactnda.cli import batch, catalog, comparing, exporting, proving, reporting
from exactnda.cli.exit_codes import BAD_INPUT
from exactnda.cli.help import GroupedCommands, GroupedOptions
from exactnda.cli.options import for_typer
from exactnda.version import __version__

COMMANDS: dict[str, Callable[..., int | None]] = {
    "suite": catalog.suite,
    "verify": proving.verify,
    "test": proving.test,
    "compare": comparing.compare,
    "check": proving.check,
    "trace": proving.trace,
    "report": reporting.report,
    "plot": reporting.plot,
    "audit": reporting.audit,
    "export": exporting.export,
    "convert": exporting.convert,
    "batch": batch.batch,
    "gait": reporting.gait,
    "erp": reporting.erp,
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
    """Turn an automaton into a recurrent neural network, and prove that the two compute the same.

    Exit codes: 0 certified, 1 refuted, 2 bad input, 3 undecided, 130 interrupted, 70 internal error.
    """


class _Escape(BaseException):
    """Carries a command's exception past Typer, which would make exit 1 of an EOFError, an Abort or a closed pipe."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


def run(arguments: Sequence[str]) -> int:
    """The exit code that the command returns, or that of help or a usage error. All else is raised."""
    returned = False

    @contextlib.contextmanager
    def guard() -> Iterator[None]:
        nonlocal returned
        try:
            yield
        except BaseException as error:
            # The checker's own parser refuses a bad limit by exiting.
            if isinstance(error, SystemExit) and error.code == BAD_INPUT:
                raise
            raise _Escape(error) from None
        returned = True

    app = typer.Typer(
        cls=GroupedCommands,
        context_settings={"help_option_names": ["-h", "--help"]},
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_root)
    # Declaring a command's options takes time that a short run would notice.
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.command(name, cls=GroupedOptions)(for_typer(COMMANDS[name], guard))
    try:
        app(arguments, prog_name="exactnda")
    except _Escape as escape:
        failure = escape.error
    except SystemExit as leaving:
        if returned or leaving.code in (0, BAD_INPUT):
            return int(leaving.code or 0)
        failure = leaving.__context__ or leaving
        failure = failure.__cause__ or failure
    else:
        return 0
    raise failure

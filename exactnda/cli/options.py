"""From a command's signature to Typer's options, and the options that only the command line has."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Annotated, Any, get_type_hints

import typer

from exactnda.support.options import FIELDS, FLAGS

_SHORT = {"--output": ("-o",)}


def option(name: str, metavar: str | None, meaning: str) -> Any:
    """Declare an option of one command. Those that commands share are in `support.options`."""
    return typer.Option(name, *_SHORT.get(name, ()), metavar=metavar, help=meaning)


MachineArgument = Annotated[
    str, typer.Argument(metavar="MACHINE", help="A file, a catalog name, a one-line table, or - for standard input.")
]
Output = Annotated[str | None, option("--output", "FILE", "Write the result here, not to standard output.")]
AsJson = Annotated[bool, option("--json", None, "Print JSON, with every number in full.")]
Fragment = Annotated[bool, option("--fragment", None, "LaTeX without a preamble, for \\input.")]


def _shared(name: str) -> inspect.Parameter:
    """Return a shared option as Typer wants it. Its default is None, so that one can tell whether it was given."""
    flag, default = FLAGS[name], FIELDS[name].default
    meaning = f"{flag.meaning}  [default: {default}]" if default else flag.meaning
    hint = Annotated[flag.typed_as | None, option(flag.name, flag.metavar, meaning)]  # type: ignore[name-defined]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)


def for_typer(
    command: Callable[..., int | None], guard: Callable[[], AbstractContextManager[None]]
) -> Callable[..., None]:
    """Return the command as Typer wants it: with every option spelled out, and its result as the exit code."""
    hints = get_type_hints(command, include_extras=True)
    parameters = [
        own.replace(kind=own.KEYWORD_ONLY, annotation=hints[name]) if name in hints else _shared(name)
        for name, own in inspect.signature(command).parameters.items()
        if name in hints or name in FLAGS
    ]

    def call(**given: Any) -> None:
        with guard():
            status = command(**given)
        raise typer.Exit(status or 0)

    call.__doc__ = command.__doc__
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call

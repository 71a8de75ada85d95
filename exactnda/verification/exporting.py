"""Writing a machine in another format, and writing its network or its claim for another program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from exactnda.formats.document import Document
from exactnda.formats.loading import Source
from exactnda.formats.registry import EXTENSIONS, writer
from exactnda.formats.tape import require_two_way
from exactnda.network import network_to_json
from exactnda.network.construction import Construction
from exactnda.network.exchange.weights import LOSSY, edge_list, npz
from exactnda.network.floats import PRECISIONS
from exactnda.replay.driver import starting_point
from exactnda.support.errors import InputError, located, quote, require_choice
from exactnda.support.exact import Point
from exactnda.support.files import PathLike, dump_json, implied_format, require_outputs, write_whole
from exactnda.support.options import ONE_RUN, InputOptions, Options, OutsideOptions, ReadOptions, takes_options
from exactnda.support.progress import Progress, silent
from exactnda.verification.coq.folder import MAX_SECONDS, export_folder, require_free
from exactnda.verification.rerun import STEPS, require_no_options
from exactnda.verification.result import Verification
from exactnda.verification.smt import claim_to_smt
from exactnda.verification.verify import build, prepare


@dataclass(frozen=True)
class Written:
    """The result of `export` and of `convert`.

    Attributes:
        format: The format that was written.
        content: The file's text or bytes. A Coq folder has none.
        document: The machine as it was read, with its assumptions and warnings.
        warnings: Signs that the format may not be the one that was meant.
        notes: What you should know of the file, such as how far its floats are exact.
    """

    format: str
    content: str | bytes | None = field(repr=False)
    document: Document
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@takes_options(ReadOptions, InputOptions, OutsideOptions)
def convert(
    machine: Source,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    fragment: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Written:
    """Write a machine in another format: as the native file, a table, a state diagram or one line.

    Args:
        machine: Anything that `load` takes.
        path: The file to write. It is replaced whole or not at all. Without it, the text is only returned.
        format: Any that ``convert --format`` takes, such as csv, markdown, dot or latex. By default the extension of
            `path` says which, and else it is toml.
        fragment: Whether LaTeX is written without a preamble.
        progress: As for `verify`.
        **options

    Returns:
        A `Written`, whose `content` is the text.

    Raises:
        InputError: The machine cannot be read, the format cannot hold it, or the file cannot be written.

    >>> convert("bb2", format="oneline").content
    '1RB1LB_1LA1RZ\\n'
    """
    chosen = Options(**options)
    warnings: list[str] = []
    format = format or implied_format(path, EXTENSIONS, "toml", warnings.append)
    write = writer(format, fragment=fragment)
    require_outputs([path], [machine])
    document, _ = prepare(machine, chosen, progress)
    with located(file=document.name):
        require_two_way(document)
        text = write(replace(document, name=""))
    if document.loose and document.loose.leader:
        leader = quote(" ".join(document.loose.leader))
        warnings.append(f"the written file does not put {leader} before an input; begin each input with it")
    if path is not None:
        write_whole(path, text)
    return Written(format, text, document, tuple(warnings))


class _Material(NamedTuple):
    """What an export is made from."""

    built: Construction
    document: Document
    options: Options
    precision: str

    @property
    def start(self) -> Point:
        return self.built.encoding.encode(starting_point(self.built, self.document, STEPS)[1])


def _onnx(material: _Material) -> tuple[bytes, str]:
    from exactnda.network.exchange.onnx import write_onnx

    return write_onnx(material.built.network, material.precision)


def _rnn(material: _Material) -> tuple[bytes, str]:
    from exactnda.network.exchange.rnn import write_rnn

    return write_rnn(material.built.network, material.start, material.precision)


class ExportFormat(NamedTuple):
    """One format of `export`.

    Attributes:
        write: Returns the file's content, and what it says of its own exactness. A folder has no such function.
        has_extension: Whether an extension of the format's name selects it.
        is_binary: Whether it is unfit for a terminal.
        takes_precision: Whether its floats may be of either width.
    """

    write: Callable[[_Material], tuple[str | bytes, str | None]] | None
    has_extension: bool = True
    is_binary: bool = False
    takes_precision: bool = False


EXPORTS = {
    "json": ExportFormat(lambda material: (dump_json(network_to_json(material.built.network)) + "\n", None)),
    "csv": ExportFormat(lambda material: (edge_list(material.built.network), None)),
    "npz": ExportFormat(lambda material: (npz(material.built.network, material.start), LOSSY), is_binary=True),
    "onnx": ExportFormat(_onnx, is_binary=True, takes_precision=True),
    "rnn": ExportFormat(_rnn, has_extension=False, is_binary=True, takes_precision=True),
    "smt2": ExportFormat(lambda material: (claim_to_smt(material.built, material.options.max_units), None)),
    "coq": ExportFormat(None, has_extension=False),
}


@takes_options(*ONE_RUN, "steps")
def export(
    machine: Source | Verification,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    precision: str | None = None,
    max_seconds: int = MAX_SECONDS,
    progress: Progress = silent,
    **options: Any,
) -> Written:
    """Write a machine's network for another program, or the claim about it for an SMT solver or for Coq.

    Nothing is proved here, except to find the encoding of a given network whose file states none.

    Args:
        machine: Anything that `verify` takes or returns. A result brings its own network and run.
        path: The file to write, or the folder for Coq. Without it, the content is only returned.
        format: json, csv, npz, onnx, rnn, smt2 or coq. By default the extension of `path` says which, and else it
            is json.
        precision: For onnx and rnn: float64, which is the default, or float32.
        max_seconds: For coq: refuse a claim that Coq would take longer to check.
        progress: As for `verify`.
        **options

    Returns:
        A `Written`. Its `notes` say how far a file of floats is exact.

    Raises:
        InputError: The machine or an option cannot be used, the format cannot hold the network, or the file cannot
            be written.

    >>> export("bb2", format="csv").content.splitlines()[0]
    'to,from,numerator,denominator,to_name,to_layer,from_name,from_layer'
    """
    chosen = Options(**options)
    extensions = {name: name for name, known in EXPORTS.items() if known.has_extension}
    warnings: list[str] = []
    if format is None:
        format = implied_format(path, extensions, "json", warnings.append)
    target = EXPORTS[require_choice("format", format, EXPORTS)]
    if precision is not None and not target.takes_precision:
        raise InputError(f"--precision is for --format onnx and --format rnn, not for {format}")
    precision = require_choice("precision", precision or "float64", PRECISIONS)
    if target.write:
        require_outputs([path], [machine, chosen.network])
    elif path is None:
        raise InputError("the Coq export is a folder; name it with --output")
    else:
        require_free(path)

    if isinstance(machine, Verification):
        require_no_options(options)
        document, built = machine.document, machine.construction
        chosen = replace(chosen, steps=machine.replay.steps)
    else:
        document, _ = prepare(machine, chosen, progress)
        built, _ = build(document, chosen, progress)

    notes = built.origin.notes
    if target.write is None:
        assert path is not None
        notes += export_folder(built, document, chosen, path, max_seconds)
        return Written(format, None, document, notes=tuple(notes))
    content, statement = target.write(_Material(built, document, chosen, precision))
    if path is not None:
        write_whole(path, content)
    if statement:
        notes.append(statement)
    return Written(format, content, document, tuple(warnings), tuple(notes))

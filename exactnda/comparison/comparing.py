"""`compare`: the options are checked, the reference is read, each other is judged, and the files are written."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from exactnda.comparison.acceptor import UNUSED_INPUT
from exactnda.comparison.judge import Judge, TrainedOptions, is_network
from exactnda.comparison.others import Candidate, candidates
from exactnda.comparison.result import Compared
from exactnda.comparison.summary import FORMATS, Comparison, ComparisonInterrupted
from exactnda.comparison.trying import WordChoice, read_words
from exactnda.comparison.views import ReferenceSummary, is_earlier_result
from exactnda.formats.document import Document
from exactnda.formats.lists.word_list import WordList
from exactnda.formats.loading import Source, load_among
from exactnda.formats.summary import notes_of
from exactnda.machines.words import Word
from exactnda.support import fields
from exactnda.support.errors import InputError, require_choice
from exactnda.support.files import PathLike, dump_json, implied_format, require_outputs, write_whole
from exactnda.support.options import DEFAULT_STEPS, MAX_MEGABYTES, ReadOptions, ReplayOptions, takes_options
from exactnda.support.progress import Progress, Warn, silent, warner

NETWORK_BUDGET = 35_000
SHORT_WORD_STEPS = 10_000
"""The step limit on words that are not from a list. They are short and many, and a wrong answer may loop on all."""

ACTIVATIONS = ("tanh", "relu")
_EXTENSIONS = {"txt": "text", "csv": "csv", "json": "json"}


@takes_options(ReadOptions)
def compare(
    reference: Source,
    *others: Any,
    max_length: int | None = None,
    words: WordList | None = None,
    steps: int | str | None = None,
    compare_tapes: bool = False,
    symbols: str | Sequence[str] | None = None,
    activation: str | None = None,
    accepting_class: int | None = None,
    budget: int = NETWORK_BUDGET,
    max_megabytes: int = MAX_MEGABYTES,
    certificate: PathLike | None = None,
    format: str | None = None,
    json: bool = False,
    output: PathLike | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Comparison:
    """Say of each other machine or trained network whether it accepts the same words as the reference.

    Two finite automata are compared on words of every length. Any other two machines are run on short or listed
    words, and are never called the same. A trained network is refuted or proved against a finite automaton.

    Args:
        reference: Anything that `load` takes.
        *others: Anything that `load` takes, folders, trained networks, or lists of these. A trained network is a
            PyTorch module, its state_dict, or a .pt, .safetensors or .npz file of that.
        max_length: The length up to which all words are run. The default keeps a comparison to a few seconds.
        words: Words to run in place of those, as `test_words` takes them.
        steps: The most steps of one run: 10,000 by default, or 100,000 with `words`.
        compare_tapes: Whether runs differ if they leave different tapes.
        symbols: The input symbols: those of a network in the order of its inputs, or those of the words that are run.
        activation: "tanh" or "relu", for a plain RNN.
        accepting_class: Which of a network's two outputs accepts, 0 or 1. The default is 1.
        budget: The work for each network. A unit takes about a millisecond.
        max_megabytes: The size of the largest network file that is read.
        certificate: A file for the claim about a single trained network, if that is the same or different.
        format: How the result is printed: "text", "csv" or "json". The default goes by the name of `output`.
        json: Whether the result is printed as JSON.
        output: A file to write the printed result to.
        progress: As for `verify`.
        **options

    Returns:
        A `Comparison`. An other that cannot be read has the verdict "error" there, and does not stop the rest.

    Raises:
        InputError: The reference, the list of words, an option or an output cannot be used.

    >>> result = compare("even-ones", "even-ones", "anbn")
    >>> [(one.verdict, one.word) for one in result.results]
    [('same', None), ('different', ())]
    """
    warn, reading = warner(progress), ReadOptions(**options)
    trained = _trained_options(symbols, activation, accepting_class, budget, max_megabytes)
    limit = _step_limit(steps, max_length, words)
    format = _format(format, output, warn, as_json=json)
    found = candidates(others, passed_over=(reference, words))
    found = [candidate for candidate in found if not _is_old_output(candidate, output)]
    _require_files(reference, found, words, output, certificate)

    document = _read_reference(reference, reading, warn)
    listed = None if words is None else read_words(words, document, reading.charset, progress)
    choice = WordChoice(listed, max_length, _symbols_of_words(symbols, document), limit, compare_tapes)
    judge = Judge(document, reading, choice, trained, progress)
    understood = ReferenceSummary(
        document.name, document.machine.describe(), tuple(notes_of(document)), document.warnings
    )

    results: list[Compared] = []
    try:
        for candidate in found:
            progress("files", len(results), len(found))
            results.append(judge.verdict_on(candidate))
    except KeyboardInterrupt:
        raise ComparisonInterrupted(Comparison(tuple(results), understood, format, len(found) - len(results))) from None

    comparison = Comparison(tuple(results), understood, format)
    if certificate is not None:
        _write_certificate(results[0], certificate, warn)
    if output is not None:
        write_whole(output, str(comparison))
    return comparison


def _require_number(flag: str, value: object) -> None:
    if type(value) is not int or value < 0:
        raise InputError(f"{flag} must be a whole number of at least 0")


def _trained_options(
    symbols: str | Sequence[str] | None,
    activation: str | None,
    accepting_class: int | None,
    budget: int,
    max_megabytes: int,
) -> TrainedOptions:
    if activation is not None:
        require_choice("activation", activation, ACTIVATIONS)
    if accepting_class is not None and (type(accepting_class) is not int or accepting_class not in (0, 1)):
        raise InputError("--accepting-class must be 0 or 1")
    _require_number("--budget", budget)
    _require_number("--max-megabytes", max_megabytes)
    return TrainedOptions(symbols, activation, accepting_class, budget, max_megabytes)


def _step_limit(steps: int | str | None, max_length: int | None, words: WordList | None) -> int:
    """The most steps of one run, once the options that choose the words are found to fit."""
    if max_length is not None:
        _require_number("--max-length", max_length)
        if words is not None:
            raise InputError("give --max-length or --words, not both")
    if steps is None:
        return SHORT_WORD_STEPS if words is None else DEFAULT_STEPS
    return ReplayOptions(steps=steps).limit


def _format(given: str | None, output: PathLike | None, warn: Warn, *, as_json: bool) -> str:
    if as_json and given not in (None, "json"):
        raise InputError("give --json or another --format, not both")
    if as_json:
        return "json"
    if given is None:
        return implied_format(output, _EXTENSIONS, "text", warn)
    return require_choice("format", given, FORMATS)


def _symbols_of_words(symbols: str | Sequence[str] | None, reference: Document) -> Word | None:
    """The given symbols in sorted order. Text has spaces or commas between them, or a character for each."""
    if symbols is None:
        return None
    known = reference.input_alphabet
    names = [
        one for one in fields.spelled(symbols, "--symbols", known) if one in known or not UNUSED_INPUT.fullmatch(one)
    ]
    if not names:
        raise InputError('--symbols needs the input symbols, as in "a b c"')
    return tuple(sorted(set(names)))


def _is_old_output(candidate: Candidate, output: PathLike | None) -> bool:
    """Whether this file of a folder is the output, and holds the result of an earlier comparison."""
    if output is None or not candidate.is_found or candidate.fault or not os.path.isfile(output):
        return False
    return os.path.samefile(candidate.source, output) and is_earlier_result(candidate.name)


def _require_files(
    reference: Source,
    found: Sequence[Candidate],
    words: WordList | None,
    output: PathLike | None,
    certificate: PathLike | None,
) -> None:
    """Refuse, before any work, inputs and outputs that do not go together."""
    if not found:
        raise InputError("there is nothing to compare the reference with")
    inputs = [reference, words, *(candidate.source for candidate in found)]
    if sum(isinstance(source, str) and source == "-" for source in inputs) > 1:
        raise InputError("standard input can be read only once")
    # Of the inputs only names matter, and comparing a tensor with a name would not give a truth value.
    require_outputs([output, certificate], [source for source in inputs if isinstance(source, (str, os.PathLike))])
    if certificate is None:
        return
    if len(found) > 1 or found[0].is_found or not is_network(found[0].source):
        raise InputError("--certificate takes a single trained network, and no folder or machine")
    if output is not None and os.path.realpath(output) == os.path.realpath(certificate):
        raise InputError("the certificate and the output must be different files", file=os.fspath(output))


def _read_reference(source: Source, reading: ReadOptions, warn: Warn) -> Document:
    if is_network(source):
        name = os.fspath(source) if isinstance(source, (str, os.PathLike)) else ""
        advice = "give the finite automaton first, and the network after it"
        raise InputError(f"a trained network cannot be the reference; {advice}", file=name)
    document = load_among(source, reading)
    # Every verdict rests on the reference, so doubts about it should be heard before the work.
    for warning in document.warnings:
        warn(f"{document.name}: {warning}" if document.name else warning)
    return document


def _write_certificate(result: Compared, path: PathLike, warn: Warn) -> None:
    if result.certificate is not None and result.verdict in ("same", "different"):
        write_whole(path, dump_json(result.certificate) + "\n")
        return
    kept = "; the file of that name is from before, and is left as it was" if os.path.isfile(path) else ""
    warn(f"{os.fspath(path)}: no certificate is written, since the verdict is {result.verdict}{kept}")

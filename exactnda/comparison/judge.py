"""The verdict on one other: it is read, and handed to the method that fits it and the reference."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactnda.comparison.acceptor import acceptor_of
from exactnda.comparison.others import Candidate
from exactnda.comparison.product import compare_acceptors
from exactnda.comparison.result import Compared
from exactnda.comparison.trying import WordChoice, WordComparer
from exactnda.formats.document import Document
from exactnda.formats.doubts import refuse_warnings
from exactnda.formats.loading import load_among
from exactnda.formats.summary import notes_of
from exactnda.machines import Machine
from exactnda.support.errors import InputError, located
from exactnda.support.options import ReadOptions
from exactnda.support.progress import Progress


@dataclass(frozen=True)
class TrainedOptions:
    """The options of `compare` that go to each trained network."""

    symbols: str | Sequence[str] | None
    activation: str | None
    accepting_class: int | None
    budget: int
    max_megabytes: int


def is_network(source: object) -> bool:
    """Whether the source is a trained network. The code for those is loaded only where it might be one."""
    if isinstance(source, (Document, Machine)) or source is None:
        return False
    if isinstance(source, str) and source == "-":
        return False
    from exactnda.comparison.trained import loading

    return loading.is_trained(source)


class Judge:
    """Judges others against one reference. Making it refuses a reference that nothing can be compared with."""

    def __init__(
        self, reference: Document, reading: ReadOptions, choice: WordChoice, trained: TrainedOptions, progress: Progress
    ) -> None:
        self._reference, self._reading, self._trained, self._progress = reference, reading, trained, progress
        with located(file=reference.name):
            self._acceptor = acceptor_of(reference, reading.max_states)
            self._by_words = WordComparer(reference, choice, progress)

    def verdict_on(self, candidate: Candidate) -> Compared:
        """The result for one other. Whatever is wrong with it becomes the verdict `error`."""
        name, document = candidate.name, None
        try:
            with located(file=name):
                if candidate.fault:
                    raise InputError(candidate.fault)
                if is_network(candidate.source):
                    return self._on_network(candidate)
                document = load_among(candidate.source, self._reading)
                result = self._on_machine(document, name)
        except InputError as error:
            result = Compared(name, "error", error=str(error))
        except Exception as error:
            # One odd file must not cost the verdicts on all the others.
            result = Compared(name, "error", error=f"{name}: internal error, which is no verdict: {error!r}")
        if document is None:
            return result
        return replace(
            result,
            assumptions=(*notes_of(document), *result.assumptions),
            warnings=(*document.warnings, *result.warnings),
        )

    def _on_machine(self, document: Document, name: str) -> Compared:
        max_states = self._reading.max_states
        if self._acceptor and (other := acceptor_of(document, max_states)):
            return compare_acceptors(self._acceptor, other, name, max_states)
        return self._by_words.compare(document, name)

    def _on_network(self, candidate: Candidate) -> Compared:
        if self._acceptor is None:
            raise InputError(
                "a trained network can only be compared with a finite automaton that accepts or rejects words; "
                f"the reference is this: {self._reference.machine.describe()}"
            )
        from exactnda.comparison.trained import judging

        options = self._trained
        result = judging.compare_trained(
            self._acceptor,
            candidate.source,
            candidate.name,
            symbols=options.symbols,
            activation=options.activation,
            accepting_class=options.accepting_class,
            budget=options.budget,
            max_megabytes=options.max_megabytes,
            progress=self._progress,
        )
        if self._reading.strict:
            refuse_warnings(result.warnings, candidate.name)
        return result

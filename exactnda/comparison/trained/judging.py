"""The verdict on a trained network: the two searches take turns, and the checker decides on all that they find."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from exactnda.comparison import checker
from exactnda.comparison.acceptor import Acceptor
from exactnda.comparison.repeats import show_folded
from exactnda.comparison.result import Compared
from exactnda.comparison.trained.budget import MICROSECONDS, Budget
from exactnda.comparison.trained.certificate import Claims
from exactnda.comparison.trained.conventions import settled
from exactnda.comparison.trained.model import TrainedNetwork
from exactnda.comparison.trained.refuting import Refuter
from exactnda.machines.base import counted
from exactnda.support.progress import Progress

if TYPE_CHECKING:
    from exactnda.comparison.trained.proving import Prover

FIRST_TURN_MICROSECONDS = 700_000
PROVING_SHARE = 2
"""How many times as long a turn of the prover is as the turn before it. Each round is twice as long as the last."""

MOST_CONFIRMING_WORK = 2_000_000_000
"""The checker's work on one word, at one precision."""


def compare_trained(
    acceptor: Acceptor,
    source: object,
    name: str,
    *,
    symbols: str | Sequence[str] | None,
    activation: str | None,
    accepting_class: int | None,
    budget: int,
    max_megabytes: int,
    progress: Progress,
) -> Compared:
    """The verdict on a trained network against a finite automaton. The keywords are those of `compare`.

    Raises:
        InputError: If the network cannot be read, or does not fit the automaton.
    """
    # The matrices are small. On a busy machine, more threads make their products five times as slow.
    with threadpool_limits(1, "blas"):
        network, assumptions, largest, acceptor = settled(
            acceptor,
            source,
            symbols=symbols,
            activation=activation,
            accepting_class=accepting_class,
            max_megabytes=max_megabytes,
        )
        result = judge(network, acceptor, budget, largest, progress)
    return replace(result, name=name, assumptions=assumptions, symbols=acceptor.symbols)


def judge(network: TrainedNetwork, acceptor: Acceptor, units: int, largest: float, progress: Progress) -> Compared:
    """The verdict within a budget of so many units. `largest` is the largest float of the network's own type."""
    budget = Budget(units, progress)
    searches = _Searches(network, acceptor, budget, largest, progress)
    result, turn = None, min(FIRST_TURN_MICROSECONDS, budget.total // (1 + PROVING_SHARE) + 1)
    while budget.left and not result:
        is_last = turn >= budget.left
        result = searches.refute(turn) or searches.prove(PROVING_SHARE * turn)
        if is_last:
            break
        turn *= 2
    return replace(result or searches.undecided(), warnings=searches.warnings())


class _Searches:
    """Both searches on one network. Nothing that they find counts until the checker has accepted its certificate."""

    def __init__(
        self, network: TrainedNetwork, acceptor: Acceptor, budget: Budget, largest: float, progress: Progress
    ) -> None:
        self._network, self._acceptor, self._budget, self._progress = network, acceptor, budget, progress
        self._largest = largest
        self._claims = Claims(network, acceptor)
        self._refuter = Refuter(network, acceptor, budget, largest)
        self._prover: Prover | None = None
        self._unconfirmed: Sequence[int] | None = None

    def refute(self, microseconds: int) -> Compared | None:
        self._budget.allow("searching for a word", microseconds)
        for word in self._refuter.candidates():
            if certificate := self._confirmed(word):
                outcomes = ("accepted", "rejected") if self._acceptor.accepts(word) else ("rejected", "accepted")
                evidence = "the word is confirmed in exact intervals, for real arithmetic on the network's weights"
                spelled = self._spelled(word)
                return Compared("", "different", spelled, *outcomes, evidence=evidence, certificate=certificate)
        return None

    def _confirmed(self, word: Sequence[int]) -> dict[str, Any] | None:
        """The certificate for a word, with the bits doubled until they settle the answer; None if it does not hold."""
        bits = checker.LEAST_BITS
        while True:
            self._progress("confirming a word", 0, None)
            certificate, limits = self._claims.different(word, bits), checker.Limits(work=MOST_CONFIRMING_WORK)
            fault = self._fault(certificate, limits)
            if fault is None:
                return certificate
            if fault != "bits" or 2 * bits > checker.MOST_BITS:
                if fault != "word":
                    self._unconfirmed = self._unconfirmed or word
                return None
            bits *= 2

    def prove(self, microseconds: int) -> Compared | None:
        self._budget.allow("searching for an invariant", microseconds)
        # No box holds a state that grows beyond all floats.
        if self._budget.is_spent or self._refuter.overflow:
            return None
        if self._prover is None:
            # Numba is loaded only now, since most wrong networks are refuted in the first turn.
            from exactnda.comparison.trained.proving import Prover

            self._progress("loading the search for an invariant", 0, None)
            self._prover = Prover(self._network, self._acceptor, self._budget)
        for boxes in self._prover.candidates():
            self._progress("checking the invariant", 0, None)
            certificate = self._claims.same(boxes)
            if self._fault(certificate, checker.Limits()) is None:
                evidence = (
                    "proved for non-empty words of every length, in real arithmetic on the network's weights: "
                    f"the exact checker has accepted an invariant of {len(boxes):,} boxes"
                )
                evidence += "" if any(self._acceptor.accepting) else "; neither accepts any word"
                return Compared("", "same", evidence=evidence, certificate=certificate)
        return None

    def _fault(self, certificate: dict[str, Any], limits: checker.Limits) -> str | None:
        """The kind of fault that the checker finds, if any. The work of a failure is charged, to bound their number."""
        try:
            checker.establish(certificate, limits)
        except checker.Rejected as rejected:
            if rejected.status != checker.FAILS and rejected.name != "limit":
                raise
            self._budget.spend(limits.work / 15)
            return rejected.name
        return None

    def undecided(self) -> Compared:
        found = (
            "no invariant that is small enough to check" if self._prover and self._prover.passed_over else "no proof"
        )
        units = counted(self._budget.total // MICROSECONDS, "unit")
        evidence = f"the searches found no wrong word and {found} within {units} of work; see --budget"
        return Compared("", "undecided", up_to=self._refuter.up_to, evidence=evidence)

    def warnings(self) -> tuple[str, ...]:
        found = []
        if word := self._refuter.overflow:
            found.append(
                f"a hidden value grows beyond {self._largest:.2g}, so that the network's own floats overflow, on the "
                f"word {show_folded(self._spelled(word), 200)}; the verdict is about real arithmetic"
            )
        if self._unconfirmed:
            found.append(
                f"floats find the network wrong on {show_folded(self._spelled(self._unconfirmed), 200)}, "
                "but exact intervals did not settle that word within their limit"
            )
        return tuple(found)

    def _spelled(self, word: Sequence[int]) -> tuple[str, ...]:
        return tuple(self._acceptor.symbols[symbol] for symbol in word)

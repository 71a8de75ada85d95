"""Finding the encoding of a network whose file states none, by proving it under each.

A few sample steps only put the encodings in order. That makes the first proof the one that succeeds, and it shows a
faulty network under the encoding that it was probably meant for. No verdict rests on the samples.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from exactnda.machines.words import Configuration, Stream
from exactnda.network.construction import Construction
from exactnda.network.counterexample import step_error
from exactnda.network.encoding import Encoding
from exactnda.network.origin import EncodingTrial
from exactnda.prover.proof import Proof, prove
from exactnda.support.errors import InputError
from exactnda.support.exact import ONE, ZERO, Rational
from exactnda.support.options import ENCODINGS
from exactnda.support.progress import Progress

SAMPLES = 16
UNREAD_SYMBOLS = 8
"""How far a sample goes on beyond its cell. That keeps it off the cell's edge, where a rounded threshold errs."""

_PREFERENCE = ("certified", "undecided", "refuted")
"""A network is refuted only if it is so under every encoding."""


def try_encodings(
    encodings: Sequence[Encoding], fitted: Callable[[Encoding], Construction], budget: int, progress: Progress
) -> tuple[Construction, Proof]:
    """Return the levels and the proof under the nearest of the encodings that give the best verdict.

    Args:
        encodings: Those that the file leaves open.
        fitted: Returns the levels under one of them. If it refuses them all, its first error is raised.
        budget: The most cuts of each proof.
        progress: Hears of each proof.
    """
    candidates = _candidates(encodings, fitted)
    candidates.sort(key=lambda built: (_distance(built), ENCODINGS.index(built.encoding.kind)))
    attempts = []
    for candidate in candidates:
        proof = prove(candidate, budget, progress)
        attempts.append((candidate, proof))
        if proof.verdict == "certified":
            break
    built, proof = min(attempts, key=lambda attempt: _PREFERENCE.index(attempt[1].verdict))
    tried = tuple(candidate.encoding.kind for candidate, _ in attempts)
    trial = EncodingTrial(tried, built.encoding.kind, proof.verdict)
    return replace(built, origin=replace(built.origin, trial=trial)), proof


def _candidates(encodings: Sequence[Encoding], fitted: Callable[[Encoding], Construction]) -> list[Construction]:
    candidates, errors = [], []
    for encoding in encodings:
        try:
            candidates.append(fitted(encoding))
        except InputError as error:
            errors.append(error)
    if not candidates:
        raise errors[0]
    return candidates


def _distance(built: Construction) -> Rational:
    """How far the network's steps are from the machine's on the samples. No single step counts for more than 1."""
    return sum((min(step_error(built, sample), ONE) for sample in _samples(built)), ZERO)


def _samples(built: Construction) -> Iterator[Configuration]:
    """Random configurations, which are the same under every encoding and in every run."""
    chance, encoding = random.Random(0), built.encoding
    for _ in range(SAMPLES):
        streams = []
        for side, depth in zip(encoding.sides, built.shift.depths, strict=True):
            length = max(depth, len(side.head)) + UNREAD_SYMBOLS
            word = tuple(chance.choice(side.alphabet(position)) for position in range(length))
            streams.append(Stream(word) if encoding.corners == 2 else side.stream(word))
        yield tuple(streams)

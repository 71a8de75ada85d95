"""Whether a refutation comes from rounded weights, and which tolerance of snapping undoes it.

The size of the error does not tell. A threshold of 1/5 that is stored as a float puts a point on the edge of one cell
into the next, and the step is then wholly wrong. So the weights are put back to the fractions that they may be
roundings of, and the counterexample is run again. If it is mended, the snapped network is proved, so that the advice
can say what the flag will give. Nothing here changes a verdict.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactnda.network import Network
from exactnda.network.construction import Construction
from exactnda.network.counterexample import Counterexample, step_error
from exactnda.network.floats import PRECISIONS, FloatFormat, is_binary
from exactnda.network.snapping import moves_within, simplest_fraction, with_moves
from exactnda.prover.proof import prove
from exactnda.support.exact import ONE, Rational, rational, rounded_up
from exactnda.support.options import Verdict
from exactnda.support.progress import Progress

FOR_FLOAT64, FOR_FLOAT32 = "1e-9", "1e-6"
FLOAT32 = PRECISIONS["float32"]

MOST_SNAPPED = 300_000
"""The most weights that are snapped, over all tolerances. A large network gets only the first few."""
MOST_PROOFS = 6

DECIMAL_PLACES = range(3, 8)
"""Where a decimal may have been cut off. With more places it is as near as a float32 is."""


class RoundingAdvice(NamedTuple):
    """The finding that a refutation comes from rounding, with a tolerance to snap by.

    Attributes:
        snap: The tolerance, as it is given to ``--snap``.
        verdict: The proof's verdict on the network that is snapped so. None if no tolerance mends the
            counterexample, whose error is merely as small as a rounding error.
    """

    snap: str
    verdict: Verdict | None

    @property
    def finding(self) -> str:
        """What was found, in words that name no flag."""
        if self.verdict is None:
            return "the difference is no more than a rounding error, but none of the usual tolerances snaps it away"
        if self.verdict == "certified":
            return f"the refutation is due to rounding: snapped within {self.snap}, the network is certified"
        rest = "refuted elsewhere" if self.verdict == "refuted" else "undecided"
        return f"this counterexample is due to rounding, but snapped within {self.snap}, the network is {rest}"

    @property
    def text(self) -> str:
        """What was found, and what to do."""
        if self.verdict is None:
            return f"{self.finding}; if the weights stand for fractions, try --snap with another tolerance"
        return f"{self.finding}; add --snap {self.snap}"

    def to_json(self) -> dict[str, Any]:
        """Return what the commands print under "advice"."""
        return {"snap": self.snap, "snapped_verdict": self.verdict, "text": self.text}


def advise(
    built: Construction, example: Counterexample | None, budget: int, progress: Progress
) -> RoundingAdvice | None:
    """Return the advice to snap, if `example` refutes a given network that is not snapped, and rounding explains it."""
    if example is None or example.level != "network" or built.kind is not None or built.origin.snapped:
        return None
    configurations = [example.configuration]
    attempts: list[RoundingAdvice] = []
    for tolerance, moves in _distinct_snaps(built.network):
        # A wide tolerance also snaps real faults away, so only the moves that undo a rounding may mend.
        undoing = {weight: fraction for weight, fraction in moves.items() if _is_rounding(weight, fraction)}
        if not undoing:
            continue
        restored = replace(built, network=with_moves(built.network, undoing))
        if any(step_error(restored, configuration) for configuration in configurations):
            continue
        proof = prove(replace(built, network=with_moves(built.network, moves)), budget, progress)
        if proof.verdict == "certified":
            return RoundingAdvice(tolerance, proof.verdict)
        attempts.append(RoundingAdvice(tolerance, proof.verdict))
        if proof.counterexample is None or len(attempts) == MOST_PROOFS:
            return attempts[-1] if proof.verdict == "undecided" else attempts[0]
        configurations.append(proof.counterexample.configuration)
    if attempts:
        return attempts[0]
    usual = FOR_FLOAT32 if _rounded_to(built.network) == FLOAT32 else FOR_FLOAT64
    is_tiny = step_error(built, example.configuration) <= rational(usual)
    return RoundingAdvice(usual, None) if is_tiny else None


def _distinct_snaps(network: Network) -> Iterator[tuple[str, dict[Rational, Rational]]]:
    """Each tolerance with its moves, unless an earlier one has made the same."""
    affordable = max(1, MOST_SNAPPED // max(1, network.synapses))
    seen = []
    for tolerance in islice(_tolerances(network), affordable):
        moves = moves_within(network, rational(tolerance))
        if moves not in seen:
            seen.append(moves)
            yield tolerance, moves


def _tolerances(network: Network) -> Iterator[str]:
    """The tolerances to try, the likeliest first.

    One that works is above every weight's error, and below the distance to any simpler fraction. Large denominators
    leave so little room between the two that it may hold no round number.
    """
    yield from (FOR_FLOAT64, FOR_FLOAT32)
    yield from (f"1e-{places}" for places in (12, 7, 5))
    if (precision := _rounded_to(network)) and (error := _greatest_error(network, precision)):
        yield rounded_up(error)
    yield from (f"1e-{places}" for places in (15, 8, 4, 3))
    # A decimal that is rounded to the nearest is off by half a unit of its last place at most.
    yield from (f"5e-{places + 1}" for places in reversed(DECIMAL_PLACES))


def _is_rounding(weight: Rational, fraction: Rational) -> bool:
    """Whether the weight is what a float or a short decimal might make of the fraction.

    >>> [_is_rounding(rational(weight), mpq(2, 3)) for weight in ("0.6667", "0.6666", "0.6668")]
    [True, True, False]
    """
    # A weight may have been computed in float32, from numbers near 1, and so be off by a few roundings.
    slack = max(ONE, abs(fraction)) / 2 ** (FLOAT32.significand_bits - 2)
    stored = [fraction]
    for places in DECIMAL_PLACES:
        below, rest = divmod(fraction.numerator * 10**places, fraction.denominator)
        if rest:
            stored += [mpq(below, 10**places), mpq(below + 1, 10**places)]
    return any(abs(weight - value) <= slack for value in stored)


def _rounded_to(network: Network) -> FloatFormat | None:
    """The format that holds every weight, if some weight fills nearly all of its significand."""
    weights = {weight for _, _, weight in network.weights()}
    if not all(is_binary(weight.denominator) for weight in weights):
        return None
    longest = max((weight.numerator.bit_length() - weight.numerator.bit_scan1() for weight in weights), default=0)
    return next((one for one in PRECISIONS.values() if 0 <= one.significand_bits - longest <= 4), None)


def _greatest_error(network: Network, precision: FloatFormat) -> Rational:
    """The greatest error of a weight, if each stands for the simplest fraction that is rounded to it."""
    errors = []
    for weight in {weight for _, _, weight in network.weights()}:
        exponent = weight.numerator.bit_length() - weight.denominator.bit_length()
        half_spacing = mpq(2) ** (exponent - precision.significand_bits)
        errors.append(abs(simplest_fraction(weight, half_spacing) - weight))
    return max(errors)

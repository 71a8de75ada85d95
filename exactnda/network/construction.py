"""The driver: machine → shift → encoding → NDA → network, and the checks on a network that is given instead."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from gmpy2 import lcm, mpz

from exactnda.machines import Machine
from exactnda.machines.shift import Shift
from exactnda.network import Network, count_units, nda_to_network
from exactnda.network.circuit import HEAVISIDE, Circuit, unroll
from exactnda.network.compact import shift_to_network
from exactnda.network.encoding import Encoding, shared_encoding
from exactnda.network.nda import PiecewiseMap, shift_to_nda
from exactnda.network.origin import Origin
from exactnda.support.collector import without_collector
from exactnda.support.errors import InputError, listing, quote, require_choice
from exactnda.support.options import CONSTRUCTIONS, ENCODINGS, MAX_UNITS, ConstructionName, EncodingName

ORDINARY_BITS = 4096
LONG_NUMBERS = 100
"""All longer numbers together may be as long as this many of the longest weight that is allowed."""


class NetworkMismatch(InputError):
    """The fault lies with a given network: it does not fit the machine, or its numbers grow too large."""


@dataclass(frozen=True)
class Construction:
    """One machine at each of its levels. Nothing here is trusted: the proof and the replay compare the levels.

    Attributes:
        machine: The machine that the network is for. Its long rules may have been split.
        shift: The machine as a versatile shift, or as a cascade of them.
        nda: The shift as the piecewise affine map Φ on encoded points.
        network: The network that was built or given.
        kind: The construction that made the network, "paper" or "compact"; None for one that was given.
        origin: What else is known of a given network: of its file, its snapping and the choice of its encoding.
    """

    machine: Machine
    shift: Shift = field(repr=False)
    nda: PiecewiseMap = field(repr=False)
    network: Network
    kind: ConstructionName | None = None
    origin: Origin = field(default_factory=Origin, repr=False)

    @property
    def encoding(self) -> Encoding:
        return self.network.encoding

    @cached_property
    def circuit(self) -> Circuit:
        return unroll(self.network)

    @property
    def outside_claim(self) -> list[str]:
        """What a verdict on a given network assumes, and what it might be taken to cover and does not.

        An automaton and its complement take the same steps, so one network is certified against both.
        """
        part = self.machine.accepts_by()
        if self.kind is not None or part is None:
            return self.origin.notes
        acceptance = (
            f"acceptance is read off the last {part} and is not in the network, "
            "so the verdict does not cover which words are accepted"
        )
        return [*self.origin.notes, acceptance]


def construct(
    machine: Machine,
    encoding: EncodingName | None = None,
    network: Network | None = None,
    max_units: int = MAX_UNITS,
    construction: ConstructionName | None = None,
) -> Construction:
    """Build every level, or every level but the network if one is given.

    Raises:
        NetworkMismatch: If the given network does not fit the machine.
        InputError: If an option is unknown, or the network has more than `max_units` units.
    """
    kind = require_choice("encoding", encoding or (network.encoding.kind if network else "goedel"), ENCODINGS)
    if network is None or not _has_states_of(network, machine):
        machine = machine.compact()
    if network is None:
        construction = require_choice("construction", construction or "paper", CONSTRUCTIONS)
    elif construction is not None:
        raise InputError("a given network is built already, so leave out --construction")
    else:
        _require_fit(network.encoding, machine, kind)
    with without_collector():
        shift = machine.lower()
        nda = shift_to_nda(shift, network.encoding if network else shared_encoding(kind, machine.sides))
        network = network or (_compact if construction == "compact" else _paper)(machine, nda, max_units)
    _require_size(len(network.units), max_units)
    return Construction(machine, shift, nda, network, construction)


def _paper(machine: Machine, nda: PiecewiseMap, max_units: int) -> Network:
    try:
        _require_size(count_units(machine, nda.encoding).total, max_units)
    except InputError as too_large:
        with suppress(InputError):
            units = len(_compact(machine, nda, max(max_units, MAX_UNITS)).units)
            too_large.cause += f". With --construction compact it needs {units:,}"
        raise
    return nda_to_network(nda, machine.side_names)


def _compact(machine: Machine, nda: PiecewiseMap, max_units: int) -> Network:
    """The compact network, or the paper's if that is smaller, as it may be for a machine of only a few cells."""
    network = shift_to_network(machine.lower(), nda.encoding, machine.side_names, max_units)
    if len(network.units) <= count_units(machine, nda.encoding).total:
        return network
    return min(network, nda_to_network(nda, machine.side_names), key=lambda either: len(either.units))


def _has_states_of(network: Network, machine: Machine) -> bool:
    """Whether a given network is meant for the machine as written, and not for one with its long rules split."""
    sides = zip(network.encoding.sides[:1], machine.sides, strict=False)
    return all(list(map(set, given.head)) == list(map(set, own.head)) for given, own in sides)


def _require_size(units: int, max_units: int) -> None:
    if units > max_units:
        size = f"{units:,}" if units < 10**18 else "more than 10^18"
        raise InputError(f"the network needs {size} units, above the limit of {max_units:,}; see --max-units")


def _require_fit(encoding: Encoding, machine: Machine, kind: str) -> None:
    """Refuse a given network's encoding unless it has the machine's alphabets, in any order that keeps the blank 0."""
    if encoding.kind != kind:
        raise NetworkMismatch(f"the network uses the {encoding.kind} encoding, not {kind}", place="encoding.kind")
    if len(encoding.sides) != len(machine.sides):
        raise NetworkMismatch(f"the machine has {len(machine.sides)} sides", place="encoding.sides")
    for k, (given, own) in enumerate(zip(encoding.sides, machine.sides, strict=True)):
        place = f"encoding.sides[{k}]"
        if len(given.head) != len(own.head):
            cause = f"the machine has {len(own.head)} leading alphabets on this side"
            raise NetworkMismatch(cause, place=f"{place}.head")
        for position in range(len(own.head) + 1):
            if set(given.alphabet(position)) != set(own.alphabet(position)):
                raise NetworkMismatch(
                    f"the network's alphabet ({listing(given.alphabet(position))}) is not the machine's "
                    f"({listing(own.alphabet(position))})",
                    place=place,
                )
        if given.blank != own.blank and not machine.is_endless(k):
            raise NetworkMismatch(f"the blank {quote(own.blank)} must have the digit 0", place=f"{place}.tail")


def require_modest_numbers(circuit: Circuit, max_digits: int) -> None:
    """Refuse a given network if one pass may make numbers that are too long.

    A chain of large weights multiplies them, however short its file. So each gate's size and denominator are bounded
    from the weights alone, for a point of short coordinates.
    """
    sizes, denominators = [0] * circuit.size, [mpz(1)] * circuit.size
    allowed = LONG_NUMBERS * max_digits * 10 // 3
    for node, activation, constant, terms in circuit.gates:
        size, denominator = constant.numerator.bit_length(), constant.denominator
        for source, weight in terms:
            size = max(size, sizes[source] + int(abs(weight)).bit_length())
            denominator = lcm(denominator, weight.denominator * denominators[source])
        size += len(terms).bit_length()
        if activation != HEAVISIDE:
            sizes[node], denominators[node] = size, denominator
        if (bits := size + denominator.bit_length()) > ORDINARY_BITS:
            allowed -= bits
        if allowed < 0:
            raise NetworkMismatch(
                f"by unit {circuit.unit(node)}, one pass makes numbers of more than {LONG_NUMBERS * max_digits:,} "
                "digits in all; raise the limit with --max-digits",
                place="weights",
            )
